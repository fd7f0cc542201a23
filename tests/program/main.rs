//! The `zoview` binary, as a user runs it.

mod commands;
mod fake;
mod folder;
#[cfg(unix)]
mod graphics;
mod homework;
#[cfg(unix)]
mod import;
mod input;
mod journal;
mod lanes;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod pty;
mod season;
#[cfg(unix)]
mod settings;
mod simulators;
#[cfg(unix)]
mod simulators_live;
mod stored;
#[cfg(unix)]
mod terminal;
