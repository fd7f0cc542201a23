//! Draws the units sold from a multinomial distribution. This is the hot loop of every pricing run.
//!
//! There are two algorithms. With few buyers, each buyer gets a random 32-bit number, which is
//! compared with the cumulative shares of 16 products at once. With many, [`chain`] draws one
//! binomial for each product.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use rand::{Rng, RngExt};
use rand_distr::Binomial;

/// The most buyers for which each is drawn separately, in SIMD lanes. With more, [`chain`] is about
/// as quick or quicker. The two give different samples, so changing this would break recordings.
pub const MOST_BUYERS_IN_LANES: u32 = 1024;

/// The number of products in a block, which is handled as one SIMD vector.
pub const BLOCK: usize = 16;
/// One whole number for each product of a block.
pub type Block = [u32; BLOCK];

/// Draws `size` samples of ξ ~ Multinomial(m, p), where m is `buyers` and p is `shares`.
///
/// For each sample and each block, `visit` is called with the block's index and the units sold of
/// its products. The last block of `shares` is padded with zeros. The shares may sum to less than
/// 1, and the rest is the chance that a buyer takes nothing.
///
/// This and the functions that it calls are always inlined, so that they are compiled once for each
/// vector width.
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
        // Every block must see the same buyers, so their random numbers are drawn first and kept.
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

/// Returns the cumulative shares of a block, times 2³² and rounded down. `so_far` is the sum of the
/// shares of the earlier blocks, and is advanced past this block.
///
/// A buyer takes the first product whose threshold exceeds the buyer's random 32-bit number. The
/// comparison is between integers, so the counts are the same on every CPU.
#[inline(always)]
fn thresholds(shares: &[f64; BLOCK], so_far: &mut f64) -> Block {
    let mut sums = *shares;
    for sum in &mut sums {
        // The comparison keeps the thresholds in order even if a share is NaN.
        *so_far += if *sum > 0.0 { *sum } else { 0.0 };
        *sum = *so_far;
    }
    let mut block = [0; BLOCK];
    for (threshold, sum) in block.iter_mut().zip(sums) {
        let (scaled, most) = (sum * 4_294_967_296.0, f64::from(u32::MAX));
        // This equals `scaled as u32`, but can be vectorised. Adding 2⁵² to a whole number leaves
        // that number in the low bits of the float.
        let whole = if scaled < most { scaled } else { most }.floor();
        *threshold = (whole + 4_503_599_627_370_496.0).to_bits() as u32;
    }
    block
}

/// Draws a 32-bit number for each buyer, and counts for each threshold how many are below it. Each
/// call of `next` gives 64 random bits, which serve two buyers.
#[inline(always)]
fn count_below<S: Simd>(
    simd: S,
    thresholds: &Block,
    buyers: u32,
    mut next: impl FnMut() -> u64,
) -> Block {
    // Most processors compare signed numbers in one instruction and unsigned ones in two. Flipping
    // the top bit of both sides turns the one order into the other.
    const TOP_BIT: u32 = 1 << 31;
    let thresholds = i32x16::from_slice(simd, &thresholds.map(|limit| (limit ^ TOP_BIT) as i32));
    let mut flipped = || next() ^ (u64::from(TOP_BIT) << 32 | u64::from(TOP_BIT));
    // A true comparison is −1, so subtracting it counts. There are two accumulators, so that
    // neither subtraction has to wait for the other.
    let [mut even, mut odd] = [i32x16::splat(simd, 0); 2];
    for _ in 0..buyers / 2 {
        let bits = flipped();
        even -= thresholds.simd_gt(bits as i32).to_vector();
        odd -= thresholds.simd_gt((bits >> 32) as i32).to_vector();
    }
    if buyers % 2 == 1 {
        even -= thresholds.simd_gt(flipped() as i32).to_vector();
    }
    <[i32; BLOCK]>::from(even + odd).map(|count| count as u32)
}

/// Turns cumulative counts into the count of each product. `before` is the cumulative count at the
/// end of the previous block.
#[inline(always)]
fn differences(below: &Block, before: u32) -> Block {
    let mut counts = *below;
    counts[0] -= before;
    for i in 1..BLOCK {
        counts[i] -= below[i - 1];
    }
    counts
}

/// Does what [`sample`] does by a chain of binomials: each product in turn draws its sales from the
/// buyers who are left. Its time does not grow with the number of buyers.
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
                // The chance of this product, given that no earlier one was taken, is share / rest.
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

/// Splits `shares` into blocks and pads the last with zeros, which is the form that [`sample`]
/// takes.
pub fn padded(shares: &[f64]) -> Vec<[f64; BLOCK]> {
    let block = |shares: &[f64]| std::array::from_fn(|i| shares.get(i).copied().unwrap_or(0.0));
    shares.chunks(BLOCK).map(block).collect()
}
