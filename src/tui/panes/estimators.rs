//! What the panes of the Variance view share.

use crate::figure::View;
use crate::figure::palette::LOOKS;
use crate::figure::{Body, Figure, Ink, Words};
use crate::limits::{LANES, METHOD_LOOKS};
use crate::method::{Baseline, Method, Param};
use crate::tui::keys::Action;
use crate::tui::state::{App, Probes};

/// One of the three estimators that are compared.
pub struct Contender {
    /// The longest first.
    pub names: [&'static str; 2],
    pub look: usize,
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

/// No baseline, a baseline, and two points. Each looks like the lane that uses it, and like no other.
pub fn contenders(app: &App, probes: &Probes) -> [Contender; 3] {
    let lanes = &app.settings().lanes;
    let has_none = |look: &usize| {
        lanes.iter().any(|lane| {
            lane.look == *look && lane.params.get(Param::Baseline) == Some(Baseline::None.into())
        })
    };
    let is_free = |look: &usize| lanes.iter().all(|lane| lane.look != *look);
    let spare = || METHOD_LOOKS..LANES;
    let bare = spare().find(has_none).or_else(|| spare().find(is_free)).unwrap_or(METHOD_LOOKS);
    let names = match (app.sight.pins.baseline, probes.here.site.baseline) {
        (Some(_), _) => ["your baseline c", "your c"],
        (None, Some(_)) => ["baseline, c = c_k", "c = c_k"],
        (None, None) => ["baseline, c = F(x)", "c = F(x)"],
    };
    [
        Contender { names: ["no baseline, c = 0", "c = 0"], look: bare, baseline: Some(0.0) },
        Contender { names, look: Method::OnePoint.descriptor().look, baseline: app.baseline() },
        Contender {
            names: ["two points", "2 points"],
            look: Method::TwoPoint.descriptor().look,
            baseline: None,
        },
    ]
}

/// The measurements, or why there are none.
pub fn probes(app: &App) -> Result<&Probes, String> {
    let probes = app.analysis.probes.result().ok_or_else(|| measuring(app))?;
    let is_finite = probes.here.clouds.iter().all(|cloud| cloud.second_moment.mean() < 1e200);
    if is_finite { Ok(probes) } else { Err("The lane has diverged.".to_owned()) }
}

/// A figure with these titles, which `describe` fills in once there are measurements.
pub fn measured(
    app: &App,
    titles: &[&str],
    describe: impl FnOnce(&Probes, &mut Figure) -> Body,
) -> Figure {
    let mut figure = Figure::new(titles.iter().copied(), Body::Rows(Vec::new()));
    figure.body = probes(app).map_or_else(Body::Remark, |probes| describe(probes, &mut figure));
    figure
}

/// Why a pane that rests on the exact F has nothing to show.
pub fn measuring(app: &App) -> String {
    if app.is_exact() {
        return "Measuring…".to_owned();
    }
    let [race, aim, copy, baseline] =
        [Action::Show(View::Race), Action::Aim(1), Action::CopyLane, Action::Baseline]
            .map(|action| app.keys.spoken(action));
    format!(
        "This view measures against the exact F, which a simulator does not have. To see what the \
         baseline does here, press {race}, then {aim} and {copy} to copy one-point, and {baseline}."
    )
}
