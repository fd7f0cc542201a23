//! What every way of drawing a chart has to work out.

use super::Point;

/// Ends are brought in to this distance, far off any chart, to keep the arithmetic finite.
const FAR: f64 = 1e7;

/// The part of a segment that is within `(0, 0)` to `(width, height)` (Liang and Barsky).
#[inline]
pub fn clip(from: Point, to: Point, (width, height): Point) -> Option<(Point, Point)> {
    let holds = |(x, y): Point| (0.0..=width).contains(&x) && (0.0..=height).contains(&y);
    if holds(from) && holds(to) {
        return Some((from, to));
    }
    let [x, y, end_x, end_y] = [from.0, from.1, to.0, to.1].map(|place| place.clamp(-FAR, FAR));
    if (x + y + end_x + end_y).is_nan() {
        return None;
    }
    let (dx, dy) = (end_x - x, end_y - y);
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (towards, room) in [(-dx, x), (dx, width - x), (-dy, y), (dy, height - y)] {
        match towards {
            0.0 if room < 0.0 => return None,
            0.0 => {}
            ..0.0 => enter = enter.max(room / towards),
            _ => leave = leave.min(room / towards),
        }
    }
    (enter <= leave).then_some(((x + enter * dx, y + enter * dy), (x + leave * dx, y + leave * dy)))
}

/// Moves places that are in order as little as keeps them `gap` apart, from 0 to `last`.
pub fn spread(places: &mut [f64], gap: f64, last: f64) {
    let mut least = 0.0;
    for place in places.iter_mut() {
        *place = place.max(least);
        least = *place + gap;
    }
    let mut most = last;
    for place in places.iter_mut().rev() {
        *place = place.min(most);
        most = *place - gap;
    }
}

/// The two points of a line, which is in order of x, between which it passes `x`.
pub fn crossing(line: &[Point], x: f64) -> Option<[Point; 2]> {
    let before = line.partition_point(|point| point.0 < x).checked_sub(1)?;
    line[before..].first_chunk().copied()
}
