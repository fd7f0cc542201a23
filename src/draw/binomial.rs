//! Binomial(n, p) by the two methods of Kachitvichyanukul and Schmeiser (1988): inversion for a
//! small mean, and otherwise rejection from a hat of a triangle, two parallelograms and two tails.

use libm::{lgamma, log};
use rand::{Rng, RngExt};

/// The successes among `trials`. A chance that is not a number gives none.
pub fn binomial(trials: u32, chance: f64, rng: &mut impl Rng) -> u32 {
    let law = Law { n: f64::from(trials), p: chance.min(1.0 - chance) };
    let rarer = match law.n * law.p {
        _ if law.p.is_nan() || law.p <= 0.0 => 0,
        ..10.0 => law.invert(rng),
        _ => Hat::over(law).reject(rng),
    };
    if chance > 0.5 { trials - rarer } else { rarer }
}

/// p is at most a half.
#[derive(Clone, Copy)]
struct Law {
    n: f64,
    p: f64,
}

impl Law {
    /// P(k) / P(k − 1).
    fn rise(self, k: f64) -> f64 {
        self.p * (self.n + 1.0 - k) / ((1.0 - self.p) * k)
    }

    fn invert(self, rng: &mut impl Rng) -> u32 {
        let none = libm::pow(1.0 - self.p, self.n);
        // Rounding may leave a sliver of chance that no count takes. That is drawn again.
        loop {
            let (mut left, mut mass) = (rng.random::<f64>(), none);
            for count in 0..=self.n.min(110.0) as u32 {
                if left <= mass {
                    return count;
                }
                left -= mass;
                mass *= self.rise(f64::from(count + 1));
            }
        }
    }

    /// Whether `height` is at most P(count) / P(mode).
    fn reaches(self, count: f64, mode: f64, height: f64) -> bool {
        let (Self { n, p }, away) = (self, (count - mode).abs());
        if away <= 20.0 {
            let steps = (1..=away as u32).map(|step| self.rise(count.min(mode) + f64::from(step)));
            let ratio: f64 = steps.product();
            return if count > mode { height <= ratio } else { height * ratio <= 1.0 };
        }
        // The paper's bound on how far the logarithm is from the normal curve's settles most.
        let (variance, level) = (n * p * (1.0 - p), log(height));
        let gap = level + 0.5 * away * away / variance;
        let bound = away / variance * (0.5 + (1.0 / 6.0 + away * (0.625 + away / 3.0)) / variance);
        if away < 0.5 * variance - 1.0 && gap.abs() > bound {
            return gap < 0.0;
        }
        let ln_ways = |k: f64| -lgamma(k + 1.0) - lgamma(n - k + 1.0);
        level <= ln_ways(count) - ln_ways(mode) + (count - mode) * log(p / (1.0 - p))
    }
}

/// A shape that lies above the law, which is scaled to a height of 1 at its mode.
struct Hat {
    law: Law,
    mode: f64,
    /// Half of the triangle's base.
    radius: f64,
    /// The height of the parallelograms, and of the tails where they begin.
    shoulder: f64,
    /// How quickly the left tail and the right one fall.
    decays: [f64; 2],
}

impl Hat {
    fn over(law: Law) -> Self {
        let (p, q) = (law.p, 1.0 - law.p);
        let peak = law.n * p + p;
        let mode = peak.floor();
        let radius = (2.195 * (law.n * p * q).sqrt() - 4.6 * q).floor() + 0.5;
        let (left, right) = (mode + 0.5 - radius, mode + 0.5 + radius);
        let slopes = [(peak - left) / (peak - left * p), (right - peak) / (right * q)];
        let decays = slopes.map(|slope| slope * (1.0 + 0.5 * slope));
        Self { law, mode, radius, shoulder: 0.134 + 20.5 / (15.3 + mode), decays }
    }

    fn reject(&self, rng: &mut impl Rng) -> u32 {
        let &Self { law, mode, radius, shoulder, decays: [left, right] } = self;
        // The areas up to the end of the parallelograms, and of the left tail.
        let body = radius * (1.0 + 2.0 * shoulder);
        let (centre, with_left) = (mode + 0.5, body + shoulder / left);
        let mut uniform = || f64::from_bits(1f64.to_bits() | rng.next_u64() >> 12) - 1.0;
        loop {
            let (area, v) = (uniform() * (with_left + shoulder / right), uniform());
            let (place, height) = match area {
                _ if area <= radius => return (centre - radius * v + area) as u32,
                _ if area <= body => {
                    let place = centre - radius + (area - radius) / shoulder;
                    (place, v * shoulder + 1.0 - (place - centre).abs() / radius)
                }
                _ if area <= with_left => {
                    (centre - radius + log(v) / left, v * (area - body) * left)
                }
                _ => (centre + radius - log(v) / right, v * (area - with_left) * right),
            };
            let count = place.floor();
            if height <= 1.0 && (0.0..=law.n).contains(&count) && law.reaches(count, mode, height) {
                return count as u32;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand_distr::Binomial;

    use super::*;
    use crate::stream::{Purpose, Seed};

    #[test]
    fn it_draws_what_rand_distr_does() {
        let [mut ours, mut theirs] = [Seed(1); 2].map(|seed| seed.stream(Purpose::Samples));
        for trials in [0, 1, 19, 21, 40, 300, 1025, 30_000, 1_000_000] {
            for chance in [0.0, 1e-30, 1e-6, 0.009, 0.02, 0.1, 0.37, 0.5, 0.8, 0.9999, 1.0] {
                let law = Binomial::new(trials.into(), chance).unwrap();
                for _ in 0..20_000 {
                    let drawn = u64::from(binomial(trials, chance, &mut ours));
                    assert_eq!(drawn, theirs.sample(law), "{trials} trials at {chance}");
                }
            }
        }
    }
}
