//! What surrogate knows, and one iteration of it: plan the probes, learn from them, and step.

use super::curvature::Curvature;
use super::design::{self, Design, Ring, SHARING_A_SEED};
use super::ellipsoid::{Ellipsoid, WIDE};
use super::growth::{self, Dip, FAST_GROWTH, FAST_SHRINK, RETREAT, SLOW_SHRINK};
use super::guard::Guard;
use super::margin::BoundMargin;
use super::newton::{ConvexHessian, NewtonStep};
use super::pairs::{self, Pair, PairNoise};
use super::settling::{DoubtedSlope, Path};
use super::slope::Slope;
use super::survey::{self, Observed, Survey};
use super::{Matrix, Params, Quadratic, StepResult, Vector};
use crate::stream::Stream;

/// A run of up to this many surveys is surveyed whole. The filters that follow it are far cheaper,
/// but need many losses before they know as much.
const SHORT_RUN: u64 = 5;
/// A slope is taken to be real beyond this many standard errors.
const SIGNIFICANT: f64 = 2.0;
/// No curvature counts as less than this many of its standard errors. The survey can be bolder,
/// since it forgets nothing, and so takes a wrong step back.
const FLOOR: f64 = 2.4;
const SURVEY_FLOOR: f64 = 1.5;
/// While no curvature is beyond chance, and the squared slope is not this many times beyond it,
/// noise would throw x about and the filters would forget with each throw. So x then takes only
/// this share of its step.
const CLEAR_SLOPE: f64 = 4.0;
const WARY_STEP: f64 = 0.05;
/// The share by which the probes narrow across a bound in each iteration that it holds x.
const NARROWING: f64 = 0.2;
/// The limits on one change of the stiffness. It rises faster, since overshooting is worse.
const STIFFNESS_CHANGE: (f64, f64) = (0.7, 4.0);
/// What is reported of a step that is taken back.
const BACK: StepResult = StepResult::Taken { gradient_norm: 0.0, baseline: None };

type Bounds = [(f64, f64)];
/// The next x, and what to report of the step to it.
type Step = (Vector, StepResult);

#[derive(Clone)]
pub struct Fit {
    pub ellipsoid: Ellipsoid,
    pub guard: Guard,
    /// From the last iteration whose evaluations worked.
    pub model: Option<Quadratic>,
    design: Design,
    pub budget: u64,
    /// The last x that was seen to work, while evaluations near it fail. The next has not been tried.
    pub proven: Option<Vec<f64>>,
    /// The losses that it has asked for.
    losses: u64,
    /// Whether two losses at one point have ever differed.
    is_noisy: bool,
    survey: Survey,
    noise: Option<PairNoise>,
    /// The survey sets these two in each iteration. After it, they learn for themselves.
    slope: Slope,
    curvature: Curvature,
    /// The curvature that the last step went by.
    convex: Matrix,
    /// The last move of the centre.
    moved: Vector,
    /// The factor on a diagonal curvature, which makes up for the entries that it lacks.
    stiffness: f64,
    margin: BoundMargin,
    dip: Dip,
    path: Path,
}

/// What an iteration's losses have shown, beside the slope and the curvature.
struct Learned {
    /// F at the centre.
    level: f64,
    /// The factor on the radius that they speak for.
    growth: f64,
    squared_bias: f64,
    is_survey: bool,
}

impl Fit {
    pub fn new(n: usize) -> Self {
        Self {
            ellipsoid: Ellipsoid::new(n),
            design: Design::default(),
            guard: Guard::default(),
            model: None,
            budget: 0,
            proven: None,
            losses: 0,
            is_noisy: false,
            survey: Survey::default(),
            noise: None,
            slope: Slope::new(n),
            curvature: Curvature::new(n),
            convex: Matrix::zeros(n, n),
            moved: Vector::zeros(n),
            stiffness: 1.0,
            margin: BoundMargin::default(),
            dip: Dip::default(),
            path: Path::default(),
        }
    }

    fn is_surveying(&self, params: &Params) -> bool {
        let is_short = self.budget / params.batch_size <= SHORT_RUN * params.survey;
        (is_short || self.losses < params.survey) && survey::suits(self.moved.len())
    }

    pub fn pair_count(&self, params: &Params) -> usize {
        design::count(self.moved.len(), self.losses, self.is_surveying(params))
    }

    /// Brings the ellipsoid and the model to x, and draws the next design.
    pub fn plan(&mut self, params: &Params, x: &[f64], bounds: &Bounds, rng: &mut Stream) {
        let is_survey = self.is_surveying(params);
        if !is_survey && !std::mem::take(&mut self.survey).observed.is_empty() {
            self.transform(self.ellipsoid.narrowing_to_fit(x, bounds), x, bounds);
        }
        let centre =
            if is_survey { x.to_vec().into() } else { self.ellipsoid.place_near(x, bounds) };
        self.moved = self.ellipsoid.move_to(centre);
        let squared_move = self.moved.norm_squared() / x.len() as f64;
        let noise = self.noise.map_or(0.0, |noise| noise.narrow);
        self.slope.follow(&(&self.convex * &self.moved), squared_move, noise);
        self.curvature.follow(squared_move);
        self.design = Design::draw(x.len(), self.pair_count(params), params.common_seeds, rng);
        if is_survey {
            self.design.spread_out();
        } else if self.ellipsoid.centre.as_slice() != x {
            self.design.try_iterate();
        }
    }

    /// The design's points, in pairs.
    pub fn points(&self, params: &Params, x: &[f64], bounds: &Bounds) -> Vec<[Vector; 2]> {
        let near = self.is_surveying(params).then(|| survey::bounds_near(x, bounds));
        let pair = |(ring, u): &(Ring, Vector)| match &near {
            Some(near) => self.ellipsoid.uneven_pair(u, near),
            None if *ring == Ring::Iterate => [x, x].map(Vector::from_column_slice),
            None => self.ellipsoid.pair(u, bounds),
        };
        self.design.directions.iter().map(pair).collect()
    }

    /// Takes the loss at each of the design's `points`. None if it can neither step nor go back.
    pub fn conclude(
        &mut self,
        params: &Params,
        points: &[&[f64]],
        losses: &[Option<f64>],
        x: &[f64],
        bounds: &Bounds,
    ) -> Option<Step> {
        let (design, is_survey) = (std::mem::take(&mut self.design), self.is_surveying(params));
        let mut pairs = design.pairs(losses);
        let fails_far_out = design.fails_far_out(&pairs);
        let is_lost = losses.ends_with(&[None, None])
            && (is_survey || 2 * losses.iter().flatten().count() < losses.len());
        self.is_noisy |= matches!(losses, [.., Some(a), Some(b)] if a != b);
        let at_centre = losses[losses.len() - 2..].iter().flatten().copied().reduce(f64::midpoint);
        self.proven = match design.at_iterate(losses).unwrap_or(at_centre) {
            _ if !params.steady || !losses.contains(&None) => None,
            Some(_) => Some(x.to_vec()),
            None => self.proven.take(),
        };
        if is_survey {
            self.keep(params, points, losses);
        } else if params.guard {
            let wild = pairs::wild_misses(&pairs, &self.slope, &self.curvature, self.noise);
            self.guard.sift(&mut pairs, &wild, losses.len(), params.fault_share);
        }
        self.losses += losses.len() as u64;
        // Two losses with one seed say nothing of the noise.
        if let [.., Some(a), Some(b)] = *losses
            && is_survey
            && !params.common_seeds
            && let Some(before) = self.survey.overshot(x, [a, b])
        {
            self.resize(RETREAT, x, bounds);
            self.unsettle(params);
            return Some((before, BACK));
        }
        let step = if is_lost || !is_survey && pairs.len() <= 2 {
            None
        } else {
            let learned =
                if is_survey { self.refit(params, at_centre) } else { self.learn(params, &pairs) };
            match learned {
                Some(learned) => self.advance(
                    params,
                    learned,
                    design.at_iterate(losses),
                    fails_far_out,
                    x,
                    bounds,
                ),
                None => Some(self.start_afresh(params, pairs.first().map(|it| it.even), x, bounds)),
            }
        };
        // Going back helps only if the failures depend on where the probes are.
        step.or_else(|| (is_lost || fails_far_out).then(|| self.retreat(params, x, bounds))?)
    }

    /// Adds the losses to the survey.
    fn keep(&mut self, params: &Params, points: &[&[f64]], losses: &[Option<f64>]) {
        let sharing = if params.common_seeds { SHARING_A_SEED } else { 1 };
        let observed = |(index, (x, loss)): (usize, (&&[f64], &Option<f64>))| {
            Some(Observed {
                x: x.to_vec(),
                loss: (*loss)?,
                group: self.losses + (index / sharing) as u64,
            })
        };
        let mut new = Vec::from_iter(points.iter().zip(losses).enumerate().filter_map(observed));
        if params.guard {
            let wild = self.survey.wild_misses(&new);
            self.guard.sift(&mut new, &wild, losses.len(), params.fault_share);
        }
        self.survey.observed.append(&mut new);
    }

    /// Takes the slope and the curvature from the survey. None if its losses are flat.
    fn refit(&mut self, params: &Params, at_x: Option<f64>) -> Option<Learned> {
        let model = self.survey.fit(&self.ellipsoid)?;
        let ((slope, variance), (curvature, variances)) = (model.slope(), model.curvature());
        let noise = PairNoise { narrow: 0.5 * model.noise(1.0), wide: 0.5 * model.noise(WIDE) };
        let (level, (squared_bias, bias_variance)) = (model.level(), model.squared_bias());
        self.curvature.assume(level, &curvature, &variances, *self.noise.insert(noise));
        self.slope.assume(&slope, variance, bias_variance);
        let widened = self.ellipsoid.least_radius() / params.first_radius;
        let miss = at_x.map_or(0.0, |loss| (loss - level) / (0.5 * model.noise(0.0)).sqrt());
        let growth = self.dip.note(miss).min(growth::by_worth(|it| model.noise(it), widened));
        let growth = growth.min(growth::by_bias(model.bias_evidence()));
        Some(Learned { level, growth, squared_bias, is_survey: true })
    }

    /// Lets the slope and the curvature learn from the pairs. None if those are flat.
    fn learn(&mut self, params: &Params, pairs: &[Pair]) -> Option<Learned> {
        let is_steady = params.steady && self.is_noisy;
        if pairs::are_flat(pairs) && !is_steady {
            return None;
        }
        let noise =
            *self.noise.insert(PairNoise::measure(pairs, &self.slope, self.noise, is_steady));
        let expected = self.slope.estimate(params.debias).mean;
        self.slope.learn(pairs, noise);
        let slope = self.slope.estimate(params.debias);
        if !self.curvature.is_full() {
            self.stiffen(&(slope.mean - expected));
        }
        let level = self.curvature.learn(pairs, noise);
        let misfit = self.curvature.misfit();
        let growth = growth::by_evidence(slope.bias_evidence, noise, misfit, params.common_seeds);
        Some(Learned { level, growth, squared_bias: self.slope.squared_bias(), is_survey: false })
    }

    /// Steps, and reshapes the ellipsoid for the next iteration.
    fn advance(
        &mut self,
        params: &Params,
        Learned { level, growth, squared_bias, is_survey }: Learned,
        at_x: Option<Option<f64>>,
        fails_far_out: bool,
        x: &[f64],
        bounds: &Bounds,
    ) -> Option<Step> {
        let slope = self.slope.estimate(params.debias);
        let floor = if is_survey { SURVEY_FLOOR } else { FLOOR };
        let convex = ConvexHessian::of(&self.curvature, self.stiffness, floor)?;
        self.convex = convex.map(|curvature| curvature);
        let offset = self.ellipsoid.offset_of(x);
        let bend = &convex.fitted() * &offset;
        let excess =
            |loss: f64| self.curvature.surprise(loss - offset.dot(&(&slope.mean + 0.5 * &bend)));
        self.margin.note(at_x.map_or(Some(0.0), |loss| loss.map(excess)));
        let inset = match is_survey {
            true => survey::bounds_near(x, bounds),
            false => self.ellipsoid.inset(bounds, self.margin.inset),
        };
        let slope_at_x = &slope.mean + bend;
        let mut newton = NewtonStep::new(&convex, &slope_at_x, &self.ellipsoid, x, &inset);
        let by_chance = SIGNIFICANT * SIGNIFICANT * slope.variance * x.len() as f64;
        let is_noise = convex.largest() < SIGNIFICANT * self.curvature.standard_error()
            && slope.mean.norm_squared() < CLEAR_SLOPE * by_chance;
        if is_noise && params.steady && !is_survey {
            newton.next = Vector::from_column_slice(x).lerp(&newton.next, WARY_STEP);
        }
        let is_travelling = newton.is_cut_short && slope.mean.norm_squared() > by_chance;
        let growth = match () {
            () if fails_far_out => FAST_SHRINK,
            () if !params.resize => 1.0,
            () if self.margin.is_active() => SLOW_SHRINK,
            () if is_travelling => FAST_GROWTH,
            () => growth,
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
        self.path.note(self.losses, x);
        let errors = match () {
            () if !params.settle => newton.errors(slope.variance, convex.inflation()),
            () if newton.is_cut_short => vec![f64::INFINITY; x.len()],
            () => {
                let (doubted, variance) = (
                    convex.doubted(self.curvature.standard_error()),
                    self.slope.unbiased_variance(),
                );
                let step = NewtonStep::new(&doubted, &slope_at_x, &self.ellipsoid, x, bounds);
                let slope = DoubtedSlope { mean: &slope_at_x, variance, squared_bias };
                self.path.errors(&newton.next, &step, &slope, &self.ellipsoid)
            }
        };
        let Ellipsoid { centre, axes, .. } = self.ellipsoid.clone();
        let (gradient, hessian) = self.ellipsoid.derivatives(&slope.mean, &self.convex);
        let gradient_norm = gradient.norm();
        let effects = self.survey.effects.clone();
        self.model = Some(Quadratic { centre, axes, level, gradient, hessian, errors, effects });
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
        params: &Params,
        level: Option<f64>,
        x: &[f64],
        bounds: &Bounds,
    ) -> Step {
        (self.slope, self.curvature, self.noise) =
            (Slope::new(x.len()), Curvature::new(x.len()), None);
        self.convex.fill(0.0);
        self.resize(FAST_GROWTH, x, bounds);
        self.unsettle(params);
        (Vector::from_column_slice(x), StepResult::Taken { gradient_norm: 0.0, baseline: level })
    }

    /// Narrows the probes, and goes back to the last centre that worked unless x is there.
    fn retreat(&mut self, params: &Params, x: &[f64], bounds: &Bounds) -> Option<Step> {
        self.resize(RETREAT, x, bounds);
        self.unsettle(params);
        let safe = &self.model.as_ref()?.centre;
        (safe.as_slice() != x).then(|| (safe.clone(), BACK))
    }

    /// For when the last model no longer says where x is going.
    fn unsettle(&mut self, params: &Params) {
        if let Some(model) = self.model.as_mut().filter(|_| params.settle) {
            model.errors.fill(f64::INFINITY);
        }
    }

    pub fn resize(&mut self, factor: f64, x: &[f64], bounds: &Bounds) {
        self.transform(Matrix::from_diagonal_element(x.len(), x.len(), factor), x, bounds);
    }

    /// Changes the ellipsoid's axes as far as the bounds allow, and restates the model in them.
    fn transform(&mut self, wanted: Matrix, x: &[f64], bounds: &Bounds) {
        let change = self.ellipsoid.transform(wanted, x, bounds);
        let growth = (change.norm_squared() / x.len() as f64).sqrt();
        self.convex = change.tr_mul(&self.convex) * &change;
        self.curvature.transform(&change, growth);
        self.slope.transform(&change, growth);
    }
}
