//! The verdict on a lane's answer, for a problem whose F is not known.
//!
//! A lane first judges its answer by its own losses. [`pool_losses`] then judges every answer again
//! by the losses of the whole race, since one that struck a lane by chance could strike any other.

use zoview_base::number::significant;
use zoview_engine::library::{Estimate, Fresh, Judgement, Ledger, Seen, Verdict, unmeasured_risk};

use super::instance::Instance;
use super::outcome::Outcome;

/// The losses that a lane has seen by the end of its run.
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    pub(super) ledger: Ledger,
    /// The fresh samples at the start and at the answer, or None if the run was stopped first.
    pub(super) fresh: Option<Fresh>,
}

/// A comparison of a lane's answer with the starting point. The objectives have the problem's own
/// sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Validation {
    /// The objective at the starting point.
    pub start: Estimate,
    /// The objective at the lane's answer.
    pub answer: Estimate,
    /// The paired difference between the two points. It is positive if the answer is better.
    pub gain: Estimate,
    /// The gain on the fresh samples alone, if counting the rare losses has changed it materially.
    pub fresh_gain: Option<f64>,
    pub verdict: Verdict,
    /// Whether the answer has beaten the start, and so may be recommended.
    pub beats_start: bool,
    /// Whether rare losses are a large part of the gain, or of the doubt about it.
    pub rare_losses_weigh: bool,
    /// Whether the method's own losses show a gain.
    pub(super) has_gained: bool,
}

impl Validation {
    /// Expresses a `judgement` in the problem's own `sign`.
    pub(super) fn new(judgement: &Judgement, sign: f64, has_gained: bool) -> Self {
        let Judgement { mut start, mut answer, gain, fresh_gain, .. } = *judgement;
        start.mean *= sign;
        answer.mean *= sign;
        let (verdict, beats_start) = (judgement.verdict(), judgement.beats_start(has_gained));
        let rare_losses_weigh = judgement.rare_losses_weigh();
        Self {
            start,
            answer,
            gain,
            fresh_gain,
            verdict,
            beats_start,
            rare_losses_weigh,
            has_gained,
        }
    }

    /// Returns the verdict in words, with what else speaks for or against the answer.
    pub fn verdict_text(&self) -> String {
        match self.verdict {
            Verdict::Unclear if self.beats_start => "likely better, but not proven".to_owned(),
            Verdict::Unclear if self.rare_losses_weigh => "rare losses leave it open".to_owned(),
            verdict => verdict.to_string(),
        }
    }

    /// Says what the answer gains or loses, as in `gains 1.23 ± 0.45`. An error of 0 would claim a
    /// certainty that no samples can give, so the text then says what was seen.
    pub fn gain_text(&self) -> String {
        let gain = gains_or_loses(self.gain.mean);
        if self.gain.standard_error == 0.0 {
            format!("{gain} in every trial")
        } else {
            format!("{gain} ± {}", significant(self.gain.standard_error, 2))
        }
    }
}

/// Says what a lane gains, as in `gains 1.23`, or for a negative `gain` what it loses.
pub fn gains_or_loses(gain: f64) -> String {
    let verb = if gain < 0.0 { "loses" } else { "gains" };
    format!("{verb} {}", significant(gain.abs(), 3))
}

/// Judges the answers of a race's lanes again, each by the rare losses that all of them have seen.
/// It may be called again whenever another lane has ended.
pub fn pool_losses<'a>(instance: &Instance, outcomes: impl IntoIterator<Item = &'a mut Outcome>) {
    let with_evidence = |outcome: &'a mut Outcome| Some((outcome.evidence.clone()?, outcome));
    let (all, outcomes): (Vec<_>, Vec<_>) = outcomes.into_iter().filter_map(with_evidence).unzip();
    for (lane, outcome) in outcomes.into_iter().enumerate() {
        let mut others: Vec<&Ledger> = all.iter().map(|evidence| &evidence.ledger).collect();
        let seen = Seen { own: others.remove(lane), others: &others };
        match all[lane].fresh.as_ref().zip(outcome.validation.as_deref()) {
            Some((fresh, &Validation { has_gained, .. })) => {
                let judgement = Judgement::of(&instance.space, &outcome.x, fresh, seen);
                let sign = instance.problem.sign();
                outcome.revalidate(Validation::new(&judgement, sign, has_gained));
            }
            None => outcome.unmeasured_risk = unmeasured_risk(&instance.space, &outcome.x, seen),
        }
    }
}
