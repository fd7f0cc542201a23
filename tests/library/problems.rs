//! Small problems that the library's tests share.

use zoview::rand::{Rng, RngExt};
use zoview::{Exact, Problem, Variable};

/// Prices with linear demand. The field holds each product's demand at a price of zero.
///
/// The problem borrows, and its batch is neither `Clone`, `Debug` nor `'static`. `Problem` must
/// allow all of that.
pub struct Shop<'a>(pub &'a [f64]);

/// A batch of [`Shop`]: the mean units sold of each product.
pub struct Sold<'a> {
    units: Vec<f64>,
    tastes: &'a [f64],
}

impl<'a> Problem for Shop<'a> {
    type Batch = Sold<'a>;

    fn start(&self) -> Vec<f64> {
        vec![0.3; self.0.len()]
    }

    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Sold<'a> {
        let mut noise = || (0..size).map(|_| rng.random::<f64>() - 0.5).sum::<f64>() / size as f64;
        Sold { units: self.0.iter().zip(x).map(|(a, x)| a - x + noise()).collect(), tastes: self.0 }
    }

    fn evaluate(&self, x: &[f64], sold: &Sold<'a>) -> f64 {
        (0..sold.tastes.len()).map(|i| -x[i] * sold.units[i]).sum()
    }
}

impl Exact for Shop<'_> {
    fn objective(&self, x: &[f64]) -> f64 {
        self.0.iter().zip(x).map(|(a, x)| x * (x - a)).sum()
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        self.0.iter().zip(x).map(|(a, x)| 2.0 * x - a).collect()
    }
}

/// Returns the variables of [`Bowl`], which between them use every way to build a plain variable.
pub fn variables() -> Vec<Variable> {
    vec![
        Variable::new(3.0).named("price").unit("$").within(0.0, 8.0),
        Variable::new(-1.0).named(String::from("stock")).unit(String::new()).at_least(-4.0),
        Variable::from(0.5).at_most(2.0).scale(0.5),
        Variable::from(&2.0),
    ]
}

/// Returns Σ (xᵢ − 1)².
pub fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0) * (x - 1.0)).sum()
}

/// Draws uniform noise with a mean of 0 and a range of 1.
pub fn noise(rng: &mut impl Rng) -> f64 {
    rng.random::<f64>() - 0.5
}

/// The function [`bowl`] with additive [`noise`].
pub struct Bowl;

impl Problem for Bowl {
    type Batch = f64;

    fn start(&self) -> Vec<f64> {
        vec![3.0, -1.0, 0.5, 2.0]
    }

    fn variables(&self) -> Vec<Variable> {
        variables()
    }

    fn draw(&self, _: &[f64], size: usize, rng: &mut impl Rng) -> f64 {
        (0..size).map(|_| noise(rng)).sum::<f64>() / size as f64
    }

    fn evaluate(&self, x: &[f64], noise: &f64) -> f64 {
        bowl(x) + noise
    }
}
