//! Treats a grid as a table with a header, and settles which of its columns are used: the columns
//! that the user chose, or else the likeliest.

use zoview_base::error::{ensure, invalid};
use zoview_text::{counted, printable, shell_quoted};

use super::amount::{is_split_number, is_year, resembles_price};
use super::date::has_year;
use super::header::HeaderSearch;
use super::layout::{self, Columns};
use super::words::{is_derived, is_total, role, same_words, topic};
use super::{
    Cell, CellValue, Choices, ColumnProfile, Grid, GridRow, Layout, Result, Role, Topic, first_few,
    quoted,
};

/// How many cells are looked at to tell what the columns hold.
const SAMPLE_CELLS: usize = 200_000;
/// How many columns a message offers.
const COLUMNS_SHOWN: usize = 20;

pub struct PriceTable<'g> {
    pub grid: &'g Grid,
    pub choices: &'g Choices,
    pub header: Option<GridRow<'g>>,
    /// The rows before the data, the header included.
    above: usize,
    pub columns: Vec<ColumnProfile<'g>>,
    pub layout: Layout,
    /// Only one for a list, and else in order. If the choice has failed, those that were likely.
    pub prices: Vec<usize>,
    pub names: Vec<usize>,
    /// Those that could give the weeks.
    pub times: Vec<usize>,
}

fn places(columns: &Columns) -> Vec<usize> {
    columns.iter().map(|column| column.index).collect()
}

impl<'g> PriceTable<'g> {
    pub fn new(grid: &'g Grid, choices: &'g Choices) -> Self {
        let top = HeaderSearch::of(grid);
        let is_data = |row: &GridRow| row.has_number() || row.cells().any(resembles_price);
        let index = if grid.has_header { Some(0) } else { top.header(choices.column.as_deref()) };
        let header = index.map(|index| top.rows[index]);
        let above = index.map_or(top.rows.iter().position(is_data).unwrap_or(0), |index| index + 1);
        let width = header.map_or(top.usual_width, |header| {
            if grid.delimiter == b',' { header.fields } else { header.width.max(top.usual_width) }
        });
        let body = grid.rows().skip(above).filter(|row| !is_total(row.cell(0)));
        let column = |index| {
            let header = header.map_or("", |row| row.cell(index));
            let cells = body.clone().take(SAMPLE_CELLS / width).map(|row| row.cell(index));
            let cells =
                cells.filter(|cell| !cell.is_empty()).map(|cell| (cell, CellValue::of(cell)));
            let (role, topic) = (role(header), topic(header));
            ColumnProfile { index, header, role, topic, cells: cells.collect() }
        };
        let (columns, layout) = ((0..width).map(column).collect(), Layout::List);
        let [prices, names, times] = Default::default();
        Self { grid, choices, header, above, columns, layout, prices, names, times }
    }

    pub fn choose_columns(&mut self) -> Result<()> {
        layout::free_corner(&mut self.columns);
        self.times = places(&layout::times(&self.columns));
        if let Some(Some(wanted)) = &self.choices.weeks {
            let time = self.named(wanted, "--weeks")?;
            (self.times, self.columns[time].topic) = (vec![time], Topic::Time);
        }
        self.choose_prices()?;
        self.leave_out_other_lists();
        let is_across = self.layout == Layout::ProductsAcross;
        self.names = match self.choices.name_column.as_deref() {
            Some("none") => Vec::new(),
            Some(list) => self.all_named(list, "--name-column")?,
            None if is_across => Vec::new(),
            None => {
                // Rows of weekly prices are products, even under such a header as `Category`.
                let text =
                    self.others().find(|column| column.is_text() && self.layout != Layout::List);
                Vec::from_iter(layout::names(self.others()).or(text.map(|column| column.index)))
            }
        };
        let are_apart = self.names.iter().all(|name| !self.prices.contains(name));
        ensure!(are_apart, "one column cannot hold both names and prices; check --name-column");
        let (row, column) = if is_across { ("date", "product") } else { ("product", "date") };
        let shape = format!("a row for each {row} and a column for each {column}");
        let is_clear = self.layout == Layout::List || self.choices.weeks.is_some();
        ensure!(is_clear, "this table has {shape}; open it with --weeks or --season");
        Ok(())
    }

    fn choose_prices(&mut self) -> Result<()> {
        let is_split = |row: GridRow| row.cells().zip(row.cells().skip(1)).any(is_split_number);
        let mut sample = self.body().take(SAMPLE_CELLS / self.columns.len());
        let may_be_split = self.grid.delimiter == b',' && sample.any(is_split);
        let likely = layout::prices(&self.columns, may_be_split);
        // Beside a column for each week, an average is not the price that weeks ask for.
        let lacks_weeks = self.times.is_empty() && self.choices.weeks.is_some();
        let is_average = |column: &ColumnProfile| lacks_weeks && is_derived(column.header);
        let is_price = |column: &ColumnProfile| {
            self.header.is_none()
                || (column.role == Role::Price && !layout::is_one_of_many(column, self))
        };
        let is_list = matches!(likely[..], [only] if is_price(only) && !is_average(only));
        let series = if is_list { None } else { layout::series(self) };
        let (layout, found) = series.unwrap_or((Layout::List, likely));
        (self.layout, self.prices) = (layout, places(&found));
        if let Some(list) = &self.choices.column {
            self.prices = self.all_named(list, "--column")?;
            self.prices.sort_unstable();
            let are_apart = self.prices.is_sorted_by(|a, b| a < b);
            ensure!(are_apart, "--column names one twice; a number is a header before a position");
            // Dates in another language are not found, but they show their years.
            let is_dated = !self.times.is_empty() || self.columns[0].mostly(has_year);
            self.layout = match (layout, self.prices.len()) {
                (Layout::ProductsAcross, 1) if self.has_each_date_once() => layout,
                (_, 1) => Layout::List,
                (Layout::List, _) if is_dated => Layout::ProductsAcross,
                (Layout::List, _) => Layout::WeeksAcross,
                _ => layout,
            };
        }
        let may_lack_quotes = may_be_split && self.header.is_none();
        let problem = match self.prices.len() {
            0 if self.columns.len() == 1 => "no line is a price; put a comma or a tab after names",
            0 => r#"no column looks like prices, and none is headed "price""#,
            count if count == 1 || self.layout != Layout::List => return Ok(()),
            _ if self.grid.rows().len() == 1 => "each price needs a line of its own",
            _ if may_lack_quotes => "several columns could hold the prices, or quotes are missing",
            _ => "several columns could hold the prices",
        };
        let is_likely = |column| self.prices.is_empty() || self.prices.contains(&column);
        let likely = list(self.columns.iter().filter(|column| is_likely(column.index)));
        let may_be_series = self.choices.weeks.is_some() && self.has_each_date_once();
        let or = if may_be_series { ", or one for each product as A,B" } else { "" };
        Err(invalid!("{problem}; choose one with --column{or}: {likely}"))
    }

    pub fn has_each_date_once(&self) -> bool {
        self.times.first().is_some_and(|&time| self.columns[time].is_unique())
    }

    /// The header that stands over this column's own, which may span those before it. A lone cell
    /// is a title.
    pub fn upper_header(&self, column: usize) -> Option<&'g str> {
        let row = self.grid.rows().nth(self.above.checked_sub(2)?)?;
        let nearest = (1..=column).rev().map(|at| row.cell(at)).find(|cell| !cell.is_empty());
        if row.filled().count() > 1 { nearest } else { None }
    }

    /// If the prices' header comes again, lists stand side by side, and only their own one counts.
    fn leave_out_other_lists(&mut self) {
        let (price, header) = (self.prices[0], self.columns[self.prices[0]].header);
        let twins = self.columns_where(|column| !header.is_empty() && column.header == header);
        let (&[first, _, ..], Layout::List) = (&twins[..], self.layout) else { return };
        let end = twins.iter().find(|&&next| next > price).map_or(usize::MAX, |next| next - first);
        let is_own = |column: &ColumnProfile| (price - first..end).contains(&column.index);
        if layout::names(self.others().filter(|column| is_own(column))).is_some() {
            for rest in self
                .columns
                .iter_mut()
                .filter(|column| !is_own(column) && !column.is_transactional())
            {
                (rest.role, rest.topic, rest.cells) = (Role::Other, Topic::None, vec![]);
            }
        }
    }

    /// The rows below the header and any titles.
    pub fn body(&self) -> impl Iterator<Item = GridRow<'g>> + use<'g> {
        self.grid.rows().skip(self.above)
    }

    /// The columns that do not hold the prices.
    pub fn others(&self) -> impl Iterator<Item = &ColumnProfile<'g>> {
        self.columns.iter().filter(|column| self.prices.binary_search(&column.index).is_err())
    }

    /// The places of the columns that pass a test.
    pub fn columns_where(&self, test: impl Fn(&ColumnProfile) -> bool) -> Vec<usize> {
        self.columns.iter().filter(|column| test(column)).map(|column| column.index).collect()
    }

    /// The column with this header or, counting from 1, at this position.
    pub fn named(&self, wanted: &str, flag: &str) -> Result<usize> {
        let mut matching = self.columns_where(|column| column.header == wanted);
        if matching.is_empty() {
            matching = self.columns_where(|column| same_words(column.header, wanted));
        }
        let (problem, offered) = match (&matching[..], wanted.parse::<usize>()) {
            (&[column], _) => return Ok(column),
            ([], Ok(place)) if (1..=self.columns.len()).contains(&place) => return Ok(place - 1),
            ([], _) => ("no column; give a header or a number from", list(self.columns.iter())),
            _ => ("several columns; give the number of one", self.labels(&matching)),
        };
        Err(invalid!("{flag} {} matches {problem}: {offered}", quoted(wanted)))
    }

    fn all_named(&self, list: &str, flag: &str) -> Result<Vec<usize>> {
        let each = |_| list.split(',').map(|part| self.named(part.trim(), flag)).collect();
        self.named(list, flag).map(|column| vec![column]).or_else(each)
    }

    /// The flag that keeps the rows with this cell's value.
    pub fn filter_for(&self, cell: Cell) -> String {
        let filter = format!("{}={}", self.columns[cell.column].header, cell.text());
        format!("--where {}", shell_quoted(&printable(&filter)))
    }

    pub fn labels(&self, columns: &[usize]) -> String {
        first_few(columns.iter().map(|&column| self.columns[column].label()), ", ")
    }

    /// The notice that says which columns were used.
    pub fn describe(&self, names: &[usize]) -> String {
        let mut notice = format!("prices from {}", self.labels(&self.prices));
        if !names.is_empty() {
            notice += &format!(", names from {}", self.labels(names));
        }
        let titles = self.above - usize::from(self.header.is_some());
        if titles > 0 {
            notice += &format!("; left out {} at the top", counted(titles, "title row"));
        }
        let is_lone_series = names.is_empty() && self.choices.weeks.is_some();
        let is_rival = |column: &ColumnProfile| match self.layout {
            Layout::List if !is_lone_series => column.role == Role::Price && column.is_numeric(),
            _ if column.topic == Topic::Year && column.mostly(is_year) => false,
            _ => {
                column.is_series()
                    && !self.times.contains(&column.index)
                    && !names.contains(&column.index)
            }
        };
        let rivals =
            self.labels(&places(&self.others().filter(|column| is_rival(column)).collect()));
        if self.choices.column.is_none() && !rivals.is_empty() {
            notice += &format!("; passed over {rivals}; --column picks others");
        }
        if self.choices.weeks.is_none() && self.columns.iter().any(ColumnProfile::holds_dates) {
            notice += "; --weeks keeps its dates apart";
        }
        notice
    }
}

fn list<'a>(columns: impl Iterator<Item = &'a ColumnProfile<'a>>) -> String {
    let entry = |column: &ColumnProfile| match column.cells.first() {
        Some((first, _)) => format!("{} (first cell {})", column.label(), quoted(first)),
        None => format!("{} (empty)", column.label()),
    };
    columns.take(COLUMNS_SHOWN).map(entry).collect::<Vec<_>>().join(", ")
}
