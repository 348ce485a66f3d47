//! "Checksum".

/// The checksum of a block with these plain bytes at this position.
pub fn checksum(position: u64, plain: &[u8]) -> u32 {
    let seed = ((position ^ (position >> 32)) & 0xFFFF_FFFF) as u32;
    let mut crc = seed ^ 0xFFFF_FFFF;
    for &byte in plain {
        crc ^= u32::from(byte);
        for _ in 0..8 {
            crc = (crc >> 1) ^ if crc & 1 == 1 { 0xEDB8_8320 } else { 0 };
        }
    }
    crc ^ 0xFFFF_FFFF
}
