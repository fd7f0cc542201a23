//! Draws a chart's bands, guide lines, data lines, dots, arrows and markers.

use super::{PlotPainter, hairline};
use crate::geometry::{clip, crossing};
use crate::occupancy::Occupant;
use crate::palette::{LOOKS, is_light};
use crate::shape::{BASELINE_DROP, MIDDLE, Shape};
use crate::{Ink, Mark, Point, Stroke, font};

/// The opacity of a band, on a dark and on a light background. It is high enough for one band to be
/// seen, and low enough for three overlapping bands to show through each other.
const BAND_OPACITY: [f64; 2] = [0.27, 0.2];
/// If a mark has more dots than this, they are drawn smaller and fainter, so that dense regions
/// look darker instead of merging into a solid blob.
const CROWD: usize = 200;
/// The number of dots that are grouped into one shape, and so into one SVG element. A browser is
/// slow if every dot is its own element, but dots within one element do not darken where they
/// overlap.
const DOTS_IN_SHAPE: usize = 20;
/// The radius, in ems, and the opacity of a dot.
const DOT: (f64, f64) = (0.19, 0.6);
/// The radius, in ems, and the opacity of a dot in a mark that has more than [`CROWD`] dots.
const CROWDED_DOT: (f64, f64) = (0.12, 0.5);
/// The width of an ordinary data line, in ems.
const LINE: f64 = 0.14;
/// The width of a thin or faded line, in ems.
const THIN_LINE: f64 = 0.08;
/// The length of a dot and of the gap after it in a dotted line, in ems.
const DOTTED: [f64; 2] = [0.12, 0.24];
/// The length of an arrowhead and half of its width, in ems.
const HEAD: (f64, f64) = (0.75, 0.3);
/// Half the width of a marker, in ems.
const MARKER: f64 = 0.42;
/// The distance, in ems, between the upward arrows that stand for a line above the top of the
/// chart.
const ARROW_PITCH: f64 = 5.0;

impl PlotPainter<'_> {
    /// Draws `mark` if it is a band, or a vertical or horizontal guide line within the axes.
    pub(super) fn area_or_guide(&mut self, mark: &Mark) {
        let (plot, area) = (&self.plot, self.plot.area);
        match mark {
            Mark::Band { look, lower, upper } => {
                let [lower, upper] = [lower, upper].map(|edge| {
                    let places = edge.iter().map(|&point| plot.place(point));
                    places.filter(|place| !place.1.is_nan()).collect::<Vec<Point>>()
                });
                let outline: Vec<Point> = lower.iter().chain(upper.iter().rev()).copied().collect();
                let points = self.within(&outline);
                let rgb = self.picture.inks.rgb(look.map_or(Ink::Muted, Ink::Lane));
                let opacity = BAND_OPACITY[usize::from(is_light(self.picture.inks.paper))];
                self.picture.shapes.push(Shape::Polygon { points, rgb, opacity });
                self.occupy_between(&upper, &lower);
            }
            Mark::Vertical { x, ink, .. } if (0.0..=1.0).contains(&plot.x.share(*x)) => {
                let x = plot.x.share(*x) * area.width;
                let (ink, dashes) = match ink {
                    Ink::Strong => (Ink::Plain, None),
                    _ => (Ink::Muted, Some(DOTTED)),
                };
                self.guide([(x, 0.0), (x, area.height)], ink, dashes);
            }
            Mark::Horizontal { y, .. } if (0.0..=1.0).contains(&plot.y.share(*y)) => {
                let y = plot.place((0.0, *y)).1;
                self.guide([(0.0, y), (area.width, y)], Ink::Muted, Some([0.4, 0.3]));
            }
            _ => {}
        }
    }

    /// Clips a polygon's `outline` to the plotting area, and converts it to pixels of the whole
    /// picture. Any part of the outline that is outside the area runs along its edge instead.
    fn within(&self, outline: &[Point]) -> Vec<Point> {
        let room = (self.plot.area.width, self.plot.area.height);
        let side = |pair: &[Point]| {
            let inside = clip(pair[0], pair[1], room).into_iter().flat_map(<[Point; 2]>::from);
            [pair[0]].into_iter().chain(inside).chain([pair[1]])
        };
        let mut points: Vec<_> =
            outline.windows(2).flat_map(side).map(|place| self.plot.pixel(place)).collect();
        points.dedup();
        points
    }

    /// Draws a thin guide line between two places, aligned to whole pixels. `dashes` is in ems.
    fn guide(&mut self, ends: [Point; 2], ink: Ink, dashes: Option<[f64; 2]>) {
        let width = hairline(self.size);
        let sharp = |at: f64| (at - 0.5 * width).round() + 0.5 * width;
        let points = ends.map(|end| self.plot.pixel(end)).map(|(x, y)| (sharp(x), sharp(y)));
        let dashes = dashes.map(|dashes| dashes.map(|length| (length * self.size).ceil()));
        self.picture.line(points.into(), self.picture.inks.rgb(ink), width, dashes);
        self.occupy_along(ends[0], ends[1], Occupant::Guide);
    }

    /// Draws `mark` if it is a line, an arrow, a set of dots or the dots of a cloud.
    pub(super) fn line_or_dots(&mut self, mark: &Mark) {
        match mark {
            Mark::Line { points, ink, stroke } => self.line(&self.places(points), *ink, *stroke),
            Mark::Arrow { from, to, ink, stroke } => {
                let (from, to) = (self.plot.place(*from), self.plot.place(*to));
                self.arrow([from, to], MARKER, 1.0, *ink, *stroke)
            }
            Mark::Dots { points, ink } => self.dots(points, *ink),
            Mark::Cloud { points, ink } => self.dots(Mark::shown_of_cloud(points), *ink),
            _ => {}
        }
    }

    /// Converts points of the data to places, in pixels from the top left of the plotting area.
    pub(super) fn places(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.plot.place(point)).collect()
    }

    /// Draws the parts of a line through `places` that lie within the plotting area.
    fn line(&mut self, places: &[Point], ink: Ink, stroke: Stroke) {
        let (width, dashes) = match stroke {
            Stroke::Solid | Stroke::Run if !matches!(ink, Ink::Faded(_)) => (LINE, None),
            Stroke::Solid | Stroke::Run | Stroke::Thin => (THIN_LINE, None),
            Stroke::Dotted => (1.2 * THIN_LINE, Some(DOTTED.map(|length| length * self.size))),
        };
        let room = (self.plot.area.width, self.plot.area.height);
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        for (from, to) in places.windows(2).filter_map(|pair| clip(pair[0], pair[1], room)) {
            self.occupy_along(from, to, Occupant::Data);
            let (from, to) = (self.plot.pixel(from), self.plot.pixel(to));
            match pieces.last_mut().filter(|piece| piece.last() == Some(&from)) {
                Some(piece) => piece.push(to),
                None => pieces.push(vec![from, to]),
            }
        }
        for piece in pieces {
            self.picture.line(piece, self.picture.inks.rgb(ink), width * self.size, dashes);
        }
    }

    /// Draws an arrow whose tip stops `gap` ems short of `to`. Its head is `scale` times the usual
    /// size, or smaller if the arrow is short. If `to` is outside the plotting area, or the arrow
    /// is no longer than the gap, only a line is drawn.
    fn arrow(&mut self, [from, to]: [Point; 2], gap: f64, scale: f64, ink: Ink, stroke: Stroke) {
        let (length, area) = ((to.0 - from.0).hypot(to.1 - from.1), self.plot.area);
        // Gives the place that is `by` pixels back from `to` along the arrow, and `aside` across
        // it.
        let back = |by: f64, aside: f64| {
            let (dx, dy) = ((to.0 - from.0) / length, (to.1 - from.1) / length);
            (to.0 - by * dx - aside * dy, to.1 - by * dy + aside * dx)
        };
        let gap = gap * self.size;
        let head = (scale * HEAD.0 * self.size).min(0.7 * (length - gap));
        if !(head > 0.0 && clip(to, to, (area.width, area.height)).is_some()) {
            return self.line(&[from, to], ink, stroke);
        }
        self.line(&[from, back(gap + 0.8 * head, 0.0)], ink, stroke);
        let barb = head * HEAD.1 / HEAD.0;
        let corners = [back(gap, 0.0), back(gap + head, barb), back(gap + head, -barb)];
        let points = corners.map(|(x, y)| (area.x + x, area.y + y)).into();
        let rgb = self.picture.inks.rgb(ink);
        self.picture.shapes.push(Shape::Polygon { points, rgb, opacity: 1.0 });
    }

    /// Draws a dot at each of the data `points` that lies within the axes.
    fn dots(&mut self, points: &[Point], ink: Ink) {
        let (radius, opacity) = if points.len() > CROWD { CROWDED_DOT } else { DOT };
        let (radius, rgb, area) = (radius * self.size, self.picture.inks.rgb(ink), self.plot.area);
        let places = points.iter().map(|&point| self.plot.place(point));
        let is_inside = |&place: &Point| clip(place, place, (area.width, area.height)).is_some();
        let visible: Vec<Point> = places.filter(is_inside).collect();
        for places in visible.chunks(DOTS_IN_SHAPE) {
            let centres = places.iter().map(|&place| self.plot.pixel(place)).collect();
            self.picture.shapes.push(Shape::Dots { centres, radius, rgb, opacity });
            places.iter().for_each(|&place| self.occupy_along(place, place, Occupant::Data));
        }
    }

    /// Draws `mark` if it is a symbol. If it is a lane's run, this draws the lane's marker at the
    /// end of the line, and arrows wherever the line is above the chart.
    pub(super) fn symbols(&mut self, mark: &Mark) {
        match mark {
            Mark::Symbol { at, symbol, ink } => self.symbol(self.plot.place(*at), *symbol, *ink),
            Mark::Line { points, ink: ink @ (Ink::Lane(look) | Ink::Faded(look)), stroke }
                if *stroke == Stroke::Run =>
            {
                let places = self.places(points);
                self.point_above(&places, *look, *ink);
                let head = places.iter().rfind(|place| place.0 <= self.plot.area.width);
                if let Some(&head) = head.filter(|head| head.1 >= 0.0) {
                    self.symbol(head, LOOKS[*look].marker, *ink);
                }
            }
            _ => {}
        }
    }

    /// Draws upward arrows along the top edge wherever the line through `places` is above the
    /// chart. Drawing the line itself along that edge would make it look like a plateau.
    fn point_above(&mut self, places: &[Point], look: usize, ink: Ink) {
        let pitch = ARROW_PITCH * self.size;
        // Each lane colour has its own offset, so that different lanes' arrows do not coincide.
        let offset = (0.2 + 0.382 * look as f64).fract();
        for step in 0..(self.plot.area.width / pitch - offset).ceil() as u32 {
            let x = (f64::from(step) + offset) * pitch;
            if crossing(places, x).is_some_and(|pair| pair.iter().all(|place| place.1 < 0.0)) {
                self.arrow([(x, 1.1 * self.size), (x, 0.0)], 0.0, 0.7, ink, Stroke::Solid);
            }
        }
    }

    /// Draws a marker at `place`. It gets a rim of the background colour, so that it stands out on
    /// a line or in a cloud of dots.
    fn symbol(&mut self, place: Point, symbol: char, ink: Ink) {
        if !(0.0..=self.plot.area.width).contains(&place.0) || place.1.is_nan() {
            return;
        }
        let ((x, y), size, inks) = (self.plot.pixel(place), self.size, self.picture.inks);
        let arm = MARKER * size;
        for (rgb, rim) in [(inks.paper, 0.18 * size), (inks.rgb(ink), 0.0)] {
            let cross = |(dx, dy): Point| Shape::Segments {
                ends: vec![
                    [(x - dx, y - dy), (x + dx, y + dy)],
                    [(x + dy, y - dx), (x - dy, y + dx)],
                ],
                rgb,
                width: LINE * size + rim,
                opacity: 1.0,
            };
            self.picture.shapes.push(match symbol {
                '+' => cross((arm + 0.5 * rim, 0.0)),
                '×' => cross((0.7 * arm + 0.35 * rim, 0.7 * arm + 0.35 * rim)),
                _ => {
                    let size = if symbol == '★' { 1.25 } else { 1.0 } * (size + 1.5 * rim);
                    let drop = font::middle_height(symbol).unwrap_or(BASELINE_DROP);
                    let (at, text) = ((x, y + drop * size), symbol.to_string());
                    Shape::Text { at, text, size, rgb, anchor: MIDDLE }
                }
            });
        }
        self.occupy_around((x - self.plot.area.x, y - self.plot.area.y), arm);
    }
}
