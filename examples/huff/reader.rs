//! Reading an input, with a count of its bytes.

use std::io::{self, BufRead, ErrorKind, IsTerminal, Read};
use std::time::Duration;

use anyhow::{Context, Result};

use crate::files::{Input, Progress};

/// Work that ends sooner gets no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

/// How a frame of the format's version 1 starts.
const MAGIC: [u8; 4] = *b"\xF9hf\x01";

pub struct Reader<'a> {
    input: &'a Input,
    pub progress: Progress,
    /// The first bytes that were read.
    start: Vec<u8>,
}

impl<'a> Reader<'a> {
    pub fn new(input: &'a Input, wants_bar: bool) -> Self {
        let wants_bar = wants_bar && !input.file.is_terminal();
        let delay = if wants_bar { PROGRESS_DELAY } else { Duration::MAX };
        Self { input, progress: Progress::new(input.size(), delay), start: Vec::new() }
    }

    pub fn looks_compressed(&self) -> bool {
        self.start == MAGIC
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = (&self.input.file).read(buf)?;
        self.start.extend(buf[..len].iter().take(MAGIC.len() - self.start.len()));
        self.progress.advance(len);
        Ok(len)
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
