//! Tests of the `zoview` binary, which they start as a user would.

// What the tests share.
mod fake;
mod fake_method;
mod folder;
#[cfg(unix)]
mod pty;
mod wait;

#[cfg(unix)]
mod cluster;
mod commands;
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
mod season;
#[cfg(unix)]
mod settings;
#[cfg(target_os = "linux")]
mod shares;
mod simulators;
#[cfg(unix)]
mod simulators_live;
#[cfg(unix)]
mod special_files;
mod stopping;
mod stored;
mod surrogate_answer;
#[cfg(unix)]
mod terminal;
mod variance;
#[cfg(unix)]
mod ways_out;
