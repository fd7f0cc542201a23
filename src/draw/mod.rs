//! Normal and binomial draws that are the same on every platform.
//!
//! `rand_distr` calls the platform's `log` and `exp` as soon as any crate in the build links
//! `num-traits` to `std`. These use `libm`. They spend random numbers as `rand_distr` 0.6 does,
//! because stored recordings were made with it.

#[cfg(feature = "app")]
mod binomial;
mod normal;

#[cfg(feature = "app")]
pub use binomial::binomial;
pub use normal::normal;
