//! What `surrogate` costs, and what it reaches on the family of problems.

use zoview::{Method, Options, Param, Search, minimise_with};

use crate::family::{Case, awkward, held_out, published, tuning, unspoilt};
use crate::{Report, Target, best_times};

pub fn cost(report: &mut Report) {
    let budgets = [5_000, 500_000];
    let times: [f64; 2] = best_times(3, |which| {
        let mut noise = 0.3_f64;
        let loss = |x: &[f64]| {
            noise = (noise * 997.0 + 0.618).fract();
            x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>() + noise
        };
        minimise_with(loss, [0.0; 10], &Options::new(Method::Surrogate).budget(budgets[which]))
            .unwrap();
    });
    let [short, long] = [0, 1].map(|which| 1e6 * times[which] / budgets[which] as f64);
    report.line("a sample with 10 variables, µs", short, Target::AtMost(5.0));
    report.line("the same at 100 times the budget / that", long / short, Target::AtMost(1.1));
}

fn median(case: &Case, options: &Options) -> f64 {
    let seeds = if case.variables.len() > 20 { 3 } else { 21 };
    case.regrets(options, 10_000..10_000 + seeds, unspoilt)[seeds as usize / 2]
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

pub fn family(report: &mut Report) {
    let [surrogate, adaptive] = [Method::Surrogate, Method::Adaptive].map(Options::new);
    let ratios = published().map(|(case, peer)| {
        let regret = median(&case, &surrogate);
        report.line(
            &format!("{}: regret {regret:.1e} / the best peer's", case.name),
            regret / peer,
            Target::AtMost(1.5),
        );
        regret / peer
    });
    report.line(
        "their geometric mean, in hundredths",
        100.0 * geometric_mean(&ratios),
        Target::AtMost(15.0),
    );
    for case in held_out() {
        let gap = (case.regret)(&Search::new(case.variables.clone(), &surrogate).unwrap().answer());
        let [ours, theirs] = [&surrogate, &adaptive].map(|options| median(&case, options) / gap);
        report.line(
            &format!("{}, share of the gap left: {ours:.1e} / adaptive's {theirs:.1e}", case.name),
            ours / theirs,
            Target::None,
        );
    }
    // Below this, differences are of no practical use.
    let all = |options: &Options| {
        geometric_mean(
            &tuning()
                .iter()
                .chain(&awkward())
                .filter(|case| case.variables.len() <= 20)
                .map(|case| median(case, options) + 1e-4)
                .collect::<Vec<_>>(),
        )
    };
    let usual = all(&surrogate);
    for param in [Param::Resize, Param::Reshape, Param::Debias] {
        let without = all(&surrogate.clone().with(param, false).unwrap());
        report.line(
            &format!("tuning half: {param}=off / the default"),
            without / usual,
            Target::None,
        );
    }
}
