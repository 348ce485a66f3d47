//! A code book for people to read: as a table, and as a tree.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use super::code_book::CodeBook;
use crate::bits::Code;
use crate::error::Error;

/// A longer label does not widen the table's column, and takes several lines in the tree.
const LABEL_WIDTH: usize = 40;

impl<S> CodeBook<S> {
    /// Prepares the book for printing, with each symbol as `Debug` shows it.
    pub fn listing(&self) -> Listing<'_, S>
    where
        S: fmt::Debug,
    {
        self.listing_with(|symbol| format!("{symbol:?}"))
    }

    /// Prepares the book for printing, with each symbol as `label` spells it.
    ///
    /// A label is plain text, whatever it holds. Characters that do not print are shown as escapes.
    pub fn listing_with(&self, mut label: impl FnMut(&S) -> String) -> Listing<'_, S> {
        let labels = self.symbols.iter().map(|symbol| printable(&label(symbol))).collect();
        Listing { book: self, labels, counts: None }
    }
}

/// The table of [`CodeBook::listing`].
impl<S: fmt::Debug> fmt::Display for CodeBook<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.listing().write_table(f)
    }
}

/// A code book with a label for each symbol, to be shown as a table or as a tree.
///
/// ```
/// let frequencies = [('a', 3), ('b', 1), ('n', 2)];
/// let book = huffio::CodeBook::from_frequencies(frequencies)?;
/// let listing = book.listing().with_counts(frequencies)?;
/// assert_eq!(listing.table().to_string(), "\
/// symbol  count  length  code
/// 'a'         3       1  0
/// 'b'         1       2  10
/// 'n'         2       2  11
/// ");
/// assert!(listing.dot().to_string().starts_with("digraph"));
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Listing<'a, S> {
    book: &'a CodeBook<S>,
    labels: Vec<String>,
    counts: Option<Vec<u64>>,
}

impl<S> Listing<'_, S> {
    /// Shows each symbol's frequency too, and in the tree each branch's.
    ///
    /// # Errors
    ///
    /// As [`CodeBook::stats`].
    pub fn with_counts(
        mut self,
        frequencies: impl IntoIterator<Item = (S, u64)>,
    ) -> Result<Self, Error>
    where
        S: Ord,
    {
        self.counts = Some(self.book.counts(frequencies)?);
        Ok(self)
    }

    /// A heading, and a line for each symbol, from the shortest code word to the longest.
    pub fn table(&self) -> impl fmt::Display {
        Shown(|f: &mut fmt::Formatter<'_>| self.write_table(f))
    }

    /// The code's tree in Graphviz's DOT language, for `dot -Tsvg`.
    pub fn dot(&self) -> impl fmt::Display {
        Shown(|f: &mut fmt::Formatter<'_>| self.write_dot(f))
    }

    fn write_table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widest_label = self.labels.iter().map(|label| label.chars().count()).max();
        let label_width = widest_label.unwrap_or(0).clamp("symbol".len(), LABEL_WIDTH);
        let highest_count = self.counts.iter().flatten().max().unwrap_or(&0);
        let count_width = highest_count.to_string().len().max("count".len());
        let mut row = |[label, count, len, code]: [&dyn fmt::Display; 4]| {
            write!(f, "{label:label_width$}  ")?;
            if self.counts.is_some() {
                write!(f, "{count:>count_width$}  ")?;
            }
            writeln!(f, "{len:>6}  {code}")
        };

        row([&"symbol", &"count", &"length", &"code"])?;
        let mut rows = in_code_order(&self.book.codes);
        rows.sort_by_key(|(_, code)| code.len());
        rows.into_iter().try_for_each(|(index, code)| {
            let count = self.counts.as_ref().map_or(0, |counts| counts[index]);
            row([&self.labels[index], &count, &code.len(), &code])
        })
    }

    fn write_dot(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "digraph code {{\n  ordering=out;\n  node [shape=circle, width=0.2];")?;
        let leaves = in_code_order(&self.book.codes);
        self.write_node(f, "n", 0, &leaves)?;
        writeln!(f, "}}")
    }

    /// Writes the subtree of `leaves`, which are sorted and share their first `depth` bits.
    fn write_node(
        &self,
        f: &mut fmt::Formatter<'_>,
        name: &str,
        depth: u8,
        leaves: &[(usize, Code)],
    ) -> fmt::Result {
        let count = self.counts.as_ref().map_or_else(String::new, |counts| {
            leaves.iter().map(|&(index, _)| u128::from(counts[index])).sum::<u128>().to_string()
        });
        if let [(index, code)] = *leaves
            && code.len() == depth
        {
            write!(f, "  {name} [shape=box, label=\"")?;
            write_quoted(f, &self.labels[index])?;
            let gap = if count.is_empty() { "" } else { "\\n" };
            return writeln!(f, "{gap}{count}\"];");
        }
        writeln!(f, "  {name} [label=\"{count}\"];")?;
        let zeros = leaves.partition_point(|(_, code)| code.left_aligned() << depth >> 63 == 0);
        for (bit, side) in [(0, &leaves[..zeros]), (1, &leaves[zeros..])] {
            if !side.is_empty() {
                writeln!(f, "  {name} -> {name}{bit} [label=\" {bit}\"];")?;
                self.write_node(f, &format!("{name}{bit}"), depth + 1, side)?;
            }
        }
        Ok(())
    }
}

/// Each code word with its index, sorted as bit strings.
fn in_code_order(codes: &[Code]) -> Vec<(usize, Code)> {
    let mut order: Vec<_> = codes.iter().copied().enumerate().collect();
    order.sort_unstable_by_key(|&(_, code)| code);
    order
}

/// Escapes what does not print, and a combining mark with no letter before it.
fn printable(label: &str) -> String {
    const KEPT: [char; 3] = ['"', '\'', '\\'];
    let mut text = String::with_capacity(label.len());
    for piece in label.split_inclusive(KEPT) {
        let (body, kept) = piece.split_at(piece.trim_end_matches(KEPT).len());
        text.extend(body.escape_debug());
        text.push_str(kept);
    }
    text
}

/// Writes the inside of a DOT string that shows `label` as it is.
fn write_quoted(f: &mut fmt::Formatter<'_>, label: &str) -> fmt::Result {
    for (column, character) in label.chars().enumerate() {
        // Graphviz limits both the width of a node and the length of one quoted string.
        if column > 0 && column % LABEL_WIDTH == 0 {
            f.write_str("\\n\" + \"")?;
        }
        match character {
            '"' | '\\' => write!(f, "\\{character}")?,
            // It reads HTML entities even in quoted strings.
            '&' => f.write_str("&amp;")?,
            _ => write!(f, "{character}")?,
        }
    }
    Ok(())
}

/// Displays what its function writes.
struct Shown<F>(F);

impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> fmt::Display for Shown<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0)(f)
    }
}
