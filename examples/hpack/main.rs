//! The Huffman code of HTTP/2 header strings (HPACK, RFC 7541), in both directions.
//!
//! ```text
//! cargo run --example hpack -- encode www.example.com
//! cargo run --example hpack -- decode f1e3c2e5f23a6ba0ab90f4ff
//! ```

#[path = "../files/mod.rs"]
mod files;
mod huffman;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use self::files::{Output, Target};

/// Codes and decodes HTTP/2 header strings.
#[derive(Debug, Parser)]
#[command(name = "hpack")]
enum Args {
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

fn run(args: &Args) -> Result<()> {
    let mut line = Vec::new();
    match args {
        Args::Encode { text } => {
            let mut coded = Vec::new();
            huffman::encode(text.as_encoded_bytes(), &mut coded)?;
            coded.iter().try_for_each(|byte| write!(line, "{byte:02x}"))?;
        }
        Args::Decode { hex } => huffman::decode(&parse_hex(&hex.concat())?, &mut line)?,
    }
    line.push(b'\n');
    Ok(Output::create(&Target::Stdout, false)?.write_all(&line)?)
}

/// Reads pairs of hexadecimal digits.
fn parse_hex(hex: &str) -> Result<Vec<u8>> {
    let digits = (hex.strip_prefix("0x").unwrap_or(hex).chars())
        .filter(|&c| !c.is_whitespace() && c != ':')
        .map(|c| c.to_digit(16).with_context(|| format!("{c:?} is not a hexadecimal digit")))
        .collect::<Result<Vec<_>>>()?;
    ensure!(digits.len() % 2 == 0, "the number of hexadecimal digits is odd");
    Ok(digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect())
}

fn main() -> ExitCode {
    files::exit_status(run(&Args::parse()))
}
