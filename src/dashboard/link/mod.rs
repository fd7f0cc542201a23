//! Writes the [`ViewState`] into the fields of a page's address, and reads it back.
//!
//! The fields that several views share are defined here. A view defines the fields for its own
//! options, and returns them from [`link_fields`](views::ViewBehaviour::link_fields).

pub mod field;

pub use field::Field;
use field::{
    field, list, numbers, optional, parse_list, parse_numbers, parse_optional, parse_switch,
    parse_zoom, switch,
};
use zoview_base::error::{Error, ensure};
use zoview_base::limits::LANES;

use super::state::ViewState;
use super::views;

/// The order of the fields in the page's URL. A field that is not named here comes last, so a new
/// field needs no entry. `view` must be first, because opening a view clears the focus.
#[rustfmt::skip]
const ORDER: &[&str] = &[
    "view", "pane", "enlarged", "all", "bands", "run", "regret", "cursor", "zoom", "cloud-zoom",
    "part", "c", "mu", "samples", "rent", "estimates", "aim", "hide", "axes", "x", "moved",
    "last-run", "beside",
];

const SHARED: &[Field] = &[
    Field {
        name: "view",
        read: |view| view.current.to_string(),
        write: |view, text| text.parse().map(|next| views::show(view, next)),
    },
    field!("pane", focus, optional, parse_optional),
    field!("enlarged", enlarged, switch, parse_switch),
    field!("all", shows_all, switch, parse_switch),
    field!("cursor", cursor, optional, parse_optional),
    field!("zoom", zoom, u32::to_string, |text| parse_zoom(text, ViewState::MOST_ZOOM)),
    field!("c", pins.baseline, optional, parse_optional),
    field!("mu", pins.smoothing, optional, parse_optional),
    field!("samples", pins.samples, optional, parse_optional),
    Field {
        name: "aim",
        read: |view| numbers(view.aim),
        write: |view, text| {
            view.aim = parse_numbers(text)?.first().copied();
            Ok(())
        },
    },
    Field {
        name: "hide",
        read: |view| numbers((0..LANES).filter(|&lane| !view.shows(lane))),
        write: |view, text| {
            let lanes = parse_numbers(text)?;
            view.hidden = std::array::from_fn(|lane| lanes.contains(&lane));
            Ok(())
        },
    },
    Field {
        name: "axes",
        read: |view| numbers(view.chosen_variables.into_iter().flatten()),
        write: |view, text| {
            view.chosen_variables = match parse_numbers(text)?[..] {
                [across, up] if across != up => Some([across, up]),
                _ => None,
            };
            Ok(())
        },
    },
    Field {
        name: "beside",
        read: |view| list(view.pair.iter().flatten()),
        write: |view, text| {
            view.pair = parse_list(text)?.try_into().ok();
            Ok(())
        },
    },
];

/// Returns the shared fields and those of every view, in their order in the page's URL.
fn fields() -> Vec<&'static Field> {
    let of_views = views::all().flat_map(|view| view.link_fields());
    let mut fields: Vec<&Field> = SHARED.iter().chain(of_views).collect();
    let place = |name| ORDER.iter().position(|&listed| listed == name).unwrap_or(ORDER.len());
    fields.sort_by_key(|field| place(field.name));
    fields
}

/// Whether `name` is a field of the view state, as opposed to an option of the race.
pub fn has_field(name: &str) -> bool {
    fields().iter().any(|field| field.name == name)
}

/// Returns the names and values of the fields that, applied in order to `base`, give `view`.
pub fn changed_fields(view: &ViewState, mut base: ViewState) -> Vec<(&'static str, String)> {
    let mut changed = Vec::new();
    for field in fields() {
        let value = (field.read)(view);
        // Writing one field can reset another, so `base` is kept up to date along the way.
        if value != (field.read)(&base) && (field.write)(&mut base, &value).is_ok() {
            changed.push((field.name, value));
        }
    }
    changed
}

/// Applies the `given` names and values to `view`, and checks that the result is valid.
pub fn set_fields(view: &mut ViewState, given: &[(String, String)]) -> Result<(), Error> {
    for Field { name, write, .. } in fields() {
        for (_, value) in given.iter().filter(|(given_name, _)| given_name == name) {
            write(view, value).map_err(|error| error.within(name))?;
        }
    }
    for pane in view.focus.into_iter().chain(view.pair.into_iter().flatten()) {
        ensure!(pane.view() == view.current, "the {} view has no pane '{pane}'", view.current);
    }
    view.prices.check()?;
    view.enlarged &= view.focus.is_some();
    view.pins.check()
}
