//! Says what the kernels should fetch into the cache while they work. It changes no result.

use super::stride::STRIDE;

/// Memory that will be needed soon. A kernel never reads it, so any address will do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PrefetchHint(pub(super) *const u8);

impl PrefetchHint {
    /// The memory from `distance` bytes after the start of `bytes` on.
    #[inline(always)]
    pub(crate) fn new(bytes: &[u8], distance: usize) -> Self {
        Self(bytes.as_ptr().wrapping_add(distance))
    }

    /// What is left after `strides` strides of work. Half a cache line for each spreads a typical
    /// chunk's input and output over all of its nodes.
    #[inline(always)]
    pub(crate) fn after(self, strides: usize) -> Self {
        Self(self.0.wrapping_add(strides * STRIDE / 2))
    }
}
