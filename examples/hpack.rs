//! The Huffman code of HTTP/2 header strings (HPACK, RFC 7541), in both directions.
//!
//! ```text
//! cargo run --example hpack -- encode www.example.com
//! cargo run --example hpack -- decode f1e3c2e5f23a6ba0ab90f4ff
//! ```

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use huffio::{BitReader, BitWriter, CodeBook, Error};

/// The length of each byte's code word, from RFC 7541, Appendix B (Peon and Ruellan, IETF Trust).
/// The code is canonical, so the lengths are all it takes.
#[rustfmt::skip]
const LENGTHS: [u8; 256] = [
    13, 23, 28, 28, 28, 28, 28, 28, 28, 24, 30, 28, 28, 30, 28, 28,
    28, 28, 28, 28, 28, 28, 30, 28, 28, 28, 28, 28, 28, 28, 28, 28,
     6, 10, 10, 12, 13,  6,  8, 11, 10, 10,  8, 11,  8,  6,  6,  6,
     5,  5,  5,  6,  6,  6,  6,  6,  6,  6,  7,  8, 15,  6, 12, 10,
    13,  6,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,
     7,  7,  7,  7,  7,  7,  7,  7,  8,  7,  8, 13, 19, 13, 14,  6,
    15,  5,  6,  5,  6,  5,  6,  6,  6,  5,  7,  7,  6,  6,  6,  5,
     6,  7,  6,  5,  5,  6,  7,  7,  7,  7,  7, 15, 11, 14, 13, 28,
    20, 22, 20, 20, 22, 22, 22, 23, 22, 23, 23, 23, 23, 23, 24, 23,
    24, 24, 22, 23, 24, 23, 23, 23, 23, 21, 22, 23, 22, 23, 23, 24,
    22, 21, 20, 22, 22, 23, 23, 21, 23, 22, 22, 24, 21, 22, 23, 23,
    21, 21, 22, 21, 23, 22, 23, 23, 20, 22, 22, 22, 23, 22, 22, 23,
    26, 26, 20, 19, 22, 23, 22, 25, 26, 26, 26, 27, 27, 26, 24, 25,
    19, 21, 26, 27, 27, 26, 27, 24, 21, 21, 26, 26, 28, 27, 27, 27,
    20, 24, 20, 21, 22, 21, 21, 23, 22, 22, 25, 25, 24, 24, 26, 23,
    26, 27, 26, 26, 27, 27, 27, 27, 27, 28, 27, 27, 27, 27, 27, 26,
];

/// The RFC's last code word, thirty ones, is an end-of-string symbol that no string may hold.
/// The book leaves it unassigned, so the decoder refuses it.
pub static BOOK: LazyLock<CodeBook<u8>> = LazyLock::new(|| {
    CodeBook::from_lengths((0..=u8::MAX).zip(LENGTHS)).expect("the RFC's code is a prefix code")
});

/// Codes a string, and pads it with ones.
pub fn encode(text: &[u8]) -> Result<Vec<u8>> {
    let mut writer = BitWriter::new(Vec::new()).with_padding_bit(true);
    BOOK.encode(text, &mut writer)?;
    Ok(writer.finish()?)
}

/// Decodes a string, and holds its end to the rules of the RFC's section 5.2.
pub fn decode(coded: &[u8]) -> Result<Vec<u8>> {
    let mut reader = BitReader::new(coded);
    let mut text = Vec::new();
    for byte in BOOK.decode_iter(&mut reader) {
        match byte {
            Ok(byte) => text.push(byte),
            // What is left is no whole code word, so it is the padding.
            Err(Error::OutOfBits { .. }) => break,
            Err(Error::UnassignedCode { position, .. }) => {
                bail!("the end-of-string symbol is at bit {position}, and no string may hold it")
            }
            Err(error) => return Err(error.into()),
        }
    }
    let len = 8 * coded.len() as u64 - reader.bit_position();
    ensure!(len <= 7, "the padding has {len} bits, and at most 7 are allowed");
    ensure!(reader.read_bits(len as u8)? == (1 << len) - 1, "the padding is not all ones");
    Ok(text)
}

/// Codes and decodes HTTP/2 header strings.
#[derive(Debug, Parser)]
#[command(name = "hpack")]
pub enum Args {
    /// Prints the coded form of TEXT in hexadecimal
    Encode {
        /// The string, as it would stand in a header
        #[arg(allow_hyphen_values = true)]
        text: OsString,
    },
    /// Prints the string that HEX codes
    Decode {
        /// Hexadecimal digits; white space and colons between them are ignored
        #[arg(required = true)]
        hex: Vec<String>,
    },
}

/// Returns the line to print.
pub fn run(args: &Args) -> Result<Vec<u8>> {
    match args {
        Args::Encode { text } => {
            let coded = encode(text.as_encoded_bytes())?;
            Ok(coded.iter().flat_map(|byte| format!("{byte:02x}").into_bytes()).collect())
        }
        Args::Decode { hex } => decode(&parse_hex(&hex.concat())?),
    }
}

/// Reads pairs of hexadecimal digits.
pub fn parse_hex(hex: &str) -> Result<Vec<u8>> {
    let digits = (hex.strip_prefix("0x").unwrap_or(hex).chars())
        .filter(|&c| !c.is_whitespace() && c != ':')
        .map(|c| c.to_digit(16).with_context(|| format!("{c:?} is not a hexadecimal digit")))
        .collect::<Result<Vec<_>>>()?;
    ensure!(digits.len() % 2 == 0, "the number of hexadecimal digits is odd");
    Ok(digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect())
}

fn main() -> ExitCode {
    let print = |line: Vec<u8>| match io::stdout().write_all(&[&line[..], b"\n"].concat()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => Ok(result?),
    };
    match run(&Args::parse()).and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("hpack: {error:#}");
            ExitCode::FAILURE
        }
    }
}
