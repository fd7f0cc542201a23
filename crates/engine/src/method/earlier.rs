//! The values with which surrogate runs as it did before it had a survey. Recordings and journals
//! from then do not name the newer parameters, and are given these.

use super::{Assignment, Method, Param, Value};

const fn off(param: Param) -> Assignment {
    Assignment::new(Method::Surrogate, param, Value::Word("off"))
}

/// μ₀ was narrower then. Those files name it, but the command that resumes a journal does not.
const FIRST_RADIUS: Assignment = Assignment::of(Method::Surrogate, Param::Smoothing, 0.1);

pub const UNNAMED: [Assignment; 4] = [
    Assignment::of(Method::Surrogate, Param::Survey, 0.0),
    Assignment::of(Method::Surrogate, Param::FaultShare, 1.0),
    off(Param::Steady),
    off(Param::Settle),
];

/// Whether a run that had these values spelled out, and raced surrogate, is one of those.
pub fn is_earlier(stored: &[Assignment]) -> bool {
    stored.iter().all(|set| UNNAMED.iter().all(|unnamed| unnamed.param != set.param))
}

/// Puts the earlier values first, so that those in `set` win over them.
pub fn underlay(set: &mut Vec<Assignment>) {
    set.splice(0..0, [FIRST_RADIUS].into_iter().chain(UNNAMED));
}
