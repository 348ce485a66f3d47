//! The pivot layout: a code's bits, transposed so that vectors can work on them.
//!
//! The symbols are taken a chunk at a time. Each branch of the code tree stores a mask: the way
//! that each symbol reaching it goes. A group of 2^k equally long codes under one node stores a
//! k-bit index for each symbol in place of its branches. Encoding is a partition at each branch,
//! from the root down; decoding is a merge at each branch, from the groups up.
//!
//! The idea is Marcin Zukowski's PivCo-Huffman (arXiv 2606.05765).

mod decode;
mod encode;
mod tree;

pub(super) use decode::{decode, decode_room};
pub(super) use encode::{Ranks, encode, encode_room};
pub(super) use tree::{CHUNK_LEN, Tree};
