//! Prefix codes over symbol indices: what the byte coder and `CodeBook` share.

pub(crate) mod canonical;
pub(crate) mod lengths;
pub(crate) mod table;
