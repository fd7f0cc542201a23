//! Draws the estimates of the plain estimators, from which the panes about the baseline are made.

use zoview_lab::experiment::{Instance, Lane};
use zoview_lab::study::variance::SAMPLES;
use zoview_lab::study::variance::plain::{Measurement, Site, against_smoothing, measure};

use crate::dashboard::state::job::Outlet;

/// The number of gradient estimates sampled for the clouds on the paper's problem. A problem that
/// is slower to sample gets fewer, so that the view appears just as soon.
const DRAWS: f64 = 4000.0;
/// The number of gradient estimates sampled in the second pass of a thorough measurement.
const THOROUGH_DRAWS: f64 = 40_000.0;
/// The number of gradient estimates sampled for each point of the chart of variance against μ.
const DRAWS_FOR_EACH_MU: f64 = 400.0;

/// A request to measure the plain estimators.
#[derive(Clone, PartialEq)]
pub struct Probing {
    /// The lane that the point and the settings were taken from.
    pub lane: Lane,
    /// The point to measure at, with the estimator's settings.
    pub site: Site,
    pub week: usize,
    /// The constant that is added to every loss: the fixed cost plus the current shock.
    pub level: f64,
    /// Whether to measure a second time with ten times the draws, so that the means are precise.
    pub is_thorough: bool,
}

/// The measurements of the plain estimators.
#[derive(Clone)]
pub struct Probes {
    /// The lane that the point and the settings were taken from.
    pub lane: Lane,
    /// The estimates at the requested probe radius μ.
    pub here: Measurement,
    /// The two parts of E‖g‖² that remain with the best baseline c: the part from sampling noise,
    /// and the part from the random direction. Lessons can quote them.
    pub irreducible: [f64; 2],
    /// The estimates at thirteen values of μ, evenly spaced on a log scale from 0.001 to 1.
    pub by_smoothing: Vec<Measurement>,
}

/// Makes the measurements that `probing` asks for, and sends them to `out`. A thorough request
/// sends a quick result and then a more precise result. Sends nothing for a simulator.
pub async fn probe(instance: &Instance, probing: Probing, out: &Outlet<Probes>) {
    let Probing { lane, site, week, level, is_thorough } = probing;
    let Some(problem) = instance.scaled(week, level) else { return };
    let effort = problem.model.effort() * (2.0 * SAMPLES as f64 / site.samples as f64).min(1.0);
    let draws = |usual: f64| ((usual * effort) as u64).max(usual as u64 / 40);
    let smoothings: Vec<f64> =
        (0..=12).map(|step| 10f64.powf(f64::from(step) / 4.0 - 3.0)).collect();
    let cancel = &out.cancel;
    let at_site = async |usual| {
        let here = measure(problem, &site, draws(usual), cancel).await;
        (here.irreducible(problem, cancel).await, here)
    };
    let at_each_smoothing = async || {
        against_smoothing(problem, &site, &smoothings, draws(DRAWS_FOR_EACH_MU), cancel).await
    };
    let ((irreducible, here), by_smoothing) =
        zoview_work::join(async || at_site(DRAWS).await, at_each_smoothing).await;
    let probes = Probes { lane, here, irreducible, by_smoothing };
    out.send(probes.clone());
    if is_thorough {
        let (irreducible, here) = at_site(THOROUGH_DRAWS).await;
        out.send(Probes { here, irreducible, ..probes });
    }
}
