//! Keeps a [`Stage`] consistent after a change, and starts the measurements that it needs.

use super::knob::values;
use super::state::{Spending, Stage};
use super::views;
use crate::files::catalog::Catalog;
use crate::view_names::View;

/// Drops the choices and the results that no longer fit the race, and takes the results that have
/// arrived. Call this after anything that may have changed the race or the view.
pub fn reconcile(stage: &mut Stage) {
    stage.view.keep_in_range(&stage.session.race);
    stage.analysis.collect(&stage.session);
    stage.view.knob = values::valid_pick(stage);
}

/// Starts the background jobs that the open view needs, and cancels those of the other views.
/// `may_spend` says whether the user allows work that repeats the whole race many times.
pub fn measure(stage: &mut Stage, catalog: &Catalog, may_spend: impl Fn(Spending, &Stage) -> bool) {
    loop {
        stage.analysis.start_shared(stage.session.race.experiment(), stage.view.cursor);
        for &name in View::ALL {
            let view = views::of(name);
            let is_wanted = name == stage.view.current
                && view.spending(&stage.view).is_none_or(|spending| may_spend(spending, stage));
            view.measure(stage, is_wanted, catalog);
        }
        if !views::all().any(|view| view.catch_up(stage)) {
            return;
        }
        stage.view.keep_in_range(&stage.session.race);
    }
}
