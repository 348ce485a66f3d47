//! Writes a starting corpus for each target, under `corpus/` in this crate.

use std::io::Read;
use std::path::Path;
use std::{fs, io};

use huffio::{CodeBook, Element, SaveSymbol};
use huffio_fuzz::data::Texture;
use huffio_fuzz::input::Input;
use huffio_fuzz::recipe::{self, ELEMENTS};
use huffio_fuzz::rng::Rng;
use huffio_fuzz::stream::{CODED_KINDS, Form};
use huffio_fuzz::writer::frame::frame;
use huffio_fuzz::writer::{block, blocks};

type Seeds = Vec<Vec<u8>>;

/// What `recipe::book` reads as the book that the seeds' Book blocks are under.
const BOOK: [u8; 2] = [2, 0];

fn main() -> io::Result<()> {
    let rng = &mut Rng::new(0);
    let (recipes, books) = (recipes(rng), books(rng));
    let streams = streams(rng, &recipes);
    // What each target takes first, before the stream or the recipe.
    save("decode", streams.iter().map(|stream| [&BOOK, &rng.bytes(9)[..], stream].concat()))?;
    save(
        "round_trip",
        recipes.iter().map(|recipe| [&rng.bytes(4), &string(rng, 16), &recipe[..]].concat()),
    )?;
    let raw_seeds = raw_blocks(rng, &recipes);
    save("raw", raw_seeds.into_iter())?;
    let both = [streams, recipes].into_iter().zip(0..);
    save(
        "kernels",
        both.flat_map(|(seeds, way)| {
            seeds.into_iter().map(move |seed| [&BOOK[..], &[way], &seed].concat())
        }),
    )?;
    save("codec", codes(rng))?;
    save("deflate", (0..40).map(|len| rng.bytes(len)))?;
    save("inflate", gzip_files(rng).into_iter())?;
    save("jpeg", jpeg_files())?;
    save("code_book", books.into_iter())
}

fn save(target: &str, seeds: impl Iterator<Item = Vec<u8>>) -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&folder)?;
    seeds.enumerate().try_for_each(|(at, seed)| fs::write(folder.join(format!("seed-{at}")), seed))
}

/// What `Input::string` reads as up to `most` random bytes.
fn string(rng: &mut Rng, most: usize) -> Vec<u8> {
    let len = rng.within(0..=most);
    [vec![len as u8], rng.bytes(len)].concat()
}

/// What `Input::size` and `Input::number(3)` read as `size`.
fn size(size: usize) -> Vec<u8> {
    size.to_le_bytes()[..3].to_vec()
}

/// Each kind of symbol on each texture, and each array under its own type of element.
fn recipes(rng: &mut Rng) -> Seeds {
    let mut seeds = Seeds::new();
    for symbols in 0..12 {
        for texture in 0..Texture::ALL.len() as u8 {
            let options = [rng.bytes(2), vec![symbols], rng.bytes(4)].concat();
            let len = rng.pick(&[200, 200, 3000, 3000, 26_000, 70_000]);
            seeds.push([options, vec![4], size(len), rng.bytes(2), vec![texture]].concat());
        }
    }
    // The places of the two kinds of array among the symbols of `recipe::options`.
    let (little_endian, big_endian) = (10, 11);
    for (texture, number) in Texture::ALL.into_iter().zip(0..) {
        let (element, symbols) = match texture {
            Texture::Decimals(4) | Texture::Gaps => (Element::F32, little_endian),
            Texture::Decimals(_) => (Element::F64, little_endian),
            Texture::Levels => (Element::U64, little_endian),
            Texture::Channels => (Element::I16, little_endian),
            Texture::Rows => (Element::U8, little_endian),
            Texture::BigEndian => (Element::U32, big_endian),
            _ => continue,
        };
        // The byte is not to be 0, which `recipe::options` reads as 1.
        let width = ELEMENTS.len() + ELEMENTS.iter().position(|&own| own == element).unwrap();
        for len in [3000, 26_000] {
            let options = vec![rng.byte(), width as u8, symbols, 0, 0, 0, 0];
            seeds.push([options, vec![4], size(len), rng.bytes(2), vec![number]].concat());
        }
    }
    seeds
}

fn streams(rng: &mut Rng, recipes: &Seeds) -> Seeds {
    let (mut seeds, book) = (Seeds::new(), recipe::book(&mut Input(&BOOK)));
    let book = book.as_ref();
    for scale in [10, 100, 600, 2500].repeat(6) {
        for (kind, number) in CODED_KINDS.into_iter().zip(0..) {
            let block = block(rng, kind, book, scale);
            let payload = block.raw().split_off(1);
            seeds.push(
                [vec![Form::Payload as u8, number], size(block.plain.len()), payload].concat(),
            );
        }
        let form = rng.pick(&[Form::Raw, Form::Resealed]);
        seeds.push(
            [vec![form as u8], frame(&blocks(rng, book, scale / 4)), frame(&blocks(rng, book, 9))]
                .concat(),
        );
        seeds.push([vec![Form::Foreign as u8, 0], size(40 * scale), rng.bytes(4)].concat());
    }
    seeds.extend(
        recipes.iter().step_by(2).map(|recipe| [&[Form::Encoded as u8, 0], &recipe[..]].concat()),
    );
    seeds
}

/// Recipes, and blocks from the writer of unusual payloads.
fn raw_blocks(rng: &mut Rng, recipes: &Seeds) -> Seeds {
    let mut seeds = Seeds::new();
    for recipe in recipes {
        let front = [rng.bytes(2), vec![1], rng.bytes(3), string(rng, 8)].concat();
        seeds.push([front, recipe.clone()].concat());
    }
    let book = recipe::book(&mut Input(&BOOK));
    for scale in [10, 100, 600, 2500].repeat(3) {
        for kind in CODED_KINDS {
            let block = block(rng, kind, book.as_ref(), scale);
            let front = [BOOK.to_vec(), vec![0], size(block.plain.len())].concat();
            seeds.push([front, block.raw()].concat());
        }
    }
    seeds
}

fn books(rng: &mut Rng) -> Seeds {
    let mut seeds = Seeds::new();
    for texture in Texture::ALL {
        let data = texture.make(rng, 400);
        let text = String::from_utf8_lossy(&data);
        let lengths = CodeBook::from_samples(data.iter().copied()).unwrap();
        let lengths = lengths.iter().rev().map(|(&symbol, code)| (symbol, code.len() + 20));
        let bodies = [
            body(CodeBook::from_samples(data.iter().copied()).unwrap()),
            body(CodeBook::from_samples(data.iter().map(|&byte| i16::from(byte) - 99)).unwrap()),
            body(CodeBook::from_samples(text.chars()).unwrap()),
            body(CodeBook::from_samples(text.split(' ')).unwrap()),
            body(CodeBook::from_samples(data.chunks(3)).unwrap()),
            body(CodeBook::from_ordered_lengths(lengths).unwrap()),
        ];
        for body in bodies {
            seeds.push([vec![2], rng.bytes(3), string(rng, 60), body].concat());
        }
        for how in 0..5 {
            let entries = rng.within(2..=12);
            let build = [vec![how], rng.bytes(3 + 6 * entries)].concat();
            seeds.push([vec![1], rng.bytes(3), string(rng, 60), build].concat());
        }
    }
    seeds
}

/// Counts that all give a code word, symbols among them, and bits.
fn codes(rng: &mut Rng) -> impl Iterator<Item = Vec<u8>> {
    (2..40).map(|count| {
        let counts = rng.bytes(count.into()).into_iter().map(|byte| byte | 1).collect();
        let symbols = rng.bytes(20).into_iter().map(|byte| byte % count).collect();
        let code = [rng.bytes(2), vec![64], rng.bytes(2), vec![count], counts, vec![1]].concat();
        [code, rng.bytes(9), vec![20], symbols, rng.bytes(2), string(rng, 60)].concat()
    })
}

/// Stored, fixed and dynamic blocks, in a file and bare.
fn gzip_files(rng: &mut Rng) -> Seeds {
    let mut seeds = Seeds::new();
    for texture in Texture::ALL {
        for (len, level) in [(20, 0), (20, 6), (900, 6)] {
            let (plain, mut file) = (texture.make(rng, len), Vec::new());
            let mut encoder =
                flate2::read::GzEncoder::new(&plain[..], flate2::Compression::new(level));
            encoder.read_to_end(&mut file).unwrap();
            seeds.push([&[1], &rng.bytes(3)[..], &file[10..]].concat());
            seeds.push([vec![0], rng.bytes(3), file].concat());
        }
    }
    seeds
}

fn jpeg_files() -> impl Iterator<Item = Vec<u8>> {
    let samplings: [&[[u8; 2]]; 4] =
        [&[[1, 1]], &[[2, 2], [1, 1], [1, 1]], &[[1, 3], [2, 1]], &[[1, 1]; 4]];
    samplings.into_iter().flat_map(|sampling| {
        [0, 1, 3].map(|interval| test_support::jpeg::file([35, 17], sampling, interval, 1))
    })
}

/// A saved book without its checksum, which the target adds.
fn body<S: SaveSymbol>(book: CodeBook<S>) -> Vec<u8> {
    let saved = book.to_bytes();
    saved[..saved.len() - 4].to_vec()
}
