//! Tests of the dashboard under a host that has only one thread, as the web page does, and of
//! which actions it offers for each kind of problem.

use zoview_work::cancel::Cancel;
use zoview_work::{OneThread, Wait};

use super::*;
use crate::dashboard::knob::values;
use crate::dashboard::offers;
use crate::race::Signal;

const FRAME: Duration = Duration::from_millis(50);

/// A host that runs tasks in slices on the test's own thread. Its time advances only in `play`.
struct OneThreadHost {
    harness: Harness,
    tasks: OneThread,
    now: Duration,
}

impl OneThreadHost {
    fn new(settings: &str) -> Self {
        Self { harness: Harness::new(settings), tasks: OneThread::default(), now: Duration::ZERO }
    }

    fn press(&mut self, keys: &str) {
        for key in keys.chars() {
            self.harness.app.handle(Input::Key(Key::Char(key)), self.now);
        }
    }

    /// Updates the dashboard and runs one slice of each task. Returns whether work remains.
    fn turn(&mut self) -> bool {
        self.harness.app.update(self.now);
        for request in self.harness.app.take_requests() {
            if let HostRequest::Run(task) = request {
                self.tasks.add(task.start());
            }
        }
        self.tasks.run_slices();
        self.harness.app.is_busy()
    }

    /// Plays the race to its end, and returns how long that took by the host's clock.
    fn play(&mut self) -> Duration {
        let began = self.now;
        while self.harness.app.is_moving() {
            self.now += FRAME;
            while self.turn() {}
        }
        self.now - began
    }
}

#[test]
fn a_whole_race_on_one_thread_has_the_numbers_and_screens_of_threads() {
    let mut alone = OneThreadHost::new("budget: 1500");
    alone.press("B ");
    alone.play();
    let mut threads = Harness::new("budget: 1500");
    threads.keys("B").run_to(u64::MAX);
    let (experiment, instance) = (threads.race().experiment(), threads.race().instance());
    let offline =
        [0, 1, 2].map(|lane| experiment.runner(instance, lane).finish(&Cancel::default()).wait());
    assert_eq!(alone.harness.outcomes(), offline);
    assert!(offline.iter().all(|outcome| outcome.samples > 1300));

    for keys in ["v", "2", "3", "4", "6", "1h"] {
        alone.press(keys);
        while alone.turn() {}
        let body = |harness: &mut Harness| {
            harness.text(120, 36).lines().skip(1).collect::<Vec<_>>().join("\n")
        };
        assert_eq!(body(&mut alone.harness), body(threads.keys(keys)), "after {keys}");
    }
}

#[test]
fn a_long_round_hands_the_thread_back_on_its_way() {
    let mut host = OneThreadHost::new(r#"budget: 100000, batch: "single", methods: ["two-point"]"#);
    host.harness.app.stage.session.skip_to(u64::MAX);
    let reached =
        |host: &OneThreadHost| host.harness.race().tracks()[0].trace.end_by(u64::MAX).unwrap_or(0);
    let mut before = 0;
    while host.turn() {
        assert!(reached(&host) - before < 3000, "{before} to {}", reached(&host));
        before = reached(&host);
    }
    assert_eq!(host.harness.outcomes()[0].samples, 100_000);
    assert!(host.harness.race().tracks()[0].trace.has(Signal::Objective));
}

#[test]
fn a_run_lasts_fifteen_seconds_at_normal_speed() {
    for (keys, seconds) in [(" ", 15.0), ("+ ", 7.5), ("- ", 30.0)] {
        let mut host = OneThreadHost::new("");
        host.press(keys);
        let taken = host.play().as_secs_f64();
        assert!((taken - seconds).abs() <= 3.0 * FRAME.as_secs_f64(), "{taken} s after {keys:?}");
    }
}

#[test]
fn what_does_not_apply_is_offered_nowhere_and_its_key_says_why() {
    let mut simulator = Harness::replay("tests/data/v2/simulator.ron");
    let mut pricing = Harness::new("");
    for (keys, words) in [
        ("A", "fixed cost"),
        ("", "Variance"),
        (":fixed", "fixed cost: down"),
        (":regret", "gap to the best"),
        (":vari", "variance view"),
    ] {
        let shows =
            |harness: &mut Harness| harness.keys("\x1b").keys(keys).text(200, 60).contains(words);
        assert!(shows(&mut pricing) && !shows(&mut simulator), "{words}");
    }
    simulator.keys("\x1bK").shows("a fixed cost is for problems with an exact F");
    assert_eq!(simulator.keys("2").shows("exact F").app.stage.view.current, View::Race);
}

#[test]
fn a_race_without_a_step_size_opens_on_another_knob() {
    let user = patch(r#"methods: ["surrogate"]"#);
    let opening = Opening::Race { preset: preset("valley"), user, notices: Vec::new() };
    let dashboard = Dashboard::new(Launch::new(opening, Catalog::built_in())).unwrap();
    assert!(values::picked_line(&dashboard.scene()).starts_with("μ₀ = "));
    assert!(!offers::applies(&dashboard.scene(), keys::Action::Baseline));
}
