//! The panes of the dashboard and the other parts of its screen, each in its own file.
//!
//! A pane does not draw. It returns a [`Figure`], a description of its chart or table, so that the
//! screen and the exported pictures show the same thing. The parts that are never exported, such
//! as the header and the pop-ups, have a `draw` function that writes directly to the screen.

pub mod about;
pub mod against_smoothing;
pub mod answer;
pub mod clouds;
pub mod demand;
pub mod estimators;
pub mod footer;
pub mod header;
pub mod help;
pub mod idea;
pub mod import;
pub mod lesson_step;
pub mod lessons;
pub mod maps;
pub mod methods;
pub mod palette;
pub mod parabola;
pub mod parameters;
pub mod parts;
pub mod picker;
mod quadratic;
pub mod question;
pub mod ratio;
pub mod running_mean;
pub mod signal;
pub mod spread;
pub mod step;
pub mod strips;
pub mod study;
pub mod values;
pub mod window;

use super::scene::Scene;
use super::theme::{Background, Colors, Theme};
use crate::figure::table::Emphasis;
use crate::figure::{Body, Figure, Pane, View};
use crate::race::Signal;

/// The width, in cells, from which the main chart labels its lines even though the table of lanes
/// beside it also serves as a legend.
const WIDE: u16 = 90;
/// The width, in terminal columns, that is assumed for an exported chart. It decides how finely the
/// history of a run is sampled.
const PICTURE_COLUMNS: u16 = 700;

/// The greatest height, in rows, of an exported table of variables. A taller table would be set in
/// type too small to read on a slide.
const MOST_ROWS: usize = 64;

/// The space that a pane is given, and the circumstances in which it is shown.
#[derive(Clone, Copy)]
pub struct Room {
    /// The width and height in cells, including the frame.
    pub size: (u16, u16),
    /// Whether the pane is shown without a legend beside it, so that it must name the lanes itself.
    pub is_alone: bool,
    /// Whether the pane is being exported as a picture, and not drawn on the screen.
    pub is_picture: bool,
}

/// Returns what `pane` shows of the scene, laid out for the given room.
pub fn figure(scene: &Scene, pane: Pane, Room { size, is_alone, is_picture }: Room) -> Figure {
    if matches!(pane.view(), View::Variance | View::Step)
        && let Err(why) = scene.check_built_in()
    {
        return remark([pane.name()], why.to_string());
    }
    let signal = |signal| {
        let is_main = signal == Signal::Objective || scene.view.enlarged || is_alone;
        let width = if is_picture { PICTURE_COLUMNS } else { size.0 };
        let names_lines = is_alone || (is_main && size.0 >= WIDE);
        signal::figure(scene, signal, width, is_main, names_lines)
    };
    match pane {
        Pane::Objective => signal(Signal::Objective),
        Pane::Gradient => signal(Signal::GradientNorm),
        Pane::BaselineError => signal(Signal::BaselineError),
        Pane::Smoothing => signal(Signal::Smoothing),
        Pane::ProbingCost => signal(Signal::ProbingCost),
        Pane::Spread => spread::figure(scene, is_picture || scene.view.only() == [pane]),
        Pane::Clouds => clouds::figure(scene),
        Pane::Parabola => parabola::figure(scene),
        Pane::AgainstSmoothing => against_smoothing::figure(scene, is_alone),
        Pane::Window => window::figure(scene),
        Pane::Ratio => ratio::figure(scene),
        Pane::RunningMean => running_mean::figure(scene, is_alone),
        Pane::Maps => maps::figure(scene),
        Pane::Demand => demand::figure(scene),
        Pane::StepMap => step::map::figure(scene),
        Pane::Slopes => idea::slopes(scene),
        Pane::Heaps => idea::heaps(scene),
        Pane::Methods => methods::figure(scene, size),
        Pane::Parameters => parameters::figure(scene, size),
        Pane::Answer => answer::figure(scene, size),
        Pane::Parts => parts::figure(scene, size),
        Pane::PriceTable => values::figure(scene, size),
        Pane::Study => study::figure(scene, size),
        Pane::Algorithm => step::algorithm::figure(scene, size),
        Pane::Formula => step::formula::figure(scene, size),
        Pane::Numbers => step::numbers::figure(scene, size),
    }
}

/// Returns a figure that holds only the sentence `why`, which explains why it has nothing to show.
fn remark(titles: impl IntoIterator<Item = impl Into<String>>, why: impl Into<String>) -> Figure {
    Figure::new(titles, Body::Remark(why.into()))
}

impl Scene<'_> {
    /// Returns the figure of `pane` for an export or a handout. It has a fixed size and light
    /// colours, whatever the terminal is like, and a subtitle that says what was run.
    pub fn figure(&self, pane: Pane) -> Figure {
        let size = match pane {
            Pane::Algorithm | Pane::Methods | Pane::Formula | Pane::Parts => (92, 20),
            Pane::Study => (124, 32),
            Pane::PriceTable | Pane::Answer => {
                let (lanes, rows) = (self.shown_tracks().count(), self.problem().dimension() + 4);
                ((60 + 14 * lanes as u16).max(112), rows.clamp(30, MOST_ROWS) as u16)
            }
            _ => (112, 30),
        };
        let scene = Self { theme: Theme::new(Background::Light, Colors::Full), ..*self };
        let mut figure = figure(&scene, pane, Room { size, is_alone: true, is_picture: true });
        if let Body::Table(table) = &mut figure.body {
            // A picture has no cursor, so the highlight of the selected cell is removed. The
            // pseudocode keeps its highlight, which marks the lines that are being executed.
            if pane != Pane::Algorithm {
                for cell in table.rows.iter_mut().flat_map(|row| &mut row.cells) {
                    if cell.emphasis == Emphasis::Selected {
                        cell.emphasis = Emphasis::None;
                    }
                }
            }
            // A table may end far above the foot of a slide, so its notes move up to the title.
            figure.tags.append(&mut figure.notes);
        }
        figure.subtitle = match &self.analysis.plans[..] {
            [first, .., last] if pane == Pane::Study => {
                let (first, last) = (first.experiment.name(), last.experiment.name());
                format!("{first} to {last}, seed {}", self.settings().seed)
            }
            _ => self.race.experiment().describe(),
        };
        let shows_objective = matches!(pane, Pane::Objective | Pane::Spread);
        if shows_objective && let Some(comparison) = self.comparison() {
            [figure.caption, ..] = comparison.sentences();
        }
        figure
    }

    /// Returns the panes that best represent the current screen: those that it has been restricted
    /// to, if any, and otherwise the most important panes of the open view.
    pub fn main_panes(&self) -> Vec<Pane> {
        match (self.view.only(), self.view.current) {
            (only, _) if !only.is_empty() => only,
            (_, View::Prices) if self.view.manual_x.is_some() => {
                vec![Pane::PriceTable, Pane::Demand]
            }
            (_, View::Prices) => vec![Pane::PriceTable, Pane::Maps],
            (_, View::Idea) => self.panes(),
            (_, View::Step) => vec![Pane::Formula, step::main_pane(self)],
            _ => self.panes().into_iter().take(1).collect(),
        }
    }
}
