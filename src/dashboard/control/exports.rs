//! The exports that are waiting for their measurements.
//!
//! An export works on a snapshot of the stage as it was at the key press, so the user can go on to
//! another view or another race meanwhile. The snapshot shares the measurements that were under
//! way, and starts any others that it needs.

use std::sync::Arc;
use std::time::Duration;

use zoview_base::error::{Error, ensure, invalid};

use super::Dashboard;
use crate::dashboard::host::{HostRequest, Save};
use crate::dashboard::keys::Action;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Message, Stage};
use crate::dashboard::{export, refresh, views};
use crate::files::catalog::Catalog;
use crate::race::Race;
use crate::view_names::Pane;

#[derive(Default)]
pub struct Exports {
    pending: Vec<PendingExport>,
    /// Whether the user has asked to quit, and the dashboard is to do so after the last export.
    pub quits_afterwards: bool,
}

struct PendingExport {
    pane: Pane,
    snapshot: Stage,
    /// The sample count that the lanes of the live race have yet to reach, if they have.
    awaited_clock: Option<u64>,
}

impl Exports {
    /// Whether any export is still waiting.
    pub fn is_busy(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Takes in the latest reports of the `live` race, and of any race that an export runs itself.
    pub fn absorb(&mut self, live: &Race, now: Duration) {
        for export in &mut self.pending {
            export.snapshot.session.absorb(now);
            export.follow(live);
        }
    }
}

impl PendingExport {
    /// Copies the `live` race once it has reached the awaited sample count.
    fn follow(&mut self, live: &Race) {
        if let Some(clock) = self.awaited_clock
            && self.is_of(live)
            && live.has_reached(clock)
        {
            self.snapshot.session.race = live.snapshot();
            self.awaited_clock = None;
        }
    }

    /// Whether `live` is still the race that the snapshot was taken of.
    fn is_of(&self, live: &Race) -> bool {
        let race = self.snapshot.race();
        Arc::ptr_eq(race.instance(), live.instance()) && race.experiment() == live.experiment()
    }

    /// Starts the work that the picture still needs, and returns whether all of it is done.
    fn advance(&mut self, live: &Race, catalog: &Catalog) -> Result<bool, Error> {
        self.follow(live);
        if let Some(clock) = self.awaited_clock
            && !self.is_of(live)
        {
            // The user has left the race before it got there, so the export runs it again.
            self.snapshot.session.run_again_to(clock)?;
            self.awaited_clock = None;
        }
        let stage = &mut self.snapshot;
        let has_race = self.awaited_clock.is_none() && stage.race().is_idle();
        if has_race {
            refresh::reconcile(stage);
            // Consent was checked when the export began.
            refresh::measure(stage, catalog, |_, _| true);
        }
        let needs_samples = !has_race || views::open(stage).spending(&stage.view).is_some();
        let has_failed = stage.calls().is_some_and(|calls| calls.error.is_some());
        ensure!(!(needs_samples && has_failed), "the simulator has failed");
        Ok(has_race && !stage.is_busy())
    }
}

impl Dashboard {
    /// Begins to export the pane in focus, or else the view's main pane.
    pub(super) fn export(&mut self) -> Result<(), Error> {
        let stage = &self.stage;
        let Some(pane) = stage.view.focus.or(views::offered_panes(stage).first().copied()) else {
            self.interface.say(
                "This view has no picture. For a lesson, try: zoview lesson NAME \
                 --handout FILE.html",
            );
            return Ok(());
        };
        let (race, mut snapshot) = (stage.race(), stage.snapshot());
        ensure!(!race.is_held, "Nothing was exported: β is still being calibrated");
        // Some panes are measured only while they are enlarged.
        snapshot.view.focus = Some(pane);
        snapshot.view.enlarged = true;
        if !stage.view.enlarged {
            snapshot.view.pair = None;
        }
        if let Some(spending) = views::open(stage).spending(&snapshot.view) {
            ensure!(
                self.monitor.may_spend(spending, race),
                "there is nothing to export until the simulator has run the seeds for this pane"
            );
        }
        // A race that is playing is exported as far as it has got. In its first round it has
        // nothing to show, and may be catching up after a change.
        let is_playing = !stage.session.pace.paused && !race.has_ended();
        let has_enough = is_playing && race.has_reached(1);
        let awaited_clock = if has_enough { None } else { Some(race.target()) };
        self.exports.pending.push(PendingExport { pane, snapshot, awaited_clock });
        self.advance_exports();
        Ok(())
    }

    /// Asks the host to save each export whose measurements are done, and moves the others on.
    /// [`Self::update`] does this, so a host calls it only for a dashboard that is off the screen.
    pub fn advance_exports(&mut self) {
        for mut pending in std::mem::take(&mut self.exports.pending) {
            let advanced = pending.advance(self.stage.race(), &self.sources.catalog);
            // The exports of one pane are saved, and so numbered, in the order of their keys.
            let is_next = self.exports.pending.iter().all(|earlier| earlier.pane != pending.pane);
            let outcome = match advanced {
                Ok(true) if is_next => self.save_export(&pending),
                Ok(_) => {
                    self.exports.pending.push(pending);
                    Ok(())
                }
                Err(error) => Err(error),
            };
            if let Err(error) = outcome {
                self.tell(Message::error(invalid!("Nothing was exported: {error}")));
                self.exports.quits_afterwards = false;
            }
        }
        self.interface.export_status = self.export_status();
        if self.exports.quits_afterwards && !self.exports.is_busy() {
            self.requests.push(HostRequest::Quit);
        }
    }

    fn save_export(&mut self, export: &PendingExport) -> Result<(), Error> {
        let PendingExport { pane, snapshot, .. } = export;
        let scene = Scene { stage: snapshot, race: snapshot.race(), ..self.scene() };
        let figure = export::figure(&scene, *pane);
        export::check_content(&figure)?;
        let save = Save::export(scene.race.experiment(), scene.moment(), *pane, &figure);
        self.requests.push(HostRequest::Save(save));
        self.interface.say("Exporting…");
        Ok(())
    }

    /// Returns the names of the panes whose export is still waiting, or None if there are none.
    pub fn unfinished_exports(&self) -> Option<String> {
        let names: Vec<&str> = self.exports.pending.iter().map(|each| each.pane.name()).collect();
        if names.is_empty() { None } else { Some(names.join(", ")) }
    }

    /// Returns the footer's line on the exports that are waiting, or None if there are none.
    fn export_status(&self) -> Option<String> {
        let panes = self.unfinished_exports()?;
        Some(if self.exports.quits_afterwards {
            let quit = self.interface.keys.spoken(Action::Quit);
            format!("Waiting to export before quitting. Press {quit} again to quit at once.")
        } else {
            format!("Waiting to export until the measurements are done: {panes}.")
        })
    }

    /// Asks the host to quit, after any exports that are waiting. If the user has asked for that
    /// already, it quits without them.
    pub(super) fn quit_after_exports(&mut self) {
        if self.exports.is_busy() && !self.exports.quits_afterwards {
            self.exports.quits_afterwards = true;
            self.interface.export_status = self.export_status();
        } else {
            self.requests.push(HostRequest::Quit);
        }
    }
}
