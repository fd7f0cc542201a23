//! The parameter values that replay old recordings, journals and homework.
//!
//! A file does not mention the parameters that surrogate gained after the file was written. It is
//! opened with the values here, which turn the newer behaviour off.

use super::assignment::Assignment;
use super::choices::Batch;
use super::list::Params;
use super::name::Method;
use super::param::Param;
use super::value::Value;

const fn number(param: Param, value: f64) -> Assignment {
    Assignment::of(Method::Surrogate, param, value)
}

const fn off(param: Param) -> Assignment {
    Assignment::new(Method::Surrogate, param, Value::Word("off"))
}

/// The defaults that differed before surrogate had revisions.
pub const BEFORE_REVISIONS: [Assignment; 2] =
    [number(Param::Survey, 500.0), number(Param::Revision, 1.0)];

/// The defaults that differed before surrogate had its survey.
const BEFORE_SURVEY: [Assignment; 6] = [
    number(Param::Smoothing, 0.1),
    number(Param::Survey, 0.0),
    number(Param::FaultShare, 1.0),
    off(Param::Steady),
    off(Param::Settle),
    number(Param::Revision, 1.0),
];

/// Returns the defaults that surrogate had when a run of it was stored, as far as they differ from
/// today's. `stored` lists the run's parameters.
///
/// The files state some of these values, but the command line that resumes a journal does not.
pub fn defaults_of(stored: &[Assignment]) -> &'static [Assignment] {
    let names = |param: Param| stored.iter().any(|set| set.param == param);
    if names(Param::Revision) {
        &[]
    } else if [Param::Survey, Param::FaultShare, Param::Steady, Param::Settle]
        .into_iter()
        .any(names)
    {
        &BEFORE_REVISIONS
    } else {
        &BEFORE_SURVEY
    }
}

/// Returns whether `set` describes a run that was stored before its method had that parameter. The
/// estimator's switches are off by default. Common seeds change nothing with the single probe that
/// one-point and conventional had then.
pub fn is_switched_off(set: &Assignment) -> bool {
    match set.method {
        None | Some(Method::Surrogate) => false,
        Some(method) => {
            set.param == Param::CommonSeeds
                || Params::new(method, Batch::Growing).has(set.param, set.value)
        }
    }
}

/// Inserts earlier `defaults` at the front of `set`, so that the assignments already in `set`
/// override them.
pub fn underlay(set: &mut Vec<Assignment>, defaults: &[Assignment]) {
    set.splice(0..0, defaults.iter().copied());
}
