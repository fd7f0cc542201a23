//! Which wild losses are faults. One that keeps coming back is part of the mean, and must count.

use std::collections::VecDeque;

/// A loss is wild if it misses the model by this many times the usual.
pub const WILD: f64 = 7.0;
/// The usual miss is this quantile of the misses. A higher one would let wild ones hide each other.
pub const USUAL_QUANTILE: f64 = 0.7;
/// The losses that it remembers. Fewer would take a cluster of faults for a habit.
const MEMORY: u64 = 1000;
/// The wild losses that are allowed beyond their share, since the first few come by chance.
const SPARE: f64 = 2.0;
/// Where wild losses recur, only one that is this many times the size of those is a fault.
const BEYOND_RECURRING: f64 = 4.0;

#[derive(Clone, Default)]
pub struct Guard {
    /// The losses that have been dropped.
    pub faults: u64,
    losses: u64,
    /// When each wild loss came, and by how much it missed.
    wild: VecDeque<(u64, f64)>,
}

impl Guard {
    /// Keeps those of an iteration's `items` that are no faults. Each has its miss, if that is wild,
    /// and they rest on this many `losses`. Up to `share` of all losses may be faults.
    pub fn sift<T>(&mut self, items: &mut Vec<T>, wild: &[Option<f64>], losses: usize, share: f64) {
        self.losses += losses as u64;
        self.wild.extend(wild.iter().flatten().map(|&miss| (self.losses, miss)));
        self.wild.retain(|(when, _)| when + MEMORY > self.losses);
        let allowed = (SPARE + share * self.losses.min(MEMORY) as f64) as usize;
        let mut misses = Vec::from_iter(self.wild.iter().map(|wild| wild.1));
        misses.sort_by(|a, b| b.total_cmp(a));
        let believed = BEYOND_RECURRING * misses.get(allowed).unwrap_or(&0.0);
        let mut are_kept = wild.iter().map(|miss| miss.is_none_or(|miss| miss <= believed));
        items.retain(|_| are_kept.next() == Some(true));
        self.faults += (wild.len() - items.len()) as u64;
    }
}

pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let place = (values.len().saturating_sub(1) as f64 * share).round() as usize;
    values.get(place).copied().unwrap_or(0.0)
}
