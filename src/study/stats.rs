//! Summaries of a sample, and the paired t-test.

use statrs::distribution::{ContinuousCDF, StudentsT};

pub use crate::moments::Moments;

/// Quantiles by linear interpolation, as NumPy's default. NaN for no values.
pub fn quantiles<const N: usize>(
    values: impl IntoIterator<Item = f64>,
    shares: [f64; N],
) -> [f64; N] {
    let mut sorted: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    shares.map(|share| {
        let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
        let place = share * last as f64;
        let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
        below + place.fract() * (above - below)
    })
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantiles(values, [0.5])[0]
}

/// The two-sided p-value for a mean difference of zero. None if the differences do not vary.
pub fn paired_p_value(differences: impl IntoIterator<Item = f64>) -> Option<f64> {
    let moments: Moments = differences.into_iter().collect();
    let t = moments.mean() / moments.standard_error()?;
    let law = StudentsT::new(0.0, 1.0, (moments.count() - 1) as f64).ok()?;
    t.is_finite().then(|| 2.0 * law.sf(t.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: [f64; 8] = [-7.1, -5.3, -6.8, -8.0, -4.9, -6.1, -7.7, -5.5];

    #[test]
    fn p_values_equal_scipys_ttest_rel() {
        let cases = [
            ([1.2, -0.4, 9.8, 0.3, 2.2, -1.0, 4.1, 0.9], 0.00045322996437755403),
            ([-6.9, -5.6, -6.1, -8.2, -4.0, -6.3, -7.1, -5.6], 0.2697957861275352),
            ([3.0, 4.8, 3.1, 2.05, 5.0, 4.0, 2.2, 4.6], 1.7715245440374276e-15),
        ];
        for (other, scipy) in cases {
            let ours = paired_p_value(A.iter().zip(other).map(|(a, b)| a - b)).unwrap();
            assert!((ours / scipy - 1.0_f64).abs() < 1e-9, "{ours} against {scipy}");
        }
        assert_eq!(paired_p_value([1.0]), None);
        assert_eq!(paired_p_value([0.0, 0.0]), None);
    }

    #[test]
    fn summaries_equal_numpys() {
        let moments: Moments = A.into_iter().collect();
        let [low, middle, high] = quantiles(A, [0.1, 0.5, 0.9]);
        let ours = [moments.mean(), moments.sd().unwrap(), low, middle, high];
        for (ours, numpy) in ours.into_iter().zip([-6.425, 1.14984471001212, -7.79, -6.45, -5.18]) {
            assert!((ours - numpy).abs() < 1e-12, "{ours} against {numpy}");
        }
    }
}
