//! What the panes about the baseline share: the three plain estimators that they compare, and the
//! message that they show until the measurements are ready.

use zoview_base::limits::NO_BASELINE_LOOK;
use zoview_charts::palette::LOOKS;
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_engine::method::Method;
use zoview_lab::study::variance::gauge::LARGEST;

use crate::dashboard::panes::measuring;
use crate::dashboard::scene::Scene;
use crate::dashboard::views::variance::plain::Probes;
use crate::dashboard::views::variance::sliders;

/// One of the three gradient estimators that the Variance view compares.
pub struct Contender {
    /// The estimator's long name, and a short one for narrow panes.
    pub names: [&'static str; 2],
    /// The index in [`LOOKS`] of the estimator's colour and marker.
    pub look: usize,
    /// The label of the estimator's baseline on a chart, such as `c` or `F(x)`.
    pub symbol: &'static str,
    /// The baseline c that the estimator subtracts from the loss. It is `None` for the two-point
    /// estimator, which compares two probes and needs no baseline.
    pub baseline: Option<f64>,
}

impl Contender {
    pub fn ink(&self) -> Ink {
        Ink::Lane(self.look)
    }

    pub fn marker(&self) -> char {
        LOOKS[self.look].marker
    }

    /// Returns the estimator's name, preceded by its marker and in its colour.
    pub fn name(&self) -> Words {
        Words::new(self.names.map(|name| format!("{} {name}", self.marker())), self.ink())
    }
}

/// Returns the estimators to compare: one-point without a baseline, one-point with a baseline, and
/// two-point. Each has the colour and marker of the lane that uses it in the race.
pub fn contenders(scene: &Scene, probes: &Probes) -> [Contender; 3] {
    let (names, symbol) = match (scene.view.pins.baseline, probes.here.site.baseline) {
        (Some(_), _) => (["your baseline c", "your c"], "your c"),
        (None, Some(_)) => (["the method's baseline c", "baseline c"], "c"),
        (None, None) => (["baseline, c = F(x)", "c = F(x)"], "F(x)"),
    };
    let [one_point, two_point] =
        [Method::OnePoint, Method::TwoPoint].map(|method| method.descriptor().look);
    let no_baseline = ["no baseline, c = 0", "c = 0"];
    [
        Contender { names: no_baseline, symbol: "0", look: NO_BASELINE_LOOK, baseline: Some(0.0) },
        Contender { names, symbol, look: one_point, baseline: sliders::baseline(scene) },
        Contender {
            names: ["two points", "2 points"],
            symbol: "",
            look: two_point,
            baseline: None,
        },
    ]
}

/// Returns the latest measurements of the estimators, or a sentence that says why there are none.
fn probes<'a>(scene: &'a Scene) -> Result<&'a Probes, String> {
    let probes = scene.analysis.variance.probes.result().ok_or_else(|| measuring(scene))?;
    let is_finite = probes.here.clouds.iter().all(|cloud| cloud.second_moment.mean() < LARGEST);
    if is_finite { Ok(probes) } else { Err("The lane has diverged.".to_owned()) }
}

/// Returns a figure with the given `titles` whose body `describe` builds from the measurements.
/// `describe` may also add tags and notes. Without measurements, the body says why there are none.
pub fn measured(
    scene: &Scene,
    titles: &[&str],
    describe: impl FnOnce(&Probes, &mut Figure) -> Body,
) -> Figure {
    let mut figure = Figure::new(titles.iter().copied(), Body::Remark(String::new()));
    figure.body = probes(scene).map_or_else(Body::Remark, |probes| describe(probes, &mut figure));
    figure
}
