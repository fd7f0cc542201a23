//! A lane of a race: a method, parameters of its own, and a label.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, ensure, invalid};
use crate::limits::{self, NO_BASELINE_LOOK};
use crate::method::{Assignment, Baseline, Method, Param, Params, Value};
use crate::names::stored_as_text;
use crate::text::{Label, significant};

/// `METHOD[,NAME=VALUE…]`, as typed after `--lane` and stored in files.
#[derive(Clone, Debug, PartialEq)]
pub struct LaneSpec {
    pub method: Method,
    /// Empty unless the user has named it.
    pub label: Label,
    /// These win over whatever is set for the method as a whole.
    pub own: Vec<(Param, Value)>,
}

impl LaneSpec {
    pub fn of(method: Method) -> Self {
        Self { method, label: Label::default(), own: Vec::new() }
    }

    pub fn owns(&self, param: Param) -> bool {
        self.own.iter().any(|&(own, _)| own == param)
    }

    /// Gives it a value of its own or, with None, lets it follow its method again.
    pub fn set(&mut self, param: Param, value: Option<Value>) {
        self.own.retain(|&(own, _)| own != param);
        self.own.extend(value.map(|value| (param, value)));
    }
}

impl FromStr for LaneSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut parts = text.split(',').peekable();
        let method = parts.next().unwrap_or_default();
        ensure!(
            !method.contains('='),
            "a lane begins with its method and a comma, as in one-point,baseline=none, not '{text}'"
        );
        let mut spec = Self::of(method.parse()?);
        while let Some(part) = parts.next() {
            let (name, value) = part.split_once('=').ok_or_else(|| {
                invalid!("expected NAME=VALUE after the lane's method, not '{part}'")
            })?;
            if name.trim() == "label" {
                // A comma belongs to the label unless an assignment follows it.
                let more = std::iter::from_fn(|| parts.next_if(|part| !part.contains('=')));
                let pieces: Vec<&str> = [value].into_iter().chain(more).collect();
                spec.label = Label::new(&pieces.join(","));
                ensure!(
                    (1..=limits::LABEL).contains(&spec.label.chars().count()),
                    "a lane's label must have from 1 to {} characters",
                    limits::LABEL
                );
            } else {
                let set = Assignment::parse(&format!("{}.{}", spec.method, name.trim()), value)?;
                spec.set(set.param, Some(set.value));
            }
        }
        Ok(spec)
    }
}

impl fmt::Display for LaneSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.method)?;
        self.own.iter().try_for_each(|(param, value)| write!(f, ",{param}={value}"))?;
        if self.label.is_empty() { Ok(()) } else { write!(f, ",label={}", self.label) }
    }
}

stored_as_text!(LaneSpec);

/// A lane with all of its parameters resolved.
#[derive(Clone, Debug, PartialEq)]
pub struct Lane {
    pub spec: LaneSpec,
    pub params: Params,
    /// Its label, and then ever shorter ones for narrow places.
    pub names: [String; 3],
    /// Which colour and marker it has. No two lanes share one.
    pub look: usize,
}

impl Lane {
    /// `shared` gives each method's parameters apart from its lanes' own.
    pub fn all(specs: &[LaneSpec], shared: impl Fn(Method) -> Params) -> Result<Vec<Self>, Error> {
        ensure!(!specs.is_empty(), "the list of methods is empty");
        ensure!(specs.len() <= limits::LANES, "a race has at most {} lanes", limits::LANES);
        let resolve = |spec: &LaneSpec| {
            let mut params = shared(spec.method);
            spec.own.iter().try_for_each(|&(param, value)| params.set(param, value))?;
            params.check().map(|()| params)
        };
        let all: Vec<Params> = specs.iter().map(resolve).collect::<Result<_, _>>()?;
        let mut lanes: Vec<Self> = Vec::new();
        for (spec, &params) in specs.iter().zip(&all) {
            let peers = all.iter().copied().filter(|other| other.method() == spec.method);
            let mut names = names(spec, peers.chain([shared(spec.method)]).collect());
            for (form, name) in names.iter_mut().enumerate() {
                let numbered = (2..).map(|number| format!("{name} ({number})"));
                let is_free = |name: &String| lanes.iter().all(|lane| lane.names[form] != *name);
                *name =
                    [name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
            }
            let look = free_look(spec, &lanes, specs);
            lanes.push(Self { spec: spec.clone(), params, names, look });
        }
        Ok(lanes)
    }

    /// What to lower if it goes astray: β, or μ₀ for a method that chooses its own steps.
    pub fn step_param(&self) -> Param {
        if self.params.get(Param::StepSize).is_some() { Param::StepSize } else { Param::Smoothing }
    }

    pub fn method(&self) -> Method {
        self.spec.method
    }

    pub fn label(&self) -> &str {
        &self.names[0]
    }
}

/// Without a label, a lane is named by the values in which it differs from one of its `peers`.
fn names(spec: &LaneSpec, peers: Vec<Params>) -> [String; 3] {
    if !spec.label.is_empty() {
        return [0; 3].map(|_| spec.label.to_string());
    }
    let differs = |&&(param, value): &&(Param, Value)| {
        peers.iter().any(|peer| peer.get(param) != Some(value))
    };
    let spell = |&(param, value): &(Param, Value)| match value {
        Value::Number(number) => format!("{param}={}", significant(number, 6)),
        Value::Word(word) => format!("{param}={word}"),
    };
    let differences = spec.own.iter().filter(differs).map(spell).collect::<Vec<_>>().join(" ");
    let (long, short) = (spec.method.name(), spec.method.descriptor().short_name);
    if differences.is_empty() {
        [long, short, short].map(str::to_owned)
    } else {
        [format!("{long} {differences}"), format!("{short} {differences}"), differences]
    }
}

/// A method's first lane has the method's own look, and one that goes without its baseline has the
/// look that means so. The others take those that no method in the race has, beginning with the
/// ones that are no method's at all.
fn free_look(spec: &LaneSpec, earlier: &[Lane], specs: &[LaneSpec]) -> usize {
    let own = spec.method.descriptor().look;
    let bare =
        spec.own.contains(&(Param::Baseline, Baseline::None.into())).then_some(NO_BASELINE_LOOK);
    let is_unused = |look: &usize| earlier.iter().all(|lane| lane.look != *look);
    let is_spare = |look: &usize| specs.iter().all(|spec| spec.method.descriptor().look != *look);
    let looks = (NO_BASELINE_LOOK + 1..limits::LANES).chain(0..=NO_BASELINE_LOOK);
    bare.into_iter().chain([own]).chain(looks.filter(is_spare)).find(is_unused).unwrap_or(own)
}
