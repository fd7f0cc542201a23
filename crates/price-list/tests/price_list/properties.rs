//! Property tests on generated tables, in every layout, separator, number format and date spelling.

use chrono::{Datelike, Days, NaiveDate};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use zoview_price_list::*;
use zoview_testing::seeded;
use zoview_text::grouped;

use super::reading::{by_weeks, file, names, read_with};

const NAMES: [&str; 6] = ["Tea", "Oil Change", "Crème, large", "Index Cards", "Mars", "抹茶"];
const MONTHS: [[&str; 12]; 2] = [
    ["Jan", "Feb", "Mar", "Apr", "May", "June", "July", "Aug", "Sept", "Oct", "Nov", "Dec"],
    ["ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic"],
];
/// In these, `Y`, `M` and `D` are numbers, `y` is a short year, and `E` and `S` are the month's
/// name in English and in Spanish. `W` is the ISO week, and `I` its year.
#[rustfmt::skip]
const SPELLINGS: &[&str] = &[
    "Y-M-D", "Y/M/D", "YMD", "D/M/Y", "M/D/Y", "D.M.Y", "D E Y", "E D, Y", "D-E-y", "D-S-Y",
    "Y年M月D日", "Y-M-D 09:30", "I-wW",
];

/// A table of prices, and one way to write it.
#[derive(Clone, Debug)]
struct Generated {
    /// The prices in cents, by week and product. A table without dates shows only the first week.
    cents: Vec<Vec<u64>>,
    /// None stands for a list without dates.
    layout: Option<Layout>,
    delimiter: char,
    /// The decimal mark and the thousands separator.
    marks: (&'static str, &'static str),
    currency: &'static str,
    /// Whether the prices are whole, and written without a fraction.
    is_whole: bool,
    spelling: &'static str,
    first_week: u64,
}

impl Generated {
    fn date(&self, week: usize) -> String {
        let monday = NaiveDate::from_ymd_opt(2024, 1, 1).unwrap();
        let day = monday + Days::new(7 * (self.first_week + week as u64));
        let spell = |letter| match letter {
            'Y' => day.year().to_string(),
            'y' => (day.year() % 100).to_string(),
            'M' => format!("{:02}", day.month()),
            'D' => format!("{:02}", day.day()),
            'E' | 'S' => MONTHS[usize::from(letter == 'S')][day.month0() as usize].to_owned(),
            'I' => day.iso_week().year().to_string(),
            'W' => format!("{:02}", day.iso_week().week()),
            other => other.to_string(),
        };
        self.spelling.chars().map(spell).collect()
    }

    fn value(&self, cents: u64) -> f64 {
        if self.is_whole { cents as f64 } else { cents as f64 / 100.0 }
    }

    fn price(&self, cents: u64) -> String {
        let whole = grouped(self.value(cents) as u64).replace(',', self.marks.1);
        let fraction = format!("{}{:02}", self.marks.0, cents % 100);
        format!("{}{whole}{}", self.currency, if self.is_whole { "" } else { &fraction })
    }

    fn cells(&self) -> Vec<Vec<String>> {
        let (weeks, products) = (0..self.cents.len(), 0..self.cents[0].len());
        let (name, date) = (|product: usize| NAMES[product].to_owned(), |week| self.date(week));
        let price = |week: usize, product: usize| self.price(self.cents[week][product]);
        let row = |first: &str, rest: Vec<String>| [vec![first.to_owned()], rest].concat();
        let (header, rows): (_, Vec<_>) = match self.layout {
            None => (
                row("Item", vec!["Price".to_owned()]),
                products.map(|at| vec![name(at), price(0, at)]).collect(),
            ),
            Some(Layout::List) => (
                row("Date", vec!["Item".to_owned(), "Price".to_owned()]),
                weeks
                    .flat_map(|week| products.clone().map(move |at| (week, at)))
                    .map(|(week, at)| vec![date(week), name(at), price(week, at)])
                    .collect(),
            ),
            Some(Layout::ProductsAcross) => (
                row("Date", products.clone().map(name).collect()),
                weeks
                    .map(|week| {
                        row(&date(week), products.clone().map(|at| price(week, at)).collect())
                    })
                    .collect(),
            ),
            Some(Layout::WeeksAcross) => (
                row("Item", weeks.clone().map(date).collect()),
                products
                    .map(|at| row(&name(at), weeks.clone().map(|week| price(week, at)).collect()))
                    .collect(),
            ),
        };
        [vec![header], rows].concat()
    }

    fn text(&self, cells: &[Vec<String>]) -> String {
        let quote = |cell: &String| {
            if cell.contains(self.delimiter) { format!("\"{cell}\"") } else { cell.clone() }
        };
        let line = |row: &Vec<String>| {
            row.iter().map(quote).collect::<Vec<_>>().join(&self.delimiter.to_string()) + "\n"
        };
        cells.iter().map(line).collect()
    }

    fn choices(&self) -> Choices {
        if self.layout.is_some() { by_weeks() } else { Choices::default() }
    }
}

prop_compose! {
    fn tables()(products in 2..=NAMES.len())(
        cents in prop::collection::vec(
            prop::collection::vec(prop_oneof![50_u64..1000, 1000_u64..900_000], products),
            4..7,
        ),
        layout in prop::option::of(select(Layout::ALL)),
        delimiter in select(vec![',', ';', '\t', '|']),
        marks in select(vec![(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'")]),
        currency in select(vec!["", "", "$", "€"]),
        is_whole in prop::bool::weighted(0.3),
        spelling in select(SPELLINGS),
        first_week in 0_u64..104,
    ) -> Generated {
        Generated { cents, layout, delimiter, marks, currency, is_whole, spelling, first_week }
    }
}

/// Cells that a slip of the hand, or a paste from elsewhere, might leave in a table.
#[rustfmt::skip]
const SLIPS: &[&str] = &[
    "9,99", "9.99", "$9,99", "1,299", "1.299", "1.299,50", "1,299.50", "4.-5", "50¢", "£3", "7",
    "0", "-2", "", "n/a", "2024", "12%", "Total", "13/01/2024", "01/13/2024", "2024-01-13", "W3",
];

seeded! {
    cases = 400;

    #[test]
    fn a_generated_table_gives_back_its_prices(table in tables()) {
        let text = table.text(&table.cells());
        let mut choices = table.choices();
        // Whole thousands such as `1.299` may rightly be asked about, and nothing else may.
        let asks_for_mark = |why: String| why.contains("--decimal");
        if table.is_whole && read_with(&text, &choices).is_err_and(asks_for_mark) {
            let is_point = table.marks.0 == ".";
            choices.decimal = Some(if is_point { DecimalMark::Point } else { DecimalMark::Comma });
        }
        let fail = |why: String| TestCaseError::fail(format!("{text}{why}"));
        let list = read_with(&text, &choices).map_err(fail)?;
        let shown = if table.layout.is_some() { table.cents.len() } else { 1 };
        let values = |week: &Vec<u64>| week.iter().map(|&cents| table.value(cents)).collect();
        let expected: Vec<Vec<f64>> = table.cents[..shown].iter().map(values).collect();
        let found: Vec<Vec<f64>> = list.weeks().map(WeekPrices::prices).collect();
        prop_assert_eq!(found, expected, "{}", text);
        prop_assert_eq!(names(&list), &NAMES[..table.cents[0].len()]);
    }

    #[test]
    fn changing_one_cell_changes_no_other_rows_price_unless_the_file_is_refused(
        table in tables(),
        (row, column) in any::<(Index, Index)>(),
        slip in select(SLIPS),
    ) {
        let mut cells = table.cells();
        let before = file(table.text(&cells)).read(&table.choices()).0;
        let (row, column) = (1 + row.index(cells.len() - 1), column.index(cells[0].len()));
        slip.clone_into(&mut cells[row][column]);
        let text = table.text(&cells);
        let (Ok(before), Ok(after)) = (before, file(&text).read(&table.choices()).0) else {
            return Ok(());
        };
        let products = table.cents[0].len();
        for (week, old) in before.weeks().enumerate() {
            for (product, listed) in old.products.iter().enumerate() {
                let own_row = 1 + match table.layout {
                    None | Some(Layout::WeeksAcross) => product,
                    Some(Layout::ProductsAcross) => week,
                    Some(Layout::List) => week * products + product,
                };
                // A changed date may move its own row into this week, to be averaged.
                let may_be_joined = column == 0 && slip.contains("2024");
                let new = after.weeks().find(|new| new.name == old.name);
                let is_same = |new: &&PricedProduct| new.name == listed.name;
                let new = new.and_then(|new| new.products.iter().find(is_same));
                if own_row != row && !(may_be_joined && old.name.ends_with("2024-w02")) {
                    prop_assert_eq!(new, Some(listed), "{}", text);
                }
            }
        }
    }
}
