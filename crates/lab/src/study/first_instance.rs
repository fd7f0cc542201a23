//! The runs on the first instance of a study, which the paper's Figure 2 shows.

use super::table::Plan;
use crate::experiment::Runner;
use crate::trace::{Bucket, Trace};

/// How each row of a study's plan does on the plan's first instance.
pub struct FirstInstance {
    /// The objective at the starting point.
    pub start: f64,
    /// The best known objective against the sample clock. It steps when the week changes.
    pub best: Vec<(f64, f64)>,
    /// The history of each of the plan's variants, in their order.
    pub traces: Vec<Trace>,
}

impl FirstInstance {
    /// Runs every variant to its budget. Returns `None` if the problem's objective cannot be
    /// computed exactly.
    pub fn run(Plan { experiment, variants }: &Plan) -> Option<Self> {
        let (instance, budget) = (experiment.instance(), experiment.settings.budget);
        let start = instance.start_objective(0)?;
        let best_of_week = |week| Some(instance.best(week)?.objective);
        let best = experiment.calendar().step_line(budget, best_of_week);
        let mut traces = Vec::new();
        for (variant, settings) in variants {
            let mut trace = Trace::new(budget);
            let mut runner = Runner::new(&instance, instance.seed, settings, variant.index, &[]);
            for point in runner.points(budget) {
                trace.add(&Bucket::of(&point));
            }
            traces.push(trace);
        }
        Some(Self { start, best, traces })
    }
}
