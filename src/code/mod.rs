//! Prefix codes over symbol indices: the best lengths, and the words that follow from them.

pub(crate) mod canonical;
pub(crate) mod decode_table;
pub(crate) mod lengths;
pub(crate) mod order;
