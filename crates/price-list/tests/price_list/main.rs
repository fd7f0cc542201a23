//! Tests of the price-list reader. Weekly tables are also tested through the command, in the root
//! package's `tests/program/price_lists.rs`.

mod exports;
mod formats;
mod mappings;
mod properties;
mod reading;
mod summaries;
