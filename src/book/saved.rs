//! The saved form of a code book. docs/codebook.md specifies it.

use alloc::vec;
use alloc::vec::Vec;

use super::code_book::CodeBook;
use super::savable::{Kind, LoadSymbol, SaveSymbol, Value};
use crate::bits::{BitReader, BitWriter, Code};
use crate::code::canonical::check_alphabet;
use crate::code::order::CodeOrder;
use crate::error::Error;

/// The first byte: a mark in the high half, and the version in the low.
const TAG: u8 = 0xb1;

/// In the second byte, whose low three bits are the kind and next three the width of a length.
const EXPLICIT: u8 = 0x40;
const REPEATS: u8 = 0x80;

impl<S: SaveSymbol> CodeBook<S> {
    /// Saves the book as a few bytes with a checksum, the same on every platform.
    ///
    /// A canonical code is stored as its lengths, and any other as its code words.
    ///
    /// ```
    /// use huffio::CodeBook;
    ///
    /// let book = CodeBook::from_samples("to be or not to be".split(' '))?;
    /// let loaded = CodeBook::<String>::from_bytes(&book.to_bytes())?;
    /// assert_eq!(loaded.code(&"not".to_owned()), book.code(&"not"));
    /// # Ok::<(), huffio::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let canonical = || CodeOrder::Canonical.codes(&self.lengths());
        let explicit = self.repeats || canonical().is_ok_and(|codes| codes != self.codes);
        let width = self.max_length().max(2).next_power_of_two().ilog2() as u8;
        let width = if self.is_free() { 0 } else { width };
        let form = (u8::from(explicit) * EXPLICIT) | (u8::from(self.repeats) * REPEATS);
        let mut bytes = vec![TAG, S::KIND as u8 | width << 3 | form];
        put_varint(&mut bytes, self.len() as u128);
        put_symbols(&mut bytes, &self.symbols, self.repeats);

        let put_codes = |mut writer: BitWriter<Vec<u8>>| {
            for &code in &self.codes {
                writer.write_bits(code.len().saturating_sub(1).into(), width)?;
                if explicit {
                    writer.write_code(code)?;
                }
            }
            writer.finish()
        };
        let mut bytes = put_codes(BitWriter::new(bytes)).expect("the lengths fit, and a Vec grows");
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }
}

impl<S: LoadSymbol> CodeBook<S> {
    /// Loads what [`to_bytes`](Self::to_bytes) saved. Any input is safe: time and memory follow
    /// its length.
    ///
    /// The book may have a [free lone symbol](crate::CodeBookLoader::free_lone_symbol), which takes
    /// no bits. If you do not trust `bytes` and call [`decode_symbol`](Self::decode_symbol) until the
    /// input ends, refuse a book whose [`max_length`](Self::max_length) is 0.
    ///
    /// Integers load as any type of the same signedness that holds them all.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidBook`] if the bytes are damaged, cut short, followed by more, or hold
    /// another type of symbol.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut input = Input(checked_body(bytes)?);
        let flags = input.take(1)?[0];
        let (width, explicit, repeats) =
            (flags >> 3 & 7, flags & EXPLICIT != 0, flags & REPEATS != 0);
        if width > 6 || (width == 0 && explicit) || (repeats && !explicit) {
            return Err(invalid("its flags are not valid"));
        } else if flags & 7 != S::KIND as u8 {
            return Err(invalid("it was saved with another type of symbol"));
        }
        // Each symbol's length takes a bit at least, which bounds what a false count can allocate.
        let count = input.size()?;
        if count.div_ceil(8) > input.0.len() || check_alphabet(count).is_err() {
            return Err(invalid("it states more symbols than it can hold"));
        } else if width == 0 && count != 1 {
            return Err(invalid("its flags are those of a lone symbol, and its count is not 1"));
        }
        let symbols = take_symbols::<S>(&mut input, count, repeats)?;

        let mut reader = BitReader::new(input.0);
        let book = take_codes(&mut reader, symbols, width, explicit).map_err(|error| {
            if let Error::OutOfBits { .. } = error {
                invalid(CUT_SHORT)
            } else {
                invalid("its code words are not a prefix code")
            }
        })?;
        if reader.bit_position().div_ceil(8) < input.0.len() as u64 || reader.peek_bits(8)? != 0 {
            return Err(invalid("there is more after its last code word"));
        }
        Ok(book)
    }
}

const CUT_SHORT: &str = "it is cut short";

fn invalid(cause: &'static str) -> Error {
    Error::InvalidBook { cause }
}

/// What lies between the tag and the checksum, if both are right.
fn checked_body(bytes: &[u8]) -> Result<&[u8], Error> {
    match (bytes.first(), bytes.split_last_chunk()) {
        (Some(&TAG), Some((checked @ [_, body @ ..], &checksum))) => {
            if crc32fast::hash(checked) != u32::from_le_bytes(checksum) {
                return Err(invalid(
                    "checksum mismatch: it is damaged, cut short or has more after it",
                ));
            }
            Ok(body)
        }
        (Some(&TAG) | None, _) => Err(invalid(CUT_SHORT)),
        (Some(tag), _) if tag >> 4 == TAG >> 4 => {
            Err(invalid("unknown version: it is damaged or needs a newer huffio"))
        }
        _ => Err(invalid("it is not a saved code book")),
    }
}

fn put_varint(bytes: &mut Vec<u8>, mut value: u128) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

/// Writes strings one by one, and numbers as runs of consecutive values.
fn put_symbols<S: SaveSymbol>(bytes: &mut Vec<u8>, symbols: &[S], repeats: bool) {
    let mut numbers = Vec::new();
    for symbol in symbols {
        match symbol.to_saved() {
            Value::Number(number) => numbers.push(number),
            Value::String(string) => {
                put_varint(bytes, string.len() as u128);
                bytes.extend_from_slice(string);
            }
        }
    }
    let mut next = None;
    for run in numbers.chunk_by(|a, b| a.wrapping_add(1) == *b) {
        let gap = match next {
            Some(next) => run[0].wrapping_sub(next),
            None if S::KIND == Kind::Signed => run[0] << 1 ^ (run[0] >> 127).wrapping_neg(),
            None => run[0],
        };
        put_varint(bytes, gap);
        put_varint(bytes, run.len() as u128 - 1);
        next = Some(run[0].wrapping_add(run.len() as u128 - u128::from(repeats)));
    }
}

fn take_symbols<S: LoadSymbol>(
    input: &mut Input<'_>,
    count: usize,
    repeats: bool,
) -> Result<Vec<S>, Error> {
    let load = |value: Value<'_>| {
        S::from_saved(value).ok_or_else(|| invalid("a symbol is not a value of the type asked for"))
    };
    let mut symbols = Vec::new();
    let mut next = 0_u128;
    while symbols.len() < count {
        if matches!(S::KIND, Kind::Text | Kind::Bytes) {
            let len = input.size()?;
            symbols.push(load(Value::String(input.take(len)?))?);
            continue;
        }
        let gap = input.varint()?;
        let zigzag = S::KIND == Kind::Signed && symbols.is_empty();
        next = if zigzag { gap >> 1 ^ (gap & 1).wrapping_neg() } else { next.wrapping_add(gap) };
        let more = input.size()?;
        if more >= count - symbols.len() {
            return Err(invalid("it lists more symbols than it states"));
        }
        for _ in 0..=more {
            symbols.push(load(Value::Number(next))?);
            next = next.wrapping_add(1);
        }
        next = next.wrapping_sub(repeats.into());
    }
    if !symbols.is_sorted_by(|a, b| a < b || (repeats && a == b)) {
        return Err(invalid("its symbols are not in ascending order"));
    }
    Ok(symbols)
}

fn take_codes<S: Ord>(
    reader: &mut BitReader<&[u8]>,
    symbols: Vec<S>,
    width: u8,
    explicit: bool,
) -> Result<CodeBook<S>, Error> {
    let (mut lengths, mut codes) = (Vec::new(), Vec::new());
    for _ in &symbols {
        let len = reader.read_bits(width)? as u8 + 1;
        if explicit {
            codes.push(Code::from_parts(reader.read_bits(len)?, len));
        } else {
            lengths.push(len);
        }
    }
    if explicit {
        CodeBook::from_words(symbols.into_iter().zip(codes), true)
    } else if width == 0 {
        CodeBook::loader().free_lone_symbol(true).load(symbols.into_iter().zip(lengths))
    } else {
        CodeBook::from_sorted_lengths(symbols, &lengths)
    }
}

/// The bytes not yet parsed.
struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8], Error> {
        self.0.split_off(..len).ok_or_else(|| invalid(CUT_SHORT))
    }

    fn varint(&mut self) -> Result<u128, Error> {
        let mut value = 0;
        for shift in (0..u128::BITS).step_by(7) {
            let byte = self.take(1)?[0];
            let digit = u128::from(byte & 0x7f);
            if digit.leading_zeros() < shift {
                break;
            }
            value |= digit << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(invalid("a number in it exceeds 128 bits"))
    }

    /// A varint that counts something. One too large for memory fails the caller's own bound.
    fn size(&mut self) -> Result<usize, Error> {
        Ok(self.varint()?.try_into().unwrap_or(usize::MAX))
    }
}
