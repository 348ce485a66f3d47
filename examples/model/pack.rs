//! Packing: one frame, with the header and then each piece of each tensor in blocks of its own.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, Write};

use anyhow::{Result, ensure};
use huffio::{Compressor, EncodeOptions, Encoder, Symbols};
use tempfile::SpooledTempFile;

use super::base::{Base, Counterparts, MARK};
use super::header::{Header, NOT_A_MODEL, TYPES, read_data};
use super::piece::{Form, PIECE_LEN, Place, TRAILER_LEN, Trailer, pieces};

/// A longer header waits in a temporary file while it is compared with a base's. Few are so long.
const MAX_HEADER_IN_MEMORY: usize = 4 << 20;

/// The lengths in bytes of a part of the model.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub plain: u64,
    pub packed: u64,
}

/// What [`pack`] did.
pub struct Report {
    /// The header, each type of tensor, and any bytes after the last tensor.
    pub parts: Vec<(&'static str, Sizes)>,
    /// Whether any tensor was stored as a difference. If not, reading needs no base.
    pub needs_base: bool,
}

/// Packs `model`. If its `len` is known, a model that is cut short is refused at once.
///
/// After an error, what was written is an unfinished frame, which no decoder accepts.
pub fn pack(
    model: impl Read,
    len: Option<u64>,
    base: Option<&Base<'_>>,
    output: impl Write,
) -> Result<Report> {
    let mut encoder = Encoder::with_options(output, options(Symbols::Words));
    let report = write_frame(model, len, base, &mut encoder);
    encoder.abort();
    report
}

fn write_frame(
    mut model: impl Read,
    len: Option<u64>,
    base: Option<&Base<'_>>,
    encoder: &mut Encoder<impl Write>,
) -> Result<Report> {
    let (header, mut against) = write_header(&mut model, base, &mut *encoder)?;
    let stated = header.len + header.data_len();
    if let Some(len) = len {
        ensure!(len >= stated, "{NOT_A_MODEL}: it has {len} bytes, and its header says {stated}");
    }
    encoder.flush()?;
    let mut header_sizes = Sizes { plain: header.len, packed: encoder.total_out() };

    let (mut by_kind, mut needs_base) = (BTreeMap::<_, Sizes>::new(), false);
    let mut buffer = vec![0; PIECE_LEN];
    for run in header.tensors.chunk_by(|a, b| a.kind == b.kind) {
        let start = encoder.total_out();
        for tensor in run {
            for (offset, len) in pieces(tensor.len) {
                let plain = &mut buffer[..len];
                read_data(&mut model, plain, NOT_A_MODEL)?;
                let (form, stored) = match &mut against {
                    None => (Form::Whole, &*plain),
                    Some(against) => {
                        let place = against.counterparts.find(tensor, offset, len);
                        against.smallest_form(plain, tensor.width(), place)?
                    }
                };
                encoder.set_symbols(symbols(form, tensor.width()))?;
                encoder.write_all(stored)?;
                needs_base |= form != Form::Whole;
            }
        }
        encoder.flush()?;
        let sizes = by_kind.entry(run[0].kind).or_default();
        sizes.plain += run.iter().map(|tensor| tensor.len).sum::<u64>();
        sizes.packed += encoder.total_out() - start;
    }

    let start = encoder.total_out();
    encoder.set_symbols(Symbols::Bytes)?;
    let plain = io::copy(&mut model, encoder)?;
    encoder.try_finish()?;
    let mut rest = Some(("rest", Sizes { plain, packed: encoder.total_out() - start }));
    if let Some((_, end_mark)) = rest.take_if(|_| plain == 0) {
        header_sizes.packed += end_mark.packed;
    }
    let name = |kind: Option<u8>| kind.map_or("other", |kind| TYPES[usize::from(kind)].0);
    let types = by_kind.into_iter().map(|(kind, sizes)| (name(kind), sizes));
    let parts = [("header", header_sizes)].into_iter().chain(types).chain(rest).collect();
    Ok(Report { parts, needs_base })
}

/// Copies the model's header. It marks the stream as having a base only if a tensor matches there.
fn write_header<'a>(
    model: impl Read,
    base: Option<&'a Base<'a>>,
    mut stream: impl Write,
) -> Result<(Header, Option<Against<'a>>)> {
    let Some(base) = base else {
        return Ok((Header::read(model, stream, NOT_A_MODEL, |_, _, _| Ok(()))?, None));
    };
    let counterparts = Counterparts::read(base)?;
    let mut text = SpooledTempFile::new(MAX_HEADER_IN_MEMORY);
    let header = Header::read(model, &mut text, NOT_A_MODEL, |_, _, _| Ok(()))?;
    let matches = header.tensors.iter().any(|tensor| counterparts.find(tensor, 0, 1).is_some());
    if matches {
        stream.write_all(&[&MARK[..], &base.fingerprint.to_bytes()].concat())?;
    }
    text.rewind()?;
    io::copy(&mut text, &mut stream)?;
    Ok((header, matches.then(|| Against::new(base, counterparts))))
}

/// A piece and its trailer make one block.
fn options(symbols: Symbols) -> EncodeOptions {
    EncodeOptions::default().symbols(symbols).block_size(PIECE_LEN + TRAILER_LEN)
}

/// These are symbols that huffio 0.2 has too, so that it reads what we pack.
fn symbols(form: Form, width: u8) -> Symbols {
    if form == Form::Sparse { Symbols::Bytes } else { Symbols::Numbers(width) }
}

/// A base, and the memory that is kept from piece to piece.
struct Against<'a> {
    base: &'a Base<'a>,
    counterparts: Counterparts,
    /// A warm compressor for each value of `Symbols` that has been tried.
    compressors: Vec<(Symbols, Compressor)>,
    counterpart: Vec<u8>,
    stored: Vec<u8>,
}

impl<'a> Against<'a> {
    fn new(base: &'a Base<'a>, counterparts: Counterparts) -> Self {
        Self {
            base,
            counterparts,
            compressors: Vec::new(),
            counterpart: Vec::new(),
            stored: Vec::new(),
        }
    }

    /// Tries each form that the piece can take, given the `place` of its counterpart if it has one.
    /// Returns the best, and the piece in that form with its trailer.
    fn smallest_form(
        &mut self,
        plain: &[u8],
        width: u8,
        place: Option<Place>,
    ) -> Result<(Form, &[u8])> {
        let mut best = (usize::MAX, Form::Whole);
        if let Some(place) = place {
            self.counterpart.resize(plain.len(), 0);
            self.base.read_at(place, &mut self.counterpart)?;
            for form in [Form::Whole, Form::Differences(width), Form::Sparse] {
                if self.store(plain, Trailer { form, place })
                    && let len = self.packed_len(symbols(form, width))?
                    && len < best.0
                {
                    best = (len, form);
                }
            }
        }
        self.store(plain, Trailer { form: best.1, place: place.unwrap_or_default() });
        Ok((best.1, &self.stored))
    }

    /// Fills `stored`, and returns whether the form can hold the piece.
    fn store(&mut self, plain: &[u8], trailer: Trailer) -> bool {
        self.stored.resize(plain.len(), 0);
        let fits = trailer.form.store(plain, &self.counterpart, &mut self.stored);
        self.stored.extend(trailer.to_bytes());
        fits
    }

    fn packed_len(&mut self, symbols: Symbols) -> Result<usize> {
        let all = &mut self.compressors;
        let at = all.iter().position(|&(known, _)| known == symbols).unwrap_or_else(|| {
            all.push((symbols, Compressor::new(options(symbols))));
            all.len() - 1
        });
        Ok(all[at].1.compress(&self.stored)?.len())
    }
}
