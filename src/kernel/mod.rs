//! The inner loops, once for each instruction set.
//!
//! Every back end has the same operations under the same names, and `portable` defines what each
//! one does. They work on whole [`Stride`]s of 64 symbols, so none has a tail loop: the caller
//! rounds its count up, supplies buffers with room for that, and ignores the surplus. Each
//! operation checks its own slice lengths, so no argument can take it out of bounds.
//!
//! Targets that forbid vector registers, as those for operating systems do, get `portable` alone.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[allow(unsafe_code)]
mod avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[allow(unsafe_code)]
mod avx512;
#[allow(unsafe_code)]
mod dispatch;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[allow(unsafe_code)]
mod neon;
mod planes;
mod portable;
mod prefetch;
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
))]
mod shuffles;
mod stride;
#[cfg(all(test, unix))]
mod tests;
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
))]
mod transpose;

pub use dispatch::Kernel;
pub(crate) use planes::plane_lens;
pub(crate) use prefetch::{Sweep, Upcoming};
pub(crate) use stride::{Mask, PACKED_SLACK, STRIDE, StrideBuffer, Triple, Zeros, triple_len};
