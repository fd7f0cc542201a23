//! Tests of child processes and their pool. The children are real processes.

mod child;
mod pool;
mod servant;
