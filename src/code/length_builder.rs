//! From counts to optimal lengths, in memory that is kept.

use alloc::vec::Vec;
use core::ops::{BitOr, Shl, Shr};

use super::canonical::{INDEX_BITS, MAX_LEN, MAX_SYMBOLS, check_alphabet};
use super::emptied;
use super::lengths::{Weight, Workspace};
use crate::error::Error;

/// Finds the lengths of the optimal code for some counts: those that
/// [`CodeBook::builder`](crate::CodeBook::builder) would give.
///
/// It keeps its memory. After one call, another with no more counts allocates nothing, as long as
/// they sum to under 2<sup>40</sup>.
///
/// ```
/// let mut builder = huffio::codec::LengthBuilder::new().max_length(15);
/// assert_eq!(builder.build(&[5_u32, 0, 1, 2])?, [1, 0, 2, 2]);
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct LengthBuilder {
    max_length: u8,
    reserve_all_ones: bool,
    narrow: Ranking<u64>,
    lengths: Vec<u8>,
}

impl LengthBuilder {
    /// A builder with no conditions.
    pub fn new() -> Self {
        let (narrow, lengths) = Default::default();
        Self { max_length: MAX_LEN, reserve_all_ones: false, narrow, lengths }
    }

    /// Allows no code word of more than `bits` bits. The default, and the most that counts, is 64.
    pub fn max_length(mut self, bits: u8) -> Self {
        self.max_length = bits.min(MAX_LEN);
        self
    }

    /// Leaves the canonical code's word of all ones free, as JPEG demands. The default is `false`.
    pub fn reserve_all_ones(mut self, reserve: bool) -> Self {
        self.reserve_all_ones = reserve;
        self
    }

    /// The length for each count. A count of 0 gets 0, which means no code word, and a lone symbol
    /// gets 1.
    ///
    /// # Errors
    ///
    /// [`Error::MaxLengthTooSmall`] and [`Error::TooManySymbols`].
    pub fn build<C: Copy + Into<u64>>(&mut self, counts: &[C]) -> Result<&[u8], Error> {
        check_alphabet(counts.len())?;
        self.narrow.workspace.reserve(counts.len() + 1, self.max_length);
        let counts = counts.iter().map(|&count| count.into());
        self.build_from(counts.map(|count| (count != 0).then_some(count)))
    }

    /// As [`build`](Self::build), where a symbol gets a code word unless its count is `None`.
    pub(crate) fn build_from(
        &mut self,
        counts: impl ExactSizeIterator<Item = Option<u64>> + Clone,
    ) -> Result<&[u8], Error> {
        let (symbols, total) = (counts.clone().flatten())
            .fold((0, 0_u64), |(symbols, total), count| (symbols + 1, total.saturating_add(count)));
        // A weightless extra leaf comes out deepest. Left unassigned, its place is all ones.
        let (max_length, reserved) = (self.max_length, usize::from(self.reserve_all_ones));
        let needed = (symbols + reserved).max(2).next_power_of_two().ilog2() as u8;
        emptied(&mut self.lengths, counts.len()).resize(counts.len(), 0);
        if symbols == 0 {
            return Ok(&self.lengths);
        } else if max_length < needed {
            return Err(Error::MaxLengthTooSmall { max_length, symbols, needed });
        }
        if total.leading_zeros() >= INDEX_BITS {
            self.narrow.assign(counts, reserved, max_length, &mut self.lengths);
        } else {
            Ranking::<u128>::default().assign(counts, reserved, max_length, &mut self.lengths);
        }
        Ok(&self.lengths)
    }
}

impl Default for LengthBuilder {
    fn default() -> Self {
        Self::new()
    }
}

/// The symbols from the rarest on, each as one number `K`: its count, above its inverted index. So
/// of two equally frequent symbols, the lower never gets the longer code word.
#[derive(Clone, Debug, Default)]
struct Ranking<K> {
    keys: Vec<K>,
    lengths: Vec<u8>,
    workspace: Workspace<K>,
}

impl<K> Ranking<K>
where
    K: Weight + From<u64> + Into<u128>,
    K: Shl<u32, Output = K> + Shr<u32, Output = K> + BitOr<Output = K>,
{
    fn assign(
        &mut self,
        counts: impl ExactSizeIterator<Item = Option<u64>>,
        reserved: usize,
        max_len: u8,
        lengths: &mut [u8],
    ) {
        let keys = emptied(&mut self.keys, counts.len() + 1);
        keys.resize(reserved, K::from(0));
        keys.extend(counts.enumerate().filter_map(|(index, count)| {
            Some(K::from(count?) << INDEX_BITS | K::from((index ^ MAX_SYMBOLS) as u64))
        }));
        keys.sort_unstable();
        emptied(&mut self.lengths, lengths.len() + 1).resize(keys.len(), 0);
        let weights = keys.iter().map(|&key| key >> INDEX_BITS);
        self.workspace.optimal_lengths(weights, max_len, &mut self.lengths);
        for (&key, &len) in keys.iter().zip(&self.lengths).skip(reserved) {
            lengths[!key.into() as usize & MAX_SYMBOLS] = len;
        }
    }
}
