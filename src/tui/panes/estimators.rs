//! What the panes of the Variance view share.

use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::method::Method;
use crate::study::variance::{Estimator, Measurement};
use crate::tui::state::Probes;
use crate::tui::ui::Ui;

/// The three that are compared: no baseline, a baseline, and two points.
pub fn compared(measurement: &Measurement) -> [Estimator; 3] {
    [Estimator::NoBaseline, measurement.with_baseline(), Estimator::TwoPoint]
}

/// An estimator looks like the method that uses it.
pub fn look(ui: &Ui, estimator: Estimator) -> (char, Style) {
    let method = match estimator {
        Estimator::NoBaseline => Method::Conventional,
        Estimator::WindowBaseline | Estimator::ExactBaseline => Method::OnePoint,
        Estimator::TwoPoint => Method::TwoPoint,
    };
    let look = method.descriptor().look;
    (ui.theme.marker(look), ui.theme.lane(look))
}

/// Its names, the longest first.
pub fn names(estimator: Estimator) -> [&'static str; 2] {
    match estimator {
        Estimator::NoBaseline => ["no baseline, c = 0", "c = 0"],
        Estimator::WindowBaseline => ["baseline, c = c_k", "c = c_k"],
        Estimator::ExactBaseline => ["baseline, c = F(x)", "c = F(x)"],
        Estimator::TwoPoint => ["two points", "2 points"],
    }
}

/// The measurements, or a word in `inside` on why there are none.
pub fn probes<'a>(ui: &mut Ui<'a>, inside: Rect) -> Option<&'a Probes> {
    let probes = ui.app.analysis.probes.result();
    let is_finite = |probes: &&Probes| {
        probes.here.clouds.iter().all(|cloud| cloud.second_moment.mean() < 1e200)
    };
    let usable = probes.filter(is_finite);
    if usable.is_none() {
        ui.placeholder(
            inside,
            if probes.is_some() { "The method has diverged." } else { "Measuring…" },
        );
    }
    usable
}
