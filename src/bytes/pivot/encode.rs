//! Encodes the pivot layout: turns bytes into ranks, then partitions them from the root down.

use super::tree::{CHUNK_LEN, MAX_NODES, Node, Tree};
use crate::bytes::ByteEncoder;
use crate::bytes::code::ByteCode;
use crate::kernel::{Branch, Kernel, Mask, PrefetchHint, RunningCrc, STRIDE, Stride};

/// A tree, with its symbols numbered from left to right. A branch then needs one comparison.
pub(in crate::bytes) struct Ranks {
    tree: Tree,
    rank_of: [u8; 256],
    /// The lowest rank under each node.
    lowest: [u8; MAX_NODES],
    /// The number of groups under each node.
    groups: [u8; MAX_NODES],
}

impl Ranks {
    #[inline(always)]
    pub(in crate::bytes) fn new(code: &ByteCode) -> Self {
        let mut ranks =
            Self { tree: Tree::new(code), rank_of: [0; 256], lowest: [0; _], groups: [1; _] };
        let mut rank = 0_u8;
        for (index, node) in ranks.tree.nodes().iter().enumerate() {
            if let Node::Group { width, first } = *node {
                ranks.lowest[index] = rank;
                for &symbol in &code.symbols_from(first)[..1 << width] {
                    ranks.rank_of[usize::from(symbol)] = rank;
                    rank = rank.wrapping_add(1);
                }
            }
        }
        for (index, node) in ranks.tree.nodes().iter().enumerate().rev() {
            if let Node::Branch { zeros } = *node {
                let child = usize::from(zeros);
                ranks.lowest[index] = ranks.lowest[child];
                ranks.groups[index] = ranks.groups[child] + ranks.groups[child + 1];
            }
        }
        ranks
    }
}

/// The ranks that reach one node, and the two regions of scratch memory that it owns.
///
/// A region has a stride for each whole one of the ranks, and one for each group under the node. A
/// branch leaves its ones where they are and sends its zeros to the spare region, so what is left of
/// each region is just large enough to be the other child's spare one.
#[derive(Clone, Copy, Default)]
struct Place {
    count: u16,
    /// Where the ranks start, in strides.
    slot: u16,
    /// Where the spare region starts.
    spare: u16,
}

/// The scratch memory for segments of up to `len` symbols: the two regions of a root.
pub(in crate::bytes) fn encode_room(len: usize) -> usize {
    2 * (len.min(CHUNK_LEN) / STRIDE + MAX_NODES / 2) * STRIDE
}

/// Writes `block` from `start` on at the front of `out`, and returns the length, unless that would
/// exceed `room`. `crc` is that of `block`.
///
/// Every byte to write has a rank, and `out` holds 128 bytes more than `room`.
#[inline(never)]
pub(in crate::bytes) fn encode(
    encoder: &mut ByteEncoder,
    ranks: &Ranks,
    (block, start): (&[u8], usize),
    crc: &mut RunningCrc,
    out: &mut [u8],
    room: usize,
) -> Option<usize> {
    let kernel = encoder.kernel;
    let scratch = encoder.scratch.take_aligned(encode_room(block.len() - start));
    let mut writer =
        Writer { kernel, ranks, scratch: scratch.as_chunks_mut().0, out, len: 0, room };
    for start in (start..block.len()).step_by(CHUNK_LEN) {
        let (before, rest) = block.split_at(start);
        writer.write_chunk(before, &rest[..rest.len().min(CHUNK_LEN)], crc)?;
    }
    Some(writer.len)
}

struct Writer<'a> {
    kernel: Kernel,
    ranks: &'a Ranks,
    scratch: &'a mut [Stride],
    out: &'a mut [u8],
    /// The bytes of `out` in use, and the most that they may be.
    len: usize,
    room: usize,
}

impl Writer<'_> {
    /// Writes the data of every node for a chunk, which has `before` before it in its block.
    #[inline(always)]
    fn write_chunk(&mut self, before: &[u8], chunk: &[u8], crc: &mut RunningCrc) -> Option<()> {
        let Self { kernel, ranks, .. } = *self;
        let region =
            |index: usize, count: usize| (count / STRIDE) as u16 + u16::from(ranks.groups[index]);
        let mut places = [Place::default(); MAX_NODES];
        places[0] = Place { count: chunk.len() as u16, slot: 0, spare: region(0, chunk.len()) };
        // The nodes fetch the next chunk, which most often follows this one.
        let mut hint = PrefetchHint::new(chunk, chunk.len());
        for (index, &node) in ranks.tree.nodes().iter().enumerate() {
            let Place { count, slot, spare } = places[index];
            let count = usize::from(count);
            let bits = count * if let Node::Group { width, .. } = node { width.into() } else { 1 };
            if bits == 0 {
                continue;
            }
            let out = &mut self.out[self.len..];
            self.len += bits.div_ceil(8);
            if self.len > self.room {
                return None;
            }
            let strides = count.div_ceil(STRIDE);
            let regions = [slot, spare].map(|start| start.into()..usize::from(start) + strides);
            let Node::Branch { zeros: child } = node else {
                let src = &mut self.scratch[usize::from(slot)..][..strides];
                if index == 0 {
                    let (whole, rest) = chunk.as_chunks();
                    kernel.translate(whole, &ranks.rank_of, src);
                    kernel.translate(&[padded(rest)], &ranks.rank_of, &mut src[whole.len()..]);
                }
                kernel.pack(src, ranks.lowest[index], bits / count, out);
                out[bits / 8] &= (1 << (bits % 8)) - 1;
                continue;
            };

            let (child, masks) = (usize::from(child), &mut out.as_chunks_mut().0[..strides]);
            let [own, zeros] = self.scratch.get_disjoint_mut(regions).expect("regions are apart");
            let zeros = (!ranks.tree.is_lone(child)).then_some(zeros.as_flattened_mut());
            let branch = Branch { pivot: ranks.lowest[child + 1], masks, zeros, hint };
            let ones = if index == 0 {
                let crc = crc.lend(kernel, before, count / STRIDE * STRIDE);
                partition_root(kernel, chunk, &ranks.rank_of, own, branch, crc)
            } else {
                kernel.partition(own, branch)
            };
            let ones = ones - clear_surplus(masks, count);
            let zeros = count - ones;
            places[child] =
                Place { count: zeros as u16, slot: spare, spare: slot + region(child + 1, ones) };
            places[child + 1] =
                Place { count: ones as u16, slot, spare: spare + region(child, zeros) };
            hint = hint.after(strides);
        }
        Some(())
    }
}

/// The kernel's operation, for a chunk that may end within a stride. `crc` gets the whole ones.
#[inline(always)]
fn partition_root(
    kernel: Kernel,
    chunk: &[u8],
    rank_of: &[u8; 256],
    ones: &mut [Stride],
    Branch { pivot, masks, mut zeros, hint }: Branch<'_>,
    crc: Option<&mut u32>,
) -> usize {
    let (whole, rest) = chunk.as_chunks();
    let branch = Branch { pivot, masks, zeros: zeros.as_deref_mut(), hint };
    let mut taken = kernel.partition_root(whole, rank_of, ones, branch, crc);
    if !rest.is_empty() {
        let zeros = zeros.map(|zeros| &mut zeros[size_of_val(whole) - taken..]);
        let branch = Branch { pivot, masks: &mut masks[whole.len()..], zeros, hint };
        let (mut last, start) = ([[0; STRIDE]], taken);
        taken += kernel.partition_root(&[padded(rest)], rank_of, &mut last, branch, None);
        ones.as_flattened_mut()[start..][..STRIDE].copy_from_slice(&last[0]);
    }
    taken
}

#[inline(always)]
fn padded(bytes: &[u8]) -> Stride {
    let mut stride = [0; STRIDE];
    stride[..bytes.len()].copy_from_slice(bytes);
    stride
}

/// Clears the bits after the first `count`, which come from stale bytes. Returns how many were 1.
#[inline(always)]
fn clear_surplus(masks: &mut [Mask], count: usize) -> usize {
    let Some(last) = masks.get_mut(count / STRIDE) else { return 0 };
    let bits = u64::from_le_bytes(*last);
    let surplus = bits & (u64::MAX << (count % STRIDE));
    *last = (bits ^ surplus).to_le_bytes();
    surplus.count_ones() as usize
}
