//! What each built-in lesson says in words, tested on what its screen shows. Its numbers are read
//! from that screen, so they need no test.

use std::time::Duration;

use crate::dashboard::{Dashboard, Input, Key, Opening};
use crate::experiment::Outcome;
use crate::files::catalog::Catalog;
use crate::files::lesson::Lesson;
use crate::race::Signal;
use crate::still;
use crate::study::stats::Paired;
use crate::study::variance::{Estimator, Measurement};
use crate::testing::assert_near;
use crate::vector::{max_abs, squared_distance};

struct Screen(Dashboard);

/// Step `number`, from 1, played out.
fn step(lesson: &str, number: usize) -> Screen {
    let lesson = Lesson::open(lesson, &Catalog::built_in()).unwrap();
    let mut app = still::open(Opening::Lesson(lesson), Catalog::built_in()).unwrap();
    still::play(&mut app, number - 1).unwrap();
    Screen(app)
}

impl Screen {
    /// Presses up or down this often, and lets the run play out again.
    fn turn(mut self, by: i32) -> Self {
        for _ in 0..by.abs() {
            self.0.handle(Input::Key(if by > 0 { Key::Up } else { Key::Down }), Duration::ZERO);
        }
        if !std::mem::replace(&mut self.0.session.pace.paused, true) {
            self.0.session.race.run_to(u64::MAX);
        }
        still::settle(&mut self.0);
        self
    }

    fn best(&self) -> f64 {
        self.0.scene().best_objective().unwrap()
    }

    fn median(&self, lane: usize, signal: Signal) -> f64 {
        self.0.analysis.bands.result().unwrap()[lane].median(signal)
    }

    fn regret(&self, lane: usize) -> f64 {
        self.median(lane, Signal::Objective) - self.best()
    }

    fn finals(&self, lane: usize) -> &[f64] {
        &self.0.analysis.bands.result().unwrap()[lane].finals
    }

    /// The 95% interval of the amount by which the first lane ends below the second.
    fn lead(&self, first: usize, second: usize) -> (f64, f64) {
        Paired::of(self.finals(first), self.finals(second)).unwrap().interval
    }

    fn here(&self) -> &Measurement {
        &self.0.analysis.probes.result().unwrap().here
    }

    /// The sampling noise, the random direction, and the miss of c = 0.
    fn parts(&self) -> [f64; 3] {
        let [noise, direction] = self.0.analysis.probes.result().unwrap().irreducible;
        let parabola = self.here().parabola;
        [noise, direction, parabola.at(0.0) - parabola.least]
    }

    fn gain(&self) -> f64 {
        self.here().gain(self.0.scene().baseline().unwrap()).unwrap()
    }

    fn outcome(&self, lane: usize) -> &Outcome {
        &self.0.session.race.tracks()[lane].status.outcome
    }

    fn objective(&self, lane: usize) -> f64 {
        self.outcome(lane).objective.unwrap()
    }
}

#[test]
fn no_gradient() {
    let sold = |screen: &Screen, x: &[f64]| {
        screen.0.session.race.instance().weeks[0].shop().unwrap().expected_sales(x)
    };
    let (shop, dearer) = (step("no-gradient", 1), step("no-gradient", 1).turn(4));
    let sold_first = |screen: &Screen| sold(screen, &screen.0.scene().manual_x())[0];
    assert!(sold_first(&dearer) < sold_first(&shop));

    let retrain = step("no-gradient", 2);
    let trace = retrain.0.session.race.tracks()[0].trace.level(u64::MAX);
    let lowest = trace.of(Signal::Objective).map(|(_, summary)| summary.last).fold(0.0, f64::min);
    assert!(lowest < retrain.best() + 1.0 && retrain.objective(0) > retrain.best() + 10.0);
    let empty = step("no-gradient", 3);
    assert!(sold(&empty, &empty.outcome(0).x).iter().sum::<f64>() < 2.0);

    let map = step("no-gradient", 4);
    let best = &map.0.scene().best().unwrap().x;
    assert!(squared_distance(&map.outcome(0).x, best) < 0.25 * squared_distance(&[0.5; 2], best));
    let race = step("no-gradient", 5);
    assert!(race.objective(0) < race.objective(1) - 3.0);
}

#[test]
fn baseline() {
    let rent = step("baseline", 1);
    assert!(rent.regret(0) < 8.0 && rent.lead(0, 1).0 > 50.0);
    let free = step("baseline", 2);
    assert!(free.lead(0, 1).0 > 0.0);
    let wins = Paired::of(rent.finals(0), free.finals(0)).unwrap().wins;
    assert_eq!(wins, [0, 0], "the rent changes nothing");

    let clouds = step("baseline", 4);
    let [none, with] = [Some(0.0), clouds.0.scene().baseline()].map(|c| clouds.here().along(c));
    assert!(none.sd().unwrap() > 5.0 * with.sd().unwrap());
    for cloud in [none, with, clouds.here().along(None)] {
        let error = 1.5 * cloud.standard_error().unwrap();
        assert_near(cloud.mean(), clouds.here().true_gradient, error, "the mean");
    }

    let miss = |screen: &Screen| screen.here().parabola.best_constant - screen.here().objective;
    let (late, early) = (step("baseline", 5), step("baseline", 6));
    assert!(miss(&late).abs() < 0.5 && late.gain() > 10.0);
    assert!(miss(&early) > 2.0 && early.gain() < 1.0, "{} {}", miss(&early), early.gain());
    assert!(miss(&early.turn(-3)).abs() < 0.5);
}

#[test]
fn three_parts() {
    let [noise, direction, miss] = step("three-parts", 1).parts();
    assert!(miss > 20.0 * (noise + direction));
    let [noise, direction, miss] = step("three-parts", 2).parts();
    let more = step("three-parts", 2).turn(3).parts();
    assert!(more[0] < noise / 10.0);
    assert!((more[1] / direction - 1.0).abs() < 0.3 && (more[2] / miss - 1.0).abs() < 0.3);
    let [noise, direction, _] = step("three-parts", 3).parts();
    let more = step("three-parts", 3).turn(3).parts();
    assert!(direction > 50.0 * noise && more[1] > 0.6 * direction);
}

#[test]
fn window() {
    let unevenness = |screen: Screen| {
        let weights: Vec<f64> =
            screen.0.scene().chosen().status.window.iter().map(|term| term.weight).collect();
        max_abs(&weights) / weights.iter().copied().fold(1.0, f64::min)
    };
    assert!(unevenness(step("window", 1)) < 1.6 && unevenness(step("window", 2)) > 3.0);
    let errors = |screen: Screen| {
        screen.median(1, Signal::BaselineError) / screen.median(0, Signal::BaselineError)
    };
    let long = errors(step("window", 4));
    assert!(errors(step("window", 3)) > 1.3 && long > 1.3);
    assert!(errors(step("window", 4).turn(3)) < 0.7 * long);
    let (low, high) = step("window", 5).lead(0, 1);
    assert!(low > -0.7 && high < 0.7);
}

#[test]
fn smoothing() {
    let shift = |screen: &Screen| {
        let maps = screen.0.analysis.maps.result().unwrap();
        let ((a, b), (c, d)) = (maps.smoothed.lowest(), maps.exact.lowest());
        (a - c).hypot(b - d)
    };
    let wide = step("smoothing", 1);
    assert!(shift(&wide) > 0.1 && wide.objective(0) > wide.best() + 0.5);
    assert!(shift(&wide.turn(-3)) < 0.05);

    let curves = step("smoothing", 2);
    let at = &curves.0.analysis.probes.result().unwrap().by_smoothing;
    for estimator in [Estimator::NoBaseline, Estimator::WindowBaseline, Estimator::TwoPoint] {
        let [tiny, small] =
            [0, 4].map(|step| at[step].cloud(estimator).unwrap().second_moment.mean());
        assert!((60.0..130.0).contains(&(tiny / small)), "{estimator}: {}", tiny / small);
    }
    let three = step("smoothing", 3);
    assert!(three.lead(1, 0).0 > 1.0 && three.lead(1, 2).0 > 0.5);
}

#[test]
fn two_points() {
    let ratio = |screen: Screen| {
        screen.here().along(screen.0.scene().baseline()).sd().unwrap()
            / screen.here().along(None).sd().unwrap()
    };
    assert!(ratio(step("two-points", 1)) > 1.1);
    assert!((ratio(step("two-points", 1).turn(-5)) - 1.0).abs() < 0.05);
    let (low, high) = step("two-points", 3).lead(0, 1);
    assert!(low > -1.0 && high < 1.0);
    let common = step("two-points", 4);
    assert!(common.regret(1) < 0.3 * common.regret(0) && common.lead(1, 0).0 > 0.1);
    assert_eq!(step("two-points", 5).outcome(1).samples, 10_092);
}

#[test]
fn schedules() {
    let papers = step("schedules", 1).regret(0);
    assert!(papers > 5.0);
    for single in [step("schedules", 2), step("schedules", 2).turn(1)] {
        let early = single.0.scene().chosen().trace.at(Signal::Objective, 500).unwrap();
        assert!((early - single.objective(0)).abs() < 0.02);
    }
    let constant = step("schedules", 3);
    assert!(constant.regret(1) < 0.6 * papers && constant.regret(0) > 30.0);
    assert!(step("schedules", 4).lead(1, 0).0 > 5.0);
}

#[test]
fn adaptive() {
    assert!(step("adaptive", 1).lead(1, 0).0 > 5.0);
    for number in 2..=5 {
        let (low, _) = step("adaptive", number).lead(1, 0);
        assert!(low > 0.0, "step {number}: {low}");
    }
}

#[test]
fn season() {
    assert!(step("season", 1).lead(1, 0).0 > 5.0);
    assert!(step("season", 2).lead(0, 1).0 > 3.0);
    assert!(step("season", 3).lead(1, 0).0 > 2.0);
    let screen = step("season", 4);
    let cost = |lane| screen.outcome(lane).regrets.unwrap().probing_cost;
    assert!(cost(0) > 0.0 && cost(1) > 3.0 * cost(0));
}

#[test]
fn surrogate() {
    assert!(step("surrogate", 1).lead(0, 1).0 > 0.0);
    let models = step("surrogate", 2);
    assert!(models.regret(1) < 0.35 * models.regret(0));
    assert!(step("surrogate", 4).lead(0, 1).0 > 0.0);
}
