//! Quantiles of a sample.

/// Returns the quantile of `values` at each of the `shares`, which run from 0 to 1.
///
/// It interpolates linearly between the sorted values, as NumPy does by default. Values that are
/// NaN are ignored, and if no value is left, every quantile is NaN.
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

/// Returns the median of the `values` that are not NaN, or NaN if there are none.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantiles(values, [0.5])[0]
}
