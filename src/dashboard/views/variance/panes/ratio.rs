//! The pane that shows, as one large number, the factor by which the baseline reduces the variance
//! of the one-point estimator.

use zoview_charts::{Body, Figure, Ink, Words};
use zoview_text::{factor, score};

use super::plain_estimators::{contenders, measured};
use crate::dashboard::scene::Scene;

/// Returns the ratio of the variances with c = 0 and with the current baseline. It is a warning if
/// the baseline makes the variance larger.
pub fn figure(scene: &Scene) -> Figure {
    measured(scene, &["What the baseline does", "The baseline"], |probes, _| {
        let ([_, with, _], here) = (contenders(scene, probes), &probes.here);
        let Some(gain) = with.baseline.and_then(|baseline| here.gain(baseline)) else {
            return Body::Remark("No variance here.".to_owned());
        };
        let (word, ink, why) = if gain >= 1.0 {
            ("less", with.ink(), Words::new(["for the same mean"; 2], Ink::Plain))
        } else {
            let long = format!("as 0 is nearer the best c, {}", score(here.parabola.best_constant));
            ("MORE", Ink::Warning, Words::new([&long, "0 is nearer best c"], Ink::Plain))
        };
        let than = [format!("{word} variance than with c = 0"), format!("{word} than with c = 0")];
        let number = Words::new([format!("{}×", factor(gain))], ink);
        Body::Number(number, vec![Words::new(than, Ink::Plain), why])
    })
}
