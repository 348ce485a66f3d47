//! Writes an image under the Huffman tables that suit it best (ITU-T T.81, F.1.2).

use std::io::BufRead;
use std::iter;

use anyhow::{Result, ensure};
use huffio::CodeOrder::Canonical;
use huffio::codec::{BitCursorMut, EncodeTable, LengthBuilder, MsbFirst};

use super::image::*;

type Counts = [u64; 256];

/// The whole file.
pub fn write(image: &Image) -> Result<Vec<u8>> {
    let mut file = vec![0xff, START_OF_IMAGE];
    image.metadata.iter().for_each(|&(marker, body)| write_segment(&mut file, marker, body));
    let is_used = |number: &usize| image.components.iter().any(|it| it.quantization == *number);
    let tables: Vec<_> = (0..4).filter(is_used).map(|number| image.quantization[number]).collect();
    write_segment(&mut file, QUANTIZATION_TABLES, &tables.concat());
    write_segment(&mut file, image.frame.0, image.frame.1);

    let all: Vec<usize> = (0..image.components.len()).collect();
    let fit_one_scan = Layout::new(image, &all).slots.len() <= MAX_UNIT_BLOCKS;
    for members in all.chunks(if fit_one_scan { all.len() } else { 1 }) {
        write_scan(&mut file, image, members)?;
    }
    file.extend([0xff, END_OF_IMAGE]);
    Ok(file)
}

fn write_segment(file: &mut Vec<u8>, marker: u8, body: &[u8]) {
    file.extend([0xff, marker]);
    file.extend((2 + body.len() as u16).to_be_bytes());
    file.extend(body);
}

fn write_scan(file: &mut Vec<u8>, image: &Image, members: &[usize]) -> Result<()> {
    let layout = Layout::new(image, members);
    let (mut dc_counts, mut ac_counts) = ([[0; 256]; 4], [[0; 256]; 4]);
    members.iter().for_each(|&index| ac_counts[index] = image.components[index].counts);
    for_each_block(image, &layout, |index, dc, ac| {
        dc_counts[index][usize::from(dc.symbol)] += 1;
        ac_counts[index][usize::from(END_OF_BLOCK)] += u64::from(ac.is_none());
        Ok(())
    })?;
    let (dc, ac) = (Choice::best(&dc_counts)?, Choice::best(&ac_counts)?);
    write_segment(file, HUFFMAN_TABLES, &[dc.describe(0), ac.describe(1)].concat());

    let mut header = vec![members.len() as u8];
    for &index in members {
        header.extend([image.components[index].id, (dc.table(index) << 4 | ac.table(index)) as u8]);
    }
    // A sequential scan has the coefficients 0 to 63, in full.
    header.extend([0, 63, 0]);
    write_segment(file, START_OF_SCAN, &header);

    let (dc_tables, ac_tables) = (dc.load()?, ac.load()?);
    let mut bytes = vec![0; (dc.bits + ac.bits).div_ceil(8) as usize];
    let mut cursor = BitCursorMut::new(&mut bytes);
    for_each_block(image, &layout, |index, difference, tokens| {
        write_tokens(&[difference], &dc_tables[dc.table(index)], &mut cursor)?;
        let zeros = &[Token { symbol: END_OF_BLOCK, extra: 0 }];
        write_tokens(tokens.unwrap_or(zeros), &ac_tables[ac.table(index)], &mut cursor)
    })?;
    cursor.align(true);
    let len = cursor.finish()?;

    // A zero follows each 0xff, so that it is no marker.
    let mut rest = &bytes[..len];
    file.reserve(len + len / 64);
    while rest.read_until(0xff, file)? > 0 {
        file.extend(file.ends_with(&[0xff]).then_some(0));
    }
    Ok(())
}

#[inline(always)]
fn write_tokens(
    tokens: &[Token],
    table: &EncodeTable<MsbFirst>,
    cursor: &mut BitCursorMut<MsbFirst>,
) -> Result<()> {
    for &Token { symbol, extra } in tokens {
        table.encode_symbol(symbol.into(), cursor)?;
        cursor.write_bits(extra.into(), symbol & 15);
        cursor.flush();
    }
    Ok(())
}

/// Visits the component, the DC token and the AC tokens of each block of a scan. One that only fills
/// up a unit has no tokens, and repeats the DC coefficient before it, which costs least.
#[inline(always)]
fn for_each_block(
    image: &Image,
    layout: &Layout,
    mut visit: impl FnMut(usize, Token, Option<&[Token]>) -> Result<()>,
) -> Result<()> {
    let mut previous = [0; 4];
    for unit in layout.units() {
        for slot @ &Slot { component: index, .. } in &layout.slots {
            let component = &image.components[index];
            let block = slot.block(unit).map(|place| &component.blocks[place]);
            let difference = block.map_or(0, |block| block.dc - previous[index]);
            previous[index] += difference;
            let size = (i32::BITS - difference.abs().leading_zeros()) as u8;
            ensure!(size <= MAX_DC_SIZE, "damaged scan: a DC coefficient is out of range");
            let extra = (difference - i32::from(difference < 0)) as u16;
            let ac = block.map(|block| component.tokens_of(block));
            visit(index, Token { symbol: size, extra }, ac)?;
        }
    }
    Ok(())
}

/// The two tables that a baseline scan may have for DC, or for AC.
struct Choice {
    /// A bit for each component: the table that it uses.
    tables: usize,
    lengths: [Vec<u8>; 2],
    /// What the tokens and the tables take.
    bits: u64,
}

impl Choice {
    /// Tries each way to share the tables among the components, which have these counts.
    fn best(counts: &[Counts; 4]) -> Result<Self> {
        let mut builder = LengthBuilder::new().max_length(16).reserve_all_ones(true);
        let mut best = Self { tables: 0, lengths: Default::default(), bits: u64::MAX };
        for tables in (0..1 << counts.len()).step_by(2) {
            let mut choice = Self { tables, lengths: Default::default(), bits: 0 };
            let mut sums = [[0; 256]; 2];
            for (index, counts) in counts.iter().enumerate() {
                iter::zip(&mut sums[choice.table(index)], counts).for_each(|(sum, n)| *sum += n);
            }
            for (sums, lengths) in iter::zip(sums, &mut choice.lengths) {
                *lengths = builder.build(&sums)?.to_vec();
                let size = |symbol: usize| u64::from(lengths[symbol]) + symbol as u64 % 16;
                choice.bits += (0..256).map(|symbol| sums[symbol] * size(symbol)).sum::<u64>();
            }
            choice.bits += 8 * choice.describe(0).len() as u64;
            if choice.bits < best.bits {
                best = choice;
            }
        }
        Ok(best)
    }

    fn table(&self, component: usize) -> usize {
        self.tables >> component & 1
    }

    /// The tables that are in use, as a segment states them: counts by length, and then symbols.
    fn describe(&self, class: u8) -> Vec<u8> {
        let mut body = Vec::new();
        for (lengths, number) in self.lengths.iter().zip(0..) {
            let length = |symbol: &u8| lengths[usize::from(*symbol)];
            let mut symbols: Vec<u8> = (0..=u8::MAX).filter(|it| length(it) > 0).collect();
            symbols.sort_by_key(length);
            let mut head = [0; 17];
            head[0] = class << 4 | number;
            symbols.iter().for_each(|symbol| head[usize::from(length(symbol))] += 1);
            if !symbols.is_empty() {
                body.extend(head.into_iter().chain(symbols));
            }
        }
        body
    }

    fn load(&self) -> Result<[EncodeTable<MsbFirst>; 2]> {
        let mut tables = [EncodeTable::new(), EncodeTable::new()];
        for (table, lengths) in iter::zip(&mut tables, &self.lengths) {
            table.load(Canonical, lengths)?;
        }
        Ok(tables)
    }
}
