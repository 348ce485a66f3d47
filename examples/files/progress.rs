//! A count of bytes, with a progress bar.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// The bar is drawn on standard error if that is a terminal, and cleared by a drop.
#[derive(Debug)]
pub struct Progress {
    pub done: u64,
    pub started: Instant,
    total: Option<u64>,
    delay: Duration,
    bar: Option<ProgressBar>,
}

impl Progress {
    /// Work that ends within `delay` gets no bar.
    pub fn new(total: Option<u64>, delay: Duration) -> Self {
        Self { done: 0, started: Instant::now(), total, delay, bar: None }
    }

    /// A reader or a writer whose bytes count.
    pub fn watch<T>(self, inner: T) -> Watched<T> {
        Watched(inner, self)
    }

    pub fn advance(&mut self, bytes: usize) {
        self.done += bytes as u64;
        if self.bar.is_none() && self.started.elapsed() >= self.delay {
            let (bar, template) = match self.total {
                Some(total) => (ProgressBar::new(total), "{wide_bar} {bytes}/{total_bytes} {eta}"),
                None => (ProgressBar::no_length(), "{spinner} {bytes} {bytes_per_sec}"),
            };
            let style = ProgressStyle::with_template(template).expect("the templates are valid");
            self.bar = Some(bar.with_style(style).with_finish(ProgressFinish::AndClear));
        }
        if let Some(bar) = &self.bar {
            bar.set_position(self.done);
        }
    }
}

/// See [`Progress::watch`].
#[derive(Debug)]
pub struct Watched<T>(T, Progress);

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf).inspect(|&len| self.1.advance(len))
    }
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&len| self.1.advance(len))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
