//! Normal draws that are the same on every platform.
//!
//! `rand_distr` takes the platform's logarithm once any crate in the build links `num-traits` to
//! `std`. Journals and recordings find their answers by the bits of x, so the last bit counts.

use std::convert::Infallible;

use rand::{Rng, RngExt, TryRng};
use rand_distr::StandardNormal;

/// Where the ziggurat's tail begins. Only the draws beyond it are made from a logarithm.
const TAIL: f64 = 3.654152885361009;

/// One draw from N(0, 1).
#[inline]
pub fn normal(rng: &mut impl Rng) -> f64 {
    let mut watched = Watched { rng, last_two: [0; 2] };
    let x: f64 = watched.sample(StandardNormal);
    if x.abs() > TAIL { in_the_tail(watched.last_two[0]).copysign(x) } else { x }
}

/// A tail draw again, with `libm`. Its last word but one gave the place; the last accepted it.
#[cold]
fn in_the_tail(word: u64) -> f64 {
    let open_01 = ((word >> 12) as f64 + 0.5) * f64::EPSILON;
    TAIL - libm::log(open_01) / TAIL
}

/// A generator that remembers the last two words that it gave.
struct Watched<'a, R> {
    rng: &'a mut R,
    last_two: [u64; 2],
}

impl<R: Rng> TryRng for Watched<'_, R> {
    type Error = Infallible;

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.last_two = [self.last_two[1], self.rng.next_u64()];
        Ok(self.last_two[1])
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.rng.try_next_u32()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.rng.try_fill_bytes(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stream::{Purpose, Seed};

    #[test]
    fn it_differs_from_rand_distr_only_in_the_tails_last_bits() {
        let [mut ours, mut theirs] = [Seed(1); 2].map(|seed| seed.stream(Purpose::Directions));
        let mut in_the_tail = 0;
        for _ in 0..2_000_000 {
            let (x, expected): (f64, f64) = (normal(&mut ours), theirs.sample(StandardNormal));
            in_the_tail += u32::from(x.abs() > TAIL);
            assert!(x == expected || x.abs() > TAIL && (x - expected).abs() < 2e-15);
        }
        assert!(in_the_tail > 100);
    }
}
