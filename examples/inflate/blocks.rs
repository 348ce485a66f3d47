//! DEFLATE (RFC 1951): blocks of literal bytes, and of matches that repeat earlier output.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::codes::{Codes, Item, MAX_CODES_LEN};
use super::input::{Cursor, Input};

/// How far back a match may reach.
const HISTORY: usize = 32 * 1024;

/// The history, and enough new output that moving the history costs little.
const WINDOW_LEN: usize = HISTORY + 256 * 1024;

/// Matches are copied in pieces of this size, since a copy of a fixed size is quick.
const PIECE: usize = 32;

/// The most bytes that a turn of [`take_turns`] reads and writes: a literal and a match.
const TURN_INPUT: usize = (15 + 48_usize).div_ceil(8);
const TURN_OUTPUT: usize = 1 + 258 + PIECE;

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
            let decode = if input_ended { decode::<true> } else { decode::<false> };
            decode(cursor, codes, output.window, &mut output.len)
        })?;
    }
    Ok(())
}

/// Decodes until the block ends, the window is full, or the input runs low. Returns whether the
/// block has ended. Only in the `TAIL` of the input can a turn read past its end.
#[inline(never)]
fn decode<const TAIL: bool>(
    cursor: &mut Cursor<'_>,
    codes: &Codes,
    window: &mut [u8; WINDOW_LEN],
    filled: &mut usize,
) -> Result<bool> {
    // Local copies stay in registers.
    let (mut local_cursor, mut local_filled) = (*cursor, *filled);
    let ended = take_turns::<TAIL>(&mut local_cursor, codes, window, &mut local_filled);
    (*cursor, *filled) = (local_cursor, local_filled);
    ended
}

/// Each turn decodes a match, or two literals, or one of each.
#[inline(always)]
fn take_turns<const TAIL: bool>(
    cursor: &mut Cursor<'_>,
    codes: &Codes,
    window: &mut [u8; WINDOW_LEN],
    filled: &mut usize,
) -> Result<bool> {
    let last_start =
        cursor.bit_position() + cursor.remaining().saturating_sub(8 * TURN_INPUT as u64);
    'turns: while *filled <= WINDOW_LEN - TURN_OUTPUT
        && (TAIL || cursor.bit_position() <= last_start)
    {
        // The last turn left enough bits, so this look-up need not wait for the refill.
        let mut item = codes.literals.decode(cursor)?;
        cursor.refill();
        for is_last in [false, true] {
            if item.kind != Item::LITERAL {
                break;
            } else if TAIL {
                cursor.check()?;
            }
            window[*filled] = item.base as u8;
            *filled += 1;
            if is_last {
                continue 'turns;
            }
            item = codes.literals.decode(cursor)?;
        }
        let Some(len) = item.read_number(cursor) else {
            ensure!(item.kind == Item::END_OF_BLOCK, "length symbol {} is reserved", { item.base });
            return Ok(true);
        };
        let item = codes.distances.decode(cursor)?;
        let Some(distance) = item.read_number(cursor) else {
            bail!("distance symbol {} is reserved", { item.base })
        };
        if TAIL {
            cursor.check()?;
        }
        ensure!(distance <= *filled, "a match reaches back before the start");
        repeat(window, *filled, distance, len);
        *filled += len;
    }
    Ok(false)
}

/// Copies `len` bytes from `distance` before `start`. They may overlap what they repeat.
#[inline(always)]
fn repeat(window: &mut [u8; WINDOW_LEN], start: usize, mut distance: usize, len: usize) {
    let (from, mut to) = (start - distance, start);
    // A piece may bring wrong bytes after its first `distance`. The next piece covers them.
    window.copy_within(from..from + PIECE, to);
    while distance < PIECE {
        to += distance;
        if to >= start + len {
            return;
        }
        distance *= 2;
        window.copy_within(from..from + PIECE, to);
    }
    while to + PIECE < start + len {
        to += PIECE;
        window.copy_within(to - distance..to - distance + PIECE, to);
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
