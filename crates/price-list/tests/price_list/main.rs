//! Price lists. `tests/program/price_lists.rs` has the weekly tables.

mod exports;
mod formats;
