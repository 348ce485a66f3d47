//! [`CodeBook`]: a prefix code over a user's symbols. Building, loading, coding, saving, showing.

mod builder;
mod code_book;
mod decode;
mod encode;
mod keys;
mod lazy;
mod listing;
mod loader;
mod message;
mod multi_symbol_table;
mod savable;
mod saved;
#[cfg(feature = "serde")]
mod serialized;
mod stats;
mod train;
mod word_table;

pub use crate::code::order::CodeOrder;
pub use builder::CodeBookBuilder;
pub use code_book::CodeBook;
pub use decode::DecodeIter;
pub use listing::Listing;
pub use loader::CodeBookLoader;
pub use savable::{LoadSymbol, SaveSymbol};
pub use stats::Stats;
