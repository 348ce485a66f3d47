//! Races `CodeBook` against the Huffman coders of `constriction` and `huffman-compress`.
//!
//! Each codes a file's bytes as one bit stream under an optimal code, into a buffer that it
//! allocates. Building the code is not timed.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use constriction::UnwrapInfallible;
use constriction::backends::Cursor;
use constriction::symbol::huffman::{DecoderHuffmanTree, EncoderHuffmanTree};
use constriction::symbol::{
    DefaultQueueEncoder, DefaultStackCoder, QueueDecoder, ReadBitStream, WriteBitStream,
};
use huffio::{BitReader, BitWriter, CodeBook};

const BUDGET: Duration = Duration::from_secs(3);

/// Codes the data and decodes it into the slice. Returns the time of each direction.
type RoundTrip<'a> = Box<dyn Fn(&mut [u8]) -> [Duration; 2] + 'a>;

fn round_trip<'a, T>(
    encode: impl Fn() -> T + 'a,
    decode: impl Fn(T, &mut [u8]) + 'a,
) -> RoundTrip<'a> {
    Box::new(move |out| {
        let start = Instant::now();
        let coded = black_box(encode());
        let middle = Instant::now();
        decode(coded, black_box(out));
        [middle - start, middle.elapsed()]
    })
}

fn race(data: &[u8]) {
    let mut counts = [0_u64; 256];
    data.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let frequencies = (0..=u8::MAX).zip(counts).filter(|&(_, count)| count != 0);
    let indices = || data.iter().map(|&byte| usize::from(byte));

    let book = CodeBook::from_frequencies(frequencies.clone()).unwrap();
    let encoder_tree = EncoderHuffmanTree::from_probabilities::<u64, _>(&counts);
    let decoder_tree = DecoderHuffmanTree::from_probabilities::<u64, _>(&counts);
    let (map, tree) = frequencies.collect::<huffman_compress::CodeBuilder<u8, u64>>().finish();

    let huffio = round_trip(
        || {
            let mut writer = BitWriter::new(Vec::new());
            book.encode(data, &mut writer).unwrap();
            writer.finish().unwrap()
        },
        |coded, out| book.decode_into(&mut BitReader::new(&coded[..]), out).unwrap(),
    );
    let queue = round_trip(
        || {
            let mut encoder = DefaultQueueEncoder::new();
            encoder.encode_iid_symbols(indices(), &encoder_tree).unwrap();
            encoder.into_compressed().unwrap_infallible()
        },
        |coded, out| {
            let mut decoder = QueueDecoder::from_compressed(Cursor::new_at_write_beginning(coded));
            out.fill_with(|| decoder.decode_symbol(&decoder_tree).unwrap() as u8);
        },
    );
    let stack = round_trip(
        || {
            let mut coder = DefaultStackCoder::new();
            coder.encode_iid_symbols_reverse(indices(), &encoder_tree).unwrap();
            coder
        },
        |mut coder, out| out.fill_with(|| coder.decode_symbol(&decoder_tree).unwrap() as u8),
    );
    let huffman_compress = round_trip(
        || {
            let mut bits = Default::default();
            data.iter().for_each(|byte| map.encode(&mut bits, byte).unwrap());
            bits
        },
        |bits, out| {
            let symbols = tree.decoder(&bits, out.len());
            out.iter_mut().zip(symbols).for_each(|(place, byte)| *place = byte);
        },
    );
    report(
        data,
        &[
            ("huffio", huffio),
            ("constriction, queue", queue),
            ("constriction, stack", stack),
            ("huffman-compress", huffman_compress),
        ],
    );
}

/// Runs the coders in turn, keeps each one's best times, and compares them with the first's.
fn report(data: &[u8], coders: &[(&str, RoundTrip<'_>)]) {
    let mut best = vec![[f64::INFINITY; 2]; coders.len()];
    let mut out = vec![0; data.len()];
    let start = Instant::now();
    while start.elapsed() < BUDGET {
        for ((name, coder), best) in coders.iter().zip(&mut best) {
            out.iter_mut().zip(data).for_each(|(place, byte)| *place = !byte);
            let times = coder(&mut out);
            assert!(out == data, "{name} lost data");
            *best = [0, 1].map(|way| best[way].min(times[way].as_secs_f64()));
        }
    }
    println!("{:20}  encode MB/s  decode MB/s  huffio's lead", "");
    for ((name, _), times) in coders.iter().zip(&best) {
        let [encode, decode] = times.map(|seconds| data.len() as f64 / 1e6 / seconds);
        let [lead_in, lead_out] = [0, 1].map(|way| times[way] / best[0][way]);
        println!("{name:20}  {encode:11.0}  {decode:11.0}  {lead_in:5.1}x {lead_out:5.1}x");
    }
}

fn main() -> ExitCode {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    if paths.is_empty() {
        eprintln!("usage: codebook FILE...");
        return ExitCode::FAILURE;
    }
    for path in paths {
        match std::fs::read(&path) {
            Ok(data) if data.is_empty() => println!("{}: empty, skipped", path.display()),
            Ok(data) => {
                println!("{}: {} bytes", path.display(), data.len());
                race(&data);
            }
            Err(error) => {
                eprintln!("{}: {error}", path.display());
                return ExitCode::FAILURE;
            }
        }
    }
    ExitCode::SUCCESS
}
