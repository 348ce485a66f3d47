//! Expands a few bytes into options and long, structured data.

use huffio::{CodeBook, Element, EncodeOptions, Layout, Symbols};

use crate::compare::{code_book, lengths_of};
use crate::data::Texture;
use crate::decoder::Book;
use crate::input::Input;
use crate::rng::Rng;
use crate::writer;

/// The most plain bytes in a case: more than a default block of bytes, and several spans.
pub const MAX_PLAIN_LEN: usize = 288 << 10;

/// The types of element that [`options`] picks among, by its second byte.
pub const ELEMENTS: [Element; 12] = [
    Element::U8,
    Element::I8,
    Element::U16,
    Element::I16,
    Element::U32,
    Element::I32,
    Element::U64,
    Element::I64,
    Element::F16,
    Element::BF16,
    Element::F32,
    Element::F64,
];

/// Takes two bytes. Half of all cases have a book, of any shape or trained on a texture.
pub fn book(input: &mut Input) -> Option<Book> {
    let (way, rng) = (input.byte(), &mut Rng::new(input.number(1)));
    match way % 4 {
        0 | 1 => None,
        2 => Some(writer::book::random(rng)),
        _ => {
            let texture = Texture::ALL[usize::from(way / 4) % Texture::ALL.len()];
            let book = lengths_of(&CodeBook::train([texture.make(rng, 2000)]));
            Some(book).filter(|book| !book.is_flat())
        }
    }
}

/// [`options`], under `book`.
pub fn options_under(input: &mut Input, book: Option<&Book>) -> EncodeOptions {
    let options = options(input);
    let Some(book) = book else { return options };
    options.code_book(&code_book(book)).expect("a book covers all values")
}

/// Takes seven bytes.
pub fn options(input: &mut Input) -> EncodeOptions {
    use Symbols::{Array, Auto, Bytes, Chars, Numbers, Planes, Runs, Tuples, Words};
    let layout = input.pick(&[Layout::Auto, Layout::Table, Layout::Pivot]);
    let width = input.byte().max(1);
    let narrow = width % 8 + 1;
    let fixed = [Planes(width), Planes(narrow), Tuples(width), Tuples(narrow)];
    let element = ELEMENTS[usize::from(width) % ELEMENTS.len()];
    let numeric = [Numbers(1 << (width % 4)), Array(element), Array(element.big_endian())];
    let symbols = input.pick(&[&fixed[..], &[Bytes, Chars, Words, Runs, Auto], &numeric].concat());
    let options = EncodeOptions::default().layout(layout).symbols(symbols);
    let block_size = input.size();
    if input.flag() { options.block_size(block_size) } else { options }
}

/// Takes all the rest of the input, as steps that each add to the data or change it.
pub fn plain(input: &mut Input) -> Vec<u8> {
    let mut plain = Vec::new();
    while !input.is_empty() && plain.len() < MAX_PLAIN_LEN {
        match input.byte() % 6 {
            0 => plain.extend(input.string()),
            1 => {
                let len = input.size();
                plain.extend(input.string().iter().cycle().take(len));
            }
            2 => {
                let (len, mut rng) = (input.size(), Rng::new(input.number(1)));
                let alphabet = input.string();
                if !alphabet.is_empty() {
                    plain.extend((0..len).map(|_| alphabet[rng.skewed_below(alphabet.len())]));
                }
            }
            3 => {
                let (from_end, byte) = (input.size(), input.byte());
                if let Some(place) = plain.iter_mut().nth_back(from_end) {
                    *place = byte;
                }
            }
            _ => {
                let (len, mut rng) = (input.size(), Rng::new(input.number(2)));
                plain.extend(input.pick(&Texture::ALL).make(&mut rng, len));
            }
        }
    }
    plain.truncate(MAX_PLAIN_LEN);
    plain
}
