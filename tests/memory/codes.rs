//! What code books and the tables of `codec` allocate.

use huffio::CodeOrder::Canonical;
use huffio::codec::{DecodeTable, EncodeTable, LengthBuilder, LsbFirst};
use huffio::{BitReader, CodeBook};
use test_support::{data, heap};

use crate::alone;

#[test]
fn after_one_block_counts_become_tables_with_no_allocation() {
    let _alone = alone();
    let mut builder = LengthBuilder::new().max_length(15);
    let (mut encoder, mut decoder) = (EncodeTable::<LsbFirst>::new(), DecodeTable::new(11));
    let mut load = |counts: [u32; 288]| {
        let lengths = builder.build(&counts).unwrap();
        encoder.load(Canonical, lengths).unwrap();
        DecodeTable::<_, LsbFirst>::load(&mut decoder, Canonical, lengths, |it| it as u16).unwrap();
    };
    // The first code is the smallest, and the later ones are deep enough to meet the cap.
    load(std::array::from_fn(|symbol| u32::from(symbol == 0)));
    let mut rng = data::Rng(1);
    for depth in 1..28 {
        let counts = std::array::from_fn(|_| (1 << rng.below(depth)) - rng.below(2) as u32);
        assert_eq!(heap::requests_by(|| load(counts)), 0, "{depth}");
    }
}

#[test]
fn a_book_that_repeats_a_symbol_decodes_in_the_memory_of_any_other() {
    let _alone = alone();
    let (coded, mut symbols) = (data::noise(100_000, 1), vec![0; 400_000]);
    let [plain, repeating] = [[0_u8, 1, 2, 3], [0, 1, 2, 0]].map(|alphabet| {
        let book = CodeBook::loader().allow_repeats(true).load(alphabet.map(|it| (it, 2))).unwrap();
        let decode = || book.decode_into(&mut BitReader::new(&coded[..]), &mut symbols).unwrap();
        heap::peak_and_kept(decode).0
    });
    assert!(repeating <= plain && repeating < 2 * symbols.len(), "{repeating} and {plain}");
}
