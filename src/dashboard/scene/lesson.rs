//! How the screen stands to the open step: what may be changed, and whether its task is done.

use super::{Scene, idea};
use crate::dashboard::knob::Knob;
use crate::experiment::Lane;
use crate::figure::View;
use crate::files::answers::{Answers, StepAnswer};
use crate::files::lesson::reading::Operand;
use crate::files::lesson::{KnobValue, Pins, Step, Taught};
use crate::method::Param;
use crate::problems::Constant;

impl<'a> Scene<'a> {
    pub fn knob_of(&self, taught: Taught) -> Knob {
        match taught {
            Taught::Param(param) => Knob::Param(param),
            Taught::FixedCost => self.knob_in_view(Knob::FixedCost),
            Taught::Baseline => Knob::ManualBaseline,
            Taught::Smoothing => Knob::ManualSmoothing,
            Taught::Samples => Knob::ManualSamples,
            Taught::Seed => Knob::Seed,
            Taught::Price => {
                Knob::Variable(self.variables_on_map().map_or(0, |pair| pair[self.view.last_axis]))
            }
        }
    }

    /// What the open step invites the student to change.
    pub fn lesson_knobs(&self) -> Vec<Knob> {
        let knobs = self.lessons.step().map(Step::knobs).unwrap_or_default();
        knobs.into_iter().map(|taught| self.knob_of(taught)).collect()
    }

    /// The one of those that the arrow keys move.
    pub fn taught(&self) -> Option<Knob> {
        let knobs = self.lesson_knobs();
        knobs.iter().find(|&&knob| knob == self.view.knob).or(knobs.first()).copied()
    }

    /// The least and the most that the open step lets `knob` be.
    pub fn range(&self, knob: Knob) -> Option<(f64, f64)> {
        self.lessons.step()?.range.filter(|_| self.lesson_knobs() == [knob])
    }

    /// Whether the screen differs from the open step's in more than its knobs, so that the step's
    /// words may be untrue of it.
    pub fn has_left_step(&self) -> bool {
        self.lessons.step().is_some_and(|step| !self.has_view_of(step) || !self.has_run_of())
    }

    fn has_view_of(&self, step: &Step) -> bool {
        let (view, knobs) = (self.view, self.lesson_knobs());
        let held = |Pins { baseline, smoothing, samples, fixed_cost, .. }| {
            let all = [baseline, smoothing, samples.map(|count| count as f64), fixed_cost];
            Vec::from_iter(all.into_iter().zip(Knob::MANUAL).filter(|it| !knobs.contains(&it.1)))
        };
        let is_aimed = view.aim == step.aim(self.race.settings());
        view.current == step.view
            && held(view.pins) == held(step.pins)
            && match step.view {
                View::Race => {
                    (view.regret, view.cursor) == (step.regret, None)
                        && (view.bands || !step.bands)
                        && (is_aimed || knobs.is_empty() && !step.bands)
                }
                View::Variance => {
                    is_aimed
                        && (!step.paused
                            || self.moment() == step.last_clock(self.settings().budget))
                }
                View::Idea => {
                    let (now, then) =
                        (self.estimates(), step.pins.estimates.unwrap_or(idea::COUNT));
                    !view.has_chosen_variables()
                        && (now == then || now > then && !step.is_exercise())
                }
                _ => is_aimed,
            }
    }

    fn has_run_of(&self) -> bool {
        let Some((lesson, number)) = self.lessons.open() else { return true };
        let (now, knobs) = (self.race.settings(), self.lesson_knobs());
        let Some(then) = self.lessons.set_up() else { return true };
        let mut model = now.model;
        if knobs.contains(&Knob::FixedCost) {
            // It was valid when the step opened.
            let _ = model.set(Constant::FixedCost, then.model[Constant::FixedCost]);
        }
        let is_free = |lane: usize, param| {
            knobs.contains(&Knob::Param(param)) && self.reached(param).iter().any(|it| it.0 == lane)
        };
        let are_alike = |(index, (now, then)): (usize, (&Lane, &Lane))| {
            let is_kept = |&param: &Param| {
                now.params.get(param) == then.params.get(param) || is_free(index, param)
            };
            now.method() == then.method() && Param::ALL.iter().all(is_kept)
        };
        self.session.preset == *lesson.preset(number)
            && self.race.experiment().tweaks.is_empty()
            && (now.buyers, now.budget, now.protocol, model)
                == (then.buyers, then.budget, then.protocol, then.model)
            && (now.seed == then.seed || knobs.contains(&Knob::Seed))
            && now.lanes.len() == then.lanes.len()
            && now.lanes.iter().zip(&then.lanes).enumerate().all(are_alike)
    }

    /// The student's work on the open lesson, if it is being kept.
    pub fn answers(&self) -> Option<&'a Answers> {
        self.homework.kept(self.lessons.open()?.0)
    }

    /// How many of its marked steps are right so far, and how many there are.
    pub fn score(&self) -> Option<(usize, usize)> {
        let (steps, answers) = (&self.lessons.open()?.0.steps, self.answers()?);
        let marked = || steps.iter().enumerate().filter(|(_, step)| step.is_marked());
        let is_right = |&(number, _): &(usize, _)| answers.to(number).is_some_and(|it| it.is_right);
        Some((marked().filter(is_right).count(), marked().count()))
    }

    /// What to say on leaving it.
    pub fn progress_in_homework(&self) -> Option<String> {
        let (place, (right, all)) =
            (self.homework.of(self.lessons.open()?.0)?.place.as_ref()?, self.score()?);
        Some(format!("{right} of {all} right so far. Your work is kept {place}."))
    }

    /// Their answer to the open step.
    pub fn answer(&self) -> Option<&'a StepAnswer> {
        self.answers()?.to(self.lessons.open()?.1)
    }

    /// Where the knobs of the open step's goal stand, while nothing else has been changed.
    pub fn goal_values(&self) -> Option<Vec<KnobValue>> {
        let goal = self.lessons.step()?.goal.as_ref().filter(|_| !self.has_left_step())?;
        let value = |&knob: &Taught| {
            Some(KnobValue { knob, value: self.exact_value(self.knob_of(knob))?.to_string() })
        };
        goal.by.iter().map(value).collect()
    }

    /// Whether the open step's goal is reached, or its number is right. None while that cannot be
    /// said, as when the run is still going.
    pub fn is_solved(&self) -> Option<bool> {
        let step = self.lessons.step()?;
        if let Some(task) = &step.number
            && let Operand::Number(answer) = task.answer
        {
            return Some(task.accepts(self.answer()?.number?, answer));
        }
        let has_played_out = step.view == View::Idea
            || self.race.clock() == step.last_clock(self.race.settings().budget);
        if !has_played_out
            || !self.race.is_idle()
            || self.analysis.is_busy()
            || self.has_left_step()
        {
            return None;
        }
        match (&step.goal, &step.number) {
            (Some(goal), _) => self.holds(goal.reach),
            (_, Some(task)) => {
                Some(task.accepts(self.answer()?.number?, self.operand_value(task.answer)?))
            }
            _ => None,
        }
    }
}
