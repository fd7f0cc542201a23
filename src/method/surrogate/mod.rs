//! A method that needs no tuning. The paper's baseline is a constant model of F; this fits a
//! quadratic one, and steps to its lowest point. `docs/methods.md` has the formulas.
//!
//! Recordings replay through this code, so its constants are fixed for good.

mod curvature;
mod ellipsoid;
mod kalman;
mod margin;
mod newton;
mod pairs;
mod slope;

use nalgebra::{DMatrix, DVector};

use super::algorithm::{Algorithm, Draws, Feedback, StepContext, StepResult, Tuning, parameters};
use super::schedule::{Rates, Schedule};
use super::{Batch, Protocol};
use curvature::Curvature;
use ellipsoid::{Ellipsoid, WIDE};
use margin::BoundMargin;
use newton::{ConvexHessian, NewtonStep};
use pairs::{Design, Pair, PairNoise, Ring};
use slope::Slope;

/// The radius is steered to where ‖b‖² is this many times its mean under pure noise. A wider one
/// has less noise and more bias.
const BIAS_EVIDENCE: f64 = 3.0;
/// The radius shrinks once the evidence that no quadratic fits is stronger than this.
const MISFIT: f64 = 10.0;
/// Factors on the radius: while the lowest point is out of reach, on weak signs that the radius is
/// too large, on strong ones, and after an iteration that failures have spoilt.
const FAST_GROWTH: f64 = 1.3;
const SLOW_SHRINK: f64 = 0.97;
const FAST_SHRINK: f64 = 0.7;
const RETREAT: f64 = 0.5;
/// The radius follows these powers of the evidence. Higher ones settle sooner, but follow noise.
const EVIDENCE_POWER: f64 = 0.1;
const NOISE_POWER: f64 = 0.08;
/// The radius grows by only this share of what the evidence allows, since bias is slow to show.
const GROWTH_SHARE: f64 = 0.4;
/// What a common seed leaves of the noise grows with the radius anyway, so more of it is allowed.
const COMMON_SEED_ALLOWANCE: f64 = 2.5;
/// A slope is taken to be real beyond this many standard errors.
const SIGNIFICANT: f64 = 2.0;
/// The share by which the probes narrow across a bound in each iteration that it holds x.
const NARROWING: f64 = 0.2;
/// The limits on one change of the stiffness. It rises faster, since overshooting is worse.
const STIFFNESS_CHANGE: (f64, f64) = (0.7, 4.0);

type Vector = DVector<f64>;
type Matrix = DMatrix<f64>;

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
    noise: Option<PairNoise>,
    slope: Slope,
    curvature: Curvature,
    /// The curvature that the last step went by.
    convex: Matrix,

    /// The last move of the centre.
    moved: Vector,
    /// The factor on a diagonal curvature, which makes up for the entries that it lacks.
    stiffness: f64,
    margin: BoundMargin,
    /// From the last iteration whose evaluations worked.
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
            convex: Matrix::zeros(dimension, dimension),

            moved: Vector::zeros(dimension),
            stiffness: 1.0,
            margin: BoundMargin::default(),
            model: None,
        }))
    }

    fn cost(&self, params: &Params, _: u64) -> u64 {
        iteration_size(self.0.convex.nrows()) * params.batch_size
    }

    fn ask(&mut self, params: &Params, context: StepContext, draws: &mut Draws<B>) {
        let (fit, bounds) = (&mut *self.0, context.space.inner_bounds());
        // A new μ₀ rescales the radius, as it rescales the other methods' schedules.
        let factor =
            params.first_radius / fit.first_radius.replace(params.first_radius).unwrap_or(1.0);
        if factor != 1.0 || fit.model.is_none() {
            fit.resize(factor, context.x, &bounds);
        }
        let moved = fit.ellipsoid.move_to(context.x, &bounds);
        let squared_move = moved.norm_squared() / moved.len() as f64;
        let noise = fit.noise.map_or(0.0, |noise| noise.narrow);
        fit.slope.follow(&(&fit.convex * &moved), squared_move, noise);
        fit.curvature.follow(squared_move);

        fit.moved = moved;
        let is_off_centre = fit.ellipsoid.centre.as_slice() != context.x;
        fit.design.draw(params.common_seeds, is_off_centre, &mut context.probe.rng);
        for (index, (ring, u)) in fit.design.directions.iter().enumerate() {
            let pair = (*ring != Ring::Iterate).then(|| fit.ellipsoid.pair(u, &bounds));
            let points =
                pair.as_ref().map_or([context.x; 2], |[a, b]| [a.as_slice(), b.as_slice()]);
            points.into_iter().for_each(|point| draws.add(point, params.batch_size));
            // A wide pair and a narrow one share a seed, so that the curvature is free of it too.
            if params.common_seeds && index % 2 == 1 {
                draws.share_seed(4);
            }
        }
    }

    fn tell(
        &mut self,
        params: &Params,
        context: StepContext,
        feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
    ) -> StepResult {
        let (fit, bounds) = (&mut *self.0, context.space.inner_bounds());
        let observed = feedback.draws.iter().map(|draw| draw.observed.as_ref());
        let losses: Vec<Option<f64>> = observed.map(|observed| Some(observed?.loss)).collect();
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
            () if pairs::are_flat(&pairs) => {
                Some(fit.start_afresh(pairs[0].even, context.x, &bounds))
            }
            () => fit.advance(params, &pairs, at_x, fails_far_out, context.x, &bounds),
        };
        // Going back helps only if the failures depend on where the probes are.
        let retreat = || (is_lost || fails_far_out).then(|| fit.retreat(context.x, &bounds))?;
        let Some((next, step)) = step.or_else(retreat) else { return StepResult::Failed };
        feedback.next.copy_from_slice(next.as_slice());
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
    ) -> Option<(Vector, StepResult)> {
        let noise = *self.noise.insert(PairNoise::measure(pairs, &self.slope, self.noise));
        let expected = self.slope.estimate(params.debias).mean;
        self.slope.learn(pairs, noise);
        if !self.curvature.is_full() {
            self.stiffen(&(self.slope.estimate(params.debias).mean - expected));
        }
        let level = self.curvature.learn(pairs, noise);
        let slope = self.slope.estimate(params.debias);
        let convex = ConvexHessian::of(&self.curvature, self.stiffness)?;
        self.convex = convex.map(|curvature| curvature);
        let offset = self.ellipsoid.offset_of(x);
        let bend = &convex.fitted() * &offset;
        let excess =
            |loss: f64| self.curvature.surprise(loss - offset.dot(&(&slope.mean + 0.5 * &bend)));
        self.margin.note(at_x.map_or(Some(0.0), |loss| loss.map(excess)));
        let inset = self.ellipsoid.inset(bounds, self.margin.inset);
        let newton = NewtonStep::new(&convex, &(&slope.mean + bend), &self.ellipsoid, x, &inset);

        let by_chance = SIGNIFICANT * SIGNIFICANT * slope.variance * x.len() as f64;
        let is_travelling = newton.is_cut_short && slope.mean.norm_squared() > by_chance;
        let growth = match () {
            () if fails_far_out => FAST_SHRINK,
            () if !params.resize => 1.0,
            () if self.margin.is_active() => SLOW_SHRINK,
            () if is_travelling => FAST_GROWTH,
            () => growth(slope.bias_evidence, noise, self.curvature.misfit(), params.common_seeds),
        };
        let stretch = params.reshape.then(|| convex.equalising_stretch());
        let mut change = stretch.unwrap_or_else(|| Matrix::identity(x.len(), x.len())) * growth;
        // A bound that holds x keeps the centre uphill from it. Narrower probes let it come nearer.
        for &variable in &newton.held {
            let normal = self.ellipsoid.axes.row(variable).transpose().normalize();
            let is_steep = slope.mean.dot(&normal).abs() > SIGNIFICANT * slope.variance.sqrt();
            if self.margin.is_active() || is_steep {
                change.ger(-NARROWING, &normal, &change.tr_mul(&normal), 1.0);
            }
        }
        let Ellipsoid { centre, axes, .. } = self.ellipsoid.clone();
        let (gradient, hessian) = self.ellipsoid.derivatives(&slope.mean, &self.convex);
        let gradient_norm = gradient.norm();
        let errors = newton.errors(slope.variance, convex.inflation());

        self.model = Some(Quadratic { centre, axes, level, gradient, hessian, errors });
        self.transform(change, newton.next.as_slice(), bounds);
        Some((newton.next, StepResult::Taken { gradient_norm, baseline: Some(level) }))
    }

    /// Variables that move together can bend F far more than a diagonal shows. Then the slope along
    /// the last move has changed by more than was expected, by `surprise`.
    fn stiffen(&mut self, surprise: &Vector) {
        let ratio = 1.0 + surprise.dot(&self.moved) / self.moved.dot(&(&self.convex * &self.moved));
        if ratio.is_finite() {
            let change = ratio.clamp(STIFFNESS_CHANGE.0, STIFFNESS_CHANGE.1);
            self.stiffness = (self.stiffness * change).clamp(1.0, self.moved.len() as f64);
        }
    }

    /// Flat losses would make the model sure that there is no slope, so it forgets and widens.
    fn start_afresh(
        &mut self,
        level: f64,
        x: &[f64],
        bounds: &[(f64, f64)],
    ) -> (Vector, StepResult) {
        (self.slope, self.curvature, self.noise) =
            (Slope::new(x.len()), Curvature::new(x.len()), None);
        self.convex.fill(0.0);
        self.resize(FAST_GROWTH, x, bounds);
        (
            Vector::from_column_slice(x),
            StepResult::Taken { gradient_norm: 0.0, baseline: Some(level) },
        )
    }

    /// Narrows the probes, and goes back to the last centre that worked unless x is there.
    fn retreat(&mut self, x: &[f64], bounds: &[(f64, f64)]) -> Option<(Vector, StepResult)> {
        self.resize(RETREAT, x, bounds);
        let safe = &self.model.as_ref()?.centre;
        (safe.as_slice() != x)
            .then(|| (safe.clone(), StepResult::Taken { gradient_norm: 0.0, baseline: None }))
    }

    fn resize(&mut self, factor: f64, x: &[f64], bounds: &[(f64, f64)]) {
        self.transform(Matrix::from_diagonal_element(x.len(), x.len(), factor), x, bounds);
    }

    /// Changes the ellipsoid's axes as far as the bounds allow, and restates the model in them.
    fn transform(&mut self, wanted: Matrix, x: &[f64], bounds: &[(f64, f64)]) {
        let change = self.ellipsoid.transform(wanted, x, bounds);
        let growth = (change.norm_squared() / x.len() as f64).sqrt();
        self.convex = change.tr_mul(&self.convex) * &change;
        self.curvature.transform(&change, growth);
        self.slope.transform(&change, growth);
    }
}

/// The factor on the radius. It shrinks on evidence of bias, or if the wide probes are too noisy to
/// be worth their width. It grows slowly, and only while a quadratic fits.
fn growth(bias_evidence: f64, noise: PairNoise, misfit: f64, common_seeds: bool) -> f64 {
    let by_misfit = libm::pow(MISFIT / misfit, EVIDENCE_POWER).max(SLOW_SHRINK);
    let by_bias = libm::pow(BIAS_EVIDENCE / bias_evidence.max(1.0), EVIDENCE_POWER).min(by_misfit);
    let by_bias = by_bias.min(1.0 + GROWTH_SHARE * (by_bias - 1.0));
    let allowed = WIDE * WIDE * if common_seeds { COMMON_SEED_ALLOWANCE } else { 1.0 };
    let by_noise = libm::pow(allowed * noise.narrow / noise.wide, NOISE_POWER);
    by_bias.min(by_noise).max(FAST_SHRINK)
}
