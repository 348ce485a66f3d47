//! Races the calls that keep nothing: `compress`, `decompress`, and `io::copy` through a new
//! `Encoder` or `Decoder`. Huff0 keeps its work space, and writes into a new `Vec` as they do.
//!
//! What a cold call costs depends on what the allocator has seen before. So each timing has a fresh
//! process, which allocates nothing else.

use std::hint::black_box;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use peers::{Codec, Huff0};

const LENGTHS: [usize; 4] = [1 << 10, 16 << 10, 64 << 10, 512 << 10];

/// How long one process repeats its call.
const STINT: Duration = Duration::from_millis(12);

/// Races cold calls against Huff0, on the start of a file.
#[derive(Parser)]
struct Args {
    /// A file of at least 512 KiB
    #[arg(required_unless_present = "call")]
    file: Option<PathBuf>,
    /// The processes for each call and length; the fastest counts
    #[arg(long, default_value_t = 9)]
    rounds: u32,
    /// Copy to a `Vec` that starts empty, in place of one with as much room as Huff0's
    #[arg(long)]
    growing: bool,
    /// Time this call on standard input, and print its nanoseconds
    #[arg(long, hide = true, requires = "lens")]
    call: Option<Call>,
    /// The lengths of standard input and of the plain bytes
    #[arg(long, hide = true, num_args = 2)]
    lens: Vec<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Call {
    Huff0Encode,
    Compress,
    CopyToEncoder,
    Huff0Decode,
    Decompress,
    CopyFromDecoder,
}

struct Setting {
    huff0: Huff0,
    is_growing: bool,
}

impl Call {
    fn run(self, setting: &mut Setting, mut src: &[u8], plain_len: usize) -> io::Result<Vec<u8>> {
        let (huff0, packed_len) = (&mut setting.huff0, plain_len + plain_len / 128 + 256);
        let new_vec = |len| Vec::with_capacity(if setting.is_growing { 0 } else { len });
        Ok(match self {
            Self::Huff0Encode => {
                let mut packed = vec![0; packed_len];
                let len = huff0.compress(src, &mut packed);
                packed.truncate(len);
                packed
            }
            Self::Compress => huffio::compress(src),
            Self::CopyToEncoder => {
                let mut encoder = huffio::Encoder::new(new_vec(packed_len));
                io::copy(&mut src, &mut encoder)?;
                encoder.finish()?
            }
            Self::Huff0Decode => {
                let mut plain = vec![0; plain_len];
                huff0.decompress(src, &mut plain);
                plain
            }
            Self::Decompress => huffio::decompress(src)?,
            Self::CopyFromDecoder => {
                let mut plain = new_vec(plain_len);
                io::copy(&mut huffio::Decoder::new(src), &mut plain)?;
                plain
            }
        })
    }

    /// The nanoseconds that the call takes in a fresh process.
    fn time_apart(self, setting: &Setting, src: &[u8], plain_len: usize) -> Result<f64> {
        let name = self.to_possible_value().context("every call has a name")?;
        let mut child = Command::new(env::current_exe()?)
            .args(["--call", name.get_name(), "--lens"])
            .args([src.len(), plain_len].map(|len| len.to_string()))
            .args(setting.is_growing.then_some("--growing"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        child.stdin.take().context("a pipe")?.write_all(src)?;
        Ok(String::from_utf8(child.wait_with_output()?.stdout)?.trim().parse()?)
    }

    /// The mean nanoseconds of the call on standard input, the first and slowest call included.
    fn time_here(self, setting: &mut Setting, src_len: usize, plain_len: usize) -> Result<f64> {
        let mut src = vec![0; src_len];
        io::stdin().read_exact(&mut src)?;
        let (start, mut calls) = (Instant::now(), 0);
        while start.elapsed() < STINT {
            for _ in 0..8 {
                black_box(self.run(setting, black_box(&src), plain_len)?);
            }
            calls += 8;
        }
        Ok(start.elapsed().as_nanos() as f64 / f64::from(calls))
    }
}

fn main() -> Result<()> {
    let args = Args::parse();
    let setting = &mut Setting { huff0: Huff0::new(128 << 10), is_growing: args.growing };
    if let Some(call) = args.call {
        println!("{}", call.time_here(setting, args.lens[0], args.lens[1])?);
        return Ok(());
    }
    let path = args.file.context("a file is required")?;
    let data = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    println!(
        "| Length | Huff0, µs | `compress` | `Encoder` | Huff0, µs | `decompress` | `Decoder` |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for len in LENGTHS {
        let plain = data.get(..len).context("the file is under 512 KiB")?;
        let (encoders, decoders) = Call::value_variants().split_at(3);
        let mut jobs: Vec<_> = encoders.iter().map(|&call| (call, plain.to_vec())).collect();
        for (encoder, &decoder) in encoders.iter().zip(decoders) {
            let packed = encoder.run(setting, plain, len)?;
            ensure!(decoder.run(setting, &packed, len)? == plain, "a round trip lost data");
            jobs.push((decoder, packed));
        }
        let mut best = vec![f64::MAX; jobs.len()];
        for _ in 0..args.rounds {
            for ((call, src), best) in jobs.iter().zip(&mut best) {
                *best = best.min(call.time_apart(setting, src, len)?);
            }
        }
        print!("| {} KiB |", len >> 10);
        for &[peer, slice, stream] in best.as_chunks().0 {
            print!(" {:.1} | {:.2}× | {:.2}× |", peer / 1000.0, peer / slice, peer / stream);
        }
        println!();
    }
    Ok(())
}
