//! Tests of the methods, and of `minimise` and `Search` on problems that are only a closure.

mod answers;
mod black_box;
mod estimator;
#[allow(dead_code, unused_imports, reason = "the benchmarks use the rest of this module")]
mod family;
mod method;
mod surrogate;
