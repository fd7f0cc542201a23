//! The file of a method of one's own: its name, its command and its parameters.

use std::fmt;
use std::path::Path;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, de};

use super::io;
use super::problem_file::{command, program, timeout};
use super::ron_file::{self, Version, at_field};
use crate::error::{Error, ensure, invalid};
use crate::limits::PARAMETERS;
use crate::method::Method;
use crate::own_method::{self, MethodSource, Name, OwnMethod, Values};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Method")]
struct MethodFile {
    #[serde(rename = "version")]
    _version: Version,
    name: Option<String>,
    #[serde(deserialize_with = "command")]
    command: Vec<String>,
    #[serde(default)]
    parameters: Parameters,
    #[serde(default, deserialize_with = "timeout")]
    timeout: Option<f64>,
}

/// In their order, with those that are written as whole numbers.
#[derive(Default)]
struct Parameters(Values, Vec<Name>);

impl Parameters {
    fn add(&mut self, name: &str, value: &ron::Value) -> Result<(), Error> {
        let name = own_method::name(name)?;
        ensure!(&name != "label", "label names a lane, so give the parameter another name");
        ensure!(self.0.get(&name).is_none(), "'{name}' is given twice");
        ensure!(self.0.0.len() < PARAMETERS, "a method has at most {PARAMETERS} parameters");
        let ron::Value::Number(number) = *value else {
            return Err(invalid!("{name} must be a number; put anything else in `command`"));
        };
        ensure!(number.into_f64().is_finite(), "{name} must be a finite number");
        self.0.set(name, number.into_f64());
        self.1
            .extend((!matches!(number, ron::Number::F32(_) | ron::Number::F64(_))).then_some(name));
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

/// It starts nothing yet.
pub fn load(path: &Path) -> Result<OwnMethod, Error> {
    ron_file::load(path, |text| {
        let MethodFile { name, command, parameters, timeout, .. } = ron_file::parse(text)?;
        let name = checked_name(&name.unwrap_or_else(|| io::stem(path)));
        let name = name.map_err(|error| at_field(text, "name", error))?;
        let (Parameters(defaults, whole), program) = (parameters, program(path, command, timeout)?);
        program.check()?;
        Ok(OwnMethod::new(
            name,
            defaults,
            Some(MethodSource { path: path.to_owned(), load, program, whole }),
        ))
    })
}

pub fn checked_name(name: &str) -> Result<Name, Error> {
    ensure!(
        name.parse::<Method>().is_err(),
        "{name} is a built-in method; give yours another `name`"
    );
    own_method::name(name)
}

/// A new method's two files, each with its name.
pub fn template(name: &str) -> [(String, String); 2] {
    // A script named `random.py` or `cma.py` would hide the module that it imports.
    let script = format!("{name}_method.py");
    let file = include_str!("../../assets/template/method.ron")
        .replace("method.py", &script)
        .replace("NAME", name);
    [
        (format!("{name}.ron"), file),
        (script, include_str!("../../assets/template/method.py").to_owned()),
    ]
}
