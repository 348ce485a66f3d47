//! Applies each kind of layer, and writes its fields and its side arrays.

use super::room::Room;
use super::{Array, Writer};
use crate::bytes::varint;
use crate::symbols::Element;
use crate::symbols::array::elements::swap_bytes;
use crate::symbols::array::scale::Scale;
use crate::symbols::array::{Layer, holes, lag, table};

impl Writer<'_> {
    /// Writes a swap layer if the array is big-endian.
    pub(super) fn in_little_endian<'a>(
        &mut self,
        array: Array<'a>,
        room: &mut Room<'a>,
    ) -> Option<Array<'a>> {
        let element = Element { is_big_endian: false, ..array.element };
        if !array.element.is_big_endian || element.width == 1 {
            return Some(Array { element, ..array });
        }
        let elements = room.copy_of(array.elements)?;
        swap_bytes(self.kernel, elements, array.width());
        self.start(Layer::Swap)?;
        Some(Array { elements, element, ..array })
    }

    /// Writes a holes layer, and returns the other elements.
    pub(super) fn take_out<'a>(
        &mut self,
        hole: u64,
        array: Array<'a>,
        room: &mut Room<'a>,
    ) -> Option<Array<'a>> {
        let (packed, bitmap) =
            (room.copy_of(array.elements)?, room.take(array.count().div_ceil(8))?);
        let len = holes::pack(self.kernel, packed, array.width(), hole, bitmap);
        self.start(Layer::Holes)?;
        self.put(&hole.to_le_bytes()[..array.width()])?;
        self.write_side(bitmap, Element::U8, room.borrowed())?;
        let (packed, unused) = packed.split_at_mut(len);
        room.give_back(unused);
        Some(Array { elements: packed, places: Some(bitmap), ..array })
    }

    /// Writes a scale layer, and returns the integers.
    pub(super) fn scale<'a>(
        &mut self,
        scale: Scale,
        array: Array<'a>,
        room: &mut Room<'a>,
    ) -> Option<Array<'a>> {
        let inner = room.take(array.count() * scale.narrow)?;
        let mut room = room.borrowed();
        let bitmap = room.take(array.count().div_ceil(8))?;
        let corrections = room.take(array.elements.len() / 2)?;
        let len = scale.apply(self.kernel, array.elements, inner, bitmap, corrections)?;
        self.start(Layer::Scale)?;
        self.put(&[scale.narrow as u8])?;
        for field in scale.fields() {
            self.put(&field.to_le_bytes()[..scale.width])?;
        }
        self.write_side(bitmap, Element::U8, room.borrowed())?;
        self.write_side(&corrections[..len], Element::signed(array.element.width), room)?;
        Some(array.with_inner(inner, scale.narrow))
    }

    /// Writes a table layer, and returns the ranks.
    pub(super) fn tabulate<'a>(
        &mut self,
        array: Array<'a>,
        room: &mut Room<'a>,
    ) -> Option<Array<'a>> {
        let (kernel, alphabet) = (self.kernel, &mut self.workspace.dictionary.alphabet);
        let table = self.table.build(kernel, alphabet, array.elements, array.element)?;
        let (count, rank_width) = (table.len(), table::rank_width(table.len()));
        let ranks = room.take(array.count() * rank_width)?;
        let mut room = room.borrowed();
        let entries = room.take(count * array.width())?;
        table.write(entries, ranks);
        self.start(Layer::Table)?;
        self.put_varint(count)?;
        self.write_side(entries, array.element, room)?;
        Some(array.with_inner(ranks, rank_width))
    }

    /// Writes a lag layer, and returns the differences.
    pub(super) fn lag<'a>(
        &mut self,
        lag: usize,
        array: Array<'a>,
        room: &mut Room<'a>,
    ) -> Option<Array<'a>> {
        let (kernel, width) = (self.kernel, array.width());
        let differences = room.take(array.elements.len())?;
        if let Some(places) = array.places {
            self.at.allowance.spend_side(lag * width).ok()?;
            differences.copy_from_slice(array.elements);
            let mut room = room.borrowed();
            lag::around_holes::<false>(differences, width, places, room.take(lag * width)?);
        } else {
            lag::apply(kernel, array.elements, width, lag, differences);
        }
        self.start(Layer::Lag)?;
        self.put_varint(lag)?;
        Some(array.with_inner(differences, width))
    }

    fn start(&mut self, layer: Layer) -> Option<()> {
        self.at.allowance.spend_layer().ok()?;
        self.put(&[layer as u8])
    }

    fn put_varint(&mut self, value: usize) -> Option<()> {
        let mut bytes = [0; varint::MAX_BYTES];
        let len = varint::write(value, &mut bytes);
        self.put(&bytes[..len])
    }

    pub(super) fn put(&mut self, bytes: &[u8]) -> Option<()> {
        self.out.get_mut(self.at.len..self.at.len + bytes.len())?.copy_from_slice(bytes);
        self.at.len += bytes.len();
        Some(())
    }
}
