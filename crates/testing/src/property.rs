//! Property tests that try the same cases in every run, drawn from several fixed seeds.

use proptest::test_runner::{Config, RngSeed};

use crate::stride;

/// The seeds among which the cases of every property test are divided.
const SEEDS: [u64; 4] = [2024, 7, 314_159, 0x5eed_cafe];

/// Returns a proptest configuration that tries `cases` cases from `seed`. It writes no file about a
/// failure, because the seed gives the failing case again.
pub(crate) fn config(seed: u64, cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() }
}

/// Returns a proptest configuration for each fixed seed. Together they try `cases` cases in CI, and
/// one in [`stride`] of that number elsewhere.
pub fn seeded(cases: u32) -> impl Iterator<Item = Config> {
    let total = cases.div_ceil(stride() as u32);
    let count = SEEDS.len() as u32;
    (0..count).zip(SEEDS).map(move |(index, seed)| {
        // The first seeds take one more case each, if the total does not divide evenly.
        config(seed, total / count + u32::from(index < total % count))
    })
}

/// Declares property tests as `proptest!` does, and runs each with every configuration that
/// [`seeded()`] returns. The block begins with the number of cases for each test, as in
/// `cases = 100;`.
#[macro_export]
macro_rules! seeded {
    (
        cases = $cases:expr;
        $(
            $(#[$attribute:meta])*
            fn $name:ident($($input:pat in $strategy:expr),+ $(,)?) $body:block
        )+
    ) => {$(
        $(#[$attribute])*
        fn $name() {
            for config in $crate::seeded($cases) {
                // The test harness shows this only if the test fails.
                println!("seed {}", config.rng_seed);
                ::proptest::proptest!(config, |($($input in $strategy),+)| $body);
            }
        }
    )+};
}
