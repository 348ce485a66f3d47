//! Holds the crate's decoders against the reference.

use std::io::{Read, Write};

use huffio::{CodeBook, DecodeOptions, Decoder, Decompressor, Error, Kernel, raw, write};

use crate::decoder::{self, Book, Outcome, Rejection, Variant};

/// The crate's form of a book.
pub fn code_book(book: &Book) -> CodeBook<u8> {
    CodeBook::from_lengths((0..=255).zip(book.0)).expect("a book is a complete code")
}

/// The reverse of [`code_book`].
pub fn lengths_of(code_book: &CodeBook<u8>) -> Book {
    let mut book = Book([0; 256]);
    code_book.iter().for_each(|(&value, code)| book.0[usize::from(value)] = code.len());
    book
}

/// The options of a decoder that holds `book`.
pub fn decode_options(book: Option<&Book>) -> DecodeOptions {
    let options = DecodeOptions::default();
    let Some(book) = book else { return options };
    options.code_book(&code_book(book)).expect("a book covers all values")
}

/// [`assert_all_agree_under`], with no book.
#[track_caller]
pub fn assert_all_agree(stream: &[u8]) -> Outcome {
    assert_all_agree_under(stream, None)
}

/// [`assert_holds_under`], with no book.
#[track_caller]
pub fn assert_holds(stream: &[u8], plain: &[u8]) -> Outcome {
    assert_holds_under(stream, plain, None)
}

/// Decodes `stream` with the reference, and asserts that each kernel gives the same bytes and the
/// same error through each interface, and that all of them word the error alike.
#[track_caller]
pub fn assert_all_agree_under(stream: &[u8], book: Option<&Book>) -> Outcome {
    let expected = decoder::decode(stream, book);
    assert_as_expected(&expected, book, |options| decode_each_way(stream, options, &expected));
    expected
}

/// As [`assert_all_agree_under`], for a raw block of `len` plain bytes.
#[track_caller]
pub fn assert_raw_agree(block: &[u8], len: usize, book: Option<&Book>) -> Outcome {
    let expected = decoder::decode_raw(block, len, book);
    assert_as_expected(&expected, book, |options| {
        let mut plain = vec![0xA5; len];
        let result = raw::Decompressor::new(options).decompress_into(block, &mut plain);
        vec![("raw::Decompressor", Decoded::from_slice(result.map(|()| plain)))]
    });
    expected
}

#[track_caller]
fn assert_as_expected(
    expected: &Outcome,
    book: Option<&Book>,
    decode: impl Fn(DecodeOptions) -> Vec<(&'static str, Decoded)>,
) {
    let (options, mut wording) = (decode_options(book), None);
    for kernel in Kernel::available() {
        for (way, Decoded { plain, error }) in decode(options.clone().kernel(kernel)) {
            let context = || format!("{way} on {kernel}: {error:?}; rule: {:?}", expected.broken);
            assert_eq!(error.as_ref().map(rejection), expected.rejection, "{}", context());
            assert!(plain.is_none_or(|plain| plain == expected.plain), "bytes of {}", context());
            let text = error.as_ref().map(Error::to_string);
            assert_eq!(&text, wording.get_or_insert_with(|| text.clone()), "{}", context());
        }
    }
}

/// Asserts that `stream` is valid and holds `plain`, by the reference and by each kernel.
#[track_caller]
pub fn assert_holds_under(stream: &[u8], plain: &[u8], book: Option<&Book>) -> Outcome {
    let outcome = assert_all_agree_under(stream, book);
    assert_eq!(outcome.rejection, None, "rule: {:?}", outcome.broken);
    assert!(outcome.plain == plain, "the stream holds other bytes");
    outcome
}

struct Decoded {
    /// The bytes delivered. A slice interface promises none when it fails.
    plain: Option<Vec<u8>>,
    error: Option<Error>,
}

impl Decoded {
    fn from_slice(result: Result<Vec<u8>, Error>) -> Self {
        match result {
            Ok(plain) => Self { plain: Some(plain), error: None },
            Err(error) => Self { plain: None, error: Some(error) },
        }
    }

    fn from_stream(plain: Vec<u8>, error: Option<std::io::Error>) -> Self {
        let error = error.map(|error| error.downcast().expect("the error is the crate's"));
        Self { plain: Some(plain), error }
    }
}

fn decode_each_way(
    stream: &[u8],
    options: DecodeOptions,
    expected: &Outcome,
) -> Vec<(&'static str, Decoded)> {
    let mut decompressor = Decompressor::new(options.clone());
    let mut ways = vec![("decompress", Decoded::from_slice(decompressor.decompress(stream)))];

    if expected.rejection.is_none() {
        // The scratch memory is now used, and the destination is not zeros.
        let mut plain = vec![0xA5; expected.plain.len()];
        let result = decompressor.decompress_into(stream, &mut plain);
        let result = result.map(|len| plain[..len].to_vec());
        ways.push(("decompress_into", Decoded::from_slice(result)));
    }

    let mut plain = Vec::new();
    let error = Decoder::with_options(stream, options.clone()).read_to_end(&mut plain).err();
    ways.push(("Decoder", Decoded::from_stream(plain, error)));

    let mut writer = write::Decoder::with_options(Vec::new(), options);
    let written = stream.chunks(stream.len() / 3 + 1).try_for_each(|part| writer.write_all(part));
    let error = written.and_then(|()| writer.try_finish()).err();
    ways.push(("write::Decoder", Decoded::from_stream(writer.abort(), error)));
    ways
}

fn rejection(error: &Error) -> Rejection {
    let (variant, offset) = match *error {
        Error::NotHuffio => (Variant::NotHuffio, 0),
        Error::TrailingBytes { offset, .. } => (Variant::TrailingBytes, offset),
        Error::UnsupportedVersion { offset, .. } => (Variant::UnsupportedVersion, offset),
        Error::UnknownBlockKind { offset, .. } => (Variant::UnknownBlockKind, offset),
        Error::Damaged { offset, .. } => (Variant::Damaged, offset),
        Error::MissingBook { offset, .. } => (Variant::MissingBook, offset),
        Error::WrongBook { offset, .. } => (Variant::WrongBook, offset),
        Error::ChecksumMismatch { offset, .. } => (Variant::ChecksumMismatch, offset),
        Error::Truncated { offset, .. } => (Variant::Truncated, offset),
        _ => panic!("no rejection rule names this error: {error:?}"),
    };
    Rejection { variant, offset: offset.try_into().expect("the offset is within the stream") }
}
