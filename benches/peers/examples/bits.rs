//! Races the work on short inputs: the example `hpack` against h2's coder, single bits against
//! bitstream-io, short strings through a new reader or writer against long ones, and `u16` symbols
//! against bytes. It also times the way from counts to tables.
//!
//! The strings are cut from a text file's printable ASCII. Each coder reuses its output.

#[path = "../../../examples/hpack/huffman.rs"]
mod ours;

/// h2's coder, compiled from h2's source, with the one type that it needs.
#[allow(clippy::all, dead_code, reason = "it is not ours")]
mod hpack {
    pub mod huffman {
        include!(concat!(env!("OUT_DIR"), "/h2.rs"));
        pub use self::{decode::decode, encode::encode};
    }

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
use huffio::CodeOrder::Canonical;
use huffio::codec::{DecodeTable, EncodeTable, LengthBuilder, LsbFirst};
use huffio::{BitReader, BitWriter, CodeBook};

/// So many bytes stay in the second-level cache, and are too many for their branches to be learnt.
const TEXT_LEN: usize = 1 << 18;

const BUDGET: Duration = Duration::from_millis(700);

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
    time_tables(text)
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

/// A job that writes each string of `len` symbols through a new writer, and one that reads them.
fn string_jobs<S: Ord + Copy>(text: &[S], len: usize) -> Result<(impl FnMut(), impl FnMut())> {
    let book = CodeBook::from_samples(text.iter().copied())?;
    let write = |book: &CodeBook<S>, string: &[S], out: &mut Vec<u8>| {
        out.clear();
        let mut writer = BitWriter::new(out);
        book.encode(string, &mut writer).unwrap();
        writer.finish().unwrap();
    };
    let read = move |book: &CodeBook<S>, coded: &[Vec<u8>], back: &mut [S]| {
        for (coded, string) in coded.iter().zip(back.chunks_mut(len)) {
            book.decode_into(&mut BitReader::new(&coded[..]), string).unwrap();
        }
    };
    let mut coded = vec![Vec::new(); text.len().div_ceil(len)];
    text.chunks(len).zip(&mut coded).for_each(|(string, out)| write(&book, string, out));
    let (copy, mut out, mut back) = (book.clone(), Vec::new(), vec![text[0]; text.len()]);
    read(&book, &coded, &mut back);
    ensure!(back == text, "the text did not come back");
    Ok((
        move || text.chunks(len).for_each(|string| write(&book, string, black_box(&mut out))),
        move || read(&copy, &coded, black_box(&mut back)),
    ))
}

fn race_short_strings(text: &[u8]) -> Result<()> {
    let numbers: Vec<u16> = text.iter().map(|&byte| 200 + u16::from(byte)).collect();
    let (mut short, mut long) = (string_jobs(text, 24)?, string_jobs(text, TEXT_LEN)?);
    let mut wide = string_jobs(&numbers, TEXT_LEN)?;
    for (name, times) in [
        ("BitWriter", race([&mut short.0, &mut long.0, &mut wide.0])),
        ("BitReader", race([&mut short.1, &mut long.1, &mut wide.1])),
    ] {
        let [short, long, wide] = times.map(|time| time / text.len() as f64);
        print!("A new {name}, ns a symbol: {short:.2} for 24 bytes, {long:.2} for all: ");
        println!("{:.2}x; {wide:.2} for all as u16", short / long);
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

/// Each piece of the text gives 288 counts, none of them 0, as in a full block of DEFLATE.
fn time_tables(text: &[u8]) -> Result<()> {
    let mut builder = LengthBuilder::new().max_length(15);
    let (mut counts, mut lengths) = (Vec::new(), Vec::new());
    for piece in text.chunks(4096) {
        let mut block = [1_u32; 288];
        piece.iter().for_each(|&byte| block[usize::from(byte)] += 1);
        lengths.push(builder.build(&block)?.to_vec());
        counts.push(block);
    }
    let mut encoder = EncodeTable::<LsbFirst>::new();
    let mut decoder = DecodeTable::<_, LsbFirst>::new(11);
    let times = race([
        &mut || {
            for counts in &counts {
                black_box(&mut encoder).load(Canonical, builder.build(counts).unwrap()).unwrap();
            }
        },
        &mut || {
            for lengths in &lengths {
                black_box(&mut decoder).load(Canonical, lengths, |symbol| symbol as u16).unwrap();
            }
        },
    ]);
    let [encoder, decoder] = times.map(|time| time / 1e3 / counts.len() as f64);
    println!(
        "288 symbols, µs: counts to an encoder {encoder:.1}; lengths to a decoder {decoder:.1}"
    );
    Ok(())
}
