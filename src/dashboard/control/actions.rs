//! Routes each action, and carries out those that mean the same in every view.

use zoview_base::error::{Error, ensure, invalid};
use zoview_base::names::cycle;
use zoview_engine::method::{Baseline, Param};
use zoview_lab::experiment::Schedules;

use super::Dashboard;
use crate::dashboard::host::{HostRequest, Save};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::edit::{self, Edit};
use crate::dashboard::knob::{Knob, apply, taught, values};
use crate::dashboard::lesson::{progress, setup};
use crate::dashboard::offers;
use crate::dashboard::state::{Entry, Overlay, Stage, lanes};
use crate::dashboard::theme::Background;
use crate::dashboard::views::{self, Reply};
use crate::view_names::View;

impl Dashboard {
    /// Carries out `action`, or returns the reason why it does not apply. The open lesson gets the
    /// action first, and then the open view. If both pass, the action has its usual meaning.
    pub(super) fn act(&mut self, action: Action) -> Result<(), Error> {
        offers::check(&self.scene(), action)?;
        let view = views::open(&self.stage);
        if !view.overrides_lesson(action) && self.act_in_lesson(action)? {
            return Ok(());
        }
        let reply = view.act(&mut self.stage, &mut self.interface, action)?;
        self.follow(reply, |dashboard| dashboard.act_as_usual(action))
    }

    /// Does what a view's `reply` asks for. If the view has passed, calls `as_usual`.
    pub(super) fn follow(
        &mut self,
        reply: Reply,
        as_usual: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match reply {
            Reply::Pass => as_usual(self),
            Reply::Done => Ok(()),
            Reply::Act(action) => self.act(action),
            Reply::OpenLesson(index) => self.open_step(index, 0),
        }
    }

    /// Gives `action` the meaning that it has wherever no lesson or view gives it another.
    fn act_as_usual(&mut self, action: Action) -> Result<(), Error> {
        let Self { stage, sources, interface, requests, .. } = self;
        let in_this_view = |knob| views::open(stage).knob_in_place_of(knob);
        match action {
            // Knobs
            Action::Tweak(param, by) => {
                let knob = in_this_view(Knob::Param(param));
                self.nudge(knob, by)?
            }
            Action::FixedCost(by) => {
                let knob = in_this_view(Knob::FixedCost);
                self.nudge(knob, by)?
            }
            Action::Baseline => self.toggle_baseline()?,
            Action::Select(by) => self.select(by)?,
            Action::Adjust(by) | Action::Nudge(by) => self.nudge(self.stage.view.knob, by)?,
            Action::Enter => interface.ask_for(Entry::Knob),

            // The run
            Action::Pause => self.toggle_pause()?,
            Action::Step(by) => self.step_iteration(by),
            Action::Speed(by) => stage.session.change_speed(by),
            Action::Restart => {
                stage.session.restart()?;
                self.monitor.clear_error(&mut stage.session);
            }
            Action::NewSeed => {
                let seed = stage.race().settings().seed.wrapping_add(1);
                stage.session.restart_with(|user| user.seed = Some(seed))?;
            }
            Action::Week(by) => sources.restart_on_week(by, &mut stage.session, &mut stage.view)?,
            Action::ChangeWeek(by) => self.change_week(by)?,
            Action::Picker => {
                let selected = sources.open_entry(&stage.session).unwrap_or(0);
                interface.overlay = Some(Overlay::Picker { selected });
            }

            // Lanes
            Action::Aim(by) => self.aim_at_next(by),
            Action::Adaptive => {
                if let Some(message) = lanes::toggle_adaptive(stage)? {
                    interface.say(message);
                }
            }
            Action::CopyLane => interface.say(lanes::copy(stage)?),
            Action::Hide => {
                let lane = self.aimed_lane("hide")?;
                self.stage.view.toggle(lane);
            }
            Action::RemoveLane => {
                let lane = self.aimed_lane("remove")?;
                self.interface.say(lanes::remove(&mut self.stage, lane)?);
            }

            // What is shown
            Action::Show(next) => open_view(stage, next),
            Action::OfView(action) => {
                if stage.view.current != action.view {
                    open_view(stage, action.view);
                }
                (action.run)(stage, interface)?;
            }
            Action::Cursor(by) => stage.view.move_cursor(by, &stage.session.race),
            Action::Zoom(by) => stage.view.zoom_by(by),
            Action::Focus => {
                let panes = views::offered_panes(stage);
                stage.view.focus_next(&panes);
            }
            Action::ShowAll => stage.view.shows_all = !stage.view.shows_all,
            Action::Enlarge => stage.view.toggle_enlarged(),
            Action::MapVariable { axis, by } => {
                stage.view.next_variable(axis, by, &stage.session.race.experiment().problem);
                if let Some(pair) = stage.variables_on_map() {
                    stage.view.knob = Knob::Variable(pair[axis]);
                }
            }
            Action::Theme => {
                interface.theme.background = cycle(Background::ALL, interface.theme.background, 1);
                interface.say(format!("Colours: {}.", interface.theme.background));
            }
            Action::Graphics => {
                interface.toggle_pixels();
                requests.push(HostRequest::Repaint);
            }
            Action::Back => self.go_back()?,

            // Lessons
            Action::StartLesson => self.start_next_lesson()?,
            Action::LessonStep(_) => {
                let list = interface.keys.spoken(Action::Show(View::Lessons));
                return Err(invalid!("no lesson is open; press {list} to choose one"));
            }
            Action::Name => self.ask_for_name(),
            Action::Students => self.show_students(),
            Action::SaveAnswers => self.save_answers(),

            // Overlays and the host
            Action::About => interface.overlay = Some(Overlay::About),
            Action::Help => interface.overlay = Some(Overlay::Help),
            Action::Palette => {
                interface.overlay = Some(Overlay::Palette { query: String::new(), selected: 0 })
            }
            Action::Record => {
                requests.push(HostRequest::Save(Save::recording(stage.race().experiment())))
            }
            Action::Export => self.export()?,
            Action::Redraw => requests.push(HostRequest::Repaint),
            Action::Suspend => requests.push(HostRequest::Suspend),
            Action::Quit => self.quit_after_exports(),
        }
        Ok(())
    }

    /// Moves `knob` one key press up (`by` is 1) or down (−1).
    pub(super) fn nudge(&mut self, knob: Knob, by: isize) -> Result<(), Error> {
        self.apply(knob, edit::nudge(&self.stage, knob, by)?)
    }

    /// Picks `knob`, makes the `edit`, and tells the user what changed.
    pub(super) fn apply(&mut self, knob: Knob, edit: Edit) -> Result<(), Error> {
        if let Some(message) = apply::apply(&mut self.stage, knob, edit)? {
            self.interface.say(message);
        }
        Ok(())
    }

    /// Turns the baseline off or, if it is off, sets it to `window`. This changes the lane that the
    /// aim is on, or all lanes if the aim is on all.
    fn toggle_baseline(&mut self) -> Result<(), Error> {
        let (on, off) = (Baseline::Window.into(), Baseline::None.into());
        let toggled = |now| Ok(if now == off { on } else { off });
        let edit = edit::of_param(&self.stage, Param::Baseline, toggled)?;
        self.apply(Knob::Param(Param::Baseline), edit)
    }

    /// Picks the previous knob (`by` is −1) or the next knob (1). In a lesson's step that has a
    /// knob, changes that knob's value instead, with the up key raising it.
    fn select(&mut self, by: isize) -> Result<(), Error> {
        if let Some(knob) = taught::active(&self.stage) {
            return self.nudge(knob, -by);
        }
        let stage = &mut self.stage;
        stage.view.knob = cycle(&values::pickable(stage), stage.view.knob, by);
        match stage.view.knob {
            Knob::Variable(index) => {
                stage.view.choose_variable(0, index, &stage.session.race.experiment().problem)
            }
            _ => self.interface.say(values::picked_line(stage)),
        }
        Ok(())
    }

    /// Pauses or resumes the race. If the user has rewound, returns to the present, and leaves a
    /// race that was playing to play on.
    fn toggle_pause(&mut self) -> Result<(), Error> {
        let was_rewound = self.stage.view.cursor.take().is_some();
        if was_rewound && !self.stage.session.pace.paused {
            return Ok(());
        }
        self.stage.session.toggle_pause()
    }

    /// Moves the moment on screen back (`by` is −1) or forward (1) by one iteration of the chosen
    /// lane. Going forward from the present runs a new iteration.
    fn step_iteration(&mut self, by: isize) {
        let moment = self.stage.moment();
        let Stage { session, view, .. } = &mut self.stage;
        let trace = &view.chosen(&session.race).trace;
        if by < 0 {
            let last_end_by = |clock: u64| trace.end_by(clock).map_or(0, |end| end.min(clock));
            view.cursor = Some(last_end_by(last_end_by(moment).saturating_sub(1)));
            session.skip_to(session.race.clock());
        } else if view.cursor.is_some() {
            view.cursor = trace.end_after(moment);
        } else if session.race.has_ended() {
            let restart = self.interface.keys.spoken(Action::Restart);
            self.interface.say(format!("The run has ended. Press {restart} to start it again."));
        } else {
            session.step(view.aim);
        }
    }

    /// Switches to the previous week (`by` is −1) or the next week (1), at the cursor or else now.
    fn change_week(&mut self, by: isize) -> Result<(), Error> {
        let Stage { session, view, .. } = &mut self.stage;
        let [restart, rewind] =
            [Action::Restart, Action::Cursor(-1)].map(|action| self.interface.keys.spoken(action));
        ensure!(
            view.cursor.is_some() || !session.race.has_ended(),
            "the run has ended; press {restart} to start it again, or {rewind} to rewind"
        );
        let week = self.sources.change_week(by, view.cursor.take(), session)?;
        let experiment = session.race.experiment();
        let hint = match experiment.settings.schedules {
            Schedules::Paper => {
                " The paper's steps die out; the schedule setting keeps them alive."
            }
            Schedules::Tracking => "",
        };
        self.interface.say(format!("It is now {}.{hint}", experiment.problem_of(week).title()));
        Ok(())
    }

    /// Moves the aim `by` places through the cycle of all lanes, the first lane, the second lane
    /// and so on.
    fn aim_at_next(&mut self, by: isize) {
        let lanes = (0..self.stage.race().tracks().len()).map(Some);
        let aims: Vec<Option<usize>> = std::iter::once(None).chain(lanes).collect();
        self.stage.view.aim = cycle(&aims, self.stage.view.aim, by);
        if views::open(&self.stage).remarks_on_aim(&self.stage) {
            return;
        }
        let label = self.stage.chosen().lane.label();
        self.interface.say(match self.stage.view.aim {
            Some(_) => format!("Tweaks now change {label} alone, and the other views follow it."),
            None => "Tweaks now change all lanes, each by the same factor.".to_owned(),
        });
    }

    /// Returns the index of the lane that the aim is on, or of the only lane. If the aim is on all
    /// of several lanes, the error asks the user to aim at the lane to `verb`.
    fn aimed_lane(&self, verb: &str) -> Result<usize, Error> {
        let is_clear = self.stage.view.aim.is_some() || self.stage.race().tracks().len() == 1;
        let aim = self.interface.keys.spoken(Action::Aim(1));
        ensure!(is_clear, "press {aim} to aim at the lane to {verb}");
        Ok(self.stage.chosen().index)
    }

    /// Handles Esc. It returns to the lesson's step if the student has strayed from it. Otherwise
    /// it undoes one change to the view or, if there is none, leaves the lesson.
    fn go_back(&mut self) -> Result<(), Error> {
        if setup::has_left_step(&self.stage) {
            return self.return_to_step();
        }
        if undo_one_change(&mut self.stage) {
            return Ok(());
        }
        let message = progress::parting_message(&self.scene());
        setup::close(&mut self.stage)?;
        if let Some(message) = message {
            self.tell(message);
        }
        Ok(())
    }
}

/// Opens the view `next`, and pauses the race if that view asks for it.
fn open_view(stage: &mut Stage, next: View) {
    views::show(&mut stage.view, next);
    if views::of(next).pauses_race() {
        stage.session.skip_to(stage.race().clock());
    }
}

/// Undoes the first of these that applies: the rewind, the values set by hand, the zoom, and the
/// focus. Returns false if a lesson is open and its step's view has nothing left to undo.
fn undo_one_change(stage: &mut Stage) -> bool {
    let open = views::open(stage);
    let (state, step) = (&mut stage.view, stage.lessons.step());
    if !open.navigates_by_cursor() && state.cursor.take().is_some() {
        return true;
    }
    if step.is_none() && open.clear_manual_values(state) {
        return true;
    }
    let mut was_zoomed = std::mem::take(&mut state.zoom) > 0;
    for view in views::all() {
        was_zoomed |= view.reset_zoom(state);
    }
    if was_zoomed {
        return true;
    }
    if state.focus.is_some() && state.focus != step.and_then(|step| step.pane) {
        state.clear_focus();
        return true;
    }
    if step.is_some() {
        return false;
    }
    state.cursor = None;
    true
}
