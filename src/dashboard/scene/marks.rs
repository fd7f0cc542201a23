//! Tweaks as the charts label them.

use crate::dashboard::knob::{Knob, show};
use crate::experiment::{Change, Experiment, Settings, Tweak};
use crate::method::{Kind, Value};
use crate::problems::Constant;
use crate::text::significant;

/// One key press, or several of the same key close together.
pub struct TweakMark {
    pub at: u64,
    /// The first lane that it changed.
    lane: usize,
    knob: Knob,
    from: Value,
    to: Value,
}

impl TweakMark {
    /// `β×2`, `s_max=20`.
    pub fn label(&self) -> String {
        let symbol = self.knob.about().0;
        match (self.knob, self.from, self.to) {
            (Knob::Param(param), Value::Number(from), Value::Number(to))
                if param.kind() == Kind::Positive =>
            {
                let (sign, factor) = if to >= from { ('×', to / from) } else { ('÷', from / to) };
                format!("{}{sign}{}", symbol.trim_end_matches('₀'), significant(factor, 3))
            }
            _ => format!("{symbol}={}", show(self.to)),
        }
    }

    /// None if the tweak changes no lane of these settings.
    fn of(tweak: &Tweak, before: &Settings) -> Option<Self> {
        let (lane, knob, from, to) = match tweak.change {
            Change::Set { lane, set } => {
                let first = || before.lanes.iter().position(|lane| lane.method().takes(&set));
                let lane = lane.or_else(first)?;
                let from = before.lanes.get(lane)?.params.get(set.param)?;
                (lane, Knob::Param(set.param), from, set.value)
            }
            Change::Own { lane, name, value } => {
                let params = &before.lanes.get(lane)?.params;
                let param = name.parse().ok().filter(|&param| params.get(param).is_some());
                let from = params.own().iter().find(|(own, _)| *own == name)?.1;
                (lane, param.map_or(Knob::Own(name), Knob::Param), from.into(), value.into())
            }
            Change::Week(_) => return None,
            Change::FixedCost(cost) => {
                (0, Knob::FixedCost, before.model[Constant::FixedCost].into(), cost.into())
            }
        };
        Some(Self { at: tweak.at, lane, knob, from, to })
    }
}

/// The tweaks up to `clock`. Those of one parameter less than `near` apart share a mark.
pub fn marks(experiment: &Experiment, clock: u64, near: u64) -> Vec<TweakMark> {
    let mut settings = experiment.settings.clone();
    let mut marks: Vec<TweakMark> = Vec::new();
    for tweak in experiment.tweaks.iter().take_while(|tweak| tweak.at <= clock) {
        let mark = TweakMark::of(tweak, &settings);
        let (Some(mark), Ok(())) = (mark, settings.apply(&[tweak.change])) else { continue };
        match marks.last_mut().filter(|last| last.knob == mark.knob && mark.at - last.at <= near) {
            Some(last) if last.lane == mark.lane => last.to = mark.to,
            Some(_) => {}
            None => marks.push(mark),
        }
    }
    marks
}
