//! The plain bytes of a packed model.
//!
//! A model is packed as one frame, whose checksums tie each block to its place. Up to 0.2 it was
//! many frames, which nothing ties together. So this reads the first frame by itself, and is more
//! wary if the model goes on after it.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use anyhow::{Result, ensure};
use huffio::{DecodeOptions, Decoder};

use super::source::Source;

/// A file that is cut between two frames is a sound stream, but not the whole model.
pub const NO_MODEL: &str = "what it holds is incomplete or no model";

pub struct Stream<'a> {
    decoder: Decoder<Source<'a>>,
    /// The file, at the start of the stream.
    origin: Source<'a>,
    is_in_first_frame: bool,
    /// Whether it has moved before, and so has seen how the file is laid out.
    has_moved: bool,
    /// The plain and the packed bytes of a pipe that came before the decoder's first.
    passed: (u64, u64),
}

impl<'a> Stream<'a> {
    pub fn new(origin: Source<'a>) -> Self {
        Self {
            decoder: Decoder::with_options(origin, DecodeOptions::default().single_frame(true)),
            origin,
            is_in_first_frame: true,
            has_moved: false,
            passed: (0, 0),
        }
    }

    /// Another stream of the same bytes, at their start. A pipe has only one.
    pub fn fork(&self) -> Option<Self> {
        (!self.origin.is_pipe()).then(|| Self::new(self.origin))
    }

    pub fn position(&self) -> u64 {
        self.passed.0 + self.decoder.total_out()
    }

    /// Moves to `target`, in a model whose tensors end at `end`. Only a pipe's blocks are decoded
    /// on the way.
    pub fn move_to(&mut self, target: u64, end: u64) -> Result<()> {
        if target == self.position() && self.has_moved {
            return Ok(());
        }
        if self.origin.is_pipe() {
            ensure!(target >= self.position(), "a pipe gives its tensors only once, and in order");
            io::copy(&mut self.take(target - self.position()), &mut io::sink())?;
            return Ok(());
        }
        self.decoder.seek(SeekFrom::Start(target))?;
        if self.is_in_first_frame && self.decoder.fill_buf()?.is_empty() {
            self.leave_first_frame()?;
        }
        if !self.is_in_first_frame {
            // A damaged length can make a seek hop over whole frames, unseen by any checksum.
            let len = self.decoder.seek(SeekFrom::End(0))?;
            ensure!(len == end, "{NO_MODEL}: it is cut or damaged, with {len} bytes for {end}");
            self.decoder.seek(SeekFrom::Start(target))?;
        }
        self.has_moved = true;
        Ok(())
    }

    /// Writes what the model has after its last tensor, and checks that the stream ends there.
    pub fn finish(mut self, mut output: impl Write) -> Result<u64> {
        const MORE: &str = "there is more after its last tensor";
        if !self.is_in_first_frame {
            ensure!(self.decoder.fill_buf()?.is_empty(), "{NO_MODEL}: {MORE}");
            return Ok(0);
        }
        let len = io::copy(&mut self.decoder, &mut output)?;
        // Zeros may follow, as on a tape.
        for byte in BufReader::new(self.decoder.into_inner()).bytes() {
            ensure!(byte? == 0, "{NO_MODEL}: {MORE}");
        }
        Ok(len)
    }

    /// Goes on from the same position with a decoder of all frames.
    fn leave_first_frame(&mut self) -> io::Result<()> {
        let (mut decoder, position) = (Decoder::new(self.origin), self.position());
        if self.origin.is_pipe() {
            self.passed = (position, self.decoder.total_in());
        } else {
            decoder.seek(SeekFrom::Start(position))?;
        }
        (self.decoder, self.is_in_first_frame) = (decoder, false);
        Ok(())
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        match (self.decoder.read(buf), self.passed) {
            (Ok(0), _) if self.is_in_first_frame && !buf.is_empty() => {
                self.leave_first_frame()?;
                self.read(buf)
            }
            (Err(error), (_, packed @ 1..)) => {
                Err(io::Error::new(error.kind(), format!("{error} (counting from byte {packed})")))
            }
            (result, _) => result,
        }
    }
}
