//! Unit tests of the terminal host.

mod font;
#[cfg(unix)]
mod fuzz;
mod images;
#[cfg(unix)]
mod protocols;
