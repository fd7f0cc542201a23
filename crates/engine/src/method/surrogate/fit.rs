//! One iteration of surrogate: plan the probes, update the model from their losses, and step.

use super::design::{self, Design, SHARING_A_SEED};
use super::ellipsoid::Ellipsoid;
use super::growth::{self, CentreMisfit, FAST_GROWTH, RETREAT};
use super::guard::{self, Guard};
use super::linalg::{Bounds, Matrix, Vector};
use super::local_model::LocalModel;
use super::pairs::{self, Pair, Ring};
use super::params::Params;
use super::steering::{Decision, Evidence, Situation, Steering};
use super::survey::{self, Observed, Survey};
use crate::method::algorithm::StepResult;
use crate::method::quadratic::Quadratic;
use crate::stream::Stream;

/// A run whose budget is at most this multiple of the survey's length stays in the survey to its
/// end. The Kalman filters are far cheaper, but need many losses before they are as accurate.
const SHORT_RUN: u64 = 5;
/// What is reported for an iteration that returns to an earlier point.
const BACK: StepResult = StepResult::Taken { gradient_norm: 0.0, baseline: None };

/// The next iterate, and what to report about the step to it.
type Step = (Vector, StepResult);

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
            survey: Survey::default(),
            centre_misfit: CentreMisfit::default(),
            model: LocalModel::new(n),
            steering: Steering::default(),
        }
    }

    fn dimension(&self) -> usize {
        self.ellipsoid.centre.len()
    }

    /// Returns whether the run is in its first phase, the survey, which refits to all of its
    /// losses.
    fn is_surveying(&self, params: &Params) -> bool {
        let is_short = self.budget / params.batch_size <= SHORT_RUN * params.survey;
        (is_short || self.losses < params.survey) && survey::suits(self.dimension())
    }

    /// Returns the number of pairs that the next iteration will evaluate.
    pub fn pair_count(&self, params: &Params) -> usize {
        design::count(self.dimension(), self.losses, self.is_surveying(params))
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
        self.design = Design::draw(x.len(), self.pair_count(params), params.common_seeds, rng);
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

    /// Learns from the loss at each of the planned `points`, and returns the step to take. A loss
    /// is `None` if its evaluation failed. Returns `None` if there is neither a step to take nor an
    /// earlier point to go back to.
    pub fn conclude(
        &mut self,
        params: &Params,
        points: &[&[f64]],
        losses: &[Option<f64>],
        x: &[f64],
        bounds: &Bounds,
    ) -> Option<Step> {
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
            self.add_to_survey(params, points, losses);
        } else if params.guard {
            let LocalModel { slope, curvature, noise, .. } = &self.model;
            let extreme = guard::extreme_residuals(&pairs, slope, curvature, *noise);
            self.guard.drop_outliers(&mut pairs, &extreme, losses.len(), params.fault_share);
        }
        self.losses += losses.len() as u64;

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

        let has_enough = !centre_fails && (is_survey || pairs.len() > 2);
        if has_enough {
            let evidence = if is_survey {
                self.refit(params, loss_at_centre)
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

    /// Adds the `losses` at these `points` to the survey, except for failures and outliers.
    fn add_to_survey(&mut self, params: &Params, points: &[&[f64]], losses: &[Option<f64>]) {
        let sharing = if params.common_seeds { SHARING_A_SEED } else { 1 };
        let mut new = Vec::new();
        for (index, (x, loss)) in points.iter().zip(losses).enumerate() {
            if let Some(loss) = *loss {
                let group = self.losses + (index / sharing) as u64;
                new.push(Observed { x: x.to_vec(), loss, group });
            }
        }
        if params.guard {
            let extreme = self.survey.extreme_residuals(&new);
            self.guard.drop_outliers(&mut new, &extreme, losses.len(), params.fault_share);
        }
        self.survey.observed.append(&mut new);
    }

    /// Fits the survey's regression again, and copies it to the local model. Returns `None` if all
    /// of the survey's losses are equal, or if the regression fails.
    fn refit(&mut self, params: &Params, loss_at_centre: Option<f64>) -> Option<Evidence> {
        let fitted = self.survey.fit(&self.ellipsoid)?;
        self.model.restart_from(fitted);
        let (level, (squared_bias, _)) = (fitted.level(), fitted.squared_bias());
        let widened = self.ellipsoid.least_radius() / params.first_radius;
        let z_score =
            loss_at_centre.map_or(0.0, |loss| (loss - level) / (0.5 * fitted.noise(0.0)).sqrt());
        let by_misfit = self.centre_misfit.record(z_score);
        let by_information = growth::by_information(|distance| fitted.noise(distance), widened);
        let growth = by_misfit.min(by_information).min(growth::by_bias(fitted.bias_evidence()));
        Some(Evidence { level, growth, squared_bias, is_survey: true })
    }

    /// Updates the local model from this iteration's `pairs`, after the survey. Returns `None` if
    /// the pairs show no dependence on x, unless that may be a chance tie between noisy losses.
    fn learn(&mut self, params: &Params, pairs: &[Pair]) -> Option<Evidence> {
        let is_steady = params.steady && self.is_noisy;
        if pairs::are_flat(pairs) && !is_steady {
            return None;
        }
        let (level, noise) = self.model.learn(pairs, params.debias, is_steady);
        let LocalModel { slope, curvature, .. } = &self.model;
        let bias_evidence = slope.estimate(params.debias).bias_evidence;
        let growth =
            growth::by_evidence(bias_evidence, noise, curvature.misfit(), params.common_seeds);
        Some(Evidence { level, growth, squared_bias: slope.squared_bias(), is_survey: false })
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
