//! Symbols wider than a byte: planes, dictionaries, the cuts, numbers and `Symbols::Auto`.

#![cfg(feature = "std")]

mod corpus;
#[path = "../streams/data.rs"]
mod data;
mod format;
mod kinds;
mod memory;
mod names;
mod numbers;
mod round_trip;
mod sizes;
mod support;
