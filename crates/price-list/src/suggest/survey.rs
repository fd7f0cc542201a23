//! Looks a table over, and settles its header, its layout and its columns of prices and names: as
//! the user chose them, or else the likeliest.

use std::cmp::Reverse;
use std::collections::HashSet;

use zoview_base::error::ensure;

use super::columns::{self, Columns};
use super::header::HeaderSearch;
use super::profile::ColumnProfile;
use super::shapes::{is_barcode, is_period, is_recent_year, resembles_price};
use super::summaries;
use super::words::{
    LINE_TOTAL, NOT_SELLING, PRICE, Role, SummaryLabel, Topic, Words, role, summary_label, topic,
};
use crate::cell::amount::CellValue;
use crate::cell::date::LabelTime;
use crate::source::grid::{Grid, GridRow};
use crate::{Choices, DateOrder, Layout, MOST_REMEDIES, Mapping, Message, Result, Table};

/// How many cells are looked at to tell what the columns hold.
const SAMPLE_CELLS: usize = 50_000;
/// At least this many rows are looked at, however wide the table is.
const FEWEST_SAMPLE_ROWS: usize = 12;
/// How many other columns of numbers a notice offers.
const RIVALS_OFFERED: usize = 2;
/// The refusal for weeks that have two columns each, as for a lowest and a highest price.
const SHARED_HEADER: &str =
    "several columns of prices have one header, but each week must have one column of its own";

/// What is known of a table so far.
pub struct Survey<'g> {
    pub table: Table<'g>,
    pub choices: &'g Choices,
    /// The index of the first row that is neither a title nor the header.
    pub first_row: usize,
    pub columns: Vec<ColumnProfile<'g>>,
    pub layout: Layout,
    /// The columns of prices, in rising order. If they are in doubt, the likely columns.
    pub prices: Vec<usize>,
    pub summary_columns: Vec<usize>,
    pub names: Vec<usize>,
    /// The columns that could give the weeks.
    pub times: Vec<usize>,
    /// Whether the list is to be split into weeks.
    pub has_weeks: bool,
}

fn indices<'a>(columns: impl IntoIterator<Item = &'a ColumnProfile<'a>>) -> Vec<usize> {
    columns.into_iter().map(|column| column.index).collect()
}

impl<'g> Survey<'g> {
    /// Finds the header, and samples the columns below it.
    pub fn new(grid: &'g Grid, choices: &'g Choices) -> Result<Self> {
        let top = HeaderSearch::of(grid);
        let header = match choices.header_row {
            _ if grid.has_header => grid.rows().next(),
            Some(0) => None,
            Some(line) => {
                let row = grid.rows().find(|row| row.line == line);
                ensure!(row.is_some(), "line {line} is empty, so it cannot be the header");
                row
            }
            None => top.header(choices.column.as_deref()).map(|index| top.rows[index]),
        };
        let is_data = |row: &GridRow| row.has_number() || row.cells().any(resembles_price);
        let (first_row, width) = match header {
            None => (top.rows.iter().position(is_data).unwrap_or(0), top.usual_width),
            Some(row) if grid.delimiter == Some(b',') => (row.index + 1, row.fields),
            Some(row) => (row.index + 1, row.width.max(top.usual_width)),
        };
        let table = Table { grid, header, width };
        let sample = grid.rows_from(first_row).take(FEWEST_SAMPLE_ROWS.max(SAMPLE_CELLS / width));
        let is_plain = |row: &GridRow| summary_label(row.cell(0)) < SummaryLabel::Word;
        let mut rows: Vec<GridRow> = sample.clone().filter(is_plain).collect();
        if rows.is_empty() {
            rows = sample.collect();
        }
        let profile = |index| {
            let header = table.header(index);
            let cells = rows.iter().map(|row| row.cell(index)).filter(|cell| !cell.is_empty());
            let cells = cells.map(|cell| (cell, CellValue::of(cell))).collect();
            ColumnProfile { index, header, role: role(header), topic: topic(header), cells }
        };
        let columns = (0..width).map(profile).collect();
        let [prices, summary_columns, names, times] = Default::default();
        let (layout, has_weeks) = (Layout::List, choices.weeks.is_some());
        Ok(Self {
            table,
            choices,
            first_row,
            columns,
            layout,
            prices,
            summary_columns,
            names,
            times,
            has_weeks,
        })
    }

    /// Settles the layout, and the columns of prices, names and times.
    pub fn choose_columns(&mut self, notices: &mut Vec<Message>) -> Result<()> {
        columns::free_corner(&mut self.columns);
        self.times = indices(columns::times(&self.columns));
        if let Some(Some(wanted)) = &self.choices.weeks {
            let time = self.table.find(wanted)?;
            (self.times, self.columns[time].topic) = (vec![time], Topic::Time);
        }
        if self.times.is_empty() && self.choices.layout == Some(Layout::ProductsAcross) {
            self.times = vec![0];
        }
        self.choose_prices()?;
        self.leave_out_other_lists();
        self.names = match self.choices.name_column.as_deref() {
            Some("none") => Vec::new(),
            Some(list) => self.table.find_all(list)?,
            None if self.layout == Layout::ProductsAcross => Vec::new(),
            None => {
                let mut name = columns::name(self.others());
                // Rows of weekly prices are products, even under such a header as `Category`.
                if name.is_none() && self.layout == Layout::WeeksAcross {
                    name = self.others().find(|column| column.is_text()).map(|text| text.index);
                }
                Vec::from_iter(name)
            }
        };
        let are_apart = self.names.iter().all(|name| !self.prices.contains(name));
        ensure!(are_apart, "one column cannot hold both names and prices");
        if self.layout != Layout::List {
            self.check_series()?;
            self.has_weeks = true;
            if self.choices.column.is_none() {
                summaries::leave_out_columns(self, notices)?;
            }
        }
        Ok(())
    }

    fn choose_prices(&mut self) -> Result<()> {
        let is_split = |row: GridRow| (0..row.width).any(|at| row.splits_number_after(at));
        let mut sample = self.body().take(SAMPLE_CELLS / self.table.width);
        let may_be_split = self.table.grid.delimiter == Some(b',') && sample.any(is_split);
        let likely = columns::prices(&self.columns, may_be_split);
        // Beside a column for each week, an average is not the price that the weeks are asked of.
        let lacks_weeks = self.times.is_empty() && self.has_weeks;
        let is_list = self.choices.layout.map_or_else(
            || match likely[..] {
                [only] if lacks_weeks && summary_label(only.header) > SummaryLabel::No => false,
                [_] if self.table.header.is_none() => true,
                [only] => only.role == Role::Price && !columns::is_one_of_many(only, self),
                _ => false,
            },
            |layout| layout == Layout::List,
        );
        let series = if is_list { None } else { columns::series(self) };
        let (layout, found): (Layout, Columns) = series.unwrap_or((Layout::List, likely));
        (self.layout, self.prices) = (layout, indices(found));

        if let Some(list) = &self.choices.column {
            self.prices = self.table.find_all(list)?;
            self.prices.sort_unstable();
            let are_apart = self.prices.is_sorted_by(|a, b| a < b);
            ensure!(are_apart, "the list of columns names one twice; a number is a header first");
            // Dates in an unknown language are not found, but they show their years.
            let has_year = |cell: &str| LabelTime::of(cell).year.is_some();
            let is_dated = !self.times.is_empty() || self.columns[0].seems(has_year);
            self.layout = match (layout, self.prices.len()) {
                (Layout::ProductsAcross, 1) if self.has_weeks && self.has_each_date_once() => {
                    layout
                }
                (_, 1) => Layout::List,
                (Layout::List, _) if is_dated => Layout::ProductsAcross,
                (Layout::List, _) => Layout::WeeksAcross,
                _ => layout,
            };
        }
        self.layout = self.choices.layout.unwrap_or(self.layout);
        let may_lack_quotes = may_be_split && self.table.header.is_none();
        let problem = match self.prices.len() {
            0 if self.table.width == 1 => "no line is a price; put a comma or a tab after names",
            0 => r#"no column looks like prices, and none is headed "price""#,
            count if count == 1 || self.layout != Layout::List => return Ok(()),
            _ if self.table.grid.rows().len() == 1 => "each price needs a line of its own",
            _ if may_lack_quotes => "several columns could hold the prices, or quotes are missing",
            _ => "several columns could hold the prices",
        };
        if self.prices.is_empty() {
            return Err(self.offer_columns(Message::new(problem), &self.other_numbers()));
        }
        ensure!(!lacks_weeks || self.has_distinct_headers(), "{SHARED_HEADER}");
        let mut question = Message::new(problem);
        let may_be_series = self.times.is_empty() || self.has_each_date_once();
        if self.has_weeks && may_be_series && self.has_distinct_headers() {
            question = self.offer_series(question);
        }
        if !lacks_weeks || question.remedies.is_empty() {
            // A column that is constant or has gaps is the less likely.
            let mut likely = self.prices.clone();
            likely.sort_by_key(|&at| {
                (self.columns[at].variety() < 2, Reverse(self.columns[at].cells.len()))
            });
            question = self.offer_columns(question, &likely);
        }
        Err(question.into_question())
    }

    /// Returns whether the price columns have different headers, as the labels of weeks must be.
    fn has_distinct_headers(&self) -> bool {
        let mut seen = HashSet::new();
        let mut headers = self.prices.iter().map(|&column| self.table.header(column));
        // An empty header is taken to be the rest of a merged one.
        self.table.header.is_none() || headers.all(|text| !text.is_empty() && seen.insert(text))
    }

    /// Offers to read all the likely columns, as products or as weeks.
    fn offer_series(&self, question: Message) -> Message {
        let all = Some(self.table.names(&self.prices));
        let headers = || self.prices.iter().map(|&column| self.table.header(column));
        if !self.times.is_empty() {
            return question.offer("takes each for a product", |change| change.column = all);
        }
        let is_no_label = |header: &str| {
            header.is_empty() || Words::of(header).any(&[PRICE, LINE_TOTAL, NOT_SELLING])
        };
        if headers().any(is_no_label) {
            return question;
        }
        let mut question = question;
        for (order, end) in [(DateOrder::Listed, "oldest"), (DateOrder::Reversed, "newest")] {
            question =
                question.offer(format!("takes each for a week, the {end} first"), |change| {
                    (change.column, change.date_order) = (all.clone(), Some(order));
                });
        }
        if matches!(self.columns[0].role, Role::Name(_)) {
            return question;
        }
        question.offer("takes each for a product, and the rows for weeks", |change| {
            (change.column, change.weeks) = (all, Some(Some(self.table.name(0))));
        })
    }

    /// Asks before a table is read as a series, unless the user wants weeks or it plainly has them.
    fn check_series(&self) -> Result<()> {
        if self.layout == Layout::WeeksAcross && !self.has_distinct_headers() {
            let refusal = Message::new(SHARED_HEADER);
            return Err(self.offer_columns(refusal, &self.prices));
        }
        let mut headers = self.prices.iter().map(|&column| self.table.header(column));
        let (is_plain, row, column) = if self.layout == Layout::WeeksAcross {
            (headers.all(is_period), "product", "date")
        } else {
            let is_product =
                |header: &str| !Words::of(header).ends_with(&[LINE_TOTAL, "cost high low"]);
            (self.has_each_date_once() && headers.all(is_product), "date", "product")
        };
        if is_plain || self.has_weeks || self.choices.layout.is_some() {
            return Ok(());
        }
        let text =
            format!("this table may have a row for each {row} and a column for each {column}");
        let question = Message::new(text).offer("opens it by weeks", |change| {
            change.weeks = Some(None);
        });
        Err(self.offer_columns(question, &self.prices).into_question())
    }

    /// Offers each of `columns` as the only column of prices.
    pub fn offer_columns(&self, message: Message, columns: &[usize]) -> Message {
        columns.iter().take(2 * MOST_REMEDIES).fold(message, |message, &column| {
            let effect = format!("takes the prices from {}", self.table.label(column));
            message.offer(effect, |change| change.column = Some(self.table.name(column)))
        })
    }

    /// Returns the columns that hold numbers, apart from the prices.
    pub fn other_numbers(&self) -> Vec<usize> {
        indices(self.others().filter(|column| column.has_number() && !column.mostly(is_barcode)))
    }

    /// Returns notices that offer the columns which could have been used instead, or as well.
    pub fn notices_of_rivals(&self, mapping: &Mapping) -> Vec<Message> {
        let is_lone_series = mapping.name.is_none() && self.has_weeks;
        let is_rival = |column: &&ColumnProfile| match self.layout {
            Layout::List if !is_lone_series => column.role == Role::Price && column.is_numeric(),
            _ if summary_label(column.header) == SummaryLabel::Phrase => false,
            _ if column.topic == Topic::Year && column.mostly(is_recent_year) => false,
            _ => {
                let others = [&self.times, &self.names, &self.summary_columns];
                column.is_series() && others.iter().all(|used| !used.contains(&column.index))
            }
        };
        let (rivals, mut notices) = (indices(self.others().filter(is_rival)), Vec::new());
        if self.choices.column.is_none() && !rivals.is_empty() {
            let notice = Message::new(format!("passed over {}", self.table.labels(&rivals)));
            notices.push(if self.layout == Layout::List {
                self.offer_columns(notice, &rivals[..rivals.len().min(RIVALS_OFFERED)])
            } else {
                let all = self.table.names(&[&self.prices[..], &rivals].concat());
                notice.offer("reads those too", |change| change.column = Some(all))
            });
        }
        if !self.has_weeks && self.columns.iter().any(ColumnProfile::holds_dates) {
            let notice = Message::new("the rows have dates");
            notices
                .push(notice.offer("keeps their weeks apart", |change| change.weeks = Some(None)));
        }
        notices
    }

    pub fn has_each_date_once(&self) -> bool {
        self.times.first().is_some_and(|&time| self.columns[time].is_unique())
    }

    /// Returns whether each row is a sale or an observation, and not an entry of a catalogue.
    pub fn is_history(&self) -> bool {
        let mut rest = self.others().filter(|column| !self.names.contains(&column.index));
        self.layout == Layout::List && rest.any(ColumnProfile::is_transactional)
    }

    /// If the header of the prices comes again, several lists stand side by side. This forgets the
    /// columns of the lists that the prices do not belong to.
    fn leave_out_other_lists(&mut self) {
        let (price, header) = (self.prices[0], self.table.header(self.prices[0]));
        let is_twin = |column: &&ColumnProfile| !header.is_empty() && column.header == header;
        let twins = indices(self.columns.iter().filter(is_twin));
        let (&[first, _, ..], Layout::List) = (&twins[..], self.layout) else { return };
        let end = twins.iter().find(|&&next| next > price).map_or(usize::MAX, |next| next - first);
        let own = price - first..end;
        if columns::name(self.others().filter(|column| own.contains(&column.index))).is_none() {
            return;
        }
        for column in &mut self.columns {
            if !own.contains(&column.index) && !column.is_transactional() {
                (column.role, column.topic, column.cells) = (Role::Other, Topic::None, Vec::new());
            }
        }
    }

    /// Returns the rows below the header and any titles.
    pub fn body(&self) -> impl Iterator<Item = GridRow<'g>> + Clone + use<'g> {
        self.table.grid.rows_from(self.first_row)
    }

    /// Returns the columns that do not hold the prices.
    pub fn others(&self) -> impl Iterator<Item = &ColumnProfile<'g>> {
        self.columns.iter().filter(|column| self.prices.binary_search(&column.index).is_err())
    }
}
