//! What the panes of several views show of the problem's variables: names, units and maps.

use std::sync::Arc;

use zoview_charts::axis::Extent;
use zoview_charts::surface::Surface;
use zoview_charts::{Chart, Mark, Point};
use zoview_lab::study::landscape::Slice;
use zoview_text::{cut_among, significant};

use crate::dashboard::state::Stage;

/// The most columns that a variable's name may take in a title.
const NAME_IN_TITLE: usize = 20;

/// Returns the name of the variable at index `variable`, for a title. A name that is wider than
/// `NAME_IN_TITLE` columns is shortened, keeping the words that tell it from the other names.
pub fn short_name(stage: &Stage, variable: usize) -> String {
    let problem = stage.problem();
    let names: Vec<String> =
        (0..problem.dimension()).map(|index| problem.variable_name(index)).collect();
    cut_among(&names, variable, NAME_IN_TITLE)
}

/// Returns the size of a variable's scale in the user's units, or as a factor if the variable is on
/// a log scale. The scale is what μ and the steps are measured in. Returns None if the size is 1.
pub fn unit(stage: &Stage, variable: usize) -> Option<String> {
    let scale = stage.race().instance().space.scales().nth(variable)?;
    if is_log(stage, variable) {
        return Some(format!("×{}", significant(10_f64.powf(scale), 3)));
    }
    let unit = stage.problem().show(variable, scale);
    if unit.parse() == Ok(1.0) { None } else { Some(unit) }
}

/// Whether a variable is searched, and plotted, on a log scale. Only a simulator's variable can be.
fn is_log(stage: &Stage, variable: usize) -> bool {
    !stage.is_exact() && stage.environment().variables()[variable].is_log()
}

/// Returns the text before a variable's name on a map: `log10 ` on a log scale, and otherwise none.
fn scale_prefix(stage: &Stage, variable: usize) -> &'static str {
    if is_log(stage, variable) { "log10 " } else { "" }
}

/// Returns the names of the slice's horizontal and vertical variables, shortened for a title.
pub fn axis_names(stage: &Stage, slice: &Slice) -> [String; 2] {
    slice
        .variables
        .map(|variable| scale_prefix(stage, variable).to_owned() + &short_name(stage, variable))
}

/// Returns a chart over the slice's two variables, shaded by `surface` if there is one, and a
/// function that projects a point x onto that chart. Each axis shows its variable multiplied by the
/// matching entry of `factors`.
pub fn shaded(
    stage: &Stage,
    slice: &Slice,
    surface: Option<&Arc<Surface>>,
    factors: [f64; 2],
) -> (Chart, impl Fn(&[f64]) -> Point + use<>) {
    let ([across, up], problem, all) =
        (slice.variables, stage.problem(), stage.environment().variables());
    let [x, y] = [0, 1].map(|axis| {
        Extent::Exact(slice.ranges[axis].0 * factors[axis], slice.ranges[axis].1 * factors[axis])
    });
    let name =
        |variable| scale_prefix(stage, variable).to_owned() + &problem.variable_name(variable);
    let mut chart = Chart::new(x, y, [&name(across), &name(up)]);
    if let Some(surface) = surface {
        chart.marks.push(Mark::Heat { surface: Arc::clone(surface), sign: problem.sign() });
    }
    (chart, move |x: &[f64]| {
        (all[across].plotted(x[across]) * factors[0], all[up].plotted(x[up]) * factors[1])
    })
}
