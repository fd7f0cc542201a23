//! The lines that pass between zoview and a method's program. `docs/own-methods.md` describes them.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::Values;
use zoview_base::limits::{KEPT_BATCHES, PROBE_SAMPLES, PROBES};
use zoview_engine::space::Variable;
use zoview_programs::with_null_for_nan;
use zoview_text::{counted, grouped, printable};

/// What the program sends: a request for probes, its last answer, or a question about past batches.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Message {
    pub x: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub probes: Vec<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    samples: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub common_seeds: bool,
    /// These are of the step that led to x.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gradient: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gradient_norm: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<f64>,
    /// Of these probes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mu: Option<f64>,
    #[serde(skip_serializing)]
    pub evaluate: Option<Vec<f64>>,
    #[serde(skip_serializing)]
    pub batches: Vec<u64>,
}

impl Message {
    /// Whether a line is JSON or a botched attempt at it, and not other output such as Python's dict.
    pub fn is_meant(line: &str) -> bool {
        let inside = line.trim_start_matches('\u{feff}').trim_start().strip_prefix('{');
        inside.is_some_and(|inside| inside.trim_start().starts_with(['"', '}']))
    }

    /// An error follows the command in a sentence.
    pub fn parse(line: &str) -> Result<Self, String> {
        let line = line.trim_start_matches('\u{feff}');
        serde_json::from_str(line).or_else(|_| {
            let fields: Map<String, Value> = serde_json::from_str(&with_null_for_nan(line))
                .map_err(|error| format!("sent a line that is not JSON: {error}"))?;
            // Each field by itself, to find the one at fault.
            for (name, value) in &fields {
                let Err(error) = Self::deserialize(json!({ name: value })) else { continue };
                return Err(match value.to_string().contains("null") && error.to_string().contains("null") {
                    true => format!("sent NaN, an infinity or null in {name}. If its steps blew up, try smaller ones"),
                    false => printable(&format!("sent a message whose {name} cannot be read: {error}")),
                });
            }
            Self::deserialize(Value::Object(fields)).map_err(|error| error.to_string())
        })
    }

    /// For each probe.
    pub fn samples(&self) -> u64 {
        self.samples.map_or(1, |samples| samples as u64)
    }

    pub fn cost(&self) -> u64 {
        self.samples() * self.probes.len() as u64
    }

    /// Staying at `x`, and selling there.
    pub fn standing(x: Vec<f64>, samples: u64) -> Self {
        Self { probes: vec![x.clone()], x, samples: Some(samples as f64), ..Self::default() }
    }

    pub fn check(&self, dimension: usize) -> Result<(), String> {
        let point =
            self.evaluate.as_ref().map_or(("an x", &self.x), |at| ("a point to evaluate", at));
        let probes = self.probes.iter().map(|probe| ("a probe", probe));
        let gradient = self.gradient.iter().map(|gradient| ("a gradient", gradient));
        for (what, numbers) in [point].into_iter().chain(probes).chain(gradient) {
            if numbers.len() != dimension {
                let (sent, wanted) =
                    (counted(numbers.len(), "number"), counted(dimension, "variable"));
                return Err(format!("sent {what} of {sent}, and the problem has {wanted}"));
            } else if !numbers.iter().all(|number| number.is_finite()) {
                return Err(format!("sent {what} that is not finite"));
            }
        }
        let is_count = |samples: f64| {
            samples.fract() == 0.0 && (1.0..=PROBE_SAMPLES as f64).contains(&samples)
        };
        Err(match () {
            () if !self.samples.is_none_or(is_count) => {
                format!(
                    "sent samples that are not a whole number from 1 to {}",
                    grouped(PROBE_SAMPLES)
                )
            }
            () if self.probes.len() > PROBES => {
                format!("sent more than {} probes at once", grouped(PROBES as u64))
            }
            () if self.batches.len() > KEPT_BATCHES => {
                format!("asked about more than {} batches at once", grouped(KEPT_BATCHES as u64))
            }
            () if self.evaluate.is_some() && !self.probes.is_empty() => {
                "sent evaluate and probes in one message; send one, and read its answer".to_owned()
            }
            () => return Ok(()),
        })
    }
}

/// A whole number is written as one, since a program may count with it.
fn parameters(values: &Values) -> Map<String, Value> {
    let number = |value: f64| {
        if value.fract() == 0.0 && value.abs() < 1e15 { json!(value as i64) } else { json!(value) }
    };
    values.0.iter().map(|(name, value)| (name.to_string(), number(*value))).collect()
}

/// A variable on a log scale is given as its log₁₀, so that any method can search it.
pub fn start(variables: &[Variable], budget: u64, seed: u32, values: &Values) -> String {
    let each = |of: fn(&Variable) -> f64| Value::from_iter(variables.iter().map(of));
    let start = json!({
        "start": each(|it| it.plotted(it.start)),
        "scale": each(Variable::scale_in_use),
        "min": each(|it| it.plotted(it.min)),
        "max": each(|it| it.plotted(it.max)),
        "budget": budget,
        "seed": seed,
        "parameters": parameters(values),
    });
    format!("{start}\n")
}

/// One that is not finite is written as null.
pub fn losses(losses: &[f64], values: &Values) -> String {
    format!("{}\n", json!({ "losses": losses, "parameters": parameters(values) }))
}
