//! What the keys do in the Idea view. The view does not show the race, so the keys that would move
//! the race's clock draw estimates instead.

use zoview_base::error::{Error, ensure};
use zoview_base::limits::ESTIMATES;

use super::estimates::{self, Idea};
use crate::dashboard::hints::{self, Hint};
use crate::dashboard::keys::{Action, Keymap};
use crate::dashboard::knob::Knob;
use crate::dashboard::knob::apply::set_manual;
use crate::dashboard::state::Stage;
use crate::dashboard::views::Reply;

/// The number of estimates that the keys for faster and slower add or remove.
const MANY_ESTIMATES: isize = 50;

/// Carries out `action` if the Idea view gives it a meaning of its own.
pub fn act(stage: &mut Stage, keys: &Keymap, action: Action) -> Result<Reply, Error> {
    match action {
        Action::Pause => draw_estimates(stage, keys, 1)?,
        Action::Step(by) => draw_estimates(stage, keys, by)?,
        Action::Speed(by) => draw_estimates(stage, keys, MANY_ESTIMATES * by)?,
        Action::Restart => {
            stage.view.pins.estimates = match stage.lessons.step() {
                Some(step) => step.pins.estimates,
                None => Some(0),
            }
        }
        // This moves c from 0 onto the curve, and from anywhere else back to 0.
        Action::Baseline => {
            let baseline = match Idea::of(stage) {
                Some(idea) if idea.baseline == 0.0 => idea.baseline_on_curve(),
                _ => 0.0,
            };
            set_manual(stage, Knob::ManualBaseline, baseline)?;
        }
        // Other views also pick the variable's knob, but here the picked slider stays picked.
        Action::MapVariable { axis, by } => {
            stage.view.next_variable(axis, by, &stage.session.race.experiment().problem)
        }
        _ => return Ok(Reply::Pass),
    }
    Ok(Reply::Done)
}

/// Returns the footer's hint for the key that draws one more estimate.
pub fn draw_one_hint() -> Hint {
    hints::one(Action::Pause, "draw one")
}

/// Adds `more` estimates to the heaps, or removes estimates if `more` is negative.
fn draw_estimates(stage: &mut Stage, keys: &Keymap, more: isize) -> Result<(), Error> {
    let (count, clear) = (estimates::count(stage), keys.spoken(Action::Restart));
    ensure!(more < 0 || count < ESTIMATES, "the heaps are full; {clear} clears them");
    stage.view.pins.estimates = Some(count.saturating_add_signed(more).min(ESTIMATES));
    Ok(())
}
