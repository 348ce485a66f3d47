//! Reading and writing bits.

pub(crate) mod raw;
