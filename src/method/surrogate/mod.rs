//! A method that needs no tuning. The paper's baseline is a constant model of F; this fits a
//! quadratic one, and steps to its lowest point. `docs/methods.md` has the formulas.
//!
//! Recordings replay through this code, so its constants are fixed for good.

mod curvature;
mod ellipsoid;
mod filter;
mod newton;
mod pairs;
mod slope;
mod wall;

use nalgebra::{DMatrix, DVector};

use super::algorithm::{Algorithm, Descriptor, Draws, Step, Told, Tuning, Turn, parameters};
use super::listing::{GradientRule, Listing, Part};
use super::schedule::{Rates, Schedule};
use super::{Batch, Protocol};
use curvature::Curvature;
use ellipsoid::{Ellipsoid, WIDE};
use newton::{Bowl, Newton};
use pairs::{Design, Noise, Pair, Ring};
use slope::Slope;
use wall::Wall;

/// The radius is held where the bias is this evident: ‖b‖² over its mean under pure noise.
const BIAS_EVIDENCE: f64 = 3.0;
/// The same for the evidence that no quadratic fits.
const MISFIT: f64 = 10.0;
/// The radius's growth while the lowest point is out of reach, and its fastest shrinking.
const HURRY: f64 = 1.3;
const CAUTION: f64 = 0.7;
/// Its factor on weaker signs that it is too large.
const EASING: f64 = 0.97;

type Vector = DVector<f64>;
type Matrix = DMatrix<f64>;

pub const DESCRIPTOR: Descriptor = Descriptor {
    name: "surrogate",
    short_name: "surrog.",
    look: 5,
    follows_batch: false,
    listing: Listing {
        title: "Surrogate, not from the paper",
        lines: &[
            ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
            ("2   sample pairs x ± Au, and x", &[Part::Samples]),
            ("3   fit a quadratic: c, g and H", &[Part::Gradient]),
            ("4   x ← x − H⁻¹g, within reach", &[Part::Step]),
            ("5   turn and resize A", &[]),
        ],
        estimator: GradientRule::Other("the slope at x of a quadratic that is fitted to the pairs"),
    },
};

parameters! {
    pub struct Params {
        first_radius: f64 = Smoothing,
        batch_size: u64 = BatchSize,
        guard: bool = Guard,
        common_seeds: bool = CommonSeeds,
        resize: bool = Resize,
        reshape: bool = Reshape,
        debias: bool = Debias,
    }
}

impl Tuning for Params {
    fn defaults(_: Batch) -> Self {
        Self {
            first_radius: 0.1,
            batch_size: 1,
            guard: true,
            common_seeds: false,
            resize: true,
            reshape: true,
            debias: true,
        }
    }

    fn rates(&self, _: &Schedule, _: f64) -> Rates {
        Rates { step_size: 1.0, smoothing: self.first_radius, batch_size: self.batch_size }
    }
}

/// The model as it stands: F(centre + d) ≈ level + gradient·d + ½ d·hessian·d.
#[derive(Clone, Debug, PartialEq)]
pub struct Quadratic {
    pub centre: Vector,
    /// The narrow probes lie about one unit along each of its columns.
    pub axes: Matrix,
    pub level: f64,
    pub gradient: Vector,
    pub hessian: Matrix,
    /// The standard error of each coordinate of its lowest point.
    pub errors: Vec<f64>,
}

#[derive(Clone)]
pub struct Surrogate(Box<Fit>);

#[derive(Clone)]
struct Fit {
    ellipsoid: Ellipsoid,
    /// The μ₀ that the ellipsoid last followed. None before the first probe.
    first_radius: Option<f64>,
    design: Design,
    noise: Option<Noise>,
    slope: Slope,
    curvature: Curvature,
    /// The curvature that the last step went by.
    bowl: Matrix,
    /// The last centre at which evaluations worked.
    safe: Option<Vector>,
    /// The last move of the centre, and the factor on a diagonal curvature.
    moved: Vector,
    stiffness: f64,
    wall: Wall,
    model: Option<Quadratic>,
}

impl<B> Algorithm<B> for Surrogate {
    type Params = Params;

    fn new(dimension: usize, _: Protocol) -> Self {
        Self(Box::new(Fit {
            ellipsoid: Ellipsoid::new(dimension),
            first_radius: None,
            design: Design::new(dimension),
            noise: None,
            slope: Slope::new(dimension),
            curvature: Curvature::new(dimension),
            bowl: Matrix::zeros(dimension, dimension),
            safe: None,
            moved: Vector::zeros(dimension),
            stiffness: 1.0,
            wall: Wall::default(),
            model: None,
        }))
    }

    fn cost(&self, params: &Params, _: u64) -> u64 {
        iteration_size(self.0.bowl.nrows()) * params.batch_size
    }

    fn ask(&mut self, params: &Params, turn: Turn, draws: &mut Draws<B>) {
        let (fit, bounds) = (&mut *self.0, turn.space.inner_bounds());
        // A new μ₀ rescales the radius, as it rescales the other methods' schedules.
        let factor =
            params.first_radius / fit.first_radius.replace(params.first_radius).unwrap_or(1.0);
        if factor != 1.0 || fit.model.is_none() {
            fit.transform(
                Matrix::from_diagonal_element(bounds.len(), bounds.len(), factor),
                turn.x,
                &bounds,
            );
        }
        let moved = fit.ellipsoid.move_to(turn.x, &bounds);
        let squared_move = moved.norm_squared() / moved.len() as f64;
        fit.slope.follow(
            &(&fit.bowl * &moved),
            squared_move,
            fit.noise.map_or(0.0, |noise| noise.narrow),
        );
        fit.curvature.follow(squared_move);

        fit.moved = moved;
        fit.design.draw(
            params.common_seeds,
            fit.ellipsoid.centre.as_slice() != turn.x,
            &mut turn.probe.rng,
        );
        for (index, (ring, u)) in fit.design.directions.iter().enumerate() {
            let pair = if *ring == Ring::Iterate {
                [(); 2].map(|()| Vector::from_column_slice(turn.x))
            } else {
                fit.ellipsoid.pair(u, &bounds)
            };
            pair.iter().for_each(|point| draws.add(point.as_slice(), params.batch_size));
            // A wide pair and a narrow one share a seed, so that the curvature is free of it too.
            if params.common_seeds && index % 2 == 1 {
                draws.share_seed(4);
            }
        }
    }

    fn tell(
        &mut self,
        params: &Params,
        turn: Turn,
        told: Told<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> Step {
        let (fit, bounds) = (&mut *self.0, turn.space.inner_bounds());
        let losses: Vec<Option<f64>> =
            told.draws.iter().map(|draw| draw.seen.as_ref().map(|seen| seen.loss)).collect();
        let design = fit.design.clone();
        let mut pairs = design.pairs(&losses);
        let is_lost =
            losses.ends_with(&[None, None]) && 2 * losses.iter().flatten().count() < losses.len();
        let fails_far_out = design.fails_far_out(&pairs);
        let at_x = design.at_iterate(&losses);
        if params.guard {
            pairs::drop_outliers(&mut pairs, &fit.slope, &fit.curvature, fit.noise);
        }
        let step = match () {
            () if is_lost || pairs.len() <= 2 => None,
            () if pairs::are_flat(&pairs) => Some(fit.look_further(pairs[0].even, turn.x, &bounds)),
            () => fit.advance(params, &pairs, at_x, fails_far_out, turn.x, &bounds),
        };
        let Some((next, step)) =
            step.or_else(|| fit.retreat(is_lost || fails_far_out, turn.x, &bounds))
        else {
            return Step::Failed;
        };
        told.next.copy_from_slice(next.as_slice());
        step
    }

    fn radius(&self) -> Option<f64> {
        self.0.first_radius.map(|_| self.0.ellipsoid.radius())
    }

    fn quadratic(&self) -> Option<&Quadratic> {
        self.0.model.as_ref()
    }
}

/// The samples in one iteration with this many variables.
pub fn iteration_size(dimension: usize) -> u64 {
    2 * pairs::count(dimension) as u64
}

impl Fit {
    /// Learns from an iteration's pairs, steps, and reshapes the ellipsoid for the next.
    fn advance(
        &mut self,
        params: &Params,
        pairs: &[Pair],
        at_x: Option<Option<f64>>,
        fails_far_out: bool,
        x: &[f64],
        bounds: &[(f64, f64)],
    ) -> Option<(Vector, Step)> {
        let noise = *self.noise.insert(Noise::measure(pairs, &self.slope, self.noise));
        let expected = self.slope.estimate(params.debias).mean;
        self.slope.learn(pairs, noise);
        if !self.curvature.is_full() {
            self.stiffen(&(self.slope.estimate(params.debias).mean - expected));
        }
        let level = self.curvature.learn(pairs, noise);
        let (slope, bowl) =
            (self.slope.estimate(params.debias), Bowl::of(&self.curvature, self.stiffness)?);
        self.bowl = bowl.map(|curvature| curvature);
        let (offset, fitted) = (self.ellipsoid.offset_of(x), bowl.fitted());
        let bend = &fitted * &offset;
        let excess =
            |loss: f64| self.curvature.surprise(loss - offset.dot(&(&slope.mean + 0.5 * &bend)));
        self.wall.note(at_x.map_or(Some(0.0), |loss| loss.map(excess)));
        let newton = Newton::step(
            &bowl,
            &(&slope.mean + bend),
            &self.ellipsoid,
            x,
            &self.ellipsoid.inset(bounds, self.wall.inset),
        );

        let is_travelling = newton.is_cut_short
            && slope.mean.norm_squared() > 4.0 * slope.variance * x.len() as f64;
        let growth = match () {
            () if fails_far_out => CAUTION,
            () if !params.resize => 1.0,
            () if self.wall.is_near() => EASING,
            () if is_travelling => HURRY,
            () => growth(slope.bias_evidence, noise, self.curvature.misfit(), params.common_seeds),
        };
        let mut change =
            if params.reshape { bowl.equaliser() } else { Matrix::identity(x.len(), x.len()) }
                * growth;
        // A bound that holds x keeps the centre uphill from it. Narrower probes let it come nearer.
        for normal in newton
            .held
            .iter()
            .map(|&variable| self.ellipsoid.axes.row(variable).transpose().normalize())
        {
            if self.wall.is_near() || slope.mean.dot(&normal).abs() > 2.0 * slope.variance.sqrt() {
                change.ger(-0.2, &normal, &change.tr_mul(&normal), 1.0);
            }
        }
        let Ellipsoid { centre, axes, .. } = self.ellipsoid.clone();
        let (gradient, hessian) = self.ellipsoid.derivatives(&slope.mean, &self.bowl);
        let (gradient_norm, errors) =
            (gradient.norm(), newton.errors(slope.variance, bowl.caution()));
        self.safe = Some(centre.clone());
        self.model = Some(Quadratic { centre, axes, level, gradient, hessian, errors });
        self.transform(change, newton.next.as_slice(), bounds);
        Some((newton.next, Step::Taken { gradient_norm, baseline: Some(level) }))
    }

    /// Variables that move together can bend F far more than a diagonal shows. Then the slope along
    /// the last move has changed by more than was expected, by `surprise`.
    fn stiffen(&mut self, surprise: &Vector) {
        let ratio = 1.0 + surprise.dot(&self.moved) / self.moved.dot(&(&self.bowl * &self.moved));
        if ratio.is_finite() {
            self.stiffness =
                (self.stiffness * ratio.clamp(0.7, 4.0)).clamp(1.0, self.moved.len() as f64);
        }
    }

    /// Flat losses would make the model certain of nothing, so it starts afresh, with wider probes.
    fn look_further(&mut self, level: f64, x: &[f64], bounds: &[(f64, f64)]) -> (Vector, Step) {
        (self.slope, self.curvature, self.noise) =
            (Slope::new(x.len()), Curvature::new(x.len()), None);
        self.bowl.fill(0.0);
        self.transform(Matrix::from_diagonal_element(x.len(), x.len(), HURRY), x, bounds);
        (Vector::from_column_slice(x), Step::Taken { gradient_norm: 0.0, baseline: Some(level) })
    }

    /// If the failures depend on where the probes are, narrows them and goes back to what worked.
    fn retreat(
        &mut self,
        is_local: bool,
        x: &[f64],
        bounds: &[(f64, f64)],
    ) -> Option<(Vector, Step)> {
        is_local.then(|| {
            self.transform(Matrix::from_diagonal_element(x.len(), x.len(), 0.5), x, bounds)
        })?;
        let safe = self.safe.clone().filter(|safe| safe.as_slice() != x)?;
        Some((safe, Step::Taken { gradient_norm: 0.0, baseline: None }))
    }

    /// Changes the ellipsoid's axes as far as the bounds allow, and restates the model in them.
    fn transform(&mut self, wanted: Matrix, x: &[f64], bounds: &[(f64, f64)]) {
        let change = self.ellipsoid.transform(wanted, x, bounds);
        let growth = (change.norm_squared() / x.len() as f64).sqrt();
        self.bowl = change.tr_mul(&self.bowl) * &change;
        self.curvature.transform(&change, growth);
        self.slope.transform(&change, growth);
    }
}

/// The factor on the radius. It shrinks on evidence of bias, or if the wide probes are too noisy to
/// be worth their width. It grows slowly, and only while a quadratic fits.
fn growth(bias_evidence: f64, noise: Noise, misfit: f64, common_seeds: bool) -> f64 {
    let by_misfit = libm::pow(MISFIT / misfit, 0.1).max(EASING);
    let by_bias = libm::pow(BIAS_EVIDENCE / bias_evidence.max(1.0), 0.1).min(by_misfit);
    let by_bias = by_bias.min(1.0 + 0.4 * (by_bias - 1.0));
    // What a common seed leaves of the noise grows with the radius anyway.
    let allowed = WIDE * WIDE * if common_seeds { 2.5 } else { 1.0 };
    let by_noise = libm::pow(allowed * noise.narrow / noise.wide, 0.08);
    by_bias.min(by_noise).max(CAUTION)
}
