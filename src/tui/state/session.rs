//! The race on screen, and how the next one is set up.

use std::time::{Duration, Instant};

use super::pace::Pace;
use crate::error::Error;
use crate::experiment::{Assignment, Experiment, Patch, Tweak};
use crate::files::preset::Preset;
use crate::method::Method;
use crate::race::{Lane, Race};

/// Tweaks this soon after one that restarted the run belong with it, and restart it too.
const SAME_BURST: Duration = Duration::from_millis(1200);

pub struct Session {
    pub preset: Preset,
    /// The command line's settings and every change since. They carry over to other presets.
    pub user: Patch,
    pub race: Race,
    /// The run before, if it was on the same instance.
    pub ghost: Vec<Lane>,
    pub pace: Pace,
    /// A recording's tweaks, until the user takes over.
    script: Vec<Tweak>,
    /// Single steps still to take, and the method that they are counted in.
    steps: (u32, Option<Method>),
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

    pub fn lane(&self, method: Method) -> Option<&Lane> {
        self.race.lanes().iter().find(|lane| lane.method == method)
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

    /// Pauses, and runs one iteration of `lead`, or of the first method that has one left.
    pub fn step(&mut self, lead: Option<Method>) {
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
        let lead = self.steps.1.and_then(|method| self.lane(method));
        let next = lead.into_iter().chain(self.race.lanes()).find_map(|lane| lane.status.next);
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
        self.script
            .iter()
            .filter(|tweak| tweak.at <= self.race.clock())
            .for_each(|tweak| user.assign(tweak.set));
        user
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
    pub fn tweak(&mut self, assignments: &[Assignment]) -> Result<(), Error> {
        let assign =
            |user: &mut Patch| assignments.iter().for_each(|&assignment| user.assign(assignment));
        if self.tweak_restarts() {
            // Within a burst, the run to compare with is still the one from before it.
            let before_burst = (!self.race.has_ended()).then(|| self.ghost.clone());
            self.restart_with(assign)?;
            if let Some(ghost) = before_burst {
                self.ghost = ghost;
            }
            self.burst = Some(Instant::now());
            self.pace.paused = false;
        } else {
            self.race.tweak(assignments)?;
            self.user = self.current();
            assign(&mut self.user);
            self.script.clear();
        }
        Ok(())
    }

    /// Each method has its own stream, so running again to the same clock changes no other's run.
    pub fn set_methods(&mut self, methods: Vec<Method>) -> Result<(), Error> {
        let (mut experiment, clock) = (self.race.experiment().clone(), self.race.clock());
        experiment.settings.methods.clone_from(&methods);
        self.race = Race::start(experiment)?;
        self.race.run_to(clock);
        self.user.methods = Some(methods);
        Ok(())
    }

    fn replace(&mut self, experiment: Experiment) -> Result<(), Error> {
        let old = std::mem::replace(&mut self.race, Race::start(experiment)?);
        if old.instance() != self.race.instance()
            || old.settings().budget != self.race.settings().budget
        {
            self.ghost.clear();
        } else if old
            .lanes()
            .iter()
            .any(|lane| 20 * lane.status.outcome.samples > old.settings().budget)
        {
            // A run that has barely begun, as after a doubled key, does not displace the ghost.
            self.ghost = old.lanes().to_vec();
        }
        (self.steps.0, self.burst) = (0, None);
        self.pace.rest();
        Ok(())
    }
}
