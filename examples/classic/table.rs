//! The `table` format: the characters of UTF-8 text, under a code kept in a separate text file.
//!
//! The coded file is one byte for the number of padding bits, 1 to 8, and then the payload.
//! Empty input is the single byte `0a`.

use std::io::{Read, Write};

use anyhow::{Result, bail, ensure};
use huffio::{BitReader, BitWriter, CodeBook};

use super::input::TwoPass;
use super::payload::{self, blame};

const EMPTY: u8 = 0x0a;

/// Writes the coded file, and returns the code.
pub fn encode(input: &mut TwoPass, mut output: impl Write) -> Result<CodeBook<char>> {
    let mut counts = vec![0; char::MAX as usize + 1];
    text_pass(input, |text| {
        text.chars().for_each(|character| counts[character as usize] += 1);
        Ok(())
    })?;
    let frequencies = ('\0'..=char::MAX).map(|character| (character, counts[character as usize]));
    let book = CodeBook::from_frequencies(frequencies.clone())?;
    let padding = 8 - (book.stats(frequencies)?.coded_bits % 8) as u8;

    output.write_all(&[if book.is_empty() { EMPTY } else { padding }])?;
    let mut writer = BitWriter::new(output);
    text_pass(input, |text| Ok(book.encode(&text.chars().collect::<Vec<_>>(), &mut writer)?))?;
    if !book.is_empty() {
        writer.write_bits(0, padding)?;
    }
    writer.finish()?;
    Ok(book)
}

/// Shows the input to `visit` in pieces of whole characters.
fn text_pass(input: &mut TwoPass, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let mut offset = 0;
    let left = input.pass(|piece| {
        let text = match str::from_utf8(piece) {
            Ok(text) => text,
            Err(cut) if cut.error_len().is_none() => str::from_utf8(&piece[..cut.valid_up_to()])?,
            Err(error) => {
                let at = offset + error.valid_up_to() as u64;
                bail!("it is not UTF-8 text: byte {at} starts no valid character")
            }
        };
        visit(text)?;
        offset += text.len() as u64;
        Ok(text.len())
    })?;
    ensure!(left == 0, "it is not UTF-8 text: it ends inside the character at byte {offset}");
    Ok(())
}

pub fn decode(input: impl Read, book: &CodeBook<char>, mut output: impl Write) -> Result<()> {
    let mut reader = BitReader::new(input);
    let padding = blame(reader.read_bits(8), "the file is empty")? as u8;
    if padding == EMPTY && reader.is_at_end()? {
        return Ok(());
    }
    ensure!(
        matches!(padding, 1..=8),
        "damaged header: it states {padding} padding bits, not 1 to 8"
    );
    ensure!(!book.is_empty(), "the file of code words has none");
    payload::decode_padded(book, &mut reader, padding, |characters| {
        output.write_all(String::from_iter(characters).as_bytes())
    })
}
