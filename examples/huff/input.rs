//! The input, with a count of its bytes and a progress bar.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that ends sooner gets no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

pub struct Input {
    reader: Box<dyn Read>,
    /// Present for a regular file.
    pub metadata: Option<Metadata>,
    pub is_terminal: bool,
    pub bytes_read: u64,
    pub opened: Instant,
    pub wants_progress: bool,
    progress: Option<ProgressBar>,
}

impl Input {
    /// Opens a file, or standard input.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let (reader, metadata, is_terminal): (Box<dyn Read>, _, _) = match path {
            Some(path) => {
                let file = File::open(path)?;
                let (metadata, is_terminal) = (file.metadata()?, file.is_terminal());
                ensure!(!metadata.is_dir(), "is a directory");
                (Box::new(file), Some(metadata).filter(Metadata::is_file), is_terminal)
            }
            None => (Box::new(io::stdin().lock()), None, io::stdin().is_terminal()),
        };
        Ok(Self {
            reader,
            metadata,
            is_terminal,
            bytes_read: 0,
            opened: Instant::now(),
            wants_progress: false,
            progress: None,
        })
    }

    /// A bar on standard error, which draws only if that is a terminal.
    fn new_progress(&self) -> ProgressBar {
        let (bar, template) = match &self.metadata {
            Some(file) => (ProgressBar::new(file.len()), "{wide_bar} {bytes}/{total_bytes} {eta}"),
            None => (ProgressBar::no_length(), "{spinner} {bytes} {bytes_per_sec}"),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        bar.with_style(style).with_position(self.bytes_read).with_finish(ProgressFinish::AndClear)
    }
}

impl Read for Input {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buf)?;
        self.bytes_read += len as u64;
        match &self.progress {
            Some(bar) => bar.set_position(self.bytes_read),
            None if self.wants_progress && self.opened.elapsed() > PROGRESS_DELAY => {
                self.progress = Some(self.new_progress());
            }
            None => {}
        }
        Ok(len)
    }
}
