//! Opens the price lists, presets, lessons, recordings and answers that are dropped together.
//!
//! Only one of them can be on the screen. Each of the others is listed where the user can open it,
//! gets its turn on the import screen, or has its error shown.

use std::mem::take;

use zoview_base::error::Error;

use super::Page;
use super::address::Address;
use super::carry_over::CarryOver;
use crate::dashboard::homework::Homework;
use crate::dashboard::{Action, Message};
use crate::files::answers::Answers;

/// A file that the page holds, with the address that opens it by itself.
#[derive(Clone)]
struct Dropped {
    name: String,
    address: Address,
}

/// What is left to do about the files that have been dropped.
#[derive(Default)]
pub struct Drops {
    /// The lessons that did not open. A later drop may bring a preset that they lack.
    refused_lessons: Vec<Dropped>,
    /// The price lists that are waiting for their turn on the import screen.
    in_doubt: Vec<Dropped>,
    /// The files of answers, which wait until no price list needs the import screen.
    pub answers: Vec<Answers>,
    /// What to tell the user once the import screen has closed.
    pub report: Vec<Message>,
}

impl Page {
    /// Keeps `files`, each given as its name and its bytes, and opens the link that was waiting for
    /// them, or else the files themselves. If nothing opens, the race stays as it is. Call
    /// [`Self::continue_drop`] afterwards.
    pub(super) fn open_together(&mut self, files: Vec<(String, Vec<u8>)>) {
        let mut dropped = Vec::new();
        for (name, bytes) in files {
            let mut address = self.files.add(name.clone(), bytes);
            address.extend(&self.files.checksums([name.as_str()]));
            self.drops.refused_lessons.retain(|old| old.name != name);
            self.drops.in_doubt.retain(|old| old.name != name);
            dropped.push(Dropped { name, address });
        }
        for lesson in take(&mut self.drops.refused_lessons) {
            if lesson.address.open(&self.files, Homework::default()).is_ok() {
                dropped.push(lesson);
            } else {
                self.drops.refused_lessons.push(lesson);
            }
        }
        // The last to open stays on the screen. Presets that come with a lesson are for the lesson.
        dropped.sort_by_key(|file| file.address.has("lesson"));

        let (carry_over, link) = (CarryOver::of(&self.dashboard), self.refused.clone());
        let is_named = |file: &Dropped| link.as_ref().is_some_and(|link| link.names(&file.name));
        let (named, others): (Vec<_>, Vec<_>) = dropped.into_iter().partition(is_named);
        let mut opened = self.open_each(others, &carry_over);
        match link.map(|link| self.open(&link)) {
            Some(Ok(())) => self.refused = None,
            Some(Err(error)) if !named.is_empty() => {
                let error = Message::error(error.within("The address cannot be opened"));
                opened.extend(self.open_each(named, &carry_over));
                if self.is_importing() {
                    self.dashboard.tell(error.clone());
                }
                self.drops.report.insert(0, error);
            }
            _ => {}
        }
        self.drops.in_doubt.retain(|file| file.address != self.origins.address);
        self.report_on_others(&opened);
    }

    /// Opens each of `files` in turn, and returns those that opened without the import screen.
    fn open_each(&mut self, files: Vec<Dropped>, carry_over: &CarryOver) -> Vec<Dropped> {
        let mut opened = Vec::new();
        for file in files {
            match self.open_dropped(&file, carry_over) {
                Ok(()) if self.is_importing() => self.drops.in_doubt.push(file),
                Ok(()) => opened.push(file),
                Err(error) => {
                    self.drops.report.push(Message::error(error));
                    if file.address.has("lesson") {
                        self.drops.refused_lessons.push(file);
                    }
                }
            }
        }
        opened
    }

    fn open_dropped(&mut self, file: &Dropped, carry_over: &CarryOver) -> Result<(), Error> {
        self.open(&file.address)?;
        carry_over.apply(&mut self.dashboard, file.address.has("replay"));
        Ok(())
    }

    /// Adds to the report where the user finds each of the `opened` files that is not on screen.
    fn report_on_others(&mut self, opened: &[Dropped]) {
        let (shown, keys) = (&self.origins.address, &self.dashboard.interface.keys);
        for Dropped { name, address } in opened.iter().filter(|file| file.address != *shown) {
            let text = if address.has("replay") {
                format!("To play the recording {name}, drop it by itself.")
            } else if address.has("lesson") {
                format!("{name} is in the list of lessons.")
            } else if address.has("preset") && shown.has("lesson") {
                continue;
            } else {
                format!("{name} is in the list that {} opens.", keys.spoken(Action::Picker))
            };
            self.drops.report.push(Message { text, is_error: false });
        }
    }

    /// Opens the lesson that the last of the dropped files of answers is for, which then takes its
    /// files up. A file for another lesson, or for one that the page lacks, waits for that lesson.
    fn open_answers(&mut self) {
        let files = take(&mut self.drops.answers);
        let Some(last) = files.last().cloned() else { return };
        for answers in files {
            self.dashboard.homework.offer_file(answers);
        }
        match self.dashboard.stage.lessons.list.iter().rfind(|lesson| last.is_for(lesson)) {
            Some(lesson) => {
                let carry_over = CarryOver::of(&self.dashboard);
                let mut address = Address(vec![("lesson".to_owned(), lesson.name.to_string())]);
                match self.dashboard.homework.given_seed(lesson) {
                    Some(seed) if last.seed_in(lesson) == Some(seed) => {
                        address.0.push(("seed".to_owned(), seed.to_string()))
                    }
                    Some(seed) => self.drops.report.push(Message::error(format!(
                        "This file is not for your link's seed {seed}, so it has other numbers. To \
                         go on with that seed, open the link again."
                    ))),
                    None => {}
                }
                self.go_to(address);
                carry_over.apply(&mut self.dashboard, false);
            }
            None => self.drops.report.push(Message::error(format!(
                "These are answers to '{}'. Drop that lesson on the page too.",
                last.lesson
            ))),
        }
    }

    /// Once the import screen is free, gives it to the next price list that is in doubt. If there
    /// is none, opens any files of answers, and shows the report.
    pub(super) fn continue_drop(&mut self) {
        while !self.is_importing()
            && let Some(file) = self.drops.in_doubt.pop()
        {
            if let Err(error) = self.open_dropped(&file, &CarryOver::of(&self.dashboard)) {
                self.drops.report.push(Message::error(error));
            }
        }
        if self.is_importing() {
            return;
        }
        self.open_answers();
        if self.drops.report.is_empty() {
            return;
        }
        // The notices about the list on screen follow. An earlier drop's error has had its turn.
        let mut report = take(&mut self.drops.report);
        report.extend(self.dashboard.interface.message.take().filter(|old| !old.is_error));
        let lines: Vec<&str> = report.iter().map(|message| message.text.as_str()).collect();
        let is_error = report.iter().any(|message| message.is_error);
        self.dashboard.tell(Message { text: lines.join("\n"), is_error });
    }
}
