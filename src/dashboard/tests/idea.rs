//! Tests of the Idea view.

use zoview_testing::assert_mean;

use super::*;
use crate::dashboard::views::idea::estimates::Idea;

fn open() -> Harness {
    let mut harness = Harness::of(preset("one-product"), "");
    harness.keys("7");
    harness
}

impl Harness {
    fn idea(&self) -> Idea<'_> {
        Idea::of(&self.app.stage).unwrap()
    }

    fn estimates(&self) -> Vec<f64> {
        self.idea().estimates().collect()
    }
}

/// With a step size too small to move x, a run of one-point makes all its estimates at its start,
/// just as the Idea view does.
#[test]
fn the_views_estimates_equal_those_of_the_engine() {
    let mut harness = open();
    harness.keys("+");
    let idea = harness.idea();
    let settings = format!(
        r#"methods: ["one-point"], model: {{"start": {}, "fixed-cost": {}}},
        set: ["baseline=none", "directions=signs", "beta=1e-300", "mu0=0.1", "gamma=1",
        "batch-size=4", "batch-growth=0"]"#,
        idea.x, idea.fixed_cost
    );
    let stall =
        crate::files::preset::to_commented_ron(&harness.app.stage.session.preset, None).unwrap();
    let stall = stall.lines().map(|line| line.replace(", start: 1.0", "")).collect::<Vec<_>>();
    let run = crate::files::preset::parse(&stall.join("\n"))
        .unwrap()
        .experiment(&patch(&settings))
        .unwrap();
    let instance = run.instance();
    assert_eq!(instance.space.start(), [idea.x]);
    let mut runner = run.runner(&instance, 0);
    let sizes = runner.points(u64::MAX).map(|point| point.iteration.gradient_norm);
    let pairs: Vec<_> = harness.estimates().into_iter().zip(sizes).collect();
    assert_eq!(pairs.len(), 90);
    assert!(pairs.iter().all(|(own, size)| (own.abs() - size).abs() < 1e-9), "{pairs:?}");
}

#[test]
fn on_the_curve_the_estimates_are_calm_and_their_mean_is_the_slope() {
    let mut harness = open();
    let spread = |harness: &Harness| harness.idea().spread().unwrap();
    let wild = spread(harness.keys(&"+".repeat(19)));
    assert!(spread(harness.keys("c")) < wild / 5.0);
    let curve = &harness.idea().probed.curve;
    let height = |at: f64| {
        let [(a, low), (b, high)] = *curve.array_windows().find(|pair| pair[1].0 > at).unwrap();
        low + (high - low) * (at - a) / (b - a)
    };
    assert_mean(harness.estimates(), (height(0.1) - height(-0.1)) / 0.2, "g");
}

#[test]
fn a_key_draws_one_estimate_and_a_drag_moves_those_already_drawn() {
    let mut harness = open();
    let first = harness.keys("r ").estimates();
    let three = harness.keys("  ").estimates();
    assert_eq!((first.len(), three.len(), first[0]), (1, 3, three[0]));
    harness.press_on(Handle::Level, 0.5);
    let (c, moved) = (harness.app.stage.view.pins.baseline.unwrap(), harness.estimates());
    for (before, after) in three.into_iter().zip(moved) {
        assert!(c > 0.0 && ((before - after).abs() - c / 0.1).abs() < 1e-9);
    }
    assert_eq!(harness.race().clock(), 0);
}
