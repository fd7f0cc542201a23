//! Multinomial sampling, the hot loop of every run.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16};
use rand::Rng;
use rand_distr::{Binomial, Distribution};
use smallvec::SmallVec;

use super::PerProduct;

/// Beyond this many buyers the chain is about as quick or quicker. Recordings depend on the value.
const MOST_BUYERS_IN_LANES: u32 = 1024;

/// Products are handled this many at a time.
pub const BLOCK: usize = 16;
/// A number for each product of a block.
pub type Block = [u32; BLOCK];

/// Draws ξ ~ Multinomial(m, p). Whatever p leaves of 1 is the chance of buying nothing.
pub enum Sampler {
    Lanes(Lanes),
    Chain(Chain),
}

impl Sampler {
    #[inline]
    pub fn new(shares: &[f64], buyers: u32) -> Self {
        if buyers <= MOST_BUYERS_IN_LANES {
            Self::Lanes(Lanes::new(shares, buyers, Level::new()))
        } else {
            Self::Chain(Chain::new(shares, buyers))
        }
    }

    /// Draws `size` samples. For each, `visit` gets every block's number and its units sold, which
    /// are zero past the last product.
    #[inline]
    pub fn draw(&self, rng: &mut impl Rng, size: usize, visit: impl FnMut(usize, &Block)) {
        match self {
            // The widest vectors that this CPU has, chosen as the program runs.
            Self::Lanes(lanes) => {
                dispatch!(lanes.level, simd => lanes.draw(simd, rng, size, visit))
            }
            Self::Chain(chain) => chain.draw(rng, size, visit),
        }
    }
}

/// Compares one 32-bit draw for each buyer with all cumulative thresholds at once.
///
/// Only integers are compared, so the counts are the same on every CPU. Each probability is
/// rounded to a multiple of 2⁻³².
pub struct Lanes {
    thresholds: SmallVec<[Block; 1]>,
    buyers: u32,
    level: Level,
}

impl Lanes {
    #[inline]
    fn new(shares: &[f64], buyers: u32, level: Level) -> Self {
        let (mut cumulative, mut threshold) = (0.0, 0);
        let mut thresholds = SmallVec::new();
        for shares in shares.chunks(BLOCK) {
            thresholds.push(std::array::from_fn(|i| {
                if let Some(share) = shares.get(i) {
                    cumulative += share;
                    // The `max` keeps the thresholds in order even if a share is not a number.
                    threshold = ((cumulative * 2f64.powi(32)) as u32).max(threshold);
                }
                threshold
            }));
        }
        Self { thresholds, buyers, level }
    }

    /// Always inlined, as is what it calls, so that it is compiled once for each vector width.
    #[inline(always)]
    fn draw<S: Simd>(
        &self,
        simd: S,
        rng: &mut impl Rng,
        size: usize,
        mut visit: impl FnMut(usize, &Block),
    ) {
        if let [block] = &self.thresholds[..] {
            for _ in 0..size {
                visit(
                    0,
                    &differences(&count_below(simd, block, self.buyers, || rng.next_u64()), 0),
                );
            }
            return;
        }
        // Every block must see the same buyers.
        let mut draws = vec![0; self.buyers.div_ceil(2) as usize];
        for _ in 0..size {
            draws.fill_with(|| rng.next_u64());
            let mut before = 0;
            for (index, block) in self.thresholds.iter().enumerate() {
                let mut draws = draws.iter().copied();
                let below =
                    count_below(simd, block, self.buyers, || draws.next().unwrap_or_default());
                visit(index, &differences(&below, before));
                before = below[BLOCK - 1];
            }
        }
    }
}

/// How many buyers fall below each threshold. Each 64 random bits serve two buyers.
#[inline(always)]
fn count_below<S: Simd>(
    simd: S,
    thresholds: &Block,
    buyers: u32,
    mut next: impl FnMut() -> u64,
) -> Block {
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
pub struct Chain {
    /// The chance of each product, given that no earlier one was picked.
    conditional: PerProduct<f64>,
    buyers: u32,
}

impl Chain {
    pub fn new(shares: &[f64], buyers: u32) -> Self {
        let mut rest = 1.0;
        let given_rest = |&share: &f64| {
            let p = if share > 0.0 { share / share.max(rest) } else { 0.0 };
            rest -= share;
            p
        };
        Self { conditional: shares.iter().map(given_rest).collect(), buyers }
    }

    fn draw(&self, rng: &mut impl Rng, size: usize, mut visit: impl FnMut(usize, &Block)) {
        for _ in 0..size {
            let mut left = self.buyers;
            for (index, chances) in self.conditional.chunks(BLOCK).enumerate() {
                let mut counts = [0; BLOCK];
                for (count, &p) in counts.iter_mut().zip(chances) {
                    *count = Binomial::new(left.into(), p).map_or(0, |law| law.sample(rng) as u32);
                    left -= *count;
                }
                visit(index, &counts);
            }
        }
    }
}

#[cfg(test)]
mod tests {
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

    /// Each product's counts.
    fn columns(sampler: &Sampler, products: usize, size: usize) -> Vec<Vec<u32>> {
        let mut columns = vec![Vec::new(); products];
        sampler.draw(&mut Seed(1).stream(Purpose::Samples), size, |block, counts| {
            columns[block * BLOCK..]
                .iter_mut()
                .zip(counts)
                .for_each(|(column, &count)| column.push(count));
        });
        columns
    }

    fn assert_multinomial(sampler: Sampler, shares: &[f64], buyers: u32) {
        let columns = columns(&sampler, shares.len(), 40_000);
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
            assert_multinomial(Sampler::new(&shares, buyers), &shares, buyers);
        }
    }

    #[test]
    fn the_chain_fits_the_multinomial() {
        for (shares, buyers) in cases() {
            assert_multinomial(Sampler::Chain(Chain::new(&shares, buyers)), &shares, buyers);
        }
    }

    #[test]
    fn shares_that_are_not_numbers_still_give_possible_counts() {
        for buyers in [40, 5000] {
            let counts = columns(&Sampler::new(&[0.5, f64::NAN, 0.0], buyers), 3, 10);
            assert!(counts.concat().iter().all(|&count| count <= buyers));
        }
    }

    #[test]
    fn every_vector_width_gives_the_same_counts() {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let narrower = [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
        #[cfg(not(target_arch = "x86_64"))]
        let narrower: [Option<Level>; 0] = [];
        for (shares, buyers) in cases().into_iter().filter(|case| case.1 <= MOST_BUYERS_IN_LANES) {
            let with = |level| {
                columns(&Sampler::Lanes(Lanes::new(&shares, buyers, level)), shares.len(), 200)
            };
            for level in narrower.into_iter().flatten().chain([Level::baseline()]) {
                assert_eq!(with(level), with(best));
            }
        }
    }
}
