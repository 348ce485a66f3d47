//! A gunzip on `CodeBook` and `BitReader`. It streams, in a fixed amount of memory.
//!
//! ```text
//! gzip -c README.md | cargo run --release --example inflate
//! cargo run --release --example inflate -- FILE.gz > FILE
//! ```

mod deflate;
mod gzip;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;

/// Decompresses a gzip file to standard output.
#[derive(Debug, Parser)]
#[command(name = "inflate")]
struct Args {
    /// The file to read; with none, or with -, standard input
    file: Option<PathBuf>,
}

fn run(args: Args) -> Result<()> {
    let output = io::stdout().lock();
    let Some(path) = args.file.filter(|path| path.as_os_str() != "-") else {
        return gzip::gunzip(io::stdin().lock(), output);
    };
    let name = path.display();
    let input = File::open(&path).with_context(|| format!("cannot open {name}"))?;
    gzip::gunzip(input, output).with_context(|| name.to_string())
}

fn main() -> ExitCode {
    let closed_pipe = |error: &io::Error| error.kind() == ErrorKind::BrokenPipe;
    match run(Args::parse()) {
        Err(error) if !error.downcast_ref().is_some_and(closed_pipe) => {
            eprintln!("inflate: {error:#}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
