//! The sizes of a compressor's parts, for each effort and number of lanes.

use super::format::LONGEST_MATCH;
use super::{Deflate, Effort};
use crate::lz::Search;

/// A block of at least this many beats is *long*, and may have its own codes. It lasts until the
/// code builder has finished with the block before.
pub const LONG_BEATS: usize = 384;
/// More than the cycles from a block's end until its codes are loaded.
pub const BUILD_CYCLES: usize = 1536;
/// The most bytes of a block. Its counts must add up to at most 2¹⁴.
const LARGEST_BLOCK: usize = 16_000;

impl Deflate {
    pub(super) fn search(self) -> Search {
        self.effort.search(self.lanes, self.window, LONGEST_MATCH)
    }

    /// The beats of the block buffer.
    pub(super) fn buffer_beats(self) -> usize {
        match (self.effort, self.lanes) {
            // This saves three block RAMs, and costs a fifth of a percent of the ratio.
            (Effort::Default, 1) => 14_336,
            (_, lanes) => (16_384 / lanes).max(4096),
        }
    }

    /// The bytes of a full block. The buffer must hold those and the bytes that come while its
    /// codes are built. There is no limit if all blocks have fixed codes.
    pub(super) fn block_bytes(self) -> Option<usize> {
        let bytes = ((self.buffer_beats() - BUILD_CYCLES) * self.lanes).min(LARGEST_BLOCK);
        (self.effort != Effort::Small).then_some(bytes)
    }

    /// The bytes of the shortest long block.
    pub(super) fn long_bytes(self) -> usize {
        (LONG_BEATS - 1) * self.lanes + 1
    }

    /// The bytes of the narrowest bus that keeps up on any data. At one lane it stays at the
    /// released width of 32 bits.
    pub(super) fn default_bus(self) -> usize {
        if self.effort == Effort::Small { 2 * self.lanes } else { (2 * self.lanes).max(4) }
    }
}
