//! Baseline JPEG files of seeded noise.

use crate::data::Rng;

/// A file of `size` pixels with a component for each `sampling`, both across and then down. A
/// `restart_interval` of 0 means none. Its DC code words have four bits, and its AC words eight.
pub fn file(size: [u8; 2], sampling: &[[u8; 2]], restart_interval: u8, seed: u64) -> Vec<u8> {
    let ac: Vec<u8> =
        (0..=255).filter(|it| matches!((it & 15, it), (1..=10, _) | (_, 0))).collect();
    let mut frame = vec![8, 0, size[1], 0, size[0], sampling.len() as u8];
    let mut header = vec![sampling.len() as u8];
    for ([across, down], id) in sampling.iter().zip(1..) {
        frame.extend([id, across << 4 | down, 0]);
        header.extend([id, 0]);
    }
    let mut file = vec![0xff, 0xd8];
    for (marker, body) in [
        (0xfe, b"a comment".to_vec()),
        (0xdb, [&[0][..], &[2; 64]].concat()),
        (0xc0, frame),
        (0xc4, table(0x00, 4, &[0, 1, 2, 3])),
        (0xc4, table(0x10, 8, &ac)),
        (0xdd, vec![0, restart_interval]),
        (0xda, [header, vec![0, 63, 0]].concat()),
    ] {
        file.extend([0xff, marker, 0, 2 + body.len() as u8].into_iter().chain(body));
    }

    // A lone component goes block by block, whatever its sampling.
    let sampling = if sampling.len() == 1 { &[[1, 1]] } else { sampling };
    let unit = [0, 1].map(|axis| 8 * sampling.iter().map(|it| it[axis]).max().unwrap());
    let units = usize::from(size[0].div_ceil(unit[0])) * usize::from(size[1].div_ceil(unit[1]));
    let blocks: usize = sampling.iter().map(|[across, down]| usize::from(across * down)).sum();
    let interval = if restart_interval == 0 { units } else { restart_interval.into() };
    let mut rng = Rng(seed);
    for (number, first) in (0..units).step_by(interval).enumerate() {
        if number > 0 {
            file.extend([0xff, 0xd0 + ((number - 1) % 8) as u8]);
        }
        let count = blocks * interval.min(units - first);
        let bits: String = (0..count).map(|_| block(&mut rng, &ac)).collect();
        for bits in bits.as_bytes().chunks(8) {
            let bit = |at: usize| bits.get(at).map_or(1, |digit| digit - b'0');
            let byte = (0..8).fold(0, |byte, at| byte << 1 | bit(at));
            file.push(byte);
            file.extend((byte == 0xff).then_some(0));
        }
    }
    [file, vec![0xff, 0xd9]].concat()
}

/// A Huffman table whose code words all have `len` bits.
fn table(class: u8, len: usize, symbols: &[u8]) -> Vec<u8> {
    let mut head = [0; 17];
    (head[0], head[len]) = (class, symbols.len() as u8);
    [&head, symbols].concat()
}

/// A block's bits, as `0` and `1`. Its seven AC coefficients at most end before the last place.
fn block(rng: &mut Rng, ac: &[u8]) -> String {
    let extra = |rng: &mut Rng, len| (0..len).map(|_| ['0', '1'][rng.below(2)]).collect::<String>();
    let size = rng.below(4);
    let mut bits = format!("{size:04b}{}", extra(rng, size));
    for _ in 0..rng.below(8) {
        let (zeros, size) = (rng.below(8), 1 + rng.below(4));
        let word = ac.binary_search(&((zeros << 4 | size) as u8)).unwrap();
        bits += &format!("{word:08b}{}", extra(rng, size));
    }
    bits + "00000000"
}
