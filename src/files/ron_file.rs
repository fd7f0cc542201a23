//! What zoview's own file formats share: they are RON with a format version, and their errors give
//! a line, a column and a hint.

use std::path::Path;

use ron::error::SpannedError;
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::de::{DeserializeOwned, Error as _, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;
use zoview_engine::method::Param;
use zoview_price_list::encoding;

use super::source::FileSource;

/// The `version` field of a file. Each version only adds fields, so one parser reads them all.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
pub struct Version(u64);

impl Version {
    pub const FIRST: Self = Self(1);
    pub const THIRD: Self = Self(3);
    /// The newest version, in which every new file is written.
    pub const CURRENT: Self = Self(4);
}

impl TryFrom<u64> for Version {
    type Error = Error;

    fn try_from(version: u64) -> Result<Self, Error> {
        let Self(newest) = Self::CURRENT;
        ensure!(
            (1..=newest).contains(&version),
            "this zoview reads format versions 1 to {newest}, not {version}; \
             a later version needs a newer zoview"
        );
        Ok(Self(version))
    }
}

impl From<Version> for u64 {
    fn from(version: Version) -> u64 {
        version.0
    }
}

/// Returns the dialect of RON that all the files use: an optional field needs no `Some(…)`, and
/// nesting is limited, so that no file can overflow the stack.
fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(limits::RON_NESTING)
}

/// Parses a file that the user has named in an option. If it looks like a file of another kind, the
/// error says which option opens that kind.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    options().from_str(text).map_err(|error| {
        let is_param = |field: &str| field.replace('_', "-").parse::<Param>().is_ok();
        let hint = match &error.code {
            ron::Error::NoSuchStructField { found, .. } => match found.as_str() {
                "command" => "; only --problem FILE and --lane FILE start a program",
                "variables" => "; if this is a problem file, open it with --problem",
                "parameters" => "; if this is a method file, race it with --lane",
                "lesson" => "; if these are answers, give them to `zoview lesson` with --answers",
                "title" | "steps" => "; if this is a lesson, open it with `zoview lesson`",
                "instance" => "; if this is a recording, play it with `zoview replay`",
                "products" => "; if this is a preset, open it with --preset",
                field if is_param(field) => r#"; a parameter goes in set: ["NAME=VALUE"]"#,
                _ => "",
            },
            ron::Error::ExpectedStructLike
            | ron::Error::ExpectedNamedStructLike(_)
            | ron::Error::ExpectedDifferentStructName { .. }
                if is_before_first_field(text, &error) =>
            {
                "; if this is a price list, open it with --prices"
            }
            other => syntax_hint(other),
        };
        // Every file that an option opens has a version, so one without is of some other kind.
        let is_foreign =
            matches!(error.code, ron::Error::NoSuchStructField { .. }) && !text.contains("version");
        if is_foreign {
            return invalid!("it is not one of zoview's files, since it has no `version`{hint}");
        }
        located(text, &error, hint)
    })
}

/// Parses a file without guessing at other kinds of file in its errors. It is for the settings and
/// for answers, which the user does not open with an option that could be the wrong one.
pub fn parse_plainly<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Error> {
    options().from_str(text).map_err(|error| {
        let hint = match error.code {
            ron::Error::ExpectedDifferentStructName { .. } => "; put all of it between ( and )",
            _ => syntax_hint(&error.code),
        };
        located(text, &error, hint)
    })
}

/// Returns the first thing that `tell` makes of a field's name, going through the file's outermost
/// fields in order. Nothing after that field is read, so this works on a file that is cut off.
pub fn first_telling_field<T>(text: &str, tell: impl Fn(&str) -> Option<T>) -> Option<T> {
    struct Search<'a>(&'a mut dyn FnMut(&str) -> bool);

    impl<'de> Visitor<'de> for Search<'_> {
        type Value = ();

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("fields between ( and )")
        }

        fn visit_map<Fields: MapAccess<'de>>(
            self,
            mut fields: Fields,
        ) -> Result<(), Fields::Error> {
            while let Some(name) = fields.next_key::<String>()?
                && !(self.0)(&name)
            {
                fields.next_value::<IgnoredAny>()?;
            }
            Ok(())
        }
    }

    let mut parser = ron::Deserializer::from_str_with_options(text, &options()).ok()?;
    let mut found = None;
    let mut is_telling = |name: &str| {
        found = tell(name);
        found.is_some()
    };
    // Stopping in the middle of the file is an error to the parser, so its result says nothing.
    let _ = parser.deserialize_any(Search(&mut is_telling));
    found
}

/// Returns advice on a common mistake in RON's syntax, to append to the error, or else "".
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

/// Returns a parse error as a message that begins with its line and column, and ends with `hint`.
fn located(text: &str, error: &SpannedError, hint: &str) -> Error {
    let at = error.span.start;
    // The parser's own message quotes what it found, which in a file of another kind may be secret.
    let what = if is_before_first_field(text, error) {
        "it does not begin as zoview's files do, with ( and a field's name".to_owned()
    } else if is_cut_off(text, error) {
        return invalid!("line {}: the file ends before its last ), so it may be cut off", at.line);
    } else if let ron::Error::MissingStructField { field, .. } = &error.code {
        format!("the field `{field}` is missing between the ( and ) that end here")
    } else {
        error.code.to_string()
    };
    invalid!("line {}, column {}: {what}{hint}", at.line, at.col)
}

/// Returns whether `error` arose at the very end of `text`, where the parser wanted more.
fn is_cut_off(text: &str, error: &SpannedError) -> bool {
    let (lines, end) = (text.trim_end().lines(), error.span.end);
    let last_line = lines.clone().last().unwrap_or_default();
    let is_at_end = (end.line, end.col) > (lines.count(), last_line.chars().count());
    let is_in_open_text = matches!(error.code, ron::Error::ExpectedStringEnd | ron::Error::Eof);
    let is_unclosed = text.matches('(').count() > text.matches(')').count();
    (is_at_end || is_in_open_text) && is_unclosed
}

/// Returns whether `error` arose before the parser got to any field of `text`. That is so if
/// parsing a structure without fields fails at the same place, and not because of a field.
fn is_before_first_field(text: &str, error: &SpannedError) -> bool {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct NoFields {}

    options().from_str::<NoFields>(text).is_err_and(|first| {
        first.span == error.span && !matches!(first.code, ron::Error::NoSuchStructField { .. })
    })
}

/// Reads the file at `path`, decodes its text and hands that to `parse`. Any error is prefixed with
/// the path. The file may have up to [`limits::RON_BYTES`] bytes.
pub fn load<T>(
    files: &dyn FileSource,
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, Error>,
) -> Result<T, Error> {
    load_up_to(limits::RON_BYTES, files, path, parse)
}

/// Reads and parses a file as [`load`] does, but lets it have up to `limit` bytes.
pub fn load_up_to<T>(
    limit: u64,
    files: &dyn FileSource,
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, Error>,
) -> Result<T, Error> {
    let read = || {
        let bytes = files.read(path, limit)?;
        parse(&encoding::decode(&bytes, None)?.text)
    };
    read().map_err(|error| error.within(path.display()))
}

/// Returns `value` as indented RON. Structures that are nested more than `depth` deep stay on one
/// line.
pub fn to_text(value: &impl Serialize, depth: usize) -> std::io::Result<String> {
    let config = PrettyConfig::new().depth_limit(depth).new_line("\n");
    options().to_string_pretty(value, config).map_err(std::io::Error::other)
}

/// Deserialises a value and applies `check` to it at once, so that an error gets the line and the
/// column that the parser has reached. It is for functions named in `deserialize_with`.
pub fn checked<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
    check: impl FnOnce(&T) -> Result<(), Error>,
) -> Result<T, D::Error> {
    let value = T::deserialize(deserializer)?;
    check(&value).map_err(D::Error::custom)?;
    Ok(value)
}

/// Prefixes `error` with the first line of `text` that sets `field`, if there is such a line. It is
/// for errors that can be found only after the whole file has been parsed.
pub fn at_field(text: &str, field: &str, error: Error) -> Error {
    let key = format!("{field}:");
    let has_key = |line: &str| line.split("//").next().is_some_and(|code| code.contains(&key));
    match text.lines().position(has_key) {
        Some(index) => error.within(format_args!("line {}, in `{field}`", index + 1)),
        None => error,
    }
}
