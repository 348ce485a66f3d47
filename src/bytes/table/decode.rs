//! Decodes the table layout.
//!
//! A long segment goes in batches of two steps. First all the streams are looked up side by side,
//! and each entry is set down as it is, so that the loop holds nothing but the streams' bits. Then
//! a kernel joins each stream's entries into its part of the output.

use core::hint::black_box;

use byteorder::{ByteOrder, LittleEndian};

use super::streams::{MAX_WORD_BITS, MIN_LONG_LEN, SIZE_LEN, STREAMS, WORDS_PER_ROUND, part_len};
use super::triples::{TripleTable, build_triples};
use crate::bits;
use crate::bytes::code::ByteCode;
use crate::error::Damage;
use crate::kernel::{Kernel, STRIDE, Triple, pass, triple_len};

/// Look-ups for each stream in a batch: whole rounds, and whole vectors of entries.
const BATCH_LEN: usize = 32 * WORDS_PER_ROUND;

/// Bytes that cover all that one stream can read in a batch.
const BATCH_INPUT_LEN: usize = 240;
const _: () = assert!(BATCH_LEN * MAX_WORD_BITS as usize / 8 + 8 < BATCH_INPUT_LEN);

/// One stream's share of a batch.
#[derive(Clone, Copy)]
struct Lane {
    /// A copy of the stream's next bytes, so long that no position in a `u8` needs a bounds check.
    input: [u8; 256 + 8],
    byte_pos: u8,
    /// The bits from the start of the byte at `byte_pos` to the next code word.
    bits: u8,
    entries: [Triple; BATCH_LEN],
}

/// Where one stream stands, and the output that it has still to fill.
struct Cursor<'a> {
    bit_pos: u32,
    out: &'a mut [u8],
}

/// The scratch memory for segments of up to `len` symbols.
pub(in crate::bytes) fn decode_room(len: usize) -> usize {
    if len < MIN_LONG_LEN { 2 * len.max(2) } else { size_of::<TripleTable>() }
}

/// Fills `out` from the streams at the front of `src`, and moves `src` past them.
pub(in crate::bytes) fn decode(
    kernel: Kernel,
    code: &ByteCode,
    scratch: &mut [u8],
    src: &mut &[u8],
    out: &mut [u8],
) -> Result<(), Damage> {
    if code.longest() > usize::from(MAX_WORD_BITS) {
        return Err(Damage("a table segment has a code word of over 11 bits"));
    }
    let len = if out.len() < MIN_LONG_LEN {
        pass!(kernel, read_words, decode_short(code, scratch.as_chunks_mut().0, src, out))
    } else {
        let table = &mut scratch.as_chunks_mut().0.as_chunks_mut().0[0];
        build_triples(code, table);
        decode_long(kernel, code, table, src, out)?
    };
    *src = src.get(len..).ok_or(Damage::SHORT_PAYLOAD)?;
    Ok(())
}

/// Decodes all the streams, and returns the byte at which the last one ends.
fn decode_long(
    kernel: Kernel,
    code: &ByteCode,
    table: &TripleTable,
    src: &[u8],
    out: &mut [u8],
) -> Result<usize, Damage> {
    let sizes = src.get(..(STREAMS - 1) * SIZE_LEN).ok_or(Damage::SHORT_PAYLOAD)?;
    let mut starts = [sizes.len() as u32; STREAMS];
    for (index, size) in sizes.chunks(SIZE_LEN).enumerate() {
        starts[index + 1] = starts[index] + LittleEndian::read_u24(size);
    }
    let mut parts = out.chunks_mut(part_len(out.len()));
    let mut cursors =
        starts.map(|start| Cursor { bit_pos: 8 * start, out: parts.next().unwrap_or_default() });
    decode_batches(kernel, table, src, &mut cursors);

    let ends = cursors.map(|cursor| cursor.finish(code, src).div_ceil(8));
    if ends[..STREAMS - 1] != starts[1..] {
        return Err(Damage("a bit stream does not end where its size says"));
    }
    Ok(ends[STREAMS - 1] as usize)
}

/// Decodes one stream a symbol at a time, and returns the byte at which it ends. An entry of
/// `table` is a length and a symbol, or zeros where the word is longer than the table is wide.
#[inline(always)]
fn decode_short(code: &ByteCode, table: &mut [[u8; 2]], src: &[u8], out: &mut [u8]) -> usize {
    // The table is no larger than its work, so that a short segment cannot buy a long build.
    let width = code.longest().min(out.len().ilog2() as usize).max(1);
    let mut rest = &mut table[..1 << width];
    for (len, symbols) in code.by_length(width) {
        for &symbol in symbols {
            let entries;
            (entries, rest) = rest.split_at_mut(1 << (width - len));
            entries.fill([len as u8, symbol]);
        }
    }
    rest.fill([0; 2]);

    let mut bit_pos = 0;
    for round in out.chunks_mut(WORDS_PER_ROUND) {
        let mut window = bits::window(src, bit_pos);
        for byte in round {
            let len;
            (*byte, len) = match table[(window >> (64 - width)) as usize] {
                [0, _] => code.find(window),
                [len, symbol] => (symbol, usize::from(len)),
            };
            window <<= len;
            bit_pos += len;
        }
    }
    bit_pos.div_ceil(8)
}

/// Decodes all but the last two symbols or fewer of each stream.
fn decode_batches(
    kernel: Kernel,
    table: &TripleTable,
    src: &[u8],
    cursors: &mut [Cursor<'_>; STREAMS],
) {
    let blank = Lane { input: [0; 256 + 8], byte_pos: 0, bits: 0, entries: [0; BATCH_LEN] };
    let mut lanes = [blank; STREAMS];
    // A stream that is done idles along, and its entries are dropped.
    while cursors.iter().any(|cursor| cursor.out.len() >= 3) {
        for (lane, cursor) in lanes.iter_mut().zip(&*cursors) {
            lane.load(kernel, src, cursor.bit_pos);
        }
        if kernel.is_wide() {
            pass!(kernel, look_up_triples, look_up::<true>(table, &mut lanes));
        } else {
            look_up::<false>(table, &mut lanes);
        }
        for (lane, cursor) in lanes.iter().zip(&mut *cursors) {
            if cursor.out.len() >= size_of_val(&lane.entries) {
                let len = kernel.join_triples(lane.entries.as_chunks().0, cursor.out);
                let end = 8 * u32::from(lane.byte_pos) + u32::from(lane.bits);
                cursor.advance(len, end - cursor.bit_pos % 8);
            } else {
                cursor.take_while_they_fit(kernel, &lane.entries);
            }
        }
    }
}

impl Lane {
    /// Starts a batch at a bit of `src`. Past its end the lane has zeros.
    #[inline(never)]
    fn load(&mut self, kernel: Kernel, src: &[u8], bit_pos: u32) {
        pass!(kernel, load_lane, {
            let rest = src.get(bit_pos as usize / 8..).unwrap_or_default();
            if let Some(bytes) = rest.get(..BATCH_INPUT_LEN) {
                self.input[..BATCH_INPUT_LEN].copy_from_slice(bytes);
            } else {
                self.input[..BATCH_INPUT_LEN].fill(0);
                self.input[..rest.len()].copy_from_slice(rest);
            }
            (self.byte_pos, self.bits) = (0, (bit_pos % 8) as u8);
        });
    }
}

/// Fills each lane's entries, and moves its position past them.
#[inline(always)]
fn look_up<const BMI2: bool>(table: &TripleTable, lanes: &mut [Lane; STREAMS]) {
    // BMI2 shifts by a register without first copying the window, so hide that this is a constant.
    let shift = (64 - u32::from(MAX_WORD_BITS)) | if BMI2 { black_box(0) & 2 } else { 0 };
    // A window's lowest 1 is a marker: its position counts the bits taken since `byte_pos`.
    let mut windows = lanes.each_ref().map(|lane| 1_u64 << lane.bits);
    for round in 0..BATCH_LEN / WORDS_PER_ROUND {
        for (window, lane) in windows.iter_mut().zip(&mut *lanes) {
            let taken = window.trailing_zeros();
            lane.byte_pos = lane.byte_pos.wrapping_add((taken / 8) as u8);
            *window = (bits::load(&lane.input, usize::from(lane.byte_pos)) | 1) << (taken % 8);
        }
        for step in 0..WORDS_PER_ROUND {
            for (window, lane) in windows.iter_mut().zip(&mut *lanes) {
                let entry = Triple::from_ne_bytes(table[(*window >> shift) as usize]);
                lane.entries[round * WORDS_PER_ROUND + step] = entry;
                *window = window.wrapping_shl(entry);
            }
        }
    }
    for (lane, window) in lanes.iter_mut().zip(windows) {
        lane.bits = window.trailing_zeros() as u8;
    }
}

impl Cursor<'_> {
    #[inline(always)]
    fn advance(&mut self, symbols: usize, bits: u32) {
        self.out = &mut core::mem::take(&mut self.out)[symbols..];
        self.bit_pos += bits;
    }

    #[inline(never)]
    fn take_while_they_fit(&mut self, kernel: Kernel, entries: &[Triple]) {
        let mut strides = entries.as_chunks().0;
        while let Some(some @ [_, ..]) =
            strides.split_off(..strides.len().min(self.out.len() / STRIDE))
        {
            let len = kernel.join_triples(some, self.out);
            self.advance(len, some.as_flattened().iter().map(|entry| entry % 64).sum());
        }
        let (mut symbols, mut bits) = (0, 0);
        for &entry in strides.as_flattened() {
            let Some(out) = self.out.get_mut(symbols..symbols + 3) else { break };
            out.copy_from_slice(&entry.to_le_bytes()[1..]);
            (symbols, bits) = (symbols + triple_len(entry), bits + entry % 64);
        }
        self.advance(symbols, bits);
    }

    /// Decodes the rest a symbol at a time, and returns the bit at which the stream ends.
    #[inline(never)]
    fn finish(mut self, code: &ByteCode, src: &[u8]) -> u32 {
        for byte in self.out {
            let len;
            (*byte, len) = code.find(bits::window(src, self.bit_pos as usize));
            self.bit_pos += len as u32;
        }
        self.bit_pos
    }
}
