//! `zoview run`, and `zoview replay` without the dashboard.

use std::io::Write;

use serde_json::{Value, json};

use super::args::{Run, RunFormat};
use super::failure::Failure;
use super::output::notify;
use super::table::{Field, Format, Rounding, Table};
use super::variance;
use crate::cancel::Cancel;
use crate::experiment::{Experiment, Instance, Outcome};
use crate::files::catalog::Catalog;
use crate::files::plot::Panel;
use crate::files::trace_csv;
use crate::pricing::Optimum;
use crate::problem::{Exact, Problem};
use crate::text::{counted, fixed, grouped};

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
        Some(place) => variance::report(&experiment, place, args, out),
        None => report(&experiment, args.format, out),
    };
    plotted.and(printed)
}

pub fn report(
    experiment: &Experiment,
    format: RunFormat,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (instance, cancel) = (experiment.instance(), Cancel::default());
    let finish = || {
        experiment
            .settings
            .methods
            .iter()
            .map(|&method| experiment.runner(&instance, method).finish(&cancel))
            .collect::<Vec<_>>()
    };
    let best = || instance.pricing.best_known(&cancel);
    let outcomes = match format {
        RunFormat::Csv => trace_csv::write(experiment, experiment.settings.budget, out)?,
        RunFormat::Json | RunFormat::Table => finish(),
    };
    match format {
        RunFormat::Csv => {}
        RunFormat::Json => {
            writeln!(out, "{:#}", to_json(experiment, &instance, &best(), &outcomes))?
        }
        RunFormat::Table => {
            to_table(experiment, &instance, &best(), &outcomes).write(Format::Table, out)?
        }
    }
    let remark = |outcome: &Outcome| match outcome {
        Outcome { diverged: true, method, .. } => {
            Some(format!("{method} diverged; a smaller --set {method}.beta=... may prevent that"))
        }
        Outcome { iterations: 0, method, .. } => {
            Some(format!("the budget is too small for one iteration of {method}"))
        }
        _ => None,
    };
    out.flush()?;
    notify(&outcomes.iter().filter_map(remark).collect::<Vec<_>>());
    Ok(())
}

/// `2022-w08 (02/21–02/27): 10 products, 40 buyers, seed 2024`.
pub fn describe(experiment: &Experiment) -> String {
    let Experiment { market, settings, .. } = experiment;
    let (products, buyers) =
        (counted(market.products.len(), "product"), counted(settings.buyers as usize, "buyer"));
    format!("{}: {products}, {buyers}, seed {}", market.title(), settings.seed)
}

fn to_table(
    experiment: &Experiment,
    instance: &Instance,
    best: &Optimum,
    outcomes: &[Outcome],
) -> Table {
    let settings = &experiment.settings;
    let row = |outcome: &Outcome| {
        vec![
            Field::text("method", "method", outcome.method),
            Field::count("iterations", "iterations", outcome.iterations),
            Field::count("samples", "samples", outcome.samples),
            Field::number("obj", "obj", outcome.objective, Rounding::Decimals(3)),
            Field::number(
                "regret",
                "regret",
                outcome.objective - best.objective,
                Rounding::Decimals(3),
            ),
            Field::text("status", "status", if outcome.diverged { "diverged" } else { "finished" }),
        ]
    };
    let start = instance.pricing.objective(&instance.pricing.start());
    Table {
        heading: vec![
            describe(experiment),
            format!(
                "batch {}, protocol {}, budget {}",
                settings.batch,
                settings.protocol,
                grouped(settings.budget)
            ),
        ],
        notes: vec![format!(
            "Lower is better: obj is {} at the start, and the best known is {}.",
            fixed(start, 3),
            fixed(best.objective, 3)
        )],
        groups: vec![outcomes.iter().map(row).collect()],
        ..Table::default()
    }
}

fn to_json(
    experiment: &Experiment,
    instance: &Instance,
    best: &Optimum,
    outcomes: &[Outcome],
) -> Value {
    let (Experiment { market, settings, .. }, pricing) = (experiment, &instance.pricing);
    let method = |outcome: &Outcome| {
        json!({
            "method": outcome.method,
            "samples": outcome.samples,
            "iterations": outcome.iterations,
            "obj": outcome.objective,
            "regret": outcome.objective - best.objective,
            "diverged": outcome.diverged,
            "x": outcome.x,
        })
    };
    json!({
        "preset": market.name,
        "seed": settings.seed,
        "budget": settings.budget,
        "batch": settings.batch,
        "protocol": settings.protocol,
        "metric": settings.metric,
        "instance": {
            "prices": market.prices(),
            "names": market.products.iter().map(|product| &product.name).collect::<Vec<_>>(),
            "currency": market.currency,
            "theta": pricing.theta(),
            "w": pricing.unit_costs(),
            "buyers": pricing.buyers(),
        },
        "start": { "obj": pricing.objective(&pricing.start()), "x": pricing.start() },
        "best": { "obj": best.objective, "x": best.x },
        "methods": outcomes.iter().map(method).collect::<Vec<_>>(),
    })
}
