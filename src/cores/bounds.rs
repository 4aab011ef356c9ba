//! What a core promises on any data: its rate, its latency and its expansion.

use std::fmt;

use super::{Core, Direction};
use crate::coders::Tail;
use crate::template;

/// The bytes that a frame adds to a code stream, apart from escapes.
const FRAME_BYTES: f64 = 24.0;
/// At worst every second word of a code stream needs an escape.
const ESCAPED: f64 = 1.5;
/// The cycles that the ports and the frame add to a core's latency, at most.
const SHELL_LATENCY: usize = 40;

/// A limit that grows with a packet's uncompressed bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// For each byte.
    pub per_byte: f64,
    /// For the packet, whatever its length.
    pub per_packet: f64,
    /// A shorter packet counts as one of this many bytes.
    pub least_bytes: u64,
}

impl Limit {
    pub(crate) fn new(per_byte: f64, per_packet: f64) -> Self {
        Self { per_byte, per_packet, least_bytes: 0 }
    }

    pub(crate) fn counting_at_least(self, bytes: usize) -> Self {
        Self { least_bytes: bytes as u64, ..self }
    }

    /// The bytes that `tail` writes for a given number of symbols for each byte, and of further
    /// symbols for each packet.
    pub(crate) fn of_symbols(tail: Tail, per_byte: f64, per_packet: f64) -> Self {
        let longest = tail.longest() as f64 / 8.0;
        Self::new(per_byte * longest, per_packet * longest + tail.closing_bytes() as f64)
    }

    /// The limit for a packet of a given number of uncompressed bytes.
    pub fn at(&self, bytes: u64) -> u64 {
        (self.per_byte * bytes.max(self.least_bytes) as f64 + self.per_packet).ceil() as u64
    }
}

/// Written as `1.25 n + 14`, rounded up.
impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A power of two, such as a sixteenth, is short enough as it is.
        let is_exact = (self.per_byte * 16.0).fract() == 0.0;
        let per_byte =
            if is_exact { self.per_byte } else { (self.per_byte * 1000.0).ceil() / 1000.0 };
        write!(out, "{per_byte} n + {}", self.per_packet.ceil())?;
        match self.least_bytes {
            0 => Ok(()),
            least => write!(out, ", with n at least {least}"),
        }
    }
}

/// The worst case of one direction of a core, which [`verify`](crate::verify) holds it to.
///
/// With the input always offered and the output always ready, any run of packets takes at most the
/// sum of their `cycles`, plus `latency`, from the first beat in to the last beat out. A decoder's
/// packets are those that its encoder writes. Each escape in a frame may add four cycles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The cycles of a packet.
    pub cycles: Limit,
    /// The further cycles of a run.
    pub latency: u64,
    /// The bytes of a compressed packet.
    pub compressed: Limit,
}

/// The worst case of a circuit alone: without a frame, and with a bus that keeps up.
#[derive(Clone, Copy, Default)]
pub struct Promises {
    /// The cycles of a packet, in the encoder and in the decoder.
    pub cycles: [Limit; 2],
    pub latency: [usize; 2],
    pub compressed: Limit,
    /// The circuit reads or writes a block in a burst, so the bus's time adds to its own.
    pub has_bursts: bool,
    /// The encoder's cycles hold as they are, even with its ports and its bus.
    pub has_line_rate: bool,
}

impl Core {
    /// The worst case of one direction.
    pub fn bounds(&self, direction: Direction) -> Bounds {
        let promises = self.facts().promises;
        let (mut cycles, mut compressed) =
            (promises.cycles[direction as usize], promises.compressed);
        let mut latency = promises.latency[direction as usize];
        if self.is_framed() {
            compressed.per_packet += FRAME_BYTES;
        }
        let is_at_line_rate = promises.has_line_rate && direction == Direction::Encode;
        if self.coprocessor().is_none() && !is_at_line_rate {
            let lanes = self.bus_bytes() as f64;
            cycles.per_byte = match promises.has_bursts {
                true => cycles.per_byte + compressed.per_byte / lanes,
                false => cycles.per_byte.max(compressed.per_byte / lanes),
            };
            // A packet's end is a beat of its own.
            cycles.per_packet += (compressed.per_packet / lanes).ceil() + 1.0;
            latency += SHELL_LATENCY;
        }
        if self.is_framed() {
            compressed = Limit::new(ESCAPED * compressed.per_byte, ESCAPED * compressed.per_packet);
        }
        Bounds { cycles, latency: latency as u64, compressed }
    }

    /// Those bounds, as a section of a datasheet.
    pub(crate) fn worst_case(&self, direction: Direction) -> String {
        let Bounds { cycles, latency, compressed } = self.bounds(direction);
        let escapes = match self.is_framed() {
            true => {
                " A third of the compressed bytes are for escapes, which a frame needs only where its\n\
                     code stream imitates the end marker. Each may also add four cycles."
            }
            false => "",
        };
        let values: [(&str, &dyn fmt::Display); 4] = [
            ("CYCLES", &cycles),
            ("LATENCY", &latency),
            ("COMPRESSED", &compressed),
            ("ESCAPES", &escapes),
        ];
        template::fill(include_str!("worst_case.md").trim_end(), &values)
    }
}
