//! A host without a screen. It lets the dashboard come to rest, for `--plot`, handouts and grading.

use std::time::Duration;

use crate::dashboard::{Dashboard, HostRequest, Launch, Message, Opening, Work};
use crate::error::Error;
use crate::figure::{Figure, Pane};
use crate::files::answers::Answers;
use crate::files::catalog::Catalog;
use crate::files::handout::HandoutStep;
use crate::files::lesson::{KnobValue, Lesson, Step};
use crate::method::listing::Part;

/// A worker that could not be started sends no news, so no wait is longer than this.
const LONGEST_WAIT: Duration = Duration::from_millis(20);

pub fn open(opening: Opening, catalog: Catalog) -> Result<Dashboard, Error> {
    Dashboard::new(Launch { is_unattended: true, ..Launch::new(opening, catalog) })
}

/// Gives each task a thread, and returns the other requests.
pub fn start_tasks(dashboard: &mut Dashboard) -> Vec<HostRequest> {
    let requests = dashboard.take_requests().into_iter();
    let serve = |request| match request {
        HostRequest::Run(task) => {
            if let Err(error) = task.start_thread() {
                dashboard.tell(Message::error(format!("cannot start a thread: {error}")));
            }
            None
        }
        other => Some(other),
    };
    requests.filter_map(serve).collect()
}

/// Waits for every task, while the time stands still. Returns the requests that are not tasks.
pub fn settle(dashboard: &mut Dashboard) -> Vec<HostRequest> {
    let mut others = Vec::new();
    loop {
        // A measurement of a race that is still moving would be made in vain.
        dashboard.absorb(Duration::ZERO);
        if dashboard.session.race.is_idle() {
            dashboard.update(Duration::ZERO);
        }
        others.append(&mut start_tasks(dashboard));
        if !dashboard.is_busy() {
            return others;
        }
        let _ = dashboard.wakes().recv_timeout(LONGEST_WAIT);
    }
}

/// Runs to `clock`, and waits for all that `pane` needs.
pub fn picture(dashboard: &mut Dashboard, pane: Pane, clock: u64) -> Figure {
    dashboard.view.show(pane.view());
    (dashboard.view.focus, dashboard.view.enlarged) = (Some(pane), true);
    // An iteration has the most to show once it is whole.
    dashboard.view.part = Part::Step;
    dashboard.session.skip_to(clock);
    settle(dashboard);
    dashboard.scene().figure(pane)
}

/// Opens a step of the selected lesson with these values for its goal, and lets it play out.
pub fn play(dashboard: &mut Dashboard, number: usize, values: &[KnobValue]) -> Result<(), Error> {
    dashboard.open_step(dashboard.lessons.selected, number)?;
    if !values.is_empty() {
        dashboard.set_knobs(values)?;
    }
    dashboard.lessons.reveal(None, &mut dashboard.session);
    if !std::mem::replace(&mut dashboard.session.pace.paused, true) {
        dashboard.session.race.run_to(u64::MAX);
    }
    settle(dashboard);
    Ok(())
}

/// A dashboard on `lesson`, for the student of these answers.
pub fn open_lesson(
    lesson: &Lesson,
    answers: Answers,
    catalog: Catalog,
) -> Result<Dashboard, Error> {
    let (launch, work) =
        (Launch::new(Opening::Lesson(lesson.clone()), catalog), Work { answers, place: None });
    Dashboard::new(Launch { is_unattended: true, work: vec![work], ..launch })
}

/// Each step of a lesson as it looks once it has played out, with the name and seed in `student`.
/// With `has_answers`, a goal is shown as its solution reaches it.
pub fn pages(
    lesson: &Lesson,
    student: Answers,
    has_answers: bool,
    catalog: Catalog,
) -> Result<Vec<HandoutStep>, Error> {
    let mut dashboard = open_lesson(lesson, student, catalog)?;
    let page = |(number, step): (usize, &Step)| {
        // What follows a question is its answer.
        if step.ask.is_some() && !has_answers {
            return Ok(HandoutStep::default());
        }
        play(&mut dashboard, number, &[])?;
        let text = dashboard.scene().text_of(step);
        let is_free = step.goal.is_some() && dashboard.scene().is_solved() == Some(true);
        let solution = step.goal.as_ref().filter(|goal| has_answers && !goal.solution.is_empty());
        if let Some(goal) = solution {
            let in_step =
                |error: Error| error.within(format_args!("step {}, solution", number + 1));
            play(&mut dashboard, number, &goal.solution).map_err(in_step)?;
        }
        let scene = dashboard.scene();
        let answer = match (&step.number, &step.goal) {
            (Some(task), _) => {
                format!("{}, within {}. {}", scene.operand_text(task.answer), task.within, task.why)
            }
            (_, Some(goal)) if solution.is_some() => {
                let values =
                    Vec::from_iter(goal.solution.iter().map(ToString::to_string)).join(", ");
                let verdict =
                    if scene.is_solved() == Some(true) { "reaches" } else { "DOES NOT reach" };
                let (left, reached) = (goal.reach.left, scene.operand_text(goal.reach.left));
                format!("{values} {verdict} the goal, with {left} {reached}. {}", goal.why)
            }
            (_, Some(goal)) => format!("Any values with {}. {}", goal.reach, goal.why),
            _ => String::new(),
        };
        let figures = scene.main_panes().into_iter().map(|pane| scene.figure(pane)).collect();
        let answer = if has_answers { answer.trim_end().to_owned() } else { String::new() };
        let fails = solution.is_some() && scene.is_solved() != Some(true);
        let flaw = is_free.then_some("its goal is reached without any change");
        let flaw = flaw.or(fails.then_some("its solution does not reach its goal"));
        Ok(HandoutStep { text, task: scene.keys.fill(&step.task), figures, answer, flaw })
    };
    lesson.steps.iter().enumerate().map(page).collect()
}
