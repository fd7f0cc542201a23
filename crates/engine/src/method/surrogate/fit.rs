//! One iteration of surrogate: plan the probes, update the model from their losses, and step.

use zoview_base::moments::Moments;

use super::design::{self, Design, SHARING_A_SEED};
use super::ellipsoid::Ellipsoid;
use super::growth::{self, CentreMisfit, FAST_GROWTH, FAST_SHRINK, RETREAT, SLOW_SHRINK};
use super::guard::{self, Guard};
use super::linalg::{Bounds, Matrix, Vector};
use super::local_model::LocalModel;
use super::pairs::{self, Pair, Ring};
use super::params::Params;
use super::slope::SlopeEstimate;
use super::steering::{Decision, Evidence, Situation, Steering};
use super::survey::{self, Survey};
use crate::method::algorithm::StepResult;
use crate::method::quadratic::Quadratic;
use crate::stream::Stream;

/// In revision 1, a run leaves the survey after `survey` losses, unless its budget is at most this
/// multiple of that number.
const SHORT_RUN: u64 = 5;
/// The run has gained once F at the centre is below F at the start by √n plus this many standard
/// errors. The √n allows for the search's freedom to follow noise in n variables.
const SURE_GAIN: f64 = 2.5;
/// What is reported for an iteration that stays at x, or returns to an earlier point.
const BACK: StepResult = StepResult::Taken { gradient_norm: 0.0, baseline: None };

/// The next iterate, and what to report about the step to it.
pub type Step = (Vector, StepResult);

/// Returns whether F has fallen beyond chance, if it is `fall` standard errors below F at the start
/// and there are `n` variables.
fn is_sure_gain(fall: f64, n: usize) -> bool {
    fall > (n as f64).sqrt() + SURE_GAIN
}

/// The state that the surrogate method has built up from the losses of its run so far.
#[derive(Clone)]
pub struct Fit {
    pub ellipsoid: Ellipsoid,
    pub guard: Guard,
    /// The model that is reported to the engine, from the last iteration that took a Newton step.
    pub reported: Option<Quadratic>,
    /// The run's budget of samples.
    pub budget: u64,
    /// The last iterate that was evaluated successfully, while some evaluations are failing. It is
    /// the answer then, because the next iterate has not been tried. Otherwise it is `None`.
    pub proven: Option<Vec<f64>>,
    /// The directions of the iteration that is waiting for its losses.
    design: Design,
    /// The number of losses that the run has asked for, including failed ones.
    losses: u64,
    /// Whether the two losses at the centre have ever differed.
    is_noisy: bool,
    /// Whether F has at any time been seen to be lower at the centre than at the start.
    has_gained: bool,
    survey: Survey,
    centre_misfit: CentreMisfit,
    model: LocalModel,
    steering: Steering,
}

impl Fit {
    pub fn new(n: usize) -> Self {
        Self {
            ellipsoid: Ellipsoid::new(n),
            guard: Guard::default(),
            reported: None,
            budget: 0,
            proven: None,
            design: Design::default(),
            losses: 0,
            is_noisy: false,
            has_gained: false,
            survey: Survey::default(),
            centre_misfit: CentreMisfit::default(),
            model: LocalModel::new(n),
            steering: Steering::default(),
        }
    }

    fn dimension(&self) -> usize {
        self.ellipsoid.centre.len()
    }

    /// Returns whether the losses that the guard dropped have been found to be part of F.
    pub fn counts_dropped_losses(&self) -> bool {
        self.survey.dropped.are_part_of_f()
    }

    /// Returns whether the model comes from the survey, and not from the Kalman filters.
    fn is_surveying(&self, params: &Params) -> bool {
        let is_wanted = if params.is_first_revision() {
            self.budget / params.batch_size <= SHORT_RUN * params.survey
                || self.losses < params.survey
        } else {
            params.survey > 0
        };
        is_wanted && survey::suits(self.dimension())
    }

    /// Returns the number of pairs in the next iteration, and the number of rounds in which each of
    /// them will be evaluated.
    pub fn size(&self, params: &Params) -> (usize, usize) {
        let (n, is_survey) = (self.dimension(), self.is_surveying(params));
        if is_survey && !params.is_first_revision() && self.losses >= params.survey {
            design::in_rounds(n, self.losses, params.survey)
        } else {
            (design::count(n, self.losses, is_survey), 1)
        }
    }

    /// Returns the number of samples that the next iteration will ask for.
    pub fn cost(&self, params: &Params) -> u64 {
        let (pairs, rounds) = self.size(params);
        2 * (pairs * rounds) as u64 * params.batch_size
    }

    /// Moves the ellipsoid and the model to the iterate `x`, or as near as the bounds allow, and
    /// draws this iteration's directions.
    pub fn plan(&mut self, params: &Params, x: &[f64], bounds: &Bounds, rng: &mut Stream) {
        let is_survey = self.is_surveying(params);
        if !is_survey {
            // If the survey has just ended, the pairs must be exact mirror images from here on.
            let ended = std::mem::take(&mut self.survey);
            if !ended.observed.is_empty() {
                self.transform(self.ellipsoid.narrowing_to_fit(x, bounds), x, bounds);
            }
        }
        let centre =
            if is_survey { x.to_vec().into() } else { self.ellipsoid.place_near(x, bounds) };
        self.model.recentre(self.ellipsoid.move_to(centre));
        self.design = Design::draw(x.len(), self.size(params).0, params.common_seeds, rng);
        if is_survey {
            self.design.orthogonalise();
        } else if self.ellipsoid.centre.as_slice() != x {
            self.design.try_iterate();
        }
    }

    /// Returns the points that [`Self::plan`] chose, in pairs.
    pub fn points(&self, params: &Params, x: &[f64], bounds: &Bounds) -> Vec<[Vector; 2]> {
        let directions = self.design.directions.iter();
        if self.is_surveying(params) {
            let near = survey::bounds_near(x, bounds);
            return directions.map(|(_, u)| self.ellipsoid.uneven_pair(u, &near)).collect();
        }
        let pair = |(ring, u): &(Ring, Vector)| match ring {
            Ring::Iterate => [x, x].map(Vector::from_column_slice),
            _ => self.ellipsoid.pair(u, bounds),
        };
        directions.map(pair).collect()
    }

    /// Learns from the losses of all `rounds`, each of which has a loss for each of the planned
    /// `points`, and returns the step to take. A loss is `None` if its evaluation failed. Returns
    /// `None` if there is neither a step to take nor an earlier point to go back to.
    pub fn conclude(
        &mut self,
        params: &Params,
        points: &[&[f64]],
        rounds: &[Option<f64>],
        x: &[f64],
        bounds: &Bounds,
    ) -> Option<Step> {
        // One round is enough to show where evaluations fail.
        let losses = &rounds[..points.len()];
        let is_survey = self.is_surveying(params);
        let design = std::mem::take(&mut self.design);
        let mut pairs = design.pairs(losses);
        let fails_far_out = design.fails_far_out(&pairs);
        let loss_at_x = design.at_iterate(losses);

        // The last two losses are at the centre.
        let at_centre = &losses[losses.len() - 2..];
        let loss_at_centre = design::mean_of_pair(at_centre);
        let most_failed = 2 * losses.iter().flatten().count() < losses.len();
        let centre_fails = loss_at_centre.is_none() && (is_survey || most_failed);
        self.is_noisy |= matches!(at_centre, [Some(a), Some(b)] if a != b);
        if !params.steady || !losses.contains(&None) {
            self.proven = None;
        } else if loss_at_x.unwrap_or(loss_at_centre).is_some() {
            self.proven = Some(x.to_vec());
        }

        if is_survey {
            let sharing = if params.common_seeds { SHARING_A_SEED } else { 1 };
            let group_of = |index: usize| self.losses + (index / sharing) as u64;
            let were_dropped = !self.counts_dropped_losses();
            self.survey.add(params, &mut self.guard, points, rounds, group_of);
            if were_dropped && self.counts_dropped_losses() {
                // Any gain so far was seen without those losses.
                self.has_gained = false;
            }
        } else if params.guard {
            let LocalModel { slope, curvature, noise, .. } = &self.model;
            let extreme = guard::extreme_residuals(&pairs, slope, curvature, *noise);
            let outliers = self.guard.outliers_among(&extreme, losses.len(), params.fault_share);
            let mut outliers = outliers.into_iter();
            pairs.retain(|_| outliers.next() == Some(false));
        }
        self.losses += rounds.len() as u64;

        // The test for an overshoot measures the noise by the two losses at the centre. With common
        // seeds those losses are equal, so the test cannot be used.
        if let [Some(a), Some(b)] = *at_centre
            && is_survey
            && !params.common_seeds
            && let Some(before) = self.survey.overshot(x, [a, b])
        {
            self.resize(RETREAT, x, bounds);
            self.unsettle(params);
            return Some((before, BACK));
        }

        // A step might cross the wall, of which the model knows nothing.
        if is_survey && self.survey.has_hit_a_wall {
            self.resize(FAST_SHRINK, x, bounds);
            return Some((Vector::from_column_slice(x), BACK));
        }

        let has_enough = !centre_fails && (is_survey || pairs.len() > 2);
        if has_enough {
            let evidence = if is_survey {
                let at_centre = rounds
                    .chunks(points.len())
                    .filter_map(|round| design::mean_of_pair(&round[round.len() - 2..]));
                self.refit(params, at_centre.collect())
            } else {
                self.learn(params, &pairs)
            };
            let Some(evidence) = evidence else {
                let level = pairs.first().map(|pair| pair.even);
                return Some(self.start_afresh(params, level, x, bounds));
            };
            let situation = Situation { x, bounds, losses: self.losses, loss_at_x, fails_far_out };
            if let Some(step) = self.advance(params, &evidence, &situation) {
                return Some(step);
            }
        }
        // Going back helps only if the failures depend on where the probes are.
        if centre_fails || fails_far_out { self.retreat(params, x, bounds) } else { None }
    }

    /// Fits the survey's regression again, and copies it to the local model. Returns `None` if all
    /// of the survey's losses are equal, or if the regression fails. `at_centre` has the mean loss
    /// of the pair at the centre in each round.
    fn refit(&mut self, params: &Params, at_centre: Moments) -> Option<Evidence> {
        if let Some(origin) = self.steering.path.drifting_from()
            && !params.is_first_revision()
        {
            self.survey.leave_behind(origin, 2 * self.size(params).0);
        }
        let fitted = self.survey.fit(&self.ellipsoid)?;
        self.model.restart_from(fitted);
        let (level, (squared_bias, _)) = (fitted.level(), fitted.squared_bias());
        // The more losses there are, the surer it is that too wide a radius would show as bias.
        let allowance = if params.is_first_revision() {
            1.0
        } else {
            (self.losses as f64 / params.survey as f64).max(1.0)
        };
        let widened = self.ellipsoid.least_radius() / params.first_radius / allowance;
        let z_score = match at_centre.count() {
            0 => 0.0,
            rounds => (at_centre.mean() - level) / (0.5 * fitted.noise(0.0) / rounds as f64).sqrt(),
        };
        if let Some(start) = &self.ellipsoid.start {
            self.has_gained |= is_sure_gain(fitted.fall_from(start.as_slice()), start.len());
        }
        let by_misfit = self.centre_misfit.record(z_score);
        let by_information = growth::by_information(|distance| fitted.noise(distance), widened);
        let by_bias = growth::by_bias(fitted.bias_evidence());
        // Rare losses make the measures of noise and misfit erratic, so they count for little.
        let growth = if self.counts_dropped_losses() {
            by_bias.min(by_information.max(SLOW_SHRINK))
        } else {
            by_misfit.min(by_information).min(by_bias)
        };
        let dropped_variance =
            if params.is_first_revision() { 0.0 } else { self.survey.dropped_variance() };
        Some(Evidence { level, growth, squared_bias, is_survey: true, dropped_variance })
    }

    /// Updates the local model from this iteration's `pairs`, without the survey. Returns `None` if
    /// the pairs show no dependence on x, unless that may be a chance tie between noisy losses.
    fn learn(&mut self, params: &Params, pairs: &[Pair]) -> Option<Evidence> {
        let is_steady = params.steady && self.is_noisy;
        if pairs::are_flat(pairs) && !is_steady {
            return None;
        }
        let (level, noise) = self.model.learn(pairs, params.debias, is_steady);
        let LocalModel { slope, curvature, .. } = &self.model;
        let SlopeEstimate { mean, variance, bias_evidence } = slope.estimate(params.debias);
        if let Some(start) = &self.ellipsoid.start {
            // Where F is convex, it rises towards the start by at least what its slope says.
            let back = self.ellipsoid.offset_of(start.as_slice());
            let fall = mean.dot(&back) / (variance.sqrt() * back.norm());
            self.has_gained |= is_sure_gain(fall, start.len());
        }
        let growth =
            growth::by_evidence(bias_evidence, noise, curvature.misfit(), params.common_seeds);
        Some(Evidence {
            level,
            growth,
            squared_bias: slope.squared_bias(),
            is_survey: false,
            dropped_variance: 0.0,
        })
    }

    /// Takes a Newton step, reports the model, and reshapes the ellipsoid for the next iteration.
    /// Returns `None` if the model's Hessian cannot be used.
    fn advance(
        &mut self,
        params: &Params,
        evidence: &Evidence,
        situation: &Situation,
    ) -> Option<Step> {
        let Decision { next, change, slope, hessian, errors } =
            self.steering.decide(params, &self.model, &self.ellipsoid, evidence, situation)?;
        self.model.step_hessian = hessian;
        let (gradient, hessian) = self.ellipsoid.derivatives(&slope, &self.model.step_hessian);
        let result =
            StepResult::Taken { gradient_norm: gradient.norm(), baseline: Some(evidence.level) };
        self.reported = Some(Quadratic {
            centre: self.ellipsoid.centre.clone(),
            axes: self.ellipsoid.axes.clone(),
            level: evidence.level,
            gradient,
            hessian,
            errors,
            effects: self.survey.effects.clone(),
            has_gained: self.has_gained,
        });
        self.transform(change, next.as_slice(), situation.bounds);
        Some((next, result))
    }

    /// Discards the model, widens the ellipsoid and stays at `x`. This answers losses that are all
    /// equal, which would otherwise make the model certain that there is no slope.
    fn start_afresh(
        &mut self,
        params: &Params,
        level: Option<f64>,
        x: &[f64],
        bounds: &Bounds,
    ) -> Step {
        self.model.forget();
        self.resize(FAST_GROWTH, x, bounds);
        self.unsettle(params);
        (Vector::from_column_slice(x), StepResult::Taken { gradient_norm: 0.0, baseline: level })
    }

    /// Narrows the ellipsoid, and returns a step back to the last centre whose evaluations worked.
    /// Returns `None` if there is no such centre, or if `x` is already there.
    fn retreat(&mut self, params: &Params, x: &[f64], bounds: &Bounds) -> Option<Step> {
        self.resize(RETREAT, x, bounds);
        self.unsettle(params);
        let safe = &self.reported.as_ref()?.centre;
        if safe.as_slice() == x { None } else { Some((safe.clone(), BACK)) }
    }

    /// Makes the reported standard errors infinite, because the reported model no longer describes
    /// the iterate. It does nothing with `settle=off`.
    fn unsettle(&mut self, params: &Params) {
        if params.settle
            && let Some(reported) = &mut self.reported
        {
            reported.errors.fill(f64::INFINITY);
        }
    }

    /// Multiplies the sampling radius by `factor`, as far as the bounds and the limits allow.
    pub fn resize(&mut self, factor: f64, x: &[f64], bounds: &Bounds) {
        self.transform(Matrix::from_diagonal_element(x.len(), x.len(), factor), x, bounds);
    }

    /// Multiplies the ellipsoid's axes by `wanted`, as far as the bounds and the limits allow, and
    /// expresses the model in the new axes.
    fn transform(&mut self, wanted: Matrix, x: &[f64], bounds: &Bounds) {
        let change = self.ellipsoid.transform(wanted, x, bounds);
        self.model.transform(&change);
    }
}
