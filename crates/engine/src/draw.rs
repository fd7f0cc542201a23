//! Normal draws that are the same on every platform.
//!
//! `rand_distr` takes the platform's logarithm once any crate in the build links `num-traits` to
//! `std`. Journals and recordings find their answers by the bits of x, so the last bit counts.

use std::convert::Infallible;

use rand::{Rng, RngExt, TryRng};
use rand_distr::StandardNormal;

/// Where the ziggurat's tail begins. Only the draws beyond it are made from a logarithm.
pub const TAIL: f64 = 3.654152885361009;
/// The middle of every range, which the ziggurat accepts at once.
const ENDS_ANY_DRAW: u64 = 1 << 63;

/// One draw from N(0, 1).
#[inline]
pub fn normal(rng: &mut impl Rng) -> f64 {
    // Only one draw in seventy needs a second word. Since this attempt is dropped if it asks for
    // one, the compiler leaves the ziggurat's slow parts out of the hot loops.
    let first = rng.next_u64();
    let (mut unused, mut is_enough) = (true, true);
    let mut one_word = ClosureRng(|| {
        is_enough = std::mem::take(&mut unused);
        if is_enough { first } else { ENDS_ANY_DRAW }
    });
    let x = one_word.sample(StandardNormal);
    if is_enough { x } else { with_more_words(first, rng) }
}

/// The whole draw that begins with `first`, with `libm`'s logarithm in the tail.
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
    // The last word but one gave the place in the tail, as `Open01` does, and the last accepted it.
    let uniform = ((last_two[0] >> 12) as f64 + 0.5) * f64::EPSILON;
    (TAIL - libm::log(uniform) / TAIL).copysign(x)
}

/// A generator whose words come from a closure.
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
