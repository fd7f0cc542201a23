//! Checks, before a run resumes from a journal, that the simulator still gives the journal's
//! answers.

use std::path::Path;
use std::sync::Arc;

use zoview_base::error::invalid;
use zoview_lab::problems::simulator::{Call, Dispatcher};
use zoview_work::cancel::Cancel;

use super::failure::Failure;
use super::output::notify;

/// How many times the simulator must give the same new answer before it counts as changed. One with
/// few possible values, such as a count, could repeat an answer by chance while ignoring its seed.
const REPEATS: usize = 4;
/// The relative difference up to which two answers count as equal. A sum that is computed on
/// several threads varies by about this much from run to run.
const ROUNDING: f64 = 1e-9;

/// Repeats `call`, for which the journal records the value `then`. Fails if the simulator
/// consistently gives another value. If its values vary, it ignores its seed, and only a notice is
/// printed.
pub fn check(
    dispatcher: &Arc<Dispatcher>,
    call: &Call,
    then: f64,
    journal: &Path,
) -> Result<(), Failure> {
    let is_same =
        |a: f64, b: f64| (a.is_nan() && b.is_nan()) || (a - b).abs() <= ROUNDING * a.abs();
    let mut now = None;
    for _ in 0..REPEATS {
        let asked = dispatcher.ask(call, &Cancel::default()).map_err(Failure::Simulator)?;
        let Some((reply, _)) = asked else { return Ok(()) };
        let again = reply.value.unwrap_or(f64::NAN);
        if !is_same(*now.get_or_insert(again), again) {
            notify([
                "the simulator does not honour its seed, so a change to it would go unnoticed",
            ]);
            return Ok(());
        } else if is_same(then, again) {
            return Ok(());
        }
    }
    let now = now.filter(|now| !now.is_nan()).map_or("a failure".to_owned(), |now| now.to_string());
    let error = invalid!(
        "the simulator has changed: a call that gave {then} now gives {now}. Name a new journal to \
         start again, or put the program back as it was, or add --trust-journal to mix the two"
    );
    Err(error.within(journal.display()).into())
}
