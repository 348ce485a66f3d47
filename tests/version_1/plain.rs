//! The plain bytes of the stored frames. Like the frames, they never change.

/// Numbers in which small ones are common, from a fixed generator.
fn skewed(count: usize, limit: u64) -> impl Iterator<Item = usize> {
    let mut state = limit;
    (0..count).map(move |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (((state >> 20) % limit) >> (state >> 61)) as usize
    })
}

fn bytes(count: usize, limit: u64) -> Vec<u8> {
    skewed(count, limit).map(|value| value as u8).collect()
}

fn noise(count: usize) -> Vec<u8> {
    bytes(count, 1 << 30)
}

fn words(count: usize) -> Vec<u8> {
    let word =
        |number: usize| format!("{}{:x} ", ["naïve", "code", "木", "tree"][number % 4], number / 4);
    skewed(count, 300).flat_map(|number| word(number).into_bytes()).collect()
}

/// The content of the frame of this name.
pub fn of(name: &str) -> Vec<u8> {
    match name {
        "empty" => Vec::new(),
        "stored" => noise(300),
        "constant" => vec![b'z'; 70_000],
        "table-short" => bytes(400, 40),
        "table-long" | "pivot" | "blocks" => bytes(5001, 256),
        "pivot-chunks" => bytes(33_333, 12),
        "segments" => {
            [bytes(900, 20), vec![0; 3000], noise(200), vec![9; 2500], bytes(100, 6)].concat()
        }
        "planes" => skewed(700, 1000)
            .flat_map(|value| [value as u8, (value >> 8) as u8, 0x3F])
            .take(2099)
            .collect(),
        "tuples" => skewed(2000, 50)
            .flat_map(|value| (value as u32).wrapping_mul(0x9E37_79B9).to_le_bytes())
            .collect(),
        "chars" => skewed(2000, 200)
            .flat_map(|value| char::from_u32(0x4E00 + 97 * value as u32))
            .collect::<String>()
            .into(),
        "words" => words(2000),
        "runs" => {
            skewed(600, 300).flat_map(|len| std::iter::repeat_n(len as u8 % 3, len)).collect()
        }
        "frames" => [words(50), bytes(600, 9)].concat(),
        _ => panic!("no frame is named {name}"),
    }
}
