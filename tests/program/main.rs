//! The `zoview` binary, as a user runs it.

mod commands;
mod folder;
mod input;
mod lanes;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod pty;
mod season;
mod stored;
#[cfg(unix)]
mod terminal;
