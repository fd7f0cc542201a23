//! Decides, from the updated model, where x goes next and how the ellipsoid changes.

use super::ellipsoid::Ellipsoid;
use super::growth::{FAST_GROWTH, FAST_SHRINK, SLOW_SHRINK};
use super::linalg::{Bounds, Matrix, Vector};
use super::local_model::LocalModel;
use super::margin::BoundMargin;
use super::newton::{ConvexHessian, NewtonStep};
use super::params::Params;
use super::settling::{Path, UncertainSlope};
use super::slope::SlopeEstimate;
use super::survey;

/// The number of standard errors beyond which a slope or a curvature counts as significant.
const SIGNIFICANT: f64 = 2.0;
/// The floor on the Hessian's eigenvalues without the survey, in standard errors of an eigenvalue.
const FLOOR: f64 = 2.4;
/// The floor on the Hessian's eigenvalues during the survey, in standard errors of an eigenvalue.
/// It allows longer steps, because the survey keeps all of its losses and so corrects a wrong step.
const SURVEY_FLOOR: f64 = 1.5;
/// The model counts as mostly noise if no curvature is significant, and the gradient's squared norm
/// is less than this multiple of its significance threshold.
const CLEAR_SLOPE: f64 = 4.0;
/// The share of the Newton step that is taken while the model is mostly noise. Full steps would be
/// random, and each of them would make the Kalman filters forget what they have learned.
const WARY_STEP: f64 = 0.05;
/// The share by which the ellipsoid narrows across a bound, in each iteration in which that bound
/// is an active constraint.
const NARROWING: f64 = 0.2;

/// What an iteration's losses have shown, besides the gradient and the Hessian.
pub struct Evidence {
    /// The model's F at the centre.
    pub level: f64,
    /// The factor on the sampling radius that the measured noise and bias call for.
    pub growth: f64,
    /// The mean square of a coordinate of the gradient's bias.
    pub squared_bias: f64,
    /// Whether the model came from the survey's regression.
    pub is_survey: bool,
    /// The variance that a coordinate of the gradient would gain if the losses that were dropped
    /// were counted.
    pub dropped_variance: f64,
}

/// Where a run stands when it decides on a step.
pub struct Situation<'a> {
    /// The current iterate.
    pub x: &'a [f64],
    pub bounds: &'a Bounds,
    /// The number of losses that the run has asked for.
    pub losses: u64,
    /// The mean loss at x. It is `None` if x was not evaluated apart from the centre, and
    /// `Some(None)` if its evaluations failed.
    pub loss_at_x: Option<Option<f64>>,
    /// Whether this iteration's wide pairs failed far more often than its other pairs.
    pub fails_far_out: bool,
}

/// The outcome of [`Steering::decide`].
pub struct Decision {
    /// The next iterate.
    pub next: Vector,
    /// The matrix by which the ellipsoid's axes should be multiplied.
    pub change: Matrix,
    /// The gradient at the centre, in axis coordinates.
    pub slope: Vector,
    /// The positive definite Hessian that the step used, in axis coordinates.
    pub hessian: Matrix,
    /// The standard error of each coordinate of `next`.
    pub errors: Vec<f64>,
}

/// What the choice of steps remembers between iterations.
#[derive(Clone, Default)]
pub struct Steering {
    margin: BoundMargin,
    pub path: Path,
}

impl Steering {
    /// Chooses the next iterate and the next shape of the ellipsoid. Returns `None` if the Hessian
    /// is not finite or its eigenvalues cannot be computed.
    pub fn decide(
        &mut self,
        params: &Params,
        model: &LocalModel,
        ellipsoid: &Ellipsoid,
        evidence: &Evidence,
        situation: &Situation,
    ) -> Option<Decision> {
        let Situation { x, bounds, .. } = *situation;
        let slope = model.slope.estimate(params.debias);
        let floor = if evidence.is_survey { SURVEY_FLOOR } else { FLOOR };
        let convex = ConvexHessian::of(&model.curvature, model.stiffness, floor)?;

        // Near a bound, x is not the centre. Compare the loss at x with the model's prediction.
        let offset = ellipsoid.offset_of(x);
        let slope_change = &convex.fitted() * &offset;
        let predicted_rise = offset.dot(&(&slope.mean + 0.5 * &slope_change));
        self.margin.record(match situation.loss_at_x {
            None => Some(0.0),
            Some(loss) => loss.map(|loss| model.curvature.z_score(loss - predicted_rise)),
        });

        let step_bounds = if evidence.is_survey {
            survey::bounds_near(x, bounds)
        } else {
            ellipsoid.inset(bounds, self.margin.inset)
        };
        let slope_at_x = &slope.mean + slope_change;
        let mut newton = NewtonStep::new(&convex, &slope_at_x, ellipsoid, x, &step_bounds);
        let slope_threshold = SIGNIFICANT * SIGNIFICANT * slope.variance * x.len() as f64;
        let is_noise = convex.largest() < SIGNIFICANT * model.curvature.standard_error()
            && slope.mean.norm_squared() < CLEAR_SLOPE * slope_threshold;
        if is_noise && params.steady && !evidence.is_survey {
            newton.next = Vector::from_column_slice(x).lerp(&newton.next, WARY_STEP);
        }

        let is_travelling = newton.is_cut_short && slope.mean.norm_squared() > slope_threshold;
        let growth = if situation.fails_far_out {
            FAST_SHRINK
        } else if !params.resize {
            1.0
        } else if self.margin.is_active() {
            SLOW_SHRINK
        } else if is_travelling {
            FAST_GROWTH
        } else {
            evidence.growth
        };
        let stretch = if params.reshape {
            convex.equalising_stretch()
        } else {
            Matrix::identity(x.len(), x.len())
        };
        let mut change = stretch * growth;
        // The survey's probes need no room beside a bound. They stay wide there, so that they can
        // still show how rare losses depend on x.
        if !evidence.is_survey || params.is_first_revision() {
            self.narrow_across_bounds(&mut change, &newton.held, &slope, ellipsoid);
        }

        self.path.record(situation.losses, x);
        let errors = if !params.settle {
            newton.errors(slope.variance, convex.inflation())
        } else if newton.is_cut_short {
            vec![f64::INFINITY; x.len()]
        } else {
            let flattest = convex.lower_bound(model.curvature.standard_error());
            let longest_step = NewtonStep::new(&flattest, &slope_at_x, ellipsoid, x, bounds);
            let slope = UncertainSlope {
                mean: &slope_at_x,
                variance: model.slope.unbiased_variance(),
                squared_bias: evidence.squared_bias,
                dropped_variance: evidence.dropped_variance,
            };
            let is_long_survey = evidence.is_survey
                && !params.is_first_revision()
                && situation.losses > params.survey;
            self.path.errors(&newton.next, &longest_step, &slope, ellipsoid, is_long_survey)
        };
        let hessian = convex.map(|curvature| curvature);
        Some(Decision { next: newton.next, change, slope: slope.mean, hessian, errors })
    }

    /// Narrows `change` across the bound of each `held` variable, if the slope across that bound is
    /// significant or x is being kept back from the bounds.
    ///
    /// The centre must stay far enough from a bound for its probes to fit. A narrower ellipsoid
    /// lets the centre come nearer to an x that is on the bound.
    fn narrow_across_bounds(
        &self,
        change: &mut Matrix,
        held: &[usize],
        slope: &SlopeEstimate,
        ellipsoid: &Ellipsoid,
    ) {
        for &variable in held {
            let normal = ellipsoid.axes.row(variable).transpose().normalize();
            let is_steep = slope.mean.dot(&normal).abs() > SIGNIFICANT * slope.variance.sqrt();
            if self.margin.is_active() || is_steep {
                change.ger(-NARROWING, &normal, &change.tr_mul(&normal), 1.0);
            }
        }
    }
}
