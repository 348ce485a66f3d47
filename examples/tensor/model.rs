//! A packed model is one frame for the header and one for each tensor, in the file's own order.
//!
//! Frames concatenate and describe themselves, so any decoder restores the file, `huff -d` too.

use std::collections::BTreeMap;
use std::fs::File;
use std::hint::black_box;
use std::io::{self, Read, Seek};
use std::ops::AddAssign;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use huffio::{Decoder, EncodeOptions, Encoder, Symbols};
use safetensors::{Dtype, SafeTensors};

/// The longest header that the format of safetensors allows.
const MAX_HEADER_LEN: u64 = 100_000_000;

/// What a stretch of the file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Header,
    Tensors(Dtype),
}

impl Part {
    fn symbols(self) -> Symbols {
        match self {
            Self::Header => Symbols::Words,
            Self::Tensors(dtype) => Symbols::Planes(dtype.bitsize().div_ceil(8) as u8),
        }
    }
}

/// Lengths in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sizes {
    pub plain: u64,
    pub packed: u64,
}

impl AddAssign for Sizes {
    fn add_assign(&mut self, other: Self) {
        self.plain += other.plain;
        self.packed += other.packed;
    }
}

/// Packs `input` into the new file `output`, a block at a time.
pub fn pack(input: &Path, output: &Path) -> Result<BTreeMap<Part, Sizes>> {
    convert("pack", input, output, |mut model, packed| {
        let parts = parts(&model)?;
        model.rewind()?;
        let mut sizes = BTreeMap::<Part, Sizes>::new();
        for (part, len) in parts {
            let start = packed.stream_position()?;
            let options = EncodeOptions::default().symbols(part.symbols());
            let mut encoder = Encoder::with_options(&mut *packed, options);
            let plain = io::copy(&mut (&model).take(len), &mut encoder)?;
            ensure!(plain == len, "it was cut short while it was being read");
            let end = encoder.finish()?.stream_position()?;
            *sizes.entry(part).or_default() += Sizes { plain, packed: end - start };
        }
        Ok(sizes)
    })
}

/// Restores `input` into the new file `output`, and returns that file's length.
pub fn unpack(input: &Path, output: &Path) -> Result<u64> {
    convert("unpack", input, output, |packed, model| {
        let len = io::copy(&mut Decoder::new(packed), model)?;
        // A file that is cut between two frames is a sound stream, but not the whole model.
        model.rewind()?;
        parts(model).context("what it holds is incomplete or no model")?;
        Ok(len)
    })
}

/// Checks a model, and lists the parts that are not empty, in order, with their lengths.
fn parts(mut model: &File) -> Result<Vec<(Part, u64)>> {
    let file = model.metadata()?;
    ensure!(file.is_file(), "it is not a regular file");
    // The parser wants a slice as long as the file, but reads only the header. Zeroed pages that
    // nothing touches take no memory, once it is known that the system grants so many.
    let len = usize::try_from(file.len()).context("it is too large for this machine")?;
    black_box(&mut Vec::<u8>::new())
        .try_reserve(len)
        .context("it is too large for this machine")?;
    let mut image = vec![0; len];
    let (prefix, rest) =
        image.split_first_chunk_mut().context("not a safetensors file: too short")?;
    model.read_exact(prefix)?;
    let stated = u64::from_le_bytes(*prefix);
    if let Some(header) = rest.get_mut(..stated as usize).filter(|_| stated <= MAX_HEADER_LEN) {
        model.read_exact(header)?;
    }
    let (header_len, metadata) =
        SafeTensors::read_metadata(&image).context("not a safetensors file, or a damaged one")?;

    // The parser has checked that the tensors follow one another up to the end of the file.
    let mut tensors: Vec<_> = metadata.tensors().into_values().collect();
    tensors.sort_by_key(|tensor| tensor.data_offsets);
    let mut parts = vec![(Part::Header, (size_of::<u64>() + header_len) as u64)];
    parts.extend(tensors.iter().filter_map(|tensor| {
        let (start, end) = tensor.data_offsets;
        (end > start).then_some((Part::Tensors(tensor.dtype), (end - start) as u64))
    }));
    Ok(parts)
}

/// Runs `work` from `input` to a temporary file, which becomes `output` only if all goes well.
fn convert<T>(
    verb: &str,
    input: &Path,
    output: &Path,
    work: impl FnOnce(File, &mut File) -> Result<T>,
) -> Result<T> {
    let source = File::open(input).with_context(|| format!("cannot open {}", input.display()))?;
    ensure!(output.symlink_metadata().is_err(), "{} already exists", output.display());
    let cannot_create = || format!("cannot create {}", output.display());
    let folder = output.parent().with_context(cannot_create)?;
    let mut draft = tempfile::Builder::new()
        .prefix(".tensor")
        .make_in(folder, |path| File::create_new(path))
        .with_context(cannot_create)?;
    let outcome = work(source, draft.as_file_mut())
        .with_context(|| format!("cannot {verb} {}", input.display()))?;
    draft.persist_noclobber(output).map_err(|failure| failure.error).with_context(cannot_create)?;
    Ok(outcome)
}
