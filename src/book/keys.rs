//! Tells when a generic symbol is a number, which can index a table. It costs nothing at run time.

use castaway::cast;

/// The same slice, if `S` is `u8`.
#[inline(always)]
pub(super) fn as_bytes_mut<S>(symbols: &mut [S]) -> Option<&mut [u8]> {
    cast!(symbols, &mut [u8]).ok()
}

/// The same slice, if `S` is `u16`.
#[inline(always)]
pub(super) fn as_u16s_mut<S>(symbols: &mut [S]) -> Option<&mut [u16]> {
    cast!(symbols, &mut [u16]).ok()
}

/// Whether `S` is `u8` or `u16`, which a table can hold as they are.
#[inline(always)]
pub(super) fn is_own_id<S>() -> bool {
    as_bytes_mut::<S>(&mut []).is_some() || as_u16s_mut::<S>(&mut []).is_some()
}

/// The same value, if `S` is `u8`.
#[inline(always)]
pub(super) fn from_byte<S>(byte: u8) -> Option<S> {
    let mut symbol = None;
    *cast!(&mut symbol, &mut Option<u8>).ok()? = Some(byte);
    symbol
}

/// A number that no other value of `S` has, if `symbol` is a `char` or an integer that fits in 32
/// bits. That of a type of one byte is below 256.
#[inline(always)]
pub(super) fn key<S>(symbol: &S) -> Option<u32> {
    macro_rules! through {
        ($($symbol:ty),* => $narrow:ty as $unsigned:ty) => {$(
            if size_of::<S>() == size_of::<$symbol>()
                && let Ok(&symbol) = cast!(symbol, &$symbol)
            {
                return <$narrow>::try_from(symbol).ok().map(|number| (number as $unsigned).into());
            }
        )*};
    }
    through!(u8, u16, u32, u64, usize, char => u32 as u32);
    through!(i8 => i8 as u8);
    through!(i16, i32, i64, isize => i32 as u32);
    None
}
