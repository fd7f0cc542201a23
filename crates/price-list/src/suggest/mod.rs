//! Suggests a mapping for a table, keeping to whatever the user has chosen. Where two mappings fit
//! and would give different prices, it asks.
//!
//! All the keywords and rules of thumb are in this folder. Its modules are private, so the reader
//! cannot use them.

mod columns;
mod dates;
mod delimiter;
mod formats;
mod header;
mod identity;
mod profile;
mod rows;
mod shapes;
mod statistics;
mod summaries;
mod survey;
mod words;

pub use delimiter::delimiter;
use survey::Survey;
pub use words::is_front_matter;
use zoview_base::error::ensure;

use crate::read::ledger::Ledger;
use crate::source::grid::Grid;
use crate::{Choices, Mapping, Message, Preview, Result, read};

/// Returns the mapping, and notices of the decisions that the user may want to change. It fills in
/// `preview` even if it then asks a question.
pub fn mapping(
    grid: &Grid,
    choices: &Choices,
    preview: &mut Preview,
) -> Result<(Mapping, Vec<Message>)> {
    ensure!(grid.rows().len() > 0, "it has no filled cell; check that it was saved");
    let (mut survey, mut notices) = (Survey::new(grid, choices)?, Vec::new());
    let chosen = survey.choose_columns(&mut notices);
    let table = survey.table;
    let (prices, names, layout) = (survey.prices.clone(), survey.names.clone(), survey.layout);
    *preview = Preview { prices, names, layout, ..Preview::of(&table) };
    chosen?;

    let mut mapping = Mapping {
        sheet: grid.sheet.clone(),
        encoding: grid.encoding.map(|encoding| encoding.name().to_owned()),
        delimiter: grid.delimiter,
        header_line: table.header.map(|header| header.line),
        width: table.width,
        layout,
        prices: survey.prices.clone(),
        summary_columns: survey.summary_columns.clone(),
        filters: choices.filters.clone(),
        skip_bad_rows: choices.skip_bad_rows,
        products: choices.products,
        ..Mapping::default()
    };
    let passing = table.passing(&choices.filters)?;
    formats::suggest(&survey, &passing, &mut mapping, &mut notices)?;
    rows::suggest(&survey, &passing, &mut mapping, &mut notices)?;
    // The rest is judged on the prices that fit so far. The reader will report any others.
    let mut ledger = Ledger::new(table, &mapping)?;
    let mut prices = read::prices::read(&table, &mapping, &mut ledger)?;
    if prices.is_empty() {
        ledger.refuse_bad_cells(false)?;
        return Err(survey.offer_columns(ledger.lack_of_prices(), &survey.other_numbers()));
    }
    let named = identity::suggest(&survey, &mut prices, &mut mapping, &mut notices)?;
    if survey.has_weeks {
        mapping.dates = Some(dates::suggest(&survey, &prices, &named)?);
    }
    notices.extend(survey.notices_of_rivals(&mapping));
    Ok((mapping, notices))
}
