//! [`Symbols`] and [`Layout`] as text, for command lines and settings files.

use alloc::format;
use core::fmt;
use core::str::FromStr;

use crate::bytes::Layout;
use crate::error::Error;
use crate::symbols::Symbols;

/// Writes the name that [`FromStr`] reads.
impl fmt::Display for Symbols {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes => f.pad("bytes"),
            Self::Planes(width) => f.pad(&format!("planes:{width}")),
            Self::Tuples(width) => f.pad(&format!("tuples:{width}")),
            Self::Numbers(width) => f.pad(&format!("numbers:{width}")),
            Self::Chars => f.pad("chars"),
            Self::Words => f.pad("words"),
            Self::Runs => f.pad("runs"),
            Self::Auto => f.pad("auto"),
        }
    }
}

/// Reads `bytes`, `planes:N`, `tuples:N`, `numbers:N`, `chars`, `words`, `runs` or `auto`. Other
/// text, or a width `N` that the symbols cannot have, gives [`Error::InvalidName`].
///
/// ```
/// use huffio::Symbols;
///
/// assert_eq!("numbers:4".parse::<Symbols>()?, Symbols::Numbers(4));
/// assert_eq!(Symbols::Words.to_string(), "words");
/// # Ok::<(), huffio::Error>(())
/// ```
impl FromStr for Symbols {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let with_width = |symbols: fn(u8) -> Self, digits: &str| {
            digits.parse().ok().map(symbols).filter(|symbols| symbols.check().is_ok())
        };
        let symbols = match text.split_once(':') {
            Some(("planes", digits)) => with_width(Self::Planes, digits),
            Some(("tuples", digits)) => with_width(Self::Tuples, digits),
            Some(("numbers", digits)) => with_width(Self::Numbers, digits),
            _ => match text {
                "bytes" => Some(Self::Bytes),
                "chars" => Some(Self::Chars),
                "words" => Some(Self::Words),
                "runs" => Some(Self::Runs),
                "auto" => Some(Self::Auto),
                _ => None,
            },
        };
        symbols.ok_or(Error::InvalidName {
            expected: "bytes, planes:N, tuples:N, numbers:N, chars, words, runs or auto; the width \
                       must be 1 to 255 bytes, and for numbers 1, 2, 4 or 8",
        })
    }
}

/// Writes the name that [`FromStr`] reads.
impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Table => "table",
            Self::Pivot => "pivot",
        })
    }
}

/// Reads `auto`, `table` or `pivot`. Other text gives [`Error::InvalidName`].
impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "auto" => Ok(Self::Auto),
            "table" => Ok(Self::Table),
            "pivot" => Ok(Self::Pivot),
            _ => Err(Error::InvalidName { expected: "auto, table or pivot" }),
        }
    }
}
