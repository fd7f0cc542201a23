//! Reorders a preset's weeks so that another week comes first, and recognises such an order.

use zoview_lab::experiment::{Patch, Preset, Week};
use zoview_lab::problems::ModelConstants;

/// Splits the settings of `preset` into those of its first week alone and those of the whole run.
fn split_settings(preset: &Preset) -> (Patch, Patch) {
    let (problem, model) = (preset.problem.clone(), ModelConstants::default());
    let weekly_constants = Week { problem, buyers: 1, model }.spelled_out().model;
    let Patch { products, buyers, model, .. } = preset.settings.clone();
    let (of_week, of_run) =
        model.into_iter().partition(|(constant, _)| weekly_constants.contains_key(constant));
    (
        Patch { products, buyers, model: of_week, ..Patch::default() },
        Patch { products: None, buyers: None, model: of_run, ..preset.settings.clone() },
    )
}

/// Returns `preset` with its weeks in cyclic order from the week at index `first`, which must
/// exist. Each week keeps its own settings, and those of the whole run move to the new first week.
pub fn starting_with(preset: &Preset, first: usize) -> Preset {
    let mut weeks = preset.weeks();
    for week in &mut weeks {
        (week.settings, _) = split_settings(week);
    }
    weeks.rotate_left(first);
    let (_, of_run) = split_settings(preset);
    let Preset { problem, settings, .. } = weeks.remove(0);
    Preset { problem, settings: settings.over(&of_run), later: weeks }
}

/// Returns the index of the week of `original` that `preset` starts with. Returns None if `preset`
/// is not `original` in some cyclic order.
pub fn first_week_in(original: &Preset, preset: &Preset) -> Option<usize> {
    if original == preset {
        return Some(0);
    }
    let weeks = [original].into_iter().chain(&original.later);
    weeks.enumerate().position(|(index, week)| {
        week.problem == preset.problem && starting_with(original, index) == *preset
    })
}
