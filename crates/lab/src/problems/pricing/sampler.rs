//! Multinomial sampling, the hot loop of every run.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;
use rand::{Rng, RngExt};
use rand_distr::Binomial;

/// Beyond this many buyers the chain is about as quick or quicker. Recordings depend on the value.
pub const MOST_BUYERS_IN_LANES: u32 = 1024;

/// Products are handled this many at a time.
pub const BLOCK: usize = 16;
/// A number for each product of a block.
pub type Block = [u32; BLOCK];

/// Draws `size` samples of ξ ~ Multinomial(m, p). For each, `visit` gets every block's number and
/// its units sold. The shares are padded with zeros, and what they leave of 1 buys nothing.
///
/// Always inlined, as is what it calls, so that it is compiled once for each vector width.
#[inline(always)]
pub fn sample<S: Simd>(
    simd: S,
    shares: &[[f64; BLOCK]],
    buyers: u32,
    rng: &mut impl Rng,
    size: usize,
    mut visit: impl FnMut(usize, &Block),
) {
    if buyers > MOST_BUYERS_IN_LANES {
        chain(shares, buyers, rng, size, &mut visit);
    } else if let [shares] = shares {
        let block = thresholds(shares, &mut 0.0);
        for _ in 0..size {
            visit(0, &differences(&count_below(simd, &block, buyers, || rng.next_u64()), 0));
        }
    } else {
        let mut so_far = 0.0;
        let blocks: Vec<Block> =
            shares.iter().map(|shares| thresholds(shares, &mut so_far)).collect();
        // Every block must see the same buyers.
        let mut draws = vec![0; buyers.div_ceil(2) as usize];
        for _ in 0..size {
            draws.fill_with(|| rng.next_u64());
            let mut before = 0;
            for (index, block) in blocks.iter().enumerate() {
                let mut draws = draws.iter().copied();
                let below = count_below(simd, block, buyers, || draws.next().unwrap_or_default());
                visit(index, &differences(&below, before));
                before = below[BLOCK - 1];
            }
        }
    }
}

/// The cumulative shares, rounded down to multiples of 2⁻³². One 32-bit draw for each buyer is
/// compared with all of them at once. They are integers, so the counts are the same on every CPU.
#[inline(always)]
fn thresholds(shares: &[f64; BLOCK], so_far: &mut f64) -> Block {
    let mut sums = *shares;
    for sum in &mut sums {
        // The test keeps the thresholds in order even if a share is not a number.
        *so_far += if *sum > 0.0 { *sum } else { 0.0 };
        *sum = *so_far;
    }
    let mut block = [0; BLOCK];
    for (threshold, sum) in block.iter_mut().zip(sums) {
        let (scaled, most) = (sum * 4_294_967_296.0, f64::from(u32::MAX));
        // As a cast would, but in vectors: beside 2⁵², a whole number is the low bits.
        let whole = if scaled < most { scaled } else { most }.floor();
        *threshold = (whole + 4_503_599_627_370_496.0).to_bits() as u32;
    }
    block
}

/// How many buyers fall below each threshold. Each 64 random bits serve two buyers.
#[inline(always)]
fn count_below<S: Simd>(
    simd: S,
    thresholds: &Block,
    buyers: u32,
    mut next: impl FnMut() -> u64,
) -> Block {
    // WebAssembly's select takes three instructions, where the compiler's own vectors take one.
    if cfg!(target_arch = "wasm32") {
        let mut counts = [0; BLOCK];
        let mut add = |draw: u32| {
            for (count, &threshold) in counts.iter_mut().zip(thresholds) {
                *count += u32::from(threshold > draw);
            }
        };
        for _ in 0..buyers / 2 {
            let bits = next();
            add(bits as u32);
            add((bits >> 32) as u32);
        }
        if buyers % 2 == 1 {
            add(next() as u32);
        }
        return counts;
    }
    let thresholds = u32x16::from_slice(simd, thresholds);
    // Two counts, so that neither addition waits for the other.
    let [mut even, mut odd] = [u32x16::splat(simd, 0); 2];
    for _ in 0..buyers / 2 {
        let bits = next();
        even = thresholds.simd_gt(bits as u32).select(even + 1, even);
        odd = thresholds.simd_gt((bits >> 32) as u32).select(odd + 1, odd);
    }
    if buyers % 2 == 1 {
        even = thresholds.simd_gt(next() as u32).select(even + 1, even);
    }
    (even + odd).into()
}

/// From cumulative counts to counts.
#[inline(always)]
fn differences(below: &Block, before: u32) -> Block {
    let mut counts = *below;
    counts[0] -= before;
    for i in 1..BLOCK {
        counts[i] -= below[i - 1];
    }
    counts
}

/// One Binomial for each product among the buyers still left. Its cost does not grow with m.
#[inline(never)]
pub fn chain(
    shares: &[[f64; BLOCK]],
    buyers: u32,
    rng: &mut impl Rng,
    size: usize,
    mut visit: impl FnMut(usize, &Block),
) {
    for _ in 0..size {
        let (mut left, mut rest) = (buyers, 1.0);
        for (index, shares) in shares.iter().enumerate() {
            let mut counts = [0; BLOCK];
            for (count, &share) in counts.iter_mut().zip(shares) {
                // Its chance, given that no earlier product was picked.
                if share > 0.0
                    && let Ok(law) = Binomial::new(left.into(), share / share.max(rest))
                {
                    *count = rng.sample(law) as u32;
                }
                left -= *count;
                rest -= share;
            }
            visit(index, &counts);
        }
    }
}

/// `shares` as [`sample`] takes them.
pub fn padded(shares: &[f64]) -> Vec<[f64; BLOCK]> {
    let block = |shares: &[f64]| std::array::from_fn(|i| shares.get(i).copied().unwrap_or(0.0));
    shares.chunks(BLOCK).map(block).collect()
}
