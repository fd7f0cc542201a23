//! The formats of zoview's files, and the ways in which files are read and written.
//!
//! The format modules only turn bytes into values and back. They get their bytes from a
//! [`source::FileSource`], which the host supplies. Only [`disk`] touches the file system.

pub mod answers;
pub mod catalog;
#[cfg(feature = "app")]
pub mod disk;
pub mod handout;
pub mod lesson;
pub mod method_file;
pub mod new_file;
pub mod preset;
pub mod price_list;
pub mod problem_file;
mod program_fields;
pub mod recording;
pub mod ron_file;
pub mod source;
mod stored_problem;
pub mod student_name;
#[cfg(test)]
mod tests;
pub mod trace_csv;
