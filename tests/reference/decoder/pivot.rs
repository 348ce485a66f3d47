//! "Pivot layout".

use super::code::Lengths;
use super::cursor::Cursor;
use super::{Broken, Part, Seen};

const CHUNK: usize = 32_768;

#[derive(Clone)]
enum Node {
    Branch,
    Group { width: usize, symbols: Vec<u8> },
}

/// Decodes the chunks of a segment of `n` bytes.
pub fn decode(
    lengths: &Lengths,
    cursor: &mut Cursor,
    n: usize,
    seen: &mut Seen,
) -> Result<Vec<u8>, Broken> {
    seen.insert(if n <= CHUNK { Part::PivotOfOneChunk } else { Part::PivotOfSeveralChunks });
    let tree = tree(lengths);
    let mut plain = vec![0; n];
    for plain in plain.chunks_mut(CHUNK) {
        chunk(&tree, cursor, plain)?;
    }
    Ok(plain)
}

/// The nodes at each depth.
fn tree(lengths: &Lengths) -> Vec<Vec<Node>> {
    // Lengths ascend, so the groups of each depth come in ascending order of width.
    let mut tree = vec![Vec::new(); 16];
    for l in 1..=15 {
        let mut symbols: Vec<u8> =
            lengths.iter().filter(|&&(_, length)| length == l).map(|&(symbol, _)| symbol).collect();
        while !symbols.is_empty() {
            let width = symbols.len().ilog2() as usize;
            let symbols = symbols.drain(..1 << width).collect();
            tree[l - width].push(Node::Group { width, symbols });
        }
    }
    let mut count = 1;
    for nodes in &mut tree {
        let branches = count - nodes.len();
        nodes.resize(count, Node::Branch);
        count = 2 * branches;
    }
    assert_eq!(count, 0, "a complete code fills the tree exactly");
    tree
}

fn chunk(tree: &[Vec<Node>], cursor: &mut Cursor, plain: &mut [u8]) -> Result<(), Broken> {
    // For each node of the current depth, the places in the chunk of the bytes that reach it.
    let mut reaching: Vec<Vec<usize>> = vec![(0..plain.len()).collect()];
    for nodes in tree {
        let mut below = Vec::new();
        for (node, places) in nodes.iter().zip(reaching) {
            match node {
                Node::Branch => {
                    let mut sides = [Vec::new(), Vec::new()];
                    for place in places {
                        sides[cursor.low_first(1)?].push(place);
                    }
                    below.extend(sides);
                }
                Node::Group { width, symbols } => {
                    for place in places {
                        plain[place] = symbols[cursor.low_first(*width)?];
                    }
                }
            }
            cursor.skip_padding();
        }
        reaching = below;
    }
    Ok(())
}
