//! Races the examples `inflate`, `deflate` and `jpeg` against the best coder of each format.
//!
//! Each is timed as a whole process, from a file to the null device. Build the examples first, with
//! `cargo build --release --examples`. The programs of Debian's libdeflate-tools, isal and
//! libjpeg-turbo-progs must be on the path. zlib-rs and Huff0 have none, so this one stands in.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use libz_rs_sys as zlib;
use peers::{Codec, Huff0};

const BUDGET: Duration = Duration::from_secs(8);

/// The bytes in a read: Huff0's longest block. zlib-rs writes twice as many, as `inflate` does.
const PIECE_LEN: usize = 128 << 10;

#[derive(Parser)]
struct Args {
    job: Job,
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The folder of huffio's examples
    #[arg(long, default_value = "target/release/examples")]
    examples: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Job {
    Inflate,
    Deflate,
    Jpeg,
    #[value(hide = true)]
    BeZlibRs,
    #[value(hide = true)]
    BeHuff0,
}

/// A name, a program, and the arguments that come before the file.
type Entrant<'a> = (&'a str, PathBuf, &'a [&'a str]);

fn main() -> Result<()> {
    let (Args { job, files, examples }, this) = (Args::parse(), std::env::current_exe()?);
    let entrants: &[Entrant] = match job {
        Job::Inflate => &[
            ("inflate", examples.join("inflate"), &[]),
            ("zlib-rs", this, &["be-zlib-rs"]),
            ("libdeflate", "libdeflate-gunzip".into(), &["-c"]),
            ("ISA-L", "igzip".into(), &["-dc"]),
        ],
        Job::Deflate => &[
            ("deflate", examples.join("deflate"), &[]),
            ("Huff0", this, &["be-huff0"]),
            ("libdeflate -1", "libdeflate-gzip".into(), &["-1", "-c"]),
            ("ISA-L -1", "igzip".into(), &["-1", "-c"]),
        ],
        Job::Jpeg => &[
            ("jpeg", examples.join("jpeg"), &[]),
            ("jpegtran", "jpegtran".into(), &["-copy", "all", "-optimize"]),
        ],
        Job::BeZlibRs => return zlib_rs(File::open(&files[0])?, standard_output()?),
        Job::BeHuff0 => return huff0(File::open(&files[0])?, standard_output()?),
    };
    files.iter().try_for_each(|file| race(entrants, file, matches!(job, Job::Inflate)))
}

/// Runs the programs in turn. It compares each with the first round by round, and gives medians, so
/// that a machine whose speed drifts favours none.
fn race(entrants: &[Entrant], file: &Path, inflates: bool) -> Result<()> {
    let (mut commands, mut outputs) = (Vec::new(), Vec::new());
    for (name, program, arguments) in entrants {
        let mut command = Command::new(program);
        let output = command.args(*arguments).arg(file).output();
        let output = output.with_context(|| format!("cannot run {}", program.display()))?;
        ensure!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        outputs.push(output.stdout);
        commands.push(command);
    }
    ensure!(!inflates || outputs.iter().all(|it| *it == outputs[0]), "the outputs differ");

    let (mut times, start) = (vec![Vec::new(); entrants.len()], Instant::now());
    while start.elapsed() < BUDGET {
        for (command, times) in commands.iter_mut().zip(&mut times) {
            let timer = Instant::now();
            ensure!(command.stdout(Stdio::null()).status()?.success(), "{command:?} failed");
            times.push(timer.elapsed().as_secs_f64());
        }
    }
    let len = file.metadata()?.len() as f64;
    println!("{}: {len} bytes", file.display());
    println!("  {:14} {:>9} {:>7} {:>10} {:>8}  our speed", "", "ms", "MB/s", "bytes", "%");
    for (((name, ..), own), output) in entrants.iter().zip(&times).zip(&outputs) {
        let (size, seconds) = (output.len() as f64, median(own.clone()));
        let lead = median(own.iter().zip(&times[0]).map(|(own, first)| own / first).collect());
        let speed = if inflates { size } else { len } / seconds / 1e6;
        let (ms, share) = (1e3 * seconds, 100.0 * size / len);
        println!("  {name:14} {ms:9.2} {speed:7.0} {size:10} {share:8.2}  {lead:8.2}x");
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// As a file, it has no line buffer.
fn standard_output() -> io::Result<File> {
    Ok(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?.into())
}

/// A gunzip on one stream of zlib-rs, which parses the members and checks their CRCs.
fn zlib_rs(input: File, mut output: File) -> Result<()> {
    const GZIP_WINDOW_BITS: i32 = 16 + 15;
    let mut input = BufReader::with_capacity(PIECE_LEN, input);
    let (mut plain, mut len, mut stream) = (vec![0; 2 * PIECE_LEN], 0, zlib::z_stream::default());
    let (version, size) = (zlib::zlibVersion(), size_of_val(&stream) as i32);
    // SAFETY: the stream is in its default state, and does not move afterwards.
    ensure!(unsafe { zlib::inflateInit2_(&mut stream, GZIP_WINDOW_BITS, version, size) } == 0);
    while let coded @ [_, ..] = input.fill_buf()? {
        (stream.next_in, stream.avail_in) = (coded.as_ptr(), coded.len() as u32);
        (stream.next_out, stream.avail_out) = (plain[len..].as_mut_ptr(), (plain.len() - len) as _);
        // SAFETY: the stream is initialized, and each pointer comes with its slice's length.
        let status = unsafe {
            match zlib::inflate(&mut stream, zlib::Z_NO_FLUSH) {
                zlib::Z_STREAM_END => zlib::inflateReset(&mut stream),
                status => status,
            }
        };
        ensure!(status == zlib::Z_OK, "zlib-rs gave the status {status}");
        let used = coded.len() - stream.avail_in as usize;
        input.consume(used);
        len = plain.len() - stream.avail_out as usize;
        if len == plain.len() {
            output.write_all(&plain)?;
            len = 0;
        }
    }
    Ok(output.write_all(&plain[..len])?)
}

/// Writes Huff0's blocks, with no checksum.
fn huff0(mut input: File, mut output: File) -> Result<()> {
    let (mut plain, mut coded) = (vec![0; PIECE_LEN], vec![0; 2 * PIECE_LEN + 4096]);
    let mut coder = Huff0::new(PIECE_LEN);
    while let len @ 1.. = input.read(&mut plain)? {
        let len = coder.compress(&plain[..len], &mut coded);
        output.write_all(&coded[..len])?;
    }
    Ok(())
}
