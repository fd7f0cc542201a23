//! `zoview methods`, which lists the built-in methods, and the notices about a user's own methods.

use std::io::Write;

use zoview_engine::method::Method;
use zoview_lab::experiment::Settings;
use zoview_lab::own_method::OwnMethod;
use zoview_text::counted;

use super::failure::Failure;
use super::listings;
use super::output::{notify, notify_in_lines};
use super::table::Field;

pub fn list(out: &mut dyn Write) -> Result<(), Failure> {
    let row = |method: &Method| {
        vec![
            Field::text("name", "name", method),
            Field::text("summary", "what it does", method.descriptor().summary),
        ]
    };
    let note = "Race one with --methods NAME. `zoview methods new NAME` starts one of your own.";
    listings::print(Method::ALL.iter().map(row).collect(), vec![note.to_owned()], out)
}

/// Prints a notice for each of the user's own methods that has failed, with the number of failed
/// runs and the first error. The tables of `study` and `sweep` give only the number.
pub fn report_faults(settings: &Settings) {
    for method in settings.own_methods() {
        if let Some((count, first)) = method.faults() {
            let (name, runs) = (method.name, counted(count as usize, "run"));
            notify_in_lines(&format!("{name} failed in {runs}. The first: {first}"));
        }
    }
}

/// Prints, as notices, the most recent lines that a user's method has written for debugging.
pub fn show_output(method: &OwnMethod) {
    notify(method.recent_words().iter().map(|line| format!("{} wrote: {line}", method.name)));
}
