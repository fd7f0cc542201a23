//! Smooth shades: a map with its contours and colour bar, and the density of a cloud.

use super::{PlotPainter, hairline, widest};
use crate::shape::{Area, Grid, Picture, START, Shape};
use crate::surface::{SHADES, Surface};
use crate::{Ink, Mark, Point};
use zoview_text::significant;

/// Grid points along each side of a map. With fewer, its contours would show their corners.
pub const MAP_SIDE: usize = 71;
const CONTOUR_OPACITY: f64 = 0.22;
/// A map that is narrower than this has no room for a colour bar.
const LEAST_WITH_BAR: f64 = 17.0;
/// Bins along each side of a cloud, over this many standard deviations from its middle.
const BINS: usize = 44;
const CLOUD_REACH: f64 = 4.0;
/// How often the bins are averaged with their neighbours, which hides their noise.
const BLURS: usize = 6;
/// The share of its colour that a cloud has where it is densest. Its dots must still show.
const DENSEST: f32 = 0.45;

pub struct Map {
    /// Each contour is one step of shade from the next.
    shares: Grid,
    /// The lowest value, each contour's and the highest, as the user counts them.
    pub levels: [f64; SHADES + 1],
    pub contours: Vec<[Point; 2]>,
}

impl Map {
    pub fn new(surface: &Surface, sign: f64) -> Self {
        let levels = surface.contours();
        let share = |value: f64| {
            let step = levels[1..SHADES].partition_point(|&level| level < value);
            let part = (value - levels[step]) / (levels[step + 1] - levels[step]);
            // NaN, from a flat or a missing part, becomes 0.
            ((step as f64 + part.min(1.0)) / SHADES as f64).max(0.0) as f32
        };
        let values = surface.smoothly(MAP_SIDE);
        Self {
            contours: contours(&values, &levels[1..SHADES]),
            shares: Grid { side: MAP_SIDE, values: values.into_iter().map(share).collect() },
            levels: levels.map(|level| sign * level),
        }
    }

    /// Takes its room off the right of `area`.
    pub fn colour_bar(&self, picture: &mut Picture, area: &mut Area, size: f64) {
        let stride = [1, 3, SHADES]
            .into_iter()
            .find(|&stride| area.height * stride as f64 / SHADES as f64 >= 2.2 * size);
        let Some(stride) = stride.filter(|_| area.width >= LEAST_WITH_BAR * size) else { return };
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

fn contour_lines(picture: &mut Picture, ends: Vec<[Point; 2]>, size: f64) {
    let (rgb, width) = (picture.inks.plain, hairline(size));
    picture.shapes.push(Shape::Segments { ends, rgb, width, opacity: CONTOUR_OPACITY });
}

/// Where a map's `values` cross each of the `levels`, by marching squares, in columns and rows.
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
    pub(super) fn map(&mut self, map: &Map) {
        let (area, last) = (self.plot.area, (map.shares.side - 1) as f64);
        let (shares, rgb) = (map.shares.clone(), self.picture.inks.heat);
        self.picture.shapes.push(Shape::Shading { area, shares, rgb });
        let pixel =
            |(x, y): Point| (area.x + area.width * x / last, area.y + area.height * y / last);
        let ends = map.contours.iter().map(|ends| ends.map(pixel)).collect();
        contour_lines(self.picture, ends, self.size);
    }

    /// The bins follow the cloud and not the axes, so that a tight one is not blurred wider.
    pub(super) fn density(&mut self, mark: &Mark) {
        let Mark::Cloud { points, ink } = mark else { return };
        let places = Vec::from_iter(points.iter().map(|&point| self.plot.place(point)));
        let span = |along: fn(&Point) -> f64, length: f64| {
            let count = places.len() as f64;
            let mean = places.iter().map(along).sum::<f64>() / count;
            let variance = places.iter().map(|it| (along(it) - mean).powi(2)).sum::<f64>() / count;
            let reach = CLOUD_REACH * variance.sqrt();
            let (start, end) =
                ((mean - reach).max(0.0).round(), (mean + reach).min(length).round());
            (end > start).then_some((start, end - start))
        };
        let whole = self.plot.area;
        let spans = span(|place| place.0, whole.width).zip(span(|place| place.1, whole.height));
        let Some(((x, width), (y, height))) = spans else { return };
        // Bins beyond each edge keep the blur from fading a cloud that goes on there.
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
        for stride in [1, side].repeat(BLURS) {
            let near = |index: usize| bins.get(index).copied().unwrap_or(0.0);
            let blurred =
                |i: usize| 0.5 * bins[i] + 0.25 * (near(i.wrapping_sub(stride)) + near(i + stride));
            bins = (0..bins.len()).map(blurred).collect();
        }
        let rows = bins.chunks(side).skip(BLURS).take(BINS);
        let counts = Vec::from_iter(rows.flat_map(|row| &row[BLURS..BLURS + BINS]));
        let most = counts.iter().fold(f32::MIN_POSITIVE, |most, count| most.max(**count));
        let values = counts.into_iter().map(|count| DENSEST * (count / most).powf(0.7)).collect();
        let area = Area { x: whole.x + x, y: whole.y + y, width, height };
        let (shares, rgb) = (Grid { side: BINS, values }, self.picture.inks.rgb(*ink));
        self.picture.shapes.push(Shape::Shading { area, shares, rgb });
    }
}
