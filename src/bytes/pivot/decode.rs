//! Decodes the pivot layout: sizes every node from the root down, then merges from the groups up.

use super::tree::{CHUNK_LEN, MAX_NODES, Node, Tree};
use crate::bytes::ByteDecoder;
use crate::bytes::code::{ByteCode, MAX_BYTE_CODE_LEN};
use crate::error::Damage;
use crate::kernel::{
    Kernel, MERGE_LEAD, PACKED_SLACK, PrefetchHint, RunningCrc, STRIDE, Sides, Stride, Zeros, pass,
};

/// The last bytes of the input, which a kernel reads from a copy that has room after it. They
/// cover one stride's data and the slack that follows it.
const TAIL_LEN: usize = STRIDE + PACKED_SLACK;

/// Where one node's data lies in the current chunk.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The symbols that reach the node.
    count: u16,
    /// Where its mask or indices start in the chunk's data.
    data_at: u16,
}

const _: () = assert!(CHUNK_LEN * MAX_BYTE_CODE_LEN as usize / 8 + MAX_NODES <= u16::MAX as usize);

/// What a stack takes beyond its symbols: a stride for the lead, one at each depth for rounding up,
/// and enough to read past the last symbols that a merge seldom needs a second step.
const STACK_PADDING: usize = 32 * STRIDE;

/// The scratch memory for segments of up to `len` symbols: two stacks.
pub(in crate::bytes) fn decode_room(len: usize) -> usize {
    2 * (len.min(CHUNK_LEN).next_multiple_of(STRIDE) + STACK_PADDING)
}

/// Fills `block` from `start` on. `crc` is that of `block`.
pub(in crate::bytes) fn decode(
    decoder: &mut ByteDecoder,
    code: &ByteCode,
    tree: &Tree,
    src: &mut &[u8],
    (block, start): (&mut [u8], usize),
    crc: &mut RunningCrc,
) -> Result<(), Damage> {
    let (kernel, room) = (decoder.kernel, decode_room(block.len() - start));
    pass!(kernel, walk_tree_up, {
        let (odd, even) = decoder.scratch.take_aligned(room).split_at_mut(room / 2);
        let (odd, even) = (&mut odd[STRIDE - MERGE_LEAD..], &mut even[STRIDE - MERGE_LEAD..]);
        let mut places = [Place::default(); MAX_NODES];
        let mut tail = [0; 2 * TAIL_LEN];
        match src.last_chunk::<TAIL_LEN>() {
            Some(last) => tail[..TAIL_LEN].copy_from_slice(last),
            None => tail[..src.len()].copy_from_slice(src),
        }
        let mut tail = &tail[..];
        for start in (start..block.len()).step_by(CHUNK_LEN) {
            let (before, out) = block.split_at_mut(start);
            let count = CHUNK_LEN.min(out.len());
            let data = Data { bytes: src, tail, tail_at: src.len().saturating_sub(TAIL_LEN) };
            let data_len = place_nodes(kernel, tree, data, count, &mut places)?;
            (*src, tail) = (&src[data_len..], &tail[data_len.saturating_sub(data.tail_at)..]);

            // The nodes below the root fetch this chunk's output, and the root the next one's input.
            let hint = PrefetchHint::new(out, 0);
            let mut chunk = Chunk { kernel, code, tree, places: &places, data, hint };
            let mut root = chunk.open(0, odd, even);
            chunk.hint = PrefetchHint::new(src, 0);
            let (whole, rest) = out[..count].as_chunks_mut();
            let crc = match root.node {
                Node::Branch { .. } => crc.lend(kernel, before, size_of_val(whole)),
                Node::Group { .. } => None,
            };
            chunk.write(&mut root, whole, crc);
            if !rest.is_empty() {
                let mut last = [[0; STRIDE]];
                chunk.write(&mut root, &mut last, None);
                rest.copy_from_slice(&last[0][..rest.len()]);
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
    let mut data_len = 0;
    for (index, node) in tree.nodes().iter().enumerate() {
        let count = usize::from(places[index].count);
        places[index].data_at = data_len as u16;
        match *node {
            Node::Group { width, .. } => data_len += (count * usize::from(width)).div_ceil(8),
            Node::Branch { zeros } => {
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
    }
    if data_len <= data.bytes.len() { Ok(data_len) } else { Err(Damage::SHORT_PAYLOAD) }
}

/// A node whose children have been restored, and the part of it that is not yet written.
struct Pending<'a> {
    node: Node,
    data_at: usize,
    zeros: Zeros<'a>,
    ones: &'a [u8],
}

/// A chunk whose nodes have been placed.
///
/// They are restored depth first, so that symbols are merged while they are in the cache. The nodes
/// at odd depths share one stack, and those at even depths another. Each slice of a stack starts
/// [`MERGE_LEAD`] bytes before its free part.
struct Chunk<'a> {
    kernel: Kernel,
    code: &'a ByteCode,
    tree: &'a Tree,
    places: &'a [Place; MAX_NODES],
    data: Data<'a>,
    hint: PrefetchHint,
}

impl Chunk<'_> {
    /// Puts the symbols that reach a node on `stack`, and returns the bytes that they take there.
    fn restore(&mut self, index: usize, stack: &mut [u8], other: &mut [u8]) -> usize {
        let strides = usize::from(self.places[index].count).div_ceil(STRIDE);
        if strides > 0 {
            let mut pending = self.open(index, other, stack);
            self.write(&mut pending, &mut stack[MERGE_LEAD..].as_chunks_mut().0[..strides], None);
        }
        strides * STRIDE
    }

    /// Restores the children of a node, if it has any, on `stack`.
    #[inline(always)]
    fn open<'s>(&mut self, index: usize, stack: &'s mut [u8], other: &mut [u8]) -> Pending<'s> {
        let (node, data_at) = (self.tree.nodes()[index], usize::from(self.places[index].data_at));
        let Node::Branch { zeros: child } = node else {
            return Pending { node, data_at, zeros: Zeros::Constant(0), ones: &[] };
        };
        let child = usize::from(child);
        if let Node::Group { width: 0, first } = self.tree.nodes()[child] {
            self.restore(child + 1, stack, other);
            let zeros = Zeros::Constant(self.code.symbols_from(first)[0]);
            return Pending { node, data_at, zeros, ones: stack };
        }
        let zeros_len = self.restore(child, stack, other);
        self.restore(child + 1, &mut stack[zeros_len..], other);
        Pending { node, data_at, zeros: Zeros::Bytes(stack), ones: &stack[zeros_len..] }
    }

    /// Writes the next symbols of a node to `dst`. A branch extends `crc` by them.
    ///
    /// It takes one step, or more if the data runs into the tail or the ones near their stack's end.
    #[inline(always)]
    fn write(
        &mut self,
        pending: &mut Pending<'_>,
        mut dst: &mut [Stride],
        mut crc: Option<&mut u32>,
    ) {
        while !dst.is_empty() {
            let (data, step) = (self.data.from(pending.data_at), dst.len());
            let step = match pending.node {
                Node::Group { width, first } => {
                    let (stride_len, readable) =
                        (8 * usize::from(width), data.len() - PACKED_SLACK);
                    // The test saves a division.
                    let step =
                        if step * stride_len <= readable { step } else { readable / stride_len };
                    let symbols = self.code.symbols_from(first);
                    self.kernel.unpack(data, width.into(), symbols, &mut dst[..step], self.hint);
                    pending.data_at += step * stride_len;
                    step
                }
                Node::Branch { .. } => {
                    let Pending { zeros, ones, .. } = *pending;
                    let sides = Sides { masks: data.as_chunks().0, zeros, ones };
                    let step = step.min(sides.masks.len()).min((ones.len() - MERGE_LEAD) / STRIDE);
                    let taken =
                        self.kernel.merge(sides, &mut dst[..step], self.hint, crc.as_deref_mut());
                    if let Zeros::Bytes(zeros) = &mut pending.zeros {
                        *zeros = &zeros[step * STRIDE - taken..];
                    }
                    (pending.ones, pending.data_at) = (&ones[taken..], pending.data_at + 8 * step);
                    step
                }
            };
            (dst, self.hint) = (&mut dst[step..], self.hint.after(step));
        }
    }
}
