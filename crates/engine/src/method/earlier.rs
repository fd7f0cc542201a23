//! The parameter values that replay old recordings and journals of surrogate.
//!
//! Files that were written before surrogate had its survey phase do not mention the parameters that
//! came with the survey. They are opened with the values here, which turn the newer behaviour off.

use super::assignment::Assignment;
use super::name::Method;
use super::param::Param;
use super::value::Value;

/// Turns off one of surrogate's switches.
const fn off(param: Param) -> Assignment {
    Assignment::new(Method::Surrogate, param, Value::Word("off"))
}

/// Surrogate's default μ₀ when the old files were written. The files state this value, but the
/// command line that resumes a journal does not.
const FIRST_RADIUS: Assignment = Assignment::of(Method::Surrogate, Param::Smoothing, 0.1);

/// The parameters that old files do not mention, each with the value that gives the old behaviour.
pub const UNNAMED: [Assignment; 4] = [
    Assignment::of(Method::Surrogate, Param::Survey, 0.0),
    Assignment::of(Method::Surrogate, Param::FaultShare, 1.0),
    off(Param::Steady),
    off(Param::Settle),
];

/// Returns whether a stored run of surrogate is an old one. `stored` lists the run's parameters,
/// and an old run has none of the parameters in [`UNNAMED`].
pub fn is_earlier(stored: &[Assignment]) -> bool {
    stored.iter().all(|set| UNNAMED.iter().all(|unnamed| unnamed.param != set.param))
}

/// Inserts the values that replay an older run of surrogate at the front of `set`, so that the
/// assignments already in `set` override them.
pub fn underlay(set: &mut Vec<Assignment>) {
    set.splice(0..0, [FIRST_RADIUS].into_iter().chain(UNNAMED));
}
