//! Tests of what the page adds to homework: reloads, addresses and dropped files.

use super::{NOW, Page};
use crate::test_support::MemoryStorage;
use crate::web::Event;

const ANSWERS: &str = r#"(version: 3, lesson: "Problem set: the baseline", name: "Zoë",
    answers: [(step: 1, choice: 3)])"#;

impl Page {
    /// Opens a page at the problem set, in the tab that `storage` stands for.
    pub(super) fn homework_in(storage: &MemoryStorage) -> Self {
        let mut page = Self::new(Vec::new(), storage.clone()).unwrap();
        page.handle(Event::Address { text: "lesson=problem-set".to_owned() }, NOW);
        page
    }
}

#[test]
fn a_reloaded_tab_goes_on_with_its_student_and_a_new_tab_asks() {
    let tab = MemoryStorage::default();
    let mut page = Page::homework_in(&tab);
    assert_eq!(page.settled().name.as_deref(), Some(""));
    page.handle(Event::Name { text: " Ada ".to_owned() }, NOW);
    assert_eq!(page.press("3").settled().address, "lesson=problem-set&step=1");
    Page::homework_in(&tab).shows("Ada's work is kept in this browser").shows("1 of 5 right");
    Page::homework_in(&tab.new_tab()).shows("Who is working?").shows("Go on as Ada");
}

#[test]
fn a_file_of_answers_opens_however_an_editor_has_saved_it() {
    let windows = format!("\u{feff}{}", ANSWERS.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mailed = ANSWERS.replace("  ", "\u{a0}\u{a0}").replace("(v", "(\u{a0}v").into_bytes();
    for (name, bytes) in [("a.ron", windows.into_bytes()), ("a.ron.txt", wide), ("a.txt", mailed)] {
        Page::at("").dropped(name, bytes).shows("Zoë's work is kept").shows("1 of 5 right");
    }
}

#[test]
fn a_file_that_is_cut_off_is_reported_as_the_kind_that_it_is() {
    let stored = |name: &str| std::fs::read(format!("tests/data/v3/{name}")).unwrap();
    for whole in [ANSWERS.into(), stored("program.ron"), stored("lesson/lesson.ron")] {
        let mut page = Page::at("");
        let message = page.dropped("cut.ron", &whole[..whole.len() * 3 / 4]).settled().message;
        let message = message.unwrap();
        assert!(message.starts_with("cut.ron: line") && message.contains("cut off"), "{message}");
    }
}

#[test]
fn answers_that_are_dropped_before_their_lesson_wait_for_it() {
    let mut page = Page::at("");
    let drop = |page: &mut Page, name: &str| {
        page.dropped(name, std::fs::read(format!("tests/data/v3/lesson/{name}")).unwrap());
    };
    drop(&mut page, "lesson-handed-in.ron");
    page.shows("Drop that lesson on the page too");
    drop(&mut page, "shop.ron");
    drop(&mut page, "lesson.ron");
    page.shows("7 of 8 right");
}

#[test]
fn answers_wait_for_a_price_list_that_needs_the_import_screen() {
    let list = "Item,A,B\nTea,1.5,2.5\nPie,2.5,7.5\n";
    let mut page = Page::at("");
    page.drop_files(vec![("a.ron".into(), ANSWERS.into()), ("doubt.csv".into(), list.into())]);
    page.shows("Esc leaves").press("Esc").shows("1 of 5 right");
}

#[test]
fn a_link_opens_a_goal_whose_stored_values_no_longer_fit_the_lesson() {
    let stored = ANSWERS.replace("(step: 1, choice: 3)", r#"(step: 4, set: ["beta=0.1"])"#);
    let mut page = Page::at("");
    page.dropped("a.ron", stored);
    page.handle(Event::Address { text: "lesson=problem-set&step=4".to_owned() }, NOW);
    page.shows("step 4 of 5").shows("Your stored values cannot be used");
}

#[test]
fn a_file_for_another_seed_than_the_links_says_so() {
    let mut page = Page::at("lesson=problem-set&seed=7");
    page.dropped("a.ron", ANSWERS).shows("not for your link's seed 7");
}
