//! Tests that reading follows one mapping strictly, and accounts for everything in the table.

use zoview_price_list::*;

use super::reading::{by_weeks, check, file, names, products, read, read_with, refusal, weeks};

#[test]
fn a_cell_that_does_not_fit_the_whole_format_is_refused_with_its_line() {
    for (rows, cell) in [
        ("Desk,\"$1,450\"\nSofa,\"$2,100\"\nHook,\"$4,75\"", "line 4, column 2 (\"$4,75\")"),
        ("Jam,2.50\nPie,7.-2\nBun,1.10", "line 3, column 2 (\"7.-2\")"),
        ("Jam,2.50\nPie,3/-6\nBun,1.10", "line 3, column 2 (\"3/-6\")"),
        ("Jam,2.50\nPie,3.10\nMint,75¢", "line 4, column 2 (\"75¢\")"),
        ("Jam,2.50\nPie,\"3,10\"\nBun,1.10", "line 3, column 2 (\"3,10\")"),
    ] {
        let refusal = refusal(format!("Item,Price\n{rows}\n"));
        assert!(refusal.contains(cell) && refusal.contains("--skip-bad-rows"), "{refusal}");
    }
    assert!(refusal("Item,Price (€)\nJam,2\nPie,$3\nBun,1\n").contains("mixed currencies"));
    let either = Choices { decimal: Some(DecimalMark::Either), ..Choices::default() };
    let mixed = "item;price\nTea;2,50\nPie;5.25\nBun;1,10\n";
    assert_eq!(read_with(mixed, &either).unwrap().first.prices(), [2.5, 5.25, 1.1]);
    assert!(read_with(format!("{mixed}TV;1,249\n"), &either).unwrap_err().contains("two ways"));
}

#[test]
fn a_mapping_is_followed_even_where_a_guess_would_differ() {
    let mapping = Mapping {
        delimiter: Some(b';'),
        header_line: Some(1),
        width: 3,
        prices: vec![2],
        name: Some(1),
        decimal: DecimalMark::Comma,
        ..Mapping::default()
    };
    let list = file("Name;Price;Rank\nx;Jam;1.200\ny;Total;1.200\n").read_by(&mapping).unwrap();
    assert_eq!(products(&list.first), "Jam 1200, Total 1200");
    let refusal = file("Name;Price;Rank\nx;Jam;1.20\n").read_by(&mapping).unwrap_err();
    assert!(refusal.text.contains("line 2, column 3"), "{refusal:?}");
}

#[test]
fn every_row_and_column_is_used_or_left_out_for_a_reason() {
    let table = "Spring list\nShop,Item,Qty,Total,Clerk,\nA,Jam,2,5.00,Bo,\nA,Pie,1,n/a,Bo,\n\
                 A,Bag,1,0,Bo,\nB,Jam,1,9.00,Al,\nA,Bun,0,1.00,Bo,\nA,Fig,1,2o.5,Bo,\n\
                 A,,1,3.00,Bo,\nShop,Item,Qty,Total,Clerk,\nA,Tea,4,6.00,Al,\n";
    let choices = Choices {
        filters: vec!["Shop=A".parse().unwrap()],
        skip_bad_rows: true,
        products: Some("1".parse().unwrap()),
        ..Choices::default()
    };
    let Account { rows, columns } = read_with(table, &choices).unwrap().account;
    let expected = {
        use RowUse::*;
        [
            Title,
            Header,
            Used,
            NoPrice,
            ZeroPrice,
            Filtered,
            NoQuantity,
            Bad,
            NoName,
            Filtered,
            LaterProduct,
        ]
    };
    assert_eq!(rows, (1..).zip(expected).collect::<Vec<_>>());
    use ColumnUse::*;
    assert_eq!(columns, [Filter, Name, Quantity, Price, NotNeeded, Empty]);
    let gaps = "card,d_20250301,d_20250308\nOak,8,0\nAsh,0,6\n";
    check(&read(gaps), "Oak 8, Ash 6", "skipped 2 cells with a price of zero (lines 2, 3)");
}

#[test]
fn quantities_have_the_number_format_of_the_prices() {
    check(&read("Part,Qty,Total\nPin,\"2,400\",600\nCap,10,5\n"), "Pin 0.25, Cap 0.5", "divided");
    check(&read("Ware;Menge;Umsatz\nEi;1.250;562,50\nBrot;3;9\n"), "Ei 0.45, Brot 3", "divided");
    check(&read("Item,Retail units,Each\nJam,90,2.50\nPie,40,3.20\n"), "Jam 2.5, Pie 3.2", "Each");
    assert!(refusal("Item,Qty,Value\nJam,3,7.50\nPie,7,22.40\n").contains("--quantity-column Qty"));
}

#[test]
fn rows_of_different_units_are_never_averaged() {
    let table = "Date,Item,Price,Unit\n2025-03-03,Oil,70,USD/bbl\n2025-03-03,Oil,115,NZD/bbl\n\
                 2025-03-03,Gas,2,kg\n";
    for name_column in [None, Some("Item".to_owned())] {
        let list = read_with(table, &Choices { name_column, ..by_weeks() }).unwrap();
        assert_eq!(products(&list.first), "Oil (USD/bbl) 70, Oil (NZD/bbl) 115, Gas 2");
    }
    assert!(refusal("Item,Price,In\nOil,70,USD\nOil,115,NZD\n").contains("--where In=NZD"));
}

#[test]
fn labels_that_are_not_dates_keep_the_order_of_the_file() {
    for labels in [
        ["W51/24", "W52/24", "W01/25", "W02/25"],
        ["Q3 24", "Q4 24", "Q1 25", "Q2 25"],
        ["48", "50", "2", "3"],
        ["11", "12", "1", "2"],
        ["Spring", "Summer", "Autumn", "Winter"],
    ] {
        let expected = labels.map(|label| format!("{label}: Jam 2, Pie 7")).join("; ");
        let rows = |row: &str| labels.map(|label| row.replace('#', label)).concat();
        for table in [
            format!("Period,Jam,Pie\n{}", rows("#,2,7\n")),
            format!("Period,Item,Price\n{}{}", rows("#,Jam,2\n"), rows("#,Pie,7\n")),
        ] {
            assert_eq!(weeks(&read_with(&table, &by_weeks()).unwrap()), expected, "{table}");
        }
    }
}

#[test]
fn months_are_known_in_many_languages() {
    for [first, second] in [
        ["07-ago-2023", "04-dic-2023"],
        ["7 de agosto de 2023", "4 de diciembre de 2023"],
        ["7 août 2023", "4 déc. 2023"],
        ["7. Aug. 2023", "4. Dezember 2023"],
        ["7 sierpnia 2023", "4 gru 2023"],
        ["7 августа 2023", "4 дек 2023"],
        ["2023年8月7日", "2023年12月4日"],
    ] {
        let list = read(format!("X;Pan;Sal\n{second};2;7\n{first};1;6\n"));
        assert_eq!(weeks(&list), "2023-w32: Pan 1, Sal 6; 2023-w49: Pan 2, Sal 7", "{first}");
    }
}

#[test]
fn one_odd_date_does_not_decide_the_order_of_the_others() {
    let table = "Date,Jam,Pie\n03/02/2025,2,7\n10/02/2025,2,7\n02/17/2025,2,7\n";
    assert!(refusal(table).contains("could be 2025-03-02 or 2025-02-03"));
}

#[test]
fn json_may_be_keyed_by_date_or_by_name() {
    for json in [
        r#"{"2025-03-10": {"Jam": 3, "Pie": 7}, "2025-03-03": {"Jam": 2, "Pie": 6}}"#,
        r#"{"Jam": {"2025-03-03": 2, "2025-03-10": 3}, "Pie": {"2025-03-03": 6, "2025-03-10": 7}}"#,
        r#"{"2025-03-03": [{"name": "Jam", "price": 2}, {"name": "Pie", "price": 6}],
            "2025-03-10": [{"name": "Jam", "price": 3}, {"name": "Pie", "price": 7}]}"#,
    ] {
        let list = read_with(json, &by_weeks()).unwrap();
        assert_eq!(weeks(&list), "2025-w10: Jam 2, Pie 6; 2025-w11: Jam 3, Pie 7", "{json}");
    }
    assert_eq!(products(&read(r#"{"menu": {"Pie": 6, "Jam": 2.5}}"#).first), "Pie 6, Jam 2.5");
}

#[test]
fn advice_leads_to_the_columns_that_hold_the_prices() {
    let variants = "handle,name,price,extra,option\nc,Card,0.0,,\nc,,,40.0,25\nc,,,70.0,50\n";
    assert!(refusal(variants).contains("save it --column extra"));
    let extra = Choices { column: Some("extra".to_owned()), ..Choices::default() };
    assert_eq!(names(&read_with(variants, &extra).unwrap()), ["Card (25)", "Card (50)"]);
    let two_weeks = "Item,This week,Last week\nJam,2.10,2.00\nPie,3.40,3.50\n";
    assert!(refusal(two_weeks).ends_with("--column This week --column Last week"));
    assert!(read_with(two_weeks, &by_weeks()).unwrap_err().contains("--date-order reversed"));
}

#[test]
fn nothing_is_asked_if_every_answer_gives_the_same_prices() {
    let invoice = "Item,Qty,Rate,Amount\nInk,3,0.80,2.40\nPad,10,4.50,45.00\n";
    assert_eq!(products(&read(invoice).first), "Ink 0.8, Pad 4.5");
    assert!(refusal(invoice.replace("45.00", "40.00")).contains("several columns"));
}

#[test]
fn a_guessed_encoding_has_a_notice_and_can_be_overruled() {
    check(&read(b"Item,Price\nTea,\xa32.20\nPie,\xa33.10\n"), "Tea 2.2, Pie 3.1", "windows-1252");
    let encoding = Some(encoding_rs::UTF_8);
    let told = read_with(b"name,price\nx\xff,3\n", &Choices { encoding, ..Choices::default() });
    assert!(told.unwrap_err().contains("line 2 is not valid UTF-8"));
}

/// `tests/workbooks/make` has LibreOffice save these files.
#[test]
fn workbooks_that_libreoffice_saved_open_at_once() {
    for format in ["xlsx", "xls", "ods"] {
        let open = |name| {
            let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/workbooks");
            read(std::fs::read(format!("{folder}/{name}.{format}")).unwrap())
        };
        check(&open("menu"), "Käsebrötchen 2.4, Buffet für 50 1249, Suppe 4.8", "is the sum");
        let expected = "2024-w52: Apples 2.4, Pears 2.9, Diesel 3.459; \
                        2025-w01: Apples 2.35, Pears 2.9, Diesel 3.501; \
                        2025-w02: Apples 2.2, Pears 2.6, Diesel 3.561";
        assert_eq!(weeks(&open("weeks")), expected, "{format}");
    }
}

#[test]
fn a_gap_in_the_first_products_prices_does_not_move_its_week() {
    let expected = "KW 51: Leek 1.1, Kale 2.1; KW 52: Leek 1.1, Kale 2.2; KW 1: Leek 1.3, Kale 2.4";
    for table in [
        "Week,Leek,Kale\nKW 51,1.1,2.1\nKW 52,,2.2\nKW 1,1.3,2.4\n",
        "Item,KW 51,KW 52,KW 1\nLeek,1.1,,1.3\nKale,2.1,2.2,2.4\n",
        "Item,Week,Price\nLeek,KW 51,1.1\nLeek,KW 1,1.3\n\
         Kale,KW 51,2.1\nKale,KW 52,2.2\nKale,KW 1,2.4\n",
    ] {
        assert_eq!(weeks(&read_with(table, &by_weeks()).unwrap()), expected, "{table}");
    }
}

#[test]
fn a_second_table_with_its_prices_in_another_column_is_not_read_by_the_first_header() {
    let tables = "Item,Cost,Price\nJam,0.5,1.85\nPie,1.2,3.3\n\nItem,Price,Cost\nStew,6.1,2\n";
    assert!(refusal(tables).contains("second table"));
    assert!(
        refusal(tables.replace("Item,Price,Cost", "Food,Selling price,Cost"))
            .contains("second table")
    );
    let skip = Choices { skip_bad_rows: true, ..Choices::default() };
    assert_eq!(names(&read_with(tables, &skip).unwrap()), ["Jam", "Pie"]);
}

#[test]
fn columns_with_one_header_are_never_averaged_as_a_week() {
    let both = Choices { column: Some("2,4".to_owned()), ..by_weeks() };
    let refused = read_with("Item,Price,Item,Price\nJam,1.85,Stew,6.1\nPie,3.3,Bun,1\n", &both);
    assert!(refused.unwrap_err().contains("one header"));
}

#[test]
fn a_guessed_encoding_is_not_carried_over_and_only_encodings_that_work_are_offered() {
    let bytes = b"Article;Prix\nCr\xe8me br\xfbl\xe9e;4,50 \x80\nCaf\xe9;2,10 \x80\n";
    let list = read(bytes);
    assert!(list.mapping.encoding.is_some() && list.spelled.encoding.is_none());
    let offers: Vec<&Remedy> = list.notices.iter().flat_map(|notice| &notice.remedies).collect();
    assert!(!offers.is_empty());
    assert!(offers.iter().all(|offer| read_with(bytes, &offer.change).is_ok()), "{offers:?}");
}

#[test]
fn an_item_number_is_not_the_name() {
    assert_eq!(
        names(&read("Item #,Description,Price\nJ-1,Jam,1.85\nP-7,Pie,3.3\n")),
        ["Jam", "Pie"]
    );
}

#[test]
fn a_column_of_years_is_known_by_its_cells_in_any_language() {
    let table = "Vuosi;Week;Item;Price\n2025;7;Jam;2\n2025;8;Jam;3\n2026;7;Jam;4\n";
    let list = read_with(table, &by_weeks()).unwrap();
    assert_eq!(weeks(&list), "2025-07: Jam 2; 2025-08: Jam 3; 2026-07: Jam 4");
}
