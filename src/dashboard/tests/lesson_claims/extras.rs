//! The lessons beyond the short path. Those of `one-step` are sums, which the Step view's test checks.

use crate::race::Signal;
use crate::study::variance::Estimator;
use crate::vector::max_abs;

use super::*;
use zoview_testing::assert_near;

#[test]
#[ignore = "slow, so left to CI"]
fn three_parts() {
    let miss = |it: &Screen| it.read("best-c") - it.read("f");
    across("three-parts", 1, |it| it.claims(miss(it).abs() < 0.5));
    assert_rising(across("three-parts", 2, |it| {
        let is_nearer_to_zero = it.read("best-c").abs() < (it.read("best-c") - it.read("c")).abs();
        it.claims(it.says("loses") == is_nearer_to_zero && (it.says("wins") || miss(it) > 1.0));
        miss(it).abs()
    }));
    across("three-parts", 3, |it| {
        let cloud = it.here().along(Some(it.read("c")));
        assert_near(cloud.mean(), it.read("true"), 1.5 * cloud.standard_error().unwrap(), "mean");
    });
    assert_unmoved(across("three-parts", 4, |it| it.read("noise") + it.read("direction")));

    let parts = |it: &Screen| ["noise", "direction", "miss"].map(|name| it.read(name));
    let seen = across("three-parts", 5, parts);
    assert_falling(seen.iter().map(|it| it[0]));
    let is_as_at_first =
        |it: &[f64; 3]| [1, 2].iter().all(|&i| (it[i] / seen[0][i] - 1.0).abs() < 0.3);
    assert!(seen.iter().all(is_as_at_first), "{seen:?}");
    let seen = across("three-parts", 6, parts);
    assert!(seen.iter().all(|it| it[1] > 50.0 * it[0] && it[1] > 0.6 * seen[0][1]), "{seen:?}");
}

#[test]
#[ignore = "slow, so left to CI"]
fn window() {
    across("window", 1, |it| {
        let window = &it.0.scene().chosen().status.window;
        let weights = Vec::from_iter(window.iter().map(|term| term.weight));
        let unevenness = max_abs(&weights) / weights.iter().copied().fold(1.0, f64::min);
        it.claims(match () {
            () if it.says("about the same") => unevenness < 1.6,
            () if it.says("gathers") => unevenness > 3.0,
            () => unevenness > 1.3,
        })
    });
    across("window", 2, |it| {
        let ratio = it.read("median:2") / it.read("median:1");
        it.claims(if it.says("A handful") { ratio < 1.4 } else { ratio > 1.2 })
    });
    assert!(step("window", 3).lead(1, 0).0 > 5.0);
    across("window", 4, |it| it.claims(it.lead(0, 1).0 > 0.0));
    across("window", 5, |it| {
        let cost = |lane| it.outcome(lane).regrets.unwrap().probing_cost;
        it.claims(cost(0) > 0.0 && cost(1) > 3.0 * cost(0));
    });
}

#[test]
#[ignore = "slow, so left to CI"]
fn smoothing() {
    across("smoothing", 1, |it| {
        let maps = it.0.analysis.maps.result().unwrap();
        let ((a, b), (c, d)) = (maps.smoothed.lowest(), maps.exact.lowest());
        let shift = (a - c).hypot(b - d);
        it.claims(match () {
            () if it.says("far from") => shift > 0.1,
            () if it.says("a little off") => (0.02..0.15).contains(&shift),
            () => shift < 0.05,
        })
    });
    across("smoothing", 2, |it| {
        let at = &it.0.analysis.probes.result().unwrap().by_smoothing;
        for estimator in [Estimator::NoBaseline, Estimator::WindowBaseline, Estimator::TwoPoint] {
            let [tiny, small] =
                [0, 4].map(|step| at[step].cloud(estimator).unwrap().second_moment.mean());
            it.claims((60.0..130.0).contains(&(tiny / small)));
        }
    });
    across("smoothing", 3, |it| it.claims(it.lead(1, 0).0 > 0.0 && it.lead(1, 2).0 > 0.0));
    let common = step("smoothing", 4);
    common.claims(common.read("median:2") < 0.3 * common.read("median:1"));
}

#[test]
#[ignore = "slow, so left to CI"]
fn schedules() {
    let papers = step("schedules", 1).read("median");
    across("schedules", 1, |it| {
        let is_further = it.read("median") < papers - 1.0;
        it.claims(it.says("further") == is_further);
    });
    across("schedules", 2, |it| {
        let early = it.0.scene().chosen().trace.at(Signal::Objective, 500).unwrap();
        it.claims((early - it.read("obj")).abs() < 0.05);
    });
    let constant = step("schedules", 3);
    constant.claims(constant.read("median:2") < papers - 2.0 && constant.says("usually blows up"));
    across("schedules", 3, |it| {
        let blown = it.finals(0).iter().filter(|&&end| end.is_nan() || end > it.read("start"));
        it.claims(it.says("usually blows up") == (blown.count() >= 50));
    });
    across("schedules", 4, |it| it.claims(it.says("beat") == (it.lead(1, 0).0 > 0.0)));
    assert_eq!(step("schedules", 5).outcome(1).samples, 10_092);
}

#[test]
#[ignore = "slow, so left to CI"]
fn adaptive() {
    let gain = |number| step("adaptive", number).lead(0, 1).0;
    let (first, later) = (gain(1), [2, 3, 4, 5].map(gain));
    assert!(later.iter().all(|&gain| 0.0 < gain && gain < first / 3.0), "{first} {later:?}");
}

#[test]
#[ignore = "slow, so left to CI"]
fn surrogate() {
    assert_unmoved(across("surrogate", 1, |it| {
        it.claims(it.read("median:1") < it.read("median:2"));
        it.read("median:1")
    }));
    let models = step("surrogate", 2);
    models.claims(models.read("median:2") < 0.35 * models.read("median:1"));
    assert!(step("surrogate", 4).lead(0, 1).0 > 0.0);
}
