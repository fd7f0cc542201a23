//! `zoview problems check`, which makes trial calls to a user's simulator and reports on its speed,
//! its noise, its use of the seed, and the scales of its variables.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use zoview_base::error::invalid;
use zoview_base::moments::Moments;
use zoview_base::quantiles::median;
use zoview_engine::problem::Halted;
use zoview_engine::stream::{Purpose, Seed};
use zoview_lab::experiment::Patch;
use zoview_lab::problems::simulator::{Call, Dispatcher, Reply, Simulator};
use zoview_lab::problems::{AnyProblem, RunState, SimulatorError};
use zoview_text::{counted, duration, grouped, significant};
use zoview_work::cancel::Cancel;

use super::connection::{self, Connection};
use super::estimates;
use super::failure::Failure;
use super::launcher::launched;
use super::table::{Field, Format, PrintedTable, Rounding};
use crate::files::disk::Disk;
use crate::files::problem_file;

/// The number of single samples drawn at the starting point, each with its own seed.
const SEEDS: u32 = 8;
/// The number of calls that each ask for [`SEEDS`] samples at once, to test that the simulator
/// returns their mean.
const LARGER_CALLS: u32 = 4;
/// The most variables whose effect is tested. Each costs two calls.
const MOST_MOVED: usize = 30;
/// A variable's scale is flagged if its effect is larger or smaller than the median effect of the
/// other variables by more than this factor.
const FAR_APART: f64 = 30.0;
/// A log scale is suggested for a variable whose upper bound is at least this many times its lower.
const WIDE_RANGE: f64 = 1000.0;
const LOST_IN_NOISE: &str = "lost in the noise: it may take a large budget";

/// Makes the trial calls to a running simulator.
struct Trial<'a>(&'a Simulator);

impl Trial<'_> {
    /// Makes the `calls` and returns the last reply, with its value replaced by the mean of all the
    /// values. The value is `None` if every call failed.
    fn ask(&self, calls: &[Call]) -> Result<Reply, Failure> {
        let (link, mut run) = (&self.0.link, RunState::new(Seed(0).stream(Purpose::Samples)));
        let replies = link.ask(calls, &mut run, &Cancel::default());
        let mut replies = replies
            .map_err(|Halted| Failure::Simulator(link.status().error.unwrap_or_default()))?;
        let values: Moments = replies.iter().filter_map(|reply| reply.value).collect();
        Ok(Reply {
            value: if values.count() > 0 { Some(values.mean()) } else { None },
            ..replies.pop().unwrap_or_default()
        })
    }

    /// Draws one sample at `x` with the trial seed that has the given `number`.
    fn draw(&self, x: &[f64], number: u32) -> Result<Reply, Failure> {
        self.draw_many(x, 1, number)
    }

    /// Draws `samples` samples at `x`. The seed is derived from `number` as it is in a real run, so
    /// that the simulator is tested with equally large seeds.
    fn draw_many(&self, x: &[f64], samples: u32, number: u32) -> Result<Reply, Failure> {
        let seed = Seed(0).child(number.into()).for_programs();
        let x = self.0.space.rounded(x, None);
        let calls: Vec<Call> = self.0.calls_for(&x, samples.into(), seed).collect();
        self.ask(&calls)
    }

    /// Tests whether a call for several samples returns their mean, and returns the verdict in
    /// words.
    /// `singles` summarises the samples that were drawn one at a time at `start`, and `first` is
    /// the value of the one with the first seed.
    fn means(
        &self,
        start: &[f64],
        first: Option<f64>,
        singles: &Moments,
    ) -> Result<&'static str, Failure> {
        let call = |number| Ok(self.draw_many(start, SEEDS, number)?.value);
        let several = (1..=LARGER_CALLS).map(call).collect::<Result<Vec<_>, Failure>>()?;
        let (mean, noise) = (singles.mean(), singles.sd().unwrap_or(0.0));
        // Only the call nearest to the mean is judged, since an outlier can throw any one far off.
        let nearest = several.iter().flatten().map(|value| (value - mean).abs()).reduce(f64::min);
        // A mean of eight samples is typically off by half the noise. A sum of eight is off by
        // about three times the noise plus seven times the mean. The threshold lies between the
        // two.
        let allowed = 1.5 * noise + mean.abs();
        Ok(if nearest.is_none() {
            "every call for several failed"
        } else if allowed > 0.0 && nearest > Some(allowed) {
            "several give values too large for their mean; is it their sum?"
        } else if several[0] == first && noise > 0.0 {
            "maybe ignored: several gave the same value as one"
        } else {
            "several give values like their mean"
        })
    }

    /// Moves each variable up and down from `start` by half its scale, and returns a table row with
    /// the larger change in the value and a verdict on the scale.
    ///
    /// `at_start` is the value at `start`, and changes below `noise` may be chance. `has_ties` says
    /// whether different seeds have given equal values there.
    fn scales(
        &self,
        start: &[f64],
        at_start: f64,
        noise: f64,
        has_ties: bool,
    ) -> Result<Vec<Vec<Field>>, Failure> {
        let (Simulator { definition, space, .. }, mut effects) = (self.0, Vec::new());
        let variables = definition.variables();
        for index in 0..variables.len().min(MOST_MOVED) {
            let mut effect = 0.0_f64;
            for side in [0.5, -0.5] {
                let mut z = space.inner(start);
                z[index] += side;
                let value = self.draw(space.outer(&z, &mut Vec::new()), 1)?.value;
                effect = effect.max(value.map_or(f64::INFINITY, |value| (value - at_start).abs()));
            }
            effects.push(effect);
        }
        let row = |(index, &effect): (usize, &f64)| {
            let others = effects[..index].iter().chain(&effects[index + 1..]).copied();
            let others = median(others.filter(|&other| other.is_finite() && other > 0.0));
            let (variable, digits) = (&variables[index], Rounding::Digits(3));
            let spans_decades = variable.min() > 0.0
                && (WIDE_RANGE * variable.min()..f64::INFINITY).contains(&variable.max());
            let verdict = match effect {
                _ if variable.min() == variable.max() => "fixed",
                _ if spans_decades && !variable.is_log() => {
                    "its range spans decades: try log: true"
                }
                f64::INFINITY => "the evaluation failed: narrow the bounds or the scale",
                // If values often tie by chance, an unchanged value does not prove a lack of
                // effect.
                0.0 if has_ties && noise > 0.0 => LOST_IN_NOISE,
                0.0 => "no effect: the scale may be too small",
                _ if effect > FAR_APART * others => {
                    "far above the others: the scale may be too large"
                }
                _ if effect < others / FAR_APART => {
                    "far below the others: the scale may be too small"
                }
                _ if effect < noise => LOST_IN_NOISE,
                _ => "sensible",
            };
            let unit = if variable.is_log() { " decades" } else { "" };
            vec![
                Field::text("variable", "variable", variable.name()),
                Field::number("start", "start", variable.start(), Rounding::Digits(6)),
                Field::text("scale", "scale", significant(variable.scale_in_use(), 3) + unit),
                Field::number("effect", "effect", effect, digits),
                Field::text("verdict", "the scale looks", verdict),
            ]
        };
        Ok(effects.iter().enumerate().map(row).collect())
    }
}

/// Checks the simulator of the problem file at `path`, and prints the report to `out`. `launcher`
/// is the text of `--launcher`, which goes before the simulator's command.
pub fn run(path: &Path, launcher: Option<&str>, out: &mut dyn Write) -> Result<(), Failure> {
    let (preset, program) = problem_file::load(&Disk, path)?;
    let problem = &preset.problem;
    let simulator =
        problem.downcast::<Simulator>().ok_or_else(|| invalid!("it is not a simulator"))?;
    let definition = &simulator.definition;
    let dispatcher = Dispatcher::new(launched(program, launcher, 1)?, definition.clone(), 1);
    let connection = Connection::open(problem.name(), dispatcher.clone(), None, None)?;
    let link = connection.link.clone().unwrap_or_else(|| simulator.link.clone());
    let linked = Simulator { link, ..simulator.clone() };
    let settings = preset.experiment(&Patch::default())?.settings;
    let moved = definition.variables.len().min(MOST_MOVED) as u64;
    let calls = u64::from((1 + LARGER_CALLS) * SEEDS) + 1 + 2 * moved;
    let examined = connection.watch(calls, || {
        dispatcher.try_with_closed_input();
        examine(
            &Trial(&linked),
            estimates::samples_of(&settings, simulator.definition.variables.len()),
        )
    });
    let mut table = connection.check_signal().and(examined)?;
    connection::check(&AnyProblem::new(linked), true)?;
    let (title, summary, better) = (problem.title(), problem.summary(), problem.better());
    table.heading.insert(0, format!("{title}: {summary}, {better} is better"));
    connection.deliver(Format::Table.extension(), out, |out| Ok(table.write(Format::Table, out)?))
}

/// Makes the trial calls and returns the report. `samples` is the number of samples in a whole
/// race, from which the report estimates how long a race would take.
fn examine(trial: &Trial, samples: u64) -> Result<PrintedTable, Failure> {
    let (Simulator { definition, link, .. }, began) = (trial.0, Instant::now());
    let start: Vec<f64> = definition.variables().iter().map(|variable| variable.start()).collect();
    let (first, launch) = (trial.draw(&start, 1)?, began.elapsed());
    let others = (2..=SEEDS).map(|seed| Ok(trial.draw(&start, seed)?.value));
    let others = others.collect::<Result<Vec<_>, Failure>>()?;
    let is_repeatable = first.value.is_some() && trial.draw(&start, 1)?.value == first.value;
    let seen: Vec<f64> = others.into_iter().chain([first.value]).flatten().collect();
    let has_ties = (1..seen.len()).any(|index| seen[..index].contains(&seen[index]));
    let values: Moments = seen.into_iter().collect();
    let said =
        link.status().last_failure.map_or_else(String::new, |error| format!("; it said: {error}"));
    if values.count() == 0 {
        let message = format!("every evaluation at the start failed{said}");
        return Err(Failure::Simulator(SimulatorError::new(message)));
    }
    let (usage, noise) = (link.status(), values.sd().unwrap_or(0.0));
    let call = (began.elapsed() - launch).as_secs_f64() / (usage.calls - 1) as f64;
    let seed = match (is_repeatable, definition.common_seeds) {
        _ if noise == 0.0 => {
            "makes no difference: either there is no noise, or the program always uses one seed"
        }
        (true, true) => "honoured",
        (true, false) => "honoured, so `common_seeds: true` may help",
        (false, true) => "not honoured: runs will not repeat, and `common_seeds` does nothing",
        (false, false) => "not honoured: the same seed gave another value, so runs will not repeat",
    };
    let several = if definition.one_shot {
        "one for each start of the program"
    } else {
        trial.means(&start, first.value, &values)?
    };
    let is_close =
        |(again, seen): (f64, f64)| (again - seen).abs() <= 1e-6 * seen.abs() + 1e-9 * noise;
    let evaluate = |batch| trial.ask(&[Call::evaluate(definition, &start, 0, batch)]);
    let batches = match first.batch.map(evaluate).transpose()? {
        None => "none, so past losses are used as they were seen",
        Some(again) if again.value.zip(first.value).is_some_and(is_close) => {
            "can be evaluated again"
        }
        Some(_) => "wrong: evaluating one at its own x gave another value",
    };
    let count = counted(values.count() as usize, "sample");
    let mut heading = vec![
        format!(
            "time     {} for a call of one sample, and {} for the first; a race of {} samples may \
             take {}",
            duration(call),
            duration(launch.as_secs_f64()),
            grouped(samples),
            duration(call * samples as f64)
        ),
        format!("start    {}, the mean of {count}", significant(values.mean(), 5)),
        format!("noise    {}, the standard deviation of one sample", significant(noise, 2)),
        format!("seed     {seed}"),
        format!("samples  {several}"),
        format!("batches  {batches}"),
    ];
    if let Some(line) = usage.loss_line {
        heading.push(format!("loss     the last number printed, as in the line `{line}`"));
    }
    let failed = u64::from(SEEDS) - values.count();
    if failed > 0 {
        heading.push(format!("failed   {failed} of {SEEDS} at the start{said}"));
    }
    // If the seed is honoured, the noise mostly cancels between calls with the same seed, so a much
    // smaller effect can be trusted.
    let (at_start, floor) = if is_repeatable {
        (first.value.unwrap_or(0.0), 0.1 * noise)
    } else {
        (values.mean(), 2.0 * noise)
    };
    let mut notes =
        vec!["effect: the most that half a scale, up or down, changed the value.".to_owned()];
    if start.len() > MOST_MOVED {
        notes.push(format!("Only the first {MOST_MOVED} variables were moved."));
    }
    let groups = vec![trial.scales(&start, at_start, floor, has_ties)?];
    let status = link.status();
    heading.extend(status.advice.map(|advice| format!("kind     {advice}")));
    if let Some(why) = status.last_restart {
        heading.push(format!("restarts {}, which are slow. The last time:", status.restarts));
        heading.extend(why.to_string().lines().map(|line| format!("         {line}")));
    }
    Ok(PrintedTable { heading, notes, groups, ..PrintedTable::default() })
}
