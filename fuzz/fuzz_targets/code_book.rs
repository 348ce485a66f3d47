//! Loads or builds a code book from any bytes, and uses it on any bits.

#![no_main]

use std::collections::BTreeMap;
use std::fmt::Debug;

use huffio::{BitOrder, BitReader, BitWriter, Code, CodeBook, CodeOrder, Error, LoadSymbol};
use huffio_fuzz::input::Input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input(bytes);
    let (how, len, pattern) = (input.byte(), input.size() / 8, input.string());
    let bits: Vec<u8> = pattern.iter().cycle().take(len).copied().collect();
    if how % 2 == 0 {
        let mut saved = input.rest().to_vec();
        if how != 0 {
            saved.extend(crc32fast::hash(&saved).to_le_bytes());
        }
        load::<u8>(&saved, &bits);
        load::<u128>(&saved, &bits);
        load::<i16>(&saved, &bits);
        load::<i128>(&saved, &bits);
        load::<char>(&saved, &bits);
        load::<String>(&saved, &bits);
        load::<Vec<u8>>(&saved, &bits);
    } else if let Ok(book) = build(input) {
        exercise(&book, &bits);
    }
});

fn load<S: LoadSymbol + Clone + Debug>(saved: &[u8], bits: &[u8]) {
    match CodeBook::<S>::from_bytes(saved) {
        Ok(book) => exercise(&book, bits),
        Err(error) => assert!(matches!(error, Error::InvalidBook { .. }), "{error:?}"),
    }
}

fn build(input: &mut Input) -> Result<CodeBook<u16>, Error> {
    let (how, cap, reserve) = (input.byte(), input.byte(), input.flag());
    let entries = std::iter::from_fn(|| {
        let (symbol, len) = (input.number(2) as u16, input.byte());
        let number = input.number(2).rotate_right(input.byte().into());
        (!input.is_empty()).then_some((symbol, len % 66, number))
    });
    match how % 5 {
        0 => CodeBook::from_lengths(entries.map(|(symbol, len, _)| (symbol, len))),
        1 => CodeBook::from_ordered_lengths(entries.map(|(symbol, len, _)| (symbol, len))),
        2 => CodeBook::from_codes(entries.filter_map(|(symbol, len, number)| {
            let bits = number.checked_shr(64_u32.checked_sub(len.into())?)?;
            Some((symbol, Code::new(bits, len).unwrap()))
        })),
        3 => load_lengths(cap, entries.map(|(symbol, len, _)| (symbol, len)).collect()),
        _ => {
            let builder = CodeBook::builder().max_length(cap).reserve_all_ones(reserve);
            let book = builder.build(entries.map(|(symbol, _, number)| (symbol, number)))?;
            assert!(book.max_length() <= cap);
            assert!(book.len() < 2 || book.is_complete() != reserve);
            Ok(book)
        }
    }
}

/// Runs the loader with the options in `choice`, and holds it to the lengths that it was given.
fn load_lengths(choice: u8, mut lengths: Vec<(u16, u8)>) -> Result<CodeBook<u16>, Error> {
    use CodeOrder::{AsGiven, Canonical, FirstFit, LongestFirst};
    let order = [Canonical, AsGiven, FirstFit, LongestFirst][usize::from(choice % 4)];
    let [free, repeats, few_symbols] = [4, 8, 16].map(|bit| choice & bit != 0);
    if few_symbols {
        lengths.iter_mut().for_each(|(symbol, _)| *symbol %= 8);
    }
    let loader = CodeBook::loader().order(order).free_lone_symbol(free).allow_repeats(repeats);
    let result = loader.load(lengths.iter().copied());

    lengths.sort_unstable();
    let distinct = lengths.is_sorted_by(|a, b| a.0 < b.0);
    lengths.retain(|&(_, len)| len != 0);
    let space: Option<u128> =
        lengths.iter().map(|&(_, len)| Some(1 << 64_u8.checked_sub(len)?)).sum();
    assert_eq!(
        result.is_ok(),
        (distinct || repeats) && space.is_some_and(|space| space <= 1 << 64)
    );

    let book = result?;
    if let (true, [(_, len)]) = (free, &mut lengths[..]) {
        *len = 0;
    }
    assert!(book.iter().map(|(&symbol, code)| (symbol, code.len())).eq(lengths));
    CodeBook::from_codes(book.iter().map(|(_, code)| code).enumerate()).expect("a prefix code");
    Ok(book)
}

fn exercise<S: LoadSymbol + Clone + Debug>(book: &CodeBook<S>, bits: &[u8]) {
    assert_eq!(&CodeBook::from_bytes(&book.to_bytes()).unwrap(), book);

    let every: Vec<S> = book.iter().map(|(symbol, _)| symbol.clone()).collect();
    if let (0, [lone]) = (book.max_length(), &every[..]) {
        let mut reader = BitReader::new(bits);
        assert_eq!((book.decode_symbol(&mut reader).unwrap(), reader.bit_position()), (lone, 0));
        assert!(matches!(book.decode_iter(&mut reader).next(), Some(Err(Error::FreeSymbol))));
        assert!(matches!(book.decode_message(bits), Err(Error::FreeSymbol)));
        return;
    }
    assert_eq!(book.decode_message(&book.encode_message(&every).unwrap()).unwrap(), every);

    let (expected, used) = decode_slowly(book, bits);
    let mut reader = BitReader::new(bits);
    let mut one_by_one = Vec::new();
    let result = book.decode_iter(&mut reader).try_for_each(|symbol| {
        one_by_one.push(symbol?);
        Ok::<(), Error>(())
    });
    assert_eq!(one_by_one, expected);
    assert_eq!(result.is_ok(), used == 8 * bits.len() as u64);
    assert_eq!(reader.bit_position(), used);
    let message = book.decode_message(&[bits, &[0x80]].concat());
    assert_eq!(message.ok().as_ref(), result.is_ok().then_some(&expected));

    let Some(filler) = every.first() else { return };
    let mut symbols = vec![filler.clone(); expected.len() + 1];
    let mut reader = BitReader::new(bits);
    // Asking for one too many fails, and takes nothing.
    assert!(book.decode_into(&mut reader, &mut symbols).is_err());
    book.decode_into(&mut reader, &mut symbols[1..]).unwrap();
    assert_eq!((&symbols[1..], reader.bit_position()), (&expected[..], used));

    // A symbol with several code words is written by its shortest.
    let len = book.encoded_len(&expected).unwrap();
    assert!(len == used || (len < used && !every.is_sorted_by(|a, b| a < b)));
    for order in [BitOrder::MsbFirst, BitOrder::LsbFirst] {
        let mut writer = BitWriter::with_order(Vec::new(), order);
        book.encode(&expected, &mut writer).unwrap();
        assert_eq!(writer.bit_position(), len);
        let written = writer.finish().unwrap();
        symbols.fill(filler.clone());
        let mut reader = BitReader::with_order(&written[..], order);
        book.decode_into(&mut reader, &mut symbols[1..]).unwrap();
        assert_eq!(symbols[1..], expected);
    }
}

/// The symbols at the front of `bits`, found a bit at a time, and the number of bits they take.
fn decode_slowly<S: Clone>(book: &CodeBook<S>, bits: &[u8]) -> (Vec<S>, u64) {
    let words: BTreeMap<_, _> =
        book.iter().map(|(symbol, code)| ((code.len(), code.bits()), symbol)).collect();
    let (mut symbols, mut used) = (Vec::new(), 0);
    let (mut len, mut word) = (0, 0);
    for bit in bits.iter().flat_map(|byte| (0..8).rev().map(move |place| byte >> place & 1)) {
        (len, word) = (len + 1, word << 1 | u64::from(bit));
        if let Some(&symbol) = words.get(&(len, word)) {
            symbols.push(symbol.clone());
            used += u64::from(len);
            (len, word) = (0, 0);
        } else if len == 64 {
            break;
        }
    }
    (symbols, used)
}
