//! The Variance view's key bindings, and its hints in the footer.

use zoview_base::error::{Error, ensure, invalid};
use zoview_engine::method::{Assignment, Param, Protocol};
use zoview_lab::experiment::Change;
use zoview_lab::study::variance::ladder::Rung;
use zoview_lab::study::variance::steps;

use super::requests::{self, shows_ladder};
use crate::dashboard::hints::{self, Hint};
use crate::dashboard::keys::{Action, Binding, ViewAction, bind};
use crate::dashboard::knob::apply;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Interface, Stage};
use crate::dashboard::{offers, views};
use crate::view_names::{Pane, View};

pub const CURE: Binding = bind(&[APPLY_CURE.on('P')], "cure that lane's largest part");
pub const LADDER: Binding = bind(&[TOGGLE_LADDER.on('T')], "the ladder of techniques");
pub const RACE_LADDER: Binding = bind(&[TOGGLE_RACE.on('R')], "race the ladder's rows, or stop");

/// Gives the chosen lane the switch that cures the largest part of its variance.
pub const APPLY_CURE: &ViewAction =
    &ViewAction { view: View::Variance, name: "cure", check: check_changeable, run: apply_cure };

/// Shows the ladder, or goes back to the lanes.
pub const TOGGLE_LADDER: &ViewAction = &ViewAction {
    view: View::Variance,
    name: "ladder",
    check: offers::check_known_objective,
    run: |stage, _| {
        if shows_ladder(stage) {
            stage.view.clear_focus();
        } else {
            show_ladder(stage);
        }
        Ok(())
    },
};

/// Races the ladder's rungs in place of the lanes or, if they are racing, brings those lanes back.
pub const TOGGLE_RACE: &ViewAction = &ViewAction {
    view: View::Variance,
    name: "race-ladder",
    check: check_changeable,
    run: toggle_race,
};

fn check_changeable(stage: &Stage) -> Result<(), Error> {
    offers::check_known_objective(stage)?;
    stage.session.check_live()
}

fn show_ladder(stage: &mut Stage) {
    stage.view.clear_focus();
    stage.view.focus = Some(Pane::Ladder);
    stage.view.enlarged = true;
}

fn apply_cure(stage: &mut Stage, interface: &mut Interface) -> Result<(), Error> {
    let chosen = stage.chosen();
    let (index, name) = (chosen.index, chosen.lane.label().to_owned());
    let Some(method) = chosen.lane.method().built_in() else {
        return Err(invalid!("{name} is your own program, so zoview has no switch to set in it"));
    };
    ensure!(
        requests::manual_baseline(stage, chosen).is_none(),
        "this is {name} with a c of yours; {} lets go of it",
        interface.keys.spoken(Action::Back)
    );
    ensure!(!requests::is_at_diverged_lane(stage), "{name} has diverged, so it has no cure here");
    // Only a cure that is on screen is applied, so that the user knows what the key will do. From
    // anywhere else, the key brings that cure on screen.
    if shows_ladder(stage) {
        stage.view.clear_focus();
        return Ok(());
    }
    let Some(cure) = stage.analysis.variance.cure_for(stage) else { return Ok(()) };
    let cure =
        cure.ok_or_else(|| invalid!("no switch cures the largest part of {name} here"))?.clone();
    let change = |&(param, value)| Change::Set {
        lane: Some(index),
        set: Assignment::new(method, param, value),
    };
    let changes: Vec<Change> = cure.changes.iter().map(change).collect();
    let when = apply::tweak(stage, &changes)?;
    // The longer step that the cure allows is for this lane alone. A lesson's step has an aim of
    // its own, and says itself what to do next.
    if stage.lessons.open().is_none() {
        stage.view.aim = Some(index);
        if cure.gain >= 2.0 {
            let step_size = stage.chosen().lane.params.number(Param::StepSize);
            stage.view.variance.cured = step_size.map(|size| (index, size));
        }
    }
    // A message hides the next cure, so there is none if the lane's new name says what has changed.
    if !when.is_empty() || stage.chosen().lane.label() == name {
        let set: Vec<_> =
            cure.changes.iter().map(|(param, value)| format!("{param}={value}")).collect();
        interface.say(format!("Set {} for {name}{when}.", set.join(" ")));
    }
    Ok(())
}

/// Whether the lanes of the race are the rungs of the ladder.
pub fn is_racing_ladder(stage: &Stage) -> bool {
    let labels = stage.race().settings().lanes.iter().map(|lane| lane.label());
    labels.eq(Rung::LANES.iter().map(|rung| rung.name()))
}

fn toggle_race(stage: &mut Stage, interface: &mut Interface) -> Result<(), Error> {
    let key = interface.keys.spoken(Action::OfView(TOGGLE_RACE));
    if is_racing_ladder(stage) {
        // A race of the ladder that came from a link or a recording has no earlier lanes.
        let before = stage.view.variance.before_ladder.take();
        let which = if before.is_some() { "Your earlier" } else { "The usual" };
        let before = before.unwrap_or_default();
        stage.session.restart_with(|user| {
            (user.methods, user.lanes) = (before.methods, before.lanes);
            user.protocol = before.protocol;
        })?;
        show_race(stage, false);
        interface.say(format!("{which} lanes are racing."));
        return Ok(());
    }
    show_ladder(stage);
    stage.view.variance.awaits_race = true;
    interface.say(format!(
        "Each row races with the step β₀ that suits it best. {key} brings your lanes back."
    ));
    Ok(())
}

/// Starts the race of the ladder if the user has asked for it and its steps have been found.
/// Returns whether it did.
pub fn start_awaited_race(stage: &mut Stage) -> bool {
    stage.view.variance.awaits_race &= shows_ladder(stage);
    if !stage.view.variance.awaits_race {
        return false;
    }
    let Some(found) = stage.analysis.variance.steps_for(stage) else { return false };
    let lane = |(&rung, &step)| steps::lane(rung, step, stage.race().settings());
    let lanes: Vec<_> = Rung::LANES.iter().zip(found).map(lane).collect();
    let before = stage.session.current();
    stage.view.variance.awaits_race = false;
    let started = stage.session.restart_with(|user| {
        (user.methods, user.lanes) = (None, lanes);
        // The published protocol would charge a mirrored pair for only half of its samples.
        user.protocol = Some(Protocol::EqualCost);
    });
    if started.is_ok() {
        stage.view.variance.before_ladder = Some(before);
        show_race(stage, true);
    }
    started.is_ok()
}

/// Plays a race with new lanes in the Race view, with the main chart showing regret or the loss.
fn show_race(stage: &mut Stage, shows_regret: bool) {
    views::show(&mut stage.view, View::Race);
    stage.view.keep_lanes(&[]);
    stage.view.cursor = None;
    stage.view.race.regret = shows_regret;
    stage.session.previous = None;
    stage.session.lineup += 1;
    stage.session.pace.paused = false;
}

/// Returns the keys that the footer names in the Variance view.
pub fn hints(scene: &Scene) -> Vec<Hint> {
    if scene.view.cursor.is_some() {
        return hints::rewound();
    }
    let mut all = vec![hints::pause(scene), hints::pick_next(), hints::adjust()];
    if shows_ladder(scene) {
        let race = if is_racing_ladder(scene) { "end race" } else { "race" };
        all.push(hints::one(Action::OfView(TOGGLE_RACE), race));
        all.push(hints::one(Action::OfView(TOGGLE_LADDER), "lanes"));
    } else {
        all.extend([hints::one(Action::OfView(TOGGLE_LADDER), "ladder"), hints::show_all(scene)]);
    }
    all
}
