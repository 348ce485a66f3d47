//! What version 1 of the format stored opens, whole, in every release.
//!
//! The files in `frames` and `books` are never regenerated. If a test here fails, mend the library.

mod books;
mod document;
mod frames;
mod plain;
