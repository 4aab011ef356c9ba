//! The constants of the LZ4 and Snappy formats.

use crate::stream::prelude::*;

states! {
    pub enum Format { Lz4, Snappy }
}

impl Format {
    /// The fewest literals whose header has more than two bytes.
    pub const fn long_run(self) -> usize {
        match self {
            Self::Lz4 => 15 + 255,
            Self::Snappy => 1 + 256,
        }
    }
}

/// The window of LZ4, and the most that Snappy's encoders use.
pub const WINDOW: usize = 65_536;

pub const LZ4_MAGIC: u32 = 0x184d_2204;
pub const LEGACY_MAGIC: u32 = 0x184c_2102;
/// The first of the sixteen magic numbers of skippable frames.
pub const SKIPPABLE_MAGIC: u32 = 0x184d_2a50;
/// The bytes of a legacy frame's block.
pub const LEGACY_BLOCK: usize = 8 << 20;
/// The most bytes that such a block compresses to.
pub const LEGACY_BOUND: usize = LEGACY_BLOCK + LEGACY_BLOCK / 255 + 16;
/// The bit of an LZ4 block's size that says that the block is stored.
pub const STORED: u32 = 1 << 31;

/// The bits of an LZ4 frame's flags.
pub const DICTIONARY_BIT: usize = 0;
pub const RESERVED_BIT: usize = 1;
pub const CONTENT_CHECKSUM_BIT: usize = 2;
pub const CONTENT_SIZE_BIT: usize = 3;
pub const BLOCK_CHECKSUM_BIT: usize = 4;
pub const INDEPENDENT_BIT: usize = 5;
/// The lower of the version's two bits. The version is 1.
pub const VERSION_BIT: usize = 6;

/// The largest block of an LZ4 frame, by its code of 4 to 7.
pub fn largest_block(code: u8) -> usize {
    1 << (8 + 2 * code)
}

/// The chunk that starts a Snappy stream.
pub const STREAM_IDENTIFIER: [u8; 10] = *b"\xff\x06\0\0sNaPpY";
/// The most bytes that a Snappy chunk decodes to.
pub const LARGEST_CHUNK: usize = 65_536;
/// A chunk holds its CRC rotated right by 15 bits, plus this.
pub const CRC_MASK: u32 = 0xa282_ead8;
/// The longest run of literals whose length fits in Snappy's tag. A longer length follows the tag.
pub const LONGEST_IN_TAG: usize = 60;
/// The longest copy that can have one byte of offset.
pub const LONGEST_NEAR_COPY: usize = 11;
/// Such a copy's distance is below this.
pub const NEAR: usize = 2048;
