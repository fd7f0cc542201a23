//! Keeps the mouse from acting on something that is no longer there.
//!
//! The mouse points at the last frame, but several inputs may arrive before the next frame is
//! drawn. An earlier input may then have removed what a later one points at, such as a pane, a lane
//! or a row of a list.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::Dashboard;
use crate::dashboard::screen;
use crate::dashboard::state::{Overlay, Target};

/// What the dashboard remembers of the last frame, besides its mouse targets.
#[derive(Default)]
pub struct LastFrame {
    /// The whole screen.
    area: Rect,
    /// The session's `lineup`, which says what the index of a lane or of a choice referred to.
    lineup: u64,
    /// The open overlay, which says what the index of a row referred to.
    overlay: Option<Overlay>,
    /// Whether the state may have changed since the frame was drawn.
    pub is_outdated: bool,
    /// The target of the latest input, if that was a drag or a turn of the wheel. Those come in
    /// bursts and do not remove their own target, so the target is not looked for again.
    pub in_use: Option<Target>,
}

/// Whether two targets are the same thing. A chart stays the same when its axes change.
fn is_same(first: Target, second: Target) -> bool {
    match (first, second) {
        (Target::Plot(first, _), Target::Plot(second, _)) => first == second,
        _ => first == second,
    }
}

impl Dashboard {
    /// Remembers the frame that has just been drawn in `area`, with its mouse `targets`.
    pub(super) fn remember_frame(&mut self, area: Rect, targets: Vec<(Rect, Target)>) {
        self.interface.targets = targets;
        self.last_frame = LastFrame {
            area,
            lineup: self.stage.session.lineup,
            overlay: self.interface.overlay.clone(),
            ..LastFrame::default()
        };
    }

    /// Returns the topmost target that the last frame had at the cell `at`, with its area.
    pub(super) fn target_at(&self, at: Position) -> Option<(Rect, Target)> {
        self.interface.targets.iter().rfind(|(area, _)| area.contains(at)).copied()
    }

    /// Whether `target`, which an earlier frame had, would be in a frame that was drawn now, and
    /// would mean the same there.
    pub(super) fn still_has(&self, target: Target) -> bool {
        let frame = &self.last_frame;
        let is_among =
            |targets: &[(Rect, Target)]| targets.iter().any(|&(_, other)| is_same(other, target));
        if !frame.is_outdated {
            return is_among(&self.interface.targets);
        }
        let is_renumbered = match target {
            Target::Lane(_) | Target::Choice(_) => frame.lineup != self.stage.session.lineup,
            Target::Item(_) => frame.overlay != self.interface.overlay,
            _ => false,
        };
        if is_renumbered {
            return false;
        }
        if frame.in_use == Some(target) {
            return true;
        }
        let (targets, _) = screen::draw(&self.scene(), &mut Buffer::empty(frame.area));
        is_among(&targets)
    }
}
