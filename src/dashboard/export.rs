//! Panes as pictures that stand alone, for the export key, `--plot` and handouts.

use zoview_base::error::{Error, invalid};
use zoview_charts::table::Emphasis;
use zoview_charts::{Body, Figure};
use zoview_lab::experiment::KEEP_START;

use super::panes::Room;
use super::scene::Scene;
use super::state::Stage;
use super::theme::{Background, Colors, Theme};
use super::views;
use crate::view_names::Pane;

/// The most rows in an exported table. With more, the type would be too small to read on a slide.
const MOST_ROWS: usize = 64;

/// Describes `pane` as it stands, in light colours and with a subtitle that names the experiment.
pub fn figure(scene: &Scene, pane: Pane) -> Figure {
    let view = views::of(pane.view());
    let room = Room { size: view.export_size(scene, pane), is_alone: true, is_picture: true };
    let on_paper = Scene { theme: Theme::new(Background::Light, Colors::Full), ..*scene };
    let mut figure = views::figure(&on_paper, pane, room);
    if let Body::Table(table) = &mut figure.body {
        for cell in table.rows.iter_mut().flat_map(|row| &mut row.cells) {
            if cell.emphasis == Emphasis::Selected && !view.exports_highlight(pane) {
                cell.emphasis = Emphasis::None;
            }
        }
        // A table may end far above the foot of the picture, so its notes move to the top.
        figure.tags.append(&mut figure.notes);
    }
    figure.subtitle = scene.race.experiment().describe();
    view.finish_export(scene, pane, &mut figure);
    figure
}

/// Fails if `figure` holds only a placeholder. The error is the placeholder's own reason.
pub fn check_content(figure: &Figure) -> Result<(), Error> {
    match &figure.body {
        // The advice to keep the start is a run's answer, although it is only a sentence.
        Body::Remark(text) if text == KEEP_START => Ok(()),
        Body::Remark(why) if why.is_empty() => Err(invalid!("the pane is empty")),
        Body::Remark(why) => Err(invalid!("{why}")),
        _ => Ok(()),
    }
}

/// Returns the panes that best represent what is on screen, for a handout.
pub fn main_panes(stage: &Stage) -> Vec<Pane> {
    let enlarged = stage.view.enlarged_panes();
    if enlarged.is_empty() { views::open(stage).main_panes(stage) } else { enlarged }
}

/// Returns the export size, in cells, of a table with a row for each variable and a column for
/// each lane.
pub fn size_for_variables(stage: &Stage) -> (u16, u16) {
    let (least_width, least_height) = views::EXPORT_SIZE;
    let width = (60 + 14 * stage.shown_tracks().count() as u16).max(least_width);
    let height = (stage.problem().dimension() + 4).clamp(least_height.into(), MOST_ROWS);
    (width, height as u16)
}
