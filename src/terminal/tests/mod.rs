//! Unit tests of the terminal host.

mod homework;
#[cfg(unix)]
mod protocols;
