//! Independent random streams derived from one seed.
//!
//! Recordings store a seed and no samples, so every number in this file is part of their format.

use rand::SeedableRng;

/// A generator that `rand` documents as portable.
pub type Stream = rand::rngs::Xoshiro256PlusPlus;

/// What a stream is used for. Separate streams keep one use from disturbing another.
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

/// A node in a tree of seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed(pub u64);

impl Seed {
    /// Two rounds of the SplitMix64 finaliser, so that neighbouring seeds share no children.
    pub fn child(self, index: u64) -> Self {
        Self(mix(mix(self.0).wrapping_add(index)))
    }

    /// Counted from the far end, so that it is never one of the numbered children.
    pub fn branch(self, purpose: Purpose) -> Self {
        self.child(u64::MAX - purpose as u64)
    }

    /// 31 bits of it, which every language's generator takes.
    pub fn for_programs(self) -> u32 {
        (self.0 >> 33) as u32
    }

    pub fn stream(self, purpose: Purpose) -> Stream {
        Stream::seed_from_u64(self.branch(purpose).0)
    }
}

fn mix(z: u64) -> u64 {
    let z = z.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
