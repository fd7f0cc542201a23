//! The Idea view: the one-point estimator on a single variable, where each estimate can be seen as
//! the slope of a line. It draws its own probes, and does not show the race.

mod against_batch;
pub mod estimates;
mod keys;
mod panes;
mod readings;
mod sliders;
pub mod state;
pub mod switches;

use ratatui::layout::Rect;
use switches::Switch;
use zoview_base::error::Error;
use zoview_charts::Figure;
use zoview_engine::method::Param;

use super::{Gesture, Reply, ViewBehaviour};
use crate::dashboard::hints::{self, Hint};
use crate::dashboard::host::Button;
use crate::dashboard::keys::Action;
use crate::dashboard::knob::sliders::Sliders;
use crate::dashboard::knob::{Knob, values};
use crate::dashboard::lesson::quoted::Quoted;
use crate::dashboard::link::field::{Field, field, optional, parse_optional, parse_switch, switch};
use crate::dashboard::panes::{Room, slider};
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Interface, Stage, Target, ViewState};
use crate::dashboard::ui::{Ui, take_bottom, take_right};
use crate::dashboard::{layout, offers};
use crate::files::catalog::Catalog;
use crate::files::lesson::reading::Reading;
use crate::files::lesson::{Pins, Step};
use crate::race::Track;
use crate::view_names::Pane;

const LINK_FIELDS: &[Field] = &[
    field!("rent", pins.fixed_cost, optional, parse_optional),
    field!("estimates", pins.estimates, optional, parse_optional),
    field!("mirror", pins.mirror, switch, parse_switch),
    field!("common-seeds", pins.common_seeds, switch, parse_switch),
    field!("widen", pins.widen, optional, parse_optional),
];

/// From this height in rows, the variance against the batch is shown without being asked for.
const TALL: u16 = 30;

pub struct IdeaView;

impl ViewBehaviour for IdeaView {
    fn draw(&self, ui: &mut Ui, mut area: Rect) {
        if let Err(why) = offers::check_exact(ui.scene) {
            return ui.placeholder(area, &why.to_string());
        }
        slider::draw_row(ui, &mut area);
        layout::enlarged_or(ui, area, |ui, mut area| {
            let width = (area.width * 9 / 25).max(30).min(area.width / 2);
            let (mut side, view) = (take_right(&mut area, width), &ui.scene.view);
            let is_asked_for = view.shows_all || view.focus == Some(Pane::AgainstBatch);
            if is_asked_for || (side.height >= TALL && ui.scene.lessons.open().is_none()) {
                let height = side.height / 2;
                layout::pane(ui, Pane::AgainstBatch, take_bottom(&mut side, height));
            }
            layout::pane(ui, Pane::Heaps, side);
            layout::pane(ui, Pane::Slopes, area);
        });
    }

    fn figure(&self, scene: &Scene, pane: Pane, _room: Room) -> Option<Figure> {
        match pane {
            Pane::Slopes => Some(panes::slopes(scene)),
            Pane::Heaps => Some(panes::heaps(scene)),
            Pane::AgainstBatch => Some(against_batch::figure(scene)),
            _ => None,
        }
    }

    fn hints(&self, scene: &Scene) -> Vec<Hint> {
        let clear = hints::one(Action::Restart, "clear");
        vec![
            keys::draw_one_hint(),
            hints::pick_next(),
            hints::adjust(),
            clear,
            hints::show_all(scene),
        ]
    }

    fn lesson_hint(&self) -> Option<Hint> {
        Some(keys::draw_one_hint())
    }

    fn remark(&self, scene: &Scene, _width: u16) -> String {
        if scene.view.knob == Knob::ManualBaseline && scene.view.pins.mirror {
            "With mirrored probes c cancels, so it changes nothing.".to_owned()
        } else if scene.view.knob == Knob::ManualBaseline {
            "Drag c onto the curve: the heaps merge, and their mean stays.".to_owned()
        } else {
            values::picked_line(scene)
        }
    }

    fn main_panes(&self, _stage: &Stage) -> Vec<Pane> {
        vec![Pane::Slopes, Pane::Heaps]
    }

    fn shows_run(&self) -> bool {
        false
    }

    fn pauses_race(&self) -> bool {
        true
    }

    fn check_available(&self, scene: &Scene) -> Result<(), Error> {
        offers::check_exact(scene)
    }

    fn act(
        &self,
        stage: &mut Stage,
        interface: &mut Interface,
        action: Action,
    ) -> Result<Reply, Error> {
        keys::act(stage, &interface.keys, action)
    }

    fn point(&self, stage: &mut Stage, target: Target, gesture: Gesture) -> Result<Reply, Error> {
        match (target, gesture) {
            (Target::Knob(Knob::Switch(switch)), Gesture::Click(Button::Main)) => {
                switch.press(stage)?
            }
            _ => return Ok(Reply::Pass),
        }
        Ok(Reply::Done)
    }

    fn clear_manual_values(&self, state: &mut ViewState) -> bool {
        std::mem::take(&mut state.pins) != Pins::default()
    }

    fn buttons(&self) -> &'static [(&'static str, Action)] {
        &[("Draw one", Action::Pause), ("Draw 50", Action::Speed(1)), ("Clear", Action::Restart)]
    }

    fn buttons_outside_lessons(&self) -> &'static [(&'static str, Action)] {
        &[
            ("Mirror", Action::OfView(switches::TOGGLE_MIRROR)),
            ("Common seeds", Action::OfView(switches::TOGGLE_COMMON_SEEDS)),
            ("Widen", Action::OfView(switches::CYCLE_WIDEN)),
        ]
    }

    fn knobs(&self, _stage: &Stage) -> Vec<Knob> {
        Knob::MANUAL.into_iter().chain(Switch::ALL.map(Knob::Switch)).collect()
    }

    fn knob_in_place_of(&self, knob: Knob) -> Knob {
        match knob {
            Knob::FixedCost => Knob::ManualCost,
            Knob::Param(Param::Smoothing) => Knob::ManualSmoothing,
            _ => knob,
        }
    }

    fn sliders(&self) -> &'static dyn Sliders {
        &sliders::IdeaSliders
    }

    fn measure(&self, stage: &mut Stage, is_wanted: bool, _catalog: &Catalog) {
        let section = if is_wanted { estimates::section(stage) } else { None };
        let (instance, week) = (stage.analysis.instance(), stage.week());
        stage.analysis.idea.start(instance, week, section);
    }

    fn matches_step(&self, stage: &Stage, step: &Step) -> bool {
        let drawn = estimates::count(stage);
        let at_first = step.pins.estimates.unwrap_or(estimates::DEFAULT_COUNT);
        // Drawing more estimates leaves a step's text true, but would change an exercise's answer.
        let is_count_fine = drawn == at_first || drawn > at_first && !step.is_exercise();
        stage.view.chosen_variables.is_none() && is_count_fine
    }

    fn reading(&self, stage: &Stage, reading: Reading, _track: &Track) -> Option<Quoted> {
        readings::read(stage, reading)
    }

    fn link_fields(&self) -> &'static [Field] {
        LINK_FIELDS
    }
}
