//! Reads a JSON list of objects into a grid, with a row for each object and a column for each key.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;
use serde_json::value::RawValue;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;
use zoview_base::names::unknown;

use super::{Grid, Result, first_few, quoted};

/// The most objects with no list of their own that the search for the list descends through. Each
/// level parses its text again.
const DEEPEST: usize = 3;

/// Returns whether `text` is meant to be JSON, even if it is malformed. The first character is not
/// enough to tell, because a CSV file may begin with a bracket too, as in `[draft] menu`.
pub fn is_json(text: &str) -> bool {
    let is_comment = |line: &&str| line.trim_start().starts_with(['/', '*']);
    let code = text.lines().skip_while(|line| line.is_empty() || is_comment(line));
    let mut marks = code.flat_map(str::chars).filter(|c| !c.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('{'), Some('"' | '}' | '/')) | (Some('['), Some('{' | '[' | ']' | '"' | '/')) => true,
        (Some('['), _) => serde_json::from_str::<&RawValue>(text).is_ok(),
        _ => false,
    }
}

fn malformed(error: serde_json::Error) -> Error {
    invalid!("it is not valid JSON, which allows no comments and no comma at the end: {error}")
}

/// Finds the list of products in `text`, and returns its items unparsed.
///
/// The text may be the list itself, a series of values with one on each line, or an object that
/// holds the list. `key` chooses the list if an object holds several. `depth` is the number of
/// objects that the search has already descended through.
fn items<'t>(text: &'t str, key: Option<&str>, depth: usize) -> Result<Vec<&'t RawValue>> {
    let values = serde_json::Deserializer::from_str(text).into_iter();
    let values: Vec<&RawValue> = values.collect::<Result<_, _>>().map_err(malformed)?;
    let [whole] = values[..] else { return Ok(values) };
    if whole.get().starts_with('[') {
        return serde_json::from_str(whole.get()).map_err(malformed);
    }
    let fields: BTreeMap<String, &RawValue> = serde_json::from_str(whole.get()).unwrap_or_default();
    let is_list = |text: &str| text.starts_with('[') && text[1..].trim_start().starts_with('{');
    let lists: Vec<_> = fields.keys().filter(|key| is_list(fields[*key].get())).collect();
    let objects: Vec<_> = fields.values().filter(|value| value.get().starts_with('{')).collect();
    let names = first_few(lists.iter().map(|list| quoted(list)), ", ");
    let list = match (&lists[..], &objects[..], key) {
        ([], [inner], _) if depth < DEEPEST => return items(inner.get(), key, depth + 1),
        ([], ..) => Err(invalid!(r#"the JSON has no list like [{{"name": "Tea", "price": 2}}]"#)),
        (.., Some(key)) => {
            lists.iter().find(|list| **list == key).ok_or(unknown("list", key, &lists))
        }
        ([only], ..) => Ok(only),
        _ => Err(invalid!("the JSON has several lists; pick one with --sheet: {names}")),
    };
    items(fields[*list?].get(), None, depth)
}

/// Calls `visit` for each string, number and boolean in `value`, with its key and its cell. The key
/// of a nested value is written `outer.inner`. The cell is the value's text and whether it is a
/// number. Arrays and nulls are skipped.
fn flatten(key: &str, value: &Value, visit: &mut impl FnMut(&str, (String, bool))) {
    match value {
        Value::Object(fields) => fields.iter().for_each(|(name, value)| {
            let key = if key.is_empty() { name.clone() } else { format!("{key}.{name}") };
            flatten(&key, value, visit);
        }),
        Value::Array(_) | Value::Null => {}
        Value::String(text) => visit(key, (text.clone(), false)),
        plain => visit(key, (plain.to_string(), plain.is_number())),
    }
}

/// Reads JSON `text` into a grid whose first row holds the keys. `key` chooses the list to read if
/// the text has several. A list of bare values becomes a single column, headed `price`.
pub fn read(text: &str, key: Option<&str>) -> Result<Grid> {
    let items = items(text, key, 0)?;
    let parsed = || items.iter().map(|item| item.get().parse::<Value>().map_err(malformed));
    let (mut header, mut places) = (Vec::new(), HashMap::new());
    for item in parsed() {
        flatten("", &item?, &mut |key, _| {
            if !places.contains_key(key) {
                places.insert(key.to_owned(), header.len());
                header.push(if key.is_empty() { "price" } else { key }.to_owned());
            }
        });
    }
    ensure!(!header.is_empty(), "the JSON's list has no object with a value in it");
    let fits = header.len().saturating_mul(items.len()) <= limits::CELLS;
    ensure!(fits, "the JSON has too many keys and objects; keep only those needed");
    let mut grid = Grid::default();
    grid.has_header = true;
    grid.push(0, header.iter().map(|key| (&**key, false)))?;
    let (mut line, mut counted) = (1, 0);
    for (item, raw) in parsed().zip(&items) {
        let mut row = vec![(String::new(), false); header.len()];
        // Each item is a slice of `text`, so its address gives its offset, and from that its line.
        let start = raw.get().as_ptr().addr() - text.as_ptr().addr();
        flatten("", &item?, &mut |key, cell| row[places[key]] = cell);
        line += text[counted..start].matches('\n').count() as u32;
        counted = start;
        grid.push(line, row.iter().map(|(text, is_number)| (text.as_str(), *is_number)))?;
    }
    Ok(grid)
}
