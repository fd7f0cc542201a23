//! Which values of a method's parameters go together.

use std::f64::consts::FRAC_1_SQRT_2;

use zoview_base::error::{Error, ensure};

use super::choices::{Baseline, Directions};
use super::list::Params;
use super::name::Method;
use super::param::Param;
use super::value::Value;

/// The largest `widen`. Beyond it, nearly every direction has a weight of almost zero.
pub const WIDEST: f64 = 10.0;

impl Params {
    /// Checks the rules that involve more than one parameter. The error gives the reason.
    pub fn check(&self) -> Result<(), Error> {
        let method = self.method();
        if let Some((least, first)) = self.get(Param::MinSmoothing).zip(self.get(Param::Smoothing))
        {
            let fits = least.number() <= first.number();
            ensure!(fits, "mu-min ({least}) must not exceed mu0 ({first}) for {method}");
        }
        ensure!(
            !self.has(Param::Baseline, Baseline::Others) || self.probes() > 1,
            "baseline=others compares each probe with the other probes, so it needs probes=2 or \
             more"
        );
        ensure!(
            !self.has_constant() || self.has(Param::Baseline, Baseline::Fixed),
            "c is the constant of baseline=fixed, and no other baseline uses it; add baseline=fixed"
        );
        self.check_widen()
    }

    fn check_widen(&self) -> Result<(), Error> {
        let Some(widen) = self.number(Param::Widen) else { return Ok(()) };
        let directions = self.directions();
        ensure!(
            widen == 1.0 || matches!(directions, Directions::Gaussian | Directions::Orthogonal),
            "widen weights each direction by a ratio of Gaussian densities, so it does not go with \
             directions={directions}; choose gaussian or orthogonal, or widen=1"
        );
        ensure!(
            widen > FRAC_1_SQRT_2,
            "widen must be above 0.7071, which is 1/√2, or its weights have an infinite variance"
        );
        ensure!(widen <= WIDEST, "widen must be at most {WIDEST}, or nearly all weights are 0");
        Ok(())
    }

    fn has_constant(&self) -> bool {
        self.number(Param::Constant).is_some_and(|constant| constant != 0.0)
    }

    /// Returns the changes that have to come first for `param` to take `value`. The dashboard
    /// changes one parameter at a time, and could not otherwise reach every baseline.
    pub fn prerequisites(&self, param: Param, value: Value) -> Vec<(Param, Value)> {
        let (fixed, others) = (Baseline::Fixed.into(), Baseline::Others.into());
        let mut changes = Vec::new();
        if param == Param::Constant && !self.has(Param::Baseline, fixed) {
            changes.push((Param::Baseline, fixed));
        }
        if param == Param::Baseline && value != fixed && self.has_constant() {
            changes.push((Param::Constant, 0.into()));
        }
        if param == Param::Baseline && value == others && self.probes() == 1 {
            changes.push((Param::Probes, 2.into()));
        }
        changes
    }

    /// Returns how many directions of `n` variables it takes to be worth one that is drawn without
    /// `widen`. That is the mean square of the importance weights, (s² / √(2s² − 1))ⁿ.
    pub fn weight_spread(&self, n: usize) -> f64 {
        let square = self.number(Param::Widen).unwrap_or(1.0).powi(2);
        libm::pow(square / (2.0 * square - 1.0).sqrt(), n as f64)
    }

    /// Returns the reason why the value of `param` changes nothing, if the other parameters make
    /// that so.
    pub fn why_idle(&self, param: Param) -> Option<&'static str> {
        let is_mirrored = self.acts_as() == Method::TwoPoint;
        let has_one_probe = self.has(Param::Probes, 1);
        match param {
            Param::Baseline if is_mirrored && !self.has(param, Baseline::None) => {
                Some("any baseline cancels between mirrored probes")
            }
            Param::Directions if has_one_probe && self.has(param, Directions::Orthogonal) => {
                Some("a single direction has no other to be at a right angle to; add probes=N")
            }
            Param::CommonSeeds
                if has_one_probe && self.has(Param::Mirror, false) && self.has(param, true) =>
            {
                Some("a single probe has no other to share a seed with; add probes=N or mirror=on")
            }
            _ => None,
        }
    }
}
