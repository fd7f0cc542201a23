//! The method file, which describes an optimiser that the user has written as a program: its name,
//! its command and its parameters.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, de};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::PARAMETERS;
use zoview_engine::method::Method;
use zoview_lab::own_method::{self, MethodSource, Name, OwnMethod, Values};

use super::program_fields::{command, program, timeout};
use super::ron_file::{self, Version, at_field};
use super::source::{FileSource, stem};

/// The fields of a method file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Method")]
struct MethodFile {
    #[serde(rename = "version")]
    _version: Version,
    /// The method's name. Without it, the method is named after the file.
    name: Option<String>,
    #[serde(deserialize_with = "command")]
    command: Vec<String>,
    #[serde(default)]
    parameters: Parameters,
    #[serde(default, deserialize_with = "timeout")]
    timeout: Option<Duration>,
}

/// The field `parameters`, a map from names to numbers. It has its own deserialiser, which keeps
/// the order of the entries and refuses a name that is given twice.
#[derive(Default)]
struct Parameters {
    /// The default value of each parameter, in the file's order.
    defaults: Values,
    /// The parameters that the file writes as integers. Keys change those in whole steps.
    whole: Vec<Name>,
}

impl Parameters {
    /// Checks one entry of the map, and appends it.
    fn add(&mut self, name: &str, value: &ron::Value) -> Result<(), Error> {
        let name = own_method::name(name)?;
        ensure!(&name != "label", "label names a lane, so give the parameter another name");
        ensure!(self.defaults.get(&name).is_none(), "'{name}' is given twice");
        let has_room = self.defaults.0.len() < PARAMETERS;
        ensure!(has_room, "a method has at most {PARAMETERS} parameters");
        let ron::Value::Number(number) = *value else {
            return Err(invalid!("{name} must be a number; put anything else in `command`"));
        };
        ensure!(number.into_f64().is_finite(), "{name} must be a finite number");
        self.defaults.set(name, number.into_f64());
        if !matches!(number, ron::Number::F32(_) | ron::Number::F64(_)) {
            self.whole.push(name);
        }
        Ok(())
    }
}

impl<'de> Visitor<'de> for Parameters {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"names and numbers, as in {"beta": 0.001}"#)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = map.next_entry::<String, ron::Value>()? {
            self.add(&name, &value).map_err(de::Error::custom)?;
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Parameters {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

/// Reads the method file at `path`, and checks that its program exists. The program is not started.
pub fn load(files: &dyn FileSource, path: &Path) -> Result<OwnMethod, Error> {
    ron_file::load(files, path, |text| {
        let MethodFile { name, command, parameters, timeout, .. } = ron_file::parse(text)?;
        let name = checked_name(&name.unwrap_or_else(|| stem(path)));
        let name = name.map_err(|error| at_field(text, "name", error))?;
        let program = program(files, path, command, timeout)?;
        files.check_program(&program)?;
        let Parameters { defaults, whole } = parameters;
        let source = MethodSource { path: path.to_owned(), program, whole };
        Ok(OwnMethod::new(name, defaults, Some(source)))
    })
}

/// Checks that `name` is valid for a user's method, and that no built-in method has it.
pub fn checked_name(name: &str) -> Result<Name, Error> {
    ensure!(
        name.parse::<Method>().is_err(),
        "{name} is a built-in method; give yours another `name`"
    );
    own_method::name(name)
}

/// Returns the starter files for a new method called `name`: the method file and its Python script,
/// each as a file name and a text.
pub fn template(name: &str) -> [(String, String); 2] {
    // The suffix keeps a method called `random` or `cma` from hiding a module that it imports.
    let script = format!("{name}_method.py");
    let file = include_str!("../../assets/template/method.ron")
        .replace("method.py", &script)
        .replace("NAME", name);
    [
        (format!("{name}.ron"), file),
        (script, include_str!("../../assets/template/method.py").to_owned()),
    ]
}
