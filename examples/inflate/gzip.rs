//! The gzip container (RFC 1952): members, each a header, a DEFLATE stream and a checksum.

use std::io::{BufWriter, Read, Write};

use anyhow::{Context, Result, ensure};
use crc32fast::Hasher;

use super::blocks::Inflater;
use super::input::Input;

const MAGIC: [u8; 2] = [0x1f, 0x8b];
const DEFLATE: u64 = 8;

const HAS_HEADER_CRC: u64 = 1 << 1;
const HAS_EXTRA: u64 = 1 << 2;
const HAS_NAME: u64 = 1 << 3;
const HAS_COMMENT: u64 = 1 << 4;
const RESERVED: u64 = 0b1110_0000;

/// Small members gather up to this many bytes, and so share a system call.
const OUTPUT_BUFFER_LEN: usize = 64 * 1024;

/// Decompresses every member of a gzip file. What comes before an error is written too.
pub fn gunzip(input: impl Read, output: impl Write) -> Result<()> {
    let mut output = BufWriter::with_capacity(OUTPUT_BUFFER_LEN, output);
    let result = read_members(&mut Input::new(input), &mut output);
    result.and(output.flush().map_err(Into::into))
}

fn read_members(input: &mut Input<impl Read>, output: &mut impl Write) -> Result<()> {
    let mut inflater = Inflater::new()?;
    ensure!(input.peek(2)?.starts_with(&MAGIC), "not a gzip file: it does not start with 1f 8b");
    while input.peek(2)?.starts_with(&MAGIC) {
        skip_header(input).context("bad gzip header")?;
        let (mut crc, mut len) = (Hasher::new(), 0_u32);
        inflater.inflate(input, |bytes| {
            crc.update(bytes);
            len = len.wrapping_add(bytes.len() as u32);
            Ok(output.write_all(bytes)?)
        })?;
        let trailer = input.number(8).context("bad gzip trailer")?;
        ensure!(trailer as u32 == crc.finalize(), "CRC mismatch: the data is damaged");
        ensure!((trailer >> 32) as u32 == len, "length mismatch: the data is damaged");
    }

    // Tapes and archives pad with zeros, which gzip lets pass.
    let end = input.position();
    while !input.peek(1)?.is_empty() {
        ensure!(input.number(1)? == 0, "trailing bytes after the last member, at byte {end}");
    }
    Ok(())
}

fn skip_header(input: &mut Input<impl Read>) -> Result<()> {
    let mut crc = Hasher::new();
    let mut field =
        |len| input.number(len).inspect(|value| crc.update(&value.to_le_bytes()[..len]));
    let (_magic, method, flags) = (field(2)?, field(1)?, field(1)?);
    ensure!(method == DEFLATE, "unknown compression method {method}");
    ensure!(flags & RESERVED == 0, "reserved flags are set");
    let _time_level_and_system = field(6)?;
    if flags & HAS_EXTRA != 0 {
        for _ in 0..field(2)? {
            field(1)?;
        }
    }
    for text in [HAS_NAME, HAS_COMMENT] {
        while flags & text != 0 && field(1)? != 0 {}
    }
    if flags & HAS_HEADER_CRC != 0 {
        ensure!(input.number(2)? == u64::from(crc.finalize() as u16), "CRC mismatch");
    }
    Ok(())
}
