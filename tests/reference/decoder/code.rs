//! "Code".

use super::cursor::Cursor;
use super::{Broken, require};

/// Symbols, each with its length, in ascending order of value.
pub type Lengths = Vec<(u8, usize)>;

/// Reads a segment's code.
pub fn read(cursor: &mut Cursor) -> Result<Lengths, Broken> {
    let symbols = ranges(cursor)?;
    let shortest = cursor.high_first(4)?;
    let longest = cursor.high_first(4)?;
    require(shortest >= 1, "Shortest is 0")?;
    require(longest >= shortest, "Longest is below Shortest")?;

    let mut lengths = Lengths::new();
    if shortest == longest {
        lengths.extend(symbols.iter().map(|&symbol| (symbol, shortest)));
    } else {
        let mut sizes = Lengths::new();
        for length in shortest..=longest {
            let size = cursor.high_first(3)?;
            if size != 0 {
                sizes.push((length as u8, size));
            }
        }
        require(is_complete(&sizes), "the length code is not complete")?;
        let words = Words::canonical(&sizes);
        for symbol in symbols {
            lengths.push((symbol, usize::from(words.read(cursor)?)));
        }
    }
    cursor.skip_padding();

    require(is_complete(&lengths), "the code is not complete")?;
    let eights = lengths.iter().filter(|&&(_, length)| length == 8).count();
    require(eights != 256, "all 256 values have 8 bits")?;
    Ok(lengths)
}

fn ranges(cursor: &mut Cursor) -> Result<Vec<u8>, Broken> {
    let mut symbols = Vec::new();
    let mut covered = 0;
    let mut range = 0;
    while covered < 256 {
        let length = gamma(cursor)? - usize::from(range == 0);
        require(covered + length <= 256, "the ranges cover more than 256 values")?;
        if range % 2 == 1 {
            symbols.extend((covered..covered + length).map(|value| value as u8));
        }
        covered += length;
        range += 1;
    }
    Ok(symbols)
}

fn gamma(cursor: &mut Cursor) -> Result<usize, Broken> {
    let mut z = 0;
    while cursor.high_first(1)? == 0 {
        z += 1;
        require(z <= 8, "a range starts with more than 8 zeros")?;
    }
    Ok((1 << z) + cursor.high_first(z)?)
}

fn is_complete(lengths: &Lengths) -> bool {
    lengths.iter().map(|&(_, length)| 1u32 << (15 - length)).sum::<u32>() == 1 << 15
}

/// The words of a complete code: for each length, its words with their symbols.
pub struct Words([Vec<(usize, u8)>; 16]);

impl Words {
    pub fn canonical(lengths: &Lengths) -> Self {
        let mut order = lengths.clone();
        order.sort_by_key(|&(symbol, length)| (length, symbol));
        let mut words = Self(Default::default());
        let mut before = None;
        for (symbol, length) in order {
            let word = match before {
                None => 0,
                Some((word, its_length)) => (word + 1) << (length - its_length),
            };
            words.0[length].push((word, symbol));
            before = Some((word, length));
        }
        words
    }

    /// Reads bits until they make a word, and returns its symbol.
    pub fn read(&self, cursor: &mut Cursor) -> Result<u8, Broken> {
        let mut bits = 0;
        for words in &self.0[1..] {
            bits = 2 * bits + cursor.high_first(1)?;
            if let Ok(place) = words.binary_search_by_key(&bits, |&(word, _)| word) {
                return Ok(words[place].1);
            }
        }
        unreachable!("in a complete code, any 15 bits start with a word")
    }
}
