//! The user's theme, view and settings, which stay in force when a dropped file opens.

use zoview_lab::experiment::{Patch, Preset};

use crate::dashboard::state::{Pace, carried_over};
use crate::dashboard::{Action, Background, Dashboard, Overlay, ViewState, offers, refresh, views};
use crate::view_names::View;

/// What the user had chosen in the dashboard that a dropped file replaces.
pub struct CarryOver {
    background: Background,
    /// The view and the speed, unless a lesson's step had set them up.
    view: Option<(ViewState, Pace)>,
    /// The user's settings with the preset that they were for, unless the race was a recording of
    /// a program.
    race: Option<(Preset, Patch)>,
}

impl CarryOver {
    pub fn of(dashboard: &Dashboard) -> Self {
        let (stage, background) = (&dashboard.stage, dashboard.interface.theme.background);
        let session = &stage.session;
        // A lesson's settings are not the user's. In homework they include the student's seed and
        // answers, which must not get into the address of another race.
        if let Some(race_before) = &stage.lessons.race_before {
            return Self { background, view: None, race: Some(race_before.clone()) };
        }
        let race = session.check_live().ok().map(|()| (session.preset.clone(), session.current()));
        Self { background, view: Some((stage.view.clone(), session.pace.clone())), race }
    }

    /// Gives the `dashboard` of a dropped file whatever suits it. A recording keeps its own
    /// settings, and a lesson its own view too.
    pub fn apply(&self, dashboard: &mut Dashboard, is_recording: bool) {
        dashboard.interface.theme.background = self.background;
        if let Some((preset, user)) = &mut dashboard.stage.lessons.race_before {
            // The user's settings come back when the lesson is left.
            if let Some(settings) = self.settings_for(preset, false)
                && preset.experiment(&settings).is_ok()
            {
                *user = settings;
            }
            return;
        }
        if !is_recording {
            self.apply_settings(dashboard);
        }
        self.apply_view(dashboard, is_recording);
    }

    /// Returns the user's settings as far as they suit `preset`.
    fn settings_for(&self, preset: &Preset, may_have_weeks: bool) -> Option<Patch> {
        let (before, user) = self.race.as_ref()?;
        Some(Patch {
            // How many products were wanted of one list says nothing about another.
            products: None,
            season: if may_have_weeks { user.season } else { None },
            ..carried_over(user.clone(), before, preset)
        })
    }

    fn apply_settings(&self, dashboard: &mut Dashboard) {
        let session = &mut dashboard.stage.session;
        let preset = session.preset.clone();
        let may_have_weeks =
            !preset.later.is_empty() || dashboard.interface.overlay == Some(Overlay::Import);
        let Some(user) = self.settings_for(&preset, may_have_weeks) else { return };
        if let Err(error) = session.open(preset, user) {
            let text = format!("Your settings do not suit this file, so it has its own: {error}");
            dashboard.interface.say(text);
        }
    }

    fn apply_view(&self, dashboard: &mut Dashboard, is_recording: bool) {
        let Some((view, pace)) = &self.view else { return };
        let mut view = view.clone();
        view.forget_variables();
        view.cursor = None;
        if is_recording {
            view.keep_lanes(&[]);
        }
        // The list of lessons would show nothing of the file.
        let is_shown = view.current != View::Lessons
            && offers::applies(&dashboard.scene(), Action::Show(view.current));
        if !is_shown {
            views::show(&mut view, View::Race);
        }
        let stage = &mut dashboard.stage;
        if stage.session.check_live().is_err() {
            views::of(view.current).refuse_spending(&mut view);
        }
        if view.focus.is_some_and(|pane| !views::of(view.current).offers_pane(stage, pane)) {
            view.clear_focus();
        }
        let is_paused = stage.session.pace.paused || views::of(view.current).pauses_race();
        stage.view = view;
        stage.session.pace = pace.clone();
        stage.session.pace.paused = is_paused;
        stage.session.pace.rest();
        refresh::reconcile(stage);
    }
}
