//! What `huff` does to one file.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{IsTerminal, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use huffio::{DecodeOptions, Decoder, EncodeOptions};

use crate::args::{Args, Mode};
use crate::book;
use crate::files::{Identity, Input, Output, Target, named, say};
use crate::list::Sizes;
use crate::reader::{Reader, pump};

const EXTENSION: &str = "huf";

/// What all the files of one command share.
pub struct Job<'a> {
    args: &'a Args,
    encode: EncodeOptions,
    decode: DecodeOptions,
    /// Every file that the command reads. No output may destroy one.
    inputs: HashSet<Identity>,
}

impl<'a> Job<'a> {
    pub fn new(args: &'a Args) -> Result<Self> {
        let identity = |source| match source {
            Some(path) => Identity::of_path(path),
            None => Input::open(None).ok()?.identity(),
        };
        let sources = args.files.iter().map(|file| named(file));
        let inputs = sources.chain(args.book.as_deref().map(Some)).filter_map(identity).collect();
        let (mut encode, mut decode) = (args.encode_options(), args.decode_options());
        if let Some(path) = &args.book {
            let book = book::load(&Input::open(Some(path))?)?;
            let context = || path.display().to_string();
            encode = encode.code_book(&book).with_context(context)?;
            decode = decode.code_book(&book).with_context(context)?;
        }
        Ok(Self { args, encode, decode, inputs })
    }

    /// Writes a book that is trained on all of `sources`, or none if one cannot be read.
    pub fn train<'p>(&self, sources: impl Iterator<Item = Option<&'p Path>>) -> Result<()> {
        let mut output = self.create(&self.target(None)?, false)?;
        let (book, read) = book::train(sources.map(|source| {
            let input = Input::open(source)?;
            output.made_from(&input).map(|()| input)
        }))?;
        output.write_all(&book.to_bytes())?;
        let (to, is_new_file) = (output.name.clone(), output.is_new_file());
        output.commit()?;
        if read == 0 {
            self.warn("the samples are empty, so the book will save nothing");
        } else if self.reports(is_new_file) {
            say(format_args!("{to}: trained on {read} bytes"));
        }
        Ok(())
    }

    /// Where the result of `source` goes.
    pub fn target(&self, source: Option<&Path>) -> Result<Target> {
        if let Some(output) = &self.args.output {
            return Ok(Target::from_argument(output));
        }
        let Some(source) = source.filter(|_| !self.args.stdout) else { return Ok(Target::Stdout) };
        if self.args.mode() == Mode::Encode {
            let mut name = source.as_os_str().to_owned();
            name.push(format!(".{EXTENSION}"));
            return Ok(Target::Derived(name.into()));
        }
        // That the file is missing is the better thing to say, whatever its name.
        source.metadata().with_context(|| format!("cannot open {}", source.display()))?;
        ensure!(
            has_extension(source),
            "{}: the name does not end in .{EXTENSION}; name the output with -o, or use -c",
            source.display()
        );
        Ok(Target::Derived(source.with_extension("")))
    }

    /// Compresses or restores a file, or standard input.
    pub fn convert(&self, source: Option<&Path>, target: &Target) -> Result<()> {
        let encodes = self.args.mode() == Mode::Encode;
        let input = if encodes { Input::open(source)? } else { open_compressed(source)? };
        let mut output = self.create(target, !encodes)?;
        output.made_from(&input)?;

        let to_terminal = output.is_terminal();
        let mut reader = Reader::new(&input, !self.args.quiet && !to_terminal);
        let write = |bytes: &[u8]| {
            ensure!(!to_terminal || is_text(bytes), "will not write binary data to a terminal");
            Ok(output.write_all(bytes)?)
        };
        let (from, source_reader) = (&input.name, &mut reader);
        let written = if encodes {
            // This encoder writes the end mark only if the input is read to its end.
            let encoder = huffio::read::Encoder::with_options(source_reader, self.encode.clone());
            pump(encoder, from, write)?
        } else {
            pump(Decoder::with_options(source_reader, self.decode.clone()), from, write)?
        };
        let twice = encodes && (reader.looks_compressed() || source.is_some_and(has_extension));
        let (read, started) = (reader.progress.done, reader.progress.started);
        // This clears the progress bar.
        drop(reader);

        let (to, is_new_file) = (output.name.clone(), output.is_new_file());
        self.commit(&input, output)?;
        if self.reports(is_new_file) {
            let (plain, coded) = if encodes { (read, written) } else { (written, read) };
            let ratio = Sizes { plain, coded }.ratio();
            let speed = plain as f64 / 1e6 / started.elapsed().as_secs_f64();
            say(format_args!(
                "{from} -> {to}: {read} -> {written} bytes ({ratio}), {speed:.0} MB/s"
            ));
        }
        if twice {
            self.warn(format_args!("{from} seems to be compressed already; did you mean -d?"));
        }
        Ok(())
    }

    /// Starts an output, which must be none of the inputs.
    pub fn create(&self, target: &Target, may_be_text: bool) -> Result<Output> {
        let output = Output::create(target, self.args.force)?;
        output.spare(|existing| self.inputs.contains(existing))?;
        ensure!(
            may_be_text || !output.is_terminal(),
            "will not write compressed data to a terminal; name a file, redirect it, or see --help"
        );
        Ok(output)
    }

    /// Completes the output, and then removes the input if that was asked for.
    fn commit(&self, input: &Input, output: Output) -> Result<()> {
        let is_file = input.regular_path().is_some();
        if is_file && let Ok(time) = input.metadata.modified() {
            output.set_modified(time);
        }
        if self.args.rm && is_file {
            if output.is_new_file() {
                output.commit_to_disk()?;
                return input.remove();
            }
            self.warn(format_args!("{} is kept: --rm needs an output file", input.name));
        }
        output.commit()
    }

    /// Decodes and checks a file.
    pub fn test(&self, source: Option<&Path>) -> Result<()> {
        let input = open_compressed(source)?;
        let Sizes { plain, coded } = self.decode_all(&input)?;
        if self.args.verbose {
            say(format_args!("{}: OK, {coded} -> {plain} bytes", input.name));
        }
        Ok(())
    }

    /// A file's name and sizes: from its block headers alone, unless it is a pipe or `-t` is given.
    pub fn sizes(&self, source: Option<&Path>) -> Result<(String, Sizes)> {
        let input = open_compressed(source)?;
        let sizes = match input.size() {
            Some(size) if !self.args.test => {
                let coded = size.saturating_sub((&input.file).stream_position()?);
                let end =
                    Decoder::with_options(&input.file, self.decode.clone()).seek(SeekFrom::End(0));
                Sizes { plain: end.with_context(|| input.name.clone())?, coded }
            }
            _ => self.decode_all(&input)?,
        };
        Ok((input.name, sizes))
    }

    fn decode_all(&self, input: &Input) -> Result<Sizes> {
        let mut reader = Reader::new(input, !self.args.quiet);
        let decoder = Decoder::with_options(&mut reader, self.decode.clone());
        let plain = pump(decoder, &input.name, |_| Ok(()))?;
        Ok(Sizes { plain, coded: reader.progress.done })
    }

    fn reports(&self, is_new_file: bool) -> bool {
        self.args.verbose || is_new_file && !self.args.quiet
    }

    fn warn(&self, warning: impl Display) {
        if !self.args.quiet {
            say(format_args!("huff: warning: {warning}"));
        }
    }
}

fn open_compressed(source: Option<&Path>) -> Result<Input> {
    let input = Input::open(source)?;
    ensure!(
        !input.file.is_terminal(),
        "will not read compressed data from a terminal; name a file, or see --help"
    );
    Ok(input)
}

fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

/// Whether `bytes` has no control characters but those that text files use.
fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!(byte, b' '..|0x07..=b'\r'| 0x1A | 0x1B))
}
