//! Handles the mouse, using the targets that were recorded while the last frame was drawn.

use ratatui::layout::{Position, Rect};
use zoview_base::error::Error;
use zoview_charts::Handle;
use zoview_text::round_to;

use super::Dashboard;
use crate::dashboard::homework::menu::Menu;
use crate::dashboard::host::{Button, Mouse};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::Knob;
use crate::dashboard::knob::apply::set_manual;
use crate::dashboard::state::{Entry, Overlay, Stage, Target};
use crate::dashboard::views::{self, Gesture};
use crate::view_names::Pane;

impl Dashboard {
    /// Whether a mouse event can have any effect. The import screen and a host's field for the name
    /// take no mouse, and a drag counts only if it began on a chart or a slider.
    pub(super) fn takes_mouse(&self, mouse: Mouse) -> bool {
        self.interface.overlay != Some(Overlay::Import)
            && self.interface.name_in_field().is_none()
            && (mouse != Mouse::Drag || self.interface.held.is_some())
    }

    /// Handles one mouse event at the cell `at`.
    pub(super) fn point(&mut self, mouse: Mouse, at: Position) -> Result<(), Error> {
        let gesture = match mouse {
            Mouse::Press(button) => Gesture::Click(button),
            Mouse::Wheel(by) => Gesture::Wheel(by),
            // A drag goes to the target where it began, even after the mouse has left its area.
            Mouse::Drag => {
                self.interface.held = self.interface.held.filter(|&(_, held)| self.still_has(held));
                return self.interface.held.map_or(Ok(()), |held| self.drag(held, at));
            }
        };
        self.interface.held = None;
        // In an overlay, the wheel moves through the list wherever the pointer is.
        let scrolls_list = self.interface.overlay.is_some() && matches!(mouse, Mouse::Wheel(_));
        let hit = if scrolls_list { None } else { self.target_at(at) };
        if let Some((_, target)) = hit {
            if !self.still_has(target) {
                return Ok(());
            }
            self.last_frame.in_use = matches!(mouse, Mouse::Wheel(_)).then_some(target);
        }
        self.interface.message = None;
        self.interface.is_new = false;
        if self.interface.overlay.is_some() {
            return self.point_in_overlay(gesture, hit.map(|(_, target)| target));
        }
        match hit {
            Some(plot @ (_, Target::Plot(..))) if gesture == Gesture::Click(Button::Main) => {
                self.drag(plot, at)
            }
            Some((_, target)) => self.use_target(target, gesture),
            None => Ok(()),
        }
    }

    /// Handles the mouse while an overlay is open. The wheel moves through a list, a click on one
    /// of its rows chooses that row, and any other click closes the overlay.
    fn point_in_overlay(&mut self, gesture: Gesture, hit: Option<Target>) -> Result<(), Error> {
        if let Gesture::Wheel(by) = gesture {
            return self.act_in_overlay(Some(Action::Select(-by)));
        }
        if let Some(
            Overlay::Picker { selected }
            | Overlay::Palette { selected, .. }
            | Overlay::Menu(Menu { selected, .. }),
        ) = &mut self.interface.overlay
            && let Some(Target::Item(item)) = hit
        {
            *selected = item;
            return self.act_in_overlay(Some(Action::Enter));
        }
        self.interface.overlay = None;
        Ok(())
    }

    /// Moves the handle of a chart or a slider, which occupies `area`, to the cell `at`. The pane
    /// that contains the chart gets the focus.
    fn drag(&mut self, (area, target): (Rect, Target), at: Position) -> Result<(), Error> {
        let Target::Plot(_, [x_axis, y_axis]) = target else { return Ok(()) };
        let share =
            |offset: u16, length: u16| ((f64::from(offset) + 0.5) / f64::from(length)).min(1.0);
        let across = share(at.x.saturating_sub(area.x), area.width);
        let down = share(at.y.saturating_sub(area.y), area.height);
        self.use_target(target, Gesture::DragTo(x_axis.value(across), y_axis.value(1.0 - down)))?;
        self.interface.held = Some((area, target));
        self.last_frame.in_use = Some(target);
        if let Some(pane) = self.pane_at(area.as_position()) {
            self.stage.view.focus = Some(pane);
        }
        Ok(())
    }

    /// Returns the pane that covered the cell `at` in the last frame, if its view is still open.
    fn pane_at(&self, at: Position) -> Option<Pane> {
        self.interface.targets.iter().find_map(|&(area, target)| match target {
            Target::Pane(pane) if area.contains(at) && pane.view() == self.stage.view.current => {
                Some(pane)
            }
            _ => None,
        })
    }

    /// Offers a gesture on `target` to the open view. If the view passes, the gesture has its
    /// usual meaning.
    fn use_target(&mut self, target: Target, gesture: Gesture) -> Result<(), Error> {
        let reply = views::open(&self.stage).point(&mut self.stage, target, gesture)?;
        self.follow(reply, |dashboard| match (gesture, target) {
            (Gesture::Click(button), _) => dashboard.click(button, target),
            (Gesture::DragTo(x, y), Target::Plot(handle, _)) => {
                move_handle(&mut dashboard.stage, handle, (x, y))
            }
            (Gesture::Wheel(by), Target::Knob(knob)) => dashboard.nudge(knob, by),
            (Gesture::Wheel(by), Target::Plot(Handle::Cursor, _)) => {
                dashboard.act(Action::Zoom(by))
            }
            _ => Ok(()),
        })
    }

    /// Gives a click on `target` the meaning that it has in every view.
    fn click(&mut self, button: Button, target: Target) -> Result<(), Error> {
        let view = &mut self.stage.view;
        match target {
            Target::Tab(tab) => self.act(Action::Show(tab))?,
            Target::Pane(pane) => view.focus = Some(pane),
            Target::Title(pane) => {
                view.focus = Some(pane);
                view.toggle_enlarged();
            }
            // The main button drags a handle, so this click is with another button.
            Target::Plot(handle, _) => reset_handle(&mut self.stage, handle),
            Target::Lane(lane) if button != Button::Main => view.toggle(lane),
            Target::Lane(lane) if view.aim == Some(lane) => view.aim = None,
            Target::Lane(lane) => view.aim = Some(lane),
            Target::Knob(knob) if knob == view.knob => self.interface.ask_for(Entry::Knob),
            Target::Knob(knob) => view.knob = knob,
            Target::Choice(choice) => self.choose(choice),
            // These targets belong to one view or to an overlay, which has had its turn.
            Target::Variable(_) | Target::Part(_) | Target::Lesson(_) | Target::Item(_) => {}
        }
        Ok(())
    }
}

/// Moves the cursor or a slider to follow a drag to `(x, y)`, in the units of the dragged axes.
fn move_handle(stage: &mut Stage, handle: Handle, (x, y): (f64, f64)) -> Result<(), Error> {
    let sliders = views::open(stage).sliders();
    let (knob, value) = match handle {
        Handle::Cursor => {
            stage.view.cursor = Some(x.round() as u64);
            return Ok(());
        }
        Handle::Baseline => (Knob::ManualBaseline, sliders.dragged_baseline(stage, x)),
        Handle::Level => (Knob::ManualBaseline, sliders.dragged_baseline(stage, y)),
        Handle::FixedCost => (Knob::ManualCost, round_to(x, 2)),
        Handle::Smoothing => (Knob::ManualSmoothing, round_to(x, 2)),
        // The count must be even, because the two-point estimator splits it between two probes.
        Handle::Samples => {
            (Knob::ManualSamples, (2.0 * round_to(x / 2.0, 1).round()).clamp(2.0, 1000.0))
        }
        Handle::Variables(..) => return Ok(()),
    };
    set_manual(stage, knob, value)
}

/// Returns the cursor to the present, or a slider to its default or to the open step's value.
fn reset_handle(stage: &mut Stage, handle: Handle) {
    let usual = stage.lessons.step().map(|step| step.pins).unwrap_or_default();
    let view = &mut stage.view;
    match handle {
        Handle::Cursor => view.cursor = None,
        Handle::Baseline | Handle::Level => view.pins.baseline = usual.baseline,
        Handle::Smoothing => view.pins.smoothing = usual.smoothing,
        Handle::Samples => view.pins.samples = usual.samples,
        Handle::FixedCost => view.pins.fixed_cost = usual.fixed_cost,
        Handle::Variables(..) => {}
    }
}
