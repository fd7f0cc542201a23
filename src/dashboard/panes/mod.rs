//! One file for each pane, and for each other part of the screen.
//!
//! A pane describes itself as a [`Figure`], which the screen and the exports both draw.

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

/// From this width on, the main chart names its lines even beside the table of lanes.
const WIDE: u16 = 90;
/// A picture reads the trace as finely as a chart of this many columns would.
const PICTURE_COLUMNS: u16 = 700;

/// With more, the type of a table on a slide would be too small to read.
const MOST_ROWS: usize = 64;

/// Where a pane is to be shown.
#[derive(Clone, Copy)]
pub struct Room {
    /// The width and height in cells, with the frame.
    pub size: (u16, u16),
    /// Nothing beside it names the lanes.
    pub is_alone: bool,
    pub is_picture: bool,
}

pub fn figure(scene: &Scene, pane: Pane, Room { size, is_alone, is_picture }: Room) -> Figure {
    let signal = |signal| {
        let is_main = signal == Signal::Objective || scene.view.enlarged || is_alone;
        let width = if is_picture { PICTURE_COLUMNS } else { size.0 };
        signal::figure(scene, signal, width, is_main, is_alone || is_main && size.0 >= WIDE)
    };
    match pane {
        _ if matches!(pane.view(), View::Variance | View::Step)
            && let Err(why) = scene.check_built_in() =>
        {
            remark([pane.name()], why.to_string())
        }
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

/// A pane that only says why it has nothing to show.
fn remark(titles: impl IntoIterator<Item = impl Into<String>>, why: impl Into<String>) -> Figure {
    Figure::new(titles, Body::Remark(why.into()))
}

impl Scene<'_> {
    /// A pane as it stands, for an export or a handout.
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
        // A table may end far above the foot of a slide.
        if let Body::Table(table) = &mut figure.body {
            // A slide has no cursor. In the listing, the same mark shows the lines of the part.
            let cells = table.rows.iter_mut().flat_map(|row| &mut row.cells);
            for cell in
                cells.filter(|cell| cell.emphasis == Emphasis::Selected && pane != Pane::Algorithm)
            {
                cell.emphasis = Emphasis::None;
            }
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

    /// The panes that say most of what is on screen.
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
