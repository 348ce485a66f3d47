//! `tensor`: packs and restores a .safetensors file bit for bit. The manual is `docs/tensor.md`.

#[path = "../files/mod.rs"]
mod files;
#[path = "../model/mod.rs"]
mod model;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, Parser};

use files::{Input, Output, Progress, Target, named, say, unless_closed_pipe};
use model::{Base, Entry, MissingBase, Reader, Sizes};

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
            let hint = if error.is::<MissingBase>() { ": name that with --base" } else { "" };
            say(format_args!("tensor: {error:#}{hint}"));
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Pack { model, to } => convert("pack", &model, &to, pack),
        Command::Unpack { packed, to } => convert("unpack", &packed, &to, unpack),
        Command::Get { packed, name, to } => {
            convert("read", &packed, &to, |packed, base, output| get(packed, &name, base, output))
        }
        Command::List { packed } => {
            let input = Input::open(named(&packed))?;
            let listed = write(&Target::Stdout, false, &[&input], |output| {
                list(&input, output).with_context(|| format!("cannot list {}", input.name))
            });
            unless_closed_pipe(listed)
        }
    }
}

fn pack(model: &Input, base: Option<&Base>, output: &mut BufWriter<Output>) -> Result<String> {
    let report =
        model::pack(progress(model.size()).watch(&model.file), model.size(), base, output)?;
    model.ensure_unchanged()?;
    if base.is_some() && !report.needs_base {
        say("tensor: warning: no tensor matches one in the base, so the base is not needed");
    }
    Ok(table(&report.parts))
}

fn unpack(packed: &Input, base: Option<&Base>, output: &mut BufWriter<Output>) -> Result<String> {
    let reader = Reader::scan(&packed.file, base, &mut *output, |_, _, _| Ok(()))?;
    warn_if_unused(base, &reader);
    let (header_len, data_len) = reader.lens();
    let len = header_len + reader.copy_all(progress(Some(data_len)).watch(output))?;
    Ok(format!("restored {len} bytes\n"))
}

fn get(packed: &Input, name: &str, base: Option<&Base>, output: impl Write) -> Result<String> {
    let mut found = None;
    let mut reader = Reader::scan(&packed.file, base, io::sink(), |this, _, tensor| {
        found = (this == name).then_some(tensor).or(found);
        Ok(())
    })?;
    let tensor =
        found.with_context(|| format!("it has no tensor {name:?}; `tensor list` names them"))?;
    warn_if_unused(base, &reader);
    reader.copy(&tensor, progress(Some(tensor.len)).watch(output))?;
    Ok(format!("restored {} bytes\n", tensor.len))
}

/// Writes a line for each tensor: its name, type, shape and bytes, with tabs between.
fn list(packed: &Input, mut output: impl Write) -> Result<()> {
    Reader::scan(&packed.file, None, io::sink(), |name, Entry { dtype, shape, .. }, tensor| {
        writeln!(output, "{}\t{}\t{shape:?}\t{}", printable(name), printable(&dtype), tensor.len)
    })
    .map(drop)
}

fn warn_if_unused(base: Option<&Base>, reader: &Reader) {
    if base.is_some() && !reader.has_base() {
        say("tensor: warning: --base is not used, since the model was packed with none");
    }
}

fn progress(total: Option<u64>) -> Progress {
    Progress::new(total, Duration::ZERO)
}

/// Runs `work` on the input, the base and the output, and prints the report that it returns.
fn convert(
    verb: &str,
    input: &Path,
    to: &Destination,
    work: impl FnOnce(&Input, Option<&Base>, &mut BufWriter<Output>) -> Result<String>,
) -> Result<()> {
    let input = Input::open(named(input))?;
    let base =
        to.base.as_deref().map(|path| Input::open(Some(path)).context("--base")).transpose()?;
    let inputs: Vec<_> = [&input].into_iter().chain(&base).collect();
    let (report, is_new_file) =
        write(&Target::from_argument(&to.output), to.force, &inputs, |output| {
            ensure!(!output.get_ref().is_terminal(), "will not write binary data to a terminal");
            let checked = base.as_ref().map(|base| {
                let mut progress = progress(base.size());
                Base::new(&base.file, &base.name, move |len| progress.advance(len))
            });
            let report = work(&input, checked.transpose()?.as_ref(), output)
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

/// `text` with its control characters escaped, so that it cannot break a line or drive a terminal.
fn printable(text: &str) -> String {
    let spell = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(spell).collect()
}
