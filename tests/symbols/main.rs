//! Symbols wider than a byte: planes, dictionaries, the cuts, numbers and `Symbols::Auto`.

#![cfg(feature = "std")]

mod arrays;
mod corpus;
mod format;
mod kinds;
mod memory;
mod names;
mod numbers;
mod round_trip;
mod sizes;
mod support;

use test_support::data;
