//! Makes a change to a knob: in the run, in a new run, or in what the view measures.

use zoview_base::error::{Error, ensure};
use zoview_lab::experiment::Change;
use zoview_text::grouped;

use super::edit::{self, Edit};
use super::{Knob, show, taught, values};
use crate::dashboard::state::Stage;

/// Picks `knob` and makes the `edit`, kept within any range that the open lesson sets. Returns a
/// message that tells the user what changed, or None if the screen shows that by itself.
pub fn apply(stage: &mut Stage, knob: Knob, edit: Edit) -> Result<Option<String>, Error> {
    let (symbol, effect) = knob.about();
    let is_taught = taught::all(stage).contains(&knob);
    stage.view.knob = knob;
    let mut message = None;
    match edit::within_range(stage, knob, edit)? {
        Edit::Tweak { from, to, .. } if from == to && is_taught => {}
        Edit::Tweak { changes, from, to, whom } => {
            ensure!(to != from, "{symbol} stays at {}", show(from));
            let when = tweak(stage, &changes)?;
            message = Some(format!("{symbol} {} → {}{whom}{when}. {effect}", show(from), show(to)));
        }
        Edit::Restart(run) => {
            let (preset, user) = *run;
            if is_from_start(stage) {
                stage.session.rerun(preset, user)?;
            } else {
                stage.session.open(preset, user)?;
            }
            stage.view.keep_in_range(&stage.session.race);
            message = Some(format!("Restarted with {symbol} {}.", values::text(stage, knob)));
        }
        Edit::Pin(pins) => stage.view.pins = pins,
        Edit::MoveTo(x) => stage.view.prices.manual_x = Some(x),
        Edit::Nothing => {}
    }
    // The previous run would be drawn as one more band, which the step's text does not mention.
    if stage.lessons.open().is_some_and(|(lesson, _)| lesson.keeps_text_true()) {
        stage.session.previous = None;
    }
    // A lesson shows the value of its own knob, and a message would make its chart jump.
    Ok(if is_taught { None } else { message })
}

/// Sets a slider, or one variable of the point set by hand, to `value`, and picks that knob.
pub fn set_manual(stage: &mut Stage, knob: Knob, value: f64) -> Result<(), Error> {
    let edit = edit::manual(stage, knob, value)?;
    apply(stage, knob, edit)?;
    Ok(())
}

/// Whether a change to the run applies from its first sample. A lesson's text describes whole runs,
/// and so does the result of a finished race. Neither may depend on when a key was pressed.
fn is_from_start(stage: &Stage) -> bool {
    let is_finished = stage.view.cursor.is_none() && stage.race().has_ended();
    stage.lessons.open().is_some() || is_finished
}

/// Makes `changes` to the run: from its start in a lesson or after its end, else from the cursor if
/// the user has rewound, else from now on. Returns the words that say which, for the message.
pub fn tweak(stage: &mut Stage, changes: &[Change]) -> Result<String, Error> {
    let when = if is_from_start(stage) {
        stage.session.tweak_from_start(changes)?;
        ", from the start".to_owned()
    } else if let Some(at) = stage.view.cursor {
        stage.session.branch(at, changes)?;
        format!(", branching at {}", grouped(at))
    } else {
        stage.session.tweak_now(changes)?;
        String::new()
    };
    stage.view.cursor = None;
    Ok(when)
}
