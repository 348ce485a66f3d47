//! The inner loops, once for each instruction set.
//!
//! Every back end has the same operations under the same names, and `portable` defines what each
//! one does. They work on whole [`Stride`]s of 64 symbols, so none has a tail loop: the caller
//! rounds its count up, supplies buffers with room for that, and ignores the surplus. Each
//! operation checks its own slice lengths, so no argument can take it out of bounds.
//!
//! An operation does all that is due on a byte while it is in a register. A back end that gains
//! nothing by that composes it from the plainer ones.

#[allow(unsafe_code)]
mod back_ends;
mod checksum;
#[allow(unsafe_code)]
mod dispatch;
mod lengths;
mod planes;
mod portable;
mod prefetch;
mod steps;
mod stride;
#[cfg(test)]
mod tests;

pub(crate) use back_ends::{once, pass};
pub(crate) use checksum::RunningCrc;
pub use dispatch::Kernel;
pub(crate) use lengths::{CodeOrder, LENGTHS, LengthCode, SymbolList};
pub(crate) use planes::plane_lens;
pub(crate) use prefetch::PrefetchHint;
pub(crate) use steps::{Step, reciprocal};
pub(crate) use stride::{
    Branch, MERGE_LEAD, Mask, PACKED_SLACK, STRIDE, Sides, Stride, Triple, Zeros, triple_len,
};
