//! DEFLATE (RFC 1951): blocks of literal bytes, and of matches that repeat earlier output.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::codes::{Codes, Kind, MAX_CODES_LEN};
use super::input::{Cursor, Input};

/// How far back a match may reach.
const HISTORY: usize = 32 * 1024;

/// The history, and enough new output that moving the history costs little.
const WINDOW_LEN: usize = HISTORY + 256 * 1024;

/// Matches are copied in pieces of this size, since a copy of a fixed size is quick.
const PIECE: usize = 32;

/// The most that one turn of the loop in [`decode`] reads and writes: two literals and a match.
const TURN_INPUT: usize = (2 * 15 + 48_usize).div_ceil(8);
const TURN_OUTPUT: usize = 2 + 258 + PIECE;

/// Decodes DEFLATE streams, one after another.
pub struct Inflater {
    fixed: Codes,
    dynamic: Codes,
    window: Box<[u8; WINDOW_LEN]>,
}

impl Inflater {
    pub fn new() -> Result<Self> {
        let window = vec![0; WINDOW_LEN].try_into().expect("it has that length");
        Ok(Self { fixed: Codes::fixed()?, dynamic: Codes::fixed()?, window })
    }

    /// Decodes one stream, and passes its bytes to `emit` in pieces: also those before an error.
    pub fn inflate(
        &mut self,
        input: &mut Input<impl Read>,
        emit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut output = Output { window: &mut self.window, emitted: 0, len: 0, emit };
        let mut last = Ok(false);
        while let Ok(false) = last {
            let start = input.position();
            last = read_block(input, &self.fixed, &mut self.dynamic, &mut output)
                .with_context(|| format!("in the block at byte {start}"));
        }
        let handed_on = output.hand_on();
        last.and(handed_on)
    }
}

/// Returns whether the block is the last.
fn read_block(
    input: &mut Input<impl Read>,
    fixed: &Codes,
    dynamic: &mut Codes,
    output: &mut Output<'_, impl FnMut(&[u8]) -> Result<()>>,
) -> Result<bool> {
    let header = input.with_cursor(1, |cursor, _| Ok(cursor.read_bits(3)))?;
    match header >> 1 {
        0 => read_stored(input, output)?,
        1 => read_coded(input, fixed, output)?,
        2 => {
            input.with_cursor(MAX_CODES_LEN, |cursor, _| dynamic.read(cursor))?;
            read_coded(input, dynamic, output)?;
        }
        _ => bail!("block type 3 is reserved"),
    }
    Ok(header & 1 == 1)
}

fn read_stored(
    input: &mut Input<impl Read>,
    output: &mut Output<'_, impl FnMut(&[u8]) -> Result<()>>,
) -> Result<()> {
    let (mut len, complement) = (input.number(2)? as usize, input.number(2)? as usize);
    ensure!(len ^ complement == 0xffff, "a stored block's length fails its check");
    output.make_room(len)?;
    while len > 0 {
        let piece = input.peek(1)?.len().clamp(1, len);
        output.window[output.len..][..piece].copy_from_slice(input.bytes(piece)?);
        (output.len, len) = (output.len + piece, len - piece);
    }
    Ok(())
}

fn read_coded(
    input: &mut Input<impl Read>,
    codes: &Codes,
    output: &mut Output<'_, impl FnMut(&[u8]) -> Result<()>>,
) -> Result<()> {
    let mut block_ended = false;
    while !block_ended {
        output.make_room(TURN_OUTPUT)?;
        block_ended = input.with_cursor(TURN_INPUT, |cursor, input_ended| {
            let reserve = if input_ended { 0 } else { 8 * TURN_INPUT as u64 };
            decode(cursor, reserve, codes, output.window, &mut output.len)
        })?;
    }
    Ok(())
}

/// Decodes until the window is full, under `reserve` bits are left, or the block ends. Returns
/// whether it has ended.
#[inline(never)]
fn decode(
    cursor: &mut Cursor<'_>,
    reserve: u64,
    codes: &Codes,
    window: &mut [u8; WINDOW_LEN],
    filled: &mut usize,
) -> Result<bool> {
    'turns: while *filled <= WINDOW_LEN - TURN_OUTPUT && cursor.remaining() >= reserve {
        cursor.refill();
        let mut item = codes.literals.decode(cursor)?;
        if item.kind == Kind::Literal {
            cursor.check()?;
            window[*filled] = item.base as u8;
            *filled += 1;
            continue 'turns;
        }
        match item.kind {
            Kind::Match => {}
            Kind::EndOfBlock => return Ok(true),
            _ => bail!("length symbol {} is reserved", { item.base }),
        }
        let len = usize::from(item.base) + cursor.read_bits(item.extra) as usize;
        item = codes.distances.decode(cursor)?;
        ensure!(item.kind == Kind::Match, "distance symbol {} is reserved", { item.base });
        let distance = usize::from(item.base) + cursor.read_bits(item.extra) as usize;
        cursor.check()?;
        ensure!(distance <= *filled, "a match reaches back before the start");
        repeat(window, *filled, distance, len);
        *filled += len;
    }
    Ok(false)
}

/// Copies `len` bytes from `distance` before `start`. They may overlap what they repeat.
#[inline]
fn repeat(window: &mut [u8; WINDOW_LEN], start: usize, distance: usize, len: usize) {
    let (mut to, end) = (start, start + len);
    // A piece may bring wrong bytes, but only past the end of the match.
    if distance >= len.min(PIECE) {
        while to < end {
            window.copy_within(to - distance..to - distance + PIECE, to);
            to += PIECE;
        }
    } else {
        (to..end).for_each(|to| window[to] = window[to - distance]);
    }
}

/// The latest output: `..emitted` is history, and `emitted..len` is still to be handed on.
struct Output<'a, F> {
    window: &'a mut [u8; WINDOW_LEN],
    emitted: usize,
    len: usize,
    emit: F,
}

impl<F: FnMut(&[u8]) -> Result<()>> Output<'_, F> {
    fn hand_on(&mut self) -> Result<()> {
        let start = std::mem::replace(&mut self.emitted, self.len);
        (self.emit)(&self.window[start..self.len])
    }

    /// Unless `len` more bytes fit, hands on what is new and keeps only the history.
    fn make_room(&mut self, len: usize) -> Result<()> {
        if self.len + len > WINDOW_LEN {
            self.hand_on()?;
            self.window.copy_within(self.len - HISTORY..self.len, 0);
            (self.emitted, self.len) = (HISTORY, HISTORY);
        }
        Ok(())
    }
}
