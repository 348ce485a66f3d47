//! What each constructor accepts and refuses.

use huffio::{BitOrder, BitReader, CodeBook, Error};

use crate::support::*;

fn words<S>(book: &CodeBook<S>) -> Vec<String> {
    book.iter().map(|(_, code)| code.to_string()).collect()
}

#[test]
fn a_lone_symbol_gets_the_code_0() {
    let book = CodeBook::from_frequencies([('x', 7)]).unwrap();
    assert_eq!(words(&book), ["0"]);
    assert_eq!(book.decode_message(&book.encode_message(&['x'; 11]).unwrap()).unwrap(), ['x'; 11]);
}

#[test]
fn an_empty_alphabet_works() {
    let books: [CodeBook<u8>; 5] = [
        CodeBook::from_frequencies([(1, 0)]).unwrap(),
        CodeBook::builder().max_length(0).reserve_all_ones(true).build([]).unwrap(),
        CodeBook::from_lengths([(1, 0)]).unwrap(),
        CodeBook::from_length_counts(&[0; 16], []).unwrap(),
        CodeBook::from_codes([]).unwrap(),
    ];
    for book in books {
        assert!(book.is_empty() && book.max_length() == 0 && !book.is_complete());
        assert_eq!(book.decode_message(&book.encode_message(&[]).unwrap()).unwrap(), []);
        assert_fails!(book.encode_message(&[1; 100]), Error::UnknownSymbol { index: 0, .. });
        assert_fails!(
            book.decode_symbol(&mut BitReader::new(&[0][..])),
            Error::UnassignedCode { .. }
        );
        assert_fails!(book.decode_symbol(&mut BitReader::new(&[][..])), Error::OutOfBits { .. });
        let stats = book.stats([]).unwrap();
        assert_eq!((stats.entropy, stats.average_length, stats.efficiency), (0.0, 0.0, 1.0));
    }
}

#[test]
fn impossible_lengths_are_refused() {
    let barely: Vec<u8> = (1..=64).chain([64, 64]).collect();
    for lengths in [&[1, 1, 1][..], &[2, 1, 2, 64], &[8; 257], &barely] {
        let entries = || lengths.iter().copied().enumerate();
        assert_fails!(CodeBook::from_lengths(entries()), Error::Oversubscribed);
        assert_fails!(CodeBook::from_ordered_lengths(entries()), Error::Oversubscribed);
    }
    assert!(
        CodeBook::from_lengths(barely[..65].iter().copied().enumerate()).unwrap().is_complete()
    );
    assert_fails!(CodeBook::from_length_counts(&[3], 0..3), Error::Oversubscribed);
    assert_fails!(CodeBook::from_lengths([(0, 65)]), Error::InvalidCodeLength { len: 65, .. });
    assert_fails!(CodeBook::from_length_counts(&[1; 65], 0..65), Error::InvalidCodeLength { .. });
    assert_fails!(
        CodeBook::from_length_counts(&[1, 1], 0..3),
        Error::CountMismatch { counted: 2, symbols: 3, .. }
    );
}

#[test]
fn lengths_count_up_by_symbol_or_in_the_order_given() {
    let lengths = [('d', 2), ('x', 0), ('a', 3), ('c', 2), ('b', 3)];
    assert_eq!(words(&CodeBook::from_lengths(lengths).unwrap()), ["100", "101", "00", "01"]);
    let ordered = CodeBook::from_ordered_lengths(lengths).unwrap();
    assert_eq!(words(&ordered), ["100", "101", "01", "00"]);
    assert_eq!(CodeBook::from_length_counts(&[0, 2, 2], "dcab".chars()).unwrap(), ordered);
}

#[test]
fn a_symbol_cannot_have_two_code_words() {
    for result in [
        CodeBook::from_lengths([('a', 2), ('b', 2), ('a', 2)]),
        CodeBook::from_ordered_lengths([('a', 2), ('b', 2), ('a', 0)]),
        CodeBook::from_length_counts(&[0, 3], "aba".chars()),
        CodeBook::from_codes([('a', code("00")), ('b', code("01")), ('a', code("1"))]),
    ] {
        assert_fails!(result, Error::DuplicateSymbol { first_index: 0, index: 2, .. });
    }
}

#[test]
fn a_prefix_of_another_code_word_is_refused_naming_both() {
    let load =
        |words: &[&str]| CodeBook::from_codes(words.iter().map(|word| code(word)).enumerate());
    assert_eq!(
        load(&["0110", "1", "00", "01"]).unwrap_err().to_string(),
        "not a prefix code: 01 (entry 3) is a prefix of 0110 (entry 0)"
    );
    assert_fails!(
        load(&["10", "0", "10"]),
        Error::PrefixConflict { prefix_index: 0, index: 2, .. }
    );
    assert_fails!(load(&[&"0".repeat(64), "0"]), Error::PrefixConflict { len: 64, .. });
}

#[test]
fn a_given_code_writes_the_sentence_as_published() {
    let words = ["01", "000", "101", "111", "001", "1000", "1001", "1100", "1101"];
    let book = CodeBook::from_codes(" otebrnT.".chars().zip(words.map(code))).unwrap();
    let sentence: Vec<char> = SENTENCE.chars().collect();
    let coded = encode(&book, &sentence, BitOrder::MsbFirst);
    let bits = "11000000100111101000100001100100010101101000010011111101";
    assert_eq!(unpack(&coded, BitOrder::MsbFirst), bits);
    let decoded: Result<String, _> = book.decode_iter(&mut BitReader::new(&coded[..])).collect();
    assert_eq!(decoded.unwrap(), SENTENCE);
}

#[test]
fn the_order_of_the_frequencies_never_changes_the_code() {
    let mut random = Random(2);
    let mut frequencies: Vec<_> =
        (0..3000).map(|at| (at % 1700, 1 + random.below(3) as u64)).collect();
    let build =
        |list: &[(u16, u64)]| CodeBook::builder().max_length(11).build(list.to_vec()).unwrap();
    let book = build(&frequencies);
    for _ in 0..10 {
        (0..3000).for_each(|at| frequencies.swap(at, random.below(3000)));
        assert_eq!(build(&frequencies), book);
    }
    // Stored data depends on how ties fall, so the rule is fixed.
    assert_eq!(
        words(&CodeBook::from_samples("edcba".chars()).unwrap()),
        ["00", "01", "10", "110", "111"]
    );
    let tied = CodeBook::from_frequencies([('a', 1), ('b', 1), ('c', 2), ('d', 2)]).unwrap();
    assert_eq!(words(&tied), ["00", "01", "10", "11"]);
}

#[test]
fn repeated_frequencies_add_up_and_zeros_get_no_code() {
    let book =
        CodeBook::from_frequencies([('a', 2), ('b', 3), ('z', 0), ('c', 1), ('a', 2)]).unwrap();
    assert_eq!(words(&book), ["0", "10", "11"]);
    for gap in [0, 5000] {
        let frequencies = (0..gap + 1).map(|symbol| (symbol, u64::MAX)).chain([(0, 1)]);
        assert_fails!(CodeBook::from_frequencies(frequencies), Error::FrequencyOverflow);
    }
    assert_fails!(book.stats([('a', u64::MAX), ('a', 1)]), Error::FrequencyOverflow);
}

#[test]
fn a_byte_code_can_cover_all_256_values() {
    let book = CodeBook::builder().cover(0..=255).build_from_samples(SENTENCE.bytes()).unwrap();
    let all: Vec<u8> = (0..=255).collect();
    assert_eq!(book.decode_message(&book.encode_message(&all).unwrap()).unwrap(), all);
    // The unseen values hang below one of the rarest symbols, which costs it one bit.
    assert_eq!(book.stats(SENTENCE.bytes().map(|byte| (byte, 1))).unwrap().coded_bits, 57);
}

#[test]
fn any_ordered_type_is_a_symbol() {
    fn round_trip<S: Ord + Clone + std::fmt::Debug>(symbols: &[S]) {
        let symbols: Vec<S> = symbols.iter().cycle().take(300).cloned().collect();
        let book = CodeBook::from_samples(symbols.iter().cloned()).unwrap();
        let coded = encode(&book, &symbols, BitOrder::MsbFirst);
        let mut decoded = vec![symbols[0].clone(); symbols.len()];
        book.decode_into(&mut BitReader::new(&coded[..]), &mut decoded).unwrap();
        assert_eq!(decoded, symbols);
    }
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
    enum Move {
        Left,
        Right,
        Jump(bool),
    }
    let owned = SENTENCE.to_owned();
    round_trip(&[Move::Left, Move::Jump(true), Move::Right, Move::Left, Move::Jump(false)]);
    round_trip(&owned.split(' ').collect::<Vec<&str>>());
    round_trip(&owned.split(' ').map(String::from).collect::<Vec<_>>());
    round_trip(&['é', '紅', '🦀', 'é']);
    round_trip(&[-128_i8, 127, 0, -1, 0]);
    round_trip(&[(1_u16, None), (1, Some(2_u64))]);
    round_trip(&[()]);
}

#[test]
fn a_million_symbols_work() {
    let book =
        CodeBook::from_frequencies((1..=1_000_000_u32).map(|n| (3 * n, (1 << 30) / u64::from(n))))
            .unwrap();
    assert!(book.len() == 1_000_000 && book.is_complete());
    let symbols: Vec<u32> = (1..=1_000_000).step_by(7).map(|n| 3 * n).collect();
    let coded = encode(&book, &symbols, BitOrder::MsbFirst);
    let mut decoded = vec![0; symbols.len()];
    book.decode_into(&mut BitReader::new(&coded[..]), &mut decoded).unwrap();
    assert!(decoded == symbols);
}

#[test]
fn threads_can_share_a_book() {
    let text = SENTENCE.repeat(20).into_bytes();
    let book = CodeBook::from_samples(text.clone()).unwrap();
    let coded = encode(&book, &text, BitOrder::MsbFirst);
    let decode = || {
        let mut decoded = vec![0; text.len()];
        book.decode_into(&mut BitReader::new(&coded[..]), &mut decoded).unwrap();
        assert_eq!(decoded, text);
    };
    std::thread::scope(|scope| drop([scope.spawn(decode), scope.spawn(decode)]));
}
