//! `zoview run`, which runs one race without the dashboard, prints the results, and can plot a
//! pane.

use std::io::Write;

use zoview_base::error::{Error, ensure};
use zoview_base::limits::Count;
use zoview_charts::Figure;
use zoview_lab::experiment::Experiment;

use super::args::{RunArgs, RunFormat, VariancePoint};
use super::connection::{self, Connection, Passes};
use super::failure::Failure;
use super::output::notify;
use super::{estimates, report, variance};
use crate::dashboard::{Opening, export};
use crate::files::catalog::Catalog;
use crate::options::Resolved;
use crate::still;
use crate::view_names::Pane;

pub fn run(args: &RunArgs, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let plot = args.plot.file(1)?;
    let mut resolved = args.setup.resolve_one(catalog)?;
    ensure!(args.variance.is_none() || resolved.program.is_none(), "{}", variance::NEEDS_EXACT);
    if let Some(pane) = args.pane.filter(|pane| pane.needs_exact()) {
        ensure!(
            resolved.program.is_none(),
            "--pane {pane} needs the exact F, which a simulator does not have"
        );
    }
    notify(&resolved.notices);
    let connection = resolved.connect(&args.setup.source, Passes::Several)?;
    watched(&mut resolved, &connection, args.format, out, |resolved, experiment, out| {
        // The plot is written first, so that it is not lost if standard output is a closed pipe.
        let plotted = plot.map_or(Ok(()), |plot| {
            let figure = figure(args, resolved, catalog)?;
            connection::check(&experiment.problem, true)?;
            plot.draw(&figure)
        });
        let printed = match args.variance {
            Some(place) => variance::print(experiment, place, args, out),
            None => report::print(experiment, args.format, out),
        };
        plotted.and(printed)
    })
}

/// Calls `work` with the experiment of the first preset. For a simulator, it first announces the
/// cost and calibrates the step size, and it shows progress throughout. It also sees to it that
/// what `work` prints, which is in `format`, reaches the user.
pub fn watched(
    resolved: &mut Resolved,
    connection: &Connection,
    format: RunFormat,
    out: &mut dyn Write,
    work: impl FnOnce(&Resolved, &Experiment, &mut dyn Write) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let settings = resolved.presets[0].experiment(&resolved.user)?.settings;
    let samples = estimates::samples_of(&settings, resolved.presets[0].problem.dimension());
    if connection.link.is_some() {
        notify([estimates::cost(&settings, samples)]);
    }
    connection.deliver(format.extension(), out, |out| {
        connection.watch(samples, || {
            resolved.calibrate()?;
            let experiment = resolved.presets[0].experiment(&resolved.user)?;
            connection.runs.follow(&experiment);
            work(resolved, &experiment, out)
        })
    })
}

/// Runs the race in a dashboard without a screen, and returns the pane that `--plot` should draw.
fn figure(args: &RunArgs, resolved: &Resolved, catalog: &Catalog) -> Result<Figure, Error> {
    let (preset, user) = (resolved.presets[0].clone(), resolved.user.clone());
    let mut dashboard =
        still::open(Opening::Race { preset, user, notices: Vec::new() }, catalog.clone())?;
    dashboard.stage.view.race.bands = args.bands;
    dashboard.stage.view.pins.smoothing = args.variance_mu.first().and_then(|value| value.number());
    dashboard.stage.view.pins.samples = args.variance_samples.map(Count::get);
    if let Some(VariancePoint::Optimum) = args.variance {
        dashboard.stage.view.variance.site =
            dashboard.stage.session.race.instance().best(0).map(|best| best.x.clone());
    }
    let usual = if args.variance.is_some() { Pane::Lanes } else { Pane::Objective };
    let clock = match args.variance {
        Some(VariancePoint::Start | VariancePoint::Optimum) => 0,
        Some(VariancePoint::End) | None => u64::MAX,
    };
    let figure = still::picture(&mut dashboard, args.pane.unwrap_or(usual), clock);
    export::check_content(&figure).map_err(|why| why.within("there is nothing to plot"))?;
    Ok(figure)
}
