//! The numbers payload: a [`Step`], the bytes that it cannot take, and another kind of payload.
//!
//! A block is a *lead*, which ends an element that the block before began; *seeds*, the whole
//! elements that differences start from; the elements that take the step; and a ragged end. Only
//! the stepped elements are coded.

mod choose;
mod sample;

use core::ops::Range;

pub(crate) use choose::{Chooser, Guesses, Plan, Roughness};
pub(crate) use sample::common_factor;

use crate::error::Damage;
use crate::kernel::{Kernel, Step};

/// The fields of one byte: width, order, rotation, lead and the inner payload's kind.
const BYTE_FIELDS: usize = 5;

/// The bytes of each plane that are interleaved at a time. Any width divides it.
const PART_LEN: usize = 2048;

/// The bytes that are stepped and split at a time. Any width divides it.
const SPLIT_LEN: usize = 8192;

/// Whether elements can have this many bytes.
pub(crate) fn is_width(width: u8) -> bool {
    matches!(width, 1 | 2 | 4 | 8)
}

/// Refuses a width or a lead that a payload cannot have.
pub(crate) fn check_alignment(width: u8, lead: u8) -> Result<(), Damage> {
    if !is_width(width) {
        Err(Damage("the width of the numbers is not 1, 2, 4 or 8"))
    } else if lead >= width {
        Err(Damage("the lead is not shorter than an element"))
    } else {
        Ok(())
    }
}

/// The bytes from `position` in a frame to the start of an element.
pub(crate) fn lead_at(position: u64, width: u8) -> u8 {
    (position.wrapping_neg() % u64::from(width)) as u8
}

/// Fills `planes` with those of the stepped `elements`, a part at a time, which stays in the cache.
pub(crate) fn split(kernel: Kernel, step: Step, elements: &[u8], planes: &mut [u8]) {
    let (width, mut part) = (usize::from(step.width), [0; SPLIT_LEN]);
    for start in (0..planes.len()).step_by(SPLIT_LEN) {
        let part = &mut part[..SPLIT_LEN.min(planes.len() - start)];
        kernel.take_step(step, &elements[start..][..step.seeds_len() + part.len()], part);
        kernel.split_planes(part, width, start / width, planes);
    }
}

/// All that stands in front of the inner payload, but for the plain bytes that it holds.
#[derive(Clone, Copy)]
pub(crate) struct Preamble {
    pub(crate) step: Step,
    pub(crate) lead: u8,
    /// The number of the inner payload's kind.
    pub(crate) inner_kind: u8,
}

impl Preamble {
    /// Where the stepped elements lie in a block of `plain_len` bytes. There may be none.
    pub(crate) fn stepped(self, plain_len: usize) -> Range<usize> {
        let start = usize::from(self.lead) + self.step.seeds_len();
        let width = usize::from(self.step.width);
        start..start + plain_len.saturating_sub(start) / width * width
    }

    /// Where the seeds and the stepped elements lie.
    pub(crate) fn elements(self, plain_len: usize) -> Range<usize> {
        self.lead.into()..self.stepped(plain_len).end
    }

    /// Writes the preamble of `plain`, which has a stepped element, and returns its length.
    pub(crate) fn write(self, plain: &[u8], out: &mut [u8]) -> usize {
        let Step { width, order, factor, offset, rotation } = self.step;
        let stepped = self.stepped(plain.len());
        let mut len = 0;
        for field in [
            &[width, order, rotation, self.lead, self.inner_kind][..],
            &factor.to_le_bytes()[..width.into()],
            &offset.to_le_bytes()[..width.into()],
            &plain[..stepped.start],
            &plain[stepped.end..],
        ] {
            out[len..][..field.len()].copy_from_slice(field);
            len += field.len();
        }
        len
    }

    /// Takes a preamble from the front of `src`, and fills all of `plain` but the stepped elements.
    pub(crate) fn read(src: &mut &[u8], plain: &mut [u8]) -> Result<Self, Damage> {
        let (&[width, order, rotation, lead, inner_kind], mut rest) =
            src.split_first_chunk::<BYTE_FIELDS>().ok_or(Damage::SHORT_PAYLOAD)?;
        check_alignment(width, lead)?;
        if order > Step::MAX_ORDER {
            return Err(Damage("the order of the differences is above 2"));
        } else if rotation >= 8 * width {
            return Err(Damage("the rotation is not below the bits of an element"));
        }
        let mut fill = |field: &mut [u8]| {
            field.copy_from_slice(rest.split_off(..field.len()).ok_or(Damage::SHORT_PAYLOAD)?);
            Ok(())
        };
        let [mut factor, mut offset] = [[0; 8]; 2];
        fill(&mut factor[..width.into()])?;
        fill(&mut offset[..width.into()])?;
        let [factor, offset] = [factor, offset].map(u64::from_le_bytes);
        if factor.is_multiple_of(2) {
            return Err(Damage("the factor of the numbers is even"));
        }
        let preamble =
            Self { step: Step { width, order, factor, offset, rotation }, lead, inner_kind };
        let stepped = preamble.stepped(plain.len());
        if stepped.is_empty() {
            return Err(Damage("no whole element follows the lead and the seeds"));
        }
        fill(&mut plain[..stepped.start])?;
        fill(&mut plain[stepped.end..])?;
        *src = rest;
        Ok(preamble)
    }

    /// Restores the `stepped` elements of `plain`, once all those before them are restored.
    pub(crate) fn undo(self, kernel: Kernel, plain: &mut [u8], stepped: Range<usize>) {
        if !self.step.is_identity() {
            kernel.undo_step(
                self.step,
                &mut plain[stepped.start - self.step.seeds_len()..stepped.end],
            );
        }
    }

    /// Interleaves the stepped elements of `plain` from `count` planes, and restores each part of them
    /// while it is still in the cache.
    pub(crate) fn interleave(self, kernel: Kernel, planes: &[u8], count: usize, plain: &mut [u8]) {
        let stepped = self.stepped(plain.len());
        for (part, start) in stepped.clone().step_by(PART_LEN * count).enumerate() {
            let end = stepped.end.min(start + PART_LEN * count);
            kernel.interleave_planes(planes, count, part * PART_LEN, &mut plain[start..end]);
            self.undo(kernel, plain, start..end);
        }
    }
}
