//! Reads the segments of a JPEG file (ITU-T T.81, annex B).

use std::iter;

use anyhow::{Context, Result, bail, ensure};
use huffio::CodeOrder::AsGiven;

use super::image::*;
use super::scan::{Table, Tables, read_scan, take_marker};

/// Nearly all code words of a photograph are no longer, and such a table is quick to fill.
const INDEX_BITS: u8 = 11;

/// It lets 32 bits number the tokens, each of which takes one bit or more.
pub const MAX_FILE_LEN: usize = 512 << 20;

/// Returns the image, and the bytes after it.
pub fn read(file: &[u8]) -> Result<(Image<'_>, &[u8])> {
    let mut rest = file.strip_prefix(&[0xff, START_OF_IMAGE]).context(NOT_JPEG)?;
    ensure!(file.len() <= MAX_FILE_LEN, "the file is too large: the limit is 512 MiB");
    let (mut image, mut restart_interval) = (Image::default(), 0);
    let mut tables: [Table; 8] = std::array::from_fn(|_| Table::new(INDEX_BITS));
    loop {
        let marker = take_marker(&mut rest)?;
        if marker == END_OF_IMAGE {
            let scanned = |component: &Component| !component.blocks.is_empty();
            let whole = !image.components.is_empty() && image.components.iter().all(scanned);
            ensure!(whole, "damaged file: it ends before each component has had a scan");
            return Ok((image, rest));
        }
        let mut body = || take_body(&mut rest);
        match marker {
            0xe0..=0xef | 0xfe => image.metadata.push((marker, body()?)),
            BASELINE_FRAME | EXTENDED_FRAME => read_frame(&mut image, marker, body()?)?,
            QUANTIZATION_TABLES => read_quantization(&mut image, body()?)?,
            HUFFMAN_TABLES => read_tables(&mut tables, body()?).context("damaged Huffman table")?,
            RESTART_INTERVAL => {
                let interval = body()?.try_into().context("damaged restart interval")?;
                restart_interval = u16::from_be_bytes(interval).into();
            }
            START_OF_SCAN => {
                let members = read_members(&image, &tables, body()?).context("damaged scan")?;
                read_scan(&mut image, &members, restart_interval, &mut rest)?;
            }
            0xc2 => bail!("progressive JPEG is not supported"),
            0xc3 => bail!("lossless JPEG is not supported"),
            0xc5..=0xc7 | 0xde => bail!("hierarchical JPEG is not supported"),
            0xc9..=0xcf => bail!("arithmetic coding is not supported"),
            // Some encoders end the last interval with a restart marker too.
            FIRST_RESTART..START_OF_IMAGE => {}
            _ => bail!("damaged file: the marker ff {marker:02x} is unknown or out of place"),
        }
    }
}

const NOT_JPEG: &str = "not a JPEG file: it does not start with ff d8";

/// Takes a segment's length, which counts itself, and its body.
fn take_body<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8]> {
    let len = rest.first_chunk().map(|&len| usize::from(u16::from_be_bytes(len)));
    let segment = len.and_then(|len| rest.split_off(..len));
    let segment = segment.context("truncated file: it ends within a segment")?;
    segment.get(2..).context("damaged file: a segment's length is under 2")
}

fn read_frame<'a>(image: &mut Image<'a>, marker: u8, body: &'a [u8]) -> Result<()> {
    ensure!(image.components.is_empty(), "damaged file: it has two frames");
    let [precision, y1, y0, x1, x0, count, ref list @ ..] = *body else {
        bail!("damaged frame: its header is too short")
    };
    ensure!(list.len() == 3 * usize::from(count), "damaged frame: its header's length is wrong");
    ensure!(precision == 8, "samples of {precision} bits are not supported");
    ensure!((1..=4).contains(&count), "{count} components are not supported");
    image.frame = (marker, body);
    let pixels = [[x1, x0], [y1, y0]].map(|bytes| usize::from(u16::from_be_bytes(bytes)));
    ensure!(!pixels.contains(&0), "a frame with a width or a height of 0 is not supported");

    let list = list.as_chunks().0;
    let sampling = |&[_, both, _]: &[u8; 3]| [both >> 4, both & 15].map(usize::from);
    let valid = list.iter().flat_map(sampling).all(|factor| (1..=4).contains(&factor));
    ensure!(valid, "damaged frame: a sampling factor is not 1 to 4");
    let most = list.iter().map(sampling).fold([1, 1], |[x, y], [h, v]| [x.max(h), y.max(v)]);
    for entry @ &[id, _, quantization] in list {
        ensure!(quantization < 4, "damaged frame: it names quantization table {quantization}");
        let (sampling, quantization) = (sampling(entry), quantization.into());
        let size = [0, 1].map(|axis| (pixels[axis] * sampling[axis]).div_ceil(8 * most[axis]));
        let (blocks, tokens, counts) = (Vec::new(), Vec::new(), [0; 256]);
        image.components.push(Component {
            id,
            sampling,
            quantization,
            size,
            blocks,
            tokens,
            counts,
        });
    }
    Ok(())
}

fn read_quantization<'a>(image: &mut Image<'a>, mut body: &'a [u8]) -> Result<()> {
    while let Some(&first) = body.first() {
        let (precision, number) = (usize::from(first >> 4), usize::from(first & 15));
        let table = body.split_off(..1 + 64 * (precision + 1));
        let table = table.filter(|_| precision < 2 && number < 4);
        let table = table.context("damaged quantization table")?;
        let in_use = |it: &Component| it.quantization == number && !it.blocks.is_empty();
        let changes = image.components.iter().any(in_use) && image.quantization[number] != table;
        ensure!(!changes, "a quantization table that changes between scans is not supported");
        image.quantization[number] = table;
    }
    Ok(())
}

/// `tables` has those for DC by number, and then those for AC.
fn read_tables(tables: &mut [Table; 8], mut body: &[u8]) -> Result<()> {
    while !body.is_empty() {
        let head = body.split_off(..17).context("its counts are cut short")?;
        let (class, number) = (usize::from(head[0] >> 4), usize::from(head[0] & 15));
        ensure!(class < 2 && number < 4, "its class or its number is out of range");
        let lengths: Vec<u8> = iter::zip(1..=16, &head[1..])
            .flat_map(|(len, &count)| iter::repeat_n(len, count.into()))
            .collect();
        let symbols = body.split_off(..lengths.len()).context("its symbols are cut short")?;
        tables[4 * class + number].load(AsGiven, &lengths, |place| symbols[place])?;
    }
    Ok(())
}

/// Reads a scan's header: the index of each of its components, with the tables that it uses.
fn read_members<'a>(
    image: &Image,
    tables: &'a [Table; 8],
    body: &[u8],
) -> Result<Vec<(usize, Tables<'a>)>> {
    // The last three bytes matter only in a progressive scan.
    let [count @ 1..=4, ref list @ .., _, _, _] = *body else { bail!("its header is wrong") };
    ensure!(list.len() == 2 * usize::from(count), "its header's length is wrong");
    let mut members = Vec::new();
    for &[id, numbers] in list.as_chunks().0 {
        let is_new = |index| members.iter().all(|&(member, _)| member != index);
        let (index, component) = (image.components.iter().enumerate())
            .find(|&(index, it)| it.id == id && it.blocks.is_empty() && is_new(index))
            .with_context(|| format!("component {id} is not in the frame, or comes twice"))?;
        let quantization = image.quantization[component.quantization];
        ensure!(!quantization.is_empty(), "its quantization table is missing");
        let table = |class: &'a [Table], number: u8| {
            let defined = class.get(usize::from(number)).filter(|table| table.max_length() > 0);
            defined.context("its Huffman table is missing")
        };
        let (dc, ac) = (table(&tables[..4], numbers >> 4)?, table(&tables[4..], numbers & 15)?);
        members.push((index, Tables { dc, ac }));
    }
    Ok(members)
}
