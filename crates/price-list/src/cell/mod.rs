//! Parses the text of a single cell. The result never depends on any other cell.

pub mod amount;
pub mod currency;
pub mod date;
#[cfg(test)]
mod fuzz;
