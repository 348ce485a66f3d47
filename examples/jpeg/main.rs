//! Recodes a baseline JPEG with optimal Huffman tables, as `jpegtran -copy all -optimize` does.
//!
//! The pixels and the metadata stay the same. Like `jpegtran`, it leaves out restart markers and
//! whatever follows the end of the image. It holds the image in memory.
//!
//! ```text
//! cargo run --release --example jpeg -- photo.jpg > smaller.jpg
//! ```

#[path = "../files/mod.rs"]
mod files;
mod image;
mod read;
mod scan;
mod write;

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::Parser;

/// Recodes a baseline JPEG with optimal Huffman tables, to standard output.
#[derive(Debug, Parser)]
#[command(name = "jpeg")]
struct Args {
    /// The file to read; with none, or with -, standard input
    file: Option<PathBuf>,
}

fn main() -> ExitCode {
    files::filter(Args::parse().file.as_deref(), |input, mut output| {
        let mut file = Vec::new();
        input.take(read::MAX_FILE_LEN as u64 + 1).read_to_end(&mut file).context("cannot read")?;
        let (image, rest) = read::read(&file)?;
        output.write_all(&write::write(&image)?)?;
        if !rest.is_empty() {
            let len = rest.len();
            files::say(format_args!("jpeg: warning: left out {len} bytes that follow the image"));
        }
        Ok(())
    })
}
