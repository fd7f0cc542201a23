//! The sampler of sales, against the distributions that it must follow.

use fearless_simd::{Level, dispatch};
use rand::Rng;
use statrs::distribution;
use statrs::distribution::{ChiSquared, ContinuousCDF, DiscreteCDF};
use zoview_engine::stream::{Purpose, Seed};
use zoview_lab::problems::pricing::sampler::*;
use zoview_testing::assert_mean;

/// Returns pairs of shares and a number of buyers, which cover both algorithms and the edges of
/// blocks.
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

/// Asserts by Pearson's χ² test, with about 20 classes at most, that one product's `counts` follow
/// Binomial(`buyers`, `p`).
fn assert_binomial(counts: &[u32], buyers: u32, p: f64) {
    let law = distribution::Binomial::new(p, buyers.into()).unwrap();
    let (mean, total) = (f64::from(buyers) * p, counts.len() as f64);
    let sd = (mean * (1.0 - p)).sqrt();
    let mut edges: Vec<u32> = (-10..10).map(|z| (mean + 0.25 * f64::from(z) * sd) as u32).collect();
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

/// Draws `size` samples, and returns the counts of each product. It uses the SIMD `level` given or,
/// with None, the chain of binomials.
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

/// Asserts that the sampler's counts have the marginals and the covariances of a multinomial.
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
            let products = pairs.map(|(&a, &b)| (f64::from(a) - m * p) * (f64::from(b) - m * q));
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

/// Returns the counts that [`columns`] must give with any SIMD level, computed one buyer at a time.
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
            if let Some((column, _)) = picked {
                column[sample] += 1;
            }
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
