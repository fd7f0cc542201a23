//! `zoview run`.

use std::io::Write;

use super::args::Run;
use super::failure::Failure;
use super::output::notify;
use super::{report, variance};
use crate::files::catalog::Catalog;
use crate::files::plot::Panel;

pub fn run(args: &Run, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let plot = args.plot.file(1)?;
    let resolved = args.setup.resolve_one(catalog)?;
    notify(&resolved.notices);
    let experiment = resolved.presets[0].experiment(&resolved.user)?;
    // The plot comes first, so that a closed pipe does not cost it.
    let plotted = plot.map_or(Ok(()), |plot| {
        plot.draw(&[Panel::of_race(&experiment, experiment.settings.budget)])
    });
    let printed = match args.variance {
        Some(place) => variance::print(&experiment, place, args, out),
        None => report::print(&experiment, args.format, out),
    };
    plotted.and(printed)
}
