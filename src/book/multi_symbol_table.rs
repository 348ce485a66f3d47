//! A table that decodes up to three short code words in one look-up.
//!
//! In a single bit stream each look-up waits for the one before it, so the way to go faster is to
//! get more from each.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::keys::{as_bytes, as_bytes_mut};
use crate::bits::{Code, Cursor, STRIDE_BITS};
use crate::code::decode_table::by_length;

/// The most symbols that a burst's ids can tell apart.
pub(super) const MAX_ALPHABET: usize = 256;

const WIDTH: u8 = 12;
const MAX_BURST: usize = 3;
const LOOKUPS_PER_REFILL: usize = STRIDE_BITS as usize / WIDTH as usize;

/// The places that the look-ups between two refills may store to.
const ROUND_ROOM: usize = MAX_BURST * LOOKUPS_PER_REFILL + 1;

/// The code words that lie wholly within some `WIDTH` bits: none if the first is long or unassigned.
///
/// It is their ids and then their number. A byte's id is itself, and another symbol's is its index.
type Burst = [u8; MAX_BURST + 1];

/// The bursts' lengths in bits lie apart, because the next look-up waits for them alone.
#[derive(Clone, Debug)]
pub(super) struct BurstTable {
    lens: [u8; 1 << WIDTH],
    bursts: [Burst; 1 << WIDTH],
}

impl BurstTable {
    /// Returns `None` unless the table would help.
    pub(super) fn new<S>(symbols: &[S], codes: &[Code]) -> Option<Box<Self>> {
        // Every look-up stores three symbols, needed or not, so they must be cheap to clone.
        let cheap = size_of::<S>() <= 16 && !core::mem::needs_drop::<S>();
        let short = |code: &Code| (1..=WIDTH / 2).contains(&code.len());
        (cheap && codes.len() <= MAX_ALPHABET && codes.iter().any(short))
            .then(|| Self::build(as_bytes(symbols), codes))
    }

    fn build(bytes: Option<&[u8]>, codes: &[Code]) -> Box<Self> {
        let id = |index: usize| bytes.map_or(index as u8, |bytes| bytes[index]);
        let indices = by_length(codes).into_iter().map(|index| index as usize);
        let words: Vec<_> = indices.map(|index| (codes[index], id(index))).collect();
        let mut table = Box::new(Self { lens: [0; _], bursts: [[0; _]; _] });
        table.extend(&words, Burst::default(), 0, WIDTH);
        table
    }

    /// Adds each code word that fits to `burst`, which holds the `1 << spare` entries from `start`.
    fn extend(&mut self, by_length: &[(Code, u8)], mut burst: Burst, start: usize, spare: u8) {
        let place = usize::from(burst[MAX_BURST]);
        burst[MAX_BURST] += 1;
        for &(code, id) in by_length.iter().take_while(|(code, _)| code.len() <= spare) {
            let spare = spare - code.len();
            let start = start + ((code.bits() as usize) << spare);
            burst[place] = id;
            self.lens[start..][..1 << spare].fill(WIDTH - spare);
            self.bursts[start..][..1 << spare].fill(burst);
            if place + 1 < MAX_BURST {
                self.extend(by_length, burst, start, spare);
            }
        }
    }

    /// Decodes until a burst is empty, `out` is nearly full, or the input ends. Returns the number
    /// of symbols; a few places after them may be overwritten too.
    ///
    /// `TO_THE_END` checks each burst against the end. Without it, which is faster on long inputs,
    /// the last few bytes are left. An `alphabet` that is padded to [`MAX_ALPHABET`] is faster too.
    #[inline(never)]
    pub(super) fn decode<S: Clone, const TO_THE_END: bool>(
        &self,
        alphabet: &[S],
        cursor: &mut Cursor<'_>,
        out: &mut [S],
    ) -> usize {
        cursor.in_registers(|cursor| match alphabet.first_chunk::<MAX_ALPHABET>() {
            // This copy of the loop has no bounds to check.
            Some(full) if !TO_THE_END => self.decode_rounds::<S, false>(full, cursor, out),
            _ => self.decode_rounds::<S, TO_THE_END>(alphabet, cursor, out),
        })
    }

    #[inline(always)]
    fn decode_rounds<S: Clone, const TO_THE_END: bool>(
        &self,
        alphabet: &[S],
        cursor: &mut Cursor<'_>,
        out: &mut [S],
    ) -> usize {
        let prefix = |cursor: &Cursor<'_>| (cursor.window() >> (64 - WIDTH)) as usize;
        let (mut next, mut done) = (prefix(cursor), 0);
        while let Some(room) = out[done..].first_chunk_mut::<ROUND_ROOM>() {
            if !TO_THE_END && cursor.is_near_end() {
                break;
            }
            cursor.refill();
            let (mut filled, mut count) = (0, 0);
            for _ in 0..LOOKUPS_PER_REFILL {
                let (len, burst) = (self.lens[next], &self.bursts[next]);
                if TO_THE_END && u64::from(len) > cursor.left() {
                    return done + filled;
                }
                cursor.advance(len.into());
                next = prefix(cursor);
                store(alphabet, burst, &mut room[filled..][..MAX_BURST + 1]);
                count = usize::from(burst[MAX_BURST]) & MAX_BURST;
                filled += count;
            }
            done += filled;
            // An empty burst consumes nothing and so repeats, and this one test finds it.
            if count == 0 {
                break;
            }
        }
        done
    }
}

#[inline(always)]
fn store<S: Clone>(alphabet: &[S], burst: &Burst, places: &mut [S]) {
    if let Some(bytes) = as_bytes_mut(places) {
        return bytes.copy_from_slice(burst);
    }
    for (place, &index) in places.iter_mut().zip(&burst[..MAX_BURST]) {
        place.clone_from(&alphabet[usize::from(index)]);
    }
}
