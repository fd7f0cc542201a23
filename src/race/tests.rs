//! Tests of the live race. Its workers must give exactly the numbers of a run without the
//! dashboard.

use std::time::Duration;

use proptest::prelude::*;
use zoview_engine::method::Method;
use zoview_lab::experiment::{Experiment, ScoredIteration, Tweak};
use zoview_lab::trace::Bucket;
use zoview_testing::seeded;
use zoview_work::Wait;
use zoview_work::cancel::Cancel;
use zoview_work::{OneThread, Spawner, TaskQueue};

use crate::race::*;
use crate::test_support::{change, experiment};

const ALL: &str =
    r#"methods: ["one-point", "two-point", "conventional", "adaptive"], budget: 3000"#;

/// A race together with a host for its workers. They run either on their own threads, as in the
/// terminal, or in turns on the test's thread, as in the browser.
struct Hosted {
    race: Race,
    queue: TaskQueue,
    turns: OneThread,
}

impl Hosted {
    fn new(experiment: Experiment, has_threads: bool) -> Self {
        let ((spawner, queue), mut turns) = (Spawner::new(), OneThread::default());
        let race = Race::start(experiment, &spawner).unwrap();
        for task in queue.tasks.try_iter() {
            if has_threads { task.start_thread().unwrap() } else { turns.add(task.start()) }
        }
        Self { race, queue, turns }
    }

    /// Blocks until every worker has reached the race's target.
    fn settle(&mut self) {
        while !self.race.is_idle() {
            if !self.turns.run_slices() {
                self.queue.wakes.recv().unwrap();
            }
            self.race.absorb(Duration::ZERO);
        }
    }
}

impl std::ops::Deref for Hosted {
    type Target = Race;
    fn deref(&self) -> &Race {
        &self.race
    }
}

impl std::ops::DerefMut for Hosted {
    fn deref_mut(&mut self) -> &mut Race {
        &mut self.race
    }
}

/// Returns the iterations of `method` as `zoview run` computes them, without a race or workers.
fn offline(experiment: &Experiment, method: Method) -> Vec<ScoredIteration> {
    let lane = experiment.settings.lane_of(method).unwrap();
    experiment.runner(&experiment.instance(), lane).points(experiment.settings.budget).collect()
}

/// One iteration in a form that can be compared exactly: the sample count at its end, and the bits
/// of each signal's value, or `None` where that is NaN.
type Sampled = (u64, [Option<u64>; Signal::ALL.len()]);

fn row(end: u64, value: impl Fn(Signal) -> f64) -> Sampled {
    let bits = |value: f64| if value.is_nan() { None } else { Some(value.to_bits()) };
    (end, Signal::ALL.map(|signal| bits(value(signal))))
}

/// Returns the iterations that a lane's worker has reported to the race.
fn streamed(lane: &Track) -> Vec<Sampled> {
    let level = lane.trace.level(u64::MAX);
    let value = |index, signal| level.of(signal).nth(index).map_or(f64::NAN, |row| row.1.last);
    let spans = level.spans.iter().enumerate();
    spans.map(|(index, span)| row(span.end, |signal| value(index, signal))).collect()
}

const TWEAKS: [&str; 9] = [
    "beta=0.002",
    "mu0=0.1",
    "s-max=2",
    "distance-weight=30",
    "baseline=fresh",
    "one-point.batch-size=1",
    "batch-size=400",
    "gamma=0.99",
    "adaptive.beta=0.01",
];

seeded! {
    cases = 48;

    /// The budget has fewer samples than the trace has slots, so the trace keeps every iteration.
    #[test]
    fn the_workers_give_the_offline_numbers_at_any_pace(
        moves in prop::collection::vec(
            (0_u64..700, prop::option::of(0..TWEAKS.len()), any::<bool>()),
            0..30,
        ),
        protocol in prop::sample::select(vec!["equal-cost", "published"]),
        has_threads in any::<bool>(),
    ) {
        let settings = format!("{ALL}, protocol: {protocol:?}");
        let mut race = Hosted::new(experiment("2022-w08", &settings), has_threads);
        for (stride, tweak, waits) in moves {
            let target = race.target() + stride;
            race.run_to(target);
            if let Some(tweak) = tweak && !race.has_ended() {
                race.tweak(&[change(TWEAKS[tweak])]).unwrap();
            }
            if waits {
                race.settle();
                let within = |lane: &Track| streamed(lane).iter().all(|row| row.0 <= race.clock());
                prop_assert!(race.has_ended() || race.tracks().iter().all(within));
            }
        }
        race.run_to(u64::MAX);
        race.settle();
        for lane in race.tracks() {
            let points = offline(race.experiment(), lane.lane.method().built_in().unwrap());
            let rows = points.iter().map(|point| row(point.charged, |signal| signal.of(point)));
            prop_assert_eq!(streamed(lane), rows.collect::<Vec<_>>());
            let runner = race.experiment().runner(race.instance(), lane.index);
            let outcome = runner.finish(&Cancel::default()).wait();
            prop_assert_eq!(&lane.status.outcome, &outcome);
        }
    }
}

#[test]
fn a_tweak_first_affects_the_next_iteration_and_only_in_the_methods_that_it_applies_to() {
    use Method::{Adaptive, Conventional, OnePoint, TwoPoint};

    let plain = experiment("2022-w08", ALL);
    let cases: [(&str, &[Method]); 7] = [
        ("beta=0.002", &[OnePoint, TwoPoint]),
        ("mu0=0.38", &[OnePoint, TwoPoint]),
        ("distance-weight=10", &[OnePoint]),
        ("s-max=20", &[OnePoint]),
        ("baseline=none", &[OnePoint]),
        ("conventional.mu0=0.002", &[Conventional]),
        ("adaptive.mu0=0.2", &[Adaptive]),
    ];
    for (set, changed) in cases {
        let tweaked =
            Experiment { tweaks: vec![Tweak { at: 1500, change: change(set) }], ..plain.clone() };
        for method in [OnePoint, TwoPoint, Conventional, Adaptive] {
            let (before, after) = (offline(&plain, method), offline(&tweaked, method));
            let first_change = before.iter().zip(&after).position(|(a, b)| a != b);
            let next = before.iter().position(|point| point.charged > 1500);
            let expected = if changed.contains(&method) { next } else { None };
            assert_eq!(first_change, expected, "{set} on {method}");
        }
    }
}

#[test]
fn a_tweak_rescales_the_whole_schedule() {
    let mut experiment = experiment("2022-w08", "");
    experiment.tweaks =
        ["mu0=0.38", "beta=0.004"].map(|set| Tweak { at: 1000, change: change(set) }).into();
    let points = offline(&experiment, Method::OnePoint);
    for point in points.iter().filter(|point| point.charged > 1000) {
        let power = 0.95_f64.powi(point.iteration.k as i32);
        assert!((point.iteration.smoothing - 0.38 * power).abs() < 1e-12);
        assert!((point.iteration.step_size - 0.004 * 0.95 * power).abs() < 1e-12);
    }
}

#[test]
fn the_baseline_error_is_against_the_iterate_before_the_step() {
    for metric in ["exact", "monte-carlo"] {
        let points = |fields: &str| offline(&experiment("2022-w08", fields), Method::OnePoint);
        let (exact, scored) = (points(""), points(&format!("metric: {metric:?}")));
        for (before, point) in exact.iter().zip(&scored[1..]) {
            let expected = point.iteration.baseline.map(|c| before.objective - c);
            assert_eq!(point.baseline_error, expected);
        }
        let errors =
            exact.iter().zip(&scored).map(|(exact, scored)| scored.objective - exact.objective);
        assert_eq!(errors.clone().all(|error| error == 0.0), metric == "exact");
        zoview_testing::assert_mean(errors, 0.0, "the metric's error");
    }
}

#[test]
fn a_long_trace_stays_small_and_keeps_its_extremes() {
    let experiment =
        experiment("2022-w08", r#"methods: ["one-point"], batch: "single", budget: 50000"#);
    let mut race = Hosted::new(experiment.clone(), true);
    race.run_to(u64::MAX);
    race.settle();
    let (lane, points) = (&race.tracks()[0], offline(&experiment, Method::OnePoint));
    let norms: Vec<f64> = points.iter().map(|point| point.iteration.gradient_norm).collect();
    let join = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
    for slots in [1, 100, u64::MAX] {
        let level = lane.trace.level(slots);
        assert_eq!(level.spans.iter().map(|span| span.count).sum::<u64>(), norms.len() as u64);
        assert_eq!(level.of(Signal::Regret).len() + level.uncertainties().count(), 0);
        assert!(level.spans.len() <= 4097 && lane.path.len() <= 258);
        let ranges = level.of(Signal::GradientNorm).map(|(_, norm)| (norm.low, norm.high));
        assert_eq!(ranges.reduce(join), norms.iter().map(|&norm| (norm, norm)).reduce(join));
    }
}

#[test]
fn a_signal_that_is_missing_for_part_of_a_run_stays_aligned_with_the_clock() {
    let mut experiment = experiment("2022-w08", r#"set: ["baseline=none"]"#);
    experiment.tweaks = [(1500, "baseline=window"), (3500, "baseline=none")]
        .map(|(at, set)| Tweak { at, change: change(set) })
        .into();
    let (points, mut trace) = (offline(&experiment, Method::OnePoint), Trace::new(5000));
    points.iter().for_each(|point| trace.add(&Bucket::of(point)));
    let error = |clock| trace.at(Signal::BaselineError, clock).unwrap();
    assert_eq!([1000, 2500, 4500].map(|clock| error(clock).is_nan()), [true, false, true]);
    for slots in [1, u64::MAX] {
        let rows = trace.level(slots).of(Signal::BaselineError);
        assert_eq!(rows.len(), trace.level(slots).spans.len());
        for (span, summary) in rows {
            let point = points.iter().find(|point| point.charged == span.end).unwrap();
            assert_eq!(summary.last.to_bits(), Signal::BaselineError.of(point).to_bits());
        }
    }
}

#[test]
fn one_method_diverges_while_the_others_go_on() {
    let mut race = Hosted::new(experiment("2022-w08", r#"set: ["conventional.beta=1e300"]"#), true);
    race.run_to(u64::MAX);
    race.settle();
    let outcomes = race.tracks().iter().map(|lane| &lane.status.outcome);
    let ends: Vec<_> = outcomes.map(|end| (end.has_diverged(), end.iterations)).collect();
    assert_eq!(ends, [(false, 57), (false, 37), (true, 0)]);
}
