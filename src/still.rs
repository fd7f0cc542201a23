//! A host without a screen. It lets the dashboard come to rest, for `--plot` and for handouts.

use std::time::Duration;

use crate::dashboard::{Dashboard, HostRequest, Launch, Message, Opening};
use crate::error::Error;
use crate::figure::{Figure, Pane};
use crate::files::catalog::Catalog;
use crate::files::handout::Page;
use crate::files::lesson::{Lesson, Step};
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

/// Opens a step of the selected lesson, and lets it play out.
pub fn play(dashboard: &mut Dashboard, number: usize) -> Result<(), Error> {
    dashboard.open_step(dashboard.lessons.selected, number)?;
    dashboard.lessons.reveal(None, &mut dashboard.session);
    if !std::mem::replace(&mut dashboard.session.pace.paused, true) {
        dashboard.session.race.run_to(u64::MAX);
    }
    settle(dashboard);
    Ok(())
}

/// Each step of a lesson as it looks once it has played out.
pub fn pages(lesson: &Lesson, catalog: Catalog) -> Result<Vec<Page>, Error> {
    let mut dashboard = open(Opening::Lesson(lesson.clone()), catalog)?;
    let page = |(number, step): (usize, &Step)| {
        play(&mut dashboard, number)?;
        let scene = dashboard.scene();
        let figures = scene.main_panes().into_iter().map(|pane| scene.figure(pane)).collect();
        Ok(Page { text: scene.text_of(step), task: scene.keys.fill(&step.task), figures })
    };
    lesson.steps.iter().enumerate().map(page).collect()
}
