//! The pricing model: demand, costs and the best prices.

use statrs::distribution::{Binomial, Discrete};
use zoview_engine::problem::{Exact, Problem};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::{dot, norm, offset};
use zoview_lab::problems::ModelConstants;
use zoview_lab::problems::Shop;
use zoview_lab::problems::pricing::cost::CostCurve;
use zoview_lab::problems::pricing::demand::quick_exp;
use zoview_lab::problems::pricing::model::Pricing;
use zoview_testing::assert_mean;
use zoview_work::cancel::Cancel;

use crate::support::{experiment, pricing, pricing_of};

/// Returns a preset's instance in which every unit cost is 0.375 of the recorded price.
fn with_even_costs(preset: &str) -> Pricing {
    pricing(&experiment(preset, r#"model: {"rho-min": 0.375, "rho-max": 0.375}"#).instance())
}

/// The figures are from an independent NumPy implementation.
#[test]
fn exact_values_equal_the_reference_to_its_digits() {
    let reference: [(&str, f64, f64, f64); 8] = [
        ("2022-w08", 3.573267772, 35.64747, -13.022340),
        ("2022-w12", 2.391877523, 37.72772, -12.913252),
        ("2022-w21", 0.024815117, 26.09052, -16.750494),
        ("2022-w25", 11.209378945, 46.13918, -9.942176),
        ("2022-w29", 11.747164535, 45.83214, -9.446471),
        ("2022-w32", -0.986670728, 25.52487, -16.049807),
        ("2022-w38", 15.188160894, 42.82507, -8.340694),
        ("2022-w49", 13.143041936, 45.35620, -9.092809),
    ];
    for (preset, objective, gradient, best) in reference {
        let pricing = with_even_costs(preset);
        let start = pricing.start();
        assert_eq!(format!("{:.9}", pricing.objective(&start)), format!("{objective:.9}"));
        assert_eq!(format!("{:.5}", norm(&pricing.gradient(&start))), format!("{gradient:.5}"));
        let found = pricing.optimum(&Cancel::default()).objective;
        assert_eq!(format!("{found:.6}"), format!("{best:.6}"));
    }
}

/// Returns instances that cover kinks between whole numbers, both sampling algorithms and awkward
/// numbers of products.
fn varied() -> Vec<Pricing> {
    let many: Vec<f64> = (0..37).map(|i| 100.0 + 13.0 * f64::from(i)).collect();
    let reshaped = experiment(
        "2022-w12",
        r#"model: {"low-volume": 0.3, "middle-rate": 2.5, "no-purchase": 1, "sensitivity": 4}"#,
    );
    vec![
        with_even_costs("2022-w29"),
        pricing(&reshaped.instance()),
        pricing_of(&[5.0], 40, 1),
        pricing_of(&[3.0, 4.0, 9.0], 7, 2),
        pricing_of(&[1.0, 700.0, 100_000.0], 1, 3),
        pricing_of(&many, 101, 4),
        pricing_of(&many, 1_000_000, 5),
    ]
}

#[test]
fn the_exact_objective_is_the_mean_of_the_samples() {
    let mut rng = Seed(7).stream(Purpose::Samples);
    for pricing in varied() {
        let near_best: Vec<f64> =
            pricing.recorded_prices().iter().map(|theta| 1.1 * theta).collect();
        for x in [pricing.start(), near_best] {
            let samples = (0..4000).map(|_| pricing.evaluate(&x, &pricing.draw(&x, 3, &mut rng)));
            assert_mean(samples, pricing.objective(&x), &format!("{} products", x.len()));
        }
    }
}

#[test]
fn the_gradient_is_the_slope_of_the_objective() {
    for pricing in varied() {
        let x: Vec<f64> = pricing.recorded_prices().iter().map(|theta| 1.05 * theta).collect();
        let signs = [1.0, -0.5, 0.0].into_iter().cycle();
        let direction: Vec<f64> = signs.zip(&x).map(|(u, x)| u * x).collect();
        let at = |distance: f64| {
            let mut point = x.clone();
            offset(&mut point, &x, distance, &direction);
            pricing.objective(&point)
        };
        let along = dot(&direction, &pricing.gradient(&x));
        let difference = (at(1e-5) - at(-1e-5)) / 2e-5;
        assert!(
            (difference - along).abs() < 1e-5 * f64::from(pricing.buyers()),
            "{difference} against {along}"
        );
    }
}

#[test]
fn a_batch_can_be_evaluated_at_other_prices() {
    // At a price of −100 all 40 buy: 20 units cost 2w, and the other 20 cost w.
    let pricing = Pricing::new(vec![1.0], &[0.25], vec![0.5], 40, &ModelConstants::default());
    let batch = pricing.draw(&[-100.0], 5, &mut Seed(1).stream(Purpose::Samples));
    assert_eq!(pricing.evaluate(&[2.0], &batch), 0.25 * 60.0 - 2.0 * 40.0);
}

#[test]
fn extreme_prices_give_finite_values() {
    let pricing = pricing_of(&[1.0, 100_000.0], 40, 1);
    for x in [[-1e100, 0.5], [1e100, 1e100], [-5.0, -5.0], [0.0, 0.0]] {
        assert!(
            pricing.objective(&x).is_finite() && norm(&pricing.gradient(&x)).is_finite(),
            "{x:?}"
        );
        let (exact, mut quick) = (pricing.demand.shares(&x), [0.0; 3]);
        pricing.demand.write_quick_shares(&x, &mut quick);
        assert!(exact.iter().zip(&quick).all(|(a, b)| (a - b).abs() < 1e-15), "{x:?}");
    }
}

#[test]
#[ignore = "slow, so left to CI"]
fn ten_times_the_starts_find_little_more() {
    let cancel = Cancel::default();
    let crowded = (0..10).map(|seed| pricing_of(&[9.0, 4.0, 3.0, 5.0, 7.0], 400, seed));
    for pricing in varied().into_iter().chain(crowded) {
        let starts = if pricing.products() > 20 { 64 } else { 320 };
        let (usual, thorough) = (pricing.optimum(&cancel), pricing.multi_start(starts, &cancel));
        assert_eq!(usual.objective, pricing.objective(&usual.x));
        assert!(
            usual.objective - thorough.objective <= 1e-3 * thorough.objective.abs(),
            "{usual:?} against {thorough:?}"
        );
    }
}

#[test]
fn units_cost_two_then_one_then_three() {
    // The kinks are at 1.25 and 3.75 units.
    let curve = CostCurve::new(4, 10, &ModelConstants::default());
    assert_eq!([0.0, 1.0, 2.0, 4.0].map(|units| curve.at(units)), [0.0, 2.0, 3.25, 5.75]);
}

#[test]
fn the_mean_cost_equals_the_sum_over_every_count() {
    for (products, buyers) in
        [(10, 40), (1, 1), (1, 7), (3, 10), (30, 10), (2, 400), (7, 1_000_000)]
    {
        let curve = CostCurve::new(products, buyers, &ModelConstants::default());
        let even = 1.0 / products as f64;
        for p in [0.0, 1e-200, 1e-9, 0.5 * even, 0.3, (1.5001 * even).min(0.7), 1.0 - 1e-9, 1.0] {
            let law = Binomial::new(p, buyers.into()).unwrap();
            // Counts that are further from the mean have no weight in a double.
            let is_near = |&k: &u32| (f64::from(k) - p * f64::from(buyers)).abs() < 10_000.0;
            let (mass, sum) = (0..=buyers).filter(is_near).fold((0.0, 0.0), |(mass, sum), k| {
                let chance = law.pmf(k.into());
                (mass + chance, sum + chance * curve.at(k.into()))
            });
            let error = curve.expected(p).value - sum / mass;
            assert!(error.abs() < 1e-10 * f64::from(buyers), "{products} {buyers} {p}: {error}");
        }
    }
}

#[test]
fn the_quick_exp_is_right_to_the_last_bit_or_two() {
    for x in (0..700_000).map(|i| f64::from(i) * -0.001) {
        assert!((quick_exp(x) / libm::exp(x) - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
    }
    assert_eq!([-1e100, f64::NEG_INFINITY].map(quick_exp), [0.0; 2]);
    assert!(quick_exp(f64::NAN).is_nan());
}
