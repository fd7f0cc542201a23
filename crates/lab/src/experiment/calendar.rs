//! Which week it is at each point of the sample clock.

use super::settings::Settings;
use super::tweak::{Change, Tweak};

#[derive(Clone, Debug)]
pub struct Calendar {
    /// Samples in a week of a season. Outside one, the first week never ends by itself.
    length: u64,
    last: usize,
    /// Changes by hand, in order of time. Each lasts until the season's next week begins.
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

    pub fn change(&mut self, at: u64, week: usize) {
        self.changes.push((at, week));
    }

    /// The week of the sample that is drawn when the clock reads `clock`.
    pub fn week_at(&self, clock: u64) -> usize {
        let scheduled = |clock: u64| ((clock / self.length) as usize).min(self.last);
        let latest = self.changes.iter().rfind(|&&(at, _)| at <= clock);
        latest
            .filter(|&&(at, _)| scheduled(at) == scheduled(clock))
            .map_or(scheduled(clock), |&(_, week)| week)
    }

    /// Where each stretch of one week begins, and which week it is.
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
