//! Code books: training one on files, and loading one.

use std::io::Read;
use std::iter;

use anyhow::{Context, Result};
use huffio::CodeBook;

use crate::files::Input;

/// Samples are read in pieces of this length, so that they may be larger than memory.
const PIECE_LEN: u64 = 256 << 10;

/// Far more than any saved book of bytes takes. It keeps a wrong file from filling the memory.
const MAX_BOOK_LEN: u64 = 64 << 10;

pub fn load(input: &Input) -> Result<CodeBook<u8>> {
    let bytes = read_piece(input, MAX_BOOK_LEN)?;
    CodeBook::from_bytes(&bytes).with_context(|| input.name.clone())
}

/// Returns the book, and the number of bytes that it was trained on.
pub fn train(mut inputs: impl Iterator<Item = Result<Input>>) -> Result<(CodeBook<u8>, u64)> {
    let (mut current, mut read) = (None, 0);
    let mut next_piece = || -> Result<Option<Vec<u8>>> {
        let Some(input) = current.take().map(Ok).or_else(|| inputs.next()).transpose()? else {
            return Ok(None);
        };
        let piece = read_piece(&input, PIECE_LEN)?;
        read += piece.len() as u64;
        current = (piece.len() as u64 == PIECE_LEN).then_some(input);
        Ok(Some(piece))
    };
    let mut outcome = Ok(());
    let pieces = iter::from_fn(|| next_piece().map_err(|error| outcome = Err(error)).ok()?);
    let book = CodeBook::train(pieces);
    outcome.map(|()| (book, read))
}

fn read_piece(input: &Input, len: u64) -> Result<Vec<u8>> {
    let mut piece = Vec::new();
    (&input.file).take(len).read_to_end(&mut piece).with_context(|| input.name.clone())?;
    Ok(piece)
}
