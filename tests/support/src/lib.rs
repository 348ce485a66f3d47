//! What the test suites and benchmarks share.

pub mod arrays;
pub mod data;
pub mod heap;
pub mod jpeg;
