//! What `huff` does to one file.

use std::collections::HashSet;
use std::io::{BufReader, IsTerminal, Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result, ensure};
use huffio::{DecodeOptions, Decoder, EncodeOptions};

use crate::args::{Args, Mode};
use crate::book;
use crate::files::{Identity, Input, Output, Target, named, say};
use crate::list::Sizes;
use crate::reader::{Reader, pump, trailing_bytes};
use crate::source::Source;

/// What all the files of one command share.
pub struct Job<'a> {
    args: &'a Args,
    encode: EncodeOptions,
    decode: DecodeOptions,
    /// Every file that the command names. No output may destroy one.
    inputs: HashSet<Identity>,
    book: Option<Identity>,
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
        let book = args.book.as_deref().and_then(Identity::of_path);
        Ok(Self { args, encode, decode, inputs, book })
    }

    /// Writes a book that is trained on all of `sources`, or none if one cannot be read.
    pub fn train(&self, sources: &[Source]) -> Result<()> {
        let mut output = self.create(&self.target(&Source::Stdin)?, false)?;
        let (book, read) = book::train(sources.iter().map(|source| {
            let input = source.open()?;
            output.made_from(&input).map(|()| input)
        }))?;
        output.write_all(&book.to_bytes())?;
        let (to, is_new_file) = (output.name.clone(), output.is_new_file());
        output.commit()?;
        if read == 0 {
            self.args.warn("the samples are empty, so the book will save nothing");
        } else if self.reports(is_new_file) {
            say(format_args!("{to}: trained on {read} bytes"));
        }
        Ok(())
    }

    /// Where the result of `source` goes.
    pub fn target(&self, source: &Source) -> Result<Target> {
        if let Some(output) = &self.args.output {
            return Ok(Target::from_argument(output));
        }
        let Some(path) = source.path().filter(|_| !self.args.stdout) else {
            return Ok(Target::Stdout);
        };
        if self.args.mode() == Mode::Encode {
            let [name, _] = self.args.packed_names(path);
            return Ok(Target::Derived(name));
        }
        let (name, suffix) = (path.display(), &self.args.suffix);
        // That the file is missing is the better thing to say, whatever its name.
        path.metadata().with_context(|| format!("cannot open {name}"))?;
        self.args.plain_name(path).map(Target::Derived).with_context(|| {
            format!("{name}: the name does not end in {suffix}; name the output with -o, or use -c")
        })
    }

    /// Compresses or restores a file, or standard input.
    pub fn convert(&self, source: &Source, target: &Target) -> Result<()> {
        let Args { rm, recursive, force, quiet, .. } = *self.args;
        let encodes = self.args.mode() == Mode::Encode;
        let input = if encodes { source.open()? } else { self.open_compressed(source)? };
        let (from, mut reader) = (&input.name, Reader::new(&input));
        let has_suffix = source.path().is_some_and(|path| self.args.plain_name(path).is_some());
        if encodes && (rm || recursive) && input.regular_path().is_some() {
            if input.identity() == self.book {
                self.args
                    .warn(format_args!("{from} is the code book, which restoring needs; skipped"));
                return Ok(());
            }
            if !force && (has_suffix || reader.looks_compressed()?) {
                self.args.warn(format_args!(
                    "{from} is compressed already; skipped, unless -f is given"
                ));
                return Ok(());
            }
        }
        let mut output = self.create(target, !encodes)?;
        output.made_from(&input)?;

        if !quiet && !output.is_terminal() {
            reader.show_progress();
        }
        let only_text = output.is_terminal() && !force;
        let write = |bytes: &[u8]| {
            ensure!(
                !only_text || is_text(bytes),
                "will not write binary data to a terminal without -f"
            );
            Ok(output.write_all(bytes)?)
        };
        let is_compressed = reader.looks_compressed()?;
        let written = if encodes {
            // This encoder writes the end mark only if the input is read to its end.
            pump(
                huffio::read::Encoder::with_options(&mut reader, self.encode.clone()),
                from,
                write,
            )?
        } else if !is_compressed && self.args.copies_plain(matches!(target, Target::Stdout)) {
            pump(BufReader::new(&mut reader), from, write)?
        } else {
            reader.decode(&self.decode, write)?
        };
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
        if encodes && (has_suffix || is_compressed) {
            self.args.warn(format_args!("{from} seems to be compressed already; did you mean -d?"));
        }
        Ok(())
    }

    /// Starts an output, which must be none of the inputs.
    pub fn create(&self, target: &Target, may_be_text: bool) -> Result<Output> {
        let output = Output::create(target, self.args.force)?;
        output.spare(|existing| self.inputs.contains(existing))?;
        ensure!(
            may_be_text || self.args.force || !output.is_terminal(),
            "will not write compressed data to a terminal without -f; name a file, or see --help"
        );
        Ok(output)
    }

    /// Completes the output, and then removes the input if that was asked for.
    fn commit(&self, input: &Input, output: Output) -> Result<()> {
        let is_file = input.regular_path().is_some();
        if is_file {
            output.copy_times(&input.metadata);
        }
        if self.args.rm && is_file {
            if output.is_new_file() {
                output.commit_to_disk()?;
                return input.remove();
            }
            self.args.warn(format_args!("{} is kept: --rm needs an output file", input.name));
        }
        if self.args.synchronous { output.commit_to_disk() } else { output.commit() }
    }

    /// Decodes and checks a file.
    pub fn test(&self, source: &Source) -> Result<()> {
        let input = self.open_compressed(source)?;
        let Sizes { plain, coded } = self.decode_all(&input)?;
        if self.args.verbose {
            say(format_args!("{}: OK, {coded} -> {plain} bytes", input.name));
        }
        Ok(())
    }

    /// A file's name and sizes: from its block headers alone, unless it is a pipe or `-t` is given.
    pub fn sizes(&self, source: &Source) -> Result<(String, Sizes)> {
        let input = self.open_compressed(source)?;
        let sizes = match input.size() {
            Some(size) if !self.args.test => {
                self.stated_sizes(&input, size).with_context(|| input.name.clone())?
            }
            _ => self.decode_all(&input)?,
        };
        Ok((input.name, sizes))
    }

    fn stated_sizes(&self, input: &Input, size: u64) -> Result<Sizes> {
        let mut file = &input.file;
        let start = file.stream_position()?;
        let coded = size.saturating_sub(start);
        let plain_len = |len| {
            Decoder::with_options((&input.file).take(len), self.decode.clone())
                .seek(SeekFrom::End(0))
        };
        let plain = plain_len(coded).or_else(|error| {
            let Some(end) = trailing_bytes(&error) else { return Err(error) };
            file.seek(SeekFrom::Start(start + end))?;
            if !Reader::new(input).is_zero_from(0)? {
                return Err(error);
            }
            file.seek(SeekFrom::Start(start))?;
            plain_len(end)
        })?;
        Ok(Sizes { plain, coded })
    }

    fn decode_all(&self, input: &Input) -> Result<Sizes> {
        let mut reader = Reader::new(input);
        if !self.args.quiet {
            reader.show_progress();
        }
        let plain = reader.decode(&self.decode, |_| Ok(()))?;
        Ok(Sizes { plain, coded: reader.progress.done })
    }

    fn reports(&self, is_new_file: bool) -> bool {
        self.args.verbose || is_new_file && !self.args.quiet
    }

    fn open_compressed(&self, source: &Source) -> Result<Input> {
        let input = source.open()?;
        ensure!(
            self.args.force || !input.file.is_terminal(),
            "will not read compressed data from a terminal without -f; name a file, or see --help"
        );
        Ok(input)
    }
}

/// Whether `bytes` has no control characters but those that text files use.
fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!(byte, b' '..|0x07..=b'\r'| 0x1A | 0x1B))
}
