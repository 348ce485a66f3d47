//! The slice API.
