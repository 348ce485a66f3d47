//! Decodes the pivot layout: sizes every node from the root down, then merges from the groups up.

use super::tree::{CHUNK_LEN, MAX_NODES, Shape, Tree, level_room};
use crate::bytes::code::{ByteCode, MAX_LEN};
use crate::error::Damage;
use crate::kernel::{Kernel, PACKED_SLACK, STRIDE, StrideBuffer, Sweep, Upcoming, Zeros};

/// Bytes that a kernel may read past a node's data: the rest of a stride, and its own slack.
const READ_SLACK: usize = STRIDE + PACKED_SLACK;

/// Where one node's data and symbols lie in the current chunk.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The symbols that reach the node.
    count: u16,
    /// Where its mask or indices start in the chunk's data.
    data_at: u16,
    /// Where its symbols go in the buffer of its level.
    slot: u16,
}

const _: () = assert!(data_room(CHUNK_LEN) <= u16::MAX as usize);

/// The most bytes that a chunk of `len` symbols can take, and the slack after them.
const fn data_room(len: usize) -> usize {
    len * MAX_LEN as usize / 8 + MAX_NODES + READ_SLACK
}

#[derive(Default)]
pub(in crate::bytes) struct PivotDecoder {
    /// The symbols at even depths, and at odd depths.
    levels: [StrideBuffer; 2],
    /// A copy of the nodes' data that lies too near the end of the input.
    padded: StrideBuffer,
    sweep: Sweep,
}

impl PivotDecoder {
    /// Makes room for segments of up to `len` symbols.
    #[inline]
    pub(in crate::bytes) fn reserve(&mut self, len: usize) {
        let len = len.min(CHUNK_LEN);
        self.levels.iter_mut().for_each(|level| level.reserve(level_room(len)));
        self.padded.reserve(data_room(len));
    }

    /// Decodes `len` symbols to the front of `out`, and may overwrite the bytes after them.
    #[inline(always)]
    pub(in crate::bytes) fn decode(
        &mut self,
        kernel: Kernel,
        code: &ByteCode,
        src: &mut &[u8],
        out: &mut [u8],
        len: usize,
    ) -> Result<(), Damage> {
        let tree = Tree::new(code);
        let mut places = [Place::default(); MAX_NODES];
        for start in (0..len).step_by(CHUNK_LEN) {
            let count = CHUNK_LEN.min(len - start);
            let data_len = place_nodes(kernel, &tree, src, count, &mut places)?;
            let data = *src;
            *src = &src[data_len..];
            let tail_at = tail_start(&places[..tree.nodes().len()], data_len, data.len());
            let tail = self.padded.bytes();
            tail[..data_len - tail_at].copy_from_slice(&data[tail_at..data_len]);

            let chunk = Chunk { kernel, tree: &tree, places: &places, data, tail, tail_at };
            let [even, odd] = self.levels.each_mut().map(StrideBuffer::bytes);
            // The nodes below the root fetch this chunk's output, and the root the next one's input.
            let out = &mut out[start..];
            self.sweep.note_output(out);
            let mut upcoming = self.sweep.upcoming(out);
            for (index, node) in tree.nodes().iter().enumerate().skip(1).rev() {
                let (level, below) =
                    if node.depth % 2 == 0 { (&mut *even, &*odd) } else { (&mut *odd, &*even) };
                upcoming = chunk.restore(
                    index,
                    below,
                    &mut level[usize::from(places[index].slot)..],
                    upcoming,
                );
            }
            if out.len() >= count.next_multiple_of(STRIDE) {
                chunk.restore(0, odd, out, self.sweep.upcoming(src));
            } else {
                chunk.restore(0, odd, even, self.sweep.upcoming(src));
                out[..count].copy_from_slice(&even[..count]);
            }
        }
        Ok(())
    }
}

/// Fills `places` for a chunk of `count` symbols, and returns the length of its data.
#[inline(always)]
fn place_nodes(
    kernel: Kernel,
    tree: &Tree,
    src: &[u8],
    count: usize,
    places: &mut [Place; MAX_NODES],
) -> Result<usize, Damage> {
    places[0].count = count as u16;
    let (mut data_len, mut depth, mut level_len) = (0, 0, 0);
    for (index, node) in tree.nodes().iter().enumerate() {
        let count = usize::from(places[index].count);
        if node.depth != depth {
            (depth, level_len) = (node.depth, 0);
        }
        (places[index].data_at, places[index].slot) = (data_len as u16, level_len as u16);
        match node.shape {
            Shape::Group { width: 0, .. } => continue,
            Shape::Group { width, .. } => data_len += (count * usize::from(width)).div_ceil(8),
            Shape::Branch { zeros } => {
                let end = data_len + count.div_ceil(8);
                let mask = src.get(data_len..end).ok_or(Damage::SHORT_PAYLOAD)?;
                let padding = mask.get(count / 8).map_or(0, |last| last >> (count % 8));
                let ones = kernel.count_ones(mask) - padding.count_ones() as usize;
                places[usize::from(zeros)].count = (count - ones) as u16;
                places[usize::from(zeros) + 1].count = ones as u16;
                data_len = end;
            }
        }
        level_len += count.next_multiple_of(STRIDE);
    }
    if data_len <= src.len() { Ok(data_len) } else { Err(Damage::SHORT_PAYLOAD) }
}

/// Where the first node starts that ends too near the end of the input for a kernel to read it.
#[inline(always)]
fn tail_start(places: &[Place], data_len: usize, input_len: usize) -> usize {
    let mut start = data_len;
    for place in places.iter().rev() {
        if start + READ_SLACK <= input_len {
            break;
        }
        start = usize::from(place.data_at);
    }
    start
}

/// A chunk whose nodes have been placed.
struct Chunk<'a> {
    kernel: Kernel,
    tree: &'a Tree,
    places: &'a [Place; MAX_NODES],
    data: &'a [u8],
    /// A copy of `data` from `tail_at` on, with room to read past its end.
    tail: &'a [u8],
    tail_at: usize,
}

impl Chunk<'_> {
    /// Writes the symbols that reach a node to `dst`, given those of the level `below` it.
    /// Returns what is left of `upcoming`.
    #[inline(always)]
    fn restore(&self, index: usize, below: &[u8], dst: &mut [u8], upcoming: Upcoming) -> Upcoming {
        let place = self.places[index];
        let strides = usize::from(place.count).div_ceil(STRIDE);
        let data_at = usize::from(place.data_at);
        let data = data_at
            .checked_sub(self.tail_at)
            .map_or_else(|| &self.data[data_at..], |at| &self.tail[at..]);
        match self.tree.nodes()[index].shape {
            Shape::Group { width: 0, .. } => return upcoming,
            Shape::Group { width, first } => {
                let dst = &mut dst.as_chunks_mut().0[..strides];
                self.kernel.unpack(
                    data,
                    usize::from(width),
                    self.tree.symbols_from(first),
                    dst,
                    upcoming,
                );
            }
            Shape::Branch { zeros } => {
                let zeros = usize::from(zeros);
                let symbols = |child: usize| &below[usize::from(self.places[child].slot)..];
                let lone = self.tree.lone_symbol(zeros);
                self.kernel.merge(
                    &data.as_chunks().0[..strides],
                    lone.map_or(Zeros::Bytes(symbols(zeros)), Zeros::Constant),
                    symbols(zeros + 1),
                    &mut dst.as_chunks_mut().0[..strides],
                    upcoming,
                );
            }
        }
        upcoming.after(strides)
    }
}
