//! What the mouse does to the targets of the last frame.

use ratatui::layout::{Position, Rect};

use super::Dashboard;
use crate::dashboard::host::{Button, Mouse};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::Knob;
use crate::dashboard::state::{Entry, Overlay, Target};
use crate::error::Error;
use crate::figure::{Handle, Pane};
use crate::text::round_to;

impl Dashboard {
    pub(super) fn takes_mouse(&self, mouse: Mouse) -> bool {
        self.interface.overlay != Some(Overlay::Import)
            && (mouse != Mouse::Drag || self.interface.held.is_some())
    }

    pub(super) fn point(&mut self, mouse: Mouse, at: Position) -> Result<(), Error> {
        let hit = self.interface.targets.iter().rfind(|(area, _)| area.contains(at)).copied();
        let (click, wheel) = match mouse {
            Mouse::Press(button) => (Some(button), 0),
            Mouse::Wheel(by) => (None, by),
            // What was pressed stays held, wherever the mouse then strays.
            Mouse::Drag => {
                let Some((area, target)) = self.interface.held else { return Ok(()) };
                return self.click(Button::Main, area, at, target);
            }
        };
        (self.interface.message, self.interface.is_new, self.interface.held) = (None, false, None);
        match (&mut self.interface.overlay, click, hit) {
            (Some(_), None, _) => self.in_overlay(Some(Action::Select(-wheel)))?,
            (
                Some(Overlay::Picker { selected } | Overlay::Palette { selected, .. }),
                Some(_),
                Some((_, Target::Item(item))),
            ) => {
                *selected = item;
                self.in_overlay(Some(Action::Enter))?;
            }
            (Some(_), Some(_), _) => self.interface.overlay = None,
            (None, Some(button), Some((area, target))) => self.click(button, area, at, target)?,
            (None, None, Some((_, target))) => self.scroll(target, wheel)?,
            (None, _, None) => {}
        }
        Ok(())
    }

    fn click(
        &mut self,
        button: Button,
        area: Rect,
        at: Position,
        target: Target,
    ) -> Result<(), Error> {
        let is_main = button == Button::Main;
        let usual = self.lessons.step().map(|step| step.pins).unwrap_or_default();
        match target {
            Target::Tab(view) => self.act(Action::Show(view))?,
            Target::Pane(pane) => self.view.focus = Some(pane),
            Target::Title(pane) => {
                self.view.focus = Some(pane);
                self.view.toggle_enlarged();
            }
            Target::Plot(handle, [x, y]) if is_main => {
                let share = |offset: u16, length: u16| {
                    ((f64::from(offset) + 0.5) / f64::from(length)).min(1.0)
                };
                let across = share(at.x.saturating_sub(area.x), area.width);
                let down = share(at.y.saturating_sub(area.y), area.height);
                self.drag(handle, (x.value(across), y.value(1.0 - down)))?;
                self.interface.held = Some((area, target));
                let pane = |&(around, target): &(Rect, Target)| match target {
                    Target::Pane(pane) if around.contains(area.as_position()) => Some(pane),
                    _ => None,
                };
                self.view.focus = self.interface.targets.iter().find_map(pane).or(self.view.focus);
            }
            Target::Plot(Handle::Cursor, _) => self.view.cursor = None,
            Target::Plot(Handle::Baseline | Handle::Level, _) => {
                self.view.pins.baseline = usual.baseline
            }
            Target::Plot(Handle::Smoothing, _) => self.view.pins.smoothing = usual.smoothing,
            Target::Plot(Handle::Samples, _) => self.view.pins.samples = usual.samples,
            Target::Plot(Handle::FixedCost, _) => self.view.pins.fixed_cost = usual.fixed_cost,
            Target::Plot(Handle::Variables(..), _) => self.view.manual_x = None,
            Target::Lane(lane) if is_main && self.view.aim == Some(lane) => self.view.aim = None,
            Target::Lane(lane) if is_main => self.view.aim = Some(lane),
            Target::Lane(lane) => self.view.toggle(lane),
            Target::Knob(knob) if knob == self.view.knob => self.interface.ask_for(Entry::Knob),
            Target::Knob(knob) => self.view.knob = knob,
            Target::Variable(variable) => {
                let problem = &self.session.race.experiment().problem;
                self.view.choose_variable(usize::from(!is_main), variable, problem);
                self.view.knob = Knob::Variable(variable);
            }
            Target::Part(part) => self.view.part = part,
            Target::Lesson(index) => self.open_step(index, 0)?,
            Target::Choice(choice) => self.choose(choice),
            Target::Item(_) => {}
        }
        Ok(())
    }

    /// Follows the mouse to `(x, y)` on a chart or a slider.
    fn drag(&mut self, handle: Handle, (x, y): (f64, f64)) -> Result<(), Error> {
        let scale = self.scene().problem().display_scale();
        let baseline = self.scene().dragged_baseline(if handle == Handle::Level { y } else { x });
        let mut set = |knob, value| self.edit(knob, self.scene().set_manual(knob, value)?);
        match handle {
            Handle::Cursor => self.view.cursor = Some(x.round() as u64),
            Handle::Baseline | Handle::Level => set(Knob::ManualBaseline, baseline)?,
            Handle::FixedCost => set(Knob::ManualCost, round_to(x, 2))?,
            Handle::Smoothing => set(Knob::ManualSmoothing, round_to(x, 2))?,
            Handle::Samples => {
                set(Knob::ManualSamples, (2.0 * round_to(x / 2.0, 1).round()).clamp(2.0, 1000.0))?
            }
            Handle::Variables(across, up) => {
                up.map_or(Ok(()), |up| set(Knob::Variable(up), y / scale))?;
                set(Knob::Variable(across), x / scale)?;
            }
        }
        Ok(())
    }

    fn scroll(&mut self, target: Target, by: isize) -> Result<(), Error> {
        let action = match target {
            Target::Knob(knob) => return self.nudge(knob, by),
            Target::Plot(Handle::Cursor, _) | Target::Pane(Pane::Clouds) => Action::Zoom(by),
            Target::Variable(_) => Action::MapVariable { axis: self.view.last_axis, by: -by },
            Target::Lesson(_) => Action::Select(-by),
            _ => return Ok(()),
        };
        self.act(action)
    }
}
