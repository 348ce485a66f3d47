//! A gzip that uses Huffman coding alone, on `LengthBuilder`, `EncodeTable` and `BitCursorMut`.
//! It streams, in a fixed amount of memory.
//!
//! ```text
//! cargo run --release --example deflate -- README.md | gzip -d
//! ```

#[path = "../files/mod.rs"]
mod files;
mod gzip;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

/// Compresses a file to standard output, as gzip with Huffman coding alone.
#[derive(Debug, Parser)]
#[command(name = "deflate")]
struct Args {
    /// The file to read; with none, or with -, standard input
    file: Option<PathBuf>,
}

fn main() -> ExitCode {
    files::filter(Args::parse().file.as_deref(), |input, output| gzip::gzip(input, output))
}
