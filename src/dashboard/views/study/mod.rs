//! The Study view: a table of every method's result over many instances, like the paper's Table 1.

pub mod state;
mod table;

use ratatui::layout::Rect;
use zoview_base::error::Error;
use zoview_charts::Figure;
use zoview_lab::experiment::Patch;

use super::ViewBehaviour;
use crate::dashboard::hints::{self, Hint};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::values;
use crate::dashboard::panes::Room;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Session, Spending, Stage, ViewState};
use crate::dashboard::ui::Ui;
use crate::dashboard::{layout, offers};
use crate::files::catalog::Catalog;
use crate::view_names::Pane;

/// Returns the settings for a study of the race in `session`. The study has a column for each batch
/// schedule, whichever of them the race is using.
pub fn settings(session: &Session) -> Patch {
    Patch { batch: None, ..session.current().over(&session.preset.settings) }
}

pub struct StudyView;

impl ViewBehaviour for StudyView {
    fn draw(&self, ui: &mut Ui, area: Rect) {
        // There are no plans yet while the study is waiting for the user's consent.
        if !ui.scene.analysis.study.plans.is_empty() {
            layout::enlarged_or(ui, area, |ui, area| layout::pane(ui, Pane::Study, area));
        }
    }

    fn figure(&self, scene: &Scene, pane: Pane, room: Room) -> Option<Figure> {
        match pane {
            Pane::Study => Some(table::figure(scene, room.size)),
            _ => None,
        }
    }

    fn hints(&self, _scene: &Scene) -> Vec<Hint> {
        vec![
            hints::pick(),
            hints::adjust(),
            hints::one(Action::NewSeed, "new seed"),
            hints::export(),
        ]
    }

    fn remark(&self, scene: &Scene, _width: u16) -> String {
        values::picked_line(scene)
    }

    fn export_size(&self, _stage: &Stage, _pane: Pane) -> (u16, u16) {
        (124, 32)
    }

    fn finish_export(&self, stage: &Stage, _pane: Pane, figure: &mut Figure) {
        if let [first, .., last] = &stage.analysis.study.plans[..] {
            let (first, last) = (first.experiment.name(), last.experiment.name());
            figure.subtitle = format!("{first} to {last}, seed {}", stage.settings().seed);
        }
    }

    fn check_available(&self, scene: &Scene) -> Result<(), Error> {
        offers::check_repeatable(scene)
    }

    fn spending(&self, _state: &ViewState) -> Option<Spending> {
        Some(Spending::Study)
    }

    fn measure(&self, stage: &mut Stage, is_wanted: bool, catalog: &Catalog) {
        if !is_wanted {
            return stage.analysis.study.cancel();
        }
        stage.analysis.study.start(&stage.session.preset, settings(&stage.session), catalog);
    }
}
