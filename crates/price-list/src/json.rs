//! A JSON list of objects as a table, whose columns are their keys.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;
use serde_json::value::RawValue;

use super::{Grid, Result, first_few, quoted};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;
use zoview_base::names::unknown;

/// How many wrapping objects the list may lie in. Each level parses the text again.
const DEEPEST: usize = 3;

/// A CSV file may begin with a bracket too, as in `[draft] menu`.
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

/// The items of the list, which may lie under wrapping keys, or be one a line.
fn items<'t>(text: &'t str, key: Option<&str>, depth: usize) -> Result<Vec<&'t RawValue>> {
    let values = serde_json::Deserializer::from_str(text).into_iter();
    let values: Vec<&RawValue> = values.collect::<Result<_, _>>().map_err(malformed)?;
    let [whole] = values[..] else { return Ok(values) };
    if whole.get().starts_with('[') {
        return serde_json::from_str(whole.get()).map_err(malformed);
    }
    let fields: BTreeMap<String, &RawValue> = serde_json::from_str(whole.get()).unwrap_or_default();
    let is_list = |text: &str| text.starts_with('[') && text[1..].trim_start().starts_with('{');
    let lists = Vec::from_iter(fields.keys().filter(|key| is_list(fields[*key].get())));
    let objects = Vec::from_iter(fields.values().filter(|value| value.get().starts_with('{')));
    let names = first_few(lists.iter().map(|list| quoted(list)), ", ");
    let list = match (&lists[..], &objects[..], key) {
        ([], [inner], _) if depth < DEEPEST => return items(inner.get(), key, depth + 1),
        ([], ..) => Err(invalid!(r#"the JSON has no list like [{{"name": "Tea", "price": 2}}]"#)),
        (.., Some(key)) => lists.iter().find(|it| **it == key).ok_or(unknown("list", key, &lists)),
        ([only], ..) => Ok(only),
        _ => Err(invalid!("the JSON has several lists; pick one with --sheet: {names}")),
    };
    items(fields[*list?].get(), None, depth)
}

/// Hands over each plain value with its key, which for a nested one is `outer.inner`.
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
        // Each item is a slice of `text`, so its address gives its place, and that its line.
        let start = raw.get().as_ptr().addr() - text.as_ptr().addr();
        flatten("", &item?, &mut |key, cell| row[places[key]] = cell);
        line += text[std::mem::replace(&mut counted, start)..start].matches('\n').count() as u32;
        grid.push(line, row.iter().map(|cell| (&*cell.0, cell.1)))?;
    }
    Ok(grid)
}
