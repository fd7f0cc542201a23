//! The pane that shows, as one large number, how many times less variance there is than with a
//! single probe and no baseline, at the same μ.

use zoview_charts::{Body, Figure, Ink, Words};
use zoview_engine::method::{Method, Param};
use zoview_text::{factor, score};

use super::plain_estimators::{contenders, measured};
use crate::dashboard::keys::Action;
use crate::dashboard::scene::Scene;

/// Returns the gain of the chosen lane if it has more switches than a baseline, and otherwise that
/// of the baseline. A lesson always gets the baseline's, which is the number that its text quotes.
pub fn figure(scene: &Scene) -> Figure {
    let has_switches = scene.chosen().lane.params.built_in().is_some_and(|params| {
        let is_plain = params.acts_as() != Method::TwoPoint && params.probes() == 1;
        Method::PAPER.contains(&params.method()) && !(is_plain && params.has(Param::Widen, 1))
    });
    if has_switches && scene.lessons.open().is_none() {
        of_switches(scene)
    } else {
        of_baseline(scene)
    }
}

/// Returns the ratio of the variances with c = 0 and with the current baseline.
fn of_baseline(scene: &Scene) -> Figure {
    measured(scene, &["What the baseline does", "The baseline"], |probes, _| {
        let ([_, with, _], here) = (contenders(scene, probes), &probes.here);
        let gain = with.baseline.and_then(|baseline| here.gain(baseline));
        let why = if gain >= Some(1.0) {
            vec!["at the same μ, for the same mean".to_owned(), "for the same mean".to_owned()]
        } else {
            let best = score(here.parabola.best_constant);
            let long = format!("as 0 is nearer the best c, {best}");
            vec![format!("at this μ, {long}"), long, "0 is nearer best c".to_owned()]
        };
        number(scene, gain, with.ink(), why)
    })
}

/// Returns the ratio of the variance with c = 0 to that of the chosen lane.
fn of_switches(scene: &Scene) -> Figure {
    let chosen = scene.chosen();
    let titles = chosen.lane.names.each_ref().map(|name| format!("What {name} does"));
    let titles: Vec<&str> =
        titles.iter().map(String::as_str).chain(["What its switches do", "Switches"]).collect();
    measured(scene, &titles, |probes, _| {
        let variance = match scene.analysis.variance.of_lane(chosen.index).map(|lane| lane.measured)
        {
            Some(Ok(scatter)) => scatter.variance,
            Some(Err(_)) => return Body::Remark("It cannot be measured here.".to_owned()),
            None => return Body::Remark("Measuring…".to_owned()),
        };
        let gain = probes.here.variance(Some(0.0)) / variance;
        let why = vec!["and one probe, at the same μ".to_owned(), "at the same μ".to_owned()];
        let gain = if gain.is_finite() && gain > 0.0 { Some(gain) } else { None };
        number(scene, gain, Ink::Lane(chosen.lane.look), why)
    })
}

/// Returns the `gain` in large type, above the wordings of `why`. A gain below 1 is a warning.
/// After a cure, the advice to take a longer step replaces `why` until the user has followed it.
fn number(scene: &Scene, gain: Option<f64>, ink: Ink, mut why: Vec<String>) -> Body {
    let chosen = scene.chosen();
    let step = chosen.lane.params.number(Param::StepSize).map(|size| (chosen.index, size));
    if step.is_some() && step == scene.view.variance.cured && scene.view.aim.is_some() {
        let key = scene.keys.spoken(Action::Tweak(Param::StepSize, 1));
        why = vec![format!("so try a longer step: press {key}"), format!("{key}: longer step")];
    }
    let Some(gain) = gain else { return Body::Remark("No variance here.".to_owned()) };
    let (word, ink) = if gain >= 1.0 { ("less", ink) } else { ("MORE", Ink::Warning) };
    let than = [format!("{word} variance than with c = 0"), format!("{word} than with c = 0")];
    let number = Words::new([format!("{}×", factor(gain))], ink);
    Body::Number(number, vec![Words::new(than, Ink::Plain), Words::new(why, Ink::Plain)])
}
