//! `huff`: compresses and restores files, with gzip's habits. The manual is `docs/huff.md`.

mod args;
mod input;
mod output;
#[cfg(unix)]
mod signals;

use std::fmt::Display;
use std::io::{self, BufRead, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{CommandFactory, Parser};

use args::{Args, Mode};
use input::Input;
use output::Output;

const EXTENSION: &str = "huf";

fn main() -> ExitCode {
    let mut args = Args::parse();
    if args.output.is_some() && args.files.len() > 1 {
        let message = "-o takes one input file; -c joins several on standard output";
        Args::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit();
    }
    if args.threads != 1 && !cfg!(feature = "rayon") && !args.quiet {
        say("huff: using one thread; build with `--features rayon` for more");
    }
    if args.files.is_empty() {
        args.files.push("-".into());
    }
    let mut status = ExitCode::SUCCESS;
    for file in &args.files {
        match process(&args, named_file(file)) {
            Ok(()) => {}
            Err(error) if is_closed_pipe(&error) => break,
            Err(error) => {
                say(format_args!("huff: {error:#}"));
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}

/// Compresses, restores or checks one file, or standard input.
fn process(args: &Args, source: Option<&Path>) -> Result<()> {
    let mode = args.mode();
    let from = source.map_or("standard input".into(), |path| path.display().to_string());
    let mut input = Input::open(source).context(from.clone())?;
    ensure!(
        mode == Mode::Encode || !input.is_terminal,
        "will not read compressed data from a terminal; name a file, or see --help"
    );
    input.wants_progress = !args.quiet && !input.is_terminal;
    if mode == Mode::Test {
        return pump(codec(args, &mut input), &from, |_| Ok(())).map(drop);
    }

    let target = target_path(args, source).context(from.clone())?;
    let to = target.as_ref().map_or("standard output".into(), |path| path.display().to_string());
    let output = match &target {
        Some(path) => Output::create(path, source, args.force),
        None => Output::stdout(),
    };
    let mut output = output.context(to.clone())?;
    let is_terminal = output.is_terminal();
    ensure!(
        mode == Mode::Decode || !is_terminal,
        "will not write compressed data to a terminal; name a file, redirect it, or see --help"
    );
    input.wants_progress &= !is_terminal;

    let written = pump(codec(args, &mut input), &from, |bytes| {
        ensure!(!is_terminal || is_text(bytes), "will not write binary data to a terminal");
        output.file.write_all(bytes).with_context(|| to.clone())
    })?;
    let wants_summary = output.is_new_file() && !args.quiet;
    output.commit(input.metadata.as_ref()).context(to.clone())?;

    let (read, seconds) = (input.bytes_read, input.opened.elapsed().as_secs_f64());
    // This clears the progress bar.
    drop(input);
    if wants_summary {
        let (plain, coded) = if mode == Mode::Encode { (read, written) } else { (written, read) };
        let ratio = match plain {
            0 => "empty".into(),
            _ => format!("{:.2}%", 100.0 * coded as f64 / plain as f64),
        };
        let speed = plain as f64 / 1e6 / seconds;
        say(format_args!("{from} -> {to}: {read} -> {written} bytes ({ratio}), {speed:.0} MB/s"));
    }
    Ok(())
}

/// A reader of the result. A frame gets its end mark only if `input` is read to its end.
fn codec<'a>(args: &Args, input: &'a mut Input) -> Box<dyn BufRead + 'a> {
    match args.mode() {
        Mode::Encode => Box::new(huffio::read::Encoder::with_options(input, args.encode_options())),
        _ => Box::new(huffio::Decoder::with_options(input, args.decode_options())),
    }
}

/// Hands each block to `write` as soon as it is there, and returns the total length.
fn pump(
    mut reader: impl BufRead,
    name: &str,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<u64> {
    let mut total = 0;
    loop {
        let bytes = match reader.fill_buf() {
            Ok([]) => return Ok(total),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            result => result.with_context(|| name.to_owned())?,
        };
        write(bytes)?;
        let len = bytes.len();
        reader.consume(len);
        total += len as u64;
    }
}

/// The file to write, or `None` for standard output.
fn target_path(args: &Args, source: Option<&Path>) -> Result<Option<PathBuf>> {
    if let Some(output) = &args.output {
        return Ok(named_file(output).map(Path::to_owned));
    }
    let Some(source) = source.filter(|_| !args.stdout) else { return Ok(None) };
    if args.mode() == Mode::Encode {
        let mut name = source.as_os_str().to_owned();
        name.push(format!(".{EXTENSION}"));
        return Ok(Some(name.into()));
    }
    ensure!(
        source.extension().is_some_and(|extension| extension == EXTENSION),
        "the name does not end in .{EXTENSION}; name the output with -o, or use -c"
    );
    Ok(Some(source.with_extension("")))
}

/// `path`, unless it is `-`, which stands for a standard stream.
fn named_file(path: &Path) -> Option<&Path> {
    Some(path).filter(|path| path.as_os_str() != "-")
}

/// Whether `bytes` has no control characters but those that text files use.
fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!(byte, b' '..|0x07..=b'\r'| 0x1A | 0x1B))
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}

/// Prints a line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
