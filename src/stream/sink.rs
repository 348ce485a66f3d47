//! The inner writer of an adapter that finishes when it is dropped.

use std::io::{self, Write};

use crate::frame::buffer::Buffer;

const PRESENT: &str = "the writer is taken only as its adapter is consumed";

pub(crate) fn write_zero() -> io::Error {
    io::Error::new(io::ErrorKind::WriteZero, "the inner writer takes no more bytes")
}

pub(crate) fn already_finished() -> io::Error {
    io::Error::other("cannot write to an encoder that has been finished")
}

/// A writer that can be moved out of an adapter that implements `Drop`.
pub(super) struct Sink<W>(Option<W>);

impl<W: Write> Sink<W> {
    pub(super) fn new(writer: W) -> Self {
        Self(Some(writer))
    }

    pub(super) fn get_ref(&self) -> &W {
        self.0.as_ref().expect(PRESENT)
    }

    pub(super) fn get_mut(&mut self) -> &mut W {
        self.0.as_mut().expect(PRESENT)
    }

    pub(super) fn take(&mut self) -> W {
        self.0.take().expect(PRESENT)
    }

    /// Whether a drop should finish the stream. During a panic, the data may be incomplete.
    pub(super) fn is_left_to_finish(&self) -> bool {
        self.0.is_some() && !std::thread::panicking()
    }

    /// Writes all of `buffer`. After an error it holds just what the writer has not taken.
    pub(super) fn drain(&mut self, buffer: &mut Buffer) -> io::Result<()> {
        while !buffer.is_empty() {
            match self.get_mut().write(buffer.filled()) {
                Ok(0) => return Err(write_zero()),
                Ok(len) => buffer.consume(len),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        loop {
            match self.get_mut().flush() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}
