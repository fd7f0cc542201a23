//! Tests of what the keys and the mouse do.

use zoview_engine::method::Param;
use zoview_engine::method::listing::Part;
use zoview_text::{grouped, score, significant};

use super::*;
use crate::dashboard::knob::Knob;
use crate::dashboard::views::variance::sliders;
use crate::view_names::Pane;

impl Harness {
    /// Returns the step size β₀ of each lane that has one.
    fn step_sizes(&self) -> Vec<f64> {
        let lanes = &self.race().settings().lanes;
        lanes.iter().flat_map(|lane| lane.params.number(Param::StepSize)).collect()
    }

    pub(super) fn labels(&self) -> Vec<&str> {
        self.race().tracks().iter().map(|track| track.lane.label()).collect()
    }
}

#[test]
fn a_tweak_scales_every_method_or_the_one_aimed_at_and_is_marked() {
    let mut harness = Harness::new("");
    assert_eq!(harness.run_to(1000).keys("BB").shows("β×4").step_sizes(), [4e-3, 4e-3, 4e-5]);
    assert_eq!(harness.run_to(2500).keys("\t\tb").shows("β÷2").step_sizes(), [4e-3, 2e-3, 4e-5]);
    harness.run_to(4000).keys("S").shows("s_max=20").shows("for one-point");
}

#[test]
fn a_typed_value_is_checked_and_can_be_corrected() {
    let mut harness = Harness::new("");
    harness.keys("\n-1\n").shows("beta must be a finite number above 0");
    harness.key(Key::Backspace).key(Key::Backspace).keys("5e-3\n");
    assert_eq!(harness.step_sizes(), [5e-3, 5e-3, 5e-5]);
    harness.keys("↓\n1e-9\n").shows("must not exceed mu0").keys("\x1b").shows("0.19");
    harness.keys("↑↑\n77\n").shows("seed 77");
}

#[test]
fn after_the_end_tweaks_give_the_finished_run_however_fast_they_come() {
    let (mut slow, mut quick) = (Harness::new(""), Harness::new(""));
    for harness in [&mut slow, &mut quick] {
        harness.run_to(5000);
    }
    slow.keys("KKBK");
    for key in "KKBK".chars() {
        quick.send(Input::Key(Key::Char(key)));
    }
    quick.settle();
    let direct = Harness::new(r#"model: {"fixed-cost": 10}"#).keys("B").run_to(5000).outcomes();
    assert!(slow.outcomes() == direct && quick.outcomes() == direct);
}

#[test]
fn after_the_end_a_tweak_keeps_the_run_before() {
    let mut harness = Harness::new("");
    let first = harness.run_to(5000).shows("done").outcomes();
    harness.keys("B").shows("from the start").shows("dotted: the run before");
    assert_eq!((harness.race().clock(), harness.step_sizes()[0]), (5000, 2e-3));
    assert_eq!(
        harness.app.stage.session.previous.as_ref().unwrap().tracks[0].status.outcome,
        first[0]
    );
    assert_eq!(harness.keys("br").run_to(5000).outcomes(), first);
    assert!(harness.keys("n").shows("seed 2025").app.stage.session.previous.is_none());
}

#[test]
fn a_step_is_one_iteration_of_the_method_aimed_at() {
    let mut harness = Harness::new("");
    assert_eq!(harness.keys("...").outcomes()[0].iterations, 3);
    let before = harness.outcomes()[1].iterations;
    assert_eq!(harness.keys("\t\t..").outcomes()[1].iterations, before + 2);
}

#[test]
fn looking_and_adding_adaptive_change_no_other_run() {
    let plain = Harness::new("").run_to(2000).keys("U").run_to(5000).outcomes();
    let mut harness = Harness::new("");
    harness.run_to(2000).keys("U").run_to(3000).keys("va\tH231yh\x1bzf").shows("◆ adaptive");
    assert_eq!(harness.race().clock(), 3000);
    assert_eq!(harness.run_to(5000).outcomes()[..3], plain);
}

#[test]
fn weeks_go_round_and_keep_the_users_settings() {
    let mut harness = Harness::new("seed: 9");
    assert_eq!(harness.keys("B[").shows("2022-w49").shows("seed 9").step_sizes()[0], 2e-3);
    harness.keys("]]").shows("2022-w12").keys("p↑↑↑↑↑\n").shows("two-products (illustration)");
}

#[test]
fn the_cursor_reads_out_every_chart() {
    let mut harness = Harness::new("");
    let experiment = harness.run_to(2000).race().experiment().clone();
    let point = experiment.runner(&experiment.instance(), 0).points(1900).last().unwrap();
    harness.keys("h").shows("at 1,900").shows(&format!("● {}", score(point.objective)));
    let baseline_error = point.baseline_error.unwrap().abs();
    for value in [point.iteration.gradient_norm, baseline_error, point.iteration.smoothing] {
        harness.shows(&format!("● {}", significant(value, 3)));
    }
    harness.keys("zz").shows("zoom 4×");
}

#[test]
fn the_window_bars_answer_a_key_while_paused() {
    let mut harness = Harness::new("");
    harness.run_to(3000).keys("A2fffffffffe");
    let bars = |keys| -> String {
        harness.keys(keys).text(120, 36).chars().filter(|c| ('⠁'..='⣿').contains(c)).collect()
    };
    let [before, longer, sharper] = ["", "S", "MM"].map(bars);
    assert!(!before.is_empty() && before != longer && longer != sharper);
    assert_eq!(harness.race().tracks()[0].status.window.len(), 20);
}

#[test]
fn the_mouse_works_tabs_panes_and_parameters() {
    let mut harness = Harness::new("");
    harness.run_to(5000 - 1).mouse(Mouse::Wheel(1), Target::Knob(Knob::FIRST));
    assert_eq!(harness.step_sizes()[0], 2e-3);
    let smoothing = Target::Knob(Knob::Param(Param::Smoothing));
    harness.click(smoothing).click(smoothing).shows("μ₀ is 0.19. New value:").keys("\x1b");
    assert_eq!(harness.click(Target::Lane(1)).app.stage.view.aim, Some(1));
    assert!(
        harness.press_on(Handle::Cursor, 0.5).app.stage.view.cursor.unwrap().abs_diff(2500) < 200
    );
    assert_eq!(
        harness.click(Target::Title(Pane::Gradient)).app.stage.view.enlarged_panes(),
        [Pane::Gradient]
    );
    harness.click(Target::Tab(View::Lessons)).click(Target::Lesson(1)).shows("step 1 of 3");
}

#[test]
fn a_recording_replays_in_the_dashboard_and_an_export_matches_it() {
    let mut harness = Harness::new("");
    harness.run_to(1234).keys("Bc").run_to(5000);
    let ends = harness.keys("w").shows("zoview replay zoview-2022-w08-seed2024.ron").outcomes();
    harness.keys("w").shows("seed2024-2.ron").keys("x").shows("seed2024.svg");
    let file = |extension| harness.file(&format!("zoview-2022-w08-seed2024.{extension}"));
    let csv = std::fs::read_to_string(file("csv")).unwrap();
    assert!(csv.lines().last().unwrap().contains(&format!(",{:?},", ends[2].objective.unwrap())));
    assert!(std::fs::read_to_string(file("svg")).unwrap().contains("<polyline"));

    let mut replay = Harness::replay(file("ron"));
    assert_eq!(replay.run_to(5000).shows("replay").shows("β×2").outcomes(), ends);
    assert_eq!(replay.keys("r").run_to(5000).outcomes(), ends);
    assert_ne!(
        replay.keys("r").run_to(500).keys("S").run_to(5000).step_sizes(),
        harness.step_sizes()
    );
}

#[test]
fn a_failed_write_is_shown_and_the_run_goes_on() {
    let mut harness = Harness::new("");
    std::fs::remove_dir(harness.folder.path()).unwrap();
    harness.run_to(1000).keys("w").shows("Could not write").run_to(5000).shows("done");
}

#[test]
fn a_copied_lane_is_its_original_until_it_is_tweaked() {
    let alone = Harness::new("").run_to(1000).keys("\tB").run_to(5000).outcomes();
    let mut harness = Harness::new("");
    let copied = harness.run_to(1000).keys("\tB").run_to(2000).keys("d").run_to(3000).outcomes();
    assert_eq!(copied[3], copied[0]);
    let ends = harness.keys("c").shows("◇ one-point baseline=none").run_to(5000).outcomes();
    assert!(ends[..3] == alone && ends[3] != ends[0]);

    // The copy keeps its own setting through a restart, another week and a recording.
    assert_eq!(harness.keys("r]").labels()[3], "one-point baseline=none");
    let ends = harness.run_to(700).keys("B").run_to(5000).keys("w").outcomes();
    let mut replay = Harness::replay(harness.file("zoview-2022-w12-seed2024.ron"));
    assert_eq!(replay.run_to(5000).outcomes(), ends);
    assert_eq!(replay.keys("\tDr").run_to(5000).outcomes(), ends[1..]);
}

#[test]
fn removing_a_lane_needs_an_aim_and_leaves_the_others_as_they_were() {
    let mut harness = Harness::new(r#"lanes: ["two-point", "one-point", "one-point,s-max=3"]"#);
    let before =
        harness.run_to(1000).keys("\t\t\tB\t").run_to(2000).keys("D").shows("press Tab").outcomes();
    assert_eq!(harness.keys("\tD").shows("Removed two-point").outcomes(), before[1..]);
    assert_eq!(harness.labels(), ["one-point", "one-point s-max=3 beta=0.002"]);
    harness.keys("\tDD").shows("is the only lane").keys("dddddddddddd").shows("at most 12 lanes");
}

#[test]
fn the_picker_leads_to_the_other_problems_and_leaves_pricings_step_behind() {
    let mut harness = Harness::new("seed: 9, buyers: 30");
    harness.keys("Bp↑↑\n").shows("newsvendor").shows("seed 9").shows("in $");
    assert_eq!(harness.step_sizes(), [3e-5, 1e-4, 1e-4]);
    harness.keys("3").shows("300 units").shows("$15.00").keys("]").shows("30 buyers");
}

#[test]
fn a_run_that_ends_worse_than_it_started_says_so() {
    let mut harness =
        Harness::of(preset("newsvendor"), r#"methods: ["retrain"], set: ["retrain.beta=1e-4"]"#);
    harness.keys("1").run_to(5000).shows("retrain ended worse than it started");
}

#[test]
fn a_second_c_brings_the_baseline_back_and_the_run_before_is_compared() {
    let mut harness = Harness::new(r#"methods: ["one-point"]"#);
    let first = harness.keys("v").run_to(5000).outcomes();
    harness.keys("c").run_to(5000).shows("the run before ends below ● one-point on");
    assert_eq!(harness.keys("c").run_to(5000).outcomes(), first);
}

#[test]
fn the_axis_holds_still_while_a_fixed_cost_throws_a_lane_off_it() {
    let mut harness = Harness::new(r#"lanes: ["one-point", "one-point,baseline=none"]"#);
    let ticks = |harness: &mut Harness| -> Vec<String> {
        let text = harness.text(120, 36);
        text.lines().take(23).filter_map(|line| Some(line.split_once('┤')?.0.to_owned())).collect()
    };
    let before = ticks(harness.keys("v").run_to(5000));
    let after = ticks(harness.keys("KKKK").run_to(5000).shows("loss − K at K = 30").shows("↑"));
    assert!(before.len() >= 3 && before == after, "{before:?} {after:?}");
}

#[test]
fn the_cursor_rewinds_every_view_and_a_tweak_there_branches() {
    let mut direct = Harness::new("");
    let mut harness = Harness::new("");
    harness.run_to(3000).keys("U").run_to(4000);
    harness.keys(&"h".repeat(20));
    direct.run_to(2000);
    for view in ["2", "3", "6"] {
        let body = |harness: &mut Harness| {
            harness.keys(view).text(120, 36).lines().skip(2).take(12).collect::<String>()
        };
        assert_eq!(body(&mut harness), body(&mut direct), "view {view}");
    }
    harness.keys("1B").shows("branching at 2,000").run_to(5000).shows("the run before");
    assert_eq!(harness.outcomes(), direct.keys("1B").run_to(5000).outcomes());
    assert_eq!(harness.keys("r").run_to(5000).outcomes(), direct.keys("r").run_to(5000).outcomes());
}

#[test]
fn the_step_view_shows_the_engines_numbers_forwards_and_backwards() {
    let lanes = r#"lanes: ["one-point,s-max=2", "two-point,directions=sphere"]"#;
    let mut harness = Harness::new(&format!(r#"{lanes}, model: {{"fixed-cost": 3}}"#));
    for (lane, parts) in [(0, 7), (1, 6)] {
        let experiment = harness.race().experiment().clone();
        let instance = harness.race().instance().clone();
        let (mut runner, mut screens) = (experiment.runner(&instance, lane), Vec::new());
        harness.keys("r\t6").app.stage.view.step.part = Part::Iterate;
        for _ in 0..4 {
            let x = runner.driver().iterate();
            let point = runner.points(u64::MAX).next().unwrap();
            let open =
                harness.app.stage.analysis.step.iteration.result().unwrap().as_ref().unwrap();
            let (multiple, detail) = (open.multiple().unwrap(), &open.detail);
            let iteration = point.iteration;
            let step = |(x, u): (&f64, &f64)| x + -iteration.step_size * multiple * u;
            let next: Vec<f64> = x.iter().zip(&detail.estimator.probe.u).map(step).collect();
            assert_eq!(next, runner.driver().iterate());
            assert_eq!(detail.point, point);
            if let Some(c) = iteration.baseline
                && iteration.k > 0
            {
                let mean: f64 = detail.window.iter().map(|past| past.weight * past.value).sum();
                assert!((mean - c).abs() < 1e-12);
            }
            let mut seen = Vec::new();
            for _ in 0..parts {
                seen.push(harness.text(120, 36));
                harness.keys("→");
            }
            assert!(seen[parts - 2].contains(&format!("= {} u", significant(multiple, 3))));
            assert!(seen[parts - 1].contains(&format!("to {}", score(point.objective + 3.0))));
            screens.extend(seen);
        }
        let body = |screen: &str| screen.lines().skip(2).collect::<String>();
        for screen in screens.iter().rev() {
            assert_eq!(body(&harness.keys(",").text(120, 36)), body(screen));
        }
    }
}

#[test]
fn c_follows_a_drag_in_the_same_frame_and_pins_change_no_run() {
    let mut harness = Harness::new("");
    let before = harness.run_to(2500).keys("A2").outcomes();
    let spread = |Harness { app, .. }: &Harness| {
        let here = &app.stage.analysis.variance.probes.result().unwrap().here;
        here.along(sliders::baseline(&app.stage)).sd().unwrap()
    };
    let calm = spread(&harness);
    harness.press_on(Handle::Baseline, 0.0);
    assert!(spread(&harness) > 5.0 * calm && harness.text(120, 36).contains("● your c"));
    let site = &harness.keys("↓→↓→").app.stage.analysis.variance.probes.result().unwrap().here.site;
    assert_eq!((site.smoothing, site.samples), (0.05, 100));
    harness.keys("\n7\n").shows("an even number").keys("\x1b\x1b").shows("c = -5.52");
    assert_eq!(harness.outcomes(), before);
}

#[test]
fn a_price_moved_by_hand_changes_its_sales_and_the_profit() {
    let mut harness = Harness::of(preset("two-products"), "");
    harness.keys("3→").shows("large box at ¥158");
    harness.keys("\n320\n↓\n200\n").shows("small box at ¥200");
    let profit =
        -300.0 * harness.app.scene().exact().unwrap().objective(&[320.0 / 300.0, 200.0 / 300.0]);
    harness.shows(&format!("shop's profit ¥{}", grouped(profit.round() as u64)));
}

#[test]
fn the_palette_reaches_every_command_by_its_name() {
    for command in keys::commands().filter(|command| command.name != "palette") {
        let (found, _) = keys::search(&command.name.replace('-', " "))[0];
        assert_eq!(found.action, command.action, "{}", command.name);
    }
    assert_eq!(Harness::new("").keys(":raise step\n").step_sizes()[0], 2e-3);
}

#[test]
fn x_exports_the_pane_in_focus_with_what_is_on_it() {
    let mut harness = Harness::new("");
    harness.run_to(1000).keys("vB").run_to(5000).keys("x2ffx");
    let svg = |suffix: &str| {
        let file = harness.file(&format!("zoview-2022-w08-seed2024{suffix}.svg"));
        std::fs::read_to_string(file).unwrap()
    };
    assert_eq!(svg("").matches("<polygon").count(), 3);
    assert!(svg("").contains("β×2") && svg("").contains("of 100 seeds"));
    assert!(svg("-parabola").contains("best c = "));
}

#[test]
fn a_week_changes_by_hand_under_the_lanes_and_is_recorded() {
    let mut harness = Harness::new(r#"schedules: "tracking""#);
    let before = harness.run_to(2000).outcomes();
    let after = harness.keys("}").shows("It is now 2022-w12").outcomes();
    assert_eq!((&after[0].x, after[0].iterations), (&before[0].x, before[0].iterations));
    harness.run_to(3000).keys("}}{B").run_to(5000).shows("w21").shows("probing has cost");
    let ends = harness.keys("w").outcomes();
    assert!(ends.iter().all(|end| end.week == 2 && end.regrets.is_some()));

    let mut replay = Harness::replay(harness.file("zoview-2022-w08-seed2024.ron"));
    assert_eq!(replay.run_to(5000).outcomes(), ends);
    assert_eq!(harness.keys("]").race().clock(), 0);
}

#[test]
fn a_tweak_that_the_lane_aimed_at_does_not_have_changes_no_other() {
    let mut harness = Harness::new(r#"budget: 100, methods: ["two-point", "surrogate"]"#);
    harness.keys("\t\tb").shows("surrogate has no β₀");
    assert!(harness.race().experiment().tweaks.is_empty());
}
