//! `zoview sweep`.

use std::io::Write;

use serde_json::json;

use super::args;
use super::failure::Failure;
use super::output::notify;
use super::table::{Datum, Field, Rounding, Table};
use crate::experiment::{Assignment, Settings};
use crate::files::catalog::Catalog;
use crate::method::{Kind, Value};
use crate::study::sweep::{Axis, Ranked, Sweep};
use crate::text::counted;

pub fn run(args: &args::Sweep, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let resolved = args.setup.resolve(catalog, Catalog::default_name())?;
    let experiments = resolved
        .presets
        .iter()
        .map(|preset| preset.experiment(&resolved.user))
        .collect::<Result<_, _>>()?;
    let instances = args.many.instances();
    let sweep = Sweep::new(experiments, &args.grid, args.one_at_a_time, instances)?;
    notify(&resolved.notices);
    let ranking = args.many.perform(sweep.runs(), |watch| sweep.run(watch))??;

    let names: Vec<&str> = resolved.presets.iter().map(|preset| preset.subject.name()).collect();
    let shown = args.top.map_or(usize::MAX, |top| top.get() as usize);
    let is_season = sweep.settings().week_length.is_some();
    let place = if let ([_], true) = (&names[..], is_season) {
        "a season, by the regret averaged over it".to_owned()
    } else if let [name] = names[..] {
        name.to_owned()
    } else {
        format!("each of {}", counted(names.len(), "preset"))
    };
    let table = Table {
        heading: vec![format!("{}, best first, over {} of {place}.", counted(ranking.len(), "setting"), counted(instances as usize, "instance"))],
        notes: vec![
            "behind: regret minus the first row's on the same instances; under twice its se, the order may be chance.".to_owned(),
            "se: standard error. A dash is a parameter left as it was.".to_owned(),
        ],
        groups: vec![(1..).zip(ranking.iter().take(shown)).map(|(rank, ranked)| row(rank, ranked, &args.grid, sweep.settings())).collect()],
        context: json!({ "presets": names, "instances": instances }),
        rows_key: "rows",
    };
    Ok(table.write(args.many.format, out)?)
}

fn row(rank: u64, ranked: &Ranked, axes: &[Axis], settings: &Settings) -> Vec<Field> {
    let setting = |(axis, set): (&Axis, &Option<_>)| {
        let datum = match set.map(|set: Assignment| (set.param.kind(), set.value)) {
            Some((Kind::Whole { .. }, Value::Number(number))) => Datum::Count(number as u64),
            Some((_, Value::Number(number))) => Datum::Number(Some(number), Rounding::Digits(12)),
            Some((_, Value::Word(word))) => Datum::Text(word.to_owned()),
            None => Datum::Number(None, Rounding::Digits(1)),
        };
        Field::new(&axis.key(), &axis.key(), datum)
    };
    let three = Rounding::Decimals(3);
    let mut fields = vec![Field::count("rank", "rank", rank)];
    fields.extend(Field::lane(&settings.lanes[ranked.candidate.lane], !settings.has_plain_lanes()));
    fields.extend(axes.iter().zip(&ranked.candidate.values).map(setting));
    fields.extend([
        Field::number("obj_mean", "obj", ranked.objective.mean(), Rounding::Decimals(2)),
        Field::number("obj_se", "", ranked.objective.standard_error(), three),
        Field::number("regret_mean", "regret", ranked.regret.mean(), three),
        Field::number("regret_se", "se", ranked.regret.standard_error(), three),
        Field::number("regret_median", "median", ranked.median_regret, three),
        Field::number("behind_mean", "behind", ranked.behind.mean(), three),
        Field::number("behind_se", "se", ranked.behind.standard_error(), three),
        Field::count("diverged", "diverged", ranked.diverged as u64),
    ]);
    fields.extend(
        settings.week_length.map(|_| Field::number("mean_regret", "", ranked.regret.mean(), three)),
    );
    fields
}
