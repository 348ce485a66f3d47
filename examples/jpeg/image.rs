//! A sequential JPEG (ITU-T T.81) with its Huffman coding taken off.

use std::ops::Range;

/// The markers, each of which follows a byte of 0xff.
pub const BASELINE_FRAME: u8 = 0xc0;
pub const EXTENDED_FRAME: u8 = 0xc1;
pub const HUFFMAN_TABLES: u8 = 0xc4;
pub const FIRST_RESTART: u8 = 0xd0;
pub const START_OF_IMAGE: u8 = 0xd8;
pub const END_OF_IMAGE: u8 = 0xd9;
pub const START_OF_SCAN: u8 = 0xda;
pub const QUANTIZATION_TABLES: u8 = 0xdb;
pub const RESTART_INTERVAL: u8 = 0xdd;

/// The AC symbol that says that the rest of a block is zeros.
pub const END_OF_BLOCK: u8 = 0;

/// The most blocks in a minimum coded unit.
pub const MAX_UNIT_BLOCKS: usize = 10;

/// The most extra bits of a difference between DC coefficients.
pub const MAX_DC_SIZE: u8 = 11;

#[derive(Default)]
pub struct Image<'a> {
    /// Each application segment and comment: its marker and its body.
    pub metadata: Vec<(u8, &'a [u8])>,
    /// By number, each from the byte that states its precision and number on.
    pub quantization: [&'a [u8]; 4],
    /// The frame's header: its marker and its body.
    pub frame: (u8, &'a [u8]),
    pub components: Vec<Component>,
}

pub struct Component {
    pub id: u8,
    /// Here and below, a pair is across and then down.
    pub sampling: [usize; 2],
    pub quantization: usize,
    /// In blocks.
    pub size: [usize; 2],
    /// Row by row. It is empty until the component's scan is read.
    pub blocks: Vec<Block>,
    pub tokens: Vec<Token>,
    /// How often each symbol occurs in `tokens`.
    pub counts: [u64; 256],
}

impl Component {
    /// The AC coefficients of one of its blocks.
    pub fn tokens_of(&self, block: &Block) -> &[Token] {
        &self.tokens[block.ac.start as usize..block.ac.end as usize]
    }
}

/// The coefficients of 8 by 8 samples.
#[derive(Clone, Default)]
pub struct Block {
    pub dc: i32,
    /// Where the others lie among the component's tokens.
    pub ac: Range<u32>,
}

/// A symbol, whose low four bits are the number of extra bits, and those bits.
#[derive(Clone, Copy, PartialEq)]
pub struct Token {
    pub symbol: u8,
    pub extra: u16,
}

/// The order in which a scan of some components has their blocks.
pub struct Layout {
    /// The number of minimum coded units.
    pub units: [usize; 2],
    /// The blocks of one unit.
    pub slots: Vec<Slot>,
}

pub struct Slot {
    pub component: usize,
    /// The component's blocks in a unit, and which of them this is.
    step: [usize; 2],
    offset: [usize; 2],
    size: [usize; 2],
}

impl Layout {
    pub fn new(image: &Image, components: &[usize]) -> Self {
        let mut slots = Vec::new();
        for &component in components {
            let Component { sampling, size, .. } = image.components[component];
            // A scan of one component goes block by block, whatever its sampling.
            let step = if components.len() == 1 { [1, 1] } else { sampling };
            let offsets = (0..step[1]).flat_map(|y| (0..step[0]).map(move |x| [x, y]));
            slots.extend(offsets.map(|offset| Slot { component, step, offset, size }));
        }
        Self { units: [0, 1].map(|axis| slots[0].size[axis].div_ceil(slots[0].step[axis])), slots }
    }

    /// The place of each unit, in order.
    pub fn units(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [across, down] = self.units;
        (0..down).flat_map(move |y| (0..across).map(move |x| [x, y]))
    }
}

impl Slot {
    /// The index of its block in a unit, unless that only fills up a unit at the image's edge.
    pub fn block(&self, unit: [usize; 2]) -> Option<usize> {
        let [x, y] = [0, 1].map(|axis| unit[axis] * self.step[axis] + self.offset[axis]);
        (x < self.size[0] && y < self.size[1]).then(|| y * self.size[0] + x)
    }
}
