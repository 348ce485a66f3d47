//! Array blocks open, whole, in every release since 0.3, and to the same bits on every target.
//!
//! The files in `frames` are never regenerated. If a test here fails, mend the library.

use huffio::{DecodeOptions, Decompressor, Kernel};
use test_support::arrays::*;

/// The name and the bytes of a stored frame, and its plain bytes.
macro_rules! fixture {
    ($name:literal, $plain:expr) => {
        ($name, include_bytes!(concat!("frames/", $name, ".huf")) as &[u8], $plain)
    };
}

fn fixtures() -> [(&'static str, &'static [u8], Vec<u8>); 9] {
    [
        fixture!("decimals", decimals(600)),
        fixture!("readings", readings(3000)),
        fixture!("times", times(600, 30)),
        fixture!("stereo", stereo(2000)),
        fixture!("big-endian", swapped(readings(1000), 4)),
        fixture!("masked-grid", masked_grid(4000, 50)),
        fixture!("few-levels", levels(3000, 100)),
        fixture!("many-levels", levels(5000, 400)),
        fixture!("flags", flags(9000)),
    ]
}

#[test]
fn every_frame_decodes_exactly_on_every_kernel() {
    for (name, frame, plain) in fixtures() {
        assert_eq!((frame[4] >> 4, frame[5]), (8, 0x41), "{name}");
        for kernel in Kernel::available() {
            let mut decompressor = Decompressor::new(DecodeOptions::default().kernel(kernel));
            assert!(decompressor.decompress(frame).unwrap() == plain, "{name}, {kernel}");
        }
    }
}
