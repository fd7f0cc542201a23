//! Tweaks as the charts label them.

use super::knobs::{Knob, show};
use crate::experiment::Experiment;
use crate::method::{Kind, Method, Param, Value};
use crate::text::significant;

/// One key press, or several of the same key close together.
pub struct Mark {
    pub at: u64,
    method: Method,
    param: Param,
    from: Value,
    to: Value,
}

impl Mark {
    /// `β×2`, `s_max=20`.
    pub fn label(&self) -> String {
        let symbol = Knob::Param(self.param).about().0;
        match (self.param.kind(), self.from, self.to) {
            (Kind::Positive, Value::Number(from), Value::Number(to)) => {
                let (sign, factor) = if to >= from { ('×', to / from) } else { ('÷', from / to) };
                format!("{}{sign}{}", symbol.trim_end_matches('₀'), significant(factor, 3))
            }
            _ => format!("{symbol}={}", show(self.to)),
        }
    }
}

/// The tweaks up to `clock`. Those of one parameter less than `near` apart share a mark.
pub fn marks(experiment: &Experiment, clock: u64, near: u64) -> Vec<Mark> {
    let mut settings = experiment.settings.clone();
    let mut marks: Vec<Mark> = Vec::new();
    for tweak in experiment.tweaks.iter().take_while(|tweak| tweak.at <= clock) {
        let set = tweak.set;
        let Some(&method) = settings.methods.iter().find(|&&method| set.reaches(method)) else {
            continue;
        };
        let from = settings.params(method).get(set.param);
        if settings.assign(&set).is_err() {
            continue;
        }
        match marks.last_mut().filter(|last| last.param == set.param && tweak.at - last.at <= near)
        {
            Some(last) if last.method == method => last.to = set.value,
            Some(_) => {}
            None => {
                marks.push(Mark { at: tweak.at, method, param: set.param, from, to: set.value })
            }
        }
    }
    marks
}
