//! What the test suites and benchmarks share.

pub mod data;
pub mod heap;
