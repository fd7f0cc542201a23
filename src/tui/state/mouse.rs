//! What the mouse does to the targets of the last frame.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::knobs::Knob;
use super::{App, Overlay, Request};
use crate::error::Error;
use crate::figure::axis::Ends;
use crate::figure::{Handle, Pane, View};
use crate::method::listing::Part;
use crate::tui::keys::Action;

/// What the mouse can point at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Tab(View),
    Pane(Pane),
    Title(Pane),
    /// A plotting area or a slider, with its two axes.
    Plot(Handle, [Ends; 2]),
    Lane(usize),
    Knob(Knob),
    Variable(usize),
    Part(Part),
    Lesson(usize),
    Choice(usize),
    /// A row of the picker or the palette.
    Item(usize),
    /// The help, with how far it can scroll.
    Scroll(usize),
}

impl App {
    pub(super) fn point(&mut self, mouse: MouseEvent) -> Result<Request, Error> {
        let at = Position::new(mouse.column, mouse.row);
        let hit = self.targets.iter().rfind(|(area, _)| area.contains(at)).copied();
        let (click, wheel) = match (mouse.kind, self.held) {
            (MouseEventKind::Down(button), _) => (Some(button), 0),
            // What was pressed stays held, wherever the mouse then strays.
            (MouseEventKind::Drag(MouseButton::Left), Some((area, target))) => {
                return self.click(MouseButton::Left, area, at, target).map(|()| Request::Draw);
            }
            (MouseEventKind::ScrollUp, _) => (None, 1),
            (MouseEventKind::ScrollDown, _) => (None, -1),
            _ => return Ok(Request::Nothing),
        };
        (self.message, self.is_new, self.held) = (None, false, None);
        match (&mut self.overlay, click, hit) {
            (Some(_), None, _) => return self.in_overlay(Some(Action::Select(-wheel))),
            (
                Some(Overlay::Picker { selected } | Overlay::Palette { selected, .. }),
                Some(_),
                Some((_, Target::Item(item))),
            ) => {
                *selected = item;
                return self.in_overlay(Some(Action::Enter));
            }
            (Some(_), Some(_), _) => self.overlay = None,
            (None, Some(button), Some((area, target))) => self.click(button, area, at, target)?,
            (None, None, Some((_, target))) => self.scroll(target, wheel)?,
            (None, _, None) => {}
        }
        Ok(Request::Draw)
    }

    fn click(
        &mut self,
        button: MouseButton,
        area: Rect,
        at: Position,
        target: Target,
    ) -> Result<(), Error> {
        let is_left = button == MouseButton::Left;
        match target {
            Target::Tab(view) => self.show(view),
            Target::Pane(pane) => self.sight.focus = Some(pane),
            Target::Title(pane) => {
                self.sight.focus = Some(pane);
                self.sight.toggle_enlarged();
            }
            Target::Plot(handle, [x, y]) if is_left => {
                let share = |offset: u16, length: u16| {
                    ((f64::from(offset) + 0.5) / f64::from(length)).min(1.0)
                };
                let (across, down) = (
                    share(at.x.saturating_sub(area.x), area.width),
                    share(at.y.saturating_sub(area.y), area.height),
                );
                self.drag(handle, (x.value(across), y.value(1.0 - down)))?;
                self.held = Some((area, target));
                let pane = |&(around, target): &(Rect, Target)| match target {
                    Target::Pane(pane) if around.contains(area.as_position()) => Some(pane),
                    _ => None,
                };
                self.sight.focus = self.targets.iter().find_map(pane).or(self.sight.focus);
            }
            Target::Plot(Handle::Cursor, _) => self.sight.cursor = None,
            Target::Plot(Handle::Baseline, _) => self.sight.pins.baseline = None,
            Target::Plot(Handle::Smoothing, _) => self.sight.pins.smoothing = None,
            Target::Plot(Handle::Samples, _) => self.sight.pins.samples = None,
            Target::Plot(Handle::Variables(..), _) => self.sight.hand = None,
            Target::Lane(lane) if is_left => {
                self.aim = Some(lane).filter(|_| self.aim != Some(lane))
            }
            Target::Lane(lane) => self.sight.toggle(lane),
            Target::Knob(knob) if knob == self.knob => {
                self.overlay = Some(Overlay::Editor { text: String::new() })
            }
            Target::Knob(knob) => self.knob = knob,
            Target::Variable(variable) => {
                self.sight.choose_variable(
                    usize::from(!is_left),
                    variable,
                    &self.session.race.experiment().problem,
                );
                self.knob = Knob::Variable(variable);
            }
            Target::Part(part) => self.sight.part = part,
            Target::Lesson(index) => self.open_step(index, 0)?,
            Target::Choice(choice) => self.reveal(Some(choice)),
            Target::Item(_) | Target::Scroll(_) => {}
        }
        Ok(())
    }

    fn scroll(&mut self, target: Target, by: isize) -> Result<(), Error> {
        let action = match target {
            Target::Knob(knob) => return self.adjust(knob, by),
            Target::Plot(Handle::Cursor, _) | Target::Pane(Pane::Clouds) => Action::Zoom(by),
            Target::Variable(_) => Action::MapVariable { axis: self.sight.last_axis, by: -by },
            Target::Lesson(_) => Action::Select(-by),
            _ => return Ok(()),
        };
        self.act(action).map(drop)
    }
}
