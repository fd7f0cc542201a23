//! Two windows answer, reload, change students and fail to write, in a random order.

use std::collections::BTreeMap;

use proptest::prelude::*;
use zoview_testing::seeded;

use super::*;
use crate::files::answers::StepAnswer;

const STUDENTS: [&str; 2] = ["Ann", "Bo"];

/// One thing that happens to a window, or to the machine.
#[derive(Clone, Debug)]
enum Event {
    /// The student gives a choice or a number from 1 to 3 for a step from 1 to 4.
    Answer {
        step: usize,
        value: usize,
    },
    /// The student sets the knob of the goal. Only values near 50 reach it.
    SetKnob(u8),
    /// The student only looks at a step.
    Visit(usize),
    /// The window is closed, and a new one opened for the student with this index.
    Reload(usize),
    /// The host has the window look at the store.
    Sync,
    /// Writing begins to fail, and perhaps reading too.
    Break {
        fails_to_read: bool,
    },
    Mend,
}

fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        8 => (1..=4_usize, 1..=3_usize).prop_map(|(step, value)| Event::Answer { step, value }),
        2 => prop::sample::select(vec![5, 10, 48, 49]).prop_map(Event::SetKnob),
        1 => (1..=5_usize).prop_map(Event::Visit),
        // Most windows are the first student's, so that they often share a record.
        2 => prop::sample::select(vec![0, 0, 1]).prop_map(Event::Reload),
        1 => Just(Event::Sync),
        1 => any::<bool>().prop_map(|fails_to_read| Event::Break { fails_to_read }),
        2 => Just(Event::Mend),
    ]
}

/// Answers by the student's name and the step's number.
type Ledger = BTreeMap<(String, usize), Vec<StepAnswer>>;

/// Adds the answers that `window` shows to `ledger`.
fn note(ledger: &mut Ledger, window: &Window) {
    let answers = window.answers();
    for answer in &answers.answers {
        ledger.entry((answers.name.to_string(), answer.step)).or_default().push(answer.clone());
    }
}

seeded! {
    cases = 160;

    #[test]
    fn no_accepted_answer_is_ever_missing_or_given_to_another_student(
        is_browser in any::<bool>(),
        events in prop::collection::vec((0..2_usize, event()), 10..40),
    ) {
        let machine = Machine::new(LESSON, is_browser);
        let mut windows = [0; 2].map(|_| machine.open_as(STUDENTS[0]));
        // `accepted` has the answers that a window has shown while it said that they were kept.
        // `given` has every answer, by the student who was at the window when it was given.
        let (mut accepted, mut given) = (Ledger::new(), Ledger::new());
        for (which, event) in events {
            let window = &mut windows[which];
            let (name, writes) = (window.answers().name.to_string(), machine.writes.get());
            let mut give = |answer: StepAnswer| {
                given.entry((name.clone(), answer.step)).or_default().push(answer)
            };
            match event {
                Event::Answer { step: step @ 1..=2, value } => {
                    give(StepAnswer { step, choice: Some(value), ..StepAnswer::default() });
                    window.step(step).keys(&value.to_string());
                }
                Event::Answer { step, value } => {
                    give(StepAnswer { step, number: Some(value as f64), ..StepAnswer::default() });
                    window.step(step).keys(&format!("{value}\n"));
                }
                Event::SetKnob(value) => {
                    let set = Some(vec![format!("c={value}").parse().unwrap()]);
                    give(StepAnswer { step: 5, set, ..StepAnswer::default() });
                    window.step(5).keys(&format!("\n{value}\n"));
                }
                Event::Visit(step) => {
                    window.step(step);
                    prop_assert_eq!(machine.writes.get(), writes);
                }
                Event::Reload(student) => *window = machine.open_as(STUDENTS[student]),
                Event::Sync => drop(window.dashboard.sync_homework()),
                Event::Break { fails_to_read } => {
                    machine.fails_to_read.set(fails_to_read);
                    machine.fails_to_write.set(true);
                }
                Event::Mend => {
                    machine.fails_to_read.set(false);
                    machine.fails_to_write.set(false);
                }
            }
            if window.assignment().place().is_some() {
                note(&mut accepted, window);
            }
        }

        // A window that is still open owes its student whatever it could not write before.
        machine.fails_to_read.set(false);
        machine.fails_to_write.set(false);
        let mut owed = Ledger::new();
        for window in &mut windows {
            note(&mut owed, window);
            window.dashboard.sync_homework();
            prop_assert!(!window.dashboard.homework.has_unsaved());
        }
        for (name, step) in accepted.keys().chain(owed.keys()) {
            prop_assert!(machine.stored_for(name).to(step - 1).is_some(), "{name}, step {step}");
        }
        for ((name, step), answers) in &accepted {
            let stored = machine.stored_for(name).to(step - 1).unwrap().clone();
            prop_assert!(answers.iter().all(|answer| answer.choice == stored.choice));
            if answers.iter().any(|answer| answer.is_right) {
                let is_right = machine.open_as(name).answers().to(step - 1).unwrap().is_right;
                prop_assert!(is_right, "{name} has lost the point for step {step}");
            }
        }
        for record in machine.stored() {
            for answer in &record.answers {
                let own = given.get(&(record.name.to_string(), answer.step));
                prop_assert!(own.is_some_and(|own| own.iter().any(|own| own.is_same_as(answer))));
            }
        }
    }
}
