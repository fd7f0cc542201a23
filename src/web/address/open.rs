//! Builds the dashboard that an address describes.

use std::path::PathBuf;

use clap::Parser;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::{self, Count};
use zoview_lab::experiment::{Change, Patch, Preset, Tweak};

use super::{Address, Origin, Origins};
use crate::dashboard::homework::{Homework, LessonOptions};
use crate::dashboard::knob::{edit, values};
use crate::dashboard::lesson::{progress, setup};
use crate::dashboard::state::weeks;
use crate::dashboard::{
    Action, Background, Colors, Dashboard, Import, Launch, Opening, Overlay, Theme, link, offers,
};
use crate::files::catalog::{Catalog, is_path};
use crate::files::lesson::Lesson;
use crate::files::price_list::PriceList;
use crate::files::recording::Recording;
use crate::options::{Audience, DashboardArgs, LaneArg, Setup};
use crate::web::LACKING;
use crate::web::files::Files;

// The options of an address. clap parses them with the command line's own definitions, so that an
// option means the same in both places.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct AddressOptions {
    #[command(flatten)]
    setup: Setup,
    #[command(flatten)]
    look: DashboardArgs,
    /// The name of a recording to play.
    #[arg(long, conflicts_with_all = ["preset", "prices", "problem"])]
    replay: Option<PathBuf>,
    /// The name of a lesson to open.
    #[arg(long)]
    lesson: Option<String>,
    /// The lesson's step to open, counted from 1.
    #[arg(long, requires = "lesson")]
    step: Option<usize>,
    /// The choice made in the step's question, counted from 1. 0 means that it was skipped.
    #[arg(long, requires = "lesson")]
    guess: Option<usize>,
    /// The changes made during the race. They replace a recording's own, even if the list is empty.
    #[arg(long, num_args = 0..=1)]
    tweak: Option<Vec<Tweak>>,
    /// The sample count to pause at.
    #[arg(long)]
    at: Option<u64>,
    /// The week that the race starts in, counted from 1.
    #[arg(long)]
    week: Option<usize>,
    /// The number of products to keep, where `products` would mean something else.
    #[arg(long)]
    first_products: Option<Count<{ limits::PRODUCTS }>>,
}

/// Shortens one of clap's errors to its first paragraph, on one line. The dashes before the names
/// of options are removed, since the options in the page's URL have none.
fn address_error(error: clap::Error) -> Error {
    let text = error.to_string();
    let first = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let line = first.split_whitespace().collect::<Vec<_>>().join(" ");
    invalid!("{}", line.replace("--", "").replace("unexpected argument", "unknown option"))
}

impl Address {
    /// Builds the dashboard that this address describes, and notes where its parts came from. Any
    /// file that the address names must be in `files`. The dashboard takes over `homework`.
    pub fn open(&self, files: &Files, homework: Homework) -> Result<(Dashboard, Origins), Error> {
        files.check(self)?;
        let (view_fields, options): (Vec<_>, Vec<_>) =
            self.without(&["file"]).0.into_iter().partition(|(name, _)| link::has_field(name));
        let argument = |(name, value): (String, String)| match value.as_str() {
            "" => format!("--{name}"),
            _ => format!("--{name}={value}"),
        };
        let options = AddressOptions::try_parse_from(options.into_iter().map(argument));
        let mut origins = Origins { address: self.clone(), ..Origins::default() };
        let mut dashboard =
            options.map_err(address_error)?.launch(files, homework, &mut origins)?;
        // The view waits until there is a price list for it to show.
        if dashboard.interface.overlay == Some(Overlay::Import) {
            return Ok((dashboard, origins));
        }
        link::set_fields(&mut dashboard.stage.view, &view_fields)?;
        // Anyone can edit an address, so check that the view's state suits the race.
        let scene = dashboard.scene();
        offers::check(&scene, Action::Show(scene.view.current))?;
        if scene.view.prices.manual_x.is_some() {
            edit::check_manual_point(&scene)?;
        }
        let (view, lanes, count) =
            (&scene.view, scene.race.tracks().len(), scene.problem().dimension());
        ensure!(view.aim.is_none_or(|lane| lane < lanes), "aim: the race has {lanes} lanes");
        ensure!(
            view.prices.manual_x.as_ref().is_none_or(|x| x.len() == count),
            "x needs {count} numbers"
        );
        ensure!(view.cursor.is_none_or(|at| at <= scene.race.clock()), "cursor needs a later `at`");
        dashboard.stage.view.knob = values::valid_pick(&scene);
        Ok((dashboard, origins))
    }
}

impl AddressOptions {
    /// Builds a dashboard with the race and the lesson that the options give, in the default view.
    /// It fills in `origins` as it goes.
    fn launch(
        mut self,
        files: &Files,
        homework: Homework,
        origins: &mut Origins,
    ) -> Result<Dashboard, Error> {
        self.refuse_programs()?;
        let catalog = files.catalog();
        origins.named = files.named_origins(&catalog);
        let mut user = self.setup.patch(&*catalog.files)?;
        user.products = self.first_products.or(user.products);
        // With a `week`, the source is read as it stands, and `season` only says how to play it.
        self.setup.experiment.season &= self.week.is_none();
        let price_file = self.setup.price_file(&*catalog.files)?;
        let import = price_file.map(|(file, choices)| Import::new(file, choices));
        if let Some(import) = &import
            && let Err(refusal) = &import.list
            && !import.can_be_settled()
        {
            return Err(import.file.in_file(invalid!("{}", refusal.text)));
        }
        let list = import.as_ref().and_then(|import| import.list.as_ref().ok());
        let is_in_doubt = import.is_some() && list.is_none();
        let source = &self.setup.source;
        let has_source = source.preset.is_some() || source.problem.is_some() || import.is_some();
        // The preset that the address names. It is None if a lesson's step is to choose it.
        let (mut named_preset, mut recorded_tweaks, mut notices) = (None, Vec::new(), Vec::new());
        if let Some(path) = &self.replay {
            let (run, preset) = Recording::load(&*catalog.files, path)?;
            (named_preset, recorded_tweaks) = (Some(preset), run.tweaks);
        } else if has_source || self.lesson.is_none() {
            (named_preset, notices) = self.resolve(&catalog, list)?;
        }
        if let Some(import) = &import {
            origins.price_file = files.checksums([import.file.path.as_str()]);
        }
        if !is_in_doubt && let Some(preset) = named_preset.clone() {
            let options = self.source_options(import.as_ref(), &catalog, files, origins);
            origins.own = Some(Origin { options, preset });
        }

        // A lesson is opened over the default race, which comes back when the lesson is left.
        let preset = match (&named_preset, &self.lesson) {
            (Some(preset), None) => preset.clone(),
            _ => catalog.open(Catalog::default_name(), "".as_ref())?,
        };
        let first = if self.lesson.is_some() { Patch::default() } else { user.clone() };
        let lessons = files.lessons(&catalog);
        let opening = Opening::Race { preset, user: first, notices };
        let theme = Theme::new(self.look.theme.unwrap_or(Background::Auto), Colors::Full);
        let mut dashboard =
            Dashboard::new(Launch { theme, import, homework, ..Launch::new(opening, catalog) })?;
        dashboard.interface.lacking = &LACKING;
        dashboard.interface.has_name_field = true;
        for (lesson, checksums) in lessons {
            origins.lessons.push((dashboard.stage.lessons.add(lesson), checksums));
        }
        origins.earlier = files.earlier_origins(&origins.address);
        for Origin { preset, .. } in &origins.earlier {
            dashboard.sources.list(preset);
        }
        // The default race stands in for a list that is in doubt, and the rest would not suit it.
        if is_in_doubt {
            return Ok(dashboard);
        }
        // In a lesson, a seed with no other setting is the student's seed, and applies to every
        // step.
        let has_only_seed =
            self.lesson.is_some() && user == Patch { seed: user.seed, ..Patch::default() };
        self.open_lesson(&mut dashboard, if has_only_seed { user.seed } else { None })?;

        // Play the sender's race. What the address leaves out is as the lesson's step has set it
        // up.
        let session = &dashboard.stage.session;
        let mut preset = named_preset.unwrap_or_else(|| session.preset.clone());
        let has_settings = user != Patch::default() && !has_only_seed;
        let user = if has_settings { user } else { session.first.clone() };
        let mut tweaks = self.tweak.unwrap_or(recorded_tweaks);
        tweaks.sort_by_key(|tweak| tweak.at);
        let changes_week = tweaks.iter().any(|tweak| matches!(tweak.change, Change::Week(_)));
        if changes_week || self.week.is_some() {
            preset = dashboard.sources.with_weeks(preset);
        }
        if let Some(week) = self.week {
            let (name, count) = (preset.problem.name(), preset.later.len() + 1);
            ensure!((1..=count).contains(&week), "week: {name} has only weeks 1 to {count}");
            preset = weeks::starting_with(&preset, week - 1);
        }
        let (clock, session) =
            (self.at.unwrap_or(session.race.clock()), &mut dashboard.stage.session);
        session.reproduce(preset, user, tweaks, clock)?;
        if self.at.is_some() {
            session.pace.paused = !session.race.has_ended();
        }
        Ok(dashboard)
    }

    /// Returns the preset that the options name, and the notices about it. `list` is the price list
    /// that they name, if it could be read.
    fn resolve(
        &self,
        catalog: &Catalog,
        list: Option<&PriceList>,
    ) -> Result<(Option<Preset>, Vec<String>), Error> {
        // A `week` picks from a comma list of presets, which otherwise needs `season`.
        let mut resolved = if self.week.is_some() && self.setup.source.prices.is_none() {
            self.setup.resolve(catalog, Catalog::default_name())?
        } else {
            self.setup.resolve_one_with(catalog, list, Audience::Dashboard)?
        };
        if let (Some(_), Some(list)) = (self.week, list) {
            // Leave out the notice that the race is on the first week.
            resolved.notices = Audience::Dashboard.notices(list);
        }
        Ok((Preset::in_turn(resolved.presets), resolved.notices))
    }

    /// Returns those of the options that say where the preset comes from, with the checksums of the
    /// files that they name.
    fn source_options(
        &self,
        import: Option<&Import>,
        catalog: &Catalog,
        files: &Files,
        origins: &Origins,
    ) -> Address {
        let (source, mut options) = (&self.setup.source, Address::default());
        if let Some(import) = import {
            return origins.price_options(&import.file.path, &import.choices);
        } else if let Some(path) = &self.replay {
            options.add("replay", path.display());
            options.extend(&files.checksums(path.to_str()));
        } else if let Some(list) = &source.preset {
            options.add("preset", list);
            options.extend(&files.checksums(files.presets_in(list, catalog)));
        } else if let Some(problem) = &source.problem {
            options.add("problem", problem);
        }
        options
    }

    /// Fails if the options name a simulator or a user's method, since a page has no processes.
    fn refuse_programs(&self) -> Result<(), Error> {
        ensure!(
            !self.setup.source.problem.as_deref().is_some_and(is_path),
            "a simulator is a program, which a page cannot start; use zoview in a terminal"
        );
        ensure!(
            !self.setup.experiment.lane.iter().any(|lane| matches!(lane, LaneArg::File(..))),
            "a method of your own is a program, which a page cannot start; \
             drop a recording of it here"
        );
        Ok(())
    }

    /// Opens the lesson and the step that the options name, if any. `seed` becomes the student's
    /// seed for that lesson.
    fn open_lesson(&self, dashboard: &mut Dashboard, seed: Option<u64>) -> Result<(), Error> {
        let Some(name) = &self.lesson else { return Ok(()) };
        // Search from the end, so that a user's lesson wins over a built-in one of the same name.
        let index =
            match dashboard.stage.lessons.list.iter().rposition(|lesson| *lesson.name == **name) {
                Some(index) => index,
                None => {
                    let lesson = Lesson::open(name, &dashboard.sources.catalog)?;
                    dashboard.stage.lessons.add(lesson)
                }
            };
        let (lesson, step) = (&dashboard.stage.lessons.list[index], self.step.unwrap_or(1));
        dashboard.homework.set_options(lesson, LessonOptions { seed, ..LessonOptions::default() });
        lesson.check_keys(|task| dashboard.interface.keys.fill(task))?;
        let count = lesson.steps.len();
        ensure!(
            (1..=count).contains(&step),
            "the lesson {} has only steps 1 to {count}",
            lesson.name
        );
        dashboard.open_step(index, step - 1)?;
        // Homework ignores a guess in the address, since showing its verdict would give the answer
        // away.
        let is_homework = progress::assignment(&dashboard.scene()).is_some();
        if !is_homework
            && let Some(guess) = self.guess
            && let Some(question) = dashboard.stage.lessons.question()
        {
            ensure!(guess <= question.choices.len(), "the question has no choice {guess}");
            setup::reveal(&mut dashboard.stage, guess.checked_sub(1));
        }
        Ok(())
    }
}
