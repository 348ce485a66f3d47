//! "Array payload".

use super::cursor::Cursor;
use super::{ArrayPart, Broken, Part, Seen, dictionary, numbers, planes, require, segments};

const MAX_LAYERS: usize = 32;

/// Decodes a payload of `length` plain bytes.
pub fn decode(cursor: &mut Cursor, length: usize, seen: &mut Seen) -> Result<Vec<u8>, Broken> {
    let n = usize::from(cursor.byte()?);
    let lead = usize::from(cursor.byte()?);
    require([1, 2, 4, 8].contains(&n), "the array's width is not 1, 2, 4 or 8")?;
    require(lead < n, "the array's lead is too long")?;
    require(length >= lead + n, "there is no element")?;
    let mut plain = cursor.bytes(lead)?;
    let end = cursor.bytes((length - lead) % n)?;

    let mut reader = Reader { cursor, seen, layers: 0, room: length as u64 };
    let elements = reader.array(Shape { c: (length - lead) / n, n, places: None })?;
    plain.extend(elements.iter().flat_map(|element| element.to_le_bytes().into_iter().take(n)));
    plain.extend(end);
    Ok(plain)
}

/// What is known of a coded array before it is read.
#[derive(Clone, Copy)]
struct Shape<'a> {
    c: usize,
    n: usize,
    /// The bitmap whose ones are the places, if there are any.
    places: Option<&'a [bool]>,
}

struct Reader<'a, 'b> {
    cursor: &'a mut Cursor<'b>,
    seen: &'a mut Seen,
    /// The layers met so far.
    layers: usize,
    /// The bytes that further side arrays and rows may add up to.
    room: u64,
}

impl Reader<'_, '_> {
    fn array(&mut self, shape: Shape) -> Result<Vec<u64>, Broken> {
        if shape.c == 0 {
            return Ok(Vec::new());
        }
        let length = shape.c * shape.n;
        let plain = match self.cursor.byte()? {
            0x02 => segments::list(self.cursor, length, self.seen),
            0x03 => planes::decode(self.cursor, length, self.seen),
            0x04 => dictionary::decode(self.cursor, length, self.seen),
            0x4E => numbers::decode(self.cursor, length, self.seen),
            0x80 => return self.layer(Self::swap, shape),
            0x81 => return self.layer(Self::holes, shape),
            0x82 => return self.layer(Self::scale, shape),
            0x83 => return self.layer(Self::table, shape),
            0x84 => return self.layer(Self::lag, shape),
            _ => Err(Broken("a coded array is of no known kind")),
        }?;
        Ok(plain.chunks(shape.n).map(number).collect())
    }

    fn layer(
        &mut self,
        read: fn(&mut Self, Shape) -> Result<Vec<u64>, Broken>,
        shape: Shape,
    ) -> Result<Vec<u64>, Broken> {
        self.layers += 1;
        require(self.layers <= MAX_LAYERS, "there are more than 32 layers")?;
        read(self, shape)
    }

    fn swap(&mut self, shape: Shape) -> Result<Vec<u64>, Broken> {
        self.note(ArrayPart::Swap, true);
        let reversed = |y: u64| number(&y.to_be_bytes()[8 - shape.n..]);
        Ok(self.array(shape)?.into_iter().map(reversed).collect())
    }

    fn holes(&mut self, Shape { c, n, places }: Shape) -> Result<Vec<u64>, Broken> {
        let hole = self.field(n)?;
        let bitmap = self.bitmap(c)?;
        let y = self.array(Shape { c: ones(&bitmap).count(), n, places: Some(&bitmap) })?;
        self.note(ArrayPart::Holes, true);
        self.note(ArrayPart::NestedHoles, places.is_some());
        self.note(ArrayPart::OnlyHoles, y.is_empty());

        let mut x = vec![hole; c];
        for (place, y) in ones(&bitmap).zip(y) {
            x[place] = y;
        }
        Ok(x)
    }

    fn scale(&mut self, Shape { c, n, places }: Shape) -> Result<Vec<u64>, Broken> {
        let m = usize::from(self.cursor.byte()?);
        require([1, 2, 4, 8].contains(&m) && m <= n, "the inner width is out of range")?;
        let (base, factor, divisor) = (self.field(n)?, self.field(n)?, self.field(n)?);
        require(divisor == 0 || is_divisor(divisor, n), "the divisor is out of range")?;
        let bitmap = self.bitmap(c)?;
        let corrections = self.side_array(ones(&bitmap).count(), n)?;
        let y = self.array(Shape { c, n: m, places })?;
        self.note(ArrayPart::Scale, true);
        self.note(ArrayPart::Divisor, divisor != 0);
        self.note(ArrayPart::Corrections, !corrections.is_empty());

        let t = y.into_iter().map(|y| wrap(base.wrapping_add(factor.wrapping_mul(y)), n));
        let mut x: Vec<_> =
            t.map(|t| if divisor == 0 { t } else { quotient(t, divisor, n) }).collect();
        for (i, correction) in ones(&bitmap).zip(corrections) {
            x[i] = wrap(x[i].wrapping_add(correction), n);
        }
        Ok(x)
    }

    fn table(&mut self, Shape { c, n, places }: Shape) -> Result<Vec<u64>, Broken> {
        let e = self.cursor.varint()?;
        let most = if n == 1 { 256 } else { 65_536 };
        require((1..=most).contains(&e), "the count of a table is out of range")?;
        let entries = self.side_array(e, n)?;
        let ranks = self.array(Shape { c, n: if e <= 256 { 1 } else { 2 }, places })?;
        self.note(ArrayPart::Table, true);
        self.note(ArrayPart::WideRanks, e > 256);

        require(ranks.iter().all(|&rank| rank < e as u64), "a rank is past its table")?;
        Ok(ranks.into_iter().map(|rank| entries[rank as usize]).collect())
    }

    fn lag(&mut self, shape: Shape) -> Result<Vec<u64>, Broken> {
        let Shape { c, n, places } = shape;
        let lag = self.cursor.varint()?;
        require(lag != 0, "a lag is 0")?;
        if places.is_some() {
            self.spend(lag, n)?;
        }
        let y = self.array(shape)?;
        self.note(ArrayPart::ShortLag, lag <= 8);
        self.note(ArrayPart::LongLag, lag > 8);
        self.note(ArrayPart::LagOverPlaces, places.is_some());
        self.note(ArrayPart::LagAboveCount, lag > c);

        let everywhere = vec![true; c];
        let places = places.unwrap_or(&everywhere);
        // A column is below the lag, and is no greater than its place.
        let mut latest = vec![0; lag.min(places.len())];
        let element = |(place, y): (usize, u64)| {
            let x = wrap(y.wrapping_add(latest[place % lag]), n);
            latest[place % lag] = x;
            x
        };
        Ok(ones(places).zip(y).map(element).collect())
    }

    fn bitmap(&mut self, c: usize) -> Result<Vec<bool>, Broken> {
        let bytes = self.side_array(c.div_ceil(8), 1)?;
        let bit = |i: usize| bytes[i / 8] >> (i % 8) & 1 == 1;
        require(!(c..8 * bytes.len()).any(bit), "a bit past the end of a bitmap is not 0")?;
        Ok((0..c).map(bit).collect())
    }

    fn side_array(&mut self, c: usize, n: usize) -> Result<Vec<u64>, Broken> {
        self.spend(c, n)?;
        let layers = self.layers;
        let elements = self.array(Shape { c, n, places: None })?;
        self.note(ArrayPart::LayerInSideArray, self.layers > layers);
        Ok(elements)
    }

    /// Counts a side array or a row toward their limit.
    fn spend(&mut self, c: usize, n: usize) -> Result<(), Broken> {
        let length = c as u64 * n as u64;
        require(length <= self.room, "the side arrays are longer than the block")?;
        self.room -= length;
        Ok(())
    }

    fn field(&mut self, n: usize) -> Result<u64, Broken> {
        Ok(number(&self.cursor.bytes(n)?))
    }

    fn note(&mut self, part: ArrayPart, is_met: bool) {
        self.seen.extend(is_met.then_some(Part::Array(part)));
    }
}

/// Whether these are the bits of a float of `n` bytes from 1 to 2^64.
fn is_divisor(bits: u64, n: usize) -> bool {
    let value = match n {
        4 => f64::from(f32::from_bits(bits as u32)),
        8 => f64::from_bits(bits),
        _ => return false,
    };
    (1.0..=(1_u128 << 64) as f64).contains(&value)
}

/// The bits of `float(t) / divisor`.
fn quotient(t: u64, divisor: u64, n: usize) -> u64 {
    if n == 4 {
        (t as i32 as f32 / f32::from_bits(divisor as u32)).to_bits().into()
    } else {
        let low_52_bits = (t << 12) as i64 >> 12;
        (low_52_bits as f64 / f64::from_bits(divisor)).to_bits()
    }
}

/// The indices of a bitmap's ones.
fn ones(bitmap: &[bool]) -> impl Iterator<Item = usize> {
    (0..bitmap.len()).filter(|&i| bitmap[i])
}

/// `value` modulo 2^(8n).
fn wrap(value: u64, n: usize) -> u64 {
    value & u64::MAX >> (64 - 8 * n)
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| 256 * number + u64::from(byte))
}
