//! Races the loop of `examples/inflate` against miniz_oxide's core, on gzip files.
//!
//! ```text
//! cargo bench --bench inflate -- $(find /usr/share/doc -name '*.gz' -type f)
//! ```
//!
//! Both decode from memory into a buffer that holds the whole file, with a decoder that they
//! reuse, and neither takes a checksum. Each pass goes through all the files, so that the processor cannot
//! learn one file's branches, and each file keeps its best time.

#[path = "../examples/inflate/deflate.rs"]
mod deflate;

use std::hint::black_box;
use std::io::Read;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use flate2::bufread::GzDecoder;
use huffio::{BitOrder, BitReader};
use miniz_oxide::inflate::core::inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

const PASSES: usize = 5;
const SMALL: usize = 2048;

struct File {
    size: usize,
    /// From the end of the gzip header on.
    stream: Vec<u8>,
    plain: Vec<u8>,
    /// The best times of huffio and miniz_oxide, in seconds.
    best: [f64; 2],
}

fn load(path: &str) -> Result<File> {
    let bytes = std::fs::read(path)?;
    let mut decoder = GzDecoder::new(&bytes[..]);
    let (stream, mut plain) = (decoder.get_ref().to_vec(), Vec::new());
    decoder.read_to_end(&mut plain)?;
    Ok(File { size: bytes.len(), stream, plain, best: [f64::INFINITY; 2] })
}

fn main() -> Result<()> {
    let paths = std::env::args().skip(1).filter(|arg| !arg.starts_with("--"));
    let mut files: Vec<File> =
        paths.map(|path| load(&path).context(path)).collect::<Result<_>>()?;
    let Some(longest) = files.iter().map(|file| file.plain.len()).max() else {
        println!("inflate: name some .gz files to race on");
        return Ok(());
    };
    let mut out = vec![0; longest + 512];
    let (mut ours, mut theirs) = (deflate::Inflater::new(longest)?, DecompressorOxide::new());
    for coder in [0, 1].repeat(PASSES) {
        for file in &mut files {
            let (stream, start) = (black_box(&file.stream[..]), Instant::now());
            let mut done = |bytes: &[u8]| {
                file.best[coder] = file.best[coder].min(start.elapsed().as_secs_f64());
                ensure!(bytes == file.plain, "coder {coder} gave wrong bytes");
                Ok(())
            };
            if coder == 0 {
                ours.inflate(&mut BitReader::with_order(stream, BitOrder::LsbFirst), done)?;
            } else {
                theirs.init();
                let flags = TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
                let (_, _, len) = decompress(&mut theirs, stream, &mut out, 0, flags);
                done(&out[..len])?;
            }
        }
    }
    println!("{:12} files  huffio MB/s  miniz_oxide MB/s  ratio  geometric mean", "");
    report("all", files.iter().collect());
    report("under 2 KiB", files.iter().filter(|file| file.size < SMALL).collect());
    Ok(())
}

fn report(name: &str, files: Vec<&File>) {
    let (count, bytes) = (files.len(), files.iter().map(|file| file.plain.len()).sum::<usize>());
    let seconds = |coder: usize| files.iter().map(|file| file.best[coder]).sum::<f64>();
    let [ours, theirs] = [0, 1].map(|coder| bytes as f64 / 1e6 / seconds(coder));
    let logs: f64 = files.iter().map(|file| (file.best[1] / file.best[0]).ln()).sum();
    let (ratio, mean) = (ours / theirs, (logs / count as f64).exp());
    println!("{name:12} {count:5}  {ours:11.0}  {theirs:16.0}  {ratio:5.2}  {mean:14.2}");
}
