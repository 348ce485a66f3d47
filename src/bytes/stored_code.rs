//! The form in which a segment stores its code.
//!
//! It lists which byte values are symbols, as ranges that are out and in by turns, and then each
//! symbol's length under a small prefix code of its own, the length code.

use super::code::{ByteCode, ListedLengths, MAX_BYTE_CODE_LEN};
use crate::bits::{BitCursor, BitCursorMut, MsbFirst, WORD_BITS};
use crate::code::lengths::light_lengths;
use crate::error::Damage;
use crate::kernel::{Kernel, LENGTHS, LengthCode};

/// The longest word of the length code, in bits.
const MAX_WORD_SIZE: u8 = LengthCode::BITS;

/// The words of the length code that fit one machine word.
const WORDS_PER_ROUND: usize = (WORD_BITS / MAX_WORD_SIZE as u32) as usize;

/// Writes `code`, which has these lengths, in under 400 bytes. Returns how many they are.
#[inline(always)]
pub(super) fn write(code: &ByteCode, listed: &ListedLengths, out: &mut [u8]) -> Option<usize> {
    let mut cursor = BitCursorMut::<MsbFirst>::new(out);
    // Only the first range can be empty, so it is counted from one place earlier.
    let mut start = -1;
    listed.symbols.edges().for_each(|edge| {
        write_gamma(&mut cursor, (i32::from(edge) - start) as u64);
        start = i32::from(edge);
    });
    write_gamma(&mut cursor, (256 - start) as u64);

    let (shortest, longest) = (code.shortest(), code.longest());
    cursor.write_bits((shortest << 4 | longest) as u64, 8);
    if shortest < longest {
        let sizes = choose_length_code(code);
        cursor.flush();
        sizes[shortest..=longest].iter().for_each(|&size| cursor.put(u64::from(size) << 61, 3));
        let mut words = [0; LENGTHS];
        for (len, first) in canonical_order(&sizes) {
            words[len] = (first as u64) << (64 - MAX_WORD_SIZE);
        }
        for round in listed.lengths[..listed.symbols.len()].chunks(WORDS_PER_ROUND) {
            cursor.flush();
            for len in round.iter().map(|&len| usize::from(len) % LENGTHS) {
                cursor.put(words[len], sizes[len].into());
            }
        }
    }
    cursor.finish().ok()
}

/// The size of each length's word in the optimal length code.
#[inline(never)]
fn choose_length_code(code: &ByteCode) -> [u8; LENGTHS] {
    // Each key is how often a length is used, above the length itself.
    let keys: [u16; LENGTHS] =
        core::array::from_fn(|len| u16::from(code.counts()[len]) << 4 | len as u16);
    let places = places_when_sorted(&keys);
    let mut ascending = [0; LENGTHS];
    for (&place, &count) in places.iter().zip(code.counts()) {
        ascending[usize::from(place) % LENGTHS] = u32::from(count);
    }
    let unused = code.counts().iter().filter(|&&count| count == 0).count();
    let mut sizes = [0; LENGTHS];
    light_lengths(&ascending[unused..], MAX_WORD_SIZE, &mut sizes[unused..]);
    places.map(|place| sizes[usize::from(place) % LENGTHS])
}

/// Where each of the distinct `keys` would stand if they were sorted. It takes no branch.
#[inline(always)]
fn places_when_sorted(keys: &[u16; LENGTHS]) -> [u16; LENGTHS] {
    let mut places = [0; LENGTHS];
    for other in keys {
        for (place, key) in places.iter_mut().zip(keys) {
            *place += u16::from((*other as i16) < *key as i16);
        }
    }
    places
}

/// The lengths in the order of their words, each with its word left-aligned in [`MAX_WORD_SIZE`]
/// bits. Those that have no word come last, where the code space ends.
#[inline(always)]
fn canonical_order(sizes: &[u8; LENGTHS]) -> impl Iterator<Item = (usize, usize)> {
    let keys = core::array::from_fn(|len| u16::from(sizes[len].wrapping_sub(1)) << 4 | len as u16);
    let mut order = [0; LENGTHS];
    for (len, place) in (0_u8..).zip(places_when_sorted(&keys)) {
        order[usize::from(place) % LENGTHS] = len;
    }
    let mut next = 0;
    (0..LENGTHS).map(move |place| {
        let (len, first) = (usize::from(order[place]) % LENGTHS, next);
        next += space(sizes[len]);
        (len, first)
    })
}

/// How many values of [`MAX_WORD_SIZE`] bits start with a word of this size, if there is one.
#[inline(always)]
fn space(size: u8) -> usize {
    (1 << MAX_WORD_SIZE >> size) % (1 << MAX_WORD_SIZE)
}

/// Takes a code from the front of `src`.
#[inline(always)]
pub(super) fn read(kernel: Kernel, src: &mut &[u8], code: &mut ByteCode) -> Result<(), Damage> {
    let (mut cursor, mut symbols) = (BitCursor::new(src), [0; 256 + 32]);
    let count = read_ranges(&mut cursor, &mut symbols)?;
    let (shortest, longest) = (cursor.read_bits(4) as usize, cursor.read_bits(4) as usize);
    if shortest == 0 || shortest > longest {
        return Err(Damage("a code's shortest length is 0, or above its longest"));
    }
    let mut length_code = LengthCode { sizes: [0; _], lengths: [0; _] };
    if shortest != longest {
        read_length_code(&mut cursor, shortest, longest, &mut length_code)?;
    }
    let (stored, start) = (*src, cursor.bit_position() as usize);
    let sort = |symbols: &[u8], code: &mut ByteCode| {
        if shortest == longest {
            kernel.sort_by_length(symbols, &[shortest as u8; _], &mut code.0);
            return start;
        }
        kernel.read_lengths(&length_code, stored, start, symbols, &mut code.0)
    };
    let end = sort(&symbols[..count], code);
    *src = src.get(end.div_ceil(8)..).ok_or(Damage::SHORT_PAYLOAD)?;
    if count == 256 && *code.counts() == [0; LENGTHS] {
        // The count of their one length has wrapped around, so the first symbol tells which it is.
        sort(&symbols[..1], code);
        if code.counts()[8] == 1 {
            return Err(Damage("a code gives all 256 byte values 8 bits"));
        }
    }
    let spaces = code.counts().iter().rev().enumerate().map(|(up, &count)| u32::from(count) << up);
    if spaces.sum::<u32>() != 1 << MAX_BYTE_CODE_LEN {
        return Err(Damage("the code lengths do not make a complete prefix code"));
    }
    Ok(())
}

/// Lists the symbols, and returns how many they are.
#[inline(always)]
fn read_ranges(
    cursor: &mut BitCursor<'_, MsbFirst>,
    symbols: &mut [u8; 256 + 32],
) -> Result<usize, Damage> {
    let (mut next, mut count) = (read_gamma(cursor) - 1, 0);
    while next < 256 {
        let end = next + read_gamma(cursor);
        while next < end.min(256) {
            // Most ranges are short, so one whole write saves a loop that is hard to predict.
            symbols[count % 256..][..32]
                .copy_from_slice(&core::array::from_fn::<_, 32, _>(|at| (next + at) as u8));
            let taken = (end - next).min(32);
            (next, count) = (next + taken, count + taken);
        }
        next = if end < 256 { end + read_gamma(cursor) } else { end };
    }
    if next > 256 { Err(Damage("a code's ranges pass byte value 255")) } else { Ok(count) }
}

#[inline(always)]
fn read_length_code(
    cursor: &mut BitCursor<'_, MsbFirst>,
    shortest: usize,
    longest: usize,
    code: &mut LengthCode,
) -> Result<(), Damage> {
    cursor.refill();
    let packed =
        cursor.read_bits(3 * (longest + 1 - shortest) as u8) << (3 * (LENGTHS - 1 - longest));
    let sizes = core::array::from_fn(|len| (packed >> (3 * (LENGTHS - 1 - len))) as u8 % 8);
    if sizes.iter().map(|&size| space(size)).sum::<usize>() != 1 << MAX_WORD_SIZE {
        return Err(Damage("the length code is not a complete prefix code"));
    }
    // Each word is written as if it took half of the table. The next one covers the excess.
    const HALF: usize = 1 << (MAX_WORD_SIZE - 1);
    for (len, first) in canonical_order(&sizes) {
        code.sizes[first..][..HALF].fill(sizes[len]);
        code.lengths[first..][..HALF].fill(len as u8);
    }
    Ok(())
}

/// Elias's gamma code: `value`, after one zero for each bit below its highest.
#[inline(always)]
fn write_gamma(cursor: &mut BitCursorMut<'_, MsbFirst>, value: u64) {
    cursor.write_bits(value, 2 * value.ilog2() as u8 + 1);
    cursor.flush();
}

/// A number in the gamma code. One of 512 or more comes back as 512, which no range can be.
#[inline(always)]
fn read_gamma(cursor: &mut BitCursor<'_, MsbFirst>) -> usize {
    cursor.refill();
    match cursor.window().leading_zeros() as u8 {
        zeros @ ..=8 => cursor.read_bits(2 * zeros + 1) as usize,
        _ => 512,
    }
}
