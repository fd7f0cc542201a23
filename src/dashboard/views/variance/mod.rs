//! The Variance view: many estimates of the gradient at one point, made without a baseline, with a
//! baseline and with two points, so that their variances can be compared.

mod layout;
pub mod measure;
mod panes;
mod readings;
pub mod sliders;
pub mod state;

use measure::Probing;
use ratatui::layout::Rect;
use state::Options;
use zoview_base::error::Error;
use zoview_charts::Figure;
use zoview_lab::study::variance::{SAMPLES, Site};

use super::{EXPORT_SIZE, Gesture, Reply, ViewBehaviour, is_aimed_as_in};
use crate::dashboard::hints::{self, Hint};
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
        if let Err(why) = offers::check_built_in(scene) {
            return Some(remark([pane.name()], why.to_string()));
        }
        Some(match pane {
            Pane::Clouds => panes::clouds::figure(scene),
            Pane::Parabola => panes::parabola::figure(scene),
            Pane::AgainstSmoothing => panes::against_smoothing::figure(scene, room.is_alone),
            Pane::Window => panes::window::figure(scene),
            Pane::Ratio => panes::ratio::figure(scene),
            Pane::Parts => panes::parts::figure(scene, room.size),
            Pane::RunningMean => panes::running_mean::figure(scene, room.is_alone),
            _ => return None,
        })
    }

    fn hints(&self, scene: &Scene) -> Vec<Hint> {
        if scene.view.cursor.is_some() {
            return hints::rewound();
        }
        vec![hints::pause(scene), hints::pick(), hints::adjust(), hints::show_all(scene)]
    }

    fn remark(&self, scene: &Scene) -> String {
        if offers::check_built_in(scene).is_err() {
            String::new()
        } else if let Some(remedy) = notices::remedy_for_chosen(scene) {
            remedy
        } else if scene.is_exact() {
            "Each dot is one estimate. Most fall short of the +; a few go far beyond.".to_owned()
        } else {
            String::new()
        }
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
            (Target::Pane(Pane::Clouds), Gesture::Wheel(by)) => stage.view.variance.zoom_by(by),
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

    fn knobs(&self, _stage: &Stage) -> Vec<Knob> {
        vec![Knob::ManualBaseline, Knob::ManualSmoothing, Knob::ManualSamples]
    }

    fn measure(&self, stage: &mut Stage, is_wanted: bool, _catalog: &Catalog) {
        let wanted = if is_wanted && stage.is_exact() { Some(probing(stage)) } else { None };
        let instance = stage.analysis.instance();
        stage.analysis.variance.start(instance, wanted);
    }

    fn matches_step(&self, stage: &Stage, step: &Step) -> bool {
        // The text of a paused step describes the point where the lane was paused.
        let has_moved_on =
            step.paused && stage.moment() != step.last_clock(stage.settings().budget);
        is_aimed_as_in(stage, step) && !has_moved_on
    }

    fn reading(&self, stage: &Stage, reading: Reading, _track: &Track) -> Option<Quoted> {
        readings::read(stage, reading)
    }

    fn link_fields(&self) -> &'static [Field] {
        LINK_FIELDS
    }
}

/// Returns what to measure: the chosen lane's estimator where the lane stands, with any values
/// that the user has set on the sliders.
fn probing(stage: &Stage) -> Probing {
    let (track, view) = (stage.chosen(), &stage.view);
    let status = stage.status(track);
    // The lane's own baseline is a guess at F where the lane stands, and suits no other point.
    let (x, baseline) = match &view.variance.site {
        Some(x) => (x.clone(), None),
        None => (status.iterate.clone(), status.baseline()),
    };
    let is_still = !stage.session.is_moving() || view.cursor.is_some();
    Probing {
        lane: track.lane.clone(),
        site: Site {
            x,
            smoothing: view.pins.smoothing.unwrap_or(stage.smoothing()),
            samples: view.pins.samples.unwrap_or(SAMPLES),
            baseline,
            directions: track.lane.params.directions(),
            seed: stage.race().instance().seed,
        },
        week: stage.week(),
        level: status.outcome.fixed_cost + status.outcome.shock,
        // Every enlarged pane gets the same number of draws, so that the numbers in a lesson's
        // steps agree with each other.
        is_thorough: is_still && !view.enlarged_panes().is_empty(),
    }
}
