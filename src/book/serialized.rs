//! A code book through serde.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::code_book::CodeBook;
use crate::bits::Code;
use crate::error::Error;

/// The code words are spelt out, so a book keeps its meaning if the order of `S` changes.
#[derive(Serialize, Deserialize)]
#[serde(rename = "CodeBook", expecting = "a code book", deny_unknown_fields)]
struct Form<S> {
    codes: Vec<(S, String)>,
    repeats: bool,
}

/// A book is a struct of two fields. `codes` lists each symbol with its code word as text, and
/// `repeats` tells whether a symbol may stand there more than once.
impl<S: Serialize> Serialize for CodeBook<S> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        let codes = self.iter().map(|(symbol, code)| (symbol, code.to_string())).collect();
        Form { codes, repeats: self.repeats }.serialize(serializer)
    }
}

/// What [`CodeBook::from_codes`] would refuse is refused here, but for repeats and a free lone
/// symbol: see [`CodeBook::from_bytes`] if you do not trust the input.
impl<'de, S: Deserialize<'de> + Ord> Deserialize<'de> for CodeBook<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Form { codes, repeats } = Form::deserialize(deserializer)?;
        let parse = |word: String| if word.is_empty() { Ok(Code::EMPTY) } else { word.parse() };
        (codes.into_iter().map(|(symbol, word)| Ok((symbol, parse(word)?))))
            .collect::<Result<Vec<_>, Error>>()
            .and_then(|codes| Self::from_words(codes, repeats))
            .map_err(|error| D::Error::custom(format_args!("cannot load the code book: {error}")))
    }
}
