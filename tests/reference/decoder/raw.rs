//! "Raw blocks".

use super::payload::{self, Head};
use super::{BlockKind, Book, Outcome, Rejection, Variant};

/// Decodes a raw block of `plain_length` bytes, which are at most 4 MiB.
pub fn decode_raw(block: &[u8], plain_length: usize, book: Option<&Book>) -> Outcome {
    let mut outcome = Outcome::default();
    match plain(block, plain_length, book, &mut outcome) {
        Ok(plain) => outcome.plain = plain,
        Err(variant) => outcome.rejection = Some(Rejection { variant, offset: 0 }),
    }
    outcome
}

fn plain(
    block: &[u8],
    plain_length: usize,
    book: Option<&Book>,
    outcome: &mut Outcome,
) -> Result<Vec<u8>, Variant> {
    let (&number, payload) = block.split_first().ok_or(Variant::Damaged)?;
    let kind = BlockKind::ALL.into_iter().find(|&kind| kind as u8 == number);
    let kind = kind.ok_or(Variant::UnknownBlockKind)?;
    if !payload::length_fits(kind, plain_length as u64, payload.len() as u64) {
        return Err(Variant::Damaged);
    }
    payload::decode(&Head { kind, plain_length, book, is_raw: true }, payload, outcome)
}
