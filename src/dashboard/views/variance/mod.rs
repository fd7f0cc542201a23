//! The Variance view: many estimates of the gradient at one point, so that their variances can be
//! compared. It measures each lane, the rungs of the ladder, and the plain estimators for any c.

mod diagnosis;
pub mod keys;
mod layout;
mod measure;
mod panes;
mod plain;
mod readings;
mod requests;
pub mod sliders;
pub mod state;

use ratatui::layout::Rect;
use state::{Options, Requests};
use zoview_base::error::Error;
use zoview_charts::Figure;

use super::{EXPORT_SIZE, Gesture, Reply, ViewBehaviour, is_aimed_as_in};
use crate::dashboard::hints::Hint;
use crate::dashboard::keys::Action;
use crate::dashboard::knob::Knob;
use crate::dashboard::lesson::quoted::Quoted;
use crate::dashboard::link::field::{Field, field, parse_zoom};
use crate::dashboard::panes::{Room, remark};
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Interface, Stage, Target, ViewState};
use crate::dashboard::ui::Ui;
use crate::dashboard::{notices, offers};
use crate::files::catalog::Catalog;
use crate::files::lesson::reading::Reading;
use crate::files::lesson::{Pins, Step};
use crate::race::Track;
use crate::view_names::Pane;

const LINK_FIELDS: &[Field] = &[field!("cloud-zoom", variance.zoom, u32::to_string, |text| {
    parse_zoom(text, Options::MOST_ZOOM)
})];

pub struct VarianceView;

impl ViewBehaviour for VarianceView {
    fn draw(&self, ui: &mut Ui, area: Rect) {
        layout::draw(ui, area);
    }

    fn figure(&self, scene: &Scene, pane: Pane, room: Room) -> Option<Figure> {
        let figure = match pane {
            Pane::Lanes => panes::lanes::figure(scene, room),
            Pane::Ladder => panes::ladder::figure(scene, room),
            Pane::Clouds => panes::clouds::figure(scene),
            Pane::Parabola => panes::parabola::figure(scene),
            Pane::AgainstSmoothing => panes::against_smoothing::figure(scene, room.is_alone),
            Pane::Window => panes::window::figure(scene),
            Pane::Ratio => panes::ratio::figure(scene),
            Pane::Parts => panes::parts::figure(scene, room.size),
            Pane::RunningMean => panes::running_mean::figure(scene, room.is_alone),
            _ => return None,
        };
        if requests::is_at_diverged_lane(scene) {
            let why =
                format!("{} has diverged, so its x is of no use.", scene.chosen().lane.label());
            return Some(remark(figure.title.forms.iter().map(String::as_str), why));
        }
        Some(figure)
    }

    fn hints(&self, scene: &Scene) -> Vec<Hint> {
        keys::hints(scene)
    }

    fn remark(&self, scene: &Scene, width: u16) -> String {
        let wordings = if !scene.is_exact() {
            Vec::new()
        } else if scene.status(scene.chosen()).outcome.has_diverged()
            && let Some(remedy) = notices::remedy_for_chosen(scene)
        {
            vec![remedy]
        } else if requests::shows_ladder(scene) {
            let long =
                "A technique helps only where its part is large. Drag μ, or let the race move x.";
            vec![long.to_owned(), "A technique helps only where its part is large.".to_owned()]
        } else {
            diagnosis::advice(scene)
        };
        scene.theme.fitting(&wordings, width).to_owned()
    }

    fn remarks_on_aim(&self, stage: &Stage) -> bool {
        stage.view.aim.is_some() && stage.lessons.open().is_none() && !requests::shows_ladder(stage)
    }

    fn export_size(&self, _stage: &Stage, pane: Pane) -> (u16, u16) {
        if pane == Pane::Parts { (92, 20) } else { EXPORT_SIZE }
    }

    fn check_available(&self, scene: &Scene) -> Result<(), Error> {
        offers::check_exact(scene)
    }

    fn act(&self, stage: &mut Stage, _: &mut Interface, action: Action) -> Result<Reply, Error> {
        match action {
            Action::Zoom(by) => stage.view.variance.zoom_by(by),
            _ => return Ok(Reply::Pass),
        }
        Ok(Reply::Done)
    }

    fn point(&self, stage: &mut Stage, target: Target, gesture: Gesture) -> Result<Reply, Error> {
        match (target, gesture) {
            (Target::Pane(Pane::Lanes | Pane::Ladder | Pane::Clouds), Gesture::Wheel(by)) => {
                stage.view.variance.zoom_by(by)
            }
            _ => return Ok(Reply::Pass),
        }
        Ok(Reply::Done)
    }

    fn clear_manual_values(&self, state: &mut ViewState) -> bool {
        std::mem::take(&mut state.pins) != Pins::default()
    }

    fn reset_zoom(&self, state: &mut ViewState) -> bool {
        std::mem::take(&mut state.variance.zoom) > 0
    }

    fn buttons_outside_lessons(&self) -> &'static [(&'static str, Action)] {
        &[
            ("Cure", Action::OfView(keys::APPLY_CURE)),
            ("Ladder", Action::OfView(keys::TOGGLE_LADDER)),
            ("Race the ladder", Action::OfView(keys::TOGGLE_RACE)),
        ]
    }

    fn knobs(&self, stage: &Stage) -> Vec<Knob> {
        let mut knobs = vec![Knob::ManualSmoothing, Knob::ManualSamples];
        if !requests::shows_ladder(stage) {
            knobs.insert(0, Knob::ManualBaseline);
        }
        knobs
    }

    fn measure(&self, stage: &mut Stage, is_wanted: bool, _catalog: &Catalog) {
        let wanted =
            if is_wanted && stage.is_exact() { requests::all(stage) } else { Requests::default() };
        let instance = stage.analysis.instance();
        stage.analysis.variance.start(&instance, wanted);
    }

    fn catch_up(&self, stage: &mut Stage) -> bool {
        keys::start_awaited_race(stage)
    }

    fn matches_step(&self, stage: &Stage, step: &Step) -> bool {
        // The text of a paused step describes the point where the lane was paused.
        let has_moved_on =
            step.paused && stage.moment() != step.last_clock(stage.settings().budget);
        is_aimed_as_in(stage, step) && !has_moved_on
    }

    fn reading(&self, stage: &Stage, reading: Reading, track: &Track) -> Option<Quoted> {
        readings::read(stage, reading, track.index)
    }

    fn link_fields(&self) -> &'static [Field] {
        LINK_FIELDS
    }
}
