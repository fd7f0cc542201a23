//! Price lists in the shapes in which they are published: weekly tables, dates and workbooks.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use zip::write::SimpleFileOptions;

use crate::folder::Folder;

/// Makes a preset from `list`, which is saved as the file `t`, with the options `flags`.
///
/// If the list is refused, this checks that each piece of advice opens it.
///
/// Returns a summary of the preset and the standard error, which has the notices or the error. The
/// summary gives each week's name and then its products, as in `t-1 Tea 2 Pie 3 t-2 Tea 4 Pie 3`.
fn open(list: impl AsRef<[u8]>, flags: &str) -> (String, String) {
    let (folder, command) =
        (Folder::new().with("t", list), format!("presets new --prices t {flags}"));
    let ran = folder.run(&command);
    for advice in ran.err.lines().filter(|line| line.starts_with("  --")) {
        let (options, _) = advice.split_once(" (").unwrap();
        folder.out(&format!("{command} {options}"));
    }
    let lines = ran.out.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    let values = lines.filter_map(|line| line.split_once("name: \"")).map(|(_, rest)| {
        rest.replace("\", price: ", " ").trim_end_matches([',', ')', '"']).replace(".0", "")
    });
    (values.collect::<Vec<_>>().join(" "), ran.err)
}

/// Checks that `list` gives no preset with the options `flags`, and that the error has `words`.
#[track_caller]
fn refused(list: impl AsRef<[u8]>, flags: &str, words: &str) {
    let (products, error) = open(list, flags);
    assert!(products.is_empty() && error.contains(words), "{products} {error}");
}

/// The summary that [`open`] gives for the two weeks of figs and plums that many tests spell out.
const TWO_WEEKS: &str = "t-2025-w10 Figs 4 Plums 2.5 t-2025-w11 Figs 5 Plums 2.5";

#[test]
fn a_column_for_each_product_opens_by_weeks() {
    for table in [
        "Day,Figs,Plums\n2025-03-03,3,2.5\n2025-03-04,5,2.5\n2025-03-10,5,2.5\n",
        "observation_date,Figs,Plums\n20250303,4,2.5\n20250310,5,.\n",
        "Fruit market\nWeek ending,Figs,Plums,Total,% change\nUnit,€/kg,€/box,,\n\
         14 March 2025,5,n/a,5,2%\n7 March 2025,4,2.5,6.5,\nAverage,4.5,2.5,,\nSource: us\n",
        "Date,Figs,Plums\n,2019-01-07,2021-06-07\n2025-03-03,4,2.5\n2025-03-10,5,2.5\n",
        "Date,Group,Figs,Plums\n2025-03-03,All items,4,2.5\n2025-03-10,All items,5,2.5\n",
        ",Figs,Plums\nDate,p/kg,€/kg\n03.03.2025,4,2.5\n10.03.2025,5,2.5\n",
        "No;From;To;Figs;Plums;Notes\n1;3.3.2025;9.3.2025;4;2,50;\n\
         2;10.3.2025;16.3.2025;5;2,50;ok\n",
        r#"[{"date": "2025-03-03", "Figs": 4, "Plums": 2.5}, {"date": "2025-03-10", "Figs": 5}]"#,
    ] {
        let (products, notices) = open(table, "--weeks");
        assert_eq!(products, TWO_WEEKS, "{table}: {notices}");
        assert!(notices.contains("Figs 4, Plums 2.5"), "{notices}");
    }
    assert_eq!(open("Day,Figs,Plums\n2025-03-03,4,2.5\n2025-03-10,5,2.5\n", "").0, TWO_WEEKS);
    refused("Day,Gross sales,Net sales\n2025-03-03,4,3\n", "", "--weeks (opens it by weeks");
}

#[test]
fn a_column_for_each_date_opens_by_weeks() {
    for table in [
        "Fruit,2025-03-10,2025-03-03\nFigs,5,4\nPlums,-,2.5\n",
        "Code,Item,Unit,07-Mar-25,14-Mar-25,Change\n7,Figs,kg,4,5,25%\n9,Plums,box,2.5,2.5,0%\n\
         ,Total,,6.5,7.5,\n",
        "Row Labels,2025-03-03,2025-03-10,Grand Total\nFigs,4,5,9\nPlums,2.5,2.5,5\n",
        "Item,Week ending,\n,2025-03-07,2025-03-14\nFigs,4,5\nPlums,2.5,2.5\n",
        "Item,Week ending,\nItem,2025-03-07,2025-03-14\nFigs,4,5\nPlums,2.5,2.5\n",
        "Our prices\n;w/c 3 March 2025;w/c 10 March 2025\nFigs;4;5\nPlums;2,50;2,50\n",
    ] {
        assert_eq!(open(table, "--weeks").0, TWO_WEEKS, "{table}");
        assert_eq!(open(table, "").0, TWO_WEEKS, "{table}");
    }
    refused("Item,2023,2024\nFigs,4,5\n", "", "--column 3 (takes the prices from column 3");
    let kinds = "Item,Grade,Week 9,Week 10\nFigs,Fine,4,9\nFigs,Plain,4,8\n";
    let expected = "t-Week 9 Figs (Fine) 4 Figs (Plain) 4 t-Week 10 Figs (Fine) 9 Figs (Plain) 8";
    assert_eq!(open(kinds, "--weeks").0, expected);
}

#[test]
fn the_products_of_a_series_are_its_headers_whatever_they_look_like() {
    for (table, flags, expected) in [
        ("Week,R5,R6\n1,2.5,3\n", "", "t-1 R5 2.5 R6 3"),
        ("Week,1001,No 2 oil,Qty\n1,2.5,3,70\n", "", "t-1 1001 2.5 No 2 oil 3"),
        ("R5,R6,Day\nkg,kg,\n2.5,3,2025-03-03\n", "", "t-2025-w10 R5 2.5 R6 3"),
        ("Week,Oil,Gas\n1,3.119,2.847\n", "", "t-1 Oil 3.119 Gas 2.847"),
        ("Week,Oil,Gas,Coal\n1,3,2,9\n", "--column Coal,Oil", "t-1 Oil 3 Coal 9"),
        ("Week,Shop,Oil,Gas\n1,A,3,2\n1,B,5,4\n", "--where Shop=B", "t-1 Oil 5 Gas 4"),
    ] {
        assert_eq!(open(table, &format!("--weeks {flags}")).0, expected, "{table}");
    }
}

#[test]
fn a_table_that_only_resembles_a_series_is_not_read_as_one() {
    assert_eq!(open("Item,Price,W1,W2\nFigs,4,70,90\n", "").0, "t Figs 4");
    let named = "Date,Crop,Low,High\n2025-03-03,Figs,4,6\n2025-03-03,Plums,2,3\n";
    refused(named, "--weeks", "several columns");
    let paired = "Item,2025-03-03,,2025-03-10,\nFigs,4,6,5,7\n";
    refused(paired, "--weeks", "without weeks");
    refused(paired, "--weeks --header-row 1", "one column of its own");
    refused(
        "Item,2025-03-03,2025-03-10\nFigs,4,5\nItem,2025-03-17,2025-03-24\nFigs,6,7\n",
        "--weeks",
        "line 3",
    );
    let offers = "Item,Price,From date,To date\nTea,,2025-03-03,2025-03-10\nFigs,4,,\n";
    assert_eq!(open(offers, "").0, "t Figs 4");
    refused("Week,Figs,Plums\n1,4,2\nWeek,Oil,Gas\n2,9,8\n", "--weeks", "a second table");
    refused("Week,Figs ($),Plums (€)\n1,4,2\n", "--weeks", "mixed currencies");
}

#[test]
fn weeks_are_put_in_order_of_time() {
    for (header, [first, second], expected) in [
        ("Year,Week", ["2025,1", "2024,52"], "t-2024-52 Figs 5 t-2025-01 Figs 4"),
        ("Week", ["52", "1"], "t-52 Figs 4 t-1 Figs 5"),
        ("Week", ["2025-W01", "2024-W52"], "t-2024-W52 Figs 5 t-2025-W01 Figs 4"),
        ("Month", ["Feb 2025", "Jan 2025"], "t-Jan 2025 Figs 5 t-Feb 2025 Figs 4"),
        ("Date", ["01-OCT-25", "24-SEP-25"], "t-2025-w39 Figs 5 t-2025-w40 Figs 4"),
        ("Date", ["Wed 1st Oct 2025", "24 Sept 2025"], "t-2025-w39 Figs 5 t-2025-w40 Figs 4"),
        ("Date", ["45931", "45924"], "t-2025-w39 Figs 5 t-2025-w40 Figs 4"),
        ("Week,Time", ["1,09:30", "2,10:15"], "t-1 Figs 4 t-2 Figs 5"),
    ] {
        let table = format!("{header},Item,Price\n{first},Figs,4\n{second},Figs,5\n");
        assert_eq!(open(&table, "--weeks").0, expected, "{table}");
    }
    let short_years = "Date,Item,Price\n25/03/03,Figs,4\n25/03/10,Figs,5\n";
    refused(short_years, "--weeks", "--date-order ymd (reads 2025-03-03");
    let told = open(short_years, "--weeks --date-order ymd").0;
    assert_eq!(told, "t-2025-w10 Figs 4 t-2025-w11 Figs 5");
    let long: String = (1..=1002).map(|week| format!("{week},4,2\n")).collect();
    let notices = open(format!("Week,Figs,Plums\n{long}"), "--weeks").1;
    assert!(notices.contains("the last 1000 of 1,002 weeks"), "{notices}");
}

#[test]
fn products_are_named_by_their_own_words_or_their_own_id() {
    for (table, flags, expected) in [
        ("Name,Price,Name,Price\nFigs,4,Tea,1\nFigs,6,Jam,2\n", "--column 2", "t Figs 5"),
        ("Name,Price,Name,Price\nFigs,4,Tea,1\nFigs,6,Jam,2\n", "--column 4", "t Tea 1 Jam 2"),
        (
            "Handle,Title,Option1 Name,Option1 Value,Price\nc,Cap,Size,S,4\nc,,,L,6\n",
            "",
            "t Cap (S) 4 Cap (L) 6",
        ),
        (
            "order_id,line_item_id,product_id,price\n1,1,70,2\n2,2,70,3\n2,1,80,9\n",
            "",
            "t 70 2.5 80 9",
        ),
        (
            "EAN,Ware,Price\n401,Figs,4\n402,Jam,2\n401,Dry figs,4\n",
            "",
            "t Figs 4 Jam 2 Dry figs 4",
        ),
        ("Row Labels,Average of Price\nFigs,4\nJam,2\nGrand Total,3\n", "", "t Figs 4 Jam 2"),
        ("fig.png,Figs,4\njam.png,Plum jam,2\n", "", "t Figs 4 Plum jam 2"),
        (
            "Datum;Produktnr;Preis\n3.3.2025;70;2\n4.3.2025;80;9\n5.3.2025;70;3\n",
            "",
            "t 70 2.5 80 9",
        ),
        (
            "name,currency,price,price_usd\nFigs,EUR,4,5\nJam,JPY,300,2\n",
            "--column price_usd",
            "t Figs 5 Jam 2",
        ),
    ] {
        assert_eq!(open(table, flags).0, expected, "{table}");
    }
    assert!(open("Ware,Price\nFigs,4\n", "").1.contains("the products are Figs 4"));
}

/// Returns an xlsx file that lists Figs at 4 and Jam at 2, after `fill` has edited its sheet.
fn xlsx(fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["Item", "Price"]).unwrap();
    sheet.write_column(1, 0, ["Figs", "Jam"]).unwrap().write_column(1, 1, [4, 2]).unwrap();
    fill(sheet);
    workbook.save_to_buffer().unwrap()
}

/// Returns a zip archive of these names and texts.
fn zipped(parts: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, part) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(part.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn an_xlsx_file_is_read_as_it_looks() {
    let format = |code| Format::new().set_num_format(code);
    let padded = xlsx(|sheet| _ = sheet.write_with_format(1, 1, 3, &format("0.0_%")));
    assert_eq!(open(padded, "").0, "t Figs 3 Jam 2");
    let timed = xlsx(|sheet| {
        sheet.write_row(0, 2, ["Time", "Week"]).unwrap().write_column(1, 3, [7, 7]).unwrap();
        let noon = ExcelDateTime::from_hms(12, 0, 0).unwrap();
        sheet.write_column_with_format(1, 2, [&noon, &noon], &format("hh:mm")).unwrap();
    });
    assert_eq!(open(timed, "--weeks").0, "t-7 Figs 4 Jam 2");

    let hidden = xlsx(|sheet| _ = sheet.set_row_hidden(1));
    let mut zip = zip::ZipArchive::new(Cursor::new(hidden)).unwrap();
    let renamed = (0..zip.len()).map(|index| {
        let (mut part, mut text) = (zip.by_index(index).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        let rename = |text: &str| text.replace("workbook.xml", "book.xml");
        (rename(&part.name().unwrap()), rename(&text))
    });
    let (products, notices) = open(zipped(renamed), "");
    assert!(products == "t Jam 2" && notices.contains("1 hidden row"), "{products} {notices}");
}

#[test]
fn an_ods_sheet_needs_no_name_and_its_percentages_are_not_prices() {
    let ods = |kind: &str| {
        let sheet = |attributes: &str, name: &str| {
            let text = format!("<annotation><p>Ask</p></annotation><p>{name}</p>");
            let name_cell = format!(r#"<table-cell value-type="string">{text}</table-cell>"#);
            let price_cell =
                format!(r#"<table-cell value-type="{kind}" value="0.5"><p>50%</p></table-cell>"#);
            format!("<table {attributes}><table-row>{name_cell}{price_cell}</table-row></table>")
        };
        let style = r#"<style name="off"><table-properties display="false"/></style>"#;
        let sheets = sheet(r#"style-name="off""#, "Old") + &sheet("", "Figs &amp;<s/>jam");
        zipped([("content.xml".to_owned(), format!("<body>{style}{sheets}</body>"))])
    };
    assert_eq!(open(ods("float"), "").0, "t Figs & jam 0.5");
    refused(ods("percentage"), "", "no column looks like prices");
}

#[test]
fn a_broken_file_gets_advice_for_its_own_format() {
    for json in ["// draft\n[{\"price\": 2}]", "[\n  /* draft */ {\"price\": 2}]"] {
        refused(json, "", "not valid JSON, which allows no comments");
    }
    let error = Folder::new().with("p.ron", "(version:\0 1)").run("run --preset p.ron").err;
    assert!(error.contains("NUL") && !error.contains("CSV"), "{error}");
}

#[test]
fn a_keyword_in_a_products_header_does_not_hide_it() {
    let table = "Week,Day-old ducks,Shop bread,Fish stock,Store,Tax rate\n1,2,3,1.5,7,0.2\n";
    let (products, notices) = open(table, "--weeks");
    assert_eq!(products, "t-1 Day-old ducks 2 Shop bread 3 Fish stock 1.5", "{notices}");
    assert!(notices.contains(r#"over column 5 "Store", column 6 "Tax rate""#), "{notices}");
}

#[test]
fn a_corner_cell_may_head_the_weeks_beside_it() {
    let dated = "Week,2025-03-03,2025-03-10\nFigs,4,5\nPlums,2.5,2.5\n";
    assert_eq!(open(dated, "--weeks").0, TWO_WEEKS);
    let numbered = "Week,7,8,9\nFigs,4,5,6\n";
    assert_eq!(open(numbered, "--weeks").0, "t-7 Figs 4 t-8 Figs 5 t-9 Figs 6");
    refused(numbered, "--weeks --column 7,2", "names one twice");
}

#[test]
fn flags_after_weekly_prices_are_neither_names_nor_currencies() {
    for table in [
        "Fruit,2025-03-03,2025-03-10\nFigs,4.0 r,5.0 bp\nPlums,2.5 e,: c\n",
        "Date;Figs;Plums\n2025-03-03;4*;2,50 r\n2025-03-10;5 (p);:\n",
    ] {
        let (products, notices) = open(table, "--weeks");
        assert!(products == TWO_WEEKS && notices.contains("marks after"), "{products} {notices}");
    }
    refused("Week,Figs,Plums\n1,£1.20,95 p\n2,£1.30,£1\n", "--weeks", "is not a price");
    refused("Item,Price\nFigs,£1.20\nJam,50p\n", "", "is not a price");
    refused("Item,Price\nFigs,R 20\nJam,$2\n", "", "mixed currencies");
}

#[test]
fn weeks_without_a_year_may_come_newest_first() {
    let newest_first = [
        ["11 Jan", "4 Jan", "28 Dec", "21 Dec", "14 Dec"],
        ["Week 2", "Week 1", "Week 52", "Week 51", "Week 50"],
    ];
    for weeks in newest_first.iter().flat_map(|weeks| [&weeks[..], &weeks[..4], &weeks[1..3]]) {
        let oldest_first: Vec<&str> = weeks.iter().rev().copied().collect();
        let expected: Vec<_> = oldest_first.iter().map(|week| format!("t-{week} Figs 5")).collect();
        for order in [weeks, &oldest_first] {
            let table = format!("Item,{}\nFigs{}\n", order.join(","), ",5".repeat(order.len()));
            assert_eq!(open(table, "--weeks").0, expected.join(" "));
        }
    }
}

#[test]
fn summaries_below_the_dates_are_skipped() {
    let table = "Date,Figs,Plums\n2025-03-03,4,2.5\n2025-03-10,5,2.5\n";
    let (products, notices) = open(format!("{table}% change,-2,1\nLast year,3,2\n"), "--weeks");
    assert!(products == TWO_WEEKS && notices.contains("lines 4, 5"), "{products} {notices}");
    refused(format!("{table}2025-13-45,3,2\n"), "--weeks", "is not a date");
}

#[test]
fn a_sheet_without_dates_points_to_the_others() {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Issue").unwrap().write(0, 1, 4).unwrap();
    let fruit = book.add_worksheet().set_name("Fruit").unwrap();
    fruit.write_row(0, 0, ["Week", "Price"]).unwrap().write_row(1, 0, [7, 4]).unwrap();
    refused(book.save_to_buffer().unwrap(), "--weeks", "--sheet Fruit");
}

#[test]
fn a_price_word_in_one_header_does_not_hide_the_other_products() {
    for (table, expected) in [
        ("Week,Figs,Plums,Average price\n1,4,2,3\n", "t-1 Figs 4 Plums 2"),
        ("Week,Figs,Half-price jam,Plums\n1,4,1,2\n", "t-1 Figs 4 Half-price jam 1 Plums 2"),
        ("Week,A (x) price,B (y) price,A (x) duty\n1,4,3,2\n", "t-1 A (x) price 4 B (y) price 3"),
    ] {
        assert_eq!(open(table, "--weeks").0, expected, "{table}");
    }
    for list in ["Week,Mean price,Crates,Bags\n1,2,900,400\n", "Week,Price,Low,High\n1,2,1,3\n"] {
        let (products, notices) = open(list, "--weeks");
        assert!(!products.contains("Bags") && !products.contains("Low"), "{products}");
        assert!(notices.contains("prices from column 2"), "{notices}");
    }
    refused("Item,Price point name,Gross,Net\nTea,Large,3,2\n", "", "several columns");
}

#[test]
fn rows_of_one_date_and_different_kinds_are_not_averaged() {
    let table = "Type,Week,Figs,Plums\nlevel,1,4,2\nchange,1,0.5,-1\n";
    refused(table, "--weeks --skip-bad-rows", "--where Type=level");
    assert_eq!(open(table, "--weeks --where Type=level").0, "t-1 Figs 4 Plums 2");
    let quoted = if cfg!(windows) { r#"--where "Type=A&B""# } else { "--where 'Type=A&B'" };
    refused(table.replace("level", "A&B"), "--weeks", quoted);
    let long = "Week,Item,Variable,Price\n1,Oil,Pump,3\n1,Oil,Duty,1\n";
    assert_eq!(open(long, "--weeks").0, "t-1 Oil (Pump) 3 Oil (Duty) 1");
}

#[test]
fn sums_and_indices_beside_the_products_are_passed_over() {
    for header in
        ["Total basket", "All items", "Items all", "Total (€)", "Index 2020=100", "Food CPI"]
    {
        let (products, notices) = open(format!("Week,Figs,Plums,{header}\n1,4,2,6\n"), "--weeks");
        assert_eq!(products, "t-1 Figs 4 Plums 2", "{header}");
        assert!(notices.contains(&format!("column 4 \"{header}\"")), "{notices}");
    }
    let goods = open("Week,Dim sum,All spice,Basket\n1,4,2,6\n", "--weeks").0;
    assert_eq!(goods, "t-1 Dim sum 4 All spice 2 Basket 6");
}

#[test]
fn dates_in_an_unknown_language_keep_the_files_order_and_stay_rows() {
    let table = "Dydd;Figs;Plums\n29 Ionawr 2024;4;2\n5 Chwefror 2024;5;3\n";
    refused(table, "--weeks --column Figs,Plums", "--weeks Dydd");
    let expected = "t-29 Ionawr 2024 Figs 4 Plums 2 t-5 Chwefror 2024 Figs 5 Plums 3";
    assert_eq!(open(table, "--weeks Dydd").0, expected);
}

#[test]
fn options_set_the_header_the_layout_the_quantity_and_the_currency() {
    let table = "Item,Price,Size\nName,Each,Count\nFigs,8,2\nJam,9,3\n";
    assert_eq!(open(table, "--header-row 2 --column Each --quantity-column 3").0, "t Figs 4 Jam 3");
    let stages = "Stage,Figs,Plums\nEarly,4,2\nLate,5,3\n";
    let expected = "t-Early Figs 4 Plums 2 t-Late Figs 5 Plums 3";
    assert_eq!(open(stages, "--layout products-across").0, expected);
    let expected = "t-Figs Early 4 Late 5 t-Plums Early 2 Late 3";
    assert_eq!(open(stages, "--layout weeks-across").0, expected);
    let mixed = "Item,Price\nFigs,$4\nJam,€2\nTea,$1\n";
    assert_eq!(open(mixed, "--currency EUR --skip-bad-rows").0, "t Jam 2");
}

#[test]
fn a_preset_carries_its_mapping_to_another_file() {
    let folder = Folder::new()
        .with("may.csv", "Item;Net;Gross\nFigs;1,100;1,250\n")
        .with("june.csv", "Gross;Item;Net\n1,375;Figs;1,200\n")
        .with("odd.ron", r#"(version: 4, products: [(price: 1)], mapping: ["problem=valley"])"#);
    folder.out("presets new --prices may.csv --column Gross --decimal comma --save may.ron");
    let price = |options: &str| {
        folder.json(&format!("run --budget 50 {options}"))["instance"]["prices"][0].as_f64()
    };
    assert_eq!(price("--preset may.ron"), Some(1.25));
    assert_eq!(price("--prices june.csv --mapping may.ron"), Some(1.375));
    assert_eq!(price("--prices june.csv --mapping may.ron --column Net"), Some(1.2));
    let error = folder.run("run --prices june.csv --mapping odd.ron").err;
    assert!(error.contains("odd.ron: `mapping`: unknown option 'problem'"), "{error}");
}

#[test]
fn an_upper_header_tells_equal_ones_apart() {
    let table = "Date,Figs,,Plums,\n,Farm,Shop price,Farm,Shop price\n2025-03-03,3,4,1,2\n";
    assert_eq!(open(table, "--weeks").0, "t-2025-w10 Figs (Shop price) 4 Plums (Shop price) 2");
    let titled = open(",Fruit market\nWeek,Figs,Figs\n1,4,2\n", "--weeks").1;
    assert!(titled.contains("column 3") && !titled.contains("market ("), "{titled}");
}

#[test]
fn a_sheet_of_contents_is_tried_last() {
    let mut book = Workbook::new();
    for (name, item) in [("Contents", "Series"), ("Fruit", "Figs")] {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet.write(0, 0, item).unwrap().write(0, 1, 4).unwrap();
    }
    assert_eq!(open(book.save_to_buffer().unwrap(), "").0, "t Figs 4");
}

#[test]
fn a_day_or_an_era_is_not_taken_for_a_year() {
    for [first, second] in [["30 Dec - 5 Jan", "6 - 12 Jan"], ["令和6年1月8日", "令和6年1月15日"]]
    {
        let table = format!("Week,Figs,Plums\n{first},4,2\n{second},5,3\n");
        let expected = format!("t-{first} Figs 4 Plums 2 t-{second} Figs 5 Plums 3");
        assert_eq!(open(table, "--weeks").0, expected);
    }
}

#[test]
fn a_span_of_days_is_dated_by_its_last_and_has_no_year_of_its_own() {
    let table = |[a, b]: [&str; 2]| format!("Week;Figs;Plums\n{a};4;2.5\n{b};5;2.5\n");
    assert_eq!(open(table(["Feb 28-Mar 4, 2025", "Mar 10–14, 2025"]), "--weeks").0, TWO_WEEKS);
    assert_eq!(open(table(["28 Feb - 4 Mar 2025", "8-14 Mar 2025"]), "--weeks").0, TWO_WEEKS);
    assert_eq!(open(table(["Mar-04-25", "Mar 11, 25"]), "--weeks").0, TWO_WEEKS);
    let expected = "t-Jan 22-26 Figs 4 Plums 2.5 t-Feb 12-16 Figs 5 Plums 2.5";
    assert_eq!(open(table(["Jan 22-26", "Feb 12-16"]), "--weeks").0, expected);
}

#[test]
fn a_date_holds_for_the_rows_below_only_if_it_is_never_repeated() {
    for rows in [
        "2025-03-03,Figs,4\n,Plums,2.5\n2025-03-10,Figs,5\n,Plums,2.5\n",
        "2025-03-03,,\n,Figs,4\n,Plums,2.5\n2025-03-10,,\n,Figs,5\n,Plums,2.5\n",
    ] {
        let (products, notices) = open(format!("Date,Item,Price\n{rows}"), "--weeks");
        assert!(products == TWO_WEEKS && notices.contains("filled down"), "{products} {notices}");
    }
    for rows in [
        "2025-03-03,Figs,4\n,Plums,2\n2025-03-10,Figs,5\n",
        "2025-03-03,Figs,4\n,Figs,2\n2025-03-10,Figs,5\n,Figs,3\n",
        "2025-03-03,Figs,4\n,Plums,2\n2025-03-03,Jam,5\n,Tea,1\n",
        ",Figs,4\n2025-03-03,Plums,2\n,Jam,5\n,Tea,1\n",
    ] {
        refused(format!("Date,Item,Price\n{rows}"), "--weeks", "is empty (fill it in)");
    }
}

#[test]
fn a_pivot_tables_names_hold_for_the_rows_below_and_its_subtotals_are_skipped() {
    let by_product = "Item,Date,Price\nFigs,2025-03-03,4\n,2025-03-10,5\nFigs Total,,9\n\
                      Plums,2025-03-03,2.5\n,2025-03-10,2.5\nPlums Total,,5\nGrand Total,,14\n";
    let by_date = |end: &str| {
        let week =
            |day, figs| format!("{day},Figs,{figs}\n,Plums,2.5\n{}\n", end.replace('D', day));
        format!("Date,Item,Price\n{}{}", week("2025-03-03", 4), week("2025-03-10", 5))
    };
    let ends = ["D Ergebnis,,7", "D 集計,,7", ",Week total,7", ",Weekly average,3", ",All items,3"];
    for table in ends.map(by_date).iter().map(String::as_str).chain([by_product]) {
        let (products, notices) = open(table, "--weeks");
        assert!(
            products == TWO_WEEKS && notices.contains("of totals"),
            "{table}{products} {notices}"
        );
    }
    assert_eq!(open(by_product, "").0, "t Figs 4.5 Plums 2.5");
    let brands = "Item,Note,Price\nGel,,2\nGel Total,,3\nAll spice,,4\n";
    assert_eq!(open(brands, "").0, "t Gel 2 Gel Total 3 All spice 4");
}

#[test]
fn a_series_beside_a_column_of_words_is_offered_as_one() {
    let table = "Date,Figs,Plums,Clerk\n2025-03-03,4,2.5,Ann\n2025-03-10,5,2.5,Bo\n";
    refused(table, "--weeks", "--column Figs,Plums (takes each for a product");
    assert_eq!(open(table, "--weeks --column Figs,Plums").0, TWO_WEEKS);
}

#[test]
fn an_agencys_table_opens_whatever_else_it_holds() {
    let rows = |row: &str| -> String {
        let prices = [("03", "Figs", "4"), ("03", "Plums", "2.5"), ("10", "Figs", "5")];
        let line =
            |(day, item, price)| row.replace('P', price).replace('D', day).replace('I', item);
        prices.map(line).join("\n") + "\n" + &line(("10", "Plums", "2.5"))
    };
    for table in [
        format!("Updated,Product,Period,Value\n{}", rows("2025-06-01,I,2025-03-D,P")),
        format!("date,commodity,price\n#date,#item+name,#item+price\n{}", rows("2025-03-D,I,P")),
        format!("Date,Price,Type\n{}", rows("2025-03-D,P,I")),
        "Shop prices,Figs,Plums\n2025-03-03,4,2.5\n2025-03-10,5,2.5\n".to_owned(),
        "Item,2025-03-03,2025-03-10\nFigs,4,5\nPlums,2.5,2.5\nTotal basket,6.5,7.5\n".to_owned(),
    ] {
        assert_eq!(open(&table, "--weeks").0, TWO_WEEKS, "{table}");
    }
    let series = format!("Date,Item,Fruit,Price\n{}", rows("2025-03-D,Box,I,P"));
    assert!(open(series, "--weeks").0.starts_with("t-2025-w10 Box (Figs) 4 Box (Plums) 2.5"));
    let sales = format!("Date,Item,Seller,Qty,Price\n{}", rows("2025-03-D,Box,I,1,P"));
    assert_eq!(open(sales, "--weeks").0, "t-2025-w10 Box 3.25 t-2025-w11 Box 3.75");
}

#[test]
fn long_names_in_a_title_lose_the_words_that_they_share() {
    let table = "Week,Weekly national mean of Figs,Weekly national mean of Plums\n1,4,2\n";
    for pane in ["maps", "demand", "slopes"] {
        let folder = Folder::new().with("t", table);
        folder.out(&format!("run --prices t --weeks --budget 200 --pane {pane} --plot p.svg"));
        let plot = folder.read("p.svg");
        assert!(plot.contains("mean of Figs") && !plot.contains("mean…"), "{pane}: {plot}");
    }
}
