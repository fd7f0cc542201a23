//! Multinomial sampling, the hot loop of every run.

use rand::Rng;
use rand_distr::{Binomial, Distribution};
use smallvec::SmallVec;
use wide::i32x4;

use super::PerProduct;

/// Beyond this many buyers the chain is the quicker one. Recordings depend on the value.
const MOST_BUYERS_IN_LANES: u32 = 1024;

/// Draws ξ ~ Multinomial(m, p). Whatever p leaves of 1 is the chance of buying nothing.
pub enum Sampler {
    Lanes(Lanes),
    Chain(Chain),
}

impl Sampler {
    #[inline]
    pub fn new(shares: &[f64], buyers: u32) -> Self {
        if buyers <= MOST_BUYERS_IN_LANES {
            Self::Lanes(Lanes::new(shares, buyers))
        } else {
            Self::Chain(Chain::new(shares, buyers))
        }
    }

    /// Writes the units sold of each product to `counts`.
    #[inline]
    pub fn sample(&mut self, rng: &mut impl Rng, counts: &mut [u32]) {
        match self {
            Self::Lanes(lanes) => lanes.sample(rng, counts),
            Self::Chain(chain) => chain.sample(rng, counts),
        }
    }
}

/// The thresholds that one pass over the buyers keeps in registers.
const BLOCK: usize = 12;
type Block = [i32x4; BLOCK / 4];

/// Compares one 32-bit draw for each buyer with all cumulative thresholds at once.
///
/// Only integers are compared, so the counts are the same on every CPU. Each probability is
/// rounded to a multiple of 2⁻³².
pub struct Lanes {
    thresholds: SmallVec<[Block; 1]>,
    buyers: u32,
    /// The draws of one sample, kept only when several blocks must see the same ones.
    draws: Vec<u64>,
}

impl Lanes {
    #[inline]
    fn new(shares: &[f64], buyers: u32) -> Self {
        let mut cumulative = 0.0;
        let mut thresholds = SmallVec::new();
        for shares in shares.chunks(BLOCK) {
            let mut block = [[0; 4]; BLOCK / 4];
            for (threshold, share) in block.as_flattened_mut().iter_mut().zip(shares) {
                cumulative += share;
                // Centred on zero because baseline x86-64 compares only signed lanes.
                *threshold = ((cumulative - 0.5) * 2f64.powi(32)) as i32;
            }
            thresholds.push(block.map(i32x4::from_array));
        }
        Self { thresholds, buyers, draws: Vec::new() }
    }

    #[inline]
    fn sample(&mut self, rng: &mut impl Rng, counts: &mut [u32]) {
        if let [block] = &self.thresholds[..] {
            differences(count_below(block, self.buyers, || rng.next_u64()), 0, counts);
            return;
        }
        self.draws.clear();
        self.draws.extend((0..self.buyers.div_ceil(2)).map(|_| rng.next_u64()));
        let mut before = 0;
        for (block, counts) in self.thresholds.iter().zip(counts.chunks_mut(BLOCK)) {
            let mut draws = self.draws.iter().copied();
            let below = count_below(block, self.buyers, || draws.next().unwrap_or_default());
            before = differences(below, before, counts);
        }
    }
}

/// How many buyers fall below each threshold. Each 64 random bits serve two buyers.
#[inline]
fn count_below(block: &Block, buyers: u32, mut next: impl FnMut() -> u64) -> Block {
    // Spelled out, because a loop here kept the counts in memory instead of in registers.
    let [first, second, third] = *block;
    let mut below = Block::default();
    let mut count = |draw: i32| {
        let draw = i32x4::splat(draw);
        // A true lane is −1.
        below[0] -= first.simd_gt(draw);
        below[1] -= second.simd_gt(draw);
        below[2] -= third.simd_gt(draw);
    };
    for _ in 0..buyers / 2 {
        let bits = next();
        count(bits as i32);
        count((bits >> 32) as i32);
    }
    if buyers % 2 == 1 {
        count(next() as i32);
    }
    below
}

/// Turns cumulative counts into counts, and returns the last cumulative one.
#[inline]
fn differences(below: Block, mut before: i32, counts: &mut [u32]) -> i32 {
    let below = below.map(i32x4::to_array);
    for (count, &below) in counts.iter_mut().zip(below.as_flattened()) {
        *count = (below - before) as u32;
        before = below;
    }
    before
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

    pub fn sample(&self, rng: &mut impl Rng, counts: &mut [u32]) {
        let mut left = self.buyers;
        for (count, &p) in counts.iter_mut().zip(&self.conditional) {
            *count = Binomial::new(left.into(), p).map_or(0, |law| law.sample(rng) as u32);
            left -= *count;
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
            (ramp(12), 41),
            (ramp(13), 33),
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

    fn assert_multinomial(mut sampler: Sampler, shares: &[f64], buyers: u32) {
        let mut rng = Seed(1).stream(Purpose::Samples);
        let mut columns = vec![Vec::new(); shares.len()];
        let mut counts = vec![0; shares.len()];
        for _ in 0..40_000 {
            sampler.sample(&mut rng, &mut counts);
            assert!(counts.iter().sum::<u32>() <= buyers);
            columns.iter_mut().zip(&counts).for_each(|(column, &count)| column.push(count));
        }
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
            let mut counts = [0; 3];
            let mut rng = Seed(1).stream(Purpose::Samples);
            Sampler::new(&[0.0, f64::NAN, 0.0], buyers).sample(&mut rng, &mut counts);
            assert!(counts.iter().all(|&count| count <= buyers));
        }
    }
}
