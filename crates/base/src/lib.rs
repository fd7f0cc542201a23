//! The small vocabulary that every other crate of zoview shares: the error type, the limits on
//! input, enums that are spelled by name, and summaries of a sample.
//!
//! A program that uses only zoview's library compiles this crate too, so it has few dependencies.

pub mod error;
pub mod limits;
pub mod moments;
pub mod names;
pub mod number;
pub mod price;
pub mod quantiles;
