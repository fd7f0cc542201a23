//! Where the Step view's panes go, and the row above them that names the iteration's parts.

use std::cmp::Ordering;

use ratatui::layout::{Margin, Rect};
use zoview_engine::method::listing::Part;

use super::panes::{part_name, step_detail};
use crate::dashboard::layout::{enlarged_or, pane};
use crate::dashboard::offers;
use crate::dashboard::state::{Stage, Target};
use crate::dashboard::ui::{PLAIN, Ui, take_bottom, take_right, take_top};
use crate::view_names::Pane;

pub fn draw(ui: &mut Ui, mut area: Rect) {
    if let Err(why) = offers::check_built_in(ui.scene) {
        return ui.placeholder(area, &why.to_string());
    }
    parts_row(ui, take_top(&mut area, 1).inner(Margin::new(1, 0)));
    enlarged_or(ui, area, usual);
}

/// Returns the pane that best shows the current part: the map for the parts that are about a
/// place, and the numbers for the others.
pub fn main_pane(stage: &Stage) -> Pane {
    let has_map = stage.problem().dimension() > 1;
    if has_map && matches!(stage.view.step.part, Part::Iterate | Part::Probe | Part::Step) {
        Pane::StepMap
    } else {
        Pane::Numbers
    }
}

/// Draws the map, the listing, the formula and the numbers. A short window has room for either
/// the map or the numbers, and gets whichever suits the current part.
fn usual(ui: &mut Ui, mut area: Rect) {
    let Rect { width, height, .. } = area;
    let is_tall = height >= 22;
    let mut upper = main_pane(ui.scene);
    if is_tall && ui.scene.problem().dimension() > 1 {
        pane(ui, Pane::Numbers, take_bottom(&mut area, if height >= 28 { 9 } else { 6 }));
        upper = Pane::StepMap;
    }
    let formula_height = if height >= 16 && width < 150 { 5 } else { 4 };
    pane(ui, Pane::Formula, take_bottom(&mut area, formula_height));
    // A lesson asks the student to check its sums, so there the numbers replace the listing.
    if ui.scene.lessons.open().is_some() && !is_tall {
        if ui.scene.view.step.part == Part::Baseline {
            return pane(ui, Pane::Numbers, area);
        }
        pane(ui, Pane::Numbers, take_right(&mut area, 36));
        return pane(ui, Pane::StepMap, area);
    }
    if width >= 76 {
        pane(ui, Pane::Algorithm, take_right(&mut area, 36));
    }
    pane(ui, upper, area);
}

/// Writes the iteration's number, the names of its parts with the current part highlighted, and
/// the lane's name.
fn parts_row(ui: &mut Ui, mut line: Rect) {
    let Ok((iteration, current)) = step_detail(ui.scene) else { return };
    let (theme, lane_style) = (ui.theme, ui.theme.lane(iteration.lane.look));
    let k = iteration.detail.point.iteration.k;
    ui.write(&mut line, &format!("k = {k}  "), lane_style.bold());
    for (index, part) in iteration.parts().into_iter().enumerate() {
        if index > 0 {
            ui.write(&mut line, "›", theme.faint());
        }
        let style = match part.cmp(&current) {
            Ordering::Less => PLAIN,
            Ordering::Equal => theme.selected().bold(),
            Ordering::Greater => theme.muted(),
        };
        let used = ui.write(&mut line, &format!(" {} ", part_name(part)), style);
        ui.target(used, Target::Part(part));
    }
    let name = theme.lane_label(&iteration.lane, line.width);
    ui.right(line, theme.fitting(&[&name, ""], line.width), lane_style);
}
