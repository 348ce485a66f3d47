//! What the crate's encoder writes is what the document describes.

use std::io::Write;

use huffio::{Compressor, Element, EncodeOptions, Encoder, Kernel, Layout, Symbols};

use crate::compare::assert_holds;
use crate::data::Texture;
use crate::decoder::{ArrayPart, BlockKind, Part, Seen};
use crate::rng::Rng;

pub const LAYOUTS: [Layout; 3] = [Layout::Auto, Layout::Table, Layout::Pivot];

/// Each kind of symbol, data that suits it, and the kind of block that must come of the two.
pub const SYMBOLS: [(Symbols, Texture, BlockKind); 20] = [
    (Symbols::Bytes, Texture::Skewed, BlockKind::Bytes),
    (Symbols::Bytes, Texture::Halving, BlockKind::Bytes),
    (Symbols::Planes(2), Texture::Records, BlockKind::Planes),
    (Symbols::Planes(3), Texture::Records, BlockKind::Planes),
    (Symbols::Planes(8), Texture::Records, BlockKind::Planes),
    (Symbols::Tuples(2), Texture::Runs, BlockKind::Dictionary),
    (Symbols::Tuples(20), Texture::Sparse, BlockKind::Dictionary),
    (Symbols::Numbers(1), Texture::Smooth(1), BlockKind::Numbers),
    (Symbols::Numbers(2), Texture::Smooth(2), BlockKind::Numbers),
    (Symbols::Numbers(4), Texture::Smooth(4), BlockKind::Numbers),
    (Symbols::Numbers(8), Texture::Smooth(8), BlockKind::Numbers),
    (Symbols::Array(Element::U8), Texture::Rows, BlockKind::Array),
    (Symbols::Array(Element::I16), Texture::Channels, BlockKind::Array),
    (Symbols::Array(Element::F32), Texture::Gaps, BlockKind::Array),
    (Symbols::Array(Element::F64), Texture::Decimals(8), BlockKind::Array),
    (Symbols::Chars, Texture::Chars, BlockKind::Dictionary),
    (Symbols::Words, Texture::Words, BlockKind::Dictionary),
    (Symbols::Runs, Texture::Runs, BlockKind::Dictionary),
    (Symbols::Auto, Texture::Records, BlockKind::Planes),
    (Symbols::Auto, Texture::Words, BlockKind::Dictionary),
];

/// Compresses with every kernel, and checks that there is one result and that it holds `plain`.
fn check(options: &EncodeOptions, plain: &[u8]) -> Seen {
    let compress =
        |kernel| Compressor::new(options.clone().kernel(kernel)).compress(plain).unwrap();
    let stream = compress(Kernel::default());
    for kernel in Kernel::available().skip(1) {
        assert!(compress(kernel) == stream, "{kernel} writes other bytes with {options:?}");
    }
    assert_holds(&stream, plain).seen
}

#[test]
fn every_layout_with_every_kind_of_symbol() {
    let rng = &mut Rng::new(1);
    for layout in LAYOUTS {
        for (symbols, texture, kind) in SYMBOLS {
            let options = EncodeOptions::default().layout(layout).symbols(symbols);
            let mut seen = Seen::new();
            for len in [300, 1500, 5000, 9000, 30_000] {
                seen.extend(check(&options, &texture.make(rng, len)));
            }
            assert!(seen.contains(&Part::Block(kind)), "{options:?} on {texture:?}: {seen:?}");
        }
    }
}

#[test]
fn data_that_changes_brings_out_every_kind_of_segment() {
    let rng = &mut Rng::new(2);
    let coded = [
        (Layout::Table, [Part::TableOfOneStream, Part::TableOfEightStreams]),
        (Layout::Pivot, [Part::PivotOfOneChunk, Part::PivotOfSeveralChunks]),
    ];
    for (layout, coded) in coded {
        let options = EncodeOptions::default().layout(layout);
        let changing = Texture::ALL.map(|texture| texture.make(rng, 40_000)).concat();
        let mut seen = check(&options, &changing);
        for (texture, len) in
            [(Texture::Noise, 500), (Texture::Halving, 500), (Texture::Skewed, 70_000)]
        {
            seen.extend(check(&options, &texture.make(rng, len)));
        }
        let mut expected = Seen::from(coded);
        expected.extend([BlockKind::Stored, BlockKind::Bytes].map(Part::Block));
        expected.extend([Part::StoredSegment, Part::ConstantSegment, Part::ListOfSeveralSegments]);
        assert_eq!(seen, expected, "{layout:?}");
    }
}

#[test]
fn arrays_bring_out_every_layer() {
    use ArrayPart::{Corrections, Divisor, Holes, LagOverPlaces, LongLag, ShortLag, Swap, Table};
    let rng = &mut Rng::new(4);
    for (name, texture, parts) in [
        ("array:f32", Texture::Decimals(4), &[Divisor, Corrections][..]),
        ("array:f64", Texture::Decimals(8), &[Divisor, Corrections]),
        ("array:f32", Texture::Gaps, &[Holes, Divisor, LagOverPlaces]),
        ("array:u64", Texture::Levels, &[Table]),
        ("array:i16", Texture::Channels, &[ShortLag]),
        ("array:u8", Texture::Rows, &[LongLag]),
        ("array:u32be", Texture::BigEndian, &[Swap]),
    ] {
        // Blocks of an odd size have leads and ragged ends.
        let options = EncodeOptions::default().symbols(name.parse().unwrap()).block_size(40_001);
        let seen = check(&options, &texture.make(rng, 90_003));
        for &part in parts {
            assert!(seen.contains(&Part::Array(part)), "{name} on {texture:?}: {seen:?}");
        }
    }
}

#[test]
fn every_type_of_element_on_any_data() {
    let rng = &mut Rng::new(5);
    for name in "u8 i8 u16 i16 u32 i32 u64 i64 f16 bf16 f32 f64".split(' ') {
        for texture in Texture::ALL {
            let order = if !name.ends_with('8') && rng.one_in(3) { "be" } else { "" };
            let symbols = format!("array:{name}{order}").parse().unwrap();
            let options = EncodeOptions::default().symbols(symbols);
            let len = rng.below(12_000);
            check(&options, &texture.make(rng, len));
        }
    }
}

#[test]
fn any_options_on_any_data() {
    for seed in 0..250 {
        let rng = &mut Rng::new(seed);
        let options = EncodeOptions::default()
            .layout(rng.pick(&LAYOUTS))
            .symbols(rng.pick(&SYMBOLS).0)
            .block_size(rng.skewed_below(1 << 20));
        let mut plain = Vec::new();
        for _ in 0..rng.within(1..=3) {
            let len = rng.skewed_below(40_000);
            plain.extend(rng.pick(&Texture::ALL).make(rng, len));
        }
        check(&options, &plain);
    }
}

#[test]
fn flushed_and_concatenated_frames() {
    let rng = &mut Rng::new(3);
    let (mut stream, mut plain) = (Vec::new(), Vec::new());
    for (symbols, texture, _) in SYMBOLS {
        let mut encoder = Encoder::with_options(stream, EncodeOptions::default().symbols(symbols));
        for _ in 0..rng.below(5) {
            let len = rng.below(3000);
            let part = texture.make(rng, len);
            encoder.write_all(&part).unwrap();
            encoder.flush().unwrap();
            plain.extend(part);
        }
        stream = encoder.finish().unwrap();
    }
    assert_holds(&stream, &plain);
}
