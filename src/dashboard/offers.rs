//! Decides which actions apply to the race on screen.
//!
//! The keyboard, the footer, the help, the palette and the tabs all ask here. An action that does
//! not apply is therefore listed nowhere, and pressing its key shows the reason.

use zoview_base::error::{Error, ensure, invalid};
use zoview_engine::method::Param;

use super::keys::{self, Action, Binding, Command};
use super::knob::{Knob, edit, values};
use super::scene::Scene;
use super::state::Stage;
use super::{calls, lesson, views};
use crate::view_names::View;

/// Returns an error that tells the user why `action` does not apply, if it does not.
pub fn check(scene: &Scene, action: Action) -> Result<(), Error> {
    let (problem, session) = (scene.problem(), &scene.session);
    if let Some((_, why)) = scene.interface.lacking.iter().find(|(lacked, _)| *lacked == action) {
        return Err(invalid!("{why}"));
    }
    match action {
        Action::Week(_)
        | Action::ChangeWeek(_)
        | Action::Picker
        | Action::FixedCost(_)
        | Action::RemoveLane
            if session.has_recorded_program() =>
        {
            session.check_live()?
        }
        Action::Tweak(param, _) => check_tweak(scene, param)?,
        Action::Baseline => check_tweak(scene, Param::Baseline)?,
        Action::NewSeed | Action::Adaptive | Action::CopyLane => session.check_live()?,
        Action::Adjust(_) | Action::Enter if turns_pages(scene) => {}
        Action::Adjust(_) | Action::Enter | Action::Nudge(_) => match scene.view.knob {
            Knob::Variable(_) => edit::check_manual_point(scene)?,
            _ => session.check_live()?,
        },
        Action::FixedCost(_) => ensure!(
            scene.is_exact(),
            "a fixed cost is for problems with an exact F, which a simulator does not have"
        ),
        Action::Show(view) => views::of(view).check_available(scene)?,
        Action::OfView(action) => (action.check)(scene)?,
        Action::ChangeWeek(_) => ensure!(
            scene.sources.has_weeks(&session.preset),
            "{} has no other weeks; --season plays a list of presets",
            problem.name()
        ),
        Action::MapVariable { .. } => {
            ensure!(problem.dimension() > 1, "A map needs two {}s.", problem.terms().variable)
        }
        Action::Name | Action::Students | Action::SaveAnswers => {
            ensure!(scene.lessons.open().is_some(), "this is for homework, and none is open");
            ensure!(
                lesson::progress::assignment(scene).is_some(),
                "this lesson has no number or goal, so it keeps answers only if the command is \
                 given --answers FILE"
            )
        }
        Action::Graphics => scene.interface.check_pixels()?,
        _ => {}
    }
    Ok(())
}

/// Returns an error if the keys for `param` can change nothing in the open view.
fn check_tweak(stage: &Stage, param: Param) -> Result<(), Error> {
    let knob = Knob::Param(param);
    if views::open(stage).knob_in_place_of(knob) != knob {
        // The keys move one of the view's sliders, whatever the lanes are.
        return Ok(());
    }
    values::first_reached(stage, param)?;
    stage.session.check_live()
}

/// Whether `action` applies at the moment.
pub fn applies(scene: &Scene, action: Action) -> bool {
    check(scene, action).is_ok()
}

/// Whether at least one of the commands in `binding` applies at the moment.
pub fn any_applies(scene: &Scene, binding: &Binding) -> bool {
    binding.commands.iter().any(|command| applies(scene, command.action))
}

/// Returns the commands that match the palette's `query` and apply at the moment.
pub fn search(scene: &Scene, query: &str) -> Vec<(&'static Command, &'static Binding)> {
    let mut found = keys::search(query);
    found.retain(|(command, _)| applies(scene, command.action));
    found
}

/// Whether the left and right arrow keys and Enter move through a lesson or through the view's
/// content, instead of changing the picked knob.
pub fn turns_pages(stage: &Stage) -> bool {
    stage.lessons.open().is_some() || views::open(stage).turns_pages()
}

/// Returns an error for the user if the race cannot be run again on other seeds, because it is a
/// recording of a program.
pub fn check_repeatable(stage: &Stage) -> Result<(), Error> {
    ensure!(stage.session.check_live().is_ok(), "{}", calls::ONE_RUN);
    Ok(())
}

/// Returns an error for the user if the problem is a simulator, whose F is not known.
pub fn check_known_objective(stage: &Stage) -> Result<(), Error> {
    ensure!(stage.is_exact(), "this needs the exact F, which a simulator does not have");
    Ok(())
}

/// Returns an error for the user if the problem is a simulator, on which a view that compares
/// estimates with the exact F cannot be shown.
pub fn check_exact(scene: &Scene) -> Result<(), Error> {
    if scene.is_exact() {
        return Ok(());
    }
    let [race, aim, copy, baseline] =
        [Action::Show(View::Race), Action::Aim(1), Action::CopyLane, Action::Baseline]
            .map(|action| scene.keys.spoken(action));
    Err(invalid!(
        "This view measures against the exact F, which a simulator does not have. To see what the \
         baseline does here, press {race}, then {aim} and {copy} to copy one-point, and {baseline}."
    ))
}

/// Returns an error for the user if the chosen lane runs a user's own method, whose estimator a
/// view cannot look inside.
pub fn check_built_in(scene: &Scene) -> Result<(), Error> {
    let (lane, aim) = (&scene.chosen().lane, scene.keys.spoken(Action::Aim(1)));
    ensure!(
        lane.method().built_in().is_some(),
        "This view needs a method's insides, and {} is a program that shows only its probes. \
         {aim} aims at another lane, and the Variance view measures its estimates.",
        lane.label()
    );
    Ok(())
}
