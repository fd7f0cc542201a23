//! Tests of axis ticks, subscripts, the placement of labels, and contour lines.

use zoview_charts::axis::{Axis, Range, Scale, Spacing};
use zoview_charts::font::pieces;
use zoview_charts::occupancy::{Anchor, Occupancy, Occupant};
use zoview_charts::plot::shading::{MAP_SIDE, Map};
use zoview_charts::surface::{SHADES, Surface};

/// Returns the labels of the axis's ticks, from its low end to its high end.
fn labels(axis: &Axis) -> Vec<&str> {
    axis.ticks.iter().map(|(_, label)| label.as_str()).collect()
}

#[test]
fn ticks_are_round_and_each_has_its_own_row() {
    for rows in 4..60 {
        let axis = Axis::fitted(Range::of(Scale::Linear, [-13.02, 7.3]), rows, Spacing::OnCells(2));
        assert!(axis.share(-13.02) >= 0.0 && axis.share(7.3) <= 1.0, "{rows} rows");
        let are_apart = axis.ticks.is_sorted_by(|a, b| (b.0 - a.0) * f64::from(rows) > 1.5);
        assert!(are_apart, "{rows} rows");
        for (share, label) in &axis.ticks {
            let whole: i32 = label.parse().unwrap();
            assert!((axis.value(*share) - f64::from(whole)).abs() < 1e-9);
        }
    }
    assert_eq!(labels(&Axis::samples((0, 5000), 42)), ["0", "1k", "2k", "3k", "4k", "5k"]);
    let log = Axis::fitted(Range::of(Scale::Log, [1e-3, 0.19]), 5, Spacing::OnCells(1));
    assert_eq!(labels(&log), ["1e-3", "0.01", "0.1"]);
}

#[test]
fn bad_bounds_still_give_a_usable_axis() {
    let bad = [
        [f64::NAN; 2],
        [1.0, 1.0],
        [5.0, -5.0],
        [0.0, 0.0],
        [f64::INFINITY, 1.0],
        [-1e299, 1e299],
        [1e-299, 1e299],
    ];
    let axes = [(Scale::Linear, 0), (Scale::Linear, 9), (Scale::Log, 1), (Scale::Log, 9)];
    for bounds in bad {
        for (scale, cells) in axes {
            let axis = Axis::fitted(Range::of(scale, bounds), cells, Spacing::OnCells(2));
            assert!(axis.low < axis.high && axis.ticks.len() < 100, "{bounds:?}: {axis:?}");
        }
    }
}

#[test]
fn the_papers_symbols_get_subscripts_and_a_users_names_do_not() {
    assert_eq!(pieces("|F − c_k|, F_μ"), [("|F − c", "k"), ("|, F", "μ"), ("", "")]);
    assert_eq!(pieces("x_12, where"), [("x", "12"), (", where", "")]);
    for name in ["abc_k", "c_kg", "items_max", "x_max", "c_k_2", "_", "価格_k"] {
        assert_eq!(pieces(name), [(name, "")]);
    }
}

#[test]
fn a_label_keeps_off_data_and_other_labels_and_crosses_a_guide_only_if_it_must() {
    let mut room = Occupancy::new(20, 4, 1);
    room.fill(0..20, 0..2, Occupant::Data);
    room.fill(0..20, 2..3, Occupant::Guide);
    let mut claim = || room.claim(Anchor::Row(2), (12, 1), Occupant::Guide);
    assert_eq!(claim(), Some(((1, 3), Occupant::Nothing)));
    assert_eq!(claim(), Some(((1, 2), Occupant::Guide)));
    assert_eq!(claim(), None);
    let mut over_data = |anchor, width| room.claim(anchor, (width, 1), Occupant::Data);
    assert_eq!(over_data(Anchor::Column(3), 5), Some(((5, 0), Occupant::Data)));
    assert_eq!(over_data(Anchor::Top(0), 21), None);
}

#[test]
fn a_label_stays_after_its_upright_line_even_where_there_is_more_room_before_it() {
    let mut room = Occupancy::new(40, 3, 1);
    room.fill(20..40, 0..2, Occupant::Data);
    assert_eq!(room.claim(Anchor::Column(20), (8, 1), Occupant::Guide).unwrap().0, (22, 2));
    assert_eq!(room.claim(Anchor::Column(33), (8, 1), Occupant::Guide).unwrap().0, (32, 2));
}

#[test]
fn the_contours_of_a_bowl_are_circles_at_the_levels_on_its_colour_bar() {
    let bowl = |a: f64, b: f64| (a - 0.4).powi(2) + (b - 0.7).powi(2);
    let map = Map::new(&Surface::of(24, bowl), 1.0);
    let (last, mut are_met) = ((MAP_SIDE - 1) as f64, [false; SHADES + 1]);
    for (x, y) in map.contours.iter().flatten() {
        let radius = bowl(x / last, 1.0 - y / last).sqrt();
        let is_near = |level: &f64| (level.sqrt() - radius).abs() < 0.004;
        are_met[map.levels.iter().position(is_near).expect("a contour is off its level")] = true;
    }
    assert_eq!(are_met[1..SHADES], [true; SHADES - 1]);
}
