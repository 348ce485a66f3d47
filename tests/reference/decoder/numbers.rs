//! "Numbers payload".

use super::cursor::Cursor;
use super::{Broken, Seen, dictionary, planes, require, segments};

/// Decodes a payload of `length` plain bytes.
pub fn decode(cursor: &mut Cursor, length: usize, seen: &mut Seen) -> Result<Vec<u8>, Broken> {
    let fields = cursor.bytes(5)?;
    let [n, order, rotation, lead, inner_kind] = [0, 1, 2, 3, 4].map(|at| usize::from(fields[at]));
    require([1, 2, 4, 8].contains(&n), "the width is not 1, 2, 4 or 8")?;
    require(order <= 2, "the order is above 2")?;
    require(rotation < 8 * n, "the rotation is too large")?;
    require(lead < n, "the lead is too long")?;
    let factor = number(&cursor.bytes(n)?);
    let offset = number(&cursor.bytes(n)?);
    require(factor % 2 == 1, "the factor is even")?;
    require(length >= lead + (order + 1) * n, "there is no stepped element")?;
    let count = (length - lead) / n - order;

    let mut plain = cursor.bytes(lead)?;
    let mut elements: Vec<_> = cursor.bytes(order * n)?.chunks(n).map(number).collect();
    let end = cursor.bytes((length - lead) % n)?;
    let stepped = match inner_kind {
        2 => segments::list(cursor, count * n, seen),
        3 => planes::decode(cursor, count * n, seen),
        4 => dictionary::decode(cursor, count * n, seen),
        _ => Err(Broken("the inner kind is not 2, 3 or 4")),
    }?;

    let modulus = 1_u128 << (8 * n);
    for v in stepped.chunks(n).map(number) {
        let rotated = ((v << rotation) + (v >> (8 * n - rotation))) % modulus;
        let d = (rotated + modulus - offset) % modulus * factor % modulus;
        let before = |places: usize| elements[elements.len() - places];
        let element = match order {
            0 => d,
            1 => d + before(1),
            _ => d + 2 * before(1) + modulus - before(2),
        };
        elements.push(element % modulus);
    }
    plain.extend(elements.iter().flat_map(|element| element.to_le_bytes().into_iter().take(n)));
    plain.extend(end);
    Ok(plain)
}

fn number(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |number, &byte| 256 * number + u128::from(byte))
}
