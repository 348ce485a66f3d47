//! Frames of Numbers blocks, and their plain bytes. Like the frames, those never change.

use huffio::DecodeOptions;

use crate::{Fixture, frame, listing};

/// `count` elements of `width` bytes. Their differences of this order are made by `value`, from
/// numbers of 31 bits out of a fixed generator.
pub fn array(width: usize, count: usize, order: usize, value: fn(u64) -> u64) -> Vec<u8> {
    let (mut state, mut sums) = (count as u64, [0x0123_4567_89AB_CDEF_u64; 2]);
    let element = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let element = sums[..order].iter_mut().fold(value(state >> 33), |value, sum| {
            *sum = sum.wrapping_add(value);
            *sum
        });
        element.to_le_bytes().into_iter().take(width)
    };
    (0..count).flat_map(element).collect()
}

/// A bell-shaped number of about 10 bits around 0.
fn bell(random: u64) -> i64 {
    (random % 1024 + random / 1024 % 1024) as i64 - 1023
}

pub fn fixtures() -> impl Iterator<Item = Fixture> {
    let fixtures = [
        // Order 1, around bytes.
        (frame!("numbers-u8"), array(1, 1500, 1, |random| (bell(random) / 200) as u64)),
        // Order 2 and a rotation, around planes.
        (frame!("numbers-i16"), array(2, 1200, 2, |random| bell(random) as u64)),
        // No step, around planes.
        (
            frame!("numbers-f32"),
            array(4, 600, 0, |random| (bell(random) as f32 / 64.0).to_bits().into()),
        ),
        // A factor.
        (frame!("numbers-factor"), array(8, 700, 1, |random| random % 4096 * 1_000_000)),
        // No step, around a dictionary of elements.
        (
            frame!("numbers-decimals"),
            array(8, 1500, 0, |random| ((bell(random) / 30) as f64 / 10.0).to_bits()),
        ),
        // A dictionary of runs.
        (frame!("numbers-clock"), array(4, 6000, 1, |random| 60 + u64::from(random % 64 == 0))),
        // Blocks of 1,001 bytes, and so leads and ragged ends.
        (frame!("numbers-split"), array(4, 1100, 1, |random| random % 8)[..4399].to_vec()),
    ];
    fixtures.into_iter().map(|((name, frame), plain)| Fixture {
        name,
        frame,
        kind: 0x4E,
        options: DecodeOptions::default(),
        plain,
    })
}

#[test]
fn the_example_in_the_format_document() {
    let frame = listing("### Numbers");
    let plain = (0..12).flat_map(|at| (1000 + 3 * at as u16).to_le_bytes()).chain(*b"!");
    assert!(huffio::decompress(&frame).unwrap().into_iter().eq(plain));
}
