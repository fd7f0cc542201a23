//! The parts of a race's printed report that are specific to a problem whose objective F can only
//! be estimated, such as a simulator: standard errors, gains over the start, and verdicts.

use serde_json::{Value, json};
use zoview_engine::library::{Estimate, Verdict};
use zoview_engine::method::{Method, Param};
use zoview_lab::experiment::{
    Experiment, KEEP_START, Lane, Settings, Summary, checking_samples, gains_or_loses,
    measuring_samples,
};
use zoview_lab::problems::CallStatus;
use zoview_text::{counted, cut, grouped, significant};

use super::table::{Field, Rounding};

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Better => "better",
        Verdict::Unclear => "unclear",
        Verdict::Worse => "worse",
    }
}

/// Returns the most samples that a whole race on a problem with this many `variables` draws: each
/// lane's budget, plus the samples that measure and check each lane's final point, and those that
/// measure the shared starting point.
pub fn samples_of(settings: &Settings, variables: usize) -> u64 {
    let (budget, measuring) = (settings.budget, measuring_samples(settings.budget));
    let of_lane = |lane: &Lane| {
        let with_effects = if lane.method() == Method::Surrogate { variables } else { 0 };
        budget + measuring + checking_samples(budget, with_effects)
    };
    measuring + settings.lanes.iter().map(of_lane).sum::<u64>()
}

/// Returns the notice that tells the user, before a race, that it may take this many `samples`.
pub fn cost(settings: &Settings, samples: u64) -> String {
    let (all, lanes) = (grouped(samples), counted(settings.lanes.len(), "lane"));
    let is_usual = settings.lanes.len() > 1 && settings.lane_of(Method::Surrogate).is_some();
    let fewer = if is_usual { "; --methods surrogate runs only that one" } else { "" };
    let each = grouped(settings.budget);
    format!(
        "this takes up to {all} samples: {lanes} of {each}, and the rest to measure the \
         answers{fewer}"
    )
}

/// Returns a lane's table columns: its estimated objective and gain with their standard errors, and
/// the verdict on the gain.
pub fn fields(summary: &Summary, lane: usize) -> Vec<Field> {
    let outcome = &summary.outcomes[lane];
    let (fresh, two) = (outcome.validation.as_deref(), Rounding::Digits(2));
    vec![
        Field::number("obj", "obj", outcome.gross_objective(), Rounding::Digits(5)),
        Field::number("obj_se", "se", outcome.standard_error, two),
        Field::number("gain", "gain", summary.gain(lane), Rounding::Digits(4)),
        Field::number("gain_se", "se", fresh.map(|fresh| fresh.gain.standard_error), two),
        Field::text("verdict", "verdict", fresh.map_or("-", |fresh| word(fresh.verdict))),
    ]
}

/// Returns the measured objective at the starting point, including any fixed cost, or `None` if no
/// lane has measured it.
fn start(summary: &Summary) -> Option<Estimate> {
    let outcome = summary.measured_outcome()?;
    let mut start = outcome.validation.as_ref()?.start;
    start.mean += outcome.fixed_cost;
    Some(start)
}

/// Returns the lines that conclude the report: what to use, what it gains, and what could undo
/// that. There are none if there is no result yet.
pub fn conclusion(experiment: &Experiment, summary: &Summary) -> Vec<String> {
    let mut lines = Vec::from_iter(summary.keeps_start().then(|| KEEP_START.to_owned()));
    let Some(lane) = summary.leader() else { return lines };
    let label = experiment.settings.lanes[lane].label();
    let Some(gain) = summary.gain(lane) else {
        if summary.best().is_some() && summary.outcomes[lane].validation.is_some() {
            lines.push(format!("The best lane is {label}. Its answer works, and the start fails."));
        }
        return lines;
    };
    let outcome = summary.outcomes[lane];
    if let Some(fresh_gain) = outcome.validation.as_ref().and_then(|fresh| fresh.fresh_gain) {
        lines.push(format!(
            "The figures count the rare, extreme losses that were seen. On its fresh samples \
             alone, {label} {}.",
            gains_or_loses(fresh_gain)
        ));
    } else if outcome.validation.is_some() && outcome.rare_losses_weigh() {
        lines.push(
            "The standard errors allow for the rare, extreme losses that were seen.".to_owned(),
        );
    }
    if !summary.keeps_start() {
        lines.push(format!(
            "A loss that strikes 1 sample in {}, or more rarely, could have gone unseen.",
            grouped(outcome.unseen_one_in)
        ));
    }
    lines.push(match &outcome.validation {
        Some(fresh) if fresh.beats_start => {
            format!("The best lane is {label}. It {}: {}.", fresh.gain_text(), fresh.verdict_text())
        }
        // With few samples of a discrete loss, the two points often tie exactly.
        Some(_) if gain == 0.0 => {
            format!("The fresh samples did not tell {label}'s answer from the start.")
        }
        Some(fresh) => format!("{label} {}: {}.", fresh.gain_text(), fresh.verdict_text()),
        None if outcome.rare_losses_weigh() => format!(
            "The best lane so far is {label}, but the run saw extreme losses that could undo its \
             gain. Only a run that ends can tell whether they are just penalties."
        ),
        None if summary.keeps_start() => {
            format!("The best lane so far is {label}, but its losses show no gain beyond noise.")
        }
        None => format!(
            "The best lane so far is {label}. It gains roughly {}, which has not been measured.",
            significant(gain, 3)
        ),
    });
    lines
}

/// Returns the notes below the table of lanes, which explain how the figures were estimated.
pub fn notes(experiment: &Experiment, summary: &Summary) -> Vec<String> {
    let better = experiment.problem.better();
    let mut notes = match start(summary) {
        Some(start) if start.samples == 0 => {
            vec![format!(
                "obj is an estimate, and {better} is better. Every sample at the start \
                 failed, so no gain is known."
            )]
        }
        Some(start) => {
            vec![
            format!("obj is an estimate from fresh samples, and {better} is better. At the start \
                 it is {start}."),
            "gain: over the start. The verdict is unclear unless the gain is more than noise. se: \
             standard error.".to_owned(),
        ]
        }
        None => vec![format!("obj is an estimate from the losses seen, and {better} is better.")],
    };
    let steps = experiment.calibrated_steps();
    notes.extend(steps.map(|steps| format!("beta was calibrated {steps}.")));
    notes
}

/// Returns notices about how the simulator behaved: its restarts, its last failure, any advice, and
/// how busy the parallel jobs were.
pub fn remarks(calls: CallStatus) -> Vec<String> {
    let mut remarks = Vec::new();
    if calls.restarts > 0 {
        let times = counted(calls.restarts as usize, "time");
        remarks.push(format!(
            "the simulator crashed, hung or was cancelled, and was restarted, {times}"
        ));
    }
    if let Some(error) = calls.last_failure {
        remarks.push(format!("the last failure was: {}", cut(&error, 600)));
    }
    remarks.extend(calls.advice);
    if calls.jobs > 1 && calls.elapsed.as_secs() > 0 {
        let share = calls.time.as_secs_f64() / calls.elapsed.as_secs_f64() / calls.jobs as f64;
        let percent = 100.0 * share.min(1.0);
        remarks.push(format!("the {} jobs were busy {percent:.0}% of the time", calls.jobs));
    }
    remarks
}

/// Adds the estimates, their standard errors and the verdicts to `all`, the JSON report of a race.
pub fn complete(all: &mut Value, experiment: &Experiment, summary: &Summary) {
    let start = start(summary);
    all["best_lane"] = json!(summary.best().map(|lane| experiment.settings.lanes[lane].label()));
    all["answer"] = match summary.best() {
        Some(lane) => all["methods"][lane]["x"].clone(),
        None => all["start"]["x"].clone(),
    };
    all["matters"] = json!(summary.importances);
    all["metric"] = json!("estimated");
    all["start"]["obj"] = json!(start.map(|start| start.mean));
    all["start"]["obj_se"] = json!(start.map(|start| start.standard_error));
    all["maximise"] = json!(experiment.problem.sign() < 0.0);
    all["calibration_samples"] =
        json!(experiment.problem.calibration().map_or(0, |found| found.samples));
    let lanes = summary.outcomes.iter().zip(&experiment.settings.lanes);
    for (index, (outcome, lane)) in lanes.enumerate() {
        let (entry, fresh) = (&mut all["methods"][index], outcome.validation.as_deref());
        entry["obj_se"] = json!(outcome.standard_error);
        entry["gain"] = json!(summary.gain(index));
        entry["gain_se"] = json!(fresh.map(|fresh| fresh.gain.standard_error));
        entry["verdict"] = json!(fresh.map(|fresh| word(fresh.verdict)));
        entry["fresh_gain"] = json!(fresh.and_then(|fresh| fresh.fresh_gain));
        entry["unseen_one_in"] = json!(outcome.unseen_one_in);
        entry["beta"] = json!(lane.params.number(Param::StepSize));
    }
}
