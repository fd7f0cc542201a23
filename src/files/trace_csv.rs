//! A race as CSV, a row for each iteration.

use std::fmt;
use std::io::{self, Write};

use crate::cancel::Cancel;
use crate::experiment::{Experiment, Outcome};
use crate::work::end_slice;

/// Runs the race again up to `clock` and writes rows as they come, so a long one takes no memory.
/// With `only_recalls`, it asks nothing new of a simulator.
pub async fn write(
    experiment: &Experiment,
    clock: u64,
    only_recalls: bool,
    out: &mut dyn Write,
) -> io::Result<Vec<Outcome>> {
    // Only a race of more than plain methods has the last column, so older readers never meet it.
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
            // A method need not have them all.
            let [objective, length, error, mu, beta] = numbers.map(Known);
            writeln!(out, "{objective},{length},{error},{mu},{beta}{label}")?;
        }
        runner.conclude(&never);
        outcomes.push(runner.outcome());
    }
    Ok(outcomes)
}

/// A number in full, or nothing for NaN.
struct Known(f64);

impl fmt::Display for Known {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_nan() { Ok(()) } else { write!(f, "{:?}", self.0) }
    }
}

/// Text that a spreadsheet will not run as a formula.
pub fn inert(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

fn cell(text: &str) -> String {
    let text = inert(text);
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
