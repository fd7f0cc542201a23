//! A lane of a race: a method with parameters of its own, and the names that tell it from the
//! others.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::{self, NO_BASELINE_LOOK};
use zoview_base::names::stored_as_text;
use zoview_engine::method::{Assignment, Baseline, Descriptor, Method, Param, Params, Value};
use zoview_text::{Label, significant};

use super::lane_method::{LaneMethod, LaneParams};
use crate::own_method::{self, OwnMethod, Values};

/// The prefix of the stored form of a lane that runs an own method. That form names no file, so
/// opening a stored race cannot start a program.
const OWN: &str = "own:";

/// A lane as its user describes it: `METHOD[,NAME=VALUE…]`, as typed after `--lane` and stored in
/// files.
#[derive(Clone, Debug, PartialEq)]
pub struct LaneSpec {
    pub method: LaneMethod,
    /// The name that the user has given the lane. Empty if there is none.
    pub label: Label,
    /// The parameters of a built-in method that this lane sets for itself. They override whatever
    /// is set for the method as a whole.
    pub own: Vec<(Param, Value)>,
    /// The parameters of an own method that this lane sets for itself. They override the defaults
    /// in the method's file.
    pub values: Values,
}

impl LaneSpec {
    /// Returns a lane that runs `method` with no label and no parameters of its own.
    pub fn of(method: Method) -> Self {
        Self::plain(LaneMethod::BuiltIn(method))
    }

    fn plain(method: LaneMethod) -> Self {
        Self { method, label: Label::default(), own: Vec::new(), values: Values::default() }
    }

    /// Parses `text`, of the form `METHOD[,NAME=VALUE…]`, for a caller that has already turned the
    /// part before the first comma into `method`. That part is skipped.
    pub fn parse_for(method: LaneMethod, text: &str) -> Result<Self, Error> {
        let mut spec = Self::plain(method);
        let mut parts = text.split(',').skip(1).peekable();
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
            } else if let Some(method) = spec.method.own() {
                method.check_has(name.trim())?;
                spec.values.set(own_method::name(name.trim())?, own_method::number(name, value)?);
            } else {
                let set = Assignment::parse(&format!("{}.{}", spec.method, name.trim()), value)?;
                spec.set(set.param, Some(set.value));
            }
        }
        Ok(spec)
    }

    /// Returns every parameter of an own method: the defaults of its file, overridden by this
    /// lane's values. A lane of a built-in method has none.
    pub(super) fn all_values(&self) -> Values {
        let mut values =
            self.method.own().map_or_else(Values::default, |method| method.defaults.clone());
        for &(name, value) in &self.values.0 {
            values.set(name, value);
        }
        values
    }

    /// Whether this lane sets `param` itself, instead of following its method.
    pub fn owns(&self, param: Param) -> bool {
        self.own.iter().any(|&(own, _)| own == param)
    }

    /// Gives the lane its own value for `param`. With None, the lane follows its method again.
    pub fn set(&mut self, param: Param, value: Option<Value>) {
        self.own.retain(|&(own, _)| own != param);
        self.own.extend(value.map(|value| (param, value)));
    }
}

impl FromStr for LaneSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let method = text.split(',').next().unwrap_or_default();
        ensure!(
            !method.contains('='),
            "a lane begins with its method and a comma, as in one-point,baseline=none, not '{text}'"
        );
        let method = match method.strip_prefix(OWN) {
            Some(name) => LaneMethod::Own(Arc::new(OwnMethod::new(
                own_method::name(name)?,
                Values::default(),
                None,
            ))),
            None => {
                let why = "only --lane FILE.ron on a command line starts a method's program";
                ensure!(!method.trim().to_lowercase().ends_with(".ron"), "{why}");
                LaneMethod::BuiltIn(method.parse()?)
            }
        };
        Self::parse_for(method, text)
    }
}

impl fmt::Display for LaneSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.method.own().is_some() { OWN } else { "" }, self.method)?;
        for (name, value) in self.all_values().0 {
            write!(f, ",{name}={}", Value::Number(value))?;
        }
        self.own.iter().try_for_each(|(param, value)| write!(f, ",{param}={value}"))?;
        if self.label.is_empty() { Ok(()) } else { write!(f, ",label={}", self.label) }
    }
}

stored_as_text!(LaneSpec);

/// A lane with all of its parameters resolved.
#[derive(Clone, Debug, PartialEq)]
pub struct Lane {
    pub spec: LaneSpec,
    pub params: LaneParams,
    /// The lane's full label, followed by two shorter forms for narrow places. No other lane in the
    /// race has the same name in the same form.
    pub names: [String; 3],
    /// The lane's index into whatever palette of colours and markers draws it. No two lanes in a
    /// race have the same index.
    pub look: usize,
}

impl Lane {
    /// Resolves, checks and names the lanes of a race. `shared` returns the parameters that a
    /// method has before a lane's own are applied.
    pub fn all(specs: &[LaneSpec], shared: impl Fn(Method) -> Params) -> Result<Vec<Self>, Error> {
        ensure!(!specs.is_empty(), "the list of methods is empty");
        ensure!(specs.len() <= limits::LANES, "a race has at most {} lanes", limits::LANES);
        let defaults = |method: &LaneMethod| match method {
            LaneMethod::BuiltIn(method) => LaneParams::BuiltIn(shared(*method)),
            LaneMethod::Own(method) => LaneParams::Own(method.defaults.clone()),
        };
        let resolve = |spec: &LaneSpec| match &spec.method {
            LaneMethod::BuiltIn(method) => {
                let mut params = shared(*method);
                spec.own.iter().try_for_each(|&(param, value)| params.set(param, value))?;
                params.check().map(|()| LaneParams::BuiltIn(params))
            }
            LaneMethod::Own(method) => {
                method.check_can_run().map(|()| LaneParams::Own(spec.all_values()))
            }
        };
        let all: Vec<LaneParams> = specs.iter().map(resolve).collect::<Result<_, _>>()?;
        let mut lanes: Vec<Self> = Vec::new();
        for (spec, params) in specs.iter().zip(&all) {
            let peers = specs.iter().zip(&all).filter(|(other, _)| other.method == spec.method);
            let defaults = defaults(&spec.method);
            let peers: Vec<&LaneParams> =
                peers.map(|(_, params)| params).chain([&defaults]).collect();
            let mut names = names(spec, &peers);
            for (form, name) in names.iter_mut().enumerate() {
                *name = unique(name, |name| lanes.iter().any(|lane| lane.names[form] == name));
            }
            let look = free_look(spec, &lanes, specs);
            lanes.push(Self { spec: spec.clone(), params: params.clone(), names, look });
        }
        Ok(lanes)
    }

    pub fn method(&self) -> &LaneMethod {
        &self.spec.method
    }

    /// Returns the descriptor of the method that the lane's switches make it run.
    pub fn descriptor(&self) -> &'static Descriptor {
        self.params.built_in().map_or(Descriptor::OWN, |params| params.acts_as().descriptor())
    }

    pub fn label(&self) -> &str {
        &self.names[0]
    }
}

/// Returns `name` if it is free, and otherwise the first free one of `name (2)`, `name (3)` and so
/// on.
fn unique(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (mut candidate, mut number) = (name.to_owned(), 1);
    while is_taken(&candidate) {
        number += 1;
        candidate = format!("{name} ({number})");
    }
    candidate
}

/// Returns a lane's name in three lengths, longest first. A lane without a label is named by its
/// method and by the values in which it differs from any of its `peers`, which are the parameters
/// of the method's lanes and the method's defaults.
fn names(spec: &LaneSpec, peers: &[&LaneParams]) -> [String; 3] {
    if !spec.label.is_empty() {
        return std::array::from_fn(|_| spec.label.to_string());
    }
    let spell = |name: &str, value| match value {
        Value::Number(number) => format!("{name}={}", significant(number, 6)),
        word => format!("{name}={word}"),
    };
    let mut differences = Vec::new();
    for &(param, value) in &spec.own {
        if peers.iter().any(|peer| peer.get(param) != Some(value)) {
            differences.push(spell(param.name(), value));
        }
    }
    for &(name, value) in &spec.values.0 {
        if peers.iter().any(|peer| !peer.own().contains(&(name, value))) {
            differences.push(spell(&name, Value::Number(value)));
        }
    }
    let differences = differences.join(" ");
    let long = spec.method.name();
    let short = spec.method.built_in().map_or(long, |method| method.descriptor().short_name);
    if differences.is_empty() {
        [long, short, short].map(str::to_owned)
    } else {
        [format!("{long} {differences}"), format!("{short} {differences}"), differences]
    }
}

/// Chooses a lane's index into the palette, among those that no `earlier` lane has.
///
/// A lane that turns its baseline off prefers the index reserved for that, and any lane prefers its
/// method's own index. Failing those, it takes an index that belongs to no method in the race,
/// beginning with the indices that belong to no built-in method at all.
fn free_look(spec: &LaneSpec, earlier: &[Lane], specs: &[LaneSpec]) -> usize {
    let of_method = spec.method.descriptor().look;
    let mut choices = Vec::new();
    if spec.own.contains(&(Param::Baseline, Baseline::None.into())) {
        choices.push(NO_BASELINE_LOOK);
    }
    choices.push(of_method);
    let is_spare = |look: &usize| specs.iter().all(|spec| spec.method.descriptor().look != *look);
    let looks = (NO_BASELINE_LOOK + 1..limits::LANES).chain(0..=NO_BASELINE_LOOK);
    choices.extend(looks.filter(is_spare));
    let is_unused = |look: &usize| earlier.iter().all(|lane| lane.look != *look);
    choices.into_iter().find(is_unused).unwrap_or(of_method)
}
