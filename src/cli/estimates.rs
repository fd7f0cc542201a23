//! What a printed race has in place of the exact F, where that is not known.

use serde_json::{Value, json};

use super::table::{Field, Rounding};
use crate::experiment::{Experiment, Outcome};
use crate::library::{Estimate, Verdict};
use crate::method::Param;
use crate::problems::CallStatus;
use crate::text::{counted, cut};

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Better => "better",
        Verdict::Unclear => "unclear",
        Verdict::Worse => "worse",
    }
}

pub fn fields(outcome: &Outcome) -> Vec<Field> {
    let (fresh, two) = (outcome.validation.as_deref(), Rounding::Digits(2));
    vec![
        Field::number("obj", "obj", outcome.gross_objective(), Rounding::Digits(5)),
        Field::number("obj_se", "se", outcome.standard_error, two),
        Field::number("gain", "gain", fresh.map(|fresh| fresh.gain.mean), Rounding::Digits(4)),
        Field::number("gain_se", "se", fresh.map(|fresh| fresh.gain.standard_error), two),
        Field::text("verdict", "verdict", fresh.map_or("-", |fresh| word(fresh.verdict))),
    ]
}

/// obj at the start, with any fixed cost.
fn start(outcomes: &[Outcome]) -> Option<Estimate> {
    outcomes.iter().find_map(|outcome| {
        let start = outcome.validation.as_ref()?.start;
        Some(Estimate { mean: start.mean + outcome.fixed_cost, ..start })
    })
}

pub fn notes(experiment: &Experiment, outcomes: &[Outcome]) -> Vec<String> {
    let better = experiment.problem.better();
    let mut notes = match start(outcomes) {
        Some(start) if start.samples == 0 => {
            vec![format!("obj is an estimate, and {better} is better. Every sample at the start failed, so no gain is known.")]
        }
        Some(start) => vec![
            format!("obj is an estimate from fresh samples, and {better} is better. At the start it is {start}."),
            "gain: over the start. The verdict is unclear unless the gain is more than noise. se: standard error.".to_owned(),
        ],
        None => vec![format!("obj is an estimate from the losses seen, and {better} is better.")],
    };
    let steps = experiment.calibrated_steps();
    notes.extend(steps.map(|steps| format!("beta was calibrated {steps}.")));
    notes
}

pub fn remarks(calls: CallStatus) -> Vec<String> {
    let restarts = (calls.restarts > 0).then(|| {
        let times = counted(calls.restarts as usize, "time");
        format!("the simulator crashed or hung, and was restarted, {times}")
    });
    let failure =
        calls.last_failure.map(|error| format!("the last failure was: {}", cut(&error, 600)));
    restarts.into_iter().chain(failure).collect()
}

/// Fills in the JSON of a race.
pub fn complete(all: &mut Value, experiment: &Experiment, outcomes: &[Outcome]) {
    let start = start(outcomes);
    all["metric"] = json!("estimated");
    all["start"]["obj"] = json!(start.map(|start| start.mean));
    all["start"]["obj_se"] = json!(start.map(|start| start.standard_error));
    all["maximise"] = json!(experiment.problem.sign() < 0.0);
    all["calibration_samples"] =
        json!(experiment.problem.calibration().map_or(0, |found| found.samples));
    for (index, (outcome, lane)) in outcomes.iter().zip(&experiment.settings.lanes).enumerate() {
        let (entry, fresh) = (&mut all["methods"][index], outcome.validation.as_deref());
        entry["obj_se"] = json!(outcome.standard_error);
        entry["gain"] = json!(fresh.map(|fresh| fresh.gain.mean));
        entry["gain_se"] = json!(fresh.map(|fresh| fresh.gain.standard_error));
        entry["verdict"] = json!(fresh.map(|fresh| word(fresh.verdict)));
        entry["beta"] = json!(lane.params.number(Param::StepSize));
    }
}
