//! The tree of branches and groups that a code's lengths stand for.

use crate::bytes::code::ByteCode;
use crate::kernel::LENGTHS;

/// Symbols in a chunk. It is fixed by the format.
pub(in crate::bytes) const CHUNK_LEN: usize = 32 << 10;

/// A length with `n` codes makes a group for each 1 bit of `n`. Fifteen lengths and 256 codes cannot
/// make more than 61 groups, which need 60 branches.
pub(super) const MAX_NODES: usize = 128;

#[derive(Clone, Copy)]
pub(super) enum Node {
    /// The node for a 0 bit is at index `zeros`, and the node for a 1 bit follows it.
    Branch { zeros: u8 },
    /// `1 << width` symbols, from index `first` of the symbols in canonical order.
    Group { width: u8, first: u8 },
}

/// The nodes in the order of their data: by depth, and at each depth the groups by width and then
/// the branches. A group of one symbol is therefore always on the 0 side of its branch.
pub(in crate::bytes) struct Tree {
    nodes: [Node; MAX_NODES],
    node_count: usize,
}

impl Tree {
    #[inline(always)]
    pub(in crate::bytes) fn new(code: &ByteCode) -> Self {
        let counts = code.counts();
        // For each length, where its symbols start; for each depth, a bit for each group's width.
        let (mut starts, mut widths, mut start) = ([0; LENGTHS], [0_u8; LENGTHS], 0);
        for (len, &count) in counts.iter().enumerate() {
            starts[len] = start;
            start += u32::from(count);
            for width in one_bits(count) {
                widths[len - width] |= 1 << width;
            }
        }

        let blank = Node::Branch { zeros: 0 };
        let mut tree = Self { nodes: [blank; MAX_NODES], node_count: 0 };
        let (mut depth, mut promised) = (0, 1);
        while tree.node_count < promised {
            let level_end = promised;
            for width in one_bits(widths[depth]) {
                let first = starts[depth + width] as u8;
                starts[depth + width] += 1 << width;
                tree.push(Node::Group { width: width as u8, first });
            }
            while tree.node_count < level_end {
                tree.push(Node::Branch { zeros: promised as u8 });
                promised += 2;
            }
            depth += 1;
        }
        tree
    }

    #[inline(always)]
    fn push(&mut self, node: Node) {
        self.nodes[self.node_count] = node;
        self.node_count += 1;
    }

    #[inline(always)]
    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes[..self.node_count]
    }

    /// Whether the node at `index` is a group of one symbol. Such a node has no data.
    #[inline(always)]
    pub(super) fn is_lone(&self, index: usize) -> bool {
        matches!(self.nodes[index], Node::Group { width: 0, .. })
    }
}

/// The positions of the 1 bits of `bits`, lowest first.
#[inline(always)]
fn one_bits(mut bits: u8) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let position = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}
