//! Floats as integers over a divisor. They are `f32` if the width is 4, and else `f64`.
//!
//! Only IEEE 754 conversion and division decide what is restored, and neither meets a NaN, an
//! infinity or a subnormal number. So every target gives the same bits.

use super::elements::signed;
use super::values::Values;

/// 1.5 × 2^52. Adding it rounds an `f64` to an integer, and leaves that in the low bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The bits of the fraction of an `f64`, and so of the integers that are restored to one.
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const FRACTION: u64 = (1 << FRACTION_BITS) - 1;

/// The values that each divisor is tried on. One more digit costs each 3.3 bits, so a few settle it.
const PROBES: usize = 48;

/// What marking a correction takes, and what an exponent takes, in bits, roughly.
const MARK_BITS: u32 = 4;
const EXPONENT_BITS: u32 = 2;

#[inline(always)]
fn value(bits: u64, width: usize) -> f64 {
    if width == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

/// Whether the format allows this divisor.
pub(super) fn is_divisor(bits: u64, width: usize) -> bool {
    width >= 4 && (1.0..=(1_u128 << 64) as f64).contains(&value(bits, width))
}

/// The float nearest to `integer / divisor`. The integer has a sign, and 32 or 52 bits.
#[inline(always)]
pub(super) fn to_float(integer: u64, divisor: u64, width: usize) -> u64 {
    if width == 4 {
        // Through the bits, since x87 would keep more of a large integer than an `f32` does.
        let dividend = f32::from_bits((integer as i32 as f32).to_bits());
        return (dividend / f32::from_bits(divisor as u32)).to_bits().into();
    }
    let dividend = f64::from_bits(ROUNDER.to_bits() ^ (integer & FRACTION)) - ROUNDER;
    if cfg!(all(target_arch = "x86", not(target_feature = "sse2"))) {
        divide_by_integers(dividend.to_bits(), divisor)
    } else {
        (dividend / f64::from_bits(divisor)).to_bits()
    }
}

/// The quotient of two `f64`s, for x87, whose division rounds twice. The dividend is 0 or normal, and
/// so is the quotient. The divisor is positive.
fn divide_by_integers(dividend: u64, divisor: u64) -> u64 {
    if dividend << 1 == 0 {
        return 0;
    }
    let [a, b] = [dividend, divisor].map(|bits| u128::from(bits & FRACTION | 1 << FRACTION_BITS));
    let is_less = u32::from(a < b);
    // One bit more than is kept. No quotient of two floats lies half-way between two others.
    let doubled = ((a << (f64::MANTISSA_DIGITS + is_less)) / b) as u64;
    let [sign_and_exponent, less] = [dividend, divisor].map(|bits| bits >> FRACTION_BITS);
    let sign_and_exponent = sign_and_exponent + 1023 - less - u64::from(is_less);
    (sign_and_exponent << FRACTION_BITS) + (doubled.div_ceil(2) - (1 << FRACTION_BITS))
}

/// The integer nearest to `float * divisor`, if [`nearest`] gives one, and else any.
#[inline(always)]
pub(super) fn to_integer(float: u64, divisor: u64, width: usize) -> u64 {
    let rounded = value(float, width) * value(divisor, width) + ROUNDER;
    rounded.to_bits().wrapping_sub(ROUNDER.to_bits())
}

/// The integer nearest to `float * divisor`, if it is small enough to be restored.
pub(super) fn nearest(float: u64, divisor: u64, width: usize) -> Option<i64> {
    let limit = if width == 4 { 1_u64 << 31 } else { 1 << (FRACTION_BITS - 2) };
    let product = value(float, width) * value(divisor, width);
    (product.abs() < limit as f64).then(|| to_integer(float, divisor, width) as i64)
}

/// The power of ten or of two that leaves a sample the fewest bits, if that is fewer than it has.
pub(super) fn find_divisor(values: &Values<'_>) -> Option<u64> {
    let (width, keys) = (usize::from(values.element.width), values.keys);
    let fraction_bits = if width == 4 { f32::MANTISSA_DIGITS - 1 } else { FRACTION_BITS };
    let probes: [_; PROBES] =
        core::array::from_fn(|at| values.bits(keys[(2 * at + 1) * keys.len() / (2 * PROBES)]));
    let bits_of = |integer: i64| 64 - integer.unsigned_abs().leading_zeros();
    let cost = |divisor| {
        let each = probes.map(|float| {
            let Some(integer) = nearest(float, divisor, width) else { return 8 * width as u32 };
            let restored = to_float(integer as u64, divisor, width);
            let correction = bits_of(signed(float.wrapping_sub(restored), width));
            bits_of(integer) + if correction == 0 { 0 } else { correction + MARK_BITS }
        });
        each.iter().sum::<u32>()
    };

    let digits = |float: u64| fraction_bits.saturating_sub(float.trailing_zeros());
    let binary_places = probes.iter().filter_map(|&float| {
        let number = Some(value(float, width)).filter(|number| number.is_normal())?;
        let exponent = (number.to_bits() << 1 >> f64::MANTISSA_DIGITS) as u32;
        Some((digits(float) + 1023).saturating_sub(exponent)).filter(|&places| places < 64)
    });
    // Beyond these, a power of ten is not exact.
    let decimals = (0..=if width == 4 { 10 } else { 19 }).map(|places| 10_u64.pow(places));
    let divisors = decimals.chain(binary_places.max().map(|places| 1 << places));
    let as_bits =
        |n: u64| if width == 4 { (n as f32).to_bits().into() } else { (n as f64).to_bits() };
    let (least, divisor) = divisors.map(as_bits).map(|divisor| (cost(divisor), divisor)).min()?;
    (least < probes.iter().map(|&float| digits(float) + EXPONENT_BITS).sum()).then_some(divisor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(not(all(target_arch = "x86", not(target_feature = "sse2"))))]
    fn division_by_integers_gives_the_bits_of_the_hardware() {
        let mut state = 1_u64;
        for round in 0..100_000 {
            state = state.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(1);
            let dividend = (state as i64 >> (12 + round % 52)) as f64;
            for divisor in [10_u64.pow(round % 20), state >> (round % 64) | 1].map(|n| n as f64) {
                let quotient = divide_by_integers(dividend.to_bits(), divisor.to_bits());
                assert_eq!(quotient, (dividend / divisor).to_bits(), "{dividend} / {divisor}");
            }
        }
    }
}
