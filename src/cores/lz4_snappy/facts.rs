//! What the shared code and the datasheet say of these cores.

use super::format::Format;
use super::{End, Lz4OrSnappy};
use crate::cores::bounds::{Limit, Promises};
use crate::cores::catalogue::Facts;
use crate::cores::wide::{SHORTEST_AT_LINE_RATE, idle_text, line_rate};

/// More than the cycles that a byte takes through either direction, apart from the wait for its block.
const PIPELINE_CYCLES: usize = 150;
/// The most cycles that a decoder spends on a raw block, beside those for its bytes.
const RAW_CYCLES: f64 = 16.0;
/// The same for a frame.
const FRAME_CYCLES: f64 = 120.0;
/// The same for each block of a frame.
const BLOCK_CYCLES: f64 = 60.0;
/// In cycles a byte. A literal and a match of four bytes take a cycle for each byte, and their tags
/// a little more.
const SLOWEST_DECODING: f64 = 1.25;

impl Lz4OrSnappy {
    fn promises(&self) -> Promises {
        let (block_header, trailer) = match self.format {
            _ if self.is_raw => (0, 0),
            Format::Lz4 => (4, if self.has_checksum { 8 } else { 4 }),
            Format::Snappy => (8, 0),
        };
        let (per_byte, per_block) = self.expansion();
        let per_block = per_block + block_header;
        let per_packet = (self.head().len() + per_block + trailer) as f64;
        let (compressed, decoding) = match self.is_raw {
            true => (Limit::new(per_byte, per_packet), Limit::new(SLOWEST_DECODING, RAW_CYCLES)),
            false => (
                Limit::new(per_byte + per_block as f64 / self.block as f64, per_packet),
                Limit::new(
                    SLOWEST_DECODING + BLOCK_CYCLES / self.block as f64,
                    FRAME_CYCLES + BLOCK_CYCLES,
                ),
            ),
        };
        let is_narrow = self.bus < 2 * self.lanes;
        Promises {
            cycles: [line_rate(self.lanes), decoding],
            // A block leaves once it is whole, and then no slower than it came.
            latency: [self.block / self.lanes + PIPELINE_CYCLES, PIPELINE_CYCLES],
            compressed,
            has_bursts: is_narrow,
            has_line_rate: !is_narrow,
        }
    }

    fn encoder_text(&self) -> String {
        let block = self.block;
        let blocks = match (self.is_raw, self.is_linked) {
            (true, _) => {
                format!("It holds the whole packet, and flags one of more than {block} bytes.")
            }
            (_, true) => {
                format!("Each {block} bytes are a linked block, stored if it has no match.")
            }
            _ => format!("Each {block} bytes are an independent block, stored if it has no match."),
        };
        let (reach, idle) = (self.search().reach(), idle_text(self.idle));
        format!("Hashes find matches up to {reach} bytes back. {blocks}{idle}")
    }

    fn decoder_text(&self) -> String {
        let ending = match (self.format, self.is_raw, self.end) {
            (Format::Lz4, true, _) => "A block has no end of its own, so it ends with the packet.",
            (_, _, End::Stream) => {
                "It ends with the first stream, and drops the rest of the packet."
            }
            (_, true, _) => "Nothing may follow the block.",
            (Format::Lz4, ..) => "Zeros and further frames may follow a frame.",
            (Format::Snappy, ..) => "Further streams may follow a stream.",
        };
        let checksums = match self.has_checksum {
            true => "It checks every checksum.",
            false => "It checks no checksum.",
        };
        format!(
            "It reads any {} whose matches are at most {} bytes back, and flags every other. {checksums} \
             {ending} A few literals and the match after them share a cycle.",
            self.standard(),
            self.window
        )
    }
}

pub fn of(core: &Lz4OrSnappy) -> Facts {
    Facts {
        size: SHORTEST_AT_LINE_RATE,
        period: core.block,
        threshold: core.format.long_run(),
        longest_packet: if core.is_raw { core.block } else { usize::MAX },
        syncs: core.has_sync,
        idles: core.idle > 0,
        is_standard: true,
        circuit: [core.encoder_text(), core.decoder_text()],
        format: format!("The code stream is the standard {}.", core.standard()),
        promises: core.promises(),
        ..Facts::default()
    }
}
