//! What each key does.

use super::knobs::Knob;
use super::{App, Overlay, Request};
use crate::error::Error;
use crate::files::lesson::View;
use crate::files::preset::Preset;
use crate::method::Param;
use crate::names::{cycle, wrap};
use crate::tui::keys::Action;
use crate::tui::theme::Background;

impl App {
    pub(super) fn act(&mut self, action: Action) -> Result<Request, Error> {
        let choosing_lesson = self.sight.view == View::Lessons;
        match action {
            Action::Tweak(param, by) => self.adjust(Knob::Param(param), by)?,
            Action::Baseline => self.adjust(Knob::Param(Param::Baseline), 1)?,
            Action::Select(by) | Action::Adjust(by) if choosing_lesson => {
                self.lessons.selected = wrap(self.lessons.selected, by, self.lessons.list.len());
            }
            Action::Enter if choosing_lesson => self.open_step(self.lessons.selected, 0)?,
            Action::Select(by) => {
                self.knob = cycle(&self.knobs(), self.knob, by);
                self.say(self.knob_line());
            }
            Action::Adjust(by) => self.adjust(self.knob, by)?,
            Action::Enter => self.overlay = Some(Overlay::Editor { text: String::new() }),
            Action::Aim(by) => self.aim_at_next(by),

            Action::Pause => self.session.toggle_pause()?,
            Action::Step if self.session.race.has_ended() => {
                self.say("The run has ended. Press r to start it again.")
            }
            Action::Step => self.session.step(self.aim),
            Action::Speed(by) => self.session.change_speed(by),
            Action::Restart => self.session.restart()?,
            Action::NewSeed => {
                let seed = self.session.race.settings().seed.wrapping_add(1);
                self.session.restart_with(|user| user.seed = Some(seed))?;
            }
            Action::Week(by) => self.next_week(by)?,
            Action::Picker => {
                self.overlay = Some(Overlay::Picker { selected: self.open_entry().unwrap_or(0) })
            }
            Action::Adaptive => self.toggle_adaptive()?,

            Action::Show(view) => self.sight.show(view),
            Action::Bands | Action::Ghost | Action::Regret | Action::Cursor(_) => {
                self.change_race_view(action)
            }
            Action::Zoom(by) => self.sight.zoom_by(by),
            Action::Focus => self.sight.focus_next(),
            Action::Enlarge => self.sight.toggle_enlarged(),
            Action::Hide => self.toggle_hidden()?,
            Action::CopyLane => self.copy_lane()?,
            Action::RemoveLane => self.remove_lane()?,
            Action::MapVariable { axis, by } => {
                self.sight.next_variable(axis, by, &self.session.race.experiment().subject)
            }
            Action::LessonStep(by) => self.turn_page(by)?,

            Action::Record => self.saver.record(self.session.race.experiment()),
            Action::Export => {
                self.saver.export(self.session.race.experiment(), self.session.race.clock());
                self.say("Exporting…");
            }
            Action::Theme => {
                self.theme.background = cycle(Background::ALL, self.theme.background, 1);
                self.say(format!("Colours: {}.", self.theme.background));
            }
            Action::About => self.overlay = Some(Overlay::About),
            Action::Help => self.overlay = Some(Overlay::Help { scroll: 0 }),
            Action::Back => self.back()?,
            Action::Redraw => return Ok(Request::Repaint),
            Action::Suspend => return Ok(Request::Suspend),
            Action::Quit => return Ok(Request::Quit),
        }
        Ok(Request::Draw)
    }

    /// These keys lead to the Race view, where their effect can be seen.
    fn change_race_view(&mut self, action: Action) {
        if self.sight.view != View::Race {
            self.sight.show(View::Race);
        }
        match action {
            Action::Bands => self.sight.bands ^= true,
            Action::Regret => self.sight.regret ^= true,
            Action::Cursor(by) => self.sight.move_cursor(by, &self.session.race),
            _ if self.session.ghost.is_empty() => {
                self.say("There is no earlier run of this instance yet. Press r to restart.")
            }
            _ => self.sight.ghost ^= true,
        }
    }

    /// The open preset's place in the catalog.
    pub fn open_entry(&self) -> Option<usize> {
        let is_open = |preset: &Preset| preset.subject == self.session.preset.subject;
        self.catalog.entries.iter().position(|entry| entry.preset.as_ref().is_ok_and(is_open))
    }

    fn next_week(&mut self, by: isize) -> Result<(), Error> {
        let weeks = self.catalog.weeks().count();
        let by_name = self
            .catalog
            .weeks()
            .position(|week| week.subject.name() == self.session.preset.subject.name());
        self.open_preset(
            by_name.map_or(if by > 0 { 0 } else { weeks - 1 }, |week| wrap(week, by, weeks)),
        )
    }

    pub(super) fn open_preset(&mut self, entry: usize) -> Result<(), Error> {
        self.session.switch_to(self.catalog.entries[entry].preset.clone()?)?;
        self.sight.forget_variables();
        Ok(())
    }

    /// Undoes one thing at a time, the most recent kind first.
    fn back(&mut self) -> Result<(), Error> {
        let by_lesson = self.lessons.open().and_then(|(lesson, step)| lesson.steps[step].pane);
        let sight = &mut self.sight;
        match () {
            () if sight.cursor.is_some() => sight.cursor = None,
            () if sight.zoom + sight.cloud_zoom > 0 => (sight.zoom, sight.cloud_zoom) = (0, 0),
            () if sight.focus.is_some() && sight.focus != by_lesson => sight.show(sight.view),
            () => self.close_lesson()?,
        }
        Ok(())
    }
}
