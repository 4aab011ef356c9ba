//! What the shared code and the datasheet say of these cores.

use super::sizes::{BUILD_CYCLES, LONG_BEATS};
use super::{Deflate, End};
use crate::cores::bounds::{Limit, Promises};
use crate::cores::catalogue::Facts;
use crate::cores::wide::{SHORTEST_AT_LINE_RATE, idle_text, line_rate};
use crate::stream::wide::Checksum;

/// More than the cycles that a byte takes through either direction, apart from any wait for codes.
const PIPELINE_CYCLES: usize = 100;
/// The most cycles in which a decoder reads a block's tables.
const TABLE_CYCLES: f64 = 500.0;
/// The most cycles in which it reads a packet's header and trailer.
const CONTAINER_CYCLES: f64 = 70.0;
/// A block of text needs about this many bytes before its own codes make it smaller.
const DYNAMIC_TEXT: usize = 600;
/// In cycles a byte: a match of four bytes may take five cycles.
const SLOWEST_DECODING: f64 = 1.25;

impl Deflate {
    fn promises(&self) -> Promises {
        let container = (self.head().len() + self.trailer_bytes()) as f64;
        let line_rate = line_rate(self.lanes);
        let is_narrow = self.bus < 2 * self.lanes;
        let promises =
            Promises { has_bursts: is_narrow, has_line_rate: !is_narrow, ..Promises::default() };
        match self.block_bytes() {
            // A literal has up to nine bits, and an empty block ten.
            None => Promises {
                cycles: [line_rate, Limit::new(SLOWEST_DECODING, CONTAINER_CYCLES)],
                // A decoder first builds the fixed tables.
                latency: [PIPELINE_CYCLES, TABLE_CYCLES as usize],
                compressed: Limit::new(9.0 / 8.0, container + 3.0),
                ..promises
            },
            // A block is never larger than it is stored, with a header of five bytes.
            Some(block) => Promises {
                cycles: [
                    line_rate,
                    Limit::new(
                        SLOWEST_DECODING + TABLE_CYCLES / block as f64,
                        TABLE_CYCLES + CONTAINER_CYCLES,
                    ),
                ],
                latency: [
                    LONG_BEATS + block / self.lanes + BUILD_CYCLES + PIPELINE_CYCLES,
                    PIPELINE_CYCLES,
                ],
                compressed: Limit::new(1.0 + 5.0 / block as f64, container + 5.0),
                ..promises
            },
        }
    }

    fn encoder_text(&self) -> String {
        let blocks = match self.block_bytes() {
            None => "It writes fixed codes.".into(),
            Some(block) => format!(
                "Each {block} bytes are a block with its own codes, with codes made in advance for text, \
                 with fixed codes or stored, whichever is smallest. One of under {} bytes never has its own.",
                self.long_bytes()
            ),
        };
        let idle = idle_text(self.idle);
        format!("Hashes find matches up to {} bytes back. {blocks}{idle}", self.search().reach())
    }

    fn decoder_text(&self) -> String {
        let ending = match (self.end, self.checksum) {
            (End::Stream, _) => "It ends with the first stream, and drops the rest of the packet.",
            (_, Checksum::Crc32) => "Zeros and further members may follow a member.",
            _ => "Nothing may follow the stream.",
        };
        format!(
            "It reads any stream that zlib reads whose matches are at most {} bytes back, and flags every \
             other. {ending} A literal takes one cycle, as does a match of a kind that its block has had \
             before; other matches take five or six.",
            self.window
        )
    }
}

pub fn of(core: &Deflate) -> Facts {
    Facts {
        size: SHORTEST_AT_LINE_RATE,
        period: core.block_bytes().unwrap_or(core.search().reach()),
        threshold: core.long_bytes(),
        least_text: core.block_bytes().map_or(0, |_| core.long_bytes().max(DYNAMIC_TEXT)),
        syncs: core.has_sync,
        idles: core.idle > 0,
        is_standard: true,
        circuit: [core.encoder_text(), core.decoder_text()],
        format: format!("The code stream is {}.", core.standard()),
        promises: core.promises(),
        ..Facts::default()
    }
}
