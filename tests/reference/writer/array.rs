//! Any chain of layers, with any side arrays, around any inner payload.

use std::collections::{BTreeMap, BTreeSet};

use super::dictionary::Dictionary;
use super::frame::Block;
use super::layers::{Coded, Scale, bytes_of, column, swap, wrap};
use super::numbers::Numbers;
use super::segments::{self, Segment, list_holding};
use crate::decoder::BlockKind;
use crate::rng::Rng;

/// The greatest varint.
pub const MAX_LAG: usize = (1 << 28) - 1;

/// A block of at least `scale` bytes, which is valid if its payload is shorter than that.
pub fn random(rng: &mut Rng, scale: usize) -> Block {
    let depth = if scale >= 100 && rng.one_in(12) { rng.within(6..=32) } else { rng.below(6) };
    let width = rng.pick(&[1, 2, 4, 4, 8, 8]);
    let count = (scale + rng.below(60 * depth + 20)).div_ceil(width);
    let [lead, end] = [rng.below(width), rng.below(width)].map(|len| rng.bytes(len));
    let mut writer = Writer { rng, layers: 32, room: lead.len() + count * width + end.len() };
    writer.array(Wanted { count, width, depth, places: None, elements: None }).block(&lead, &end)
}

/// What a coded array is to be.
#[derive(Clone, Copy)]
struct Wanted<'a> {
    count: usize,
    width: usize,
    /// The most layers in its chain.
    depth: usize,
    places: Option<&'a [usize]>,
    /// `None` if any will do.
    elements: Option<&'a [u64]>,
}

/// Each layer gives `None` if the limit on side arrays leaves no room for it.
struct Writer<'a> {
    rng: &'a mut Rng,
    /// What is left of the two limits.
    layers: usize,
    room: usize,
}

impl Writer<'_> {
    fn array(&mut self, wanted: Wanted) -> Coded {
        if wanted.count == 0 {
            return Coded::empty(wanted.width);
        }
        if wanted.depth == 0 || self.layers == 0 {
            let plain = wanted.elements.map(|elements| bytes_of(elements, wanted.width));
            let block = match plain {
                Some(plain) => holding(self.rng, plain),
                None => invent(self.rng, wanted.count * wanted.width),
            };
            return Coded::of(&block, wanted.width);
        }
        self.layers -= 1;
        let wanted = Wanted { depth: wanted.depth - 1, ..wanted };
        let layer = match self.rng.below(9) {
            0..2 => self.holes(wanted),
            2..4 => self.scale(wanted),
            4 => self.table(wanted),
            5..8 => self.lag(wanted),
            _ => None,
        };
        let coded = layer.unwrap_or_else(|| self.swap(wanted));
        assert!(wanted.elements.is_none_or(|elements| elements == coded.elements));
        coded
    }

    fn swap(&mut self, wanted: Wanted) -> Coded {
        let y = wanted.elements.map(|x| Vec::from_iter(x.iter().map(|&x| swap(x, wanted.width))));
        self.array(Wanted { elements: y.as_deref(), ..wanted }).swapped()
    }

    fn holes(&mut self, wanted: Wanted) -> Option<Coded> {
        let Wanted { count, width, elements, .. } = wanted;
        self.spend(count.div_ceil(8))?;
        let hole = elements.map_or(field(self.rng, width), |x| self.rng.pick(x));
        // An inner element may equal the hole.
        let mut places = marks(self.rng, count);
        places.extend(elements.iter().flat_map(|x| (0..count).filter(|&i| x[i] != hole)));
        let places = Vec::from_iter(places);

        let bitmap = self.bitmap(&places, count);
        let y = elements.map(|x| Vec::from_iter(places.iter().map(|&place| x[place])));
        let (places, elements) = (&places[..], y.as_deref());
        let inner = Wanted { count: places.len(), places: Some(places), elements, ..wanted };
        Some(self.array(inner).among_holes(hole, &bitmap, count))
    }

    fn scale(&mut self, wanted: Wanted) -> Option<Coded> {
        let Wanted { count, width, elements, .. } = wanted;
        let inner_width = 1 << self.rng.within(0..=width.ilog2() as usize);
        let mut corrected = marks(self.rng, count);
        let (scale, y, errors) = match elements {
            None => (any_scale(self.rng, width), None, None),
            Some(x) => {
                let scale = Scale { width, base: self.rng.pick(x), factor: 1, divisor: 0 };
                let y = x.iter().map(|x| wrap(x.wrapping_sub(scale.base), inner_width));
                let y = Vec::from_iter(y);
                let error = |i: usize| wrap(x[i].wrapping_sub(scale.apply(y[i])), width);
                corrected.extend((0..count).filter(|&i| error(i) != 0));
                let errors = Vec::from_iter(corrected.iter().map(|&i| error(i)));
                (scale, Some(y), Some(errors))
            }
        };
        let corrected = Vec::from_iter(corrected);
        self.spend(count.div_ceil(8) + corrected.len() * width)?;

        let bitmap = self.bitmap(&corrected, count);
        let corrections = self.side_array(corrected.len(), width, errors.as_deref());
        let inner = self.array(Wanted { width: inner_width, elements: y.as_deref(), ..wanted });
        Some(inner.scaled(scale, &bitmap, &corrections))
    }

    fn table(&mut self, wanted: Wanted) -> Option<Coded> {
        let Wanted { count, width, elements, .. } = wanted;
        let most = (self.room / width).clamp(1, if width == 1 { 256 } else { 65_536 });
        let any = 1 + self.rng.skewed_below(most);
        let len = self.rng.pick(&[any, any, any, any, 256, 257]).min(most);
        let (len, entries, ranks) = match elements {
            None => (len, None, ranks(self.rng, count, len)),
            Some(x) => {
                let mut entries = Vec::from_iter(BTreeSet::from_iter(x.iter().copied()));
                entries.resize_with(len.max(entries.len()), || field(self.rng, width));
                self.rng.shuffle(&mut entries);
                let rank = BTreeMap::from_iter(entries.iter().copied().zip(0..));
                (entries.len(), Some(entries), x.iter().map(|x| rank[x]).collect())
            }
        };
        (len <= most).then_some(())?;
        self.spend(len * width)?;

        let entries = self.side_array(len, width, entries.as_deref());
        let width = if len <= 256 { 1 } else { 2 };
        let inner = self.array(Wanted { width, elements: Some(&ranks), ..wanted });
        Some(inner.looked_up(self.rng, &entries))
    }

    fn lag(&mut self, wanted: Wanted) -> Option<Coded> {
        let Wanted { count, width, places, elements, .. } = wanted;
        let most = if places.is_some() { self.room / width } else { MAX_LAG };
        let [short, middling] = [8, 70].map(|most| self.rng.within(1..=most));
        let (any, near) = (self.rng.skewed_below(count), count - 1 + self.rng.below(3));
        let lag = self.rng.pick(&[1, short, short, middling, any, any, near, most]);
        let lag = lag.min(most).max(1);
        self.spend(if places.is_some() { lag * width } else { 0 })?;

        let mut latest = BTreeMap::new();
        let mut difference = |(i, &x): (usize, &u64)| {
            wrap(x.wrapping_sub(latest.insert(column(i, lag, places), x).unwrap_or(0)), width)
        };
        let y = elements.map(|x| Vec::from_iter(x.iter().enumerate().map(&mut difference)));
        let inner = self.array(Wanted { elements: y.as_deref(), ..wanted });
        Some(inner.summed(self.rng, lag, places))
    }

    fn bitmap(&mut self, ones: &[usize], count: usize) -> Coded {
        let mut bytes = vec![0; count.div_ceil(8)];
        ones.iter().for_each(|i| bytes[i / 8] |= 1 << (i % 8));
        self.side_array(bytes.len(), 1, Some(&bytes))
    }

    fn side_array(&mut self, count: usize, width: usize, elements: Option<&[u64]>) -> Coded {
        let depth = self.rng.pick(&[0, 0, 0, 0, 0, 1, 1, 2]);
        self.array(Wanted { count, width, depth, places: None, elements })
    }

    fn spend(&mut self, len: usize) -> Option<()> {
        self.room = self.room.checked_sub(len)?;
        Some(())
    }
}

/// Some indices below `count`: none, all, a few, about half, most, or long runs.
fn marks(rng: &mut Rng, count: usize) -> BTreeSet<usize> {
    let (way, rarity, mut in_run) = (rng.below(8), rng.within(3..=100), rng.one_in(2));
    let is_marked = |_: &usize| match way {
        0 => false,
        1 => true,
        2 | 3 => rng.one_in(rarity),
        4 => rng.one_in(2),
        5 => !rng.one_in(rarity),
        _ => {
            in_run ^= rng.one_in(rarity);
            in_run
        }
    };
    (0..count).filter(is_marked).collect()
}

/// `count` ranks below `len`. A stretch of zeros lets them pay even for elements of one byte.
fn ranks(rng: &mut Rng, count: usize, len: usize) -> Vec<u64> {
    let mut ranks = Vec::from_iter((0..count).map(|_| rng.below(len) as u64));
    let zeros = rng.below(count);
    ranks[rng.below(count - zeros)..][..zeros].fill(0);
    ranks[rng.below(count)] = len as u64 - 1;
    ranks
}

/// A field of `width` bytes, often near a place where the arithmetic turns.
fn field(rng: &mut Rng, width: usize) -> u64 {
    let (any, small) = (rng.word(), rng.skewed_below(300) as u64);
    let turn: u64 = rng.pick(&[0, 1 << 24, 1 << 51, 1 << 52, 1 << (8 * width - 1)]);
    wrap(rng.pick(&[any, small, turn.wrapping_sub(small)]), width)
}

fn any_scale(rng: &mut Rng, width: usize) -> Scale {
    let factor = if rng.one_in(3) { 1 } else { field(rng, width) };
    let divisor = if width < 4 || rng.one_in(3) { 0 } else { divisor(rng, width) };
    Scale { width, base: field(rng, width), factor, divisor }
}

/// The bits of a float from 1 to 2^64.
fn divisor(rng: &mut Rng, width: usize) -> u64 {
    let decimal = 10_u64.pow(rng.below(20) as u32);
    let [least, decimal, most] = [1, decimal.into(), 1 << 64].map(|value| float(value, width));
    let any = least + rng.word() % (most - least);
    rng.pick(&[least, least + 1, decimal, decimal, any, any, most - 1, most])
}

/// The bits of the float of `width` bytes that is nearest to `value`.
pub fn float(value: u128, width: usize) -> u64 {
    if width == 4 { (value as f32).to_bits().into() } else { (value as f64).to_bits() }
}

/// A payload of any kind that may end a chain, with any `len` plain bytes.
fn invent(rng: &mut Rng, len: usize) -> Block {
    if rng.one_in(4) {
        let width = 1 << rng.below(4).min(len.ilog2() as usize);
        let order = rng.below(3).min(len / width - 1);
        let lead_len = rng.below(width).min(len - (order + 1) * width);
        let [lead, end] = [lead_len, (len - lead_len) % width].map(|len| rng.bytes(len));
        let inner = invent_unstepped(rng, ((len - lead_len) / width - order) * width);
        let (rotation, factor, offset) = (rng.below(8 * width), rng.word() | 1, rng.word());
        return Numbers { width, order, rotation, factor, offset, lead, end, inner }.block(rng);
    }
    invent_unstepped(rng, len)
}

fn invent_unstepped(rng: &mut Rng, len: usize) -> Block {
    let segments = segments::invent(rng, len);
    let plain = segments.iter().flat_map(|segment| &segment.plain).copied().collect();
    if rng.one_in(3) {
        return holding_unstepped(rng, plain);
    }
    Block { kind: BlockKind::Bytes, plain, payload: segments::list(rng, &segments) }
}

/// A payload of any kind that may end a chain, with these plain bytes.
fn holding(rng: &mut Rng, plain: Vec<u8>) -> Block {
    if rng.one_in(8) {
        let offset = rng.byte();
        let inner = holding_unstepped(rng, plain.iter().map(|x| x.wrapping_add(offset)).collect());
        let (offset, lead, end) = (offset.into(), Vec::new(), Vec::new());
        return Numbers { width: 1, order: 0, rotation: 0, factor: 1, offset, lead, end, inner }
            .block(rng);
    }
    holding_unstepped(rng, plain)
}

fn holding_unstepped(rng: &mut Rng, plain: Vec<u8>) -> Block {
    let (kind, payload) = match rng.below(8) {
        0 => return Dictionary::holding(rng, &plain).block(rng),
        1 | 2 if plain.len() >= 2 => {
            let n = rng.pick(&[2, 3, 4, 8]).min(plain.len());
            let plane = |i| Vec::from_iter(plain[i..].iter().step_by(n).copied());
            let lists = (0..n).flat_map(|i| list_holding(rng, &plane(i)));
            (BlockKind::Planes, [n as u8].into_iter().chain(lists).collect())
        }
        3 | 4 => (BlockKind::Bytes, list_holding(rng, &plain)),
        _ => (BlockKind::Bytes, segments::list(rng, &runs(&plain))),
    };
    Block { kind, plain, payload }
}

/// A constant segment for each long run, and stored ones for the rest.
fn runs(plain: &[u8]) -> Vec<Segment> {
    let runs = Vec::from_iter(plain.chunk_by(|a, b| a == b));
    let segment = |runs: &[&[u8]]| match runs {
        [run] => Segment::constant(run[0], run.len()),
        _ => Segment::stored(runs.concat()),
    };
    runs.chunk_by(|a, b| a.len() < 8 && b.len() < 8).map(segment).collect()
}
