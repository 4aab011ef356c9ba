//! LZ4 and Snappy, in both directions. Both write LZ77's literals and matches in whole bytes, so they
//! share all but their tags and frames.

mod compress;
mod constructors;
mod decompress;
mod facts;
mod format;
mod sizes;
mod software;

use std::io::{BufRead, Write};
use std::sync::Arc;

use super::catalogue::{Circuit, CoreInfo, Facts, Hardware, WideStream};
use super::options::{OptionInfo, Options};
use super::wide::{Effort, End};
use super::{Chooser, Frame};
use crate::choice::Choice;
use crate::stream::shell::{Buffering, MakeShell};
use crate::stream::wide::bus::{self, Ports};
use crate::{Design, Direction, Error, Result};
use format::{
    Format, LARGEST_CHUNK, LEGACY_MAGIC, LZ4_MAGIC, SKIPPABLE_MAGIC, STREAM_IDENTIFIER, WINDOW,
};
use sizes::NARROWEST_LINE;

/// The limit of `block`. It is above the 1 MiB of a Parquet page.
const LARGEST_BLOCK: usize = 2 << 20;

const FRAME: OptionInfo = OptionInfo::names(
    "frame",
    Frame::NAMES.split_at(Frame::Raw as usize).1,
    "standard",
    "the bare block, as in Parquet, or the format's own frame",
);
const BLOCK: OptionInfo = OptionInfo {
    default: None,
    ..OptionInfo::numbers(
        "block",
        "",
        256,
        LARGEST_BLOCK,
        "bytes that an encoder holds: a frame's block, or the longest raw packet (by default 65536)",
    )
};

pub const LZ4: CoreInfo = CoreInfo {
    name: "lz4",
    summary: "what `lz4 -d` reads: a hashed history and no entropy codes, at up to 16 bytes a cycle",
    aliases: &[],
    candidates: &["lz4", "lz4:effort=high"],
    fit: |_| Ok(Vec::new()),
    // Even the smallest whole core has too much RAM for a solver.
    proofs: &[super::Proof::WideParts],
    recognizes: |start| {
        let magic = start.first_chunk().map_or(0, |bytes| u32::from_le_bytes(*bytes));
        magic == LZ4_MAGIC || magic == LEGACY_MAGIC || magic & !15 == SKIPPABLE_MAGIC
    },
    samples: &[
        "lz4:lanes=4,effort=small,window=1000,sync=on",
        "lz4:effort=small,frame=raw,block=6000",
    ],
    options: &[
        OptionInfo::LANES,
        OptionInfo::EFFORT,
        OptionInfo::window("65536", WINDOW),
        OptionInfo::SYNC,
        OptionInfo::IDLE,
        OptionInfo::END,
        FRAME,
        BLOCK,
        OptionInfo::names(
            "blocks",
            &["linked", "independent"],
            "linked",
            "whether an encoder's matches reach into earlier blocks of the frame",
        ),
        OptionInfo::names(
            "checksum",
            &["on", "off"],
            "on",
            "xxHash32; without it an encoder writes no content checksum, and a decoder checks none",
        ),
        OptionInfo::WIDE_BUS,
    ],
    build: |options| build(Format::Lz4, options),
    family: 0,
    read_header: |_| String::new(),
};

pub const SNAPPY: CoreInfo = CoreInfo {
    name: "snappy",
    summary: "the same as Snappy, with CRC-32C",
    candidates: &["snappy"],
    recognizes: |start| start.starts_with(&STREAM_IDENTIFIER[..4]),
    samples: &[
        "snappy:effort=small,idle=20",
        "snappy:lanes=8,effort=small,frame=raw,block=6000,end=stream",
    ],
    options: &[
        OptionInfo::LANES,
        OptionInfo::EFFORT,
        OptionInfo::window("65536", WINDOW),
        OptionInfo::SYNC,
        OptionInfo::IDLE,
        OptionInfo::END,
        FRAME,
        BLOCK,
        OptionInfo::WIDE_BUS,
    ],
    build: |options| build(Format::Snappy, options),
    ..LZ4
};

fn build(format: Format, options: &mut Options) -> Result<Arc<dyn Circuit>> {
    let (lanes, is_raw) = (options.number("lanes"), options.is("frame", "raw"));
    let mut core = Lz4OrSnappy {
        format,
        lanes,
        effort: options.choice("effort"),
        window: options.number("window"),
        has_sync: options.is("sync", "on"),
        idle: options.number("idle"),
        end: options.choice("end"),
        is_raw,
        is_linked: options.is("blocks", "linked"),
        has_checksum: !is_raw && !options.is("checksum", "off"),
        block: 0,
        bus: 0,
    };
    options.default_to("block", core.default_block());
    options.default_to("bus", 16 * lanes);
    (core.block, core.bus) = (options.number("block"), options.number("bus") / 8);

    let unflushable = "a raw block comes out only when it is whole";
    if is_raw && core.has_sync {
        Err(options.refuse(unflushable, "sync", &"off"))
    } else if is_raw && core.idle > 0 {
        Err(options.refuse(unflushable, "idle", &0))
    } else if format == Format::Snappy && !is_raw && core.block > LARGEST_CHUNK {
        Err(options.refuse(
            "a Snappy frame's chunk has at most 65536 bytes",
            "block",
            &LARGEST_CHUNK,
        ))
    } else if !core.block.is_multiple_of(lanes) {
        let nearest = core.block.next_multiple_of(lanes);
        Err(options.refuse("a block is a whole number of beats", "block", &nearest))
    } else {
        Ok(Arc::new(core))
    }
}

#[derive(Clone, Copy, Debug)]
struct Lz4OrSnappy {
    format: Format,
    lanes: usize,
    effort: Effort,
    window: usize,
    has_sync: bool,
    idle: usize,
    end: End,
    is_raw: bool,
    /// An encoder's matches reach into earlier blocks.
    is_linked: bool,
    has_checksum: bool,
    /// The bytes of a full block.
    block: usize,
    /// The bytes of the compressed port.
    bus: usize,
}

impl Lz4OrSnappy {
    fn can_sync(self) -> bool {
        self.has_sync || self.idle > 0
    }

    fn standard(self) -> &'static str {
        match (self.format, self.is_raw) {
            (Format::Lz4, false) => "LZ4 frame",
            (Format::Lz4, true) => "LZ4 block",
            (Format::Snappy, false) => "Snappy stream",
            (Format::Snappy, true) => "Snappy block",
        }
    }

    /// What an encoder writes before a packet's first block.
    fn head(self) -> Vec<u8> {
        match self.format {
            _ if self.is_raw => Vec::new(),
            Format::Lz4 => software::lz4::frame_header(self),
            Format::Snappy => STREAM_IDENTIFIER.into(),
        }
    }
}

impl WideStream for Lz4OrSnappy {
    fn shell(&self, direction: Direction) -> MakeShell {
        let core = *self;
        let buffering = Buffering {
            is_prompt: core.can_sync(),
            is_doubled: direction == Direction::Encode && core.lanes > 4,
        };
        let ports = Ports { bus: core.bus, has_sync: core.has_sync, buffering };
        // Stable Rust cannot compute one generic width from another.
        macro_rules! with_lanes {
            ($n:literal) => {{
                const READ: usize = if $n < NARROWEST_LINE { NARROWEST_LINE } else { $n };
                match direction {
                    Direction::Encode => {
                        let stages = compress::compressor::<$n, { 2 * $n }, { 16 * $n }>;
                        bus::encoder(ports, Box::new(move || stages(core)))
                    }
                    Direction::Decode => {
                        let stages = decompress::decompressor::<READ, $n, { 8 * $n }>;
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

impl Circuit for Lz4OrSnappy {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Wide(self)
    }

    fn bare(&self, _: Direction, _: &str) -> Result<Design> {
        Err(Error::Usage("LZ4 and Snappy come from no paper, and have no bare array".into()))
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
        Ok(Some(software::foreign_stream(*self, chooser, length)))
    }
}
