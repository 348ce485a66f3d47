//! General-purpose compressors, each the C library at its default level, on the whole input.
//!
//! They find repeated strings as well as coding them, so they show where Huffman coding alone is
//! the wrong tool. zlib computes its Adler-32; Zstandard and LZ4 compute no checksum.

use std::ptr::NonNull;

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
use peers::Codec;
use zstd_sys::{
    ZSTD_CCtx, ZSTD_DCtx, ZSTD_compressCCtx, ZSTD_createCCtx, ZSTD_createDCtx, ZSTD_decompressDCtx,
    ZSTD_freeCCtx, ZSTD_freeDCtx, ZSTD_isError,
};

/// zlib at level 6.
pub struct Zlib {
    deflater: Compress,
    inflater: Decompress,
}

impl Zlib {
    pub fn new() -> Self {
        Self { deflater: Compress::new(Compression::new(6), true), inflater: Decompress::new(true) }
    }
}

impl Codec for Zlib {
    fn name(&self) -> String {
        "zlib-6".to_owned()
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        self.deflater.reset();
        let status = self.deflater.compress(src, dst, FlushCompress::Finish);
        assert_eq!(status.expect("zlib compresses"), Status::StreamEnd);
        self.deflater.total_out() as usize
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        self.inflater.reset(true);
        let status = self.inflater.decompress(src, dst, FlushDecompress::Finish);
        assert_eq!(status.expect("a sound zlib stream"), Status::StreamEnd);
    }
}

/// Zstandard at level 3, with contexts that it keeps between calls.
pub struct Zstd {
    compressor: NonNull<ZSTD_CCtx>,
    decompressor: NonNull<ZSTD_DCtx>,
}

impl Zstd {
    const LEVEL: i32 = 3;

    pub fn new() -> Self {
        // SAFETY: neither function has a precondition.
        let (compressor, decompressor) = unsafe { (ZSTD_createCCtx(), ZSTD_createDCtx()) };
        Self {
            compressor: NonNull::new(compressor).expect("memory for a context"),
            decompressor: NonNull::new(decompressor).expect("memory for a context"),
        }
    }

    fn checked(result: usize) -> usize {
        // SAFETY: the function only looks at the number.
        assert_eq!(unsafe { ZSTD_isError(result) }, 0, "Zstandard failed");
        result
    }
}

impl Codec for Zstd {
    fn name(&self) -> String {
        format!("zstd-{}", Self::LEVEL)
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        let (context, to, from) = (self.compressor.as_ptr(), dst.as_mut_ptr(), src.as_ptr());
        // SAFETY: the context is live, and each pointer goes with its slice's length.
        Self::checked(unsafe {
            ZSTD_compressCCtx(context, to.cast(), dst.len(), from.cast(), src.len(), Self::LEVEL)
        })
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        let (context, to, from) = (self.decompressor.as_ptr(), dst.as_mut_ptr(), src.as_ptr());
        // SAFETY: as above.
        Self::checked(unsafe {
            ZSTD_decompressDCtx(context, to.cast(), dst.len(), from.cast(), src.len())
        });
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: both contexts are live, and are not used again.
        unsafe {
            ZSTD_freeCCtx(self.compressor.as_ptr());
            ZSTD_freeDCtx(self.decompressor.as_ptr());
        }
    }
}

/// LZ4's block format in its default, fast mode.
pub struct Lz4;

impl Codec for Lz4 {
    fn name(&self) -> String {
        "lz4".to_owned()
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        lz4::block::compress_to_buffer(src, None, false, dst).expect("LZ4 compresses")
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        let len = i32::try_from(dst.len()).expect("an input that fits in one LZ4 block");
        lz4::block::decompress_to_buffer(src, Some(len), dst).expect("a sound LZ4 block");
    }
}
