//! The model that another is stored against.

use std::cmp::Reverse;
use std::fs::File;
use std::io::{self, Read};
use std::{error, fmt};

use anyhow::{Context, Result, ensure};

use super::header::{Header, NOT_A_MODEL, Tensor};
use super::piece::{PIECE_LEN, Place, pieces};
use super::source::Source;

/// Starts the plain bytes of a file with a base. No model does: as a header's length it is too long.
pub const MARK: [u8; 8] = *b"huffbase";

/// Only so many of a base's tensors are matched, the largest. It bounds the memory at 12 MB.
const MAX_COUNTERPARTS: usize = 500_000;

/// Tells one base from another. It guards against accidents, not against forgery.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    len: u64,
    crc: u32,
}

impl Fingerprint {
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

/// The error when a tensor needs its base, and none was given.
#[derive(Debug)]
pub struct MissingBase(pub(super) Fingerprint);

impl fmt::Display for MissingBase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it was packed against a base, of {}", self.0)
    }
}

impl error::Error for MissingBase {}

/// A .safetensors file that another model is stored as a difference from.
pub struct Base<'a> {
    file: &'a File,
    /// What errors call it.
    name: &'a str,
    pub(super) fingerprint: Fingerprint,
}

impl<'a> Base<'a> {
    /// Reads the whole file for its checksum, and tells `progress` the length of each read.
    pub fn new(file: &'a File, name: &'a str, mut progress: impl FnMut(usize)) -> Result<Self> {
        let metadata = file.metadata()?;
        ensure!(metadata.is_file(), "{name} is not a regular file");
        let mut base =
            Self { file, name, fingerprint: Fingerprint { len: metadata.len(), crc: 0 } };
        let (mut crc, mut buffer) = (crc32fast::Hasher::new(), vec![0; PIECE_LEN]);
        for (offset, len) in pieces(metadata.len()) {
            base.read_at(Place { offset, overhangs: false }, &mut buffer[..len])?;
            crc.update(&buffer[..len]);
            progress(len);
        }
        base.fingerprint.crc = crc.finalize();
        Ok(base)
    }

    pub(super) fn ensure_is(&self, needed: Fingerprint) -> Result<()> {
        let Self { name, fingerprint: given, .. } = *self;
        ensure!(given == needed, "wrong base: {name} has {given}, and not {needed}");
        Ok(())
    }

    /// Fills `buffer` with the counterpart at `place`.
    pub(super) fn read_at(&self, place: Place, buffer: &mut [u8]) -> Result<()> {
        let left = self.fingerprint.len.saturating_sub(place.offset);
        let len =
            if place.overhangs { left.min(buffer.len() as u64) as usize } else { buffer.len() };
        let (inside, outside) = buffer.split_at_mut(len);
        outside.fill(0);
        Source::at(self.file, place.offset)
            .read_exact(inside)
            .with_context(|| format!("cannot read {}", self.name))
    }
}

/// A base's tensors, by name.
pub struct Counterparts {
    header: Header,
    base_len: u64,
}

impl Counterparts {
    pub fn read(base: &Base<'_>) -> Result<Self> {
        let (file, base_len) = (Source::at(base.file, 0), base.fingerprint.len);
        let read = || {
            let mut header = Header::read(file, io::sink(), NOT_A_MODEL, |_, _, _| Ok(()))?;
            let whole = base_len >= header.len + header.data_len();
            ensure!(whole, "{NOT_A_MODEL}: it is not as long as its header says");
            header.tensors.sort_unstable_by_key(|tensor| (Reverse(tensor.len), tensor.start));
            header.tensors.truncate(MAX_COUNTERPARTS);
            header.tensors.shrink_to_fit();
            header.tensors.sort_unstable_by_key(|tensor| (tensor.name_hash, tensor.start));
            Ok(Self { header, base_len })
        };
        read().with_context(|| format!("the base {}", base.name))
    }

    /// The counterpart of the `len` bytes at `offset` in a tensor, if the base has a tensor of the
    /// same name and type that reaches so far.
    ///
    /// The shapes may differ, so a table that has gained rows still finds its old ones. The new
    /// rows in that piece are set against whatever follows in the base.
    pub fn find(&self, tensor: &Tensor, offset: u64, len: usize) -> Option<Place> {
        let Header { len: header_len, tensors } = &self.header;
        let old = tensors.get(tensors.partition_point(|old| old.name_hash < tensor.name_hash))?;
        let matches = (old.name_hash, old.kind) == (tensor.name_hash, tensor.kind);
        (matches && offset < old.len).then(|| {
            let offset = header_len + old.start + offset;
            Place { offset, overhangs: offset + len as u64 > self.base_len }
        })
    }
}
