//! What each command does.

use super::Dashboard;
use crate::dashboard::host::{HostRequest, Save};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::{Knob, show};
use crate::dashboard::scene::Edit;
use crate::dashboard::state::{Entry, Overlay, Session};
use crate::dashboard::theme::Background;
use crate::error::{Error, ensure};
use crate::experiment::Schedules;
use crate::figure::View;
use crate::files::lesson::PATH_LENGTH;
use crate::limits::ESTIMATES;
use crate::method::{Baseline, Param};
use crate::names::{cycle, wrap};
use crate::text::grouped;

/// What the keys for speed add to the Idea view's heaps, or take off them.
const MANY_ESTIMATES: isize = 50;

impl Dashboard {
    pub(super) fn act(&mut self, action: Action) -> Result<(), Error> {
        self.scene().check(action)?;
        let Self { session, view, lessons, sources, interface, requests, .. } = self;
        let (current, in_lesson) = (view.current, lessons.open().is_some());
        let (is_idea, step) = (current == View::Idea, lessons.step());
        let (has_number, has_goal) =
            step.map_or((false, false), |step| (step.number.is_some(), step.goal.is_some()));
        let key = |action| interface.keys.spoken(action);
        match action {
            Action::Tweak(param, by) => {
                self.nudge(self.scene().knob_in_view(Knob::Param(param)), by)?
            }
            Action::FixedCost(by) => self.nudge(self.scene().knob_in_view(Knob::FixedCost), by)?,
            Action::Baseline if is_idea => {
                self.edit(Knob::ManualBaseline, self.scene().toggled_baseline()?)?
            }
            Action::Baseline => {
                let (on, off) = (Baseline::Window.into(), Baseline::None.into());
                let other = |now| Ok(if now == off { on } else { off });
                let edit = self.scene().with_param(Param::Baseline, other)?;
                self.edit(Knob::Param(Param::Baseline), edit)?;
            }
            // The keys that turn a lesson's pages also go on to the next lesson.
            Action::Adjust(1) | Action::LessonStep(1) if current == View::Lessons && !in_lesson => {
                self.act(Action::Enter)?
            }
            Action::Select(by) | Action::Adjust(by)
                if current == View::Lessons && (!in_lesson || action == Action::Select(by)) =>
            {
                lessons.selected = wrap(lessons.selected, by, lessons.list.len());
            }
            Action::Enter if current == View::Lessons => {
                self.open_step(self.lessons.selected, 0)?
            }
            Action::Enter if has_number => interface.ask_for(Entry::Answer),
            Action::Enter if has_goal => {
                if step.is_some_and(|step| step.view != current) {
                    self.return_to_step()?;
                }
                self.view.knob = self.scene().taught().unwrap_or(self.view.knob);
                self.interface.ask_for(Entry::Knob)
            }
            Action::Aim(by) if has_goal => {
                self.view.knob = cycle(&self.scene().lesson_knobs(), self.view.knob, by)
            }
            Action::Adjust(by) | Action::LessonStep(by) if in_lesson => self.turn_page(by)?,
            Action::Enter if in_lesson => self.turn_page(1)?,
            Action::LessonStep(_) => {
                let list = key(Action::Show(View::Lessons));
                ensure!(in_lesson, "no lesson is open; press {list} to choose one");
            }
            Action::StartLesson => {
                let next = Some(lessons.selected).filter(|&next| next < PATH_LENGTH);
                self.open_step(next.unwrap_or(0), 0)?
            }
            Action::Name => {
                if lessons.open().is_some_and(|(lesson, _)| lesson.own_seed) {
                    interface.say(
                        "Another name gives you other numbers, so your answers may no longer fit.",
                    );
                }
                let name = self.scene().answers().map(|answers| answers.name.to_string());
                self.interface.ask_to_correct(Entry::Name, name.unwrap_or_default())
            }
            Action::SaveAnswers => self.save_answers(),
            Action::Select(by) | Action::Adjust(by) if current == View::Step => {
                self.act(Action::Step(by))?
            }
            Action::Enter if current == View::Step => self.act(Action::Step(1))?,
            Action::Select(by) => self.select(by)?,
            Action::Adjust(by) | Action::Nudge(by) => self.nudge(self.view.knob, by)?,
            Action::Enter => interface.ask_for(Entry::Knob),

            Action::Pause if is_idea => self.draw_estimates(1)?,
            Action::Step(by) if is_idea => self.draw_estimates(by)?,
            Action::Speed(by) if is_idea => self.draw_estimates(MANY_ESTIMATES * by)?,
            Action::Restart if is_idea => {
                view.pins.estimates = step.map_or(Some(0), |step| step.pins.estimates)
            }

            // From the past, it goes back to the present first.
            Action::Pause if view.cursor.take().is_some() && !session.pace.paused => {}
            Action::Pause => session.toggle_pause()?,
            Action::Step(by) => {
                if !view.step_by(by, session) {
                    let restart = key(Action::Restart);
                    interface.say(format!("The run has ended. Press {restart} to start it again."));
                }
            }
            Action::Speed(by) => session.change_speed(by),
            Action::Restart => {
                self.monitor.clear_error(session);
                session.restart()?;
            }
            Action::NewSeed => {
                let seed = session.race.settings().seed.wrapping_add(1);
                session.restart_with(|user| user.seed = Some(seed))?;
            }
            Action::Week(by) => sources.restart_on_week(by, session, view)?,
            Action::ChangeWeek(by) => self.change_week(by)?,
            Action::Picker => {
                let selected = sources.open_entry(session).unwrap_or(0);
                interface.overlay = Some(Overlay::Picker { selected });
            }

            Action::Aim(by) => self.aim_at_next(by),
            Action::Adaptive => {
                session.toggle_adaptive(view)?.into_iter().for_each(|news| interface.say(news))
            }
            Action::CopyLane => interface.say(session.copy_lane(view)?),
            Action::Hide => self.aimed("hide").map(|lane| self.view.toggle(lane))?,
            Action::RemoveLane => {
                let gone = self.aimed("remove")?;
                self.interface.say(self.session.remove_lane(gone, &mut self.view)?);
            }

            Action::Show(next) => {
                view.show(next);
                // An iteration must hold still to be read, and the Idea view does not show the run.
                if matches!(next, View::Step | View::Idea) {
                    session.skip_to(session.race.clock());
                }
            }
            Action::Cursor(by) => view.move_cursor(by, &session.race),
            Action::Bands | Action::RunAmongBands | Action::PreviousRun | Action::Regret => {
                self.change_race_view(action)
            }
            Action::Zoom(by) => view.zoom_by(by),
            Action::Focus => {
                let panes = self.scene().panes();
                self.view.focus_next(&panes);
            }
            Action::ShowAll => view.shows_all ^= true,
            Action::Enlarge => view.toggle_enlarged(),
            Action::MapVariable { axis, by } => {
                let problem = &session.race.experiment().problem;
                view.next_variable(axis, by, problem);
                if let Some(pair) = view.variables(problem).filter(|_| !is_idea) {
                    view.knob = Knob::Variable(pair[axis]);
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

            Action::Record => {
                requests.push(HostRequest::Save(Save::recording(session.race.experiment())))
            }
            Action::Export => self.export(),
            Action::About => interface.overlay = Some(Overlay::About),
            Action::Help => interface.overlay = Some(Overlay::Help),
            Action::Palette => {
                interface.overlay = Some(Overlay::Palette { query: String::new(), selected: 0 })
            }
            Action::Back => self.go_back()?,
            Action::Redraw => requests.push(HostRequest::Repaint),
            Action::Suspend => requests.push(HostRequest::Suspend),
            Action::Quit => requests.push(HostRequest::Quit),
        }
        Ok(())
    }

    pub(super) fn nudge(&mut self, knob: Knob, by: isize) -> Result<(), Error> {
        self.edit(knob, self.scene().nudge(knob, by)?)
    }

    /// Picks `knob`, makes the edit, and says what it did.
    pub(super) fn edit(&mut self, knob: Knob, edit: Edit) -> Result<(), Error> {
        let ((symbol, what), in_lesson) = (knob.about(), self.lessons.open().is_some());
        // A lesson's words are about whole runs, and so is a result. Neither may depend on when a
        // key was pressed.
        let is_from_start =
            in_lesson || self.view.cursor.is_none() && self.session.race.has_ended();
        let is_taught = self.scene().lesson_knobs().contains(&knob);
        self.view.knob = knob;
        let news = match self.scene().within_range(knob, edit)? {
            Edit::Tweak { from, to, .. } if from == to && is_taught => None,
            Edit::Tweak { changes, from, to, whom } => {
                ensure!(to != from, "{symbol} stays at {}", show(from));
                let when = match self.view.cursor {
                    _ if is_from_start => self
                        .session
                        .tweak_from_start(&changes)
                        .map(|()| ", from the start".to_owned()),
                    Some(at) => self
                        .session
                        .branch(at, &changes)
                        .map(|()| format!(", branching at {}", grouped(at))),
                    None => self.session.tweak_now(&changes).map(|()| String::new()),
                }?;
                self.view.cursor = None;
                Some(format!("{symbol} {} → {}{whom}{when}. {what}", show(from), show(to)))
            }
            Edit::Restart(run) => {
                let open = if is_from_start { Session::rerun } else { Session::open };
                open(&mut self.session, run.0, run.1)?;
                self.view.keep_in_range(&self.session.race);
                Some(format!("Restarted with {symbol} {}.", self.scene().knob_value(knob)))
            }
            Edit::Pin(pins) => {
                self.view.pins = pins;
                None
            }
            Edit::MoveTo(x) => {
                self.view.manual_x = Some(x);
                None
            }
            Edit::Nothing => None,
        };
        // A lesson shows its own knob, and a message would make its chart jump.
        news.filter(|_| !is_taught).into_iter().for_each(|news| self.interface.say(news));
        // The run before would be one more band, which the step's words say nothing of.
        if self.lessons.open().is_some_and(|(lesson, _)| lesson.keeps_text_true()) {
            self.session.previous = None;
        }
        Ok(())
    }

    fn draw_estimates(&mut self, more: isize) -> Result<(), Error> {
        let (count, again) =
            (self.scene().estimates(), self.interface.keys.spoken(Action::Restart));
        ensure!(more < 0 || count < ESTIMATES, "the heaps are full; {again} clears them");
        self.view.pins.estimates = Some(count.saturating_add_signed(more).min(ESTIMATES));
        Ok(())
    }

    /// Undoes one thing, or else leaves the lesson.
    fn go_back(&mut self) -> Result<(), Error> {
        if self.scene().has_left_step() {
            return self.return_to_step();
        }
        if !self.view.undo(self.lessons.step()) {
            let progress = self.scene().progress_in_homework();
            self.lessons.close(&mut self.session, &mut self.view)?;
            progress.into_iter().for_each(|progress| self.interface.say(progress));
        }
        Ok(())
    }

    /// In a lesson that is about one knob, up and down move that.
    fn select(&mut self, by: isize) -> Result<(), Error> {
        if let Some(knob) = self.scene().taught() {
            return self.nudge(knob, -by);
        }
        self.view.knob = cycle(&self.scene().knobs(), self.view.knob, by);
        let problem = &self.session.race.experiment().problem;
        match self.view.knob {
            Knob::Variable(index) => self.view.choose_variable(0, index, problem),
            _ => self.interface.say(self.scene().knob_line()),
        }
        Ok(())
    }

    fn aim_at_next(&mut self, by: isize) {
        let lanes = (0..self.session.race.tracks().len()).map(Some);
        let aims: Vec<_> = std::iter::once(None).chain(lanes).collect();
        self.view.aim = cycle(&aims, self.view.aim, by);
        let label = self.view.chosen(&self.session.race).lane.label();
        self.interface.say(match self.view.aim {
            Some(_) => format!("Tweaks now change {label} alone, and the other views follow it."),
            None => "Tweaks now change all lanes, each by the same factor.".to_owned(),
        });
    }

    /// The lane aimed at. Where there is a choice, the user must have made it.
    fn aimed(&self, to: &str) -> Result<usize, Error> {
        let is_clear = self.view.aim.is_some() || self.session.race.tracks().len() == 1;
        let aim = self.interface.keys.spoken(Action::Aim(1));
        ensure!(is_clear, "press {aim} to aim at the lane to {to}");
        Ok(self.scene().chosen().index)
    }

    fn change_week(&mut self, by: isize) -> Result<(), Error> {
        let [restart, rewind] =
            [Action::Restart, Action::Cursor(-1)].map(|action| self.interface.keys.spoken(action));
        ensure!(
            self.view.cursor.is_some() || !self.session.race.has_ended(),
            "the run has ended; press {restart} to start it again, or {rewind} to rewind"
        );
        let week = self.sources.change_week(by, self.view.cursor.take(), &mut self.session)?;
        let experiment = self.session.race.experiment();
        let hint = match experiment.settings.schedules {
            Schedules::Paper => {
                " The paper's steps die out; the schedule setting keeps them alive."
            }
            Schedules::Tracking => "",
        };
        self.interface.say(format!("It is now {}.{hint}", experiment.problem_of(week).title()));
        Ok(())
    }

    /// These keys lead to the Race view, where their effect can be seen.
    fn change_race_view(&mut self, action: Action) {
        if self.view.current != View::Race {
            self.view.show(View::Race);
        }
        match action {
            Action::Bands => self.view.bands ^= true,
            Action::RunAmongBands => {
                self.view.run_among_bands = !(self.view.bands && self.view.run_among_bands);
                self.view.bands = true;
            }
            Action::Regret => self.view.regret ^= true,
            _ if self.session.previous.is_none() => {
                let restart = self.interface.keys.spoken(Action::Restart);
                self.interface.say(format!(
                    "There is no earlier run of this instance yet. Press {restart} to restart."
                ));
            }
            _ => self.view.shows_previous ^= true,
        }
    }

    fn export(&mut self) {
        let scene = self.scene();
        let Some(pane) = scene.view.focus.or(scene.panes().first().copied()) else {
            return self.interface.say("This view has no picture. For a lesson, try: zoview lesson NAME --handout FILE.html");
        };
        let save = Save::export(scene.race.experiment(), scene.moment(), pane, &scene.figure(pane));
        self.requests.push(HostRequest::Save(save));
        self.interface.say("Exporting…");
    }
}
