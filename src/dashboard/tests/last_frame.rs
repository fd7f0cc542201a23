//! Tests of the mouse on a frame that other input has made out of date.

use super::*;
use crate::view_names::Pane;

const CLICK: Mouse = Mouse::Press(Button::Main);

impl Harness {
    /// Draws a frame, and then sends `keys` and a click on `target` without drawing another.
    fn click_after(&mut self, keys: &str, target: Target) -> &mut Self {
        self.draw(120, 36);
        let targets = &self.app.interface.targets;
        let (area, _) = *targets.iter().find(|(_, found)| *found == target).unwrap();
        self.keys(keys).send(Input::Mouse(CLICK, Position::new(area.x + 1, area.y)));
        self
    }
}

#[test]
fn a_click_on_what_a_key_has_just_removed_does_nothing() {
    let race = || Harness::new("budget: 200");
    let mut harness = race();
    assert_eq!(harness.click_after("5", Target::Title(Pane::Objective)).app.stage.view.focus, None);
    // The second lane takes the place of the first, and the third lane that of the second.
    assert_eq!(race().keys("\t").click_after("D", Target::Lane(1)).app.stage.view.aim, None);
    assert!(
        race().keys("5").click_after("1", Target::Lesson(1)).app.stage.lessons.open().is_none()
    );
    // The palette has a row with that number too.
    let mut harness = race();
    harness.keys("p").click_after("\x1b:", Target::Item(1));
    assert!(matches!(harness.app.interface.overlay, Some(Overlay::Palette { .. })));
}

#[test]
fn a_click_on_what_is_still_there_needs_no_frame_before_it() {
    let mut harness = Harness::new("budget: 200");
    assert_eq!(harness.click_after("B", Target::Lane(1)).app.stage.view.aim, Some(1));
    harness.click_after("2", Target::Tab(View::Prices));
    assert_eq!(harness.app.stage.view.current, View::Prices);
}

#[test]
fn a_drag_ends_when_its_chart_is_gone() {
    let mut harness = Harness::new("budget: 200");
    harness.keys("2").press_on(Handle::Smoothing, 0.5).keys("1");
    let smoothing = harness.app.stage.view.pins.smoothing;
    harness.draw(120, 36);
    harness.send(Input::Mouse(Mouse::Drag, Position::new(119, 10)));
    assert!(smoothing.is_some() && harness.app.stage.view.pins.smoothing == smoothing);
}

#[test]
fn the_mouse_on_any_target_after_any_change_of_view_leaves_a_valid_focus() {
    let keys = ["1", "A", "2", "3", "5", "6", "7", "L", "p"];
    let pairs = keys.iter().flat_map(|before| keys.map(|after| (before, after)));
    for (before, after) in pairs.step_by(zoview_testing::stride()) {
        let mut harness = Harness::new("budget: 100");
        harness.run_to(100).keys(before).draw(120, 36);
        let targets = harness.app.interface.targets.clone();
        harness.keys(after);
        for (area, _) in targets.into_iter().rev() {
            harness.send(Input::Mouse(CLICK, area.as_position()));
            let view = &harness.app.stage.view;
            assert!(view.focus.is_none_or(|pane| pane.view() == view.current), "{before} {after}");
        }
    }
}
