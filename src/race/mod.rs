//! The live race: one worker and one channel for each lane, all on one sample clock.

#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded};

use crate::cancel::Cancel;
use crate::error::Error;
use crate::experiment::{Change, Experiment, Instance, Lane, Settings, Tweak};
use crate::method::Method;
use crate::work::Spawner;
pub use worker::Status;
use worker::{LaneEvent, Round, Worker};
pub use zoview_lab::trace::{Level, Signal, Trace, objective_ceiling};

/// The clock moves in rounds of about this long, so that a slow run still answers keys.
const ROUND: Duration = Duration::from_millis(20);

/// A worker waits once this many of its events have not been taken.
const EVENTS: usize = 256;
/// The fewest samples in a round, unless they are slow calls.
const LEAST_STRIDE: u64 = 16;

/// The race's end of one worker's channels.
struct Channel {
    rounds: Sender<Round>,
    events: Receiver<LaneEvent>,
    /// A round starts only when every worker has answered the last, so no send ever blocks.
    is_awaited: bool,
}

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
    /// The host's time as it was last given, and as it was when the round in hand began.
    now: Duration,
    round_began: Option<Duration>,
    channels: Vec<Channel>,
    cancel: Cancel,
}

impl Race {
    /// Asks for a task for each lane.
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
            spawner.spawn(lane.method().built_in().map_or("own", Method::name), async move || {
                worker
                    .serve(
                        experiment.runner(&instance, index).remembered(),
                        experiment.settings.budget,
                    )
                    .await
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
            target: 0,
            stride: least_stride,
            unsent: Vec::new(),
            now: Duration::ZERO,
            round_began: None,
            channels,
            cancel,
        })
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

    /// Whether the workers have done all that was asked.
    pub fn is_idle(&self) -> bool {
        self.channels.iter().all(|channel| !channel.is_awaited)
    }

    /// The lanes that the others have been waiting for since `patience` ago.
    pub fn overdue(&self, patience: Duration) -> impl Iterator<Item = &Track> {
        let is_late =
            self.round_began.is_some_and(|began| self.now.saturating_sub(began) > patience);
        let lanes = self.tracks.iter().zip(&self.channels);
        lanes.filter(move |(_, channel)| is_late && channel.is_awaited).map(|(track, _)| track)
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
        for (track, lane) in self.tracks.iter_mut().zip(&self.current.lanes) {
            track.lane.clone_from(lane);
        }
    }

    /// Takes what the workers have sent, and starts the next round if they are ready for it.
    pub fn absorb(&mut self, now: Duration) {
        self.now = now;
        self.round_began.get_or_insert(now);
        for (channel, track) in self.channels.iter_mut().zip(&mut self.tracks) {
            // No more than were waiting, so that a fast worker cannot keep the screen from being drawn.
            for _ in 0..=channel.events.len() {
                match channel.events.try_recv() {
                    Ok(LaneEvent::Points(bucket)) => track.trace.add(&bucket),
                    Ok(LaneEvent::Position(clock, x)) => track.path.push((clock, x)),
                    Ok(LaneEvent::Done(status)) => {
                        (track.status, channel.is_awaited) = (*status, false)
                    }
                    // The host could not start this worker, and has said so.
                    Err(TryRecvError::Disconnected) => channel.is_awaited = false,
                    Err(TryRecvError::Empty) => break,
                }
            }
        }
        self.next_round();
    }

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
        self.round_began = self.round_began.map(|_| self.now);
    }
}

impl Drop for Race {
    /// The workers are not joined: a huge batch must not hold up a key.
    fn drop(&mut self) {
        self.cancel.set();
    }
}
