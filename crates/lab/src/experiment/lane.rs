//! A lane of a race: a method, parameters of its own, and a label.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::lane_method::{LaneMethod, LaneParams};
use crate::own_method::{self, OwnMethod, Values};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::{self, NO_BASELINE_LOOK};
use zoview_base::names::stored_as_text;
use zoview_engine::method::{Assignment, Baseline, Method, Param, Params, Value};
use zoview_text::{Label, significant};

/// Begins the stored form of a lane that is a program. That form names no file, so it starts nothing.
const OWN: &str = "own:";

/// `METHOD[,NAME=VALUE…]`, as typed after `--lane` and stored in files.
#[derive(Clone, Debug, PartialEq)]
pub struct LaneSpec {
    pub method: LaneMethod,
    /// Empty unless the user has named it.
    pub label: Label,
    /// These win over whatever is set for the method as a whole.
    pub own: Vec<(Param, Value)>,
    /// For a program, what wins over its file.
    pub values: Values,
}

impl LaneSpec {
    pub fn of(method: Method) -> Self {
        Self::plain(LaneMethod::BuiltIn(method))
    }

    fn plain(method: LaneMethod) -> Self {
        Self { method, label: Label::default(), own: Vec::new(), values: Values::default() }
    }

    /// `text` begins with whatever has named `method`.
    pub fn parse_for(method: LaneMethod, text: &str) -> Result<Self, Error> {
        let (mut spec, mut parts) = (Self::plain(method), text.split(',').skip(1).peekable());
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

    /// A program's parameters, all of them.
    pub fn all_values(&self) -> Values {
        let mut values = self.method.own().map_or_else(Values::default, |it| it.defaults.clone());
        self.values.0.iter().for_each(|&(name, value)| values.set(name, value));
        values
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
            let mut names =
                names(spec, peers.map(|(_, params)| params).chain([&defaults]).collect());
            for (form, name) in names.iter_mut().enumerate() {
                let numbered = (2..).map(|number| format!("{name} ({number})"));
                let is_free = |name: &String| lanes.iter().all(|lane| lane.names[form] != *name);
                *name =
                    [name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
            }
            let look = free_look(spec, &lanes, specs);
            lanes.push(Self { spec: spec.clone(), params: params.clone(), names, look });
        }
        Ok(lanes)
    }

    pub fn method(&self) -> &LaneMethod {
        &self.spec.method
    }

    pub fn label(&self) -> &str {
        &self.names[0]
    }
}

/// Without a label, a lane is named by the values in which it differs from one of its `peers`.
fn names(spec: &LaneSpec, peers: Vec<&LaneParams>) -> [String; 3] {
    if !spec.label.is_empty() {
        return [0; 3].map(|_| spec.label.to_string());
    }
    let differs = |&&(param, value): &&(Param, Value)| {
        peers.iter().any(|peer| peer.get(param) != Some(value))
    };
    let spell = |name: &str, value| match value {
        Value::Number(number) => format!("{name}={}", significant(number, 6)),
        word => format!("{name}={word}"),
    };
    let built_in =
        spec.own.iter().filter(differs).map(|&(param, value)| spell(param.name(), value));
    let own =
        spec.values.0.iter().filter(|pair| peers.iter().any(|peer| !peer.own().contains(pair)));
    let own = own.map(|(name, value)| spell(name, Value::Number(*value)));
    let (differences, long) = (Vec::from_iter(built_in.chain(own)).join(" "), spec.method.name());
    let short = spec.method.built_in().map_or(long, |method| method.descriptor().short_name);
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
