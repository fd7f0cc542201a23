//! The background work that the view on screen needs.

use super::{Scene, idea};
use crate::dashboard::state::{Probing, Spending, Wanted, map_slice};
use crate::experiment::Patch;
use crate::figure::View;
use crate::study::variance::{SAMPLES, Site};
use crate::text::round_to;

impl Scene<'_> {
    pub fn wanted(&self) -> Wanted {
        let (experiment, view, open) = (self.race.experiment(), self.view, &self.session.preset);
        let may_spend = |spending| self.monitor.may_spend(spending, self.race);
        let is_banded = view.wants_bands() && may_spend(Spending::Bands);
        let map = || {
            let slice = map_slice(self.exact()?, self.best()?, self.variables_on_map()?);
            Some((self.week(), slice, round_to(self.smoothing(), 2)))
        };
        let previous = self.compared_run().filter(|_| is_banded);
        let step =
            || (experiment.clone(), self.chosen().index, self.moment(), self.variables_on_map());
        Wanted {
            bands: is_banded.then(|| experiment.clone()),
            previous_bands: previous.map(|run| run.experiment.clone()),
            moment: view.cursor.map(|cursor| (experiment.clone(), cursor)),
            step: (view.current == View::Step).then(step),
            probes: (view.current == View::Variance && self.is_exact()).then(|| self.probing()),
            maps: (view.current == View::Prices).then(map).flatten(),
            section: (view.current == View::Idea)
                .then(|| self.section().map(|section| (self.week(), section)))
                .flatten(),
            study: (view.current == View::Study && may_spend(Spending::Study)).then(|| {
                (open.clone(), Patch { batch: None, ..self.session.current().over(&open.settings) })
            }),
        }
    }

    /// The chosen lane's μ. A program need not say what that is.
    pub fn smoothing(&self) -> f64 {
        let own = self.status(self.chosen()).smoothing;
        if own > 0.0 { own } else { idea::SMOOTHING }
    }

    /// Where the chosen lane stands, with whatever the user has pinned.
    fn probing(&self) -> Probing {
        let (track, view) = (self.chosen(), self.view);
        let status = self.status(track);
        let is_still = !self.session.is_moving() || view.cursor.is_some();
        Probing {
            lane: track.lane.clone(),
            site: Site {
                x: view.site.clone().unwrap_or_else(|| status.iterate.clone()),
                smoothing: view.pins.smoothing.unwrap_or(self.smoothing()),
                samples: view.pins.samples.unwrap_or(SAMPLES),
                baseline: status.baseline().filter(|_| view.site.is_none()),
                directions: track.lane.params.directions(),
                seed: self.race.instance().seed,
            },
            week: self.week(),
            level: status.outcome.fixed_cost + status.outcome.shock,
            // Every enlarged pane has the same draws, so that a lesson's steps agree.
            is_thorough: is_still && !view.only().is_empty(),
        }
    }
}
