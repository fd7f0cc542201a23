//! `zoview run --variance`, which prints the measurements that the Variance view draws.

use std::io::Write;

use rayon::prelude::*;
use serde_json::json;
use zoview_base::error::ensure;
use zoview_base::error::invalid;
use zoview_engine::method::Weighted;
use zoview_lab::experiment::Experiment;
use zoview_lab::study::variance::{Cloud, Estimator, Measurement, SAMPLES, Site, measure};
use zoview_text::grouped;
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use super::args::{RunArgs, RunFormat, VariancePoint};
use super::failure::Failure;
use super::table::Rounding::{Decimals, Digits};
use super::table::{Field, Format, PrintedTable};
use crate::race::Status;

pub const NEEDS_EXACT: &str = "--variance needs an exact F, which a simulator does not have";

/// Measures each gradient estimator at `place`, with the first lane's settings and for each
/// requested probe radius μ, and prints the results to `out`.
pub fn print(
    experiment: &Experiment,
    place: VariancePoint,
    args: &RunArgs,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (instance, cancel) = (experiment.instance(), Cancel::default());
    let lane = &experiment.settings.lanes[0];
    let mut runner = experiment.runner(&instance, 0);
    if matches!(place, VariancePoint::End) {
        runner.advance_and_score(experiment.settings.budget, &cancel).wait();
    }
    let status = Status::of(&runner);
    let week = status.outcome.week;
    let problem = instance.scaled(week, status.outcome.fixed_cost + status.outcome.shock);
    let problem = problem.ok_or_else(|| invalid!("{NEEDS_EXACT}"))?;
    let (name, x) = match place {
        VariancePoint::Start => ("start", status.iterate.clone()),
        VariancePoint::End => ("end", status.iterate.clone()),
        VariancePoint::Optimum => {
            ("optimum", instance.best(week).map(|best| best.x.clone()).unwrap_or_default())
        }
    };
    let smoothings: Vec<f64> = if args.variance_mu.is_empty() {
        vec![status.smoothing]
    } else {
        args.variance_mu.iter().filter_map(|value| value.number()).collect()
    };
    ensure!(
        smoothings.iter().all(|mu| *mu > 0.0),
        "{} does not say what its μ is; give --variance-mu",
        lane.label()
    );
    let directions = lane.params.directions();
    let at = |&smoothing: &f64| {
        let site = Site {
            x: x.clone(),
            smoothing,
            samples: SAMPLES,
            baseline: status.baseline(),
            directions,
            seed: instance.seed,
        };
        let measurement = measure(problem, &site, args.draws.get(), &cancel).wait();
        measurement.clouds.iter().map(|cloud| row(name, &measurement, cloud)).collect()
    };
    let term = |term: &Weighted| json!({ "weight": term.weight, "value": term.value });
    let window: Vec<_> = status.window.iter().map(term).collect();
    let (draws, label) = (grouped(args.draws.get()), lane.label());
    let table =
        PrintedTable {
            heading: vec![
                experiment.describe(),
                format!(
                    "{draws} estimates of {SAMPLES} samples each, at the {name}, with {label}'s \
                 settings"
                ),
            ],
            notes: vec![
            "along: the mean of g along the true gradient, whose length is `true`; the same for \
             all, within error.".to_owned(),
            "ratio: how many times less variance than with no baseline. c*: the constant with the \
             least E|g|^2.".to_owned(),
        ],
            groups: smoothings.par_iter().map(at).collect(),
            context: json!({ "preset": experiment.problem.name(), "x": x, "window": window }),
            rows_key: "measurements",
        };
    let format = match args.format {
        RunFormat::Table => Format::Table,
        RunFormat::Csv => Format::Csv,
        RunFormat::Json => Format::Json,
    };
    Ok(table.write(format, out)?)
}

fn row(place: &str, measurement: &Measurement, cloud: &Cloud) -> Vec<Field> {
    let baseline = match cloud.estimator {
        Estimator::NoBaseline => Some(0.0),
        Estimator::WindowBaseline => measurement.site.baseline,
        Estimator::ExactBaseline => Some(measurement.objective),
        Estimator::TwoPoint => None,
    };
    let ratio = measurement.variance_ratio(cloud.estimator);
    vec![
        Field::text("point", "", place),
        Field::number("mu", "mu", measurement.site.smoothing, Digits(3)),
        Field::text("estimator", "estimator", cloud.estimator),
        Field::number("second_moment", "E|g|^2", cloud.second_moment.mean(), Digits(4)),
        Field::number("standard_error", "se", cloud.second_moment.standard_error(), Digits(2)),
        Field::number("variance_ratio", "ratio", ratio, Digits(3)),
        Field::number("mean_along", "along", cloud.along.mean(), Decimals(1)),
        Field::number("mean_along_se", "se", cloud.along.standard_error(), Digits(2)),
        Field::number("true_gradient", "true", measurement.true_gradient, Decimals(1)),
        Field::number("c", "c", baseline, Decimals(2)),
        Field::number("best_constant", "c*", measurement.parabola.best_constant, Decimals(2)),
    ]
}
