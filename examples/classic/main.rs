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
#[path = "../files/mod.rs"]
mod files;
pub mod input;
mod payload;
mod table;
mod tree;

use std::num::NonZeroU8;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};

use self::files::{Identity, Input, Output, Target, exit_status, named, say};
use self::input::TwoPass;

/// Reads and writes three classic Huffman file formats.
#[derive(Debug, Parser)]
#[command(name = "classic")]
pub struct Args {
    direction: Direction,
    format: Format,
    /// The file to read, or - for standard input; encoding reads it twice
    input: PathBuf,
    /// The file to write, or - for standard output; a file is replaced only on success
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
    let stream = match args.direction {
        Direction::Encode => &args.output,
        Direction::Decode => &args.input,
    };
    let shares_stream = args.codes.as_ref() == Some(stream) && named(stream).is_none();
    ensure!(!shares_stream, "- is given as two of the files");
    let mut seen = Vec::new();
    for path in [&args.input, &args.output].into_iter().chain(&args.codes) {
        if let Some(file) = named(path).and_then(Identity::of_path) {
            ensure!(!seen.contains(&file), "{} is given as two of the files", path.display());
            seen.push(file);
        }
    }
    let input = Input::open(named(&args.input))?;
    let name = &input.name;
    match args.direction {
        Direction::Encode => {
            encode(args, &input).map(|()| None).with_context(|| format!("cannot encode {name}"))
        }
        Direction::Decode => decode(args, &input).with_context(|| format!("cannot decode {name}")),
    }
}

fn encode(args: &Args, input: &Input) -> Result<()> {
    let mut passes = TwoPass::new(input.file.try_clone()?)?;
    let mut output = create(&args.output, input)?;
    match args.format {
        Format::Canonical => canonical::encode(&mut passes, &mut output)?,
        Format::Tree => {
            tree::encode(&mut passes, args.width.unwrap_or(NonZeroU8::MIN), &mut output)?
        }
        Format::Table => {
            let mut codes = create(codes_path(args)?, input)?;
            code_file::write(&table::encode(&mut passes, &mut output)?, &mut codes)?;
            // Neither is of use without the other.
            let (codes, output) = (codes.close(false)?, output.close(false)?);
            return codes.publish().and_then(|()| output.publish());
        }
    }
    output.commit()
}

fn decode(args: &Args, input: &Input) -> Result<Option<String>> {
    let mut output = create(&args.output, input)?;
    let mut warning = None;
    match args.format {
        Format::Canonical => canonical::decode(&input.file, &mut output)?,
        Format::Tree => warning = tree::decode(&input.file, args.width, &mut output)?,
        Format::Table => {
            let codes = Input::open(named(codes_path(args)?))?;
            output.made_from(&codes)?;
            let book = code_file::read(&codes.file).context(codes.name)?;
            table::decode(&input.file, &book, &mut output)?;
        }
    }
    output.commit()?;
    Ok(warning)
}

fn create(path: &Path, input: &Input) -> Result<Output> {
    let mut output = Output::create(&Target::from_argument(path), true)?;
    output.made_from(input)?;
    Ok(output)
}

fn codes_path(args: &Args) -> Result<&Path> {
    args.codes.as_deref().context("the table format needs --codes FILE")
}

fn main() -> ExitCode {
    exit_status(run(&Args::parse()).map(|warning| {
        warning.inspect(|warning| say(format_args!("classic: warning: {warning}")));
    }))
}
