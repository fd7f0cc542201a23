//! What the panes of the Variance view share.

use crate::dashboard::scene::Scene;
use crate::dashboard::state::Probes;
use crate::figure::palette::LOOKS;
use crate::figure::{Body, Figure, Ink, Words};
use crate::limits::NO_BASELINE_LOOK;
use crate::method::Method;

/// One of the three estimators that are compared.
pub struct Contender {
    /// The longest first.
    pub names: [&'static str; 2],
    pub look: usize,
    /// What its c is called.
    pub symbol: &'static str,
    /// None for two-point.
    pub baseline: Option<f64>,
}

impl Contender {
    pub fn ink(&self) -> Ink {
        Ink::Lane(self.look)
    }

    pub fn marker(&self) -> char {
        LOOKS[self.look].marker
    }

    pub fn name(&self) -> Words {
        Words::new(self.names.map(|name| format!("{} {name}", self.marker())), self.ink())
    }
}

/// No baseline, a baseline, and two points. Each looks like the lane that uses it.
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
        Contender { names, symbol, look: one_point, baseline: scene.baseline() },
        Contender {
            names: ["two points", "2 points"],
            symbol: "",
            look: two_point,
            baseline: None,
        },
    ]
}

/// The measurements, or why there are none.
fn probes<'a>(scene: &Scene<'a>) -> Result<&'a Probes, String> {
    let probes = scene.analysis.probes.result().ok_or_else(|| measuring(scene))?;
    let is_finite = probes.here.clouds.iter().all(|cloud| cloud.second_moment.mean() < 1e200);
    if is_finite { Ok(probes) } else { Err("The lane has diverged.".to_owned()) }
}

/// A figure with these titles, which `describe` fills in once there are measurements.
pub fn measured(
    scene: &Scene,
    titles: &[&str],
    describe: impl FnOnce(&Probes, &mut Figure) -> Body,
) -> Figure {
    let mut figure = Figure::new(titles.iter().copied(), Body::Remark(String::new()));
    figure.body = probes(scene).map_or_else(Body::Remark, |probes| describe(probes, &mut figure));
    figure
}

/// Why a pane that rests on the exact F has nothing to show.
pub fn measuring(scene: &Scene) -> String {
    scene.check_exact().map_or_else(|why| why.to_string(), |()| "Measuring…".to_owned())
}
