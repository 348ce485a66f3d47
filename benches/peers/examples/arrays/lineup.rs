//! The codecs for an array of one type. Only huffio computes a checksum.

use std::ffi::{CStr, c_int};
use std::marker::PhantomData;

use anyhow::{Result, bail, ensure};
use blosc_src::{BLOSC_SHUFFLE, blosc_compress_ctx, blosc_decompress_ctx};
use bytemuck::Pod;
use half::f16;
use huffio::{EncodeOptions, Kernel, Symbols};
use pco::ChunkConfig;
use pco::data_types::Number;
use pco::standalone::{simple_compress_into, simple_decompress_into};
use peers::{Codec, Huffio};
use zstd_safe::{CCtx, DCtx};

/// `Array`, then those that it is held against, for `len` bytes of `element`s.
pub fn for_type(element: &str, len: usize) -> Result<Vec<Box<dyn Codec>>> {
    match element {
        "u8" => lineup::<u8>(element, len),
        "i8" => lineup::<i8>(element, len),
        "u16" => lineup::<u16>(element, len),
        "i16" => lineup::<i16>(element, len),
        // pcodec has no bf16, but f16 has the same sign bit and the same order.
        "f16" | "bf16" => lineup::<f16>(element, len),
        "u32" => lineup::<u32>(element, len),
        "i32" => lineup::<i32>(element, len),
        "f32" => lineup::<f32>(element, len),
        "u64" => lineup::<u64>(element, len),
        "i64" => lineup::<i64>(element, len),
        "f64" => lineup::<f64>(element, len),
        _ => bail!("its name does not end in a type, such as .i16"),
    }
}

fn lineup<T: Number + Pod>(element: &str, len: usize) -> Result<Vec<Box<dyn Codec>>> {
    let width = size_of::<T>();
    ensure!(len > 0 && len.is_multiple_of(width), "it is empty, or ends within an element");
    let ours = |name, symbols| {
        Box::new(Huffio::new(name, EncodeOptions::default().symbols(symbols), Kernel::default()))
    };
    Ok(vec![
        ours("huffio Array", format!("array:{element}").parse()?),
        Box::new(Pco::<T>(PhantomData)),
        ours("huffio Numbers", Symbols::Numbers(width as u8)),
        Box::new(Zstd(CCtx::create(), DCtx::create())),
        Box::new(Blosc { compressor: c"zstd", width }),
        Box::new(Blosc { compressor: c"lz4", width }),
    ])
}

/// pcodec at its default level, told the elements' type.
struct Pco<T>(PhantomData<T>);

impl<T: Number + Pod> Codec for Pco<T> {
    fn name(&self) -> String {
        "pcodec".to_owned()
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        let (config, room) = (ChunkConfig::default().with_enable_8_bit(true), dst.len());
        let unused = simple_compress_into::<T, _>(bytemuck::cast_slice(src), &config, dst);
        room - unused.expect("pcodec compresses").len()
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        simple_decompress_into::<T>(src, bytemuck::cast_slice_mut(dst)).expect("a sound file");
    }
}

/// Zstandard at its default level, 3.
struct Zstd(CCtx<'static>, DCtx<'static>);

impl Codec for Zstd {
    fn name(&self) -> String {
        "zstd".to_owned()
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        self.0.compress(dst, src, 3).expect("room")
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        self.1.decompress(dst, src).expect("a sound frame");
    }
}

/// Blosc on one thread, with a byte shuffle and at level 5, as numcodecs sets it up.
struct Blosc {
    compressor: &'static CStr,
    width: usize,
}

impl Codec for Blosc {
    fn name(&self) -> String {
        format!("Blosc {}", self.compressor.to_string_lossy())
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        // SAFETY: each pointer comes with its slice's length, and the name ends in a NUL.
        let len = unsafe {
            blosc_compress_ctx(
                5,
                BLOSC_SHUFFLE as c_int,
                self.width,
                src.len(),
                src.as_ptr().cast(),
                dst.as_mut_ptr().cast(),
                dst.len(),
                self.compressor.as_ptr(),
                0,
                1,
            )
        };
        usize::try_from(len).expect("Blosc compresses")
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        // SAFETY: `src` is what `compress` wrote, and `dst` comes with its length.
        let len = unsafe {
            blosc_decompress_ctx(src.as_ptr().cast(), dst.as_mut_ptr().cast(), dst.len(), 1)
        };
        assert_eq!(usize::try_from(len), Ok(dst.len()));
    }
}
