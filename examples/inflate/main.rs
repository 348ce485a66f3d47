//! A gunzip on `BitCursor` and `DecodeTable`. It streams, in a fixed amount of memory.
//!
//! ```text
//! gzip -c README.md | cargo run --release --example inflate
//! cargo run --release --example inflate -- FILE.gz > FILE
//! ```

mod blocks;
mod codes;
#[path = "../files/mod.rs"]
mod files;
mod gzip;
mod input;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

/// Decompresses a gzip file to standard output.
#[derive(Debug, Parser)]
#[command(name = "inflate")]
struct Args {
    /// The file to read; with none, or with -, standard input
    file: Option<PathBuf>,
}

fn main() -> ExitCode {
    files::filter(Args::parse().file.as_deref(), |input, output| gzip::gunzip(input, output))
}
