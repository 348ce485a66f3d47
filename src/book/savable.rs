//! The symbol types that a saved book can hold.

use alloc::string::String;
use alloc::vec::Vec;

pub(super) use sealed::{Kind, Value};
use sealed::{Load, Save};

/// A symbol type that [`CodeBook::to_bytes`](crate::CodeBook::to_bytes) can save.
///
/// These are the integers, `char`, `String`, `&str`, `Vec<u8>` and `&[u8]`. The trait is sealed:
/// a book over a type of your own is saved through the `serde` feature.
pub trait SaveSymbol: Save {}

impl<S: Save> SaveSymbol for S {}

/// A symbol type that [`CodeBook::from_bytes`](crate::CodeBook::from_bytes) can load: a
/// [`SaveSymbol`] that is not a reference. The trait is sealed.
pub trait LoadSymbol: SaveSymbol + Ord + Load {}

impl<S: Save + Ord + Load> LoadSymbol for S {}

mod sealed {
    /// A family of symbol types, and its number in the saved form.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Kind {
        Unsigned = 0,
        Signed = 1,
        Char = 2,
        Text = 3,
        Bytes = 4,
    }

    /// A symbol with its type taken away. A negative number is in two's complement.
    #[derive(Clone, Copy, Debug)]
    pub enum Value<'a> {
        Number(u128),
        String(&'a [u8]),
    }

    pub trait Save {
        const KIND: Kind;

        fn to_saved(&self) -> Value<'_>;
    }

    pub trait Load: Sized {
        fn from_saved(value: Value<'_>) -> Option<Self>;
    }
}

macro_rules! numbers {
    ($kind:ident through $wide:ty: $($symbol:ty),*) => {$(
        impl Save for $symbol {
            const KIND: Kind = Kind::$kind;

            fn to_saved(&self) -> Value<'_> {
                Value::Number(*self as u128)
            }
        }

        impl Load for $symbol {
            fn from_saved(value: Value<'_>) -> Option<Self> {
                let Value::Number(number) = value else { return None };
                let number = if Self::KIND == Kind::Signed {
                    <$wide>::try_from(number.cast_signed()).ok()?
                } else {
                    <$wide>::try_from(number).ok()?
                };
                number.try_into().ok()
            }
        }
    )*};
}

numbers!(Unsigned through u128: u8, u16, u32, u64, u128, usize);
numbers!(Signed through i128: i8, i16, i32, i64, i128, isize);
numbers!(Char through u32: char);

macro_rules! strings {
    ($kind:ident: $($symbol:ty),*) => {$(
        impl Save for $symbol {
            const KIND: Kind = Kind::$kind;

            fn to_saved(&self) -> Value<'_> {
                Value::String(self.as_ref())
            }
        }
    )*};
}

strings!(Text: String, &str);
strings!(Bytes: Vec<u8>, &[u8]);

impl Load for Vec<u8> {
    fn from_saved(value: Value<'_>) -> Option<Self> {
        let Value::String(bytes) = value else { return None };
        Some(bytes.to_vec())
    }
}

impl Load for String {
    fn from_saved(value: Value<'_>) -> Option<Self> {
        Self::from_utf8(Vec::from_saved(value)?).ok()
    }
}
