//! One race, printed: by `zoview run`, and by `zoview` and `replay` without the dashboard.

use std::io::Write;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::args::RunFormat;
use super::failure::Failure;
use super::output::notify;
use super::table::Rounding::Decimals;
use super::table::{Field, Format, PrintedTable};
use super::{connection, estimates};
use crate::cancel::Cancel;
use crate::experiment::{
    Ending, Experiment, Instance, Lane, Outcome, Regrets, Schedules, Settings,
};
use crate::files::trace_csv;
use crate::problems::Constant;
use crate::text::{counted, fixed, grouped};
use crate::work::Wait;

/// With more variables than this, the table leaves the answers to the JSON.
const MOST_SHOWN: usize = 5;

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
    let (instance, cancel) = (experiment.instance(), Cancel::default());
    let settings = experiment.settings_at(u64::MAX)?;
    let finish = |lane| experiment.runner(&instance, lane).finish(&cancel).wait();
    let (lanes, calls) = (0..settings.lanes.len(), experiment.problem.calls());
    // With several jobs the lanes run side by side. The rows of a CSV then come from the journal.
    let together = calls.filter(|calls| calls.status().jobs > 1).and_then(|_| {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(lanes.len()).build().ok()?;
        let lanes = lanes.clone().into_par_iter().with_max_len(1);
        Some(threads.install(|| lanes.map(finish).collect()))
    });
    let outcomes = match format {
        RunFormat::Csv => trace_csv::write(experiment, settings.budget, false, out).wait()?,
        RunFormat::Json | RunFormat::Table => {
            together.unwrap_or_else(|| lanes.map(finish).collect())
        }
    };
    connection::check(&experiment.problem, true)?;
    let report = Report { experiment, settings, instance, outcomes };
    match format {
        RunFormat::Csv => {}
        RunFormat::Json => writeln!(out, "{:#}", report.to_json())?,
        RunFormat::Table => report.to_table().write(Format::Table, out)?,
    }
    out.flush()?;
    let about_calls = calls.map(|calls| estimates::remarks(calls.status()));
    notify(report.lanes().flat_map(remarks).chain(about_calls.unwrap_or_default()));
    Ok(())
}

fn remarks((lane, outcome): (&Lane, &Outcome)) -> impl Iterator<Item = String> {
    let (label, method, param) = (lane.label(), lane.method(), lane.step_param());
    let setting = if label == method.name() {
        format!("--set {method}.{param}=...")
    } else {
        param.to_string()
    };
    let remedy = format!("a smaller {setting} may prevent that");
    let ending = match outcome.ending {
        Ending::Diverged => Some(format!("{label} diverged; {remedy}")),
        Ending::Worse => Some(format!("{label} ended worse than it started; {remedy}")),
        Ending::Failed => {
            Some(format!("{label} stopped, because nearly all of its evaluations failed"))
        }
        Ending::Stopped => Some(format!("the recording was saved before {label} had ended")),
        Ending::Finished if outcome.samples == 0 => {
            Some(format!("the budget is too small for one iteration of {label}"))
        }
        Ending::Finished => None,
    };
    let skipped = |count: u64, noun: &str| {
        (count > 0).then(|| format!("{label} skipped {}", counted(count as usize, noun)))
    };
    [ending, skipped(outcome.failed, "failed evaluation"), skipped(outcome.outliers, "outlier")]
        .into_iter()
        .flatten()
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

    fn to_table(&self) -> PrintedTable {
        let (settings, problem, three) = (&self.settings, &self.experiment.problem, Decimals(3));
        // Prices are left to the JSON too, so that every price list gives the same columns.
        let has_prices = self.instance.weeks[0].shop().is_some();
        let variables = problem.dimension();
        let shown = if has_prices || variables > MOST_SHOWN { 0 } else { variables };
        let row = |(lane, outcome): (&Lane, &Outcome)| {
            let mut fields: Vec<Field> = Field::lane(lane, !settings.has_plain_lanes()).collect();
            fields.extend([
                Field::count("iterations", "iterations", outcome.iterations),
                Field::count("samples", "samples", outcome.samples),
            ]);
            fields.extend(match self.ends() {
                None => estimates::fields(outcome),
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
            for i in 0..shown {
                let error = problem.show_error(outcome.x_errors.as_deref(), i);
                let value = problem.show(i, outcome.x[i]) + &error;
                fields.push(Field::text("x", &problem.variable_name(i), value));
            }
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
            groups: vec![self.lanes().map(row).collect()],
            ..PrintedTable::default()
        }
    }

    fn to_json(&self) -> Value {
        let (settings, problem) = (&self.settings, &self.experiment.problem);
        let lane = |(lane, outcome): (&Lane, &Outcome)| {
            let mut entry = json!({
                "method": lane.method(),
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
                "x": outcome.x,
            });
            if let Some(errors) = &outcome.x_errors {
                entry["x_se"] = json!(errors);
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
            "start": { "obj": at_start, "x": self.instance.space.start() },
            "best": best,
            "methods": self.lanes().map(lane).collect::<Vec<_>>(),
        });
        if self.experiment.is_changing() {
            all["schedules"] = json!(settings.schedules);
            all["weeks"] =
                self.experiment.calendar().stretches().into_iter().map(stretch).collect();
        }
        if at_start.is_none() {
            estimates::complete(&mut all, self.experiment, &self.outcomes);
        }
        all
    }
}
