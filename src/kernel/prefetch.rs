//! Says what the kernels should fetch into the cache while they work. It changes no result.

use super::stride::STRIDE;

/// Output beyond this many bytes of one buffer is unlikely to be in a near cache.
const WARM_LEN: usize = 2 << 20;

/// A step forward of up to this many bytes stays in one buffer: other threads fill the gaps.
const MAX_GAP: usize = 16 << 20;

/// Memory that will be needed soon. A kernel never reads it, so any address will do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PrefetchHint(pub(super) Option<*const u8>);

impl PrefetchHint {
    /// What is left after `strides` strides of work. Half a cache line for each spreads a typical
    /// chunk's input and output over all of its nodes.
    #[inline(always)]
    pub(crate) fn after(self, strides: usize) -> Self {
        Self(self.0.map(|next| next.wrapping_add(strides * STRIDE / 2)))
    }
}

/// Watches where output goes, to tell a long sweep through memory from a buffer that is reused.
///
/// Fetching ahead makes a sweep half as fast again, and work within the cache a little slower.
#[derive(Default)]
pub(crate) struct Sweep {
    start: usize,
    last: usize,
}

impl Sweep {
    #[inline(always)]
    pub(crate) fn note_output(&mut self, out: &[u8]) {
        let address = out.as_ptr().addr();
        if address.wrapping_sub(self.last) > MAX_GAP {
            self.start = address;
        }
        self.last = address;
    }

    /// The memory from `bytes` on, if fetching it ahead will pay.
    #[inline(always)]
    pub(crate) fn hint(&self, bytes: &[u8]) -> PrefetchHint {
        let is_long = self.last.wrapping_sub(self.start) > WARM_LEN;
        PrefetchHint(is_long.then_some(bytes.as_ptr()))
    }
}
