//! The encoder's choices may change between releases, and these digests with them. They may not
//! change with the processor, and the digests are what carries that check across processors.

use huffio::{EncodeOptions, Symbols};
use test_support::arrays;

use crate::data::{mixed, noise, text};
use crate::support::{KIB, LAYOUTS, draws, round_trip, round_trip_with, text_book, under, zipf};

/// A line for each encoding, with the length and the CRC-32 of its frame.
fn digests() -> String {
    use Symbols::{Auto, Bytes, Chars, Numbers, Planes, Runs, Tuples, Words};
    let mut lines = String::new();
    let mut add = |name: String, frame: Vec<u8>| {
        let mut digest = flate2::Crc::new();
        digest.update(&frame);
        lines += &format!("{name}: {} {:08x}\n", frame.len(), digest.sum());
    };
    let plain = [text(90 * KIB, 1), mixed(90 * KIB, 9 * KIB, 2), draws(99 * KIB, 9, &zipf(256), 3)]
        .concat();
    for symbols in [Bytes, Planes(2), Tuples(3), Chars, Words, Runs, Auto] {
        for (layout, size) in LAYOUTS.into_iter().zip([1024 * KIB, 64 * KIB, 5000]) {
            let options = EncodeOptions::default().symbols(symbols).layout(layout).block_size(size);
            add(format!("{symbols}, {layout}, blocks of {size}"), round_trip(&plain, &options));
        }
    }
    let walk = noise(9000, 4).into_iter().scan(0, |at, step| {
        *at += i32::from(step) - 99;
        Some(*at)
    });
    let walk: Vec<u8> = walk.flat_map(i32::to_le_bytes).collect();
    for symbols in [1, 2, 4, 8].map(Numbers) {
        add(symbols.to_string(), round_trip(&walk, &EncodeOptions::default().symbols(symbols)));
    }
    for (element, plain) in [
        ("f64", arrays::decimals(3000)),
        ("f32", arrays::readings(9000)),
        ("f32", arrays::masked_grid(9000, 100)),
        ("f64", arrays::levels(9000, 400)),
        ("i16be", arrays::swapped(arrays::stereo(9000), 2)),
    ] {
        let symbols: Symbols = format!("array:{element}").parse().unwrap();
        add(symbols.to_string(), round_trip(&plain, &EncodeOptions::default().symbols(symbols)));
    }
    let (encoding, decoding) = under(&text_book());
    for size in [300, 5000] {
        let frame = round_trip_with(&plain, &encoding.clone().block_size(size), &decoding);
        add(format!("a book, blocks of {size}"), frame);
    }
    lines
}

#[test]
fn every_processor_writes_the_same_bytes() {
    let found = digests();
    let differs = |(found, recorded): &(&str, &str)| found != recorded;
    let recorded = include_str!("digests.txt").lines().chain(std::iter::repeat(""));
    let changed: Vec<_> = found.lines().zip(recorded).filter(differs).collect();
    assert!(changed.is_empty(), "{changed:#?}\nIf that is meant, digests.txt becomes:\n{found}");
}
