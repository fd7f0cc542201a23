//! Table 1 of Hikima and Takeda (AAAI 2025), for comparison only.

use zoview_engine::method::{Batch, Method};

use super::table::{DEFAULT_INSTANCES, StudyCell};

/// One week's row of the paper's table. Each array has the columns one-point, two-point and
/// conventional, each with growing batches and then with single samples.
struct PaperRow {
    preset: &'static str,
    /// The mean final objective that the paper reports.
    means: [f64; 6],
    /// The standard deviation that the paper reports.
    sds: [f64; 6],
    /// The standard deviation over 1,000 instances, from an independent NumPy implementation of the
    /// `published` protocol. The paper's own, from 20 instances, is too rough for a method whose
    /// results have heavy tails.
    spreads: [f64; 6],
}

#[expect(clippy::approx_constant, reason = "one sd happens to be 2.718")]
const TABLE: [PaperRow; 8] = [
    PaperRow {
        preset: "2022-w08",
        means: [-7.39, -2.62, -7.26, -6.62, 1.83, 2.83],
        sds: [1.92, 4.54, 1.68, 2.01, 3.34, 5.10],
        spreads: [1.733, 3.760, 1.494, 1.598, 6.559, 9.697],
    },
    PaperRow {
        preset: "2022-w12",
        means: [-7.61, -2.73, -7.78, -6.70, 2.41, 4.08],
        sds: [1.80, 4.45, 1.48, 1.98, 5.55, 11.55],
        spreads: [1.659, 4.047, 1.435, 1.533, 7.107, 8.240],
    },
    PaperRow {
        preset: "2022-w21",
        means: [-5.28, -1.89, -6.38, -5.35, 0.21, 0.65],
        sds: [1.74, 3.79, 1.54, 1.77, 2.88, 2.94],
        spreads: [1.721, 3.546, 1.398, 1.511, 3.217, 5.863],
    },
    PaperRow {
        preset: "2022-w25",
        means: [-5.58, 1.81, -5.54, -5.61, 7.04, 9.83],
        sds: [1.69, 4.62, 1.35, 1.87, 9.73, 11.51],
        spreads: [1.878, 4.654, 1.699, 1.993, 16.116, 20.992],
    },
    PaperRow {
        preset: "2022-w29",
        means: [-3.52, 3.99, -4.10, -4.17, 10.39, 10.29],
        sds: [2.15, 3.53, 2.02, 2.08, 11.85, 12.57],
        spreads: [2.319, 4.585, 2.188, 2.535, 11.789, 9.210],
    },
    PaperRow {
        preset: "2022-w32",
        means: [-6.40, -2.97, -7.01, -6.17, -1.05, -0.47],
        sds: [1.68, 4.79, 1.29, 1.54, 1.35, 2.05],
        spreads: [1.721, 3.414, 1.339, 1.400, 1.696, 3.082],
    },
    PaperRow {
        preset: "2022-w38",
        means: [-3.21, 3.32, -3.88, -3.83, 10.38, 12.15],
        sds: [2.26, 4.94, 2.23, 2.44, 14.92, 12.09],
        spreads: [2.328, 5.267, 2.152, 2.718, 14.358, 14.053],
    },
    PaperRow {
        preset: "2022-w49",
        means: [-4.61, 2.80, -4.88, -4.27, 7.66, 5.57],
        sds: [1.78, 3.89, 2.10, 2.84, 7.58, 5.99],
        spreads: [2.156, 4.764, 2.095, 2.363, 10.227, 11.021],
    },
];

/// One cell of the paper's table, compared with the matching cell of a study.
pub struct PaperCell {
    /// The mean final objective that the paper reports.
    pub mean: f64,
    /// The standard deviation that the paper reports.
    pub sd: f64,
    /// The study's mean minus the paper's, in standard errors of that difference.
    pub difference: f64,
}

/// Compares a study's `cell`, from `instances` instances of the preset named `preset`, with the
/// paper's. Returns None if the paper has no cell for that preset, method and batch schedule.
pub fn compare(preset: &str, cell: &StudyCell, instances: u64) -> Option<PaperCell> {
    let week = TABLE.iter().find(|week| week.preset == preset)?;
    let method = Method::PAPER.iter().position(|&method| cell.variant.lane.method() == method)?;
    let column = method * Batch::ALL.len() + cell.variant.batch? as usize;
    let error =
        week.spreads[column] * (1.0 / DEFAULT_INSTANCES as f64 + 1.0 / instances as f64).sqrt();
    let (mean, sd) = (week.means[column], week.sds[column]);
    Some(PaperCell { mean, sd, difference: (cell.objective.mean() - mean) / error })
}
