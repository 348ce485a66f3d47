//! The model that another is stored against.

use std::cmp::Reverse;
use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::files::{Input, Progress};
use crate::header::{Header, Tensor};
use crate::pack::NOT_A_MODEL;
use crate::piece::{PIECE_LEN, pieces};

/// Starts the plain bytes of a file with a base. No model does: as a header's length it is too long.
pub const MARK: [u8; 8] = *b"huffbase";

/// Only so many of a base's tensors are matched, the largest. It bounds the memory at 12 MB.
const MAX_COUNTERPARTS: usize = 500_000;

/// Tells one base from another. It guards against accidents, not against forgery.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fingerprint {
    len: u64,
    crc: u32,
}

impl Fingerprint {
    /// Reads the whole file.
    pub fn of(base: &Input) -> Result<Self> {
        let len = base.size().with_context(|| format!("{} is not a regular file", base.name))?;
        let mut progress = Progress::new(Some(len), Duration::ZERO);
        let (mut crc, mut buffer) = (crc32fast::Hasher::new(), vec![0; PIECE_LEN]);
        for (offset, len) in pieces(len) {
            read_at(base, offset, &mut buffer[..len])?;
            crc.update(&buffer[..len]);
            progress.advance(len);
        }
        Ok(Self { len, crc: crc.finalize() })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        [&self.len.to_le_bytes()[..], &self.crc.to_le_bytes()].concat()
    }

    pub fn read(mut reader: impl Read) -> io::Result<Self> {
        let (mut len, mut crc) = ([0; 8], [0; 4]);
        reader.read_exact(&mut len)?;
        reader.read_exact(&mut crc)?;
        Ok(Self { len: u64::from_le_bytes(len), crc: u32::from_le_bytes(crc) })
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes with CRC-32 {:08x}", self.len, self.crc)
    }
}

/// Fills `buffer` from `offset` in the base.
pub fn read_at(base: &Input, offset: u64, buffer: &mut [u8]) -> Result<()> {
    let mut file = &base.file;
    file.seek(SeekFrom::Start(offset))
        .and_then(|_| file.read_exact(buffer))
        .with_context(|| format!("cannot read {}", base.name))
}

/// A base's tensors, by name.
pub struct Counterparts(Header);

impl Counterparts {
    pub fn read(base: &Input) -> Result<Self> {
        let read = || {
            (&base.file).rewind()?;
            let mut header = Header::read(&base.file, io::sink(), NOT_A_MODEL, |_, _, _| Ok(()))?;
            let whole = base.size() == Some(header.len + header.data_len());
            ensure!(whole, "{NOT_A_MODEL}: it is not as long as its header says");
            header.tensors.sort_unstable_by_key(|tensor| (Reverse(tensor.len), tensor.start));
            header.tensors.truncate(MAX_COUNTERPARTS);
            header.tensors.shrink_to_fit();
            header.tensors.sort_unstable_by_key(|tensor| (tensor.name_hash, tensor.start));
            Ok(Self(header))
        };
        read().with_context(|| format!("the base {}", base.name))
    }

    /// Where the base has `len` bytes from `offset` in a tensor of the same name and type.
    ///
    /// The shapes may differ, so a table that has gained rows still finds its old ones.
    pub fn find(&self, tensor: &Tensor, offset: u64, len: usize) -> Option<u64> {
        let Header { len: header_len, tensors } = &self.0;
        let old = tensors.get(tensors.partition_point(|old| old.name_hash < tensor.name_hash))?;
        let matches = (old.name_hash, old.kind) == (tensor.name_hash, tensor.kind);
        (matches && offset + len as u64 <= old.len).then_some(header_len + old.start + offset)
    }
}
