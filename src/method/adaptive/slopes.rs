//! A second gradient estimate from the same two batches, at no cost in samples.
//!
//! Re-evaluating a batch gives its slopes φᵢ = ∂f/∂xᵢ. They are the part of ∇F that leaves the
//! distribution alone. For the rest, a linear model fitted to past batches takes the score
//! ∂ ln D / ∂xᵢ to be aᵢ(φᵢ − φ̄ᵢ), so that ∂F/∂xᵢ ≈ φᵢ + aᵢ(φᵢ − φ̄ᵢ)(f − f̄). The model may be
//! wrong, so it loses its weight when it keeps disagreeing with the two-point estimate.

use super::explore::Explore;
use super::{Fading, WARM_UP, mean_of, ratio};
use crate::method::Probe;
use crate::method::algorithm::Seen;

const LEVEL_RATE: f64 = 0.08;
const FIT_RATE: f64 = 0.03;
const NOISE_RATE: f64 = 0.01;
const DISAGREEMENT_RATE: f64 = 0.002;
/// The model's noise counts this many times, since part of its error is bias.
const DISTRUST: f64 = 1.5;
/// Disagreement counts from this z² on, with this gain.
const DISAGREEMENT_FROM: f64 = 2.0;
/// One coordinate alone passes a low bar by chance much more often.
const OWN_DISAGREEMENT_FROM: f64 = 5.0;
const DISAGREEMENT_GAIN: f64 = 0.7;
/// The model is used only once the slopes have been seen to respond to u, with this z².
const RESPONSE_FROM: f64 = 5.0;
/// Keeps rounding error in a slope that never varies from passing for a signal.
const RIDGE: f64 = 1e-9;
/// The model's estimate is cut off at this many RMS of the two-point estimate.
const LARGEST: f64 = 5.0;

#[derive(Clone, Copy, Default)]
struct Coordinate {
    /// φ̄ᵢ.
    level: Fading,
    /// ∂E\[φᵢ\]/∂xᵢ and Var φᵢ, whose ratio is aᵢ.
    response: Fading,
    variance: Fading,
    /// The sum of the responses over the whole run, and of their squares.
    evidence: (f64, f64),
    /// The mean square of the model's estimate.
    noise: Fading,
    /// The two-point estimate minus the model's, and its square.
    gap: Fading,
    gap_square: Fading,
}

#[derive(Clone)]
pub struct Slopes {
    pub explore: Explore,
    coordinates: Vec<Coordinate>,
    /// f̄.
    level: Fading,
    /// The mean square of a coordinate of the two-point estimate.
    noise: Fading,
    point: Vec<f64>,
    steps: u64,
}

impl Slopes {
    pub fn new(dimension: usize) -> Self {
        let none = Fading::default();
        Self {
            explore: Explore::new(dimension),
            coordinates: vec![Coordinate::default(); dimension],
            level: none,
            noise: none,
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
        pair: [&Seen<B>; 2],
        smoothing: f64,
    ) {
        let (first, warming) = (self.steps == 0, self.steps < WARM_UP || !self.respond());
        self.steps += 1;
        let centred = |values: [f64; 2], level: &mut Fading| {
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
            coordinate.evidence =
                (coordinate.evidence.0 + response, coordinate.evidence.1 + response * response);
            self.explore.observe(
                i,
                probe.two_point(slopes[0].abs(), slopes[1].abs(), smoothing) * probe.u[i],
            );
            // The sum of the two deviations is free of u to first order.
            let variance = 0.5 * (deviation[0] + deviation[1]).powi(2)
                + RIDGE * (slopes[0].powi(2) + slopes[1].powi(2));
            coordinate.variance.add(variance, FIT_RATE);
            if warming {
                coordinate.noise.add(*g * *g, NOISE_RATE);
                continue;
            }
            let largest = LARGEST * noise.sqrt();
            let modelled = (direct
                + 0.5 * score * (deviation[0] * surprise[0] + deviation[1] * surprise[1]))
                .min(largest)
                .max(-largest);
            let own_bias =
                bias(coordinate.gap.sum.powi(2), coordinate.gap_square.sum, OWN_DISAGREEMENT_FROM);
            let (gap, error) = (
                *g - modelled,
                DISTRUST * coordinate.noise.mean() + noise * shared_bias.max(own_bias),
            );
            *g = modelled + ratio(error, error + noise) * gap;
            coordinate.noise.add(modelled * modelled, NOISE_RATE);
            coordinate.gap.add(gap, DISAGREEMENT_RATE);
            coordinate.gap_square.add(gap * gap, 2.0 * DISAGREEMENT_RATE);
        }
    }

    /// False where the slopes of f do not depend on the samples, and so say nothing of them.
    pub fn respond(&self) -> bool {
        let by_chance = mean_of(&self.coordinates, |coordinate| coordinate.evidence.1);
        mean_of(&self.coordinates, |coordinate| coordinate.evidence.0.powi(2))
            > RESPONSE_FROM * by_chance
    }

    fn shared_bias(&self) -> f64 {
        let lasting = mean_of(&self.coordinates, |coordinate| coordinate.gap.sum.powi(2));
        bias(
            lasting,
            mean_of(&self.coordinates, |coordinate| coordinate.gap_square.sum),
            DISAGREEMENT_FROM,
        )
    }
}

/// What lasting disagreement adds to the model's error, as a multiple of the two-point noise.
fn bias(squared_mean_gap: f64, mean_squared_gap: f64, from: f64) -> f64 {
    let by_chance = mean_squared_gap * DISAGREEMENT_RATE / 2.0;
    DISAGREEMENT_GAIN * (ratio(squared_mean_gap, by_chance) - from).max(0.0)
}
