//! The race on screen, and how the next one is set up.

use std::time::{Duration, Instant};

use super::pace::Pace;
use crate::error::Error;
use crate::experiment::{Change, Experiment, Origin, Patch, Settings, Tweak};
use crate::files::preset::Preset;
use crate::method::Param;
use crate::problems::Constant;
use crate::race::{Race, Track};

/// Tweaks this soon after one that restarted the run belong with it, and restart it too.
const SAME_BURST: Duration = Duration::from_millis(1200);

pub struct Session {
    pub preset: Preset,
    /// The command line's settings and every change since. They carry over to other presets.
    pub user: Patch,
    pub race: Race,
    /// The run before, if it was on the same instance.
    pub ghost: Vec<Track>,
    pub pace: Pace,
    /// A recording's tweaks, until the user takes over.
    script: Vec<Tweak>,
    /// Single steps still to take, and the lane that they are counted in.
    steps: (u32, Option<usize>),
    /// When a tweak last restarted the run.
    burst: Option<Instant>,
}

impl Session {
    pub fn new(preset: Preset, user: Patch, script: Vec<Tweak>) -> Result<Self, Error> {
        let race = Race::start(Experiment { tweaks: script.clone(), ..preset.experiment(&user)? })?;
        Ok(Self {
            preset,
            user,
            race,
            ghost: Vec::new(),
            pace: Pace::default(),
            script,
            steps: (0, None),
            burst: None,
        })
    }

    pub fn is_replay(&self) -> bool {
        !self.script.is_empty()
    }

    /// Whether the clock needs frames to keep going.
    pub fn is_moving(&self) -> bool {
        !self.race.has_ended() && (!self.pace.paused || self.steps.0 > 0)
    }

    pub fn advance(&mut self, now: Instant) {
        if self.pace.paused || self.race.has_ended() {
            self.pace.rest();
            self.take_step();
        } else {
            let due = self.pace.samples(now, self.race.settings().budget);
            self.race.run_to(self.race.target() + due);
        }
    }

    pub fn toggle_pause(&mut self) -> Result<(), Error> {
        if self.race.has_ended() {
            self.pace.paused = false;
            return self.restart();
        }
        self.pace.paused = !self.pace.paused;
        self.steps.0 = 0;
        self.race.halt();
        Ok(())
    }

    pub fn change_speed(&mut self, by: isize) {
        self.pace.shift(by);
        // Workers that had fallen behind would otherwise keep up the old speed.
        self.race.halt();
    }

    /// Pauses, and runs one iteration of `lead`, or of the first lane that has one left.
    pub fn step(&mut self, lead: Option<usize>) {
        if !std::mem::replace(&mut self.pace.paused, true) {
            self.race.halt();
        }
        self.steps = (self.steps.0 + 1, lead);
        self.take_step();
    }

    /// Where an iteration ends is known only when the workers have reported.
    fn take_step(&mut self) {
        if self.steps.0 == 0 || !self.race.is_idle() {
            return;
        }
        self.steps.0 -= 1;
        let lead = self.steps.1.and_then(|lane| self.race.tracks().get(lane));
        let next = lead.into_iter().chain(self.race.tracks()).find_map(|track| track.status.next);
        self.race.run_to(next.unwrap_or(u64::MAX));
    }

    pub fn restart(&mut self) -> Result<(), Error> {
        self.replace(Experiment {
            tweaks: self.script.clone(),
            ..self.preset.experiment(&self.user)?
        })
    }

    /// Starts another run. If its settings are not valid, nothing changes.
    pub fn open(&mut self, preset: Preset, user: Patch) -> Result<(), Error> {
        self.replace(preset.experiment(&user)?)?;
        (self.preset, self.user) = (preset, user);
        self.script.clear();
        Ok(())
    }

    /// The user's settings, with those tweaks of a recording that have been played.
    pub fn current(&self) -> Patch {
        let mut user = self.user.clone();
        let played = self.script.iter().filter(|tweak| tweak.at <= self.race.clock());
        follow(
            &mut user,
            &played.map(|tweak| tweak.change).collect::<Vec<_>>(),
            self.race.settings(),
        );
        user
    }

    /// Opens another preset with the current settings, less those that suit only this problem.
    pub fn switch_to(&mut self, preset: Preset) -> Result<(), Error> {
        let mut user = self.current();
        if !preset.subject.is_like(&self.preset.subject) {
            let carries = |param| {
                !matches!(
                    param,
                    Param::StepSize
                        | Param::Smoothing
                        | Param::MinSmoothing
                        | Param::StepDecay
                        | Param::SmoothingDecay
                )
            };
            user.set.retain(|set| carries(set.param));
            user.lanes.iter_mut().for_each(|lane| lane.own.retain(|&(param, _)| carries(param)));
        }
        self.open(preset, user)
    }

    /// Starts again with the current settings, changed by `change`.
    pub fn restart_with(&mut self, change: impl FnOnce(&mut Patch)) -> Result<(), Error> {
        let mut user = self.current();
        change(&mut user);
        self.open(self.preset.clone(), user)
    }

    pub fn tweak_restarts(&self) -> bool {
        self.race.has_ended() || self.burst.is_some_and(|last| last.elapsed() < SAME_BURST)
    }

    /// Changes parameters from the next iteration on or, after the end, from a new start.
    pub fn tweak(&mut self, changes: &[Change]) -> Result<(), Error> {
        let (mut user, mut settings) = (self.current(), self.race.settings().clone());
        settings.apply(changes)?;
        follow(&mut user, changes, &settings);
        if self.tweak_restarts() {
            // Within a burst, the run to compare with is still the one from before it.
            let before_burst = (!self.race.has_ended()).then(|| self.ghost.clone());
            self.open(self.preset.clone(), user)?;
            if let Some(ghost) = before_burst {
                self.ghost = ghost;
            }
            self.burst = Some(Instant::now());
            self.pace.paused = false;
        } else {
            self.race.tweak(changes)?;
            self.user = user;
            self.script.clear();
        }
        Ok(())
    }

    /// No lane disturbs another, so running again to the same clock leaves each where it was.
    pub fn set_lanes(&mut self, lanes: &[Origin]) -> Result<(), Error> {
        let (experiment, clock) = (self.race.experiment().with_lanes(lanes)?, self.race.clock());
        // A replay starts again from its first settings, and any other run from its latest.
        let settings = if self.is_replay() {
            experiment.settings.clone()
        } else {
            experiment.settings_at(clock)?
        };
        self.race = Race::start(experiment)?;
        self.race.run_to(clock);
        self.user.take_lanes(&settings);
        if self.is_replay() {
            self.script.clone_from(&self.race.experiment().tweaks);
        }
        Ok(())
    }

    fn replace(&mut self, experiment: Experiment) -> Result<(), Error> {
        let old = std::mem::replace(&mut self.race, Race::start(experiment)?);
        if old.instance() != self.race.instance()
            || old.settings().budget != self.race.settings().budget
        {
            self.ghost.clear();
        } else if old
            .tracks()
            .iter()
            .any(|track| 20 * track.status.outcome.samples > old.settings().budget)
        {
            // A run that has barely begun, as after a doubled key, does not displace the ghost.
            self.ghost = old.tracks().to_vec();
        }
        (self.steps.0, self.burst) = (0, None);
        self.pace.rest();
        Ok(())
    }
}

/// Makes `changes`, which led to `settings`, part of what the next run starts with.
fn follow(user: &mut Patch, changes: &[Change], settings: &Settings) {
    for &change in changes {
        match change {
            Change::Set { lane: None, set } => user.assign(set),
            Change::Set { lane: Some(_), .. } => user.take_lanes(settings),
            Change::FixedCost(cost) => _ = user.model.insert(Constant::FixedCost, cost),
        }
    }
    if !changes.is_empty() && !settings.has_plain_lanes() {
        user.take_lanes(settings);
    }
}
