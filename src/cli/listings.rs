//! The commands that run nothing: presets, problems, settings, completions and the manual page.

use std::io::{self, Write};
use std::path::Path;

use clap::builder::Resettable;
use clap::{Arg, Command, CommandFactory};
use clap_mangen::Man;

use super::args::{Cli, NewPreset};
use super::failure::Failure;
use super::output::{Destination, notify};
use super::settings::{self, config_folder};
use super::table::{Field, Format, PrintedTable};
use crate::dashboard::config;
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Patch, Preset};
use crate::files::catalog::{Catalog, Entry, SETTINGS, is_settings};
use crate::files::io::safe_stem;
use crate::options::LaneArg;
use crate::problems::pricing::PRICING;
use crate::problems::{AnyProblem, BuiltIn};
use crate::text::{Label, counted, cut, printable};

pub fn print(
    rows: Vec<Vec<Field>>,
    notes: Vec<String>,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    Ok(PrintedTable { notes, groups: vec![rows], ..PrintedTable::default() }
        .write(Format::Table, out)?)
}

pub fn presets(catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let row = |entry: &Entry| {
        let (products, prices, about) = match &entry.preset {
            Ok(Preset { problem, .. }) => {
                let prices = problem.value_range().unwrap_or_default();
                (problem.dimension(), prices, cut(problem.description(), 60))
            }
            Err(error) => (0, String::new(), format!("broken: {}", printable(&error.to_string()))),
        };
        vec![
            Field::text("name", "name", &entry.name),
            Field::count("products", "products", products as u64),
            Field::text("prices", "prices", prices),
            Field::text("about", "about", about),
        ]
    };
    let source = catalog.weeks().next().map(|week| week.problem.source());
    let mut notes = Vec::from_iter(source.map(|source| format!("Weekly prices: {source}")));
    notes.extend(config_folder().map(|folder| {
        format!("Your own presets go in {}", printable(&folder.display().to_string()))
    }));
    print(catalog.entries.iter().filter(|entry| !entry.is_problem()).map(row).collect(), notes, out)
}

pub fn problems(catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let row = |name: &str, problem: &AnyProblem, about: &str| {
        vec![
            Field::text("name", "name", name),
            Field::count("variables", "variables", problem.dimension() as u64),
            Field::text("about", "about", about),
        ]
    };
    let week = catalog.weeks().next();
    let pricing = week.map(|week| row(PRICING, &week.problem, "the paper's; see `zoview presets`"));
    let others = BuiltIn::all().map(AnyProblem::from);
    let others = others.map(|problem| row(problem.name(), &problem, problem.description()));
    let note = "Race on one with `zoview --problem NAME`. For your own, see `zoview problems new`.";
    print(pricing.into_iter().chain(others).collect(), vec![note.to_owned()], out)
}

pub fn new_preset(args: &NewPreset, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
    let has_program =
        args.setup.experiment.lane.iter().any(|lane| matches!(lane, LaneArg::File(..)));
    ensure!(!has_program, "a preset cannot start a program; give --lane FILE.ron when you open it");
    let resolved = args.setup.resolve_one(catalog)?;
    ensure!(
        resolved.program.is_none(),
        "a preset cannot start a program; put the options in `settings` in the problem's file"
    );
    let original = &resolved.presets[0];
    let problem = original.experiment(&resolved.user)?.problem;
    // A later week keeps what the options say of its own problem.
    let own = |week: &Preset| {
        let Patch { buyers, model, .. } = resolved.user.over(&week.settings);
        let settings = Patch { buyers, model, ..Patch::default() };
        let problem = week.experiment(&resolved.user)?.problem;
        Ok(Preset { problem, settings, later: Vec::new() })
    };
    let name = Label::new(args.name.as_deref().unwrap_or(problem.name()));
    let preset = Preset {
        problem: problem.product_list().map_or(problem.clone(), |list| list.renamed(&name)),
        settings: Patch { products: None, ..resolved.user.over(&original.settings) },
        later: original.later.iter().map(own).collect::<Result<_, Error>>()?,
    };
    notify(&resolved.notices);
    let text = crate::files::preset::to_commented_ron(&preset)?;
    let path = if args.install {
        let stem = safe_stem(&name);
        let is_built_in = |entry: &Entry| {
            entry.is_built_in && !entry.is_problem() && entry.name.eq_ignore_ascii_case(&stem)
        };
        ensure!(
            !catalog.entries.iter().any(is_built_in),
            "a preset named {stem} is built in; pass --name"
        );
        let folder = config_folder().map(|folder| folder.join("presets"));
        let folder =
            folder.ok_or_else(|| invalid!("there is no config folder; use --save FILE"))?;
        create(&folder)?;
        Some(folder.join(format!("{stem}.ron")))
    } else {
        args.save.clone()
    };
    match path {
        Some(path) => Destination::new(&path, args.force)?.write(Ok(text.into_bytes())),
        None => Ok(out.write_all(text.as_bytes())?),
    }
}

fn create(folder: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(folder)
        .map_err(|error| Failure::System(format!("cannot create {}: {error}", folder.display())))
}

/// The template on standard output, so that it can be saved, and the rest on standard error.
pub fn config(install: bool, out: &mut dyn Write) -> Result<(), Failure> {
    let folder = config_folder().ok_or_else(|| invalid!("there is no config folder"))?;
    let path = folder.join(SETTINGS);
    if install {
        ensure!(!path.exists(), "{} exists; edit it, or move it away first", path.display());
        create(&folder)?;
        return Destination::new(&path, false)?.write(Ok(config::template().into_bytes()));
    }
    let faults = settings::load(&path).faults;
    out.write_all(config::template().as_bytes())?;
    out.flush()?;
    let state = match (is_settings(&path), path.exists()) {
        (true, _) => "Your settings are in",
        (false, true) => "To use these, first rename the preset",
        (false, false) => "--install writes these to",
    };
    notify([format!("{state} {}", path.display())]);
    notify(&faults);
    ensure!(faults.is_empty(), "{SETTINGS} has {}", counted(faults.len(), "fault"));
    Ok(())
}

pub fn completions(shell: clap_complete::Shell, out: &mut dyn Write) -> io::Result<()> {
    // Through a buffer, because the generator panics when a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "zoview", &mut script);
    out.write_all(&script)
}

/// One page for everything, since the pages of the subcommands would not be installed with it.
pub fn man(out: &mut dyn Write) -> io::Result<()> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let page = Man::new(cli.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    writeln!(out, ".SH COMMANDS\nThe commands that run a race also take the options above.")?;
    let with_nested = |command| std::iter::once(command).chain(Command::get_subcommands(command));
    for command in cli.get_subcommands().flat_map(with_nested) {
        let heading = command.get_bin_name().unwrap_or_default();
        writeln!(out, ".SS \"{heading}\"\n{}.", command.get_about().unwrap_or_default())?;
        let is_own = |arg: &&Arg| arg.get_help_heading().is_none() && arg.get_id() != "help";
        let own = command.get_arguments().filter(is_own).map(bare);
        let mut section = Vec::new();
        Man::new(Command::new("zoview").disable_help_flag(true).args(own))
            .render_options_section(&mut section)?;
        let section = String::from_utf8_lossy(&section);
        for line in section.lines().skip_while(|line| !line.starts_with(".TP")) {
            writeln!(out, "{line}")?;
        }
    }
    writeln!(out, ".SH EXAMPLES\n.nf")?;
    let examples = cli.get_after_help().unwrap_or_default().to_string();
    for line in examples.lines().skip(1) {
        writeln!(out, "{}", line.trim().replace('-', "\\-"))?;
    }
    writeln!(out, ".fi\n.SH \"EXIT STATUS\"")?;
    writeln!(out, "0 on success, 2 for a wrong argument or input, and 1 for any other failure.")
}

/// An argument without its ties to the arguments that a section leaves out.
fn bare(arg: &Arg) -> Arg {
    arg.clone().requires(Resettable::Reset).conflicts_with(Resettable::Reset)
}
