//! Tests with the kinds of fault that real menus, shop exports and sales files have.

use std::io::Write;

use rust_xlsxwriter::{Format, Workbook, Worksheet};
use zoview_price_list::*;

use super::reading::{check, names, products, read, read_with, refusal};

#[test]
fn a_product_is_what_fixes_the_price() {
    for (table, expected, notice) in [
        (
            "week,store_id,sku,price\n1,7,A1,4\n1,7,B2,9\n2,7,A1,6\n2,7,B2,9\n",
            "A1 5, B2 9",
            "run from 4 to 6",
        ),
        (
            "day,group_id,thing_id,price\n1,1,80,2\n1,1,81,9\n2,1,80,2\n2,1,81,9\n",
            "80 2, 81 9",
            "\"thing_id\"",
        ),
        ("id,price\n17,2\n35,9\n", " 2,  9", "prices from"),
        (
            "receipt,item,qty,price\n1,Tea,3,6\n1,Pie,1,5\n2,Tea,1,2\n3,Pie,-1,5\n",
            "Tea 2, Pie 5",
            "in proportion",
        ),
        ("item,qty,total price\nTea,3,6\nPie,2,10\n", "Tea 2, Pie 5", "in proportion"),
        ("order,item,qty,price\n1,Tea,3,2\n2,Tea,1,2\n3,Pie,2,5\n", "Tea 2, Pie 5", "averaged"),
        ("order,item,price\n1,Tea,2\n1,,7\n2,N/A,3\n3,Tea,2\n", "Tea 2", "2 rows with no name"),
        (
            "make,finish,price\nAro,Oak,10\nAro,Ash,11\nAro,Elm,12\nBex,Oak,50\n",
            "Oak (Aro) 10, Ash 11, Elm 12, Oak (Bex) 50",
            "\"make\"",
        ),
        (
            "order,item,size,price\n1,Tea,S,2\n2,Tea,L,3\n3,Pie,L,5\n4,Tea,S,2\n",
            "Tea (S) 2, Tea (L) 3, Pie 5",
            "\"size\"",
        ),
        (
            "customer,item,mood,price\nAnn,Tea,glad,2\nBo,Tea,sad,3\n",
            "Tea 2.5",
            "more name columns",
        ),
        (
            "sku,name,colour,price,compare at price\nc1,Cap,Red,8,9\nc1,,Tan,6,9\nm2,Mug,,4,\n",
            "Cap (Red) 8, Cap (Tan) 6, Mug 4",
            "compare at",
        ),
        ("item,size,price\nTea,S,1\nPie,S,2\n,L,3\n", "Tea 1, Pie (S) 2, Pie (L) 3", "\"size\""),
        ("item,size,price\nTea,S,1\nPie,S,sold out\n,L,3\n", "Tea 1, Pie 3", "no price"),
        (
            "item,price\nTea,2\nWater,0\nPie,5\nBag,0.00\n",
            "Tea 2, Pie 5",
            "2 rows with a price of zero",
        ),
        ("Item,Price,101,102\nTea,2,40,50\nPie,5,70,10\n", "Tea 2, Pie 5", "\"Price\""),
        ("item,net price,Price\nTea,1.8,2\n", "Tea 2", "over column 2 \"net price\""),
        (
            r#"{"count": 2, "data": [{"name": "Tea", "price": {"amount": 1.249}}, {"price": {"amount": "5"}, "name": "Pie"}]}"#,
            "Tea 1.249, Pie 5",
            "price.amount",
        ),
        (
            "{\"item\": \"Tea\", \"price\": 2}\n{\"item\": \"Pie\", \"price\": null}\n",
            "Tea 2",
            "line 2",
        ),
    ] {
        check(&read(table), expected, notice);
    }
    let told = Choices { name_column: Some("item,mood".to_owned()), ..Choices::default() };
    let list = read_with("customer,item,mood,price\nAnn,Tea,glad,2\nBo,Tea,sad,3\n", &told);
    assert_eq!(names(&list.unwrap()), ["Tea (glad)", "Tea (sad)"]);
}

#[test]
fn bad_rows_are_counted_in_one_refusal_and_can_be_skipped() {
    let table = format!("item,price\nTea,2\nPie,-5\n{}Bun,1\n", "Jam,3o\n".repeat(7));
    let error = refusal(&table);
    let words = ["8 rows", "line 3", "line 7", "--skip-bad-rows"];
    assert!(words.iter().all(|word| error.contains(word)) && !error.contains("line 8"), "{error}");
    let skipping = Choices { skip_bad_rows: true, ..Choices::default() };
    check(&read_with(&table, &skipping).unwrap(), "Tea 2, Bun 1", "skipped 8 rows");
    assert!(!refusal("price\n-4\n").contains("--skip-bad-rows"));
    assert!(read_with("[{\"price\": 2},", &skipping).unwrap_err().contains("not valid JSON"));
}

#[test]
fn where_picks_rows() {
    let table = "item,price,currency\nTea,2,EUR\nPie,900,JPY\nBun,1,eur\nJam,3,EUR\n";
    let only = |filters: &[&str]| {
        let filters = filters.iter().map(|filter| filter.parse().unwrap()).collect();
        read_with(table, &Choices { filters, ..Choices::default() })
    };
    assert!(only(&[]).unwrap_err().contains("--where currency=EUR"));
    check(&only(&["currency=EUR", "item!=Jam"]).unwrap(), "Tea 2, Bun 1", "used 2 of 4");
    check(&only(&["1=tea", "item=Jam"]).unwrap(), "Tea 2, Jam 3", "used 2 of 4");
    assert!(only(&["currency=GBP"]).unwrap_err().contains("\"JPY\""));
}

#[test]
fn dates_become_weeks_in_order() {
    let weeks = |[a, b, c]: [&str; 3], date_order| {
        let table = format!("when,item,price\n{a},Tea,3\n{b},Tea,2\n{b},Pie,5\n{c},Tea,4\n");
        let weeks = Some(Some("when".to_owned()));
        let list = read_with(table, &Choices { weeks, date_order, ..Choices::default() })?;
        let line = |week: &WeekPrices| format!("{}: {}", week.name, products(week));
        Ok::<Vec<_>, String>([list.first].iter().chain(&list.later).map(line).collect())
    };
    let expected = ["list-2024-w01: Tea 2, Pie 5", "list-2024-w02: Tea 3.5, Pie 5"];
    for dates in [
        ["2024-01-08", "2024-01-02 09:30", "2024-01-14"],
        ["8/1/24", "2/1/24", "14/1/24"],
        ["8 Jan 2024", "2 Jan 2024", "\"January 9, 2024\""],
    ] {
        assert_eq!(weeks(dates, None).unwrap(), expected);
    }
    let doubtful = ["1/8/2024", "1/2/2024", "1/9/2024"];
    let error = weeks(doubtful, None).unwrap_err();
    assert!(error.contains("\"1/8/2024\" could be 2024-08-01 or 2024-01-08"));
    assert_eq!(weeks(doubtful, Some(DateOrder::Mdy)).unwrap(), expected);
    let labelled = weeks(["W10", "W9", "W10"], None).unwrap();
    assert_eq!(labelled, ["list-W9: Tea 2, Pie 5", "list-W10: Tea 3.5, Pie 5"]);
}

fn workbook(change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("Tea & cake").unwrap();
    sheet.write_row(0, 0, ["Item", "Size", "Price"]).unwrap();
    sheet.write_column(1, 0, ["Tea", "Pie", "Bun"]).unwrap();
    sheet.write_column(1, 1, ["S", "M", "L"]).unwrap();
    sheet.write_column(1, 2, [1, 2, 3]).unwrap();
    change(sheet);
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_is_read_as_it_looks() {
    let plain = Format::new();
    check(&read(workbook(|sheet| _ = sheet.set_row_hidden(2))), "Tea 1, Bun 3", "1 hidden row");
    let hidden = refusal(workbook(|sheet| _ = sheet.set_column_hidden(2)));
    assert!(hidden.contains("hidden") && hidden.contains("\"Price\""), "{hidden}");
    let merged_names = workbook(|sheet| _ = sheet.merge_range(2, 0, 3, 0, "Pie", &plain));
    check(&read(merged_names), "Tea 1, Pie (M) 2, Pie (L) 3", "\"Size\"");
    let merged_prices =
        workbook(|sheet| _ = sheet.merge_range(1, 2, 2, 2, "", &plain).unwrap().write(1, 2, 1.5));
    check(&read(merged_prices), "Tea 1.5, Pie 1.5, Bun 3", "prices");
    let with_tax = Format::new().set_num_format("0.00\" +20% tax\"");
    let taxed = workbook(|sheet| _ = sheet.write_with_format(1, 2, 4, &with_tax));
    check(&read(taxed), "Tea 4, Pie 2, Bun 3", "prices");
}

#[test]
fn an_ods_file_opens_as_it_looks_unless_it_is_huge() {
    let ods = |last_row: &str| {
        let text = |text: &str, more: &str| {
            format!(
                r#"<table:table-cell office:value-type="string"{more}><text:p>{text}</text:p></table:table-cell>"#
            )
        };
        let price = |price: u32| {
            format!(r#"<table:table-cell office:value-type="float" office:value="{price}"/>"#)
        };
        let row = |more: &str, cells: &[String]| {
            format!("<table:table-row {more}>{}</table:table-row>", cells.concat())
        };
        let repeated = |count: u32| format!(r#" table:number-columns-repeated="{count}""#);
        let rows = [
            row("", &[text("Item", ""), text("Size", ""), text("Price", "")]),
            row("", &[text("Tea", r#" table:number-rows-spanned="2""#), text("S", ""), price(2)]),
            row("", &["<table:covered-table-cell/>".to_owned(), text("L", ""), price(3)]),
            row(last_row, &[text("Gold", &repeated(2)), price(99), text("x", &repeated(90))]),
        ]
        .concat();
        let content = format!(
            r#"<office:document-content><office:body><office:spreadsheet><table:table table:name="A">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
        );
        let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        for (name, part) in [
            ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
            ("META-INF/manifest.xml", "<manifest/>"),
            ("content.xml", &content),
        ] {
            zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(part.as_bytes()).unwrap();
        }
        zip.finish().unwrap().into_inner()
    };
    check(&read(ods(r#"table:visibility="filter""#)), "Tea (S) 2, Tea (L) 3", "1 hidden row");
    assert!(refusal(ods(r#"table:number-rows-repeated="1000000""#)).contains("too many cells"));
}
