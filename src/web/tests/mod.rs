//! Tests of the page's Rust side, without a browser. The tests in `web/tests` use a real one.

mod download;
mod fuzz;
mod homework;
mod links;
mod stored;

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use zoview_lab::experiment::Outcome;
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::files::disk::Disk;
use crate::files::recording::Recording;
use crate::test_support::MemoryStorage;
use crate::web::download::Download;
use crate::web::frame::{Frame, Shown};
use crate::web::{self, Event};

const NOW: Duration = Duration::ZERO;
const MENU: &str = "Item,Price\n<b>Tea</b>,$2.50\nLatte,$4.25\n抹茶,$3.00\n";

/// A page, with shorthands for what a user and the script do to it.
struct Page(web::Page);

impl Deref for Page {
    type Target = web::Page;

    fn deref(&self) -> &web::Page {
        &self.0
    }
}

impl DerefMut for Page {
    fn deref_mut(&mut self) -> &mut web::Page {
        &mut self.0
    }
}

impl Page {
    fn new(built_in: Vec<(String, Vec<u8>)>, storage: MemoryStorage) -> Result<Self, crate::Error> {
        web::Page::new(built_in, storage).map(Self)
    }

    /// Opens a fresh page at `address`.
    fn at(address: &str) -> Self {
        let mut page = Self::new(Vec::new(), MemoryStorage::default()).unwrap();
        page.handle(Event::Address { text: address.to_owned() }, NOW);
        page
    }

    /// Runs every background task to its end, and returns a frame with all the rows and pictures.
    /// No time passes, so the race does not play on.
    fn settled(&mut self) -> Frame {
        loop {
            self.dashboard.update(NOW);
            while self.work(NOW).0 {}
            if !self.dashboard.is_busy() {
                self.shown = Shown::default();
                let frame = self.frame(NOW);
                if !self.dashboard.is_busy() {
                    return frame;
                }
            }
        }
    }

    /// Presses each of the space-separated `keys`, and keeps the race paused.
    fn press(&mut self, keys: &str) -> &mut Self {
        for name in keys.split(' ') {
            self.handle(Event::Key { name: name.to_owned() }, NOW);
            self.dashboard.stage.session.pace.paused |=
                !self.dashboard.stage.session.race.has_ended();
            self.settled();
        }
        self
    }

    /// Lets the race draw this many more samples.
    fn run(&mut self, samples: u64) -> &mut Self {
        let race = &mut self.dashboard.stage.session.race;
        race.run_to(race.target().saturating_add(samples));
        self.settled();
        self
    }

    fn dropped(&mut self, name: &str, content: impl Into<Vec<u8>>) -> &mut Self {
        self.drop_files(vec![(name.to_owned(), content.into())]);
        self
    }

    /// Returns the text on the screen.
    fn text(&mut self) -> String {
        let rows = self.settled().rows.into_iter().flatten();
        rows.map(|runs| runs.into_iter().map(|run| run.text).collect::<String>() + "\n").collect()
    }

    fn outcomes(&mut self) -> Vec<Outcome> {
        self.settled();
        let tracks = self.dashboard.stage.session.race.tracks().iter();
        tracks.map(|track| track.status.outcome.clone()).collect()
    }

    /// Asserts that `words` are on the screen.
    #[track_caller]
    fn shows(&mut self, words: &str) -> &mut Self {
        let text = self.text();
        assert!(text.contains(words), "no {words:?} in\n{text}");
        self
    }
}

#[test]
fn an_address_is_as_short_as_what_has_been_changed() {
    let mut page = Page::at("");
    assert_eq!(page.run(u64::MAX).settled().address, "");
    page.press("] n").run(1200).press("B v");
    assert_eq!(
        page.settled().address,
        "preset=2022-w12&seed=2025&tweak=1200:one-point.beta=0.002&tweak=1200:two-point.beta=0.002\
         &tweak=1200:conventional.beta=2e-5&bands&at=1200"
    );
    Page::at("lesson=baseline&step=3").shows("step 3 of");
    assert_eq!(Page::at("lesson=baseline&step=3").settled().address, "lesson=baseline&step=3");
}

#[test]
fn a_bad_address_gives_a_message_and_the_usual_race() {
    for (address, words) in [
        ("sed=7", "unknown option 'sed'"),
        ("seed=x", "invalid value 'x'"),
        ("preset=2022-w99", "unknown preset"),
        ("preset=weeks", "one preset"),
        ("preset=Cargo.ron", "drop it on the page"),
        ("prices=examples/menu.csv", "drop it on the page"),
        ("problem=examples/simulators/bakery.ron", "cannot start"),
        ("lane=examples/methods/cma.ron", "cannot start"),
        ("lane=own:cma", "only --lane FILE.ron"),
        ("lesson=baseline&step=99", "has only"),
        ("lesson=baseline&step=2&guess=9", "no choice 9"),
        ("tweak=9000:beta=1", "after the budget"),
        ("tweak=10:7:beta=1", "no lane 7"),
        ("problem=valley&tweak=10:week=2", "a week that is not"),
        ("pane=clouds", "has no pane"),
        ("samples=3", "even number"),
        ("x=1,NaN", "finite"),
        ("x=1,2", "needs 10 numbers"),
        ("aim=9", "has 3 lanes"),
        ("%ff%00=%1b[2J", "unknown option"),
    ] {
        let mut page = Page::at(address);
        let message = page.settled().message.unwrap_or_default();
        assert!(message.contains(words), "{address}: {message}");
        assert!(page.shows("2022-w08").dashboard.is_moving());
    }
}

#[test]
fn a_dropped_price_list_opens_and_stays_out_of_the_address_and_the_markup() {
    let mut page = Page::at("");
    page.dropped("menu.csv", MENU).press("3").shows("<b>Tea</b>").shows("$4.25").press("1 B");
    let address = page.settled().address;
    assert!(address.starts_with("prices=menu.csv&") && !address.contains("4.25"), "{address}");
    let mut other = Page::at(&address);
    other.shows("drop it on the page").dropped("menu.csv", MENU);
    assert_eq!(other.run(900).outcomes(), page.run(900).outcomes());

    let mut labelled =
        Page::at("lane=one-point,label=<img src=x>&view=prices&x=1,2,3,4,5,6,7,8,9,9");
    for picture in labelled.dropped("menu.csv", MENU).press("3 Right").settled().pictures {
        let markup: String = picture.elements.into_iter().flatten().collect();
        assert!(!markup.contains("<b>") && !markup.contains("<img"), "{markup}");
    }
}

#[test]
fn a_file_that_does_not_open_leaves_the_race_as_it_is() {
    let mut page = Page::at("seed=7");
    let before = page.press("Space").run(700).outcomes();
    for (name, content, words) in [
        ("a.ron", "(version: 1, products: [", "a.ron: line 1"),
        ("b.ron", r#"(version: 2, command: ["rm"], variables: [])"#, "cannot start"),
        ("c.ron", "(version: 9, title: \"\", steps: [])", "newer zoview"),
        ("d.png", "", "d.png"),
    ] {
        assert_eq!(page.dropped(name, content).shows(words).outcomes(), before);
    }
    page.dropped("doubt.csv", "Item,A,B\nTea,1.5,2.5\nPie,2.5,7.5\n").shows("Esc leaves");
    assert_eq!(page.press("Esc").shows("seed 7").outcomes(), before);
}

#[test]
fn a_lecturers_lesson_finds_their_preset_and_both_open_by_name() {
    let files = [
        ("cafe.ron", "(version: 2, products: [(price: 3), (price: 5)])"),
        (
            "mine.ron",
            r#"(version: 2, title: "Ours",
                steps: [(text: "Look.", view: "race", preset: "lists/cafe.ron")])"#,
        ),
    ];
    let mut page = Page::new(
        files.map(|(name, text)| (name.into(), text.into())).into(),
        MemoryStorage::default(),
    )
    .unwrap();
    let [(preset, prices), (lesson, steps)] = files;
    Page::at("").dropped(lesson, steps).shows("drop it").dropped(preset, prices).shows("Look.");
    page.press("5").shows("Ours").press("p").shows("cafe");
    for (address, words) in [("lesson=mine&step=1", "Look."), ("preset=cafe", "2 products")] {
        page.handle(Event::Address { text: address.to_owned() }, NOW);
        assert_eq!(page.shows(words).shows("cafe").settled().address, address);
    }
}

#[test]
fn a_recording_goes_both_ways_between_page_and_terminal() {
    let finished = |path: &std::path::Path| {
        let (run, _) = Recording::load(&Disk, path).unwrap();
        let lane = |lane| run.runner(&run.instance(), lane).finish(&Cancel::default()).wait();
        (0..run.settings.lanes.len()).map(lane).map(|outcome| outcome.x).collect::<Vec<_>>()
    };
    let ends = |page: &mut Page| {
        page.run(u64::MAX).outcomes().into_iter().map(|outcome| outcome.x).collect::<Vec<_>>()
    };
    let mut page = Page::at("budget=900");
    page.run(300).press("B }").handle(Event::Key { name: "w".to_owned() }, NOW);
    let Download { name, base64, .. } = page.settled().downloads.remove(0);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(&name), BASE64_STANDARD.decode(base64).unwrap()).unwrap();
    assert_eq!(finished(&folder.path().join(name)), ends(&mut page));

    let stored = "tests/data/v2/simulator.ron";
    page.dropped("run.ron", std::fs::read(stored).unwrap());
    assert_eq!(ends(&mut page), finished(stored.as_ref()));
}

#[test]
fn a_recording_of_a_program_replays_and_its_link_comes_back() {
    let stored = "tests/data/v3/program.ron";
    let (run, _) = Recording::load(&Disk, stored.as_ref()).unwrap();
    let expected = run.runner(&run.instance(), 1).finish(&Cancel::default()).wait();
    let mut page = Page::at("");
    page.dropped("run.ron", std::fs::read(stored).unwrap()).run(u64::MAX);
    assert!(expected.iterations > 5 && page.outcomes()[1] == expected);
    let mut other = Page::at(&page.settled().address);
    assert_eq!(other.dropped("run.ron", std::fs::read(stored).unwrap()).outcomes()[1], expected);
    page.press("B").shows("a change needs the method");
}

#[test]
fn what_a_page_cannot_do_is_not_offered_and_other_keys_are_the_browsers() {
    let mut page = Page::at("");
    let help = page.press("?").text();
    assert!(
        ["quit", "suspend", "redraw", "pixels"].iter().all(|word| !help.contains(word)),
        "{help}"
    );
    page.press("Esc q").shows("close the tab");
    assert!(!page.handle(Event::Key { name: "/".to_owned() }, NOW));
    assert!(page.press(":").handle(Event::Key { name: "/".to_owned() }, NOW));
}

#[test]
fn the_buttons_alone_can_type_a_value() {
    let mut page = Page::at("");
    page.press("Enter");
    for name in ["2", "e", "-", "3", "Set"] {
        let mut buttons = page.settled().buttons.into_iter().flat_map(|group| group.buttons);
        page.press(&buttons.find(|button| button.name == name).unwrap().key);
    }
    page.shows("0.001 → 0.002");
}

#[test]
fn every_chart_is_described_and_an_unchanged_frame_changes_nothing() {
    let mut page = Page::at("at=2000");
    let first = page.settled().pictures.remove(0).description;
    assert!(
        first.starts_with("Average loss") && first.contains("one-point goes from 7.09 to -5"),
        "{first}"
    );
    for keys in ["v", "2", "3", "6"] {
        let pictures = page.press(keys).settled().pictures;
        assert!(
            !pictures.is_empty() && pictures.iter().all(|picture| picture.description.len() > 20)
        );
        let again = page.frame(NOW);
        assert!(again.rows.iter().all(Option::is_none));
        assert!(again.pictures.iter().flat_map(|picture| &picture.elements).all(Option::is_none));
    }
}
