//! From an address to the dashboard that it describes.

use std::path::PathBuf;

use clap::Parser;

use super::Address;
use crate::dashboard::{
    Action, Background, Colors, Dashboard, Import, Launch, Opening, Theme, ViewState,
};
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Change, Patch, Tweak};
use crate::files::catalog::{Catalog, is_path};
use crate::files::io;
use crate::files::lesson::Lesson;
use crate::files::recording::Recording;
use crate::options::{DashboardArgs, LaneArg, Resolved, Setup};
use crate::web::LACKING;
use crate::web::files::Files;

/// Read as a command line is, so that the two cannot differ.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct AddressOptions {
    #[command(flatten)]
    setup: Setup,
    #[command(flatten)]
    look: DashboardArgs,
    #[arg(long, conflicts_with_all = ["preset", "prices", "problem"])]
    replay: Option<PathBuf>,
    #[arg(long)]
    lesson: Option<String>,
    #[arg(long, requires = "lesson")]
    step: Option<usize>,
    /// The answer to the step's question. With 0 it was passed over.
    #[arg(long, requires = "lesson")]
    guess: Option<usize>,
    #[arg(long, num_args = 0..=1)]
    tweak: Option<Vec<Tweak>>,
    /// The sample count to pause at.
    #[arg(long)]
    at: Option<u64>,
}

/// clap's first sentence, without the dashes that an address does not have.
fn plainly(error: clap::Error) -> Error {
    let text = error.to_string();
    let first = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let words = Vec::from_iter(first.split_whitespace()).join(" ");
    invalid!("{}", words.replace("--", "").replace("unexpected argument", "unknown option"))
}

impl Address {
    pub fn open(&self, files: &Files) -> Result<Dashboard, Error> {
        let (fields, options): (Vec<_>, Vec<_>) =
            self.0.iter().cloned().partition(|(name, _)| ViewState::has_field(name));
        let word = |(name, value): (String, String)| match value.as_str() {
            "" => format!("--{name}"),
            _ => format!("--{name}={value}"),
        };
        let options = AddressOptions::try_parse_from(options.into_iter().map(word));
        let options = options.map_err(plainly)?;
        let mut dashboard = io::with_only(&files.held, || options.launch(files))?;
        dashboard.view.set_fields(&fields)?;
        let scene = dashboard.scene();
        scene.check(Action::Show(scene.view.current))?;
        if scene.view.manual_x.is_some() {
            scene.check_manual_x()?;
        }
        let (view, lanes, count) =
            (scene.view, scene.race.tracks().len(), scene.problem().dimension());
        ensure!(view.aim.is_none_or(|lane| lane < lanes), "aim: the race has {lanes} lanes");
        ensure!(view.manual_x.as_ref().is_none_or(|x| x.len() == count), "x needs {count} numbers");
        ensure!(view.cursor.is_none_or(|at| at <= scene.race.clock()), "cursor needs a later `at`");
        dashboard.view.knob = scene.knob_in_range();
        Ok(dashboard)
    }
}

impl AddressOptions {
    fn launch(self, files: &Files) -> Result<Dashboard, Error> {
        let source = &self.setup.source;
        ensure!(
            !source.problem.as_deref().is_some_and(is_path),
            "a simulator is a program, which a page cannot start; use zoview in a terminal"
        );
        ensure!(
            !self.setup.experiment.lane.iter().any(|lane| matches!(lane, LaneArg::File(..))),
            "a method of your own is a program, which a page cannot start; drop a recording of it here"
        );
        let catalog = files.catalog();
        let import = self.setup.price_file()?.map(|(file, choices)| Import::new(file, choices));
        let list = import.as_ref().map(Import::list_unless_in_doubt).transpose()?.flatten();
        let recording = self.replay.as_deref().map(Recording::load).transpose()?;
        let has_source = source.preset.is_some() || source.problem.is_some() || import.is_some();
        let (own_race, notices) = match recording {
            Some((run, preset)) => (Some((preset, run.tweaks)), Vec::new()),
            None if has_source || self.lesson.is_none() => {
                let Resolved { mut presets, notices, .. } =
                    self.setup.resolve_one_with(&catalog, list)?;
                (Some((presets.remove(0), Vec::new())), notices)
            }
            None => (None, Vec::new()),
        };

        // A lesson is opened over the usual race, which comes back when it is left.
        let preset = match (&own_race, &self.lesson) {
            (Some((preset, _)), None) => preset.clone(),
            _ => catalog.open(Catalog::default_name(), "".as_ref())?,
        };
        let user = self.setup.patch()?;
        let first = if self.lesson.is_some() { Patch::default() } else { user.clone() };
        let (lessons, opening) =
            (files.lessons(&catalog), Opening::Race { preset, user: first, notices });
        let theme = Theme::new(self.look.theme.unwrap_or(Background::Auto), Colors::Full);
        let mut dashboard =
            Dashboard::new(Launch { theme, import, ..Launch::new(opening, catalog) })?;
        dashboard.interface.lacking = &LACKING;
        lessons.into_iter().for_each(|lesson| _ = dashboard.lessons.add(lesson));
        for lesson in &dashboard.lessons.list {
            dashboard.homework.add(files.work_on(lesson));
        }
        // A seed by itself is the student's, for every step.
        let is_seed =
            self.lesson.is_some() && user == Patch { seed: user.seed, ..Patch::default() };
        self.open_lesson(&mut dashboard, user.seed.filter(|_| is_seed), files)?;

        let session = &dashboard.session;
        let (mut preset, recorded) =
            own_race.unwrap_or_else(|| (session.preset.clone(), Vec::new()));
        let user = if user == Patch::default() || is_seed { session.first.clone() } else { user };
        let mut tweaks = self.tweak.unwrap_or(recorded);
        tweaks.sort_by_key(|tweak| tweak.at);
        if tweaks.iter().any(|tweak| matches!(tweak.change, Change::Week(_))) {
            preset = dashboard.sources.with_weeks(preset);
        }
        let (clock, session) = (self.at.unwrap_or(session.race.clock()), &mut dashboard.session);
        session.reproduce(preset, user, tweaks, clock)?;
        if self.at.is_some() {
            session.pace.paused = !session.race.has_ended();
        }
        Ok(dashboard)
    }

    fn open_lesson(
        &self,
        dashboard: &mut Dashboard,
        seed: Option<u64>,
        files: &Files,
    ) -> Result<(), Error> {
        let Some(name) = &self.lesson else { return Ok(()) };
        // The user's own come last, and win over a built-in one of their name.
        let index = match dashboard.lessons.list.iter().rposition(|lesson| *lesson.name == **name) {
            Some(index) => index,
            None => {
                let lesson = Lesson::open(name, &dashboard.sources.catalog)?;
                dashboard.lessons.add(lesson)
            }
        };
        let (lesson, step) = (&dashboard.lessons.list[index], self.step.unwrap_or(1));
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
        // A link must not give the answer to homework away.
        let guess = self.guess.filter(|_| dashboard.scene().answers().is_none());
        if let (Some(guess), Some(question)) = (guess, dashboard.lessons.question()) {
            ensure!(guess <= question.choices.len(), "the question has no choice {guess}");
            dashboard.lessons.reveal(guess.checked_sub(1), &mut dashboard.session);
        }
        Ok(())
    }
}
