//! LZ77 on a content-addressable memory (Zuñiga, Feregrino and Cumplido 2006), with the paper's
//! tokens: offset, length and next byte.

pub mod cam;
mod constructors;
pub mod fields;
pub mod priority;
mod probes;
mod search;
mod software;
mod symbols;
pub mod tokenizer;
pub mod trace;

use std::io::{BufRead, Write};
use std::sync::Arc;

use super::bounds::{Limit, Promises};
use super::catalogue::{Circuit, CoreInfo, Facts, Hardware, Stream, Traceable};
use super::options::OptionInfo;
use super::tracing::{Subject, widened};
use crate::coders::Tail;
use crate::cores::catalogue::Proof;
use crate::stream::shell::{Decoder, Encoder};
use crate::stream::{CreditGate, Fifo, Packer, Pipeline, SkidBuffer, copier};
use crate::trace::{Ending, Recording, Trace};
use crate::{Coder, Design, Direction, Error, Result};
use cam::Cam;
use fields::{PhraseBuilder, TokenPacker, TokenReader};
use probes::{Lookahead, TokenFilter};
use symbols::{SymbolReader, SymbolWriter};

pub const LZ77: CoreInfo = CoreInfo {
    name: "lz77",
    summary: "LZ77 on a CAM: a byte a cycle, and always the longest match in its window",
    aliases: &[],
    candidates: &["lz77", "lz77:window=1024"],
    fit: |_| Ok(Vec::new()),
    proofs: &[Proof::RoundTrip { core: "lz77:window=2", depth: 37 }],
    recognizes: |_| false,
    samples: &["lz77:window=2,frame=raw", "lz77:window=37,coder=sss,frame=raw", "lz77:window=260"],
    options: &[
        OptionInfo::numbers("window", "64", 2, 4096, "how far back a match may start"),
        OptionInfo::coder("none"),
        OptionInfo::BUS,
        OptionInfo::FRAME,
    ],
    build: |options| {
        Ok(Arc::new(Lz77 { window: options.number("window"), coder: options.choice("coder") }))
    },
    family: 7,
    read_header: |bits| format!("coder={},window={}", Coder::name_in(bits), bits >> 4),
};

const BARE: &str = "\
sink_*    With sink_valid, a byte to look for, in any cycle. is_last forces a token; end empties
          the window.
source_*  A beat for each, in order; it cannot be stalled. With is_token it is the paper's token:
          offset (the distance less one), length and literal (the next symbol).
";

/// The longest match. Tokens have a fixed width, so a small window is better off with short ones.
pub fn longest(window: usize) -> usize {
    if window <= 256 { 15 } else { 31 }
}

/// The refusal of a `flag` that asks for the decoder's array.
pub fn no_array(flag: &str) -> Error {
    Error::Usage(format!("the decoder of `lz77` is a RAM and has no array; leave out {flag}"))
}

#[derive(Clone, Copy, Debug)]
pub struct Lz77 {
    pub window: usize,
    pub coder: Coder,
}

impl Lz77 {
    /// The bits of an offset and of a length.
    pub fn widths(self) -> [usize; 2] {
        [self.window.next_power_of_two(), longest(self.window) + 1]
            .map(|count| count.ilog2() as usize)
    }

    pub fn token_bits(self) -> usize {
        self.widths().iter().sum::<usize>() + 8
    }

    /// A tail coder's symbols are lengths from two up, then literals, then offsets.
    fn firsts(self) -> [usize; 2] {
        [longest(self.window) - 1, longest(self.window) + 255]
    }

    fn tail(self) -> Tail {
        Tail { coder: self.coder, alphabet: self.firsts()[1] + self.window, spelling: None }
    }

    fn promises(&self) -> Promises {
        // Every token stands for a byte at least, and is no more symbols than its bytes.
        let compressed = match self.coder {
            Coder::None => Limit::new(self.token_bits() as f64 / 8.0, 1.0),
            _ => Limit::of_symbols(self.tail(), 1.0, 0.0),
        };
        let latency = [self.tail().latency(), longest(self.window) + self.tail().latency()];
        Promises { cycles: [Limit::new(1.0, 3.0); 2], latency, compressed, ..Promises::default() }
    }
}

impl Stream for Lz77 {
    fn encoder(&self) -> Encoder {
        let tokens = Pipeline::of("lookahead", Lookahead::default())
            .then("search", CreditGate::new(Pipeline::of("cam", Cam::new(self.window)), 16))
            .then("filter", TokenFilter::default());
        match self.coder {
            Coder::None => tokens
                .then("joiner", TokenPacker::new(*self))
                .then("code_skid", SkidBuffer::default())
                .then("packer", Packer::default()),
            _ => tokens
                .then("tokens", Fifo::new(16))
                .then("token_skid", SkidBuffer::default())
                .then("writer", SymbolWriter::new(*self))
                .then("symbol_skid", SkidBuffer::default())
                .join(self.tail().encoder()),
        }
    }

    fn decoder(&self) -> Decoder {
        let phrases = match self.coder {
            Coder::None => Pipeline::of("token_reader", TokenReader::new(*self))
                .then("code_skid", SkidBuffer::default())
                .then("reader", PhraseBuilder::new(*self)),
            _ => self
                .tail()
                .decoder()
                .then("symbol_reader", SymbolReader::new(*self))
                .then("phrases", Fifo::new(32)),
        };
        phrases.then("phrase_skid", SkidBuffer::default()).join(copier(self.window))
    }
}

impl Traceable for Lz77 {
    fn trace(&self, direction: Direction, subject: &Subject) -> Result<Trace> {
        if direction == Direction::Decode {
            return Err(no_array("`--decode`"));
        }
        let window = self.window;
        let stages = move || {
            Pipeline::of("lookahead", Lookahead::default())
                .then("cam", Cam::new(window))
                .then("filter", TokenFilter::default())
        };
        let recording = Recording::of_stage(stages, &widened(&subject.plain), Ending::PacketEnd)?;
        let cell =
            |at: usize| ["symbol", "is_filled"].map(|name| format!("cells[{at}].held.{name}"));
        let mut rows =
            trace::rows(&recording.block_with("tree.result.found")?, window, "tree", cell)?;
        rows.push(trace::tokens(&recording)?);
        Trace::new(rows, recording.output(&["offset", "length", "literal"])?, &trace::TOKEN)
    }
}

impl Circuit for Lz77 {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Stream(self)
    }

    fn bare(&self, direction: Direction, name: &str) -> Result<Design> {
        let window = self.window;
        match direction {
            Direction::Encode => {
                Ok(Design::unchecked(name, move || Cam::new(window))?.explained(BARE))
            }
            Direction::Decode => Err(no_array("`--bare`")),
        }
    }

    fn traceable(&self) -> Option<&dyn Traceable> {
        Some(self)
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::encode(*self, input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::decode(*self, input, output)
    }

    fn facts(&self) -> Facts {
        let (Self { window, coder }, [offset_bits, length_bits]) = (*self, self.widths());
        Facts {
            header: coder as u32 | (window as u32) << 4,
            size: window,
            threshold: longest(window) + 1,
            least_flip_flops: [8 * window, 0],
            peak_bits: if coder == Coder::None { self.token_bits() } else { self.tail().longest() },
            circuit: [
                format!(
                    "A CAM of {window} cells finds the longest match, up to {} bytes, and of those the nearest.",
                    longest(window)
                ),
                format!("It copies matches from a RAM of the last {window} bytes."),
            ],
            format: match coder {
                Coder::None => format!(
                    "Tokens: the distance less one in {offset_bits} bits, the length in {length_bits}, and the next byte."
                ),
                _ => format!(
                    "Tokens of a length, an offset and the next byte, as symbols of the tail coder `{coder}`."
                ),
            },
            promises: self.promises(),
            ..Facts::default()
        }
    }
}
