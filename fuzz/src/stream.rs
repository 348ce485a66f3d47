//! Turns a fuzzer's bytes into a compressed stream, mostly one whose checksums pass.

use huffio::{Compressor, Decompressor, Error};

use crate::compare::decode_options;
use crate::decoder::{BlockKind, Book};
use crate::harm::reseal;
use crate::input::Input;
use crate::recipe::{self, MAX_PLAIN_LEN};
use crate::rng::Rng;
use crate::writer;
use crate::writer::frame::{Block, frame};

/// The kinds of block that [`Form::Payload`] picks among.
pub const CODED_KINDS: [BlockKind; 6] = [
    BlockKind::Bytes,
    BlockKind::Planes,
    BlockKind::Dictionary,
    BlockKind::Numbers,
    BlockKind::Book,
    BlockKind::Array,
];

/// How the rest of the input is read. It is the first byte.
#[derive(Clone, Copy)]
pub enum Form {
    /// The stream itself, with its checksums left as they are.
    Raw,
    /// The stream itself.
    Resealed,
    /// A kind, a plain length in three bytes, and a payload. The frame is built around them, a
    /// book's mark included, so that the fuzzer can add and drop bytes.
    Payload,
    /// Edits, and a seed for the writer of unusual frames.
    Foreign,
    /// Edits, and a recipe for the crate's encoder.
    Encoded,
}

/// Takes all the rest of the input. Gives `None` for a stream that would take long to decode.
pub fn stream(input: &mut Input, book: Option<&Book>) -> Option<Vec<u8>> {
    use Form::{Encoded, Foreign, Payload, Raw, Resealed};
    let form = input.pick(&[Raw, Resealed, Payload, Foreign, Encoded]);
    let mut stream = match form {
        Raw | Resealed => input.rest().to_vec(),
        Payload => {
            let kind = input.pick(&CODED_KINDS);
            let plain = vec![0; input.number(3) as usize % (1 << 17)];
            let mark = book.filter(|_| kind == BlockKind::Book).map(Book::mark);
            let payload = [mark.as_slice().as_flattened(), input.rest()].concat();
            frame(&[Block { kind, plain, payload }])
        }
        Foreign => {
            let edits = input.string();
            let (scale, mut rng) = (1 + input.size() / 2, Rng::new(input.number(4)));
            edited(frame(&writer::blocks(&mut rng, book, scale)), edits)
        }
        Encoded => {
            let edits = input.string();
            let mut compressor = Compressor::new(recipe::options_under(input, book));
            edited(compressor.compress(&recipe::plain(input)).unwrap(), edits)
        }
    };
    let mut wary = Decompressor::new(decode_options(book).max_output(MAX_PLAIN_LEN as u64));
    match wary.decompress(&stream) {
        Err(Error::OutputLimit { .. }) => return None,
        Err(Error::ChecksumMismatch { .. }) if !matches!(form, Raw) => {
            reseal(&mut stream, book, 3);
        }
        _ => return Some(stream),
    }
    // A checksum that now passes may have hidden a huge block.
    (!matches!(wary.decompress(&stream), Err(Error::OutputLimit { .. }))).then_some(stream)
}

/// Each edit is a place, and a byte to XOR there.
pub fn edited(mut stream: Vec<u8>, edits: &[u8]) -> Vec<u8> {
    let mut edits = Input(edits);
    while !edits.is_empty() {
        let at = edits.size() % stream.len();
        stream[at] ^= edits.byte();
    }
    stream
}
