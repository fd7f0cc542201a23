//! Builds the dashboard that an address describes.

use std::path::PathBuf;

use clap::Parser;
use zoview_base::error::{Error, ensure, invalid};
use zoview_lab::experiment::{Change, Patch, Tweak};

use super::Address;
use crate::dashboard::knob::{edit, values};
use crate::dashboard::lesson::{progress, setup};
use crate::dashboard::{
    Action, Background, Colors, Dashboard, Import, Launch, Opening, Theme, link, offers,
};
use crate::files::catalog::{Catalog, is_path};
use crate::files::lesson::Lesson;
use crate::files::recording::Recording;
use crate::options::{DashboardArgs, LaneArg, Setup};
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
    /// Builds the dashboard that this address describes. Any file that it names must be in `files`.
    pub fn open(&self, files: &Files) -> Result<Dashboard, Error> {
        let (view_fields, options): (Vec<_>, Vec<_>) =
            self.0.iter().cloned().partition(|(name, _)| link::has_field(name));
        let argument = |(name, value): (String, String)| match value.as_str() {
            "" => format!("--{name}"),
            _ => format!("--{name}={value}"),
        };
        let options = AddressOptions::try_parse_from(options.into_iter().map(argument));
        let mut dashboard = options.map_err(address_error)?.launch(files)?;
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
        Ok(dashboard)
    }
}

impl AddressOptions {
    /// Builds a dashboard with the race and the lesson that the options give, in the default view.
    fn launch(self, files: &Files) -> Result<Dashboard, Error> {
        self.refuse_programs()?;
        let (catalog, source) = (files.catalog(), &self.setup.source);
        let price_file = self.setup.price_file(&*catalog.files)?;
        let import = price_file.map(|(file, choices)| Import::new(file, choices));
        let list = import.as_ref().map(Import::list_unless_in_doubt).transpose()?.flatten();
        let has_source = source.preset.is_some() || source.problem.is_some() || import.is_some();
        // The preset that the address names. It is None if a lesson's step is to choose it.
        let (mut named_preset, mut recorded_tweaks, mut notices) = (None, Vec::new(), Vec::new());
        if let Some(path) = &self.replay {
            let (run, preset) = Recording::load(&*catalog.files, path)?;
            (named_preset, recorded_tweaks) = (Some(preset), run.tweaks);
        } else if has_source || self.lesson.is_none() {
            let mut resolved = self.setup.resolve_one_with(&catalog, list)?;
            (named_preset, notices) = (Some(resolved.presets.remove(0)), resolved.notices);
        }

        // A lesson is opened over the default race, which comes back when the lesson is left.
        let preset = match (&named_preset, &self.lesson) {
            (Some(preset), None) => preset.clone(),
            _ => catalog.open(Catalog::default_name(), "".as_ref())?,
        };
        let user = self.setup.patch(&*catalog.files)?;
        let first = if self.lesson.is_some() { Patch::default() } else { user.clone() };
        let lessons = files.lessons(&catalog);
        let opening = Opening::Race { preset, user: first, notices };
        let theme = Theme::new(self.look.theme.unwrap_or(Background::Auto), Colors::Full);
        let mut dashboard =
            Dashboard::new(Launch { theme, import, ..Launch::new(opening, catalog) })?;
        dashboard.interface.lacking = &LACKING;
        for lesson in lessons {
            dashboard.stage.lessons.add(lesson);
        }
        for lesson in &dashboard.stage.lessons.list {
            dashboard.homework.add(files.work_on(lesson));
        }
        // In a lesson, a seed with no other setting is the student's seed, and applies to every
        // step.
        let has_only_seed =
            self.lesson.is_some() && user == Patch { seed: user.seed, ..Patch::default() };
        self.open_lesson(&mut dashboard, if has_only_seed { user.seed } else { None }, files)?;

        // Play the sender's race. What the address leaves out is as the lesson's step has set it
        // up.
        let session = &dashboard.stage.session;
        let mut preset = named_preset.unwrap_or_else(|| session.preset.clone());
        let has_settings = user != Patch::default() && !has_only_seed;
        let user = if has_settings { user } else { session.first.clone() };
        let mut tweaks = self.tweak.unwrap_or(recorded_tweaks);
        tweaks.sort_by_key(|tweak| tweak.at);
        if tweaks.iter().any(|tweak| matches!(tweak.change, Change::Week(_))) {
            preset = dashboard.sources.with_weeks(preset);
        }
        let (clock, session) =
            (self.at.unwrap_or(session.race.clock()), &mut dashboard.stage.session);
        session.reproduce(preset, user, tweaks, clock)?;
        if self.at.is_some() {
            session.pace.paused = !session.race.has_ended();
        }
        Ok(dashboard)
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
    fn open_lesson(
        &self,
        dashboard: &mut Dashboard,
        seed: Option<u64>,
        files: &Files,
    ) -> Result<(), Error> {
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
        let mut work = files.work_on(lesson);
        work.answers.adopt(None, seed, lesson)?;
        dashboard.homework.add(work);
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
        let is_homework = progress::answers(&dashboard.scene()).is_some();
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
