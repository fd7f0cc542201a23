//! What each key does.

use super::knobs::Knob;
use super::{App, Overlay, Request};
use crate::error::Error;
use crate::experiment::Preset;
use crate::figure::View;
use crate::method::{Baseline, Param};
use crate::names::{cycle, wrap};
use crate::tui::keys::Action;
use crate::tui::still;
use crate::tui::theme::Background;

impl App {
    pub(super) fn act(&mut self, action: Action) -> Result<Request, Error> {
        let (view, in_lesson) = (self.sight.view, self.lessons.open().is_some());
        match action {
            Action::Tweak(param, by) => self.adjust(Knob::Param(param), by)?,
            Action::FixedCost(by) => self.adjust(Knob::FixedCost, by)?,
            Action::Baseline => self.set_param(Param::Baseline, |now| {
                Ok(if now == Baseline::None.into() { Baseline::Window } else { Baseline::None }
                    .into())
            })?,
            Action::Select(by) | Action::Adjust(by)
                if view == View::Lessons && (!in_lesson || action == Action::Select(by)) =>
            {
                self.lessons.selected = wrap(self.lessons.selected, by, self.lessons.list.len());
            }
            Action::Enter if view == View::Lessons => self.open_step(self.lessons.selected, 0)?,
            Action::Adjust(by) | Action::LessonStep(by) if in_lesson => self.turn_page(by)?,
            Action::Enter if in_lesson => self.turn_page(1)?,
            Action::Select(by) | Action::Adjust(by) if view == View::Step => self.step_by(by),
            Action::Enter if view == View::Step => self.step_by(1),
            Action::Select(by) => self.select(by)?,
            Action::Adjust(by) | Action::Nudge(by) => self.adjust(self.knob, by)?,
            Action::Enter => self.overlay = Some(Overlay::Editor { text: String::new() }),
            Action::Aim(by) => self.aim_at_next(by),

            // From the past, it goes back to the present first.
            Action::Pause if self.sight.cursor.take().is_some() && !self.session.pace.paused => {}
            Action::Pause => self.session.toggle_pause()?,
            Action::Step(by) => self.step_by(by),
            Action::Speed(by) => self.session.change_speed(by),
            Action::Restart => {
                self.clear_error();
                self.session.restart()?;
            }
            Action::NewSeed => {
                let seed = self.session.race.settings().seed.wrapping_add(1);
                self.session.restart_with(|user| user.seed = Some(seed))?;
            }
            Action::Week(by) => self.restart_on_week(by)?,
            Action::ChangeWeek(by) => self.change_week(by)?,
            Action::Picker => {
                self.overlay = Some(Overlay::Picker { selected: self.open_entry().unwrap_or(0) })
            }
            Action::Adaptive => self.toggle_adaptive()?,

            Action::Show(view) => self.show(view),
            Action::Cursor(by) => self.sight.move_cursor(by, &self.session.race),
            Action::Bands | Action::PreviousRun | Action::Regret => self.change_race_view(action),
            Action::Zoom(by) => self.sight.zoom_by(by),
            Action::Focus => self.sight.focus_next(),
            Action::Enlarge => self.sight.toggle_enlarged(),
            Action::Hide => self.toggle_hidden()?,
            Action::CopyLane => self.copy_lane()?,
            Action::RemoveLane => self.remove_lane()?,
            Action::MapVariable { axis, by } => {
                let problem = &self.session.race.experiment().problem;
                self.sight.next_variable(axis, by, problem);
                self.knob = self
                    .sight
                    .variables(problem)
                    .map_or(self.knob, |pair| Knob::Variable(pair[axis]));
            }
            Action::FirstLesson => self.open_step(0, 0)?,
            Action::LessonStep(by) => self.turn_page(by)?,

            Action::Record => self.saver.record(self.session.race.experiment()),
            Action::Export => self.export(),
            Action::Theme => {
                self.theme.background = cycle(Background::ALL, self.theme.background, 1);
                self.say(format!("Colours: {}.", self.theme.background));
            }
            Action::About => self.overlay = Some(Overlay::About),
            Action::Help => self.overlay = Some(Overlay::Help { scroll: 0 }),
            Action::Palette => {
                self.overlay = Some(Overlay::Palette { query: String::new(), selected: 0 })
            }
            Action::Back => self.back()?,
            Action::Redraw => return Ok(Request::Repaint),
            Action::Suspend => return Ok(Request::Suspend),
            Action::Quit => return Ok(Request::Quit),
        }
        Ok(Request::Draw)
    }

    /// An iteration must hold still to be read.
    pub fn show(&mut self, view: View) {
        self.sight.show(view);
        if view == View::Step {
            self.session.skip_to(self.session.race.clock());
        }
    }

    /// These keys lead to the Race view, where their effect can be seen.
    fn change_race_view(&mut self, action: Action) {
        if self.sight.view != View::Race {
            self.sight.show(View::Race);
        }
        match action {
            Action::Bands => self.sight.bands ^= true,
            Action::Regret => self.sight.regret ^= true,
            _ if self.session.ghost.is_none() => {
                let restart = self.keys.spoken(Action::Restart);
                self.say(format!(
                    "There is no earlier run of this instance yet. Press {restart} to restart."
                ))
            }
            _ => self.sight.ghost ^= true,
        }
    }

    /// The open preset's place in the catalog.
    pub fn open_entry(&self) -> Option<usize> {
        let is_open = |preset: &Preset| preset.problem == self.session.preset.problem;
        self.catalog.entries.iter().position(|entry| entry.preset.as_ref().is_ok_and(is_open))
    }

    pub(super) fn open_preset(&mut self, entry: usize) -> Result<(), Error> {
        self.session.switch_to(self.catalog.entries[entry].preset.clone()?)?;
        self.sight.forget_variables();
        Ok(())
    }

    /// In a lesson that is about one knob, up and down move that.
    fn select(&mut self, by: isize) -> Result<(), Error> {
        if let Some(knob) = self.taught() {
            return self.adjust(knob, -by);
        }
        self.knob = cycle(&self.knobs(), self.knob, by);
        match self.knob {
            Knob::Variable(index) => {
                self.sight.choose_variable(0, index, &self.session.race.experiment().problem)
            }
            _ => self.say(self.knob_line()),
        }
        Ok(())
    }

    fn export(&mut self) {
        let Some(pane) = self.sight.focus.or(self.sight.view.panes().first().copied()) else {
            return self.say("This view has no picture. For a lesson, try: zoview lesson NAME --handout FILE.html");
        };
        let figure = still::figure(self, pane);
        self.saver.export(self.session.race.experiment(), self.moment(), pane, figure);
        self.say("Exporting…");
    }

    /// Undoes one thing at a time, the most recent kind first.
    fn back(&mut self) -> Result<(), Error> {
        let (step, sight) = (self.lessons.step(), &mut self.sight);
        let pins = step.map(|step| step.pins).unwrap_or_default();
        match () {
            () if sight.cursor.is_some() && sight.view != View::Step => sight.cursor = None,
            () if sight.view == View::Variance && sight.pins != pins => sight.pins = pins,
            () if sight.view == View::Prices && sight.hand.is_some() && step.is_none() => {
                sight.hand = None
            }
            () if sight.zoom + sight.cloud_zoom > 0 => (sight.zoom, sight.cloud_zoom) = (0, 0),
            () if sight.focus.is_some() && sight.focus != step.and_then(|step| step.pane) => {
                sight.show(sight.view)
            }
            () if step.is_none() => sight.cursor = None,
            () => self.close_lesson()?,
        }
        Ok(())
    }
}
