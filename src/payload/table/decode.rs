//! Decodes the table layout: up to three symbols a look-up, in all streams at once.

use alloc::vec::Vec;

use byteorder::{ByteOrder, LittleEndian};

use super::streams::{MAX_LEN, MIN_LONG_LEN, SIZE_LEN, STREAMS, WORDS_PER_ROUND, part_len};
use crate::bits::raw;
use crate::code::table::DecodeTable;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::payload::byte_code::ByteCode;

const ENTRIES: usize = 1 << MAX_LEN;

/// The most symbols in an entry.
const ENTRY_SYMBOLS: usize = 3;

/// The output that one round may touch: its last store is of a whole entry.
const ROUND_ROOM: usize = WORDS_PER_ROUND * ENTRY_SYMBOLS + 1;

/// The symbols that some bits start with: one in each of the low three bytes, the bits that they
/// take in the next six bits, and how many they are in the top two. Entries join by addition.
type Entry = u32;

/// Where one stream stands. Positions are `u32` so that adding to one is known not to overflow.
#[derive(Clone, Copy, Default)]
struct Cursor {
    bit_pos: u32,
    out_pos: u32,
    out_end: u32,
}

#[derive(Default)]
pub(in crate::payload) struct TableDecoder {
    /// Two layers of `2 * ENTRIES`. In each, the table for `n` bits lies at `1 << n`.
    layers: Vec<Entry>,
}

impl TableDecoder {
    /// Makes room for segments of up to `len` symbols.
    #[inline]
    pub(in crate::payload) fn reserve(&mut self, len: usize) {
        if len >= MIN_LONG_LEN && self.layers.is_empty() {
            self.layers = alloc::vec![0; 4 * ENTRIES];
        }
    }

    /// Fills `out` from the streams at the front of `src`, and moves `src` past them.
    pub(in crate::payload) fn decode(
        &mut self,
        kernel: Kernel,
        code: &ByteCode,
        single: &mut DecodeTable,
        src: &mut &[u8],
        out: &mut [u8],
    ) -> Result<(), Damage> {
        if code.lengths().iter().any(|&len| len > MAX_LEN) {
            return Err(Damage("a table segment has a code word of over 11 bits"));
        }
        // A short segment gets a small table, so that it cannot buy more work than it is worth.
        let width = if out.len() < MIN_LONG_LEN { out.len().ilog2() as u8 } else { 8 };
        let _complete = single.rebuild(code.lengths(), width);

        let part_len = part_len(out.len());
        let streams = out.len().div_ceil(part_len);
        let sizes = src.split_off(..(streams - 1) * SIZE_LEN).ok_or(Damage::SHORT_PAYLOAD)?;
        let mut starts = [0; STREAMS];
        for (index, size) in sizes.chunks(SIZE_LEN).enumerate() {
            starts[index + 1] = starts[index] + LittleEndian::read_u24(size);
        }
        let mut cursors: [Cursor; STREAMS] = core::array::from_fn(|index| Cursor {
            bit_pos: 8 * starts[index],
            out_pos: (index * part_len) as u32,
            out_end: out.len().min((index + 1) * part_len) as u32,
        });

        if streams == STREAMS {
            kernel.compile_for(
                #[inline(always)]
                || {
                    let table = self.build(code);
                    run(table, src, &mut cursors, out);
                    for pair in cursors.as_chunks_mut::<2>().0 {
                        run(table, src, pair, out);
                    }
                    for one in cursors.as_chunks_mut::<1>().0 {
                        run(table, src, one, out);
                    }
                },
            );
        }
        let mut end = 0;
        for (&cursor, &start) in cursors[..streams].iter().zip(&starts) {
            if start as usize != end {
                return Err(Damage("a bit stream does not end where its size says"));
            }
            end = finish(code, single, src, cursor, out).div_ceil(8);
        }
        *src = src.get(end..).ok_or(Damage::SHORT_PAYLOAD)?;
        Ok(())
    }

    /// Builds the table in layers, last symbol first: an entry is a symbol, plus the previous
    /// layer's entry for the bits that its code word leaves over.
    #[inline(always)]
    fn build(&mut self, code: &ByteCode) -> &[Entry; ENTRIES] {
        let mut keys = [0_u16; 256];
        let keys = &mut keys[..code.symbols().len()];
        for (key, (&symbol, &len)) in keys.iter_mut().zip(code.symbols().iter().zip(code.lengths()))
        {
            *key = u16::from_le_bytes([symbol, len]);
        }
        keys.sort_unstable();
        let shortest = usize::from(keys[0] >> 8);

        let (mut layer, mut previous) = self.layers.split_at_mut(2 * ENTRIES);
        previous[..ENTRIES >> shortest << 1 >> shortest >> shortest].fill(0);
        for place in (0..ENTRY_SYMBOLS).rev() {
            let Some(widest) = usize::from(MAX_LEN).checked_sub(place * shortest) else {
                core::mem::swap(&mut layer, &mut previous);
                continue;
            };
            for width in if place == 0 { widest } else { 0 }..=widest {
                let mut rest = &mut layer[1 << width..2 << width];
                for key in keys.iter() {
                    let [symbol, len] = key.to_le_bytes();
                    let Some(spare) = width.checked_sub(usize::from(len)) else { break };
                    let head =
                        1 << 30 | Entry::from(len) << 24 | Entry::from(symbol) << (8 * place);
                    let entries;
                    (entries, rest) = rest.split_at_mut(1 << spare);
                    for (entry, tail) in entries.iter_mut().zip(&previous[1 << spare..]) {
                        *entry = head + tail;
                    }
                }
                rest.fill(0);
            }
            core::mem::swap(&mut layer, &mut previous);
        }
        &previous.as_chunks().0[1]
    }
}

/// Advances all the streams together, until one has no room for another round.
#[inline(always)]
fn run<const N: usize>(
    table: &[Entry; ENTRIES],
    src: &[u8],
    cursors: &mut [Cursor; N],
    out: &mut [u8],
) {
    let mut bit_pos = cursors.map(|cursor| cursor.bit_pos);
    let mut out_pos = cursors.map(|cursor| cursor.out_pos);
    loop {
        let room = (0..N).map(|at| cursors[at].out_end - out_pos[at]).min().unwrap_or(0);
        let rounds = room as usize / ROUND_ROOM;
        if rounds == 0 {
            break;
        }
        for _ in 0..rounds {
            // The low bit is a marker: how far it moves is how many bits the round took.
            let mut windows = [0; N];
            for at in 0..N {
                windows[at] = raw::window(src, bit_pos[at] as usize) | 1;
            }
            for _ in 0..WORDS_PER_ROUND {
                for at in 0..N {
                    let entry = table[(windows[at] >> (64 - MAX_LEN)) as usize];
                    out[out_pos[at] as usize..out_pos[at] as usize + 4]
                        .copy_from_slice(&entry.to_le_bytes());
                    windows[at] = windows[at].wrapping_shl(entry >> 24);
                    out_pos[at] += entry >> 30;
                }
            }
            for at in 0..N {
                bit_pos[at] += windows[at].trailing_zeros();
            }
        }
    }
    for at in 0..N {
        (cursors[at].bit_pos, cursors[at].out_pos) = (bit_pos[at], out_pos[at]);
    }
}

/// Decodes the rest of one stream a symbol at a time, and returns the bit at which it ends.
fn finish(
    code: &ByteCode,
    single: &DecodeTable,
    src: &[u8],
    cursor: Cursor,
    out: &mut [u8],
) -> usize {
    let mut bit_pos = cursor.bit_pos as usize;
    for round in out[cursor.out_pos as usize..cursor.out_end as usize].chunks_mut(WORDS_PER_ROUND) {
        let mut window = raw::window(src, bit_pos);
        for byte in round {
            // The code is complete, so every look-up finds a symbol.
            let (index, len) = single.lookup(window).unwrap_or_default();
            *byte = code.symbols()[index];
            window <<= len;
            bit_pos += usize::from(len);
        }
    }
    bit_pos
}
