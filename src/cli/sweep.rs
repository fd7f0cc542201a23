//! `zoview sweep`, which runs a grid of parameter values on many instances and prints them ranked.

use std::io::Write;

use serde_json::json;
use zoview_base::error::ensure;
use zoview_engine::method::{Kind, Value};
use zoview_lab::experiment::{Change, Settings};
use zoview_lab::study::sweep::{GridAxis, Ranked, Sweep};
use zoview_text::counted;
use zoview_work::Wait;

use super::args;
use super::connection::Passes;
use super::failure::Failure;
use super::methods;
use super::output::notify;
use super::table::Rounding::{Decimals, Digits};
use super::table::{Datum, Field, PrintedTable};
use crate::files::catalog::Catalog;
use crate::options::Resolved;

pub fn run(args: &args::SweepArgs, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let mut resolved = args.setup.resolve(catalog, Catalog::default_name())?;
    let instances = args.many.instances();
    let plan = |resolved: &Resolved| {
        let experiments = resolved.presets.iter().map(|preset| preset.experiment(&resolved.user));
        let experiments = experiments.collect::<Result<_, _>>()?;
        Sweep::new(experiments, &args.grid, args.one_at_a_time, instances)
    };
    // The sweep is planned once just to check the grid, before any simulator is started.
    plan(&resolved)?;
    notify(&resolved.notices);
    ensure!(
        args.setup.source.time_limit.is_none(),
        "--time-limit is for one race, and not for a sweep"
    );
    let connection = resolved.connect(&args.setup.source, Passes::One)?;
    resolved.calibrate()?;
    let sweep = plan(&resolved)?;
    let (runs, budget) = (sweep.runs(), sweep.settings().budget);
    let ranking =
        args.many.perform(runs, budget, &connection, |monitor| sweep.run(monitor).wait())??;
    let finished = ranking[0].objective.count();
    methods::report_faults(sweep.settings());

    let names: Vec<&str> = resolved.presets.iter().map(|preset| preset.problem.name()).collect();
    let shown = args.top.map_or(usize::MAX, |top| top.get() as usize);
    let is_season = sweep.settings().week_length.is_some();
    let place = match names[..] {
        [_] if is_season => "a season, by the regret averaged over it".to_owned(),
        [name] => name.to_owned(),
        _ => format!("each of {}", counted(names.len(), "preset")),
    };
    let tried = counted(ranking.len(), "setting");
    let over = counted(finished as usize, "instance");
    let is_estimated = ranking.iter().all(|ranked| ranked.regret.is_none());
    let behind = if is_estimated { "how much obj is worse than" } else { "regret minus" };
    let best = (1..).zip(ranking.iter().take(shown));
    let rows = best.map(|(rank, ranked)| row(rank, ranked, &args.grid, sweep.settings()));
    let table = PrintedTable {
        heading: vec![format!("{tried}, best first, over {over} of {place}.")],
        notes: vec![
            format!(
                "behind: {behind} the first row's on the same instances; under twice its se, the \
                 order may be chance."
            ),
            "se: standard error. A dash is a parameter left as it was.".to_owned(),
        ],
        groups: vec![rows.collect()],
        context: json!({ "presets": names, "instances": finished }),
        rows_key: "rows",
    };
    args.many.print(&table, finished, &resolved.presets[0].problem, &connection, out)
}

/// Returns the table row for one point of the grid: its rank, its lane, its parameters and its
/// results.
fn row(rank: u64, ranked: &Ranked, axes: &[GridAxis], settings: &Settings) -> Vec<Field> {
    let setting = |(axis, set): (&GridAxis, &Option<Change>)| {
        let value = |change| match change {
            Change::Set { set, .. } => Some((set.param.kind(), set.value)),
            Change::Own { value, .. } => Some((Kind::Positive, Value::Number(value))),
            _ => None,
        };
        let datum = match set.and_then(value) {
            Some((Kind::Whole { .. }, Value::Number(number))) => Datum::Count(number as u64),
            Some((_, Value::Number(number))) => Datum::Number(Some(number), Digits(12)),
            Some((_, word)) => Datum::Text(word.to_string()),
            None => Datum::Number(None, Digits(1)),
        };
        Field::new(&axis.key(), &axis.key(), datum)
    };
    // Without the exact F there is no regret, and the objective may have any magnitude, so it is
    // rounded to significant digits.
    let (is_exact, regret) = (ranked.regret.is_some(), ranked.regret.map(|regret| regret.mean()));
    let exact = |title| if is_exact { title } else { "" };
    let [two, three] = if is_exact { [2, 3].map(Decimals) } else { [5, 2].map(Digits) };
    let regret_se = ranked.regret.and_then(|regret| regret.standard_error());
    let se_title = if is_exact { "" } else { "se" };
    let mut fields = vec![Field::count("rank", "rank", rank)];
    fields.extend(Field::lane(&settings.lanes[ranked.candidate.lane], !settings.has_plain_lanes()));
    fields.extend(axes.iter().zip(&ranked.candidate.values).map(setting));
    fields.extend([
        Field::number("obj_mean", "obj", ranked.objective.mean(), two),
        Field::number("obj_se", se_title, ranked.objective.standard_error(), three),
        Field::number("regret_mean", exact("regret"), regret, three),
        Field::number("regret_se", exact("se"), regret_se, three),
        Field::number("regret_median", exact("median"), ranked.median_regret, three),
        Field::number("behind_mean", "behind", ranked.behind.mean(), three),
        Field::number("behind_se", "se", ranked.behind.standard_error(), three),
        Field::count("diverged", "diverged", ranked.diverged as u64),
    ]);
    if !settings.own_methods().is_empty() {
        fields.push(Field::count("failed", "failed", ranked.failed as u64));
    }
    if settings.week_length.is_some() {
        fields.push(Field::number("mean_regret", "", regret, three));
    }
    fields
}
