//! The `zoview` command: arguments in, text or a dashboard out.

mod args;
mod failure;
mod listings;
mod many;
mod output;
mod resolve;
mod run;
mod study;
mod sweep;
mod table;
mod variance;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::error::ensure;
use crate::files::catalog::{Catalog, config_folder};
use crate::files::lesson::Lesson;
use crate::files::recording::Recording;
use crate::tui::{self, Launch, Opening, Theme};
use args::{Cli, Command, Look, PresetCommand, RunFormat};
use failure::Failure;

/// Runs the `zoview` command. The first argument is the program's name.
///
/// The exit code is 2 for a wrong argument or input, and 1 for any other failure.
pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    let mut out = BufWriter::new(io::stdout());
    let done = match Cli::try_parse_from(args) {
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

fn dispatch(cli: Cli, out: &mut dyn Write) -> Result<(), Failure> {
    let catalog = Catalog::with_folder(config_folder().as_deref());
    match cli.command {
        None => {
            let mut resolved = cli.setup.resolve_one(&catalog)?;
            let preset = resolved.presets.remove(0);
            match printed(cli.format) {
                Some(format) => {
                    output::notify(&resolved.notices);
                    run::report(&preset.experiment(&resolved.user)?, format, out)
                }
                None => dashboard(
                    Opening::Race { preset, user: resolved.user, notices: resolved.notices },
                    catalog,
                    &cli.look,
                ),
            }
        }
        Some(Command::Run(args)) => run::run(&args, &catalog, out),
        Some(Command::Study(args)) => study::run(&args, &catalog, out),
        Some(Command::Sweep(args)) => sweep::run(&args, &catalog, out),
        Some(Command::Presets { command: None }) => listings::presets(&catalog, out),
        Some(Command::Presets { command: Some(PresetCommand::New(args)) }) => {
            listings::new_preset(&args, &catalog, out)
        }
        Some(Command::Lesson { name: None, .. }) => listings::lessons(&catalog, out),
        Some(Command::Lesson { name: Some(name), look }) => {
            let lesson = Lesson::open(&name, &catalog)?;
            if has_terminal() {
                dashboard(Opening::Lesson(lesson), catalog, &look)
            } else {
                Ok(listings::lesson_text(&lesson, out)?)
            }
        }
        Some(Command::Replay { file, format, look }) => {
            ensure!(
                file.as_os_str() != "-" || !io::stdin().is_terminal(),
                "replay - reads standard input; pipe a recording in"
            );
            let (experiment, preset) = Recording::load(&file)?;
            match printed(format) {
                Some(format) => run::report(&experiment, format, out),
                None => {
                    dashboard(Opening::Replay { preset, tweaks: experiment.tweaks }, catalog, &look)
                }
            }
        }
        Some(Command::Completions { shell }) => Ok(listings::completions(shell, out)?),
        Some(Command::Man) => Ok(listings::man(out)?),
    }
}

fn has_terminal() -> bool {
    io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// The format to print in, unless the dashboard should open.
fn printed(asked: Option<RunFormat>) -> Option<RunFormat> {
    asked.or((!has_terminal()).then_some(RunFormat::Table))
}

fn dashboard(opening: Opening, catalog: Catalog, look: &Look) -> Result<(), Failure> {
    let theme = Theme::detect(look.theme, look.color, look.ascii, |name| std::env::var(name).ok());
    let app = tui::App::new(Launch { opening, catalog, theme, folder: ".".into() })?;
    tui::run(app).map_err(|error| Failure::System(format!("the terminal failed: {error}")))
}
