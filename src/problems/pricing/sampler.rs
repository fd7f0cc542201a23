//! Multinomial sampling, the hot loop of every run.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;
use rand::{Rng, RngExt};
use rand_distr::Binomial;

/// Beyond this many buyers the chain is about as quick or quicker. Recordings depend on the value.
const MOST_BUYERS_IN_LANES: u32 = 1024;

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
fn chain(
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
#[cfg(any(test, feature = "internals"))]
pub fn padded(shares: &[f64]) -> Vec<[f64; BLOCK]> {
    let block = |shares: &[f64]| std::array::from_fn(|i| shares.get(i).copied().unwrap_or(0.0));
    shares.chunks(BLOCK).map(block).collect()
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};
    use statrs::distribution::{self, ChiSquared, ContinuousCDF, DiscreteCDF};

    use super::*;
    use crate::stream::{Purpose, Seed};
    use crate::testing::assert_mean;

    fn cases() -> Vec<(Vec<f64>, u32)> {
        let ramp = |n: u32| (1..=n).map(|i| f64::from(i) / f64::from(n * (n + 3) / 2)).collect();
        vec![
            (ramp(10), 40),
            (ramp(1), 1),
            (ramp(3), 7),
            (ramp(16), 41),
            (ramp(17), 33),
            (ramp(27), 1024),
            (ramp(5), 1_000_000),
            (vec![1e-4, 0.9995, 0.0, 3e-4], 40),
            (vec![0.0, 1.0, 0.0], 9),
            (vec![0.5, 0.5], 3),
        ]
    }

    /// Pearson's test of one product's counts against Binomial(m, p), in up to 20 classes.
    fn assert_binomial(counts: &[u32], buyers: u32, p: f64) {
        let law = distribution::Binomial::new(p, buyers.into()).unwrap();
        let (mean, total) = (f64::from(buyers) * p, counts.len() as f64);
        let sd = (mean * (1.0 - p)).sqrt();
        let mut edges: Vec<u32> =
            (-10..10).map(|z| (mean + 0.25 * f64::from(z) * sd) as u32).collect();
        edges.dedup();
        edges.retain(|&edge| (10.0..total - 10.0).contains(&(law.cdf(edge.into()) * total)));
        if edges.is_empty() {
            assert!(counts.iter().all(|&count| f64::from(count) == mean), "p = {p}");
            return;
        }
        edges.push(buyers);
        let (mut statistic, mut seen_before, mut expected_before) = (0.0, 0.0, 0.0);
        for &edge in &edges {
            let seen = counts.iter().filter(|&&count| count <= edge).count() as f64 - seen_before;
            let expected = law.cdf(edge.into()) * total - expected_before;
            statistic += (seen - expected).powi(2) / expected;
            seen_before += seen;
            expected_before += expected;
        }
        let p_value = ChiSquared::new(edges.len() as f64 - 1.0).unwrap().sf(statistic);
        assert!(p_value > 1e-5, "m = {buyers}, p = {p}: χ² = {statistic}");
    }

    /// Each product's counts. Without a level, from the chain.
    fn columns(level: Option<Level>, shares: &[f64], buyers: u32, size: usize) -> Vec<Vec<u32>> {
        let mut columns = vec![Vec::new(); shares.len()];
        let (shares, rng) = (&padded(shares), &mut Seed(1).stream(Purpose::Samples));
        let visit = |block: usize, counts: &Block| {
            columns[block * BLOCK..]
                .iter_mut()
                .zip(counts)
                .for_each(|(column, &count)| column.push(count));
        };
        match level {
            Some(level) => dispatch!(level, simd => sample(simd, shares, buyers, rng, size, visit)),
            None => chain(shares, buyers, rng, size, visit),
        }
        columns
    }

    fn assert_multinomial(level: Option<Level>, shares: &[f64], buyers: u32) {
        let columns = columns(level, shares, buyers, 40_000);
        assert!(
            (0..40_000)
                .all(|sample| columns.iter().map(|column| column[sample]).sum::<u32>() <= buyers)
        );
        let m = f64::from(buyers);
        for (i, &p) in shares.iter().enumerate() {
            assert_binomial(&columns[i], buyers, p);
            // Two rare products almost never sell together, so a sample says nothing of the pair.
            for (j, &q) in shares.iter().enumerate().filter(|&(j, q)| j <= i && (p + q) > 0.01) {
                let pairs = columns[i].iter().zip(&columns[j]);
                let products =
                    pairs.map(|(&a, &b)| (f64::from(a) - m * p) * (f64::from(b) - m * q));
                let covariance = m * p * (f64::from(i == j) - q);
                assert_mean(products, covariance, &format!("cov({i}, {j}) at m = {buyers}"));
            }
        }
    }

    #[test]
    fn the_default_sampler_fits_the_multinomial() {
        for (shares, buyers) in cases() {
            assert_multinomial(Some(Level::new()), &shares, buyers);
        }
    }

    #[test]
    fn the_chain_fits_the_multinomial() {
        for (shares, buyers) in cases() {
            assert_multinomial(None, &shares, buyers);
        }
    }

    #[test]
    fn shares_that_are_not_numbers_still_give_possible_counts() {
        for buyers in [40, 5000] {
            let counts = columns(Some(Level::new()), &[0.5, f64::NAN, 0.0], buyers, 10);
            assert!(counts.concat().iter().all(|&count| count <= buyers));
        }
    }

    /// The same counts, a buyer at a time and with no vectors.
    fn one_by_one(shares: &[f64], buyers: u32, size: usize) -> Vec<Vec<u32>> {
        let mut rng = Seed(1).stream(Purpose::Samples);
        let mut columns = vec![vec![0; size]; shares.len()];
        for sample in 0..size {
            let words = std::iter::repeat_with(|| rng.next_u64());
            let draws = words.flat_map(|bits| [bits as u32, (bits >> 32) as u32]);
            for draw in draws.take(buyers as usize) {
                let mut sum = 0.0;
                let picked = columns.iter_mut().zip(shares).find(|&(_, share)| {
                    sum += share;
                    draw < (sum * 2f64.powi(32)) as u32
                });
                picked.into_iter().for_each(|(column, _)| column[sample] += 1);
            }
        }
        columns
    }

    #[test]
    fn every_vector_width_gives_the_same_counts() {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let narrower = [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
        #[cfg(not(target_arch = "x86_64"))]
        let narrower: [Option<Level>; 0] = [];
        for (shares, buyers) in cases().into_iter().filter(|case| case.1 <= MOST_BUYERS_IN_LANES) {
            let expected = one_by_one(&shares, buyers, 200);
            for level in narrower.into_iter().flatten().chain([Level::baseline(), best]) {
                assert_eq!(columns(Some(level), &shares, buyers, 200), expected, "{level:?}");
            }
        }
    }
}
