//! The ways to cut bytes into symbols. Any cut restores exactly, so none has to validate its input.

/// The most bytes in a symbol.
pub(super) const MAX_SYMBOL_LEN: usize = 255;

/// Bytes that are tested together, one for each bit of a word.
pub(super) const BATCH_LEN: usize = 64;

/// About how many lengths are handed over at a time.
const LENS_PER_CALL: usize = 512;

/// A rule for where symbols start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tokenizer {
    /// At the positions in the frame that are multiples of this width, which is not 0.
    Tuples(u8),
    Chars,
    Words,
    Runs,
}

impl Tokenizer {
    /// Cuts all of `data`, which starts `position` bytes into its frame, and hands the lengths of
    /// its symbols to `take`, many at a time. None is 0.
    #[inline(always)]
    pub(super) fn apply(self, data: &[u8], position: u64, take: &mut dyn FnMut(&[u8])) {
        match self {
            Self::Tuples(width) => cut_tuples(data.len(), width, position, take),
            Self::Chars => cut_where(data, |_, byte| !is_continuation(byte), take),
            Self::Words => cut_where(data, starts_word, take),
            Self::Runs => cut_where(data, |before, byte| before != byte, take),
        }
    }
}

/// Whether UTF-8 uses the byte for the second or a later one of a character.
#[inline(always)]
pub(super) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

#[inline(always)]
fn starts_word(before: u8, byte: u8) -> bool {
    // These lead U+3000 to U+9FFF: scripts that put no spaces between words.
    let is_ideograph = byte.wrapping_sub(0xE3) < 7;
    is_ideograph | (is_in_word(byte) & !is_in_word(before))
}

/// Letters, digits and all that is not ASCII. Zero counts too, which keeps words whole in UTF-16.
#[inline(always)]
fn is_in_word(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'0') < 10) | (byte as i8 <= 0)
}

fn cut_tuples(len: usize, width: u8, position: u64, take: &mut dyn FnMut(&[u8])) {
    let (whole, width) = ([width; LENS_PER_CALL], usize::from(width));
    let first = (width - (position % width as u64) as usize).min(len);
    let (count, last) = ((len - first) / width, (len - first) % width);
    take((first > 0).then_some(first as u8).as_slice());
    for done in (0..count).step_by(LENS_PER_CALL) {
        take(&whole[..(count - done).min(LENS_PER_CALL)]);
    }
    take((last > 0).then_some(last as u8).as_slice());
}

/// Starts a symbol wherever `starts(the byte before, the byte)` holds.
///
/// A batch's boundaries are gathered as bits first, so that no branch depends on a single byte.
#[inline(always)]
fn cut_where(data: &[u8], starts: impl Fn(u8, u8) -> bool, take: &mut dyn FnMut(&[u8])) {
    let (mut lens, mut count, mut start) = ([0; LENS_PER_CALL + BATCH_LEN], 0, 0);
    for first in (1..=data.len()).step_by(BATCH_LEN) {
        let rest = &data[first - 1..];
        let mut ends = match rest.first_chunk() {
            Some(batch) => boundaries(batch, &starts),
            None => {
                let mut padded = [0; BATCH_LEN + 1];
                padded[..rest.len()].copy_from_slice(rest);
                let last = 1 << (rest.len() - 1);
                boundaries(&padded, &starts) & (last - 1) | last
            }
        };
        // Only the symbol that is already open can outgrow the limit within this batch.
        let room = start + MAX_SYMBOL_LEN - first;
        if room < BATCH_LEN && ends.trailing_zeros() as usize > room {
            ends |= 1 << room;
        }
        while ends != 0 {
            let end = first + ends.trailing_zeros() as usize;
            lens[count] = (end - start) as u8;
            (count, start) = (count + 1, end);
            ends &= ends - 1;
        }
        if count >= LENS_PER_CALL {
            take(&lens[..core::mem::take(&mut count)]);
        }
    }
    take(&lens[..count]);
}

/// Bit `i` says whether a symbol starts at `batch[i + 1]`.
#[inline(always)]
fn boundaries(batch: &[u8; BATCH_LEN + 1], starts: impl Fn(u8, u8) -> bool) -> u64 {
    bits_where(|at| starts(batch[at], batch[at + 1]))
}

/// Bit `i` says whether `test(i)` holds. The tests run as vectors.
#[inline(always)]
pub(super) fn bits_where(test: impl Fn(usize) -> bool) -> u64 {
    /// Multiplying by this moves the low bit of each byte of a word into its top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; BATCH_LEN];
    for (at, flag) in flags.iter_mut().enumerate() {
        *flag = u8::from(test(at));
    }
    let mut bits = 0;
    for (at, &eight) in flags.as_chunks().0.iter().enumerate() {
        bits |= (u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56) << (8 * at);
    }
    bits
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    fn symbols(tokenizer: Tokenizer, mut text: &str, position: u64) -> Vec<&str> {
        let mut symbols = Vec::new();
        tokenizer.apply(text.as_bytes(), position, &mut |lens| {
            for &len in lens {
                let symbol;
                (symbol, text) = text.split_at(len.into());
                symbols.push(symbol);
            }
        });
        symbols
    }

    #[test]
    fn each_tokenizer_finds_its_symbols() {
        assert_eq!(symbols(Tokenizer::Tuples(3), "abcdefgh", 0), ["abc", "def", "gh"]);
        assert_eq!(symbols(Tokenizer::Tuples(3), "abcdefgh", 5), ["a", "bcd", "efg", "h"]);
        assert_eq!(symbols(Tokenizer::Chars, "aé紅🦀", 0), ["a", "é", "紅", "🦀"]);
        assert_eq!(symbols(Tokenizer::Words, " To bé, 紅樓", 0), [" ", "To ", "bé, ", "紅", "樓"]);
        assert_eq!(symbols(Tokenizer::Runs, "aaabcc", 0), ["aaa", "b", "cc"]);
    }

    #[test]
    fn a_run_of_any_length_is_covered_by_the_fewest_symbols() {
        for len in 0..600 {
            let run = "x".repeat(len);
            let symbols = symbols(Tokenizer::Runs, &run, 0);
            assert_eq!(symbols.concat(), run);
            assert_eq!(symbols.len(), len.div_ceil(MAX_SYMBOL_LEN));
        }
    }
}
