//! Prefix codes over symbol indices: the best lengths, the words that follow from them, and the
//! tables that code with them.

use alloc::vec::Vec;

pub(crate) mod canonical;
pub(crate) mod decode_table;
pub(crate) mod encode_table;
pub(crate) mod length_builder;
pub(crate) mod lengths;
pub(crate) mod order;
pub(crate) mod packed;

/// The vector, empty and with room for `len` items.
fn emptied<T>(items: &mut Vec<T>, len: usize) -> &mut Vec<T> {
    items.clear();
    items.reserve_exact(len);
    items
}
