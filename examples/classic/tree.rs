//! The `tree` format: symbols of W bytes, under a code stored as its tree.
//!
//! | Size | Field |
//! |---|---|
//! | 1 byte | W, 1 to 255 |
//! | 4 bytes, big endian | The number of distinct symbols; 0, and no tree, for empty input |
//! | bits | The tree in pre-order: `0` for a branch, its 0 side first; `1` and the symbol for a leaf |
//! | bits | Payload, with no alignment before it |
//!
//! Nothing marks the end, so the padding would decode as symbols if the all-zero code word fitted
//! in it. The writer sees to it that it does not, and the reader warns where it may have.

use std::collections::HashMap;
use std::io::{BufWriter, Read, Write};
use std::num::NonZeroU8;

use anyhow::{Context, Result, bail, ensure};
use huffio::{BitReader, BitWriter, Code, CodeBook, Error};

use super::input::TwoPass;
use super::payload::{self, blame};

/// As many as a code book holds. Counting stops here, before it takes all memory.
const MAX_SYMBOLS: usize = (1 << 24) - 1;

/// A zero code word of 8 bits outlasts any padding, so no writer needs more unused leaves.
const MAX_UNUSED: usize = 8;

struct Leaf {
    symbol: Vec<u8>,
    count: u64,
    code: Code,
}

pub fn encode(input: &mut TwoPass, width: NonZeroU8, output: impl Write) -> Result<()> {
    let mut writer = BitWriter::new(output);
    writer.write_bits(width.get().into(), 8)?;
    let width = usize::from(width.get());
    let (counts, last) = count(input, width)?;
    let mut leaves = shape(counts, &last)?;
    leaves.sort_unstable_by_key(|leaf| leaf.code);

    writer.write_bits(leaves.len() as u64, 32)?;
    // In pre-order, a leaf follows one branch for each zero that its code word ends in.
    for Leaf { symbol, code, .. } in &leaves {
        writer.write_bits(0, code.len().min(code.bits().trailing_zeros() as u8))?;
        writer.write_bit(true)?;
        writer.write_all(symbol)?;
    }

    if width == 1 {
        let book = CodeBook::from_codes(leaves.iter().map(|leaf| (leaf.symbol[0], leaf.code)))?;
        input.encode_bytes(&book, &mut writer)?;
    } else {
        let book = CodeBook::from_codes(leaves.iter().map(|leaf| (&leaf.symbol[..], leaf.code)))?;
        input.pass(|piece| {
            let symbols: Vec<_> = piece.chunks_exact(width).collect();
            book.encode(&symbols, &mut writer)?;
            Ok(symbols.len() * width)
        })?;
    }
    writer.finish()?;
    Ok(())
}

type Counts = HashMap<Vec<u8>, u64>;

/// The first pass: each symbol's count, and the last symbol.
fn count(input: &mut TwoPass, width: usize) -> Result<(Counts, Vec<u8>)> {
    let (mut counts, mut last) = (Counts::new(), Vec::new());
    let mut byte_counts = [0; 256];
    let left = input.pass(|piece| {
        let whole = &piece[..piece.len() - piece.len() % width];
        for symbol in whole.chunks_exact(width) {
            if let [byte] = *symbol {
                byte_counts[usize::from(byte)] += 1;
            } else if let Some(count) = counts.get_mut(symbol) {
                *count += 1;
            } else {
                ensure!(
                    counts.len() < MAX_SYMBOLS,
                    "too many distinct symbols; try a lower --width"
                );
                counts.insert(symbol.into(), 1);
            }
        }
        if let Some(symbol) = whole.rchunks(width).next() {
            last = symbol.into();
        }
        Ok(whole.len())
    })?;
    ensure!(left == 0, "its length is not a multiple of the width, {width}: it is {left} over");
    let bytes = (0..=u8::MAX).zip(byte_counts).filter(|&(_, count)| count != 0);
    counts.extend(bytes.map(|(byte, count)| (vec![byte], count)));
    Ok((counts, last))
}

/// The leaves of a tree whose all-zero code word is longer than the file's padding.
fn shape(counts: Counts, last: &[u8]) -> Result<Vec<Leaf>> {
    let book = CodeBook::from_frequencies(counts.iter().map(|(symbol, &count)| (symbol, count)))?;
    // A canonical code ends in all ones, so its mirror image has a longest code word of all zeros.
    let mut leaves = Vec::new();
    for (&symbol, code) in book.iter() {
        let code = Code::new(!code.bits() & u64::MAX >> (64 - code.len()), code.len())?;
        leaves.push(Leaf { symbol: symbol.clone(), count: counts[symbol], code });
    }
    let mut zeros = book.max_length();
    let mut deepest: Vec<_> =
        (0..leaves.len()).filter(|&at| leaves[at].code.len() == zeros).collect();
    deepest.sort_by_key(|&at| leaves[at].count);

    match deepest[..] {
        [] => return Ok(leaves),
        [_lone] => zeros = 0,
        // A file that ended in the zero code word might draw the reader's warning.
        [rarest, next, ..] if zeros > padding(&leaves) => {
            let holder = if leaves[rarest].symbol == last { next } else { rarest };
            give_zeros(&mut leaves, holder);
            return Ok(leaves);
        }
        [rarest, ..] => give_zeros(&mut leaves, rarest),
    }

    // The rarest symbol moves one level down, and unused leaves lengthen the path of zeros beside it.
    // The tree is under 8 levels deep, so at least 128 of these symbols are free.
    let mut holder = deepest[0];
    for symbol in (0..=u8::MAX).map(|byte| vec![byte; last.len()]) {
        if counts.contains_key(&symbol) {
            continue;
        }
        zeros += 1;
        leaves[holder].code = Code::new(1, zeros)?;
        holder = leaves.len();
        leaves.push(Leaf { symbol, count: 0, code: Code::new(0, zeros)? });
        if zeros > padding(&leaves) {
            break;
        }
    }
    Ok(leaves)
}

/// Swaps the all-zero code word to `holder`, whose own is as long.
fn give_zeros(leaves: &mut [Leaf], holder: usize) {
    if let Some(old) = leaves.iter().position(|leaf| leaf.code.bits() == 0) {
        (leaves[old].code, leaves[holder].code) = (leaves[holder].code, leaves[old].code);
    }
}

/// The number of padding bits in a file with these leaves.
fn padding(leaves: &[Leaf]) -> u8 {
    // Besides whole bytes, each leaf takes a bit, and so does each branch: one fewer.
    let bits = |leaf: &Leaf| 2 + leaf.count % 8 * u64::from(leaf.code.len());
    ((leaves.iter().map(bits).sum::<u64>() - 1).wrapping_neg() % 8) as u8
}

/// Returns a warning if the last symbols may be padding.
pub fn decode(
    input: impl Read,
    expected_width: Option<NonZeroU8>,
    output: impl Write,
) -> Result<Option<String>> {
    let mut reader = BitReader::new(input);
    let width = blame(reader.read_bits(8), "damaged header")? as usize;
    let count = blame(reader.read_bits(32), "damaged header")? as usize;
    ensure!(width != 0, "damaged header: the symbol width is 0");
    if let Some(expected) = expected_width {
        ensure!(width == expected.get().into(), "its symbol width is {width}, not {expected}");
    }
    if count == 0 {
        ensure!(reader.is_at_end()?, "damaged header: it states no symbols, but more follows");
        return Ok(None);
    }
    ensure!(count <= MAX_SYMBOLS, "damaged header: it states {count} symbols, too many to hold");
    let (symbols, codes) = read_tree(&mut reader, width, count)?;
    let book = CodeBook::from_codes((0_u32..).zip(codes.iter().copied()))?;

    let mut output = BufWriter::with_capacity(64 * 1024, output);
    let (mut used, mut last) = (vec![false; codes.len()], None);
    let decoded = payload::decode(&book, &mut reader, |leaves| {
        last = leaves.last().map(|&leaf| codes[leaf as usize]);
        leaves.iter().try_for_each(|&leaf| {
            used[leaf as usize] = true;
            output.write_all(&symbols[leaf as usize * width..][..width])
        })
    });
    let left = reader.bit_position().wrapping_neg() % 8;
    let is_padding = matches!(decoded, Err(Error::OutOfBits { .. }))
        && reader.read_bits(left as u8)? == 0
        && reader.is_at_end()?;
    if !is_padding {
        blame(decoded, "damaged payload")?;
    }
    let last = last.context("truncated file: it has no payload")?;
    // Writers differ on whether unused leaves count.
    ensure!(
        count == codes.len() || count == used.iter().filter(|&&used| used).count(),
        "damaged header: it states {count} symbols, but the tree has {}",
        codes.len()
    );
    output.flush()?;

    let could_be_padding = last.bits() == 0 && u64::from(last.len()) + left <= 7;
    Ok(could_be_padding.then(|| {
        "the last symbols could be padding: the format does not mark its end, so the output may be \
         a few symbols too long"
            .into()
    }))
}

/// The leaves' symbols, end to end, and their code words.
fn read_tree(
    reader: &mut BitReader<impl Read>,
    width: usize,
    count: usize,
) -> Result<(Vec<u8>, Vec<Code>)> {
    let (mut symbols, mut codes) = (Vec::new(), Vec::new());
    // The nodes still to come, each as the path to it and its depth.
    let mut pending = vec![(0, 0)];
    while let Some((path, depth)) = pending.pop() {
        if !blame(reader.read_bit(), "damaged tree")? {
            ensure!(depth < 64, "damaged tree: it is more than 64 levels deep");
            pending.extend([(path << 1 | 1, depth + 1), (path << 1, depth + 1)]);
            continue;
        } else if depth == 0 {
            bail!("the tree is a single leaf: its code word is empty, so the length is unknown");
        }
        ensure!(codes.len() < count + MAX_UNUSED, "damaged tree: it has over {count} symbols");
        codes.push(Code::new(path, depth)?);
        for _ in 0..width {
            symbols.push(blame(reader.read_bits(8), "damaged tree")? as u8);
        }
    }
    Ok((symbols, codes))
}
