//! The library as another crate sees it, with or without the command.

mod released_api;
mod released_api_v2;
mod solver;
