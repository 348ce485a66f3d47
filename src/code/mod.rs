//! Prefix codes.
