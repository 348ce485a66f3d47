//! What the public types let a program do. A failure here is one to compile.

use std::panic::{RefUnwindSafe, UnwindSafe};

use huffio::{BitReader, BitWriter, CodeBook, CodeBookBuilder, CodeBookLoader, DecodeIter};

#[test]
fn the_types_keep_their_auto_traits() {
    fn plain<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + std::fmt::Debug>() {}
    fn shared<T: Send + Sync + Unpin + std::fmt::Debug>() {}
    plain::<CodeBook<String>>();
    plain::<CodeBookBuilder<String>>();
    plain::<CodeBookLoader<String>>();
    plain::<BitReader<&[u8]>>();
    shared::<BitWriter<Vec<u8>>>();
    shared::<DecodeIter<'_, String, &[u8]>>();
}

#[test]
fn books_and_readers_are_covariant_and_may_be_dropped_after_what_they_borrow() {
    type Both<'a> = (CodeBook<&'a str>, BitReader<&'a [u8]>);
    fn shorten<'a>(both: Both<'static>) -> Both<'a> {
        both
    }
    let book = CodeBook::from_samples(["a"]).unwrap();
    let (book, mut reader) = shorten((book, BitReader::new(&[0][..])));
    let local = String::from("a");
    assert_eq!(book.code(&&local[..]), Some("0".parse().unwrap()));
    *reader.get_mut() = local.as_bytes();
    assert_eq!(book.decode_symbol(&mut reader).unwrap(), &local);
}

#[test]
fn decoding_needs_no_order_among_symbols() {
    fn decode<S: Clone>(book: &CodeBook<S>, symbols: &mut [S]) {
        book.decode_into(&mut BitReader::new(&[0b1000_0000][..]), symbols).unwrap();
    }
    let mut symbols = ['?'; 2];
    decode(&CodeBook::from_lengths([('a', 1), ('b', 1)]).unwrap(), &mut symbols);
    assert_eq!(symbols, ['b', 'a']);
}
