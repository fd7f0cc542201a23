//! Adds up many gradient estimates into their variance, their bias and the parts of the variance.

use std::ops::Index;

use zoview_base::moments::Moments;
use zoview_base::names::named_enum;
use zoview_engine::vector::{dot, norm};

use super::gauge::Gauge;

/// The number of consecutive estimates whose mean counts as one value for the standard error.
/// Estimates that share a baseline are not independent, but the means of such blocks nearly are.
pub(super) const BLOCK: usize = 8;
/// The most estimates that are kept as dots.
const MOST_DOTS: usize = 4000;
/// A constant loss counts as cancelled if it leaves less than this share of the variance.
const CANCELLED: f64 = 1e-16;
/// An own method's parts are not reported if their sum misses the variance by this share of it,
/// and by four standard errors more. That happens if its estimate is not linear in the losses.
const LINEARITY: f64 = 0.2;

named_enum! {
    /// A cause of variance. The four are the four terms of the paper's bound on E‖g‖².
    pub enum Part as "part" {
        /// The baseline c misses the best constant, c*.
        Level = "level",
        /// The even part of F around x, measured from c*.
        Curvature = "curvature",
        /// The odd part of F around x: u does not point along the gradient.
        Direction = "direction",
        /// A batch's mean loss misses F at its probe.
        Noise = "noise",
    }
}

/// The variance that each [`Part`] causes. The parts are uncorrelated, so they add up to the whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parts([f64; 4]);

impl Index<Part> for Parts {
    type Output = f64;

    fn index(&self, part: Part) -> &f64 {
        &self.0[part as usize]
    }
}

impl Parts {
    pub fn sum(&self) -> f64 {
        self.0.iter().sum()
    }

    /// Returns the share of the whole that `part` has, from 0 to 1.
    pub fn share(&self, part: Part) -> f64 {
        self[part] / self.sum().max(f64::MIN_POSITIVE)
    }

    pub fn largest(&self) -> Part {
        let parts = Part::ALL.iter().copied();
        parts.max_by(|&a, &b| self[a].total_cmp(&self[b])).unwrap_or(Part::Noise)
    }
}

/// How the estimates of one lane scatter at one point.
///
/// If an estimate must cost more than the samples that were asked for, its variance, parts and dots
/// are scaled up in proportion. If those samples buy several estimates, they are of their average.
#[derive(Clone, Debug)]
pub struct Scatter {
    /// The probe radius μ. It is NaN if there is none, or if an own method does not say.
    pub smoothing: f64,
    /// The number of estimates that were made.
    pub draws: u64,
    /// The samples that one estimate really drew.
    pub cost: f64,
    /// Whether the variance has been scaled to another cost than that.
    pub is_scaled: bool,
    /// E‖g‖² of one real estimate.
    pub second_moment: Moments,
    /// E‖g − Eg‖².
    pub variance: f64,
    /// The standard error of `variance`, or None if there were too few estimates to tell.
    pub variance_error: Option<f64>,
    /// ‖Eg − ∇F(x)‖.
    pub bias: f64,
    /// The length that chance alone would give the bias.
    pub bias_error: f64,
    /// None if the estimate is not linear in the losses.
    pub parts: Option<Parts>,
    /// The first estimates, as their components along the true gradient and across it.
    pub dots: Vec<(f64, f64)>,
}

impl Scatter {
    /// Returns the bias, or None if chance could explain it.
    pub fn clear_bias(&self) -> Option<f64> {
        if self.bias > 2.0 * self.bias_error { Some(self.bias) } else { None }
    }

    /// Returns the standard error of the variance as a share of the variance.
    pub fn relative_error(&self) -> f64 {
        match self.variance_error {
            Some(error) if self.variance > 0.0 => error / self.variance,
            Some(_) => 0.0,
            None => f64::INFINITY,
        }
    }
}

/// The estimates of one run, and of the repeats that separate its parts. Each list holds the same
/// number of vectors, one after another.
pub(super) struct Chunk {
    pub estimates: Vec<f64>,
    pub samples: u64,
    pub smoothing: f64,
    pub split: Split,
}

/// What is known of the causes of a [`Chunk`]'s variance.
pub(super) enum Split {
    /// The estimates of runs that were told more and more of each loss.
    Linear {
        /// With F(x) at every probe.
        level: Vec<f64>,
        /// With F(x) + `rise` at every probe.
        raised: Vec<f64>,
        rise: f64,
        /// With the even part of F.
        even: Vec<f64>,
        /// With the exact F.
        exact: Vec<f64>,
        /// With the tangent of F, if the mean of those estimates is known to be ∇F.
        tangent: Option<Vec<f64>>,
    },
    /// The estimates of a run with the same directions and other samples. What differs between the
    /// two is noise. Such a method's probes are mirrored, so the rest is due to the direction.
    Twin(Vec<f64>),
    /// The method has no probes, so all is noise.
    Noise,
    Unknown,
}

/// Sums of inner products, from which the parts follow once the best constant c* is known.
///
/// Let l be the estimate from the constant loss F(x), a its change for each unit that is added to
/// that constant, and b the estimate from the even part of F − F(x). With δ = c* − F(x), the level
/// is l + δa and the curvature is b − δa. δ = Σa·b / Σa·a makes the two uncorrelated.
#[derive(Clone, Copy, Default)]
struct Products {
    ll: f64,
    la: f64,
    aa: f64,
    ab: f64,
    bb: f64,
    direction: f64,
    noise: f64,
}

/// The running totals over the chunks of one lane.
#[derive(Clone, Default)]
pub(super) struct Tally {
    pub count: u64,
    samples: u64,
    smoothing: f64,
    second_moment: Moments,
    /// Σ‖g − ḡ‖² over the estimates, where ḡ is the mean of each estimate's chunk.
    squares: f64,
    /// The degrees of freedom of `squares` and `products`: one less than the size of each chunk.
    freedom: f64,
    /// The mean of ‖g − ḡ‖² in each block.
    blocks: Moments,
    products: Products,
    has_unknown_parts: bool,
    /// Whether the estimate was taken to be linear in the losses without its being known to be.
    needs_check: bool,
    /// For each variable, the moments of an estimate of Eg − ∇F.
    misses: Vec<Moments>,
    dots: Vec<(f64, f64)>,
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Subtracts the mean of some `vectors` of n coordinates from each of them.
fn centred(mut vectors: Vec<f64>, n: usize) -> Vec<f64> {
    let (mut mean, count) = (vec![0.0; n], (vectors.len() / n) as f64);
    for vector in vectors.chunks(n) {
        mean.iter_mut().zip(vector).for_each(|(mean, value)| *mean += value);
    }
    mean.iter_mut().for_each(|mean| *mean /= count);
    for vector in vectors.chunks_mut(n) {
        vector.iter_mut().zip(&mean).for_each(|(value, mean)| *value -= mean);
    }
    vectors
}

impl Tally {
    pub fn add(&mut self, gauge: &Gauge, chunk: &Chunk) {
        let (n, estimates) = (gauge.point.len(), &chunk.estimates);
        let count = estimates.len() / n;
        self.count += count as u64;
        self.samples += chunk.samples;
        self.smoothing = chunk.smoothing;
        self.freedom += count as f64 - 1.0;
        for estimate in estimates.chunks(n) {
            self.second_moment.add(dot(estimate, estimate));
            if self.dots.len() < MOST_DOTS {
                self.dots.push(gauge.axes.resolve(estimate));
            }
        }
        let deviations = centred(estimates.clone(), n);
        let squares = dot(&deviations, &deviations);
        self.squares += squares;
        for block in deviations.chunks_exact(BLOCK * n) {
            let correction = count as f64 / (count as f64 - 1.0);
            self.blocks.add(correction * dot(block, block) / BLOCK as f64);
        }
        self.add_parts(chunk, n, squares);
        self.add_misses(gauge, chunk);
    }

    /// Adds the parts of a chunk whose squared deviations add up to `squares`.
    fn add_parts(&mut self, chunk: &Chunk, n: usize, squares: f64) {
        let between = |more: &[f64], less: &[f64]| centred(difference(more, less), n);
        let squared = |vectors: Vec<f64>| dot(&vectors, &vectors);
        let sums = &mut self.products;
        match &chunk.split {
            Split::Linear { level, raised, rise, even, exact, tangent } => {
                self.needs_check = tangent.is_none();
                let (l, a, b) =
                    (centred(level.clone(), n), between(raised, level), between(even, level));
                sums.ll += dot(&l, &l);
                sums.la += dot(&l, &a) / rise;
                sums.aa += dot(&a, &a) / (rise * rise);
                sums.ab += dot(&a, &b) / rise;
                sums.bb += dot(&b, &b);
                sums.direction += squared(between(exact, even));
                sums.noise += squared(between(&chunk.estimates, exact));
            }
            Split::Twin(twin) => {
                let noise = 0.5 * squared(between(&chunk.estimates, twin));
                sums.noise += noise;
                sums.direction += squares - noise;
            }
            Split::Noise => sums.noise += squares,
            Split::Unknown => self.has_unknown_parts = true,
        }
    }

    /// Adds a chunk's estimates of Eg − ∇F.
    ///
    /// Where there is a tangent, only the odd part of F has a mean, and the tangent's mean is ∇F.
    /// Their difference shows the bias far more precisely than the estimates themselves would.
    fn add_misses(&mut self, gauge: &Gauge, chunk: &Chunk) {
        let n = gauge.point.len();
        let misses = match &chunk.split {
            Split::Linear { level, even, exact, tangent: Some(tangent), .. } => {
                difference(&difference(exact, even), &difference(tangent, level))
            }
            _ => difference(&chunk.estimates, &gauge.gradient.repeat(chunk.estimates.len() / n)),
        };
        self.misses.resize(n, Moments::default());
        for miss in misses.chunks(n) {
            self.misses.iter_mut().zip(miss).for_each(|(moments, &miss)| moments.add(miss));
        }
    }

    /// Returns the parts of `squares`, in the same units.
    fn parts(&self) -> [f64; 4] {
        let Products { ll, la, aa, ab, bb, direction, noise } = self.products;
        let shift = if aa > CANCELLED * self.squares { ab / aa } else { 0.0 };
        let level = ll + shift * (2.0 * la + shift * aa);
        [level, bb - shift * ab, direction, noise]
            .map(|part| if part > CANCELLED * self.squares { part } else { 0.0 })
    }

    pub fn scatter(&self, gauge: &Gauge) -> Scatter {
        let cost = self.samples as f64 / self.count as f64;
        // The samples buy a whole number of estimates, or else a share of one.
        let bought = gauge.samples as f64 / cost;
        let to_equal_cost = 1.0 / if bought < 1.0 { bought } else { bought.floor() };
        let per_estimate = to_equal_cost / self.freedom;
        let mean_miss: Vec<f64> = self.misses.iter().map(Moments::mean).collect();
        let errors: Vec<f64> = self.misses.iter().filter_map(Moments::standard_error).collect();
        let bias_error = norm(&errors);
        // Chance makes the mean miss longer, by this much in its square.
        let squared_bias = dot(&mean_miss, &mean_miss) - bias_error * bias_error;

        let count = self.dots.len() as f64;
        let centre = self
            .dots
            .iter()
            .fold((0.0, 0.0), |sum, dot| (sum.0 + dot.0 / count, sum.1 + dot.1 / count));
        let stretch = |value: f64, centre: f64| centre + (value - centre) * to_equal_cost.sqrt();
        let place = |&(along, across): &_| (stretch(along, centre.0), stretch(across, centre.1));
        let mut scatter = Scatter {
            smoothing: self.smoothing,
            draws: self.count,
            cost,
            is_scaled: to_equal_cost != 1.0,
            second_moment: self.second_moment,
            variance: self.squares * per_estimate,
            variance_error: self.blocks.standard_error().map(|error| error * to_equal_cost),
            bias: squared_bias.max(0.0).sqrt(),
            bias_error,
            parts: None,
            dots: self.dots.iter().map(place).collect(),
        };
        let parts = Parts(self.parts().map(|part| part * per_estimate));
        let allowed = LINEARITY + 4.0 * scatter.relative_error().min(1.0);
        let adds_up = (parts.sum() - scatter.variance).abs() <= allowed * scatter.variance;
        if (adds_up || !self.needs_check) && !self.has_unknown_parts {
            scatter.parts = Some(parts);
        }
        scatter
    }
}
