//! What the baseline gains, as one large number.

use super::estimators::{contenders, measured};
use crate::dashboard::scene::Scene;
use crate::figure::{Body, Figure, Ink, Words};
use crate::text::{factor, score};

pub fn figure(scene: &Scene) -> Figure {
    measured(scene, &["What the baseline does", "The baseline"], |probes, _| {
        let ([_, with, _], here) = (contenders(scene, probes), &probes.here);
        let Some(gain) = with.baseline.and_then(|baseline| here.gain(baseline)) else {
            return Body::Remark("No variance here.".to_owned());
        };
        let (word, best) =
            (if gain >= 1.0 { "less" } else { "MORE" }, score(here.parabola.best_constant));
        let why = match gain >= 1.0 {
            true => ["for the same mean".to_owned(), "for the same mean".to_owned()],
            false => {
                [format!("as 0 is nearer the best c, {best}"), "0 is nearer best c".to_owned()]
            }
        };
        let lines = vec![
            Words::new(
                [format!("{word} variance than with c = 0"), format!("{word} than with c = 0")],
                Ink::Plain,
            ),
            Words::new(why, Ink::Plain),
        ];
        Body::Number(
            Words::new(
                [format!("{}×", factor(gain))],
                if gain >= 1.0 { with.ink() } else { Ink::Warning },
            ),
            lines,
        )
    })
}
