//! Controls for the 16-byte shuffle that AVX2 and the 128-bit back ends share.
//!
//! Each byte of a control picks a byte of the source, and gives zero if its top bit is set.

/// One shuffle control, aligned so that loading it never straddles a cache line.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Control(pub(super) [u8; 16]);

/// How many of the bits of `mask` below position `at` equal the bit at `at`, and that bit.
const fn place(mask: usize, at: usize) -> (u8, bool) {
    let is_one = mask >> at & 1 == 1;
    let ones_before = (mask & ((1 << at) - 1)).count_ones() as u8;
    (if is_one { ones_before } else { at as u8 - ones_before }, is_one)
}

/// The two parts of a control that sorts 16 bytes by their mask: those with a 1 bit from the front,
/// and those with a 0 bit from the back. Reversing the result brings the other side to the front.
#[repr(align(64))]
pub(super) struct SortControls {
    /// For each first mask byte, 16 bytes: its positions at the two ends, and 8 zeros between them.
    pub(super) ends: [u8; 256 * 16],
    /// For each second mask byte, 8 zeros and then its positions. Read as many bytes early as the
    /// first has 1 bits, they fill the gap between the ends.
    pub(super) middles: [u8; 256 * 16 + 8],
}

pub(super) static SIDES: SortControls = {
    let mut sides = SortControls { ends: [0; _], middles: [0; _] };
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, at) = (entry / 8, entry % 8);
        let (index, is_one) = place(mask, at);
        let (end, middle) = if is_one { (index, 8 + index) } else { (15 - index, 15 - index) };
        sides.ends[16 * mask + end as usize] = at as u8;
        sides.middles[16 * mask + middle as usize] = 8 + at as u8;
        entry += 1;
    }
    sides
};

/// `MERGE[0][first] - MERGE[1][second]`, byte by byte, is the control for two mask bytes.
///
/// Where the mask has a 1 it holds an index into the ones; elsewhere, -16 less an index into the
/// zeros. The high half of the first entry is its count of 1 bits, which moves both kinds of index
/// in the second entry to their place.
pub(super) static MERGE: [[Control; 256]; 2] = {
    let mut table = [[Control([0; 16]); 256]; 2];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, at) = (entry / 8, entry % 8);
        let (index, is_one) = place(mask, at);
        table[0][mask].0[at] = if is_one { index } else { (16 + index).wrapping_neg() };
        table[0][mask].0[8 + at] = mask.count_ones() as u8;
        table[1][mask].0[8 + at] = if is_one { index.wrapping_neg() } else { 24 + index };
        entry += 1;
    }
    table
};

/// How to take 16 packed indices apart: the even ones, then the odd ones, in 16-bit lanes.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    /// Brings the two bytes that hold each index into its lane.
    pub(super) gather: [Control; 2],
    /// Multipliers, as little-endian lanes, that move each index to the bottom of the high byte.
    pub(super) lift: [Control; 2],
}

/// By index width.
pub(super) static SPREAD: [Spread; 8] = {
    let mut table = [Spread { gather: [Control([0; 16]); 2], lift: [Control([0; 16]); 2] }; 8];
    let mut entry = 0;
    while entry < 8 * 16 {
        let (width, index) = (entry / 16, entry % 16);
        let (bit, lane) = (index * width, index & !1);
        let lift = (256u16 >> (bit % 8)).to_le_bytes();
        let spread = &mut table[width];
        spread.gather[index % 2].0[lane] = (bit / 8) as u8;
        spread.gather[index % 2].0[lane + 1] = (bit / 8 + 1) as u8;
        spread.lift[index % 2].0[lane] = lift[0];
        spread.lift[index % 2].0[lane + 1] = lift[1];
        entry += 1;
    }
    table
};

/// By index width: joins the low `width` bytes of the two 64-bit lanes.
pub(super) static JOIN: [Control; 8] = {
    let mut table = [Control([0x80; 16]); 8];
    let mut entry = 0;
    while entry < 8 * 16 {
        let (width, at) = (entry / 16, entry % 16);
        if at < 2 * width {
            table[width].0[at] = (at / width * 8 + at % width) as u8;
        }
        entry += 1;
    }
    table
};

/// By the counts of four triples, two bits apiece: brings their symbols together. No symbol needs
/// the control's last byte, so that holds how many they are, which is at most 12.
pub(super) static TRIPLES: [Control; 256] = {
    let mut table = [Control([0; 16]); 256];
    let mut entry = 0;
    while entry < 256 * 16 {
        let (counts, at) = (entry / 16, entry % 16);
        let control = &mut table[counts].0;
        if at % 4 != 0 && at % 4 <= counts >> (at / 4 * 2) & 3 {
            control[control[15] as usize] = at as u8;
            control[15] += 1;
        }
        entry += 1;
    }
    table
};
