//! A simulator's file: its command and its variables.

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Deserializer};

use super::io;
use super::ron_file::{self, Version, at_field, checked};
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Patch, Preset};
use crate::method::Method;
use crate::problems::AnyProblem;
use crate::problems::simulator::{Definition, Simulator, StoredVariable, is_one_shot};
use crate::program::Program;
use crate::text::Label;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Problem")]
struct ProblemFile {
    version: Version,
    #[serde(default)]
    name: Label,
    #[serde(default)]
    description: Label,
    #[serde(deserialize_with = "command")]
    command: Vec<String>,
    variables: Vec<CheckedVariable>,
    #[serde(default, alias = "maximize")]
    maximise: bool,
    #[serde(default, deserialize_with = "timeout")]
    timeout: Option<f64>,
    #[serde(default)]
    common_seeds: bool,
    #[serde(default)]
    settings: Patch,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct CheckedVariable(#[serde(deserialize_with = "variable")] StoredVariable);

fn variable<'de, D: Deserializer<'de>>(deserializer: D) -> Result<StoredVariable, D::Error> {
    checked(deserializer, StoredVariable::check)
}

pub(super) fn command<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    checked(deserializer, |words: &Vec<String>| {
        let has_program = words.first().is_some_and(|word| !word.is_empty());
        ensure!(has_program, r#"`command` must name a program, as in ["python3", "model.py"]"#);
        Ok(())
    })
}

pub(super) fn timeout<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    checked(deserializer, |seconds: &Option<f64>| {
        let is_valid = seconds.is_none_or(|seconds| seconds > 0.0 && seconds <= 1e9);
        ensure!(is_valid, "`timeout` must be a number of seconds, above 0 and at most 1e9");
        Ok(())
    })
}

/// The problem, which knows no answers yet, and the program that would give them.
pub fn load(path: &Path) -> Result<(Preset, Program), Error> {
    ron_file::load(path, |text| {
        let file: ProblemFile = ron_file::parse(text)?;
        let ProblemFile { name, description, maximise, common_seeds, settings, .. } = file;
        let name = if name.is_empty() { Label::new(&io::stem(path)) } else { name };
        let variables = file.variables.into_iter().map(|variable| variable.0).collect();
        let mut definition =
            Definition { name, description, variables, maximise, common_seeds, one_shot: false }
                .checked()
                .map_err(|error| at_field(text, "variables", error))?;
        // Before that version, braces were the program's own.
        definition.one_shot = file.version >= Version::THIRD
            && is_one_shot(&file.command, &definition)
                .map_err(|error| at_field(text, "command", error))?;
        let usual =
            settings.lanes.is_empty().then(|| [&Method::PAPER[..], &[Method::Surrogate]].concat());
        let settings = Patch { methods: settings.methods.clone().or(usual), ..settings };
        let problem = AnyProblem::new(Simulator::recorded(definition, &[]));
        let preset = crate::files::preset::checked(problem, settings, Vec::new(), text)?;
        Ok((preset, program(path, file.command, file.timeout)?))
    })
}

/// It starts in the folder of the file at `path`.
pub(super) fn program(
    path: &Path,
    command: Vec<String>,
    timeout: Option<f64>,
) -> Result<Program, Error> {
    let mut folder =
        std::path::absolute(path).map_err(|error| invalid!("cannot find its folder: {error}"))?;
    folder.pop();
    Ok(Program {
        command,
        launcher: Vec::new(),
        folder,
        timeout: timeout.map(Duration::from_secs_f64),
    })
}

/// A new problem's two files, each with its name.
pub fn template(name: &str) -> [(String, String); 2] {
    // A script named `queue.py` or `random.py` would hide Python's own module.
    let script = format!("{name}_sim.py");
    let problem = include_str!("../../assets/template/problem.ron")
        .replace("simulator.py", &script)
        .replace("NAME", name);
    let simulator = include_str!("../../assets/template/simulator.py");
    [(format!("{name}.ron"), problem), (script, simulator.to_owned())]
}
