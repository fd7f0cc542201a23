//! What the files that zoview reads and writes share: RON with a format version.

use std::path::Path;

use ron::error::SpannedError;
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};

use super::io;
use crate::error::{Error, ensure, invalid};
use crate::limits;
use crate::method::Param;
use zoview_price_list::encoding;

/// The `version` field. Each only adds fields, so one reader serves them all.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
pub struct Version(u64);

const NEWEST: u64 = 3;

impl Version {
    pub const FIRST: Self = Self(1);
    /// A file that needs no later one is written in this, so that an older zoview opens it too.
    pub const SECOND: Self = Self(2);
    pub const THIRD: Self = Self(3);
}

impl TryFrom<u64> for Version {
    type Error = Error;

    fn try_from(version: u64) -> Result<Self, Error> {
        ensure!(
            (1..=NEWEST).contains(&version),
            "this zoview reads format versions 1 to {NEWEST}, not {version}; a later version needs a newer zoview"
        );
        Ok(Self(version))
    }
}

impl From<Version> for u64 {
    fn from(version: Version) -> u64 {
        version.0
    }
}

fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(limits::RON_NESTING)
}

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    options().from_str(text).map_err(|error| {
        let at = error.span.start;
        let is_param = |field: &str| field.replace('_', "-").parse::<Param>().is_ok();
        let hint = match &error.code {
            ron::Error::NoSuchStructField { found, .. } => match found.as_str() {
                "command" => "; only --problem FILE and --lane FILE start a program",
                "variables" => "; if this is a problem file, open it with --problem",
                "parameters" => "; if this is a method file, race it with --lane",
                "products" => "; if this is a preset, open it with --preset",
                field if is_param(field) => r#"; a parameter goes in set: ["NAME=VALUE"]"#,
                _ => "",
            },
            ron::Error::ExpectedStructLike
            | ron::Error::ExpectedNamedStructLike(_)
            | ron::Error::ExpectedDifferentStructName { .. }
                if at.line == 1 =>
            {
                "; if this is a price list, open it with --prices"
            }
            other => syntax_hint(other),
        };
        located(&error, hint)
    })
}

/// For a file that no option names, and so cannot be one of another kind.
pub fn parse_plainly<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Error> {
    options().from_str(text).map_err(|error| {
        let hint = match error.code {
            ron::Error::ExpectedDifferentStructName { .. } => "; put all of it between ( and )",
            _ => syntax_hint(&error.code),
        };
        located(&error, hint)
    })
}

fn syntax_hint(error: &ron::Error) -> &'static str {
    match error {
        ron::Error::ExpectedString => "; put the word between straight double quotes",
        ron::Error::SuggestRawIdentifier(_) => "; write decimals with a point",
        ron::Error::ExpectedAttribute => "; a comment begins with //",
        ron::Error::ExpectedArray => r#"; write a list, with each word apart, as in ["a", "b"]"#,
        ron::Error::ExpectedComma => "; it may be missing at the end of the line before",
        _ => "",
    }
}

fn located(error: &SpannedError, hint: &str) -> Error {
    let at = error.span.start;
    invalid!("line {}, column {}: {}{hint}", at.line, at.col, error.code)
}

/// Hands the file's text to `parse`, and names the file in any error.
pub fn load<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, Error>) -> Result<T, Error> {
    load_up_to(limits::RON_BYTES, path, parse)
}

pub fn load_up_to<T>(
    limit: u64,
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, Error>,
) -> Result<T, Error> {
    let read = || parse(&encoding::decode(&io::read(path, limit)?, None)?.text);
    read().map_err(|error| error.within(path.display()))
}

/// Structures deeper than `depth` stay on one line.
pub fn to_text(value: &impl Serialize, depth: usize) -> std::io::Result<String> {
    let config = PrettyConfig::new().depth_limit(depth).new_line("\n");
    options().to_string_pretty(value, config).map_err(std::io::Error::other)
}

/// Checks a value while it is being read, so that the error has its line and column.
pub fn checked<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
    check: impl FnOnce(&T) -> Result<(), Error>,
) -> Result<T, D::Error> {
    let value = T::deserialize(deserializer)?;
    check(&value).map_err(D::Error::custom)?;
    Ok(value)
}

/// Gives the line of `field` to an error that was found only once the whole file had been read.
pub fn at_field(text: &str, field: &str, error: Error) -> Error {
    let key = format!("{field}:");
    let has_key = |line: &str| line.split("//").next().is_some_and(|code| code.contains(&key));
    match text.lines().position(has_key) {
        Some(index) => error.within(format_args!("line {}, in `{field}`", index + 1)),
        None => error,
    }
}
