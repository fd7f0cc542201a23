//! The live race, in which several lanes run side by side. A lane is one method with its
//! parameters.
//!
//! Each lane runs in its own worker task. All lanes follow one clock, which counts samples and not
//! time. The race advances in rounds: it tells every worker to run up to some clock value, and
//! waits for all of them to report back before it starts the next round.

mod ceiling;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::time::Duration;

pub use ceiling::objective_ceiling;
use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded};
pub use worker::Status;
use worker::{LaneEvent, Round, Worker};
use zoview_base::error::Error;
use zoview_engine::method::Method;
use zoview_lab::experiment::{Change, Experiment, Instance, Lane, Settings, Tweak, pool_losses};
pub use zoview_lab::trace::{Level, Signal, Trace};
use zoview_work::Spawner;
use zoview_work::cancel::Cancel;

/// The time that a round should take. Rounds are kept short so that a pause or a change of settings
/// takes effect promptly, even on a slow problem.
const ROUND: Duration = Duration::from_millis(20);

/// The capacity of a worker's event channel. The worker waits while the channel is full.
const EVENTS: usize = 256;
/// The smallest stride, in samples per round, for a problem that calls no external simulator.
const LEAST_STRIDE: u64 = 16;

/// The race's ends of the two channels to one worker.
struct Channel {
    rounds: Sender<Round>,
    events: Receiver<LaneEvent>,
    /// Whether the worker has yet to finish the current round. A new round starts only when no
    /// worker is awaited, so sending a round never blocks.
    is_awaited: bool,
}

/// Everything that one lane's worker has reported so far.
#[derive(Clone)]
pub struct Track {
    /// The lane's index in the race.
    pub index: usize,
    /// The lane's method and parameters, including the changes made during the run so far.
    pub lane: Lane,
    /// The history of the quantities that are charted.
    pub trace: Trace,
    /// The lane's positions as `(clock, x)`, from the start and at roughly even steps of the clock.
    pub path: Vec<(u64, Vec<f64>)>,
    /// The lane's state at the end of the last round that it finished.
    pub status: Status,
    /// The objective at the starting point, if it is known or has been measured.
    pub start: Option<f64>,
}

/// A running race. It directs the workers and collects their results. Dropping it cancels them.
pub struct Race {
    experiment: Experiment,
    instance: Arc<Instance>,
    /// The settings at the current clock, with all tweaks (changes during the run) up to it
    /// applied.
    current: Settings,
    tracks: Vec<Track>,
    /// The sample count up to which the workers have been told to run.
    clock: u64,
    /// The sample count up to which every worker has reported.
    reached: u64,
    /// The sample count that the clock is to reach, over as many rounds as that takes.
    target: u64,
    /// The most samples in one round. It adapts so that a round takes about [`ROUND`].
    stride: u64,
    /// The lower limit of `stride`. For a simulator it depends on the number of parallel jobs: it
    /// is large enough to keep them busy, and small enough for keys to take effect promptly.
    least_stride: u64,
    /// Whether the race is on hold. While it is, [`Self::run_to`] does not advance the clock.
    pub is_held: bool,
    /// The tweaks that the workers will receive with the next round.
    unsent: Vec<Tweak>,
    /// The host's time at the last call of [`Self::absorb`].
    now: Duration,
    /// The host's time when the current round began, or `None` until the host has given its time.
    round_began: Option<Duration>,
    channels: Vec<Channel>,
    cancel: Cancel,
}

impl Race {
    /// Sets up a race with its clock at 0, and spawns a worker task for each lane.
    pub fn start(experiment: Experiment, spawner: &Spawner) -> Result<Self, Error> {
        let instance = Arc::new(experiment.instance());

        let cancel = Cancel::default();
        let (mut tracks, mut channels) = (Vec::new(), Vec::new());
        let current = experiment.settings_at(0)?;
        for (index, lane) in current.lanes.iter().enumerate() {
            let status = Status::of(&experiment.runner(&instance, index));
            let (path, start) = (vec![(0, status.iterate.clone())], status.outcome.objective);
            let trace = Trace::new(experiment.settings.budget);
            tracks.push(Track { index, lane: lane.clone(), trace, path, status, start });
            let ((rounds, inbox), (outbox, events)) = (bounded(1), bounded(EVENTS));
            channels.push(Channel { rounds, events, is_awaited: false });
            let worker = Worker {
                rounds: inbox,
                events: outbox,
                cancel: cancel.clone(),
                spawner: spawner.clone(),
            };
            let (experiment, instance) = (experiment.clone(), Arc::clone(&instance));
            let name = lane.method().built_in().map_or("own", Method::name);
            spawner.spawn(name, async move || {
                let runner = experiment.runner(&instance, index).remembered();
                worker.serve(runner, experiment.settings.budget).await
            });
        }
        let jobs = experiment.problem.calls().map(|calls| calls.status().jobs as u64);
        let least_stride = jobs.map_or(LEAST_STRIDE, |jobs| 4 * jobs - 3);
        Ok(Self {
            current,
            least_stride,
            is_held: false,
            experiment,
            instance,
            tracks,
            clock: 0,
            reached: 0,
            target: 0,
            stride: least_stride,
            unsent: Vec::new(),
            now: Duration::ZERO,
            round_began: None,
            channels,
            cancel,
        })
    }

    /// Returns a copy of what the workers have reported so far. The copy has no workers itself.
    pub fn snapshot(&self) -> Self {
        Self {
            experiment: self.experiment.clone(),
            instance: Arc::clone(&self.instance),
            current: self.current.clone(),
            tracks: self.tracks.clone(),
            target: self.clock,
            unsent: Vec::new(),
            channels: Vec::new(),
            cancel: Cancel::default(),
            ..*self
        }
    }

    /// Runs up to `target` samples in a single round if the workers are idle. If they are busy, it
    /// gets there in ordinary rounds, as [`Self::run_to`] does.
    pub fn jump_to(&mut self, target: u64) {
        let stride = std::mem::replace(&mut self.stride, target.max(1));
        self.run_to(target);
        self.stride = stride;
    }

    /// Returns the definition of the whole run, including tweaks that the clock has not reached
    /// yet.
    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    /// Returns the settings in force at the current clock.
    pub fn settings(&self) -> &Settings {
        &self.current
    }

    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// Returns the sample count up to which the workers have been told to run.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    /// Returns the sample count that the race is heading for. It is ahead of the clock when the
    /// workers cannot keep up.
    pub fn target(&self) -> u64 {
        self.target.max(self.clock)
    }

    /// Returns whether every worker has finished the last round.
    pub fn is_idle(&self) -> bool {
        self.channels.iter().all(|channel| !channel.is_awaited)
    }

    /// Returns whether every worker has reported up to the sample count `clock`, or else has
    /// stopped short of it.
    pub fn has_reached(&self, clock: u64) -> bool {
        self.reached >= clock || self.is_idle()
    }

    /// Returns the lanes that have not finished the current round, if that round began more than
    /// `patience` ago.
    pub fn overdue(&self, patience: Duration) -> impl Iterator<Item = &Track> {
        let is_late =
            self.round_began.is_some_and(|began| self.now.saturating_sub(began) > patience);
        let lanes = self.tracks.iter().zip(&self.channels);
        lanes.filter(move |(_, channel)| is_late && channel.is_awaited).map(|(track, _)| track)
    }

    /// Returns whether the clock has reached the budget. The workers may still be in the last
    /// round.
    pub fn has_ended(&self) -> bool {
        self.clock >= self.current.budget
    }

    /// Lets the workers run up to `target` samples. A target behind the clock does not rewind the
    /// race, but stops it after the current round.
    pub fn run_to(&mut self, target: u64) {
        self.target = if self.is_held { 0 } else { target.min(self.current.budget) };
        self.next_round();
    }

    /// Stops the race after the current round, even if it was heading for a later target.
    pub fn halt(&mut self) {
        self.run_to(self.clock);
    }

    /// Changes settings from the current clock on, and records the changes as tweaks. Any recorded
    /// tweaks that were due later, as in a replay, are discarded.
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

    /// Copies the lanes of the current settings to the tracks, so that the tracks show the tweaks.
    fn relabel(&mut self) {
        for (track, lane) in self.tracks.iter_mut().zip(&self.current.lanes) {
            track.lane.clone_from(lane);
        }
    }

    /// Collects what the workers have sent, and starts the next round if all have finished. `now`
    /// is the host's time, which is used to measure how long rounds take.
    pub fn absorb(&mut self, now: Duration) {
        self.now = now;
        self.round_began.get_or_insert(now);
        let mut has_news = false;
        for (channel, track) in self.channels.iter_mut().zip(&mut self.tracks) {
            // The loop is bounded, so that a fast worker cannot keep the screen from being drawn.
            for _ in 0..=channel.events.len() {
                match channel.events.try_recv() {
                    Ok(LaneEvent::Points(bucket)) => track.trace.add(&bucket),
                    Ok(LaneEvent::Position(clock, x)) => track.path.push((clock, x)),
                    Ok(LaneEvent::Done(status)) => {
                        (track.status, channel.is_awaited) = (*status, false);
                        has_news = true;
                    }
                    // The host could not start this worker, and has already reported that.
                    Err(TryRecvError::Disconnected) => channel.is_awaited = false,
                    Err(TryRecvError::Empty) => break,
                }
            }
        }
        if has_news {
            let outcomes = self.tracks.iter_mut().map(|track| &mut track.status.outcome);
            pool_losses(&self.instance, outcomes);
        }
        if self.is_idle() {
            self.reached = self.clock;
        }
        self.next_round();
    }

    /// Starts a round if the workers are idle and there is something for them to do. The stride is
    /// halved after a slow round, and doubled after a quick one.
    fn next_round(&mut self) {
        if !self.is_idle() || (self.target <= self.clock && self.unsent.is_empty()) {
            return;
        }
        let step = self.target.saturating_sub(self.clock).min(self.stride);
        let taken = self.round_began.map_or(Duration::ZERO, |began| self.now.saturating_sub(began));
        if taken > 4 * ROUND {
            self.stride = (self.stride / 2).max(self.least_stride);
        } else if step == self.stride && taken < ROUND {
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
        let round = Round { tweaks: std::mem::take(&mut self.unsent), clock: self.clock };
        for channel in &mut self.channels {
            channel.is_awaited = channel.rounds.try_send(round.clone()).is_ok();
        }
        if self.round_began.is_some() {
            self.round_began = Some(self.now);
        }
    }
}

impl Drop for Race {
    /// Cancels the workers without waiting for them, so that a huge batch cannot freeze the
    /// dashboard.
    fn drop(&mut self) {
        self.cancel.set();
    }
}
