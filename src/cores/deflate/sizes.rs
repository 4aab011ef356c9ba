//! The sizes of a compressor's parts, for each effort and number of lanes.

use super::{Deflate, Effort};
use crate::lz::Search;

/// A block of so many beats is long: it lasts until the codes of the one before are out of the way,
/// and so may have its own.
pub const LONG_BEATS: usize = 384;
/// More than the cycles from a block's end until its codes are loaded.
pub const BUILD_CYCLES: usize = 1536;
/// The most bytes of a block. Its counts must add up to at most 2¹⁴.
const LARGEST_BLOCK: usize = 16_000;
const LONGEST_MATCH: usize = 258;
/// The history of `effort=small`.
const SMALL_WINDOW: usize = 8192;

impl Deflate {
    pub(super) fn search(self) -> Search {
        let lanes = self.lanes;
        let default = Search {
            lanes,
            window: self.window,
            longest: LONGEST_MATCH,
            hashed: &[5],
            slots: if lanes < 8 { 8192 } else { 16_384 },
            banks: if lanes == 1 { 1 } else { (2 * lanes).min(16) },
            rows: 512,
            ports: lanes.min(4),
            word: if lanes == 16 { 4 } else { 1 },
        };
        match (self.effort, lanes) {
            (Effort::Default, _) => default,
            (Effort::Small, _) => Search {
                window: self.window.min(SMALL_WINDOW),
                hashed: &[4],
                slots: (512 * lanes).max(2048),
                banks: lanes,
                rows: 256,
                ports: lanes.div_ceil(4).min(2),
                ..default
            },
            (Effort::High, 1 | 2) => {
                Search { hashed: &[4, 6, 8], slots: 16_384, ports: 3 * lanes, ..default }
            }
            (Effort::High, _) => Search {
                hashed: &[4, 7],
                slots: 16_384.max(2048 * lanes),
                banks: 16.max(2 * lanes),
                ports: 8,
                word: default.word.max(2),
                ..default
            },
        }
    }

    /// The beats of the block buffer.
    pub(super) fn buffer_beats(self) -> usize {
        match (self.effort, self.lanes) {
            // Three block RAMs fewer, for a fifth of a percent.
            (Effort::Default, 1) => 14_336,
            (_, lanes) => (16_384 / lanes).max(4096),
        }
    }

    /// The bytes of a full block, which with those that come while its codes are built fit the buffer.
    /// There is no limit if all blocks have fixed codes.
    pub(super) fn block_bytes(self) -> Option<usize> {
        let bytes = ((self.buffer_beats() - BUILD_CYCLES) * self.lanes).min(LARGEST_BLOCK);
        (self.effort != Effort::Small).then_some(bytes)
    }

    /// The bytes of the shortest long block.
    pub(super) fn long_bytes(self) -> usize {
        (LONG_BEATS - 1) * self.lanes + 1
    }

    /// The bytes of the narrowest bus that keeps up on any data, or of that which one lane has always had.
    pub(super) fn default_bus(self) -> usize {
        if self.effort == Effort::Small { 2 * self.lanes } else { (2 * self.lanes).max(4) }
    }
}
