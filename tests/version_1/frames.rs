//! A frame for every kind of block and of segment.

use huffio::{DecodeOptions, Decompressor, Kernel};

use crate::plain;

macro_rules! frames {
    ($($name:literal: $kind:literal),+ $(,)?) => {
        [$(($name, $kind, include_bytes!(concat!("frames/", $name, ".huf")) as &[u8])),+]
    };
}

/// Each frame's name, the kind in its first tag, and its bytes.
const FRAMES: [(&str, u8, &[u8]); 15] = frames! {
    "empty": 15, "stored": 1, "constant": 2, "table-short": 2, "table-long": 2,
    "pivot": 2, "pivot-chunks": 2, "segments": 2, "blocks": 2, "frames": 2,
    "planes": 3, "tuples": 4, "chars": 4, "words": 4, "runs": 4,
};

#[test]
fn every_frame_decodes_exactly_on_every_kernel() {
    for (name, kind, frame) in FRAMES {
        assert_eq!(frame[4] >> 4, kind, "{name}");
        for kernel in Kernel::available() {
            let mut decompressor = Decompressor::new(DecodeOptions::default().kernel(kernel));
            assert!(decompressor.decompress(frame).unwrap() == plain::of(name), "{name}, {kernel}");
        }
    }
}

#[cfg(feature = "std")]
#[test]
fn all_of_them_decode_as_one_stream() {
    let stream = FRAMES.map(|(_, _, frame)| frame).concat();
    let mut restored = Vec::new();
    std::io::copy(&mut huffio::Decoder::new(&stream[..]), &mut restored).unwrap();
    assert!(restored == FRAMES.map(|(name, ..)| plain::of(name)).concat());
}
