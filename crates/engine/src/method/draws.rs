//! The list of batches that a method asks for in one iteration.

use crate::problem::{Draw, Observation, SeedSource};
use crate::vector::offset;

/// The draws of one iteration. Their memory is reused by the next iteration.
#[derive(Clone)]
pub struct Draws<B> {
    slots: Vec<Draw<B>>,
    /// The number of `slots` that the current iteration uses.
    count: usize,
}

impl<B> Default for Draws<B> {
    fn default() -> Self {
        Self { slots: Vec::new(), count: 0 }
    }
}

impl<B> Draws<B> {
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Asks for a batch of `size` samples at `point`. The engine moves a point that is outside the
    /// bounds to the nearest point within them.
    #[inline]
    pub fn add(&mut self, point: &[f64], size: u64) {
        point.clone_into(self.add_empty(size));
    }

    /// Asks for a batch of `size` samples at x + distance·u, as [`Self::add`] does.
    #[inline(always)]
    pub fn add_along(&mut self, x: &[f64], distance: f64, u: &[f64], size: u64) {
        let point = self.add_empty(size);
        point.resize(x.len(), 0.0);
        offset(point, x, distance, u);
    }

    /// Adds a draw of `size` samples, and returns the vector to which its point must be written.
    #[inline(always)]
    fn add_empty(&mut self, size: u64) -> &mut Vec<f64> {
        if self.count == self.slots.len() {
            self.slots.push(Draw::at(Vec::new(), size));
        }
        let draw = &mut self.slots[self.count];
        (draw.size, draw.seed_source, draw.observed) = (size, SeedSource::Own, None);
        self.count += 1;
        &mut draw.point
    }

    /// Gives the last `count` draws the same random numbers.
    pub fn share_seed(&mut self, count: usize) {
        for (index, draw) in self.slots[self.count - count..self.count].iter_mut().enumerate() {
            draw.seed_source = if index == 0 { SeedSource::Shared } else { SeedSource::Repeated };
        }
    }

    /// Returns the current iteration's draws, in the order in which they were asked for.
    pub fn all_mut(&mut self) -> &mut [Draw<B>] {
        &mut self.slots[..self.count]
    }
}

/// Returns the results of all `N` draws, or `None` if a draw failed or there are not exactly `N`.
#[inline]
pub fn all_observed<B, const N: usize>(draws: &[Draw<B>]) -> Option<[&Observation<B>; N]> {
    let draws: &[Draw<B>; N] = draws.try_into().ok()?;
    let mut all = [draws.first()?.observed.as_ref()?; N];
    for (observed, draw) in all.iter_mut().zip(draws) {
        *observed = draw.observed.as_ref()?;
    }
    Some(all)
}
