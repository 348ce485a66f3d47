//! A set of byte values.

use crate::kernel::{Branch, Kernel, PrefetchHint, SymbolList};

/// One bit for each byte value.
#[derive(Clone, Copy, Default)]
pub(super) struct Values([u64; 4]);

impl Values {
    /// The values whose entry in `table` is not 0. Those entries move to its front, in order.
    #[inline(always)]
    pub(super) fn gather(kernel: Kernel, table: &mut SymbolList) -> Self {
        let (mut masks, hint) = ([[0; 8]; 4], PrefetchHint::new(table, 0));
        let branch = Branch { pivot: 1, masks: &mut masks, zeros: None, hint };
        kernel.partition(&mut table.as_chunks_mut().0[..4], branch);
        Self(masks.map(u64::from_le_bytes))
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.0.iter().map(|bits| bits.count_ones() as usize).sum()
    }

    /// The values that are in the set while the one before is not, or the reverse.
    #[inline(always)]
    pub(super) fn edges(self) -> Self {
        let before = |at: usize| at.checked_sub(1).map_or(0, |at| self.0[at] >> 63);
        Self(core::array::from_fn(|at| self.0[at] ^ (self.0[at] << 1 | before(at))))
    }

    /// Visits the values in ascending order.
    #[inline(always)]
    pub(super) fn for_each(self, mut visit: impl FnMut(u8)) {
        for (quarter, mut bits) in self.0.into_iter().enumerate() {
            while bits != 0 {
                visit(64 * quarter as u8 + bits.trailing_zeros() as u8);
                bits &= bits - 1;
            }
        }
    }
}

/// A list that starts with the entries of `table`.
#[inline(always)]
pub(super) fn list_of(table: &[u8; 256]) -> SymbolList {
    let mut list = [0; _];
    list[..256].copy_from_slice(table);
    list
}
