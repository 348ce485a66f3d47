//! A set of byte values.

use crate::kernel::Kernel;

/// One bit for each byte value.
#[derive(Clone, Copy)]
pub(super) struct Values([u64; 4]);

impl Values {
    /// The values whose entry in `table` is not 0.
    #[inline(always)]
    pub(super) fn used_in(kernel: Kernel, table: &[u8; 256]) -> Self {
        let mut masks = [[0; 8]; 4];
        kernel.compare(table.as_chunks().0, 1, &mut masks);
        Self(masks.map(u64::from_le_bytes))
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
