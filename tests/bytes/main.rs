//! The byte coder, through slices and raw blocks: every layout and kernel, at every boundary.

mod books;
mod corpus;
mod digests;
mod raw;
mod round_trip;
mod sizes;
mod support;

use test_support::data;
