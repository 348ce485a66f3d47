//! Races the work on short inputs: the example `hpack` against h2's coder, single bits against
//! bitstream-io, and short strings through a new reader or writer against long ones.
//!
//! The strings are cut from a text file's printable ASCII. Each coder reuses its output.

#[path = "../../../examples/hpack/huffman.rs"]
mod ours;

/// h2's coder, compiled from h2's source, with the one type that it needs.
#[allow(clippy::all, dead_code, reason = "it is not ours")]
mod hpack {
    include!(concat!(env!("OUT_DIR"), "/h2.rs"));

    #[derive(Debug)]
    pub enum DecoderError {
        InvalidHuffmanCode,
    }
}

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bitstream_io::{BigEndian, BitRead};
use bytes::BytesMut;
use huffio::{BitReader, BitWriter, CodeBook};

/// So many bytes stay in the second-level cache, and are too many for their branches to be learnt.
const TEXT_LEN: usize = 1 << 18;

const BUDGET: Duration = Duration::from_millis(200);

fn main() -> Result<()> {
    let mut text = std::fs::read(std::env::args_os().nth(1).context("usage: bits TEXT_FILE")?)?;
    text.retain(|byte| (b' '..=b'~').contains(byte));
    let text = text.get(..TEXT_LEN).context("the text is too short")?;
    println!("HPACK, ns a string   encode: ours    h2  our speed   decode: ours    h2  our speed");
    for (shortest, longest) in [(10, 10), (24, 24), (60, 60), (200, 200), (10, 200)] {
        race_hpack(text, shortest, longest)?;
    }
    race_short_strings(text)?;
    race_single_bits(text);
    Ok(())
}

/// Runs the jobs in turn, and returns each one's best time in nanoseconds.
fn race<const N: usize>(mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let (mut best, start) = ([f64::INFINITY; N], Instant::now());
    while start.elapsed() < BUDGET {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            let timer = Instant::now();
            job();
            *best = best.min(1e9 * timer.elapsed().as_secs_f64());
        }
    }
    best
}

fn race_hpack(mut text: &[u8], shortest: usize, longest: usize) -> Result<()> {
    let (mut plain, mut coded) = (Vec::new(), Vec::new());
    let (mut ours, mut theirs) = (Vec::new(), BytesMut::new());
    let lens =
        (0..).map(|at: u32| shortest + at.wrapping_mul(at) as usize % (longest + 1 - shortest));
    for string in lens.map_while(|len| text.split_off(..len)) {
        let (mut ours, mut theirs, mut back) = (Vec::new(), BytesMut::new(), Vec::new());
        ours::encode(string, &mut ours)?;
        hpack::huffman::encode(string, &mut theirs);
        ours::decode(&theirs, &mut back)?;
        ensure!(ours == theirs && back == string, "the coders differ");
        plain.push(string);
        coded.push(ours);
    }
    let encode = race([
        &mut || {
            for string in &plain {
                ours.clear();
                ours::encode(string, black_box(&mut ours)).unwrap();
            }
        },
        &mut || {
            for string in &plain {
                theirs.clear();
                hpack::huffman::encode(string, black_box(&mut theirs));
            }
        },
    ]);
    let decode = race([
        &mut || {
            for string in &coded {
                ours.clear();
                ours::decode(string, black_box(&mut ours)).unwrap();
            }
        },
        &mut || {
            theirs.clear();
            for string in &coded {
                black_box(hpack::huffman::decode(string, &mut theirs).unwrap());
            }
        },
    ]);
    print!("{shortest:3} to {longest:3} bytes  ");
    for [ours, theirs] in [encode, decode].map(|times| times.map(|it| it / plain.len() as f64)) {
        print!("{ours:15.1} {theirs:5.1} {:9.2}x", theirs / ours);
    }
    println!();
    Ok(())
}

fn race_short_strings(text: &[u8]) -> Result<()> {
    let book = CodeBook::from_samples(text.iter().copied())?;
    let write = |string: &[u8], out: &mut Vec<u8>| {
        out.clear();
        let mut writer = BitWriter::new(out);
        book.encode(string, &mut writer).unwrap();
        writer.finish().unwrap();
    };
    let [mut writes, mut reads] = [[0.0; 2]; 2];
    for (at, len) in [24, TEXT_LEN].into_iter().enumerate() {
        let mut coded = vec![Vec::new(); text.len().div_ceil(len)];
        text.chunks(len).zip(&mut coded).for_each(|(string, out)| write(string, out));
        let (mut out, mut back) = (Vec::new(), vec![0; text.len()]);
        [writes[at], reads[at]] = race([
            &mut || text.chunks(len).for_each(|string| write(string, black_box(&mut out))),
            &mut || {
                for (coded, string) in coded.iter().zip(back.chunks_mut(len)) {
                    book.decode_into(&mut BitReader::new(&coded[..]), string).unwrap();
                }
            },
        ]);
        ensure!(back == text, "the text did not come back");
    }
    for (name, times) in [("BitWriter", writes), ("BitReader", reads)] {
        let [short, long] = times.map(|time| time / text.len() as f64);
        let ratio = short / long;
        println!(
            "A new {name}, ns a byte: {short:.2} for 24 bytes, {long:.2} for all: {ratio:.2}x"
        );
    }
    Ok(())
}

fn race_single_bits(bytes: &[u8]) {
    let bits = 8 * bytes.len();
    let times = race([
        &mut || {
            let mut reader = BitReader::new(black_box(bytes));
            black_box((0..bits).filter(|_| reader.read_bit().unwrap()).count());
        },
        &mut || {
            let mut reader = bitstream_io::BitReader::endian(black_box(bytes), BigEndian);
            black_box((0..bits).filter(|_| reader.read_bit().unwrap()).count());
        },
    ]);
    let [ours, theirs] = times.map(|time| time / bits as f64);
    println!("read_bit, ns: {ours:.2}; bitstream-io {theirs:.2}; our speed {:.2}x", theirs / ours);
}
