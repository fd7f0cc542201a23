//! Turns the time that has passed into the number of samples that the race should advance by.

use std::time::Duration;

/// The number of seconds that a whole run lasts at normal speed.
const SECONDS: f64 = 15.0;
/// The speeds that the user can choose from, as multiples of normal speed.
const SPEEDS: [f64; 10] = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0, f64::INFINITY];
/// The index of normal speed in [`SPEEDS`].
const NORMAL: usize = 3;
/// The most seconds that count between two frames. With this limit, a run that was suspended
/// resumes where it was.
const LONGEST_GAP: f64 = 0.25;

/// Whether the race is playing, and how fast.
#[derive(Clone)]
pub struct Pace {
    pub paused: bool,
    /// An index into [`SPEEDS`].
    speed: usize,
    /// The fraction of a sample that was due at the last frame and is carried over to the next.
    fraction: f64,
    /// The host's time at the last frame, or None if the race was stopped then.
    last: Option<Duration>,
}

impl Default for Pace {
    fn default() -> Self {
        Self { paused: false, speed: NORMAL, fraction: 0.0, last: None }
    }
}

impl Pace {
    /// Goes `by` speeds faster, or slower if `by` is negative, stopping at the extremes.
    pub fn shift(&mut self, by: isize) {
        self.speed = self.speed.saturating_add_signed(by).min(SPEEDS.len() - 1);
    }

    /// Sets normal speed or, if `brisk`, four times that. A brisk run ends in about the time that
    /// it takes to read a lesson's step.
    pub fn reset(&mut self, brisk: bool) {
        self.speed = NORMAL + if brisk { 2 } else { 0 };
    }

    /// Returns the speed as the header shows it: `1/4×`, `2×` or `max`.
    pub fn label(&self) -> String {
        match SPEEDS[self.speed] {
            f64::INFINITY => "max".to_owned(),
            speed if speed < 1.0 => format!("1/{}×", 1.0 / speed),
            speed => format!("{speed}×"),
        }
    }

    /// Returns the number of samples that have become due since the last call, in a run that is
    /// `budget` samples long.
    pub fn samples(&mut self, now: Duration, budget: u64) -> u64 {
        let gap = self.last.replace(now).map_or(0.0, |last| now.saturating_sub(last).as_secs_f64());
        let gained = gap.clamp(1e-9, LONGEST_GAP) * SPEEDS[self.speed] * budget as f64 / SECONDS;
        let due = (self.fraction + gained).min(budget as f64);
        self.fraction = due.fract();
        due as u64
    }

    /// Returns the seconds in which `samples` become due, in a run that is `budget` samples long.
    pub fn seconds_for(&self, samples: u64, budget: u64) -> f64 {
        SECONDS / SPEEDS[self.speed] * samples as f64 / budget as f64
    }

    /// Forgets the time of the last frame, so that time spent paused makes no samples due.
    pub fn rest(&mut self) {
        self.last = None;
    }
}
