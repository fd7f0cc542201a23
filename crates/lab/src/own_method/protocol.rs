//! The lines of JSON that pass between zoview and a method's program. `docs/own-methods.md`
//! describes them for users.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use zoview_base::limits::{KEPT_BATCHES, PROBE_SAMPLES, PROBES};
use zoview_engine::space::Variable;
use zoview_programs::with_null_for_nan;
use zoview_text::{counted, grouped, printable};

use super::Values;

/// One line from a method's program. Recordings store messages, so the fields are a file format.
///
/// A message with `probes` is a request for their losses. A message with `evaluate` is a question
/// about past batches. A message with neither says that the program has finished at `x`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Message {
    /// The program's answer so far. In every point of a message, a variable on a log scale is given
    /// as its log₁₀.
    pub x: Vec<f64>,
    /// The points at which the program wants samples to be drawn.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub probes: Vec<Vec<f64>>,
    /// The number of samples for each probe, where None means 1. It is a float because a program
    /// may write 30 as 30.0.
    #[serde(skip_serializing_if = "Option::is_none")]
    samples: Option<f64>,
    /// Whether all the probes are to be sampled with the same random numbers.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub common_seeds: bool,
    /// The gradient estimate of the step that led to `x`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gradient: Option<Vec<f64>>,
    /// The length of the gradient estimate of the step that led to `x`. A program may send it in
    /// place of the whole `gradient`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gradient_norm: Option<f64>,
    /// The baseline c that was subtracted from the losses in the step that led to `x`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<f64>,
    /// The smoothing radius μ with which the program chose this message's probes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mu: Option<f64>,
    /// The point at which the program wants the past `batches` to be evaluated again.
    #[serde(skip_serializing)]
    pub evaluate: Option<Vec<f64>>,
    /// The numbers of the batches to evaluate again. Each probe of a run draws one batch, and the
    /// batches are numbered from 0.
    #[serde(skip_serializing)]
    pub batches: Vec<u64>,
}

impl Message {
    /// Returns whether `line` is meant as a message, even a malformed one: it begins with `{"` or
    /// `{}`. Other lines, such as a printed Python dict, are the program's debugging output.
    pub fn is_meant(line: &str) -> bool {
        let inside = line.trim_start_matches('\u{feff}').trim_start().strip_prefix('{');
        inside.is_some_and(|inside| inside.trim_start().starts_with(['"', '}']))
    }

    /// Parses one line from the program. The error says what the program did wrong, as the rest of
    /// a sentence that begins with its command.
    pub fn parse(line: &str) -> Result<Self, String> {
        let line = line.trim_start_matches('\u{feff}');
        if let Ok(message) = serde_json::from_str(line) {
            return Ok(message);
        }
        let fields: Map<String, Value> = serde_json::from_str(&with_null_for_nan(line))
            .map_err(|error| format!("sent a line that is not JSON: {error}"))?;
        // Parse each field by itself, so that the error can name the field that is at fault.
        for (name, value) in &fields {
            if let Err(error) = Self::deserialize(json!({ name: value })) {
                return Err(describe_bad_field(name, value, &error));
            }
        }
        Self::deserialize(Value::Object(fields)).map_err(|error| error.to_string())
    }

    /// Returns the number of samples to draw at each probe, which is 1 if the program did not say.
    pub fn samples(&self) -> u64 {
        self.samples.map_or(1, |samples| samples as u64)
    }

    /// Returns the number of samples that all the probes take together.
    pub fn cost(&self) -> u64 {
        self.samples() * self.probes.len() as u64
    }

    /// Makes a request that stays at `x` and draws `samples` samples there.
    pub(super) fn standing(x: Vec<f64>, samples: u64) -> Self {
        Self { probes: vec![x.clone()], x, samples: Some(samples as f64), ..Self::default() }
    }

    /// Checks that the message suits a problem of `dimension` variables, and keeps to the limits.
    /// The error is the rest of a sentence that begins with the program's command.
    pub fn check(&self, dimension: usize) -> Result<(), String> {
        match &self.evaluate {
            Some(point) => check_vector("a point to evaluate", point, dimension)?,
            None => check_vector("an x", &self.x, dimension)?,
        }
        for probe in &self.probes {
            check_vector("a probe", probe, dimension)?;
        }
        if let Some(gradient) = &self.gradient {
            check_vector("a gradient", gradient, dimension)?;
        }
        let is_count = |samples: f64| {
            samples.fract() == 0.0 && (1.0..=PROBE_SAMPLES as f64).contains(&samples)
        };
        if !self.samples.is_none_or(is_count) {
            let most = grouped(PROBE_SAMPLES);
            Err(format!("sent samples that are not a whole number from 1 to {most}"))
        } else if self.probes.len() > PROBES {
            Err(format!("sent more than {} probes at once", grouped(PROBES as u64)))
        } else if self.batches.len() > KEPT_BATCHES {
            Err(format!("asked about more than {} batches at once", grouped(KEPT_BATCHES as u64)))
        } else if self.evaluate.is_some() && !self.probes.is_empty() {
            Err("sent evaluate and probes in one message; send one, and read its answer".to_owned())
        } else {
            Ok(())
        }
    }
}

/// Says why the field `name` of a message could not be parsed, given its `value` and the `error`.
fn describe_bad_field(name: &str, value: &Value, error: &serde_json::Error) -> String {
    // By this point, every NaN and infinity in the line has been replaced by null.
    if value.to_string().contains("null") && error.to_string().contains("null") {
        format!("sent NaN, an infinity or null in {name}. If its steps blew up, try smaller ones")
    } else {
        printable(&format!("sent a message whose {name} cannot be read: {error}"))
    }
}

/// Checks that `numbers` has `dimension` finite entries. `what` names the vector in the error.
fn check_vector(what: &str, numbers: &[f64], dimension: usize) -> Result<(), String> {
    if numbers.len() != dimension {
        let (sent, wanted) = (counted(numbers.len(), "number"), counted(dimension, "variable"));
        Err(format!("sent {what} of {sent}, and the problem has {wanted}"))
    } else if !numbers.iter().all(|number| number.is_finite()) {
        Err(format!("sent {what} that is not finite"))
    } else {
        Ok(())
    }
}

/// Returns the parameters as a JSON object. A whole number is written without a decimal point,
/// because the program may use it as a count.
fn parameters(values: &Values) -> Map<String, Value> {
    let number = |value: f64| {
        if value.fract() == 0.0 && value.abs() < 1e15 { json!(value as i64) } else { json!(value) }
    };
    values.0.iter().map(|(name, value)| (name.to_string(), number(*value))).collect()
}

/// Returns the line that tells a program to begin a run. A variable on a log scale is given as its
/// log₁₀, so that the method needs no knowledge of log scales.
pub fn start(variables: &[Variable], budget: u64, seed: u32, values: &Values) -> String {
    let list = |number: fn(&Variable) -> f64| -> Value { variables.iter().map(number).collect() };
    let start = json!({
        "start": list(|variable| variable.plotted(variable.start())),
        "scale": list(Variable::scale_in_use),
        "min": list(|variable| variable.plotted(variable.min())),
        "max": list(|variable| variable.plotted(variable.max())),
        "budget": budget,
        "seed": seed,
        "parameters": parameters(values),
    });
    format!("{start}\n")
}

/// Returns the line that tells a program the losses that it asked for, and its current parameters.
/// A loss that is not finite is written as null.
pub fn losses(losses: &[f64], values: &Values) -> String {
    format!("{}\n", json!({ "losses": losses, "parameters": parameters(values) }))
}
