//! Translates between the import screen and the command line's options for reading a price list.

use zoview_text::shell_quoted;

use crate::files::price_list::{Choices, Products};

/// Each option that a price list's messages may advise, with the advice that names a key instead.
/// Where one option begins with another, the longer comes first.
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

/// Rewrites a message about a price list so that its advice names the import screen's keys, and
/// not the command line's options.
pub fn with_keys(message: &str) -> String {
    let lines: Vec<String> = message.lines().map(line_with_keys).collect();
    lines.join("\n")
}

/// Replaces the advice in one line of a message. The advice is the end of the line, from the last
/// semicolon before the first option that the line mentions.
fn line_with_keys(line: &str) -> String {
    let mut mentioned: Vec<(usize, &str)> =
        KEYS.iter().filter_map(|&(flag, advice)| Some((line.find(flag)?, advice))).collect();
    mentioned.sort_by_key(|&(position, _)| position);
    // `--weeks` is also found wherever `--weeks COLUMN` is.
    mentioned.dedup_by_key(|&mut (position, _)| position);
    let advice_start = mentioned.first().and_then(|&(position, _)| line[..position].rfind("; "));
    let Some(advice_start) = advice_start else { return line.to_owned() };
    let advice: Vec<&str> = mentioned.iter().map(|&(_, advice)| advice).collect();
    format!("{}; {}", &line[..advice_start], advice.join("; "))
}

/// Returns the command-line options, quoted for a shell, that read the price list at `path` with
/// these `choices`.
pub fn flags(choices: &Choices, path: &str) -> String {
    let flag = |(name, value): (&str, Option<String>)| match value {
        Some(value) => format!("--{name} {}", shell_quoted(&value)),
        None => format!("--{name}"),
    };
    options_of(choices, path).into_iter().map(flag).collect::<Vec<_>>().join(" ")
}

/// Returns the options that read the price list at `path` with these `choices`, each as its name
/// and its value, if it takes one.
pub fn options_of(choices: &Choices, path: &str) -> Vec<(&'static str, Option<String>)> {
    let delimiter = |byte| char::from(byte).to_string().replace('\t', "tab");
    let products = |products| match products {
        Products::First(count) => count.get().to_string(),
        Products::All => "all".to_owned(),
    };
    let options = [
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
    let mut options: Vec<_> = options.into_iter().chain(filters).collect();
    options.retain(|(_, value)| value.is_some());
    if choices.weeks == Some(None) {
        options.push(("weeks", None));
    }
    if choices.skip_bad_rows {
        options.push(("skip-bad-rows", None));
    }
    options
}
