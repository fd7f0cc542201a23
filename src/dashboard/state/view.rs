//! The user's choices about how to look at the race. None of them changes a run.

use zoview_base::limits;
use zoview_base::names::{cycle, wrap};
use zoview_lab::experiment::Settings;
use zoview_lab::problems::AnyProblem;

use crate::dashboard::knob::Knob;
use crate::dashboard::views::{prices, race, step, variance};
use crate::files::lesson::{Pins, Step};
use crate::race::{Race, Track};
use crate::view_names::{Pane, View};

/// The number of key presses that take the cursor across a chart.
const CURSOR_STEPS: u64 = 50;

/// The choices that several views share, followed by each view's own options. Opening a lesson's
/// step replaces all of them, and the web page's URL records them.
#[derive(Clone)]
pub struct ViewState {
    /// The view that is open. Change it with [`views::show`](crate::dashboard::views::show).
    pub current: View,
    /// The index of the one lane that tweaks change, or None if they change all lanes.
    pub aim: Option<usize>,
    /// The picked knob, which the left and right arrow keys adjust.
    pub knob: Knob,
    /// The pane with the thick border, which the keys to enlarge and to export apply to. None if no
    /// pane has the focus.
    pub focus: Option<Pane>,
    /// Whether the pane in focus fills the view.
    pub enlarged: bool,
    /// Two panes that a lesson shows together. Enlarging either of them shows both.
    pub pair: Option<[Pane; 2]>,
    /// Whether the advanced settings, columns and panes are shown too.
    pub shows_all: bool,
    /// The sample count that the user has rewound to, or None if the views show the present.
    pub cursor: Option<u64>,
    /// The settings that were in force at the cursor, cached while there is a cursor.
    settings_at_cursor: Option<Settings>,
    /// How many times the range of the samples axis has been halved.
    pub zoom: u32,
    /// Whether each lane, by index, is hidden from the charts.
    pub hidden: [bool; limits::LANES],
    /// The variables that the user has chosen for a map's horizontal and vertical axes. None means
    /// the problem's default pair.
    pub chosen_variables: Option<[usize; 2]>,
    /// The map's axis whose variable was chosen last: 0 for horizontal and 1 for vertical.
    pub last_axis: usize,
    /// The values that the user has set on the sliders of the Variance or the Idea view.
    pub pins: Pins,
    pub race: race::state::Options,
    pub variance: variance::state::Options,
    pub prices: prices::state::Options,
    pub step: step::state::Options,
}

impl Default for ViewState {
    fn default() -> Self {
        Self {
            current: View::Race,
            aim: None,
            knob: Knob::FIRST,
            focus: None,
            enlarged: false,
            pair: None,
            shows_all: false,
            cursor: None,
            settings_at_cursor: None,
            zoom: 0,
            hidden: Default::default(),
            chosen_variables: None,
            last_axis: 0,
            pins: Pins::default(),
            race: Default::default(),
            variance: Default::default(),
            prices: Default::default(),
            step: Default::default(),
        }
    }
}

impl ViewState {
    /// The largest value of [`Self::zoom`].
    pub const MOST_ZOOM: u32 = 6;

    /// Returns the state that a lesson's `step` opens with, given the race that it has started.
    pub fn of_step(step: &Step, race: &Race) -> Self {
        Self {
            current: step.view,
            aim: step.aim(race.settings()),
            focus: step.pane,
            enlarged: step.pane.is_some(),
            pair: step.pane.zip(step.beside).map(Into::into),
            pins: step.pins,
            race: race::state::Options::of_step(step),
            prices: prices::state::Options::of_step(step, race),
            step: step::state::Options::of_step(step),
            ..Self::default()
        }
    }

    /// Drops the choices that `race` cannot honour, since a new run may have fewer lanes,
    /// variables or samples. A cursor that has reached the race's clock is dropped too.
    pub fn keep_in_range(&mut self, race: &Race) {
        self.aim.take_if(|lane| *lane >= race.tracks().len());
        self.prices.keep_in_range(race);
        self.cursor.take_if(|cursor| *cursor >= race.clock());
        self.settings_at_cursor = self.cursor.and_then(|at| race.experiment().settings_at(at).ok());
    }

    /// Returns the one lane that tweaks are set to change, or the first lane if they change all.
    pub fn chosen<'r>(&self, race: &'r Race) -> &'r Track {
        self.aim.and_then(|lane| race.tracks().get(lane)).unwrap_or(&race.tracks()[0])
    }

    /// Returns the settings at the cursor, or the race's current settings if there is no cursor.
    pub fn settings<'r>(&'r self, race: &'r Race) -> &'r Settings {
        self.settings_at_cursor.as_ref().unwrap_or(race.settings())
    }

    /// Whether the lane at this index is shown, that is, not hidden by the user.
    pub fn shows(&self, lane: usize) -> bool {
        !self.hidden[lane]
    }

    /// Hides the lane at this index if it is shown, and shows it if it is hidden.
    pub fn toggle(&mut self, lane: usize) {
        self.hidden[lane] = !self.hidden[lane];
    }

    /// Follows a change of lanes, so that the aim stays on the same lane and the same lanes stay
    /// hidden. `kept` has the old indices of the lanes that remain, in their new order.
    pub fn keep_lanes(&mut self, kept: &[usize]) {
        self.aim = kept.iter().position(|&lane| Some(lane) == self.aim);
        let is_hidden = |lane| kept.get(lane).is_some_and(|&old: &usize| self.hidden[old]);
        self.hidden = std::array::from_fn(is_hidden);
    }

    /// Moves the focus to the next of `panes`, or to the first if no pane has the focus.
    pub fn focus_next(&mut self, panes: &[Pane]) {
        self.focus = self.focus.map(|pane| cycle(panes, pane, 1)).or(panes.first().copied());
    }

    /// Leaves no pane in focus or enlarged, so that the view has its usual layout.
    pub fn clear_focus(&mut self) {
        self.focus = None;
        self.enlarged = false;
        self.pair = None;
    }

    /// Enlarges the pane in focus, or the view's main pane, or goes back to the usual layout.
    pub fn toggle_enlarged(&mut self) {
        self.focus = self.focus.or(self.current.panes().first().copied());
        self.enlarged = !self.enlarged && self.focus.is_some();
    }

    /// Returns the panes that fill the view: the enlarged pane, or a lesson's pair of panes. The
    /// list is empty when the view has its usual layout.
    pub fn enlarged_panes(&self) -> Vec<Pane> {
        match (self.focus, self.pair) {
            (Some(pane), Some(pair)) if self.enlarged && pair.contains(&pane) => pair.into(),
            (Some(pane), _) if self.enlarged => vec![pane],
            _ => Vec::new(),
        }
    }

    /// Zooms the samples axis in by `by` levels, or out if `by` is negative.
    pub fn zoom_by(&mut self, by: isize) {
        self.zoom = self.zoom.saturating_add_signed(by as i32).min(Self::MOST_ZOOM);
    }

    /// Returns the first and the last sample count on the charts' horizontal axis. When zoomed in,
    /// the range contains the cursor, or the race's clock if there is no cursor.
    pub fn span(&self, race: &Race) -> (u64, u64) {
        let budget = race.settings().budget;
        let width = (budget >> self.zoom).max(1);
        // The range moves in quarters of its width, so that it does not shift at every key press.
        let quarter = (width / 4).max(1);
        let start = match self.cursor {
            Some(cursor) => (cursor / quarter).saturating_sub(2) * quarter,
            None => (race.clock() / quarter).saturating_sub(3) * quarter,
        };
        let start = start.min(budget - width);
        (start, start + width)
    }

    /// Moves the cursor one stop back if `by` is negative, and otherwise one stop forward. The
    /// stops divide the visible range evenly, and the cursor never passes the race's clock.
    pub fn move_cursor(&mut self, by: isize, race: &Race) {
        let (start, end) = self.span(race);
        let stride = ((end - start) / CURSOR_STEPS).max(1);
        let cursor = self.cursor.unwrap_or(race.clock());
        let stop =
            if by < 0 { cursor.div_ceil(stride).saturating_sub(1) } else { cursor / stride + 1 };
        self.cursor = Some((stop * stride).min(race.clock()));
    }

    /// Returns the variables on a map's two axes: the user's choice if `problem` has those
    /// variables, and otherwise the problem's default pair.
    pub fn variables(&self, problem: &AnyProblem) -> Option<[usize; 2]> {
        let exist = |pair: &[usize; 2]| pair.iter().all(|&variable| variable < problem.dimension());
        self.chosen_variables.filter(exist).or_else(|| problem.leading_pair())
    }

    /// Puts the next variable (`by` is 1) or the previous variable (−1) on a map's `axis`,
    /// skipping the variable that is on the other axis.
    pub fn next_variable(&mut self, axis: usize, by: isize, problem: &AnyProblem) {
        let Some(pair) = self.variables(problem) else { return };
        let count = problem.dimension();
        let mut next = wrap(pair[axis], by, count);
        if next == pair[1 - axis] && count > 2 {
            next = wrap(next, by, count);
        }
        self.choose_variable(axis, next, problem);
    }

    /// Puts `variable` on a map's `axis`. If it is already on the other axis, swaps the two axes.
    pub fn choose_variable(&mut self, axis: usize, variable: usize, problem: &AnyProblem) {
        let Some(mut pair) = self.variables(problem) else { return };
        if pair[1 - axis] == variable {
            pair[1 - axis] = pair[axis];
        }
        pair[axis] = variable;
        self.chosen_variables = Some(pair);
        self.last_axis = axis;
    }

    /// Forgets the map's axes and the point set by hand, which mean nothing in another problem.
    pub fn forget_variables(&mut self) {
        self.chosen_variables = None;
        self.prices.manual_x = None;
    }
}
