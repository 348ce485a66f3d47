//! Reads an array payload: follows its layers in, and undoes them on the way out.

use core::mem;

use super::{BlockDecoder, BlockKind};
use crate::bytes::varint;
use crate::error::Damage;
use crate::symbols::array::elements::{load, swap_bytes};
use crate::symbols::array::scale::Scale;
use crate::symbols::array::{Allowance, Layer, bitmap, holes, lag, table};
use crate::symbols::numbers::check_alignment;

impl BlockDecoder {
    /// Fills `plain` from the array payload at the front of `src`, and moves `src` past it.
    pub(super) fn read_array(&mut self, src: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        let mut side = mem::take(&mut self.workspace_for(plain.len()).side);
        let allowance = Allowance::new(plain.len());
        let mut reader = Reader { decoder: self, src, room: side.take(plain.len()), allowance };
        let result = reader.read_block(plain);
        self.workspace_for(plain.len()).side = side;
        result
    }
}

struct Reader<'a, 'src> {
    decoder: &'a mut BlockDecoder,
    src: &'a mut &'src [u8],
    /// For side arrays: as much as is still allowed.
    room: &'a mut [u8],
    allowance: Allowance,
}

impl<'a, 'src> Reader<'a, 'src> {
    fn read_block(&mut self, plain: &mut [u8]) -> Result<(), Damage> {
        let (width, lead) = (self.number(1)? as u8, self.number(1)? as u8);
        check_alignment(width, lead)?;
        let (width, lead) = (usize::from(width), usize::from(lead));
        let count = plain.len().saturating_sub(lead) / width;
        if count == 0 {
            return Err(Damage("no whole element follows the lead"));
        }
        let (lead, rest) = plain.split_at_mut(lead);
        let (elements, ragged_end) = rest.split_at_mut(count * width);
        for bytes in [lead, ragged_end] {
            bytes.copy_from_slice(self.bytes(bytes.len())?);
        }
        self.read(elements, width, None)
    }

    /// Fills `elements`. They stand at the 1 bits of `places`, if holes were taken out around them.
    fn read(
        &mut self,
        elements: &mut [u8],
        width: usize,
        places: Option<&[u8]>,
    ) -> Result<(), Damage> {
        if elements.is_empty() {
            return Ok(());
        }
        let (kernel, len, count) = (self.decoder.kernel, elements.len(), elements.len() / width);
        let number = self.number(1)? as u8;
        let Some(layer) = Layer::from_number(number) else {
            return match BlockKind::from_number(number) {
                Some(BlockKind::Numbers) => self.decoder.read_numbers(self.src, elements),
                kind @ Some(BlockKind::Bytes | BlockKind::Planes | BlockKind::Dictionary) => {
                    self.decoder.read_inner(kind, self.src, elements)
                }
                _ => {
                    Err(Damage("a coded array starts with neither a layer nor a kind it may have"))
                }
            };
        };
        self.allowance.spend_layer()?;
        match layer {
            Layer::Swap => {
                self.read(elements, width, places)?;
                swap_bytes(kernel, elements, width);
            }
            Layer::Holes => {
                let hole = self.number(width)?;
                let (bitmap, ones) = self.read_bitmap(count)?;
                let start = len - ones * width;
                self.read(&mut elements[start..], width, Some(bitmap))?;
                holes::spread(kernel, elements, width, hole, bitmap, start);
            }
            Layer::Scale => {
                let narrow = self.number(1)? as u8;
                let fields = [self.number(width)?, self.number(width)?, self.number(width)?];
                let scale = Scale::new(width, narrow, fields)?;
                let (bitmap, ones) = self.read_bitmap(count)?;
                let corrections = self.read_side(ones, width)?;
                self.read(&mut elements[len - count * scale.narrow..], scale.narrow, places)?;
                scale.undo(kernel, elements, bitmap, corrections);
            }
            Layer::Table => {
                let entries = varint::read(self.src)?;
                let rank_width = table::rank_width(entries);
                if !(1..=table::MAX_ENTRIES).contains(&entries) || rank_width > width {
                    return Err(Damage(
                        "a table has no entries, or more than its ranks can tell apart",
                    ));
                }
                let entries = self.read_side(entries, width)?;
                self.read(&mut elements[len - count * rank_width..], rank_width, places)?;
                table::look_up(elements, width, entries)?;
            }
            Layer::Lag => {
                let lag = varint::read(self.src)?;
                if lag == 0 {
                    return Err(Damage("a lag is 0"));
                }
                let row = places.map(|_| self.take_side(lag * width)).transpose()?;
                self.read(elements, width, places)?;
                match places.zip(row) {
                    Some((places, row)) => lag::around_holes::<true>(elements, width, places, row),
                    None => lag::undo(kernel, elements, width, lag),
                }
            }
        }
        Ok(())
    }

    /// Reads the bitmap of `count` elements, and counts its 1 bits.
    fn read_bitmap(&mut self, count: usize) -> Result<(&'a [u8], usize), Damage> {
        let bitmap = self.read_side(count.div_ceil(8), 1)?;
        Ok((bitmap, bitmap::count_ones(self.decoder.kernel, bitmap, count)?))
    }

    fn read_side(&mut self, count: usize, width: usize) -> Result<&'a [u8], Damage> {
        let elements = self.take_side(count * width)?;
        self.read(elements, width, None)?;
        Ok(elements)
    }

    fn take_side(&mut self, len: usize) -> Result<&'a mut [u8], Damage> {
        self.allowance.spend_side(len)?;
        Ok(self.room.split_off_mut(..len).unwrap_or_default())
    }

    fn bytes(&mut self, len: usize) -> Result<&'src [u8], Damage> {
        self.src.split_off(..len).ok_or(Damage::SHORT_PAYLOAD)
    }

    fn number(&mut self, width: usize) -> Result<u64, Damage> {
        self.bytes(width).map(load)
    }
}
