//! Whole frames and blocks in exact buffers: every kernel gives the portable one's bytes and errors.

use alloc::collections::BTreeSet;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::{EDGES, Edge, Fenced, kernels, noise};
use crate::block::BlockKind;
use crate::{
    CodeBook, Compressor, DecodeOptions, Decompressor, Element, EncodeOptions, Kernel, Layout,
    Symbols, raw,
};

fn skewed(len: usize) -> Vec<u8> {
    noise(len, len).iter().map(|&byte| 255 / byte.max(1)).collect()
}

fn runs(len: usize) -> Vec<u8> {
    skewed(len).iter().flat_map(|&byte| [byte; 9]).take(len).collect()
}

/// Numbers of four bytes that climb by small steps.
fn climbing(len: usize) -> Vec<u8> {
    let sums = skewed(len).into_iter().scan(0_u32, |sum, step| {
        *sum += 1000 + u32::from(step);
        Some(*sum)
    });
    sums.flat_map(u32::to_le_bytes).take(len).collect()
}

fn readings(len: usize) -> Vec<u8> {
    test_support::arrays::readings(len.div_ceil(4))[..len].to_vec()
}

/// What one kernel makes of one input.
#[derive(PartialEq)]
struct Results {
    frame: Vec<u8>,
    block: Vec<u8>,
    /// What the block decodes to with one byte changed. It has no checksum to hide a difference.
    damaged: Vec<Result<Vec<u8>, String>>,
}

fn code(encode: EncodeOptions, decode: DecodeOptions, plain: &[u8], edge: Edge) -> Results {
    let (plain, len) = (Fenced::copy_of(plain, edge), plain.len());
    let mut roomy = Fenced::zeroed(len + 4200, edge);
    let mut compressor = Compressor::new(encode.clone());
    let frame_len = compressor.compress_into(&plain, &mut roomy).unwrap();
    let mut frame = Fenced::zeroed(frame_len, edge);
    compressor.compress_into(&plain, &mut frame).unwrap();
    assert!(*frame == roomy[..frame_len]);
    let mut restored = Fenced::zeroed(len, edge);
    Decompressor::new(decode.clone()).decompress_into(&frame, &mut restored).unwrap();
    assert!(*restored == *plain, "{decode:?}, {len} bytes");

    let block_len = raw::Compressor::new(encode).compress_into(&plain, &mut roomy).unwrap();
    let mut block = Fenced::copy_of(&roomy[..block_len], edge);
    let mut decompressor = raw::Decompressor::new(decode);
    let mut decode = |block: &[u8]| {
        restored.fill(0xA5);
        let result = decompressor.decompress_into(block, &mut restored);
        result.map(|()| restored.to_vec()).map_err(|error| error.to_string())
    };
    assert!(decode(&block).unwrap() == *plain);
    let damage = |at: usize| {
        block[at] ^= 0x55;
        let result = decode(&block);
        block[at] ^= 0x55;
        result
    };
    let damaged = (1..block_len).step_by(block_len / 12 + 1).map(damage).collect();
    Results { frame: frame.to_vec(), block: block.to_vec(), damaged }
}

#[test]
fn every_kind_of_block_comes_out_as_on_the_portable_kernel() {
    let book = CodeBook::train([skewed(5000)]);
    let (encode, decode) = (EncodeOptions::default, DecodeOptions::default());
    let decode = decode.code_book(&book).unwrap();
    let codings = [
        (encode().layout(Layout::Pivot), skewed as fn(usize) -> Vec<u8>),
        (encode().layout(Layout::Table), skewed),
        (encode().code_book(&book).unwrap(), skewed),
        (encode().symbols(Symbols::Planes(4)), climbing),
        (encode().symbols(Symbols::Numbers(4)), climbing),
        (encode().symbols(Symbols::Array(Element::F32)), readings),
        (encode().symbols(Symbols::Runs), runs),
    ];
    let mut kinds = BTreeSet::new();
    for len in [1, 63, 64, 65, 700, 2047, 2048, 4099, 32_768, 32_769, 70_001] {
        for (encode, make) in &codings {
            let plain = make(len);
            let on = |kernel, edge| {
                code(encode.clone().kernel(kernel), decode.clone().kernel(kernel), &plain, edge)
            };
            let portable = on(Kernel::available().last().unwrap(), Edge::End);
            for kernel in kernels() {
                for edge in EDGES {
                    assert!(on(kernel, edge) == portable, "{kernel}, {encode:?}, {len} bytes");
                }
            }
            kinds.insert(portable.block[0]);
        }
    }
    let known = (0..=255).filter(|&number| BlockKind::from_number(number).is_some());
    assert_eq!(kinds, known.collect());
}
