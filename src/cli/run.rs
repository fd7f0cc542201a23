//! `zoview run`.

use std::io::Write;

use super::args::{Place, Run};
use super::failure::Failure;
use super::output::notify;
use super::resolve::Resolved;
use super::{report, variance};
use crate::error::Error;
use crate::figure::{Figure, Pane};
use crate::files::catalog::Catalog;
use crate::tui::{App, Opening};

pub fn run(args: &Run, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let plot = args.plot.file(1)?;
    let resolved = args.setup.resolve_one(catalog)?;
    notify(&resolved.notices);
    let experiment = resolved.presets[0].experiment(&resolved.user)?;
    // The plot comes first, so that a closed pipe does not cost it.
    let plotted = plot.map_or(Ok(()), |plot| plot.draw(&figure(args, resolved, catalog)?));
    let printed = match args.variance {
        Some(place) => variance::print(&experiment, place, args, out),
        None => report::print(&experiment, args.format, out),
    };
    plotted.and(printed)
}

/// The pane as the dashboard would show it.
fn figure(
    args: &Run,
    Resolved { mut presets, user, .. }: Resolved,
    catalog: &Catalog,
) -> Result<Figure, Error> {
    let mut app = App::unseen(
        Opening::Race { preset: presets.remove(0), user, notices: Vec::new() },
        catalog.clone(),
    )?;
    app.sight.bands = args.bands;
    app.sight.pins.smoothing = args.variance_mu.first().and_then(|value| value.number());
    if let Some(Place::Optimum) = args.variance {
        app.sight.site = Some(app.session.race.instance().best(0).x.clone());
    }
    let pane =
        args.pane.unwrap_or(if args.variance.is_some() { Pane::Clouds } else { Pane::Objective });
    Ok(app.picture(
        pane,
        if matches!(args.variance, Some(Place::Start | Place::Optimum)) { 0 } else { u64::MAX },
    ))
}
