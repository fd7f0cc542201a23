//! A second gradient estimate from the same two batches, at no cost in samples.
//!
//! Re-evaluating a batch gives its slopes φᵢ = ∂f/∂xᵢ. They are the part of ∇F that leaves the
//! distribution alone. For the rest, a linear model fitted to past batches takes the score
//! ∂ ln D / ∂xᵢ to be aᵢ(φᵢ − φ̄ᵢ), so that ∂F/∂xᵢ ≈ φᵢ + aᵢ(φᵢ − φ̄ᵢ)(f − f̄). The model may be
//! wrong, so it loses its weight when it keeps disagreeing with the two-point estimate.

use super::average::{MovingAverage, WARM_UP, mean_of, ratio};
use super::explore::PlateauDrift;
use crate::method::Probe;
use crate::problem::Observation;

/// The weight of one iteration in each running mean. More follows x sooner, but is noisier.
const LEVEL_RATE: f64 = 0.08;
const FIT_RATE: f64 = 0.03;
const NOISE_RATE: f64 = 0.01;
const DISAGREEMENT_RATE: f64 = 0.002;
/// The model's noise counts this many times, since part of its error is bias.
const DISTRUST: f64 = 1.5;
/// Disagreement between the two estimates counts against the model from this z² on.
const DISAGREEMENT_FROM: f64 = 2.0;
/// One coordinate alone passes a low bar by chance much more often.
const OWN_DISAGREEMENT_FROM: f64 = 5.0;
/// How much each unit of z² beyond that adds to the model's error.
const DISAGREEMENT_GAIN: f64 = 0.7;
/// The model is used only once the slopes have been seen to respond to u, with this z².
const RESPONSE_FROM: f64 = 5.0;
/// Keeps rounding error in a slope that never varies from passing for a signal.
const RIDGE: f64 = 1e-9;
/// The model's estimate is cut off at this many RMS of the two-point estimate.
const LARGEST: f64 = 5.0;

#[derive(Clone, Copy, Default)]
struct SlopeFit {
    /// φ̄ᵢ.
    level: MovingAverage,
    /// ∂E\[φᵢ\]/∂xᵢ and Var φᵢ, whose ratio is aᵢ.
    response: MovingAverage,
    variance: MovingAverage,
    /// The sum of the responses over the whole run, and of their squares.
    response_sum: f64,
    response_squares: f64,
    /// The mean square of the model's estimate.
    noise: MovingAverage,
    /// The two-point estimate minus the model's, and its square.
    gap: MovingAverage,
    gap_square: MovingAverage,
}

#[derive(Clone)]
pub struct SlopeModel {
    pub explore: PlateauDrift,
    coordinates: Vec<SlopeFit>,
    /// f̄.
    level: MovingAverage,
    /// The mean square of a coordinate of the two-point estimate.
    noise: MovingAverage,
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

    /// Replaces the two-point `gradient` by the blend. `pair` holds the batches from x + μu and
    /// x − μu.
    pub fn blend<B>(
        &mut self,
        gradient: &mut [f64],
        again: &mut impl FnMut(&[f64], &B) -> f64,
        probe: &Probe,
        x: &[f64],
        pair: [&Observation<B>; 2],
        smoothing: f64,
    ) {
        let (first, warming) = (self.steps == 0, self.steps < WARM_UP || !self.responds());
        self.steps += 1;
        let centred = |values: [f64; 2], level: &mut MovingAverage| {
            let mean = 0.5 * (values[0] + values[1]);
            let before = if first { mean } else { level.mean() };
            level.add(mean, LEVEL_RATE);
            values.map(|value| value - before)
        };
        let surprise = centred([pair[0].loss, pair[1].loss], &mut self.level);
        let (noise, shared_bias) = (self.noise.mean(), self.shared_bias());
        self.noise.add(mean_of(gradient, |g| g * g), NOISE_RATE);
        let at_x = [0, 1].map(|side| pair[side].at(x, again));
        self.point.copy_from_slice(x);

        for (i, (coordinate, g)) in self.coordinates.iter_mut().zip(gradient).enumerate() {
            // One batch looks ahead and one behind, so the curvature of f cancels in their mean.
            let slopes = [(0, smoothing), (1, -smoothing)].map(|(side, step)| {
                self.point[i] = x[i] + step;
                (pair[side].at(&self.point, again) - at_x[side]) / step
            });
            self.point[i] = x[i];
            let direct = 0.5 * (slopes[0] + slopes[1]);
            let deviation = centred(slopes, &mut coordinate.level);
            let score = ratio(coordinate.response.mean(), coordinate.variance.mean());
            let response = probe.two_point(slopes[0], slopes[1], smoothing) * probe.u[i];
            coordinate.response.add(response, FIT_RATE);
            coordinate.response_sum += response;
            coordinate.response_squares += response * response;
            let growth = probe.two_point(slopes[0].abs(), slopes[1].abs(), smoothing) * probe.u[i];
            self.explore.observe(i, growth);
            // The sum of the two deviations is free of u to first order.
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

    /// False where the slopes of f do not depend on the samples, and so say nothing of them.
    pub fn responds(&self) -> bool {
        let by_chance = mean_of(&self.coordinates, |fit| fit.response_squares);
        mean_of(&self.coordinates, |fit| fit.response_sum.powi(2)) > RESPONSE_FROM * by_chance
    }

    fn shared_bias(&self) -> f64 {
        let lasting = mean_of(&self.coordinates, |fit| fit.gap.sum.powi(2));
        bias(lasting, mean_of(&self.coordinates, |fit| fit.gap_square.sum), DISAGREEMENT_FROM)
    }
}

/// What lasting disagreement adds to the model's error, as a multiple of the two-point noise.
fn bias(squared_mean_gap: f64, mean_squared_gap: f64, from: f64) -> f64 {
    let by_chance = mean_squared_gap * DISAGREEMENT_RATE / 2.0;
    DISAGREEMENT_GAIN * (ratio(squared_mean_gap, by_chance) - from).max(0.0)
}
