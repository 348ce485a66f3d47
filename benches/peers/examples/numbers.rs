//! Races `Symbols::Numbers` against pcodec, Zstandard over byte planes, and `Symbols::Planes`.
//!
//! Each file is a little-endian array whose name ends in its type, such as `speech.i16`. Build with
//! the flags that pcodec's documentation advises:
//!
//! ```sh
//! RUSTFLAGS="-C target-feature=+bmi1,+bmi2,+lzcnt,+avx2" cargo run --release \
//!     --manifest-path benches/peers/Cargo.toml --example numbers -- FILE...
//! ```

use std::fs;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use bytemuck::Pod;
use clap::Parser;
use half::f16;
use huffio::{EncodeOptions, Kernel, Symbols};
use pco::ChunkConfig;
use pco::data_types::Number;
use pco::standalone::{simple_compress_into, simple_decompress_into};
use peers::{Codec, Huffio, Score, geometric_mean, race};
use zstd_safe::{CCtx, DCtx};

#[derive(Parser)]
struct Args {
    /// Arrays, each named for its type: u8 to u64, i8 to i64, f16, bf16, f32 or f64
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// Milliseconds to spend on each file
    #[arg(long, default_value_t = 1000)]
    millis: u64,
}

/// pcodec at its default level, told the elements' type. It computes no checksum.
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

/// Zstandard at level 3 on each byte plane of `WIDTH`-byte elements. It computes no checksum.
struct ZstdPlanes<const WIDTH: usize> {
    compressor: CCtx<'static>,
    decompressor: DCtx<'static>,
    planes: Vec<u8>,
}

impl<const WIDTH: usize> Codec for ZstdPlanes<WIDTH> {
    fn name(&self) -> String {
        "zstd planes".to_owned()
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        let elements = src.as_chunks::<WIDTH>().0;
        self.planes.resize(src.len(), 0);
        let mut len = 0;
        for (at, plane) in self.planes.chunks_mut(elements.len()).enumerate() {
            for (byte, element) in plane.iter_mut().zip(elements) {
                *byte = (word(element) >> (8 * at)) as u8;
            }
            len += self.compressor.compress(&mut dst[len..], plane, 3).expect("room");
        }
        len
    }

    fn decompress(&mut self, src: &[u8], dst: &mut [u8]) {
        self.decompressor.decompress(&mut self.planes[..], src).expect("sound frames");
        let elements = dst.as_chunks_mut::<WIDTH>().0;
        let len = elements.len();
        let planes: [_; WIDTH] = std::array::from_fn(|at| &self.planes[at * len..][..len]);
        for (at, element) in elements.iter_mut().enumerate() {
            *element = planes.map(|plane| plane[at]);
        }
    }
}

fn word<const WIDTH: usize>(element: &[u8; WIDTH]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..WIDTH].copy_from_slice(element);
    u64::from_le_bytes(bytes)
}

/// `Numbers`, then those that it is held against.
type Lineup = [Box<dyn Codec>; 4];

fn lineup<T: Number + Pod, const WIDTH: usize>(len: usize) -> Result<Lineup> {
    ensure!(len > 0 && len.is_multiple_of(WIDTH), "it is empty, or ends within an element");
    let ours = |name, symbols| {
        Box::new(Huffio::new(name, EncodeOptions::default().symbols(symbols), Kernel::default()))
    };
    Ok([
        ours("Numbers", Symbols::Numbers(WIDTH as u8)),
        Box::new(Pco::<T>(PhantomData)),
        ours("Planes", Symbols::Planes(WIDTH as u8)),
        Box::new(ZstdPlanes::<WIDTH> {
            compressor: CCtx::create(),
            decompressor: DCtx::create(),
            planes: Vec::new(),
        }),
    ])
}

fn lineup_for(path: &Path, len: usize) -> Result<Lineup> {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("u8") => lineup::<u8, 1>(len),
        Some("i8") => lineup::<i8, 1>(len),
        Some("u16") => lineup::<u16, 2>(len),
        Some("i16") => lineup::<i16, 2>(len),
        // pcodec has no bf16, but f16 has the same sign bit and the same order.
        Some("f16" | "bf16") => lineup::<f16, 2>(len),
        Some("u32") => lineup::<u32, 4>(len),
        Some("i32") => lineup::<i32, 4>(len),
        Some("f32") => lineup::<f32, 4>(len),
        Some("u64") => lineup::<u64, 8>(len),
        Some("i64") => lineup::<i64, 8>(len),
        Some("f64") => lineup::<f64, 8>(len),
        _ => bail!("its name does not end in a type, such as .i16"),
    }
}

/// Size in %, then the speeds of encoding and decoding in MB/s.
type Figures = [f64; 3];

fn print_row(name: &str, row: &[Figures]) {
    let cells =
        row.iter().map(|[size, encode, decode]| format!("{size:7.2} {encode:5.0} {decode:5.0}"));
    println!("{name:18}{}", cells.collect::<Vec<_>>().join(" |"));
}

fn main() -> Result<()> {
    let args = Args::parse();
    ensure!(
        !cfg!(target_arch = "x86_64")
            || cfg!(all(target_feature = "avx2", target_feature = "bmi2")),
        "pcodec is slow unless built with RUSTFLAGS=\"-C target-feature=+bmi1,+bmi2,+lzcnt,+avx2\""
    );
    let names = lineup::<u8, 1>(1)?.map(|codec| codec.name());
    println!("Size in %, then encoding and decoding in MB/s. The kernel is {}.", Kernel::default());
    println!("{:18}{}", "", names.each_ref().map(|name| format!("{name:>19}")).join(" |"));

    let mut rows = Vec::new();
    for path in &args.files {
        let context = || format!("cannot race on {}", path.display());
        let data = fs::read(path).with_context(context)?;
        let mut codecs = lineup_for(path, data.len()).with_context(context)?;
        let scores = race(&mut codecs, &data, Duration::from_millis(args.millis));
        let figures = |&Score { size, encode, decode }| {
            [100.0 * size as f64 / data.len() as f64, encode, decode]
        };
        let row: Vec<Figures> = scores.iter().map(figures).collect();
        print_row(&path.file_name().unwrap_or_default().to_string_lossy(), &row);
        rows.push(row);
    }

    let mean =
        |codec: usize| [0, 1, 2].map(|at| geometric_mean(rows.iter().map(|row| row[codec][at])));
    let means: Vec<Figures> = (0..names.len()).map(mean).collect();
    print_row("Geometric mean", &means);
    for (name, theirs) in names.iter().zip(&means).skip(1) {
        let [size, encode, decode] = [0, 1, 2].map(|at| means[0][at] / theirs[at]);
        println!("Numbers over {name}: size {size:.4}, encode {encode:.2}, decode {decode:.2}");
    }
    Ok(())
}
