//! `tensor`: packs and restores a .safetensors file bit for bit. The manual is `docs/tensor.md`.

#[path = "../model/base.rs"]
mod base;
#[path = "../files/mod.rs"]
mod files;
#[path = "../model/header.rs"]
mod header;
#[path = "../model/pack.rs"]
mod pack;
#[path = "../model/reader.rs"]
mod packed;
#[path = "../model/piece.rs"]
mod piece;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Args, Parser};

use files::{Input, Output, Target, named, say, unless_closed_pipe};
use pack::Sizes;
use packed::Packed;

/// Packs and restores a .safetensors file bit for bit. `-` is standard input or output.
#[derive(Parser)]
#[command(name = "tensor", version, args_override_self = true)]
enum Command {
    /// Compresses a .safetensors file, and prints the saving for each type of tensor
    Pack {
        /// The .safetensors file
        model: PathBuf,
        #[command(flatten)]
        to: Destination,
    },
    /// Restores a packed file
    Unpack {
        /// The packed file
        packed: PathBuf,
        #[command(flatten)]
        to: Destination,
    },
    /// Prints the name, type, shape and bytes of each tensor in a packed file
    List {
        /// The packed file
        packed: PathBuf,
    },
    /// Writes the bytes of one tensor, and decodes no other
    Get {
        /// The packed file
        packed: PathBuf,
        /// The tensor's name, as `list` prints it
        name: String,
        #[command(flatten)]
        to: Destination,
    },
}

#[derive(Args)]
struct Destination {
    /// The file to create
    output: PathBuf,
    /// The .safetensors file that the packed one is a difference from
    #[arg(long, value_name = "MODEL")]
    base: Option<PathBuf>,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
}

fn main() -> ExitCode {
    match run(Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("tensor: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Pack { model, to } => convert("pack", &model, &to, |model, base, output| {
            Ok(table(&pack::pack(model, base, output)?))
        }),
        Command::Unpack { packed, to } => {
            convert("unpack", &packed, &to, |packed, base, output| {
                Ok(format!("restored {} bytes\n", Packed::open(packed)?.unpack(base, output)?))
            })
        }
        Command::Get { packed, name, to } => {
            convert("read", &packed, &to, |packed, base, output| {
                Ok(format!("restored {} bytes\n", Packed::open(packed)?.get(&name, base, output)?))
            })
        }
        Command::List { packed } => {
            let input = Input::open(named(&packed))?;
            let listed = write(&Target::Stdout, false, &[&input], |output| {
                let listed = Packed::open(&input).and_then(|packed| packed.list(output));
                listed.with_context(|| format!("cannot list {}", input.name))
            });
            unless_closed_pipe(listed)
        }
    }
}

/// Runs `work` on the input, the base and the output, and prints the report that it returns.
fn convert(
    verb: &str,
    input: &Path,
    to: &Destination,
    work: impl FnOnce(&Input, Option<&Input>, &mut BufWriter<Output>) -> Result<String>,
) -> Result<()> {
    let input = Input::open(named(input))?;
    let base =
        to.base.as_deref().map(|path| Input::open(Some(path)).context("--base")).transpose()?;
    let inputs: Vec<_> = [&input].into_iter().chain(&base).collect();
    let (report, is_new_file) =
        write(&Target::from_argument(&to.output), to.force, &inputs, |output| {
            ensure!(!output.get_ref().is_terminal(), "will not write binary data to a terminal");
            let report = work(&input, base.as_ref(), output)
                .with_context(|| format!("cannot {verb} {}", input.name))?;
            base.as_ref().map_or(Ok(()), Input::ensure_unchanged)?;
            Ok((report, output.get_ref().is_new_file()))
        })?;
    if !is_new_file {
        // Standard output may be where the data went.
        say(report.trim_end());
        return Ok(());
    }
    let printed = io::stdout().write_all(report.as_bytes());
    unless_closed_pipe(printed.context("the file is complete, but its report cannot be printed"))
}

/// Runs `work` on a new output, which is committed only if all goes well.
fn write<T>(
    target: &Target,
    overwrite: bool,
    inputs: &[&Input],
    work: impl FnOnce(&mut BufWriter<Output>) -> Result<T>,
) -> Result<T> {
    let mut output = Output::create(target, overwrite)?;
    inputs.iter().try_for_each(|input| output.made_from(input))?;
    let mut output = BufWriter::new(output);
    let outcome = work(&mut output)?;
    output.into_inner().map_err(|failure| failure.into_error())?.commit()?;
    Ok(outcome)
}

fn table(parts: &[(&str, Sizes)]) -> String {
    let total = Sizes {
        plain: parts.iter().map(|(_, sizes)| sizes.plain).sum(),
        packed: parts.iter().map(|(_, sizes)| sizes.packed).sum(),
    };
    let mut table = format!("{:11} {:>14} {:>14} {:>8}\n", "", "bytes", "packed", "saving");
    for &(name, Sizes { plain, packed }) in parts.iter().chain(&[("total", total)]) {
        let saving = 100.0 * (1.0 - packed as f64 / plain as f64);
        table += &format!("{name:11} {plain:14} {packed:14} {saving:7.2}%\n");
    }
    table
}
