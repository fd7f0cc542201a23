//! A flag that asks background work to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Work that sees the flag set returns early with a partial result, which its caller discards.
#[derive(Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
