//! The suites take this from `test_support`.

pub use test_support::data::*;
