//! The problem file, which describes a user's simulator: its command and its variables.

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Deserializer};
use zoview_base::error::Error;
use zoview_engine::method::Method;
use zoview_lab::experiment::{Patch, Preset};
use zoview_lab::problems::AnyProblem;
use zoview_lab::problems::simulator::{Definition, Simulator, StoredVariable, is_one_shot};
use zoview_programs::Program;
use zoview_text::Label;

use super::preset;
use super::program_fields::{command, program, timeout};
use super::ron_file::{self, Version, at_field, checked};
use super::source::{FileSource, stem};

/// The fields of a problem file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Problem")]
struct ProblemFile {
    version: Version,
    /// The problem's name. Without it, the problem is named after the file.
    #[serde(default)]
    name: Label,
    #[serde(default)]
    description: Label,
    #[serde(deserialize_with = "command")]
    command: Vec<String>,
    variables: Vec<CheckedVariable>,
    /// Whether a higher value from the simulator is better.
    #[serde(default, alias = "maximize")]
    maximise: bool,
    #[serde(default, deserialize_with = "timeout")]
    timeout: Option<Duration>,
    /// Whether the points of one comparison are simulated with the same seed, which is the
    /// technique of common random numbers.
    #[serde(default)]
    common_seeds: bool,
    #[serde(default)]
    settings: Patch,
}

/// A variable that is checked while it is parsed, so that an error has the variable's own line.
#[derive(Deserialize)]
#[serde(transparent)]
struct CheckedVariable(#[serde(deserialize_with = "variable")] StoredVariable);

fn variable<'de, D: Deserializer<'de>>(deserializer: D) -> Result<StoredVariable, D::Error> {
    checked(deserializer, StoredVariable::check)
}

/// Reads the problem file at `path`. Returns the problem as a preset, and the simulator's program.
/// The program is not started, so the problem can evaluate nothing until the caller connects them.
pub fn load(files: &dyn FileSource, path: &Path) -> Result<(Preset, Program), Error> {
    ron_file::load(files, path, |text| {
        let file: ProblemFile = ron_file::parse(text)?;
        let ProblemFile { name, description, maximise, common_seeds, mut settings, .. } = file;
        let name = if name.is_empty() { Label::new(&stem(path)) } else { name };
        let variables = file.variables.into_iter().map(|variable| variable.0).collect();
        let mut definition =
            Definition { name, description, variables, maximise, common_seeds, one_shot: false }
                .checked()
                .map_err(|error| at_field(text, "variables", error))?;
        // From format version 3 on, a placeholder in braces makes the command run once for each
        // evaluation. In earlier versions, braces are passed to the program as they are.
        definition.one_shot = file.version >= Version::THIRD
            && is_one_shot(&file.command, &definition)
                .map_err(|error| at_field(text, "command", error))?;
        if settings.methods.is_none() && settings.lanes.is_empty() {
            settings.methods = Some([&Method::PAPER[..], &[Method::Surrogate]].concat());
        }
        let problem = AnyProblem::new(Simulator::recorded(definition, &[]));
        let preset = preset::checked(problem, settings, Vec::new(), text)?;
        Ok((preset, program(files, path, file.command, file.timeout)?))
    })
}

/// Returns the starter files for a new problem called `name`: the problem file and its Python
/// script, each as a file name and a text.
pub fn template(name: &str) -> [(String, String); 2] {
    // The suffix keeps a problem called `queue` or `random` from hiding one of Python's modules.
    let script = format!("{name}_sim.py");
    let problem = include_str!("../../assets/template/problem.ron")
        .replace("simulator.py", &script)
        .replace("NAME", name);
    let simulator = include_str!("../../assets/template/simulator.py");
    [(format!("{name}.ron"), problem), (script, simulator.to_owned())]
}
