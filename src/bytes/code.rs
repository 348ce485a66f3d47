//! A prefix code over byte values, and its stored form.
//!
//! The form lists which values have a code, as alternating runs, and then each one's length under
//! a small prefix code of its own, the length code.

use super::sieve::{self, ValueList};
use crate::bits::raw::{self, Accumulator};
use crate::code::canonical::{self, Kraft};
use crate::code::lengths::LengthBuilder;
use crate::code::table::DecodeTable;
use crate::error::Damage;
use crate::kernel::Kernel;

/// The longest code word that the stored form can describe, in bits.
pub(super) const MAX_LEN: u8 = 15;

/// The size of an array that a length indexes.
pub(super) const LENGTHS: usize = MAX_LEN as usize + 1;

/// The longest code word of the length code, in bits.
const MAX_LENGTH_CODE_LEN: u8 = 7;

/// The byte values that have a code, in ascending order, and the length of each one's code.
#[derive(Clone)]
pub(super) struct ByteCode {
    symbols: ValueList,
    lengths: [u8; 256],
    count: usize,
    counts: [u8; LENGTHS],
}

impl ByteCode {
    const EMPTY: Self = Self { symbols: [0; _], lengths: [0; _], count: 0, counts: [0; _] };

    /// From the length for each byte value, 0 where it has no code.
    #[inline(always)]
    pub(super) fn new(kernel: Kernel, length_of: &[u8; 256]) -> Self {
        let mut code = Self::EMPTY;
        sieve::used_entries(kernel, length_of, &mut code.lengths);
        code.count = sieve::used_values(kernel, length_of, &mut code.symbols);
        code.count_lengths();
        code
    }

    #[inline(always)]
    fn count_lengths(&mut self) {
        self.counts = self.lengths().iter().map(|&len| one_at(len)).sum::<Counters>().to_le_bytes();
    }

    pub(super) fn symbols(&self) -> &[u8] {
        &self.symbols[..self.count]
    }

    pub(super) fn lengths(&self) -> &[u8] {
        &self.lengths[..self.count]
    }

    /// Whether all 256 values have codes of 8 bits.
    #[inline(always)]
    pub(super) fn is_identity(&self) -> bool {
        self.count == 256 && self.lengths == [8; 256]
    }

    /// The number of codes of each length, unless [`is_identity`](Self::is_identity).
    pub(super) fn counts(&self) -> [u8; LENGTHS] {
        self.counts
    }

    /// The length of the shortest code word, unless [`is_identity`](Self::is_identity).
    #[inline(always)]
    pub(super) fn shortest(&self) -> usize {
        Counters::from_le_bytes(self.counts).trailing_zeros() as usize / 8
    }

    /// The length of the longest code word, unless [`is_identity`](Self::is_identity).
    #[inline(always)]
    pub(super) fn longest(&self) -> usize {
        Counters::from_le_bytes(self.counts).ilog2() as usize / 8
    }

    /// Writes the symbols in canonical order: by length, and then by value.
    #[inline(always)]
    pub(super) fn sort_symbols(&self, sorted: &mut [u8]) {
        let sorted = &mut sorted[..256];
        // The product sums the counts of all shorter lengths. A counter overflows only when it has
        // passed the last symbol, and then into lengths that no symbol has.
        let mut next =
            Counters::from_le_bytes(self.counts).wrapping_mul((Counters::MAX / 255) << 8);
        for (&symbol, &len) in self.symbols().iter().zip(self.lengths()) {
            sorted[usize::from(next.to_le_bytes()[usize::from(len) % LENGTHS])] = symbol;
            next = next.wrapping_add(one_at(len));
        }
    }

    /// Writes the stored form, which is under 400 bytes, and returns its length.
    #[inline(always)]
    pub(super) fn write(&self, builder: &mut LengthBuilder, out: &mut [u8]) -> usize {
        let mut fields = FieldWriter { bits: Accumulator::default(), out, pos: 0 };
        self.write_runs(&mut fields);
        self.write_lengths(builder, &mut fields);
        fields.pos + usize::from(fields.bits.pending() > 0)
    }

    #[inline(always)]
    fn write_runs(&self, fields: &mut FieldWriter<'_>) {
        // Only the first gap can be empty, so it is counted from one place earlier.
        let mut gap_start = -1;
        for run in self.symbols().chunk_by(|&a, &b| b - a == 1) {
            fields.put_gamma((i32::from(run[0]) - gap_start) as u64);
            fields.put_gamma(run.len() as u64);
            gap_start = i32::from(run[0]) + run.len() as i32;
        }
        if gap_start < 256 {
            fields.put_gamma((256 - gap_start) as u64);
        }
    }

    #[inline(always)]
    fn write_lengths(&self, builder: &mut LengthBuilder, fields: &mut FieldWriter<'_>) {
        let (shortest, longest) = (self.shortest(), self.longest());
        fields.put((shortest << 4 | longest) as u64, 8);
        if shortest == longest {
            return;
        }

        // Each key is how often a length is used, above the length itself.
        let mut keys: [u64; LENGTHS] =
            core::array::from_fn(|len| (usize::from(self.counts[len]) * LENGTHS + len) as u64);
        let keys = &mut keys[shortest..=longest];
        keys.sort_unstable();
        let keys = &keys[keys.partition_point(|&key| key < LENGTHS as u64)..];
        let (mut weights, mut sorted, mut length_code) = ([0; LENGTHS], [0; LENGTHS], [0; LENGTHS]);
        for (weight, key) in weights.iter_mut().zip(keys) {
            *weight = key / LENGTHS as u64;
        }
        builder.build(&weights[..keys.len()], MAX_LENGTH_CODE_LEN, &mut sorted[..keys.len()]);
        for (&key, &len) in keys.iter().zip(&sorted) {
            length_code[key as usize % LENGTHS] = len;
        }

        for &len in &length_code[shortest..=longest] {
            fields.put(u64::from(len), 3);
        }
        let mut words = [0; LENGTHS];
        canonical::assign(&length_code, |len, word, _| words[len] = word);
        for batch in self.lengths().chunks(8) {
            for len in batch.iter().map(|&len| usize::from(len) % LENGTHS) {
                fields.bits.put(words[len], u32::from(length_code[len]));
            }
            fields.bits.flush(fields.out, &mut fields.pos);
        }
    }

    /// Takes a stored form from the front of `src`. The code is complete, and not the identity.
    #[inline(always)]
    pub(super) fn read(src: &mut &[u8], table: &mut DecodeTable) -> Result<Self, Damage> {
        let mut code = Self::EMPTY;
        let mut fields = FieldReader { src, bit_pos: 0 };
        code.read_runs(&mut fields)?;
        code.read_lengths(table, &mut fields)?;
        *src = src.get(fields.bit_pos.div_ceil(8)..).ok_or(Damage::SHORT_PAYLOAD)?;
        let space: u32 = code.lengths().iter().map(|&len| 1 << (MAX_LEN - len)).sum();
        if space != 1 << MAX_LEN {
            return Err(Damage("the code lengths do not make a complete prefix code"));
        }
        if code.is_identity() {
            return Err(Damage("a code gives all 256 byte values 8 bits"));
        }
        code.count_lengths();
        Ok(code)
    }

    #[inline(always)]
    fn read_runs(&mut self, fields: &mut FieldReader<'_>) -> Result<(), Damage> {
        let mut next = fields.take_gamma() - 1;
        while next < 256 {
            let end = next + fields.take_gamma();
            for symbol in next..end.min(256) {
                self.symbols[self.count % 256] = symbol as u8;
                self.count += 1;
            }
            next = if end < 256 { end + fields.take_gamma() } else { end };
        }
        if next > 256 { Err(Damage("a code's runs pass byte value 255")) } else { Ok(()) }
    }

    #[inline(always)]
    fn read_lengths(
        &mut self,
        table: &mut DecodeTable,
        fields: &mut FieldReader<'_>,
    ) -> Result<(), Damage> {
        let (shortest, longest) = (fields.take(4), fields.take(4));
        if shortest == 0 || shortest > longest {
            return Err(Damage("a code's shortest length is 0, or above its longest"));
        }
        if shortest == longest {
            self.lengths.fill(shortest as u8);
            return Ok(());
        }

        let mut length_code = [0; LENGTHS];
        for len in &mut length_code[shortest..=longest] {
            *len = fields.take(3) as u8;
        }
        if table.rebuild(&length_code[..=longest], MAX_LENGTH_CODE_LEN) != Kraft::Complete {
            return Err(Damage("the length code is not a complete prefix code"));
        }
        let (entries, shift) = (table.primary(), 64 - table.width());
        for batch in self.lengths[..self.count].chunks_mut(8) {
            let mut window = raw::window(fields.src, fields.bit_pos);
            for len in batch {
                let entry = entries[(window >> shift) as usize];
                *len = entry.symbol() as u8;
                window <<= entry.len();
                fields.bit_pos += usize::from(entry.len());
            }
        }
        Ok(())
    }
}

/// One byte-wide counter for each length. They stay in registers: in memory each increment would
/// wait for the one before, as neighbours often share a length.
type Counters = u128;

/// What adds one to the counter for `len`.
#[inline(always)]
fn one_at(len: u8) -> Counters {
    static ONES: [Counters; LENGTHS] = {
        let mut ones = [1; LENGTHS];
        let mut len = 0;
        while len < LENGTHS {
            ones[len] <<= 8 * len;
            len += 1;
        }
        ones
    };
    ONES[usize::from(len) % LENGTHS]
}

struct FieldWriter<'a> {
    bits: Accumulator,
    out: &'a mut [u8],
    pos: usize,
}

impl FieldWriter<'_> {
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
    fn take(&mut self, len: u32) -> usize {
        let value = raw::window(self.src, self.bit_pos) >> (64 - len);
        self.bit_pos += len as usize;
        value as usize
    }

    /// A number in the gamma code. One of 512 or more comes back as 512, which no run can be.
    #[inline(always)]
    fn take_gamma(&mut self) -> usize {
        match raw::window(self.src, self.bit_pos).leading_zeros() {
            zeros @ ..=8 => self.take(2 * zeros + 1),
            _ => 512,
        }
    }
}
