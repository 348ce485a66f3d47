//! The limits of an array payload: the last valid value of each, and the first that is not.

use crate::decoder::BlockKind;
use crate::limits::{Rule, accepted, refused};
use crate::rng::Rng;
use crate::writer::array::{MAX_LAG, float};
use crate::writer::frame::Block;
use crate::writer::layers::{Coded, Scale, bytes_of, wrap};

const WIDTH: Rule = ("the array's width is not 1, 2, 4 or 8", "is not 1, 2, 4");
const LEAD: Rule = ("the array's lead is too long", "the lead is not");
const NO_ELEMENT: Rule = ("there is no element", "no whole element follows the lead");
const KIND: Rule = ("a coded array is of no known kind", "starts with neither a layer nor");
const LAYERS: Rule = ("there are more than 32 layers", "has more than 32 layers");
const SIDES: Rule = ("the side arrays are longer than the block", "the side arrays add up to more");
const PADDING: Rule = ("a bit past the end of a bitmap is not 0", "a bitmap marks a place past");
const INNER_WIDTH: Rule = ("the inner width is out of range", "a scale's inner width is not");
const DIVISOR: Rule = ("the divisor is out of range", "a scale's divisor is not a float");
const COUNT: Rule = ("the count of a table is out of range", "a table has no entries, or more");
const RANK: Rule = ("a rank is past its table", "a rank lies past the end of its table");
const LAG: Rule = ("a lag is 0", "a lag is 0");
const TOO_SHORT: Rule = ("a field reaches past the end", "the payload ends too soon");
const LEFT_OVER: Rule = ("bytes are left over", "bytes left over");

const WIDTHS: [usize; 4] = [1, 2, 4, 8];

/// `count` elements, all of whose bytes are `byte`.
fn constant(byte: u8, count: usize, width: usize) -> Coded {
    let plain = vec![byte; count * width];
    Coded::of(&Block { kind: BlockKind::Bytes, plain, payload: vec![1, byte] }, width)
}

fn stored(elements: &[u64], width: usize) -> Coded {
    let plain = bytes_of(elements, width);
    let payload = [&[0], &plain[..]].concat();
    Coded::of(&Block { kind: BlockKind::Bytes, plain, payload }, width)
}

/// `count` elements that are 0, but for one.
fn lone(value: u64, at: usize, count: usize, width: usize) -> Coded {
    let mut bitmap = vec![0; count.div_ceil(8)];
    bitmap[at / 8] = 1 << (at % 8);
    stored(&[value], width).among_holes(0, &stored(&bitmap, 1), count)
}

/// Takes a bitmap of `count / 8` bytes, which must be whole, and changes no element.
fn without_holes(inner: Coded) -> Coded {
    let count = inner.elements.len();
    inner.among_holes(0, &constant(0xFF, count / 8, 1), count)
}

fn scale(width: usize) -> Scale {
    Scale { width, base: 5, factor: 3, divisor: 0 }
}

fn uncorrected(inner: Coded, scale: Scale) -> Coded {
    let bitmap = constant(0, inner.elements.len().div_ceil(8), 1);
    inner.scaled(scale, &bitmap, &Coded::empty(scale.width))
}

fn swapped(inner: Coded, times: usize) -> Coded {
    (0..times).fold(inner, |inner, _| inner.swapped())
}

fn block(array: Coded) -> Block {
    array.block(&[], &[])
}

#[test]
fn width_and_lead() {
    for width in WIDTHS {
        let (array, most) = (constant(7, 30, width), vec![1; width - 1]);
        accepted(array.block(&most, &most));
        refused(array.block(&vec![1; width], &[]), LEAD);
    }
    for width in [0, 3, 5, 6, 7, 9, 16, 255] {
        let mut block = block(constant(7, 720, 1));
        block.payload[0] = width;
        refused(block, WIDTH);
    }
}

#[test]
fn an_element_follows_the_lead() {
    accepted(constant(7, 1, 8).block(&[1; 7], &[]));
    let block = constant(7, 1, 8).block(&[1; 7], &[]);
    refused(Block { plain: vec![0; 14], ..block }, NO_ELEMENT);
}

#[test]
fn first_byte_of_a_coded_array() {
    for byte in (0..=255).filter(|byte| !matches!(byte, 2..=4 | 0x4E | 0x80..=0x84)) {
        let mut array = constant(7, 100, 1);
        array.bytes[0] = byte;
        refused(block(array), KIND);
    }
}

#[test]
fn number_of_layers() {
    let rng = &mut Rng::new(1);
    let inner = || constant(7, 400, 4);
    let mut chains = |layers: usize| {
        let bitmap = swapped(constant(0xFF, 50, 1), 15);
        let entries = swapped(stored(&[1, 2], 4), layers - 1);
        [
            swapped(inner(), layers),
            (0..layers).fold(inner(), |inner, lag| inner.summed(rng, lag + 1, None)),
            // The layers of a side array count, though they are over before the inner ones start.
            swapped(inner(), layers - 16).among_holes(0, &bitmap, 400),
            constant(1, 400, 1).looked_up(rng, &entries),
        ]
    };
    chains(32).map(block).into_iter().for_each(accepted);
    chains(33).map(block).into_iter().for_each(|block| refused(block, LAYERS));
}

#[test]
fn entries_count_toward_the_side_limit() {
    let rng = &mut Rng::new(2);
    for width in WIDTHS {
        let mut table = |len| constant(0, 100, 1).looked_up(rng, &constant(7, len, width));
        accepted(block(table(100)));
        refused(block(table(101)), SIDES);
    }
    // The limit is the plain length, with the lead and the ragged end.
    let table = constant(0, 100, 1).looked_up(rng, &constant(7, 101, 4));
    accepted(table.block(&[1; 2], &[2; 2]));
    refused(table.block(&[1; 2], &[2; 1]), SIDES);
}

#[test]
fn bitmaps_count_toward_the_side_limit() {
    let nested = |times| (0..times).fold(constant(7, 800, 1), |inner, _| without_holes(inner));
    accepted(block(nested(8)));
    refused(block(nested(9)), SIDES);
}

#[test]
fn corrections_count_toward_the_side_limit() {
    // The bitmap takes 8 of the 512 bytes.
    let corrected = |count: usize| {
        let bitmap = Vec::from_iter((u64::MAX >> (64 - count)).to_le_bytes().map(u64::from));
        block(constant(7, 64, 1).scaled(scale(8), &stored(&bitmap, 1), &constant(9, count, 8)))
    };
    accepted(corrected(63));
    refused(corrected(64), SIDES);
}

#[test]
fn side_arrays_of_side_arrays_count_toward_the_side_limit() {
    let rng = &mut Rng::new(3);
    let mut tables = |len| {
        let entries = constant(0, 60, 1).looked_up(rng, &constant(7, len, 1));
        block(constant(0, 100, 1).looked_up(rng, &entries))
    };
    accepted(tables(40));
    refused(tables(41), SIDES);
}

#[test]
fn rows_count_toward_the_side_limit() {
    let rng = &mut Rng::new(4);
    for width in WIDTHS {
        // The bitmap takes 80 bytes.
        let (inner, most) = (constant(7, 640, width), 640 - 80 / width);
        let mut rows = |lags: &[usize]| {
            let sum = |inner: Coded, &lag| inner.summed(rng, lag, None).swapped();
            block(without_holes(lags.iter().fold(inner.clone(), sum)))
        };
        accepted(rows(&[most]));
        refused(rows(&[most + 1]), SIDES);
        accepted(rows(&[most - 1, 1]));
        refused(rows(&[most, 1]), SIDES);
        refused(rows(&[MAX_LAG]), SIDES);
    }
}

#[test]
fn a_row_has_the_width_of_its_own_array() {
    let rng = &mut Rng::new(5);
    // Two bitmaps take 20 of the 640 bytes.
    let mut row = |lag| {
        let inner = constant(7, 80, 2).summed(rng, lag, None);
        block(without_holes(uncorrected(inner, scale(8))))
    };
    accepted(row(310));
    refused(row(311), SIDES);
}

#[test]
fn an_array_with_no_places_has_no_row() {
    let rng = &mut Rng::new(6);
    accepted(block(without_holes(constant(7, 80, 8)).summed(rng, MAX_LAG, None)));
    // A side array has no places, even where its layer has.
    let entries = stored(&[1, 2], 8).summed(rng, MAX_LAG, None);
    accepted(block(without_holes(constant(1, 80, 1).looked_up(rng, &entries))));
}

#[test]
fn lag() {
    let rng = &mut Rng::new(7);
    for width in WIDTHS {
        let mut lagged = |lag| constant(7, 80, width).summed(rng, lag, None);
        for lag in [1, 79, 80, 81, MAX_LAG] {
            accepted(block(lagged(lag)));
        }
        refused(block(lagged(0)), LAG);
        refused(block(without_holes(lagged(0))), LAG);
    }
}

#[test]
fn places_are_those_of_the_nearest_holes() {
    // Every other element is a hole, twice over. The places are 0, 2, 4 and so on, not 0, 4, 8.
    let inner = constant(1, 16, 1).summed(&mut Rng::new(8), 4, None);
    let mut array = inner.among_holes(8, &constant(0x55, 4, 1), 32);
    array = array.among_holes(9, &constant(0x55, 8, 1), 64);
    array.elements = (1..=8).flat_map(|x| [x, 9, 8, 9].repeat(2)).collect();
    accepted(block(array));
}

#[test]
fn count_of_a_table() {
    let rng = &mut Rng::new(9);
    let mut table = |len: usize, width| {
        let ranks = constant(0, len + 50, if len <= 256 { 1 } else { 2 });
        block(ranks.looked_up(rng, &constant(7, len, width)))
    };
    for (width, most) in [(1, 256), (2, 65_536), (8, 65_536)] {
        accepted(table(1, width));
        accepted(table(most, width));
        refused(table(0, width), COUNT);
        refused(table(most + 1, width), COUNT);
    }
}

#[test]
fn rank() {
    let rng = &mut Rng::new(10);
    for (len, width) in [(1, 1), (16, 1), (255, 1), (2, 2), (64, 4), (257, 2), (300, 8)] {
        let entries = constant(1, len, width).summed(rng, 1, None);
        for at in [0, 250, 500] {
            let mut table = |rank: usize| {
                let ranks = lone(rank as u64, at, 501, if len <= 256 { 1 } else { 2 });
                block(ranks.looked_up(rng, &entries))
            };
            accepted(table(len - 1));
            refused(table(len), RANK);
        }
    }
}

#[test]
fn the_greatest_rank_of_each_width() {
    let rng = &mut Rng::new(11);
    for (len, width) in [(256, 1), (65_536, 2)] {
        let entries = constant(1, len, 4).summed(rng, 1, None);
        accepted(block(constant(0xFF, len, width).looked_up(rng, &entries)));
    }
}

#[test]
fn padding_of_a_bitmap() {
    for count in 121..128 {
        for last in count - 1..128 {
            let bitmap = stored(&[vec![0; 15], vec![1 << (last % 8)]].concat(), 1);
            let one = constant(7, 1, 4);
            let holes = one.clone().among_holes(0, &bitmap, count);
            for block in [holes, constant(7, count, 2).scaled(scale(4), &bitmap, &one)].map(block) {
                if last < count { accepted(block) } else { refused(block, PADDING) }
            }
        }
    }
}

/// No count is stored, so an array of another length shows as a payload of the wrong length.
#[test]
fn a_bitmap_gives_the_count_of_its_inner_array() {
    let holes = |byte, count| {
        let inner = if count == 0 { Coded::empty(4) } else { stored(&vec![7; count], 4) };
        block(inner.among_holes(1, &constant(byte, 10, 1), 80))
    };
    accepted(holes(0x10, 10));
    refused(holes(0x10, 9), TOO_SHORT);
    refused(holes(0x10, 11), LEFT_OVER);
    refused(holes(0x10, 0), TOO_SHORT);
    accepted(holes(0, 0));
    refused(holes(0, 1), LEFT_OVER);
}

#[test]
fn inner_width_of_a_scale() {
    for width in WIDTHS {
        for inner_width in (0..=9).chain([16, 255]) {
            let is_valid = WIDTHS.contains(&inner_width) && inner_width <= width;
            let inner = constant(0x87, 80, if is_valid { inner_width } else { 1 });
            let mut array = uncorrected(inner, scale(width));
            array.bytes[1] = inner_width as u8;
            if is_valid { accepted(block(array)) } else { refused(block(array), INNER_WIDTH) }
        }
    }
}

#[test]
fn divisor() {
    let divided =
        |divisor, width| block(uncorrected(constant(7, 80, 1), Scale { divisor, ..scale(width) }));
    for (width, infinity) in [(4, 0xFF << 23), (8, 0x7FF << 52)] {
        let (least, most, sign) = (float(1, width), float(1 << 64, width), 1 << (8 * width - 1));
        for divisor in [0, least, most] {
            accepted(divided(divisor, width));
        }
        for divisor in [1, least - 1, most + 1, infinity, infinity + 1, sign, sign | least] {
            refused(divided(divisor, width), DIVISOR);
        }
    }
    // 0x3C00 and 0x3F80 are 1 in the two floats of two bytes.
    for (divisor, width) in [(1, 1), (1, 2), (0x3C00, 2), (0x3F80, 2)] {
        refused(divided(divisor, width), DIVISOR);
    }
}

/// Where `float(t)` changes sign, starts to round, and drops high bits.
#[test]
fn extreme_dividends() {
    let rng = &mut Rng::new(12);
    let counting = constant(1, 80, 1).summed(rng, 1, None);
    let narrow = [0, 1 << 24, 1 << 25, 1 << 31, 0xFF << 24].map(|turn: u64| (4, turn));
    let wide = [0, 1 << 31, 1 << 32, 1 << 51, 1 << 52, 1 << 63].map(|turn: u64| (8, turn));
    for (width, turn) in narrow.into_iter().chain(wide) {
        let base = wrap(turn.wrapping_sub(40), width);
        for divisor in [1, 3, 1000, 1 << 64].map(|value| float(value, width)) {
            let scale = Scale { width, base, factor: 1, divisor };
            accepted(block(uncorrected(counting.clone(), scale)));
        }
    }
}
