//! Decides when a run should pause, so that a host with one thread stays responsive.

use zoview_engine::method::Descriptor;

/// The samples in one slice of work for the paper's methods, with up to [`USUAL_DIMENSION`]
/// variables.
const SLICE_SAMPLES: u64 = 2000;
/// With more variables than this, a slice has proportionally fewer samples.
const USUAL_DIMENSION: u64 = 10;

/// Divides a run into slices of similar processor time. It counts samples instead of reading a
/// timer.
#[derive(Clone, Copy)]
pub struct SliceCounter {
    /// The number of samples that the run had drawn when the current slice began.
    start: u64,
    /// The number of samples that one slice may draw.
    length: u64,
}

impl SliceCounter {
    pub fn new(method: &Descriptor, dimension: usize) -> Self {
        let samples = SLICE_SAMPLES / method.work_per_sample;
        let length = samples * USUAL_DIMENSION / USUAL_DIMENSION.max(dimension as u64);
        Self { start: 0, length }
    }

    /// Returns whether the current slice is over once the run has drawn `samples` in all, and if so
    /// begins the next slice.
    #[inline]
    pub fn restart_if_over(&mut self, samples: u64) -> bool {
        let is_over = samples > self.start + self.length;
        if is_over {
            self.start = samples;
        }
        is_over
    }
}
