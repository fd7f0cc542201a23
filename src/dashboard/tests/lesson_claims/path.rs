//! The claims of the four lessons on the short path.

use zoview_base::moments::Moments;
use zoview_testing::assert_near;

use super::*;

#[test]
fn the_claims_of_no_gradient_hold() {
    assert!(step("no-gradient", 1).read("true") < 0.0);
    let mut screen = step("no-gradient", 2);
    for _ in 0..50 {
        let (g, side) = (screen.read("g"), screen.read("u"));
        screen.claims(g.abs() > 3.0 * screen.read("true").abs() && (g > 0.0) == (side > 0.0));
        screen.press(Key::Char(' '));
    }
    let mut heaps = step("no-gradient", 3);
    for _ in 0..10 {
        heaps.claims((heaps.read("mean") / heaps.read("true") - 1.0).abs() < 0.15);
        heaps.press(Key::Char('+'));
    }
    across("no-gradient", 4, |screen| {
        screen.claims(screen.read("median") > screen.read("best") + 5.0)
    });
}

#[test]
fn the_claims_of_wider_probe_hold() {
    let spreads = across("wider-probe", 1, |screen| (screen.read("mu"), screen.read("spread")));
    assert_falling(spreads.iter().map(|&(_, spread)| spread));
    let heights: Vec<f64> = spreads.iter().map(|(mu, spread)| mu * spread / 14.0).collect();
    assert!(heights.iter().all(|height| (0.85..1.35).contains(height)), "{heights:?}");
    across("wider-probe", 2, |screen| {
        let bias = (screen.read("mean") / screen.read("true") - 1.0).abs();
        screen.claims(if screen.says("That is bias") {
            bias > 0.08
        } else if screen.says("little bias") {
            bias < 0.08
        } else {
            bias < 0.03
        })
    });
    let [conventional, wider] =
        ["median:1", "median:2"].map(|name| step("wider-probe", 3).read(name));
    let with_baseline = step("baseline", 4).read("median:1");
    assert!(conventional - wider > 2.0 * (wider - with_baseline));
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_claims_of_baseline_hold() {
    across("baseline", 1, |screen| {
        let miss = (screen.read("c") - screen.read("f")).abs();
        screen.claims(if screen.says("far from the curve") {
            miss > 3.0
        } else if screen.says("On the curve") {
            miss < 1.5
        } else {
            (0.5..6.0).contains(&miss)
        })
    });
    let seen =
        across("baseline", 2, |screen| ["mean", "spread", "c", "f"].map(|name| screen.read(name)));
    assert_unmoved(seen.iter().map(|&[mean, ..]| mean));
    let [_, _, c, f] = seen.into_iter().min_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    assert!((c - f).abs() < 1.0, "{c} {f}");
    assert_unmoved(readings("baseline", 3, "mean"));
    assert_rising(readings("baseline", 3, "spread"));
    assert!(step("baseline", 4).lead(0, 1).0 > 0.0);
    assert_unmoved(across("baseline", 5, |screen| {
        screen.claims(screen.lead(0, 1).0 > 0.0);
        screen.claims(screen.says("thrown up") || screen.read("fixed-cost") <= 10.0);
        screen.read("median:1")
    }));
    across("baseline", 6, |screen| {
        for c in [0.0, screen.read("c")] {
            let cloud: Moments = screen.here().along(Some(c));
            let error = 1.5 * cloud.standard_error().unwrap();
            assert_near(cloud.mean(), screen.read("true"), error, "the mean");
        }
        screen.claims(screen.read("ratio") > 1.0);
    });
}

#[test]
fn the_claims_of_two_points_hold() {
    assert_unmoved(readings("two-points", 1, "mean"));
    let draw = step("two-points", 2);
    let (low, high) = draw.lead(0, 1);
    draw.claims(low > -1.0 && high < 1.0 && draw.read("iterations:2") < draw.read("iterations:1"));
    let first = step("two-points", 3);
    first.claims(first.lead(0, 2).0 > 3.0 && first.lead(1, 2).0 > 3.0);
}
