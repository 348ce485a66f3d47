//! The loader's orders and options.

use huffio::{BitOrder, BitReader, BitWriter, CodeBook, CodeOrder, Error};

use crate::support::*;

const CODE_ORDERS: [CodeOrder; 4] =
    [CodeOrder::Canonical, CodeOrder::AsGiven, CodeOrder::FirstFit, CodeOrder::LongestFirst];

/// The code words for the symbols 0, 1, 2 and so on, with `-` for none.
fn words(order: CodeOrder, lengths: &[u8]) -> String {
    let book = CodeBook::loader().order(order).load(lengths.iter().copied().enumerate()).unwrap();
    let word = |symbol| book.code(&symbol).map_or("-".into(), |code| code.to_string());
    (0..lengths.len()).map(word).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_order_gives_the_example_of_its_specification() {
    // RFC 1951, section 3.2.2.
    let deflate = words(CodeOrder::Canonical, &[3, 3, 3, 3, 3, 2, 4, 4]);
    assert_eq!(deflate, "010 011 100 101 110 00 1110 1111");
    // ITU-T T.81, table K.3.
    let jpeg = words(CodeOrder::AsGiven, &[2, 3, 3, 3, 3, 3, 4, 5, 6]);
    assert_eq!(jpeg, "00 010 011 100 101 110 1110 11110 111110");
    // Vorbis I, section 3.2.1.
    let vorbis = words(CodeOrder::FirstFit, &[2, 4, 4, 4, 4, 2, 3, 3]);
    assert_eq!(vorbis, "00 0100 0101 0110 0111 10 110 111");
    assert_eq!(words(CodeOrder::FirstFit, &[2, 2, 1]), "00 01 1");
    // RFC 8878, section 4.2.1.3.
    assert_eq!(words(CodeOrder::LongestFirst, &[1, 2, 3, 0, 4, 4]), "1 01 001 - 0000 0001");
    assert_eq!(words(CodeOrder::LongestFirst, &[1, 2, 2]), "1 00 01");
}

/// Each order is a sorting of the entries, after which each takes the lowest word that is free.
fn plain_words(order: CodeOrder, entries: &[(u8, u8)]) -> Option<Vec<(u8, String)>> {
    let mut entries: Vec<_> = entries.iter().copied().filter(|&(_, len)| len != 0).collect();
    match order {
        CodeOrder::Canonical => entries.sort_by_key(|&(symbol, len)| (len, symbol)),
        CodeOrder::AsGiven => entries.sort_by_key(|&(_, len)| len),
        CodeOrder::LongestFirst => entries.sort_by_key(|&(symbol, len)| (!len, symbol)),
        _ => {}
    }
    let mut taken: Vec<(u8, String)> = Vec::new();
    for (symbol, len) in entries {
        let mut words = (0..1 << len).map(|bits| format!("{bits:00$b}", len.into()));
        let clash = |a: &str, b: &str| a.starts_with(b) || b.starts_with(a);
        let word = words.find(|word| !taken.iter().any(|(_, other)| clash(word, other)))?;
        taken.push((symbol, word));
    }
    taken.sort_by_key(|(symbol, word)| (*symbol, word.len(), word.clone()));
    Some(taken)
}

#[test]
fn every_order_takes_the_lowest_free_words_and_its_books_work() {
    let (mut random, mut loaded, mut refused) = (Random(13), 0, 0);
    for round in 0..1200 {
        let entries: Vec<(u8, u8)> = (0..random.below(12))
            .map(|_| (random.below(20) as u8, random.below(8) as u8))
            .collect();
        let order = CODE_ORDERS[round % 4];
        let result = CodeBook::loader().order(order).allow_repeats(true).load(entries.clone());
        let Some(expected) = plain_words(order, &entries) else {
            assert_fails!(result, Error::Oversubscribed);
            refused += 1;
            continue;
        };
        loaded += 1;
        let book = result.unwrap();
        assert!(book.iter().map(|(&s, code)| (s, code.to_string())).eq(expected.iter().cloned()));
        assert_eq!(CodeBook::from_bytes(&book.to_bytes()).unwrap(), book);

        let bits: String = expected.iter().map(|(_, word)| &word[..]).collect();
        let symbols: Vec<u8> = expected.iter().map(|&(symbol, _)| symbol).collect();
        let message = pack(&(bits + "1"), BitOrder::MsbFirst);
        assert_eq!(book.decode_message(&message).unwrap(), symbols);
        let shortest = |symbol: &u8| &expected.iter().find(|(s, _)| s == symbol).unwrap().1[..];
        let bits: String = symbols.iter().map(shortest).collect();
        assert_eq!(encode(&book, &symbols, BitOrder::MsbFirst), pack(&bits, BitOrder::MsbFirst));
    }
    assert!(loaded > 300 && refused > 100, "{loaded} {refused}");
}

#[test]
fn every_order_reaches_64_bits_and_refuses_the_same_faults() {
    for order in CODE_ORDERS {
        let loader = CodeBook::loader().order(order);
        let deepest = || (1..=64).chain([64]);
        for lengths in [deepest().collect::<Vec<u8>>(), deepest().rev().collect()] {
            let book = loader.load(lengths.into_iter().enumerate()).unwrap();
            assert!(book.is_complete());
            assert_eq!(CodeBook::from_codes(book.iter().map(|(&s, c)| (s, c))).unwrap(), book);
        }
        assert_fails!(loader.load(deepest().chain([64]).enumerate()), Error::Oversubscribed);
        assert_fails!(loader.load([(0, 65)]), Error::InvalidCodeLength { len: 65, .. });
        assert_fails!(
            loader.load([(5, 2), (1, 2), (5, 0)]),
            Error::DuplicateSymbol { first_index: 0, index: 2, .. }
        );
    }
}

#[test]
fn a_free_lone_symbol_takes_no_bits() {
    for (order, len) in CODE_ORDERS.into_iter().zip([1, 1, 4, 64]) {
        let loader = CodeBook::loader().order(order).free_lone_symbol(true);
        let book = loader.load([(9_u8, 0), (7, len)]).unwrap();
        assert!(book.is_complete() && book.max_length() == 0 && book.code(&7).unwrap().is_empty());
        for bytes in [&[0xff][..], &[]] {
            let (mut reader, mut out) = (BitReader::new(bytes), [0; 100]);
            assert_eq!(book.decode_symbol(&mut reader).unwrap(), &7);
            book.decode_into(&mut reader, &mut out).unwrap();
            assert_eq!((out, reader.bit_position()), ([7; 100], 0));

            assert_fails!(book.decode_some(&mut reader, &mut out), Error::FreeSymbol);
            let items: Vec<_> = book.decode_iter(&mut reader).collect();
            assert!(matches!(items[..], [Err(Error::FreeSymbol)]));
        }
        assert_fails!(book.decode_message(&[0x80]), Error::FreeSymbol);
        assert_fails!(book.encode_message(&[7]), Error::FreeSymbol);

        let mut writer = BitWriter::new(Vec::new());
        book.encode(&[7; 100], &mut writer).unwrap();
        book.encode_symbol(&7, &mut writer).unwrap();
        assert_fails!(book.encode(&[7, 9], &mut writer), Error::UnknownSymbol { index: 1, .. });
        assert_eq!((writer.bit_position(), book.encoded_len(&[7; 100]).unwrap()), (0, 0));

        assert_eq!(CodeBook::from_bytes(&book.to_bytes()).unwrap(), book);
        assert_eq!(CodeBook::from_codes(book.iter().map(|(&s, c)| (s, c))).unwrap(), book);
        assert_ne!(book, CodeBook::from_lengths([(7, 1)]).unwrap());
        assert_eq!(book.stats([(7, 5)]).unwrap().coded_bits, 0);
        assert_eq!(book.to_string(), "symbol  length  code\n7            0  \n");
        assert!(book.listing().dot().to_string().contains("n [shape=box"));

        assert_eq!(loader.load([(1, 1), (2, 1)]).unwrap().max_length(), 1);
        assert!(loader.load([(1, 0)]).unwrap().is_empty());
    }
}

#[test]
fn a_repeated_symbol_encodes_by_its_shortest_word() {
    fn check<S: Ord + Clone + std::fmt::Debug>([a, b]: [S; 2]) {
        let lengths = [(b.clone(), 3), (a.clone(), 3), (b.clone(), 1), (a.clone(), 2)];
        let book = CodeBook::loader().allow_repeats(true).load(lengths).unwrap();
        let symbols: Vec<S> = [a, b].into_iter().cycle().take(16).collect();
        let coded = encode(&book, &symbols, BitOrder::MsbFirst);
        assert_eq!(unpack(&coded, BitOrder::MsbFirst), "100".repeat(8));
        assert_eq!(book.encoded_len(&symbols).unwrap(), 24);
    }
    check([1_u8, 2]);
    check(['a', 'b']);
    check(["a", "b"]);

    let raw = CodeBook::loader().allow_repeats(true).load([(0_u8, 1), (0, 1)]).unwrap();
    assert_eq!(raw.decode_message(&[0b0110_0000]).unwrap(), [0, 0]);
}

#[test]
fn a_failed_call_gives_back_the_very_words_of_a_repeated_symbol() {
    let book = CodeBook::loader().allow_repeats(true).load([(0_u8, 1), (0, 2), (1, 2)]).unwrap();
    let bytes = Random(14).skewed(5000);
    let mut reader = BitReader::new(&bytes[..]);
    reader.consume(3).unwrap();
    assert_fails!(book.decode_into(&mut reader, &mut [0; 40_000]), Error::OutOfBits { .. });
    assert_eq!(reader.read_bits(5).unwrap(), (bytes[0] & 31).into());
    assert!(bytes[1..].iter().all(|&byte| reader.read_bits(8).unwrap() == byte.into()));
}
