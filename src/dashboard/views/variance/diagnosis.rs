//! Puts a measurement into words and colours: its parts, its bias, and the cure that it calls for.

use zoview_base::limits::NO_BASELINE_LOOK;
use zoview_charts::Ink;
use zoview_charts::table::Segment;
use zoview_lab::study::variance::tally::{Part, Parts, Scatter};
use zoview_text::{factor, significant};

use super::keys::APPLY_CURE;
use super::requests;
use crate::dashboard::keys::Action;
use crate::dashboard::scene::Scene;

/// Returns the colour of a part. None of them is the colour of one of the paper's methods, and the
/// level has that of the lane without a baseline.
pub fn ink(part: Part) -> Ink {
    Ink::Lane(match part {
        Part::Level => NO_BASELINE_LOOK,
        Part::Curvature => 4,
        Part::Direction => 3,
        Part::Noise => 11,
    })
}

/// Returns the segments of the bar that shows each part's share of the variance.
pub fn bar(parts: Option<Parts>) -> Vec<Segment> {
    let Some(parts) = parts else { return Vec::new() };
    let segment =
        |&part: &Part| Segment { share: parts.share(part), name: part.name(), ink: ink(part) };
    Part::ALL.iter().map(segment).collect()
}

/// Returns the bias, as in `bias 4.2`. If chance could explain it, gives a bound instead.
pub fn bias(scatter: &Scatter) -> String {
    match scatter.clear_bias() {
        Some(bias) => format!("bias {}", significant(bias, 2)),
        None => format!("bias < {}", significant(scatter.bias + 2.0 * scatter.bias_error, 1)),
    }
}

/// Returns the line that names the chosen lane's largest part and its cure, in several lengths.
/// The list is empty until the lane has been measured.
pub fn advice(scene: &Scene) -> Vec<String> {
    let (chosen, jobs) = (scene.chosen(), &scene.analysis.variance);
    let Some(found) = jobs.of_lane(chosen.index) else { return Vec::new() };
    let parts = match found.measured {
        Ok(Scatter { parts: Some(parts), .. }) => parts,
        Ok(_) => {
            let why = "has no parts, since its estimate is not linear in the losses";
            return vec![format!("{} {why}.", chosen.lane.label())];
        }
        Err(why) => {
            let names = chosen.lane.names.iter().map(String::as_str).chain(["It"]);
            return names.map(|name| format!("{name} cannot be measured: {why}.")).collect();
        }
    };
    let (largest, key) = (parts.largest(), scene.keys.spoken(Action::OfView(APPLY_CURE)));
    let cure = match jobs.cure_for(scene) {
        Some(Some(cure)) => format!("Press {key} to {}: {}× less.", cure.name, factor(cure.gain)),
        Some(None) if chosen.lane.method().built_in().is_some() => {
            format!("No switch cures it here; {} would.", largest.last_resort())
        }
        _ if requests::manual_baseline(scene, chosen).is_some() => {
            format!("{} lets go of your c.", scene.keys.spoken(Action::Back))
        }
        None if chosen.lane.method().built_in().is_some() => String::new(),
        _ => format!("The cure is {}.", largest.cures()[0]),
    };
    let [name, short, _] = &chosen.lane.names;
    vec![
        format!("The largest part for {name} is {largest}: {}. {cure}", largest.cause()),
        format!("The largest part for {name} is {largest}. {cure}"),
        format!("Largest part for {name}: {largest}. {cure}"),
        format!("Largest for {short}: {largest}. {cure}"),
        format!("Largest part: {largest}. {cure}"),
        cure,
    ]
}
