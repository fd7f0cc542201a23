//! A grid's columns, and which of them are used: those that the user chose, or else the likely ones.

use super::amount::{CellValue, is_split_number, resembles_price};
use super::choices::Choices;
use super::column::ColumnProfile;
use super::grid::{Grid, GridRow, quoted};
use super::header::HeaderSearch;
use super::layout::{self, Columns, Layout};
use super::words::{Role, Topic, is_total, role, same_words, topic};
use crate::error::{Error, ensure, invalid};
use crate::text::counted;

/// How many cells are looked at to tell what the columns hold.
const SAMPLE_CELLS: usize = 200_000;
/// How many columns a message lists.
const COLUMNS_SHOWN: usize = 20;

pub struct PriceTable<'g> {
    pub grid: &'g Grid,
    pub choices: &'g Choices,
    pub header: Option<GridRow<'g>>,
    /// The rows before the data, the header included.
    above: usize,
    pub columns: Vec<ColumnProfile<'g>>,
    pub layout: Layout,
    /// One column for a list. If the choice has failed, those that were likely.
    pub prices: Vec<usize>,
    pub names: Vec<usize>,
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
        let above =
            index.map(|it| it + 1).or_else(|| top.rows.iter().position(is_data)).unwrap_or(0);
        let width = header.map_or(top.usual_width, |header| {
            if grid.delimiter == b',' { header.fields } else { header.width.max(top.usual_width) }
        });
        let body = grid.rows().skip(above).filter(|row| !is_total(row.cell(0)));
        let column = |index| {
            let header = header.map_or("", |row| row.cell(index));
            let cells = body.clone().take(SAMPLE_CELLS / width).map(|row| row.cell(index));
            let cells =
                cells.filter(|it| !it.is_empty()).map(|it| (it, CellValue::of(it))).collect();
            ColumnProfile { index, header, role: role(header), topic: topic(header), cells }
        };
        let (columns, layout) = ((0..width).map(column).collect(), Layout::List);
        Self { grid, choices, header, above, columns, layout, prices: vec![], names: vec![] }
    }

    pub fn choose_columns(&mut self) -> Result<(), Error> {
        if let Some(Some(wanted)) = &self.choices.weeks {
            let index = self.named(wanted, "--weeks")?;
            self.columns[index].topic = Topic::Time;
        }
        self.choose_prices()?;
        self.leave_out_other_lists();
        self.names = match self.choices.name_column.as_deref() {
            Some("none") => Vec::new(),
            Some(list) => self.all_named(list, "--name-column")?,
            None if self.layout == Layout::ProductsAcross => Vec::new(),
            None => Vec::from_iter(layout::names(self.others().collect()).map(|it| it.index)),
        };
        if let Some(both) = self.names.iter().find(|name| self.prices.contains(name)) {
            let both = self.columns[*both].label();
            return Err(invalid!(
                "{both} cannot hold both the names and the prices; check --column and --name-column"
            ));
        }
        let (across, down) = match self.layout {
            Layout::ProductsAcross if self.choices.weeks.is_none() => ("product", "date"),
            Layout::WeeksAcross if self.choices.weeks.is_none() => ("date", "product"),
            _ => return Ok(()),
        };
        Err(invalid!(
            "this table has a row for each {down} and a column for each {across}; open it with --weeks or --season. The prices are in {}",
            self.labels(&self.prices, ", ")
        ))
    }

    fn choose_prices(&mut self) -> Result<(), Error> {
        let is_split =
            |row: GridRow| (1..row.width).any(|i| is_split_number(row.cell(i - 1), row.cell(i)));
        let mut sample = self.body().take(SAMPLE_CELLS / self.columns.len());
        let may_be_split = self.grid.delimiter == b',' && sample.any(is_split);
        let (likely, times) = (layout::prices(&self.columns, may_be_split), self.times()?);
        let is_list = match likely[..] {
            // Beside a column for each week, the average is not the price that weeks ask for.
            [one] => {
                one.role == Role::Price
                    && !(is_total(one.header) && times.is_empty() && self.choices.weeks.is_some())
            }
            _ => false,
        };
        let series = layout::series(&self.columns, &times).filter(|_| !is_list);
        let (layout, found) = series.unwrap_or((Layout::List, likely));
        let chosen = self.choices.column.as_ref().map(|list| self.all_named(list, "--column"));
        let prices = chosen.transpose()?.unwrap_or(places(&found));
        // One column is a product's series only if the dates do not repeat.
        let is_product = layout == Layout::ProductsAcross
            && self.choices.name_column.is_none()
            && times[0].variety() == times[0].cells.len();
        let layout = match (layout, &self.choices.column) {
            (_, Some(_)) if prices.len() == 1 && !is_product => Layout::List,
            (Layout::List, Some(_)) if !times.is_empty() => Layout::ProductsAcross,
            (Layout::List, Some(_)) => Layout::WeeksAcross,
            _ => layout,
        };
        (self.layout, self.prices) = (layout, prices);
        if self.prices.is_empty() {
            self.prices = self.columns_where(|column| column.is_numeric());
            let advice = match self.columns.len() {
                1 => "put a comma or a tab between each name and its price, in",
                _ => "head one \"price\", or pass --column with one of:",
            };
            return Err(invalid!("no column looks like prices; {advice} {}", list(&self.columns)));
        }
        let mend = match (self.body().count(), may_be_split) {
            (1, _) if self.header.is_none() => ", unless each price belongs on a line of its own",
            (_, true) => ", unless prices with a comma in them lack their quotes",
            _ => "",
        };
        let list = list(self.prices.iter().map(|&column| &self.columns[column]));
        let is_clear = self.prices.len() == 1 || layout != Layout::List;
        ensure!(
            is_clear,
            "several columns could hold the prices{mend}; choose one with --column: {list}"
        );
        Ok(())
    }

    /// If the prices' header comes again, lists stand side by side, and only their own one counts.
    fn leave_out_other_lists(&mut self) {
        let (price, header) = (self.prices[0], self.columns[self.prices[0]].header);
        let twins = self.columns_where(|column| !header.is_empty() && column.header == header);
        let (&[first, _, ..], Layout::List) = (&twins[..], self.layout) else { return };
        let end = twins.iter().find(|&&next| next > price).map_or(usize::MAX, |next| next - first);
        let own = price - first..end;
        if layout::names(self.others().filter(|it| own.contains(&it.index)).collect()).is_some() {
            for column in self.columns.iter_mut().filter(|it| !own.contains(&it.index)) {
                if !column.is_transactional() {
                    (column.role, column.topic, column.cells) = (Role::Other, Topic::None, vec![]);
                }
            }
        }
    }

    fn times(&self) -> Result<Columns<'_, 'g>, Error> {
        Ok(match &self.choices.weeks {
            Some(Some(wanted)) => vec![&self.columns[self.named(wanted, "--weeks")?]],
            _ => layout::times(&self.columns),
        })
    }

    pub fn time_column(&self) -> Result<usize, Error> {
        let problem = match self.times()?[..] {
            [only] => return Ok(only.index),
            // Two dates in a row of a series are its week's first and last days.
            [first, ..] if self.layout != Layout::List && first.holds_dates() => {
                return Ok(first.index);
            }
            [] => "no column looks like dates or weeks".to_owned(),
            ref all => self.labels(&places(&all.to_vec()), " and ") + " could each give the weeks",
        };
        Err(invalid!("{problem}; name one with --weeks COLUMN"))
    }

    /// The rows below the header and any titles.
    pub fn body(&self) -> impl Iterator<Item = GridRow<'g>> + use<'g> {
        self.grid.rows().skip(self.above)
    }

    /// The columns that do not hold the prices.
    pub fn others(&self) -> impl Iterator<Item = &ColumnProfile<'g>> {
        self.columns.iter().filter(|column| !self.prices.contains(&column.index))
    }

    /// The places of the columns that pass a test.
    pub fn columns_where(&self, test: impl Fn(&ColumnProfile) -> bool) -> Vec<usize> {
        self.columns.iter().filter(|column| test(column)).map(|column| column.index).collect()
    }

    /// The column with this header or, counting from 1, at this position.
    pub fn named(&self, wanted: &str, flag: &str) -> Result<usize, Error> {
        let mut matching = self.columns_where(|column| column.header == wanted);
        if matching.is_empty() {
            matching = self.columns_where(|column| same_words(column.header, wanted));
        }
        let problem = match (&matching[..], wanted.parse::<usize>()) {
            (&[column], _) => return Ok(column),
            ([], Ok(place)) if (1..=self.columns.len()).contains(&place) => return Ok(place - 1),
            ([], _) => {
                format!("no column; give a header or a number from: {}", list(&self.columns))
            }
            _ => format!("{}; give the number instead", self.labels(&matching, " and ")),
        };
        Err(invalid!("{flag} {} matches {problem}", quoted(wanted)))
    }

    fn all_named(&self, list: &str, flag: &str) -> Result<Vec<usize>, Error> {
        let each = |_| list.split(',').map(|part| self.named(part.trim(), flag)).collect();
        self.named(list, flag).map(|column| vec![column]).or_else(each)
    }

    pub fn labels(&self, columns: &[usize], separator: &str) -> String {
        match columns {
            [first, _, _, _, .., last] => {
                format!("{} columns, from {}", columns.len(), self.labels(&[*first, *last], " to "))
            }
            _ => Vec::from_iter(columns.iter().map(|&it| self.columns[it].label())).join(separator),
        }
    }

    /// The notice that says which columns were used.
    pub fn describe(&self, names: &[usize]) -> String {
        let mut notice = format!("prices from {}", self.labels(&self.prices, ", "));
        if !names.is_empty() {
            notice += &format!(", names from {}", self.labels(names, " and "));
        }
        let titles = self.above - usize::from(self.header.is_some());
        if titles > 0 {
            notice += &format!("; left out {} at the top", counted(titles, "title row"));
        }
        let is_rival = |it: &&ColumnProfile| match self.layout {
            Layout::List => it.role == Role::Price && it.is_numeric(),
            _ => it.is_numeric() && !matches!(it.topic, Topic::Time | Topic::Year),
        };
        let rivals = places(&self.others().filter(is_rival).collect());
        if self.choices.column.is_none() && !rivals.is_empty() {
            notice +=
                &format!("; passed over {}; --column picks others", self.labels(&rivals, ", "));
        }
        notice
    }
}

fn list<'a, 'g: 'a>(columns: impl IntoIterator<Item = &'a ColumnProfile<'g>>) -> String {
    let entry = |column: &ColumnProfile| match column.cells.first() {
        Some((first, _)) => format!("{} (first cell {})", column.label(), quoted(first)),
        None => format!("{} (empty)", column.label()),
    };
    columns.into_iter().take(COLUMNS_SHOWN).map(entry).collect::<Vec<_>>().join(", ")
}
