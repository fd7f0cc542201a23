//! Adding lanes to the race and removing them. A lane is one method with its parameters.

use zoview_base::error::{Error, ensure};
use zoview_engine::method::Method;
use zoview_lab::experiment::Origin;

use super::stage::Stage;

/// Adds a copy of the chosen lane and aims at the copy. Returns the message for the user.
pub fn copy(stage: &mut Stage) -> Result<String, Error> {
    let original = stage.chosen();
    let (index, label) = (original.index, original.lane.label().to_owned());
    change(stage, |_| true, Some(Origin::Old(index)))?;
    stage.view.aim = Some(stage.race().tracks().len() - 1);
    Ok(format!("Copied {label}. The two share their draws, and tweaks now change the copy alone."))
}

/// Removes the lane at `index`, and returns the message for the user. Fails if that lane is the
/// only one in the race.
pub fn remove(stage: &mut Stage, index: usize) -> Result<String, Error> {
    let tracks = stage.race().tracks();
    let label = tracks[index].lane.label().to_owned();
    ensure!(tracks.len() > 1, "{label} is the only lane in this race");
    change(stage, |lane| lane != index, None)?;
    Ok(format!("Removed {label}."))
}

/// Removes every lane of the adaptive method or, if there is none, adds one. Returns a message
/// for the user when a lane was added.
pub fn toggle_adaptive(stage: &mut Stage) -> Result<Option<&'static str>, Error> {
    let lanes = &stage.race().settings().lanes;
    let is_adaptive: Vec<bool> =
        lanes.iter().map(|lane| lane.method() == Method::Adaptive).collect();
    ensure!(is_adaptive.contains(&false), "adaptive is the only method in this race");
    if is_adaptive.contains(&true) {
        change(stage, |lane| !is_adaptive[lane], None)?;
        return Ok(None);
    }
    change(stage, |_| true, Some(Origin::New(Method::Adaptive)))?;
    Ok(Some("Added adaptive, which is not from the paper."))
}

/// Keeps the lanes whose index satisfies `stays`, and puts any `added` lane after them.
fn change(
    stage: &mut Stage,
    stays: impl Fn(usize) -> bool,
    added: Option<Origin>,
) -> Result<(), Error> {
    let kept: Vec<usize> = (0..stage.race().tracks().len()).filter(|&lane| stays(lane)).collect();
    let origins: Vec<Origin> = kept.iter().copied().map(Origin::Old).chain(added).collect();
    stage.session.set_lanes(&origins)?;
    stage.view.keep_lanes(&kept);
    Ok(())
}
