//! Turns the dashboard's state into the address that opens it again. An address may name a user's
//! file, but never holds the file's contents.

use serde_json::Value;
use zoview_base::limits::Count;
use zoview_lab::experiment::{Patch, Preset};

use super::{Address, Origin, Origins};
use crate::dashboard::lesson::progress;
use crate::dashboard::state::weeks;
use crate::dashboard::{Background, Overlay, Scene, ViewState, link, views};
use crate::files::catalog::{ALL_WEEKS, Catalog};

impl Address {
    /// Returns the address that reopens what `scene` shows, leaving out whatever has its default
    /// value. The checksums of the dropped files that it needs come last.
    pub fn of(scene: &Scene, origins: &Origins) -> Self {
        let has_no_list = scene.sources.import.as_ref().is_some_and(|list| list.opened.is_none());
        if has_no_list && scene.interface.overlay == Some(Overlay::Import) {
            return origins.address.clone();
        }
        let options = Self::options_of(scene, origins);
        let mut address = options.without(&["file"]);
        // An address that was written without checksums stays so until the user changes something.
        if address == origins.address {
            return address;
        }
        for file in options.values("file") {
            if !address.values("file").any(|known| known == file) {
                address.add("file", file);
            }
        }
        address
    }

    /// Returns the options of [`Self::of`], with each checksum beside the option that needs it.
    fn options_of(scene: &Scene, origins: &Origins) -> Self {
        let (mut address, session) = (Self::default(), &scene.session);
        let (lesson, step) = (scene.lessons.open(), scene.lessons.step());
        let index = scene.lessons.place().map(|(index, _)| index);
        if let Some((_, checksums)) = origins.lessons.iter().find(|(own, _)| Some(*own) == index) {
            address.extend(checksums);
        }
        if let Some((lesson, number)) = lesson {
            address.add("lesson", &lesson.name);
            address.add("step", number + 1);
        }
        // In homework, everything but a given seed is the student's own work. The browser's storage
        // keeps that, and a link must not give it away.
        if let Some(assignment) = progress::assignment(scene) {
            let own_seed = progress::answers(scene).and_then(|answers| answers.seed);
            if let Some(seed) = own_seed.or(scene.homework.given_seed(&assignment.lesson)) {
                address.add("seed", seed);
            }
            return address;
        }
        if step.is_some_and(|step| step.ask.is_some()) && scene.lessons.question().is_none() {
            address.add("guess", scene.lessons.guess.map_or(0, |guess| guess + 1));
        }
        address.add_source(scene, origins);
        // A lesson's step brings its own settings, so they are written only if they have changed.
        let seed = session.first.seed;
        match step.map(|step| &step.settings) {
            Some(usual) if *usual == session.first => {}
            Some(usual) if seed.is_some() && session.first == (Patch { seed, ..usual.clone() }) => {
                address.add_settings(&Patch { seed, ..Patch::default() }, &session.preset)
            }
            Some(_) => {
                // No setting, or a seed alone, would mean the step's own settings.
                let mut user = session.first.clone();
                if user.suited_to(&session.preset.problem) == (Patch { seed, ..Patch::default() }) {
                    let settings = scene.race.settings();
                    let budget = settings.week_length.unwrap_or(settings.budget);
                    user.budget = Some(Count::clamped(budget));
                }
                address.add_settings(&user, &session.preset)
            }
            None => address.add_settings(&session.first, &session.preset),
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

    /// Adds the options that say where the open preset comes from, and which week it starts with.
    fn add_source(&mut self, scene: &Scene, origins: &Origins) {
        let (preset, sources) = (&scene.session.preset, scene.sources);
        let is_season = scene.session.first.season == Some(true);
        // This is the preset that an address opens if it names none.
        let unnamed = match scene.lessons.open() {
            Some((lesson, number)) => Some(lesson.preset(number).clone()),
            None if is_season => Preset::in_turn(sources.catalog.weeks().cloned()),
            None => sources.catalog.open(Catalog::default_name(), "".as_ref()).ok(),
        };
        let unnamed = unnamed.map(|preset| Origin { options: Self::default(), preset });
        let imported = origins.imported(sources);
        let known = unnamed.iter().chain(&origins.named).chain(&imported);
        let known = known.chain(&origins.own).chain(&origins.earlier);
        let exact = known.clone().find(|origin| origin.preset == *preset);
        // Looking for the preset among another's weeks is slower, and is seldom needed.
        let with_first_week = known.filter_map(|origin| {
            let original = sources.with_weeks(origin.preset.clone());
            Some((origin, Some(weeks::first_week_in(&original, preset)?)))
        });
        let Some((Origin { options, .. }, first_week)) = exact
            .map(|origin| (origin, None))
            .or_else(|| with_first_week.min_by_key(|&(_, first_week)| first_week))
        else {
            // Every preset has an origin. If one had none, its link should fail, and name it.
            return self.add("preset", preset.problem.name());
        };
        self.extend(options);

        // Without a `week`, a comma list needs `season`, and `season` splits a table into weeks.
        let is_list = options.values("preset").any(|list| list.contains(',') || list == ALL_WEEKS);
        let is_unsplit = options.has("prices") && !options.has("weeks");
        let needs_week = if is_season { first_week.is_some() || is_unsplit } else { is_list };
        let first_week = first_week.unwrap_or(0);
        if first_week > 0 || needs_week {
            self.add("week", first_week + 1);
        }
    }

    /// Adds the number of products that the `user` keeps of `preset`, if that has any effect.
    fn add_products(&mut self, user: &Patch, preset: &Preset) {
        let Some(count) = user.products.map(Count::get) else { return };
        let with_all = Patch { products: None, ..user.clone() };
        if preset.experiment(user).ok() == preset.experiment(&with_all).ok() {
            return;
        }
        // `products` must not exceed any week's, and beside `prices` it is for the file's reader.
        let mut weeks = [preset].into_iter().chain(&preset.later);
        let is_plain =
            !self.has("prices") && weeks.all(|week| week.problem.dimension() as u64 >= count);
        self.add(if is_plain { "products" } else { "first-products" }, count);
    }

    /// Adds an option for each of the `user`'s settings that applies to `preset`. The options are
    /// taken from the serialised settings, whose fields have the same names as the options.
    fn add_settings(&mut self, user: &Patch, preset: &Preset) {
        let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        self.add_products(user, preset);
        let suited = Patch { products: None, ..user.suited_to(&preset.problem) };
        let Ok(Value::Object(fields)) = serde_json::to_value(suited) else { return };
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
