//! The speed of the demand sampler and of a study, and how a study's time grows with its size.

use std::hint::black_box;
use std::process::{Command, Stdio};

use fearless_simd::{Level, dispatch};
use rand_distr::Binomial;
use zoview::headless::shares;
use zoview::rand::rngs::Xoshiro256PlusPlus;
use zoview::rand::{RngExt, SeedableRng};
use zoview_engine::stream::{Purpose, Seed};
use zoview_lab::problems::pricing::sampler::{padded, sample};

use crate::{Report, Target, ZOVIEW, best_times};

/// Runs `zoview ARGS`, which must succeed, and returns its standard output.
fn zoview(args: &str) -> String {
    let output = Command::new(ZOVIEW).args(args.split(' ')).stderr(Stdio::null()).output().unwrap();
    assert!(output.status.success(), "zoview {args}");
    String::from_utf8(output.stdout).unwrap()
}

/// Returns a function that draws the number of samples it is given in the textbook way, as the
/// yardstick. It splits 40 buyers among the products with one `rand_distr::Binomial` for each.
/// `shares` is the chance that a buyer picks each product.
fn chain(shares: &[f64]) -> impl FnMut(u64) + use<> {
    let mut rest = 1.0;
    let given_rest = |share: &f64| {
        let chance = share / rest;
        rest -= share;
        chance
    };
    let chances: Vec<f64> = shares.iter().map(given_rest).collect();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    move |samples| {
        for _ in 0..samples {
            let buy = |left, &chance| left - rng.sample(Binomial::new(left, chance).unwrap());
            black_box(chances.iter().fold(40, buy));
        }
    }
}

/// Compares the default sampler with the yardstick, and checks that more buyers cost no more time.
pub fn sampler(report: &mut Report) {
    const SAMPLES: u64 = 100_000;
    let shares = shares().unwrap();
    let mut chain = chain(&shares);
    let mut samplers = [40, 10_000, 1_000_000].map(|buyers| sampling(&shares, buyers));
    let [chain, lanes, many, most] = best_times(15, |which| match which {
        0 => chain(SAMPLES),
        _ => samplers[which - 1](SAMPLES),
    });
    report.line("Binomial chain, ns a sample", 1e9 * chain / SAMPLES as f64, Target::None);
    report.line("default sampler, ns a sample", 1e9 * lanes / SAMPLES as f64, Target::None);
    report.line("chain / default", chain / lanes, Target::AtLeast(10.0));
    report.line("10^6 buyers / 10^4 buyers", most / many, Target::AtMost(1.2));
}

/// Compares the paper's study with the time that the yardstick needs just to draw as many samples,
/// and measures the gain from a second thread.
pub fn study(report: &mut Report) {
    let run = |threads: usize| {
        zoview(&format!("study --protocol published --format csv --threads {threads}"))
    };
    let table = run(1);
    assert_eq!(table, run(2));
    let count =
        |row: &str, column: usize| row.split(',').nth(column).unwrap().parse::<u64>().unwrap();
    let samples: u64 = table.lines().skip(1).map(|row| count(row, 3) * count(row, 4)).sum();
    let mut chain = chain(&shares().unwrap());
    let [drawing, one, two] =
        best_times(5, |threads| if threads == 0 { chain(samples) } else { drop(run(threads)) });
    report.line(&format!("chain drawing the study's {samples} samples, s"), drawing, Target::None);
    report.line("published study on one thread, s", one, Target::None);
    report.line("published study on two threads, s", two, Target::None);
    report.line("chain / one thread", drawing / one, Target::AtLeast(3.0));
    report.line("one thread / two threads", one / two, Target::AtLeast(1.7));
}

/// Checks that a study takes at most ten times as long with ten times the products, the budget or
/// the instances.
pub fn scaling(report: &mut Report) {
    let folder = tempfile::tempdir().unwrap();
    let list = folder.path().join("prices.csv");
    std::fs::write(
        &list,
        (0..100).map(|i| format!("{}\n", 100 + i * 37 % 400)).collect::<String>(),
    )
    .unwrap();
    let sizes = [(10, 5000, 20), (100, 5000, 20), (10, 50_000, 20), (10, 5000, 200)];
    let times: [f64; 4] = best_times(7, |which| {
        let (products, budget, instances) = sizes[which];
        zoview(&format!(
            "study --threads 1 --prices {} --products {products} --budget {budget} \
             --instances {instances}",
            list.display()
        ));
    });
    for (what, time) in ["products", "budget", "instances"].iter().zip(&times[1..]) {
        // The target is 10, plus a tenth for noise.
        report.line(
            &format!("time at ten times the {what}"),
            time / times[0],
            Target::AtMost(11.0),
        );
    }
}

/// A function that draws the number of samples it is given, with the default sampler.
fn sampling(shares: &[f64], buyers: u32) -> impl FnMut(u64) + use<> {
    let (shares, mut rng) = (padded(shares), Seed(1).stream(Purpose::Samples));
    move |size| {
        let visit = |_, counts: &_| _ = black_box(counts);
        let size = size as usize;
        dispatch!(Level::new(), simd => sample(simd, &shares, buyers, &mut rng, size, visit))
    }
}
