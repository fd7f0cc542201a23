//! A race as CSV, a row for each iteration.

use std::io::{self, Write};

use crate::experiment::{Experiment, Outcome};

/// Runs the race again up to `clock` and writes rows as they come, so a long one takes no memory.
/// No field can need quoting.
pub fn write(experiment: &Experiment, clock: u64, out: &mut dyn Write) -> io::Result<Vec<Outcome>> {
    writeln!(out, "method,k,samples,obj,grad_norm,c_error,mu,beta")?;
    let instance = experiment.instance();
    let mut outcomes = Vec::new();
    for &method in &experiment.settings.methods {
        let mut runner = experiment.runner(&instance, method);
        for point in runner.points(clock) {
            let step = point.iteration;
            write!(
                out,
                "{method},{},{},{:?},{:?},",
                step.k, step.samples, point.objective, step.gradient_norm
            )?;
            if let Some(error) = point.baseline_error {
                write!(out, "{error:?}")?;
            }
            writeln!(out, ",{:?},{:?}", step.smoothing, step.step_size)?;
        }
        outcomes.push(runner.outcome());
    }
    Ok(outcomes)
}
