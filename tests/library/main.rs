//! Tests of the library as another crate sees it. They also run with `--no-default-features`.

mod problems;
mod public_api;
mod reproducible;
mod solver;
