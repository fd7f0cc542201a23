//! The lines that pass between zoview and a simulator. `docs/simulators.md` describes them for
//! users.

use std::fmt::Write;
use std::sync::Arc;

use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;
use zoview_engine::stream::Seed;
use zoview_programs::with_null_for_nan;

use super::definition::Definition;

/// One request to a simulator: either to draw new samples, or to evaluate an earlier batch again.
#[derive(Clone)]
pub struct Call {
    /// A hash of the request, by which the journal finds its reply. Journals and recordings store
    /// it, so the way that it is computed is part of their formats.
    pub key: u64,
    /// The point at which the loss is wanted, in the variables' own units.
    pub(super) x: Vec<f64>,
    /// The number of samples to draw, which is 0 if a batch is evaluated again.
    pub(super) samples: u64,
    /// The seed for the samples, which is 0 if a batch is evaluated again.
    pub(super) seed: u32,
    /// The fields of the request as JSON text, without the enclosing braces and without the batch.
    pub(super) fields: String,
    /// The JSON of the batch to evaluate again, or `None` if new samples are to be drawn.
    batch: Option<Arc<str>>,
}

/// Writes the point `x` as a JSON field called `name`, such as `"x": [5.2, 3]`. The value of an
/// integer variable is written without a decimal point.
fn point_field(definition: &Definition, name: &str, x: &[f64]) -> String {
    let mut text = format!("\"{name}\": [");
    for (index, (x, variable)) in x.iter().zip(&definition.variables).enumerate() {
        let comma = if index == 0 { "" } else { ", " };
        // Writing to a string cannot fail.
        let _ = if variable.integer {
            write!(text, "{comma}{}", *x as i64)
        } else {
            write!(text, "{comma}{x:?}")
        };
    }
    text + "]"
}

/// Returns the key of a call, which is the hash `base` mixed with each coordinate of `x`.
fn key_of(base: Seed, x: &[f64]) -> u64 {
    x.iter().map(|x| x.to_bits()).fold(base, Seed::child).0
}

impl Call {
    /// Makes a request for the mean loss of `samples` new samples at `x`, drawn with `seed`.
    pub fn draw(definition: &Definition, x: &[f64], samples: u64, seed: u32) -> Self {
        let key = key_of(Seed(samples).child(seed.into()), x);
        let point = point_field(definition, "x", x);
        let fields = format!("{point}, \"samples\": {samples}, \"seed\": {seed}");
        Self { key, x: x.to_vec(), samples, seed, fields, batch: None }
    }

    /// Makes a request for one sample at the variables' start, which is the least likely to fail.
    pub(super) fn at_start(definition: &Definition) -> Self {
        let variables = definition.variables();
        let start: Vec<f64> = variables.iter().map(|variable| variable.start()).collect();
        Self::draw(definition, &start, 1, 0)
    }

    /// Makes a request for the loss of an earlier `batch` at the new point `x`. `drawn_by` is the
    /// key of the call whose reply had that batch.
    pub fn evaluate(definition: &Definition, x: &[f64], drawn_by: u64, batch: Arc<str>) -> Self {
        let key = key_of(Seed(drawn_by), x);
        let fields = point_field(definition, "evaluate", x);
        Self { key, x: x.to_vec(), samples: 0, seed: 0, fields, batch: Some(batch) }
    }

    /// Returns the request as the line of JSON that the simulator is sent, with its newline.
    pub fn line(&self) -> String {
        match &self.batch {
            Some(batch) => format!("{{{}, \"batch\": {batch}}}\n", self.fields),
            None => format!("{{{}}}\n", self.fields),
        }
    }
}

/// A simulator's reply to one [`Call`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reply {
    /// The value as the simulator wrote it, before any change of sign, or `None` if the evaluation
    /// failed.
    pub value: Option<f64>,
    /// The JSON that the simulator sent as `batch`, so that it can evaluate the same samples again.
    pub batch: Option<Arc<str>>,
    /// The reason why the evaluation failed, if a reason was given.
    pub error: Option<String>,
}

/// The meaning of one line of a simulator's standard output.
#[derive(Debug, PartialEq)]
pub enum OutputLine {
    /// The line is a reply, which may report a failed evaluation.
    Answer(Reply),
    /// The line has a `loss` field, so it is meant as a reply, but its loss cannot be read.
    Garbled,
    /// The line is other output, such as a progress report, and is skipped.
    Chatter,
}

/// The fields of a JSON line that make it a reply. Any other fields are ignored.
#[derive(Deserialize)]
struct ReplyFields<'a> {
    #[serde(default, deserialize_with = "some_even_if_null")]
    loss: Option<Value>,
    error: Option<Value>,
    #[serde(borrow)]
    batch: Option<&'a RawValue>,
}

/// Deserialises a field as `Some` even if it is `null`, so that `None` means that it is missing.
fn some_even_if_null<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(field).map(Some)
}

/// Returns whether `text` stands for a failed evaluation: `null`, R's `NA`, NaN or an infinity.
fn is_failed_loss(text: &str) -> bool {
    let text = text.trim();
    text == "null" || text == "NA" || text.parse().is_ok_and(|value: f64| !value.is_finite())
}

impl OutputLine {
    /// Works out what a line from a simulator means. A reply is either a JSON object with `loss` or
    /// `error`, or a number by itself.
    pub fn parse(line: &str) -> Self {
        let line = line.trim_start_matches('\u{feff}').trim();
        if !line.starts_with('{') {
            return Self::from_plain_text(line);
        }
        if let Ok(fields) = serde_json::from_str(line) {
            return Self::from_fields(fields);
        }
        match serde_json::from_str(&with_null_for_nan(line)) {
            Ok(fields) => Self::from_fields(fields),
            Err(_) => Self::from_invalid_json(line),
        }
    }

    /// Makes a reply that has only a value. A `value` of `None` is a failed evaluation.
    fn bare_reply(value: Option<f64>) -> Self {
        Self::Answer(Reply { value, ..Reply::default() })
    }

    /// Interprets a line that is not a JSON object. It is a reply only if all of it is a number.
    fn from_plain_text(line: &str) -> Self {
        if is_failed_loss(line) {
            return Self::bare_reply(None);
        }
        match line.parse() {
            Ok(value) => Self::bare_reply(Some(value)),
            Err(_) => Self::Chatter,
        }
    }

    /// Interprets a line that begins like a JSON object, but cannot be parsed. A loss that is
    /// plainly not finite still counts as a failed evaluation, whatever else is wrong in the line.
    fn from_invalid_json(line: &str) -> Self {
        let Some((_, rest)) = line.split_once("\"loss\"") else { return Self::Chatter };
        let loss = rest.trim_start_matches([':', ' ']).split([',', '}']).next();
        if loss.is_some_and(is_failed_loss) { Self::bare_reply(None) } else { Self::Garbled }
    }

    /// Interprets a line that is a valid JSON object.
    fn from_fields(ReplyFields { loss, error, batch }: ReplyFields) -> Self {
        if let Some(error) = error {
            // Beside a loss, a number called `error` is a statistic such as a standard error, and
            // `false` or an empty string says that nothing went wrong.
            let is_harmless =
                loss.is_some() && (error.is_number() || error == false || error == "");
            if !is_harmless {
                let message = error.as_str().map_or_else(|| error.to_string(), str::to_owned);
                return Self::Answer(Reply { error: Some(message), ..Reply::default() });
            }
        }
        let loss = match &loss {
            None => return Self::Chatter,
            // R's jsonlite writes a number as a list that holds just that number.
            Some(Value::Array(items)) if items.len() == 1 => &items[0],
            Some(loss) => loss,
        };
        let value = match loss {
            Value::Number(value) => value.as_f64(),
            Value::Null => None,
            Value::String(text) if is_failed_loss(text) => None,
            _ => return Self::Garbled,
        };
        Self::Answer(Reply { value, batch: batch.map(|batch| batch.get().into()), error: None })
    }
}
