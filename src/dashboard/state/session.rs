//! The race on screen, and how the next one is set up.

use std::sync::Arc;
use std::time::Duration;

use super::pace::Pace;
use crate::error::{Error, ensure};
use crate::experiment::{
    Change, Experiment, LaneMethod, LaneSpec, Origin, Patch, Preset, Settings, Tweak,
};
use crate::method::Param;
use crate::own_method::Name;
use crate::problems::Constant;
use crate::race::{Race, Track};
use crate::work::Spawner;

/// A run has barely begun until it has drawn one part in this many of its budget.
const BARELY_BEGUN: u64 = 20;

/// The run before, on the same instance.
#[derive(Clone)]
pub struct PreviousRun {
    pub experiment: Experiment,
    pub tracks: Vec<Track>,
}

impl PreviousRun {
    /// What `track`'s lane did then.
    pub fn of(&self, track: &Track) -> Option<&Track> {
        let peers = || {
            self.tracks.iter().filter(|old| old.lane.method().name() == track.lane.method().name())
        };
        // A lane's look changes when it loses its baseline.
        let in_place = || peers().find(|old| old.index == track.index);
        peers().find(|old| old.lane.look == track.lane.look).or_else(in_place)
    }
}

pub struct Session {
    pub preset: Preset,
    /// The user's settings as this race began, laid over the preset's.
    pub first: Patch,
    pub race: Race,
    pub previous: Option<PreviousRun>,
    pub pace: Pace,
    /// Whether the tweaks are a recording's, which the user has not taken over.
    pub is_replay: bool,
    /// Single steps still to take, and the lane that they are counted in.
    steps: (u32, Option<usize>),
    /// Whether this run is the result of a change after the end of another.
    is_rerun: bool,
    /// The host's time, as it was last given.
    now: Duration,
    /// Rises whenever a lane's number may have come to mean another lane.
    pub lineup: u64,
    spawner: Spawner,
}

impl Session {
    pub fn new(
        preset: Preset,
        user: Patch,
        tweaks: Vec<Tweak>,
        spawner: &Spawner,
    ) -> Result<Self, Error> {
        let mut race = Race::start(Experiment { tweaks, ..preset.experiment(&user)? }, spawner)?;
        race.is_held = preset.needs_calibration(&user);
        Ok(Self {
            is_replay: !race.experiment().tweaks.is_empty(),
            race,
            preset,
            first: user,
            previous: None,
            pace: Pace::default(),
            steps: (0, None),
            is_rerun: false,
            now: Duration::ZERO,
            lineup: 0,
            spawner: spawner.clone(),
        })
    }

    /// Whether the clock needs frames to keep going.
    pub fn is_moving(&self) -> bool {
        !self.race.has_ended() && (!self.pace.paused || self.steps.0 > 0)
    }

    /// Takes the time, and what the lanes have sent.
    pub fn absorb(&mut self, now: Duration) {
        self.now = now;
        self.race.absorb(now);
    }

    /// Moves the sample clock on to that time.
    pub fn advance(&mut self) {
        if self.pace.paused || self.race.has_ended() {
            self.pace.rest();
            self.take_step();
        } else {
            let &Settings { budget, week_length, .. } = self.race.settings();
            // A season lasts as long as three runs, however many weeks it has.
            let length = week_length.map_or(budget, |week| week.max(budget / 3));
            let due = self.pace.samples(self.now, length);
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

    /// Pauses with the clock at `clock`, which is ahead of it.
    pub fn skip_to(&mut self, clock: u64) {
        self.pace.paused = true;
        self.race.jump_to(clock);
    }

    pub fn restart(&mut self) -> Result<(), Error> {
        if self.is_replay {
            self.replace(self.race.experiment().clone(), 0)
        } else {
            let mut user = self.current();
            reload(&mut user.lanes)?;
            self.open(self.preset.clone(), user)
        }
    }

    pub fn has_recorded_program(&self) -> bool {
        self.race.settings().own_methods().iter().any(|method| method.source.is_none())
    }

    /// Starts another run. If its settings are not valid, nothing changes.
    pub fn open(&mut self, preset: Preset, user: Patch) -> Result<(), Error> {
        self.replace(preset.experiment(&user)?, 0)?;
        self.race.is_held = preset.needs_calibration(&user);
        (self.preset, self.first, self.is_replay) = (preset, user, false);
        Ok(())
    }

    /// Opens a run that someone else has made, with the clock at `clock`.
    #[cfg(any(test, feature = "web"))]
    pub fn reproduce(
        &mut self,
        preset: Preset,
        user: Patch,
        tweaks: Vec<Tweak>,
        clock: u64,
    ) -> Result<(), Error> {
        let is_replay = !tweaks.is_empty();
        self.replace(preset.experiment(&user)?.with_tweaks(tweaks)?, clock)?;
        (self.preset, self.first, self.is_replay, self.previous) = (preset, user, is_replay, None);
        Ok(())
    }

    /// The user's settings with the tweaks so far. They carry over to the next run.
    pub fn current(&self) -> Patch {
        let tweaks = self.race.experiment().tweaks.iter();
        let made = tweaks.take_while(|tweak| tweak.at <= self.race.clock());
        let changes: Vec<Change> = made.map(|tweak| tweak.change).collect();
        follow(self.first.clone(), &changes, self.race.settings())
    }

    /// Opens another preset with the current settings, less those that suit only this problem.
    pub fn switch_to(&mut self, preset: Preset) -> Result<(), Error> {
        use Param::{MinSmoothing, Smoothing, SmoothingDecay, StepDecay, StepSize};

        let mut user = Patch { season: None, ..self.current() };
        if !preset.problem.is_like(&self.preset.problem) {
            let tuned = [StepSize, StepDecay, Smoothing, SmoothingDecay, MinSmoothing];
            let carries = |param| !tuned.contains(&param);
            user.schedules = None;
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

    /// [`Self::open`], with the clock where it is now, or at the end if that is where it is.
    pub fn rerun(&mut self, preset: Preset, user: Patch) -> Result<(), Error> {
        let clock = if self.race.has_ended() { u64::MAX } else { self.race.target() };
        // The runs in between may have been cut short by the next key, so the first one stays the
        // one to compare with, however fast the keys come.
        let (first, instance) =
            (self.is_rerun.then(|| self.previous.clone()), Arc::clone(self.race.instance()));
        let budget = self.race.settings().budget;
        self.open(preset, user)?;
        self.race.jump_to(clock);
        let is_alike = instance == *self.race.instance() && budget == self.race.settings().budget;
        if let Some(first) = first.filter(|_| is_alike) {
            self.previous = first;
        }
        self.is_rerun = true;
        Ok(())
    }

    /// [`Self::rerun`] with changes that apply from the start.
    pub fn tweak_from_start(&mut self, changes: &[Change]) -> Result<(), Error> {
        self.check_tweakable()?;
        let mut settings = self.race.settings().clone();
        settings.apply(changes)?;
        self.rerun(self.preset.clone(), follow(self.current(), changes, &settings))
    }

    fn check_tweakable(&self) -> Result<(), Error> {
        ensure!(!self.race.is_held, "β is still being calibrated");
        self.check_live()
    }

    /// Refuses in a recording of a simulator or of a program, which can only be replayed.
    pub fn check_live(&self) -> Result<(), Error> {
        ensure!(
            !self.has_recorded_program(),
            "a recording holds only the path that was seen; a change needs the method: zoview --lane FILE.ron"
        );
        ensure!(
            self.preset.problem.calls().is_none_or(|calls| calls.status().is_live),
            "a recording holds only what was seen; a tweak needs the simulator: zoview --problem FILE.ron"
        );
        Ok(())
    }

    /// Makes changes from the next iteration on.
    pub fn tweak_now(&mut self, changes: &[Change]) -> Result<(), Error> {
        self.check_tweakable()?;
        self.race.tweak(changes)?;
        self.is_replay = false;
        Ok(())
    }

    /// [`Self::branch`], onto a preset that is the open one with more weeks.
    pub fn branch_with(
        &mut self,
        preset: Preset,
        at: u64,
        changes: &[Change],
    ) -> Result<(), Error> {
        let (later, paused) = (preset.experiment(&self.first)?.later, self.pace.paused);
        self.branch_from(Experiment { later, ..self.race.experiment().clone() }, at, changes)?;
        (self.preset, self.pace.paused) = (preset, paused);
        Ok(())
    }

    /// Goes back to `at`, makes the changes there, and runs on. What was to come is the previous run.
    pub fn branch(&mut self, at: u64, changes: &[Change]) -> Result<(), Error> {
        self.branch_from(self.race.experiment().clone(), at, changes)
    }

    fn branch_from(
        &mut self,
        mut experiment: Experiment,
        at: u64,
        changes: &[Change],
    ) -> Result<(), Error> {
        self.check_tweakable()?;
        experiment.settings_at(at)?.apply(changes)?;
        experiment.tweaks.retain(|tweak| tweak.at <= at);
        experiment.tweaks.extend(changes.iter().map(|&change| Tweak { at, change }));
        self.replace(experiment, at)?;
        (self.is_replay, self.pace.paused) = (false, false);
        Ok(())
    }

    /// No lane disturbs another, so running again to the same clock leaves each where it was.
    pub fn set_lanes(&mut self, lanes: &[Origin]) -> Result<(), Error> {
        let experiment = self.race.experiment().with_lanes(lanes)?;
        self.race = self.start_at(experiment, self.race.clock())?;
        self.lineup += 1;
        self.race.experiment().settings.write_lanes(&mut self.first);
        Ok(())
    }

    /// A race that already stands at `clock`, which its workers catch up with.
    fn start_at(&self, experiment: Experiment, clock: u64) -> Result<Race, Error> {
        let mut race = Race::start(experiment, &self.spawner)?;
        race.jump_to(clock);
        race.is_held = self.race.is_held;
        Ok(race)
    }

    fn replace(&mut self, experiment: Experiment, clock: u64) -> Result<(), Error> {
        let race = self.start_at(experiment, clock)?;
        let old = std::mem::replace(&mut self.race, race);
        let budget = old.settings().budget;
        let has_begun = |track: &Track| track.status.outcome.samples > budget / BARELY_BEGUN;
        if old.instance() != self.race.instance() || budget != self.race.settings().budget {
            self.previous = None;
        } else if old.tracks().iter().any(has_begun) {
            // A run that has barely begun, as after a doubled key, does not displace the previous run.
            let experiment = old.experiment().clone();
            self.previous = Some(PreviousRun { experiment, tracks: old.tracks().to_vec() });
        }
        (self.steps.0, self.is_rerun) = (0, false);
        self.pace.rest();
        Ok(())
    }
}

/// Has each program's file read again, so that the next run is of the code as it is now.
fn reload(lanes: &mut [LaneSpec]) -> Result<(), Error> {
    for old in Vec::from_iter(lanes.iter().filter_map(|lane| lane.method.own().cloned())) {
        let Some(source) = &old.source else { continue };
        let new = Arc::new((source.load)(&source.path)?);
        for lane in lanes.iter_mut().filter(|lane| lane.method.own() == Some(&old)) {
            // An edit in the file wins over an earlier tweak.
            let stays = |(name, _): &(Name, f64)| new.defaults.get(name) == old.defaults.get(name);
            lane.values.0.retain(stays);
            lane.method = LaneMethod::Own(Arc::clone(&new));
        }
    }
    Ok(())
}

/// `user` with `changes`, which have led to `settings`.
fn follow(mut user: Patch, changes: &[Change], settings: &Settings) -> Patch {
    for &change in changes {
        match change {
            Change::Set { lane: None, set } => user.assign(set),
            Change::Set { lane: Some(_), .. } | Change::Own { .. } => {
                settings.write_lanes(&mut user)
            }
            Change::FixedCost(cost) => _ = user.model.insert(Constant::FixedCost, cost),
            Change::Week(_) => {}
        }
    }
    if !changes.is_empty() && !settings.has_plain_lanes() {
        settings.write_lanes(&mut user);
    }
    user
}
