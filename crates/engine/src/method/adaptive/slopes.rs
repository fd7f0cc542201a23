//! A second gradient estimate from the same two batches, at no cost in samples.
//!
//! Evaluating a batch again at nearby points gives its slopes φᵢ = ∂f/∂xᵢ. They are the part of ∇F
//! that holds the distribution fixed. For the rest, a linear model of past batches takes the score
//! ∂ ln D / ∂xᵢ to be aᵢ(φᵢ − φ̄ᵢ), so that ∂F/∂xᵢ ≈ φᵢ + aᵢ(φᵢ − φ̄ᵢ)(f − f̄). The model may be
//! wrong, so it loses its weight when it keeps disagreeing with the two-point estimate.

use super::average::{MovingAverage, WARM_UP, mean_of, ratio};
use super::explore::PlateauDrift;
use crate::method::probe::Probe;
use crate::problem::Observation;

/// The weight of one iteration in the moving averages f̄ and φ̄ᵢ of the loss and the slopes. A
/// higher weight follows x sooner, but is noisier.
const LEVEL_RATE: f64 = 0.08;
/// The weight of one iteration in the two moving averages whose ratio is the coefficient aᵢ.
const FIT_RATE: f64 = 0.03;
/// The weight of one iteration in the mean squares of the two estimates, which serve as variances.
const NOISE_RATE: f64 = 0.01;
/// The weight of one iteration in the moving average of the difference between the two estimates.
const DISAGREEMENT_RATE: f64 = 0.002;
/// The factor on the model's variance when the estimates are weighted, to allow for its bias.
const DISTRUST: f64 = 1.5;
/// The squared z-score, over all coordinates together, above which a lasting difference between the
/// two estimates is taken for bias in the model.
const DISAGREEMENT_FROM: f64 = 2.0;
/// The squared z-score above which a lasting difference between the two estimates in one coordinate
/// is taken for bias. It is high because a single coordinate often passes a low threshold by
/// chance.
const OWN_DISAGREEMENT_FROM: f64 = 5.0;
/// What each unit of squared z-score above its threshold adds to the model's mean squared error, as
/// a multiple of the two-point estimate's variance.
const DISAGREEMENT_GAIN: f64 = 0.7;
/// The squared z-score at which the slopes count as depending on where the batch was drawn. The
/// model is not used before then.
const RESPONSE_FROM: f64 = 5.0;
/// The share of a slope's square that is added to its variance. Without it, rounding error in a
/// slope that never varies could give a large coefficient aᵢ.
const RIDGE: f64 = 1e-9;
/// The limit at which the model's estimate is clipped, as a multiple of the root mean square of the
/// two-point estimate.
const LARGEST: f64 = 5.0;

/// The linear model's statistics for one coordinate i.
#[derive(Clone, Copy, Default)]
struct SlopeFit {
    /// The moving average φ̄ᵢ of the slope.
    level: MovingAverage,
    /// An estimate of ∂E\[φᵢ\]/∂xᵢ through the distribution, which is the numerator of aᵢ.
    response: MovingAverage,
    /// An estimate of the variance of φᵢ, which is the denominator of aᵢ.
    variance: MovingAverage,
    /// The sum, over the whole run, of the values that were added to `response`.
    response_sum: f64,
    /// The sum, over the whole run, of the squares of the values that were added to `response`.
    response_squares: f64,
    /// The mean square of the model's estimate.
    noise: MovingAverage,
    /// The moving average of the two-point estimate minus the model's estimate.
    gap: MovingAverage,
    /// The moving average of the squared difference between the two estimates.
    gap_square: MovingAverage,
}

/// The model that estimates ∇F from the slopes of f, and blends that with the two-point estimate.
#[derive(Clone)]
pub struct SlopeModel {
    /// The drift off plateaus, which is learned from the same slopes.
    pub explore: PlateauDrift,
    coordinates: Vec<SlopeFit>,
    /// The moving average f̄ of the loss.
    level: MovingAverage,
    /// The mean square of a coordinate of the two-point estimate.
    noise: MovingAverage,
    /// A buffer for the points x ± μeᵢ.
    point: Vec<f64>,
    steps: u64,
}

impl SlopeModel {
    pub fn new(dimension: usize) -> Self {
        Self {
            explore: PlateauDrift::new(dimension),
            coordinates: vec![SlopeFit::default(); dimension],
            level: MovingAverage::default(),
            noise: MovingAverage::default(),
            point: vec![0.0; dimension],
            steps: 0,
        }
    }

    /// Updates the model, and replaces the two-point estimate in `gradient` by its blend with the
    /// model's estimate. Each estimate is weighted by the inverse of its mean squared error.
    ///
    /// `pair` holds the batches from x + μu and x − μu, where u is the probe's direction with the
    /// index `direction`. `smoothing` is μ, and `evaluate` gives the mean of f over a batch at a
    /// point.
    pub fn blend<B>(
        &mut self,
        gradient: &mut [f64],
        evaluate: &mut impl FnMut(&[f64], &B) -> f64,
        (probe, direction): (&Probe, usize),
        x: &[f64],
        pair: [&Observation<B>; 2],
        smoothing: f64,
    ) {
        let (first, warming) = (self.steps == 0, self.steps < WARM_UP || !self.responds());
        self.steps += 1;
        let u = probe.direction(direction);
        // Subtracts the moving average from the two values, and then updates that average.
        let centred = |values: [f64; 2], level: &mut MovingAverage| {
            let mean = 0.5 * (values[0] + values[1]);
            let before = if first { mean } else { level.mean() };
            level.add(mean, LEVEL_RATE);
            values.map(|value| value - before)
        };
        let surprise = centred([pair[0].loss, pair[1].loss], &mut self.level);
        let (noise, shared_bias) = (self.noise.mean(), self.shared_bias());
        self.noise.add(mean_of(gradient, |g| g * g), NOISE_RATE);
        let at_x = [0, 1].map(|side| pair[side].at(x, evaluate));
        self.point.copy_from_slice(x);

        for (i, (coordinate, g)) in self.coordinates.iter_mut().zip(gradient).enumerate() {
            // One batch takes a forward difference and the other a backward difference, so the
            // curvature of f cancels in their mean.
            let slopes = [(0, smoothing), (1, -smoothing)].map(|(side, step)| {
                self.point[i] = x[i] + step;
                (pair[side].at(&self.point, evaluate) - at_x[side]) / step
            });
            self.point[i] = x[i];
            let direct = 0.5 * (slopes[0] + slopes[1]);
            let deviation = centred(slopes, &mut coordinate.level);
            let score = ratio(coordinate.response.mean(), coordinate.variance.mean());
            let response = probe.two_point(slopes[0], slopes[1], smoothing) * u[i];
            coordinate.response.add(response, FIT_RATE);
            coordinate.response_sum += response;
            coordinate.response_squares += response * response;
            let growth = probe.two_point(slopes[0].abs(), slopes[1].abs(), smoothing) * u[i];
            self.explore.observe(i, growth);
            // The shifts by +μu and −μu cancel in the sum of the two deviations, to first order.
            let variance = 0.5 * (deviation[0] + deviation[1]).powi(2)
                + RIDGE * (slopes[0].powi(2) + slopes[1].powi(2));
            coordinate.variance.add(variance, FIT_RATE);
            if warming {
                coordinate.noise.add(*g * *g, NOISE_RATE);
                continue;
            }
            let largest = LARGEST * noise.sqrt();
            let indirect = 0.5 * score * (deviation[0] * surprise[0] + deviation[1] * surprise[1]);
            let modelled = (direct + indirect).min(largest).max(-largest);
            let own_bias =
                bias(coordinate.gap.sum.powi(2), coordinate.gap_square.sum, OWN_DISAGREEMENT_FROM);
            let error = DISTRUST * coordinate.noise.mean() + noise * shared_bias.max(own_bias);
            let gap = *g - modelled;
            *g = modelled + ratio(error, error + noise) * gap;
            coordinate.noise.add(modelled * modelled, NOISE_RATE);
            coordinate.gap.add(gap, DISAGREEMENT_RATE);
            coordinate.gap_square.add(gap * gap, 2.0 * DISAGREEMENT_RATE);
        }
    }

    /// Returns whether the slopes have been seen to depend on where the batch was drawn. If they do
    /// not, they carry no information about how the distribution moves with x.
    pub fn responds(&self) -> bool {
        let by_chance = mean_of(&self.coordinates, |fit| fit.response_squares);
        mean_of(&self.coordinates, |fit| fit.response_sum.powi(2)) > RESPONSE_FROM * by_chance
    }

    /// Returns the model's [`bias`] as measured over all coordinates together.
    fn shared_bias(&self) -> f64 {
        let lasting = mean_of(&self.coordinates, |fit| fit.gap.sum.powi(2));
        bias(lasting, mean_of(&self.coordinates, |fit| fit.gap_square.sum), DISAGREEMENT_FROM)
    }
}

/// Returns what a lasting difference between the two estimates adds to the model's mean squared
/// error, as a multiple of the two-point estimate's variance. It is 0 until the squared z-score of
/// the mean difference exceeds `from`.
fn bias(squared_mean_gap: f64, mean_squared_gap: f64, from: f64) -> f64 {
    let by_chance = mean_squared_gap * DISAGREEMENT_RATE / 2.0;
    DISAGREEMENT_GAIN * (ratio(squared_mean_gap, by_chance) - from).max(0.0)
}
