//! One chart as shapes.

use super::axis::Axis;
use super::font::Font;
use super::geometry::{clip, crossing, spread};
use super::palette::{LOOKS, mix};
use super::shape::{Area, END, MIDDLE, PAPER, Picture, START, Shape};
use super::{Chart, Ink, Mark, Point, Stroke};
use crate::study::landscape::{SHADES, Surface};

const GRID: u32 = 0xe8e8e8;

struct Plot<'a> {
    picture: &'a mut Picture,
    area: Area,
    x: Axis,
    y: Axis,
    size: f64,
    /// Where labels already stand.
    taken: Vec<Area>,
}

/// `size` is that of the type. With `names_lines`, the chart's keys stand to its right.
pub fn plot(picture: &mut Picture, mut area: Area, chart: &Chart, size: f64, names_lines: bool) {
    for words in &chart.heading {
        let fitting =
            words.forms.iter().find(|form| Font::Sans.width(form, size) <= area.width - size);
        let text = fitting.or(words.forms.last()).map_or("", String::as_str);
        picture.text(area.take_top(1.4 * size).middle(), text, size, words.ink, MIDDLE);
    }
    let above = area.take_top(if chart.names[1].is_empty() { 0.5 } else { 1.6 } * size);
    let below = area.take_bottom(3.0 * size);
    let y = chart.y.upright((area.height / (1.3 * size)) as u16);
    let widest = |texts: &mut dyn Iterator<Item = &str>| {
        texts.map(|text| Font::Sans.width(text, size)).fold(0.0, f64::max)
    };
    let left = widest(&mut y.ticks.iter().map(|(_, label)| label.as_str())) + 0.6 * size;
    let keys = if names_lines { &chart.keys[..] } else { &[] };
    let right = widest(&mut keys.iter().flat_map(|key| [key.name.longest(), &key.detail]))
        .min(0.4 * area.width)
        + 1.2 * size;
    picture.text((area.x, above.y + 0.6 * size), &chart.names[1], 0.9 * size, Ink::Muted, START);
    (area.x, area.width) = (area.x + left, area.width - left - right);
    picture.text(
        (area.middle().0, below.y + 2.2 * size),
        &chart.names[0],
        0.9 * size,
        Ink::Muted,
        MIDDLE,
    );
    let x = chart.x.level((area.width / (0.75 * size)) as u16, &y, area.width / area.height);

    let mut plot = Plot { picture, area, x, y, size, taken: Vec::new() };
    plot.axes();
    // Text last, so that no line crosses it.
    let is_text = |mark: &&Mark| {
        matches!(mark, Mark::Symbol { .. } | Mark::Label { .. } | Mark::Legend { .. })
    };
    chart
        .marks
        .iter()
        .filter(|mark| !is_text(mark))
        .chain(chart.marks.iter().filter(is_text))
        .for_each(|mark| plot.mark(mark));

    let mut keys: Vec<_> =
        keys.iter().map(|key| (plot.place((0.0, key.y)).1.max(0.0), key)).collect();
    keys.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lines = if keys.iter().all(|(_, key)| key.detail.is_empty()) { 1.0 } else { 2.0 };
    let mut heights: Vec<f64> = keys.iter().map(|key| key.0).collect();
    spread(&mut heights, 1.2 * size * lines, area.height - size * (lines - 1.0));
    for ((_, key), height) in keys.iter().zip(heights) {
        let at = (area.right() + 0.8 * size, area.y + height);
        let size = size.min((right - size) / Font::Sans.width(key.name.longest(), 1.0));
        plot.picture.text(at, key.name.longest(), size, key.name.ink, START);
        plot.picture.text((at.0, at.1 + 1.1 * size), &key.detail, 0.85 * size, key.name.ink, START);
    }
}

impl Plot<'_> {
    /// From the top left of the plotting area.
    fn place(&self, (x, y): Point) -> Point {
        (self.x.share(x) * self.area.width, (1.0 - self.y.share(y)) * self.area.height)
    }

    /// On the picture, and on the nearest edge if it is outside.
    fn pixel(&self, (x, y): Point) -> Point {
        (self.area.x + x.clamp(0.0, self.area.width), self.area.y + y.clamp(0.0, self.area.height))
    }

    fn axes(&mut self) {
        let (area, size) = (self.area, 0.9 * self.size);
        for (share, label) in &self.y.ticks {
            let y = area.bottom() - share * area.height;
            self.picture.line(vec![(area.x, y), (area.right(), y)], GRID, 1.5, None);
            self.picture.text((area.x - 0.5 * size, y), label, size, Ink::Muted, END);
        }
        for (share, label) in &self.x.ticks {
            let x = area.x + share * area.width;
            self.picture.line(
                vec![(x, area.bottom()), (x, area.bottom() + 0.3 * size)],
                Ink::Muted.rgb(),
                1.5,
                None,
            );
            self.picture.text((x, area.bottom() + size), label, size, Ink::Muted, MIDDLE);
        }
        self.picture.line(
            vec![(area.x, area.bottom()), (area.right(), area.bottom())],
            Ink::Muted.rgb(),
            1.5,
            None,
        );
    }

    fn mark(&mut self, mark: &Mark) {
        let (area, size) = (self.area, self.size);
        match mark {
            Mark::Line { points, ink, stroke } => self.line(points, *ink, *stroke),
            Mark::Band { look, lower, upper } => {
                let outline =
                    lower.iter().chain(upper.iter().rev()).map(|&point| self.place(point));
                let points = outline
                    .filter(|place| !place.1.is_nan())
                    .map(|place| self.pixel(place))
                    .collect();
                let rgb = look.map_or(Ink::Muted, Ink::Lane).rgb();
                self.picture.shapes.push(Shape::Polygon { points, rgb, opacity: 0.2 });
            }
            Mark::Dots { points, ink } => {
                for place in points.iter().map(|&point| self.place(point)).collect::<Vec<_>>() {
                    if clip(place, place, (area.width, area.height)).is_some() {
                        let (centre, radius) =
                            (self.pixel(place), if points.len() > 200 { 3.5 } else { 6.0 });
                        self.picture.shapes.push(Shape::Disc {
                            centre,
                            radius,
                            rgb: ink.rgb(),
                            opacity: 0.55,
                        });
                    }
                }
            }
            Mark::Symbol { at, symbol, ink } => self.symbol(self.place(*at), *symbol, *ink),
            Mark::Label { at, text, ink } => self.label(self.place(*at), text, *ink),
            Mark::Vertical { x, label, ink } if (0.0..=1.0).contains(&self.x.share(*x)) => {
                let x = self.x.share(*x) * area.width;
                self.picture.line(
                    vec![(area.x + x, area.y), (area.x + x, area.bottom())],
                    Ink::Muted.rgb(),
                    1.5,
                    Some([3.0, 6.0]),
                );
                self.label((x - 0.3 * size, 0.6 * size), label, *ink);
            }
            Mark::Horizontal { y, label } if (0.0..=1.0).contains(&self.y.share(*y)) => {
                let y = self.place((0.0, *y)).1;
                self.picture.line(
                    vec![(area.x, area.y + y), (area.right(), area.y + y)],
                    Ink::Muted.rgb(),
                    2.0,
                    Some([9.0, 7.0]),
                );
                self.label((-0.4 * size, y - 0.7 * size), label, Ink::Muted);
            }
            Mark::Vertical { .. } | Mark::Horizontal { .. } => {}
            Mark::Legend { share, lines } => {
                let width = lines
                    .iter()
                    .map(|words| Font::Sans.width(words.longest(), size))
                    .fold(0.0, f64::max);
                let x =
                    area.x + (share * area.width - 0.5 * width).min(area.width - width).max(0.0);
                for (index, words) in lines.iter().enumerate() {
                    self.picture.text(
                        (x, area.y + (0.8 + 1.3 * index as f64) * size),
                        words.longest(),
                        size,
                        words.ink,
                        START,
                    );
                }
            }
            Mark::Heat(surface) => self.heat(surface),
        }
    }

    fn line(&mut self, points: &[Point], ink: Ink, stroke: Stroke) {
        let (width, dashes) = match stroke {
            Stroke::Solid | Stroke::Run => {
                (if matches!(ink, Ink::Faded(_)) { 0.08 } else { 0.13 }, None)
            }
            Stroke::Median => (0.11, Some([14.0, 9.0])),
            Stroke::Dotted => (0.09, Some([2.0, 6.0])),
        };
        let (places, area) =
            (points.iter().map(|&point| self.place(point)).collect::<Vec<_>>(), self.area);
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        for (from, to) in
            places.windows(2).filter_map(|pair| clip(pair[0], pair[1], (area.width, area.height)))
        {
            let (from, to) = (self.pixel(from), self.pixel(to));
            match pieces.last_mut().filter(|piece| piece.last() == Some(&from)) {
                Some(piece) => piece.push(to),
                None => pieces.push(vec![from, to]),
            }
        }
        pieces
            .into_iter()
            .for_each(|piece| self.picture.line(piece, ink.rgb(), width * self.size, dashes));
        let (Stroke::Run, Ink::Lane(look) | Ink::Faded(look)) = (stroke, ink) else { return };
        // What is above the chart is left out and pointed to, so that it cannot pass for a plateau.
        for step in 0..12 {
            let x = (f64::from(step) + (look as f64 + 1.0) / 13.0) / 12.0 * area.width;
            if crossing(&places, x).is_some_and(|pair| pair.iter().all(|place| place.1 < 0.0)) {
                self.symbol((x, 0.4 * self.size), '↑', ink);
            }
        }
        if let Some(&head) =
            places.iter().rfind(|place| place.0 <= area.width).filter(|head| head.1 >= 0.0)
        {
            self.symbol(head, LOOKS[look].marker, ink);
        }
    }

    fn symbol(&mut self, place: Point, symbol: char, ink: Ink) {
        if (0.0..=self.area.width).contains(&place.0) && !place.1.is_nan() {
            self.picture.text(self.pixel(place), &symbol.to_string(), 1.1 * self.size, ink, MIDDLE);
        }
    }

    /// To the right of its place if there is room, and below any label that is in the way.
    fn label(&mut self, place: Point, text: &str, ink: Ink) {
        if text.is_empty() || (place.0 + place.1).is_nan() {
            return;
        }
        let (size, (x, y)) = (0.85 * self.size, self.pixel(place));
        let (width, height) = (Font::Sans.width(text, size), 1.15 * size);
        let x = if x + 0.7 * size + width > self.area.right() {
            x - 0.7 * size - width
        } else {
            x + 0.7 * size
        };
        let mut room = Area { x, y: y - 0.5 * height, width, height };
        let overlap = |a: &Area, b: &Area| {
            a.x < b.right() && b.x < a.right() && a.y < b.bottom() && b.y < a.bottom()
        };
        while self.taken.iter().any(|taken| overlap(taken, &room)) {
            room.y += height;
        }
        self.taken.push(room);
        self.picture.text((x, room.middle().1), text, size, ink, START);
    }

    fn heat(&mut self, surface: &Surface) {
        const SIDE: usize = 150;
        let area = self.area;
        let (width, height) = (area.width / SIDE as f64, area.height / SIDE as f64);
        for (row, levels) in surface.levels(SIDE, SIDE).enumerate() {
            let mut x = area.x;
            for run in levels.chunk_by(|a, b| a == b) {
                // They overlap a little, so that no seam shows.
                let piece = Area {
                    x,
                    y: area.y + row as f64 * height,
                    width: width * run.len() as f64 + 1.0,
                    height: height + 1.0,
                };
                let rgb = mix(0x8795a3, PAPER, run[0] as f64 / SHADES as f64);
                self.picture.shapes.push(Shape::Rectangle { area: piece, rgb });
                x += width * run.len() as f64;
            }
        }
    }
}
