//! A race as CSV, a row for each iteration.

use std::io::{self, Write};

use crate::experiment::{Experiment, Outcome};

/// Runs the race again up to `clock` and writes rows as they come, so a long one takes no memory.
pub fn write(experiment: &Experiment, clock: u64, out: &mut dyn Write) -> io::Result<Vec<Outcome>> {
    // Only a race of more than plain methods has the last column, so older readers never meet it.
    let settings = experiment.settings_at(clock).map_err(io::Error::other)?;
    let is_labelled = !settings.has_plain_lanes();
    writeln!(
        out,
        "method,k,samples,obj,grad_norm,c_error,mu,beta{}",
        if is_labelled { ",lane" } else { "" }
    )?;
    let instance = experiment.instance();
    let mut outcomes = Vec::new();
    for (index, lane) in settings.lanes.iter().enumerate() {
        let (method, mut runner) = (lane.method(), experiment.runner(&instance, index));
        let label = if is_labelled { format!(",{}", cell(lane.label())) } else { String::new() };
        for point in runner.points(clock) {
            let step = point.iteration;
            write!(
                out,
                "{method},{},{},{:?},{:?},",
                step.k,
                step.samples,
                point.objective + point.fixed_cost,
                step.gradient_norm
            )?;
            if let Some(error) = point.baseline_error {
                write!(out, "{error:?}")?;
            }
            writeln!(out, ",{:?},{:?}{label}", step.smoothing, step.step_size)?;
        }
        outcomes.push(runner.outcome());
    }
    Ok(outcomes)
}

/// Text that a spreadsheet will not run as a formula.
pub fn inert(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

fn cell(text: &str) -> String {
    let text = inert(text);
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
