//! Moving the moment on screen by one iteration, or by one part of one.

use super::analysis::Analysis;
use super::session::Session;
use super::view::ViewState;
use crate::figure::View;
use crate::method::listing::Part;

impl ViewState {
    /// One iteration of the chosen lane, or in the Step view one part of one. False at the end of the run.
    pub fn step_by(&mut self, by: isize, session: &mut Session) -> bool {
        let (moment, trace) = (self.moment(&session.race), &self.chosen(&session.race).trace);
        if self.current == View::Step {
            session.skip_to(session.race.target());
            self.part_moves += by;
        } else if by < 0 {
            let end = |clock: u64| trace.end_by(clock).map_or(0, |end| end.min(clock));
            self.cursor = Some(end(end(moment).saturating_sub(1)));
            session.skip_to(session.race.clock());
        } else if self.cursor.is_some() {
            self.cursor = trace.end_after(moment);
        } else if session.race.has_ended() {
            return false;
        } else {
            session.step(self.aim);
        }
        true
    }

    /// Makes the moves that are waiting, and says whether one has led to another iteration. They
    /// wait because an iteration's parts are known only once it has been laid open.
    pub fn move_parts(&mut self, analysis: &Analysis, session: &mut Session) -> bool {
        while self.part_moves != 0 && !analysis.step.is_busy() {
            let by = self.part_moves.signum();
            self.part_moves -= by;
            let Some(Some(open)) = analysis.step.result() else { continue };
            let (detail, parts) = (&open.detail, open.parts());
            let place = parts.iter().rposition(|&part| part <= self.part).unwrap_or(0);
            if let Some(&part) = place.checked_add_signed(by).and_then(|next| parts.get(next)) {
                self.part = part;
                continue;
            }
            let (clock, part) = match detail.earlier {
                _ if by > 0 && !detail.is_last => (detail.point.charged, Part::Iterate),
                Some(earlier) if by < 0 => (earlier, Part::Step),
                _ => continue,
            };
            (self.cursor, self.part) = (Some(clock), part);
            if clock > session.race.clock() {
                session.skip_to(clock);
            }
            return true;
        }
        false
    }
}
