//! One chart as shapes. Lengths that are multiplied by `size` are in ems, and others in pixels.

use super::axis::Axis;
use super::font::Font;
use super::geometry::{clip, crossing, spread};
use super::palette::{LOOKS, mix};
use super::shape::{Area, END, MIDDLE, PAPER, Picture, START, Shape};
use super::{Chart, Ink, Mark, Point, Stroke};
use crate::study::landscape::{SHADES, Surface};

const GRID: u32 = 0xe8e8e8;
/// The darkest shade of a map. It is pale enough for lines to show on it.
const HEAT: u32 = 0x8795a3;
/// The width of axes, ticks and grid lines.
const HAIRLINE: f64 = 1.5;
/// Ticks and axis names, and then labels, are set at these shares of the type size.
const AXIS_TEXT: f64 = 0.9;
const LABEL_TEXT: f64 = 0.85;
/// The width and height of a terminal cell in ems, by which the axes choose their ticks.
const CELL: (f64, f64) = (0.75, 1.3);
/// Bands and dots let what is under them show through.
const BAND_OPACITY: f64 = 0.2;
const DOT_OPACITY: f64 = 0.55;
/// More dots than this are drawn smaller, so that they do not merge.
const CROWD: usize = 200;
/// How many arrows point to a line that is above the chart all the way.
const ARROWS: u32 = 12;

struct PlotPainter<'a> {
    picture: &'a mut Picture,
    area: Area,
    x: Axis,
    y: Axis,
    size: f64,
    /// Where labels already stand.
    taken: Vec<Area>,
}

/// `size` is that of the type. With `names_lines`, the chart's labels stand to its right.
pub fn plot(picture: &mut Picture, mut area: Area, chart: &Chart, size: f64, names_lines: bool) {
    for words in &chart.heading {
        let fits = |form: &&String| Font::Sans.width(form, size) <= area.width - size;
        let text = words.forms.iter().find(fits).or(words.forms.last()).map_or("", String::as_str);
        picture.text(area.take_top(1.4 * size).middle(), text, size, words.ink, MIDDLE);
    }
    let above = area.take_top(if chart.names[1].is_empty() { 0.5 } else { 1.6 } * size);
    let below = area.take_bottom(3.0 * size);
    let y = chart.y.upright((area.height / (CELL.1 * size)) as u16);
    let left = widest(y.ticks.iter().map(|(_, label)| label.as_str()), size) + 0.6 * size;
    let labels = if names_lines { &chart.labels[..] } else { &[] };
    let key_texts = labels.iter().flat_map(|label| [label.name.longest(), &label.detail]);
    let right = widest(key_texts, size).min(0.4 * area.width) + 1.2 * size;
    let ([x_name, y_name], name_size) = (&chart.names, AXIS_TEXT * size);
    picture.text((area.x, above.y + 0.6 * size), y_name, name_size, Ink::Muted, START);
    (area.x, area.width) = (area.x + left, area.width - left - right);
    picture.text((area.middle().0, below.y + 2.2 * size), x_name, name_size, Ink::Muted, MIDDLE);
    let x = chart.x.level((area.width / (CELL.0 * size)) as u16, &y, area.width / area.height);

    let mut plot = PlotPainter { picture, area, x, y, size, taken: Vec::new() };
    plot.axes();
    // Text last, so that no line crosses it.
    let is_text = |mark: &&Mark| {
        matches!(mark, Mark::Symbol { .. } | Mark::Label { .. } | Mark::Legend { .. })
    };
    let (texts, others): (Vec<_>, Vec<_>) = chart.marks.iter().partition(is_text);
    others.into_iter().chain(texts).for_each(|mark| plot.mark(mark));

    let mut labels: Vec<_> =
        labels.iter().map(|label| (plot.place((0.0, label.y)).1.max(0.0), label)).collect();
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lines = if labels.iter().all(|(_, label)| label.detail.is_empty()) { 1.0 } else { 2.0 };
    let mut heights: Vec<f64> = labels.iter().map(|label| label.0).collect();
    spread(&mut heights, 1.2 * size * lines, area.height - size * (lines - 1.0));
    for ((_, label), height) in labels.iter().zip(heights) {
        let at = (area.right() + 0.8 * size, area.y + height);
        let size = size.min((right - size) / Font::Sans.width(label.name.longest(), 1.0));
        plot.picture.text(at, label.name.longest(), size, label.name.ink, START);
        let under = (at.0, at.1 + 1.1 * size);
        plot.picture.text(under, &label.detail, LABEL_TEXT * size, label.name.ink, START);
    }
}

fn widest<'t>(texts: impl Iterator<Item = &'t str>, size: f64) -> f64 {
    texts.map(|text| Font::Sans.width(text, size)).fold(0.0, f64::max)
}

impl PlotPainter<'_> {
    /// Where a point of the data lies, in pixels from the top left of the plotting area.
    fn place(&self, (x, y): Point) -> Point {
        (self.x.share(x) * self.area.width, (1.0 - self.y.share(y)) * self.area.height)
    }

    /// Where a place lies on the picture. One outside the plotting area moves to its nearest edge.
    fn pixel(&self, (x, y): Point) -> Point {
        (self.area.x + x.clamp(0.0, self.area.width), self.area.y + y.clamp(0.0, self.area.height))
    }

    /// A straight grey line between two points of the picture.
    fn rule(&mut self, from: Point, to: Point, width: f64, dashes: Option<[f64; 2]>) {
        self.picture.line(vec![from, to], Ink::Muted.rgb(), width, dashes);
    }

    fn axes(&mut self) {
        let (area, size) = (self.area, AXIS_TEXT * self.size);
        for (share, label) in &self.y.ticks {
            let y = area.bottom() - share * area.height;
            self.picture.line(vec![(area.x, y), (area.right(), y)], GRID, HAIRLINE, None);
            self.picture.text((area.x - 0.5 * size, y), label, size, Ink::Muted, END);
        }
        let bottom = area.bottom();
        for (share, label) in self.x.ticks.clone() {
            let x = area.x + share * area.width;
            self.rule((x, bottom), (x, bottom + 0.3 * size), HAIRLINE, None);
            self.picture.text((x, bottom + size), &label, size, Ink::Muted, MIDDLE);
        }
        self.rule((area.x, bottom), (area.right(), bottom), HAIRLINE, None);
    }

    fn mark(&mut self, mark: &Mark) {
        let (area, size) = (self.area, self.size);
        match mark {
            Mark::Line { points, ink, stroke } => self.line(points, *ink, *stroke),
            Mark::Band { look, lower, upper } => {
                let outline = lower.iter().chain(upper.iter().rev()).map(|&at| self.place(at));
                let points = outline.filter(|at| !at.1.is_nan()).map(|at| self.pixel(at)).collect();
                let rgb = look.map_or(Ink::Muted, Ink::Lane).rgb();
                self.picture.shapes.push(Shape::Polygon { points, rgb, opacity: BAND_OPACITY });
            }
            Mark::Dots { points, ink } => {
                let radius = if points.len() > CROWD { 3.5 } else { 6.0 };
                for &point in points {
                    let place = self.place(point);
                    if clip(place, place, (area.width, area.height)).is_some() {
                        let (centre, rgb, opacity) = (self.pixel(place), ink.rgb(), DOT_OPACITY);
                        self.picture.shapes.push(Shape::Disc { centre, radius, rgb, opacity });
                    }
                }
            }
            Mark::Symbol { at, symbol, ink } => self.symbol(self.place(*at), *symbol, *ink),
            Mark::Label { at, text, ink } => self.label(self.place(*at), text, *ink),
            Mark::Vertical { x, label, ink } if (0.0..=1.0).contains(&self.x.share(*x)) => {
                let x = self.x.share(*x) * area.width;
                let (top, bottom) = ((area.x + x, area.y), (area.x + x, area.bottom()));
                self.rule(top, bottom, HAIRLINE, Some([3.0, 6.0]));
                self.label((x - 0.3 * size, 0.6 * size), label, *ink);
            }
            Mark::Horizontal { y, label } if (0.0..=1.0).contains(&self.y.share(*y)) => {
                let y = self.place((0.0, *y)).1;
                self.rule((area.x, area.y + y), (area.right(), area.y + y), 2.0, Some([9.0, 7.0]));
                self.label((-0.4 * size, y - 0.7 * size), label, Ink::Muted);
            }
            Mark::Vertical { .. } | Mark::Horizontal { .. } => {}
            Mark::Legend { share, lines } => {
                let width = widest(lines.iter().map(|words| words.longest()), size);
                let centred = share * area.width - 0.5 * width;
                let x = area.x + centred.min(area.width - width).max(0.0);
                for (index, words) in lines.iter().enumerate() {
                    let y = area.y + (0.8 + CELL.1 * index as f64) * size;
                    self.picture.text((x, y), words.longest(), size, words.ink, START);
                }
            }
            Mark::Heat(surface) => self.heat(surface),
        }
    }

    fn line(&mut self, points: &[Point], ink: Ink, stroke: Stroke) {
        let (width, dashes) = match stroke {
            Stroke::Solid | Stroke::Run if matches!(ink, Ink::Faded(_)) => (0.08, None),
            Stroke::Solid | Stroke::Run => (0.13, None),
            Stroke::Median => (0.11, Some([14.0, 9.0])),
            Stroke::Dotted => (0.09, Some([2.0, 6.0])),
        };
        let area = self.area;
        let places: Vec<Point> = points.iter().map(|&point| self.place(point)).collect();
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        let clipped = |pair: &[Point]| clip(pair[0], pair[1], (area.width, area.height));
        for (from, to) in places.windows(2).filter_map(clipped) {
            let (from, to) = (self.pixel(from), self.pixel(to));
            match pieces.last_mut().filter(|piece| piece.last() == Some(&from)) {
                Some(piece) => piece.push(to),
                None => pieces.push(vec![from, to]),
            }
        }
        for piece in pieces {
            self.picture.line(piece, ink.rgb(), width * self.size, dashes);
        }
        let (Stroke::Run, Ink::Lane(look) | Ink::Faded(look)) = (stroke, ink) else { return };
        // What is above the chart is left out and pointed to, so that it cannot pass for a plateau.
        // Each look has its own offset, so that the lanes' arrows do not cover each other.
        let offset = (look as f64 + 1.0) / (LOOKS.len() + 1) as f64;
        for step in 0..ARROWS {
            let x = (f64::from(step) + offset) / f64::from(ARROWS) * area.width;
            if crossing(&places, x).is_some_and(|pair| pair.iter().all(|place| place.1 < 0.0)) {
                self.symbol((x, 0.4 * self.size), '↑', ink);
            }
        }
        let head = places.iter().rfind(|place| place.0 <= area.width);
        if let Some(&head) = head.filter(|head| head.1 >= 0.0) {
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
        let (size, (x, y)) = (LABEL_TEXT * self.size, self.pixel(place));
        let (width, height) = (Font::Sans.width(text, size), 1.15 * size);
        let gap = 0.7 * size;
        let x = if x + gap + width > self.area.right() { x - gap - width } else { x + gap };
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
        /// The cells along each side. More make the map smoother and its file larger.
        const SIDE: usize = 150;
        let area = self.area;
        let (width, height) = (area.width / SIDE as f64, area.height / SIDE as f64);
        for (row, levels) in surface.levels(SIDE, SIDE).enumerate() {
            let (mut x, y) = (area.x, area.y + row as f64 * height);
            for run in levels.chunk_by(|a, b| a == b) {
                let length = width * run.len() as f64;
                // The rectangles overlap by a pixel, so that no seam shows.
                let area = Area { x, y, width: length + 1.0, height: height + 1.0 };
                let rgb = mix(HEAT, PAPER, run[0] as f64 / SHADES as f64);
                self.picture.shapes.push(Shape::Rectangle { area, rgb });
                x += length;
            }
        }
    }
}
