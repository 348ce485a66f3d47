//! "Payloads": what the blocks of frames and raw blocks share.

use super::cursor::Cursor;
use super::{BlockKind, Book, Broken, Outcome, Part, Variant};
use super::{array, book, dictionary, numbers, planes, segments};

/// What a decoder knows of a block before its payload.
pub struct Head<'a> {
    pub kind: BlockKind,
    pub plain_length: usize,
    pub book: Option<&'a Book>,
    pub is_raw: bool,
}

/// Whether a payload's length is as its kind requires.
pub fn length_fits(kind: BlockKind, plain_length: u64, payload_length: u64) -> bool {
    match kind {
        BlockKind::Stored => payload_length == plain_length,
        _ => (1..plain_length).contains(&payload_length),
    }
}

/// The plain bytes of one block. `outcome` learns of the parts met, and of a broken rule.
pub fn decode(head: &Head, payload: &[u8], outcome: &mut Outcome) -> Result<Vec<u8>, Variant> {
    let Outcome { seen, broken, .. } = outcome;
    let mut damaged = |rule: Broken| {
        *broken = Some(rule);
        Variant::Damaged
    };
    seen.insert(Part::Block(head.kind));
    let (mut cursor, length) = (Cursor::new(payload), head.plain_length);
    let plain = match head.kind {
        BlockKind::Stored => cursor.bytes(length),
        BlockKind::Bytes => segments::list(&mut cursor, length, seen),
        BlockKind::Planes => planes::decode(&mut cursor, length, seen),
        BlockKind::Dictionary => dictionary::decode(&mut cursor, length, seen),
        BlockKind::Numbers => numbers::decode(&mut cursor, length, seen),
        BlockKind::Array => array::decode(&mut cursor, length, seen),
        BlockKind::Book => {
            let book = head.book.ok_or(Variant::MissingBook)?;
            let is_other = !head.is_raw && cursor.bytes(2).map_err(&mut damaged)? != book.mark();
            if is_other || book.is_flat() {
                return Err(Variant::WrongBook);
            }
            book::decode(book, &mut cursor, length, seen)
        }
    };
    plain.and_then(|plain| cursor.finish().map(|()| plain)).map_err(damaged)
}
