//! The Prices view: each lane's x in a table, a map of F over two variables, and a point that the
//! user can move by hand to try to beat the methods.

mod layout;
pub mod measure;
mod panes;
pub mod state;

use measure::MapRequest;
use ratatui::layout::Rect;
use zoview_base::error::Error;
use zoview_charts::{Figure, Handle};
use zoview_text::round_to;

use super::{EXPORT_SIZE, Gesture, Reply, ViewBehaviour};
use crate::dashboard::hints::{self, Hint};
use crate::dashboard::host::Button;
use crate::dashboard::keys::Action;
use crate::dashboard::knob::apply::set_manual;
use crate::dashboard::knob::{Knob, values};
use crate::dashboard::lesson::quoted::Quoted;
use crate::dashboard::link::field::{Field, list, numbers, parse_list, parse_numbers};
use crate::dashboard::panes::Room;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Stage, Target, ViewState};
use crate::dashboard::ui::Ui;
use crate::dashboard::{export, notices};
use crate::files::catalog::Catalog;
use crate::files::lesson::reading::Reading;
use crate::race::Track;
use crate::view_names::Pane;

const LINK_FIELDS: &[Field] = &[
    Field {
        name: "x",
        read: |view| list(view.prices.manual_x.iter().flatten()),
        write: |view, text| {
            let x: Vec<f64> = parse_list(text)?;
            view.prices.manual_x = if x.is_empty() { None } else { Some(x) };
            Ok(())
        },
    },
    // The picked variable is recorded because the Demand pane shows that variable.
    Field {
        name: "moved",
        read: |view| match view.knob {
            Knob::Variable(index) if view.prices.manual_x.is_some() => numbers([index]),
            _ => String::new(),
        },
        write: |view, text| {
            if let Some(&index) = parse_numbers(text)?.first() {
                view.knob = Knob::Variable(index);
            }
            Ok(())
        },
    },
];

pub struct PricesView;

impl ViewBehaviour for PricesView {
    fn draw(&self, ui: &mut Ui, area: Rect) {
        layout::draw(ui, area);
    }

    fn figure(&self, scene: &Scene, pane: Pane, room: Room) -> Option<Figure> {
        Some(match pane {
            Pane::PriceTable => panes::values::figure(scene, room.size),
            Pane::Maps => panes::maps::figure(scene),
            Pane::Demand => panes::demand::figure(scene),
            _ => return None,
        })
    }

    fn tab_name(&self, stage: &Stage) -> Option<&'static str> {
        Some(stage.problem().terms().map)
    }

    fn hints(&self, scene: &Scene) -> Vec<Hint> {
        if scene.view.cursor.is_some() {
            return hints::rewound();
        }
        vec![
            hints::pause(scene),
            hints::pick(),
            hints::pair(Action::Adjust, "move"),
            hints::export(),
        ]
    }

    fn remark(&self, scene: &Scene, _width: u16) -> String {
        if let Some(remedy) = notices::remedy_for_chosen(scene) {
            remedy
        } else if !scene.is_exact() {
            String::new()
        } else if let Some(x) = &scene.view.prices.manual_x {
            let track = scene.chosen();
            let yours = scene.worth(x).unwrap_or_default();
            let theirs = scene.worth(&scene.status(track).outcome.x).unwrap_or_default();
            format!("You have {yours}, and {} has {theirs}. Esc lets go.", track.lane.label())
        } else {
            let picked = values::name(scene, scene.view.knob);
            format!("Can you beat the methods? ← → move {picked} by hand, or drag on the map.")
        }
    }

    fn main_panes(&self, stage: &Stage) -> Vec<Pane> {
        let is_by_hand = stage.view.prices.manual_x.is_some();
        vec![Pane::PriceTable, if is_by_hand { Pane::Demand } else { Pane::Maps }]
    }

    fn export_size(&self, stage: &Stage, pane: Pane) -> (u16, u16) {
        if pane == Pane::PriceTable { export::size_for_variables(stage) } else { EXPORT_SIZE }
    }

    fn point(&self, stage: &mut Stage, target: Target, gesture: Gesture) -> Result<Reply, Error> {
        let experiment = stage.session.race.experiment();
        match (target, gesture) {
            (Target::Plot(Handle::Variables(across, up), _), Gesture::DragTo(x, y)) => {
                let scale = stage.problem().display_scale();
                if let Some(up) = up {
                    set_manual(stage, Knob::Variable(up), y / scale)?;
                }
                set_manual(stage, Knob::Variable(across), x / scale)?;
            }
            (Target::Plot(Handle::Variables(..), _), Gesture::Click(_)) => {
                stage.view.prices.manual_x = None
            }
            (Target::Variable(variable), Gesture::Click(button)) => {
                let axis = if button == Button::Main { 0 } else { 1 };
                stage.view.choose_variable(axis, variable, &experiment.problem);
                stage.view.knob = Knob::Variable(variable);
            }
            (Target::Variable(_), Gesture::Wheel(by)) => {
                return Ok(Reply::Act(Action::MapVariable { axis: stage.view.last_axis, by: -by }));
            }
            _ => return Ok(Reply::Pass),
        }
        Ok(Reply::Done)
    }

    fn clear_manual_values(&self, state: &mut ViewState) -> bool {
        state.prices.manual_x.take().is_some()
    }

    fn knobs(&self, stage: &Stage) -> Vec<Knob> {
        (0..stage.problem().dimension()).map(Knob::Variable).collect()
    }

    fn measure(&self, stage: &mut Stage, is_wanted: bool, _catalog: &Catalog) {
        let wanted = if is_wanted { map_request(stage) } else { None };
        let instance = stage.analysis.instance();
        stage.analysis.prices.start(instance, wanted);
    }

    fn reading(&self, stage: &Stage, reading: Reading, _track: &Track) -> Option<Quoted> {
        match reading {
            Reading::YourProfit => Quoted::profit(stage, &stage.view.prices.point(stage.race())),
            _ => None,
        }
    }

    fn link_fields(&self) -> &'static [Field] {
        LINK_FIELDS
    }
}

/// Returns the maps to compute. Returns None for a simulator, for a problem with one variable, and
/// until the best known point has been found.
fn map_request(stage: &Stage) -> Option<MapRequest> {
    Some(MapRequest {
        week: stage.week(),
        slice: measure::slice_through_best(
            stage.exact()?,
            stage.best()?,
            stage.variables_on_map()?,
        ),
        // Rounding μ spares a new map at every iteration, as μ decays.
        smoothing: round_to(stage.smoothing(), 2),
    })
}
