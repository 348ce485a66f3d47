//! A sorted sample of an array's values, from which holes, a scale and a table are judged.

use super::elements::load;
use crate::sample::places;
use crate::symbols::Element;
use crate::symbols::element::Class;
use crate::symbols::element::with_width;

/// The most values in a sample. Among the 65,536 that a table can hold, some are still seen twice.
pub(crate) const MAX_SAMPLE_LEN: usize = 1024;

/// Some values of an array.
pub(crate) struct Values<'a> {
    pub(super) element: Element,
    /// Their [keys](key), in ascending order.
    pub(super) keys: &'a [u64],
}

impl<'a> Values<'a> {
    /// Samples `elements`, which are not none, in `room`.
    pub(crate) fn new(elements: &[u8], element: Element, room: &'a mut [u64]) -> Self {
        let count = elements.len() / usize::from(element.width);
        // One in 16 keeps the time of a short array in proportion.
        let keys = &mut room[..(count / 16).clamp(64, MAX_SAMPLE_LEN).min(count)];
        for (index, slot) in places(count, keys.len()).zip(&mut *keys) {
            *slot =
                key(element, with_width!(element.width, W => load(&elements[index * W..][..W])));
        }
        keys.sort_unstable();
        Self { element, keys }
    }

    /// The element that has this key.
    pub(super) fn bits(&self, key: u64) -> u64 {
        let sign = sign_bit(self.element);
        match self.element.class {
            Class::Unsigned => key,
            Class::Float | Class::BrainFloat if key & sign == 0 => key ^ (sign | (sign - 1)),
            _ => key ^ sign,
        }
    }

    /// Whether `key` is no number, or lies further from two `bounds` than they do from each other.
    pub(super) fn stands_apart(&self, key: u64, bounds: [u64; 2]) -> bool {
        let [value, least, greatest] = [key, bounds[0], bounds[1]].map(|key| self.number(key));
        !value.is_finite() || (least - value).max(value - greatest) > greatest - least
    }

    /// The value of a float, or else the key, which is as good a measure of distance.
    pub(super) fn number(&self, key: u64) -> f64 {
        match self.element {
            Element::F32 => f32::from_bits(self.bits(key) as u32).into(),
            Element::F64 => f64::from_bits(self.bits(key)),
            _ => key as f64,
        }
    }
}

/// A number that sorts as the element with these `bits` does. NaNs lie at both ends.
pub(super) fn key(element: Element, bits: u64) -> u64 {
    let sign = sign_bit(element);
    match element.class {
        Class::Unsigned => bits,
        Class::Float | Class::BrainFloat if bits & sign != 0 => bits ^ (sign | (sign - 1)),
        _ => bits ^ sign,
    }
}

fn sign_bit(element: Element) -> u64 {
    1 << (8 * element.width - 1)
}
