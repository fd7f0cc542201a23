//! Unit tests of the terminal host.

#[cfg(unix)]
mod fuzz;
mod homework;
#[cfg(unix)]
mod protocols;
