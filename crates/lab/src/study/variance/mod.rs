//! Measures how much gradient estimates scatter at one point, at an equal cost in samples.
//!
//! A lane is measured by running its own code with x held still. `held` makes those runs, `feed`
//! answers their requests for samples, `tally` adds up their estimates, and `gauge` directs the
//! three. `cure` finds the switch that removes a lane's largest part. `ladder` adds the switches
//! one on top of another, and `steps` finds the step size that suits each of its rungs.
//!
//! `plain` is about the baseline alone. It keeps the draws of the paper's estimators, with one
//! direction and no other switch, so that their variance is known for every constant c at once.

mod axes;
pub mod cure;
mod feed;
pub mod gauge;
mod held;
pub mod ladder;
pub mod plain;
pub mod plain_draws;
pub mod steps;
pub mod tally;

/// The usual number of samples for one estimate, which is the size of the paper's first batch. A
/// mirrored estimate spends half of them on each side.
pub const SAMPLES: u64 = 30;
