//! Draws smooth shadings: a heat map with its contour lines and colour bar, and the density of a
//! cloud of points.

use zoview_text::significant;

use super::{PlotPainter, hairline, widest};
use crate::shape::{Area, Grid, Picture, START, Shape};
use crate::surface::{SHADES, Surface};
use crate::{Ink, Mark, Point};

/// The number of grid points along each side of a heat map. With fewer, its contour lines would
/// have visible corners.
pub const MAP_SIDE: usize = 71;
const CONTOUR_OPACITY: f64 = 0.22;
/// A heat map gets a colour bar only if its area is at least this many ems wide.
const LEAST_WITH_BAR: f64 = 17.0;
/// The number of bins along each side of the histogram that gives a cloud's density.
const BINS: usize = 44;
/// A cloud's histogram extends this many standard deviations from the cloud's mean.
const CLOUD_REACH: f64 = 4.0;
/// The number of times that a cloud's histogram is blurred along each axis, to smooth out its
/// noise.
const BLURS: usize = 6;
/// The share of its full colour that a cloud's shading has where the cloud is densest. It is low
/// enough that the cloud's dots still show.
const DENSEST: f32 = 0.45;

/// A heat map of a [`Surface`], prepared for drawing.
pub struct Map {
    /// The strength of the colour at each grid point, from 0 to 1. It rises by the same amount from
    /// each contour line to the next, whatever their levels are.
    shares: Grid,
    /// The surface's lowest value, the level of each contour line, and its highest value. They have
    /// been multiplied by the sign that turns a loss back into the user's own quantity.
    pub levels: [f64; SHADES + 1],
    /// The straight segments that make up the contour lines, in columns and rows of the map's grid.
    pub contours: Vec<[Point; 2]>,
}

impl Map {
    /// Prepares the heat map of `surface`. `sign` multiplies the numbers on the colour bar: it is
    /// −1 if the user's problem is one of maximising, and otherwise 1.
    pub fn new(surface: &Surface, sign: f64) -> Self {
        let levels = surface.contours();
        let share = |value: f64| {
            let step = levels[1..SHADES].partition_point(|&level| level < value);
            let part = (value - levels[step]) / (levels[step + 1] - levels[step]);
            // A flat or missing part of the surface gives NaN, which `min` turns into 1.
            ((step as f64 + part.min(1.0)) / SHADES as f64).max(0.0) as f32
        };
        let values = surface.smoothly(MAP_SIDE);
        Self {
            contours: contours(&values, &levels[1..SHADES]),
            shares: Grid { side: MAP_SIDE, values: values.into_iter().map(share).collect() },
            levels: levels.map(|level| sign * level),
        }
    }

    /// Draws the map's colour bar at the right of `area`, and shrinks `area` to leave room for it.
    /// It does nothing if the area is too small, or if the levels are too close to label
    /// differently.
    pub fn colour_bar(&self, picture: &mut Picture, area: &mut Area, size: f64) {
        if area.width < LEAST_WITH_BAR * size {
            return;
        }
        // Every `stride`-th level gets a label, so that the labels do not overlap.
        let has_room = |&stride: &usize| area.height * stride as f64 / SHADES as f64 >= 2.2 * size;
        let Some(stride) = [1, 3, SHADES].into_iter().find(has_room) else { return };
        let written = |digits| -> Vec<String> {
            self.levels.iter().step_by(stride).map(|&level| significant(level, digits)).collect()
        };
        let differ = |labels: &Vec<String>| labels.windows(2).all(|pair| pair[0] != pair[1]);
        let Some(labels) = (3..7).map(written).find(differ) else { return };
        let width = widest(labels.iter().map(String::as_str).chain(["-00.0"]), size);
        let side = area.take_right(width + 1.8 * size);
        let bar = Area { x: side.x + 0.8 * size, width: 0.65 * size, ..side }.rounded();
        let shares = Grid { side: 2, values: vec![1.0, 1.0, 0.0, 0.0] };
        picture.shapes.push(Shape::Shading { area: bar, shares, rgb: picture.inks.heat });
        let height = |step: usize| bar.bottom() - bar.height * step as f64 / SHADES as f64;
        let rungs = (0..=SHADES).map(|step| height(step).floor() + 0.5);
        let rungs = rungs.map(|y| [(bar.x, y), (bar.right(), y)]);
        contour_lines(picture, rungs.collect(), size);
        for (step, label) in (0..).step_by(stride).zip(&labels) {
            picture.text((bar.right() + 0.35 * size, height(step)), label, size, Ink::Muted, START);
        }
    }
}

/// Adds faint, thin lines between the pairs of `ends`, which are in pixels of the picture.
fn contour_lines(picture: &mut Picture, ends: Vec<[Point; 2]>, size: f64) {
    let (rgb, width) = (picture.inks.plain, hairline(size));
    picture.shapes.push(Shape::Segments { ends, rgb, width, opacity: CONTOUR_OPACITY });
}

/// Traces the contour lines of `values`, a grid of [`MAP_SIDE`] × [`MAP_SIDE`] points, at each of
/// the `levels`, by the marching squares algorithm. Returns straight segments whose ends are in
/// columns and rows of the grid.
fn contours(values: &[f64], levels: &[f64]) -> Vec<[Point; 2]> {
    let (mut segments, mut crossings) = (Vec::new(), Vec::new());
    for (x, y) in (0..MAP_SIDE - 1).flat_map(|y| (0..MAP_SIDE - 1).map(move |x| (x, y))) {
        let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]
            .map(|(x, y)| (x as f64, y as f64, values[y * MAP_SIDE + x]));
        let is_crossed = |level: &f64| {
            corners.iter().any(|corner| corner.2 < *level)
                && corners.iter().any(|corner| corner.2 >= *level)
                && corners.iter().all(|corner| corner.2.is_finite())
        };
        for level in levels.iter().copied().filter(is_crossed) {
            for (a, b) in (0..4).map(|edge| (corners[edge], corners[(edge + 1) % 4])) {
                if (a.2 < level) != (b.2 < level) {
                    let part = (level - a.2) / (b.2 - a.2);
                    crossings.push((a.0 + part * (b.0 - a.0), a.1 + part * (b.1 - a.1)));
                }
            }
            segments.extend(crossings.as_chunks().0);
            crossings.clear();
        }
    }
    segments
}

impl PlotPainter<'_> {
    /// Fills the plotting area with the heat map and its contour lines.
    pub(super) fn map(&mut self, map: &Map) {
        let (area, last) = (self.plot.area, (map.shares.side - 1) as f64);
        let (shares, rgb) = (map.shares.clone(), self.picture.inks.heat);
        self.picture.shapes.push(Shape::Shading { area, shares, rgb });
        let pixel =
            |(x, y): Point| (area.x + area.width * x / last, area.y + area.height * y / last);
        let ends = map.contours.iter().map(|ends| ends.map(pixel)).collect();
        contour_lines(self.picture, ends, self.size);
    }

    /// If `mark` is a cloud, draws the density of its points as a blurred histogram. The bins are
    /// sized to the cloud and not to the axes, so that blurring does not make a tight cloud look
    /// wide.
    pub(super) fn density(&mut self, mark: &Mark) {
        let Mark::Cloud { points, ink } = mark else { return };
        let places = self.places(points);
        // Gives the start and the length, in pixels, of the histogram along one axis.
        let span = |along: fn(&Point) -> f64, length: f64| {
            let count = places.len() as f64;
            let mean = places.iter().map(along).sum::<f64>() / count;
            let squares = places.iter().map(|place| (along(place) - mean).powi(2));
            let variance = squares.sum::<f64>() / count;
            let reach = CLOUD_REACH * variance.sqrt();
            let (start, end) =
                ((mean - reach).max(0.0).round(), (mean + reach).min(length).round());
            (end > start).then_some((start, end - start))
        };
        let whole = self.plot.area;
        let spans = span(|place| place.0, whole.width).zip(span(|place| place.1, whole.height));
        let Some(((x, width), (y, height))) = spans else { return };
        // Extra bins beyond each edge stop the blur from fading a cloud that continues past the
        // edge.
        let side = BINS + 2 * BLURS;
        let mut bins = vec![0.0_f32; side * side];
        for place in &places {
            let bin = |share: f64| {
                let bin = (share * (BINS - 1) as f64).round() + BLURS as f64;
                (0.0..side as f64).contains(&bin).then_some(bin as usize)
            };
            if let Some((column, row)) = bin((place.0 - x) / width).zip(bin((place.1 - y) / height))
            {
                bins[row * side + column] += 1.0;
            }
        }
        // A stride of 1 blurs along the rows, and a stride of `side` blurs down the columns.
        for stride in [1, side].repeat(BLURS) {
            let near = |index: usize| bins.get(index).copied().unwrap_or(0.0);
            let blurred =
                |i: usize| 0.5 * bins[i] + 0.25 * (near(i.wrapping_sub(stride)) + near(i + stride));
            bins = (0..bins.len()).map(blurred).collect();
        }
        let rows = bins.chunks(side).skip(BLURS).take(BINS);
        let counts: Vec<&f32> = rows.flat_map(|row| &row[BLURS..BLURS + BINS]).collect();
        let most = counts.iter().fold(f32::MIN_POSITIVE, |most, count| most.max(**count));
        let values = counts.into_iter().map(|count| DENSEST * (count / most).powf(0.7)).collect();
        let area = Area { x: whole.x + x, y: whole.y + y, width, height };
        let (shares, rgb) = (Grid { side: BINS, values }, self.picture.inks.rgb(*ink));
        self.picture.shapes.push(Shape::Shading { area, shares, rgb });
    }
}
