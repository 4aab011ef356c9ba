//! The sizes of a compressor's parts.

use super::format::{Format, NEAR, WINDOW};
use super::{Effort, Lz4OrSnappy};
use crate::lz::Search;

/// The block buffer holds a block and this many bytes more, for the input that comes while the
/// block starts to leave.
pub const SPARE_BYTES: usize = 1024;
/// The fewest bytes that a decoder reads at once.
pub const NARROWEST_LINE: usize = 4;
/// The longest matches whose codes fit in three bytes.
pub const LONGEST_LZ4_MATCH: usize = 273;
pub const LONGEST_SNAPPY_COPY: usize = 64;
/// An LZ4 block ends with at least 5 literals, and its last match starts at least 12 bytes before
/// its end. Ending with this many literals keeps both rules.
const LZ4_MARGIN: usize = 8;

impl Lz4OrSnappy {
    pub(super) fn search(self) -> Search {
        let has_independent_blocks = !self.is_linked && !self.is_raw;
        let mut window =
            self.window.min(if self.effort == Effort::High { WINDOW } else { WINDOW / 2 });
        if self.is_raw || !self.is_linked {
            // More history than a block would go unused.
            window = window.min(self.block.next_power_of_two());
        }
        let search = |longest| Search {
            has_independent_blocks,
            ..self.effort.search(self.lanes, window, longest)
        };
        match self.format {
            Format::Lz4 => Search { margin: LZ4_MARGIN, ..search(LONGEST_LZ4_MATCH) },
            // A far copy of four bytes saves at most one, and has no room for the next tag.
            Format::Snappy => {
                Search { shortest_reach: Some(NEAR - 1), ..search(LONGEST_SNAPPY_COPY) }
            }
        }
    }

    /// A frame's blocks fill a buffer whose size is a power of two.
    pub(super) fn default_block(self) -> usize {
        let buffer = match (self.effort, self.is_linked) {
            _ if self.is_raw => return WINDOW,
            (Effort::Small, true) => 4096,
            (_, true) => 16_384,
            (Effort::Small, false) => 16_384,
            (Effort::Default, false) => 32_768,
            (Effort::High, false) => 65_536,
        };
        buffer - SPARE_BYTES
    }

    /// A sync fills a word of this many bytes, so that neither an encoder nor a decoder holds any
    /// back.
    pub(super) fn sync_bytes(self) -> usize {
        self.bus.max(2 * self.lanes).max(NARROWEST_LINE)
    }

    /// The most bytes that a block compresses to, apart from its header: a factor on its length,
    /// and a constant.
    pub(super) fn expansion(self) -> (f64, usize) {
        match self.format {
            Format::Lz4 => (1.0 + 1.0 / 255.0, 2),
            // A match saves at least what the tag of a short run costs.
            Format::Snappy => (1.0 + 1.0 / 255.0, 8),
        }
    }
}
