//! Independent random streams derived from one seed.
//!
//! Recordings store a seed and no samples, so every number in this file is part of their format.

use rand::SeedableRng;

/// The random number generator of every run. `rand` documents its output as portable.
pub type Stream = rand::rngs::Xoshiro256PlusPlus;

/// What a random stream is used for. Each use has its own stream, so that drawing more numbers for
/// one use does not change the numbers of another.
#[derive(Clone, Copy)]
pub enum Purpose {
    Costs = 1,
    Directions = 2,
    Samples = 3,
    Output = 4,
    Metric = 5,
    Variance = 6,
    Starts = 7,
    Bands = 8,
    Landscape = 9,
    Shock = 10,
    Calibration = 11,
}

/// A node in a tree of seeds. Independent seeds are derived from it by number or by [`Purpose`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed(pub u64);

impl Seed {
    /// Derives the seed with this `index`. The parent is hashed before the index is added, so that
    /// neighbouring seeds share no children.
    #[inline]
    pub fn child(self, index: u64) -> Self {
        Self(mix(mix(self.0).wrapping_add(index)))
    }

    /// Derives the seed for `purpose`. Its index counts down from `u64::MAX`, so that it never
    /// equals one of the numbered children.
    #[inline]
    pub fn branch(self, purpose: Purpose) -> Self {
        self.child(u64::MAX - purpose as u64)
    }

    /// Returns the top 31 bits, as a seed for an external program. Every language's random number
    /// generator accepts a seed below 2³¹.
    #[inline]
    pub fn for_programs(self) -> u32 {
        (self.0 >> 33) as u32
    }

    /// Starts the random stream for `purpose`.
    #[inline]
    pub fn stream(self, purpose: Purpose) -> Stream {
        Stream::seed_from_u64(self.branch(purpose).0)
    }
}

/// Hashes `z` with one step of SplitMix64.
#[inline]
fn mix(z: u64) -> u64 {
    let z = z.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
