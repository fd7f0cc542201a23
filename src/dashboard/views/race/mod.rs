//! The Race view: each lane's objective against the samples that it has drawn, with smaller charts
//! of what goes on inside the methods, and bands over many seeds.

pub mod bands;
mod comparison;
pub mod keys;
mod layout;
mod marks;
mod panes;
mod readings;
pub mod state;

use ratatui::layout::Rect;
use zoview_charts::Figure;

use super::{EXPORT_SIZE, ViewBehaviour, is_aimed_as_in};
use crate::dashboard::hints::Hint;
use crate::dashboard::keys::Action;
use crate::dashboard::knob::{taught, values};
use crate::dashboard::lesson::quoted::Quoted;
use crate::dashboard::link::field::{Field, field, parse_switch, switch};
use crate::dashboard::panes::Room;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Spending, Stage, ViewState};
use crate::dashboard::ui::Ui;
use crate::dashboard::views::variance::keys as ladder;
use crate::dashboard::{export, notices};
use crate::files::catalog::Catalog;
use crate::files::lesson::Step;
use crate::files::lesson::reading::Reading;
use crate::race::{Signal, Track};
use crate::view_names::Pane;

/// From this width in columns, the main chart names its lines even beside the table of methods.
const WIDE: u16 = 90;
/// An exported chart reads a lane's trace as finely as a chart of this many columns would.
const PICTURE_COLUMNS: u16 = 700;

const LINK_FIELDS: &[Field] = &[
    field!("bands", race.bands, switch, parse_switch),
    field!("run", race.run_among_bands, switch, parse_switch),
    field!("regret", race.regret, switch, parse_switch),
    field!("last-run", race.shows_previous, switch, parse_switch),
];

pub struct RaceView;

impl ViewBehaviour for RaceView {
    fn draw(&self, ui: &mut Ui, area: Rect) {
        layout::draw(ui, area);
    }

    fn figure(&self, scene: &Scene, pane: Pane, room: Room) -> Option<Figure> {
        let chart = |signal| {
            let is_main = signal == Signal::Objective || scene.view.enlarged || room.is_alone;
            let width = if room.is_picture { PICTURE_COLUMNS } else { room.size.0 };
            let names_lines = room.is_alone || is_main && room.size.0 >= WIDE;
            panes::signal::figure(scene, signal, width, is_main, names_lines)
        };
        Some(match pane {
            Pane::Objective => chart(Signal::Objective),
            Pane::Gradient => chart(Signal::GradientNorm),
            Pane::BaselineError => chart(Signal::BaselineError),
            Pane::Smoothing => chart(Signal::Smoothing),
            Pane::ProbingCost => chart(Signal::ProbingCost),
            Pane::Spread => {
                let is_large = room.is_picture || scene.view.enlarged_panes() == [pane];
                panes::spread::figure(scene, is_large)
            }
            Pane::Methods => panes::methods::figure(scene, room.size),
            Pane::Parameters => panes::parameters::figure(scene, room.size),
            Pane::Answer => panes::answer::figure(scene, room.size),
            _ => return None,
        })
    }

    fn offers_pane(&self, stage: &Stage, pane: Pane) -> bool {
        pane != Pane::Answer || !stage.is_exact()
    }

    fn hints(&self, scene: &Scene) -> Vec<Hint> {
        keys::hints(scene)
    }

    fn remark(&self, scene: &Scene, _width: u16) -> String {
        if scene.view.cursor.is_some() {
            "Every view shows this moment. A tweak branches the run here; Esc returns.".to_owned()
        } else if let Some(track) = notices::troubled_lane(scene.race) {
            notices::remedy(scene, track)
        } else if ladder::is_racing_ladder(scene) {
            let key = scene.keys.spoken(Action::OfView(ladder::TOGGLE_RACE));
            format!("Less variance allows a longer step β₀. {key} ends this race.")
        } else if layout::leads_with_answer(scene) {
            String::new()
        } else {
            values::picked_line(scene)
        }
    }

    fn welcome(&self, scene: &Scene) -> Option<Vec<String>> {
        if !scene.is_exact() {
            return None;
        }
        let lesson = format!("{} starts a lesson.", scene.keys.spoken(Action::StartLesson));
        let what = scene.session.preset.problem.terms().decision;
        Some(vec![
            format!(
                "Each line is a method searching for the best {what} by trial and error; lower is \
                 better. New here? {lesson}"
            ),
            format!("Methods race to find the best {what}; lower is better. {lesson}"),
            format!("Methods race; lower is better. {lesson}"),
        ])
    }

    fn export_size(&self, stage: &Stage, pane: Pane) -> (u16, u16) {
        match pane {
            Pane::Methods => (92, 20),
            Pane::Answer => export::size_for_variables(stage),
            _ => EXPORT_SIZE,
        }
    }

    fn finish_export(&self, stage: &Stage, pane: Pane, figure: &mut Figure) {
        if layout::shows_objective(pane)
            && let Some(comparison) = comparison::of_seeds(stage)
        {
            let [longest, ..] = comparison.sentences();
            figure.caption = longest;
        }
    }

    fn spending(&self, state: &ViewState) -> Option<Spending> {
        if bands::are_wanted(state) { Some(Spending::Bands) } else { None }
    }

    fn refuse_spending(&self, state: &mut ViewState) {
        state.race.bands = false;
    }

    fn measure(&self, stage: &mut Stage, is_wanted: bool, _catalog: &Catalog) {
        let (mut current, mut previous) = (None, None);
        if is_wanted && bands::are_wanted(&stage.view) {
            current = Some(stage.race().experiment().clone());
            previous = bands::compared_run(stage).map(|run| run.experiment.clone());
        }
        stage.analysis.race.start(current, previous);
    }

    fn is_about_whole_run(&self) -> bool {
        true
    }

    fn matches_step(&self, stage: &Stage, step: &Step) -> bool {
        let options = &stage.view.race;
        // The aim decides which lanes a knob changes, and which bands are compared.
        let aim_matters = step.bands || !taught::all(stage).is_empty();
        options.regret == step.regret
            && stage.view.cursor.is_none()
            && (options.bands || !step.bands)
            && (is_aimed_as_in(stage, step) || !aim_matters)
    }

    fn reading(&self, stage: &Stage, reading: Reading, track: &Track) -> Option<Quoted> {
        readings::read(stage, reading, track)
    }

    fn link_fields(&self) -> &'static [Field] {
        LINK_FIELDS
    }
}
