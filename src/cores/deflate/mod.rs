//! gzip, zlib and deflate (RFC 1952, 1950 and 1951), in both directions.

mod compress;
mod constructors;
mod format;
mod inflate;
mod software;
mod tally;

use std::io::{BufRead, Write};
use std::sync::Arc;

use super::bounds::{Limit, Promises};
use super::catalogue::{Circuit, CoreInfo, Facts, Hardware, Stream};
use super::options::{OptionInfo, Options};
use crate::choice::{Choice, choices};
use crate::stream::Pipeline;
use crate::stream::frame::Checksum;
use crate::stream::shell::{Decoder, Encoder};
use crate::{Design, Direction, Error, Result};

choices! {
    /// How hard a deflate compressor tries. Every effort takes a byte a cycle, and has the same decoder.
    pub enum Effort {
        /// Fixed codes and 8 KiB of history.
        Small = "small",
        /// The best kind of block, and 32 KiB of history.
        Default = "default",
        /// A second hash table and a longer CAM too.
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

pub const GZIP: CoreInfo = CoreInfo {
    name: "gzip",
    summary: "what gunzip reads: a CAM, a hashed history and Huffman codes, at a byte a cycle",
    aliases: &[],
    candidates: &["gzip", "gzip:effort=high", "gzip:effort=small"],
    // The smallest has too much RAM for a solver.
    proofs: &[],
    recognizes: |start| start == [0x1f, 0x8b],
    samples: &["gzip"],
    options: &[
        OptionInfo::names(
            "effort",
            Effort::NAMES,
            "default",
            "the compressor's area against its ratio",
        ),
        OptionInfo::names(
            "end",
            End::NAMES,
            "tlast",
            "a decoder's packet ends with its input's, or with the first stream, as when it reads flash",
        ),
        OptionInfo::BUS,
    ],
    build: |options| build(Checksum::Crc32, options),
    family: 0,
    read_header: |_| String::new(),
};

pub const ZLIB: CoreInfo = CoreInfo {
    name: "zlib",
    summary: "the same in a zlib stream, with Adler-32",
    candidates: &[],
    recognizes: |start| start[0] & 0x8f == 8 && u16::from_be_bytes(start) % 31 == 0,
    samples: &["zlib:effort=small,end=stream,bus=8"],
    build: |options| build(Checksum::Adler32, options),
    ..GZIP
};

pub const DEFLATE: CoreInfo = CoreInfo {
    name: "deflate",
    summary: "the same with no header and no checksum",
    candidates: &[],
    recognizes: |_| false,
    samples: &["deflate:effort=high"],
    build: |options| build(Checksum::Nothing, options),
    ..GZIP
};

fn build(checksum: Checksum, options: &Options) -> Result<Arc<dyn Circuit>> {
    Ok(Arc::new(Deflate { checksum, effort: options.choice("effort"), end: options.choice("end") }))
}

/// The bytes of a block. With those that come while its codes are built, they fit 16 KiB.
const BLOCK: usize = 14_000;
/// A packet of fewer bytes gets no dynamic block, which would seldom pay and would delay the next.
const SHORT: usize = 256;
/// A hash is the XOR of its bytes, shifted seven bits up, and then down by each of these bits' places.
const TAPS: u64 = 0x0104_6107_9850_2091;

/// What the search for matches has.
#[derive(Clone, Copy)]
struct Search {
    /// The cells of the CAM.
    near: usize,
    /// The bytes compared at each position.
    width: usize,
    history: usize,
    /// For each hash table, the bytes that it hashes and its slots.
    tables: &'static [(usize, usize)],
}

impl Search {
    /// The farthest match. The rest of the history is being overwritten.
    fn reach(self) -> usize {
        self.history - 64
    }
}

#[derive(Clone, Copy, Debug)]
struct Deflate {
    /// It also tells the three formats apart.
    checksum: Checksum,
    effort: Effort,
    end: End,
}

impl Deflate {
    fn search(self) -> Search {
        match self.effort {
            Effort::Small => Search { near: 8, width: 8, history: 8192, tables: &[(4, 2048)] },
            Effort::Default => {
                Search { near: 16, width: 16, history: 32_768, tables: &[(4, 8192)] }
            }
            Effort::High => {
                Search { near: 32, width: 16, history: 32_768, tables: &[(4, 16_384), (7, 16_384)] }
            }
        }
    }

    fn head(self) -> &'static [u8] {
        match self.checksum {
            // No time, no name, and no known operating system.
            Checksum::Crc32 => &[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff],
            Checksum::Adler32 => &[0x78, 0x5e],
            Checksum::Nothing => &[],
        }
    }

    fn standard(self) -> &'static str {
        ["gzip (RFC 1952)", "zlib (RFC 1950)", "deflate (RFC 1951)"][self.checksum as usize]
    }

    fn promises(&self) -> Promises {
        /// The most cycles to build a block's codes, and to read a block's tables.
        const BUILDING: f64 = 1760.0;
        const READING: f64 = 1600.0;
        let (container, block) =
            (if self.checksum == Checksum::Crc32 { 18.0 } else { 6.0 }, BLOCK as f64);
        match self.effort {
            // A literal has up to nine bits.
            Effort::Small => Promises {
                cycles: [Limit::new(1.0, 16.0), Limit::new(2.5, 100.0)],
                // The encoder holds a packet until it is not short; a decoder first builds the fixed tables.
                latency: [SHORT + 100, 1000],
                compressed: Limit::new(9.0 / 8.0, container + 2.0),
                has_bursts: false,
            },
            // A block is never larger than it is stored, with a header of five bytes.
            _ => Promises {
                cycles: [Limit::new(1.0, BUILDING), Limit::new(2.5 + READING / block, READING)],
                latency: [BLOCK + 1000, 300],
                compressed: Limit::new(1.0 + 5.0 / block, container + 5.0),
                has_bursts: false,
            },
        }
    }
}

impl Stream for Deflate {
    fn encoder(&self) -> Encoder {
        compress::compressor(*self)
    }

    fn decoder(&self) -> Decoder {
        Pipeline::of("inflater", inflate::Inflater::new(self.checksum, self.end))
    }
}

impl Circuit for Deflate {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Stream(self)
    }

    fn bare(&self, _: Direction, _: &str) -> Result<Design> {
        Err(Error::Usage(
            "the deflate cores come from no paper, and have no bare array; `lz77` has their CAM"
                .into(),
        ))
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::encode(*self, input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::decode(*self, input, output)
    }

    fn facts(&self) -> Facts {
        let search = self.search();
        let blocks = match self.effort {
            Effort::Small => "It writes one block of fixed codes.".into(),
            _ => format!(
                "Each {BLOCK} bytes are a dynamic, fixed or stored block, whichever is smallest."
            ),
        };
        let ending = match (self.end, self.checksum) {
            (End::Stream, _) => "It ends with the first stream, and drops the rest of the packet.",
            (_, Checksum::Crc32) => "Zeros and further members may follow a member.",
            _ => "Nothing may follow the stream.",
        };
        Facts {
            size: SHORT,
            period: BLOCK,
            peak_bits: if self.effort == Effort::Small { 16 } else { 32 },
            is_standard: true,
            circuit: [
                format!(
                    "A CAM of {} cells finds near matches, and hashes find them up to {} bytes back. {blocks}",
                    search.near,
                    search.reach()
                ),
                format!(
                    "It reads any stream that zlib reads, and flags every other. {ending} A literal takes two \
                     cycles and a match at least five, so data with few matches comes out at half rate."
                ),
            ],
            format: format!("The code stream is {}.", self.standard()),
            promises: self.promises(),
            ..Facts::default()
        }
    }
}
