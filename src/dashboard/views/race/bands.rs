//! Which bands the Race view shows, and the numbers that label them. A lane's band is the range of
//! its runs over many seeds.

use zoview_base::quantiles;
use zoview_lab::study::bands::Band;
use zoview_text::score;

use crate::dashboard::lesson::quoted::Quoted;
use crate::dashboard::state::{PreviousRun, Stage, ViewState};
use crate::race::{Signal, Track};
use crate::view_names::{Pane, View};

/// Whether anything on the screen needs the bands to be computed.
pub fn are_wanted(view: &ViewState) -> bool {
    view.current == View::Race && (view.race.bands || view.enlarged_panes().contains(&Pane::Spread))
}

/// Whether the live run is drawn on top of the bands. It is while the user has rewound, because
/// the values at the cursor are read from the live run.
pub fn show_live_run(view: &ViewState) -> bool {
    view.race.run_among_bands || view.cursor.is_some()
}

/// Returns a lane's band, if the screen needs bands and they have been computed.
pub fn of<'s>(stage: &'s Stage, track: &Track) -> Option<&'s Band> {
    if !are_wanted(&stage.view) {
        return None;
    }
    stage.analysis.race.bands.result()?.get(track.index)
}

/// Returns the band that the chosen lane had in the previous run, if the two are being compared.
pub fn previous(stage: &Stage) -> Option<&Band> {
    if !are_wanted(&stage.view) {
        return None;
    }
    let index = compared_run(stage)?.of(stage.chosen())?.index;
    stage.analysis.race.previous_bands.result()?.get(index)
}

/// Returns the previous run if the chosen lane's band is to be compared with that run's. It is if
/// the lane's settings differed then, and the race has no sibling lane to compare with instead.
pub fn compared_run(stage: &Stage) -> Option<&PreviousRun> {
    let previous = stage.session.previous.as_ref()?;
    // On a simulator, a second set of bands would double the samples that the user has agreed to.
    if !stage.view.race.shows_previous || sibling(stage).is_some() || stage.calls().is_some() {
        return None;
    }
    let (then, now) = (&previous.experiment, stage.race().experiment());
    // Once an own method's file has been read again, its old code may no longer exist to be run.
    if then.settings.own_methods() != now.settings.own_methods() {
        return None;
    }
    let is_same = (&then.tweaks, &then.settings.model) == (&now.tweaks, &now.settings.model)
        && then.settings.lanes[previous.of(stage.chosen())?.index].params
            == now.settings.lanes[stage.chosen().index].params;
    if is_same || then.is_changing() != now.is_changing() { None } else { Some(previous) }
}

/// Returns another visible lane that runs the same method as the chosen lane.
pub fn sibling(stage: &Stage) -> Option<&Track> {
    let chosen = stage.chosen();
    let mut others = stage.shown_tracks().filter(|other| other.index != chosen.index);
    others.find(|other| other.lane.method() == chosen.lane.method())
}

/// Returns the number to show for a band's `median` of `signal`. If `as_regret` and the signal is
/// the objective, the number is the gap to the best known objective, once that is known.
pub fn median(stage: &Stage, signal: Signal, median: f64, as_regret: bool) -> Quoted {
    match (signal, stage.best_objective()) {
        (Signal::Objective, Some(best)) if as_regret => Quoted::two_digits(median - best),
        (Signal::Objective, _) => Quoted::new(median, score),
        _ => Quoted::two_digits(median),
    }
}

/// Returns the label of a band's median line, whose last value of `signal` is `value`.
pub fn median_text(stage: &Stage, signal: Signal, value: f64) -> String {
    median(stage, signal, value, stage.view.race.regret).text
}

/// Returns the median, over the seeds, of a band's final results. A result is the final objective
/// or, in a race whose week changes, the mean regret.
pub fn final_median(stage: &Stage, band: &Band) -> Quoted {
    let middle = quantiles::median(band.finals.iter().copied());
    if stage.race().experiment().is_changing() {
        Quoted::two_digits(middle)
    } else {
        median(stage, Signal::Objective, middle, stage.view.race.regret)
    }
}
