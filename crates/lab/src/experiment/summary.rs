//! The conclusion of a race: which lane to believe, how precise its x is, and which variables
//! matter.

use zoview_base::names::named_enum;
use zoview_engine::space::Variable;

use super::outcome::Outcome;
use crate::problems::show_value;

/// A variable matters much if its effect is at least this share of the largest effect.
pub(super) const MUCH: f64 = 0.1;
/// A variable matters a little if its effect is significant, however small it is. Only an effect
/// below this share of the largest effect is ignored, since rounding errors can cause as much.
const LITTLE: f64 = 1e-9;

named_enum! {
    /// How much a variable changes the loss, compared with the variable that changes it most. A
    /// `Fixed` variable has equal bounds, and so cannot move.
    pub enum Importance as "importance" {
        Much = "much",
        Little = "a little",
        Unclear = "unclear",
        Unseen = "none seen",
        Fixed = "fixed",
    }
}

/// The advice for a race in which [`Summary::keeps_start`] holds.
pub const KEEP_START: &str = "Keep the start: no lane has been shown to beat it.";
/// The likely causes when the surrogate method, which has no step size to blame, ends worse than it
/// started.
pub const SURROGATE_WORSE: &str =
    "the start may be near the best, or the losses too noisy for this --budget";
/// The remark on a variable whose precision is [`Precision::Moving`].
pub const STILL_MOVING: &str = "still moving";

/// The uncertainty of one variable in a lane's answer: its standard error, or the reason why it has
/// none.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// The value has settled, and has this standard error.
    Error(f64),
    /// The value has not settled, so it has no standard error yet.
    Moving,
    /// Rare losses weigh so heavily that the method's model cannot say where the best value is.
    InDoubt,
    /// The variable has not been seen to change the loss, so no value is better than another.
    NoEffect,
    /// The variable may well change the loss, but that has not been shown.
    UnclearEffect,
}

impl Precision {
    /// Whether the variable has not been shown to change the loss.
    pub fn lacks_effect(self) -> bool {
        matches!(self, Self::NoEffect | Self::UnclearEffect)
    }
}

/// The outcomes of a race's lanes, with what follows from them together.
pub struct Summary<'a> {
    pub variables: Vec<Variable>,
    /// The outcome of each lane, in the order of the race.
    pub outcomes: Vec<&'a Outcome>,
    /// The importance of each variable. None if no lane's probes can tell.
    pub importances: Option<Vec<Importance>>,
    /// 1 if a lower objective is better, and −1 if a higher one is.
    sign: f64,
}

impl<'a> Summary<'a> {
    /// Summarises the lanes' `outcomes`. `sign` is 1 if a lower objective is better, and otherwise
    /// −1.
    pub(super) fn new(variables: Vec<Variable>, outcomes: Vec<&'a Outcome>, sign: f64) -> Self {
        let importances = outcomes.iter().find_map(|outcome| {
            let mut all = importances(&variables, credible_effects(outcome)?);
            for &variable in &outcome.unclear_effects {
                all[variable] = Importance::Unclear;
            }
            Some(all)
        });
        Self { variables, outcomes, importances, sign }
    }

    /// Returns the index of the lane to recommend: the lane with the best objective among those
    /// that have beaten the start. Returns None if no lane has.
    pub fn best(&self) -> Option<usize> {
        self.best_where(|lane| self.beats_start(lane))
    }

    /// Returns the index of the lane to report on: the lane to recommend, or else the lane with the
    /// best objective. Returns None if every lane has diverged or has yet to take a step.
    pub fn leader(&self) -> Option<usize> {
        self.best().or_else(|| self.best_where(|_| true))
    }

    /// Returns the outcome whose measurement of the start is to be shown: the leader's, or else any
    /// that has one. They differ only where rare losses weigh, by which samples count as near.
    pub fn measured_outcome(&self) -> Option<&'a Outcome> {
        let leader = self.leader().map(|lane| self.outcomes[lane]);
        let mut outcomes = leader.into_iter().chain(self.outcomes.iter().copied());
        outcomes.find(|outcome| outcome.validation.is_some())
    }

    /// Returns the index of the lane with the best objective among those that have taken a step,
    /// have not diverged, and are `wanted`.
    fn best_where(&self, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let loss = |(lane, outcome): (usize, &&Outcome)| {
            if outcome.iterations == 0 || outcome.has_diverged() || !wanted(lane) {
                return None;
            }
            Some((lane, self.sign * outcome.objective? - outcome.head_start()))
        };
        let losses = self.outcomes.iter().enumerate().filter_map(loss);
        losses.min_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(lane, _)| lane)
    }

    /// Whether a lane has beaten the start. Until fresh samples have decided that, the losses that
    /// have been seen decide it.
    fn beats_start(&self, lane: usize) -> bool {
        let outcome = &self.outcomes[lane];
        match &outcome.validation {
            Some(fresh) => fresh.beats_start,
            None => {
                let holds = |gain: f64| outcome.shows_gain && gain > outcome.unmeasured_risk;
                !outcome.is_worse && self.gain(lane).is_none_or(holds)
            }
        }
    }

    /// Whether to recommend the starting point. That is so if some lane has taken a step, but none
    /// has beaten the start.
    pub fn keeps_start(&self) -> bool {
        self.best().is_none() && self.outcomes.iter().any(|outcome| outcome.iterations > 0)
    }

    /// Returns how much a lane has improved on the start, where positive is better. The figure is
    /// rough until the lane's answer has been measured on fresh samples. Returns None if there is
    /// no finite estimate, as for a problem whose F can be computed exactly.
    pub fn gain(&self, lane: usize) -> Option<f64> {
        let outcome = &self.outcomes[lane];
        let gain = match &outcome.validation {
            Some(validation) => validation.gain.mean,
            None => self.sign * (outcome.start? - outcome.objective?),
        };
        gain.is_finite().then_some(gain)
    }

    /// Formats the starting value of the variable at `index`, with its unit.
    pub fn start_text(&self, index: usize) -> String {
        show_value(&self.variables[index], self.variables[index].start(), None)
    }

    /// Returns the uncertainty of the variable at `index` in a lane's answer, or None if the lane's
    /// method gives no standard errors.
    pub fn precision(&self, lane: usize, index: usize) -> Option<Precision> {
        let error = self.outcomes[lane].x_errors.as_ref()?[index];
        Some(match self.importances.as_ref().map(|all| all[index]) {
            Some(Importance::Unseen) => Precision::NoEffect,
            Some(Importance::Unclear) => Precision::UnclearEffect,
            _ if self.outcomes[lane].rare_losses_weigh() => Precision::InDoubt,
            _ if error.is_finite() => Precision::Error(error),
            _ => Precision::Moving,
        })
    }

    /// Formats a lane's value of the variable at `index`, followed by its standard error or by the
    /// reason why it has none.
    pub fn value_text(&self, lane: usize, index: usize) -> String {
        if is_fixed(&self.variables[index]) {
            return self.bare_text(lane, index);
        }
        match self.precision(lane, index) {
            Some(Precision::Error(error)) => self.text(lane, index, Some(error)),
            Some(Precision::Moving) => format!("{}, {STILL_MOVING}", self.bare_text(lane, index)),
            Some(Precision::InDoubt) => format!("{}, in doubt", self.bare_text(lane, index)),
            Some(Precision::NoEffect) => format!("{}, no effect seen", self.bare_text(lane, index)),
            Some(Precision::UnclearEffect) => {
                format!("{}, effect unclear", self.bare_text(lane, index))
            }
            None => self.bare_text(lane, index),
        }
    }

    /// Formats a lane's value of the variable at `index`, with no standard error and no remark.
    pub fn bare_text(&self, lane: usize, index: usize) -> String {
        self.text(lane, index, None)
    }

    fn text(&self, lane: usize, index: usize, error: Option<f64>) -> String {
        match &self.variables[index] {
            variable if is_fixed(variable) => Importance::Fixed.to_string(),
            variable => show_value(variable, self.outcomes[lane].x[index], error),
        }
    }
}

fn is_fixed(variable: &Variable) -> bool {
    variable.min() == variable.max()
}

/// Returns a lane's measured effects, unless it has clearly improved on the start while no variable
/// shows any effect. Some variable must then matter, so the lane's probes are too weak to tell
/// which.
fn credible_effects(outcome: &Outcome) -> Option<&[f64]> {
    let effects = outcome.effects.as_deref()?;
    let has_gained = outcome
        .validation
        .as_ref()
        .is_some_and(|validation| validation.gain.mean > 2.0 * validation.gain.standard_error);
    let shows_effect = effects.iter().any(|&effect| effect > 0.0);
    if has_gained && !shows_effect { None } else { Some(effects) }
}

/// Grades each variable by its effect, which is about how much the loss changes when the variable
/// moves by one scale. A variable whose two bounds are equal is graded as fixed. Every other
/// variable is graded by its effect as a share of the largest effect among those that are not
/// fixed.
fn importances(variables: &[Variable], effects: &[f64]) -> Vec<Importance> {
    let movable = variables.iter().zip(effects).filter(|(variable, _)| !is_fixed(variable));
    let largest = movable.map(|(_, &effect)| effect).fold(0.0, f64::max);
    let importance = |(variable, effect): (&Variable, &f64)| {
        if is_fixed(variable) {
            return Importance::Fixed;
        }
        match effect / largest {
            MUCH.. => Importance::Much,
            LITTLE.. => Importance::Little,
            _ => Importance::Unseen,
        }
    };
    variables.iter().zip(effects).map(importance).collect()
}
