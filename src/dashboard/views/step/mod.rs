//! The Step view: one iteration of the chosen lane, taken apart into its probe, its samples, its
//! estimate and its step.

mod layout;
pub mod measure;
mod panes;
pub mod state;

use measure::StepRequest;
use ratatui::layout::Rect;
use zoview_base::error::Error;
use zoview_charts::Figure;
use zoview_engine::method::listing::Part;

use super::{EXPORT_SIZE, Gesture, Reply, ViewBehaviour};
use crate::dashboard::hints::{self, Hint};
use crate::dashboard::keys::Action;
use crate::dashboard::link::field::{Field, field, parse};
use crate::dashboard::offers;
use crate::dashboard::panes::{Room, remark};
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Interface, Stage, Target};
use crate::dashboard::ui::Ui;
use crate::files::catalog::Catalog;
use crate::view_names::Pane;

const LINK_FIELDS: &[Field] = &[field!("part", step.part, ToString::to_string, parse)];

pub struct StepView;

impl ViewBehaviour for StepView {
    fn draw(&self, ui: &mut Ui, area: Rect) {
        layout::draw(ui, area);
    }

    fn figure(&self, scene: &Scene, pane: Pane, room: Room) -> Option<Figure> {
        if let Err(why) = offers::check_built_in(scene) {
            return Some(remark([pane.name()], why.to_string()));
        }
        Some(match pane {
            Pane::StepMap => panes::map::figure(scene),
            Pane::Algorithm => panes::algorithm::figure(scene, room.size),
            Pane::Formula => panes::formula::figure(scene, room.size),
            Pane::Numbers => panes::numbers::figure(scene, room.size),
            _ => return None,
        })
    }

    fn hints(&self, _scene: &Scene) -> Vec<Hint> {
        vec![
            hints::pair(Action::Adjust, "part"),
            hints::one(Action::Aim(1), "lane"),
            hints::export(),
        ]
    }

    fn remark(&self, scene: &Scene, _width: u16) -> String {
        if offers::check_built_in(scene).is_err() {
            return String::new();
        }
        "→ next part, ← back. It is the iteration that follows the clock.".to_owned()
    }

    fn main_panes(&self, stage: &Stage) -> Vec<Pane> {
        vec![Pane::Formula, layout::main_pane(stage)]
    }

    fn export_size(&self, _stage: &Stage, pane: Pane) -> (u16, u16) {
        if matches!(pane, Pane::Algorithm | Pane::Formula) { (92, 20) } else { EXPORT_SIZE }
    }

    /// Returns true for the listing, whose highlight marks the lines of the current part.
    fn exports_highlight(&self, pane: Pane) -> bool {
        pane == Pane::Algorithm
    }

    /// Returns true, because an iteration must hold still to be read.
    fn pauses_race(&self) -> bool {
        true
    }

    fn navigates_by_cursor(&self) -> bool {
        true
    }

    fn act(&self, stage: &mut Stage, _: &mut Interface, action: Action) -> Result<Reply, Error> {
        let by = match action {
            Action::Step(by) | Action::Select(by) | Action::Adjust(by) => by,
            Action::Enter => 1,
            _ => return Ok(Reply::Pass),
        };
        stage.session.skip_to(stage.race().target());
        stage.view.step.pending_moves += by;
        Ok(Reply::Done)
    }

    fn turns_pages(&self) -> bool {
        true
    }

    fn point(&self, stage: &mut Stage, target: Target, gesture: Gesture) -> Result<Reply, Error> {
        match (target, gesture) {
            (Target::Part(part), Gesture::Click(_)) => stage.view.step.part = part,
            _ => return Ok(Reply::Pass),
        }
        Ok(Reply::Done)
    }

    fn step_label(&self) -> Option<&'static str> {
        Some("part")
    }

    fn measure(&self, stage: &mut Stage, is_wanted: bool, _catalog: &Catalog) {
        let wanted = if is_wanted { Some(step_request(stage)) } else { None };
        stage.analysis.step.start(wanted);
    }

    /// Makes the pending moves from part to part. A move past either end of the iteration goes to
    /// the neighbouring iteration, which must be replayed before any further move is made. Returns
    /// true if the iteration on screen has changed.
    fn catch_up(&self, stage: &mut Stage) -> bool {
        let Stage { session, view, analysis, .. } = stage;
        let job = &analysis.step.iteration;
        while view.step.pending_moves != 0 && !job.is_busy() {
            let by = view.step.pending_moves.signum();
            view.step.pending_moves -= by;
            let Some(Some(iteration)) = job.result() else { continue };
            let (detail, parts) = (&iteration.detail, iteration.parts());
            let place = parts.iter().rposition(|&part| part <= view.step.part).unwrap_or(0);
            if let Some(&part) = place.checked_add_signed(by).and_then(|next| parts.get(next)) {
                view.step.part = part;
                continue;
            }
            let (clock, part) = match detail.earlier {
                _ if by > 0 && !detail.is_last => (detail.point.charged, Part::Iterate),
                Some(earlier) if by < 0 => (earlier, Part::Step),
                _ => continue,
            };
            view.cursor = Some(clock);
            view.step.part = part;
            if clock > session.race.clock() {
                session.skip_to(clock);
            }
            return true;
        }
        false
    }

    fn link_fields(&self) -> &'static [Field] {
        LINK_FIELDS
    }
}

/// Returns the request for the chosen lane's iteration that follows the moment on screen.
fn step_request(stage: &Stage) -> StepRequest {
    StepRequest {
        experiment: stage.race().experiment().clone(),
        lane: stage.chosen().index,
        clock: stage.moment(),
        variables: stage.variables_on_map(),
    }
}
