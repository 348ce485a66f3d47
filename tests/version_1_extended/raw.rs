//! Raw blocks of every kind, and their plain bytes.

use huffio::{Kernel, raw};

use crate::book::{options, skewed};
use crate::numbers::array;

/// The name and the bytes of a stored block.
macro_rules! block {
    ($name:literal) => {
        ($name, include_bytes!(concat!("raw/", $name, ".bin")) as &[u8])
    };
}

/// A block's name and bytes, its kind, and its plain bytes.
type Fixture = ((&'static str, &'static [u8]), u8, Vec<u8>);

fn fixtures() -> [Fixture; 8] {
    [
        (block!("empty"), 1, Vec::new()),
        (block!("stored"), 1, array(1, 40, 0, |random| random)),
        (block!("bytes"), 2, skewed(500)),
        (block!("planes"), 3, array(2, 300, 0, |random| 0x4100 + random % 16)),
        (block!("dictionary"), 4, array(4, 400, 0, |random| random % 5 * 0x0123_4567)),
        (block!("numbers"), 0x4E, array(4, 400, 1, |random| random % 8)),
        (block!("book-short"), 0x42, skewed(61)),
        (block!("book-long"), 0x42, skewed(1100)),
    ]
}

#[test]
fn every_block_decodes_exactly_on_every_kernel() {
    for kernel in Kernel::available() {
        let mut decompressor = raw::Decompressor::new(options().kernel(kernel));
        for ((name, block), kind, plain) in fixtures() {
            let mut restored = vec![0xA5; plain.len()];
            decompressor.decompress_into(block, &mut restored).unwrap();
            assert!(block[0] == kind && restored == plain, "{name}, {kernel}");
        }
    }
}

#[test]
fn no_cut_passes_for_the_whole_and_no_damage_harms_the_next_call() {
    let mut decompressor = raw::Decompressor::new(options());
    for ((name, block), _, plain) in fixtures() {
        let mut restored = vec![0; plain.len()];
        for at in 0..block.len() {
            let cut = decompressor.decompress_into(&block[..at], &mut restored);
            assert!(cut.is_err() || restored != plain, "{name}, cut to {at} bytes");
            for bit in 0..8 {
                let mut flipped = block.to_vec();
                flipped[at] ^= 1 << bit;
                // With no checksum, other bytes are as good an answer as an error.
                _ = decompressor.decompress_into(&flipped, &mut restored);
            }
            decompressor.decompress_into(block, &mut restored).unwrap();
            assert!(restored == plain, "{name}, after flips in byte {at}");
        }
    }
}
