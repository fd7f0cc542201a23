//! Finds the switch that removes the largest part of a lane's variance.
//!
//! A switch that usually helps can do harm at one place, as the window baseline does while the
//! probes are wide, or can buy less variance with much bias. So each candidate is measured
//! before it is offered.

use zoview_engine::method::{Baseline, Batch, Directions, Param, Params, Value};
use zoview_engine::vector::norm;
use zoview_work::cancel::Cancel;

use super::gauge::{Gauge, Precision, Subject};
use super::ladder::PROBES;
use super::tally::{Part, Scatter};
use crate::experiment::LaneParams;

/// A cure is offered only if it divides the variance by at least this.
const LEAST_GAIN: f64 = 1.25;
/// A cure must not multiply the bias by more than this, unless the bias stays harmless.
const MORE_BIAS: f64 = 1.5;
/// A bias is harmless up to this share of the length of the gradient.
const HARMLESS_BIAS: f64 = 0.1;

/// A change to a lane's switches that has been measured to lower its variance.
#[derive(Clone, Debug, PartialEq)]
pub struct Cure {
    /// The cure as an instruction, such as `add a baseline`.
    pub name: &'static str,
    /// The changes, in an order in which each leaves the parameters valid.
    pub changes: Vec<(Param, Value)>,
    /// The lane's variance divided by its variance with the cure.
    pub gain: f64,
}

impl Part {
    /// Returns what causes this part, in a few words.
    pub fn cause(self) -> &'static str {
        match self {
            Self::Level => "c misses the probes' mean loss",
            Self::Curvature => "F bends between x and the probe",
            Self::Direction => "u does not point along the gradient",
            Self::Noise => "a batch's mean loss misses F",
        }
    }

    /// Returns what lowers this part when no switch does.
    pub fn last_resort(self) -> &'static str {
        match self {
            Self::Level | Self::Noise => "a wider μ",
            Self::Curvature => "a narrower μ",
            Self::Direction => "more samples",
        }
    }

    /// Returns the techniques that cure this part, in a long and a short wording.
    pub fn cures(self) -> [&'static str; 2] {
        match self {
            Self::Level => ["a baseline, or mirrored probes", "a baseline"],
            Self::Curvature => ["mirrored probes", "mirroring"],
            Self::Direction => ["more probes, at right angles", "more probes"],
            Self::Noise => ["common seeds, or a wider μ", "common seeds"],
        }
    }
}

/// Returns the changes that may cure `part` at `gauge`, each with its name, the most modest first.
fn candidates(
    gauge: &Gauge,
    params: &Params,
    part: Part,
) -> Vec<(&'static str, Vec<(Param, Value)>)> {
    let [window, others] =
        [Baseline::Window, Baseline::Others].map(|c| (Param::Baseline, c.into()));
    let common_seeds = (Param::CommonSeeds, true.into());
    let orthogonal = (Param::Directions, Directions::Orthogonal.into());
    let probes = |count: u64| (Param::Probes, count.max(params.probes()).into());
    // Mirroring cancels the baseline, which therefore goes back to the method's usual one.
    let usual = Params::new(params.method(), Batch::Growing).get(Param::Baseline);
    let mut mirror: Vec<_> = usual.map(|usual| (Param::Baseline, usual)).into_iter().collect();
    mirror.push((Param::Mirror, true.into()));

    let mut all = Vec::new();
    if params.has(Param::Baseline, Baseline::Previous) {
        // This baseline brings all of the last probe's variance with it, whatever the part.
        all.push(("use the window baseline", vec![window]));
    }
    match part {
        Part::Level => {
            if params.probes() > 1 {
                all.push(("use the other probes as c", vec![others]));
            }
            all.push(("add a baseline", vec![window]));
            all.push(("mirror the probes", mirror));
        }
        Part::Curvature => all.push(("mirror the probes", mirror)),
        Part::Direction => {
            all.push(("stop widening u", vec![(Param::Widen, 1.into())]));
            all.push(("use more probes", vec![probes(PROBES)]));
            all.push(("put probes at right angles", vec![orthogonal]));
            let one_for_each_axis = probes(gauge.samples.min(gauge.point.len() as u64));
            all.push(("add probes at right angles", vec![one_for_each_axis, orthogonal]));
            all.push(("probe the axes", vec![(Param::Directions, Directions::Coordinates.into())]));
        }
        Part::Noise => {
            all.push(("use common seeds", vec![common_seeds]));
            mirror.push(common_seeds);
            all.push(("mirror with common seeds", mirror));
        }
    }
    all
}

/// Makes the `wanted` changes to `params`, each after any change that it needs. Returns the new
/// parameters with the changes that were really made, or None if they are invalid or idle.
fn changed(mut params: Params, wanted: &[(Param, Value)]) -> Option<(Params, Vec<(Param, Value)>)> {
    let mut made = Vec::new();
    for &(param, value) in wanted {
        if params.has(param, value) {
            continue;
        }
        for (param, value) in params.prerequisites(param, value).into_iter().chain([(param, value)])
        {
            params.set(param, value).ok()?;
            made.push((param, value));
        }
    }
    let &(last, _) = made.last()?;
    if params.check().is_err() || params.why_idle(last).is_some() {
        return None;
    }
    Some((params, made))
}

/// Returns the first cure that helps against the largest part of `scatter`, which is the result of
/// measuring `subject` with `gauge`. Returns None if no switch of the lane does.
pub async fn find(
    gauge: &Gauge<'_>,
    subject: &Subject,
    scatter: &Scatter,
    precision: Precision,
    cancel: &Cancel,
) -> Option<Cure> {
    let Subject::Lane { method, params: LaneParams::BuiltIn(params), smoothing } = subject else {
        return None;
    };
    for (name, wanted) in candidates(gauge, params, scatter.parts?.largest()) {
        let Some((params, changes)) = changed(*params, &wanted) else { continue };
        let (method, params) = (method.clone(), LaneParams::BuiltIn(params));
        let cured = Subject::Lane { method, params, smoothing: *smoothing };
        let Ok(after) = gauge.measure(&[cured], precision, cancel, |_| ()).await.pop()? else {
            continue;
        };
        let gain = scatter.variance / after.variance;
        let doubt = 2.0 * libm::hypot(scatter.relative_error(), after.relative_error());
        let allowed_bias = (MORE_BIAS * scatter.bias).max(HARMLESS_BIAS * norm(&gauge.gradient));
        let keeps_mean = after.clear_bias().is_none_or(|bias| bias <= allowed_bias);
        if gain >= LEAST_GAIN.max(1.0 + doubt) && keeps_mean {
            return Some(Cure { name, changes, gain });
        }
    }
    None
}
