//! Decodes the pivot layout: sizes every node from the root down, then merges from the groups up.

use super::tree::{CHUNK_LEN, MAX_LEVEL_NODES, MAX_NODES, Shape, Tree};
use crate::bytes::ByteDecoder;
use crate::bytes::code::{ByteCode, MAX_BYTE_CODE_LEN};
use crate::error::Damage;
use crate::kernel::{
    Kernel, MERGE_LEAD, MERGE_SLACK, PACKED_SLACK, PrefetchHint, STRIDE, Stride, Zeros, pass,
};

/// The last bytes of the input, which a kernel reads from a copy that has room after it. They
/// cover one stride's data and the slack that follows it.
const TAIL_LEN: usize = STRIDE + PACKED_SLACK;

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

const _: () = assert!(CHUNK_LEN * MAX_BYTE_CODE_LEN as usize / 8 + MAX_NODES <= u16::MAX as usize);

/// The most that a level takes beyond its symbols: its nodes start on whole strides, from the second on.
const LEVEL_PADDING: usize = (2 + MAX_LEVEL_NODES) * STRIDE + MERGE_SLACK;

/// The scratch memory for one level of a chunk, in segments of up to `len` symbols.
pub(in crate::bytes) fn level_room(len: usize) -> usize {
    (len.min(CHUNK_LEN) + LEVEL_PADDING) / STRIDE * STRIDE
}

/// Decodes `len` symbols to the front of `out`, and may overwrite the bytes after them.
pub(in crate::bytes) fn decode(
    decoder: &mut ByteDecoder,
    code: &ByteCode,
    tree: &Tree,
    src: &mut &[u8],
    out: &mut [u8],
    len: usize,
) -> Result<(), Damage> {
    let ByteDecoder { kernel, ref mut scratch, ref mut sweep, .. } = *decoder;
    let room = level_room(len);
    pass!(kernel, walk_tree_up, {
        let (odd, spare) = scratch.take_aligned(2 * room).split_at_mut(room);
        let mut places = [Place::default(); MAX_NODES];
        let mut tail = [0; 2 * TAIL_LEN];
        match src.last_chunk::<TAIL_LEN>() {
            Some(last) => tail[..TAIL_LEN].copy_from_slice(last),
            None => tail[..src.len()].copy_from_slice(src),
        }
        let mut tail = &tail[..];
        for start in (0..len).step_by(CHUNK_LEN) {
            let count = CHUNK_LEN.min(len - start);
            let data = Data { bytes: src, tail, tail_at: src.len().saturating_sub(TAIL_LEN) };
            let data_len = place_nodes(kernel, tree, data, count, &mut places)?;
            (*src, tail) = (&src[data_len..], &tail[data_len.saturating_sub(data.tail_at)..]);

            // The nodes below the root fetch this chunk's output, and the root the next one's input.
            let chunk = Chunk { kernel, code, tree, places: &places, data };
            sweep.note_output(&out[start..]);
            let mut hint = sweep.hint(&out[start..]);
            let is_in_place = out.len() - start >= count.next_multiple_of(STRIDE);
            for (index, node) in tree.nodes().iter().enumerate().rev() {
                let slot = usize::from(places[index].slot);
                let (dst, below) = match node.depth % 2 {
                    _ if index == 0 && is_in_place => (&mut out[start..], &*odd),
                    0 => (&mut spare[slot..], &*odd),
                    _ => (&mut odd[slot..], &*spare),
                };
                if index == 0 {
                    hint = sweep.hint(src);
                }
                let strides = usize::from(places[index].count).div_ceil(STRIDE);
                if strides > 0 && !tree.is_lone(index) {
                    chunk.restore(index, below, &mut dst.as_chunks_mut().0[..strides], hint);
                    hint = hint.after(strides);
                }
            }
            if !is_in_place {
                out[start..][..count].copy_from_slice(&spare[STRIDE..][..count]);
            }
        }
        Ok(())
    })
}

/// The input from the start of a chunk on.
#[derive(Clone, Copy)]
struct Data<'a> {
    bytes: &'a [u8],
    /// A copy of `bytes` from `tail_at` on, with room to read past their end.
    tail: &'a [u8],
    tail_at: usize,
}

impl<'a> Data<'a> {
    /// The bytes from `at` on, which is not past the end. They are at least [`TAIL_LEN`].
    #[inline(always)]
    fn from(self, at: usize) -> &'a [u8] {
        if at < self.tail_at { &self.bytes[at..] } else { &self.tail[at - self.tail_at..] }
    }
}

/// Fills `places` for a chunk of `count` symbols, and returns the length of its data.
#[inline(always)]
fn place_nodes(
    kernel: Kernel,
    tree: &Tree,
    data: Data<'_>,
    count: usize,
    places: &mut [Place; MAX_NODES],
) -> Result<usize, Damage> {
    places[0].count = count as u16;
    let (mut data_len, mut depth, mut level_len) = (0, 0, STRIDE);
    for (index, node) in tree.nodes().iter().enumerate() {
        let count = usize::from(places[index].count);
        if node.depth != depth {
            (depth, level_len) = (node.depth, STRIDE);
        }
        (places[index].data_at, places[index].slot) = (data_len as u16, level_len as u16);
        match node.shape {
            Shape::Group { width: 0, .. } => continue,
            Shape::Group { width, .. } => data_len += (count * usize::from(width)).div_ceil(8),
            Shape::Branch { zeros } => {
                let end = data_len + count.div_ceil(8);
                let mask = data.bytes.get(data_len..end).ok_or(Damage::SHORT_PAYLOAD)?;
                let whole = &mask[..count / STRIDE * 8];
                let last = u64::from_le_bytes(data.from(data_len + whole.len()).as_chunks().0[0]);
                let last = last & !(u64::MAX << (count % STRIDE));
                let ones = kernel.count_ones(whole) + last.count_ones() as usize;
                places[usize::from(zeros)].count = (count - ones) as u16;
                places[usize::from(zeros) + 1].count = ones as u16;
                data_len = end;
            }
        }
        level_len += count.next_multiple_of(STRIDE);
    }
    if data_len <= data.bytes.len() { Ok(data_len) } else { Err(Damage::SHORT_PAYLOAD) }
}

/// A chunk whose nodes have been placed.
struct Chunk<'a> {
    kernel: Kernel,
    code: &'a ByteCode,
    tree: &'a Tree,
    places: &'a [Place; MAX_NODES],
    data: Data<'a>,
}

impl Chunk<'_> {
    /// Writes the symbols that reach a node to `dst`, given those of the level `below` it.
    ///
    /// It takes one step, or two if the node's data runs into the tail.
    #[inline(always)]
    fn restore(&self, index: usize, below: &[u8], dst: &mut [Stride], hint: PrefetchHint) {
        let (data_at, nodes) = (usize::from(self.places[index].data_at), self.tree.nodes());
        let stride_len = match nodes[index].shape {
            Shape::Group { width, .. } => 8 * usize::from(width),
            Shape::Branch { .. } => 8,
        };
        let (mut done, mut ones_done) = (0, 0);
        loop {
            let data = self.data.from(data_at + done * stride_len);
            let (readable, dst) = (data.len() - PACKED_SLACK, &mut dst[done..]);
            let is_last = dst.len() * stride_len <= readable;
            let dst = if is_last { dst } else { &mut dst[..readable / stride_len] };
            match nodes[index].shape {
                Shape::Group { width, first } => {
                    let symbols = self.code.symbols_from(first);
                    self.kernel.unpack(data, usize::from(width), symbols, dst, hint);
                }
                Shape::Branch { zeros } => {
                    let (child, masks) = (usize::from(zeros), &data.as_chunks().0[..dst.len()]);
                    let from = |child: usize, skip: usize| {
                        &below[usize::from(self.places[child].slot) + skip - MERGE_LEAD..]
                    };
                    let zeros = match nodes[child].shape {
                        Shape::Group { width: 0, first } => {
                            Zeros::Constant(self.code.symbols_from(first)[0])
                        }
                        _ => Zeros::Bytes(from(child, done * STRIDE - ones_done)),
                    };
                    self.kernel.merge(masks, zeros, from(child + 1, ones_done), dst, hint);
                    if !is_last {
                        ones_done += self.kernel.count_ones(masks.as_flattened());
                    }
                }
            }
            if is_last {
                return;
            }
            done += dst.len();
        }
    }
}
