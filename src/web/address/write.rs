//! From the dashboard to the address that opens it again. It names a user's file, and never holds it.

use serde_json::Value;

use super::Address;
use crate::dashboard::{Background, Scene, ViewState};
use crate::experiment::{Patch, Preset};
use crate::figure::View;
use crate::files::catalog::Catalog;
use crate::web::files::Files;

/// The options that say where a race comes from, and how a price list is read.
const SOURCES: [&str; 13] = [
    "preset",
    "replay",
    "prices",
    "column",
    "name-column",
    "decimal",
    "delimiter",
    "encoding",
    "sheet",
    "skip-bad-rows",
    "where",
    "weeks",
    "date-order",
];

impl Address {
    /// `opened` is the address that the dashboard began with.
    pub fn of(scene: &Scene, opened: &Self, files: &Files) -> Self {
        let (mut address, session) = (Self::default(), scene.session);
        let (lesson, step) = (scene.lessons.open(), scene.lessons.step());
        if let Some((lesson, number)) = lesson {
            address.add("lesson", &lesson.name);
            address.add("step", number + 1);
        }
        // The rest is the student's own work, which the browser keeps.
        if let Some(answers) = scene.answers() {
            answers.seed.into_iter().for_each(|seed| address.add("seed", seed));
            return address;
        }
        if step.is_some_and(|step| step.ask.is_some()) && scene.lessons.question().is_none() {
            address.add("guess", scene.lessons.guess.map_or(0, |guess| guess + 1));
        }
        if lesson.is_none_or(|(lesson, number)| *lesson.preset(number) != session.preset) {
            address.add_source(scene, opened, files);
        }
        let seed = session.first.seed;
        match step.map(|step| &step.settings) {
            Some(own) if *own == session.first => {}
            Some(own) if seed.is_some() && session.first == (Patch { seed, ..own.clone() }) => {
                address.add_settings(&Patch { seed, ..Patch::default() }, &session.preset)
            }
            _ => address.add_settings(&session.first, &session.preset),
        }
        let tweaks = &scene.race.experiment().tweaks;
        tweaks.iter().for_each(|tweak| address.add("tweak", tweak));
        if tweaks.is_empty() && address.has("replay") {
            // Otherwise the recording's own would come back.
            address.add("tweak", "");
        }
        let base =
            step.map_or_else(ViewState::default, |step| ViewState::of_step(step, scene.race));
        scene.view.fields(base).into_iter().for_each(|(name, value)| address.add(name, value));
        if scene.interface.theme.background != Background::Auto {
            address.add("theme", scene.interface.theme.background);
        }
        // A race that has only run its course runs again when the page is loaded again.
        let (clock, has_ended) = (scene.race.clock(), scene.race.has_ended());
        let is_held = session.pace.paused
            && (clock > 0 || scene.view.current != View::Idea)
            && step.is_none_or(|step| step.from != clock);
        let is_result = has_ended && step.is_none() && !address.0.is_empty();
        if is_held || is_result || scene.view.cursor.is_some() {
            address.add("at", clock);
        }
        address
    }

    fn add_source(&mut self, scene: &Scene, opened: &Self, files: &Files) {
        // The entries after these are the dashboard's own, which no address can name.
        let named = files.preset_count(&scene.sources.catalog);
        let (preset, catalog) = (&scene.session.preset, &scene.sources.catalog);
        let name_of = |preset: &Preset| {
            let entry =
                catalog.entries[..named].iter().find(|it| it.preset.as_ref() == Ok(preset))?;
            // A built-in preset may have its name.
            let is_found = catalog.open(&entry.name, "".as_ref()).as_ref() == Ok(preset);
            is_found.then(|| entry.name.to_string())
        };
        let weeks = preset.weeks();
        let (is_season, is_lesson) = (scene.session.first.season == Some(true), self.has("lesson"));
        let name = name_of(preset).or_else(|| match is_season {
            true => Some(weeks.iter().map(name_of).collect::<Option<Vec<_>>>()?.join(",")),
            false => name_of(&weeks[0]),
        });
        let is_usual = |name: &str| match is_season {
            true => weeks.iter().eq(catalog.weeks()),
            false => name == Catalog::default_name(),
        };
        match name {
            Some(name) if is_usual(&name) && !is_lesson => {}
            Some(name) => self.add("preset", name),
            None => {
                let is_source = |(name, _): &&(String, String)| {
                    SOURCES.contains(&name.as_str()) || name == "products" && opened.has("prices")
                };
                self.0.extend(opened.0.iter().filter(is_source).cloned());
            }
        }
    }

    /// The fields of a file's `settings` are named as the options are.
    fn add_settings(&mut self, user: &Patch, preset: &Preset) {
        let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let Ok(Value::Object(fields)) = serde_json::to_value(user.suited_to(&preset.problem))
        else {
            return;
        };
        for (name, value) in fields {
            match (name.as_str(), value) {
                ("methods", Value::Array(all)) => {
                    self.add(&name, Vec::from_iter(all.iter().map(word)).join(","))
                }
                ("lanes", Value::Array(all)) => {
                    all.iter().for_each(|it| self.add("lane", word(it)))
                }
                (_, Value::Array(all)) => all.iter().for_each(|it| self.add(&name, word(it))),
                (_, Value::Object(all)) => {
                    all.iter().for_each(|(key, it)| self.add(&name, format!("{key}={it}")))
                }
                (_, Value::Bool(is_on)) => self.0.extend(is_on.then(|| (name, String::new()))),
                (_, value) => self.add(&name, word(&value)),
            }
        }
    }
}
