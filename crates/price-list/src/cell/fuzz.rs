//! Fuzz targets for the parsers of a single cell: amounts and dates.

use chrono::Datelike;
use zoview_testing::{Corpus, fuzz};

use super::amount::{self, CellValue, DecimalMark};
use super::date::{self, DateOrder, LabelTime};

#[rustfmt::skip]
const AMOUNTS: Corpus = Corpus {
    examples: &[
        "2.50", "$1,299.99", "1.299,00 €", "1 234,5 kr", "CHF 1'250.–", "₹1,23,456", "(4.20)",
        "５８４円(税込)", "=\"3.10\"", "$.99", "Fr.5", "$5 CAD", "1.2e3", "$3-$8", "4.0 r", "2.30*",
        "#DIV/0!",
    ],
    tokens: &[
        "5", "00", "123", ".", ",", "'", "’", "-", "+", "(", ")", "e", "E", "$", "€", "円",
        "kr.", "USD", ",-", "/-", "税抜", " to ", "–", "〜", "/", "%", " p", "*", "†", "１", "．",
        "\u{a0}", "\u{200e}", "=\"", "\"", "#", "!",
    ],
};

#[rustfmt::skip]
const DATES: Corpus = Corpus {
    examples: &[
        "2025-03-03", "20250303", "03/01/24", "3.3.2025 09:30", "14 March 2025", "01-OCT-25",
        "Wed 1st Oct 2025", "w/c 3 March 2025", "Week ending 7 Mar 25", "Feb 28-Mar 4, 2025",
        "Mar 10–14, 2025", "30 Dec - 5 Jan", "45931", "2024-W03", "Week 52", "2024 Q1",
        "令和6年1月8日", "5 février 2024",
    ],
    tokens: &[
        "2", "07", "12", "29", "31", "53", "99", "1900", "2024", "2199", "-", "–", "/", ".",
        ",", ":", "Jan", "Feb", "Sept", "December", "Mon", "week", "W", "w/e", "Q", "M", "st",
        "th", "T", "年",
    ],
};

#[test]
fn any_cell_is_classified_and_an_amount_reads_back_as_written() {
    fuzz(4000, &AMOUNTS, |bytes| {
        let cell = &*String::from_utf8_lossy(bytes);
        assert!(amount::unflagged(cell).is_none_or(|number| cell.starts_with(number)));

        let Some(amount) = CellValue::of(cell).amount() else { return };
        let readings = [DecimalMark::Point, DecimalMark::Comma].map(|mark| amount.under(mark));
        assert!(readings.iter().any(Option::is_some), "an amount has no reading");
        for value in readings.into_iter().flatten() {
            assert!(!value.is_nan() && amount.size() <= value);
            // A huge exponent gives an infinity, which the check of the price's range refuses.
            if value.is_finite() {
                let read = |text: &str, mark| CellValue::of(text).amount()?.under(mark);
                let written = format!("{value:?}");
                assert_eq!(read(&written, DecimalMark::Point), Some(value));
                assert_eq!(read(&written.replace('.', ","), DecimalMark::Comma), Some(value));
            }
        }
    });
}

#[test]
fn any_cell_is_sorted_and_a_date_reads_back_as_written() {
    fuzz(2000, &DATES, |bytes| {
        let cell = &*String::from_utf8_lossy(bytes);
        assert!(LabelTime::of(cell).words.iter().all(|word| cell.contains(word)));
        for order in DateOrder::OF_DATES {
            let Some(day) = date::date(cell, order) else { continue };
            assert!(date::is_date(cell) && (1900..2200).contains(&day.year()), "{day}");
            let (year, month) = (day.year(), day.month());
            assert_eq!(date::date(&format!("{year}-{month}-{}", day.day()), order), Some(day));
            let day_first = format!("{}/{month}/{year}", day.day());
            assert_eq!(date::date(&day_first, DateOrder::Dmy), Some(day));
        }
    });
}
