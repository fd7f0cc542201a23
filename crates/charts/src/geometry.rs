//! Geometry that is needed both for drawing charts in character cells and for drawing them in
//! pixels.

use super::Point;

/// Coordinates are clamped to this size before a segment is clipped, so that infinite ones do not
/// turn into NaN. It is far outside any chart.
const FAR: f64 = 1e7;

/// Clips the segment from `from` to `to` to the rectangle from `(0, 0)` to `(width, height)`, by
/// the Liang–Barsky algorithm. Returns the ends of the visible part, or None if no part is visible
/// or a coordinate is NaN.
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

/// Moves sorted positions apart so that neighbours are at least `gap` from each other, as is needed
/// for labels that would overlap. The positions stay between 0 and `last`, except that the first
/// ones become negative if there is not room for them all.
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

/// Returns the two neighbouring points of `line` that lie on either side of `x`, or None if the
/// line does not cross `x`. The line's points must be sorted by their x.
pub fn crossing(line: &[Point], x: f64) -> Option<[Point; 2]> {
    let before = line.partition_point(|point| point.0 < x).checked_sub(1)?;
    line[before..].first_chunk().copied()
}
