//! The live race: one worker thread for each lane, all on one sample clock.

#[cfg(test)]
mod tests;
mod trace;
mod worker;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::cancel::Cancel;
use crate::error::{Error, invalid};
use crate::experiment::{Change, Experiment, Instance, Lane, Settings, Tweak};
pub use trace::{Bucket, Level, Signal, Trace, objective_ceiling};
pub use worker::{LaneEvent, Status};
use worker::{Progress, Round};

/// The clock moves in rounds of about this long, so that a slow run still answers keys.
const ROUND: Duration = Duration::from_millis(20);

/// What has arrived from one lane's worker.
#[derive(Clone)]
pub struct Track {
    /// Its place in the race.
    pub index: usize,
    /// With the tweaks so far.
    pub lane: Lane,
    pub trace: Trace,
    /// Positions at even steps of the clock, from x₀ on.
    pub path: Vec<(u64, Vec<f64>)>,
    pub status: Status,
    /// obj at x₀, if that is known or has been measured.
    pub start: Option<f64>,
}

pub struct Race {
    experiment: Experiment,
    instance: Arc<Instance>,
    /// The settings with the tweaks so far.
    current: Settings,
    tracks: Vec<Track>,
    /// How far the workers have been told to run.
    clock: u64,
    target: u64,
    stride: u64,
    /// Few enough samples that a slow simulator still answers keys, and keeps its jobs busy.
    least_stride: u64,
    /// While set, the clock stays where it is.
    pub is_held: bool,
    unsent: Vec<Tweak>,
    /// Workers yet to answer. A round starts only when all have, so no send ever blocks.
    awaited: usize,
    round_began: Instant,
    commands: Vec<Sender<Round>>,
    events: Receiver<LaneEvent>,
    /// Keeps `events` open, so that a lost worker cannot turn waiting into spinning.
    _sender: Sender<LaneEvent>,
    cancel: Cancel,
}

impl Race {
    pub fn start(experiment: Experiment) -> Result<Self, Error> {
        let instance = Arc::new(experiment.instance());
        let (sender, events) = bounded(256);
        let cancel = Cancel::default();
        let (mut tracks, mut commands) = (Vec::new(), Vec::new());
        let current = experiment.settings_at(0)?;
        for (index, lane) in current.lanes.iter().enumerate() {
            let status = Status::of(&experiment.runner(&instance, index));
            let (path, start) = (vec![(0, status.iterate.clone())], status.outcome.objective);
            tracks.push(Track {
                index,
                lane: lane.clone(),
                trace: Trace::new(experiment.settings.budget),
                path,
                status,
                start,
            });
            let (command, inbox) = bounded(1);
            commands.push(command);
            let link =
                worker::Link { lane: index, inbox, events: sender.clone(), cancel: cancel.clone() };
            let (experiment, instance) = (experiment.clone(), Arc::clone(&instance));
            let work =
                move || link.serve(experiment.runner(&instance, index), experiment.settings.budget);
            let thread = std::thread::Builder::new().name(lane.method().to_string());
            thread.spawn(work).map_err(|error| invalid!("cannot start a thread: {error}"))?;
        }
        let least_stride =
            experiment.problem.calls().map_or(16, |calls| 4 * calls.status().jobs as u64 - 3);
        Ok(Self {
            current,
            least_stride,
            is_held: false,
            experiment,
            instance,
            tracks,
            clock: 0,
            target: 0,
            stride: least_stride,
            unsent: Vec::new(),
            awaited: 0,
            round_began: Instant::now(),
            commands,
            events,
            _sender: sender,
            cancel,
        })
    }

    /// A race that already stands at `clock`, which its workers catch up with.
    pub fn start_at(experiment: Experiment, clock: u64) -> Result<Self, Error> {
        let mut race = Self::start(experiment)?;
        race.jump_to(clock);
        Ok(race)
    }

    /// [`Self::run_to`] in one round, if the workers are free for it.
    pub fn jump_to(&mut self, target: u64) {
        let stride = std::mem::replace(&mut self.stride, target.max(1));
        self.run_to(target);
        self.stride = stride;
    }

    /// The run so far and to come, tweaks included.
    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    pub fn settings(&self) -> &Settings {
        &self.current
    }

    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    pub fn clock(&self) -> u64 {
        self.clock
    }

    /// Where the clock is heading. It is ahead of the clock while the workers are behind.
    pub fn target(&self) -> u64 {
        self.target.max(self.clock)
    }

    pub fn events(&self) -> &Receiver<LaneEvent> {
        &self.events
    }

    /// Whether the workers have done all that was asked.
    pub fn is_idle(&self) -> bool {
        self.awaited == 0
    }

    pub fn has_ended(&self) -> bool {
        self.clock >= self.current.budget
    }

    /// Lets the workers run up to `target`. A target behind the clock just stops them.
    pub fn run_to(&mut self, target: u64) {
        self.target = if self.is_held { 0 } else { target.min(self.current.budget) };
        self.next_round();
    }

    /// Stops at the clock, also if the workers were still heading for a later one.
    pub fn halt(&mut self) {
        self.run_to(self.clock);
    }

    /// Stamps the changes with the clock, and drops tweaks that were due later.
    pub fn tweak(&mut self, changes: &[Change]) -> Result<(), Error> {
        self.current.apply(changes)?;
        self.relabel();
        let tweaks = changes.iter().map(|&change| Tweak { at: self.clock, change });
        self.experiment.tweaks.retain(|tweak| tweak.at <= self.clock);
        self.experiment.tweaks.extend(tweaks.clone());
        self.unsent.extend(tweaks);
        self.next_round();
        Ok(())
    }

    fn relabel(&mut self) {
        self.tracks
            .iter_mut()
            .zip(&self.current.lanes)
            .for_each(|(track, lane)| track.lane.clone_from(lane));
    }

    pub fn absorb(&mut self, event: LaneEvent) {
        let track = &mut self.tracks[event.lane];
        match event.report {
            Progress::Points(bucket) => track.trace.add(&bucket),
            Progress::Position(clock, x) => track.path.push((clock, x)),
            Progress::Done(status) => {
                track.status = *status;
                self.awaited -= 1;
                self.next_round();
            }
        }
    }

    fn next_round(&mut self) {
        if !self.is_idle() || (self.target <= self.clock && self.unsent.is_empty()) {
            return;
        }
        let step = self.target.saturating_sub(self.clock).min(self.stride);
        if self.round_began.elapsed() > 4 * ROUND {
            self.stride = (self.stride / 2).max(self.least_stride);
        } else if step == self.stride && self.round_began.elapsed() < ROUND {
            self.stride *= 2;
        }
        let passed = self.clock + 1..=self.clock + step;
        self.clock += step;
        if self.experiment.tweaks.iter().any(|tweak| passed.contains(&tweak.at))
            && let Ok(settings) = self.experiment.settings_at(self.clock)
        {
            self.current = settings;
            self.relabel();
        }
        let command = Round { tweaks: std::mem::take(&mut self.unsent), clock: self.clock };
        self.awaited =
            self.commands.iter().filter(|worker| worker.send(command.clone()).is_ok()).count();
        self.round_began = Instant::now();
    }

    /// Blocks until the workers have done all that was asked.
    pub fn settle(&mut self) {
        while !self.is_idle() {
            let Ok(event) = self.events.recv() else { return };
            self.absorb(event);
        }
    }
}

impl Drop for Race {
    /// The workers are not joined: a huge batch must not hold up a key.
    fn drop(&mut self) {
        self.cancel.set();
    }
}
