//! The marks on the Race view's charts that show where the user made a tweak, and what it was.

use zoview_engine::method::{Kind, Value};
use zoview_lab::experiment::{Change, Experiment, Settings, Tweak};
use zoview_lab::problems::Constant;
use zoview_text::significant;

use crate::dashboard::knob::{Knob, show};

/// One tweak, or several tweaks of the same knob in quick succession, to be marked on a chart.
pub struct TweakMark {
    /// The sample count at which the first of the tweaks was made.
    pub at: u64,
    /// The index of the first lane that the tweak changed. `from` and `to` are this lane's values.
    lane: usize,
    knob: Knob,
    from: Value,
    to: Value,
}

impl TweakMark {
    /// Returns the mark's label: a factor such as `β×2` for a positive quantity, and otherwise the
    /// new value, such as `s_max=20`.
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

    /// Returns the mark for `tweak`, given the settings `before` it. Returns None for a change of
    /// week, and for a tweak that changes no lane.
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

/// Returns the marks for the tweaks made up to the sample count `clock`. A tweak joins the mark
/// before it if that mark is for the same knob and at most `near` samples earlier.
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
