//! The inner loops, once for each instruction set.
//!
//! Every back end has the same operations under the same names, and `portable` defines what each
//! one does. They work on whole [`Stride`]s of 64 symbols, so none has a tail loop: the caller
//! rounds its count up, supplies buffers with room for that, and ignores the surplus. Each
//! operation checks its own slice lengths, so no argument can take it out of bounds.

#[allow(unsafe_code)]
mod back_ends;
mod checksum;
#[allow(unsafe_code)]
mod dispatch;
mod planes;
mod portable;
mod prefetch;
mod steps;
mod stride;
#[cfg(test)]
mod tests;

pub(crate) use back_ends::{once, pass};
pub use dispatch::Kernel;
pub(crate) use planes::plane_lens;
pub(crate) use prefetch::{PrefetchHint, Sweep};
pub(crate) use steps::{Step, reciprocal};
pub(crate) use stride::{
    MERGE_LEAD, MERGE_SLACK, Mask, PACKED_SLACK, STRIDE, Stride, Triple, Zeros, triple_len,
};

/// `len`, which the compiler cannot see. A loop of that many rounds stays a loop, where unrolling it
/// would take a kilobyte.
#[inline(always)]
pub(crate) fn rolled(len: usize) -> usize {
    // It may know the factors of two, which spare a vector loop its remainder.
    let step = 1 << len.trailing_zeros().min(5);
    core::hint::black_box(len).min(len) / step * step
}
