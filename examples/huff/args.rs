//! The command line.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, CommandFactory, FromArgMatches, Parser};
use huffio::{DecodeOptions, EncodeOptions, Layout, Symbols};

/// gzip's levels, each by its flag.
const LEVELS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The levels that mean `--symbols auto`: those above gzip's default.
const HIGH_LEVELS: &[&str] = LEVELS.split_at(6).1;

/// Compresses FILE to FILE.huf, or restores it. The input is kept, unless --rm is given.
#[derive(Parser)]
#[command(name = "huff", version, args_override_self = true)]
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
    #[arg(short, long, conflicts_with_all = ["output", "stdout"])]
    pub test: bool,

    /// List the sizes of compressed files
    #[arg(short, long, conflicts_with_all = ["output", "stdout"])]
    list: bool,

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

    /// Overwrite existing files
    #[arg(short, long)]
    pub force: bool,

    /// Remove each input, once its output file is safely on disk
    #[arg(long)]
    pub rm: bool,

    /// Keep the inputs (the default)
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,

    /// Accepted for those used to gzip: no name or time is ever stored
    #[arg(short, long, hide = true)]
    no_name: bool,

    /// Print errors only
    #[arg(short, long)]
    pub quiet: bool,

    /// Report on every file, also with -c and -t
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,

    /// How to cut the input: bytes, numbers:N, planes:N, tuples:N, chars, words, runs or auto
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
        } else if !args.train && args.output.is_some() && args.files.len() > 1 {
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
