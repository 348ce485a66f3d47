//! A file that several readers can share.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
#[cfg(unix)]
use std::os::unix::fs::FileExt;
#[cfg(windows)]
use std::os::windows::fs::FileExt;

/// Reads a file from a position of its own, so that threads do not move one another's.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    file: &'a File,
    /// A pipe has none.
    position: Option<u64>,
}

impl<'a> Source<'a> {
    /// Starts where the file stands.
    pub fn new(mut file: &'a File) -> io::Result<Self> {
        // Windows calls a pipe a file too, but one that is empty.
        let metadata = file.metadata()?;
        let can_seek = metadata.is_file() && metadata.len() > 0;
        Ok(Self { file, position: can_seek.then(|| file.stream_position()).transpose()? })
    }

    /// Starts at `position` in a regular file.
    pub fn at(file: &'a File, position: u64) -> Self {
        Self { file, position: Some(position) }
    }

    pub fn is_pipe(&self) -> bool {
        self.position.is_none()
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let Some(position) = &mut self.position else { return self.file.read(buf) };
        #[cfg(unix)]
        let len = self.file.read_at(buf, *position)?;
        #[cfg(windows)]
        let len = self.file.seek_read(buf, *position)?;
        *position += len as u64;
        Ok(len)
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let position = self.position.as_mut().ok_or(io::ErrorKind::NotSeekable)?;
        let target = match from {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(distance) => position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.file.metadata()?.len().checked_add_signed(distance),
        };
        *position = target.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(*position)
    }
}
