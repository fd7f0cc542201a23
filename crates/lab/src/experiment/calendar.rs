//! Which week it is at each point of the sample clock.

use super::settings::Settings;
use super::tweak::{Change, Tweak};

/// The schedule of weeks in a run: those of a season, which follow in turn, and changes by tweaks.
#[derive(Clone, Debug)]
pub struct Calendar {
    /// The samples in one week of a season. Outside a season it is `u64::MAX`, so that the first
    /// week never ends by itself.
    length: u64,
    /// The index of the season's last week, or 0 outside a season.
    last: usize,
    /// The changes made by tweaks, as (sample clock, week), in order of time. Each lasts until the
    /// next change or until the season's next week begins.
    changes: Vec<(u64, usize)>,
}

impl Calendar {
    pub fn new(settings: &Settings, tweaks: &[Tweak]) -> Self {
        let length = settings.week_length.unwrap_or(u64::MAX);
        let last = ((settings.budget - 1) / length) as usize;
        let mut calendar = Self { length, last, changes: Vec::new() };
        for tweak in tweaks {
            if let Change::Week(week) = tweak.change {
                calendar.change(tweak.at, week);
            }
        }
        calendar
    }

    /// Switches to `week` from the sample clock `at` on, which must not precede an earlier change.
    pub fn change(&mut self, at: u64, week: usize) {
        self.changes.push((at, week));
    }

    /// Returns the index of the week in which a sample is drawn when the clock reads `clock`.
    pub fn week_at(&self, clock: u64) -> usize {
        let scheduled = |clock: u64| ((clock / self.length) as usize).min(self.last);
        match self.changes.iter().rfind(|&&(at, _)| at <= clock) {
            Some(&(at, week)) if scheduled(at) == scheduled(clock) => week,
            _ => scheduled(clock),
        }
    }

    /// Divides the run into stretches of one week each. Returns them in order, as pairs of the
    /// sample clock at which the stretch begins and the index of its week.
    pub fn stretches(&self) -> Vec<(u64, usize)> {
        let mut starts: Vec<u64> = (0..=self.last as u64).map(|week| week * self.length).collect();
        starts.extend(self.changes.iter().map(|&(at, _)| at));
        starts.sort_unstable();
        let mut stretches: Vec<_> = starts.into_iter().map(|at| (at, self.week_at(at))).collect();
        stretches.dedup_by_key(|&mut (_, week)| week);
        stretches
    }

    /// Returns the corners of a step function over the sample clock, up to `end`, whose height in
    /// each week is `level(week)`. It stops at the first week whose level is not known.
    pub fn step_line(&self, end: u64, level: impl Fn(usize) -> Option<f64>) -> Vec<(f64, f64)> {
        let stretches = self.stretches();
        let ends = stretches.iter().skip(1).map(|&(start, _)| start).chain([end]);
        let mut corners = Vec::new();
        for (&(start, week), end) in stretches.iter().zip(ends) {
            let Some(height) = level(week) else { break };
            corners.extend([(start as f64, height), (end as f64, height)]);
        }
        corners
    }
}
