//! LZ4 and Snappy streams that are spelt out field by field, good or bad.

use systole::Core;
use xxhash_rust::xxh32::xxh32;

pub const LEGACY: &[u8] = b"\x02\x21\x4c\x18";
pub const IDENTIFIER: &[u8] = b"\xff\x06\0\0sNaPpY";
/// An LZ4 frame's flags.
pub const LINKED: u8 = 0x40;
pub const INDEPENDENT: u8 = 0x60;

/// A block in both formats, and its bytes.
#[derive(Clone, Default)]
pub struct Block {
    pub plain: Vec<u8>,
    pub lz4: Vec<u8>,
    pub snappy: Vec<u8>,
}

impl Block {
    /// A length of 0 ends it. Snappy's tags take the form of `wide`, from 0 for the shortest to 4.
    pub fn then(mut self, literals: &[u8], distance: usize, length: usize, wide: usize) -> Self {
        let more = |length: usize| match length.checked_sub(15) {
            Some(rest) => [vec![255; rest / 255], vec![(rest % 255) as u8]].concat(),
            None => Vec::new(),
        };
        self.lz4.push((literals.len().min(15) << 4 | length.saturating_sub(4).min(15)) as u8);
        self.lz4.extend([&more(literals.len()), literals].concat());
        if length > 0 {
            self.lz4
                .extend([&distance.to_le_bytes()[..2], &more(length.saturating_sub(4))].concat());
        }
        if let Some(last) = literals.len().checked_sub(1) {
            let bytes = wide.max([60, 256, 1 << 16].iter().filter(|limit| last >= **limit).count());
            self.snappy.push(4 * if bytes == 0 { last } else { 59 + bytes } as u8);
            self.snappy.extend([&last.to_le_bytes()[..bytes], literals].concat());
        }
        for part in (0..length).step_by(64).map(|done| (length - done).min(64)) {
            let (tag, bytes) = match wide {
                0 if (4..12).contains(&part) && distance < 2048 => {
                    (distance >> 8 << 5 | (part - 4) << 2 | 1, 1)
                }
                ..4 if distance < 1 << 16 => ((part - 1) << 2 | 2, 2),
                _ => ((part - 1) << 2 | 3, 4),
            };
            self.snappy.extend([&[tag as u8], &distance.to_le_bytes()[..bytes]].concat());
        }
        self.plain.extend(literals);
        for _ in 0..length {
            let from = self.plain.len().wrapping_sub(distance);
            self.plain.push(self.plain.get(from).copied().unwrap_or(0));
        }
        self
    }

    pub fn ended(self) -> Self {
        self.then(b"12345", 0, 0, 0)
    }

    pub fn snappy_of(&self, mut length: usize) -> Vec<u8> {
        let mut varint = Vec::new();
        while length > 127 {
            varint.push(length as u8 | 128);
            length >>= 7;
        }
        [&varint[..], &[length as u8], &self.snappy].concat()
    }

    pub fn raw(&self, core: &Core) -> Vec<u8> {
        if core.info().name == "lz4" { self.lz4.clone() } else { self.snappy_of(self.plain.len()) }
    }
}

pub fn one_match(literals: &[u8], distance: usize, length: usize) -> Block {
    Block::default().then(literals, distance, length, 0).ended()
}

pub fn sized(block: &[u8], is_stored: bool) -> Vec<u8> {
    [&(block.len() as u32 | u32::from(is_stored) << 31).to_le_bytes(), block].concat()
}

/// `descriptor` is the flags, the block size and what follows them.
pub fn frame(descriptor: &[u8], blocks: &[Vec<u8>]) -> Vec<u8> {
    let check = [(xxh32(descriptor, 0) >> 8) as u8];
    [b"\x04\x22\x4d\x18", descriptor, &check, &blocks.concat(), &[0; 4]].concat()
}

pub fn skippable(bytes: usize) -> Vec<u8> {
    [&b"\x5c\x2a\x4d\x18"[..], &sized(&vec![4; bytes], false)].concat()
}

pub fn chunk(kind: u8, body: &[u8]) -> Vec<u8> {
    [&((body.len() as u32) << 8 | u32::from(kind)).to_le_bytes(), body].concat()
}

pub fn data_chunk(kind: u8, body: &[u8], plain: &[u8]) -> Vec<u8> {
    let crc = crc32c::crc32c(plain).rotate_right(15).wrapping_add(0xa282_ead8);
    chunk(kind, &[&crc.to_le_bytes(), body].concat())
}

pub fn flipped(bytes: &[u8], from_end: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    *bytes.iter_mut().nth_back(from_end).unwrap() ^= 1;
    bytes
}
