//! Reads `config.ron`, the user's settings for the dashboard's colours and key bindings.
//!
//! A wrong value does not make the whole file fail. It is recorded with its line number, and the
//! other entries still apply.

use std::fmt;

use ron::value::RawValue;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::names::nearest;
use zoview_charts::palette::LOOKS;
use zoview_engine::method::Method;

use super::host::Graphics;
use super::keys::{self, Key, Keymap, Rebinding};
use super::theme::{Background, Colors, LaneColors};
use crate::files::ron_file::{self, Version};

/// The settings in `config.ron`. A field is None if the file does not set it.
#[derive(Debug, Default, PartialEq)]
pub struct Config {
    pub theme: Option<Background>,
    pub color: Option<Colors>,
    pub graphics: Option<Graphics>,
    pub ascii: Option<bool>,
    pub lane_colors: LaneColors,
    pub keys: Keymap,
    /// An error for each entry that could not be used, in the order of the file.
    pub faults: Vec<Error>,
}

/// The file with its values still unparsed. Each value is a slice of the file's text, so that it
/// can be parsed on its own and an error can give its line.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "settings", bound(deserialize = "'de: 'a"))]
struct Written<'a> {
    #[serde(rename = "version")]
    _version: Option<Version>,
    theme: Option<&'a RawValue>,
    color: Option<&'a RawValue>,
    graphics: Option<&'a RawValue>,
    ascii: Option<&'a RawValue>,
    #[serde(default, deserialize_with = "entries")]
    lane_colors: Entries<'a>,
    #[serde(default, deserialize_with = "entries")]
    keys: Entries<'a>,
}

/// The names and the unparsed values of a map, in the order of the file.
type Entries<'a> = Vec<(String, &'a RawValue)>;

/// Reads a map as a list of entries. A map type would silently drop a name that is given twice,
/// and that should be reported.
fn entries<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Entries<'de>, D::Error> {
    struct InOrder;

    impl<'de> Visitor<'de> for InOrder {
        type Value = Entries<'de>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("names with their values, between braces")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    deserializer.deserialize_map(InOrder)
}

/// Parses the values of one file, and collects each error with its line number.
struct Reader<'a> {
    text: &'a str,
    faults: Vec<(usize, Error)>,
}

impl Reader<'_> {
    /// Returns the line, counted from 1, on which `value` begins. `value` is a slice of the text.
    fn line(&self, value: &RawValue) -> usize {
        let start = value.trim().get_ron().as_ptr().addr();
        let offset = start.saturating_sub(self.text.as_ptr().addr());
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// Parses `value` with `read`. On failure, records the error and returns None.
    fn read<T>(
        &mut self,
        value: &RawValue,
        read: impl FnOnce(&RawValue) -> Result<T, Error>,
    ) -> Option<T> {
        match read(value) {
            Ok(parsed) => Some(parsed),
            Err(error) => {
                self.faults.push((self.line(value), error));
                None
            }
        }
    }
}

/// Returns a value as a string. The quotes are optional, since `256` and `light` are unambiguous.
fn word(value: &RawValue) -> String {
    value.into_rust().unwrap_or_else(|_| value.trim().get_ron().to_owned())
}

/// Parses a colour written as `"#0072b2"` into `0xrrggbb`.
fn rgb(value: &RawValue) -> Result<u32, Error> {
    let word = word(value);
    word.strip_prefix('#')
        .filter(|digits| digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
        .and_then(|digits| u32::from_str_radix(digits, 16).ok())
        .ok_or_else(|| invalid!("'{word}' is not a colour; write it as in \"#0072b2\""))
}

/// Parses a list of keys, or a single key without brackets.
fn key_list(value: &RawValue) -> Result<Vec<Key>, Error> {
    let words = value.into_rust::<Vec<&RawValue>>().unwrap_or_else(|_| vec![value]);
    words.into_iter().map(|value| word(value).parse()).collect()
}

impl Config {
    /// Parses the text of `config.ron`. Fails only if the file as a whole cannot be read, as with a
    /// syntax error or an unknown field. Wrong values end up in [`Self::faults`].
    pub fn parse(text: &str) -> Result<Self, Error> {
        let is_blank = |line: &str| line.trim().is_empty() || line.trim().starts_with("//");
        if text.lines().all(is_blank) {
            return Ok(Self::default());
        }
        let written: Written = ron_file::parse_plainly(text)?;
        let mut reader = Reader { text, faults: Vec::new() };
        let theme = written.theme.and_then(|value| reader.read(value, |value| word(value).parse()));
        let color = written.color.and_then(|value| reader.read(value, |value| word(value).parse()));
        let graphics =
            written.graphics.and_then(|value| reader.read(value, |value| word(value).parse()));
        let switch = |value: &RawValue| {
            word(value).parse().map_err(|_| invalid!("ascii is either true or false"))
        };
        let ascii = written.ascii.and_then(|value| reader.read(value, switch));
        let mut lane_colors = LaneColors::default();
        for (name, value) in &written.lane_colors {
            reader.read(value, |value| {
                let color = &mut lane_colors[name.parse::<Method>()?.descriptor().look];
                ensure!(color.is_none(), "{name} has been given a colour already");
                *color = Some(rgb(value)?);
                Ok(())
            });
        }
        let mut rebindings: Vec<Rebinding> = Vec::new();
        for (name, value) in &written.keys {
            let line = reader.line(value);
            let rebinding = reader.read(value, |value| {
                let command = keys::commands().find(|command| command.name == name);
                let action = command.ok_or_else(|| unknown_command(name))?.action;
                ensure!(
                    rebindings.iter().all(|earlier| earlier.action != action),
                    "{name} is given twice; for two keys, write a list such as [\"a\", \"b\"]"
                );
                let keys = key_list(value)?;
                ensure!(
                    action != keys::Action::Palette || !keys.is_empty(),
                    "palette needs a key: it reaches the commands that have none"
                );
                Ok(Rebinding { line, action, keys })
            });
            rebindings.extend(rebinding);
        }
        let (keys, mut faults) = Keymap::new(rebindings);
        faults.append(&mut reader.faults);
        faults.sort_by_key(|(line, _)| *line);
        let placed = |(line, fault): (usize, Error)| fault.within(format_args!("line {line}"));
        let faults = faults.into_iter().map(placed).collect();
        Ok(Self { theme, color, graphics, ascii, lane_colors, keys, faults })
    }
}

/// Returns the error for an unknown command's name. It suggests the nearest name, because there
/// are too many commands to list.
fn unknown_command(name: &str) -> Error {
    let names: Vec<&str> = keys::commands().map(|command| command.name).collect();
    match nearest(name, &names) {
        Some(near) => invalid!("unknown command '{name}'; did you mean '{near}'?"),
        None => invalid!("unknown command '{name}'; `zoview config` lists them"),
    }
}

/// Returns the text of a `config.ron` that lists every setting with its default, commented out.
pub fn template() -> String {
    let mut text = format!(
        "// zoview's settings. Remove the // before a line to change it.\n(\n    version: {},\n    \
         // theme: \"auto\", // {}\n    // color: \"auto\", // {}\n    \
         // graphics: \"auto\", // {}\n    // ascii: false,\n    lane_colors: {{\n",
        u64::from(Version::CURRENT),
        Background::NAMES.join(", "),
        Colors::NAMES.join(", "),
        Graphics::NAMES.join(", "),
    );
    for method in Method::ALL {
        let rgb = LOOKS[method.descriptor().look].rgb;
        text += &format!("        // \"{method}\": \"#{rgb:06x}\",\n");
    }
    text += "    },\n";
    text += "    // One key, a list such as [\"p\", \"Ctrl-P\", \"F5\"], or [] for none.\n";
    text += "    keys: {\n";
    for command in keys::commands() {
        text += &format!("        // {:?}: {:?},\n", command.name, command.key.to_string());
    }
    text + "    },\n)\n"
}
