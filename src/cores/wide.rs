//! What the wide LZ77 cores have in common: their options, the search of each effort, and line rate.

use super::bounds::Limit;
use super::{CoreBuilder, OptionInfo};
use crate::choice::{Choice, choices};
use crate::lz::Search;

/// The history of `effort=small`.
const SMALL_WINDOW: usize = 8192;
/// Packets of at least this length go in at line rate, with a few cycles more for each packet.
pub const SHORTEST_AT_LINE_RATE: usize = 64;
const CYCLES_PER_PACKET: f64 = 4.0;

choices! {
    /// How hard a compressor of a standard format tries. Every effort has the same rate, and the same
    /// decoder.
    pub enum Effort {
        /// 8 KiB of history, and for deflate only fixed codes.
        Small = "small",
        /// 32 KiB of history, and the best kind of block.
        Default = "default",
        /// More hash tables and history ports too, and all of the format's window.
        High = "high",
    }
}

choices! {
    /// Where a decoder's output packet ends.
    pub enum End {
        /// With the input packet, all of which must be valid.
        Tlast = "tlast",
        /// With the first stream. The rest of the input packet is dropped.
        Stream = "stream",
    }
}

impl Effort {
    /// The search for matches of up to `longest` bytes, in a format that sets no other rules.
    pub(super) fn search(self, lanes: usize, window: usize, longest: usize) -> Search {
        let default = Search {
            lanes,
            window,
            longest,
            margin: 0,
            shortest_reach: None,
            has_independent_blocks: false,
            hashed: &[5],
            slots: if lanes < 8 { 8192 } else { 16_384 },
            banks: if lanes == 1 { 1 } else { (2 * lanes).min(16) },
            rows: 512,
            ports: lanes.min(4),
            word: if lanes == 16 { 4 } else { 1 },
        };
        match (self, lanes) {
            (Self::Default, _) => default,
            (Self::Small, _) => Search {
                window: window.min(SMALL_WINDOW),
                hashed: &[4],
                slots: (512 * lanes).max(2048),
                banks: lanes,
                rows: 256,
                ports: lanes.div_ceil(4).min(2),
                ..default
            },
            (Self::High, 1 | 2) => {
                Search { hashed: &[4, 6, 8], slots: 16_384, ports: 3 * lanes, ..default }
            }
            (Self::High, _) => Search {
                hashed: &[4, 7],
                slots: 16_384.max(2048 * lanes),
                banks: 16.max(2 * lanes),
                ports: 8,
                word: default.word.max(2),
                ..default
            },
        }
    }
}

/// The cycles of an encoder's packet.
pub fn line_rate(lanes: usize) -> Limit {
    Limit::new(1.0 / lanes as f64, CYCLES_PER_PACKET).counting_at_least(SHORTEST_AT_LINE_RATE)
}

/// What a datasheet says of `idle`.
pub fn idle_text(idle: usize) -> String {
    match idle {
        0 => String::new(),
        cycles => {
            format!(" After {cycles} cycles without input, it pushes out all that has entered.")
        }
    }
}

impl OptionInfo {
    pub(super) const LANES: Self =
        Self::names("lanes", &["1", "2", "4", "8", "16"], "1", "bytes of the uncompressed side");
    pub(super) const EFFORT: Self =
        Self::names("effort", Effort::NAMES, "default", "the compressor's area against its ratio");
    pub(super) const IDLE: Self = Self::numbers(
        "idle",
        "0",
        0,
        1_000_000_000,
        "cycles without input after which an encoder syncs by itself; with 0 it never does",
    );
    pub(super) const END: Self = Self::names(
        "end",
        End::NAMES,
        "tlast",
        "a decoder's packet ends with its input's, or with the first stream, as when it reads flash",
    );

    /// The option `window`, for a format whose window is `most`, which `default` spells.
    pub(super) const fn window(default: &'static str, most: usize) -> Self {
        let help = "the farthest match that an encoder makes and a decoder takes";
        Self::numbers("window", default, 256, most, help)
    }
}

impl CoreBuilder {
    /// How hard a compressor of a standard format tries.
    pub fn effort(self, effort: Effort) -> Self {
        self.with("effort", effort)
    }

    /// The bytes of the uncompressed side: 1, 2, 4, 8 or 16.
    pub fn lanes(self, bytes: usize) -> Self {
        self.with("lanes", bytes)
    }

    /// The cycles without input after which an encoder syncs by itself; with 0 it never does.
    pub fn idle(self, cycles: usize) -> Self {
        self.with("idle", cycles)
    }

    /// Where a decoder's output packet ends.
    pub fn end(self, end: End) -> Self {
        self.with("end", end)
    }
}
