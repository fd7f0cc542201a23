//! Unit tests of the terminal host.

mod font;
#[cfg(unix)]
mod fuzz;
mod homework;
mod images;
#[cfg(unix)]
mod protocols;
