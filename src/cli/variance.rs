//! `zoview run --variance`, which prints the measurements that the Variance view draws.

use std::io::Write;

use rayon::prelude::*;
use serde_json::{Value, json};
use zoview_base::error::{ensure, invalid};
use zoview_base::limits::Count;
use zoview_engine::method::{Param, Weighted};
use zoview_lab::experiment::{Experiment, Lane};
use zoview_lab::study::variance::SAMPLES;
use zoview_lab::study::variance::cure::{self, Cure};
use zoview_lab::study::variance::gauge::{Gauge, Measured, Precision, Subject};
use zoview_lab::study::variance::plain::{Cloud, Estimator, Measurement, Site, measure};
use zoview_lab::study::variance::tally::{Part, Scatter};
use zoview_text::{counted, grouped, large};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use super::args::{RunArgs, RunFormat, VariancePoint};
use super::failure::Failure;
use super::table::Rounding::{Decimals, Digits};
use super::table::{Field, Format, PrintedTable};
use crate::race::Status;

pub const NEEDS_EXACT: &str = "--variance needs an exact F, which a simulator does not have";

/// The number of estimates in a measurement, unless `--draws` gives it.
const DRAWS: u64 = 20_000;
/// How precisely a cure is measured. Its gain is printed with two digits.
const CURE: Precision = Precision { error: 0.02, least: 128, most: 4096 };

/// One lane's measurement at one probe radius.
struct LaneResult<'a> {
    lane: &'a Lane,
    measured: Measured,
    cure: Option<Cure>,
}

/// Measures each lane at `place`, for each requested probe radius μ or else at its own, and prints
/// the results to `out`. The plain estimators follow, for comparison.
pub fn print(
    experiment: &Experiment,
    place: VariancePoint,
    args: &RunArgs,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (instance, cancel) = (experiment.instance(), Cancel::default());
    let lanes = &experiment.settings.lanes;
    let status_of = |lane| {
        let mut runner = experiment.runner(&instance, lane);
        if matches!(place, VariancePoint::End) {
            runner.advance_and_score(experiment.settings.budget, &cancel).wait();
        }
        Status::of(&runner)
    };
    let statuses: Vec<Status> = (0..lanes.len()).into_par_iter().map(status_of).collect();
    let Status { outcome, iterate, window, .. } = &statuses[0];
    ensure!(
        !outcome.has_diverged(),
        "{} has diverged, so its end is no place to measure; choose --variance start or optimum, \
         or a smaller beta",
        lanes[0].label()
    );
    let problem = instance.scaled(outcome.week, outcome.fixed_cost + outcome.shock);
    let problem = problem.ok_or_else(|| invalid!("{NEEDS_EXACT}"))?;
    let (name, x) = match place {
        VariancePoint::Start => ("start", iterate.clone()),
        VariancePoint::End => ("end", iterate.clone()),
        VariancePoint::Optimum => {
            ("optimum", instance.best(outcome.week).map(|best| best.x.clone()).unwrap_or_default())
        }
    };
    let asked: Vec<f64> = args.variance_mu.iter().filter_map(|value| value.number()).collect();
    let smoothings_of = |lane: usize| match statuses[lane].smoothing {
        _ if !asked.is_empty() => asked.clone(),
        own if own > 0.0 => vec![own],
        _ => vec![lanes[lane].params.number(Param::Smoothing).unwrap_or(f64::NAN)],
    };
    ensure!(
        smoothings_of(0)[0] > 0.0,
        "{} does not say what its μ is; give --variance-mu",
        lanes[0].label()
    );

    let samples = args.variance_samples.map_or(SAMPLES, Count::get);
    let plain_draws = args.draws.map_or(DRAWS, Count::get);
    // A lane's estimate is repeated for each of its parts, which takes long on a large problem.
    let draws = match args.draws {
        Some(draws) => draws.get(),
        None => Precision::of_draws(DRAWS).for_effort(problem.model.effort()).most,
    };
    let gauge = Gauge::new(problem, &x, samples, instance.seed);
    let at_each_smoothing = |index: usize| {
        let measure = |lane| measure_lane(&gauge, &lanes[lane], smoothings_of(lane)[index], draws);
        (0..lanes.len()).into_par_iter().map(measure).collect()
    };
    // CSV holds one table, which is that of the plain estimators.
    let groups = if matches!(args.format, RunFormat::Csv) { 0 } else { asked.len().max(1) };
    let results: Vec<Vec<LaneResult>> = (0..groups).map(at_each_smoothing).collect();
    let plain_rows = |smoothing: f64| {
        let site = Site {
            x: x.clone(),
            smoothing,
            samples,
            baseline: statuses[0].baseline(),
            directions: lanes[0].params.single_direction(),
            seed: instance.seed,
        };
        let measurement = measure(problem, &site, plain_draws, &cancel).wait();
        measurement.clouds.iter().map(|cloud| plain_row(name, &measurement, cloud)).collect()
    };
    let term = |term: &Weighted| json!({ "weight": term.weight, "value": term.value });
    let plain = PrintedTable {
        heading: vec![format!(
            "For comparison, {} by each plain estimator: one direction, and none of the lanes' \
             switches",
            counted(plain_draws as usize, "estimate")
        )],
        notes: vec![
            "along: the mean of g along the smoothed gradient, whose length is `true`; the same \
             for all, within error."
                .to_owned(),
            "ratio: how many times less variance than with no baseline. c*: the constant with the \
             least E|g|^2."
                .to_owned(),
        ],
        groups: smoothings_of(0).into_par_iter().map(plain_rows).collect(),
        context: json!({
            "preset": experiment.problem.name(),
            "x": x,
            "window": window.iter().map(term).collect::<Vec<_>>(),
            "lanes": results.iter().flatten().map(lane_json).collect::<Vec<_>>(),
        }),
        rows_key: "measurements",
    };
    let format = match args.format {
        RunFormat::Table => Format::Table,
        RunFormat::Csv => Format::Csv,
        RunFormat::Json => Format::Json,
    };
    if format == Format::Table {
        let what = format!(
            "{} of {}",
            counted(draws as usize, "estimate"),
            counted(samples as usize, "sample")
        );
        let heading = vec![experiment.describe(), format!("{what} each, at the {name}")];
        lanes_table(heading, &results, samples).write(format, out)?;
        writeln!(out)?;
    }
    Ok(plain.write(format, out)?)
}

/// Measures `lane` at the probe radius `smoothing` from `draws` estimates, and looks for its cure.
fn measure_lane<'a>(gauge: &Gauge, lane: &'a Lane, smoothing: f64, draws: u64) -> LaneResult<'a> {
    let (subjects, cancel) = ([Subject::of(lane, smoothing)], Cancel::default());
    let precision = Precision::of_draws(draws);
    let measured = gauge.measure(&subjects, precision, &cancel, |_| ()).wait().swap_remove(0);
    let rough = Precision { most: draws.min(CURE.most), ..CURE };
    let cure = match &measured {
        Ok(scatter) => cure::find(gauge, &subjects[0], scatter, rough, &cancel).wait(),
        Err(_) => None,
    };
    LaneResult { lane, measured, cure }
}

/// Returns a cure's changes as they are written after `--lane`, such as `probes=10`.
fn spelled(cure: &Cure) -> String {
    let changes = cure.changes.iter().map(|(param, value)| format!("{param}={value}"));
    changes.collect::<Vec<_>>().join(",")
}

fn lane_json(LaneResult { lane, measured, cure }: &LaneResult) -> Value {
    let scatter = measured.as_ref().ok();
    let number = |of: fn(&Scatter) -> f64| scatter.map(of);
    let parts = scatter.and_then(|scatter| scatter.parts);
    let by_name = parts
        .map(|parts| Value::from_iter(Part::ALL.iter().map(|&part| (part.name(), parts[part]))));
    json!({
        "lane": lane.label(),
        "mu": number(|scatter| scatter.smoothing),
        "variance": number(|scatter| scatter.variance),
        "variance_se": scatter.and_then(|scatter| scatter.variance_error),
        "bias": number(|scatter| scatter.bias),
        "bias_se": number(|scatter| scatter.bias_error),
        "parts": by_name,
        "largest": parts.map(|parts| parts.largest().name()),
        "cure": cure.as_ref().map(spelled),
        "cure_gain": cure.as_ref().map(|cure| cure.gain),
        "samples": number(|scatter| scatter.cost),
        "second_moment": number(|scatter| scatter.second_moment.mean()),
        "draws": scatter.map(|scatter| scatter.draws),
        "error": measured.as_ref().err().map(ToString::to_string),
    })
}

/// Returns the table of the lanes for people to read. `results` has a group for each probe radius,
/// and `samples` is the cost at which the lanes are compared.
fn lanes_table(heading: Vec<String>, results: &[Vec<LaneResult>], samples: u64) -> PrintedTable {
    let mut notes = vec![
        "variance: E|g - Eg|^2; up to chance, the sum of the four parts. bias: |Eg - grad F|, or 0 \
         if chance could explain it."
            .to_owned(),
        "cure: a switch against the largest part, and how many times less variance it leaves."
            .to_owned(),
    ];
    for LaneResult { lane, measured, .. } in results.iter().flatten() {
        let name = lane.label();
        let note = match measured {
            Err(why) => format!("{name} cannot be measured: {why}."),
            Ok(scatter) if scatter.parts.is_none() => {
                format!("{name} has no parts, since its estimate is not linear in the losses.")
            }
            Ok(scatter) if scatter.cost != samples as f64 => format!(
                "{name} draws {} samples for an estimate{}.",
                grouped(scatter.cost.round() as u64),
                if scatter.is_scaled {
                    format!(", so its variance is scaled to {samples}")
                } else {
                    String::new()
                }
            ),
            Ok(_) => continue,
        };
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    let groups = results.iter().map(|group| group.iter().map(lane_row).collect()).collect();
    PrintedTable { heading, notes, groups, ..PrintedTable::default() }
}

fn lane_row(LaneResult { lane, measured, cure }: &LaneResult) -> Vec<Field> {
    let scatter = measured.as_ref().ok();
    let number =
        |title, value: Option<f64>, digits| Field::number("", title, value, Digits(digits));
    let mut row = vec![
        Field::text("", "lane", lane.label()),
        number("mu", scatter.map(|scatter| scatter.smoothing), 3),
        number("variance", scatter.map(|scatter| scatter.variance), 4),
        number("se", scatter.and_then(|scatter| scatter.variance_error), 2),
        number("bias", scatter.map(|scatter| scatter.clear_bias().unwrap_or(0.0)), 2),
    ];
    let parts = scatter.and_then(|scatter| scatter.parts);
    row.extend(
        Part::ALL.iter().map(|&part| number(part.name(), parts.map(|parts| parts[part]), 3)),
    );
    let cure = cure.as_ref().map(|cure| format!("{} ({}x)", spelled(cure), large(cure.gain)));
    row.push(Field::text("", "cure", cure.as_deref().unwrap_or("-")));
    row
}

/// Returns the row of one plain estimator.
fn plain_row(place: &str, measurement: &Measurement, cloud: &Cloud) -> Vec<Field> {
    let baseline = match cloud.estimator {
        Estimator::NoBaseline => Some(0.0),
        Estimator::WindowBaseline => measurement.site.baseline,
        Estimator::ExactBaseline => Some(measurement.objective),
        Estimator::TwoPoint => None,
    };
    let ratio = measurement.variance_ratio(cloud.estimator);
    vec![
        Field::text("point", "", place),
        Field::number("mu", "mu", measurement.site.smoothing, Digits(3)),
        Field::text("estimator", "estimator", cloud.estimator),
        Field::number("second_moment", "E|g|^2", cloud.second_moment.mean(), Digits(4)),
        Field::number("standard_error", "se", cloud.second_moment.standard_error(), Digits(2)),
        Field::number("variance_ratio", "ratio", ratio, Digits(3)),
        Field::number("mean_along", "along", cloud.along.mean(), Decimals(1)),
        Field::number("mean_along_se", "se", cloud.along.standard_error(), Digits(2)),
        Field::number("true_gradient", "true", measurement.true_gradient, Decimals(1)),
        Field::number("c", "c", baseline, Decimals(2)),
        Field::number("best_constant", "c*", measurement.parabola.best_constant, Decimals(2)),
    ]
}
