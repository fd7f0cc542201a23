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
    /// Whether rare losses are why the verdict is unclear.
    pub is_in_doubt: bool,
    /// Whether the method's own losses show a gain.
    has_gained: bool,
    /// The number of samples in which a rare loss could have been seen: the lane's own, and the
    /// fresh samples at its answer. Samples that share a seed count as one.
    samples: u64,
}

impl Validation {
    /// Expresses a `judgement` in the problem's own `sign`.
    pub(super) fn new(judgement: &Judgement, sign: f64, has_gained: bool, samples: u64) -> Self {
        let Judgement { mut start, mut answer, gain, fresh_gain, .. } = *judgement;
        start.mean *= sign;
        answer.mean *= sign;
        let (verdict, beats_start) = (judgement.verdict(), judgement.beats_start(has_gained));
        let is_in_doubt = judgement.is_in_doubt();
        Self {
            start,
            answer,
            gain,
            fresh_gain,
            verdict,
            beats_start,
            is_in_doubt,
            has_gained,
            samples,
        }
    }

    /// Returns the n for which a loss that strikes once in n samples, or more seldom, could well
    /// have gone unseen. By the rule of three, it stays unseen in one run out of twenty.
    pub fn unseen_one_in(&self) -> u64 {
        (self.samples / 3).max(1)
    }

    /// Returns the verdict in words, with what else speaks for or against the answer.
    pub fn verdict_text(&self) -> String {
        match self.verdict {
            Verdict::Unclear if self.beats_start => "not proven, but the search agrees".to_owned(),
            Verdict::Unclear if self.is_in_doubt => "rare losses leave it open".to_owned(),
            verdict => verdict.to_string(),
        }
    }

    /// Formats the gain with its standard error, as in `1.23 ± 0.45`. An error of 0 would claim a
    /// certainty that no samples can give, so the text then says what was seen.
    pub fn gain_text(&self) -> String {
        let gain = significant(self.gain.mean, 3);
        if self.gain.standard_error == 0.0 {
            format!("{gain} in every trial")
        } else {
            format!("{gain} ± {}", significant(self.gain.standard_error, 2))
        }
    }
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
            Some((fresh, &Validation { has_gained, samples, .. })) => {
                let judgement = Judgement::of(&instance.space, &outcome.x, fresh, seen);
                let sign = instance.problem.sign();
                outcome.revalidate(Validation::new(&judgement, sign, has_gained, samples));
            }
            None => outcome.unmeasured_risk = unmeasured_risk(&instance.space, &outcome.x, seen),
        }
    }
}
