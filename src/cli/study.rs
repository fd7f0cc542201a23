//! `zoview study`, which runs each lane on many random instances of each preset and prints
//! statistics.

use std::io::Write;

use serde_json::json;
use zoview_base::error::{Error, ensure};
use zoview_engine::method::{Batch, Method, Protocol};
use zoview_lab::experiment::{Experiment, Patch, Settings};
use zoview_lab::study::first_instance::FirstInstance;
use zoview_lab::study::paper::compare;
use zoview_lab::study::table::{Plan, Study, StudyCell};
use zoview_text::{counted, fixed, grouped};
use zoview_work::Wait;

use super::args;
use super::connection::Passes;
use super::failure::Failure;
use super::methods;
use super::output::notify;
use super::table::Rounding::{Decimals, Digits};
use super::table::{Datum, Field, PrintedTable};
use crate::files::catalog::{ALL_WEEKS, Catalog};

pub fn run(args: &args::StudyArgs, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let mut resolved = args.setup.resolve(catalog, ALL_WEEKS)?;
    ensure!(
        resolved.program.is_none() || (args.plot.plot.is_none() && !args.compare),
        "a simulator has no exact F for --plot or --compare; `zoview run --plot` draws its race"
    );
    ensure!(
        args.setup.source.time_limit.is_none(),
        "--time-limit is for one race, and not for a study"
    );
    let connection = resolved.connect(&args.setup.source, Passes::One)?;
    resolved.calibrate()?;
    let plot = args.plot.file(resolved.presets.len())?;
    let plans = resolved.presets.iter().map(|preset| Plan::new(preset, &resolved.user));
    let study = Study::new(plans.collect::<Result<_, _>>()?, args.many.instances())?;
    if args.compare {
        study.plans.iter().try_for_each(|plan| check_is_the_papers(plan, catalog))?;
    }
    notify(&resolved.notices);
    let first = &study.plans[0].experiment;
    let (runs, budget) = (study.runs(), first.settings.budget);
    let cells =
        args.many.perform(runs, budget, &connection, |monitor| study.run(monitor).wait())?;
    methods::report_faults(&first.settings);
    let plotted = plot.map_or(Ok(()), |plot| {
        let plans = study.plans.iter();
        let runs: Vec<_> =
            plans.filter_map(|plan| Some((plan, FirstInstance::run(plan)?))).collect();
        plot.draw(&super::study_plot::figure(&runs))
    });
    let finished = cells[0][0].objective.count();
    let table = table(&Study { instances: finished, ..study.clone() }, &cells, args.compare);
    plotted.and(args.many.print(&table, finished, &first.problem, &connection, out))
}

/// Checks that `plan` can be compared with the paper's Table 1. Only the seed, the protocol, the
/// metric and the choice of methods and batch rules may differ from the paper's.
fn check_is_the_papers(plan: &Plan, catalog: &Catalog) -> Result<(), Error> {
    let Experiment { problem, .. } = &plan.experiment;
    ensure!(
        catalog.weeks().any(|week| week.problem == *problem),
        "--compare needs the paper's weeks with all ten products, and {} is not one",
        problem.name()
    );
    for (variant, settings) in &plan.variants {
        let Some(method) = variant.lane.method().built_in() else { continue };
        if !Method::PAPER.contains(&method) {
            continue;
        }
        let (batch, protocol) = (variant.batch, Some(settings.protocol));
        let papers = Patch { methods: Some(vec![method]), batch, protocol, ..Patch::default() };
        let essentials = |settings: &Settings, lane: usize| {
            (settings.buyers, settings.budget, settings.model, settings.lanes[lane].params.clone())
        };
        ensure!(
            essentials(settings, variant.index)
                == essentials(&Settings::resolve(&papers, problem, 1)?, 0),
            "--compare needs the paper's settings; leave out the options that change {}",
            variant.lane.label()
        );
    }
    Ok(())
}

/// Returns the study's table, with a group of rows for each preset. If `comparing`, each row has
/// the paper's figures beside it.
pub fn table(study: &Study, cells: &[Vec<StudyCell>], comparing: bool) -> PrintedTable {
    let settings = &study.plans[0].experiment.settings;
    let all = || study.plans.iter().map(|plan| &plan.experiment.settings);
    let labelled = all().any(|settings| !settings.has_plain_lanes());
    let has_conventional =
        !labelled || all().any(|settings| settings.lane_of(Method::Conventional).is_some());
    let seasonal = all().any(|settings| settings.week_length.is_some());
    let is_estimated = cells.iter().flatten().all(|cell| cell.regret.is_none());
    let tested = has_conventional && !comparing && !seasonal && !is_estimated;
    let has_programs = !settings.own_methods().is_empty();
    let columns = Columns { comparing, labelled, tested, seasonal, has_programs };
    let rows = |(plan, cells): (&Plan, &Vec<StudyCell>)| {
        let name = plan.experiment.name();
        cells.iter().map(|cell| row(name, cell, study.instances, columns)).collect()
    };
    let mut notes =
        vec!["Runs that diverged are counted, and are part of every figure.".to_owned()];
    if comparing {
        let differences = study.plans.iter().zip(cells).flat_map(|(plan, cells)| {
            let name = plan.experiment.problem.name();
            cells.iter().filter_map(move |cell| compare(name, cell, study.instances))
        });
        let sizes: Vec<f64> = differences.map(|comparison| comparison.difference.abs()).collect();
        notes.push(format!(
            "z: our mean minus the paper's, in standard errors. {} of {} are within 3; the \
             largest is {}.",
            sizes.iter().filter(|&&size| size <= 3.0).count(),
            counted(sizes.len(), "cell"),
            fixed(zoview_engine::vector::max_abs(&sizes), 1)
        ));
        if settings.protocol == Protocol::EqualCost {
            notes.push("The paper's own numbers come from --protocol published.".to_owned());
        }
    } else if tested {
        notes.push(
            "p: two-sided paired t-test against conventional with growing (g) or single \
             (s) batches."
                .to_owned(),
        );
    }
    if is_estimated {
        notes.push(format!(
            "obj is estimated from fresh samples at each answer, and {} is better.",
            study.plans[0].experiment.problem.better()
        ));
    }
    if seasonal {
        notes.push(
            "regret: averaged over the season. Lanes are ranked and compared by it.".to_owned(),
        );
    }
    if labelled {
        notes.push(
            "diff: this lane minus the method's first lane, on the same instances and \
             draws, with its standard error and paired t-test."
                .to_owned(),
        );
    }
    if has_programs {
        notes.push(
            "For the first lane of a program, diff is from the first row. failed: runs \
             that it ended by a fault."
                .to_owned(),
        );
    }
    let context = json!({
        "protocol": settings.protocol,
        "metric": settings.metric,
        "seed": settings.seed,
        "budget": settings.budget,
    });
    PrintedTable {
        heading: vec![format!(
            "Final obj over {}: protocol {}, metric {}, budget {}, seed {}.",
            counted(study.instances as usize, "instance"),
            settings.protocol,
            if is_estimated { "estimated" } else { settings.metric.name() },
            grouped(settings.budget),
            settings.seed
        )],
        notes,
        groups: study.plans.iter().zip(cells).map(rows).collect(),
        context,
        rows_key: "cells",
    }
}

/// Which optional columns the study's table has.
#[derive(Clone, Copy)]
struct Columns {
    /// Whether to show the paper's mean and standard deviation, and our distance from that mean.
    comparing: bool,
    /// Whether the lanes have their own labels, and are each compared with their method's first
    /// lane.
    labelled: bool,
    /// Whether the p-values against the conventional method are shown. CSV and JSON always have
    /// them.
    tested: bool,
    /// Whether the problem changes from week to week, so that lanes are ranked by their mean
    /// regret.
    seasonal: bool,
    /// Whether some lane runs a user's own program, so that failed runs are counted.
    has_programs: bool,
}

fn row(preset: &str, cell: &StudyCell, instances: u64, columns: Columns) -> Vec<Field> {
    let Columns { comparing, labelled, tested, seasonal, has_programs } = columns;
    // Without the exact F there is no regret, and the objective may have any magnitude, so it is
    // rounded to significant digits.
    let (is_exact, regret) = (cell.regret.is_some(), cell.regret.map(|regret| regret.mean()));
    let two = if is_exact { Decimals(2) } else { Digits(5) };
    // An empty title hides a column from readers, which makes room for the comparison with the
    // paper.
    let unless_comparing = |title| if comparing { "" } else { title };
    let regret_title = unless_comparing(if is_exact { "regret" } else { "" });
    let p_value = |key, title, batch: Batch| {
        let title = if tested { title } else { "" };
        Field::number(key, title, cell.p_values[batch as usize], Digits(2))
    };
    let mut fields = vec![Field::text("preset", "preset", preset)];
    fields.extend(Field::lane(&cell.variant.lane, labelled));
    fields.extend([
        Field::text("batch", "batch", cell.variant.batch_name()),
        Field::count("instances", "", instances),
        Field::count("samples", "samples", cell.samples),
        Field::number("obj_mean", "mean", cell.objective.mean(), two).bold(cell.best && !seasonal),
        Field::number("obj_sd", "sd", cell.objective.sd(), two),
        Field::number("obj_median", unless_comparing("median"), cell.median, two),
        Field::number("regret_mean", regret_title, regret, Decimals(3)).bold(cell.best && seasonal),
        Field::count("diverged", "diverged", cell.diverged as u64),
        p_value("p_conventional_growing", "p (g)", Batch::Growing),
        p_value("p_conventional_single", "p (s)", Batch::Single),
        Field::new("best", "", Datum::Flag(cell.best)),
    ]);
    if has_programs {
        fields.push(Field::count("failed", "failed", cell.failed as u64));
    }
    if seasonal {
        let error = cell.regret.and_then(|regret| regret.standard_error());
        fields.extend([
            Field::number("mean_regret", "", regret, two),
            Field::number("mean_regret_se", "se", error, Digits(2)),
            Field::number("mean_regret_median", "its median", cell.median_regret, two),
        ]);
    }
    if labelled {
        let (gap, p_value) = cell.against_first.unzip();
        fields.extend([
            Field::number("diff_mean", "diff", gap.map(|gap| gap.mean()), two),
            Field::number("diff_se", "se", gap.and_then(|gap| gap.standard_error()), Digits(2)),
            Field::number("p_diff", "p", p_value.flatten(), Digits(2)),
        ]);
    }
    if comparing {
        let paper = compare(preset, cell, instances);
        fields.extend([
            Field::number("paper_mean", "paper", paper.as_ref().map(|paper| paper.mean), two),
            Field::number("paper_sd", "its sd", paper.as_ref().map(|paper| paper.sd), two),
            Field::number("paper_z", "z", paper.map(|paper| paper.difference), Decimals(1)),
        ]);
    }
    fields
}
