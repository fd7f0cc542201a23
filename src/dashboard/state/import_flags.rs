//! How the import screen's choices and keys answer to the flags of the command line.

use crate::files::price_list::{Choices, Products};
use crate::text::shell_quoted;

/// What to press in place of each flag that a message may advise.
const KEYS: [(&str, &str); 10] = [
    ("--weeks COLUMN", "press w on the column of weeks"),
    ("--weeks", "press w to open it by weeks"),
    ("--column", "press p on a column to take its prices"),
    ("--name-column", "press n to add a column to the names or take it away"),
    ("--where", "press = to keep only the rows with a cell's value"),
    ("--skip-bad-rows", "press s to skip bad rows"),
    ("--delimiter", "press c if commas part the cells"),
    ("--decimal", "press d to set the decimal mark"),
    ("--date-order", "press o until the order is right"),
    ("--products", "press a to use them all"),
];

/// A message whose advice names keys instead of flags. Advice comes last in each of its lines.
pub fn with_keys(message: &str) -> String {
    let line = |line: &str| {
        let all = KEYS.iter();
        let mut met = Vec::from_iter(all.filter_map(|&(flag, key)| Some((line.find(flag)?, key))));
        met.sort_by_key(|&(place, _)| place);
        met.dedup_by_key(|&mut (place, _)| place);
        match met.first().and_then(|&(place, _)| line[..place].rfind("; ")) {
            Some(end) => {
                let keys = Vec::from_iter(met.iter().map(|&(_, key)| key));
                format!("{}; {}", &line[..end], keys.join("; "))
            }
            None => line.to_owned(),
        }
    };
    Vec::from_iter(message.lines().map(line)).join("\n")
}

/// The options that read `path` in this way.
pub fn flags(choices: &Choices, path: &str) -> String {
    let delimiter = |byte| char::from(byte).to_string().replace('\t', "tab");
    let products = |products| match products {
        Products::First(count) => count.get().to_string(),
        Products::All => "all".to_owned(),
    };
    let given = [
        ("prices", Some(path.to_owned())),
        ("sheet", choices.sheet.clone()),
        ("encoding", choices.encoding.map(|encoding| encoding.name().to_owned())),
        ("delimiter", choices.delimiter.map(delimiter)),
        ("column", choices.column.clone()),
        ("name-column", choices.name_column.clone()),
        ("decimal", choices.decimal.map(|mark| mark.to_string())),
        ("date-order", choices.date_order.map(|order| order.to_string())),
        ("products", choices.products.map(products)),
        ("weeks", choices.weeks.clone().flatten()),
    ];
    let filters = choices.filters.iter().map(|filter| ("where", Some(filter.to_string())));
    let written =
        |(flag, value): (&str, Option<String>)| Some(format!("--{flag} {}", shell_quoted(&value?)));
    let mut flags: Vec<String> = given.into_iter().chain(filters).filter_map(written).collect();
    flags.extend((choices.weeks == Some(None)).then(|| "--weeks".to_owned()));
    flags.extend(choices.skip_bad_rows.then(|| "--skip-bad-rows".to_owned()));
    flags.join(" ")
}
