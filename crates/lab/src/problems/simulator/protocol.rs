//! The lines that pass between zoview and a simulator.

use std::fmt::Write;
use std::sync::Arc;

use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::definition::Definition;
use zoview_engine::stream::Seed;
use zoview_programs::with_null_for_nan;

/// One request.
#[derive(Clone)]
pub struct Call {
    /// What the journal finds its answer by. Recordings store it, so it is part of their format.
    pub key: u64,
    pub x: Vec<f64>,
    pub samples: u64,
    pub seed: u32,
    /// The JSON fields, without the braces or a batch.
    pub fields: String,
    batch: Option<Arc<str>>,
}

fn point(definition: &Definition, name: &str, x: &[f64]) -> String {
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

impl Call {
    pub fn draw(definition: &Definition, x: &[f64], samples: u64, seed: u32) -> Self {
        let key =
            x.iter().map(|x| x.to_bits()).fold(Seed(samples).child(seed.into()), Seed::child).0;
        let fields =
            format!("{}, \"samples\": {samples}, \"seed\": {seed}", point(definition, "x", x));
        Self { key, x: x.to_vec(), samples, seed, fields, batch: None }
    }

    /// The one that is least likely to fail.
    pub fn at_start(definition: &Definition) -> Self {
        let start = Vec::from_iter(definition.variables().iter().map(|variable| variable.start));
        Self::draw(definition, &start, 1, 0)
    }

    /// Of the batch that came with the answer to the call whose key is `of`.
    pub fn evaluate(definition: &Definition, x: &[f64], of: u64, batch: Arc<str>) -> Self {
        let key = x.iter().map(|x| x.to_bits()).fold(Seed(of), Seed::child).0;
        let fields = point(definition, "evaluate", x);
        Self { key, x: x.to_vec(), samples: 0, seed: 0, fields, batch: Some(batch) }
    }

    pub fn line(&self) -> String {
        match &self.batch {
            Some(batch) => format!("{{{}, \"batch\": {batch}}}\n", self.fields),
            None => format!("{{{}}}\n", self.fields),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reply {
    /// None for a failed evaluation.
    pub value: Option<f64>,
    /// JSON, just as it was written.
    pub batch: Option<Arc<str>>,
    pub error: Option<String>,
}

#[derive(Debug, PartialEq)]
pub enum OutputLine {
    Answer(Reply),
    /// It is meant as an answer, but cannot be read.
    Garbled,
    Chatter,
}

#[derive(Deserialize)]
struct AnswerFields<'a> {
    #[serde(default, deserialize_with = "present")]
    loss: Option<Value>,
    error: Option<Value>,
    #[serde(borrow)]
    batch: Option<&'a RawValue>,
}

/// Tells `null` from a field that is missing.
fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(deserializer).map(Some)
}

/// A number as most languages print one. The inner None is a failure.
fn number(text: &str) -> Option<Option<f64>> {
    match text.trim() {
        "null" | "NA" => Some(None),
        text => text.parse().ok().map(|value: f64| value.is_finite().then_some(value)),
    }
}

impl OutputLine {
    pub fn parse(line: &str) -> Self {
        let line = line.trim_start_matches('\u{feff}').trim();
        let bare = |value| Self::Answer(Reply { value, ..Reply::default() });
        if !line.starts_with('{') {
            return number(line).map_or(Self::Chatter, bare);
        }
        let mended;
        let fields = match serde_json::from_str(line) {
            Err(_) => {
                mended = with_null_for_nan(line);
                serde_json::from_str(&mended)
            }
            fields => fields,
        };
        let Ok(AnswerFields { loss, error, batch }) = fields else {
            // A number may be too large for JSON.
            let Some((_, rest)) = line.split_once("\"loss\"") else { return Self::Chatter };
            let text = rest.trim_start_matches([':', ' ']).split([',', '}']).next();
            return if text.and_then(number) == Some(None) { bare(None) } else { Self::Garbled };
        };
        // Beside a loss, a number is a measure of error and no message.
        let is_failure =
            |error: &Value| loss.is_none() || !(error.is_number() || error == false || error == "");
        if let Some(error) = error.filter(is_failure) {
            let error = error.as_str().map_or_else(|| error.to_string(), str::to_owned);
            return Self::Answer(Reply { error: Some(error), ..Reply::default() });
        }
        // R's jsonlite writes a number as a list of one.
        let value = match loss
            .as_ref()
            .map(|loss| loss.as_array().map_or(std::slice::from_ref(loss), Vec::as_slice))
        {
            None => return Self::Chatter,
            Some([Value::Number(value)]) => value.as_f64(),
            Some([Value::Null]) => None,
            Some([Value::String(text)]) if number(text) == Some(None) => None,
            Some(_) => return Self::Garbled,
        };
        Self::Answer(Reply { value, batch: batch.map(|batch| batch.get().into()), error: None })
    }
}
