//! The commands that open the dashboard in the terminal, or print the race if there is no terminal.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::rc::Rc;

use zoview_base::error::ensure;

use super::args::{Cli, RunFormat};
use super::connection::Passes;
use super::failure::Failure;
use super::settings::config_folder;
use super::{methods, output, report, run, settings};
use crate::dashboard::config::Config;
use crate::dashboard::{Background, Colors, Dashboard, Graphics, Import, Launch, Opening, Theme};
use crate::files::catalog::Catalog;
use crate::files::disk::{Disk, SETTINGS};
use crate::files::recording::Recording;
use crate::options::{Audience, DashboardArgs, Resolved};
use crate::terminal::answer_files::{self, AnswerFiles};
use crate::terminal::{self, saver::Saver};

/// Runs `zoview replay`: plays the recording in `file` in the dashboard, or prints its results.
pub fn replay(
    file: &Path,
    format: Option<RunFormat>,
    catalog: Catalog,
    look: &DashboardArgs,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    ensure!(
        file.as_os_str() != "-" || !io::stdin().is_terminal(),
        "replay - reads standard input; pipe a recording in"
    );
    let (experiment, preset) = Recording::load(&Disk, file)?;
    if let Some(format) = printed(format) {
        return report::print(&experiment, format, out);
    }
    let launch = Launch::new(Opening::Replay { preset, tweaks: experiment.tweaks }, catalog);
    show(launch, look).map(drop)
}

/// Runs `zoview` without a subcommand: opens the dashboard on a race, or prints the race's results
/// if `--format` is given or there is no terminal.
pub fn race(cli: &Cli, catalog: Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let import = cli.setup.price_file(&Disk)?.map(|(file, choices)| Import::new(file, choices));
    let is_printed = printed(cli.format).is_some();
    let list = match &import {
        Some(import) if import.list.is_ok() => import.list.as_ref().ok(),
        Some(import) if is_printed || !import.can_be_settled() => {
            return import.parting_words().map(drop).map_err(Failure::from);
        }
        _ => None,
    };
    let audience = if is_printed { Audience::Command } else { Audience::Dashboard };
    let mut resolved = cli.setup.resolve_one_with(&catalog, list, audience)?;
    let connection = resolved.connect(&cli.setup.source, Passes::Several)?;
    if let Some(format) = printed(cli.format) {
        output::notify(&resolved.notices);
        return run::watched(&mut resolved, &connection, format, out, |_, experiment, out| {
            report::print(experiment, format, out)
        });
    }
    let Resolved { mut presets, user, notices, .. } = resolved;
    let preset = presets.remove(0);
    let problem = preset.problem.clone();
    let opening = Opening::Race { preset, user, notices };
    let launch = Launch { import, runs: connection.runs.clone(), ..Launch::new(opening, catalog) };
    let shown = show(launch, &cli.look);
    // A simulator's answers are printed first, and however the dashboard has ended.
    let printed = connection.link.as_ref().map_or(Ok(()), |link| {
        link.halt();
        let print = |out: &mut dyn Write| report::kept::print(&connection.runs, &problem, out);
        connection.deliver(RunFormat::Table.extension(), out, print)
    });
    let closed = shown?;
    let settings = closed.stage.session.race.settings();
    methods::report_faults(settings);
    for method in settings.own_methods() {
        method.close();
    }
    // The dashboard has left the screen, so the choices that were made in an import are printed.
    if let Some(import) = &closed.sources.import {
        output::notify(import.parting_words()?);
    }
    printed
}

/// Returns whether standard output is a terminal that can show the dashboard.
pub fn has_terminal() -> bool {
    io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Returns the format in which to print the race, or `None` if the dashboard should open. Without a
/// terminal, the default is a table.
fn printed(asked: Option<RunFormat>) -> Option<RunFormat> {
    if asked.is_none() && !has_terminal() { Some(RunFormat::Table) } else { asked }
}

/// Runs the dashboard in the terminal, with the user's config file and display options applied.
/// Returns the dashboard in its final state once the user has quit.
pub fn show(launch: Launch, look: &DashboardArgs) -> Result<Dashboard, Failure> {
    let config = config_folder()
        .map_or_else(Config::default, |folder| settings::load(&folder.join(SETTINGS)));
    let detected = Theme::detect(
        look.theme.or(config.theme).unwrap_or(Background::Auto),
        look.color.or(config.color).unwrap_or(Colors::Auto),
        |name| std::env::var(name).ok(),
    );
    let is_ascii_by_default = config.ascii.unwrap_or_else(terminal::font::lacks_braille);
    let ascii = look.ascii || (is_ascii_by_default && !look.no_ascii);
    let theme = Theme { ascii, lane_colors: config.lane_colors, ..detected };
    let graphics = look.graphics.or(config.graphics).unwrap_or(Graphics::Auto);
    // A user who asks for ASCII or for no colour gets no images either, unless they force a
    // protocol.
    let is_plain = ascii || theme.colors == Colors::Never;
    let wants_pixels = graphics != Graphics::Off && !(graphics == Graphics::Auto && is_plain);
    let mut dashboard = Dashboard::new(Launch {
        theme,
        wants_pixels,
        keys: config.keys,
        view: look.view,
        // Homework can be opened from the list of lessons in any dashboard.
        homework: launch.homework.or_in(Rc::new(AnswerFiles::in_folder(""))),
        ..launch
    })?;
    let faults: Vec<String> = config.faults.iter().map(ToString::to_string).collect();
    dashboard.interface.warn(&faults);
    let mut saver = Saver::new(".".into());
    let ending = terminal::run(&mut dashboard, graphics, &mut saver);
    answer_files::finish(&mut dashboard.homework)
        .map_err(|unsaved| Failure::System(unsaved.to_string()))?;
    let signal =
        ending.map_err(|error| Failure::System(format!("the terminal failed: {error}")))?;
    output::notify(&faults);
    match signal {
        Some(signal) => Err(Failure::Signal(signal)),
        None if saver.has_lost_a_file => {
            Err(Failure::System("a file that you asked for was not saved".to_owned()))
        }
        None => Ok(dashboard),
    }
}
