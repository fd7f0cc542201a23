//! Facts about each method that the lab, the command and the dashboard need.

use super::listing::{GradientRule, Listing, Part};
use super::name::Method;

/// How one method is presented, and the traits of it that callers must allow for.
pub struct Descriptor {
    /// An abbreviation of the method's name, for narrow columns.
    pub short_name: &'static str,
    /// What the method does, in one line for a newcomer.
    pub summary: &'static str,
    /// The index of the colour and marker for the method's first lane. A lane is one competitor in
    /// a race.
    pub look: usize,
    /// Whether `--batch` sets the method's batch sizes.
    pub follows_batch: bool,
    /// Whether the method draws mirrored pairs of probes far from its iterate. The mean loss at
    /// such probes says little about F at the iterate, but the pairs show which variables matter.
    pub probes_far: bool,
    /// Roughly how much processor time the method spends on each sample, where the paper's methods
    /// spend 1. A caller that works in slices of time draws this many times fewer samples in each.
    pub work_per_sample: u64,
    /// The method's pseudocode.
    pub listing: Listing,
}

impl Descriptor {
    /// The descriptor of a user's own method. Such a method is an external program, so it has no
    /// pseudocode to show.
    pub const OWN: &Self = &Self {
        short_name: "",
        summary: "a program of your own",
        look: 7,
        follows_batch: false,
        probes_far: false,
        work_per_sample: 1,
        listing: Listing {
            title: "A program of your own",
            lines: &[],
            estimator: GradientRule::Other(""),
        },
    };
}

impl Method {
    /// The paper's three methods, which race by default.
    #[doc(hidden)]
    pub const PAPER: [Self; 3] = [Self::OnePoint, Self::TwoPoint, Self::Conventional];

    /// Returns the facts about this method that callers need.
    #[doc(hidden)]
    pub fn descriptor(self) -> &'static Descriptor {
        match self {
            Self::OnePoint => &Descriptor {
                short_name: "1-point",
                summary: "one probe, compared with a baseline",
                look: 0,
                follows_batch: true,
                probes_far: false,
                work_per_sample: 1,
                listing: Listing {
                    title: "Algorithm 1",
                    lines: &[
                        ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
                        ("2   draw u; sample at x + μu", &[Part::Probe, Part::Samples]),
                        ("3   g ← (f̄(x + μu) − c) u / μ", &[Part::Mean, Part::Gradient]),
                        ("4   x ← x − βg", &[Part::Step]),
                        ("5   μ ← max(γμ, μ_min)", &[]),
                        ("6   keep the last s_max batches", &[Part::Baseline]),
                        ("7   weigh each by size, distance", &[Part::Baseline]),
                        ("8   c ← Σ aᵢ f̄ᵢ(x), for line 3", &[Part::Baseline]),
                    ],
                    estimator: GradientRule::OnePoint,
                },
            },
            Self::TwoPoint => &Descriptor {
                short_name: "2-point",
                summary: "two probes, compared with each other",
                look: 1,
                follows_batch: true,
                probes_far: false,
                work_per_sample: 1,
                listing: Listing {
                    title: "Algorithm 2",
                    lines: &[
                        ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
                        ("2   draw u; sample at x ± μu", &[Part::Probe, Part::Samples]),
                        ("3   g ← (f̄₊ − f̄₋) u / 2μ", &[Part::Mean, Part::Gradient]),
                        ("4   x ← x − βg", &[Part::Step]),
                        ("5   μ ← max(γμ, μ_min)", &[]),
                    ],
                    estimator: GradientRule::TwoPoint,
                },
            },
            Self::Conventional => &Descriptor {
                short_name: "conv.",
                summary: "one probe, very close, no baseline",
                look: 2,
                follows_batch: true,
                probes_far: false,
                work_per_sample: 1,
                listing: Listing {
                    title: "The conventional method",
                    lines: &[
                        ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
                        ("2   draw u; sample at x + μu", &[Part::Probe, Part::Samples]),
                        ("3   g ← f̄(x + μu) u / μ", &[Part::Mean, Part::Gradient]),
                        ("4   x ← x − βg", &[Part::Step]),
                    ],
                    estimator: GradientRule::OnePoint,
                },
            },
            Self::Adaptive => &Descriptor {
                short_name: "adapt.",
                summary: "many small steps, which it scales itself",
                look: 3,
                follows_batch: false,
                probes_far: false,
                work_per_sample: 1,
                listing: Listing {
                    title: "Adaptive, not from the paper",
                    lines: &[
                        ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
                        ("2   draw u; sample at x ± μu", &[Part::Probe, Part::Samples]),
                        ("3   d ← (f̄₊ − f̄₋) u / 2μ", &[Part::Mean]),
                        ("4   g ← d, blended with slopes", &[Part::Gradient]),
                        ("5   x ← x − β g / RMS(g)", &[Part::Step]),
                    ],
                    estimator: GradientRule::Other(
                        "the two-point estimate, blended with one from the slopes of f",
                    ),
                },
            },
            Self::Retrain => &Descriptor {
                short_name: "retrain",
                summary: "takes the last data to be fixed",
                look: 4,
                follows_batch: false,
                probes_far: false,
                work_per_sample: 1,
                listing: Listing {
                    title: "Repeated gradient descent",
                    lines: &[
                        ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
                        ("2   sample at x itself", &[Part::Samples]),
                        ("3   g ← ∂f̄/∂x on that batch", &[Part::Mean, Part::Gradient]),
                        ("4   x ← x − βg", &[Part::Step]),
                    ],
                    estimator: GradientRule::Other(
                        "∂f̄/∂x on this batch, as if the data stayed put",
                    ),
                },
            },
            Self::Surrogate => &Descriptor {
                short_name: "surrog.",
                summary: "fits a quadratic to its probes",
                look: 5,
                follows_batch: false,
                probes_far: true,
                work_per_sample: 20,
                listing: Listing {
                    title: "Surrogate, not from the paper",
                    lines: &[
                        ("1 for k = 0, 1, 2, ...", &[Part::Iterate]),
                        ("2   sample pairs x ± Au, and x", &[Part::Samples]),
                        ("3   fit a quadratic: c, g and H", &[Part::Gradient]),
                        ("4   x ← x − H⁻¹g, within reach", &[Part::Step]),
                        ("5   turn and resize A", &[]),
                    ],
                    estimator: GradientRule::Other(
                        "the slope at x of a quadratic that is fitted to the pairs",
                    ),
                },
            },
        }
    }
}
