//! The Race view's key bindings, and its hints in the footer.

use zoview_base::error::{Error, ensure};

use crate::dashboard::hints::{self, Hint};
use crate::dashboard::keys::{Action, Binding, bind, on};
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Interface, Stage};
use crate::dashboard::{offers, views};
use crate::view_names::View;

/// An action that switches one of the Race view's options. Its key works in every view, and opens
/// the Race view so that the effect can be seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RaceAction {
    Bands,
    RunAmongBands,
    PreviousRun,
    Regret,
}

pub const BANDS: Binding =
    bind(&[on('v', Action::Race(RaceAction::Bands), "bands")], "bands over 100 seeds");
pub const RUN_AMONG_BANDS: Binding = bind(
    &[on('V', Action::Race(RaceAction::RunAmongBands), "toggle-live-run")],
    "this run among the bands",
);
pub const PREVIOUS_RUN: Binding = bind(
    &[on('g', Action::Race(RaceAction::PreviousRun), "toggle-last-run")],
    "show or hide the last run",
);
pub const REGRET: Binding = bind(
    &[on('y', Action::Race(RaceAction::Regret), "toggle-regret")],
    "the loss, or its gap to the best",
);

impl RaceAction {
    /// Returns an error that tells the user why the action does not apply, if it does not.
    pub fn check(self, stage: &Stage) -> Result<(), Error> {
        match self {
            Self::Bands | Self::RunAmongBands => offers::check_repeatable(stage)?,
            Self::Regret => ensure!(
                stage.is_exact(),
                "regret needs the best known obj, which a simulator does not have"
            ),
            Self::PreviousRun => {}
        }
        Ok(())
    }

    /// Opens the Race view if another view is open, and switches the option.
    pub fn run(self, stage: &mut Stage, interface: &mut Interface) {
        if stage.view.current != View::Race {
            views::show(&mut stage.view, View::Race);
        }
        let options = &mut stage.view.race;
        match self {
            Self::Bands => options.bands = !options.bands,
            Self::RunAmongBands => {
                options.run_among_bands = !(options.bands && options.run_among_bands);
                options.bands = true;
            }
            Self::Regret => options.regret = !options.regret,
            Self::PreviousRun if stage.session.previous.is_none() => {
                let restart = interface.keys.spoken(Action::Restart);
                interface.say(format!(
                    "There is no earlier run of this instance yet. Press {restart} to restart."
                ));
            }
            Self::PreviousRun => options.shows_previous = !options.shows_previous,
        }
    }
}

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
        hints::one(Action::Race(RaceAction::Bands), "100 seeds"),
        hints::one(Action::StartLesson, "lesson"),
        hints::show_all(scene),
    ]
}
