//! Encodes the pivot layout: turns bytes into ranks, then partitions them from the root down.

use super::tree::{CHUNK_LEN, MAX_LEVEL_NODES, MAX_NODES, Shape, Tree};
use crate::bytes::code::ByteCode;
use crate::kernel::{Kernel, Mask, STRIDE, pass};
use crate::scratch::Scratch;

/// A tree, with its symbols numbered from left to right. A branch then needs one comparison.
pub(in crate::bytes) struct Ranks {
    tree: Tree,
    rank_of: [u8; 256],
    /// The lowest rank under each node.
    lowest: [u8; MAX_NODES],
}

impl Ranks {
    #[inline(never)]
    pub(in crate::bytes) fn new(code: &ByteCode) -> Self {
        let mut ranks = Self { tree: Tree::new(code), rank_of: [0; 256], lowest: [0; MAX_NODES] };
        let mut rank = 0_u8;
        for (index, node) in ranks.tree.nodes().iter().enumerate() {
            if let Shape::Group { width, first } = node.shape {
                ranks.lowest[index] = rank;
                for &symbol in &code.symbols_from(first)[..1 << width] {
                    ranks.rank_of[usize::from(symbol)] = rank;
                    rank = rank.wrapping_add(1);
                }
            }
        }
        for (index, node) in ranks.tree.nodes().iter().enumerate().rev() {
            if let Shape::Branch { zeros } = node.shape {
                ranks.lowest[index] = ranks.lowest[usize::from(zeros)];
            }
        }
        ranks
    }
}

/// The ranks that reach one node: how many, and where they are in the buffer of its level.
#[derive(Clone, Copy, Default)]
struct Place {
    count: u16,
    slot: u16,
}

/// The scratch memory for segments of up to `len` symbols: two levels of a chunk, in each of which
/// the nodes start on whole strides, with a spare one after each 0 side and at the end.
pub(in crate::bytes) fn encode_room(len: usize) -> usize {
    2 * (len.min(CHUNK_LEN).next_multiple_of(STRIDE) + (MAX_LEVEL_NODES * 3 / 2 + 1) * STRIDE)
}

/// Writes `data` at the front of `out` and returns the length, unless that would exceed `room`.
///
/// Every byte of `data` has a rank, and `out` holds 128 bytes more than `room`.
pub(in crate::bytes) fn encode(
    kernel: Kernel,
    ranks: &Ranks,
    scratch: &mut Scratch,
    data: &[u8],
    out: &mut [u8],
    room: usize,
) -> Option<usize> {
    pass!(kernel, walk_tree_down, {
        let level_len = encode_room(data.len()) / 2;
        let (even, odd) = scratch.take_aligned(2 * level_len).split_at_mut(level_len);
        let mut len = 0;
        for chunk in data.chunks(CHUNK_LEN) {
            let (root, (strides, rest)) = (even.as_chunks_mut().0, chunk.as_chunks());
            kernel.translate(strides, &ranks.rank_of, root);
            for (rank, &byte) in root[strides.len()].iter_mut().zip(rest) {
                *rank = ranks.rank_of[usize::from(byte)];
            }
            len +=
                write_nodes(kernel, ranks, [even, odd], chunk.len(), &mut out[len..], room - len)?;
        }
        Some(len)
    })
}

/// Writes the data of every node, for the `count` ranks at the front of the first level.
#[inline(always)]
fn write_nodes(
    kernel: Kernel,
    ranks: &Ranks,
    [mut level, mut below]: [&mut [u8]; 2],
    count: usize,
    out: &mut [u8],
    room: usize,
) -> Option<usize> {
    let mut places = [Place::default(); MAX_NODES];
    places[0].count = count as u16;
    let (mut len, mut depth, mut below_len) = (0, 0, 0);
    for (index, node) in ranks.tree.nodes().iter().enumerate() {
        if node.depth != depth {
            (level, below, depth, below_len) = (below, level, node.depth, 0);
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

        let src = &level[usize::from(places[index].slot)..].as_chunks().0[..count.div_ceil(STRIDE)];
        match node.shape {
            Shape::Group { width, .. } => {
                kernel.pack(src, ranks.lowest[index], usize::from(width), out);
                out[bits / 8] &= (1 << (bits % 8)) - 1;
            }
            Shape::Branch { zeros: child } => {
                let (child, masks) = (usize::from(child), &mut out.as_chunks_mut().0[..src.len()]);
                let taken = kernel.compare(src, ranks.lowest[child + 1], masks);
                let taken = taken - clear_surplus(masks, count);
                let has_zeros = !ranks.tree.is_lone(child);
                let zeros_room =
                    if has_zeros { (count - taken).next_multiple_of(STRIDE) + STRIDE } else { 0 };
                let (zeros, ones) = below[below_len..].split_at_mut(zeros_room);
                kernel.partition(src, masks, has_zeros.then_some(zeros), ones);
                places[child] = Place { count: (count - taken) as u16, slot: below_len as u16 };
                below_len += zeros_room;
                places[child + 1] = Place { count: taken as u16, slot: below_len as u16 };
                below_len += taken.next_multiple_of(STRIDE);
            }
        }
    }
    Some(len)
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
