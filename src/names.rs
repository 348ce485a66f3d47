//! [`Symbols`] and [`Layout`] as text, for command lines and settings files.

use alloc::format;
use alloc::string::String;
use core::fmt;
use core::str::FromStr;

use crate::bytes::Layout;
use crate::error::Error;
use crate::symbols::element::Class;
use crate::symbols::{Element, Symbols};

/// What ends the name of a big-endian element.
const BIG_ENDIAN: &str = "be";

/// The letters that stand before the number of bits in an element's name.
fn letters(class: Class) -> &'static str {
    match class {
        Class::Unsigned => "u",
        Class::Signed => "i",
        Class::Float => "f",
        Class::BrainFloat => "bf",
    }
}

fn element_name(Element { class, width, is_big_endian }: Element) -> String {
    format!("{}{}{}", letters(class), 8 * width, if is_big_endian { BIG_ENDIAN } else { "" })
}

/// Writes the name that [`FromStr`] reads.
impl fmt::Display for Symbols {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes => f.pad("bytes"),
            Self::Planes(width) => f.pad(&format!("planes:{width}")),
            Self::Tuples(width) => f.pad(&format!("tuples:{width}")),
            Self::Numbers(width) => f.pad(&format!("numbers:{width}")),
            Self::Array(element) => f.pad(&format!("array:{}", element_name(*element))),
            Self::Chars => f.pad("chars"),
            Self::Words => f.pad("words"),
            Self::Runs => f.pad("runs"),
            Self::Auto => f.pad("auto"),
        }
    }
}

/// Reads `bytes`, `planes:N`, `tuples:N`, `numbers:N`, `array:TYPE`, `chars`, `words`, `runs` or
/// `auto`. `TYPE` is `u8`, `i8`, `u16`, `i16`, `u32`, `i32`, `u64`, `i64`, `f16`, `bf16`, `f32` or
/// `f64`, with `be` after it if it is big-endian.
///
/// Other text, or a width `N` that the symbols cannot have, gives [`Error::InvalidName`].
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
            Some(("array", name)) => (Element::ALL.into_iter())
                .flat_map(|element| [element, element.big_endian()])
                .find(|&element| element_name(element) == name)
                .map(Self::Array),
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
                       must be 1 to 255 bytes, and for numbers 1, 2, 4 or 8. Or array:TYPE, where \
                       TYPE is u8, i8, u16, i16, u32, i32, u64, i64, f16, bf16, f32 or f64, with \
                       \"be\" after it if it is big-endian",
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
