//! Reading a packed model: all of it, its list of tensors, or one tensor.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use huffio::Decoder;

use crate::base::{self, Fingerprint, MARK};
use crate::files::{Input, Progress, say};
use crate::header::{Entry, Header, Tensor, read_data, read_end};
use crate::piece::{Form, PIECE_LEN, TRAILER_LEN, pieces};

/// A file that is cut between two frames is a sound stream, but not the whole model.
const NO_MODEL: &str = "what it holds is incomplete or no model";

/// A packed model, read up to its header.
pub struct Packed<'a> {
    decoder: Decoder<&'a File>,
    can_seek: bool,
    /// The start of the header, if it was read in looking for the mark of a base.
    peeked: Vec<u8>,
    /// The base that it was packed against.
    needs: Option<Fingerprint>,
}

impl<'a> Packed<'a> {
    pub fn open(input: &'a Input) -> Result<Self> {
        let (mut decoder, mut peeked) = (Decoder::new(&input.file), Vec::new());
        (&mut decoder).take(MARK.len() as u64).read_to_end(&mut peeked)?;
        let mut needs = None;
        if peeked == MARK {
            peeked.clear();
            needs = Some(Fingerprint::read(&mut decoder).context(NO_MODEL)?);
        }
        Ok(Self { decoder, can_seek: input.size().is_some(), peeked, needs })
    }

    /// Writes a line for each tensor: its name, type, shape and bytes, with tabs between.
    pub fn list(mut self, mut output: impl Write) -> Result<()> {
        self.read_header(io::sink(), |name, Entry { dtype, shape, .. }, tensor| {
            let (name, dtype) = (printable(name), printable(dtype));
            writeln!(output, "{name}\t{dtype}\t{shape:?}\t{}", tensor.len)
        })?;
        Ok(())
    }

    /// Writes the whole model, and returns its length.
    pub fn unpack(mut self, base: Option<&Input>, mut output: impl Write) -> Result<u64> {
        let base = self.check(base)?;
        let header = self.read_header(&mut output, |_, _, _| Ok(()))?;
        self.restore(&header.tensors, base, output)?;
        read_end(self.decoder, NO_MODEL)?;
        Ok(header.len + header.data_len())
    }

    /// Writes one tensor, and returns its length. The blocks of the others are not decoded.
    pub fn get(mut self, name: &str, base: Option<&Input>, output: impl Write) -> Result<u64> {
        let mut found = None;
        let header = self.read_header(io::sink(), |this, _, tensor| {
            found = (this == name).then_some(tensor).or(found);
            Ok(())
        })?;
        let tensor = found
            .with_context(|| format!("it has no tensor {name:?}; `tensor list` names them"))?;
        let base = self.check(base)?;
        if tensor.len > 0 {
            let before = header.tensors.iter().take_while(|other| other.start < tensor.start);
            let pieces: u64 = before.map(|other| other.len.div_ceil(PIECE_LEN as u64)).sum();
            let trailers = if base.is_some() { pieces * TRAILER_LEN as u64 } else { 0 };
            self.skip(tensor.start + trailers)?;
            self.restore(&[tensor], base, output)?;
        }
        Ok(tensor.len)
    }

    /// Returns the base if the model needs one, and refuses a wrong or missing one.
    fn check<'b>(&self, base: Option<&'b Input>) -> Result<Option<&'b Input>> {
        let Some(needed) = self.needs else {
            if base.is_some() {
                say("tensor: warning: --base is not used, since the model was packed with none");
            }
            return Ok(None);
        };
        let Some(base) = base else {
            bail!("it was packed against a base, of {needed}: name that with --base");
        };
        let given = Fingerprint::of(base)?;
        ensure!(given == needed, "wrong base: {} has {given}, and not {needed}", base.name);
        Ok(Some(base))
    }

    fn read_header(
        &mut self,
        copy: impl Write,
        visit: impl FnMut(&str, &Entry, Tensor) -> io::Result<()>,
    ) -> Result<Header> {
        Header::read(self.peeked.as_slice().chain(&mut self.decoder), copy, NO_MODEL, visit)
    }

    /// Hops over blocks. Only those of a pipe have to be decoded.
    fn skip(&mut self, len: u64) -> io::Result<u64> {
        if self.can_seek {
            self.decoder.seek(SeekFrom::Current(len as i64))
        } else {
            io::copy(&mut (&mut self.decoder).take(len), &mut io::sink())
        }
    }

    /// Writes the tensors that come next in the stream.
    fn restore(
        &mut self,
        tensors: &[Tensor],
        base: Option<&Input>,
        mut output: impl Write,
    ) -> Result<()> {
        let total = tensors.iter().map(|tensor| tensor.len).sum();
        let mut progress = Progress::new(Some(total), Duration::ZERO);
        let (mut stored, mut counterpart) = (vec![0; PIECE_LEN], vec![0; PIECE_LEN]);
        for (_, len) in tensors.iter().flat_map(|tensor| pieces(tensor.len)) {
            let (stored, counterpart) = (&mut stored[..len], &mut counterpart[..len]);
            read_data(&mut self.decoder, stored, NO_MODEL)?;
            let (mut form, mut trailer) = (Form::Whole, [0; TRAILER_LEN]);
            if let Some(base) = base {
                read_data(&mut self.decoder, &mut trailer, NO_MODEL)?;
                let offset;
                (form, offset) = Form::from_trailer(trailer)?;
                if form != Form::Whole {
                    base::read_at(base, offset, counterpart)?;
                }
            }
            output.write_all(form.restore(stored, counterpart)?)?;
            progress.advance(len);
        }
        Ok(())
    }
}

/// `text` with its control characters escaped, so that it cannot break a line or drive a terminal.
fn printable(text: &str) -> String {
    let spell = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(spell).collect()
}
