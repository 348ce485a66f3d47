//! The byte coder, through slices and raw blocks: every layout and kernel, at every boundary.

mod books;
mod corpus;
#[allow(dead_code, reason = "the stream tests use more of it")]
#[path = "../streams/data.rs"]
mod data;
mod raw;
mod round_trip;
mod sizes;
mod support;
