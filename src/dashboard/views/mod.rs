//! The dashboard's views. Each is a folder that owns its keys, its state and its panes.
//!
//! The rest of the dashboard never asks which view is open. It calls the open view's
//! [`ViewBehaviour`], which is implemented in the folder's `mod.rs`. A folder also has these files,
//! where the view needs them:
//!
//! | File | Contents |
//! |---|---|
//! | `state.rs` | `Options`, the user's choices in this view, and `Jobs`, its background work |
//! | `measure.rs` | What those jobs compute |
//! | `keys.rs` | The view's key bindings, and what it does with keys and the mouse |
//! | `layout.rs` | Where the panes go at each size of window |
//! | `readings.rs` | The numbers that a lesson can quote from the view |
//! | `panes/` | One file for each pane, which describes the pane as a [`Figure`] |

pub mod idea;
mod lessons;
pub mod prices;
pub mod race;
pub mod step;
pub mod study;
pub mod variance;

use ratatui::layout::Rect;
use zoview_base::error::Error;
use zoview_charts::Figure;

use super::hints::Hint;
use super::host::Button;
use super::keys::Action;
use super::knob::sliders::Sliders;
use super::knob::{Knob, values};
use super::lesson::quoted::Quoted;
use super::link::Field;
use super::panes::Room;
use super::scene::Scene;
use super::state::{Interface, Spending, Stage, Target, ViewState};
use super::ui::Ui;
use crate::files::catalog::Catalog;
use crate::files::lesson::reading::Reading;
use crate::files::lesson::{Pins, Step};
use crate::race::Track;
use crate::view_names::{Pane, View};

/// The width and height, in cells, at which most panes are laid out for an exported picture.
pub const EXPORT_SIZE: (u16, u16) = (112, 30);

/// Returns the behaviour of `view`.
pub fn of(view: View) -> &'static dyn ViewBehaviour {
    match view {
        View::Race => &race::RaceView,
        View::Variance => &variance::VarianceView,
        View::Prices => &prices::PricesView,
        View::Study => &study::StudyView,
        View::Lessons => &lessons::LessonsView,
        View::Step => &step::StepView,
        View::Idea => &idea::IdeaView,
    }
}

/// Returns the behaviour of the view that is open.
pub fn open(stage: &Stage) -> &'static dyn ViewBehaviour {
    of(stage.view.current)
}

/// Returns the behaviour of every view, in the order of the tabs.
pub fn all() -> impl Iterator<Item = &'static dyn ViewBehaviour> {
    View::ALL.iter().copied().map(of)
}

/// Opens the view `next`, in its usual layout.
pub fn show(state: &mut ViewState, next: View) {
    // A view that does not show the run measures at another x, where the same c makes no sense.
    if of(next).shows_run() != of(state.current).shows_run() {
        state.pins = Pins::default();
    }
    state.current = next;
    state.clear_focus();
}

/// What a view answers when it is given an action or a mouse event.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reply {
    /// The view has no use for the input, which therefore gets its usual meaning.
    Pass,
    /// The view has dealt with the input.
    Done,
    /// The dashboard is to carry out this action, as if its key had been pressed.
    Act(Action),
    /// The dashboard is to open the lesson at this index of the list.
    OpenLesson(usize),
}

/// What the user has done with the mouse over a [`Target`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// A click, other than a click of the main button on a chart or a slider.
    Click(Button),
    /// A click or a drag with the main button on a chart or a slider, to this point in the units
    /// of its axes.
    DragTo(f64, f64),
    /// A turn of the wheel: 1 for up and −1 for down.
    Wheel(isize),
}

/// Everything in which one view differs from the others.
///
/// An implementation has no data of its own. The view's options are in [`ViewState`] and its jobs
/// are in [`Stage::analysis`], and the methods reach both through the [`Stage`].
pub trait ViewBehaviour {
    // ---- Drawing ----

    /// Draws the view in `area`, which lies between the header and the footer.
    fn draw(&self, ui: &mut Ui, area: Rect);

    /// Describes one of the view's panes, or returns None if `pane` belongs to another view.
    fn figure(&self, scene: &Scene, pane: Pane, room: Room) -> Option<Figure>;

    /// Whether `pane` has anything to show for this problem, so that the focus should stop on it.
    fn offers_pane(&self, stage: &Stage, pane: Pane) -> bool {
        stage.is_exact() || !pane.needs_exact()
    }

    /// Returns a name for the view's tab that suits the problem, or None to use the view's name.
    fn tab_name(&self, _stage: &Stage) -> Option<&'static str> {
        None
    }

    /// Returns the keys that the footer names, the most needed first. There should be at most six.
    fn hints(&self, scene: &Scene) -> Vec<Hint>;

    /// Returns a hint to add to the hints of a lesson's step in this view, or None if the view adds
    /// none. The hint is not used in a step that is an exercise.
    fn lesson_hint(&self) -> Option<Hint> {
        None
    }

    /// Returns the line above the footer that helps the user to read the view. It is shown while
    /// there is no message and no lesson is open, and has room for `width` cells.
    fn remark(&self, scene: &Scene, width: u16) -> String;

    /// Whether the remark is about the lane that the aim is on. Moving the aim then needs no
    /// message, which would hide the remark.
    fn remarks_on_aim(&self, _stage: &Stage) -> bool {
        false
    }

    /// Returns a greeting that replaces the remark until the first key is pressed. The greeting is
    /// given in several lengths, the longest first. Returns None if the view has no greeting.
    fn welcome(&self, _scene: &Scene) -> Option<Vec<String>> {
        None
    }

    // ---- Exports and handouts ----

    /// Returns the panes that a handout prints for the view in its usual layout.
    fn main_panes(&self, stage: &Stage) -> Vec<Pane> {
        offered_panes(stage).into_iter().take(1).collect()
    }

    /// Returns the width and height, in cells, at which `pane` is laid out for an exported picture.
    fn export_size(&self, _stage: &Stage, _pane: Pane) -> (u16, u16) {
        EXPORT_SIZE
    }

    /// Whether the highlighted cells of the table in `pane` are part of its content, and so stay
    /// highlighted in an exported picture. Usually a highlight only shows what the user has picked.
    fn exports_highlight(&self, _pane: Pane) -> bool {
        false
    }

    /// Makes any last change to the exported `figure` of `pane`, such as adding a caption.
    fn finish_export(&self, _stage: &Stage, _pane: Pane, _figure: &mut Figure) {}

    // ---- The clock ----

    /// Whether the view shows the race. A view that does not has no clock in its header, and a
    /// lesson's step in it does not wait for the race to play out.
    fn shows_run(&self) -> bool {
        true
    }

    /// Whether opening the view pauses the race.
    fn pauses_race(&self) -> bool {
        false
    }

    /// Whether the view moves the cursor as its normal way of working. If so, Esc undoes zoom and
    /// focus before it returns to the present, and not after.
    fn navigates_by_cursor(&self) -> bool {
        false
    }

    // ---- Input ----

    /// Returns an error for the user if the view cannot be opened for this race.
    fn check_available(&self, _scene: &Scene) -> Result<(), Error> {
        Ok(())
    }

    /// Gets each action that the open lesson has not taken, before the action gets its usual
    /// meaning.
    fn act(&self, _: &mut Stage, _: &mut Interface, _: Action) -> Result<Reply, Error> {
        Ok(Reply::Pass)
    }

    /// Whether the view takes `action` even while a lesson is open that would take it otherwise.
    fn overrides_lesson(&self, _action: Action) -> bool {
        false
    }

    /// Whether the left and right arrow keys and Enter move through the view's content, instead of
    /// changing the picked knob.
    fn turns_pages(&self) -> bool {
        false
    }

    /// Gets each mouse gesture on a target, before the gesture gets its usual meaning.
    fn point(&self, _: &mut Stage, _: Target, _: Gesture) -> Result<Reply, Error> {
        Ok(Reply::Pass)
    }

    /// Clears the values that the user has set by hand in this view, when Esc is pressed outside
    /// a lesson. Returns whether there were any.
    fn clear_manual_values(&self, _state: &mut ViewState) -> bool {
        false
    }

    /// Resets any zoom that the view keeps apart from the shared zoom of the samples axis. Returns
    /// whether the view was zoomed in.
    fn reset_zoom(&self, _state: &mut ViewState) -> bool {
        false
    }

    // ---- The web page's controls for a touch screen ----

    /// Returns the view's own buttons, each with its text and its action.
    fn buttons(&self) -> &'static [(&'static str, Action)] {
        &[]
    }

    /// Returns the view's further buttons, which would lead away from a lesson's step.
    fn buttons_outside_lessons(&self) -> &'static [(&'static str, Action)] {
        &[]
    }

    /// Returns the name of what [`Action::Step`] moves by in this view, if the page is to have a
    /// pair of buttons for that.
    fn step_label(&self) -> Option<&'static str> {
        None
    }

    /// Whether the view is a list that a swipe should move through.
    fn is_list(&self) -> bool {
        false
    }

    // ---- Knobs ----

    /// Returns the knobs that the up and down keys pick from. The list must not be empty.
    fn knobs(&self, stage: &Stage) -> Vec<Knob> {
        values::of_run(stage)
    }

    /// Returns the knob that the keys for the run's `knob` change in this view. A view can
    /// redirect those keys to a slider of its own.
    fn knob_in_place_of(&self, knob: Knob) -> Knob {
        knob
    }

    /// Returns the view's sliders. A lesson can put a slider under any view, and a view without
    /// sliders of its own then shows those of the Variance view.
    fn sliders(&self) -> &'static dyn Sliders {
        &variance::sliders::VarianceSliders
    }

    // ---- Background work ----

    /// Returns the work that the view needs at the moment and that repeats the whole race many
    /// times, if any. On a simulator, such work waits for the user's consent.
    fn spending(&self, _state: &ViewState) -> Option<Spending> {
        None
    }

    /// Turns off the option that asked for the [`Self::spending`] which the user has refused.
    fn refuse_spending(&self, _state: &mut ViewState) {}

    /// Starts the view's jobs if `is_wanted`, and cancels them otherwise. This is called for every
    /// view before each frame. `is_wanted` is true if the view is open and has any consent that it
    /// needs.
    fn measure(&self, _stage: &mut Stage, _is_wanted: bool, _catalog: &Catalog) {}

    /// Carries out input that had to wait for a measurement. Returns true if that has moved the
    /// moment on screen, so that the measurements must be asked for again.
    fn catch_up(&self, _stage: &mut Stage) -> bool {
        false
    }

    // ---- Lessons and addresses ----

    /// Whether a lesson's step in this view is about how the whole run turns out. Such a step
    /// plays faster than normal.
    fn is_about_whole_run(&self) -> bool {
        false
    }

    /// Whether the view still shows what the lesson's `step`, which is in this view, set up. The
    /// caller has already compared the sliders and the run's settings.
    fn matches_step(&self, stage: &Stage, step: &Step) -> bool {
        is_aimed_as_in(stage, step)
    }

    /// Returns the value of a number that a lesson quotes, for the lane `track`. Returns None if
    /// the number does not come from this view, or has not been measured yet.
    fn reading(&self, _stage: &Stage, _reading: Reading, _track: &Track) -> Option<Quoted> {
        None
    }

    /// Returns the fields that record the view's options in the web page's URL.
    fn link_fields(&self) -> &'static [Field] {
        &[]
    }
}

/// Returns the open view's panes that have something to show, with its main pane first.
pub fn offered_panes(stage: &Stage) -> Vec<Pane> {
    let panes = stage.view.current.panes().iter().copied();
    panes.filter(|&pane| open(stage).offers_pane(stage, pane)).collect()
}

/// Describes `pane` as a figure that fits `room`.
pub fn figure(scene: &Scene, pane: Pane, room: Room) -> Figure {
    let figure = of(pane.view()).figure(scene, pane, room);
    figure.expect("a view describes every pane that `View::panes` lists for it")
}

/// Whether the aim is still on the lane, or on all lanes, as the lesson's `step` set it.
fn is_aimed_as_in(stage: &Stage, step: &Step) -> bool {
    stage.view.aim == step.aim(stage.race().settings())
}
