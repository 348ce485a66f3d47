//! Segments and their lists.

use super::bits::varint;
use super::code::Code;
use super::frame::Block;
use super::layouts;
use crate::decoder::BlockKind;
use crate::rng::Rng;

/// The kinds of segment that have a code.
#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Table = 2,
    Pivot = 3,
}

impl Layout {
    pub const BOTH: [Self; 2] = [Self::Table, Self::Pivot];

    /// The most bits in a word.
    pub fn limit(self) -> usize {
        match self {
            Self::Table => 11,
            Self::Pivot => 15,
        }
    }
}

pub struct Segment {
    pub plain: Vec<u8>,
    kind: usize,
    /// What follows the varint.
    body: Vec<u8>,
}

impl Segment {
    pub fn stored(plain: Vec<u8>) -> Self {
        Self { kind: 0, body: plain.clone(), plain }
    }

    pub fn constant(byte: u8, len: usize) -> Self {
        Self { kind: 1, body: vec![byte], plain: vec![byte; len] }
    }

    pub fn coded(rng: &mut Rng, layout: Layout, code: &Code, plain: Vec<u8>) -> Self {
        let mut body = code.write(rng);
        body.extend(match layout {
            Layout::Table => layouts::table(rng, code, &plain),
            Layout::Pivot => layouts::pivot(rng, code, &plain),
        });
        Self { kind: layout as usize, body, plain }
    }

    /// A segment of `len` bytes that are drawn from the code.
    pub fn drawn(rng: &mut Rng, layout: Layout, code: &Code, len: usize) -> Self {
        let plain = code.draw(rng, len);
        Self::coded(rng, layout, code, plain)
    }
}

/// Segments of any kinds, with `len` plain bytes in all.
pub fn invent(rng: &mut Rng, len: usize) -> Vec<Segment> {
    let lens = cut(rng, len);
    let segment = |len| match rng.below(8) {
        0 => Segment::stored(rng.bytes(len)),
        1 => Segment::constant(rng.byte(), len),
        _ => {
            let layout = rng.pick(&Layout::BOTH);
            let code = Code::covering(rng, &[], layout.limit());
            Segment::drawn(rng, layout, &code, len)
        }
    };
    lens.into_iter().map(segment).collect()
}

/// A list of segments of any kinds that holds `plain`.
pub fn list_holding(rng: &mut Rng, mut plain: &[u8]) -> Vec<u8> {
    let mut segments = Vec::new();
    for len in cut(rng, plain.len()) {
        let part = plain.split_off(..len).expect("the parts add up").to_vec();
        segments.push(if part.iter().all(|&byte| byte == part[0]) && !rng.one_in(8) {
            Segment::constant(part[0], len)
        } else if rng.one_in(2) {
            Segment::stored(part)
        } else {
            let layout = rng.pick(&Layout::BOTH);
            let code = Code::covering(rng, &part, layout.limit());
            Segment::coded(rng, layout, &code, part)
        });
    }
    list(rng, &segments)
}

/// Joins segments. The last may or may not state its length.
pub fn list(rng: &mut Rng, segments: &[Segment]) -> Vec<u8> {
    let mut out = Vec::new();
    for (index, segment) in segments.iter().enumerate() {
        let n = if index + 1 == segments.len() && rng.one_in(2) { 0 } else { segment.plain.len() };
        out.extend(varint(rng, n << 2 | segment.kind));
        out.extend(&segment.body);
    }
    out
}

/// A Bytes block. If the segments do not save enough, a constant one goes among them.
pub fn block(rng: &mut Rng, mut segments: Vec<Segment>) -> Block {
    let most: usize = segments.iter().map(|segment| 4 + segment.body.len()).sum();
    let len: usize = segments.iter().map(|segment| segment.plain.len()).sum();
    if most >= len {
        let at = rng.within(0..=segments.len());
        segments.insert(at, Segment::constant(rng.byte(), most - len + 6));
    }
    let payload = list(rng, &segments);
    let plain = segments.into_iter().flat_map(|segment| segment.plain).collect();
    Block { kind: BlockKind::Bytes, plain, payload }
}

/// A few lengths, none 0, that add up to `len`.
fn cut(rng: &mut Rng, mut len: usize) -> Vec<usize> {
    let mut lens = Vec::new();
    while len > 0 {
        let part = if rng.one_in(2) { len } else { 1 + rng.skewed_below(len) };
        lens.push(part);
        len -= part;
    }
    rng.shuffle(&mut lens);
    lens
}
