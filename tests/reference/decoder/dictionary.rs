//! "Dictionary payload".

use super::cursor::Cursor;
use super::{Broken, Seen, require, segments};

type Entry = Vec<u8>;

/// Decodes a payload of `length` plain bytes.
pub fn decode(cursor: &mut Cursor, length: usize, seen: &mut Seen) -> Result<Vec<u8>, Broken> {
    let s = cursor.varint()?;
    require((1..=length).contains(&s), "the number of symbols is out of range")?;
    let e = cursor.varint()?;
    require((1..=s.min(65_536)).contains(&e), "the number of entries is out of range")?;
    let group_numbers = segments::list(cursor, s, seen)?;
    let shared_lengths = segments::list(cursor, e, seen)?;
    let steps = segments::list(cursor, e, seen)?;
    let tail_lengths = segments::list(cursor, e, seen)?;
    let index_sizes = segments::list(cursor, e, seen)?;
    let tails = segments::list(cursor, tail_lengths.iter().copied().map(usize::from).sum(), seen)?;

    let entries = entries(&shared_lengths, &steps, &tail_lengths, &tails)?;
    let total: usize = entries.iter().map(Vec::len).sum();
    require(total <= length, "the entries are longer than the block")?;
    let groups = groups(&entries, &index_sizes)?;

    let mut plain = Vec::new();
    for number in group_numbers {
        let group = groups.get(usize::from(number)).ok_or(Broken("there is no such group"))?;
        let k = group.len().ilog2() as usize;
        plain.extend_from_slice(group[cursor.high_first(k)?]);
        require(plain.len() <= length, "the symbols are longer than the block")?;
    }
    require(plain.len() == length, "the symbols are shorter than the block")?;
    while !cursor.on_a_byte_boundary() {
        require(cursor.high_first(1)? == 0, "a bit after the last index is not 0")?;
    }
    Ok(plain)
}

fn entries(
    shared_lengths: &[u8],
    steps: &[u8],
    tail_lengths: &[u8],
    tails: &[u8],
) -> Result<Vec<Entry>, Broken> {
    let mut tails = tails.iter();
    let mut entries = Vec::new();
    let mut before = Entry::new();
    for ((&shared, &step), &tail) in shared_lengths.iter().zip(steps).zip(tail_lengths) {
        let shared = usize::from(shared);
        require(shared <= before.len(), "an entry shares more than there is")?;
        let mut entry = before[..shared].to_vec();
        entry.push(before.get(shared).map_or(step, |next| step.wrapping_add(*next)));
        entry.extend(tails.by_ref().take(usize::from(tail)));
        require(entry.len() <= 255, "an entry is longer than 255 bytes")?;
        entries.push(entry.clone());
        before = entry;
    }
    Ok(entries)
}

fn groups<'a>(entries: &'a [Entry], index_sizes: &[u8]) -> Result<Vec<Vec<&'a Entry>>, Broken> {
    require(index_sizes.iter().all(|&k| k <= 16), "an index size is above 16")?;
    let mut groups = Vec::new();
    for k in 0..=16 {
        let list: Vec<&Entry> =
            (0..entries.len()).filter(|&i| index_sizes[i] == k).map(|i| &entries[i]).collect();
        require(list.len().is_multiple_of(1 << k), "a group is not full")?;
        groups.extend(list.chunks(1 << k).map(<[_]>::to_vec));
    }
    require(groups.len() <= 256, "there are more than 256 groups")?;
    Ok(groups)
}
