//! A chart's bands, guides, lines, dots, arrows and markers.

use super::{PlotPainter, hairline};
use crate::geometry::{clip, crossing};
use crate::occupancy::Occupant;
use crate::palette::{LOOKS, is_light};
use crate::shape::{BASELINE_DROP, MIDDLE, Shape};
use crate::{Ink, Mark, Point, Stroke, font};

/// Enough for one band to show, and little enough for three to show through each other. On dark
/// paper and on light.
const BAND_OPACITY: [f64; 2] = [0.27, 0.2];
/// More dots than this are drawn smaller and fainter, so that they pile up instead of merging.
const CROWD: usize = 200;
/// A browser is slow with an element for each dot, and the dots of one element do not pile up.
const DOTS_IN_SHAPE: usize = 20;
/// A dot's radius and opacity, when there are few and in a crowd.
const DOT: (f64, f64) = (0.19, 0.6);
const CROWDED_DOT: (f64, f64) = (0.12, 0.5);
/// The width of a line that carries data, and of one that stays behind those.
const LINE: f64 = 0.14;
const THIN_LINE: f64 = 0.08;
const DOTTED: [f64; 2] = [0.12, 0.24];
/// The length of an arrow's head, and half its width.
const HEAD: (f64, f64) = (0.75, 0.3);
/// Half the width of a marker.
const MARKER: f64 = 0.42;
/// The room between the arrows that point to a line above the chart.
const ARROW_PITCH: f64 = 5.0;

impl PlotPainter<'_> {
    pub(super) fn area_or_guide(&mut self, mark: &Mark) {
        let (plot, area) = (&self.plot, self.plot.area);
        match mark {
            Mark::Band { look, lower, upper } => {
                let [lower, upper] = [lower, upper].map(|edge| {
                    let places = edge.iter().map(|&point| plot.place(point));
                    Vec::from_iter(places.filter(|place| !place.1.is_nan()))
                });
                let outline = Vec::from_iter(lower.iter().chain(upper.iter().rev()).copied());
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

    /// An outline on the picture. What is outside the plotting area runs along its edge.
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

    fn guide(&mut self, ends: [Point; 2], ink: Ink, dashes: Option<[f64; 2]>) {
        let width = hairline(self.size);
        let sharp = |at: f64| (at - 0.5 * width).round() + 0.5 * width;
        let points = ends.map(|end| self.plot.pixel(end)).map(|(x, y)| (sharp(x), sharp(y)));
        let dashes = dashes.map(|dashes| dashes.map(|length| (length * self.size).ceil()));
        self.picture.line(points.into(), self.picture.inks.rgb(ink), width, dashes);
        self.occupy_along(ends[0], ends[1], Occupant::Guide);
    }

    pub(super) fn line_or_dots(&mut self, mark: &Mark) {
        match mark {
            Mark::Line { points, ink, stroke } => self.line(
                &Vec::from_iter(points.iter().map(|&it| self.plot.place(it))),
                *ink,
                *stroke,
            ),
            Mark::Arrow { from, to, ink, stroke } => {
                let (from, to) = (self.plot.place(*from), self.plot.place(*to));
                self.arrow([from, to], MARKER, 1.0, *ink, *stroke)
            }
            Mark::Dots { points, ink } => self.dots(points, *ink),
            Mark::Cloud { points, ink } => self.dots(Mark::shown_of_cloud(points), *ink),
            _ => {}
        }
    }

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

    /// An arrow that stops `gap` short of its end. A short one gets a smaller head than `scale`.
    fn arrow(&mut self, [from, to]: [Point; 2], gap: f64, scale: f64, ink: Ink, stroke: Stroke) {
        let (length, area) = ((to.0 - from.0).hypot(to.1 - from.1), self.plot.area);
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

    fn dots(&mut self, points: &[Point], ink: Ink) {
        let (radius, opacity) = if points.len() > CROWD { CROWDED_DOT } else { DOT };
        let (radius, rgb, area) = (radius * self.size, self.picture.inks.rgb(ink), self.plot.area);
        let places = points.iter().map(|&point| self.plot.place(point));
        let is_inside = |&place: &Point| clip(place, place, (area.width, area.height)).is_some();
        for places in Vec::from_iter(places.filter(is_inside)).chunks(DOTS_IN_SHAPE) {
            let centres = places.iter().map(|&place| self.plot.pixel(place)).collect();
            self.picture.shapes.push(Shape::Dots { centres, radius, rgb, opacity });
            places.iter().for_each(|&place| self.occupy_along(place, place, Occupant::Data));
        }
    }

    pub(super) fn symbols(&mut self, mark: &Mark) {
        match mark {
            Mark::Symbol { at, symbol, ink } => self.symbol(self.plot.place(*at), *symbol, *ink),
            Mark::Line { points, ink: ink @ (Ink::Lane(look) | Ink::Faded(look)), stroke }
                if *stroke == Stroke::Run =>
            {
                let places = Vec::from_iter(points.iter().map(|&point| self.plot.place(point)));
                self.point_above(&places, *look, *ink);
                let head = places.iter().rfind(|place| place.0 <= self.plot.area.width);
                if let Some(&head) = head.filter(|head| head.1 >= 0.0) {
                    self.symbol(head, LOOKS[*look].marker, *ink);
                }
            }
            _ => {}
        }
    }

    /// What is above the chart is left out and pointed to, so that it cannot pass for a plateau.
    fn point_above(&mut self, places: &[Point], look: usize, ink: Ink) {
        let pitch = ARROW_PITCH * self.size;
        // Each look has its own offset, so that the lanes' arrows do not cover each other.
        let offset = (0.2 + 0.382 * look as f64).fract();
        for step in 0..(self.plot.area.width / pitch - offset).ceil() as u32 {
            let x = (f64::from(step) + offset) * pitch;
            if crossing(places, x).is_some_and(|pair| pair.iter().all(|place| place.1 < 0.0)) {
                self.arrow([(x, 1.1 * self.size), (x, 0.0)], 0.0, 0.7, ink, Stroke::Solid);
            }
        }
    }

    /// With a rim of paper, so that it shows on a line or in a cloud.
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
