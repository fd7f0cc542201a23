//! The results of one race as JSON.

use serde_json::{Value, json};
use zoview_engine::method::Param;
use zoview_engine::space::Variable;
use zoview_lab::experiment::{Lane, Outcome, Precision, Regrets};
use zoview_lab::problems::Constant;

use super::Report;
use crate::cli::estimates;

impl Report<'_> {
    /// Returns the report as JSON. Scripts rely on its field names.
    pub(super) fn to_json(&self) -> Value {
        let (settings, problem) = (&self.settings, &self.experiment.problem);
        let summary = self.instance.summary(&self.outcomes);
        let point = |x: &[f64]| {
            let number = |(variable, &x): (&Variable, &f64)| {
                if variable.is_integer() { json!(x as i64) } else { json!(x) }
            };
            Value::from_iter(summary.variables.iter().zip(x).map(number))
        };
        let lane = |(index, (lane, outcome)): (usize, (&Lane, &Outcome))| {
            let mut entry = json!({
                "method": lane.method().name(),
                "lane": lane.label(),
                "samples": outcome.samples,
                "iterations": outcome.iterations,
                "obj": outcome.gross_objective(),
                "regret": self.regret(outcome),
                "diverged": outcome.has_diverged(),
                "worse": outcome.is_worse,
                "status": outcome.ending,
                "failed": outcome.failed,
                "outliers": outcome.outliers,
                "x": point(&outcome.x),
            });
            if let Some(fault) = &outcome.fault {
                entry["error"] = json!(fault);
            }
            if let Some(errors) = &outcome.x_errors {
                let gives_all = lane.params.get(Param::Settle) == Some(false.into());
                let error = |(variable, error): (usize, &f64)| {
                    let precision = summary.precision(index, variable);
                    let is_given = matches!(precision, Some(Precision::Error(_)));
                    if is_given || gives_all { json!(error) } else { Value::Null }
                };
                entry["x_se"] = errors.iter().enumerate().map(error).collect();
            }
            if self.experiment.is_changing() {
                let part = |value: fn(Regrets) -> f64| json!(outcome.regrets.map(value));
                entry["mean_regret"] = part(|regrets| regrets.mean_regret);
                entry["posted_regret"] = part(|regrets| regrets.posted_regret);
                entry["probing_cost"] = part(|regrets| regrets.probing_cost);
            }
            entry
        };
        let (at_start, at_best) = self.ends().map(<(f64, f64)>::from).unzip();
        let best =
            self.instance.best(self.week()).map(|best| json!({ "obj": at_best, "x": best.x }));
        let stretch = |(from, week): (u64, usize)| {
            let fixed_cost = settings.model[Constant::FixedCost];
            let best = self.instance.best(week).map(|best| best.objective + fixed_cost);
            json!({ "preset": self.experiment.problem_of(week).name(), "from": from, "best": best })
        };
        let mut all = json!({
            "preset": self.experiment.name(),
            "problem": problem.family().unwrap_or(problem.name()),
            "seed": settings.seed,
            "budget": settings.budget,
            "batch": settings.batch,
            "protocol": settings.protocol,
            "metric": settings.metric,
            "instance": problem.to_json(&*self.instance.weeks[0]),
            "start": { "obj": at_start, "x": point(&self.instance.space.start()) },
            "best": best,
            "methods": self.lanes().enumerate().map(lane).collect::<Vec<_>>(),
        });
        if self.experiment.is_changing() {
            all["schedules"] = json!(settings.schedules);
            all["weeks"] =
                self.experiment.calendar().stretches().into_iter().map(stretch).collect();
        }
        if at_start.is_none() {
            estimates::complete(&mut all, self.experiment, &summary);
        }
        all
    }
}
