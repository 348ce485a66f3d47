//! The operations that make a code.

use alloc::vec::Vec;

use super::{EDGES, Fenced, kernels, noise};
use crate::bits::{BitCursorMut, MsbFirst};
use crate::kernel::{CodeOrder, LengthCode};
use crate::sample::Every;

fn check_count<const STEP: usize>(step: Every<STEP>) {
    let lens = (0..130).chain([507, 508, 509, 1020, 2047, 4096, 4097, 33_000, 70_001]);
    // Bytes of all values, of one bin, and of one value.
    for (len, mask) in lens.flat_map(|len| [0xFF, 0x3F, 0].map(|mask| (len, mask))) {
        let data: Vec<u8> = noise(len, len).iter().map(|byte| byte & mask ^ 0x41).collect();
        let mut expected = [5; 256];
        step.take(&data).for_each(|byte| expected[usize::from(byte)] += 1);
        for (kernel, edge) in kernels().flat_map(|kernel| EDGES.map(|edge| (kernel, edge))) {
            let mut counts = [5; 256];
            kernel.count(&Fenced::copy_of(&data, edge), step, &mut counts);
            assert_eq!(counts, expected, "{kernel}, one in {STEP} of {len} bytes");
        }
    }
}

#[test]
fn count_takes_the_bytes_of_a_sample() {
    check_count(Every::<1>);
    check_count(Every::<8>);
    check_count(Every::<16>);
}

fn assert_sorted(order: &CodeOrder, symbols: &[u8], lengths: &[u8]) {
    let mut pairs: Vec<(&u8, &u8)> = lengths.iter().zip(symbols).collect();
    pairs.sort_unstable();
    assert!(pairs.iter().map(|pair| pair.1).eq(&order.sorted[..symbols.len()]));
    for (len, &count) in (0..).zip(&order.counts) {
        assert_eq!(count, pairs.iter().filter(|pair| *pair.0 == len).count() as u8);
    }
}

#[test]
fn lengths_are_read_and_sorted_for_any_number_of_symbols() {
    // Length `n` has `n - 1` ones and a zero for its word, and the eighth has only the ones.
    let size_of = |len: u8| len.min(LengthCode::BITS);
    let lengths = core::array::from_fn(|at| ((2 * at) as u8).leading_ones() as u8 + 1);
    let code = LengthCode { sizes: lengths.map(size_of), lengths };
    for (count, kernel) in (0..=256).flat_map(|count| kernels().map(move |kernel| (count, kernel)))
    {
        let edge = EDGES[count / 3 % 2];
        let symbols = Fenced::copy_of(&(0..=255).skip(256 - count).collect::<Vec<_>>(), edge);
        let mut lengths = [0xEE; _];
        let mut order = CodeOrder { sorted: [0xEE; _], counts: [0xEE; _] };
        lengths.iter_mut().zip(noise(count, count)).for_each(|(len, byte)| *len = byte % 15 + 1);
        kernel.sort_by_length(&symbols, &lengths, &mut order);
        assert_sorted(&order, &symbols, &lengths);

        for kinds in [1, 2, 8] {
            let lengths: Vec<u8> = noise(count, 1).iter().map(|byte| byte % kinds + 1).collect();
            let (mut bytes, start) = ([0; 256], count % 19);
            let mut cursor = BitCursorMut::<MsbFirst>::at(&mut bytes, start as u64);
            for &len in &lengths {
                cursor.write_bits(if len == 8 { u64::MAX } else { !1 }, size_of(len));
            }
            let (end, len) = (cursor.bit_position() as usize, cursor.finish().unwrap());
            let src = Fenced::copy_of(&bytes[..len], edge);
            assert_eq!(
                kernel.read_lengths(&code, &src, start, &symbols, &mut order),
                end,
                "{kernel}"
            );
            assert_sorted(&order, &symbols, &lengths);
        }
    }
}
