//! Decodes the Huffman coding of a scan (ITU-T T.81, F.2.2).

use std::io::BufRead;

use anyhow::{Context, Result, bail, ensure};
use huffio::codec::{BitCursor, DecodeTable, MsbFirst};

use super::image::*;

pub type Table = DecodeTable<u8, MsbFirst>;

/// The tables of one component.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub dc: &'a Table,
    pub ac: &'a Table,
}

/// Takes the scan at the front of `rest`, and fills in the blocks of its components.
pub fn read_scan(
    image: &mut Image,
    members: &[(usize, Tables)],
    restart_interval: usize,
    rest: &mut &[u8],
) -> Result<()> {
    let indices: Vec<usize> = members.iter().map(|&(index, _)| index).collect();
    let layout = Layout::new(image, &indices);
    ensure!(layout.slots.len() <= MAX_UNIT_BLOCKS, "damaged scan: a unit has too many blocks");
    // A block takes two bits or more, so a false size cannot claim much memory.
    let unit_count = layout.units[0] * layout.units[1];
    let fits = unit_count * layout.slots.len() / 4 <= rest.len();
    ensure!(fits, "truncated file: it is too short for an image of its size");
    let mut tables = [members[0].1; 4];
    for &(index, its_tables) in members {
        let component = &mut image.components[index];
        component.blocks = vec![Block::default(); component.size[0] * component.size[1]];
        tables[index] = its_tables;
    }

    let interval = if restart_interval == 0 { unit_count } else { restart_interval };
    let (mut units, mut bytes) = (layout.units(), Vec::new());
    for number in 0..unit_count.div_ceil(interval) {
        if number > 0 {
            let expected = FIRST_RESTART + ((number - 1) % 8) as u8;
            ensure!(take_marker(rest)? == expected, "damaged scan: a restart marker is missing");
        }
        unstuff(rest, &mut bytes)?;
        let (mut cursor, mut dc) = (BitCursor::new(&bytes), [0; 4]);
        for unit in units.by_ref().take(interval) {
            for slot @ &Slot { component: index, .. } in &layout.slots {
                let component = &mut image.components[index];
                let block = read_block(&mut cursor, tables[index], &mut dc[index], component);
                ensure!(cursor.check().is_ok(), "damaged scan: its data ends too soon");
                component.keep(block.context("damaged scan")?, slot.block(unit));
            }
        }
        ensure!(cursor.remaining() < 8, "damaged scan: its data goes on after its last block");
    }

    // An AC symbol has 1 to 10 extra bits, or ends the block, or stands for 16 zeros.
    let is_valid = |symbol: usize| matches!((symbol >> 4, symbol & 15), (_, 1..=10) | (0 | 15, 0));
    let mut counts = image.components.iter().flat_map(|it| it.counts.iter().enumerate());
    let valid = counts.all(|(symbol, &count)| count == 0 || is_valid(symbol));
    ensure!(valid, "damaged scan: an AC coefficient is out of range");
    Ok(())
}

/// Takes a marker, which may come after any number of 0xff.
pub fn take_marker(rest: &mut &[u8]) -> Result<u8> {
    let place = rest.iter().position(|&byte| byte != 0xff);
    let taken = place.and_then(|place| rest.split_off(..=place));
    match *taken.context("truncated file: it ends before its end marker")? {
        [_, .., marker] => Ok(marker),
        _ => bail!("damaged file: a segment does not start with a marker"),
    }
}

/// Moves the bytes before the next marker to `bytes`, without the zero that follows each 0xff.
fn unstuff(rest: &mut &[u8], bytes: &mut Vec<u8>) -> Result<()> {
    bytes.clear();
    loop {
        let before = *rest;
        let len = rest.read_until(0xff, bytes)?;
        if *rest.split_off_first().context("truncated file: it ends within a scan")? != 0 {
            *rest = &before[len - 1..];
            bytes.pop();
            return Ok(());
        }
    }
}

/// Reads a block, and adds its tokens to the component's. `dc` is that of the block before.
#[inline(always)]
fn read_block(
    cursor: &mut BitCursor<MsbFirst>,
    tables: Tables,
    dc: &mut i32,
    component: &mut Component,
) -> Result<Block> {
    cursor.refill();
    let size = tables.dc.decode(cursor)?;
    ensure!(size <= MAX_DC_SIZE, "a DC coefficient is out of range");
    // Extra bits that start with 0 stand for a negative number.
    let extra = cursor.read_bits(size) as i32;
    *dc += if 2 * extra >= 1 << size { extra } else { extra + 1 - (1 << size) };
    ensure!(dc.abs() <= 1 << MAX_DC_SIZE, "a DC coefficient is out of range");

    let (start, mut next) = (component.tokens.len() as u32, 1);
    while next < 64 {
        let symbol = tables.ac.decode(cursor)?;
        let extra = cursor.read_bits(symbol & 15) as u16;
        cursor.refill();
        component.tokens.push(Token { symbol, extra });
        component.counts[usize::from(symbol)] += 1;
        if symbol == END_OF_BLOCK {
            break;
        }
        // The high four bits count the zeros that come first.
        next += 1 + (symbol >> 4);
    }
    ensure!(next <= 64, "a block has over 64 coefficients");
    Ok(Block { dc: *dc, ac: start..component.tokens.len() as u32 })
}

impl Component {
    /// Puts the block that was just read in its place. One that has none is forgotten.
    fn keep(&mut self, block: Block, place: Option<usize>) {
        match place {
            Some(place) => self.blocks[place] = block,
            None => (self.tokens.drain(block.ac.start as usize..))
                .for_each(|token| self.counts[usize::from(token.symbol)] -= 1),
        }
    }
}
