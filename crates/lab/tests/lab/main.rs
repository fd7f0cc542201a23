//! Tests of the problems, the experiments and the studies.

mod adaptive;
mod experiment;
mod fuzz;
mod pricing;
mod problems;
mod sampler;
mod season;
mod simulator;
mod study;
mod support;
mod variance;
