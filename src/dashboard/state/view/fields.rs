//! The view as names and values, for a page's address.

use std::fmt::Display;
use std::str::FromStr;

use super::{MOST_CLOUD_ZOOM, MOST_ZOOM, ViewState};
use crate::dashboard::knob::Knob;
use crate::error::{Error, ensure, invalid};
use crate::limits::LANES;

/// A value is empty if there is none.
struct Field {
    name: &'static str,
    read: fn(&ViewState) -> String,
    write: fn(&mut ViewState, &str) -> Result<(), Error>,
}

macro_rules! field {
    ($name:literal, $($path:ident).+, $spell:expr, $parse:expr) => {
        Field {
            name: $name,
            read: |view| $spell(&view.$($path).+),
            write: |view, text| $parse(text).map(|value| view.$($path).+ = value),
        }
    };
}

/// `view` comes first, since showing one lets go of the pane.
const FIELDS: &[Field] = &[
    Field {
        name: "view",
        read: |view| view.current.to_string(),
        write: |view, text| text.parse().map(|next| view.show(next)),
    },
    field!("pane", focus, optional, parse_optional),
    field!("enlarged", enlarged, switch, parse_switch),
    field!("all", shows_all, switch, parse_switch),
    field!("bands", bands, switch, parse_switch),
    field!("run", run_among_bands, switch, parse_switch),
    field!("regret", regret, switch, parse_switch),
    field!("cursor", cursor, optional, parse_optional),
    field!("zoom", zoom, u32::to_string, parse),
    field!("cloud-zoom", cloud_zoom, u32::to_string, parse),
    field!("part", part, ToString::to_string, parse),
    field!("c", pins.baseline, optional, parse_optional),
    field!("mu", pins.smoothing, optional, parse_optional),
    field!("samples", pins.samples, optional, parse_optional),
    field!("rent", pins.fixed_cost, optional, parse_optional),
    field!("estimates", pins.estimates, optional, parse_optional),
    field!("aim", aim, |aim: &Option<usize>| numbers(*aim), |text| {
        parse_numbers(text).map(|lanes| lanes.first().copied())
    }),
    field!(
        "hide",
        hidden,
        |all: &[bool; LANES]| numbers((0..LANES).filter(|&it| all[it])),
        |text| {
            parse_numbers(text).map(|lanes| std::array::from_fn(|lane| lanes.contains(&lane)))
        }
    ),
    field!(
        "axes",
        variables,
        |pair: &Option<[usize; 2]>| numbers(pair.iter().flatten().copied()),
        |text| {
            parse_numbers(text)
                .map(|pair| pair.try_into().ok().filter(|[a, b]: &[usize; 2]| a != b))
        }
    ),
    field!("x", manual_x, |x: &Option<Vec<f64>>| list(x.iter().flatten()), |text| {
        parse_list(text).map(|x| Some(x).filter(|x| !x.is_empty()))
    }),
    Field {
        name: "moved",
        read: |view| match view.knob {
            Knob::Variable(index) if view.manual_x.is_some() => numbers([index]),
            _ => String::new(),
        },
        write: |view, text| {
            let index = parse_numbers(text)?.first().copied();
            view.knob = index.map_or(view.knob, Knob::Variable);
            Ok(())
        },
    },
    field!("last-run", shows_previous, switch, parse_switch),
    field!("beside", pair, |pair: &Option<[_; 2]>| list(pair.iter().flatten()), |text| {
        parse_list(text).map(|pair| pair.try_into().ok())
    }),
];

impl ViewState {
    pub fn has_field(name: &str) -> bool {
        FIELDS.iter().any(|field| field.name == name)
    }

    /// The fields that turn `base` into this view.
    pub fn fields(&self, mut base: Self) -> Vec<(&'static str, String)> {
        let changed = FIELDS.iter().filter_map(|field| {
            let value = Some((field.read)(self)).filter(|value| *value != (field.read)(&base))?;
            (field.write)(&mut base, &value).ok().map(|()| (field.name, value))
        });
        changed.collect()
    }

    pub fn set_fields(&mut self, given: &[(String, String)]) -> Result<(), Error> {
        for Field { name, write, .. } in FIELDS {
            let mut own = given.iter().filter(|(given, _)| given == name);
            own.try_for_each(|(_, value)| write(self, value))
                .map_err(|error| error.within(name))?;
        }
        for pane in self.focus.into_iter().chain(self.pair.into_iter().flatten()) {
            ensure!(pane.view() == self.current, "the {} view has no pane '{pane}'", self.current);
        }
        let is_finite = |x: &Vec<f64>| x.iter().all(|value| value.abs() < 1e100);
        ensure!(self.manual_x.as_ref().is_none_or(is_finite), "x must be finite numbers");
        self.enlarged &= self.focus.is_some();
        (self.zoom, self.cloud_zoom) =
            (self.zoom.min(MOST_ZOOM), self.cloud_zoom.min(MOST_CLOUD_ZOOM));
        self.pins.check()
    }
}

fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T, Error> {
    text.parse().map_err(|error| invalid!("{error}"))
}

fn optional<T: Display>(value: &Option<T>) -> String {
    list(value)
}

fn parse_optional<T: FromStr<Err: Display>>(text: &str) -> Result<Option<T>, Error> {
    (!text.is_empty()).then(|| parse(text)).transpose()
}

/// A switch is on if it is only named.
fn switch(is_on: &bool) -> String {
    if *is_on { "" } else { "off" }.to_owned()
}

fn parse_switch(text: &str) -> Result<bool, Error> {
    ensure!(matches!(text, "" | "on" | "off"), "expected on or off");
    Ok(text != "off")
}

fn list(items: impl IntoIterator<Item: Display>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(",")
}

fn parse_list<T: FromStr<Err: Display>>(text: &str) -> Result<Vec<T>, Error> {
    text.split_terminator(',').map(parse).collect()
}

/// Lanes and variables are numbered from 1.
fn numbers(indices: impl IntoIterator<Item = usize>) -> String {
    list(indices.into_iter().map(|index| index + 1))
}

fn parse_numbers(text: &str) -> Result<Vec<usize>, Error> {
    let index = |number: usize| number.checked_sub(1).ok_or_else(|| invalid!("count from 1"));
    parse_list(text)?.into_iter().map(index).collect()
}
