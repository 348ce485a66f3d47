//! Shows the optimal code for a file: its statistics and table, or its tree.
//!
//! ```text
//! cargo run --example inspect -- README.md --by words
//! echo banana | cargo run --example inspect
//! cargo run --example inspect -- README.md --dot --counts | dot -Tsvg > tree.svg
//! ```

#[path = "files/mod.rs"]
mod files;

use std::collections::BTreeMap;
use std::io::{BufWriter, Read, Write};
use std::iter;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use huffio::CodeBook;
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

/// Shows the optimal prefix code for a file.
#[derive(Debug, Parser)]
#[command(name = "inspect")]
struct Args {
    /// The file to study, which is read into memory; with none, or with -, standard input
    file: Option<PathBuf>,
    /// What counts as a symbol
    #[arg(long, value_enum, default_value_t = Unit::Bytes, visible_alias = "symbols")]
    by: Unit,
    /// Allow no code word of more than BITS bits
    #[arg(long, value_name = "BITS", default_value_t = 64)]
    max_length: u8,
    /// Print only the tree, for Graphviz
    #[arg(long)]
    dot: bool,
    /// Show the counts in the tree
    #[arg(long, requires = "dot")]
    counts: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Unit {
    /// Single bytes
    Bytes,
    /// The characters of UTF-8 text
    #[value(alias = "characters")]
    Chars,
    /// The words of UTF-8 text, and what lies between them
    Words,
}

/// Writes the report that `args` asks for.
fn run(args: &Args, mut input: impl Read, out: &mut impl Write) -> Result<()> {
    let mut data = Vec::new();
    input.read_to_end(&mut data).context("cannot read")?;
    let text = || str::from_utf8(&data).context("it is not UTF-8 text; try --by bytes");
    let size = data.len();
    match args.by {
        Unit::Bytes => report(args, size, data.iter(), |b| format!("'{}'", b.escape_ascii()), out),
        Unit::Chars => report(args, size, text()?.chars(), |c| format!("{c:?}"), out),
        Unit::Words => report(args, size, words(text()?), |word| quoted(word), out),
    }
}

/// Cuts text into runs of letters and digits, and the runs between them.
fn words(mut text: &str) -> impl Iterator<Item = &str> {
    iter::from_fn(move || {
        let in_word = text.chars().next()?.is_alphanumeric();
        let mut rest = text.char_indices().skip(1);
        let next = rest.find(|&(_, c)| c.is_alphanumeric() != in_word && !clings(c));
        let word;
        (word, text) = text.split_at(next.map_or(text.len(), |(at, _)| at));
        Some(word)
    })
}

/// Whether `c` belongs with the character before it: a combining mark, or a joiner, a soft hyphen
/// or the like. Of those invisible ones, only the zero-width space parts words.
fn clings(c: char) -> bool {
    c.general_category_group() == GeneralCategoryGroup::Mark
        || (c.general_category() == GeneralCategory::Format && c != '\u{200b}')
}

/// As `Debug` shows it, but with each combining mark left on its letter.
fn quoted(word: &str) -> String {
    let pieces: Vec<_> = word.split('\'').map(|piece| piece.escape_debug().to_string()).collect();
    format!("\"{}\"", pieces.join("'"))
}

fn report<S: Ord + Copy>(
    args: &Args,
    file_size: usize,
    symbols: impl Iterator<Item = S>,
    label: impl Fn(&S) -> String,
    out: &mut impl Write,
) -> Result<()> {
    let mut counts = BTreeMap::new();
    symbols.for_each(|symbol| *counts.entry(symbol).or_insert(0) += 1);
    let frequencies = || counts.iter().map(|(&symbol, &count)| (symbol, count));

    let book = CodeBook::builder().max_length(args.max_length).build(frequencies())?;
    let mut listing = book.listing_with(label);
    if args.counts || !args.dot {
        listing = listing.with_counts(frequencies())?;
    }
    if args.dot {
        write!(out, "{}", listing.dot())?;
        return Ok(out.flush()?);
    }

    let stats = book.stats(frequencies())?;
    let bytes = stats.coded_bits.div_ceil(8);
    writeln!(out, "symbols         {} ({} distinct)", stats.symbol_count, book.len())?;
    writeln!(out, "entropy         {:.4} bits a symbol", stats.entropy)?;
    writeln!(out, "average length  {:.4} bits a symbol", stats.average_length)?;
    writeln!(out, "efficiency      {:.2}%", 100.0 * stats.efficiency)?;
    writeln!(out, "file size       {file_size} bytes")?;
    writeln!(out, "coded size      {bytes} bytes ({} bits), without the table", stats.coded_bits)?;
    write!(out, "\n{}", listing.table())?;
    Ok(out.flush()?)
}

fn main() -> ExitCode {
    let args = Args::parse();
    files::filter(args.file.as_deref(), |input, out| run(&args, input, &mut BufWriter::new(out)))
}
