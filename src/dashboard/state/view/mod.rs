//! How the race is looked at. Nothing here changes a number.

#[cfg(any(test, feature = "web"))]
mod fields;

use crate::dashboard::knob::Knob;
use crate::experiment::Settings;
use crate::figure::{Pane, View};
use crate::files::lesson::{Pins, Step, Taught};
use crate::limits;
use crate::method::listing::Part;
use crate::names::{cycle, wrap};
use crate::problems::AnyProblem;
use crate::race::{Race, Track};

/// Each level of zoom halves the range.
const MOST_ZOOM: u32 = 6;
const MOST_CLOUD_ZOOM: u32 = 12;
/// Key presses for the cursor to cross a chart.
const CURSOR_STEPS: u64 = 50;

pub struct ViewState {
    pub current: View,
    /// The one lane that tweaks are aimed at, if not all.
    pub aim: Option<usize>,
    /// What the arrow keys move.
    pub knob: Knob,
    pub focus: Option<Pane>,
    pub enlarged: bool,
    /// A lesson's two panes, which share the view while either is enlarged.
    pair: Option<[Pane; 2]>,
    /// Whether the settings, columns and panes that a newcomer can do without are shown too.
    pub shows_all: bool,
    pub bands: bool,
    /// Whether the user has asked for the live run beside them.
    pub run_among_bands: bool,
    pub shows_previous: bool,
    pub regret: bool,
    /// The moment that every view is rewound to.
    pub cursor: Option<u64>,
    /// The settings at the cursor, while there is one.
    settings_then: Option<Settings>,
    pub zoom: u32,
    pub cloud_zoom: u32,
    hidden: [bool; limits::LANES],
    /// The variables on the map's axes, if chosen, and which axis was changed last.
    variables: Option<[usize; 2]>,
    pub last_axis: usize,
    pub pins: Pins,
    /// Where the Variance view measures, if not at the lane's iterate.
    pub site: Option<Vec<f64>>,
    /// The point that the user has set by hand.
    pub manual_x: Option<Vec<f64>>,
    /// The part of the iteration in the Step view, and moves from it that are still to be made.
    pub part: Part,
    pub part_moves: isize,
}

impl Default for ViewState {
    fn default() -> Self {
        Self {
            current: View::Race,
            aim: None,
            knob: Knob::FIRST,
            settings_then: None,
            focus: None,
            enlarged: false,
            pair: None,
            shows_all: false,
            bands: false,
            run_among_bands: false,
            shows_previous: true,
            regret: false,
            cursor: None,
            zoom: 0,
            cloud_zoom: 0,
            hidden: Default::default(),
            variables: None,
            last_axis: 0,
            pins: Pins::default(),
            site: None,
            manual_x: None,
            part: Part::Iterate,
            part_moves: 0,
        }
    }
}

impl ViewState {
    pub fn of_step(step: &Step, race: &Race) -> Self {
        Self {
            aim: step.aim(race.settings()),
            manual_x: (step.knob == Some(Taught::Price)).then(|| race.instance().space.start()),
            current: step.view,
            focus: step.pane,
            enlarged: step.pane.is_some(),
            pair: step.pane.zip(step.beside).map(Into::into),
            bands: step.bands,
            regret: step.regret,
            pins: step.pins,
            part: step.part.unwrap_or(Part::Iterate),
            ..Self::default()
        }
    }

    pub fn show(&mut self, view: View) {
        // The Idea view has another x and another F, which no other view's c suits.
        if (view == View::Idea) != (self.current == View::Idea) {
            self.pins = Pins::default();
        }
        (self.current, self.focus, self.enlarged, self.pair) = (view, None, false, None);
    }

    /// Another run may have fewer lanes, variables or samples. A cursor at the clock is no cursor.
    pub fn keep_in_range(&mut self, race: &Race) {
        self.aim.take_if(|lane| *lane >= race.tracks().len());
        self.manual_x.take_if(|x| x.len() != race.experiment().problem.dimension());
        self.cursor.take_if(|cursor| *cursor >= race.clock());
        self.settings_then = self.cursor.and_then(|at| race.experiment().settings_at(at).ok());
    }

    pub fn chosen<'r>(&self, race: &'r Race) -> &'r Track {
        self.aim.and_then(|lane| race.tracks().get(lane)).unwrap_or(&race.tracks()[0])
    }

    pub fn moment(&self, race: &Race) -> u64 {
        self.cursor.unwrap_or(race.target())
    }

    pub fn settings<'r>(&'r self, race: &'r Race) -> &'r Settings {
        self.settings_then.as_ref().unwrap_or(race.settings())
    }

    /// Undoes one thing, the most recent kind first. False if all is as `step` set it up.
    pub fn undo(&mut self, step: Option<&Step>) -> bool {
        let pins = Pins::default();
        match () {
            () if self.cursor.is_some() && self.current != View::Step => self.cursor = None,
            () if matches!(self.current, View::Variance | View::Idea)
                && self.pins != pins
                && step.is_none() =>
            {
                self.pins = pins
            }
            () if self.current == View::Prices && self.manual_x.is_some() && step.is_none() => {
                self.manual_x = None
            }
            () if self.zoom + self.cloud_zoom > 0 => (self.zoom, self.cloud_zoom) = (0, 0),
            () if self.focus.is_some() && self.focus != step.and_then(|step| step.pane) => {
                self.show(self.current)
            }
            () if step.is_none() => self.cursor = None,
            () => return false,
        }
        true
    }

    pub fn shows(&self, lane: usize) -> bool {
        !self.hidden[lane]
    }

    pub fn toggle(&mut self, lane: usize) {
        self.hidden[lane] ^= true;
    }

    /// Renumbers the lanes, of which these are left. The aim, and what is hidden, stay with theirs.
    pub fn keep_lanes(&mut self, kept: &[usize]) {
        self.aim = kept.iter().position(|&lane| Some(lane) == self.aim);
        let is_hidden = |lane| kept.get(lane).is_some_and(|&old: &usize| self.hidden[old]);
        self.hidden = std::array::from_fn(is_hidden);
    }

    pub fn focus_next(&mut self, panes: &[Pane]) {
        self.focus = self.focus.map(|pane| cycle(panes, pane, 1)).or(panes.first().copied());
    }

    pub fn toggle_enlarged(&mut self) {
        self.focus = self.focus.or(self.current.panes().first().copied());
        self.enlarged = !self.enlarged && self.focus.is_some();
    }

    /// The panes that have the view to themselves, if any do.
    pub fn only(&self) -> Vec<Pane> {
        match (self.focus.filter(|_| self.enlarged), self.pair) {
            (Some(pane), Some(pair)) if pair.contains(&pane) => pair.into(),
            (pane, _) => pane.into_iter().collect(),
        }
    }

    /// Whether what is on screen needs the bands.
    pub fn wants_bands(&self) -> bool {
        self.current == View::Race && (self.bands || self.only().contains(&Pane::Spread))
    }

    /// The cursor reads the live run, so rewinding asks for it too.
    pub fn shows_run_among_bands(&self) -> bool {
        self.run_among_bands || self.cursor.is_some()
    }

    pub fn zoom_by(&mut self, by: isize) {
        let (zoom, most) = if self.current == View::Variance {
            (&mut self.cloud_zoom, MOST_CLOUD_ZOOM)
        } else {
            (&mut self.zoom, MOST_ZOOM)
        };
        *zoom = zoom.saturating_add_signed(by as i32).min(most);
    }

    /// The samples that the charts span. Zoomed in, they hold the cursor, or else the clock.
    pub fn span(&self, race: &Race) -> (u64, u64) {
        let budget = race.settings().budget;
        let width = (budget >> self.zoom).max(1);
        // In quarters of the width, so that the chart holds still while the cursor moves within it.
        let quarter = (width / 4).max(1);
        let start = match self.cursor {
            Some(cursor) => (cursor / quarter).saturating_sub(2) * quarter,
            None => (race.clock() / quarter).saturating_sub(3) * quarter,
        };
        let start = start.min(budget - width);
        (start, start + width)
    }

    pub fn move_cursor(&mut self, by: isize, race: &Race) {
        let (start, end) = self.span(race);
        let stride = ((end - start) / CURSOR_STEPS).max(1);
        let cursor = self.cursor.unwrap_or(race.clock());
        let stop =
            if by < 0 { cursor.div_ceil(stride).saturating_sub(1) } else { cursor / stride + 1 };
        self.cursor = Some((stop * stride).min(race.clock()));
    }

    /// The variables on the map's axes.
    pub fn variables(&self, problem: &AnyProblem) -> Option<[usize; 2]> {
        let exist = |pair: &[usize; 2]| pair.iter().all(|&variable| variable < problem.dimension());
        self.variables.filter(exist).or_else(|| problem.leading_pair())
    }

    pub fn next_variable(&mut self, axis: usize, by: isize, problem: &AnyProblem) {
        let Some(pair) = self.variables(problem) else { return };
        let count = problem.dimension();
        let next = wrap(pair[axis], by, count);
        let skips = next == pair[1 - axis] && count > 2;
        self.choose_variable(axis, if skips { wrap(next, by, count) } else { next }, problem);
    }

    /// Choosing the other axis's variable swaps the two.
    pub fn choose_variable(&mut self, axis: usize, variable: usize, problem: &AnyProblem) {
        let Some(mut pair) = self.variables(problem) else { return };
        if pair[1 - axis] == variable {
            pair[1 - axis] = pair[axis];
        }
        pair[axis] = variable;
        (self.variables, self.last_axis) = (Some(pair), axis);
    }

    pub fn has_chosen_variables(&self) -> bool {
        self.variables.is_some()
    }

    pub fn forget_variables(&mut self) {
        (self.variables, self.manual_x) = (None, None);
    }
}
