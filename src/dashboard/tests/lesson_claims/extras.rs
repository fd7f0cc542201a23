//! The claims of the lessons beyond the short path.
//!
//! The claims of `one-step` are all sums, which the test of the Step view checks.

use zoview_engine::vector::max_abs;
use zoview_lab::study::variance::plain::Estimator;
use zoview_testing::assert_near;

use super::*;
use crate::race::Signal;

#[test]
#[ignore = "slow, so left to CI"]
fn the_claims_of_three_parts_hold() {
    let miss = |screen: &Screen| screen.read("best-c") - screen.read("f");
    across("three-parts", 1, |screen| screen.claims(miss(screen).abs() < 0.5));
    assert_rising(across("three-parts", 2, |screen| {
        let is_nearer_to_zero =
            screen.read("best-c").abs() < (screen.read("best-c") - screen.read("c")).abs();
        screen.claims(
            screen.says("loses") == is_nearer_to_zero
                && (screen.says("wins") || miss(screen) > 1.0),
        );
        miss(screen).abs()
    }));
    across("three-parts", 3, |screen| {
        let cloud = screen.here().along(Some(screen.read("c")));
        assert_near(
            cloud.mean(),
            screen.read("true"),
            1.5 * cloud.standard_error().unwrap(),
            "mean",
        );
    });

    let parts = |screen: &Screen| {
        ["level", "curvature", "direction", "noise"]
            .map(|name| screen.read(&format!("part-{name}")))
    };
    let stays = |seen: &[[f64; 4]], part: usize| {
        seen.iter().all(|parts| (parts[part] / seen[0][part] - 1.0).abs() < 0.3)
    };
    let seen = across("three-parts", 4, parts);
    assert!((1..4).all(|part| stays(&seen, part)), "{seen:?}");
    across("three-parts", 4, |screen| {
        let miss = (screen.read("c") - screen.read("best-c")) / screen.read("mu");
        let level = 10.0 * miss * miss;
        screen.claims(miss.abs() < 20.0 || (screen.read("part-level") / level - 1.0).abs() < 0.2)
    });
    let seen = across("three-parts", 5, parts);
    assert_falling(seen.iter().map(|parts| parts[3]));
    assert!(stays(&seen, 1) && stays(&seen, 2), "{seen:?}");
    let seen = across("three-parts", 6, parts);
    assert!(stays(&seen, 2) && seen.iter().all(|parts| parts[2] > 50.0 * parts[3]), "{seen:?}");
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_claims_of_window_hold() {
    across("window", 1, |screen| {
        let window = &screen.0.stage.chosen().status.window;
        let weights: Vec<f64> = window.iter().map(|term| term.weight).collect();
        let unevenness = max_abs(&weights) / weights.iter().copied().fold(1.0, f64::min);
        screen.claims(if screen.says("about the same") {
            unevenness < 1.6
        } else if screen.says("gathers") {
            unevenness > 3.0
        } else {
            unevenness > 1.3
        })
    });
    across("window", 2, |screen| {
        let ratio = screen.read("median:2") / screen.read("median:1");
        screen.claims(if screen.says("A handful") { ratio < 1.4 } else { ratio > 1.2 })
    });
    assert!(step("window", 3).lead(1, 0).0 > 5.0);
    across("window", 4, |screen| screen.claims(screen.lead(0, 1).0 > 0.0));
    across("window", 5, |screen| {
        let cost = |lane| screen.outcome(lane).regrets.unwrap().probing_cost;
        screen.claims(cost(0) > 0.0 && cost(1) > 3.0 * cost(0));
    });
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_claims_of_smoothing_hold() {
    across("smoothing", 1, |screen| {
        let maps = screen.0.stage.analysis.prices.maps.result().unwrap();
        let ((a, b), (c, d)) = (maps.smoothed.lowest(), maps.exact.lowest());
        let shift = (a - c).hypot(b - d);
        screen.claims(if screen.says("far from") {
            shift > 0.1
        } else if screen.says("a little off") {
            (0.02..0.15).contains(&shift)
        } else {
            shift < 0.05
        })
    });
    across("smoothing", 2, |screen| {
        let at = &screen.0.stage.analysis.variance.probes.result().unwrap().by_smoothing;
        for estimator in [Estimator::NoBaseline, Estimator::WindowBaseline, Estimator::TwoPoint] {
            let [tiny, small] =
                [0, 4].map(|step| at[step].cloud(estimator).unwrap().second_moment.mean());
            screen.claims((60.0..130.0).contains(&(tiny / small)));
        }
    });
    across("smoothing", 3, |screen| {
        screen.claims(screen.lead(1, 0).0 > 0.0 && screen.lead(1, 2).0 > 0.0)
    });
    let common = step("smoothing", 4);
    common.claims(common.read("median:2") < 0.3 * common.read("median:1"));
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_claims_of_schedules_hold() {
    let papers = step("schedules", 1).read("median");
    across("schedules", 1, |screen| {
        let is_further = screen.read("median") < papers - 1.0;
        screen.claims(screen.says("further") == is_further);
    });
    across("schedules", 2, |screen| {
        let early = screen.0.stage.chosen().trace.at(Signal::Objective, 500).unwrap();
        screen.claims((early - screen.read("obj")).abs() < 0.05);
    });
    let constant = step("schedules", 3);
    constant.claims(constant.read("median:2") < papers - 2.0 && constant.says("usually blows up"));
    across("schedules", 3, |screen| {
        let blown =
            screen.finals(0).iter().filter(|&&end| end.is_nan() || end > screen.read("start"));
        screen.claims(screen.says("usually blows up") == (blown.count() >= 50));
    });
    across("schedules", 4, |screen| {
        screen.claims(screen.says("beat") == (screen.lead(1, 0).0 > 0.0))
    });
    assert_eq!(step("schedules", 5).outcome(1).samples, 10_092);
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_claims_of_adaptive_hold() {
    let gain = |number| step("adaptive", number).lead(0, 1).0;
    let (first, later) = (gain(1), [2, 3, 4, 5].map(gain));
    assert!(later.iter().all(|&gain| 0.0 < gain && gain < first / 3.0), "{first} {later:?}");
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_claims_of_surrogate_hold() {
    assert_unmoved(across("surrogate", 1, |screen| {
        screen.claims(screen.read("median:1") < screen.read("median:2"));
        screen.read("median:1")
    }));
    let models = step("surrogate", 2);
    models.claims(models.read("median:2") < 0.35 * models.read("median:1"));
    assert!(step("surrogate", 4).lead(0, 1).0 > 0.0);
}
