//! Reading an input, with a count of its bytes.

use std::io::{self, BufRead, ErrorKind, IsTerminal, Read};
use std::time::Duration;

use anyhow::{Context, Result};
use huffio::{DecodeOptions, Decoder, Error};

use crate::files::{Input, Progress};

/// Work that ends sooner gets no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

/// How a frame starts, in any version of the format.
const MAGIC: &[u8] = b"\xF9hf";
const MAGIC_LEN: u64 = MAGIC.len() as u64;

/// How much padding is read between two looks at whether it is still all zeros.
const ZEROS_AT_ONCE: u64 = 64 << 10;

pub struct Reader<'a> {
    input: &'a Input,
    pub progress: Progress,
    /// The first bytes, once they have been looked at. Reads give them again.
    start: Option<Vec<u8>>,
    /// Where the run of zeros starts that what has been read ends in. Only decoding needs it.
    zeros_start: u64,
    is_decoding: bool,
}

impl<'a> Reader<'a> {
    pub fn new(input: &'a Input) -> Self {
        Self {
            input,
            progress: Progress::new(None, Duration::MAX),
            start: None,
            zeros_start: 0,
            is_decoding: false,
        }
    }

    /// Call this before the first read.
    pub fn show_progress(&mut self) {
        if !self.input.file.is_terminal() {
            self.progress = Progress::new(self.input.size(), PROGRESS_DELAY);
        }
    }

    /// Whether the input starts with the magic number. Call this before the first read.
    pub fn looks_compressed(&mut self) -> Result<bool> {
        if self.start.is_none() {
            let mut start = (&self.input.file).take(MAGIC_LEN);
            start
                .read_to_end(self.start.insert(Vec::new()))
                .with_context(|| self.input.name.clone())?;
        }
        Ok(self.start.as_deref() == Some(MAGIC))
    }

    /// As [`pump`], for the plain bytes. Zeros may follow the last frame, as on a tape.
    pub fn decode(
        &mut self,
        options: &DecodeOptions,
        write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<u64> {
        let name = &self.input.name;
        self.is_decoding = true;
        let mut decoder = Decoder::with_options(self, options.clone());
        pump(&mut decoder, name, write).or_else(|error| {
            match error.downcast_ref().and_then(trailing_bytes) {
                Some(end)
                    if decoder.get_mut().is_zero_from(end).with_context(|| name.clone())? =>
                {
                    Ok(decoder.total_out())
                }
                _ => Err(error),
            }
        })
    }

    /// Whether all bytes from `offset` on are zeros. It reads on until it knows.
    pub fn is_zero_from(&mut self, offset: u64) -> io::Result<bool> {
        self.is_decoding = true;
        while self.zeros_start <= offset {
            if io::copy(&mut self.take(ZEROS_AT_ONCE), &mut io::sink())? == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let done = self.progress.done;
        let len = match &self.start {
            // A short start is the whole input: a terminal would wait for a second end.
            Some(start) if done < MAGIC_LEN => (&start[done as usize..]).read(buf)?,
            _ => (&self.input.file).read(buf)?,
        };
        if self.is_decoding
            && let Some(last) = buf[..len].iter().rposition(|&byte| byte != 0)
        {
            self.zeros_start = done + last as u64 + 1;
        }
        self.progress.advance(len);
        Ok(len)
    }
}

/// Where the last frame ends, if the error is that something follows it.
pub fn trailing_bytes(error: &io::Error) -> Option<u64> {
    match error.get_ref()?.downcast_ref()? {
        Error::TrailingBytes { offset, .. } => Some(*offset),
        _ => None,
    }
}

/// Hands each block to `write` as soon as it is there, and returns the total length.
pub fn pump(
    mut reader: impl BufRead,
    name: &str,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<u64> {
    let mut total = 0;
    loop {
        let bytes = match reader.fill_buf() {
            Ok([]) => return Ok(total),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            result => result.with_context(|| name.to_owned())?,
        };
        write(bytes)?;
        let len = bytes.len();
        reader.consume(len);
        total += len as u64;
    }
}
