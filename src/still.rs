//! Runs without a screen and waits for the results, for `--plot`, handouts and grading.

use std::task::Poll;
use std::time::Duration;

use zoview_base::error::{Error, invalid};
use zoview_charts::Figure;
use zoview_engine::method::listing::Part;
use zoview_work::{Spawner, Task, TaskQueue};

use crate::dashboard::homework::LessonOptions;
use crate::dashboard::lesson::marker::Marker;
use crate::dashboard::lesson::{progress, readings, setup};
use crate::dashboard::{Dashboard, HostRequest, Launch, Message, Opening, Stage, export, views};
use crate::files::answers::StepAnswer;
use crate::files::catalog::Catalog;
use crate::files::handout::HandoutStep;
use crate::files::lesson::{KnobValue, Lesson, Step};
use crate::view_names::Pane;

/// The longest wait for a task to send a result before the state is checked again. A task whose
/// thread could not be started sends nothing, and must not be waited for forever.
const LONGEST_WAIT: Duration = Duration::from_millis(20);

/// Opens a dashboard that no user watches. It begins paused, and asks for no consent.
pub fn open(opening: Opening, catalog: Catalog) -> Result<Dashboard, Error> {
    Dashboard::new(Launch { is_unattended: true, ..Launch::new(opening, catalog) })
}

fn start_thread(task: Task) -> Result<(), Error> {
    task.start_thread().map_err(|error| invalid!("cannot start a thread: {error}"))
}

/// Starts a thread for each task that the dashboard has asked for, and returns its other requests.
pub fn start_tasks(dashboard: &mut Dashboard) -> Vec<HostRequest> {
    let mut others = Vec::new();
    for request in dashboard.take_requests() {
        match request {
            HostRequest::Run(task) => {
                if let Err(error) = start_thread(task) {
                    dashboard.tell(Message::error(error));
                }
            }
            other => others.push(other),
        }
    }
    others
}

/// Runs the dashboard's tasks until all have finished, without letting its time advance. Returns
/// the requests that it made meanwhile, other than tasks.
pub fn settle(dashboard: &mut Dashboard) -> Vec<HostRequest> {
    let mut others = Vec::new();
    loop {
        dashboard.absorb(Duration::ZERO);
        // Measuring a race that is still moving would be wasted work.
        if dashboard.stage.race().is_idle() {
            dashboard.update(Duration::ZERO);
        }
        others.append(&mut start_tasks(dashboard));
        if !dashboard.is_busy() {
            return others;
        }
        let _ = dashboard.wakes().recv_timeout(LONGEST_WAIT);
    }
}

/// Runs the race to the sample count `clock`, waits for the measurements that `pane` needs, and
/// returns the pane as a picture.
pub fn picture(dashboard: &mut Dashboard, pane: Pane, clock: u64) -> Figure {
    let Stage { session, view, .. } = &mut dashboard.stage;
    views::show(view, pane.view());
    view.focus = Some(pane);
    view.enlarged = true;
    // The Step view shows the most at the last part of an iteration.
    view.step.part = Part::Step;
    session.skip_to(clock);
    settle(dashboard);
    export::figure(&dashboard.scene(), pane)
}

/// Opens the step at index `number` of the selected lesson, gives its goal's knobs any `values`,
/// and waits until the step has played out.
pub fn play(dashboard: &mut Dashboard, number: usize, values: &[KnobValue]) -> Result<(), Error> {
    dashboard.open_step(dashboard.stage.lessons.selected, number)?;
    setup::play_out(&mut dashboard.stage, values)?;
    settle(dashboard);
    Ok(())
}

/// Opens an unwatched dashboard on `lesson`, with `seed` in every step unless that is None. No
/// answers are stored.
pub fn open_lesson(
    lesson: &Lesson,
    seed: Option<u64>,
    catalog: Catalog,
) -> Result<Dashboard, Error> {
    let mut launch = Launch::new(Opening::Lesson(lesson.clone()), catalog);
    launch.homework.set_options(lesson, LessonOptions { seed, ..LessonOptions::default() });
    Dashboard::new(Launch { is_unattended: true, ..launch })
}

/// A [`Marker`] that runs its background tasks on threads, and waits for each mark.
pub struct WaitingMarker {
    marker: Marker,
    queue: TaskQueue,
}

impl WaitingMarker {
    pub fn new(lesson: &Lesson, catalog: Catalog) -> Self {
        let (spawner, queue) = Spawner::new();
        Self { marker: Marker::new(lesson.clone(), catalog, spawner), queue }
    }

    /// Returns whether `answer` earns a point with the student's `seed`. It fails as
    /// [`Marker::mark`] does.
    pub fn mark(&mut self, answer: &StepAnswer, seed: Option<u64>) -> Result<bool, Error> {
        loop {
            if let Poll::Ready(is_right) = self.marker.mark(answer, seed, true)? {
                return Ok(is_right);
            }
            self.queue.tasks.try_iter().try_for_each(start_thread)?;
            let _ = self.queue.wakes.recv_timeout(LONGEST_WAIT);
            self.marker.advance();
        }
    }
}

/// Returns a handout's page for each step of `lesson`, played out with any student's `seed`. With
/// `has_answers`, the pages are the teacher's: they include the answers, and show each goal as its
/// solution reaches it.
pub fn pages(
    lesson: &Lesson,
    seed: Option<u64>,
    has_answers: bool,
    catalog: Catalog,
) -> Result<Vec<HandoutStep>, Error> {
    let mut dashboard = open_lesson(lesson, seed, catalog)?;
    let steps = lesson.steps.iter().enumerate();
    steps.map(|(number, step)| page(&mut dashboard, number, step, has_answers)).collect()
}

/// Plays out `step`, which is at index `number` of the open lesson, and returns its page.
fn page(
    dashboard: &mut Dashboard,
    number: usize,
    step: &Step,
    has_answers: bool,
) -> Result<HandoutStep, Error> {
    // The text and the picture behind a question would give its answer away.
    if step.ask.is_some() && !has_answers {
        return Ok(HandoutStep::default());
    }
    let is_solved = |dashboard: &Dashboard| progress::is_solved(&dashboard.scene()) == Some(true);
    play(dashboard, number, &[])?;
    let text = readings::text_of(&dashboard.stage, step);
    let mut flaw = None;
    if step.goal.is_some() && is_solved(dashboard) {
        flaw = Some("its goal is reached without any change");
    }
    if let Some(goal) = &step.goal
        && has_answers
        && !goal.solution.is_empty()
    {
        let in_step = |error: Error| error.within(format_args!("step {}, solution", number + 1));
        play(dashboard, number, &goal.solution).map_err(in_step)?;
        if !is_solved(dashboard) {
            flaw.get_or_insert("its solution does not reach its goal");
        }
    }
    let scene = dashboard.scene();
    let answer =
        if has_answers { answer_text(&scene, step, is_solved(dashboard)) } else { String::new() };
    let panes = export::main_panes(&scene);
    let figures = panes.into_iter().map(|pane| export::figure(&scene, pane)).collect();
    Ok(HandoutStep { text, task: scene.keys.fill(&step.task), figures, answer, flaw })
}

/// Returns the teacher's answer to the exercise in `step`, which has been played out with its
/// solution. `is_solved` says whether that solution has reached the step's goal.
fn answer_text(stage: &Stage, step: &Step, is_solved: bool) -> String {
    let text = match (&step.number, &step.goal) {
        (Some(task), _) => {
            let right = readings::operand_text(stage, task.answer);
            format!("{right}, within {}. {}", task.within, task.why)
        }
        (_, Some(goal)) if goal.solution.is_empty() => {
            format!("Any values with {}. {}", goal.reach, goal.why)
        }
        (_, Some(goal)) => {
            let values: Vec<String> = goal.solution.iter().map(ToString::to_string).collect();
            let verdict = if is_solved { "reaches" } else { "DOES NOT reach" };
            let (reading, value) =
                (goal.reach.left, readings::operand_text(stage, goal.reach.left));
            let values = values.join(", ");
            format!("{values} {verdict} the goal, with {reading} {value}. {}", goal.why)
        }
        (None, None) => String::new(),
    };
    text.trim_end().to_owned()
}
