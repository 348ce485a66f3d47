//! The byte coder, through the slice API: every layout and kernel, at every boundary.

mod corpus;
#[allow(dead_code, reason = "the stream tests use more of it")]
#[path = "../streams/data.rs"]
mod data;
mod round_trip;
mod sizes;
mod support;
