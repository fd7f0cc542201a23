//! Finds the rows and columns that summarise the others, such as totals and averages.
//!
//! A summary is known by its arithmetic, and a label only adds to that evidence. Strong evidence
//! leaves it out with a notice, fair evidence asks, and weak evidence keeps it as a product.

use std::collections::{BTreeMap, BTreeSet};

use super::identity::numbered;
use super::statistics::Statistic::{self, Mean, Sum};
use super::survey::Survey;
use super::words::{MEAN, STATISTIC, SummaryLabel, Words, summary_label};
use crate::message::{first_few, quoted};
use crate::source::grid::GridRow;
use crate::{Choices, DecimalMark, Layout, Message, Result};

/// At these odds against chance, the user is asked.
const DOUBTFUL: f64 = 20.0;
/// At these odds against chance, it is a summary.
const CERTAIN: f64 = 300.0;
/// The factor on the odds for standing next to a summary that is certain.
const BESIDE_A_SUMMARY: f64 = 30.0;
/// A group could have had any size, so its mean is this many times more likely to fit by chance.
const CHOICE_OF_SIZE: f64 = 4.0;
/// The most summaries that are looked for at the end of a table.
const LONGEST_TAIL: usize = 8;
/// The most products in a group with a summary of its own.
const LARGEST_GROUP: usize = 300;
/// Summaries without a label are looked for among at most this many numbers.
const MOST_SEARCHED: usize = 5000;
/// Groups are looked for among at most this many rows or columns.
const MOST_GROUPED: usize = 200;
/// Columns are compared in this many rows.
const ROWS_COMPARED: usize = 60;

/// A row or a column that is either a product or a summary.
struct Entry<'a> {
    label: &'a str,
    words: SummaryLabel,
    /// Whether it leaves empty a cell that says what a product is, such as its name.
    is_bare: bool,
    /// Whether the user has said that it is a product.
    is_kept: bool,
    values: &'a [f64],
}

/// The evidence that an entry is a summary.
#[derive(Clone, Copy)]
struct Finding {
    statistic: Option<Statistic>,
    odds: f64,
    /// Whether the only evidence is that it comes after the total of all products.
    follows_total: bool,
}

impl Finding {
    fn new(statistic: Option<Statistic>, odds: f64) -> Self {
        Self { statistic, odds, follows_total: false }
    }
}

/// Findings by the place of their entry.
type Findings = BTreeMap<usize, Finding>;

/// Returns the first of `statistics` by which the entry at `place` summarises the `others`.
fn summarises(
    entries: &[Entry],
    place: usize,
    others: &[usize],
    statistics: &[Statistic],
) -> Option<Finding> {
    let others: Vec<&[f64]> = others.iter().map(|&other| entries[other].values).collect();
    statistics.iter().find_map(|&statistic| {
        let odds = statistic.odds(&others, entries[place].values)?;
        Some(Finding::new(Some(statistic), odds))
    })
}

/// Judges the entries whose label or bareness suggests a summary.
fn labelled(entries: &[Entry]) -> Findings {
    let is_plain =
        |&place: &usize| entries[place].words < SummaryLabel::Word || entries[place].is_kept;
    let (mut findings, mut group) = (Findings::new(), Vec::new());
    for (place, entry) in entries.iter().enumerate() {
        if entry.is_kept || (entry.words == SummaryLabel::No && !entry.is_bare) {
            group.push(place);
            continue;
        }
        let words = Words::of(entry.label);
        let is_checkable = words.any(&[STATISTIC]);
        let statistics: &[Statistic] = match entry.words {
            SummaryLabel::Partly if !entry.is_bare && words.any(&[MEAN]) => &[Mean],
            _ if is_checkable => &Statistic::ALL[2..],
            SummaryLabel::Partly if !entry.is_bare => &[Sum],
            _ => &[Sum, Mean],
        };
        let is_named =
            entry.words >= SummaryLabel::Word || (entry.is_bare && entry.words > SummaryLabel::No);
        let try_on = |others: &[usize]| {
            if others.len() > 1 || is_named {
                summarises(entries, place, others, statistics)
            } else {
                None
            }
        };
        let mut found = if group.len() <= LARGEST_GROUP { try_on(&group) } else { None };
        // Near either end of the table, it may summarise all the products above or below it.
        let is_near_an_end = place < LONGEST_TAIL || place + LONGEST_TAIL >= entries.len();
        if found.is_none() && is_near_an_end {
            let is_product = |other: &usize| !findings.contains_key(other) && is_plain(other);
            let mut products: Vec<usize> = (0..place).filter(is_product).collect();
            if products.is_empty() {
                products = (place + 1..entries.len()).filter(is_product).collect();
            }
            found = try_on(&products);
        }
        let odds = match entry.words {
            // A product such as `All-day breakfast` may equal a sum by chance.
            SummaryLabel::Partly if !entry.is_bare => {
                let factor = if is_checkable { 1.0 } else { CERTAIN / 2.0 };
                found.map_or(0.0, |found| found.odds * factor)
            }
            _ if found.is_some() => CERTAIN,
            // A weighted mean, or a total of rows that are not shown, does not add up.
            SummaryLabel::Phrase => CERTAIN,
            SummaryLabel::Word | SummaryLabel::Partly if entry.is_bare => CERTAIN,
            // Tax may follow a subtotal, and then the total that includes it.
            SummaryLabel::Word if group.is_empty() && place > 0 => CERTAIN,
            SummaryLabel::Word if !is_checkable => DOUBTFUL,
            _ => 0.0,
        };
        if odds < DOUBTFUL {
            group.push(place);
            continue;
        }
        findings.insert(place, Finding::new(found.and_then(|found| found.statistic), odds));
        group.clear();
    }
    findings
}

/// Explains the last `count` of the entries at `places` as different statistics of the rest.
fn tail(entries: &[Entry], places: &[usize], count: usize) -> Option<Findings> {
    let (products, summaries) = places.split_at(places.len() - count);
    let (mut unused, mut findings) = (Statistic::ALL.to_vec(), Findings::new());
    for &place in summaries {
        let mut finding = summarises(entries, place, products, &unused)?;
        unused.retain(|&statistic| Some(statistic) != finding.statistic);
        // One number without a label is never certain to be anything but a sum.
        if entries[place].values.len() == 1 && finding.statistic != Some(Sum) {
            finding.odds = finding.odds.min(CERTAIN - 1.0);
        }
        findings.insert(place, finding);
    }
    let odds = findings.values().map(|finding| finding.odds).product();
    findings.values_mut().for_each(|finding| finding.odds = odds);
    Some(findings)
}

/// Explains all the entries at `places` as groups that each begin with their `statistic`, as in a
/// pivot table.
fn groups(entries: &[Entry], places: &[usize], statistic: Statistic) -> Option<Findings> {
    // For each start: the odds of the best way to split the rest, and where its first group ends.
    let mut best: Vec<Option<(f64, usize)>> = vec![None; places.len() + 1];
    best[places.len()] = Some((1.0, 0));
    for start in (0..places.len()).rev() {
        let ways = (start + 2..=places.len()).filter_map(|end| {
            let (rest, _) = best[end]?;
            let odds =
                summarises(entries, places[start], &places[start + 1..end], &[statistic])?.odds;
            let discount = if statistic == Mean && end > start + 2 { CHOICE_OF_SIZE } else { 1.0 };
            Some((rest * odds / discount, end))
        });
        best[start] = ways.max_by(|a, b| a.0.total_cmp(&b.0));
    }
    let (mut odds, first_end) = best[0]?;
    if statistic != Sum && first_end == places.len() && entries[places[0]].values.len() == 1 {
        odds = odds.min(CERTAIN - 1.0);
    }
    let starts = std::iter::successors(Some(0), |&start| best[start].map(|(_, end)| end));
    let starts = starts.take_while(|&start| start < places.len());
    Some(starts.map(|start| (places[start], Finding::new(Some(statistic), odds))).collect())
}

/// Returns the ways to explain the entries at `places` as groups with their sums or means above or
/// below them. The first or the last entry may summarise all the groups.
fn groupings(entries: &[Entry], places: &[usize], has_grand_total: bool) -> Vec<Findings> {
    let (last, mut ways) = (places.len() - 1, Vec::new());
    let splits =
        [(None, places), (Some(places[0]), &places[1..]), (Some(places[last]), &places[..last])];
    for ((total, rest), statistic) in
        splits.into_iter().flat_map(|split| [(split, Sum), (split, Mean)])
    {
        for order in [rest.to_vec(), rest.iter().rev().copied().collect()] {
            let Some(mut way) = groups(entries, &order, statistic) else { continue };
            if (has_grand_total || total.is_some()) && way.len() > 1 {
                multiply(&mut way, BESIDE_A_SUMMARY);
            }
            if let Some(total) = total {
                let products: Vec<_> =
                    order.into_iter().filter(|at| !way.contains_key(at)).collect();
                let is_total = summarises(entries, total, &products, &[statistic]).is_some();
                match way.values().next() {
                    Some(&finding) if is_total && way.len() > 1 => way.insert(total, finding),
                    _ => continue,
                };
            }
            ways.push(way);
        }
    }
    ways
}

/// Finds the summaries among `entries`. Those without a label are looked for only if the entries
/// are `distinct` products, and not sales or weeks.
fn find(entries: &[Entry], are_distinct: bool) -> Findings {
    let mut findings = labelled(entries);
    let numbers = entries.len() * entries.first().map_or(0, |entry| entry.values.len());
    if !are_distinct || (numbers > MOST_SEARCHED && entries.len() > MOST_GROUPED) {
        return findings;
    }
    let places: Vec<usize> = (0..entries.len()).filter(|at| !findings.contains_key(at)).collect();
    let counts = 1..=LONGEST_TAIL.min(places.len().saturating_sub(2));
    let mut explanations: Vec<_> =
        counts.filter_map(|count| tail(entries, &places, count)).collect();
    for explanation in &mut explanations {
        let follows_summary = explanation.keys().any(|place| findings.contains_key(&(place - 1)));
        if follows_summary {
            multiply(explanation, BESIDE_A_SUMMARY);
        }
    }
    if (3..=MOST_GROUPED).contains(&places.len()) {
        let has_grand_total = findings.contains_key(&(entries.len() - 1));
        explanations.extend(groupings(entries, &places, has_grand_total));
    }
    explanations.retain(|explanation| explanation.keys().all(|&place| !entries[place].is_kept));
    // A total that adds up only without the entries of an explanation confirms it, and is
    // confirmed.
    let unexplained = findings.iter().rfind(|(_, finding)| finding.statistic.is_none());
    if let Some((&total, _)) = unexplained {
        for explanation in &mut explanations {
            let products = places.iter().copied().filter(|at| !explanation.contains_key(at));
            if let Some(found) = summarises(entries, total, &Vec::from_iter(products), &[Sum, Mean])
            {
                multiply(explanation, found.odds);
                explanation.insert(total, Finding { odds: CERTAIN, ..found });
            }
        }
    }
    let odds = |explanation: &Findings| {
        explanation.values().map(|finding| finding.odds).fold(f64::INFINITY, f64::min)
    };
    findings.extend(
        explanations.into_iter().max_by(|a, b| odds(a).total_cmp(&odds(b))).unwrap_or_default(),
    );
    findings
}

/// Adds a total of all the products above it that a few more entries follow, and puts those entries
/// in doubt. On a receipt they are the tax, the cash and the change.
fn doubt_after_total(entries: &[Entry], findings: &mut Findings) {
    let is_summary =
        |place: &usize| findings.get(place).is_some_and(|found| found.odds >= DOUBTFUL);
    let is_certain = |place: &usize| findings.get(place).is_some_and(|found| found.odds >= CERTAIN);
    let total_at = |place: usize| {
        let products: Vec<usize> = (0..place).filter(|at| !is_summary(at)).collect();
        let sum = summarises(entries, place, &products, &[Sum]);
        // A receipt's subtotal counts the quantities too, and so is known only by its label.
        let is_labelled = is_certain(&place) && entries[place].words >= SummaryLabel::Word;
        let adds_up = sum.is_some_and(|sum| is_summary(&place) || sum.odds >= CERTAIN);
        let is_total = products.len() > 1 && !entries[place].is_kept && (is_labelled || adds_up);
        is_total.then_some((place, Finding::new(sum.map(|_| Sum), CERTAIN)))
    };
    let near_the_end = entries.len().saturating_sub(LONGEST_TAIL)..entries.len();
    let Some((total, found)) = near_the_end.into_iter().find_map(total_at) else { return };
    let mut after: Vec<usize> = (total + 1..entries.len()).skip_while(is_certain).collect();
    // Products with a summary of their own are another section of the list.
    if after.iter().any(is_certain) {
        return;
    }
    after.retain(|place| !is_summary(place));
    if after.is_empty() {
        return;
    }
    findings.entry(total).or_insert(found);
    for place in after.into_iter().filter(|&place| !entries[place].is_kept) {
        findings.insert(place, Finding { follows_total: true, ..Finding::new(None, DOUBTFUL) });
    }
}

fn multiply(findings: &mut Findings, factor: f64) {
    for finding in findings.values_mut() {
        finding.odds *= factor;
    }
}

/// Turns the `findings` into a question, or else into notices, and returns the places of the
/// summaries. `choose` gives the choices that keep (true) or drop (false) the entries at some
/// places.
fn settle(
    entries: &[Entry],
    findings: &Findings,
    choose: impl Fn(&[usize], bool) -> Option<Choices>,
    notices: &mut Vec<Message>,
) -> Result<Vec<usize>> {
    let places = |test: &dyn Fn(&Finding) -> bool| -> Vec<usize> {
        findings.iter().filter(|(_, finding)| test(finding)).map(|(&place, _)| place).collect()
    };
    let message = |places: &[usize], verdict: &str, offers: &[bool]| {
        let describe = |place: &usize| {
            let label = quoted(entries[*place].label);
            match findings[place].statistic {
                Some(statistic) => format!("{label} is the {} of others", statistic.noun()),
                None if findings[place].follows_total => format!("{label} follows the total"),
                None => format!("{label} is named like a summary"),
            }
        };
        let text = format!("{}, {verdict}", first_few(places.iter().map(describe), ", "));
        offers.iter().fold(Message::new(text), |message, &keeps| {
            let effect = match (keeps, places.len()) {
                (true, 1) => "keeps it as a product",
                (true, _) => "keeps them as products",
                (false, 1) => "leaves it out",
                (false, _) => "leaves them out",
            };
            match choose(places, keeps) {
                Some(choices) => message.offer(effect, |change| *change = choices),
                None => message,
            }
        })
    };
    let doubtful = places(&|finding| (DOUBTFUL..CERTAIN).contains(&finding.odds));
    if !doubtful.is_empty() {
        let verdict = if doubtful.len() == 1 {
            "so it may not be a product"
        } else {
            "so they may not be products"
        };
        return Err(message(&doubtful, verdict, &[false, true]).into_question());
    }
    let certain = places(&|finding| finding.odds >= CERTAIN);
    let chance = places(&|finding| finding.odds < DOUBTFUL && finding.statistic == Some(Sum));
    let named: Vec<usize> = certain.iter().copied().filter(|&at| !entries[at].is_bare).collect();
    if !named.is_empty() {
        notices.push(message(&named, "and so left out", &[true]));
    }
    if let [place] = chance[..] {
        notices.push(message(&[place], "but probably by chance", &[false]));
    }
    Ok(certain)
}

/// Returns the number in a cell, or NaN.
fn number(row: GridRow, column: usize, mark: DecimalMark) -> f64 {
    row.value(column)
        .amount()
        .map_or(f64::NAN, |amount| amount.under(mark).unwrap_or(amount.size()))
}

/// Returns the indices of the summaries among the priced `rows`. All the rows are compared, but
/// only those that are `passing` the filters are reported.
pub fn find_rows(
    survey: &Survey,
    rows: &[GridRow],
    passing: &[bool],
    mark: DecimalMark,
    notices: &mut Vec<Message>,
) -> Result<BTreeSet<usize>> {
    let cells = rows.iter().flat_map(|&row| survey.prices.iter().map(move |&at| (row, at)));
    let values: Vec<f64> = cells.map(|(row, column)| number(row, column, mark)).collect();
    let name = survey.names.first().copied();
    let texts = survey.others().filter(|column| !column.is_numeric()).map(|column| column.index);
    let texts: Vec<usize> = texts.collect();

    // A row is labelled by its name, or else by its first text.
    let label_column = |row: GridRow| {
        name.into_iter().chain(texts.iter().copied()).find(|&column| !row.cell(column).is_empty())
    };
    let mut entries = Vec::with_capacity(rows.len());
    let (mut above, mut group): (Option<GridRow>, &str) = (None, "");
    for (&row, values) in rows.iter().zip(values.chunks(survey.prices.len())) {
        let label = label_column(row).map_or("", |column| row.cell(column));
        let is_nameless = name.is_some_and(|name| row.cell(name).is_empty());
        let date = survey.times.first().map_or("", |&time| row.cell(time));
        let words = match name {
            Some(_) if !is_nameless => summary_label(label),
            None if !date.is_empty() => summary_label(date),
            _ => texts
                .iter()
                .map(|&at| summary_label(row.cell(at)))
                .max()
                .unwrap_or(SummaryLabel::No),
        };
        // A pivot table ends the rows of `Leek` with `Leek Total`, and leaves the next column out.
        let drops_cell = row.cell(1).is_empty() && above.is_some_and(|top| !top.cell(1).is_empty());
        let is_bare = match words {
            SummaryLabel::No => is_nameless && label.is_empty(),
            SummaryLabel::Partly => {
                drops_cell && !group.is_empty() && row.cell(0).starts_with(group)
            }
            _ => is_nameless || drops_cell,
        };
        let is_kept = survey.choices.keep.iter().any(|kept| kept.eq_ignore_ascii_case(label));
        entries.push(Entry { label, words, is_bare, is_kept, values });
        above = Some(row);
        if !row.cell(0).is_empty() {
            group = row.cell(0);
        }
    }
    let is_history = survey.is_history();
    let mut findings = find(&entries, name.is_some() && !is_history);
    confirm_by_other_columns(survey, rows, mark, &mut findings);
    if name.is_some() && !is_history {
        doubt_after_total(&entries, &mut findings);
    }
    if is_history && let Some(&time) = survey.times.first() {
        for (place, finding) in among_dated_products(&entries, rows, time) {
            findings.entry(place).or_insert(finding);
        }
    }
    findings.retain(|&place, _| passing[rows[place].index]);

    let choose = |places: &[usize], keeps: bool| {
        let cell = |&place: &usize| Some(rows[place].at(label_column(rows[place])?));
        let cells = places.iter().filter_map(cell).map(|cell| (cell.text(), cell));
        let mut choices = Choices::default();
        for (label, cell) in BTreeMap::from_iter(cells) {
            if keeps {
                choices.keep.push(label.to_owned());
            } else {
                choices.filters.push(survey.table.filter(cell, false));
            }
        }
        (choices != Choices::default()).then_some(choices)
    };
    let places = settle(&entries, &findings, choose, notices)?;
    Ok(places.into_iter().map(|place| rows[place].index).collect())
}

/// Makes a doubtful finding certain if its row is the sum of the products above it in some other
/// column. A report's `Total` adds up the units and the sales, but has a weighted mean for a price.
fn confirm_by_other_columns(
    survey: &Survey,
    rows: &[GridRow],
    mark: DecimalMark,
    findings: &mut Findings,
) {
    let Some((&last, found)) = findings.last_key_value() else { return };
    if !(DOUBTFUL..CERTAIN).contains(&found.odds) {
        return;
    }
    let adds_up = |column: usize| {
        let products = (0..last).filter(|place| !findings.contains_key(place));
        let terms: Vec<f64> = products.map(|place| number(rows[place], column, mark)).collect();
        let terms: Vec<&[f64]> = terms.chunks(1).collect();
        Sum.odds(&terms, &[number(rows[last], column, mark)]) >= Some(DOUBTFUL)
    };
    if survey.others().any(|column| column.is_numeric() && adds_up(column.index)) {
        findings.insert(last, Finding::new(Some(Sum), CERTAIN));
    }
}

/// In a list with one row for each product and date, finds the products that summarise the others
/// on every date. The findings are by row.
fn among_dated_products(entries: &[Entry], rows: &[GridRow], time: usize) -> Findings {
    if entries.len() > MOST_SEARCHED {
        return Findings::new();
    }
    let (products, count) = numbered(entries.iter().map(|entry| entry.label));
    let (dates, length) = numbered(rows.iter().map(|row| row.cell(time)));
    if count * length != entries.len() || length == 0 {
        return Findings::new();
    }
    let mut values = vec![f64::NAN; entries.len()];
    let mut firsts = vec![0; count];
    for (place, entry) in entries.iter().enumerate().rev() {
        values[products[place] * length + dates[place]] = entry.values[0];
        firsts[products[place]] = place;
    }
    let series = firsts.iter().zip(values.chunks(length));
    let series: Vec<_> =
        series.map(|(&first, values)| Entry { values, ..entries[first] }).collect();
    let found = find(&series, true);
    let of_row = |(place, product)| Some((place, *found.get(product)?));
    products.iter().enumerate().filter_map(of_row).collect()
}

/// Moves the summaries among the price columns of a weekly table to its summary columns.
pub fn leave_out_columns(survey: &mut Survey, notices: &mut Vec<Message>) -> Result<()> {
    // Only rows that are products or dates are compared. A row of averages need not add up.
    let is_plain =
        |row: &GridRow| row.cells().take(2).all(|at| summary_label(at) == SummaryLabel::No);
    let is_dated = |row: &GridRow| {
        survey.times.first().is_none_or(|&time| row.cell(time).contains(char::is_numeric))
    };
    let mut rows: Vec<GridRow> = survey.body().take(ROWS_COMPARED).filter(is_plain).collect();
    if rows.iter().any(is_dated) {
        rows.retain(is_dated);
    }
    let mark = survey.choices.decimal.unwrap_or(DecimalMark::Either);
    let series = |&column: &usize| rows.iter().map(|&row| number(row, column, mark)).collect();
    let values: Vec<Vec<f64>> = survey.prices.iter().map(series).collect();
    let entries = survey.prices.iter().zip(&values).map(|(&column, values)| {
        let label = survey.table.header(column);
        Entry { label, words: summary_label(label), is_bare: false, is_kept: false, values }
    });
    let entries: Vec<Entry> = entries.collect();
    let findings = find(&entries, survey.layout == Layout::ProductsAcross);
    let without = |is_left_out: &dyn Fn(usize) -> bool| -> Vec<usize> {
        let kept = survey.prices.iter().enumerate().filter(|&(place, _)| !is_left_out(place));
        kept.map(|(_, &column)| column).collect()
    };
    let is_certain =
        |place| findings.get(&place).is_some_and(|found: &Finding| found.odds >= CERTAIN);
    let choose = |places: &[usize], keeps: bool| {
        let kept =
            without(&|place| if places.contains(&place) { !keeps } else { is_certain(place) });
        Some(Choices { column: Some(survey.table.names(&kept)), ..Choices::default() })
    };
    let places = settle(&entries, &findings, choose, notices)?;
    let kept = without(&is_certain);
    if !kept.is_empty() {
        survey.summary_columns = places.iter().map(|&place| survey.prices[place]).collect();
        survey.prices = kept;
    }
    Ok(())
}
