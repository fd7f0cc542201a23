//! One race, printed: by `zoview run`, and by `zoview` and `replay` without the dashboard.

use std::io::Write;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::args::RunFormat;
use super::failure::Failure;
use super::output::{notify, notify_in_lines};
use super::table::Rounding::Decimals;
use super::table::{Field, Format, PrintedTable};
use super::{connection, estimates, methods};
use crate::cancel::Cancel;
use crate::experiment::{
    Ending, Experiment, Instance, Lane, Outcome, Precision, Regrets, Runner, SURROGATE_WORSE,
    Schedules, Settings, Summary,
};
use crate::files::trace_csv;
use crate::method::{Method, Param};
use crate::problems::{Calls, Constant};
use crate::space::Variable;
use crate::text::{counted, fixed, grouped};
use crate::work::Wait;

/// A race that has been run.
struct Report<'a> {
    experiment: &'a Experiment,
    /// As they were at the end.
    settings: Settings,
    instance: Instance,
    outcomes: Vec<Outcome>,
}

pub fn print(
    experiment: &Experiment,
    format: RunFormat,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (instance, settings) = (experiment.instance(), experiment.settings_at(u64::MAX)?);
    let calls = experiment.problem.calls();
    // The rows of a CSV then come from the journal.
    let together = calls.map(|calls| side_by_side(experiment, &instance, calls.status().jobs));
    let finish = |lane| experiment.runner(&instance, lane).finish(&Cancel::default()).wait();
    let outcomes = match format {
        RunFormat::Csv => {
            trace_csv::write(experiment, settings.budget, calls.is_some(), out).wait()?
        }
        RunFormat::Json | RunFormat::Table => {
            together.unwrap_or_else(|| (0..settings.lanes.len()).map(finish).collect())
        }
    };
    let checked = connection::check(&experiment.problem, true);
    let is_spoilt = matches!(&checked, Err(Failure::Simulator(error)) if error.spoils_journal);
    if is_spoilt || checked.is_err() && outcomes.iter().all(|outcome| outcome.iterations == 0) {
        return checked;
    }
    let report = Report { experiment, settings, instance, outcomes };
    match format {
        RunFormat::Csv => {}
        RunFormat::Json => writeln!(out, "{:#}", report.to_json())?,
        RunFormat::Table => report.write_tables(out)?,
    }
    out.flush()?;
    let status = calls.map(Calls::status);
    if report.outcomes.iter().any(|outcome| outcome.ending == Ending::Stopped) {
        notify([match status.as_ref().is_some_and(|status| status.is_live) {
            true => {
                "stopped early, so these are the answers so far. A run with --journal goes on from there"
            }
            false => "the recording was saved before every lane had ended",
        }]);
    }
    notify(
        report.lanes().flat_map(remarks).chain(status.map(estimates::remarks).unwrap_or_default()),
    );
    for (lane, outcome) in report.lanes() {
        outcome
            .fault
            .iter()
            .for_each(|fault| notify_in_lines(&format!("{} stopped: {fault}", lane.label())));
    }
    report.settings.own_methods().into_iter().for_each(|method| methods::show_output(method));
    checked
}

/// Runs the lanes together, so that each has got about as far whenever the calls are halted.
fn side_by_side(experiment: &Experiment, instance: &Instance, jobs: usize) -> Vec<Outcome> {
    let (count, never) = (experiment.settings.lanes.len(), Cancel::default());
    let mut runners = Vec::from_iter((0..count).map(|lane| experiment.runner(instance, lane)));
    let finish = |runner: Runner| runner.finish(&never).wait();
    let threads =
        (jobs > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(count).build().ok());
    if let Some(threads) = threads.flatten() {
        return threads.install(|| runners.into_par_iter().with_max_len(1).map(finish).collect());
    }
    let mut running = Vec::from_iter(&mut runners);
    while let Some(last) = (0..running.len()).min_by_key(|&lane| running[lane].driver().charged()) {
        if running[last].step(u64::MAX, &never).is_none() {
            running.remove(last);
        }
    }
    runners.into_iter().map(finish).collect()
}

fn remarks((lane, outcome): (&Lane, &Outcome)) -> impl Iterator<Item = String> {
    let (label, method, param) = (lane.label(), lane.method(), Param::StepSize);
    let setting = if lane.params.get(param).is_none() {
        "step".to_owned()
    } else if label == method.name() {
        format!("--set {method}.{param}=...")
    } else {
        param.to_string()
    };
    let remedy = match method == Method::Surrogate {
        true => SURROGATE_WORSE.to_owned(),
        false => format!("a smaller {setting} may prevent that"),
    };
    let ending = match outcome.ending {
        Ending::Diverged => Some(format!("{label} diverged; {remedy}")),
        Ending::Worse => Some(format!("{label} ended worse than it started; {remedy}")),
        Ending::Failed if outcome.fault.is_some() => None,
        Ending::Failed => {
            Some(format!("{label} stopped, because nearly all of its evaluations failed"))
        }
        Ending::Finished if outcome.samples == 0 => {
            Some(format!("the budget is too small for one iteration of {label}"))
        }
        Ending::Finished | Ending::Stopped => None,
    };
    let skipped = |count: u64, noun: &str| {
        (count > 0).then(|| format!("{label} skipped {}", counted(count as usize, noun)))
    };
    let advice = ", which its answer ignores; if such losses are real, --set guard=off counts them";
    let outliers = skipped(outcome.outliers, "outlier").map(|skipped| skipped + advice);
    [ending, skipped(outcome.failed, "failed evaluation"), outliers].into_iter().flatten()
}

impl Report<'_> {
    fn lanes(&self) -> impl Iterator<Item = (&Lane, &Outcome)> {
        self.settings.lanes.iter().zip(&self.outcomes)
    }

    /// The week that the run ends in.
    fn week(&self) -> usize {
        self.experiment.calendar().week_at(self.settings.budget - 1)
    }

    fn regret(&self, outcome: &Outcome) -> Option<f64> {
        Some(outcome.objective? - self.instance.best(outcome.week)?.objective)
    }

    /// obj at the start, and at the best known point of the last week, if F is known.
    fn ends(&self) -> Option<[f64; 2]> {
        let ends = [self.instance.start_objective(0)?, self.instance.best(self.week())?.objective];
        Some(ends.map(|net| net + self.settings.model[Constant::FixedCost]))
    }

    fn write_tables(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let summary = self.instance.summary(&self.outcomes);
        self.lanes_table(&summary).write(Format::Table, out)?;
        // Prices are left to the JSON, so that every price list gives the same lines.
        if self.instance.weeks[0].shop().is_some() {
            return Ok(());
        }
        writeln!(out)?;
        self.variables_table(&summary).write(Format::Table, out)
    }

    /// The best lane comes first.
    fn variables_table(&self, summary: &Summary) -> PrintedTable {
        let mut lanes = Vec::from_iter(0..self.outcomes.len());
        lanes.sort_by_key(|&lane| Some(lane) != summary.best());
        let row = |index: usize| {
            let mut fields = vec![Field::text("", "variable", &summary.variables[index].name)];
            fields.extend(
                summary.importances.as_ref().map(|all| Field::text("", "matters", all[index])),
            );
            fields.push(Field::text("", "start", summary.start_text(index)));
            let value = |&lane: &usize| {
                Field::text("", self.settings.lanes[lane].label(), summary.value_text(lane, index))
            };
            fields.into_iter().chain(lanes.iter().map(value)).collect()
        };
        let has = |wanted: fn(Precision) -> bool| {
            let of_lane = |&lane: &usize| {
                (0..summary.variables.len()).any(|i| summary.precision(lane, i).is_some_and(wanted))
            };
            lanes.iter().any(of_lane)
        };
        let errors = "±: a standard error. Two of them usually reach the best point nearby.";
        let moving = "still moving: it has not settled, and a larger budget may change it.";
        let unseen = "no effect seen: not beyond chance yet. It may have one, so its value is still the best guess.";
        let headline = [
            has(|it| matches!(it, Precision::Error(_))).then(|| errors.to_owned()),
            has(|it| it == Precision::Moving).then(|| moving.to_owned()),
            has(|it| it == Precision::NoEffect).then(|| unseen.to_owned()),
            estimates::headline(self.experiment, summary),
        ];
        let headline = headline.into_iter().flatten();
        let groups = vec![(0..summary.variables.len()).map(row).collect()];
        PrintedTable { groups, notes: Vec::from_iter(headline), ..PrintedTable::default() }
    }

    fn lanes_table(&self, summary: &Summary) -> PrintedTable {
        let (settings, three) = (&self.settings, Decimals(3));
        let row = |(index, (lane, outcome)): (usize, (&Lane, &Outcome))| {
            let mut fields: Vec<Field> = Field::lane(lane, !settings.has_plain_lanes()).collect();
            fields.extend([
                Field::count("iterations", "iterations", outcome.iterations),
                Field::count("samples", "samples", outcome.samples),
            ]);
            fields.extend(match self.ends() {
                None => estimates::fields(summary, index),
                Some(_) => vec![
                    Field::number("obj", "obj", outcome.gross_objective(), three),
                    Field::number("regret", "regret", self.regret(outcome), three),
                ],
            });
            if self.experiment.is_changing() {
                let regret = outcome.regrets.map(|regrets| regrets.mean_regret);
                let cost = outcome.regrets.map(|regrets| regrets.probing_cost);
                fields.push(Field::number("mean_regret", "mean regret", regret, three));
                fields.push(Field::number("probing_cost", "probing cost", cost, Decimals(0)));
            }
            fields.push(Field::text("status", "status", outcome.ending));
            fields
        };

        let when = if self.experiment.is_changing() { " in the last week" } else { "" };
        let schedules = match settings.schedules {
            Schedules::Paper => format!("batch {}", settings.batch),
            Schedules::Tracking => "schedules that keep tracking".to_owned(),
        };
        let budget = grouped(settings.budget);
        let rules = format!("{schedules}, protocol {}, budget {budget}", settings.protocol);
        PrintedTable {
            heading: vec![self.experiment.describe(), rules],
            notes: match self.ends().map(|ends| ends.map(|objective| fixed(objective, 3))) {
                None => estimates::notes(self.experiment, &self.outcomes),
                Some([start, best]) => vec![format!(
                    "Lower is better: obj is {start} at the start, and the best known is {best}{when}."
                )],
            },
            groups: vec![self.lanes().enumerate().map(row).collect()],
            ..PrintedTable::default()
        }
    }

    fn to_json(&self) -> Value {
        let (settings, problem) = (&self.settings, &self.experiment.problem);
        let summary = self.instance.summary(&self.outcomes);
        let point = |x: &[f64]| {
            let number = |(variable, &x): (&Variable, &f64)| {
                if variable.is_integer { json!(x as i64) } else { json!(x) }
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
                    let is_seen = summary.precision(index, variable) != Some(Precision::NoEffect);
                    // JSON has null for an infinite one too.
                    json!((is_seen || gives_all).then_some(error))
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
            estimates::complete(&mut all, self.experiment, &self.outcomes, &summary);
        }
        all
    }
}
