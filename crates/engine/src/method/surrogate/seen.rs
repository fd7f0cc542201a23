//! Remembers the best of the points that a run has evaluated, with their integer variables as the
//! problem received them.

use zoview_base::moments::Moments;

/// The number of points that are remembered. Most of them are kept only so that a point's repeated
/// losses can be averaged.
const REMEMBERED: usize = 32;

/// The points with the lowest mean losses so far, in outer coordinates.
#[derive(Clone, Default)]
pub struct Seen {
    /// The points with their losses, best first.
    best: Vec<(Vec<f64>, Moments)>,
    /// Whether some point has been evaluated twice.
    has_repeat: bool,
    /// Whether two losses at one point have differed.
    is_noisy: bool,
}

impl Seen {
    /// Records a `loss` at the point `x`.
    pub fn add(&mut self, x: &[f64], loss: f64) {
        let mut entry = match self.best.iter().position(|(known, _)| known == x) {
            Some(place) => {
                self.has_repeat = true;
                self.is_noisy |= self.best[place].1.mean() != loss;
                self.best.remove(place)
            }
            None => (x.to_vec(), Moments::default()),
        };
        entry.1.add(loss);
        let place = self.best.partition_point(|(_, losses)| losses.mean() <= entry.1.mean());
        self.best.insert(place, entry);
        self.best.truncate(REMEMBERED);
    }

    /// Returns whether the losses seem to have no noise, since a point that was evaluated again
    /// has always given the same loss.
    pub fn is_exact(&self) -> bool {
        self.has_repeat && !self.is_noisy
    }

    /// Returns the points, best first.
    pub fn points(&self) -> impl Iterator<Item = &[f64]> {
        self.best.iter().map(|(x, _)| x.as_slice())
    }
}
