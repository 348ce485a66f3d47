//! Valid streams that the crate's encoder would never write.

use crate::compare::{assert_holds, assert_holds_under};
use crate::decoder::{ArrayPart, BlockKind, Part, Seen};
use crate::rng::Rng;
use crate::writer::code::Code;
use crate::writer::frame::{self, Block};
use crate::writer::segments::{self, Layout, Segment};
use crate::writer::{block, blocks, book};

#[track_caller]
fn check(blocks: &[Block]) -> Seen {
    assert_holds(&frame::frame(blocks), &frame::plain(blocks)).seen
}

#[track_caller]
fn check_segment(rng: &mut Rng, layout: Layout, code: &Code, len: usize) {
    let segment = Segment::drawn(rng, layout, code, len);
    check(&[segments::block(rng, vec![segment])]);
}

#[test]
fn random_frames() {
    let mut seen = Seen::new();
    for seed in 0..600 {
        let scale = if seed % 30 == 0 { 100_000 } else { [10, 300, 6000][seed as usize % 3] };
        let rng = &mut Rng::new(seed);
        let book = (seed % 4 == 3).then(|| book::random(rng));
        let blocks = blocks(rng, book.as_ref(), scale);
        let (stream, plain) = (frame::frame(&blocks), frame::plain(&blocks));
        seen.extend(assert_holds_under(&stream, &plain, book.as_ref()).seen);
    }
    let mut expected = Seen::from(BlockKind::ALL.map(Part::Block));
    expected.extend([
        Part::StoredSegment,
        Part::ConstantSegment,
        Part::TableOfOneStream,
        Part::TableOfEightStreams,
        Part::TwoStreams,
        Part::PivotOfOneChunk,
        Part::PivotOfSeveralChunks,
        Part::ListOfSeveralSegments,
    ]);
    expected.extend(ArrayPart::ALL.map(Part::Array));
    assert_eq!(seen, expected);
}

#[test]
fn segments_of_lengths_around_each_boundary() {
    let rng = &mut Rng::new(1);
    for layout in Layout::BOTH {
        for len in (1..=130).chain(2040..=2066).chain([32_767, 32_768, 32_769, 65_537]) {
            let code = Code::covering(rng, &[], layout.limit());
            check_segment(rng, layout, &code, len);
        }
    }
}

#[test]
fn codes_of_extreme_shapes() {
    let mut shapes = vec![
        // 49 groups, the most that any complete code has.
        vec![0, 0, 0, 3, 7, 15, 15, 31, 31, 31, 47, 15, 15, 15, 30],
        // One symbol at each depth.
        [vec![1; 14], vec![2]].concat(),
        [vec![1; 10], vec![2]].concat(),
        // The widest group, as deep as it can be.
        [vec![1; 8], vec![0; 6], vec![128]].concat(),
        [vec![1; 4], vec![0; 6], vec![128]].concat(),
        // All 256 values, as near to 8 bits each as they may be.
        vec![0, 0, 0, 0, 0, 0, 1, 253, 2],
    ];
    // The root is the only group.
    shapes.extend((1..=7).map(|bits| [vec![0; bits - 1], vec![1 << bits]].concat()));

    let rng = &mut Rng::new(2);
    for counts in shapes {
        for layout in Layout::BOTH.into_iter().filter(|layout| counts.len() <= layout.limit()) {
            for len in [1, 63, 700, 2048, 33_000] {
                let code = Code::with_counts(rng, &counts);
                check_segment(rng, layout, &code, len);
            }
        }
    }
}

#[test]
fn segments_of_the_longest_words_and_of_the_shortest() {
    let rng = &mut Rng::new(3);
    for layout in Layout::BOTH {
        let code = Code::with_counts(rng, &[vec![1; layout.limit() - 1], vec![2]].concat());
        let [short, long] = [1, layout.limit()]
            .map(|length| code.0.iter().position(|&own| own == length).unwrap() as u8);
        // In the table layout, the last has streams that run at very different speeds.
        let mixed = [long, short].repeat(4).into_iter().flat_map(|byte| [byte; 4096]).collect();
        for plain in [vec![long; 32_768], vec![short; 32_768], mixed] {
            let segment = Segment::coded(rng, layout, &code, plain);
            check(&[segments::block(rng, vec![segment])]);
        }
    }
}

#[test]
fn large_blocks_and_small_ones_share_scratch_memory() {
    use BlockKind::{Array, Bytes, Dictionary, Numbers, Planes};
    let rng = &mut Rng::new(4);
    let mut blocks = Vec::new();
    for scale in [40, 20_000, 1, 3000, 50_000, 70] {
        for kind in [Dictionary, Array, Planes, Numbers, Array, Bytes] {
            blocks.push(block(rng, kind, None, scale));
        }
    }
    check(&blocks);
}

#[test]
fn steps_over_arrays_of_many_lengths() {
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let scale = 1 + rng.skewed_below(30_000);
        check(&[block(rng, BlockKind::Numbers, None, scale)]);
    }
}

#[test]
fn layers_over_arrays_of_many_lengths() {
    let mut seen = Seen::new();
    for seed in 0..1500 {
        let rng = &mut Rng::new(seed);
        let scale = if seed % 150 == 0 { 150_000 } else { 1 + rng.skewed_below(20_000) };
        seen.extend(check(&[block(rng, BlockKind::Array, None, scale)]));
    }
    assert!(seen.is_superset(&ArrayPart::ALL.map(Part::Array).into()), "{seen:?}");
}

#[test]
fn planes_of_each_width_with_a_ragged_end() {
    let rng = &mut Rng::new(5);
    for n in (2..=33).chain([64, 128, 255]) {
        // Each plane is random, but for a constant start that makes the block pay.
        let mut plain = vec![0; 20 * n];
        let len = rng.within(250 * n..=350 * n);
        plain.extend(rng.bytes(len));
        let mut payload = vec![n as u8];
        for i in 0..n {
            let rest = plain[i..].iter().step_by(n).skip(20).copied().collect();
            payload.extend(segments::list(rng, &[Segment::constant(0, 20), Segment::stored(rest)]));
        }
        check(&[Block { kind: BlockKind::Planes, plain, payload }]);
    }
}
