//! Writes a race as CSV, with a row for each iteration of each lane.

use std::fmt;
use std::io::{self, Write};

use zoview_lab::experiment::{Experiment, Outcome};
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

/// Runs each lane of `experiment` up to the sample count `clock`, writes its rows to `out`, and
/// returns the lanes' outcomes. Rows are written as they are computed, so a long race takes no more
/// memory than a short one. With `only_recalls`, a simulator or a user's method is not called, and
/// a lane ends where the replies that are already known run out.
pub async fn write(
    experiment: &Experiment,
    clock: u64,
    only_recalls: bool,
    out: &mut dyn Write,
) -> io::Result<Vec<Outcome>> {
    // The column `lane` is there only if a lane has settings of its own, runs a user's method, or
    // shares its method with another lane.
    let settings = experiment.settings_at(clock).map_err(io::Error::other)?;
    let is_labelled = !settings.has_plain_lanes();
    let last_column = if is_labelled { ",lane" } else { "" };
    writeln!(out, "method,k,samples,obj,grad_norm,c_error,mu,beta{last_column}")?;
    let (instance, never) = (experiment.instance(), Cancel::default());
    let mut outcomes = Vec::new();
    for (index, lane) in settings.lanes.iter().enumerate() {
        let (method, runner) = (lane.method(), experiment.runner(&instance, index));
        let mut runner = if only_recalls { runner.recalled() } else { runner };
        let label = if is_labelled { format!(",{}", cell(lane.label())) } else { String::new() };
        while let Some(point) = runner.scored_step(clock, &never) {
            if runner.is_slice_over() {
                end_slice().await;
            }
            let step = point.iteration;
            let objective = point.objective + point.fixed_cost;
            write!(out, "{method},{},{},", step.k, step.samples)?;
            let numbers = [
                objective,
                step.gradient_norm,
                point.baseline_error.unwrap_or(f64::NAN),
                step.smoothing,
                step.step_size,
            ];
            let [objective, length, error, mu, beta] = numbers.map(NumberCell);
            writeln!(out, "{objective},{length},{error},{mu},{beta}{label}")?;
        }
        runner.conclude(&never);
        outcomes.push(runner.outcome());
    }
    Ok(outcomes)
}

/// Displays a number with all its digits. NaN, which stands for a number that the lane's method
/// does not have, is displayed as an empty cell.
struct NumberCell(f64);

impl fmt::Display for NumberCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_nan() { Ok(()) } else { write!(f, "{:?}", self.0) }
    }
}

/// Returns `text` with an apostrophe in front if a spreadsheet would otherwise run it as a formula.
pub fn inert(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

/// Returns `text` as one CSV cell, which is quoted if it has a comma or a quote in it.
fn cell(text: &str) -> String {
    let text = inert(text);
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
