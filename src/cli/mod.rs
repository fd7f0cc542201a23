//! The `zoview` command: arguments in, text or a dashboard out.

mod args;
mod check;
mod connection;
mod estimates;
mod failure;
mod grade;
mod lesson;
mod listings;
mod many;
mod methods;
mod new;
mod output;
mod progress;
mod report;
mod resume;
mod run;
mod settings;
mod study;
mod study_plot;
mod sweep;
mod table;
mod variance;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};

use crate::dashboard::config::Config;
use crate::dashboard::{
    Background, Colors, Dashboard, Graphics, Import, Launch, Opening, Theme, Work,
};
use crate::error::ensure;
use crate::files::answers::Answers;
use crate::files::catalog::{Catalog, SETTINGS};
use crate::files::recording::Recording;
use crate::options::{DashboardArgs, Resolved};
use crate::terminal::answer_files::AnswerFiles;
use crate::terminal::{self, saver::Saver};
use crate::text::printable;
use args::{Cli, CliCommand, MethodCommand, PresetCommand, ProblemCommand, RunFormat};
use connection::Passes;
use failure::Failure;
use settings::config_folder;

/// Runs the `zoview` command. The first argument is the program's name.
///
/// The exit code is 2 for a wrong argument or input, and 1 for any other failure.
pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    let mut out = BufWriter::new(io::stdout());
    let done = match parse(args) {
        Ok(cli) => dispatch(cli, &mut out),
        Err(usage) if usage.use_stderr() => {
            // There is nowhere left to report a failure to print this.
            let _ = usage.print();
            return ExitCode::from(2);
        }
        Err(help) => help.print().map_err(Failure::from),
    };
    done.and_then(|()| Ok(out.flush()?)).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn parse(args: impl IntoIterator<Item = OsString>) -> Result<Cli, clap::Error> {
    let mut command = Cli::command();
    let matches = command.try_get_matches_from_mut(args).map_err(with_hint_for_a_file)?;
    // Before a command, the dashboard's own settings would be ignored without a word.
    let is_given = |arg: &&clap::Arg| {
        !arg.is_global_set()
            && (arg.get_action().takes_values()
                || matches!(arg.get_action(), clap::ArgAction::SetTrue))
            && matches.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
    };
    let early = command.get_arguments().find(is_given).and_then(clap::Arg::get_long);
    if let (Some(option), Some(name)) = (early, matches.subcommand_name()) {
        let message = format!("--{option} cannot come before the command '{name}'");
        return Err(command.error(ErrorKind::ArgumentConflict, message));
    }
    Cli::from_arg_matches(&matches)
}

/// A bare file name reads to clap as a mistyped command.
fn with_hint_for_a_file(error: clap::Error) -> clap::Error {
    match error.get(ContextKind::InvalidSubcommand) {
        Some(ContextValue::String(word)) if Path::new(word).is_file() => {
            let message = format!(
                "'{}' is a file; open a price list with --prices FILE, a preset with \
                 --preset FILE, a simulator with --problem FILE, a method with --lane FILE, or a recording with replay FILE",
                printable(word)
            );
            Cli::command().error(ErrorKind::InvalidSubcommand, message)
        }
        _ => error,
    }
}

fn dispatch(cli: Cli, out: &mut dyn Write) -> Result<(), Failure> {
    let catalog = Catalog::with_folder(config_folder().as_deref());
    let Some(command) = cli.command else { return race(&cli, catalog, out) };
    match command {
        CliCommand::Run(args) => run::run(&args, &catalog, out),
        CliCommand::Study(args) => study::run(&args, &catalog, out),
        CliCommand::Sweep(args) => sweep::run(&args, &catalog, out),
        CliCommand::Presets { command } => match command {
            None => listings::presets(&catalog, out),
            Some(PresetCommand::New(args)) => listings::new_preset(&args, &catalog, out),
        },
        CliCommand::Problems { command } => match command {
            None => listings::problems(&catalog, out),
            Some(ProblemCommand::New { name, force }) => new::problem(&name, force, out),
            Some(ProblemCommand::Check { file, launcher }) => {
                check::run(&file, launcher.as_deref(), out)
            }
        },
        CliCommand::Methods { command } => match command {
            None => methods::list(out),
            Some(MethodCommand::New { name, force }) => new::method(&name, force, out),
            Some(MethodCommand::Check { file }) => methods::check(&file, &catalog, out),
        },
        CliCommand::Lesson(args) => lesson::run(&args, catalog, &cli.look, out),
        CliCommand::Grade(args) => grade::run(&args, catalog, out),
        CliCommand::Replay { file, format } => {
            ensure!(
                file.as_os_str() != "-" || !io::stdin().is_terminal(),
                "replay - reads standard input; pipe a recording in"
            );
            let (experiment, preset) = Recording::load(&file)?;
            if let Some(format) = printed(format) {
                return report::print(&experiment, format, out);
            }
            let launch =
                Launch::new(Opening::Replay { preset, tweaks: experiment.tweaks }, catalog);
            show(launch, AnswerFiles::default(), &cli.look).map(drop)
        }
        CliCommand::Config { install } => listings::config(install, out),
        CliCommand::Completions { shell } => Ok(listings::completions(shell, out)?),
        CliCommand::Man => Ok(listings::man(out)?),
    }
}

/// `zoview` without a command.
fn race(cli: &Cli, catalog: Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let import = cli.setup.price_file()?.map(|(file, choices)| Import::new(file, choices));
    let list = import.as_ref().map(|import| match printed(cli.format) {
        None => import.list_unless_in_doubt(),
        Some(_) => import.list.as_ref().map(Some).map_err(Clone::clone),
    });
    let mut resolved = cli.setup.resolve_one_with(&catalog, list.transpose()?.flatten())?;
    let connection = resolved.connect(&cli.setup.source, Passes::Several)?;
    if let Some(format) = printed(cli.format) {
        output::notify(&resolved.notices);
        return run::watched(&mut resolved, &connection, |_, experiment| {
            report::print(experiment, format, out)
        });
    }
    let Resolved { mut presets, user, notices, .. } = resolved;
    let preset = presets.remove(0);
    let problem = preset.problem.clone();
    let launch = Launch { import, ..Launch::new(Opening::Race { preset, user, notices }, catalog) };
    let closed = show(launch, AnswerFiles::default(), &cli.look)?;
    let settings = closed.session.race.settings();
    methods::report_faults(settings);
    settings.own_methods().into_iter().for_each(|method| method.close());
    // The screen has gone, and what it said last should not go with it.
    if let Some(import) = &closed.sources.import {
        output::notify(import.parting_words()?);
    }
    let experiment = closed.session.race.experiment();
    let Some(link) = connection.link.as_ref().filter(|_| experiment.problem.calls().is_some())
    else {
        return connection::check(&problem, false);
    };
    link.pool.iter().for_each(|pool| pool.halt.set());
    report::print(experiment, RunFormat::Table, out)
}

fn has_terminal() -> bool {
    io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// The format to print in, unless the dashboard should open.
fn printed(asked: Option<RunFormat>) -> Option<RunFormat> {
    asked.or((!has_terminal()).then_some(RunFormat::Table))
}

/// Shows the dashboard with the user's settings, and returns it as it was left.
fn show(
    launch: Launch,
    mut files: AnswerFiles,
    look: &DashboardArgs,
) -> Result<Dashboard, Failure> {
    let config = config_folder()
        .map_or_else(Config::default, |folder| settings::load(&folder.join(SETTINGS)));
    let detected = Theme::detect(
        look.theme.or(config.theme).unwrap_or(Background::Auto),
        look.color.or(config.color).unwrap_or(Colors::Auto),
        |name| std::env::var(name).ok(),
    );
    let ascii = look.ascii || config.ascii && !look.no_ascii;
    let theme = Theme { ascii, lane_colors: config.lane_colors, ..detected };
    let graphics = look.graphics.or(config.graphics).unwrap_or(Graphics::Auto);
    // Whoever asks for ASCII or for no colour wants plain text.
    let is_plain = ascii || theme.colors == Colors::Never;
    let wants_pixels = graphics != Graphics::Off && !(graphics == Graphics::Auto && is_plain);
    let mut dashboard = Dashboard::new(Launch {
        theme,
        wants_pixels,
        keys: config.keys,
        view: look.view,
        ..launch
    })?;
    // Homework that is opened from the list is kept too. A fault in its file is said only then.
    for lesson in dashboard.lessons.list.iter().filter(|lesson| lesson.is_homework()) {
        if dashboard.homework.of(lesson).is_none() {
            let unkept =
                || Work { answers: Answers::new(lesson), place: Some("nowhere".to_owned()) };
            let work = files.open(lesson, &AnswerFiles::usual_path(lesson));
            dashboard.homework.add(work.unwrap_or_else(|_| unkept()));
        }
    }
    let faults: Vec<String> = config.faults.iter().map(ToString::to_string).collect();
    dashboard.interface.warn(&faults);
    let signal = terminal::run(&mut dashboard, graphics, Saver::new(".".into(), files))
        .map_err(|error| Failure::System(format!("the terminal failed: {error}")))?;
    output::notify(&faults);
    signal.map_or(Ok(dashboard), |signal| Err(Failure::Signal(signal)))
}
