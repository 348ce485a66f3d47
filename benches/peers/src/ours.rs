//! huffio through its public API: frames, checksum and all, and raw blocks.

use huffio::{Compressor, DecodeOptions, Decompressor, EncodeOptions, Kernel, raw};

use crate::{Codec, label, next_block, write_each};

/// One setting of huffio.
pub struct Huffio {
    name: String,
    piece_len: usize,
    compressor: Compressor,
    decompressor: Decompressor,
    /// Where each frame of the last input ends, as a container of small records would know.
    frame_ends: Vec<usize>,
}

impl Huffio {
    /// Codes each input as one frame.
    pub fn new(name: &str, options: EncodeOptions, kernel: Kernel) -> Self {
        Self {
            name: name.to_owned(),
            piece_len: usize::MAX,
            compressor: Compressor::new(options.kernel(kernel)),
            decompressor: Decompressor::new(DecodeOptions::default().kernel(kernel)),
            frame_ends: Vec::new(),
        }
    }

    /// Codes each piece of `piece_len` bytes as a frame of its own, with one call each way.
    pub fn in_pieces(self, piece_len: usize) -> Self {
        Self { piece_len, ..self }
    }
}

impl Codec for Huffio {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        self.frame_ends.clear();
        let mut len = 0;
        for piece in src.chunks(self.piece_len) {
            len +=
                self.compressor.compress_into(piece, &mut dst[len..]).expect("room for the frame");
            self.frame_ends.push(len);
        }
        len
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        let mut start = 0;
        for (piece, &end) in dst.chunks_mut(self.piece_len).zip(&self.frame_ends) {
            self.decompressor.decompress_into(&src[start..end], piece).expect("a sound frame");
            start = end;
        }
    }
}

/// Raw blocks, each behind its length as the peers' blocks are.
pub struct HuffioRaw {
    name: String,
    block: usize,
    compressor: raw::Compressor,
    decompressor: raw::Decompressor,
}

impl HuffioRaw {
    pub fn new(name: &str, block: usize, options: (EncodeOptions, DecodeOptions)) -> Self {
        Self {
            name: format!("{name}/{}", label(block)),
            block,
            compressor: raw::Compressor::new(options.0),
            decompressor: raw::Decompressor::new(options.1),
        }
    }
}

impl Codec for HuffioRaw {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        write_each(src, dst, self.block, |piece, body| {
            self.compressor.compress_into(piece, body).expect("room for the block")
        })
    }

    fn decompress(&mut self, mut src: &[u8], dst: &mut [u8]) {
        for piece in dst.chunks_mut(self.block) {
            let block = next_block(&mut src);
            self.decompressor.decompress_into(block, piece).expect("a sound block");
        }
    }
}
