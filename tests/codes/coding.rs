//! Every way to encode and decode, against a decoder that compares strings.

use huffio::{BitOrder, BitReader, BitWriter, Code, CodeBook, Error};

use crate::support::*;

/// How a stream stops, and at which bit.
#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Clean(u64),
    Cut(u64),
    Unassigned(u64),
}

impl From<Error> for End {
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfBits { position, .. } => Self::Cut(position),
            Error::UnassignedCode { position, .. } => Self::Unassigned(position),
            other => panic!("{other}"),
        }
    }
}

fn plain_decode(words: &[String], bits: &str) -> (Vec<usize>, End) {
    let (mut indices, mut rest) = (Vec::new(), bits);
    while let Some(index) = words.iter().position(|word| rest.starts_with(word)) {
        indices.push(index);
        rest = &rest[words[index].len()..];
    }
    let position = (bits.len() - rest.len()) as u64;
    let end = match rest {
        "" => End::Clean,
        _ if words.iter().any(|word| word.starts_with(rest)) => End::Cut,
        _ => End::Unassigned,
    };
    (indices, end(position))
}

/// Codes random symbols, perhaps damages the stream, and holds every path to the plain decoder.
fn check_all_paths<S: Ord + Clone + std::fmt::Debug>(
    random: &mut Random,
    codes: &[Code],
    symbol: impl Fn(usize) -> S,
) -> End {
    let order = ORDERS[random.below(2)];
    let words: Vec<String> = codes.iter().map(Code::to_string).collect();
    let book = CodeBook::from_codes((0..).map(&symbol).zip(codes.iter().copied())).unwrap();

    // Mostly symbols as likely as their lengths suggest, and now and then any symbol.
    let noise: String = (0..random.below(60)).map(|_| format!("{:064b}", random.word())).collect();
    let mut indices = plain_decode(&words, &noise).0;
    for _ in 0..random.below(150) {
        indices.insert(random.below(indices.len() + 1), random.below(codes.len()));
    }
    let mut bits: String = indices.iter().map(|&index| &words[index][..]).collect();
    let symbols: Vec<S> = indices.into_iter().map(&symbol).collect();
    assert_eq!(encode(&book, &symbols, order), pack(&bits, order));
    let mut writer = BitWriter::with_order(Vec::new(), order);
    symbols.iter().for_each(|symbol| book.encode_symbol(symbol, &mut writer).unwrap());
    book.encode_iter(symbols.iter().cloned(), &mut writer).unwrap();
    assert_eq!(writer.finish().unwrap(), pack(&bits.repeat(2), order));
    assert_eq!(book.encoded_len(&symbols).unwrap(), bits.len() as u64);

    match random.below(3) {
        0 => bits.truncate(random.below(bits.len() + 1)),
        1 => bits.insert_str(random.below(bits.len() + 1), &noise),
        _ => {}
    }
    let (indices, end) = plain_decode(&words, &bits);
    let expected: Vec<S> = indices.into_iter().map(&symbol).collect();
    // Bits after the limit must not count.
    let bytes = pack(&(bits.clone() + &noise), order);
    let reader = || {
        let mut reader = BitReader::with_order(&bytes[..], order);
        reader.set_limit(bits.len() as u64);
        reader
    };
    let (End::Clean(stop) | End::Cut(stop) | End::Unassigned(stop)) = end;
    let one_more = if end == End::Clean(stop) { End::Cut(stop) } else { end };

    match book.decode_message(&pack(&(bits.clone() + "1"), BitOrder::MsbFirst)) {
        Ok(symbols) => assert_eq!((&symbols, End::Clean(stop)), (&expected, end)),
        Err(error) => assert_eq!(End::from(error), end),
    }

    let mut single = reader();
    expected.iter().for_each(|symbol| assert_eq!(book.decode_symbol(&mut single).unwrap(), symbol));
    assert_eq!(End::from(book.decode_symbol(&mut single).unwrap_err()), one_more);
    assert_eq!(single.bit_position(), stop);

    let mut iterated = reader();
    let mut iter = book.decode_iter(&mut iterated);
    assert!(iter.by_ref().take(expected.len()).map(Result::unwrap).eq(expected.iter().cloned()));
    assert_eq!(iter.next().map_or(End::Clean(stop), |item| item.unwrap_err().into()), end);
    assert!(iter.next().is_none());

    let (mut sliced, mut out) = (reader(), vec![symbol(0); expected.len() + 99]);
    assert_eq!(End::from(book.decode_into(&mut sliced, &mut out).unwrap_err()), one_more);
    assert_eq!(sliced.bit_position(), 0);
    book.decode_into(&mut sliced, &mut out[..expected.len()]).unwrap();
    assert_eq!((&out[..expected.len()], sliced.bit_position()), (&expected[..], stop));

    let (mut pieces, mut found) = (reader(), Vec::new());
    let piece_end = loop {
        match book.decode_some(&mut pieces, &mut out[..=random.below(99)]) {
            Ok(0) => break End::Clean(pieces.bit_position()),
            Ok(count) => found.extend_from_slice(&out[..count]),
            Err(error) => break error.into(),
        }
    };
    assert_eq!((found, piece_end), (expected, end));
    end
}

#[test]
fn all_paths_agree_on_any_prefix_code_errors_included() {
    let mut random = Random(3);
    let (mut ends, mut longest) = (Vec::new(), 0);
    for round in 0..500 {
        let codes = random.prefix_code([4, 30, 256][round % 3]);
        longest = codes.iter().fold(longest, |longest, code| longest.max(code.len()));
        ends.push(check_all_paths(&mut random, &codes, |index| index as u8));
        if round % 5 == 0 {
            let codes = random.prefix_code(400);
            check_all_paths(&mut random, &codes, |index| index as u16);
            check_all_paths(&mut random, &codes, |index| index.to_string());
        }
    }
    let kinds: std::collections::HashSet<_> = ends.iter().map(std::mem::discriminant).collect();
    assert_eq!((kinds.len(), longest), (3, 64));
}

#[test]
fn a_long_stream_survives_a_failed_call() {
    let text = Random(4).skewed(300_000);
    let book = CodeBook::from_samples(text.iter().copied()).unwrap();
    for order in ORDERS {
        let coded = encode(&book, &text, order);
        let mut reader = BitReader::with_order(&coded[..], order);
        let mut out = vec![0; text.len() + 9];
        book.decode_into(&mut reader, &mut out[..5]).unwrap();
        assert_fails!(book.decode_into(&mut reader, &mut out[5..]), Error::OutOfBits { .. });
        out[5..].fill(0);
        book.decode_into(&mut reader, &mut out[5..text.len()]).unwrap();
        assert!(out[..text.len()] == text);
    }
}

#[test]
fn an_unassigned_pattern_is_an_error_and_all_ones_can_be_a_code() {
    let incomplete = CodeBook::from_lengths([('a', 1), ('b', 2)]).unwrap();
    let mut reader = BitReader::new(&[0b0101_1000][..]);
    assert_fails!(
        incomplete.decode_into(&mut reader, &mut ['?'; 3]),
        Error::UnassignedCode { position: 3, .. }
    );
    let complete = CodeBook::from_length_counts(&[1, 2], ['a', 'b', 'c']).unwrap();
    assert_eq!(complete.decode_symbol(&mut BitReader::new(&[0xff][..])).unwrap(), &'c');
}

#[test]
fn an_unseen_symbol_is_an_error_after_the_symbols_before_it() {
    let text = Random(5).skewed(150);
    let skewed = CodeBook::from_samples(text.iter().copied()).unwrap();
    let flat = CodeBook::from_samples(0..200).unwrap();
    for book in [skewed, flat] {
        for at in 0..text.len() {
            let mut symbols = text.clone();
            symbols[at] = 255;
            let mut writer = BitWriter::new(Vec::new());
            let error = book.encode(&symbols, &mut writer).unwrap_err();
            assert!(matches!(error, Error::UnknownSymbol { index, .. } if index == at));
            assert_fails!(book.encode_symbol(&255, &mut writer), Error::UnknownSymbol { .. });
            assert_eq!(writer.finish().unwrap(), encode(&book, &text[..at], BitOrder::MsbFirst));
        }
    }
}

#[test]
fn padding_never_decodes_for_any_of_the_eight_tail_lengths() {
    let book = CodeBook::from_lengths([(b'a', 1), (b'b', 1)]).unwrap();
    for len in 0..=24 {
        for text in [vec![b'a'; len], vec![b'b'; len]] {
            let message = book.encode_message(&text).unwrap();
            assert_eq!(message.len(), len / 8 + 1);
            assert_eq!(book.decode_message(&message).unwrap(), text);

            let coded = encode(&book, &text, BitOrder::MsbFirst);
            let mut reader = BitReader::new(&coded[..]);
            reader.set_padding_len((len.wrapping_neg() % 8) as u8);
            assert_eq!(book.decode_iter(&mut reader).collect::<Result<Vec<_>, _>>().unwrap(), text);
        }
    }
}

#[test]
fn a_message_without_its_end_mark_is_refused() {
    let book = CodeBook::from_lengths([('a', 3), ('b', 3)]).unwrap();
    assert_fails!(book.decode_message(&[]), Error::MissingEndMark);
    assert_fails!(book.decode_message(&[0b0011_0000, 0]), Error::MissingEndMark);
    assert_fails!(book.decode_message(&[0b0010_1000]), Error::OutOfBits { position: 3, .. });
    assert_eq!(book.decode_message(&[0b0011_0000]).unwrap(), ['b']);
}

#[test]
fn numbers_of_every_type_and_spread_get_their_own_code_words() {
    fn check<S: Ord + Clone + std::fmt::Debug>(symbol: impl Fn(u64) -> S, stranger: S) {
        let mut random = Random(18);
        let draw = |_| symbol(random.word() >> (52 + random.below(12)));
        let symbols: Vec<S> = (0..9000).map(draw).collect();
        let book = CodeBook::from_samples(symbols.iter().cloned()).unwrap();
        let words: std::collections::BTreeMap<_, _> = book.iter().collect();
        let bits: String = symbols.iter().map(|symbol| words[symbol].to_string()).collect();
        assert_eq!(encode(&book, &symbols, BitOrder::MsbFirst), pack(&bits, BitOrder::MsbFirst));
        assert_eq!(book.encoded_len(&symbols).unwrap(), bits.len() as u64);

        let symbols = [&symbols[..700], &[stranger], &symbols[..9]].concat();
        let mut writer = BitWriter::new(Vec::new());
        assert_fails!(book.encoded_len(&symbols), Error::UnknownSymbol { index: 700, .. });
        assert_fails!(book.encode(&symbols, &mut writer), Error::UnknownSymbol { index: 700, .. });
        assert_fails!(
            book.encode_iter(&symbols, &mut writer),
            Error::UnknownSymbol { index: 700, .. }
        );
        assert_eq!(writer.bit_position(), 2 * book.encoded_len(&symbols[..700]).unwrap());
    }
    check(|n| (n % 255) as u8 + 1, 0);
    check(|n| (n % 200).wrapping_sub(100) as i8, 127);
    check(|n| n as u16 + 1, 0);
    check(|n| -(n as i16), 1);
    check(|n| char::from_u32(0x1_0000 + 97 * n as u32).unwrap(), '\0');
    check(|n| (n * n * 0x85eb_ca6b) as u32, 1);
    // These all hash to the same few slots: the factor is the inverse of the hash's.
    check(|n| (n as u32).wrapping_mul(0x144c_bc89), 7);
    check(|n| n, 1 << 32);
    check(|n| -(n as i64), u32::MAX.into());
    check(|n| n << 30, 1);
    check(|n| n.to_string(), String::new());
}

#[test]
fn counting_bytes_gives_the_code_of_their_frequencies() {
    let text = [Random(19).skewed(9001), vec![0, 255]].concat();
    let counted = CodeBook::from_frequencies(text.iter().map(|&byte| (byte, 1))).unwrap();
    assert_eq!(CodeBook::from_samples(text).unwrap(), counted);
}

#[test]
fn messages_append_and_a_failed_call_appends_nothing() {
    let text = Random(20).skewed(3000);
    let book = CodeBook::from_samples(text.iter().copied()).unwrap();
    let (mut coded, mut decoded) = (vec![1, 2], vec![3]);
    book.encode_message_into(&text, &mut coded).unwrap();
    book.decode_message_into(&coded[2..], &mut decoded).unwrap();
    assert!(coded[..2] == [1, 2] && decoded[0] == 3 && decoded[1..] == text);

    let before = (coded.clone(), decoded.clone());
    let unknown = [&text[..], &[255]].concat();
    assert_fails!(book.encode_message_into(&unknown, &mut coded), Error::UnknownSymbol { .. });
    let mut writer = BitWriter::new(Vec::new());
    book.encode(&text, &mut writer).unwrap();
    writer.write_bits(0b11, 2).unwrap();
    let cut = writer.finish().unwrap();
    assert_fails!(book.decode_message_into(&cut, &mut decoded), Error::OutOfBits { .. });
    assert!((coded, decoded) == before);
}

#[test]
fn a_long_run_stops_at_a_limit_at_padding_and_at_a_bad_word() {
    fn check<S: Ord + Clone + std::fmt::Debug>(symbol: impl Fn(u8) -> S) {
        let symbols: Vec<S> = Random(21).skewed(30_000).into_iter().map(symbol).collect();
        let builder = CodeBook::builder().reserve_all_ones(true);
        let book = builder.build_from_samples(symbols.iter().cloned()).unwrap();
        for (order, len) in ORDERS.into_iter().flat_map(|o| [3001, 8002, 30_000].map(|n| (o, n))) {
            let (expected, end) = (&symbols[..len], book.encoded_len(&symbols[..len]).unwrap());
            let mut writer = BitWriter::with_order(Vec::new(), order).with_padding_bit(true);
            book.encode(expected, &mut writer).unwrap();
            let padding = writer.align() + 200;
            let cut = [writer.finish().unwrap(), vec![0xff; 25]].concat();
            let whole = encode(&book, &symbols, order);

            let mut readers = [&whole, &cut, &cut].map(|b| BitReader::with_order(&b[..], order));
            readers[0].set_limit(end);
            readers[1].set_padding_len(padding);
            for (case, mut reader) in readers.into_iter().enumerate() {
                let (mut out, mut done) = (vec![symbols[0].clone(); 40_000], 0);
                let last = loop {
                    match book.decode_some(&mut reader, &mut out[done..]) {
                        Ok(count @ 1..) => done += count,
                        last => break last,
                    }
                };
                assert!(out[..done] == *expected, "{order:?} {len} {case}");
                assert_eq!((reader.bit_position(), last.is_err()), (end, case == 2));
            }
        }
    }
    check(|byte| byte);
    check(char::from);
    check(|byte| byte.to_string());
}
