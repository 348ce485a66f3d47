//! Decoding a payload of any length in little memory.

use std::io::{self, Read};

use anyhow::{Context, Result, ensure};
use huffio::{BitReader, CodeBook, Error};

/// Hands the symbols up to the end of the input to `emit`, some at a time.
pub fn decode<S: Clone + Default>(
    book: &CodeBook<S>,
    reader: &mut BitReader<impl Read>,
    mut emit: impl FnMut(&[S]) -> io::Result<()>,
) -> Result<(), Error> {
    let mut symbols = vec![S::default(); 32 * 1024];
    loop {
        match book.decode_some(reader, &mut symbols)? {
            0 => return Ok(()),
            count => emit(&symbols[..count])?,
        }
    }
}

/// As [`decode`], for a payload of at least one symbol and then `padding` zero bits.
pub fn decode_padded<S: Clone + Default>(
    book: &CodeBook<S>,
    reader: &mut BitReader<impl Read>,
    padding: u8,
    emit: impl FnMut(&[S]) -> io::Result<()>,
) -> Result<()> {
    reader.set_padding_len(padding);
    ensure!(!reader.is_at_end()?, "truncated file: it has no payload");
    blame(decode(book, reader, emit), "damaged payload")?;
    reader.set_padding_len(0);
    ensure!(reader.read_bits(padding)? == 0, "damaged or truncated file: the padding is not zeros");
    Ok(())
}

/// Names the part of the file that is at fault, unless the fault is the system's.
pub fn blame<T>(result: Result<T, Error>, part: &'static str) -> Result<T> {
    match result {
        Err(Error::Io(error)) => Err(error.into()),
        result => result.context(part),
    }
}
