//! The header of a safetensors file, read as a stream: it may be larger than our memory.

use std::fmt;
use std::io::{self, BufReader, ErrorKind, Read, Write};

use anyhow::{Context, Result, anyhow, ensure};
use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// The longest JSON text that the format allows.
const MAX_JSON_LEN: u64 = 100_000_000;

pub const NOT_A_MODEL: &str = "not a safetensors file, or a damaged one";

/// The types of safetensors 0.8: the name, the bits in an element, and the bytes in a number.
pub const TYPES: [(&str, u8, u8); 22] = [
    ("BOOL", 8, 1),
    ("F4", 4, 1),
    ("F6_E2M3", 6, 1),
    ("F6_E3M2", 6, 1),
    ("U8", 8, 1),
    ("I8", 8, 1),
    ("F8_E5M2", 8, 1),
    ("F8_E4M3", 8, 1),
    ("F8_E8M0", 8, 1),
    ("F8_E4M3FNUZ", 8, 1),
    ("F8_E5M2FNUZ", 8, 1),
    ("I16", 16, 2),
    ("U16", 16, 2),
    ("F16", 16, 2),
    ("BF16", 16, 2),
    ("I32", 32, 4),
    ("U32", 32, 4),
    ("F32", 32, 4),
    ("C64", 64, 4),
    ("F64", 64, 8),
    ("I64", 64, 8),
    ("U64", 64, 8),
];

/// What the header says of one tensor.
#[derive(Deserialize)]
pub struct Entry {
    pub dtype: String,
    pub shape: Vec<u64>,
    /// Its start and its end, counted from the end of the header.
    pub data_offsets: (u64, u64),
}

/// A tensor in 24 bytes, so that a million of them fit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tensor {
    /// Counted from the end of the header.
    pub start: u64,
    pub len: u64,
    /// Finds its counterpart in a base. A collision costs size, and nothing else.
    pub(super) name_hash: u32,
    /// Its place in [`TYPES`], unless its type is a newer one.
    pub(super) kind: Option<u8>,
}

impl Tensor {
    fn new(name: &str, entry: &Entry) -> Result<Self> {
        let (start, end) = entry.data_offsets;
        let len = end.checked_sub(start).filter(|_| end <= i64::MAX as u64 / 2);
        let len = len.with_context(|| format!("tensor {name:?} has impossible offsets"))?;
        let kind = TYPES.iter().position(|&(known, ..)| known == entry.dtype);
        if let Some(kind) = kind {
            let mut sides = entry.shape.iter().map(|&side| u128::from(side));
            let bits = sides.try_fold(u128::from(TYPES[kind].1), u128::checked_mul);
            let fits = bits == Some(8 * u128::from(len));
            ensure!(fits, "tensor {name:?} has {len} bytes, which its type and shape do not fill");
        }
        let name_hash = crc32fast::hash(name.as_bytes());
        Ok(Self { start, len, name_hash, kind: kind.map(|kind| kind as u8) })
    }

    /// The bytes in each of its numbers.
    pub(super) fn width(&self) -> u8 {
        self.kind.map_or(1, |kind| TYPES[usize::from(kind)].2)
    }
}

/// A checked header.
#[derive(Clone)]
pub struct Header {
    /// In bytes, with the eight that state the length of the rest.
    pub len: u64,
    /// Those that are not empty, in the file's order. They leave no gap, and do not overlap.
    pub tensors: Vec<Tensor>,
}

impl Header {
    /// Reads the header and no byte more, copies it to `copy`, and shows each entry to `visit`.
    ///
    /// An error of the reader, the copy or `visit` is passed on. Any other is put down to `fault`.
    pub fn read(
        reader: impl Read,
        copy: impl Write,
        fault: &'static str,
        mut visit: impl FnMut(&str, Entry, Tensor) -> io::Result<()>,
    ) -> Result<Self> {
        let mut reader = Tee(reader, copy).take(8);
        let mut stated = Vec::new();
        reader.read_to_end(&mut stated)?;
        let stated = stated.try_into().map_err(|_| anyhow!("{fault}: it is too short"))?;
        let json_len = u64::from_le_bytes(stated);
        ensure!(json_len <= MAX_JSON_LEN, "{fault}: it does not start with a header's length");
        reader.set_limit(json_len);

        let (mut tensors, mut failure) = (Vec::new(), None);
        let mut take = |name: &str, entry: Entry| {
            let tensor = Tensor::new(name, &entry).context(fault)?;
            tensors.extend((tensor.len > 0).then_some(tensor));
            anyhow::Ok(visit(name, entry, tensor)?)
        };
        let entries = Entries(|name: &str, entry| {
            failure = take(name, entry).err();
            failure.is_none()
        });
        let mut json = serde_json::Deserializer::from_reader(BufReader::new(&mut reader));
        let parsed = json.deserialize_map(entries).and_then(|()| json.end());
        match (failure, parsed) {
            (Some(error), _) => return Err(error),
            (None, Err(error)) if error.is_io() => return Err(io::Error::from(error).into()),
            (None, parsed) => parsed.context(fault)?,
        }
        ensure!(reader.limit() == 0, "{fault}: it ends inside its header");

        tensors.sort_unstable();
        tensors.dedup();
        let mut end = 0;
        for tensor in &tensors {
            ensure!(tensor.start == end, "{fault}: its tensors overlap, or leave a gap");
            end += tensor.len;
        }
        Ok(Self { len: 8 + json_len, tensors })
    }

    /// The bytes of all tensors.
    pub fn data_len(&self) -> u64 {
        self.tensors.last().map_or(0, |last| last.start + last.len)
    }
}

/// Fills `buffer`. The end of the input, unlike any other error, is put down to `fault`.
pub fn read_data(mut reader: impl Read, mut buffer: &mut [u8], fault: &str) -> Result<()> {
    while !buffer.is_empty() {
        match reader.read(buffer) {
            Ok(0) => return Err(anyhow!("{fault}: it ends before its last tensor does")),
            Ok(len) => buffer = &mut buffer[len..],
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

/// Hands each entry of the JSON object to a function, which returns whether to go on.
struct Entries<F>(F);

impl<'de, F: FnMut(&str, Entry) -> bool> Visitor<'de> for Entries<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of tensors")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some(name) = map.next_key::<String>()? {
            if name == "__metadata__" {
                map.next_value::<IgnoredAny>()?;
            } else if !self.0(&name, map.next_value()?) {
                return Err(de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}

/// A reader that also writes all that it reads.
struct Tee<R, W>(R, W);

impl<R: Read, W: Write> Read for Tee<R, W> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buf)?;
        self.1.write_all(&buf[..len])?;
        Ok(len)
    }
}
