//! The text file of the `table` format: on each line a character, a space, and its code word.
//!
//! A line feed is spelt `\n` and a space `\s`. Other characters that do not show are `\t`, `\r`, or
//! like `\u{a0}`. People open this file in editors, so the reader takes what editors leave behind:
//! a byte-order mark, UTF-16, any line ending, blank lines, and extra spaces and tabs.

use std::io::{BufWriter, Read, Write};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huffio::{Code, CodeBook, Error};

const BYTE_ORDER_MARK: char = '\u{feff}';
const ESCAPES: [(char, &str); 4] = [('\n', r"\n"), (' ', r"\s"), ('\t', r"\t"), ('\r', r"\r")];

/// Enough for a 64-bit code word for every character there is.
const MAX_BYTES: u64 = 128 << 20;

pub fn write(book: &CodeBook<char>, output: impl Write) -> Result<()> {
    let mut output = BufWriter::new(output);
    let mut lines: Vec<_> = book.iter().collect();
    lines.sort_by_key(|&(_, code)| code);
    for (&character, code) in lines {
        writeln!(output, "{} {code}", spell(character))?;
    }
    Ok(output.flush()?)
}

fn spell(character: char) -> String {
    let hidden =
        character.is_whitespace() || character.is_control() || character == BYTE_ORDER_MARK;
    match ESCAPES.iter().find(|&&(escaped, _)| escaped == character) {
        Some(&(_, escape)) => escape.into(),
        None if hidden => character.escape_unicode().to_string(),
        None => character.into(),
    }
}

pub fn read(file: impl Read) -> Result<CodeBook<char>> {
    parse(&read_text(file)?)
}

fn read_text(file: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    file.take(MAX_BYTES).read_to_end(&mut bytes)?;
    ensure!((bytes.len() as u64) < MAX_BYTES, "it is too large to be a file of code words");
    let unit = match bytes[..] {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8(bytes).context("it is not UTF-8 text; save it as UTF-8"),
    };
    let (units, odd) = bytes.as_chunks();
    let text = char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>();
    text.ok().filter(|_| odd.is_empty()).context("it is not valid UTF-16 text; save it as UTF-8")
}

fn parse(text: &str) -> Result<CodeBook<char>> {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let (mut numbers, mut entries) = (Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.split(line_end)) {
        let line = line.trim_end();
        if !line.is_empty() {
            entries.push(parse_line(line).with_context(|| format!("line {number}"))?);
            numbers.push(number);
        }
    }
    let line = |index: usize| {
        let (character, code) = entries[index];
        format!("line {} ({} {code})", numbers[index], spell(character))
    };
    CodeBook::from_codes(entries.iter().copied()).map_err(|error| match error {
        Error::PrefixConflict { prefix_index, index, .. } => {
            anyhow!(
                "the code word on {} is a prefix of that on {}",
                line(prefix_index),
                line(index)
            )
        }
        Error::DuplicateSymbol { first_index, index, .. } => {
            anyhow!("{} and {} are for the same character", line(first_index), line(index))
        }
        error => error.into(),
    })
}

fn parse_line(line: &str) -> Result<(char, Code)> {
    const BLANKS: [char; 2] = [' ', '\t'];
    let Some((spelling, code)) = line.rsplit_once(BLANKS).filter(|(head, _)| !head.is_empty())
    else {
        bail!("expected a character, a space and a code word");
    };
    // Blanks around a character mean nothing. Alone, the first of them is the character.
    let spelling = match spelling.trim_matches(BLANKS) {
        "" => &spelling[..1],
        trimmed => trimmed,
    };
    let character = unspell(spelling).with_context(|| {
        format!(
            "'{}' is neither one character nor an escape",
            spelling.chars().take(20).collect::<String>()
        )
    })?;
    Ok((character, code.parse()?))
}

fn unspell(spelling: &str) -> Option<char> {
    if let Some(digits) = spelling.strip_prefix(r"\u{").and_then(|rest| rest.strip_suffix('}')) {
        return char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    }
    let escape = ESCAPES.iter().chain(&[('\\', r"\\")]).find(|&&(_, escape)| escape == spelling);
    escape.map(|&(character, _)| character).or_else(|| spelling.parse().ok())
}
