//! Reads JSON into a grid, with a row for each object and a column for each key. The objects may be
//! in a list, or be the values of an object that is keyed by date or by name.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde_json::Value;
use serde_json::value::RawValue;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;
use zoview_base::names::unknown;

use super::grid::Grid;
use crate::cell::date::is_date;
use crate::message::quoted;
use crate::{Message, Result};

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

/// One row of the table, unparsed, with the key that it is stored under if it has one.
type Item<'t> = (Option<String>, &'t RawValue);

/// Returns the fields of a JSON object in the file's order, or nothing for another kind of value.
fn fields(object: &RawValue) -> Vec<(String, &RawValue)> {
    let map: BTreeMap<String, &RawValue> = serde_json::from_str(object.get()).unwrap_or_default();
    let mut fields: Vec<_> = map.into_iter().collect();
    fields.sort_by_key(|(_, value)| value.get().as_ptr());
    fields
}

/// Finds the rows of the table in `text`.
///
/// The text may be a list, a series of values with one on each line, an object whose values are
/// the rows, or an object that holds any of those. `key` chooses the list if an object holds
/// several. `depth` is the number of objects that the search has already descended through.
fn items<'t>(text: &'t str, key: Option<&str>, depth: usize) -> Result<Vec<Item<'t>>> {
    let values = serde_json::Deserializer::from_str(text).into_iter();
    let mut values: Vec<&RawValue> = values.collect::<Result<_, _>>().map_err(malformed)?;
    if let [whole] = values[..] {
        if !whole.get().starts_with('[') {
            return items_in_object(fields(whole), key, depth);
        }
        values = serde_json::from_str(whole.get()).map_err(malformed)?;
    }
    Ok(values.into_iter().map(|value| (None, value)).collect())
}

/// Finds the rows of the table among the fields of one object. See [`items`].
fn items_in_object<'t>(
    all: Vec<(String, &'t RawValue)>,
    key: Option<&str>,
    depth: usize,
) -> Result<Vec<Item<'t>>> {
    let is_list = |text: &str| text.starts_with('[') && text[1..].trim_start().starts_with('{');
    let lists: Vec<_> = all.iter().filter(|(_, value)| is_list(value.get())).collect();
    let objects: Vec<_> = all.iter().filter(|(_, value)| value.get().starts_with('{')).collect();
    // The rows of one table have a key in common, which the parts of a wrapper do not.
    let are_rows = objects.len() == all.len() && objects.len() > 1 && {
        let [first, second] = [0, 1].map(|index| fields(objects[index].1));
        let keys: HashSet<&String> = first.iter().map(|(key, _)| key).collect();
        second.iter().any(|(key, _)| keys.contains(key))
    };
    let largest = objects.iter().max_by_key(|(_, value)| value.get().len());
    match (&lists[..], largest, key) {
        ([], Some((_, inner)), _) if !are_rows && depth < DEEPEST => {
            items(inner.get(), key, depth + 1)
        }
        ([], ..) => Ok(all.into_iter().map(|(key, value)| (Some(key), value)).collect()),
        (.., Some(key)) => {
            let names: Vec<&String> = lists.iter().map(|(name, _)| name).collect();
            let found = lists.iter().find(|(name, _)| name == key);
            items(found.ok_or_else(|| unknown("list", key, &names))?.1.get(), None, depth)
        }
        _ if lists.iter().all(|(name, _)| is_date(name)) => {
            let mut dated = Vec::new();
            for (date, list) in lists {
                let rows = items(list.get(), None, depth)?.into_iter();
                dated.extend(rows.map(|(_, row)| (Some(date.clone()), row)));
            }
            Ok(dated)
        }
        ([(_, only)], ..) => items(only.get(), None, depth),
        _ => {
            Err(lists.iter().fold(Message::new("the JSON has several lists"), |all, (name, _)| {
                all.offer(format!("reads {}", quoted(name)), |change| {
                    change.sheet = Some(name.clone())
                })
            }))
        }
    }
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
/// the text has several. Bare values go in a column that is headed `price`, and the keys that the
/// rows are stored under in a first column without a header.
pub fn read(text: &str, key: Option<&str>) -> Result<Grid> {
    let items = items(text, key, 0)?;
    let parsed = || items.iter().map(|(_, item)| item.get().parse::<Value>().map_err(malformed));
    let is_keyed = items.iter().any(|(key, _)| key.is_some());
    let (mut header, mut places) = (vec![String::new(); usize::from(is_keyed)], HashMap::new());
    for item in parsed() {
        flatten("", &item?, &mut |key, _| {
            if !places.contains_key(key) {
                places.insert(key.to_owned(), header.len());
                header.push(if key.is_empty() { "price" } else { key }.to_owned());
            }
        });
    }
    ensure!(!places.is_empty(), r#"the JSON has no list like [{{"name": "Tea", "price": 2}}]"#);
    let fits = header.len().saturating_mul(items.len()) <= limits::CELLS;
    ensure!(fits, "the JSON has too many keys and objects; keep only those needed");
    let mut grid = Grid::default();
    grid.has_header = true;
    grid.sheet = key.map(str::to_owned);
    grid.push(0, header.iter().map(|key| (&**key, false)))?;
    let (mut line, mut counted) = (1, 0);
    for (item, (row_key, raw)) in parsed().zip(&items) {
        let mut row = vec![(String::new(), false); header.len()];
        row[0].0 = row_key.clone().unwrap_or_default();
        // Each item is a slice of `text`, so its address gives its offset, and from that its line.
        let start = raw.get().as_ptr().addr() - text.as_ptr().addr();
        flatten("", &item?, &mut |key, cell| row[places[key]] = cell);
        line += text[counted..start].matches('\n').count() as u32;
        counted = start;
        grid.push(line, row.iter().map(|(text, is_number)| (text.as_str(), *is_number)))?;
    }
    Ok(grid)
}
