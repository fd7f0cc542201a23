//! Finds out which student is doing the open homework: by asking for a name, by a menu of the
//! students who have work here, or from a file of answers.

use zoview_base::error::{Error, ensure};
use zoview_text::Label;

use super::Dashboard;
use crate::dashboard::homework::Assignment;
use crate::dashboard::homework::menu::{Menu, MenuOption};
use crate::dashboard::keys::Action;
use crate::dashboard::lesson::progress;
use crate::dashboard::state::{Entry, Message, Overlay};
use crate::files::answers::Answers;
use crate::files::student_name;

impl Dashboard {
    /// Settles who is doing the lesson that has just been opened, if its answers are kept.
    pub(super) fn begin_homework(&mut self) -> Result<(), Error> {
        let Some(lesson) = self.assignment().map(|assignment| assignment.lesson.clone()) else {
            return Ok(());
        };
        if let Some(file) = self.homework.take_file(&lesson) {
            return self.open_answers(file);
        }
        if let Some(name) = self.homework.take_name(&lesson) {
            return self.take_given_name(name);
        }
        self.greet();
        Ok(())
    }

    /// Goes on as the student whose `name` came with the command. This asks only if the name could
    /// be either another student's or a correction of the name in the record in use.
    fn take_given_name(&mut self, name: Label) -> Result<(), Error> {
        let Some((index, step)) = self.stage.lessons.place() else { return Ok(()) };
        let lesson = &self.stage.lessons.list[index];
        let seed = self.homework.given_seed(lesson);
        let Some(assignment) = self.homework.of_mut(lesson) else { return Ok(()) };
        let own = assignment.current().map(|record| &record.answers);
        if own.is_some_and(|own| own.name.is_empty() || own.is_named(&name)) {
            return self.give_name(Entry::Name, name);
        }
        if assignment.latest_of(&name, seed).is_some() {
            return self.give_name(Entry::OtherName, name);
        }
        if let Some(own) = own.filter(|own| student_name::has_same_letters(&own.name, &name)) {
            self.interface.overlay = Some(Overlay::Menu(Menu::other_name(assignment, own, name)));
            return Ok(());
        }
        assignment.expect(Answers::of_student(lesson, name, seed));
        self.open_step(index, step)?;
        self.greet();
        Ok(())
    }

    /// Tells the student where their work is kept or, if it is not known who they are, asks.
    fn greet(&mut self) {
        let is_asking = self.ask_for_missing_name();
        let scene = self.scene();
        let mut message = progress::keeping_message(&scene).unwrap_or_else(|| Message::news(""));
        if !is_asking && !message.is_error {
            let [save, change] =
                [Action::SaveAnswers, Action::Students].map(|action| scene.keys.spoken(action));
            message.text += &format!(" {save} saves a copy to hand in. Not you? Press {change}.");
        }
        let message = progress::with_damage(&scene, message);
        if !message.text.is_empty() {
            self.tell(message);
        }
    }

    /// Asks who is doing the open homework, if that is not known. Returns whether it asked.
    pub(super) fn ask_for_missing_name(&mut self) -> bool {
        let scene = self.scene();
        let Some(assignment) = progress::assignment(&scene) else { return false };
        if assignment.student().is_some() {
            return false;
        }
        let seed = self.homework.given_seed(&assignment.lesson);
        if assignment.current().is_none() && assignment.records(seed).next().is_some() {
            self.show_students();
        } else {
            self.ask_for_name();
        }
        true
    }

    /// Opens the menu of the students who have work on the open homework.
    pub(super) fn show_students(&mut self) {
        if let Some(assignment) = progress::assignment(&self.scene()) {
            let seed = self.homework.given_seed(&assignment.lesson);
            self.interface.overlay = Some(Overlay::Menu(Menu::students(assignment, seed)));
        }
    }

    /// Opens the editor on the student's name.
    pub(super) fn ask_for_name(&mut self) {
        let name = progress::answers(&self.scene()).map(|answers| answers.name.to_string());
        self.open_name_editor(Entry::Name, name.unwrap_or_default());
    }

    /// Opens the editor on `name`, and says what the name is for.
    fn open_name_editor(&mut self, entry: Entry, name: String) {
        let has_own_seed = self.stage.lessons.open().is_some_and(|(lesson, _)| lesson.own_seed);
        self.interface.say(if has_own_seed && name.is_empty() {
            "Your numbers follow from your name, so give it in full, as your teacher knows it."
        } else {
            "Your name goes into the file that you hand in."
        });
        self.interface.ask_to_correct(entry, name);
    }

    /// Takes `text` as the name that the editor is asking for. This is for a host that has a text
    /// field of its own.
    pub fn enter_name(&mut self, text: &str) {
        self.interface.message = None;
        let outcome = self.submit_name(text);
        self.finish_change(outcome);
    }

    /// Closes the editor of names, and takes `text` as what was typed into it. Does nothing if that
    /// editor is not open.
    pub(super) fn submit_name(&mut self, text: &str) -> Result<(), Error> {
        let Some(Overlay::Editor { entry, .. }) = self.interface.overlay else { return Ok(()) };
        if !entry.is_name() {
            return Ok(());
        }
        let name = Label::new(text);
        ensure!(!name.is_empty(), "a name needs at least one letter");
        self.interface.overlay = None;
        self.give_name(entry, name)
    }

    /// Works out what is meant by `name`: a student who has work here, a correction of the current
    /// student's name, or a new student. If it could be either of the last two, this asks.
    fn give_name(&mut self, entry: Entry, name: Label) -> Result<(), Error> {
        self.sync_homework();
        let Some(assignment) = progress::assignment(&self.scene()) else { return Ok(()) };
        let lesson = &assignment.lesson;
        let own = if entry == Entry::Name { progress::answers(&self.scene()) } else { None };
        let latest = assignment.latest_of(&name, self.homework.given_seed(lesson));
        let option = match (own, latest) {
            (Some(own), _) if own.is_named(&name) => MenuOption::CorrectNameTo(name),
            (_, Some(latest)) => MenuOption::GoOnAs(latest.identity(lesson)),
            (None, None) => MenuOption::BeginAs(name),
            (Some(own), None)
                if own.answers.is_empty()
                    || own.name.is_empty()
                    || student_name::has_same_letters(&own.name, &name) =>
            {
                MenuOption::CorrectNameTo(name)
            }
            (Some(own), None) => {
                let menu = Menu::other_name(assignment, own, name);
                self.interface.overlay = Some(Overlay::Menu(menu));
                return Ok(());
            }
        };
        self.pick(option)
    }

    /// Takes up a file of answers to the open lesson. If it disagrees with the same student's work
    /// here, this asks first.
    fn open_answers(&mut self, file: Answers) -> Result<(), Error> {
        let Some(assignment) = self.assignment() else { return Ok(()) };
        let here = assignment.record(&file.identity(&assignment.lesson));
        if here.is_some_and(|record| record.answers.conflicts_with(&file)) {
            let menu = Menu::differing_file(assignment, file);
            self.interface.overlay = Some(Overlay::Menu(menu));
            return Ok(());
        }
        self.pick(MenuOption::AddFile(file))
    }

    /// Does what an option of a menu says.
    pub(super) fn pick(&mut self, option: MenuOption) -> Result<(), Error> {
        let Some((index, step)) = self.stage.lessons.place() else { return Ok(()) };
        let lesson = self.stage.lessons.list[index].clone();
        let seed = self.homework.given_seed(&lesson);
        let Some(assignment) = self.homework.of_mut(&lesson) else { return Ok(()) };
        let in_use = |assignment: &Assignment| Some(assignment.current()?.answers.clone());
        let before = in_use(assignment);
        let is_fresh_start =
            before.is_some() && matches!(option, MenuOption::StartAfresh | MenuOption::BeginAs(_));
        let step = if is_fresh_start { 0 } else { step };
        match (option, &before) {
            (MenuOption::AnotherStudent, _) => {
                self.open_name_editor(Entry::OtherName, String::new());
                return Ok(());
            }
            (MenuOption::AskForCorrection, _) => {
                self.ask_for_name();
                return Ok(());
            }
            (MenuOption::AskToStartAfresh, Some(own)) => {
                self.interface.overlay = Some(Overlay::Menu(Menu::start_afresh(assignment, own)));
                return Ok(());
            }
            (MenuOption::StartAfresh, Some(own)) => {
                let mut fresh = own.as_attempt(assignment.next_attempt(own));
                fresh.answers.clear();
                assignment.take_up(fresh);
            }
            (MenuOption::AskToStartAfresh | MenuOption::StartAfresh, None) => {}
            (MenuOption::GoOnAs(identity), _) => assignment.switch_to(identity),
            (MenuOption::BeginAs(name), _) => {
                assignment.take_up(Answers::of_student(&lesson, name, seed))
            }
            (MenuOption::CorrectNameTo(name), _) => assignment.rename(name),
            (MenuOption::AddFile(file), _) => assignment.take_up(file),
            (MenuOption::OpenFileApart(file), _) => {
                assignment.take_up(file.as_attempt(assignment.next_attempt(&file)))
            }
        }
        // The step is set up again unless its seed and its answer are as they were.
        let shown = |answers: Answers| (answers.identity(&lesson), answers.to(step).cloned());
        let is_as_before = in_use(assignment).map(shown) == before.map(shown);
        let opened = if is_as_before { Ok(()) } else { self.open_step(index, step) };
        match self.homework.take_file(&lesson) {
            Some(next) => self.open_answers(next)?,
            None => self.greet(),
        }
        opened
    }
}
