//! What a printed race has in place of the exact F, when its problem is a simulator.

use serde_json::{Value, json};

use super::table::{Field, Rounding};
use crate::experiment::{Experiment, Outcome};
use crate::library::{Estimate, Verdict};
use crate::method::Param;
use crate::problems::simulator::Link;
use crate::text::{counted, cut};

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Better => "better",
        Verdict::Unclear => "unclear",
        Verdict::Worse => "worse",
    }
}

pub fn fields(outcome: &Outcome) -> Vec<Field> {
    let (check, two) = (outcome.check.as_deref(), Rounding::Digits(2));
    vec![
        Field::number("obj", "obj", outcome.objective + outcome.fixed_cost, Rounding::Digits(5)),
        Field::number(
            "obj_se",
            "se",
            outcome.uncertainty.map(|uncertainty| uncertainty.error),
            two,
        ),
        Field::number("gain", "gain", check.map(|check| check.gain.mean), Rounding::Digits(4)),
        Field::number("gain_se", "se", check.map(|check| check.gain.standard_error), two),
        Field::text("verdict", "verdict", check.map_or("-", |check| word(check.verdict))),
    ]
}

/// obj at the start, with any fixed cost.
fn start(outcomes: &[Outcome]) -> Option<Estimate> {
    outcomes.iter().find_map(|outcome| {
        let start = outcome.check.as_ref()?.start;
        Some(Estimate { mean: start.mean + outcome.fixed_cost, ..start })
    })
}

pub fn notes(experiment: &Experiment, outcomes: &[Outcome]) -> Vec<String> {
    let better = experiment.problem.better();
    let mut notes = match start(outcomes) {
        Some(start) => vec![
            format!("obj is an estimate from fresh samples, and {better} is better. At the start it is {start}."),
            "gain: over the start. The verdict is unclear unless the gain is more than noise. se: standard error.".to_owned(),
        ],
        None => vec![format!("obj is an estimate from the losses seen, and {better} is better.")],
    };
    notes
        .extend(experiment.calibrated_steps().map(|steps| format!("beta was calibrated {steps}.")));
    notes
}

pub fn remarks(link: &Link) -> Vec<String> {
    let restarts =
        link.pool.as_ref().map(|pool| pool.restarts() as usize).filter(|&count| count > 0);
    let restarts = restarts.map(|count| {
        format!("the simulator crashed or hung, and was restarted, {}", counted(count, "time"))
    });
    restarts
        .into_iter()
        .chain(
            link.last_failure().map(|error| format!("the last failure was: {}", cut(&error, 600))),
        )
        .collect()
}

/// Fills in the JSON of a race, if it is a simulator's.
pub fn complete(all: &mut Value, experiment: &Experiment, outcomes: &[Outcome]) {
    let Some(simulator) = experiment.problem.simulator() else { return };
    let start = start(outcomes);
    (all["best"], all["metric"]) = (Value::Null, json!("estimated"));
    all["start"]["obj"] = json!(start.map(|start| start.mean));
    all["start"]["obj_se"] = json!(start.map(|start| start.standard_error));
    all["maximise"] = json!(simulator.definition.maximise);
    all["calibration_samples"] = json!(simulator.calibration.map_or(0, |found| found.samples));
    for (index, (outcome, lane)) in outcomes.iter().zip(&experiment.settings.lanes).enumerate() {
        let (entry, check) = (&mut all["methods"][index], outcome.check.as_deref());
        entry["obj_se"] = json!(outcome.uncertainty.map(|uncertainty| uncertainty.error));
        entry["gain"] = json!(check.map(|check| check.gain.mean));
        entry["gain_se"] = json!(check.map(|check| check.gain.standard_error));
        entry["verdict"] = json!(check.map(|check| word(check.verdict)));
        entry["beta"] = json!(lane.params.number(Param::StepSize));
    }
}
