//! Settles the integer variables, by interrupting the descent with contests between whole points.
//!
//! The descent sees an integer variable through random rounding. That finds the right region, but
//! cannot tell apart the last few whole numbers, and the rounding is noise to the other variables.
//! So a first contest is held before the middle of the budget. The variables that it settles are
//! then held still while a new descent refines the others. A last contest ends the run, so that the
//! answer has been compared with its neighbours and with the best points that were seen.

use super::contest::{Contest, Integer};
use super::descent::Descent;
use super::fit::Step;
use super::params::Params;
use super::seen::Seen;
use crate::method::algorithm::{StepContext, StepResult};
use crate::method::draws::Draws;
use crate::method::quadratic::Quadratic;
use crate::problem::Draw;
use crate::space::Space;

/// The shares of the budget at which the first contest begins, and by which it must end.
const FIRST_CONTEST: (f64, f64) = (0.35, 0.6);
/// The last contest has enough losses for this many rounds, as far as [`LAST_SHARE`] allows.
/// Without noise, one round is enough.
const LAST_ROUNDS: usize = 3;
/// The least and the greatest share of the budget that is left for the last contest.
const LAST_SHARE: (f64, f64) = (0.08, 0.2);
/// The first contest leaves out a variable whose probes reach more steps than this, since the
/// descent is not yet choosing between single steps.
const COARSE: f64 = 4.0;
/// A variable whose probes reach fewer steps than this is held still after a contest even if the
/// contest did not settle it, since its rounding is then mostly noise.
const VERY_COARSE: f64 = 0.5;
/// The number of the best points seen that enter a contest.
const NOMINEES: usize = 2;

/// The state of the search over the integer variables.
#[derive(Clone)]
pub struct IntegerSearch {
    integers: Vec<Integer>,
    /// The contest that is under way, or `None` while the descent runs.
    contest: Option<Contest>,
    /// The budget for which a first contest was last considered. A larger budget gets another.
    contested_budget: u64,
    /// The number of samples that the run has asked for.
    spent: u64,
    seen: Seen,
    /// For each variable, the largest effect that a contest has shown.
    effects: Vec<f64>,
    /// The descent's model in all variables, with what the contests have shown.
    pub reported: Option<Quadratic>,
}

impl IntegerSearch {
    /// Returns `None` if `space` has no integer variable that can move.
    pub fn new(space: &Space) -> Option<Self> {
        let integers: Vec<Integer> =
            space.integers().map(|(index, min, max)| Integer { index, min, max }).collect();
        (!integers.is_empty()).then(|| Self {
            integers,
            contest: None,
            contested_budget: 0,
            spent: 0,
            seen: Seen::default(),
            effects: vec![0.0; space.scales().count()],
            reported: None,
        })
    }

    pub fn is_contesting(&self) -> bool {
        self.contest.is_some()
    }

    /// Returns [`Contest::size`] for the rest of the `budget`, or `None` if there is no contest.
    fn size(&self, params: &Params, budget: u64) -> Option<(usize, usize)> {
        Some(self.contest.as_ref()?.size(budget.saturating_sub(self.spent) / params.batch_size))
    }

    /// Returns the number of samples in the contest's next iteration, or `None` if there is no
    /// contest.
    pub fn cost(&self, params: &Params, budget: u64) -> Option<u64> {
        let (points, rounds) = self.size(params, budget)?;
        Some((points * rounds) as u64 * params.batch_size)
    }

    /// Adds the contest's next rounds to `draws`.
    pub fn ask<B>(&self, params: &Params, budget: u64, space: &Space, draws: &mut Draws<B>) {
        let Some((contest, (points, rounds))) =
            self.contest.as_ref().zip(self.size(params, budget))
        else {
            return;
        };
        for _round in 0..rounds {
            for x in contest.points().take(points) {
                draws.add(&space.inner(x), params.batch_size);
            }
            if params.common_seeds {
                draws.share_seed(points);
            }
        }
    }

    /// Gives the answered `draws` to the contest or to the `descent`, and decides which of the two
    /// runs next. Returns the step to take, or `None` if failures leave no step.
    pub fn tell<B>(
        &mut self,
        params: &Params,
        budget: u64,
        descent: &mut Descent,
        context: &StepContext,
        draws: &[Draw<B>],
    ) -> Option<Step> {
        let space = context.space;
        for draw in draws {
            if let Some(loss) = draw.loss() {
                self.seen.add(&space.rounded(draw.x(), None), loss);
            }
        }
        let contest_size = self.size(params, budget);
        self.spent += draws.iter().map(|draw| draw.size).sum::<u64>();
        let (mut next, result) = if let Some((points, _)) = contest_size {
            self.judge(params, budget, space, draws, points)?
        } else {
            let step = descent.tell(params, context, draws);
            self.report_descent(descent);
            step?
        };

        let is_last = self.spent + descent.fit.cost(params) > budget - self.reserve(params, budget);
        let progress = self.spent as f64 / budget as f64;
        if let Some(contest) = &self.contest {
            if !is_last && (contest.is_decided() || progress >= FIRST_CONTEST.1) {
                self.resume_descent(descent, space);
            }
        } else if is_last || (progress >= FIRST_CONTEST.0 && self.contested_budget < budget) {
            self.contested_budget = budget;
            let x = descent.proven.as_deref().unwrap_or(next.as_slice());
            let leader = space.rounded(space.outer(x, &mut Vec::new()), None);
            let mut integers = self.integers.clone();
            integers.retain(|integer| is_last || reach(descent, space, &leader, integer) < COARSE);
            if !integers.is_empty() {
                next = space.inner(&leader).into();
                self.contest = Some(Contest::new(leader, integers, self.nominees()));
            }
        }
        Some((next, result))
    }

    /// Returns the number of samples that are kept for the last contest.
    fn reserve(&self, params: &Params, budget: u64) -> u64 {
        let rounds = if self.is_exact(params) { 1 } else { LAST_ROUNDS };
        let wanted = (rounds * (1 + NOMINEES + 2 * self.integers.len())) as u64;
        let share = (wanted * params.batch_size) as f64 / budget as f64;
        (share.clamp(LAST_SHARE.0, LAST_SHARE.1) * budget as f64) as u64
    }

    /// Returns whether the losses are known to have no noise. With common seeds that cannot be
    /// known, since a point that is evaluated twice may get the same noise twice.
    fn is_exact(&self, params: &Params) -> bool {
        self.seen.is_exact() && !params.common_seeds
    }

    fn nominees(&self) -> Vec<Vec<f64>> {
        self.seen.points().take(NOMINEES).map(<[f64]>::to_vec).collect()
    }

    /// Gives the contest the losses of `draws`, which are rounds of this many `points`, and returns
    /// the step to its leader. Returns `None` if every evaluation failed.
    fn judge<B>(
        &mut self,
        params: &Params,
        budget: u64,
        space: &Space,
        draws: &[Draw<B>],
        points: usize,
    ) -> Option<Step> {
        let (losses, nominees) =
            (draws.iter().map(Draw::loss).collect::<Vec<_>>(), self.nominees());
        let is_exact = self.is_exact(params);
        let contest = self.contest.as_mut()?;
        losses.chunks(points).for_each(|round| contest.record(round));
        contest.score(is_exact);
        let steps_in_a_scale: Vec<f64> = space.stretch(&contest.leader).collect();
        for (variable, change) in contest.effects() {
            self.effects[variable] =
                self.effects[variable].max(change * steps_in_a_scale[variable]);
        }
        contest.advance(budget.saturating_sub(self.spent) < 2 * params.batch_size, || nominees);
        let leader = space.inner(&contest.leader);
        self.report_contest(&leader);
        losses.iter().flatten().next()?;
        Some((leader.into(), StepResult::Taken { gradient_norm: 0.0, baseline: losses[0] }))
    }

    /// Ends the contest, and holds still the variables that it has settled. If that would leave no
    /// variable to move, the contest goes on instead.
    fn resume_descent(&mut self, descent: &mut Descent, space: &Space) {
        let Some(contest) = &self.contest else { return };
        let is_held = |variable: usize| {
            self.integers.iter().any(|integer| {
                integer.index == variable
                    && (contest.has_settled(variable)
                        || reach(descent, space, &contest.leader, integer) < VERY_COARSE)
            })
        };
        let bounds = space.inner_bounds();
        let can_move = |&variable: &usize| bounds[variable].0 < bounds[variable].1;
        let free: Vec<usize> =
            (0..bounds.len()).filter(can_move).filter(|&i| !is_held(i)).collect();
        if free.is_empty() {
            return;
        }
        // The old model is of no use if it has a variable that is now held, or if it was fitted
        // with other values of the held variables.
        let leader = space.inner(&contest.leader);
        let has_changed = |variable: usize| {
            let held_at = self.reported.as_ref().map(|reported| reported.centre[variable]);
            descent.free.contains(&variable) || held_at != Some(leader[variable])
        };
        if (0..bounds.len()).any(|variable| is_held(variable) && has_changed(variable)) {
            let outliers = descent.fit.guard.outliers;
            *descent = Descent::new(free);
            descent.fit.guard.outliers = outliers;
            if let Some(reported) = &mut self.reported {
                reported.centre = leader.into();
            }
        }
        (self.contest, descent.proven) = (None, None);
    }

    /// Copies the descent's model into the reported model. The held variables keep their entries.
    fn report_descent(&mut self, descent: &Descent) {
        let Some(part) = &descent.fit.reported else { return };
        if descent.free.len() == self.effects.len() {
            self.reported = Some(part.clone());
        }
        let Some(reported) = &mut self.reported else { return };
        descent.place(part.centre.as_slice(), reported.centre.as_mut_slice());
        descent.place(part.gradient.as_slice(), reported.gradient.as_mut_slice());
        descent.place(&part.errors, &mut reported.errors);
        for (i, &row) in descent.free.iter().enumerate() {
            for (j, &column) in descent.free.iter().enumerate() {
                reported.axes[(row, column)] = part.axes[(i, j)];
                reported.hessian[(row, column)] = part.hessian[(i, j)];
            }
        }
        reported.level = part.level;
        // An earlier descent's gain stands, unless it left out losses that have proved to matter.
        reported.has_gained &= !descent.fit.counts_dropped_losses();
        reported.has_gained |= part.has_gained;
        reported.effects = if part.effects.is_empty() { Vec::new() } else { self.effects.clone() };
        descent.place(&part.effects, &mut reported.effects);
    }

    /// Updates the reported errors and effects from the contest, whose `leader` is given in inner
    /// coordinates. A variable that the contest has settled has no error. Any other variable keeps
    /// its error only if the leader lies within two errors of the model's centre.
    fn report_contest(&mut self, leader: &[f64]) {
        let Some((reported, contest)) = self.reported.as_mut().zip(self.contest.as_ref()) else {
            return;
        };
        for (variable, error) in reported.errors.iter_mut().enumerate() {
            if contest.has_settled(variable) {
                *error = 0.0;
            } else if (leader[variable] - reported.centre[variable]).abs() > 2.0 * *error {
                *error = f64::INFINITY;
            }
        }
        reported.effects.clone_from(&self.effects);
    }
}

/// Returns the number of whole steps that the descent's probes reach in an `integer` variable, near
/// the outer point `x`. It is 0 for a variable that is held still.
fn reach(descent: &Descent, space: &Space, x: &[f64], integer: &Integer) -> f64 {
    let Some(row) = descent.free.iter().position(|&free| free == integer.index) else { return 0.0 };
    let steps_in_a_scale = space.stretch(x).nth(integer.index).unwrap_or(1.0);
    descent.fit.ellipsoid.axes.row(row).norm() * steps_in_a_scale
}
