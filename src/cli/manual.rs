//! `zoview man` and `zoview completions`, which are generated from the definition of the arguments.

use std::io::{self, Write};

use clap::builder::Resettable;
use clap::{Arg, Command, CommandFactory};
use clap_mangen::Man;

use super::args::Cli;

/// Prints the completion script for `shell`.
pub fn completions(shell: clap_complete::Shell, out: &mut dyn Write) -> io::Result<()> {
    // The script goes through a buffer, because the generator panics when a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "zoview", &mut script);
    out.write_all(&script)
}

/// Prints the manual page in roff. One page covers all the subcommands, because separate pages for
/// them would not be installed along with it.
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

/// Returns a copy of `arg` that neither requires nor conflicts with other arguments. clap rejects
/// such references when a section of the manual leaves those other arguments out.
fn bare(arg: &Arg) -> Arg {
    arg.clone().requires(Resettable::Reset).conflicts_with(Resettable::Reset)
}
