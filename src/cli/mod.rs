//! The `zoview` command. This file parses the arguments and hands them to the module of the
//! subcommand.

mod args;
mod check;
mod check_method;
mod connection;
mod dashboard;
mod delivery;
mod estimates;
mod failure;
mod grade;
mod launcher;
mod lesson;
mod listings;
mod manual;
mod many;
mod methods;
mod new;
mod new_preset;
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
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use args::{Cli, CliCommand, MethodCommand, PresetCommand, ProblemCommand};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};
use failure::Failure;
use settings::config_folder;
use zoview_text::printable;

use crate::files::disk;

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

/// Parses the arguments. Requests for help or the version come back as errors, as is usual with
/// clap.
fn parse(args: impl IntoIterator<Item = OsString>) -> Result<Cli, clap::Error> {
    let mut command = Cli::command();
    let matches = command.try_get_matches_from_mut(args).map_err(with_hint_for_a_file)?;
    // An option of the bare `zoview` command that comes before a subcommand would be silently
    // ignored, so it is refused.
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

/// If the user gave a file name where clap expected a subcommand, replaces clap's error with one
/// that lists the options for opening a file.
fn with_hint_for_a_file(error: clap::Error) -> clap::Error {
    match error.get(ContextKind::InvalidSubcommand) {
        Some(ContextValue::String(word)) if Path::new(word).is_file() => {
            let message = format!(
                "'{}' is a file; open a price list with --prices FILE, a preset with \
                 --preset FILE, a simulator with --problem FILE, a method with --lane FILE, or a \
                 recording with replay FILE",
                printable(word)
            );
            Cli::command().error(ErrorKind::InvalidSubcommand, message)
        }
        _ => error,
    }
}

fn dispatch(cli: Cli, out: &mut dyn Write) -> Result<(), Failure> {
    let catalog = disk::catalog(config_folder().as_deref());
    let Some(command) = cli.command else { return dashboard::race(&cli, catalog, out) };
    match command {
        CliCommand::Run(args) => run::run(&args, &catalog, out),
        CliCommand::Study(args) => study::run(&args, &catalog, out),
        CliCommand::Sweep(args) => sweep::run(&args, &catalog, out),
        CliCommand::Presets { command } => match command {
            None => listings::presets(&catalog, out),
            Some(PresetCommand::New(args)) => new_preset::run(&args, &catalog, out),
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
            Some(MethodCommand::Check { file }) => check_method::run(&file, &catalog, out),
        },
        CliCommand::Lesson(args) => lesson::run(&args, catalog, &cli.look, out),
        CliCommand::Grade(args) => grade::run(&args, catalog, out),
        CliCommand::Replay { file, format } => {
            dashboard::replay(&file, format, catalog, &cli.look, out)
        }
        CliCommand::Config { install } => settings::config(install, out),
        CliCommand::Completions { shell } => Ok(manual::completions(shell, out)?),
        CliCommand::Man => Ok(manual::man(out)?),
    }
}
