//! Reading a packed model: all of it, or any of its tensors.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::{Mutex, PoisonError};
use std::{panic, thread};

use anyhow::{Context, Result, ensure};

use super::base::{Base, Fingerprint, MARK, MissingBase};
use super::header::{Entry, Header, Tensor, read_data};
use super::piece::{Form, PIECE_LEN, TRAILER_LEN, Trailer, pieces};
use super::source::Source;
use super::stream::{NO_MODEL, Stream};

/// No stream has more plain bytes for each of its own: a block of 4 MiB has a header of 11.
const MAX_EXPANSION: u64 = (4 << 20) / 11;

/// A thread takes this many pieces at a time: up to 4 MiB, which outweighs the seek to them, and is
/// little for the other threads to wait for at the end.
const PIECES_PER_BATCH: usize = 16;

/// A tensor, with all that the header says of it.
pub struct Listed {
    pub name: String,
    pub entry: Entry,
    pub tensor: Tensor,
}

/// A packed model whose header has been read. Every byte that it gives has passed a checksum.
pub struct Reader<'a> {
    stream: Stream<'a>,
    header: Header,
    /// The base that it was packed against, and the one that was given.
    needs: Option<Fingerprint>,
    base: Option<&'a Base<'a>>,
    /// Where the pieces start and end in the stream.
    data: (u64, u64),
    /// A place in `header.tensors`, and the pieces before it. It keeps reading in order linear.
    bookmark: (usize, u64),
    counterpart: Vec<u8>,
}

impl<'a> Reader<'a> {
    /// Opens a packed file, and lists its tensors in the order that is fastest to read.
    ///
    /// No tensor is longer than the file could hold, so a short file cannot ask for much memory.
    pub fn open(file: &'a File, base: Option<&'a Base<'a>>) -> Result<(Self, Vec<Listed>)> {
        let mut all = Vec::new();
        let reader = Self::scan(file, base, io::sink(), |name, entry, tensor| {
            all.push(Listed { name: name.into(), entry, tensor });
            Ok(())
        })?;
        let (file, stated) = (file.metadata()?, reader.header.data_len());
        let fits = !file.is_file() || stated / MAX_EXPANSION <= file.len();
        ensure!(fits, "{NO_MODEL}: it is too short for {stated} bytes of tensors");
        // Of two entries with one name, the later counts.
        all.reverse();
        all.sort_by(|a, b| a.name.cmp(&b.name));
        all.dedup_by(|a, b| a.name == b.name);
        all.sort_by_key(|listed| listed.tensor.start);
        Ok((reader, all))
    }

    /// As [`open`](Self::open), for a header of any size: it keeps no entry, but shows each to
    /// `visit`, and writes the header to `copy`.
    pub fn scan(
        file: &'a File,
        base: Option<&'a Base<'a>>,
        copy: impl Write,
        visit: impl FnMut(&str, Entry, Tensor) -> io::Result<()>,
    ) -> Result<Self> {
        let (mut stream, mut start, mut needs) =
            (Stream::new(Source::new(file)?), Vec::new(), None);
        (&mut stream).take(MARK.len() as u64).read_to_end(&mut start)?;
        if start == MARK {
            start.clear();
            let needed = Fingerprint::read(&mut stream).context(NO_MODEL)?;
            base.map_or(Ok(()), |base| base.ensure_is(needed))?;
            needs = Some(needed);
        }
        let header = Header::read(start.as_slice().chain(&mut stream), copy, NO_MODEL, visit)?;
        let trailers = needs.map_or(0, |_| count_pieces(&header.tensors) * TRAILER_LEN as u64);
        let data = (stream.position(), stream.position() + header.data_len() + trailers);
        Ok(Self { stream, header, needs, base, data, bookmark: (0, 0), counterpart: Vec::new() })
    }

    /// Whether it was packed against a base.
    pub fn has_base(&self) -> bool {
        self.needs.is_some()
    }

    /// The bytes of the model's header, and those of all its tensors.
    pub fn lens(&self) -> (u64, u64) {
        (self.header.len, self.header.data_len())
    }

    /// Writes one of its tensors. The blocks of the others are not decoded.
    pub fn copy(&mut self, tensor: &Tensor, mut output: impl Write) -> Result<()> {
        self.move_to(tensor, 0)?;
        let mut buffer = vec![0; tensor.len.min(PIECE_LEN as u64) as usize];
        for (_, len) in pieces(tensor.len) {
            self.read_piece(&mut buffer[..len])?;
            output.write_all(&buffer[..len])?;
        }
        Ok(())
    }

    /// As [`copy`](Self::copy), but straight into memory of the tensor's length.
    pub fn read_into(&mut self, tensor: &Tensor, bytes: &mut [u8]) -> Result<()> {
        ensure_fits(tensor, bytes)?;
        self.move_to(tensor, 0)?;
        bytes.chunks_mut(PIECE_LEN).try_for_each(|piece| self.read_piece(piece))
    }

    /// As [`read_into`](Self::read_into) for many tensors, on at most so many `threads`, the
    /// caller's included. 0 means all cores. A pipe is read on one.
    pub fn read_many<'b>(
        &mut self,
        wanted: impl IntoIterator<Item = (&'b Listed, &'b mut [u8])>,
        threads: usize,
    ) -> Result<()> {
        let mut all = Vec::new();
        for (listed, bytes) in wanted {
            ensure_fits(&listed.tensor, bytes)?;
            all.extend((0..).zip(bytes.chunks_mut(PIECE_LEN)).map(|piece| (listed, piece)));
        }
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads == 0 { cores } else { threads.min(cores) };
        let threads = threads.min(all.len().div_ceil(PIECES_PER_BATCH));
        let batches = Mutex::new(all.chunks_mut(PIECES_PER_BATCH));
        let next_batch = || batches.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = |reader: &mut Self| {
            while let Some(batch) = next_batch() {
                for (Listed { name, tensor, .. }, (index, piece)) in batch {
                    let read =
                        reader.move_to(tensor, *index).and_then(|()| reader.read_piece(piece));
                    read.with_context(|| format!("tensor {name:?}"))?;
                }
            }
            Ok(())
        };
        thread::scope(|scope| {
            // A thread that cannot start leaves its share to the others.
            let helpers: Vec<_> = (1..threads)
                .map_while(|_| {
                    let mut reader = self.fork()?;
                    thread::Builder::new().spawn_scoped(scope, move || work(&mut reader)).ok()
                })
                .collect();
            helpers.into_iter().fold(work(self), |outcome, helper| {
                outcome.and(helper.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
            })
        })
    }

    /// Writes all of the model that follows its header, and returns how many bytes that is.
    pub fn copy_all(mut self, mut output: impl Write) -> Result<u64> {
        for at in 0..self.header.tensors.len() {
            let tensor = self.header.tensors[at];
            self.copy(&tensor, &mut output)?;
        }
        Ok(self.header.data_len() + self.stream.finish(output)?)
    }

    /// Checks that the file is whole to its end, and that nothing follows.
    pub fn finish(mut self) -> Result<()> {
        self.stream.move_to(self.data.1, self.data.1)?;
        self.stream.finish(io::sink()).map(drop)
    }

    /// Another reader of the same file, unless that is a pipe.
    fn fork(&self) -> Option<Self> {
        let (stream, header) = (self.stream.fork()?, self.header.clone());
        Some(Self { stream, header, counterpart: Vec::new(), ..*self })
    }

    /// Moves to the piece of `tensor` that has this `index`.
    fn move_to(&mut self, tensor: &Tensor, index: u64) -> Result<()> {
        if tensor.len == 0 {
            return Ok(());
        }
        let tensors = &self.header.tensors;
        let at = tensors.binary_search(tensor).ok().context("the tensor is not of this model")?;
        let (from, pieces) = if at < self.bookmark.0 { (0, 0) } else { self.bookmark };
        self.bookmark = (at, pieces + count_pieces(&tensors[from..at]));
        let trailers = self.needs.map_or(0, |_| (self.bookmark.1 + index) * TRAILER_LEN as u64);
        let offset = tensor.start + index * PIECE_LEN as u64;
        self.stream.move_to(self.data.0 + offset + trailers, self.data.1)
    }

    fn read_piece(&mut self, piece: &mut [u8]) -> Result<()> {
        read_data(&mut self.stream, piece, NO_MODEL)?;
        let Some(needed) = self.needs else { return Ok(()) };
        let mut trailer = [0; TRAILER_LEN];
        read_data(&mut self.stream, &mut trailer, NO_MODEL)?;
        let Trailer { form, place } = Trailer::from_bytes(trailer)?;
        if form == Form::Whole {
            return Ok(());
        }
        let base = self.base.ok_or(MissingBase(needed))?;
        self.counterpart.resize(piece.len(), 0);
        base.read_at(place, &mut self.counterpart)?;
        form.restore(piece, &mut self.counterpart)
    }
}

fn ensure_fits(tensor: &Tensor, bytes: &[u8]) -> Result<()> {
    let (len, room) = (tensor.len, bytes.len() as u64);
    ensure!(len == room, "the tensor has {len} bytes, and the buffer {room}");
    Ok(())
}

fn count_pieces(tensors: &[Tensor]) -> u64 {
    tensors.iter().map(|tensor| tensor.len.div_ceil(PIECE_LEN as u64)).sum()
}
