//! A piece of a tensor, and the forms in which it is stored against a base.
//!
//! `docs/tensor.md` specifies them. Each keeps the piece's length, so the header alone tells where
//! a tensor lies in the stream.

use anyhow::{Context, Result, bail};

/// A tensor is cut into pieces of this many bytes, and a shorter last one.
pub const PIECE_LEN: usize = 256 << 10;

/// The bytes after each piece, if there is a base.
pub const TRAILER_LEN: usize = 8;

/// A step of the sparse form that changes no byte, and moves on by one less than its value.
const FAR: u8 = 255;

/// Added to a form's number if the counterpart runs past the end of the base.
const OVERHANGS: u8 = 32;

/// The offset and the length of each piece of a tensor of `len` bytes.
pub fn pieces(len: u64) -> impl Iterator<Item = (u64, usize)> {
    (0..len).step_by(PIECE_LEN).map(move |at| (at, (len - at).min(PIECE_LEN as u64) as usize))
}

/// How a piece stands to its counterpart, the stretch of the base that it is compared with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// The bytes themselves.
    Whole,
    /// The zigzagged differences of numbers of this many bytes.
    Differences(u8),
    /// The steps between changed bytes from the front, and their XORs from the back.
    Sparse,
}

/// Where a counterpart lies in the base.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub offset: u64,
    /// Whether it runs past the end of the base, where it has zeros. huffio 0.2 cannot read that.
    pub overhangs: bool,
}

/// What follows each piece, if there is a base.
#[derive(Clone, Copy)]
pub struct Trailer {
    pub form: Form,
    pub place: Place,
}

impl Trailer {
    pub fn to_bytes(self) -> [u8; TRAILER_LEN] {
        let form = match self.form {
            Form::Whole => return [0; TRAILER_LEN],
            Form::Differences(width) => width,
            Form::Sparse => 16,
        };
        let flag = if self.place.overhangs { OVERHANGS } else { 0 };
        (self.place.offset << 8 | u64::from(form | flag)).to_le_bytes()
    }

    pub fn from_bytes(bytes: [u8; TRAILER_LEN]) -> Result<Self> {
        let overhangs = bytes[0] & OVERHANGS != 0;
        let form = match bytes[0] & !OVERHANGS {
            0 if !overhangs => Form::Whole,
            width @ (1 | 2 | 4 | 8) => Form::Differences(width),
            16 => Form::Sparse,
            _ => bail!("a piece has the unknown form {}: it needs a newer huffio", bytes[0]),
        };
        Ok(Self { form, place: Place { offset: u64::from_le_bytes(bytes) >> 8, overhangs } })
    }
}

impl Form {
    /// Writes `plain` to `stored`, and returns whether this form can hold it. All are of one length.
    pub fn store(self, plain: &[u8], counterpart: &[u8], stored: &mut [u8]) -> bool {
        match self {
            Self::Whole => stored.copy_from_slice(plain),
            Self::Differences(width) => {
                stored.copy_from_slice(plain);
                combine::<true>(width, stored, counterpart);
            }
            Self::Sparse => return store_sparse(plain, counterpart, stored).is_some(),
        }
        true
    }

    /// The inverse of [`store`](Self::store). It works in place, and may change `counterpart`.
    pub fn restore(self, stored: &mut [u8], counterpart: &mut [u8]) -> Result<()> {
        match self {
            Self::Whole => {}
            Self::Differences(width) => combine::<false>(width, stored, counterpart),
            Self::Sparse => {
                restore_sparse(stored, counterpart)
                    .context("a piece changes bytes past its end")?;
                stored.copy_from_slice(counterpart);
            }
        }
        Ok(())
    }
}

/// Turns numbers into their zigzagged differences from `base`, or back. A ragged end stays as it is.
fn combine<const SUBTRACT: bool>(width: u8, numbers: &mut [u8], base: &[u8]) {
    macro_rules! each {
        ($type:ty) => {
            for (bytes, base) in numbers.as_chunks_mut().0.iter_mut().zip(base.as_chunks().0) {
                let (number, base) =
                    (<$type>::from_le_bytes(*bytes), <$type>::from_le_bytes(*base));
                let result = if SUBTRACT {
                    let difference = number.wrapping_sub(base);
                    difference << 1 ^ (difference >> (<$type>::BITS - 1)).wrapping_neg()
                } else {
                    base.wrapping_add(number >> 1 ^ (number & 1).wrapping_neg())
                };
                *bytes = result.to_le_bytes();
            }
        };
    }
    match width {
        1 => each!(u8),
        2 => each!(u16),
        4 => each!(u32),
        _ => each!(u64),
    }
}

/// The zeros in the middle are one long run, which costs the coder next to nothing.
fn store_sparse(plain: &[u8], counterpart: &[u8], stored: &mut [u8]) -> Option<()> {
    let xors = || plain.iter().zip(counterpart).map(|(new, old)| new ^ old);
    // Where changes are this dense, differences are smaller.
    if xors().map(|xor| u32::from(xor != 0)).sum::<u32>() as usize > plain.len() / 4 {
        return None;
    }
    stored.fill(0);
    let (mut free, mut position) = (stored.iter_mut(), 0);
    for (end, xor) in (1..).zip(xors()).filter(|&(_, xor)| xor != 0) {
        while end - position >= usize::from(FAR) {
            *free.next()? = FAR;
            position += usize::from(FAR - 1);
        }
        (*free.next()?, *free.next_back()?) = ((end - position) as u8, xor);
        position = end;
    }
    Some(())
}

fn restore_sparse(stored: &[u8], bytes: &mut [u8]) -> Option<()> {
    let (mut unread, mut position) = (stored.iter(), 0);
    while let Some(&step @ 1..) = unread.next() {
        position += usize::from(step.min(FAR - 1));
        if step != FAR {
            *bytes.get_mut(position - 1)? ^= unread.next_back()?;
        }
    }
    Some(())
}
