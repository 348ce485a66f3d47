//! Races raw blocks under a trained book against other coders of small pieces.
//!
//! Whatever trains does so on every other 4 KiB of a file, and all code the rest. Sizes count
//! payloads alone: neither the pieces' lengths nor the trained tables.

use std::fs;
use std::mem::MaybeUninit;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use huffio::{CodeBook, DecodeOptions, EncodeOptions};
use peers::{Codec, Huff0, Huff0Reused, HuffioRaw, PREFIX, Score, geometric_mean, race};

const PAGE: usize = 4 << 10;

/// Races coders of small pieces: one thread, the same buffers, each coder's best pass.
#[derive(Parser)]
struct Args {
    /// The files to race on, each of at least 8 KiB
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Milliseconds to spend on each file and length of piece
    #[arg(long, default_value_t = 500)]
    millis: u64,
    /// The lengths of piece
    #[arg(long, value_delimiter = ',', default_value = "64,256,4096")]
    pieces: Vec<usize>,
}

/// FSST, which gives a byte to each of 255 common strings.
struct Fsst {
    piece: usize,
    compressor: fsst::Compressor,
}

fn as_room(bytes: &mut [u8]) -> &mut [MaybeUninit<u8>] {
    // SAFETY: the layouts are the same, and FSST writes only initialised bytes.
    unsafe { &mut *(std::ptr::from_mut(bytes) as *mut [MaybeUninit<u8>]) }
}

impl Codec for Fsst {
    fn name(&self) -> String {
        format!("fsst/{}", self.piece)
    }

    fn compress(&mut self, src: &[u8], dst: &mut [u8]) -> usize {
        peers::write_each(src, dst, self.piece, |piece, body| {
            let room = as_room(&mut body[..2 * piece.len()]);
            // SAFETY: there is room for the worst case, in which every byte is escaped.
            unsafe { self.compressor.compress_into(piece, room) }
        })
    }

    fn decompress(&mut self, mut src: &[u8], dst: &mut [u8]) {
        let (decompressor, mut at) = (self.compressor.decompressor(), 0);
        while !src.is_empty() {
            // It is faster if it may write past the piece's end.
            let block = peers::next_block(&mut src);
            at += decompressor.decompress_into(block, as_room(&mut dst[at..]));
        }
    }
}

fn lineup(piece: usize, samples: Vec<&[u8]>) -> Result<Vec<Box<dyn Codec>>> {
    let book = CodeBook::train(&samples);
    let plain = (EncodeOptions::default(), DecodeOptions::default());
    let trained = (plain.0.clone().code_book(&book)?, plain.1.clone().code_book(&book)?);
    Ok(vec![
        Box::new(Huff0::new(piece)),
        Box::new(HuffioRaw::new("huffio-book", piece, trained)),
        Box::new(HuffioRaw::new("huffio-raw", piece, plain)),
        Box::new(Huff0Reused::train(piece, &samples)),
        Box::new(Fsst { piece, compressor: fsst::Compressor::train(&samples) }),
    ])
}

fn main() -> Result<()> {
    let args = Args::parse();
    println!("| Coder | Size | Encode, MB/s | Decode, MB/s | Over Huff0: size | Encode | Decode |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for &piece in &args.pieces {
        ensure!((1..=128 << 10).contains(&piece), "a piece has 1 byte to 128 KiB");
        let (mut names, mut rows) = (Vec::new(), Vec::new());
        for path in &args.files {
            let data = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
            ensure!(data.len() >= 2 * PAGE, "{} is under 8 KiB", path.display());
            let rest = data.chunks(PAGE).skip(1).step_by(2).collect::<Vec<_>>().concat();
            let mut codecs = lineup(piece, data.chunks(PAGE).step_by(2).collect())?;
            names = codecs.iter().map(|codec| codec.name()).collect();
            let prefixes = PREFIX * rest.len().div_ceil(piece);
            let figures = |Score { size, encode, decode }| {
                [100.0 * (size - prefixes) as f64 / rest.len() as f64, encode, decode]
            };
            let scores = race(&mut codecs, &rest, Duration::from_millis(args.millis));
            rows.push(scores.into_iter().map(figures).collect::<Vec<_>>());
        }
        let means = |codec: usize| {
            [0, 1, 2].map(|column| geometric_mean(rows.iter().map(|row| row[codec][column])))
        };
        for (codec, name) in names.iter().enumerate() {
            let ([size, encode, decode], peer) = (means(codec), means(0));
            println!(
                "| {name:18} | {size:5.1}% | {encode:5.0} | {decode:5.0} | {:.3}× | {:.2}× | {:.2}× |",
                size / peer[0],
                encode / peer[1],
                decode / peer[2],
            );
        }
    }
    Ok(())
}
