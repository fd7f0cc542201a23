//! The crate's modules, tested through `zoview::internals`.
//!
//! Tests inside `src` would have `cargo test` optimise the whole library a second time.

mod adaptive;
mod dashboard;
mod experiment;
mod figure;
mod files;
mod homework;
mod lesson_claims;
mod method;
mod price_list;
mod pricing;
mod problems;
mod race;
mod sampler;
mod season;
mod simulator;
mod study;
mod support;
#[cfg(unix)]
mod terminal;
mod text;
mod web;
