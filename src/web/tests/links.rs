//! Tests that a link opens what its sender saw or says what is missing, and of dropped files.

use proptest::prelude::*;
use proptest::sample::select;
use zoview_lab::experiment::Experiment;
use zoview_testing::seeded;

use super::{MENU, NOW, Page};
use crate::dashboard::{Background, Overlay, link};
use crate::view_names::View;
use crate::web::Event;

/// Three weeks of three products, which the import screen has to be told to split.
const SALES: &str = "Week,Item,Price\n\
    2025-01-06,Tea,2.5\n2025-01-06,Pie,4\n2025-01-06,Bun,1.5\n\
    2025-01-13,Tea,2.8\n2025-01-13,Pie,3.5\n2025-01-13,Bun,1.6\n\
    2025-01-20,Tea,3.1\n2025-01-20,Pie,4.4\n2025-01-20,Bun,1.2\n";
/// A list with two columns that could be the prices.
const IN_DOUBT: &str = "Item,A,B\nTea,1.5,2.5\nPie,2.5,7.5\n";
/// A list with more products than are taken unless the user asks for all.
const LONG: &str = "Item,Price\na,1\nb,2\nc,3\nd,4\ne,5\nf,6\ng,7\nh,8\ni,9\nj,8\nk,7\nl,6\n";
const SHOP: &str = r#"(version: 3, products: [(price: 3), (price: 5)],
    settings: (budget: 200, buyers: 20, model: {"fixed-cost": 4, "start": 0.7}),
    later: [
        (instance: (name: "second", products: [(price: 4), (price: 5)]), settings: (buyers: 9)),
        (instance: (name: "third", products: [(price: 2), (price: 6)])),
    ])"#;
const RECORDING: &str = r#"(version: 3,
    instance: (name: "monday", products: [(price: 3), (price: 5)]),
    settings: (budget: 300, seed: 5),
    later: [(instance: (name: "tuesday", products: [(price: 4), (price: 2)]))],
    tweaks: [(at: 70, set: "beta=0.004"), (at: 150, week: 2)])"#;
const LESSON: &str = r#"(version: 3, title: "Ours", steps: [
    (text: "Look.", view: "race", preset: "shop.ron", settings: (set: ["beta=0.002"])),
    (text: "Again.", view: "race", preset: "shop.ron", settings: (season: true)),
])"#;

/// The files that a user may drop. Two of them are named like a preset and a lesson that are built
/// in, and two have the same name.
const FILES: &[(&str, &str)] = &[
    ("sales.csv", SALES),
    ("doubt.csv", IN_DOUBT),
    ("long.csv", LONG),
    ("menu.csv", MENU),
    ("menu.csv", "Item,Price\nTea,9\nPie,4\n"),
    ("shop.ron", SHOP),
    ("2022-w08.ron", "(version: 3, products: [(price: 1), (price: 2)], settings: (budget: 200))"),
    ("run.ron", RECORDING),
    ("baseline.ron", LESSON),
];

/// Sequences of keys that change the race or the view.
#[rustfmt::skip]
const KEYS: &[&str] = &[
    "B", "u", "M", "s", "K", "c", "]", "]", "[", "}", "}", "{", "n", "r", "a", "d", "D", "Tab", "H",
    "y", "h", "h h B", "h }", "z", "f", "e", "1", "2", "3", "6", "7", "A", "j", "t", "Up", "Down",
    "Left", "Right", "Esc", "p Up Enter", "p Down Enter", "p Up Up Up Enter", "Up Right",
    "Up Up Right", "Up Up Up Right", "i i", "i i", "T", "R", "2 P", "Y", "E", "I I",
];

/// What a user may do on the import screen.
const IMPORT_CHOICES: &[&str] =
    &["Enter", "w Enter", "w Enter", "a Enter", "Right p Enter", "p Enter", "x Enter", "Esc"];

#[derive(Clone, Debug)]
enum Move {
    Press(&'static str),
    /// Drops the files with these indices in [`FILES`] together.
    Drop(Vec<usize>),
    /// Drops the table of weeks, and has the import screen split it.
    OpenByWeeks,
}

/// Returns a move, a choice for the import screen if that opens, and the samples to run afterwards.
fn moves() -> impl Strategy<Value = (Move, &'static str, u64)> {
    let next = prop_oneof![
        6 => select(KEYS).prop_map(Move::Press),
        1 => Just(Move::OpenByWeeks),
        1 => prop::collection::vec(0..FILES.len(), 1..3).prop_map(Move::Drop),
    ];
    (next, select(IMPORT_CHOICES), 0_u64..60)
}

impl Page {
    fn dropped_together(&mut self, files: &[(&str, &str)]) -> &mut Self {
        self.drop_files(files.iter().map(|&(name, text)| (name.into(), text.into())).collect());
        self
    }

    fn message(&mut self) -> String {
        self.settled().message.unwrap_or_default()
    }

    /// Returns the experiment, without any later weeks that the race never comes to.
    fn experiment(&self) -> Experiment {
        let experiment = self.dashboard.stage.race().experiment().clone();
        if experiment.is_changing() {
            return experiment;
        }
        Experiment { later: Default::default(), ..experiment }
    }

    /// Asserts that this page shows the same experiment, week, lesson and view as `sender`.
    #[track_caller]
    fn assert_like(&mut self, sender: &mut Self) {
        let address = sender.settled().address;
        assert!(self.refused.is_none(), "{address}: {}", self.message());
        assert_eq!(self.settled().address, address);
        let view = |page: &Self| {
            let stage = &page.dashboard.stage;
            let lesson = stage.lessons.open().map(|(lesson, step)| (lesson.title.clone(), step));
            let fields = link::changed_fields(&stage.view, Default::default());
            (fields, lesson, page.dashboard.interface.theme.background)
        };
        assert_eq!(view(self), view(sender), "{address}");
        let run = |page: &Self| {
            let Experiment { problem, later, settings, tweaks } = page.experiment();
            (problem, later, tweaks, settings.budget, settings.seed)
        };
        assert_eq!(run(self), run(sender), "{address}");
        // Without a sample count, the link plays the race, and both pages must end alike.
        if !address.contains("&at=") && !address.starts_with("at=") {
            self.run(u64::MAX);
            sender.run(u64::MAX);
        }
        assert_eq!(self.outcomes(), sender.outcomes(), "{address}");
        assert_eq!(self.dashboard.stage.week(), sender.dashboard.stage.week(), "{address}");
    }
}

seeded! {
    cases = 80;

    #[test]
    fn a_link_gives_the_senders_run_and_view_or_names_the_files_that_it_needs(
        start in select(vec![
            "budget=300", "budget=100&season", "budget=300&problem=newsvendor",
            "budget=300&products=3&lane=one-point,label=a%26b %23c&lane=two-point",
            "budget=100&season&preset=2022-w29,2022-w12", "lesson=one-step",
        ]),
        moves in prop::collection::vec(moves(), 1..12),
    ) {
        let (mut sender, mut dropped) = (Page::at(start), Vec::new());
        for (next, choice, samples) in moves {
            match next {
                Move::Press(keys) => _ = sender.press(keys),
                Move::Drop(indices) => {
                    let files: Vec<_> = indices.iter().map(|&index| FILES[index]).collect();
                    // A key without a meaning only keeps the race paused.
                    sender.dropped_together(&files).press("F12");
                    dropped.extend(files);
                }
                Move::OpenByWeeks => {
                    sender.dropped("sales.csv", SALES).press("i i w Enter");
                    dropped.push(("sales.csv", SALES));
                }
            }
            for keys in [choice, "Esc", "Esc"] {
                if sender.dashboard.interface.overlay == Some(Overlay::Import) {
                    sender.press(keys);
                }
            }
            sender.run(samples);
        }
        let address = sender.settled().address;
        let mut receiver = Page::at(&address);
        if let Some(link) = receiver.refused.clone() {
            let checksum = |text: &str| format!("{:08x}", crc32fast::hash(text.as_bytes()));
            let needed: Vec<_> = link.files().collect();
            dropped.retain(|&(name, text)| needed.contains(&(name, &checksum(text))));
            let message = receiver.message();
            prop_assert!(!dropped.is_empty(), "{address}: {message}");
            prop_assert!(dropped.iter().all(|(name, _)| message.contains(name)), "{message}");
            receiver.dropped_together(&dropped);
        }
        receiver.assert_like(&mut sender);
    }
}

#[test]
fn a_link_holds_the_week_and_the_choices_of_the_import_screen() {
    let mut sender = Page::at("budget=300");
    sender.dropped("sales.csv", SALES).press("i i w Enter ]").run(100).press("B }").run(100);
    let address = sender.settled().address;
    assert!(address.starts_with("prices=sales.csv&weeks&week=2&"), "{address}");
    Page::at(&address).dropped("sales.csv", SALES).assert_like(&mut sender);

    sender.dropped("long.csv", LONG).press("i i a Enter").shows("12 products");
    Page::at(&sender.settled().address).dropped("long.csv", LONG).assert_like(&mut sender);
}

#[test]
fn a_doubt_is_settled_by_a_button_and_the_link_carries_the_answer() {
    let table = "Item,Price\nKix,3.99\nTotal,4.79\nOats,5.19\n";
    let mut sender = Page::at("");
    sender.dropped("cereal.csv", table).shows("Key 2 keeps it as a product");
    let groups = crate::web::buttons::of(&sender.dashboard.scene());
    let keep = &groups[1].buttons[0];
    assert_eq!(keep.name, "2 keeps it as a product");
    let address = sender.press(&keep.key).press("Enter").settled().address;
    assert!(address.starts_with("prices=cereal.csv&keep=Total&"), "{address}");
    Page::at(&address).dropped("cereal.csv", table).assert_like(&mut sender);
}

#[test]
fn a_link_whose_table_is_in_doubt_takes_effect_after_the_import_screen() {
    let rest = "budget=300&tweak=60:beta=0.004&tweak=120:week=2&view=prices&x=1,2,3&at=200";
    // The second column of numbers puts the prices in doubt.
    let table = SALES.replace('\n', ",7.5\n").replace("Price,7.5", "A,B");
    let mut page = Page::at(&format!("prices=sales.csv&weeks&{rest}"));
    page.dropped("sales.csv", &*table).shows("Esc leaves").press("p Enter");
    let mut direct = Page::at(&page.settled().address);
    page.assert_like(direct.dropped("sales.csv", table));
    assert_eq!(page.dashboard.stage.race().clock(), 200);
    assert_eq!(page.experiment().tweaks.len(), 2);
}

#[test]
fn a_link_waits_for_the_version_of_its_file_that_it_was_made_with() {
    let mut sender = Page::at("seed=7&budget=300");
    let address = sender.dropped("menu.csv", MENU).press("B").run(100).settled().address;
    let mut receiver = Page::at(&address);
    assert!(receiver.message().contains("it needs the file menu.csv"));
    let message = receiver.dropped("menu.csv", MENU.replace("4.25", "4.30")).message();
    assert!(message.contains("a menu.csv that has other contents"), "{message}");
    receiver.dropped("menu.csv", MENU).assert_like(&mut sender);

    // The race is still on the first version if the second does not open.
    assert_eq!(sender.dropped("menu.csv", "").settled().address, address);
}

#[test]
fn stepping_through_the_weeks_and_back_gives_the_same_experiment() {
    let mut page = Page::at("");
    let first = page.dropped("shop.ron", SHOP).experiment();
    let settings = page.press("] ]").experiment().settings;
    assert_eq!((settings.buyers, settings.budget), (40, 200));
    assert_eq!(page.press("]").experiment(), first);
}

#[test]
fn a_drop_keeps_the_theme_the_view_and_the_settings() {
    let mut page = Page::at("theme=light&seed=7&budget=300&methods=two-point&view=prices&regret");
    let address = page.dropped("menu.csv", MENU).settled().address;
    let kept = "budget=300&seed=7&methods=two-point&view=prices&regret&theme=light";
    assert!(address.starts_with(&format!("prices=menu.csv&{kept}&file=")), "{address}");

    page.dropped_together(&[("mine.ron", LESSON), ("shop.ron", SHOP)]).shows("Look.");
    assert_eq!(page.dashboard.interface.theme.background, Background::Light);
    page.press("Esc 3").shows("seed 7");

    let dashboard = &page.dropped("run.ron", RECORDING).dashboard;
    assert_eq!(dashboard.stage.race().settings().seed, 5);
    assert_eq!(dashboard.stage.view.current, View::Prices);
}

#[test]
fn a_dropped_file_of_answers_keeps_the_theme() {
    let answers = std::fs::read("tests/data/v3/lesson/problem-set-handed-in.ron").unwrap();
    let mut page = Page::at("theme=light");
    page.dropped("mine.ron", answers).shows("4 of 5 right");
    assert_eq!(page.dashboard.interface.theme.background, Background::Light);
}

#[test]
fn no_file_of_several_that_are_dropped_together_is_lost() {
    let mut page = Page::at("budget=300");
    page.dropped_together(&[
        ("doubt.csv", IN_DOUBT),
        ("broken.ron", "(version: 3, products: ["),
        ("menu.csv", MENU),
        ("long.csv", LONG),
    ]);
    page.shows("doubt.csv").press("p Enter").shows("broken.ron: line 1").shows("menu.csv is in");
    page.press("p").shows("menu").shows("long").press("Up Up Enter");
    assert!(page.settled().address.starts_with("prices=menu.csv&"));
}

#[test]
fn a_link_carries_nothing_of_a_students_work_even_after_a_drop() {
    let mut page = Page::at("lesson=problem-set");
    page.press("Z o e Enter 3 Right Right Up");
    let seed = page.experiment().settings.seed;
    assert_ne!(seed, 2024);
    let address = page.settled().address;
    assert!(
        address.split('&').all(|part| part.starts_with("lesson=") || part.starts_with("step="))
    );
    let address = page.dropped("menu.csv", MENU).settled().address;
    assert!(address.starts_with("prices=menu.csv&file="), "{address}");
}

#[test]
fn an_export_is_finished_even_if_another_file_or_address_is_opened_meanwhile() {
    let exported = |next: fn(&mut Page)| {
        let mut page = Page::at("preset=two-products&budget=100&methods=two-point&view=study");
        page.handle(Event::Key { name: "x".to_owned() }, NOW);
        next(&mut page);
        page.settled().downloads.remove(0).base64
    };
    let undisturbed = exported(|_| {});
    assert!(exported(|page| _ = page.dropped("run.ron", RECORDING)) == undisturbed);
    let go_elsewhere = |page: &mut Page| _ = page.handle(Event::Address { text: "".into() }, NOW);
    assert!(exported(go_elsewhere) == undisturbed);
}
