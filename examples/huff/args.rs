//! The command line.

use std::ffi::OsStr;
use std::fmt::Display;
use std::path::{self, Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, CommandFactory, FromArgMatches, Parser};
use huffio::{DecodeOptions, EncodeOptions, Layout, Symbols};

use crate::files::say;

/// What the name of a compressed file ends in, unless -S says otherwise.
const SUFFIX: &str = ".huf";

/// gzip's levels, each by its flag.
const LEVELS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The levels that mean `--symbols auto`: those above gzip's default.
const HIGH_LEVELS: &[&str] = LEVELS.split_at(6).1;

/// Compresses FILE to FILE.huf, or restores it. The input is kept, unless --rm is given.
#[derive(Parser)]
#[command(name = "huff", version, args_override_self = true, infer_long_args = true)]
pub struct Args {
    /// The files to work on. With none, or with `-`, standard input goes to standard output
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Compress (the default)
    #[arg(short, long, conflicts_with_all = ["decode", "test", "list"])]
    encode: bool,

    /// Restore FILE from FILE.huf
    #[arg(short, long, aliases = ["decompress", "uncompress"])]
    decode: bool,

    /// Check compressed files, and write nothing
    #[arg(short, long, conflicts_with = "output")]
    pub test: bool,

    /// List the sizes of compressed files
    #[arg(short, long, conflicts_with = "output")]
    list: bool,

    /// Work on the regular files in folders, at any depth. No link is followed
    #[arg(short, long)]
    pub recursive: bool,

    /// End the names of compressed files in this
    #[arg(short = 'S', long, default_value = SUFFIX, value_parser = suffix, allow_hyphen_values = true)]
    pub suffix: String,

    /// Make a code book from the files, which are samples. -o names it
    #[arg(long, conflicts_with_all = ["encode", "decode", "test", "list", "book", "rm"])]
    train: bool,

    /// Code with this book from --train. Restoring needs the same one
    #[arg(long)]
    pub book: Option<PathBuf>,

    /// Write to this file; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    pub stdout: bool,

    /// Overwrite files, compress them again, and use a terminal. With -dc, copy plain files
    #[arg(short, long)]
    pub force: bool,

    /// Remove each input, once its output file is safely on disk
    #[arg(long)]
    pub rm: bool,

    /// Keep the inputs (the default)
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,

    /// Wait until each output file is on the disk
    #[arg(long)]
    pub synchronous: bool,

    /// gzip's flags that have no effect here
    #[arg(short = 'n', short_alias = 'N', long = "no-name", aliases = ["name", "rsyncable"], hide = true)]
    ignored: bool,

    /// Print errors only
    #[arg(short, long, alias = "silent")]
    pub quiet: bool,

    /// Report on every file, also with -c and -t
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,

    /// How to cut the input: bytes, array:TYPE, numbers:N, planes:N, tuples:N, chars, words, runs or auto
    #[arg(long)]
    symbols: Option<Symbols>,

    /// How to arrange code bits: auto, table or pivot
    #[arg(long, default_value = "auto")]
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
    List,
    Train,
}

impl Args {
    /// Reads the command line, or exits with status 2.
    pub fn read() -> Self {
        let mut command = Self::command().args(LEVELS.map(level_flag));
        let matches = command.get_matches_mut();
        let mut args = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if args.train && args.output.is_none() && !args.stdout {
            let message = "--train needs a name for the book: -o BOOK";
            command.error(ErrorKind::MissingRequiredArgument, message).exit();
        } else if !args.train && args.output.is_some() && args.names_several() {
            let message = "-o takes one input file; -c joins several on standard output";
            command.error(ErrorKind::ArgumentConflict, message).exit();
        }
        if HIGH_LEVELS.iter().any(|level| matches.get_flag(level)) {
            args.symbols.get_or_insert(Symbols::Auto);
        }
        if args.files.is_empty() {
            args.files.push("-".into());
        }
        args
    }

    fn names_several(&self) -> bool {
        self.files.len() > 1 || self.recursive && self.files.iter().any(|file| file.is_dir())
    }

    /// The names that `plain` may have once it is compressed. We write the first.
    pub fn packed_names(&self, plain: &Path) -> [PathBuf; 2] {
        [&self.suffix, SUFFIX].map(|suffix| {
            let mut name = plain.as_os_str().to_owned();
            name.push(suffix);
            name.into()
        })
    }

    /// `packed` without its suffix, in either case of letters, if it has one.
    pub fn plain_name(&self, packed: &Path) -> Option<PathBuf> {
        let name = packed.file_name()?.as_encoded_bytes();
        [&self.suffix, SUFFIX].into_iter().find_map(|suffix| {
            let (stem, end) = name.split_at(name.len().checked_sub(suffix.len())?);
            (!stem.is_empty() && end.eq_ignore_ascii_case(suffix.as_bytes())).then(|| {
                // SAFETY: the name is split just before a string of valid UTF-8, which is not empty.
                packed.with_file_name(unsafe { OsStr::from_encoded_bytes_unchecked(stem) })
            })
        })
    }

    /// Whether what is not compressed goes to standard output as it is, as with `zcat -f`.
    pub fn copies_plain(&self, to_stdout: bool) -> bool {
        self.force && to_stdout && self.mode() == Mode::Decode
    }

    pub fn warn(&self, warning: impl Display) {
        if !self.quiet {
            say(format_args!("huff: warning: {warning}"));
        }
    }

    pub fn mode(&self) -> Mode {
        match self {
            Self { train: true, .. } => Mode::Train,
            Self { list: true, .. } => Mode::List,
            Self { test: true, .. } => Mode::Test,
            Self { decode: true, .. } => Mode::Decode,
            _ => Mode::Encode,
        }
    }

    pub fn encode_options(&self) -> EncodeOptions {
        let symbols = self.symbols.unwrap_or_default();
        EncodeOptions::default().symbols(symbols).layout(self.layout).threads(self.threads)
    }

    pub fn decode_options(&self) -> DecodeOptions {
        DecodeOptions::default().threads(self.threads)
    }
}

fn suffix(text: &str) -> Result<String, &'static str> {
    let is_valid = !text.is_empty() && !text.contains(path::is_separator);
    is_valid.then(|| text.into()).ok_or("a suffix is not empty, and names no folder")
}

/// The flag of one level. The last one given counts.
fn level_flag(level: &'static str) -> Arg {
    let flag = Arg::new(level).short(level.chars().next()).action(ArgAction::SetTrue);
    let flag = flag.overrides_with_all(LEVELS);
    match level {
        "1" => flag.long("fast").help("-1 to -6 mean --symbols bytes (the default)"),
        "9" => flag.long("best").help("-7 to -9 mean --symbols auto"),
        _ => flag.hide(true),
    }
}
