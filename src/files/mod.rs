//! Everything that is read from or written to a file.

pub mod answers;
pub mod catalog;
pub mod handout;
pub mod io;
pub mod lesson;
pub mod method_file;
pub mod preset;
pub mod price_list;
pub mod problem_file;
pub mod recording;
pub mod ron_file;
mod stored_problem;
#[cfg(test)]
mod tests;
pub mod trace_csv;
