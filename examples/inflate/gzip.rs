//! The gzip container (RFC 1952): members, each a header, a DEFLATE stream and a checksum.

use std::io::{Read, Write};

use anyhow::{Context, Result, ensure};
use crc32fast::Hasher;
use huffio::{BitOrder, BitReader};

use super::deflate::Inflater;

const MAGIC: u64 = 0x8b1f;
const DEFLATE: u64 = 8;

const HAS_HEADER_CRC: u64 = 1 << 1;
const HAS_EXTRA: u64 = 1 << 2;
const HAS_NAME: u64 = 1 << 3;
const HAS_COMMENT: u64 = 1 << 4;
const RESERVED: u64 = 0b1110_0000;

/// Decompresses every member of a gzip file.
pub fn gunzip(input: impl Read, mut output: impl Write) -> Result<()> {
    const CANNOT_WRITE: &str = "cannot write the output";
    let mut reader = BitReader::with_order(input, BitOrder::LsbFirst);
    let mut inflater = Inflater::new(256 * 1024)?;
    ensure!(reader.peek_bits(16)? == MAGIC, "not a gzip file: it does not start with 1f 8b");
    while reader.peek_bits(16)? == MAGIC {
        skip_header(&mut reader).context("bad gzip header")?;
        let (mut crc, mut len) = (Hasher::new(), 0_u32);
        inflater.inflate(&mut reader, |bytes| {
            crc.update(bytes);
            len = len.wrapping_add(bytes.len() as u32);
            output.write_all(bytes).context(CANNOT_WRITE)
        })?;
        reader.align();
        let trailer = reader.read_bits(64).context("bad gzip trailer")?;
        ensure!(trailer as u32 == crc.finalize(), "CRC mismatch: the data is damaged");
        ensure!((trailer >> 32) as u32 == len, "length mismatch: the data is damaged");
    }
    output.flush().context(CANNOT_WRITE)?;

    // Tapes and archives pad with zeros, which gzip lets pass.
    let end = reader.bit_position() / 8;
    while !reader.is_at_end()? {
        ensure!(reader.read_bits(8)? == 0, "trailing bytes after the last member, at byte {end}");
    }
    Ok(())
}

fn skip_header(reader: &mut BitReader<impl Read>) -> Result<()> {
    let mut header = Header { reader, crc: Hasher::new() };
    let (_magic, method, flags) = (header.field(2)?, header.field(1)?, header.field(1)?);
    ensure!(method == DEFLATE, "unknown compression method {method}");
    ensure!(flags & RESERVED == 0, "reserved flags are set");
    let _time_level_and_system = header.field(6)?;
    if flags & HAS_EXTRA != 0 {
        for _ in 0..header.field(2)? {
            header.field(1)?;
        }
    }
    for text in [HAS_NAME, HAS_COMMENT] {
        while flags & text != 0 && header.field(1)? != 0 {}
    }
    if flags & HAS_HEADER_CRC != 0 {
        let crc = header.crc.finalize() as u16;
        ensure!(reader.read_bits(16)? == crc.into(), "CRC mismatch");
    }
    Ok(())
}

/// Reads a header, and keeps its checksum.
struct Header<'a, R> {
    reader: &'a mut BitReader<R>,
    crc: Hasher,
}

impl<R: Read> Header<'_, R> {
    fn field(&mut self, bytes: u8) -> Result<u64> {
        let value = self.reader.read_bits(8 * bytes)?;
        self.crc.update(&value.to_le_bytes()[..bytes.into()]);
        Ok(value)
    }
}
