//! The form in which a segment stores its code.
//!
//! It lists which byte values are symbols, as ranges that are out and in by turns, and then each
//! symbol's length under a small prefix code of its own, the length code.

use super::code::{ByteCode, LENGTHS, MAX_BYTE_CODE_LEN, Sorter};
use super::values::Values;
use crate::bits::raw::{self, Accumulator};
use crate::code::lengths::light_lengths;
use crate::error::Damage;
use crate::kernel::{Kernel, rolled};

/// The longest word of the length code, in bits.
const MAX_WORD_SIZE: u8 = 7;

/// The words of the length code that fit one machine word.
const WORDS_PER_ROUND: usize = (raw::WORD_BITS / MAX_WORD_SIZE as u32) as usize;

/// Writes `code`, which has these lengths, in under 400 bytes. Returns how many they are.
#[inline(never)]
pub(super) fn write(
    kernel: Kernel,
    code: &ByteCode,
    length_of: &[u8; 256],
    out: &mut [u8],
) -> usize {
    let mut fields = FieldWriter { bits: Accumulator::default(), out, pos: 0 };
    let symbols = Values::used_in(kernel, length_of);
    // Only the first range can be empty, so it is counted from one place earlier.
    let mut start = -1;
    symbols.edges().for_each(|edge| {
        fields.put_gamma((i32::from(edge) - start) as u64);
        start = i32::from(edge);
    });
    fields.put_gamma((256 - start) as u64);

    let (shortest, longest) = (code.shortest(), code.longest());
    fields.put((shortest << 4 | longest) as u64, 8);
    if shortest < longest {
        let sizes = choose_length_code(code);
        sizes[shortest..=longest].iter().for_each(|&size| fields.bits.put(size.into(), 3));
        let mut words = [0; LENGTHS];
        for (len, first) in canonical_order(&sizes) {
            words[len] = (first >> (MAX_WORD_SIZE - sizes[len])) as u64;
        }
        // A value that is no symbol has the length 0, whose word is empty.
        words[0] = 0;
        fields.put(0, 0);
        for round in length_of.as_chunks::<WORDS_PER_ROUND>().0 {
            if *round != [0; WORDS_PER_ROUND] {
                for len in round.map(|len| usize::from(len) % LENGTHS) {
                    fields.bits.put(words[len], sizes[len].into());
                }
                fields.put(0, 0);
            }
        }
    }
    fields.pos + usize::from(fields.bits.pending() > 0)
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
    (0..rolled(LENGTHS)).map(move |place| {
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
pub(super) fn read(src: &mut &[u8], code: &mut ByteCode) -> Result<(), Damage> {
    let mut fields = FieldReader { src, bit_pos: 0 };
    let (mut symbols, mut sorter) = ([0; 256 + 32], Sorter::new());
    let count = read_ranges(&mut fields, &mut symbols)?;
    read_lengths(&mut fields, count, &mut sorter)?;
    *src = src.get(fields.bit_pos.div_ceil(8)..).ok_or(Damage::SHORT_PAYLOAD)?;
    let spaces =
        sorter.counts().iter().rev().enumerate().map(|(up, &count)| u32::from(count) << up);
    if spaces.sum::<u32>() != 1 << MAX_BYTE_CODE_LEN {
        return Err(Damage("the code lengths do not make a complete prefix code"));
    }
    if sorter.counts()[8] == 256 {
        return Err(Damage("a code gives all 256 byte values 8 bits"));
    }
    sorter.finish(&symbols[..count], code);
    Ok(())
}

/// Lists the symbols, and returns how many they are.
#[inline(always)]
fn read_ranges(
    fields: &mut FieldReader<'_>,
    symbols: &mut [u8; 256 + 32],
) -> Result<usize, Damage> {
    let (mut next, mut count) = (fields.take_gamma() - 1, 0);
    while next < 256 {
        let end = next + fields.take_gamma();
        while next < end.min(256) {
            // Most ranges are short, so one whole write saves a loop that is hard to predict.
            symbols[count % 256..][..32]
                .copy_from_slice(&core::array::from_fn::<_, 32, _>(|at| (next + at) as u8));
            let taken = (end - next).min(32);
            (next, count) = (next + taken, count + taken);
        }
        next = if end < 256 { end + fields.take_gamma() } else { end };
    }
    if next > 256 { Err(Damage("a code's ranges pass byte value 255")) } else { Ok(count) }
}

#[inline(always)]
fn read_lengths(
    fields: &mut FieldReader<'_>,
    count: usize,
    sorter: &mut Sorter,
) -> Result<(), Damage> {
    let (shortest, longest) = (fields.take(4) as usize, fields.take(4) as usize);
    if shortest == 0 || shortest > longest {
        return Err(Damage("a code's shortest length is 0, or above its longest"));
    }
    if shortest == longest {
        (0..count).for_each(|index| sorter.set(index, shortest as u8));
        return Ok(());
    }

    let packed = fields.take(3 * (longest + 1 - shortest) as u32) << (3 * (LENGTHS - 1 - longest));
    let sizes = core::array::from_fn(|len| (packed >> (3 * (LENGTHS - 1 - len))) as u8 % 8);
    if sizes.iter().map(|&size| space(size)).sum::<usize>() != 1 << MAX_WORD_SIZE {
        return Err(Damage("the length code is not a complete prefix code"));
    }
    // Each word is written as if it took half of the table. The next one covers the excess.
    const HALF: usize = 1 << (MAX_WORD_SIZE - 1);
    let mut table = [0_u16; 3 * HALF];
    for (len, first) in canonical_order(&sizes) {
        table[first..][..HALF].fill(u16::from_le_bytes([sizes[len], len as u8]));
    }
    for start in (0..count).step_by(WORDS_PER_ROUND) {
        let mut window = raw::window(fields.src, fields.bit_pos);
        for index in start..count.min(start + WORDS_PER_ROUND) {
            let entry = table[(window >> (64 - MAX_WORD_SIZE)) as usize];
            window = window.wrapping_shl(entry.into());
            fields.bit_pos += usize::from(entry as u8);
            sorter.set(index, (entry >> 8) as u8);
        }
    }
    Ok(())
}

struct FieldWriter<'a> {
    bits: Accumulator,
    out: &'a mut [u8],
    pos: usize,
}

impl FieldWriter<'_> {
    /// Appends the bits, and stores all that are pending.
    #[inline(always)]
    fn put(&mut self, value: u64, len: u32) {
        self.bits.put(value, len);
        self.bits.flush(self.out, &mut self.pos);
    }

    /// Elias's gamma code: `value`, after one zero for each bit below its highest.
    #[inline(always)]
    fn put_gamma(&mut self, value: u64) {
        self.put(value, 2 * value.ilog2() + 1);
    }
}

/// Reads zeros past the end; the caller checks `bit_pos` when it is done.
struct FieldReader<'a> {
    src: &'a [u8],
    bit_pos: usize,
}

impl FieldReader<'_> {
    #[inline(always)]
    fn take(&mut self, len: u32) -> u64 {
        let value = raw::window(self.src, self.bit_pos) >> (64 - len);
        self.bit_pos += len as usize;
        value
    }

    /// A number in the gamma code. One of 512 or more comes back as 512, which no range can be.
    #[inline(always)]
    fn take_gamma(&mut self) -> usize {
        match raw::window(self.src, self.bit_pos).leading_zeros() {
            zeros @ ..=8 => self.take(2 * zeros + 1) as usize,
            _ => 512,
        }
    }
}
