//! Prefix codes.

pub(crate) mod canonical;
pub(crate) mod lengths;
pub(crate) mod table;
