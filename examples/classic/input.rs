//! An input that is read twice: once to count its symbols, and once to code them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result, ensure};
use huffio::{BitWriter, CodeBook};

const PIECE_BYTES: u64 = 256 * 1024;

/// A file whose second pass is sure to see what its first saw, or else to fail.
#[derive(Debug)]
pub struct TwoPass {
    file: File,
    /// Standard input may stand anywhere in its file.
    start: u64,
    /// The length and checksum of each piece of the first pass. The last piece is empty.
    pieces: Vec<(usize, u32)>,
}

impl TwoPass {
    /// Refuses what cannot be read twice.
    pub fn new(mut file: File) -> Result<Self> {
        let regular = file.metadata()?.is_file();
        ensure!(regular, "it is not a regular file, and encoding has to read it twice");
        Ok(Self { start: file.stream_position()?, file, pieces: Vec::new() })
    }

    /// Shows the file to `visit` a piece at a time. `visit` returns the number of bytes that it
    /// used, and sees the rest again in front of the next piece. Returns what is left at the end.
    pub fn pass(&mut self, mut visit: impl FnMut(&[u8]) -> Result<usize>) -> Result<usize> {
        self.file.seek(SeekFrom::Start(self.start))?;
        let mut buffer = Vec::new();
        for number in 0.. {
            let carried = buffer.len();
            let len =
                (&self.file).take(PIECE_BYTES).read_to_end(&mut buffer).context("read error")?;
            let piece = (len, crc32fast::hash(&buffer[carried..]));
            match self.pieces.get(number) {
                Some(&first) => ensure!(piece == first, "the file changed between the two passes"),
                None => self.pieces.push(piece),
            }
            if len == 0 {
                break;
            }
            let used = visit(&buffer)?;
            buffer.drain(..used);
        }
        Ok(buffer.len())
    }

    /// A pass that codes each byte.
    pub fn encode_bytes(
        &mut self,
        book: &CodeBook<u8>,
        writer: &mut BitWriter<impl Write>,
    ) -> Result<()> {
        self.pass(|piece| Ok(book.encode(piece, writer).map(|()| piece.len())?)).map(drop)
    }
}
