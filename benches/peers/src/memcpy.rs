//! The limit: a copy, and nothing else.

use crate::Codec;

/// Copies its input in both directions.
pub struct Memcpy;

impl Codec for Memcpy {
    fn name(&self) -> String {
        "memcpy".to_owned()
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        dst[..src.len()].copy_from_slice(src);
        src.len()
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        dst.copy_from_slice(src);
    }
}
