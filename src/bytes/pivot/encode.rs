//! Encodes the pivot layout: turns bytes into ranks, then partitions them from the root down.

use super::tree::{CHUNK_LEN, MAX_NODES, Shape, Tree, level_room};
use crate::bytes::code::ByteCode;
use crate::kernel::{Kernel, Mask, STRIDE, StrideBuffer};

/// The tree, with its symbols numbered from left to right. A branch then needs one comparison.
struct Ranks<'a> {
    tree: &'a Tree,
    rank_of: [u8; 256],
    /// The lowest rank under each node.
    lowest: [u8; MAX_NODES],
}

impl<'a> Ranks<'a> {
    #[inline(always)]
    fn new(tree: &'a Tree) -> Self {
        let (mut rank_of, mut lowest, mut rank) = ([0; 256], [0; MAX_NODES], 0_u8);
        for (index, node) in tree.nodes().iter().enumerate() {
            if let Shape::Group { width, first } = node.shape {
                lowest[index] = rank;
                for &symbol in &tree.symbols_from(first)[..1 << width] {
                    rank_of[usize::from(symbol)] = rank;
                    rank = rank.wrapping_add(1);
                }
            }
        }
        for (index, node) in tree.nodes().iter().enumerate().rev() {
            if let Shape::Branch { zeros } = node.shape {
                lowest[index] = lowest[usize::from(zeros)];
            }
        }
        Self { tree, rank_of, lowest }
    }
}

/// The ranks that reach one node: how many, and where they are in the buffer of its level and side.
#[derive(Clone, Copy, Default)]
struct Place {
    count: u16,
    slot: u16,
}

#[derive(Default)]
pub(in crate::bytes) struct PivotEncoder {
    /// For even and odd depths: the nodes on a 1 side (and the root), and the nodes on a 0 side.
    levels: [[StrideBuffer; 2]; 2],
}

impl PivotEncoder {
    /// Makes room for segments of up to `len` symbols.
    #[inline]
    pub(in crate::bytes) fn reserve(&mut self, len: usize) {
        let room = level_room(len.min(CHUNK_LEN));
        self.levels.as_flattened_mut().iter_mut().for_each(|side| side.reserve(room));
    }

    /// Writes `data` at the front of `out` and returns the length, unless that would exceed `room`.
    ///
    /// Every byte of `data` has a code, and `out` holds 128 bytes more than `room`.
    #[inline(always)]
    pub(in crate::bytes) fn encode(
        &mut self,
        kernel: Kernel,
        code: &ByteCode,
        data: &[u8],
        out: &mut [u8],
        room: usize,
    ) -> Option<usize> {
        let tree = Tree::new(code);
        let ranks = Ranks::new(&tree);
        let mut len = 0;
        for chunk in data.chunks(CHUNK_LEN) {
            let root = self.levels[0][0].bytes().as_chunks_mut().0;
            let (strides, rest) = chunk.as_chunks();
            kernel.translate(strides, &ranks.rank_of, root);
            for (rank, &byte) in root[strides.len()].iter_mut().zip(rest) {
                *rank = ranks.rank_of[usize::from(byte)];
            }
            len += self.write_nodes(kernel, &ranks, chunk.len(), &mut out[len..], room - len)?;
        }
        Some(len)
    }

    /// Writes the data of every node, for the `count` ranks at the root.
    #[inline(always)]
    fn write_nodes(
        &mut self,
        kernel: Kernel,
        ranks: &Ranks<'_>,
        count: usize,
        out: &mut [u8],
        room: usize,
    ) -> Option<usize> {
        let [even, odd] = &mut self.levels;
        let mut level = even.each_mut().map(StrideBuffer::bytes);
        let mut below = odd.each_mut().map(StrideBuffer::bytes);
        let mut places = [Place::default(); MAX_NODES];
        places[0].count = count as u16;
        let (mut len, mut depth, mut ones_at, mut zeros_at) = (0, 0, 0, 0);
        for (index, node) in ranks.tree.nodes().iter().enumerate() {
            if node.depth != depth {
                core::mem::swap(&mut level, &mut below);
                (depth, ones_at, zeros_at) = (node.depth, 0, 0);
            }
            let count = usize::from(places[index].count);
            let bits = match node.shape {
                Shape::Group { width, .. } => count * usize::from(width),
                Shape::Branch { .. } => count,
            };
            if bits == 0 {
                continue;
            }
            let out = &mut out[len..];
            len += bits.div_ceil(8);
            if len > room {
                return None;
            }

            let side = &level[index % 2][usize::from(places[index].slot)..];
            let src = &side.as_chunks().0[..count.div_ceil(STRIDE)];
            match node.shape {
                Shape::Group { width, .. } => {
                    kernel.pack(src, ranks.lowest[index], usize::from(width), out);
                    out[bits / 8] &= (1 << (bits % 8)) - 1;
                }
                Shape::Branch { zeros: child } => {
                    let child = usize::from(child);
                    let [ones, zeros] = &mut below;
                    let has_zeros = ranks.tree.lone_symbol(child).is_none();
                    let zeros = has_zeros.then(|| &mut zeros[zeros_at..]);
                    let (pivot, masks) =
                        (ranks.lowest[child + 1], &mut out.as_chunks_mut().0[..src.len()]);
                    let taken = kernel.partition(src, pivot, masks, zeros, &mut ones[ones_at..]);
                    let taken = taken - clear_surplus(masks, count);
                    places[child] = Place { count: (count - taken) as u16, slot: zeros_at as u16 };
                    places[child + 1] = Place { count: taken as u16, slot: ones_at as u16 };
                    zeros_at +=
                        if has_zeros { (count - taken).next_multiple_of(STRIDE) } else { 0 };
                    ones_at += taken.next_multiple_of(STRIDE);
                }
            }
        }
        Some(len)
    }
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
