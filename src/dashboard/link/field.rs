//! One named field of a page's address, and the ways to write and parse its value.

use std::fmt::Display;
use std::str::FromStr;

use zoview_base::error::{Error, ensure, invalid};

use crate::dashboard::state::ViewState;

/// A part of the [`ViewState`] that the web page's URL records as `name=value`.
pub struct Field {
    pub name: &'static str,
    /// Returns the value as text. The text is empty for an absent value, and for a boolean that is
    /// true.
    pub read: fn(&ViewState) -> String,
    /// Parses the text and stores the value.
    pub write: fn(&mut ViewState, &str) -> Result<(), Error>,
}

/// Builds a [`Field`] from its name, the path to its value within the [`ViewState`], a function
/// that turns the value into text, and a function that parses the text.
macro_rules! field {
    ($name:literal, $($path:ident).+, $spell:expr, $parse:expr) => {
        $crate::dashboard::link::Field {
            name: $name,
            read: |view| $spell(&view.$($path).+),
            write: |view, text| $parse(text).map(|value| view.$($path).+ = value),
        }
    };
}
pub(crate) use field;

pub fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T, Error> {
    text.parse().map_err(|error| invalid!("{error}"))
}

/// Writes an optional value, with None as empty text.
pub fn optional<T: Display>(value: &Option<T>) -> String {
    list(value)
}

/// Parses an optional value, with empty text as None.
pub fn parse_optional<T: FromStr<Err: Display>>(text: &str) -> Result<Option<T>, Error> {
    if text.is_empty() { Ok(None) } else { parse(text).map(Some) }
}

/// Formats a boolean field for the page's URL: empty text for true, and `off` for false. A field's
/// bare name in the URL is enough to turn it on.
pub fn switch(is_on: &bool) -> String {
    if *is_on { "" } else { "off" }.to_owned()
}

/// Parses a boolean field of the page's URL: `on` and empty text are true, and `off` is false.
pub fn parse_switch(text: &str) -> Result<bool, Error> {
    ensure!(matches!(text, "" | "on" | "off"), "expected on or off");
    Ok(text != "off")
}

/// Writes `items` with commas between them.
pub fn list(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",")
}

/// Parses values that have commas between them.
pub fn parse_list<T: FromStr<Err: Display>>(text: &str) -> Result<Vec<T>, Error> {
    text.split_terminator(',').map(parse).collect()
}

/// Formats the indices of lanes or variables for the page's URL, which counts them from 1.
pub fn numbers(indices: impl IntoIterator<Item = usize>) -> String {
    list(indices.into_iter().map(|index| index + 1))
}

/// Parses numbers of lanes or variables, counted from 1, into indices.
pub fn parse_numbers(text: &str) -> Result<Vec<usize>, Error> {
    let index = |number: usize| number.checked_sub(1).ok_or_else(|| invalid!("count from 1"));
    parse_list(text)?.into_iter().map(index).collect()
}

/// Parses a zoom level, and lowers it to `most` if it is higher.
pub fn parse_zoom(text: &str, most: u32) -> Result<u32, Error> {
    Ok(parse::<u32>(text)?.min(most))
}
