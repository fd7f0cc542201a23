//! Turns the bytes of a file, in any of the formats, into a grid of text cells.

mod archive;
pub mod delimited;
pub mod encoding;
pub mod grid;
pub mod json;
mod ods;
mod sheet;
pub mod workbook;
