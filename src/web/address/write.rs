//! Turns the dashboard's state into the address that opens it again. An address may name a user's
//! file, but never holds the file's contents.

use serde_json::Value;
use zoview_lab::experiment::{Patch, Preset};

use super::Address;
use crate::dashboard::lesson::progress;
use crate::dashboard::{Background, Scene, ViewState, link, views};
use crate::files::catalog::Catalog;
use crate::web::files::Files;

/// The options that say where a race's problem comes from, and how a price list is read.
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
    /// Returns the address that reopens what `scene` shows, leaving out whatever has its default
    /// value. `opened` is the address that the dashboard was opened with.
    pub fn of(scene: &Scene, opened: &Self, files: &Files) -> Self {
        let (mut address, session) = (Self::default(), &scene.session);
        let (lesson, step) = (scene.lessons.open(), scene.lessons.step());
        if let Some((lesson, number)) = lesson {
            address.add("lesson", &lesson.name);
            address.add("step", number + 1);
        }
        // In homework, everything but a given seed is the student's own work. The browser's storage
        // keeps that, and a link must not give it away.
        if let Some(answers) = progress::answers(scene) {
            if let Some(seed) = answers.seed {
                address.add("seed", seed);
            }
            return address;
        }
        if step.is_some_and(|step| step.ask.is_some()) && scene.lessons.question().is_none() {
            address.add("guess", scene.lessons.guess.map_or(0, |guess| guess + 1));
        }
        if lesson.is_none_or(|(lesson, number)| *lesson.preset(number) != session.preset) {
            address.add_source(scene, opened, files);
        }
        // A lesson's step brings its own settings, so they are written only if they have changed.
        let seed = session.first.seed;
        match step.map(|step| &step.settings) {
            Some(usual) if *usual == session.first => {}
            Some(usual) if seed.is_some() && session.first == (Patch { seed, ..usual.clone() }) => {
                address.add_settings(&Patch { seed, ..Patch::default() }, &session.preset)
            }
            _ => address.add_settings(&session.first, &session.preset),
        }
        let tweaks = &scene.race.experiment().tweaks;
        for tweak in tweaks {
            address.add("tweak", tweak);
        }
        if tweaks.is_empty() && address.has("replay") {
            // Without any `tweak`, opening the address would apply the recording's own tweaks.
            address.add("tweak", "");
        }
        let base =
            step.map_or_else(ViewState::default, |step| ViewState::of_step(step, scene.race));
        for (name, value) in link::changed_fields(&scene.view, base) {
            address.add(name, value);
        }
        if scene.interface.theme.background != Background::Auto {
            address.add("theme", scene.interface.theme.background);
        }
        // The address holds the sample count only where that is part of what the user has set up.
        // So the default race, once it has ended, plays again when the page is reloaded.
        let (clock, has_ended) = (scene.race.clock(), scene.race.has_ended());
        let is_paused_by_user = session.pace.paused
            && (clock > 0 || views::open(scene).shows_run())
            && step.is_none_or(|step| step.from != clock);
        let is_result = has_ended && step.is_none() && !address.0.is_empty();
        if is_paused_by_user || is_result || scene.view.cursor.is_some() {
            address.add("at", clock);
        }
        address
    }

    /// Adds the options that say where the open preset comes from: its name in the catalog if it
    /// has one, and otherwise the options of `opened` that named its file.
    fn add_source(&mut self, scene: &Scene, opened: &Self, files: &Files) {
        let (preset, catalog) = (&scene.session.preset, &scene.sources.catalog);
        // The dashboard added any later entries itself, so a freshly loaded page would lack them.
        let nameable = &catalog.entries[..files.preset_count(catalog)];
        let name_of = |preset: &Preset| {
            let entry = nameable.iter().find(|entry| entry.preset.as_ref() == Ok(preset))?;
            // The name is of no use if it leads to a built-in preset that has the same name.
            let leads_here = catalog.open(&entry.name, "".as_ref()).as_ref() == Ok(preset);
            if leads_here { Some(entry.name.to_string()) } else { None }
        };
        let weeks = preset.weeks();
        let is_season = scene.session.first.season == Some(true);
        let name_by_weeks = || {
            if !is_season {
                return name_of(&weeks[0]);
            }
            let names: Option<Vec<String>> = weeks.iter().map(name_of).collect();
            Some(names?.join(","))
        };
        let Some(name) = name_of(preset).or_else(name_by_weeks) else {
            let is_source = |(name, _): &&(String, String)| {
                SOURCES.contains(&name.as_str()) || (name == "products" && opened.has("prices"))
            };
            return self.0.extend(opened.0.iter().filter(is_source).cloned());
        };
        let is_default = if is_season {
            weeks.iter().eq(catalog.weeks())
        } else {
            name == Catalog::default_name()
        };
        // In a lesson, an address without a preset means the step's preset, and not the default.
        if !is_default || self.has("lesson") {
            self.add("preset", name);
        }
    }

    /// Adds an option for each of the `user`'s settings that applies to `preset`. The options are
    /// taken from the serialised settings, whose fields have the same names as the options.
    fn add_settings(&mut self, user: &Patch, preset: &Preset) {
        let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let Ok(Value::Object(fields)) = serde_json::to_value(user.suited_to(&preset.problem))
        else {
            return;
        };
        for (name, value) in fields {
            match value {
                Value::Array(methods) if name == "methods" => {
                    let methods: Vec<String> = methods.iter().map(word).collect();
                    self.add(&name, methods.join(","));
                }
                Value::Array(items) => {
                    let option = if name == "lanes" { "lane" } else { &name };
                    for item in &items {
                        self.add(option, word(item));
                    }
                }
                Value::Object(entries) => {
                    for (key, value) in entries {
                        self.add(&name, format!("{key}={value}"));
                    }
                }
                Value::Bool(true) => self.add(&name, ""),
                Value::Bool(false) => {}
                other => self.add(&name, word(&other)),
            }
        }
    }
}
