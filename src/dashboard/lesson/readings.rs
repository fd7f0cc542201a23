//! Looks up readings, which are the numbers that a lesson quotes from the screen, such as `{gap}`.
//!
//! The readings of the run itself are here. Each view supplies the readings that come from its own
//! measurements.

use zoview_lab::problems::Constant;
use zoview_text::{UNKNOWN, score};

use super::quoted::Quoted;
use crate::dashboard::knob::{taught, values};
use crate::dashboard::state::Stage;
use crate::dashboard::views;
use crate::files::lesson::Step;
use crate::files::lesson::reading::{Condition, Operand, Reading, fill};
use crate::race::Track;

/// Returns a step's text, followed by the first of its cases whose condition holds, with the
/// readings filled in.
pub fn text_of(stage: &Stage, step: &Step) -> String {
    let is_true = |condition| holds(stage, condition) == Some(true);
    let case = step.cases.iter().find(|case| case.when.is_none_or(is_true));
    filled(stage, &format!("{} {}", step.text, case.map_or("", |case| &case.text)))
}

/// Returns `text` with each reading replaced by its value, or by a dash if it has no value yet.
pub fn filled(stage: &Stage, text: &str) -> String {
    let written = |reading, lane| Ok(operand_text(stage, Operand::Reading(reading, lane)));
    fill(text.trim_end(), written).unwrap_or_else(|_| text.to_owned())
}

/// Returns whether `condition` holds, or None if one of its readings has no value yet.
pub fn holds(stage: &Stage, condition: Condition) -> Option<bool> {
    condition.holds(|operand| operand_value(stage, operand))
}

/// Returns the value of a literal number or a reading, or None if the reading has no value yet.
pub fn operand_value(stage: &Stage, operand: Operand) -> Option<f64> {
    quote(stage, operand).map(|quoted| quoted.value)
}

/// Returns a literal number or a reading as the screen writes it, or a dash if the reading has no
/// value yet.
pub fn operand_text(stage: &Stage, operand: Operand) -> String {
    quote(stage, operand).map_or_else(|| UNKNOWN.to_owned(), |quoted| quoted.text)
}

fn quote(stage: &Stage, operand: Operand) -> Option<Quoted> {
    let (reading, lane) = match operand {
        Operand::Number(value) => return Some(Quoted { value, text: value.to_string() }),
        Operand::Reading(reading, lane) => (reading, lane),
    };
    let track = stage.race().tracks().get(lane)?;
    // Several views have a reading such as `c`, so the open view is asked first. The others may
    // still have results from before the student left the step's view.
    let mut in_order = std::iter::once(views::open(stage)).chain(views::all());
    in_order
        .find_map(|view| view.reading(stage, reading, track))
        .or_else(|| of_run(stage, reading, track))
}

/// Returns the value of a reading that needs no view's measurements, for the lane `track`. Returns
/// None for any other reading, and for a reading that has no value at the moment.
fn of_run(stage: &Stage, reading: Reading, track: &Track) -> Option<Quoted> {
    let (outcome, best) = (&stage.status(track).outcome, stage.best());
    Some(match reading {
        Reading::Objective => Quoted::new(outcome.objective?, score),
        Reading::Regret => Quoted::new(outcome.objective? - best?.objective, score),
        Reading::Drawn => Quoted::count(outcome.samples),
        Reading::Iterations => Quoted::count(outcome.iterations),
        Reading::Profit => Quoted::profit(stage, &outcome.x)?,
        Reading::Start => Quoted::new(track.start?, score),
        Reading::Best => Quoted::new(best?.objective, score),
        Reading::BestProfit => Quoted::profit(stage, &best?.x)?,
        Reading::FixedCost => Quoted::four_digits(stage.settings().model[Constant::FixedCost]),
        Reading::Knob => {
            let knob = taught::active(stage)?;
            let value = values::exact(stage, knob)?.number().unwrap_or(f64::NAN);
            Quoted { value, text: values::text(stage, knob) }
        }
        _ => return None,
    })
}
