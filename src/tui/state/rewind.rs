//! The moment on screen, which the cursor and the Step view can move into the past.

use super::App;
use crate::experiment::Settings;
use crate::figure::View;
use crate::method::listing::Part;
use crate::race::{Status, Track};
use crate::tui::keys::Action;

impl App {
    /// The sample count that the views show.
    pub fn moment(&self) -> u64 {
        self.sight.cursor.unwrap_or(self.session.race.target())
    }

    /// Where a lane stood at that moment.
    pub fn status<'a>(&'a self, track: &'a Track) -> &'a Status {
        let then = self.analysis.moment.result().filter(|_| self.sight.cursor.is_some());
        then.and_then(|all| all.get(track.index)).unwrap_or(&track.status)
    }

    /// The settings at that moment.
    pub fn settings(&self) -> &Settings {
        self.settings_then.as_ref().unwrap_or(self.session.race.settings())
    }

    /// A cursor at the clock is no cursor.
    pub(super) fn check_cursor(&mut self) {
        let race = &self.session.race;
        self.sight.cursor = self.sight.cursor.filter(|&cursor| cursor < race.clock());
        self.settings_then =
            self.sight.cursor.and_then(|cursor| race.experiment().settings_at(cursor).ok());
    }

    /// One iteration of the chosen lane, or in the Step view one part of one.
    pub(super) fn step_by(&mut self, by: isize) {
        let (moment, trace) = (self.moment(), &self.chosen().trace);
        if self.sight.view == View::Step {
            self.session.skip_to(self.session.race.target());
            self.sight.part_moves += by;
        } else if by < 0 {
            let end = |clock: u64| trace.end_by(clock).map_or(0, |end| end.min(clock));
            self.sight.cursor = Some(end(end(moment).saturating_sub(1)));
            self.session.skip_to(self.session.race.clock());
        } else if self.sight.cursor.is_some() {
            self.sight.cursor = trace.end_after(moment);
        } else if self.session.race.has_ended() {
            let restart = self.keys.spoken(Action::Restart);
            self.say(format!("The run has ended. Press {restart} to start it again."));
        } else {
            self.session.step(self.aim);
        }
    }

    /// Where an iteration begins and ends is known only once it has been laid open, so moves wait.
    pub(super) fn move_parts(&mut self) {
        while self.sight.part_moves != 0 && !self.analysis.step.is_busy() {
            let by = self.sight.part_moves.signum();
            self.sight.part_moves -= by;
            let Some(Some(open)) = self.analysis.step.result() else { continue };
            let (detail, parts) = (&open.detail, open.parts());
            let place = parts.iter().rposition(|&part| part <= self.sight.part).unwrap_or(0);
            let (clock, part) = match (
                place.checked_add_signed(by).and_then(|next| parts.get(next)),
                detail.earlier,
            ) {
                (Some(&part), _) => {
                    self.sight.part = part;
                    continue;
                }
                (None, _) if by > 0 && !detail.is_last => (detail.point.charged, Part::Iterate),
                (None, Some(earlier)) if by < 0 => (earlier, Part::Step),
                (None, _) => continue,
            };
            (self.sight.cursor, self.sight.part) = (Some(clock), part);
            if clock > self.session.race.clock() {
                self.session.skip_to(clock);
            }
            self.check_cursor();
            self.analyse();
        }
    }
}
