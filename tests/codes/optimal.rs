//! Costs against known answers and against naive optima, and the statistics.

use std::collections::HashMap;

use huffio::{BitWriter, CodeBook, Error};
use proptest::prelude::*;

use crate::support::*;

/// Huffman's algorithm at its plainest: the cost is the sum of all the merged weights.
fn naive_cost(weights: &[u64]) -> u128 {
    let mut weights: Vec<u128> = weights.iter().map(|&weight| weight.into()).collect();
    let mut cost = 0;
    while weights.len() > 1 {
        weights.sort_by(|a, b| b.cmp(a));
        let merged = weights.pop().unwrap() + weights.pop().unwrap();
        weights.push(merged);
        cost += merged;
    }
    cost
}

/// Tries every tree within the cap. With `free` nodes at a depth, the heaviest symbol left either
/// takes one, or all of them split. At least `spare` nodes must stay free.
fn searched_cost(weights: &[u64], cap: u8, spare: usize) -> Option<u128> {
    type Memo = HashMap<(usize, usize, u8), Option<u128>>;
    fn best(
        left: &[u64],
        free: usize,
        depth: u8,
        limits: (u8, usize),
        memo: &mut Memo,
    ) -> Option<u128> {
        let Some((&heaviest, rest)) = left.split_last() else {
            return (free >= limits.1).then_some(0);
        };
        let key = (left.len(), free.min(left.len() + 1), depth);
        if free == 0 || depth > limits.0 {
            return None;
        } else if let Some(&cost) = memo.get(&key) {
            return cost;
        }
        let own = u128::from(heaviest) * u128::from(depth);
        let take = best(rest, key.1 - 1, depth, limits, memo).map(|cost| cost + own);
        let cost = take.into_iter().chain(best(left, 2 * key.1, depth + 1, limits, memo)).min();
        memo.insert(key, cost);
        cost
    }
    let mut ascending = weights.to_vec();
    ascending.sort_unstable();
    best(&ascending, 2, 1, (cap, spare), &mut Memo::new())
}

fn indexed(weights: &[u64]) -> impl Iterator<Item = (usize, u64)> {
    weights.iter().copied().enumerate()
}

fn cost(book: &CodeBook<usize>, weights: &[u64]) -> u128 {
    book.stats(indexed(weights)).unwrap().coded_bits
}

/// Weights with many ties, or far apart, or so large that their sum overflows.
fn weights(count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<u64>> {
    prop::sample::select(vec![62..64_u32, 40..64, 0..64, 0..2]).prop_flat_map(move |shifts| {
        let weight = (any::<u64>(), shifts).prop_map(|(word, shift)| (word >> shift).max(1));
        prop::collection::vec(weight, count.clone())
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_cost_is_huffmans(weights in weights(2..64)) {
        let book = CodeBook::from_frequencies(indexed(&weights))?;
        assert!(book.is_complete());
        assert_eq!(cost(&book, &weights), naive_cost(&weights));
    }

    #[test]
    fn a_cap_gives_the_optimum_under_it_or_is_refused(
        weights in weights(1..34),
        cap in 0_u8..12,
        reserve: bool,
    ) {
        let built = CodeBook::builder().max_length(cap).reserve_all_ones(reserve).build(indexed(&weights));
        match searched_cost(&weights, cap, reserve.into()) {
            None => assert_fails!(built, Error::MaxLengthTooSmall { .. }),
            Some(optimum) => {
                let book = built?;
                assert!(book.max_length() <= cap);
                assert_eq!(cost(&book, &weights), optimum);
                assert!(!reserve || book.iter().all(|(_, code)| code.to_string().contains('0')));
            }
        }
    }

    #[test]
    fn statistics_follow_their_definitions(weights in weights(2..100)) {
        let book = CodeBook::from_frequencies(indexed(&weights))?;
        let stats = book.stats(indexed(&weights))?;
        let total: f64 = weights.iter().map(|&weight| weight as f64).sum();
        let shares = || weights.iter().map(|&weight| weight as f64 / total);
        let entropy: f64 = shares().map(|share| -share * share.log2()).sum();
        let average: f64 = shares().zip(book.iter()).map(|(p, (_, c))| p * f64::from(c.len())).sum();
        assert!((stats.entropy - entropy).abs() < 1e-12);
        assert!((stats.average_length - average).abs() < 1e-12);
        assert!((stats.efficiency - entropy / average).abs() < 1e-12);
        assert_eq!(stats.symbol_count, weights.iter().map(|&weight| u128::from(weight)).sum());
    }
}

#[test]
fn a_tree_deeper_than_64_gets_the_best_64_bit_code() {
    let weights = fibonacci(90);
    let book = CodeBook::from_frequencies(indexed(&weights)).unwrap();
    assert_eq!(book.max_length(), 64);
    assert_eq!(Some(cost(&book, &weights)), searched_cost(&weights, 64, 0));
    assert_eq!(CodeBook::builder().max_length(200).build(indexed(&weights)).unwrap(), book);
}

#[test]
fn a_refused_cap_names_the_one_that_would_do() {
    let error = CodeBook::builder().max_length(8).build_from_samples(0..257).unwrap_err();
    assert_eq!(
        error.to_string(),
        "a maximum length of 8 bits cannot hold 257 symbols: they need 9"
    );
}

#[test]
fn statistics_refuse_a_symbol_that_occurs_and_has_no_code() {
    let book = CodeBook::from_samples(['a']).unwrap();
    assert_fails!(book.stats([('a', 1), ('b', 1)]), Error::UnknownSymbol { index: 1, .. });
    let stats = book.stats([('a', 5), ('b', 0)]).unwrap();
    assert_eq!((stats.entropy, stats.average_length, stats.efficiency), (0.0, 1.0, 0.0));
}

fn assert_takes(text: &[u8], bits: u64) {
    let book = CodeBook::from_samples(text.iter().copied()).unwrap();
    let mut writer = BitWriter::new(Vec::new());
    book.encode(text, &mut writer).unwrap();
    assert_eq!(writer.bit_position(), bits);
    assert_eq!(book.stats(text.iter().map(|&byte| (byte, 1))).unwrap().coded_bits, bits.into());
    let mut decoded = vec![0; text.len()];
    book.decode_into(&mut huffio::BitReader::new(&writer.finish().unwrap()[..]), &mut decoded)
        .unwrap();
    assert!(decoded == text);
}

#[test]
fn the_sentence_takes_56_bits() {
    assert_takes(SENTENCE.as_bytes(), 56);
}

#[test]
#[ignore = "needs HUFFIO_DATA"]
fn pride_and_prejudice_takes_3_173_518_bits() {
    assert_takes(&data("corpus/pride.txt"), 3_173_518);
}
