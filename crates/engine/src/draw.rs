//! Standard normal draws that are the same on every platform.
//!
//! `rand_distr` uses the platform's logarithm once any crate in the build links `num-traits` to
//! `std`, and platforms differ in the last bit. That matters because journals and recordings look
//! up their stored losses by the exact bits of x.

use std::convert::Infallible;

use rand::{Rng, RngExt, TryRng};
use rand_distr::StandardNormal;

/// Where the tail of `rand_distr`'s ziggurat sampler begins. Only draws that are larger than this
/// in absolute value are computed from a logarithm.
pub const TAIL: f64 = 3.654152885361009;
/// A random word that the ziggurat sampler always accepts, because it maps to the middle of every
/// range. Supplying this word ends an unwanted draw quickly.
const ENDS_ANY_DRAW: u64 = 1 << 63;

/// Draws a number from N(0, 1).
#[inline]
pub fn normal(rng: &mut impl Rng) -> f64 {
    // Only one draw in seventy needs a second random word. This first attempt is discarded if it
    // asks for a second word, so the compiler can leave the sampler's slow paths out of hot loops.
    let first = rng.next_u64();
    let (mut unused, mut is_enough) = (true, true);
    let mut one_word = ClosureRng(|| {
        is_enough = std::mem::take(&mut unused);
        if is_enough { first } else { ENDS_ANY_DRAW }
    });
    let x = one_word.sample(StandardNormal);
    if is_enough { x } else { with_more_words(first, rng) }
}

/// Repeats the draw whose first random word was `first`, taking further words from `rng`. A result
/// in the tail is computed again with `libm`'s logarithm.
#[cold]
#[inline(never)]
fn with_more_words(first: u64, rng: &mut impl Rng) -> f64 {
    let (mut first, mut last_two) = (Some(first), [0; 2]);
    let x: f64 = ClosureRng(|| {
        last_two = [last_two[1], first.take().unwrap_or_else(|| rng.next_u64())];
        last_two[1]
    })
    .sample(StandardNormal);
    if x.abs() <= TAIL {
        return x;
    }
    // The second-last word chose the position in the tail, and the last word accepted it. This
    // turns the second-last word into a uniform number in the way that `Open01` does.
    let uniform = ((last_two[0] >> 12) as f64 + 0.5) * f64::EPSILON;
    (TAIL - libm::log(uniform) / TAIL).copysign(x)
}

/// A random number generator whose 64-bit words come from a closure.
struct ClosureRng<F>(F);

impl<F: FnMut() -> u64> TryRng for ClosureRng<F> {
    type Error = Infallible;

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0())
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0() as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.0() as u8);
        Ok(())
    }
}
