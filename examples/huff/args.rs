//! The command line.

use std::path::PathBuf;

use clap::Parser;
use huffio::{DecodeOptions, EncodeOptions, Layout, Symbols};

/// Compresses FILE to FILE.huf, or restores it. The input is always kept.
#[derive(Parser)]
#[command(name = "huff", version)]
pub struct Args {
    /// The files to work on. With none, or with `-`, standard input goes to standard output
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Compress (the default)
    #[arg(short, long, conflicts_with_all = ["decode", "test"])]
    encode: bool,

    /// Restore FILE from FILE.huf
    #[arg(short, long, alias = "decompress")]
    decode: bool,

    /// Check compressed files, and write nothing
    #[arg(short, long, conflicts_with_all = ["output", "stdout"])]
    test: bool,

    /// Write to this file; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    pub stdout: bool,

    /// Overwrite existing files
    #[arg(short, long)]
    pub force: bool,

    /// Accepted for those used to gzip
    #[arg(short, long, hide = true)]
    keep: bool,

    /// Print errors only
    #[arg(short, long)]
    pub quiet: bool,

    /// How to cut the input: bytes, planes:N, tuples:N, chars, words, runs or auto
    #[arg(long, default_value = "bytes", value_parser = parse_symbols)]
    symbols: Symbols,

    /// How to arrange code bits: auto, table or pivot
    #[arg(long, default_value = "auto", value_parser = parse_layout)]
    layout: Layout,

    /// Threads to use; 0 means all cores. Needs a build with `--features rayon`
    #[arg(short = 'T', long, value_name = "N", default_value_t = 1)]
    pub threads: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Encode,
    Decode,
    Test,
}

impl Args {
    pub fn mode(&self) -> Mode {
        match (self.test, self.decode) {
            (true, _) => Mode::Test,
            (false, true) => Mode::Decode,
            (false, false) => Mode::Encode,
        }
    }

    pub fn encode_options(&self) -> EncodeOptions {
        EncodeOptions::default().symbols(self.symbols).layout(self.layout).threads(self.threads)
    }

    pub fn decode_options(&self) -> DecodeOptions {
        DecodeOptions::default().threads(self.threads)
    }
}

fn parse_symbols(text: &str) -> Result<Symbols, &'static str> {
    let width = |digits: &str| match digits.parse() {
        Ok(width @ 1..) => Ok(width),
        _ => Err("the width must be 1 to 255 bytes"),
    };
    match (text, text.split_once(':')) {
        (_, Some(("planes", digits))) => width(digits).map(Symbols::Planes),
        (_, Some(("tuples", digits))) => width(digits).map(Symbols::Tuples),
        ("bytes", _) => Ok(Symbols::Bytes),
        ("chars", _) => Ok(Symbols::Chars),
        ("words", _) => Ok(Symbols::Words),
        ("runs", _) => Ok(Symbols::Runs),
        ("auto", _) => Ok(Symbols::Auto),
        _ => Err("expected bytes, planes:N, tuples:N, chars, words, runs or auto"),
    }
}

fn parse_layout(text: &str) -> Result<Layout, &'static str> {
    match text {
        "auto" => Ok(Layout::Auto),
        "table" => Ok(Layout::Table),
        "pivot" => Ok(Layout::Pivot),
        _ => Err("expected auto, table or pivot"),
    }
}
