//! The table and pivot layouts, with random padding.

use std::collections::BTreeMap;

use super::bits::Bits;
use super::code::{Code, canonical};
use crate::rng::Rng;

pub fn table(rng: &mut Rng, code: &Code, plain: &[u8]) -> Vec<u8> {
    let words = canonical(&code.0);
    let part = if plain.len() < 2048 { plain.len() } else { plain.len().div_ceil(8) };
    let stream = |part: &[u8]| {
        let mut bits = Bits::default();
        part.iter().map(|&byte| usize::from(byte)).for_each(|at| bits.put(words[at], code.0[at]));
        bits.high_first(rng.byte())
    };
    let streams: Vec<_> = plain.chunks(part).map(stream).collect();
    let sizes = streams[..streams.len() - 1].iter().map(Vec::len);
    let sizes = sizes.flat_map(|size| size.to_le_bytes().into_iter().take(3));
    sizes.chain(streams.concat()).collect()
}

/// Where a symbol lies in the tree.
#[derive(Clone, Copy, Default)]
struct Place {
    group: usize,
    width: usize,
    index: usize,
}

/// Unlike the reference, this builds no tree. Groups come first at each depth, so the paths to them
/// are the canonical words for their depths, and a node is a depth and a path.
pub fn pivot(rng: &mut Rng, code: &Code, plain: &[u8]) -> Vec<u8> {
    let (mut places, mut depths) = ([Place::default(); 256], Vec::new());
    for length in 1..=15 {
        let symbols: Vec<_> = (0..256).filter(|&value| code.0[value] == length).collect();
        let mut rest = symbols.iter();
        for width in (0..=8).rev().filter(|width| symbols.len() >> width & 1 == 1) {
            for (index, &symbol) in rest.by_ref().take(1 << width).enumerate() {
                places[symbol] = Place { group: depths.len(), width, index };
            }
            depths.push(length - width);
        }
    }
    let paths = canonical(&depths);

    let mut out = Vec::new();
    for chunk in plain.chunks(32_768) {
        let mut nodes = BTreeMap::<_, Bits>::new();
        for &byte in chunk {
            let Place { group, width, index } = places[usize::from(byte)];
            let (depth, path) = (depths[group], paths[group]);
            for above in 0..depth {
                let branch = nodes.entry((above, path >> (depth - above))).or_default();
                branch.put(path >> (depth - above - 1), 1);
            }
            nodes.entry((depth, path)).or_default().put_reversed(index, width);
        }
        out.extend(nodes.values().flat_map(|bits| bits.low_first(rng.byte())));
    }
    out
}
