//! The `canonical` format: bytes, under a canonical code stored as its lengths.
//!
//! | Bytes | Field |
//! |---|---|
//! | 1 | The number of padding bits, 0 to 7 |
//! | 1 | N, the number of distinct bytes; 0 stands for 256 if more follows |
//! | N | Code lengths |
//! | N | The byte that each length belongs to |
//! | rest | Payload |

use std::io::{Read, Write};

use anyhow::{Result, ensure};
use huffio::{BitReader, BitWriter, CodeBook};

use super::input::TwoPass;
use super::payload::{self, blame};

pub fn encode(input: &mut TwoPass, output: impl Write) -> Result<()> {
    let mut counts = [0; 256];
    input.pass(|piece| {
        piece.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        Ok(piece.len())
    })?;
    let counts = (0..=u8::MAX).zip(counts);
    let book = CodeBook::from_frequencies(counts.clone())?;
    let padding = (book.stats(counts)?.coded_bits.wrapping_neg() % 8) as u8;
    let mut pairs: Vec<_> = book.iter().map(|(&byte, code)| (code.len(), byte)).collect();
    pairs.sort_unstable();
    let (lengths, bytes): (Vec<u8>, Vec<u8>) = pairs.into_iter().unzip();

    let mut writer = BitWriter::new(output);
    writer.write_all(&[&[padding, (book.len() % 256) as u8], &lengths[..], &bytes].concat())?;
    input.encode_bytes(&book, &mut writer)?;
    writer.finish()?;
    Ok(())
}

pub fn decode(input: impl Read, mut output: impl Write) -> Result<()> {
    let mut reader = BitReader::new(input);
    let padding = header_bytes(&mut reader, 1)?[0];
    let count = header_bytes(&mut reader, 1)?[0];
    ensure!(padding <= 7, "damaged header: it states {padding} padding bits, not 0 to 7");
    if (padding, count) == (0, 0) && reader.is_at_end()? {
        return Ok(());
    }
    let count = if count == 0 { 256 } else { count.into() };
    let lengths = header_bytes(&mut reader, count)?;
    let bytes = header_bytes(&mut reader, count)?;
    ensure!(!lengths.contains(&0), "damaged header: a code length is 0");
    let book = blame(CodeBook::from_lengths(bytes.into_iter().zip(lengths)), "damaged header")?;
    payload::decode_padded(&book, &mut reader, padding, |bytes| output.write_all(bytes))
}

fn header_bytes(reader: &mut impl Read, len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(len as u64).read_to_end(&mut bytes)?;
    ensure!(bytes.len() == len, "truncated file: it ends inside the header");
    Ok(bytes)
}
