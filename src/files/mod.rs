//! Everything that is read from or written to a file.

pub mod catalog;
mod encoding;
pub mod io;
pub mod lesson;
pub mod plot;
pub mod preset;
pub mod price_list;
pub mod recording;
mod ron_file;
mod stored_subject;
#[cfg(test)]
mod tests;
pub mod trace_csv;
