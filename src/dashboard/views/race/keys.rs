//! The Race view's key bindings, and its hints in the footer.

use zoview_base::error::ensure;

use crate::dashboard::hints::{self, Hint};
use crate::dashboard::keys::{Action, Binding, ViewAction, bind};
use crate::dashboard::offers;
use crate::dashboard::scene::Scene;
use crate::view_names::View;

pub const BANDS: Binding = bind(&[TOGGLE_BANDS.on('v')], "bands over 100 seeds");
pub const RUN_AMONG_BANDS: Binding =
    bind(&[TOGGLE_RUN_AMONG_BANDS.on('V')], "this run among the bands");
pub const PREVIOUS_RUN: Binding = bind(&[TOGGLE_PREVIOUS_RUN.on('g')], "show or hide the last run");
pub const REGRET: Binding = bind(&[TOGGLE_REGRET.on('y')], "the loss, or its gap to the best");

/// Switches between the live run and the bands of many seeds.
pub const TOGGLE_BANDS: &ViewAction = &ViewAction {
    view: View::Race,
    name: "bands",
    check: offers::check_repeatable,
    run: |stage, _| {
        stage.view.race.bands = !stage.view.race.bands;
        Ok(())
    },
};

/// Shows or hides the live run among the bands, and turns the bands on.
const TOGGLE_RUN_AMONG_BANDS: &ViewAction = &ViewAction {
    view: View::Race,
    name: "toggle-live-run",
    check: offers::check_repeatable,
    run: |stage, _| {
        let options = &mut stage.view.race;
        options.run_among_bands = !(options.bands && options.run_among_bands);
        options.bands = true;
        Ok(())
    },
};

/// Shows or hides the previous run. If there is none, it only says so.
const TOGGLE_PREVIOUS_RUN: &ViewAction = &ViewAction {
    view: View::Race,
    name: "toggle-last-run",
    check: |_| Ok(()),
    run: |stage, interface| {
        if stage.session.previous.is_some() {
            stage.view.race.shows_previous = !stage.view.race.shows_previous;
        } else {
            let restart = interface.keys.spoken(Action::Restart);
            interface.say(format!(
                "There is no earlier run of this instance yet. Press {restart} to restart."
            ));
        }
        Ok(())
    },
};

/// Switches the main chart between the objective and its gap to the best known objective.
const TOGGLE_REGRET: &ViewAction = &ViewAction {
    view: View::Race,
    name: "toggle-regret",
    check: |stage| {
        ensure!(
            stage.is_exact(),
            "regret needs the best known obj, which a simulator does not have"
        );
        Ok(())
    },
    run: |stage, _| {
        stage.view.race.regret = !stage.view.race.regret;
        Ok(())
    },
};

/// Returns the keys that the footer names in the Race view.
pub fn hints(scene: &Scene) -> Vec<Hint> {
    if scene.view.cursor.is_some() {
        return hints::rewound();
    }
    if scene.view.shows_all {
        return vec![hints::pause(scene), hints::pick(), hints::adjust(), hints::show_all(scene)];
    }
    let other_problem = if offers::applies(scene, Action::ChangeWeek(1)) {
        hints::pair(Action::Week, "week")
    } else {
        hints::one(Action::Picker, "problem")
    };
    vec![
        hints::pause(scene),
        other_problem,
        hints::one(Action::OfView(TOGGLE_BANDS), "100 seeds"),
        hints::one(Action::StartLesson, "lesson"),
        hints::show_all(scene),
    ]
}
