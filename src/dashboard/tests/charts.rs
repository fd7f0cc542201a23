//! Tests of what the charts show, both in pixels and in character cells.

use zoview_charts::shape::Shape;
use zoview_charts::{Body, Mark, Stroke};

use super::*;
use crate::dashboard::export;
use crate::view_names::Pane;

#[test]
fn a_drag_in_pixels_puts_the_marker_under_the_pointer() {
    for cell in [(9, 18), (7, 15), (20, 43)] {
        let mut harness = Harness::new("");
        harness.in_pixels(Some(cell)).run_to(2000).keys("2ffe");
        for column in [12, 40, 77, 110] {
            harness.draw(120, 36);
            harness.send(Input::Mouse(Mouse::Press(Button::Main), Position::new(column, 20)));
            harness.settle();
            let pictures = harness.app.draw(&mut Buffer::empty(Rect::new(0, 0, 120, 36)));
            let [ChartPicture { area, picture, .. }] = &pictures[..] else { panic!("one chart") };
            let marker = picture.shapes.iter().find_map(|shape| match shape {
                Shape::Text { at, text, .. } if text == "●" => Some(at.0),
                _ => None,
            });
            let drawn = f64::from(area.x) + marker.unwrap() / f64::from(cell.0);
            assert!((drawn - (f64::from(column) + 0.5)).abs() < 0.2, "{drawn} for {column}");
        }
    }
}

#[test]
fn every_view_draws_in_pixels_at_any_size() {
    let mut harness = Harness::new("budget: 600");
    for keys in ["avh", "2", "3", "4", "6,,", "7", "L", "?"] {
        harness.run_to(400).keys(keys);
        for (width, height) in [(60, 16), (61, 17), (80, 24), (250, 16), (60, 90)] {
            for cell in [(3, 6), (9, 18), (12, 12)] {
                let screen = harness.in_pixels(Some(cell)).text(width, height);
                assert!(!screen.contains(|c| ('⠁'..='⣿').contains(&c)), "{screen}");
            }
        }
    }
}

#[test]
fn bands_show_their_medians_and_the_run_only_on_request() {
    let mut harness = Harness::new("budget: 600");
    let strokes = |harness: &mut Harness| {
        let Body::Charts(charts) = export::figure(&harness.app.scene(), Pane::Objective).body
        else {
            panic!("no chart")
        };
        let strokes = charts[0].marks.iter().filter_map(|mark| match mark {
            Mark::Line { stroke, .. } => Some(*stroke),
            _ => None,
        });
        strokes.collect::<Vec<_>>()
    };
    assert_eq!(strokes(harness.run_to(600).keys("v")), [Stroke::Run; 3]);
    assert_eq!(strokes(harness.keys("V")), [[Stroke::Thin, Stroke::Run]; 3].concat());
    assert_eq!(strokes(harness.keys("V")), [Stroke::Run; 3]);
}

#[test]
fn without_shades_only_the_chosen_one_of_three_bands_is_hatched() {
    let mut harness = Harness::new("");
    harness.keys("ve");
    for look in 0..3 {
        harness.keys("\t");
        for colors in [Colors::Sixteen, Colors::Never] {
            harness.app.interface.theme = Theme::new(Background::Dark, colors);
            let cells = harness.draw(120, 36).content;
            let is_hatched =
                |hatch| cells.iter().filter(|cell| cell.symbol() == hatch).count() > 20;
            assert_eq!(["/", "\\", "·"].map(is_hatched), [0, 1, 2].map(|own| own == look));
        }
    }
}

#[test]
fn no_label_in_cells_lies_on_a_band() {
    let mut harness = Harness::new("");
    harness.run_to(700).keys("B").run_to(2000).keys("U").run_to(3500).keys("Sve").run_to(5000);
    for (width, height) in [(80, 24), (120, 36), (200, 50)] {
        let text = harness.text(width, height);
        assert!(["β×2", "μ×2", "best known"].iter().all(|label| text.contains(label)), "{text}");
        let cells = harness.draw(width, height).content;
        let mut tinted =
            cells.iter().filter(|cell| cell.bg != ratatui::style::Color::Reset).peekable();
        assert!(tinted.peek().is_some());
        assert!(tinted.all(|cell| !cell.symbol().contains(char::is_alphanumeric)), "{text}");
    }
}
