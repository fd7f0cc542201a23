//! Tests of CSV dialects, encodings and number formats, and of which files are refused.

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};
use proptest::prelude::*;
use proptest::sample::select;
use rust_xlsxwriter::{Format, Workbook};
use zoview_base::limits;
use zoview_price_list::*;
use zoview_testing::seeded;
use zoview_text::grouped;

use super::reading::{names, read, read_with, refusal, worded};

#[test]
fn prices_are_read_as_people_write_them() {
    let cases: [(&str, &[f64], &str); 16] = [
        ("\u{feff}198\r\n122\r\n", &[198.0, 122.0], ""),
        ("$56.99 \n$1,999.99\n", &[56.99, 1999.99], "$"),
        ("1.249,00 €\n3,50 €\n", &[1249.0, 3.5], "€"),
        ("1 249,00\n1\u{202f}000,5\n", &[1249.0, 1000.5], ""),
        ("¥198\n1,980円\n￥２４８\n", &[198.0, 1980.0, 248.0], "¥"),
        ("１，２３４．５\n7\n", &[1234.5, 7.0], ""),
        ("1.2E+03\n5e-1\n", &[1200.0, 0.5], ""),
        ("Preis\n1,234\n2,5\n7,25\n", &[1.234, 2.5, 7.25], ""),
        ("1,234\n2.5\n", &[1234.0, 2.5], ""),
        ("Preis\n1,50\n2,40\n3,90\n", &[1.5, 2.4, 3.9], ""),
        ("CHF 1'249.50\nFr. 5.-\n", &[1249.5, 5.0], "CHF"),
        ("Rs. 1,23,456\n₹99\n", &[123_456.0, 99.0], "₹"),
        ("$.99\n+3\n", &[0.99, 3.0], "$"),
        ("0.125\n", &[0.125], ""),
        ("Price (EUR)\n4\n", &[4.0], "€"),
        ("1\n100000", &[1.0, 100_000.0], ""),
    ];
    for (text, prices, currency) in cases {
        let week = read(text).first;
        assert_eq!((&week.prices()[..], &*week.currency), (prices, currency), "{text:?}");
    }
}

#[test]
fn the_price_and_name_columns_are_found() {
    let tables = [
        "Rank,Item,Qty,Unit Price\n1,Tea,30,2.5\n2,Cake,12,4\n",
        "order_id\tquantity\titem_name\titem_price\n7\t1\tTea\t$2.50 \n9\t2\tCake\t$4.00 \n",
        "Preisliste 2026\nStand: 1.3., Filiale 4\n\nNr;Artikel;PREIS\n1;Tea;2,50\n\n2;Cake;4,00\n",
        "sep=|\nproduit|prix\nTea|2,5\nCake|4\n",
        "順位,商品名,平均売価\n1,Tea,2.5\n2,Cake,4\n",
        "Price list,,\nid,drink,yen\n4,Tea,2.5\n9,Cake,4\n",
        "Week,8\nname,price\nTea,2.5\nCake,4\n",
        "1,Tea,2.5\n2,Cake,4\n",
        "Tea,7,$2.50\nCake,3,$4\n",
        " name , price \r Tea , \"2.50\" \r\"Cake\", 4\r",
        ",,\n,Category,Name,Price\n,Hot,Tea,2.5\n,Sweet,Cake,4\n,,Total,6.5\n",
        "name,notes,price\nTea,\"two\nlines\",2.5\nCake,,4\n",
        "name,2025\nTea,2.5\nCake,4\n",
        "Price list,,Campus Cafe\nYear,2024\nNo,Item,Price\n1,Tea,2.5\n2,Cake,4\n",
        "価格表,,2024年10月\n番号,品名,金額\n1,Tea,2.5\n2,Cake,4\n",
        "Item,Cost\nTea,2.5\nLobster,week price\nCake,4\n",
        "Drinks,Price\nTea,2.5\nFood,Price\nCake,4\n",
        "Cafe prices,Autumn\nTea,2.5\nCake,4\n",
        "Item,Price,Allergens\nTea,2.5,1;7\nCake,4,1;3;7\n",
        "Gericht;Beschreibung;Preis\nTea;vegan;2,50\nCake;vegan;4\nStand:;;01.10.2024\n",
        "Menu,Item,Price\nLunch,Tea,2.5\nLunch,Cake,4\n,,6.5\n",
        "Name,Lineitem name,Lineitem price\n#1001,Tea,2.5\n#1001,Cake,4\n",
        "順位,メーカー名称,商品名称,平均売価(円)\n1,A,Tea,2.5\n2,A,Cake,4\n",
        "Brand,Product,Price (Tier 1),Pack\nTotal,Tea,2.5,6\nAcme,Cake,4,12\n,Total TTC,9,\n",
        "Fruit,2024\nTea,2.5\nCake,4\n",
        "Item,Price,\nTea,2.5,new!\nPie,#DIV/0!,\nJam,NaN,\nCake,4,\n",
        "price_id,Product Name,unitPrice\n501,Tea,2.5\n733,Cake,4\n",
    ];
    for table in tables {
        let list = read(table);
        assert_eq!(names(&list), ["Tea", "Cake"], "{table:?}");
        assert_eq!(list.first.prices(), [2.5, 4.0], "{table:?}");
    }
    assert_eq!(read("商品A,2000\n商品B,800\n").first.prices(), [2000.0, 800.0]);
    let with_footer = read("平均売価\n98\n\"1,198\"\n120円(税込)\nSource: a 2022 ranking\n");
    assert_eq!(with_footer.first.prices(), [98.0, 1198.0, 120.0]);
    assert_eq!(read("rank,price\n1,198\n2,122\n").first.prices(), [198.0, 122.0]);
}

#[test]
fn flags_settle_what_the_file_leaves_open() {
    let table = "item,Small,Large,2024\nTea,2,3,5\nCake,4,6,7\n";
    let by = |column: &str| Choices { column: Some(column.to_owned()), ..Choices::default() };
    for (column, prices) in [("large", [3.0, 6.0]), ("2", [2.0, 4.0]), ("2024", [5.0, 7.0])] {
        assert_eq!(read_with(table, &by(column)).unwrap().first.prices(), prices);
    }
    assert!(read_with(table, &by("Huge")).unwrap_err().contains("column 3 \"Large\""));
    let named = Choices { name_column: Some("Small".to_owned()), ..by("Large") };
    assert_eq!(names(&read_with(table, &named).unwrap()), ["2", "4"]);
    for (mark, price) in [(DecimalMark::Point, 1249.0), (DecimalMark::Comma, 1.249)] {
        let told = Choices { decimal: Some(mark), ..Choices::default() };
        assert_eq!(read_with("1,249\n", &told).unwrap().first.prices(), [price]);
    }
    let ranking =
        read_with("1,198\n2,98\n3,395\n", &Choices { delimiter: Some(b','), ..Choices::default() });
    assert_eq!(ranking.unwrap().first.prices(), [198.0, 98.0, 395.0]);
}

#[test]
fn notices_say_what_was_decided() {
    let rows: String = (1..=50).map(|i| format!("item {i},{}\n", 10 + 3 * i)).collect();
    let list = read(format!("name,price\nTea,2\nSoup,sold out\n\nPie,\nTea,2.25\n{rows}"));
    assert_eq!(list.first.prices()[..2], [2.125, 13.0]);
    assert_eq!(
        list.notices.iter().map(worded).collect::<Vec<_>>(),
        [
            "prices from column 2 \"price\"; names from column 1 \"name\"; used 11 of 54 rows",
            "skipped 2 rows with no price (lines 3, 5)",
            "skipped 41 rows of products beyond those used (lines 16, 17, 18, 19, 20, ...)",
            "averaged the prices of 1 repeated name, such as \"Tea\"",
            "using the first 10 of 51 products --products all",
        ]
    );
    let with = |products: &str| {
        let products = Some(products.parse().unwrap());
        read_with(&rows, &Choices { products, ..Choices::default() })
    };
    assert_eq!([with("all"), with("3")].map(|list| list.unwrap().first.products.len()), [50, 3]);
    assert!(with("51").unwrap_err().contains("the list has 50 products"));
}

#[test]
fn what_could_be_misread_is_refused_with_the_line_the_cell_and_the_remedy() {
    let cases: &[(&[u8], &[&str])] = &[
        (b"Laptop,$1,299\nTV,$2,499\nMouse,$25\n", &["several columns", "quotes"]),
        (b"Item,Price,Notes\nMouse,25.00,wireless\nLaptop,1,299.00,\n", &["line 3", "quotes"]),
        (b"198,298,158\n", &["line 1", "--delimiter"]),
        (b"1.90,3.20,2.50\n", &["a line of its own"]),
        (b"Tea 1.90\nCake 3.20\n", &["comma or a tab"]),
        (b"Soup,3.50 each\nTea,1.90\nCake,3.20\n", &["line 1", "not a price"]),
        (b"Item,Price\nTea,1.90\nUpdated,2024\n", &["line 3", "a year"]),
        (b"name,price,currency_code\nTea,1.90,USD\nCake,320,JPY\n", &["mixed currencies"]),
        (b"Item,Amount,Each\nTea,2,90p\nCake,1,50p\n", &["several columns"]),
        (b"1,Tea\n2,Cake\n2,Pie\n4,Soup\n", &["no column looks like prices"]),
        (b"Item,Qty,Rate,Total Price\nTea,2,1.90,3.50\n", &["--column Rate", "--column Total"]),
        (b"Item,Price,\n,Small,Large\nTea,2,3\nPie,4,6\n", &["several columns"]),
        (b"Item,Price\n\"Tea,1.90\nCake,3.20\n\"Pie\",2.50\n", &["line 2", "not closed"]),
        (b"Item\t\tPrice\nTea\t\t1.90\nCheesecake\t3.20\n", &["line 3", "beside the column"]),
        (b"name,list price,sale price\nTea,3,2\n", &["--column list price", "--column sale price"]),
        (b"Tea,3,2\nPie,8,5\n", &["--column 2", "--column 3"]),
        (b"name;price\nTV;1,249\nRadio;80\n", &["line 2", "\"1,249\"", "--decimal"]),
        (b"name;price\nTea;2.50\nPie;3,50\nTV;1,249\n", &["line 4", "--decimal"]),
        (b"name,price\n\n\nTea,2\nPie,$3-$8\n", &["line 5", "\"$3-$8\"", "range", "one price"]),
        (b"Pie,3 - 8\nTea,2\n", &["line 1", "range"]),
        (b"name,note,price\nTea,\"a\nb\",2\nPie,,-1\n", &["line 4", "\"-1\"", "above 0"]),
        (b"price\n-4\n", &["line 2", "above 0"]),
        (b"price\n($4.00)\n", &["line 2", "above 0"]),
        (b"price\n1e999\n", &["line 2", "finite"]),
        (b"price\n3\n2 for 5\n", &["line 3", "not a price"]),
        ("price\n$3\n€4\n".as_bytes(), &["line 3", "mixed currencies", "--currency €"]),
        (b"price,currency\n3,USD\n4,EUR\n", &["line 3", "mixed currencies"]),
        (b"name,price\nTV,$1,999.99\n", &["line 2", "quotes"]),
        (b"name,price\nTea,2\n\"Pie,3\nSoup,4\n", &["line 3", "not closed"]),
        (b"rank,name,qty\n1,Tea,30\n2,Pie,12\n", &["no column looks like prices", "--column"]),
        (b"1,198\n2,98\n3,395\n", &["line 1", "--delimiter"]),
        (b"name,price\nTea,\n", &["no price"]),
        (b" \r\n", &["empty"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\x01", &["binary"]),
        (b"PK\x03\x04 not really", &["xlsx"]),
    ];
    for &(bytes, words) in cases {
        let text = String::from_utf8_lossy(bytes);
        let error = read_with(bytes, &Choices::default()).expect_err(&text);
        assert!(words.iter().all(|word| error.contains(word)), "{text:?}: {error}");
    }
}

#[test]
fn names_lose_their_control_characters() {
    assert_eq!(names(&read("name,price\n\"\x1b[31mTea\x07\nlatte\",2\n")), ["Tea latte"]);
}

#[test]
fn a_workbook_keeps_its_numbers_and_its_currency() {
    let workbook = |second_format: &str| {
        let mut workbook = Workbook::new();
        workbook.add_worksheet().write(0, 0, "Read me").unwrap();
        let sheet = workbook.add_worksheet().set_name("Menu").unwrap();
        sheet.write(1, 1, "Autumn menu").unwrap();
        sheet.write_row(3, 1, ["Item", "Price"]).unwrap();
        sheet.write_column(4, 1, ["Tea", "Cake"]).unwrap();
        let euros = Format::new().set_num_format("[$€-407]#,##0.000");
        sheet.write_with_format(4, 2, 1.249, &euros).unwrap();
        sheet.write_with_format(5, 2, 4, &Format::new().set_num_format(second_format)).unwrap();
        sheet.write(1_048_575, 16_383, "far away").unwrap();
        workbook.save_to_buffer().unwrap()
    };
    let list = read(workbook("0.00 \"€\""));
    assert_eq!(names(&list), ["Tea", "Cake"]);
    assert_eq!((list.first.prices(), &*list.first.currency), (vec![1.249, 4.0], "€"));
    assert!(list.notices.iter().any(|notice| notice.text.contains("sheet \"Menu\"")));
    for (format, cause) in
        [("\"$\"0.00", "mixed currencies"), ("0%", "not a price"), ("yyyy-mm-dd", "1900-01-04")]
    {
        let error = refusal(workbook(format));
        assert!(error.contains("line 6") && error.contains(cause), "{error}");
    }
}

/// One way of saving a list.
#[derive(Clone, Debug)]
struct Dialect {
    delimiter: char,
    declares_delimiter: bool,
    line_end: &'static str,
    encoding: &'static str,
    /// The decimal mark and the thousands separator.
    marks: (&'static str, &'static str),
    with_currency: bool,
    with_title: bool,
    padded: bool,
}

impl Dialect {
    fn is_japanese(&self) -> bool {
        self.encoding == "shift_jis"
    }

    fn name(&self, index: usize) -> String {
        let names = if self.is_japanese() {
            ["抹茶ラテ", "大福, 大", "チョコ"]
        } else {
            ["Café crème", "Pie; \"big\", warm", "Größe L"]
        };
        format!("{} {}", names[index % 3], char::from(b'A' + index as u8))
    }

    fn price(&self, cents: u64) -> String {
        let whole = grouped(cents / 100).replace(',', self.marks.1);
        let number = format!("{whole}{}{:02}", self.marks.0, cents % 100);
        match (self.with_currency, self.is_japanese()) {
            (false, _) => number,
            (true, true) => format!("{number}円"),
            (true, false) => format!("{number} €"),
        }
    }

    fn save(&self, cents: &[u64]) -> Vec<u8> {
        let header = if self.is_japanese() {
            ["順位", "商品名", "価格"]
        } else {
            ["Rank", "Name", "Unit Price"]
        };
        let mut rows = vec![header.map(str::to_owned)];
        for (index, &cents) in cents.iter().enumerate() {
            rows.push([(index + 1).to_string(), self.name(index), self.price(cents)]);
        }
        if self.encoding == "xlsx" {
            let mut workbook = Workbook::new();
            workbook.add_worksheet().write_row_matrix(u32::from(self.with_title), 0, rows).unwrap();
            return workbook.save_to_buffer().unwrap();
        }
        let cell = |text: &String| {
            let escaped = format!("\"{}\"", text.replace('"', "\"\""));
            let quoted = if text.contains([self.delimiter, '"']) { escaped } else { text.clone() };
            if self.padded { format!(" {quoted} ") } else { quoted }
        };
        let mut lines = Vec::new();
        if self.declares_delimiter {
            lines.push(format!("sep={}", self.delimiter));
        }
        if self.with_title {
            lines.extend(["Prices, week 8", ""].map(str::to_owned));
        }
        let delimiter = self.delimiter.to_string();
        lines.extend(rows.iter().map(|row| row.each_ref().map(cell).join(&delimiter)));
        let text = lines.join(self.line_end);
        match self.encoding {
            "utf-8" => text.into_bytes(),
            "utf-8 with a mark" => format!("\u{feff}{text}").into_bytes(),
            "utf-16le" => {
                format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
            "utf-16be without a mark" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "shift_jis" => SHIFT_JIS.encode(&text).0.into_owned(),
            _ => WINDOWS_1252.encode(&text).0.into_owned(),
        }
    }
}

const ENCODINGS: &[&str] = &[
    "utf-8",
    "utf-8 with a mark",
    "utf-16le",
    "utf-16be without a mark",
    "shift_jis",
    "windows-1252",
    "xlsx",
];

prop_compose! {
    fn dialects()(
        delimiter in select(vec![',', ';', '\t', '|']),
        line_end in select(vec!["\n", "\r\n", "\r"]),
        encoding in select(ENCODINGS),
        marks in select(vec![(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")]),
        [declares_delimiter, with_currency, with_title, padded] in any::<[bool; 4]>(),
    ) -> Dialect {
        Dialect { delimiter, declares_delimiter, line_end, encoding, marks, with_currency, with_title, padded }
    }
}

seeded! {
    cases = 1500;

    #[test]
    fn a_list_in_any_dialect_reads_back_the_same(dialect in dialects(), cents in prop::collection::vec(prop_oneof![1_u64..2000, 1_u64..1_000_000_000], 1..=10)) {
        let list = read(dialect.save(&cents));
        prop_assert_eq!(list.first.prices(), cents.iter().map(|&cents| cents as f64 / 100.0).collect::<Vec<_>>());
        prop_assert_eq!(names(&list), (0..cents.len()).map(|i| dialect.name(i)).collect::<Vec<_>>());
    }

    #[test]
    fn any_bytes_give_a_valid_list_or_an_error(
        noise in prop::collection::vec(any::<u8>(), 0..200),
        text in "([0-9]{1,4}|[,;\t\"\n\r .()eE+$€円１－'=-]|price|name|sep=|Total|kr\\.){0,40}",
        dialect in dialects(),
        at in any::<prop::sample::Index>(),
    ) {
        let mut damaged = dialect.save(&[250, 123_456]);
        let at = at.index(damaged.len());
        damaged.splice(at..=at, noise.iter().copied().take(2));
        for bytes in [&noise[..], text.as_bytes(), &damaged] {
            match read_with(bytes, &Choices::default()) {
                Ok(list) => prop_assert!(!list.first.products.is_empty() && list.first.prices().iter().all(|price| limits::PRICES.contains(price))),
                Err(error) => prop_assert!(!error.is_empty()),
            }
        }
    }
}
