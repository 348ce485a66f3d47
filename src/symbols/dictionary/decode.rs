//! Reads a dictionary payload.

use byteorder::{ByteOrder, LittleEndian};

use super::groups::{MAX_GROUPS, Ranking};
use super::{COLUMNS, INDICES_PER_WORD, MAX_ENTRIES, split_columns};
use crate::bits::window;
use crate::bytes::{ByteDecoder, varint};
use crate::error::Damage;
use crate::scratch::Scratch;
use crate::symbols::tokenizer::{BATCH_LEN, MAX_SYMBOL_LEN, bits_where};

/// The bytes that one copy moves, whatever the symbol's length.
const CELL_LEN: usize = 16;

/// The bytes that one copy moves for a symbol that does not fit in its cell.
const LONG_COPY_LEN: usize = 32;

/// The output that a batch of symbols can touch.
const BATCH_ROOM: usize = INDICES_PER_WORD * MAX_SYMBOL_LEN + LONG_COPY_LEN;

const NO_SUCH_GROUP: Damage = Damage("a symbol's group is not in the dictionary");
const WRONG_LENGTH: Damage = Damage("the symbols do not add up to the plain length");
const OVERLONG_DICTIONARY: Damage = Damage("the entries add up to more than the plain length");

/// An entry, ready to copy. The last byte is its length. The others are its bytes if they fit, or
/// else start with its offset among the long entries.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Cell([u8; CELL_LEN]);

impl Cell {
    #[inline(always)]
    fn len(&self) -> usize {
        self.0[CELL_LEN - 1].into()
    }

    #[inline(always)]
    fn tuple<const WIDTH: usize>(&self) -> [u8; WIDTH] {
        core::array::from_fn(|at| self.0[at])
    }

    #[inline(always)]
    fn offset(&self) -> usize {
        u32::from_le_bytes([self.0[0], self.0[1], self.0[2], self.0[3]]) as usize
    }
}

#[derive(Clone, Copy)]
struct Group {
    first_rank: u32,
    index_mask: u16,
    index_size: u8,
}

/// Reads dictionary payloads. It keeps scratch memory between calls.
#[derive(Default)]
pub(crate) struct DictionaryDecoder {
    columns: Scratch,
    cells: Scratch<Cell>,
    long_entries: Scratch,
}

impl DictionaryDecoder {
    /// Makes room for any block of up to `len` bytes, so that later calls allocate nothing more.
    pub(crate) fn reserve(&mut self, len: usize) {
        self.columns.reserve(COLUMNS * len.min(MAX_ENTRIES));
        self.cells.reserve(len.min(MAX_ENTRIES));
        self.long_entries.reserve(len + LONG_COPY_LEN);
    }

    /// Fills `plain` from the payload at the front of `src`, and moves `src` past it.
    pub(crate) fn decode(
        &mut self,
        bytes: &mut ByteDecoder,
        scratch: &mut Scratch,
        src: &mut &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        let (symbols, entries) = (varint::read(src)?, varint::read(src)?);
        if !(1..=plain.len()).contains(&symbols) {
            return Err(Damage("the number of symbols is 0 or above the plain length"));
        }
        if !(1..=symbols.min(MAX_ENTRIES)).contains(&entries) {
            return Err(Damage("the number of entries is 0, or above 65,536 or that of symbols"));
        }
        scratch.reserve(plain.len());
        self.reserve(plain.len());

        let numbers = scratch.take(symbols);
        bytes.decode(src, numbers)?;
        let dictionary = self.read_dictionary(bytes, src, entries, plain)?;
        let is_tuples = |width: &usize| width * symbols == plain.len();
        let bits = match dictionary.width.filter(is_tuples) {
            Some(2) => dictionary.expand_tuples::<2>(numbers, src, plain),
            Some(4) => dictionary.expand_tuples::<4>(numbers, src, plain),
            Some(8) => dictionary.expand_tuples::<8>(numbers, src, plain),
            _ => dictionary.expand(numbers, src, plain),
        }?;
        let indices = src.split_off(..bits.div_ceil(8)).ok_or(Damage::SHORT_PAYLOAD)?;
        if window(indices, bits) != 0 {
            return Err(Damage("the padding after the indices is not zero"));
        }
        Ok(())
    }

    /// Reads the entries, using `plain` to hold their tails.
    fn read_dictionary(
        &mut self,
        bytes: &mut ByteDecoder,
        src: &mut &[u8],
        entries: usize,
        plain: &mut [u8],
    ) -> Result<Dictionary<'_>, Damage> {
        let mut columns = split_columns(self.columns.take(COLUMNS * entries));
        for column in &mut columns {
            bytes.decode(src, column)?;
        }
        let [shared_lens, steps, tail_lens, index_sizes] = columns;
        let mut ranking = Ranking::new(index_sizes)?;
        let sum = |lens: &[u8]| lens.iter().map(|&len| u32::from(len)).sum::<u32>() as usize;
        let tails_len = sum(tail_lens);
        if sum(shared_lens) + entries + tails_len > plain.len() {
            return Err(OVERLONG_DICTIONARY);
        }
        bytes.decode(src, &mut plain[..tails_len])?;

        let cells = self.cells.take(entries);
        let long_entries = self.long_entries.emptied(plain.len() + LONG_COPY_LEN);
        // The latest entry, and a zero after it for the next one's step to start from.
        let (mut entry, mut len) = ([0; MAX_SYMBOL_LEN + 1 + CELL_LEN], 0);
        // Its first bytes once more. Loading them from `entry` would wait for the stores into it.
        let (mut head, mut tails) = (0_u128, &*plain);
        for at in 0..entries {
            let (shared, tail_len) = (usize::from(shared_lens[at]), usize::from(tail_lens[at]));
            if shared > len {
                return Err(Damage("an entry shares more bytes than the one before it has"));
            }
            len = shared + 1 + tail_len;
            if len > MAX_SYMBOL_LEN {
                return Err(Damage("an entry is longer than 255 bytes"));
            }
            let stepped = steps[at].wrapping_add(entry[shared]);
            entry[shared] = stepped;
            match tails.first_chunk::<CELL_LEN>().filter(|_| len < CELL_LEN) {
                Some(tail) => {
                    entry[shared + 1..][..CELL_LEN].copy_from_slice(tail);
                    let own = u128::from_le_bytes(*tail) << 8 | u128::from(stepped);
                    head = head & !(u128::MAX << (8 * shared)) | own << (8 * shared);
                }
                None => {
                    entry[shared + 1..len].copy_from_slice(&tails[..tail_len]);
                    head = LittleEndian::read_u128(&entry);
                }
            }
            entry[len] = 0;
            tails = &tails[tail_len..];

            let Cell(cell) = &mut cells[ranking.next_rank(index_sizes[at])];
            *cell = head.to_le_bytes();
            cell[CELL_LEN - 1] = len as u8;
            if len >= CELL_LEN {
                cell[..4].copy_from_slice(&(long_entries.len() as u32).to_le_bytes());
                long_entries.extend_from_slice(&entry[..len]);
            }
        }
        long_entries.extend_from_slice(&[0; LONG_COPY_LEN]);

        // A number with no group leads past the last cell.
        let mut groups =
            [Group { first_rank: entries as u32, index_mask: 0, index_size: 0 }; MAX_GROUPS];
        let mut first_rank = 0;
        for (group, index_size) in groups.iter_mut().zip(ranking.by_group()) {
            *group =
                Group { first_rank, index_mask: ((1_u32 << index_size) - 1) as u16, index_size };
            first_rank += 1 << index_size;
        }
        let lone_entries = ranking.by_group().take(255).take_while(|&size| size == 0).count() as u8;
        let width = Some(len).filter(|&len| cells.iter().all(|cell| cell.len() == len));
        Ok(Dictionary { groups, cells, long_entries, width, lone_entries })
    }
}

struct Dictionary<'a> {
    groups: [Group; MAX_GROUPS],
    /// By rank.
    cells: &'a [Cell],
    /// The entries that do not fit in their cells, then [`LONG_COPY_LEN`] bytes of padding.
    long_entries: &'a [u8],
    /// The length of every entry, if they are all alike.
    width: Option<usize>,
    /// Each group below this number is one entry, whose rank is that number.
    lone_entries: u8,
}

impl Dictionary<'_> {
    /// Fills `plain` with the symbols, and returns the number of bits that their indices take.
    ///
    /// Bits past the end of `indices` count as zeros.
    #[inline(never)]
    fn expand(&self, numbers: &[u8], indices: &[u8], plain: &mut [u8]) -> Result<usize, Damage> {
        let (mut numbers, mut bit_pos, mut len) = (numbers, 0, 0);
        // Whole cells are copied while there is room for it. Each symbol overwrites the excess of
        // the one before.
        while let Some((batch, rest)) = numbers.split_first_chunk::<INDICES_PER_WORD>()
            && let Some(room) = plain[len..].first_chunk_mut::<BATCH_ROOM>()
        {
            let (mut bits, mut at) = (window(indices, bit_pos), 0);
            for &number in batch {
                let cell = self.look_up(number, &mut bits, &mut bit_pos)?;
                room[at..][..CELL_LEN].copy_from_slice(&cell.0);
                if cell.len() >= CELL_LEN {
                    self.copy_long(cell, &mut room[at..]);
                }
                at += cell.len();
            }
            (numbers, len) = (rest, len + at);
        }

        for &number in numbers {
            let cell = self.look_up(number, &mut window(indices, bit_pos), &mut bit_pos)?;
            let symbol =
                if cell.len() < CELL_LEN { &cell.0 } else { &self.long_entries[cell.offset()..] };
            let room = plain.get_mut(len..len + cell.len()).ok_or(WRONG_LENGTH)?;
            room.copy_from_slice(&symbol[..cell.len()]);
            len += cell.len();
        }
        if len == plain.len() { Ok(bit_pos) } else { Err(WRONG_LENGTH) }
    }

    /// As [`expand`](Self::expand), where every entry has `WIDTH` bytes and the symbols fill `plain`.
    ///
    /// Common entries have groups to themselves, so their symbols are one look-up each. Where those
    /// are most of a batch, it takes them all as such, and a second loop mends the others.
    #[inline(never)]
    fn expand_tuples<const WIDTH: usize>(
        &self,
        numbers: &[u8],
        indices: &[u8],
        plain: &mut [u8],
    ) -> Result<usize, Damage> {
        let mut tuples = [[0; WIDTH]; MAX_GROUPS];
        tuples.iter_mut().zip(self.cells).for_each(|(tuple, cell)| *tuple = cell.tuple());

        let (batches, last_numbers) = numbers.as_chunks::<BATCH_LEN>();
        let (rooms, last_room) = plain.as_chunks_mut::<WIDTH>().0.as_chunks_mut::<BATCH_LEN>();
        let mut bit_pos = 0;
        for (batch, room) in batches.iter().zip(rooms) {
            let mut others = bits_where(|at| batch[at] >= self.lone_entries);
            if others.count_ones() as usize > BATCH_LEN / 2 {
                self.look_up_each(batch, indices, &mut bit_pos, room)?;
                continue;
            }
            for (tuple, &number) in room.iter_mut().zip(batch) {
                *tuple = tuples[usize::from(number)];
            }
            while others != 0 {
                let at = others.trailing_zeros() as usize;
                let mut bits = window(indices, bit_pos);
                room[at] = self.look_up(batch[at], &mut bits, &mut bit_pos)?.tuple();
                others &= others - 1;
            }
        }
        self.look_up_singly(last_numbers, indices, &mut bit_pos, last_room)?;
        Ok(bit_pos)
    }

    /// Fills `tuples` with the entry of each of `numbers`.
    #[inline(always)]
    fn look_up_each<const WIDTH: usize>(
        &self,
        numbers: &[u8],
        indices: &[u8],
        bit_pos: &mut usize,
        tuples: &mut [[u8; WIDTH]],
    ) -> Result<(), Damage> {
        let (words, last_numbers) = numbers.as_chunks::<INDICES_PER_WORD>();
        let (rooms, last_room) = tuples.as_chunks_mut::<INDICES_PER_WORD>();
        for (numbers, room) in words.iter().zip(rooms) {
            let mut bits = window(indices, *bit_pos);
            for (tuple, &number) in room.iter_mut().zip(numbers) {
                *tuple = self.look_up(number, &mut bits, bit_pos)?.tuple();
            }
        }
        self.look_up_singly(last_numbers, indices, bit_pos, last_room)
    }

    /// As [`look_up_each`](Self::look_up_each), for the few at an end.
    #[inline(always)]
    fn look_up_singly<const WIDTH: usize>(
        &self,
        numbers: &[u8],
        indices: &[u8],
        bit_pos: &mut usize,
        tuples: &mut [[u8; WIDTH]],
    ) -> Result<(), Damage> {
        for (tuple, &number) in tuples.iter_mut().zip(numbers) {
            *tuple = self.look_up(number, &mut window(indices, *bit_pos), bit_pos)?.tuple();
        }
        Ok(())
    }

    /// Takes an index from the top of `bits`, and finds that entry of the group.
    #[inline(always)]
    fn look_up(&self, number: u8, bits: &mut u64, bit_pos: &mut usize) -> Result<&Cell, Damage> {
        let Group { first_rank, index_size, index_mask } = self.groups[usize::from(number)];
        *bits = bits.rotate_left(index_size.into());
        *bit_pos += usize::from(index_size);
        let index = *bits as u16 & index_mask;
        self.cells.get(first_rank as usize + usize::from(index)).ok_or(NO_SUCH_GROUP)
    }

    #[inline(always)]
    fn copy_long(&self, cell: &Cell, room: &mut [u8]) {
        let entry = &self.long_entries[cell.offset()..];
        for at in (0..cell.len()).step_by(LONG_COPY_LEN) {
            room[at..][..LONG_COPY_LEN].copy_from_slice(&entry[at..][..LONG_COPY_LEN]);
        }
    }
}
