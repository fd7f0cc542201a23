//! The race on screen, the race before it, and the ways of starting or changing a race.
//!
//! A race's *clock* is the number of samples that each lane has been allowed to draw so far. A
//! *tweak* is a change of a setting that takes effect at a given clock.

use std::sync::Arc;
use std::time::Duration;

use zoview_base::error::{Error, ensure};
use zoview_engine::method::Param;
use zoview_lab::experiment::{
    Change, Experiment, LaneMethod, LaneSpec, Origin, Patch, Preset, Settings, Tweak,
};
use zoview_lab::own_method::Name;
use zoview_lab::problems::Constant;
use zoview_work::Spawner;

use super::kept_runs::RunGuard;
use super::pace::Pace;
use crate::files::method_file;
use crate::files::source::FileSource;
use crate::race::{Race, Track};

/// A run counts as barely begun until a lane has drawn more than the budget divided by this.
const BARELY_BEGUN: u64 = 20;

/// The run before the present one, on the same instance and with the same budget. The charts draw
/// it as dotted lines for comparison.
#[derive(Clone)]
pub struct PreviousRun {
    pub experiment: Experiment,
    pub tracks: Vec<Track>,
}

impl PreviousRun {
    /// Returns this earlier run's track of the lane that `track` belongs to in the present run: a
    /// lane of the same method with the same look (colour and marker), or else at the same index.
    /// Returns None if the earlier run had no such lane.
    pub fn of(&self, track: &Track) -> Option<&Track> {
        let same_method = || {
            self.tracks.iter().filter(|old| old.lane.method().name() == track.lane.method().name())
        };
        // The look alone is not enough, since it changes when a lane's baseline is turned off.
        let same_index = || same_method().find(|old| old.index == track.index);
        same_method().find(|old| old.lane.look == track.lane.look).or_else(same_index)
    }
}

/// The race on screen, with what it was started from and how fast it is played.
pub struct Session {
    /// The problem that is being raced on, with its own settings.
    pub preset: Preset,
    /// The user's settings as they were when this race began. They override the preset's.
    pub first: Patch,
    pub race: Race,
    /// The earlier run to compare with, if there is one.
    pub previous: Option<PreviousRun>,
    pub pace: Pace,
    /// Whatever replaces the race asks this guard first, so that no simulator's answer is lost.
    pub guard: RunGuard,
    /// Whether the race's tweaks come from a recording or a link, and the user has made none yet. A
    /// restart then plays the same tweaks again.
    pub is_replay: bool,
    /// The number of single iterations that the user has asked for and that have yet to run.
    pending_steps: u32,
    /// The index of the lane whose iterations those single steps follow, if one is chosen.
    stepped_lane: Option<usize>,
    /// Whether this race was started by [`Self::rerun`].
    is_rerun: bool,
    /// The time that the host last passed to [`Self::absorb`].
    now: Duration,
    /// A counter that rises when `set_lanes` changes the lanes or a lesson's step is set up, so that
    /// results which are stored by lane index can be discarded.
    pub lineup: u64,
    spawner: Spawner,
    /// The host's files, from which a restart reads the user's method files again.
    files: Arc<dyn FileSource>,
}

impl Session {
    /// Starts a race on `preset` with the `user`'s settings. `tweaks` are a recording's, or empty.
    pub fn new(
        preset: Preset,
        user: Patch,
        tweaks: Vec<Tweak>,
        spawner: &Spawner,
        files: Arc<dyn FileSource>,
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
            guard: RunGuard::default(),
            pending_steps: 0,
            stepped_lane: None,
            is_rerun: false,
            now: Duration::ZERO,
            lineup: 0,
            spawner: spawner.clone(),
            files,
        })
    }

    /// Returns a paused copy, whose race is a [`Race::snapshot`].
    pub fn snapshot(&self) -> Self {
        let mut pace = Pace::default();
        pace.paused = true;
        Self {
            preset: self.preset.clone(),
            first: self.first.clone(),
            race: self.race.snapshot(),
            previous: self.previous.clone(),
            pace,
            pending_steps: 0,
            spawner: self.spawner.clone(),
            files: Arc::clone(&self.files),
            guard: RunGuard::default(),
            ..*self
        }
    }

    /// Runs the same experiment from its start up to the sample count `clock`, with new workers.
    pub fn run_again_to(&mut self, clock: u64) -> Result<(), Error> {
        self.race = self.start_at(self.race.experiment().clone(), clock)?;
        Ok(())
    }

    /// Returns whether the race is playing or has single steps left to take, so that the host must
    /// keep drawing frames.
    pub fn is_moving(&self) -> bool {
        !self.race.has_ended() && (!self.pace.paused || self.pending_steps > 0)
    }

    /// Notes the host's time, and takes in the results that the lanes have sent.
    pub fn absorb(&mut self, now: Duration) {
        self.now = now;
        self.race.absorb(now);
    }

    /// Lets the lanes draw the samples that are due by the time last given to [`Self::absorb`].
    /// While the race is paused, it takes a pending single step instead.
    pub fn advance(&mut self) {
        if self.pace.paused || self.race.has_ended() {
            self.pace.rest();
            self.take_step();
        } else {
            let due = self.pace.samples(self.now, self.paced_length());
            self.race.run_to(self.race.target() + due);
        }
    }

    /// Returns the number of samples that play for as long as an ordinary run does.
    fn paced_length(&self) -> u64 {
        let &Settings { budget, week_length, .. } = self.race.settings();
        // A season plays for at most as long as three ordinary runs, however many weeks it has.
        week_length.map_or(budget, |week| week.max(budget / 3))
    }

    /// Returns the seconds that the rest of the race takes at its present speed, if the lanes keep
    /// up with the clock.
    pub fn seconds_to_play(&self) -> f64 {
        let left = self.race.settings().budget.saturating_sub(self.race.target());
        self.pace.seconds_for(left, self.paced_length())
    }

    /// Pauses or resumes the race. If the race has ended, it starts again.
    pub fn toggle_pause(&mut self) -> Result<(), Error> {
        if self.race.has_ended() {
            self.restart()?;
            self.pace.paused = false;
            return Ok(());
        }
        self.pace.paused = !self.pace.paused;
        self.pending_steps = 0;
        self.race.halt();
        Ok(())
    }

    /// Makes the race faster (`by` above 0) or slower by that many levels of speed.
    pub fn change_speed(&mut self, by: isize) {
        self.pace.shift(by);
        // Lanes that have fallen behind would otherwise go on at full speed until they caught up.
        self.race.halt();
    }

    /// Pauses, and moves the clock on to the end of the next iteration of the lane with the index
    /// `lead`. Without such a lane, or if it has ended, the first lane that has not ended leads.
    pub fn step(&mut self, lead: Option<usize>) {
        if !self.pace.paused {
            self.pace.paused = true;
            self.race.halt();
        }
        self.pending_steps += 1;
        self.stepped_lane = lead;
        self.take_step();
    }

    /// Takes one pending single step, unless the lanes are busy. The clock at which the next
    /// iteration ends is known only after they have reported.
    fn take_step(&mut self) {
        if self.pending_steps == 0 || !self.race.is_idle() {
            return;
        }
        self.pending_steps -= 1;
        let lead = self.stepped_lane.and_then(|lane| self.race.tracks().get(lane));
        let next = lead.into_iter().chain(self.race.tracks()).find_map(|track| track.status.next);
        self.race.run_to(next.unwrap_or(u64::MAX));
    }

    /// Pauses, and jumps forward to the sample count `clock`.
    pub fn skip_to(&mut self, clock: u64) {
        self.pace.paused = true;
        self.race.jump_to(clock);
    }

    /// Starts the race again from its beginning. A replay repeats its tweaks. Any other race begins
    /// with the settings that its tweaks have led to, and reads the user's method files again.
    pub fn restart(&mut self) -> Result<(), Error> {
        if self.is_replay {
            self.replace(self.race.experiment().clone(), 0)
        } else {
            let mut user = self.current();
            reload_methods(&*self.files, &mut user.lanes)?;
            self.open(self.preset.clone(), user)
        }
    }

    /// Returns whether a lane replays a user's method from a recording, and so has no program to
    /// run.
    pub fn has_recorded_program(&self) -> bool {
        self.race.settings().own_methods().iter().any(|method| method.source.is_none())
    }

    /// Starts a new race on `preset` with the `user`'s settings. If they are not valid, it fails
    /// and the present race goes on.
    pub fn open(&mut self, preset: Preset, user: Patch) -> Result<(), Error> {
        self.replace(preset.experiment(&user)?, 0)?;
        self.race.is_held = preset.needs_calibration(&user);
        self.preset = preset;
        self.first = user;
        self.is_replay = false;
        Ok(())
    }

    /// Starts the race that a link describes, with its tweaks, and jumps to the sample count
    /// `clock`. The race that it replaces is not kept for comparison.
    pub fn reproduce(
        &mut self,
        preset: Preset,
        user: Patch,
        tweaks: Vec<Tweak>,
        clock: u64,
    ) -> Result<(), Error> {
        let is_replay = !tweaks.is_empty();
        self.replace(preset.experiment(&user)?.with_tweaks(tweaks)?, clock)?;
        self.preset = preset;
        self.first = user;
        self.is_replay = is_replay;
        self.previous = None;
        Ok(())
    }

    /// Returns the user's settings with every tweak up to the present clock applied. These are the
    /// settings that carry over to the next race.
    pub fn current(&self) -> Patch {
        let tweaks = self.race.experiment().tweaks.iter();
        let made = tweaks.take_while(|tweak| tweak.at <= self.race.clock());
        let changes: Vec<Change> = made.map(|tweak| tweak.change).collect();
        with_changes(self.first.clone(), &changes, self.race.settings())
    }

    /// Starts a race on another preset, with the current settings as far as they suit it.
    pub fn switch_to(&mut self, preset: Preset) -> Result<(), Error> {
        let user = carried_over(self.current(), &self.preset, &preset);
        self.open(preset, user)
    }

    /// Starts a new race on the same preset, with the current settings as `change` edits them.
    pub fn restart_with(&mut self, change: impl FnOnce(&mut Patch)) -> Result<(), Error> {
        let mut user = self.current();
        change(&mut user);
        self.open(self.preset.clone(), user)
    }

    /// Starts a new race as [`Self::open`] does, and jumps to the clock that the present race is
    /// heading for. If the present race has ended, the new one jumps to its own end.
    pub fn rerun(&mut self, preset: Preset, user: Patch) -> Result<(), Error> {
        let clock = if self.race.has_ended() { u64::MAX } else { self.race.target() };
        // In a series of reruns, the run from before the series stays the one to compare with. The
        // next key may cut any rerun short, so the comparison would otherwise depend on timing.
        let (was_rerun, before_series) = (self.is_rerun, self.previous.clone());
        let (instance, budget) = (Arc::clone(self.race.instance()), self.race.settings().budget);
        self.open(preset, user)?;
        self.race.jump_to(clock);
        if was_rerun && instance == *self.race.instance() && budget == self.race.settings().budget {
            self.previous = before_series;
        }
        self.is_rerun = true;
        Ok(())
    }

    /// Runs the race again up to the present clock, with `changes` in force from its first sample.
    pub fn tweak_from_start(&mut self, changes: &[Change]) -> Result<(), Error> {
        self.check_tweakable()?;
        let mut settings = self.race.settings().clone();
        settings.apply(changes)?;
        self.rerun(self.preset.clone(), with_changes(self.current(), changes, &settings))
    }

    fn check_tweakable(&self) -> Result<(), Error> {
        ensure!(!self.race.is_held, "β is still being calibrated");
        self.check_live()
    }

    /// Fails if the race is a recording of a simulator or of a user's method. Such a recording has
    /// only the replies to the original run, so it can be replayed but not changed.
    pub fn check_live(&self) -> Result<(), Error> {
        ensure!(
            !self.has_recorded_program(),
            "a recording holds only the path that was seen; \
             a change needs the method: zoview --lane FILE.ron"
        );
        ensure!(
            self.preset.problem.calls().is_none_or(|calls| calls.status().is_live),
            "a recording holds only what was seen; \
             a tweak needs the simulator: zoview --problem FILE.ron"
        );
        Ok(())
    }

    /// Applies `changes` to the running race, from each lane's next iteration on.
    pub fn tweak_now(&mut self, changes: &[Change]) -> Result<(), Error> {
        self.check_tweakable()?;
        let was_changing = self.race.experiment().is_changing();
        self.race.tweak(changes)?;
        self.guard.carry_on(self.race.experiment());
        // The tweak may have discarded a replay's only changes of week. Lanes are scored in another
        // way if the week never changes, so they must start again.
        if was_changing && !self.race.experiment().is_changing() {
            self.run_again_to(self.race.target())?;
        }
        self.is_replay = false;
        Ok(())
    }

    /// Branches as [`Self::branch`] does, after giving the race the later weeks of `preset`, which
    /// must be the open preset with any weeks added. A paused race stays paused.
    pub fn branch_with(
        &mut self,
        preset: Preset,
        at: u64,
        changes: &[Change],
    ) -> Result<(), Error> {
        let (later, was_paused) = (preset.experiment(&self.first)?.later, self.pace.paused);
        self.branch_from(Experiment { later, ..self.race.experiment().clone() }, at, changes)?;
        self.preset = preset;
        self.pace.paused = was_paused;
        Ok(())
    }

    /// Rewinds to the sample count `at`, drops any later tweaks, applies `changes` there, and plays
    /// on. The run that is abandoned stays on the charts as the previous run, for comparison.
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
        // Try the changes on a copy of the settings, so that an invalid change alters nothing.
        experiment.settings_at(at)?.apply(changes)?;
        experiment.tweaks.retain(|tweak| tweak.at <= at);
        experiment.tweaks.extend(changes.iter().map(|&change| Tweak { at, change }));
        self.replace(experiment, at)?;
        self.is_replay = false;
        self.pace.paused = false;
        Ok(())
    }

    /// Changes which lanes race, and runs the race again up to the present clock. Lanes do not
    /// affect each other, so every lane that is kept ends up where it was.
    pub fn set_lanes(&mut self, lanes: &[Origin]) -> Result<(), Error> {
        let experiment = self.race.experiment().with_lanes(lanes)?;
        let is_kept = |track: &Track| {
            lanes.iter().any(|origin| matches!(origin, Origin::Old(old) if *old == track.index))
        };
        if self.race.tracks().iter().all(is_kept) {
            self.guard.carry_on(&experiment);
        } else {
            self.guard.leave(&self.race, &experiment)?;
        }
        self.race = self.start_at(experiment, self.race.clock())?;
        self.lineup += 1;
        self.race.experiment().settings.write_lanes(&mut self.first);
        Ok(())
    }

    /// Starts a race of `experiment`, whose lanes run up to the sample count `clock` at full speed.
    fn start_at(&self, experiment: Experiment, clock: u64) -> Result<Race, Error> {
        let mut race = Race::start(experiment, &self.spawner)?;
        race.jump_to(clock);
        race.is_held = self.race.is_held;
        Ok(race)
    }

    /// Replaces the race by a race of `experiment` at the sample count `clock`. The old race
    /// becomes the previous run, provided that it had the same instance and budget.
    fn replace(&mut self, experiment: Experiment, clock: u64) -> Result<(), Error> {
        self.guard.leave(&self.race, &experiment)?;
        let race = self.start_at(experiment, clock)?;
        let old = std::mem::replace(&mut self.race, race);
        let budget = old.settings().budget;
        let has_begun = |track: &Track| track.status.outcome.samples > budget / BARELY_BEGUN;
        if old.instance() != self.race.instance() || budget != self.race.settings().budget {
            self.previous = None;
        } else if old.tracks().iter().any(has_begun) {
            // A run that had barely begun, as when a key is pressed twice, is not worth comparing
            // with, so it does not displace the previous run.
            let experiment = old.experiment().clone();
            self.previous = Some(PreviousRun { experiment, tracks: old.tracks().to_vec() });
        }
        self.pending_steps = 0;
        self.is_rerun = false;
        self.pace.rest();
        Ok(())
    }
}

/// Returns the `user`'s settings for the preset `from`, made fit for the preset `to`. If its
/// problem is of another kind, step sizes, smoothing radii and their schedules are dropped.
pub fn carried_over(mut user: Patch, from: &Preset, to: &Preset) -> Patch {
    use Param::{MinSmoothing, Smoothing, SmoothingDecay, StepDecay, StepSize};

    user.season = None;
    if !to.problem.is_like(&from.problem) {
        let tuned = [StepSize, StepDecay, Smoothing, SmoothingDecay, MinSmoothing];
        let carries_over = |param| !tuned.contains(&param);
        user.schedules = None;
        user.set.retain(|set| carries_over(set.param));
        for lane in &mut user.lanes {
            lane.own.retain(|&(param, _)| carries_over(param));
        }
    }
    user
}

/// Reads the method file of each user's method in `lanes` again, so that the next race uses the
/// file and the program as they are now.
fn reload_methods(files: &dyn FileSource, lanes: &mut [LaneSpec]) -> Result<(), Error> {
    let methods: Vec<_> = lanes.iter().filter_map(|lane| lane.method.own().cloned()).collect();
    for old in methods {
        let Some(source) = &old.source else { continue };
        // A pipe can be read only once, and a second try would wait forever.
        if files.check_ordinary(&source.path).is_err() {
            continue;
        }
        let new = Arc::new(method_file::load(files, &source.path)?);
        for lane in lanes.iter_mut().filter(|lane| lane.method.own() == Some(&old)) {
            // Where the file's default has been edited, it wins over the lane's own value.
            let is_unedited =
                |(name, _): &(Name, f64)| new.defaults.get(name) == old.defaults.get(name);
            lane.values.0.retain(is_unedited);
            lane.method = LaneMethod::Own(Arc::clone(&new));
        }
    }
    Ok(())
}

/// Returns the `user`'s settings with `changes` folded in, so that a new race begins with them.
/// `settings` are the race's full settings after those changes. Lanes are copied from there.
fn with_changes(mut user: Patch, changes: &[Change], settings: &Settings) -> Patch {
    for &change in changes {
        match change {
            Change::Set { lane: None, set } => user.assign(set),
            Change::Set { lane: Some(_), .. } | Change::Own { .. } => {
                settings.write_lanes(&mut user)
            }
            Change::FixedCost(cost) => {
                user.model.insert(Constant::FixedCost, cost);
            }
            Change::Week(_) => {}
        }
    }
    if !changes.is_empty() && !settings.has_plain_lanes() {
        settings.write_lanes(&mut user);
    }
    user
}
