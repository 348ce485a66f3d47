//! [`CodeBook`]: a prefix code over a user's symbols. Building, loading, coding, saving, showing.

mod builder;
mod bursts;
mod code_book;
mod decode;
mod encode;
mod listing;
mod message;
mod savable;
mod saved;
mod stats;
mod train;
mod word_table;

pub use builder::CodeBookBuilder;
pub use code_book::CodeBook;
pub use decode::DecodeIter;
pub use listing::Listing;
pub use savable::{LoadSymbol, SaveSymbol};
pub use stats::Stats;
