//! Decides whether the open step's exercise is solved. Both the step on screen and the marker of
//! stored answers ask here, so they give the same verdicts.

use super::{readings, setup};
use crate::dashboard::knob::{taught, values};
use crate::dashboard::state::Stage;
use crate::dashboard::views;
use crate::files::lesson::reading::Operand;
use crate::files::lesson::{KnobValue, Step, Taught};

/// What the student's answer to an exercise is judged by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solution {
    /// The step sets a goal, and this says whether the knobs reach it as they stand.
    Goal { is_reached: bool },
    /// The step asks for a number, and this is the right number.
    Number(f64),
}

impl Solution {
    /// Returns whether the exercise in `step` is solved, given the `number` that the student typed.
    /// Returns None if the step asks for a number and the student has typed none.
    pub fn judge(self, step: &Step, number: Option<f64>) -> Option<bool> {
        match self {
            Self::Goal { is_reached } => Some(is_reached),
            Self::Number(right) => Some(step.number.as_ref()?.accepts(number?, right)),
        }
    }
}

/// Returns the solution of the open step's exercise. Returns None if the step has no exercise, or
/// if its readings cannot be relied on: the run or a measurement is unfinished, or the student has
/// changed something other than the step's knobs.
pub fn solution(stage: &Stage) -> Option<Solution> {
    let step = stage.lessons.step()?;
    if let Some(task) = &step.number
        && let Operand::Number(right) = task.answer
    {
        return Some(Solution::Number(right));
    }
    let race = stage.race();
    let has_played_out = !views::of(step.view).shows_run()
        || race.clock() == step.last_clock(race.settings().budget);
    if !has_played_out || stage.is_busy() || setup::has_left_step(stage) {
        return None;
    }
    match (&step.goal, &step.number) {
        (Some(goal), _) => Some(Solution::Goal { is_reached: readings::holds(stage, goal.reach)? }),
        (_, Some(task)) => readings::operand_value(stage, task.answer).map(Solution::Number),
        _ => None,
    }
}

/// Returns the current values of the knobs that the open step's goal is to be reached by. Returns
/// None if the step sets no goal, or the student has changed anything else.
pub fn goal_values(stage: &Stage) -> Option<Vec<KnobValue>> {
    let goal = stage.lessons.step()?.goal.as_ref()?;
    if setup::has_left_step(stage) {
        return None;
    }
    let with_value = |&knob: &Taught| {
        let value = values::exact(stage, taught::knob_of(stage, knob))?;
        Some(KnobValue { knob, value: value.to_string() })
    };
    goal.by.iter().map(with_value).collect()
}
