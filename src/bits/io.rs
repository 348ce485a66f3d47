//! Where bytes come from and go to, with and without `std`.
//!
//! Both traits are sealed, and every type that has one without `std` has `Read` or `Write` with
//! it. That is what lets the feature only add.

use crate::error::Error;

/// What a [`BitWriter`](crate::BitWriter) writes to: any `std::io::Write`.
///
/// Without the `std` feature it is `Vec<u8>`, `&mut Vec<u8>` or `&mut [u8]`. The trait is sealed.
pub trait ByteSink: sealed::Sink {}

impl<W: sealed::Sink> ByteSink for W {}

/// What a [`BitReader`](crate::BitReader) reads from: any `std::io::Read`.
///
/// Without the `std` feature it is `&[u8]` or `&mut &[u8]`. The trait is sealed.
pub trait ByteSource: sealed::Source {}

impl<R: sealed::Source> ByteSource for R {}

pub(super) mod sealed {
    use super::Error;

    pub trait Sink {
        /// Takes some of `bytes` and returns how many: 0 if it is full.
        fn push_bytes(&mut self, bytes: &[u8]) -> Result<usize, Error>;

        fn flush_bytes(&mut self) -> Result<(), Error> {
            Ok(())
        }
    }

    pub trait Source {
        /// Fills some of `bytes` and returns how many: 0 at the end.
        fn pull_bytes(&mut self, bytes: &mut [u8]) -> Result<usize, Error>;
    }
}

#[cfg(feature = "std")]
mod with_std {
    use std::io::{self, Read, Write};

    use super::Error;
    use super::sealed::{Sink, Source};

    fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> Result<T, Error> {
        loop {
            match call() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return Ok(result?),
            }
        }
    }

    impl<W: Write> Sink for W {
        fn push_bytes(&mut self, bytes: &[u8]) -> Result<usize, Error> {
            uninterrupted(|| self.write(bytes)).map(|len| len.min(bytes.len()))
        }

        fn flush_bytes(&mut self) -> Result<(), Error> {
            uninterrupted(|| self.flush())
        }
    }

    impl<R: Read> Source for R {
        fn pull_bytes(&mut self, bytes: &mut [u8]) -> Result<usize, Error> {
            uninterrupted(|| self.read(bytes)).map(|len| len.min(bytes.len()))
        }
    }
}

#[cfg(not(feature = "std"))]
mod without_std {
    use alloc::vec::Vec;

    use super::Error;
    use super::sealed::{Sink, Source};

    impl Sink for Vec<u8> {
        fn push_bytes(&mut self, bytes: &[u8]) -> Result<usize, Error> {
            self.extend_from_slice(bytes);
            Ok(bytes.len())
        }
    }

    impl Sink for &mut Vec<u8> {
        fn push_bytes(&mut self, bytes: &[u8]) -> Result<usize, Error> {
            (**self).push_bytes(bytes)
        }
    }

    impl Sink for &mut [u8] {
        fn push_bytes(&mut self, bytes: &[u8]) -> Result<usize, Error> {
            let len = self.len().min(bytes.len());
            let (head, rest) = core::mem::take(self).split_at_mut(len);
            head.copy_from_slice(&bytes[..len]);
            *self = rest;
            Ok(len)
        }
    }

    impl Source for &[u8] {
        fn pull_bytes(&mut self, bytes: &mut [u8]) -> Result<usize, Error> {
            let (head, rest) = self.split_at(self.len().min(bytes.len()));
            bytes[..head.len()].copy_from_slice(head);
            *self = rest;
            Ok(head.len())
        }
    }

    impl Source for &mut &[u8] {
        fn pull_bytes(&mut self, bytes: &mut [u8]) -> Result<usize, Error> {
            (**self).pull_bytes(bytes)
        }
    }
}
