//! Tests that no size of window, key or setting makes the dashboard panic or hang.

use proptest::prelude::*;
use zoview_testing::{seeded, stride};

use super::*;
use crate::dashboard::keys::commands;
use crate::dashboard::screen::SMALLEST;

/// The sizes are all those up to 82×26, where room is short, and then enough larger sizes to cover
/// each width up to 400 and each height up to 120. A quick run takes only every `stride()`th size.
#[test]
fn every_view_draws_at_every_size() {
    let dense = (1..=82).flat_map(|width| (1..=26).map(move |height| (width, height)));
    let sparse = (1..=400).map(|width| (width, 16 + width * 11 % 105));
    let sizes: Vec<(u16, u16)> =
        dense.chain(sparse).step_by(stride()).chain([(400, 120)]).collect();
    for keys in [
        "Avh", "2", "A2", "3", "3→", "4", "5", "6,,", "7", "L", "L>>", "L>>2", "?", "p", "i", ":",
        "\n",
    ] {
        let mut harness = Harness::new("budget: 600");
        harness.keys("a").run_to(400).keys(keys);
        for &(width, height) in &sizes {
            let buffer = harness.draw(width, height);
            let fits = width >= SMALLEST.0 && height >= SMALLEST.1;
            assert_eq!(harness.app.interface.targets.is_empty(), !fits, "{width}×{height}");
            assert!(buffer.content.iter().any(|cell| cell.symbol() != " "), "{width}×{height}");
        }
    }
}

#[test]
fn a_window_that_is_too_small_says_so() {
    let mut harness = Harness::new("");
    assert!(harness.text(59, 30).contains("Window too small: 59×30"));
    assert_eq!(harness.text(9, 1), "Too small");
}

/// Returns the default key of every command.
fn usual_keys() -> Vec<Key> {
    commands().map(|command| command.key).collect()
}

#[test]
fn every_key_works_before_the_first_data_point() {
    for code in usual_keys() {
        let mut harness = Harness::new("budget: 100");
        harness.send(Input::Key(code));
        let text = harness.text(80, 24);
        assert!(text.contains("quit") || text.contains("Help"), "{code}");
    }
}

/// One thing that the random user does.
#[derive(Clone, Debug)]
enum Move {
    Event(Input),
    /// Uses the mouse on one of the last frame's targets. The number picks the target.
    Point(Mouse, prop::sample::Index),
    /// Opens the editor, types this text, and submits it.
    Type(&'static str),
    Resize(u16, u16),
    /// Lets the race run for this many more samples.
    Run(u64),
}

fn moves() -> impl Strategy<Value = Move> {
    use prop::sample::select;

    let presses = [Button::Main, Button::Other].map(Mouse::Press);
    let kinds = [&presses[..], &[Mouse::Drag, Mouse::Wheel(1), Mouse::Wheel(-1)]].concat();
    let values = vec!["1e300", "1e-300", "0", "1", "-1", "NaN", "3000", "none"];
    let sizes = prop_oneof![(1_u16..=400, 1_u16..=120), (58_u16..90, 15_u16..26)];
    let mouse = |(kind, column, row)| Move::Event(Input::Mouse(kind, Position::new(column, row)));
    prop_oneof![
        12 => select(usual_keys()).prop_map(|code| Move::Event(Input::Key(code))),
        1 => any::<char>().prop_map(|c| Move::Event(Input::Key(Key::Char(c)))),
        4 => (select(kinds.clone()), any::<prop::sample::Index>())
            .prop_map(|(kind, target)| Move::Point(kind, target)),
        4 => (select(kinds), 0_u16..130, 0_u16..40).prop_map(mouse),
        2 => select(values).prop_map(Move::Type),
        2 => sizes.prop_map(|(width, height)| Move::Resize(width, height)),
        3 => (0_u64..400).prop_map(Move::Run),
    ]
}

const TWO_PRICES: &str = "(price: 3), (price: 5)";
/// Races at the edge of what is valid, each as a preset's products and the user's settings.
const EXTREMES: [(&str, &str); 10] = [
    (
        TWO_PRICES,
        r#"budget: 300,
        lanes: ["retrain", "one-point,mu0=1e308", "adaptive,label=抹茶", "retrain"]"#,
    ),
    ("(price: 3), (price: 5), (price: 9)", "budget: 600"),
    ("(price: 3)", "budget: 1, buyers: 1"),
    ("(price: 1), (price: 100000)", r#"budget: 300, buyers: 1000000, methods: ["adaptive"]"#),
    ("(price: 1e-9, start: 1e15), (price: 2e-9, cost: 0)", "budget: 300"),
    (
        TWO_PRICES,
        r#"budget: 300, batch: "single",
        set: ["beta=1e300", "distance-weight=1e308", "s-max=10000"]"#,
    ),
    (TWO_PRICES, r#"budget: 300, set: ["mu0=1e300", "conventional.beta=1e60"]"#),
    (
        TWO_PRICES,
        r#"budget: 300, set: ["mu-min=5e-324", "mu0=1e-300", "beta=5e-324", "gamma=1e-9"]"#,
    ),
    (
        TWO_PRICES,
        r#"budget: 50, protocol: "published", metric: "monte-carlo",
        set: ["batch-size=900", "output=random"]"#,
    ),
    (
        TWO_PRICES,
        r#"budget: 300, model: {"start": 1000, "sensitivity": 1000, "rho-max": 1000,
        "low-volume": 0, "high-volume": 1000}"#,
    ),
];

seeded! {
    cases = 100;

    #[test]
    fn random_input_never_panics(
        extreme in 0..EXTREMES.len(),
        moves in prop::collection::vec((moves(), any::<bool>()), 1..100),
        ascii in any::<bool>(),
        cell in prop::option::of((3_u16..10, 6_u16..20)),
    ) {
        let (products, settings) = EXTREMES[extreme];
        let preset = crate::files::preset::parse(&format!("(version: 1, products: [{products}])"));
        let mut harness = Harness::of(preset.unwrap(), settings);
        harness.in_pixels(cell).app.interface.theme.ascii = ascii;
        let mut size = (80, 24);
        for (next, is_frame_due) in moves {
            match next {
                Move::Event(event) => harness.send(event),
                Move::Point(_, _) if harness.app.interface.targets.is_empty() => {}
                Move::Point(kind, target) => {
                    let (area, _) = target.get(&harness.app.interface.targets);
                    harness.send(Input::Mouse(kind, area.as_position()));
                }
                Move::Type(text) => {
                    let typed = text.chars().map(Key::Char);
                    for key in [Key::Enter].into_iter().chain(typed).chain([Key::Enter, Key::Esc]) {
                        harness.send(Input::Key(key));
                    }
                }
                Move::Resize(width, height) => size = (width, height),
                Move::Run(samples) => _ = harness.run_to(harness.race().target() + samples),
            }
            harness.app.stage.session.pace.paused = true;
            // Input that is typed ahead is handled without a frame in between.
            if !is_frame_due {
                continue;
            }
            harness.app.update(Duration::ZERO);
            still::start_tasks(&mut harness.app);
            // A study, and the bands of a season, take too long to wait for after every move.
            let is_study = harness.app.stage.view.current == View::Study;
            if !is_study && !harness.race().experiment().is_changing() {
                harness.settle();
            }
            let buffer = harness.draw(size.0, size.1);
            for symbol in buffer.content.iter().map(Cell::symbol) {
                prop_assert!(!symbol.contains(char::is_control) && (!ascii || symbol.is_ascii()));
            }
        }
    }
}

/// With the `published` protocol, a run ends after more samples than its budget.
#[test]
fn the_progress_bar_is_full_and_no_more_when_a_run_overshoots() {
    let mut harness = Harness::new(r#"protocol: "published", budget: 1"#);
    let text = harness.run_to(u64::MAX).text(120, 36);
    assert!(harness.race().tracks().iter().all(|lane| lane.status.outcome.samples > 1));
    let header = text.lines().next().unwrap();
    assert!(header.ends_with("━ 1 / 1 charged") && !header.contains('─'), "{header}");
}
