//! Compares the losses at points that differ only by one step of one integer variable.
//!
//! A contest between whole numbers stops as soon as it can choose, which is before it has proved an
//! effect. All of a run's contests together, and the fresh samples after them, often do prove one.

use std::collections::BTreeMap;

use zoview_base::moments::Moments;
use zoview_engine::library::Estimate;
use zoview_engine::problem::Draw;
use zoview_engine::space::Space;

/// A step in an integer variable: the variable's index, and the lower of its two values.
type Step = (usize, i64);

/// For each step that has been tried, the changes in the loss from its lower to its upper value.
#[derive(Clone, Default)]
pub struct Contrasts(BTreeMap<Step, Moments>);

/// Returns the step between two rounded points, and 1 if it goes up or −1 if it goes down. Returns
/// None unless the points differ by just one step.
fn step_between(space: &Space, from: &[f64], to: &[f64]) -> Option<(Step, f64)> {
    let mut changed = (0..from.len()).filter(|&i| from[i] != to[i]);
    let variable = changed.next()?;
    let direction = to[variable] - from[variable];
    let is_step = changed.next().is_none()
        && direction.abs() == 1.0
        && space.integers().any(|(index, ..)| index == variable);
    is_step.then(|| ((variable, from[variable].min(to[variable]) as i64), direction))
}

impl Contrasts {
    /// Compares the `draws` of one iteration with those at its first point, which leads each round
    /// of a contest.
    pub fn add_rounds<B>(&mut self, space: &Space, draws: &[Draw<B>]) {
        if space.integers().next().is_none() {
            return;
        }
        for round in draws.chunk_by(|_, next| next.x() != draws[0].x()) {
            let leader = space.rounded(round[0].x(), None);
            // Changes that shared the leader's loss would not be independent.
            let mut compared = Vec::new();
            for rival in &round[1..] {
                let x = space.rounded(rival.x(), None);
                if let Some((here, there)) = round[0].loss().zip(rival.loss())
                    && !compared.contains(&x)
                {
                    self.add(space, &leader, &x, &[there - here]);
                    compared.push(x);
                }
            }
        }
    }

    /// Adds some `changes` in the loss from one point to another, if the points are a step apart.
    pub fn add(&mut self, space: &Space, from: &[f64], to: &[f64], changes: &[f64]) {
        let Some((step, direction)) = step_between(space, from, to) else { return };
        for change in changes.iter().filter(|change| change.is_finite()) {
            self.0.entry(step).or_default().add(direction * change);
        }
    }

    /// Returns the mean change in the loss for each step in `variable` that has been tried.
    pub fn of(&self, variable: usize) -> impl Iterator<Item = Estimate> {
        let steps = self.0.range((variable, i64::MIN)..=(variable, i64::MAX));
        steps.map(|(_, changes)| Estimate::from_moments(changes))
    }
}
