//! A table that decodes up to three short code words in one look-up.
//!
//! In a single bit stream each look-up waits for the one before it, so the way to go faster is to
//! get more from each.

use alloc::boxed::Box;
use alloc::vec::Vec;
#[cfg(feature = "std")]
use std::sync::OnceLock;

use crate::bits::raw::WORD_BITS;
use crate::bits::{Code, Cursor};

const WIDTH: u8 = 12;
const MAX_BURST: usize = 3;
const MIN_SYMBOLS: usize = 64;
const LOOKUPS_PER_REFILL: usize = WORD_BITS as usize / WIDTH as usize;

// A refill leaves all 64 bits valid, so the first look-up after the next one need not wait for it.
const _: () = assert!((LOOKUPS_PER_REFILL + 1) * WIDTH as usize <= 64);

/// A book's burst table. It costs more than all the rest of the book, so it waits for a slice long
/// enough to need it. Without `std` there is no thread-safe way to wait, and it is built at once.
#[derive(Clone, Debug)]
pub(super) struct LazyBursts {
    #[cfg(feature = "std")]
    table: OnceLock<Option<RunTable>>,
    #[cfg(not(feature = "std"))]
    table: Option<RunTable>,
}

impl LazyBursts {
    pub(super) fn new<S>(codes: &[Code]) -> Self {
        #[cfg(feature = "std")]
        let table = if suits::<S>(codes) { OnceLock::new() } else { None.into() };
        #[cfg(not(feature = "std"))]
        let table = suits::<S>(codes).then(|| RunTable::new(codes));
        Self { table }
    }

    /// The table for the book's `codes`, if there is one and it helps with this many `symbols`.
    #[inline]
    #[cfg_attr(not(feature = "std"), expect(unused_variables))]
    pub(super) fn get(&self, codes: &[Code], symbols: usize) -> Option<&RunTable> {
        if symbols < MIN_SYMBOLS {
            return None;
        }
        #[cfg(feature = "std")]
        let table = self.table.get_or_init(|| Some(RunTable::new(codes)));
        #[cfg(not(feature = "std"))]
        let table = &self.table;
        table.as_ref()
    }
}

fn suits<S>(codes: &[Code]) -> bool {
    // Every look-up stores three symbols, needed or not, so they must be cheap to clone.
    let cheap = size_of::<S>() <= 16 && !core::mem::needs_drop::<S>();
    cheap && codes.len() <= 256 && codes.iter().any(|code| code.len() <= WIDTH / 2)
}

/// The code words that lie wholly within some `WIDTH` bits: none if the first is long or unassigned.
#[derive(Clone, Copy, Debug, Default)]
struct Burst {
    indices: [u8; MAX_BURST],
    count: u8,
}

/// The bursts' lengths in bits lie apart, because the next look-up waits for them alone.
#[derive(Clone, Debug)]
pub(super) struct RunTable {
    lens: Box<[u8; 1 << WIDTH]>,
    bursts: Box<[Burst; 1 << WIDTH]>,
}

impl RunTable {
    fn new(codes: &[Code]) -> Self {
        let mut by_length: Vec<(Code, u8)> = codes.iter().copied().zip(0..=u8::MAX).collect();
        by_length.sort_unstable_by_key(|(code, _)| code.len());
        let mut table = Self { lens: Box::new([0; _]), bursts: Box::new([Burst::default(); _]) };
        table.extend(&by_length, Burst::default(), 0, WIDTH);
        table
    }

    /// Adds each code word that fits to `burst`, which holds the `1 << spare` entries from `start`.
    fn extend(&mut self, by_length: &[(Code, u8)], mut burst: Burst, start: usize, spare: u8) {
        burst.count += 1;
        for &(code, index) in by_length.iter().take_while(|(code, _)| code.len() <= spare) {
            let spare = spare - code.len();
            let start = start + ((code.bits() as usize) << spare);
            burst.indices[usize::from(burst.count) - 1] = index;
            self.lens[start..][..1 << spare].fill(WIDTH - spare);
            self.bursts[start..][..1 << spare].fill(burst);
            if usize::from(burst.count) < MAX_BURST {
                self.extend(by_length, burst, start, spare);
            }
        }
    }

    /// Decodes until a code word is not in the table, or the input or `out` is nearly used up.
    /// Returns the number of symbols; a few places after them may be overwritten too.
    #[inline(never)]
    pub(super) fn decode<S: Clone>(
        &self,
        alphabet: &[S],
        cursor: &mut Cursor<'_>,
        out: &mut [S],
    ) -> usize {
        let (lens, bursts) = (&*self.lens, &*self.bursts);
        let mut prefix = (cursor.window() >> (64 - WIDTH)) as usize;
        let mut done = 0;
        while let Some(room) = out[done..].first_chunk_mut::<{ MAX_BURST * LOOKUPS_PER_REFILL }>() {
            if !cursor.refill() {
                break;
            }
            // An empty burst consumes nothing and so repeats, and one test at the end finds it.
            let (mut filled, mut count) = (0, 0);
            for _ in 0..LOOKUPS_PER_REFILL {
                cursor.advance(lens[prefix].into());
                let burst = &bursts[prefix];
                prefix = (cursor.window() >> (64 - WIDTH)) as usize;
                for (place, &index) in room[filled..][..MAX_BURST].iter_mut().zip(&burst.indices) {
                    place.clone_from(&alphabet[usize::from(index)]);
                }
                count = usize::from(burst.count) & MAX_BURST;
                filled += count;
            }
            done += filled;
            if count == 0 {
                break;
            }
        }
        done
    }
}
