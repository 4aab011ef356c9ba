//! CCSDS 121.0-B-3, the adaptive Rice coder for samples from ADCs and instruments.

mod code_option;
mod constructors;
mod decoder;
mod encoder;
mod facts;
mod fit;
mod format;
mod position;
mod proofs;
mod software;
mod transposer;

use std::io::{BufRead, Write};
use std::sync::Arc;

use super::Chooser;
use super::SampleType;
use super::catalogue::{Circuit, CoreInfo, Facts, Hardware, WideStream};
use super::options::{OptionInfo, Options};
use crate::choice::Choice;
use crate::stream::frame::Header;
use crate::stream::frame::samples::{SampleFrameReader, SampleFrameWriter};
use crate::stream::samples::{SampleInput, SampleOutput};
use crate::stream::shell::{Buffering, MakeShell};
use crate::stream::wide::bus::{self, Ports};
use crate::stream::{Beat, Pipeline, PipelineRegister, SkidBuffer};
use crate::{Design, Direction, Error, Result};
use format::Format;
pub use format::Predictor;

const FAMILY: u8 = 8;
const MOST_CHANNELS: usize = 16;
/// The restricted set of code options is for samples of up to this many bits.
const MOST_RESTRICTED_BITS: usize = 4;

const SIGNED: &[&str] = &["off", "on"];
const CODES: &[&str] = &["basic", "restricted"];

pub const CCSDS121: CoreInfo = CoreInfo {
    name: "ccsds121",
    summary: "CCSDS 121.0-B-3, the adaptive Rice coder for samples, at a sample a cycle",
    aliases: &[("rice", "")],
    candidates: &[],
    fit: fit::fit,
    proofs: proofs::PROOFS,
    recognizes: |_| false,
    samples: &[
        "ccsds121",
        "ccsds121:bits=27,signed=on,block=8,interval=5,predictor=linear,channels=3",
        "ccsds121:bits=2,block=64,codes=restricted,predictor=none,frame=raw",
    ],
    options: &[
        OptionInfo::numbers(
            "bits",
            "16",
            1,
            32,
            "bits of a sample, which is little-endian in 1, 2 or 4 bytes",
        ),
        OptionInfo::names(
            "signed",
            SIGNED,
            "off",
            "whether samples are in two's complement, extended to all their bytes",
        ),
        OptionInfo::names(
            "block",
            &["8", "16", "32", "64"],
            "16",
            "samples of a channel that share a code option",
        ),
        OptionInfo::numbers(
            "interval",
            "128",
            1,
            4096,
            "blocks from one reference sample to the next",
        ),
        OptionInfo::names(
            "codes",
            CODES,
            "basic",
            "the set of code options; the restricted one has shorter IDs, for up to 4 bits",
        ),
        OptionInfo::names(
            "predictor",
            Predictor::NAMES,
            "delay",
            "the last sample, the line through the last two (not in the standard), or nothing",
        ),
        OptionInfo::numbers(
            "channels",
            "1",
            1,
            MOST_CHANNELS,
            "interleaved channels, each predicted and coded apart (the standard has one)",
        ),
        OptionInfo::FRAME,
        OptionInfo {
            help: "bits of the compressed side; by default twice those of a sample's bytes",
            ..OptionInfo::WIDE_BUS
        },
    ],
    build,
    family: FAMILY,
    read_header,
};

fn build(options: &mut Options) -> Result<Arc<dyn Circuit>> {
    let format = Format {
        sample: SampleType { bits: options.number("bits"), is_signed: options.is("signed", "on") },
        block: options.number("block"),
        interval: options.number("interval"),
        is_restricted: options.is("codes", "restricted"),
        predictor: options.choice("predictor"),
        channels: options.number("channels"),
        is_framed: options.is("frame", "systole"),
    };
    // Noise grows a little when it is coded, so the bus is wider than a sample.
    options.default_to("bus", 16 * format.sample.bytes());
    if format.is_restricted && format.sample.bits > MOST_RESTRICTED_BITS {
        let why = "the standard has the restricted set only for up to 4 bits";
        return Err(options.refuse(why, "codes", &"basic"));
    }
    Ok(Arc::new(Ccsds121 { format, bus: options.number("bus") / 8 }))
}

/// The widths of the fields of a frame's header, lowest first. The first is other families' `coder`.
const HEADER_FIELDS: [usize; 8] = [4, 5, 1, 2, 12, 1, 2, 4];

fn header(format: Format) -> u32 {
    let fields = [
        0,
        format.sample.bits - 1,
        format.sample.is_signed.into(),
        (format.block / 8).ilog2() as usize,
        format.interval - 1,
        format.is_restricted.into(),
        format.predictor as usize,
        format.channels - 1,
    ];
    let fields = fields.into_iter().zip(HEADER_FIELDS).rev();
    fields.fold(0, |header, (field, width)| header << width | field as u32)
}

fn read_header(header: u32) -> String {
    let mut rest = header as usize;
    let [_, bits, signed, block, interval, codes, predictor, channels] =
        HEADER_FIELDS.map(|width| {
            let field = rest % (1 << width);
            rest >>= width;
            field
        });
    format!(
        "bits={},signed={},block={},interval={},codes={},predictor={},channels={}",
        bits + 1,
        SIGNED[signed],
        8 << block,
        interval + 1,
        CODES[codes],
        Predictor::NAMES.get(predictor).unwrap_or(&"unknown"),
        channels + 1
    )
}

#[derive(Clone, Copy, Debug)]
struct Ccsds121 {
    format: Format,
    /// The bytes of the compressed port.
    bus: usize,
}

/// The stages for samples of `N` bytes, which are `S` bits. The encoder's module explains the other
/// widths.
struct Stages<const N: usize, const S: usize, const H: usize, const B: usize, const W: usize>;

impl<const N: usize, const S: usize, const H: usize, const B: usize, const W: usize>
    Stages<N, S, H, B, W>
{
    fn shell(format: Format, direction: Direction, ports: Ports) -> MakeShell {
        let header = Header { family: FAMILY, options: header(format) };
        match direction {
            Direction::Encode => {
                bus::encoder(ports, Box::new(move || Self::encoder(format, header)))
            }
            Direction::Decode => {
                bus::decoder(ports, Box::new(move || Self::decoder(format, header)))
            }
        }
    }

    fn encoder(format: Format, header: Header) -> Pipeline<Beat<N>, Beat<W>> {
        let samples = Pipeline::of("sample_input", SampleInput::<N, S>::default())
            .then("sample_skid", SkidBuffer::default());
        let body = encoder::encoder::<S, H, B, W>(format);
        match format.is_framed {
            true => samples.then("frame", SampleFrameWriter::new::<B>(header, body)),
            false => samples.join(body),
        }
    }

    fn decoder(format: Format, header: Header) -> Pipeline<Beat<W>, Beat<N>> {
        let body = decoder::decoder::<W, B, H, S>(format);
        let samples = match format.is_framed {
            true => {
                Pipeline::of("frame", SampleFrameReader::new::<B>(header, body, format.group()))
            }
            false => Pipeline::of("word", PipelineRegister::default()).join(body),
        };
        samples.then("sample_output", SampleOutput::default())
    }
}

impl WideStream for Ccsds121 {
    fn shell(&self, direction: Direction) -> MakeShell {
        let ports = Ports { bus: self.bus, has_sync: false, buffering: Buffering::default() };
        // Stable Rust cannot compute one generic width from another.
        match self.format.sample.bytes() {
            1 => Stages::<1, 8, 16, 32, 4>::shell(self.format, direction, ports),
            2 => Stages::<2, 16, 16, 32, 4>::shell(self.format, direction, ports),
            _ => Stages::<4, 32, 32, 64, 8>::shell(self.format, direction, ports),
        }
    }
}

impl Circuit for Ccsds121 {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Wide(self)
    }

    fn bare(&self, direction: Direction, name: &str) -> Result<Design> {
        let format = self.format;
        if direction == Direction::Decode {
            return Err(Error::Usage("only the encoder of `ccsds121` has an array".into()));
        }
        let design = match format.sample.bytes() {
            4 => Design::unchecked(name, move || encoder::cost_row::<32>(format)),
            _ => Design::unchecked(name, move || encoder::cost_row::<16>(format)),
        };
        Ok(design?.explained(BARE))
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::encode(self.format, input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::decode(self.format, input, output)
    }

    fn facts(&self) -> Facts {
        facts::of(*self)
    }

    fn foreign_stream(&self, chooser: &mut Chooser, length: usize) -> Result<Option<Vec<u8>>> {
        software::foreign_stream(self.format, chooser, length).map(Some)
    }
}

const BARE: &str = "\
A row of cells, one for each code option, finds the shortest for each block of residuals.
sink      A residual, or a reference sample; with `end`, the end of the packet. Blocks are whole.
source    For each block its `option` (0 zero block, 2 second extension, 3 split, 4 no compression;
          5 is the packet's end), and as `argument` its ID. The whole row stops while `ready` is low.
";
