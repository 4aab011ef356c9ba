//! gzip, zlib and deflate (RFC 1952, 1950 and 1951), in both directions.

mod canned;
mod compress;
mod constructors;
mod facts;
mod format;
mod inflate;
mod sizes;
mod software;

use std::io::{BufRead, Write};
use std::sync::Arc;

use super::Chooser;
use super::catalogue::{Circuit, CoreInfo, Facts, Hardware, WideStream};
use super::options::{OptionInfo, Options};
use super::wide::{Effort, End};
use crate::stream::shell::{Buffering, MakeShell};
use crate::stream::wide::Checksum;
use crate::stream::wide::bus::{self, Ports};
use crate::{Design, Direction, Error, Result};
use sizes::LONG_BEATS;

/// The format's window.
const WINDOW: usize = 32_768;

pub const GZIP: CoreInfo = CoreInfo {
    name: "gzip",
    summary: "what gunzip reads: a hashed history and Huffman codes, at up to 16 bytes a cycle",
    aliases: &[],
    candidates: &["gzip", "gzip:effort=high", "gzip:effort=small"],
    fit: |_| Ok(Vec::new()),
    // Even the smallest whole core has too much RAM for a solver.
    proofs: &[super::Proof::WideParts],
    recognizes: |start| start.starts_with(&[0x1f, 0x8b]),
    samples: &["gzip", "gzip:lanes=16,effort=small,window=1000,sync=on,bus=8"],
    options: &[
        OptionInfo::LANES,
        OptionInfo::EFFORT,
        OptionInfo::window("32768", WINDOW),
        OptionInfo::SYNC,
        OptionInfo::IDLE,
        OptionInfo::END,
        OptionInfo::WIDE_BUS,
    ],
    build: |options| build(Checksum::Crc32, options),
    family: 0,
    read_header: |_| String::new(),
};

pub const ZLIB: CoreInfo = CoreInfo {
    name: "zlib",
    summary: "the same in a zlib stream, with Adler-32",
    candidates: &[],
    recognizes: |start| {
        start
            .first_chunk()
            .is_some_and(|head| head[0] & 0x8f == 8 && u16::from_be_bytes(*head) % 31 == 0)
    },
    samples: &["zlib:lanes=2,effort=high,end=stream"],
    build: |options| build(Checksum::Adler32, options),
    ..GZIP
};

pub const DEFLATE: CoreInfo = CoreInfo {
    name: "deflate",
    summary: "the same with no header and no checksum",
    candidates: &[],
    recognizes: |_| false,
    samples: &["deflate:effort=small,idle=20"],
    build: |options| build(Checksum::Nothing, options),
    ..GZIP
};

fn build(checksum: Checksum, options: &mut Options) -> Result<Arc<dyn Circuit>> {
    let core = Deflate {
        checksum,
        lanes: options.number("lanes"),
        effort: options.choice("effort"),
        window: options.number("window"),
        has_sync: options.is("sync", "on"),
        idle: options.number("idle"),
        end: options.choice("end"),
        bus: 0,
    };
    options.default_to("bus", 8 * core.default_bus());
    Ok(Arc::new(Deflate { bus: options.number("bus") / 8, ..core }))
}

#[derive(Clone, Copy, Debug)]
struct Deflate {
    /// The checksum also tells the three formats apart.
    checksum: Checksum,
    lanes: usize,
    effort: Effort,
    window: usize,
    has_sync: bool,
    idle: usize,
    end: End,
    /// The bytes of the compressed port.
    bus: usize,
}

impl Deflate {
    fn can_sync(self) -> bool {
        self.has_sync || self.idle > 0
    }

    fn head(self) -> Vec<u8> {
        match self.checksum {
            // No time, no name, and no known operating system.
            Checksum::Crc32 => vec![0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff],
            Checksum::Adler32 => {
                // The window, the method, and the level "fast"; the lowest bits make a multiple of 31.
                let head = (self.window.next_power_of_two().ilog2() as u16 - 8) << 12 | 0x0840;
                head.next_multiple_of(31).to_be_bytes().into()
            }
            Checksum::Nothing => Vec::new(),
        }
    }

    fn trailer_bytes(self) -> usize {
        match self.checksum {
            Checksum::Crc32 => 8,
            Checksum::Adler32 => 4,
            Checksum::Nothing => 0,
        }
    }

    fn standard(self) -> &'static str {
        ["gzip (RFC 1952)", "zlib (RFC 1950)", "deflate (RFC 1951)"][self.checksum as usize]
    }
}

impl WideStream for Deflate {
    fn shell(&self, direction: Direction) -> MakeShell {
        let core = *self;
        let buffering = Buffering { is_prompt: core.can_sync(), is_doubled: false };
        let ports = Ports { bus: core.bus, has_sync: core.has_sync, buffering };
        // Stable Rust cannot compute one generic width from another.
        macro_rules! with_lanes {
            ($n:literal) => {{
                const WRITTEN: usize = if $n < 2 { 4 } else { 2 * $n };
                const READ: usize = if $n < 4 { 4 } else { $n };
                const FETCHED: usize = if $n < 8 { 8 } else { $n };
                match direction {
                    Direction::Encode => {
                        let stages =
                            compress::compressor::<$n, { 16 * $n }, { 8 * WRITTEN }, WRITTEN>;
                        bus::encoder(ports, Box::new(move || stages(core)))
                    }
                    Direction::Decode => {
                        let stages = inflate::decompressor::<READ, FETCHED, $n, { 8 * $n }>;
                        bus::decoder(ports, Box::new(move || stages(core)))
                    }
                }
            }};
        }
        match core.lanes {
            1 => with_lanes!(1),
            2 => with_lanes!(2),
            4 => with_lanes!(4),
            8 => with_lanes!(8),
            _ => with_lanes!(16),
        }
    }
}

impl Circuit for Deflate {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Wide(self)
    }

    fn bare(&self, _: Direction, _: &str) -> Result<Design> {
        Err(Error::Usage("the deflate cores come from no paper, and have no bare array".into()))
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::encode(*self, input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::decode(*self, input, output)
    }

    fn facts(&self) -> Facts {
        facts::of(self)
    }

    fn foreign_stream(&self, chooser: &mut Chooser, length: usize) -> Result<Option<Vec<u8>>> {
        software::foreign_stream(*self, chooser, length).map(Some)
    }
}
