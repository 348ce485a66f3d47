//! Reads and writes three Huffman file formats known from teaching programs.
//!
//! Each holds one code for the whole file, packs bits most significant first, pads with zeros, and
//! has no magic number and no checksum. Each format's module gives its layout.
//!
//! ```text
//! cargo run --release --example classic -- encode canonical README.md readme.hc
//! cargo run --release --example classic -- decode canonical readme.hc readme.txt
//! ```

mod canonical;
mod code_file;
pub mod input;
mod output;
mod payload;
mod table;
mod tree;

use std::fs::File;
use std::num::NonZeroU8;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};

use self::input::TwoPass;
use self::output::Output;

/// Reads and writes three classic Huffman file formats.
#[derive(Debug, Parser)]
#[command(name = "classic")]
pub struct Args {
    direction: Direction,
    format: Format,
    /// The file to read; encoding reads it twice
    input: PathBuf,
    /// The file to write; it is replaced only on success
    output: PathBuf,
    /// For the tree format: the bytes in a symbol, 1 to 255 [default: 1]
    #[arg(long, value_name = "W")]
    width: Option<NonZeroU8>,
    /// For the table format: the text file of code words, which encoding writes
    #[arg(long, value_name = "FILE", required_if_eq("format", "table"))]
    codes: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Direction {
    Encode,
    Decode,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Format {
    /// Bytes, with the code's lengths in front
    Canonical,
    /// Symbols of W bytes, with the code's tree in front
    Tree,
    /// UTF-8 characters, with the code in a text file of its own
    Table,
}

/// Does what `args` asks, and returns a warning if there is one.
pub fn run(args: &Args) -> Result<Option<String>> {
    ensure!(args.width.is_none() || args.format == Format::Tree, "--width is for the tree format");
    ensure!(
        args.codes.is_none() || args.format == Format::Table,
        "--codes is for the table format"
    );
    output::ensure_distinct([&args.input, &args.output].into_iter().chain(&args.codes))?;
    let name = args.input.display();
    let input = File::open(&args.input).with_context(|| format!("cannot open {name}"))?;
    match args.direction {
        Direction::Encode => {
            encode(args, input).map(|()| None).with_context(|| format!("cannot encode {name}"))
        }
        Direction::Decode => decode(args, input).with_context(|| format!("cannot decode {name}")),
    }
}

fn encode(args: &Args, input: File) -> Result<()> {
    let mut input = TwoPass::new(input)?;
    let mut output = Output::create(&args.output)?;
    match args.format {
        Format::Canonical => canonical::encode(&mut input, &mut output)?,
        Format::Tree => {
            tree::encode(&mut input, args.width.unwrap_or(NonZeroU8::MIN), &mut output)?
        }
        Format::Table => {
            let mut codes = Output::create(codes_path(args)?)?;
            code_file::write(&table::encode(&mut input, &mut output)?, &mut codes)?;
            codes.commit()?;
        }
    }
    output.commit()
}

fn decode(args: &Args, input: File) -> Result<Option<String>> {
    let mut output = Output::create(&args.output)?;
    let mut warning = None;
    match args.format {
        Format::Canonical => canonical::decode(input, &mut output)?,
        Format::Tree => warning = tree::decode(input, args.width, &mut output)?,
        Format::Table => table::decode(input, &code_file::read(codes_path(args)?)?, &mut output)?,
    }
    output.commit()?;
    Ok(warning)
}

fn codes_path(args: &Args) -> Result<&Path> {
    args.codes.as_deref().context("the table format needs --codes FILE")
}

fn main() -> ExitCode {
    match run(&Args::parse()) {
        Ok(warning) => {
            warning.inspect(|warning| eprintln!("classic: warning: {warning}"));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("classic: {error:#}");
            ExitCode::FAILURE
        }
    }
}
