//! Tests of the estimator's switches in the dashboard: the lanes' clouds, the cure, the ladder and
//! its race, and the Idea and Step views.

use zoview_engine::method::{Baseline, Param};
use zoview_lab::study::variance::tally::Scatter;
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use super::*;
use crate::dashboard::knob::Knob;
use crate::dashboard::views::idea::estimates::Idea;
use crate::dashboard::views::idea::switches::Switch;

impl Harness {
    fn scatter(&self, lane: usize) -> Scatter {
        self.app.stage.analysis.variance.of_lane(lane).unwrap().measured.clone().unwrap()
    }

    /// Returns the variance of each rung of the ladder, from the top.
    fn ladder(&self) -> Vec<f64> {
        let ladder = self.app.stage.analysis.variance.ladder.result().unwrap();
        ladder.all.iter().map(|rung| rung.as_ref().unwrap().variance).collect()
    }
}

#[test]
fn the_race_view_has_no_word_of_the_switches() {
    let mut harness = Harness::new("");
    let screens = [harness.run_to(2500).text(200, 50), harness.keys("?").text(200, 50)];
    for word in ["ladder", "cure", "curvature", "mirror", "widen", "orthogonal"] {
        assert!(screens.iter().all(|screen| !screen.contains(word)), "{word}");
    }
}

#[test]
fn the_cure_does_what_the_screen_says_and_is_recorded() {
    let mut harness = Harness::new("");
    harness.run_to(2500).keys("2\t\t\t").shows("for conventional is level");
    harness.shows("Press P to add a baseline");
    let stage = &harness.app.stage;
    let promised = stage.analysis.variance.cure_for(stage).unwrap().unwrap().gain;
    let before = harness.scatter(2).variance;
    harness.keys("P").shows("conventional baseline=window is noise");
    assert!(
        promised > 100.0 && (before / harness.scatter(2).variance / promised - 1.0).abs() < 1e-9
    );
    harness.keys("P");
    assert_eq!(harness.labels()[..2], ["one-point", "two-point"]);
    assert!(harness.labels()[2].contains("mirror=on common-seeds=on"));

    let outcomes = harness.run_to(5000).keys("w").outcomes();
    let saved = harness.folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
    assert_eq!(Harness::replay(saved).run_to(5000).outcomes(), outcomes);
}

#[test]
fn the_longer_step_that_a_cure_suggests_helps_the_cured_lane_and_no_other() {
    let regrets = |keys: &str| {
        let mut harness = Harness::new("");
        harness.run_to(1500).keys("2P").shows("so try a longer step: press B");
        let ends = harness.keys(keys).run_to(5000).outcomes();
        ends.iter().map(|outcome| outcome.objective.unwrap()).collect::<Vec<_>>()
    };
    let (same, longer) = (regrets(""), regrets("B"));
    assert!(longer[0] < same[0] - 0.5 && longer[1..] == same[1..], "{same:?} {longer:?}");
}

#[test]
fn a_cure_meets_the_goal_of_a_lessons_step() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cure.ron");
    let text = r#"(version: 4, title: "Cure", steps: [(text: "Get below 1500.", view: "variance",
        settings: (methods: ["two-point"]), paused: true,
        goal: (reach: "lane-variance < 1500", by: ["probes"], solution: ["probes=10"]))])"#;
    std::fs::write(&path, text).unwrap();
    let catalog = Catalog { files: std::sync::Arc::new(Disk), ..Catalog::built_in() };
    let lesson = Lesson::open(path.to_str().unwrap(), &catalog).unwrap();
    let mut harness = Harness::open(Opening::Lesson(lesson));
    harness.settle();
    let screen = harness.keys("P").shows("Reached: lane-variance").text(120, 36);
    assert!(screen.contains("Get below 1500.") && !screen.contains("longer step"), "{screen}");
}

#[test]
fn nothing_is_measured_where_a_lane_has_diverged() {
    let mut harness = Harness::new(r#"lanes: ["one-point,beta=1000,beta-decay=1", "two-point"]"#);
    let screen = harness.run_to(5000).keys("2").shows("so its x is of no use").text(120, 36);
    assert!(!screen.contains("variance 0") && !screen.contains("nearly 0"), "{screen}");
    harness.keys("T").shows("so its x is of no use");
    harness.keys("T\t\t").shows("The largest part for two-point");
}

#[test]
fn a_narrow_window_says_how_many_clouds_it_leaves_out() {
    let lanes = r#"lanes: ["one-point", "two-point", "conventional", "adaptive", "retrain"]"#;
    let screen = Harness::new(lanes).keys("2").text(80, 24);
    assert!(screen.contains("4 of 5 lanes"), "{screen}");
}

#[test]
fn the_keys_of_the_baseline_pass_over_conventional_unless_it_is_aimed_at() {
    let baselines = |harness: &Harness| {
        [0, 2]
            .map(|lane| harness.race().settings().lanes[lane].params.get(Param::Baseline).unwrap())
    };
    let [window, none] = [Baseline::Window, Baseline::None].map(Into::into);
    let mut harness = Harness::new("");
    assert_eq!(baselines(harness.keys("cc")), [window, none]);
    harness.keys("S").shows("for one-point");
    assert_eq!(baselines(harness.keys("\t\t\tc")), [window, window]);
}

#[test]
fn the_arrow_keys_reach_every_baseline_and_leave_it_again() {
    let lanes = r#"lanes: ["one-point,baseline=fixed,c=2", "one-point,baseline=fixed,c=3"]"#;
    let mut harness = Harness::new(lanes);
    harness.app.stage.view.knob = Knob::Param(Param::Baseline);
    for baseline in ["previous", "others", "window", "none", "fresh", "fixed"] {
        let params = &harness.keys("→").race().settings().lanes[0].params;
        assert_eq!(params.get(Param::Baseline), Some(baseline.into()));
    }
    let experiment = harness.run_to(1000).race().experiment().clone();
    experiment.clone().with_tweaks(experiment.tweaks).unwrap();

    // A change for a whole method must wait until each of its lanes is ready for it.
    for settings in [lanes, r#"lanes: ["one-point", "one-point,beta=0.002"]"#] {
        let mut harness = Harness::new(settings);
        harness.app.stage.view.knob = Knob::Param(Param::Baseline);
        let experiment = harness.keys("\nothers\n").race().experiment().clone();
        let lanes = experiment.settings_at(0).unwrap().lanes;
        assert!(lanes.iter().all(|lane| lane.params.get(Param::Baseline) == Some("others".into())));
    }
}

#[test]
fn a_lanes_cloud_follows_its_own_radius_and_the_sliders() {
    let mut harness = Harness::new(r#"lanes: ["one-point", "one-point,mu0=0.01"]"#);
    harness.keys("2").shows("μ 0.01");
    assert_eq!([0, 1].map(|lane| harness.scatter(lane).smoothing), [0.19, 0.01]);
    let calm = harness.scatter(1).variance;
    assert!(harness.keys("\n50\n").shows("your c").scatter(1).variance > 100.0 * calm);
    harness.keys("P").shows("lets go").keys("\x1b↓\n0.05\n");
    assert_eq!(harness.scatter(0).variance, harness.scatter(1).variance);
}

#[test]
fn on_the_ladder_a_technique_works_at_one_place_and_does_nothing_at_another() {
    let mut harness = Harness::new("");
    let wide = harness.keys("T").shows("does nothing here").ladder();
    assert!(wide[2] > 8.0 * wide[3] && wide[4] < 1.1 * wide[5], "{wide:?}");
    let narrow = harness.keys("\n0.001\n").ladder();
    assert!(narrow[2] < 1.1 * narrow[3] && narrow[4] > 50.0 * narrow[5], "{narrow:?}");
    assert_ne!(harness.run_to(2000).ladder(), narrow);
    harness.keys("T").shows("What the baseline does");
}

#[test]
fn one_key_races_the_ladder_and_brings_the_lanes_back() {
    let settings = r#"lanes: ["two-point,label=mine"], protocol: "published", set: ["probes=3"]"#;
    let mut harness = Harness::new(settings);
    let before = harness.race().settings().clone();
    harness.keys("\tR").run_to(5000).shows("+ common seeds").shows("0.008");
    assert_eq!((harness.app.stage.view.current, harness.app.stage.view.aim), (View::Race, None));
    let lanes = &harness.race().settings().lanes;
    let probes: Vec<u64> =
        lanes.iter().map(|lane| lane.params.built_in().unwrap().probes()).collect();
    assert_eq!(probes, [1, 1, 1, 10, 10, 10]);
    assert!(harness.outcomes().iter().all(|outcome| (4950..=5000).contains(&outcome.samples)));
    assert_eq!(*harness.keys("R").race().settings(), before);
}

#[test]
fn each_switch_of_the_idea_view_narrows_the_heap() {
    let spread = |harness: &Harness| Idea::of(&harness.app.stage).unwrap().spread().unwrap();
    let mut harness = Harness::of(preset("one-product"), "");
    let plain = spread(harness.keys("7++++++++++"));
    let mirrored = spread(harness.keys("Y").shows("f̄₊ − f̄₋").shows("one probe"));
    let common = spread(harness.click(Target::Knob(Knob::Switch(Switch::CommonSeeds))));
    assert!(plain > 5.0 * mirrored && mirrored > 1.3 * common, "{plain} {mirrored} {common}");
    let gaussian = spread(harness.keys("I"));
    assert!(
        gaussian
            > 1.5 * spread(harness.keys("II").shows("widen 1.7").shows("times u² and a weight w"))
    );
    assert!(!harness.keys("Y").app.stage.view.pins.common_seeds);
}

#[test]
fn the_step_view_explains_an_iteration_with_any_switches() {
    for (lane, words) in [
        ("one-point,baseline=others,probes=3", ["for 3 directions", "the other probes"]),
        ("one-point,baseline=fresh,probes=2", ["at each of 2 points", "from 20 samples"]),
        ("conventional,baseline=fixed,c=4", ["the constant that you have set", "(f̄ − c) u"]),
        ("one-point,mirror=on,widen=1.5", ["Algorithm 2", "(f̄₊ − f̄₋) w u"]),
        ("two-point,probes=4,directions=orthogonal", ["x ± μuⱼ", "the mean of (f̄₊ − f̄₋)"]),
    ] {
        let mut harness = Harness::new(&format!("lanes: [{lane:?}]"));
        let stage = &harness.keys("6").app.stage;
        let open = stage.analysis.step.iteration.result().unwrap().as_ref().unwrap();
        let (detail, parts) = (&open.detail, open.parts().len());
        let mut runner = stage.race().experiment().runner(stage.race().instance(), 0);
        runner.advance_and_score(detail.point.charged, &Cancel::default()).wait();
        let step_size = detail.point.iteration.step_size;
        for ((x, g), next) in detail.x.iter().zip(&detail.gradient).zip(runner.driver().iterate()) {
            assert!((x - step_size * g - next).abs() < 1e-12, "{lane}");
        }
        let screens: String = (1..parts).map(|_| harness.keys("→").text(120, 36)).collect();
        assert!(words.iter().all(|words| screens.contains(words)), "{lane}: {screens}");
    }
}
