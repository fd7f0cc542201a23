//! The upper limit of every chart of the objective.

/// Returns the objective above which a chart clips, so that a diverging method does not flatten the
/// other lines. It lies above `start` by a fifth of the gap from `best` to `start`, where that gap
/// counts as at least a tenth of |`best`|.
pub fn objective_ceiling(start: f64, best: f64) -> f64 {
    start + 0.2 * (start - best).max(0.1 * best.abs()).max(1e-9)
}
