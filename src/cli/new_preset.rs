//! `zoview presets new`, which saves a price list and settings as a preset file.

use std::io::Write;

use zoview_base::error::{Error, ensure, invalid};
use zoview_lab::experiment::{Patch, Preset};
use zoview_text::Label;

use super::args::NewPreset;
use super::failure::Failure;
use super::output::{Destination, create_folder, notify};
use super::settings::config_folder;
use crate::files::catalog::{Catalog, Entry};
use crate::files::new_file::safe_stem;
use crate::options::LaneArg;

/// Turns a price list and the given options into a commented preset, and
/// writes it to the config folder, to a file or to `out`.
pub fn run(args: &NewPreset, catalog: &Catalog, out: &mut dyn Write) -> Result<(), Failure> {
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
    // Each later week stores only the settings that describe its own problem.
    let later_week = |week: &Preset| {
        let Patch { buyers, model, .. } = resolved.user.over(&week.settings);
        let settings = Patch { buyers, model, ..Patch::default() };
        let problem = week.experiment(&resolved.user)?.problem;
        Ok(Preset { problem, settings, later: Vec::new() })
    };
    let name = Label::new(args.name.as_deref().unwrap_or(problem.name()));
    let preset = Preset {
        problem: problem.product_list().map_or(problem.clone(), |list| list.renamed(&name)),
        settings: Patch { products: None, ..resolved.user.over(&original.settings) },
        later: original.later.iter().map(later_week).collect::<Result<_, Error>>()?,
    };
    notify(&resolved.notices);
    let text = crate::files::preset::to_commented_ron(&preset, resolved.mapping.as_ref())?;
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
        create_folder(&folder)?;
        Some(folder.join(format!("{stem}.ron")))
    } else {
        args.save.clone()
    };
    match path {
        Some(path) => Destination::new(&path, args.force)?.write(Ok(text.into_bytes())),
        None => Ok(out.write_all(text.as_bytes())?),
    }
}
