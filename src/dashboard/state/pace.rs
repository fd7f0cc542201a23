//! From the host's time to the sample clock.

use std::time::Duration;

/// How long a run lasts at 1×.
const SECONDS: f64 = 15.0;
const SPEEDS: [f64; 10] = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0, f64::INFINITY];
const NORMAL: usize = 3;
/// No more time than this counts between two frames, so a suspended run resumes where it was.
const LONGEST_GAP: f64 = 0.25;

pub struct Pace {
    pub paused: bool,
    speed: usize,
    /// The part of a sample that the last frame left over.
    fraction: f64,
    last: Option<Duration>,
}

impl Default for Pace {
    fn default() -> Self {
        Self { paused: false, speed: NORMAL, fraction: 0.0, last: None }
    }
}

impl Pace {
    pub fn shift(&mut self, by: isize) {
        self.speed = self.speed.saturating_add_signed(by).min(SPEEDS.len() - 1);
    }

    /// Normal speed or, if `brisk`, a run in about the time that it takes to read a few lines.
    pub fn reset(&mut self, brisk: bool) {
        self.speed = NORMAL + if brisk { 2 } else { 0 };
    }

    pub fn label(&self) -> String {
        match SPEEDS[self.speed] {
            f64::INFINITY => "max".to_owned(),
            speed if speed < 1.0 => format!("1/{}×", 1.0 / speed),
            speed => format!("{speed}×"),
        }
    }

    /// The samples that have become due since the last call.
    pub fn samples(&mut self, now: Duration, budget: u64) -> u64 {
        let gap = self.last.replace(now).map_or(0.0, |last| now.saturating_sub(last).as_secs_f64());
        let gained = gap.clamp(1e-9, LONGEST_GAP) * SPEEDS[self.speed] * budget as f64 / SECONDS;
        let due = (self.fraction + gained).min(budget as f64);
        self.fraction = due.fract();
        due as u64
    }

    /// Forgets the last frame, so that time spent stopped does not count.
    pub fn rest(&mut self) {
        self.last = None;
    }
}
