//! Packing: a frame for the header, and one for each piece of each tensor, in the file's own order.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use anyhow::{Result, ensure};
use huffio::{Compressor, EncodeOptions, Encoder, Symbols};

use crate::base::{self, Counterparts, Fingerprint, MARK};
use crate::files::{Input, Progress};
use crate::header::{Header, TYPES, read_data, read_end};
use crate::piece::{Form, PIECE_LEN, TRAILER_LEN, pieces};

pub const NOT_A_MODEL: &str = "not a safetensors file, or a damaged one";

/// The lengths in bytes of a part of the model.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub plain: u64,
    pub packed: u64,
}

/// Packs `model`, and returns the sizes of its header and of each type of tensor.
pub fn pack(
    model: &Input,
    base: Option<&Input>,
    output: impl Write,
) -> Result<Vec<(&'static str, Sizes)>> {
    let mut output = Counted { inner: output, len: 0 };
    let mut encoder = Encoder::with_options(&mut output, options(Symbols::Words));
    let mut counterparts = None;
    if let Some(base) = base {
        encoder.write_all(&[&MARK[..], &Fingerprint::of(base)?.to_bytes()].concat())?;
        counterparts = Some((base, Counterparts::read(base)?));
    }
    let header = Header::read(&model.file, &mut encoder, NOT_A_MODEL, |_, _, _| Ok(()))?;
    let stated = header.len + header.data_len();
    if let Some(size) = model.size() {
        ensure!(size == stated, "{NOT_A_MODEL}: it has {size} bytes, and its header says {stated}");
    }
    encoder.finish()?;
    let header_sizes = Sizes { plain: header.len, packed: output.len };

    let mut by_kind = BTreeMap::<_, Sizes>::new();
    let mut progress = Progress::new(Some(header.data_len()), Duration::ZERO);
    let (mut packer, mut buffer) = (Packer::default(), vec![0; PIECE_LEN]);
    for tensor in &header.tensors {
        let sizes = by_kind.entry(tensor.kind).or_default();
        for (offset, len) in pieces(tensor.len) {
            let plain = &mut buffer[..len];
            read_data(&model.file, plain, NOT_A_MODEL)?;
            let frame = match &counterparts {
                None => packer.compressors.frame(Symbols::Numbers(tensor.width()), plain)?,
                Some((base, all)) => packer.smallest_frame(
                    plain,
                    tensor.width(),
                    base,
                    all.find(tensor, offset, len),
                )?,
            };
            output.write_all(&frame)?;
            sizes.plain += len as u64;
            sizes.packed += frame.len() as u64;
            progress.advance(len);
        }
    }
    read_end(&model.file, NOT_A_MODEL)?;
    model.ensure_unchanged()?;

    let name = |kind: Option<u8>| kind.map_or("other", |kind| TYPES[usize::from(kind)].0);
    let types = by_kind.into_iter().map(|(kind, sizes)| (name(kind), sizes));
    Ok([("header", header_sizes)].into_iter().chain(types).collect())
}

/// A piece and its trailer make one block.
fn options(symbols: Symbols) -> EncodeOptions {
    EncodeOptions::default().symbols(symbols).block_size(PIECE_LEN + TRAILER_LEN)
}

/// The memory that is kept from piece to piece.
#[derive(Default)]
struct Packer {
    compressors: Compressors,
    counterpart: Vec<u8>,
    stored: Vec<u8>,
}

impl Packer {
    /// Tries each form that the piece can take, given the `offset` of its counterpart if it has one.
    fn smallest_frame(
        &mut self,
        plain: &[u8],
        width: u8,
        base: &Input,
        offset: Option<u64>,
    ) -> Result<Vec<u8>> {
        let mut forms = &[Form::Whole, Form::Differences(width), Form::Sparse][..];
        self.counterpart.resize(plain.len(), 0);
        match offset {
            Some(offset) => base::read_at(base, offset, &mut self.counterpart)?,
            None => forms = &forms[..1],
        }
        let mut smallest = Vec::new();
        for &form in forms {
            self.stored.resize(plain.len(), 0);
            if form.store(plain, &self.counterpart, &mut self.stored) {
                self.stored.extend(form.trailer(offset.unwrap_or(0)));
                let symbols =
                    if form == Form::Sparse { Symbols::Bytes } else { Symbols::Numbers(width) };
                let frame = self.compressors.frame(symbols, &self.stored)?;
                if smallest.is_empty() || frame.len() < smallest.len() {
                    smallest = frame;
                }
            }
        }
        Ok(smallest)
    }
}

/// A warm compressor for each value of `Symbols` that has been used.
#[derive(Default)]
struct Compressors(Vec<(Symbols, Compressor)>);

impl Compressors {
    fn frame(&mut self, symbols: Symbols, bytes: &[u8]) -> Result<Vec<u8>> {
        let at = self.0.iter().position(|&(known, _)| known == symbols).unwrap_or_else(|| {
            self.0.push((symbols, Compressor::new(options(symbols))));
            self.0.len() - 1
        });
        Ok(self.0[at].1.compress(bytes)?)
    }
}

/// A writer that counts what it has taken.
struct Counted<W> {
    inner: W,
    len: u64,
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).inspect(|&len| self.len += len as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
