//! Races a new coder for each call against a kept `Compressor` or `Decompressor`, at many sizes.
//!
//! `cargo bench --bench cold -- [FILE]`. What a cold call costs depends on what the allocator has
//! seen before, so each timing has a process of its own. Every call returns a new `Vec`. Where cores
//! differ in speed, as virtual ones do, keep it on one: `taskset -c 0`.

use test_support::data;

use std::hint::black_box;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use huffio::{CodeBook, Compressor, DecodeOptions, Decoder, Decompressor, EncodeOptions, Encoder};

/// How long one process repeats its call.
const STINT: Duration = Duration::from_millis(4);

/// The processes for each call and size. Each is compared with the kept coder's of the same round,
/// and the median counts, so that a machine whose speed drifts favours neither.
const ROUNDS: usize = 11;

const MESSAGE_LEN: usize = 200;

/// Each cold call, after the kept call that it is measured against.
const RACES: [&[&str]; 2] = [
    &["Compressor", "compress", "Encoder, one write", "Encoder, io::copy"],
    &["Decompressor", "decompress", "Decoder, read_to_end", "Decoder, io::copy"],
];

/// Hides what a reader or writer is, so that `io::copy` goes through its own buffer.
struct Opaque<T>(T);

impl<T: Read> Read for Opaque<T> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

/// Makes a call on `src`. A stream's `Vec` has room for `plain_len` bytes, as a kept coder's has.
fn call(name: &str, kept: &mut Kept, src: &[u8], plain_len: usize) -> Result<Vec<u8>> {
    let new_vec = || Vec::with_capacity(huffio::max_compressed_len(plain_len));
    Ok(match name {
        "Compressor" => kept.0.compress(src)?,
        "compress" => huffio::compress(src),
        "Encoder, one write" | "Encoder, io::copy" => {
            let mut encoder = Encoder::new(new_vec());
            if name.ends_with("write") {
                encoder.write_all(src)?;
            } else {
                io::copy(&mut Opaque(src), &mut encoder)?;
            }
            encoder.finish()?
        }
        "Decompressor" => kept.1.decompress(src)?,
        "decompress" => huffio::decompress(src)?,
        _ => {
            let (mut decoder, mut plain) = (Decoder::new(src), new_vec());
            if name.ends_with("end") {
                decoder.read_to_end(&mut plain)?;
            } else {
                io::copy(&mut decoder, &mut plain)?;
            }
            plain
        }
    })
}

#[derive(Default)]
struct Kept(Compressor, Decompressor);

/// The mean nanoseconds of `work`, after one call that may find a thread with nothing stored.
fn time(mut work: impl FnMut() -> Result<Vec<u8>>) -> Result<f64> {
    work()?;
    let (start, mut calls) = (Instant::now(), 0);
    while start.elapsed() < STINT {
        for _ in 0..8 {
            black_box(work()?);
        }
        calls += 8;
    }
    Ok(start.elapsed().as_nanos() as f64 / f64::from(calls))
}

/// The nanoseconds that a call takes in a fresh process.
fn time_apart(name: &str, src: &[u8], plain_len: usize) -> Result<f64> {
    let mut child = Command::new(env::current_exe()?)
        .args(["--call", name, &src.len().to_string(), &plain_len.to_string()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    child.stdin.take().context("a pipe")?.write_all(src)?;
    Ok(String::from_utf8(child.wait_with_output()?.stdout)?.trim().parse()?)
}

fn median_ratio(kept: &[f64], new: &[f64]) -> f64 {
    let mut ratios: Vec<f64> = kept.iter().zip(new).map(|(kept, new)| kept / new).collect();
    ratios.sort_by(f64::total_cmp);
    ratios[ratios.len() / 2]
}

fn race_sizes(data: &[u8]) -> Result<()> {
    // Steps of a fifth, which meet no power of two, and then the sizes of blocks.
    let steps = std::iter::successors(Some(16_000), |len| Some(len + len / 5));
    let lens: Vec<usize> =
        steps.take_while(|&len| len < 1_000_000).chain((14..=20).map(|bits| 1 << bits)).collect();
    println!("| Call | Worst | At, bytes | Mean |\n|---|--:|--:|--:|");
    for (names, decodes) in RACES.into_iter().zip([false, true]) {
        let mut ratios = vec![Vec::new(); names.len()];
        for &len in &lens {
            let (plain, frame) = (&data[..len], &huffio::compress(&data[..len])[..]);
            let (src, expected) = if decodes { (frame, plain) } else { (plain, frame) };
            let mut times = vec![Vec::new(); names.len()];
            for (at, name) in names.iter().enumerate().cycle().take(ROUNDS * names.len()) {
                ensure!(call(name, &mut Kept::default(), src, len)? == expected, "{name} is wrong");
                times[at].push(time_apart(name, src, len)?);
            }
            for (all, own) in ratios.iter_mut().zip(&times) {
                all.push((median_ratio(&times[0], own), len));
            }
        }
        for (name, all) in names.iter().zip(&ratios).skip(1) {
            let (worst, len) = all.iter().min_by(|a, b| a.0.total_cmp(&b.0)).context("a size")?;
            let mean = all.iter().map(|(ratio, _)| ratio.ln()).sum::<f64>() / all.len() as f64;
            println!("| {name} | {worst:.2}× | {len} | {:.2}× |", mean.exp());
        }
    }
    Ok(())
}

fn race_messages(data: &[u8]) -> Result<()> {
    let (book, message) = (CodeBook::train([&data[..1 << 16]]), &data[1 << 16..][..MESSAGE_LEN]);
    let encoding = EncodeOptions::default().code_book(&book)?;
    let decoding = DecodeOptions::default().code_book(&book)?;
    let mut kept = Kept(Compressor::new(encoding.clone()), Decompressor::new(decoding.clone()));
    let frame = kept.0.compress(message)?;
    let mut best = [f64::MAX; 4];
    for _ in 0..3 * ROUNDS {
        let times = [
            time(|| Ok(kept.0.compress(message)?))?,
            time(|| Ok(Compressor::new(encoding.clone()).compress(message)?))?,
            time(|| Ok(kept.1.decompress(&frame)?))?,
            time(|| Ok(Decompressor::new(decoding.clone()).decompress(&frame)?))?,
        ];
        best = std::array::from_fn(|at| best[at].min(times[at]));
    }
    for (name, times) in ["Compressor", "Decompressor"].into_iter().zip(best.as_chunks::<2>().0) {
        println!("| A new {name} with a book | {:.2}× | {MESSAGE_LEN} | |", times[0] / times[1]);
    }
    Ok(())
}

fn main() -> Result<()> {
    let args: Vec<String> = env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if let [flag, name, src_len, plain_len] = &args[..]
        && flag == "--call"
    {
        let (mut src, plain_len) = (vec![0; src_len.parse()?], plain_len.parse()?);
        io::stdin().read_exact(&mut src)?;
        let kept = &mut Kept::default();
        println!("{}", time(|| call(name, kept, black_box(&src), plain_len))?);
        return Ok(());
    }
    let data = match args.first() {
        Some(path) => fs::read(path).with_context(|| format!("cannot read {path}"))?,
        None => data::text(1 << 20, 1),
    };
    ensure!(data.len() >= 1 << 20, "the file is under 1 MiB");
    race_sizes(&data)?;
    race_messages(&data)
}
