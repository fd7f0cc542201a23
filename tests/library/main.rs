//! The library as another crate sees it, with or without the command.

mod black_box;
#[allow(dead_code, unused_imports, reason = "the benchmark reports on the held-out half")]
mod family;
mod released_api;
mod released_api_v2;
mod solver;
mod surrogate;
