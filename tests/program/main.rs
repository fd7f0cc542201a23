//! The `zoview` binary, as a user runs it.

mod answers;
#[cfg(unix)]
mod cluster;
mod commands;
mod fake;
mod fake_method;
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
mod one_shot;
mod own_methods;
mod pipe;
mod price_lists;
#[cfg(unix)]
mod pty;
mod season;
#[cfg(unix)]
mod settings;
mod simulators;
#[cfg(unix)]
mod simulators_live;
mod stopping;
mod stored;
#[cfg(unix)]
mod terminal;
