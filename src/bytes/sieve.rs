//! Picks out what is in use from a table that has an entry for each byte value.

use crate::kernel::Kernel;

/// Room for every byte value, and one more because a kernel may start writing after the first.
pub(super) type ValueList = [u8; 257];

/// Writes the entries that are not 0 to the front of `kept`, in order. Returns how many they are.
#[inline(always)]
pub(super) fn used_entries(kernel: Kernel, table: &[u8; 256], kept: &mut [u8]) -> usize {
    kernel.partition(table.as_chunks().0, 1, &mut [[0; _]; 4], None, kept)
}

/// Writes the values whose entry is not 0 to the front of `kept`, in order. Returns how many they are.
#[inline(always)]
pub(super) fn used_values(kernel: Kernel, table: &[u8; 256], kept: &mut ValueList) -> usize {
    let values = core::array::from_fn(|value| if table[value] == 0 { 0 } else { value as u8 });
    // The value 0 looks unused either way.
    let first = usize::from(table[0] != 0);
    kept[0] = 0;
    first + used_entries(kernel, &values, &mut kept[first..])
}
