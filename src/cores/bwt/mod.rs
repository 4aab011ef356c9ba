//! The Burrows–Wheeler transform on a Weavesorter (Zuñiga, Feregrino and Cumplido 2006), followed
//! by move-to-front and a tail coder.

mod constructors;
pub mod control;
pub mod pair;
mod software;
pub mod trace;
mod transform;

use std::io::{self, BufRead, BufReader, Write};
use std::sync::Arc;

use super::bounds::{Limit, Promises};
use super::catalogue::{Circuit, CoreInfo, Facts, Hardware, Stream, Traceable};
use super::list::move_to_front;
use super::options::OptionInfo;
use super::tracing::{Subject, widened};
use crate::coders::Tail;
use crate::cores::catalogue::Proof;
use crate::stream::shell::{Decoder, Encoder};
use crate::stream::{AlphabetGuard, Pipeline, SkidBuffer, Token};
use crate::trace::{Ending, Recording, Style, Trace};
use crate::{Coder, Design, Direction, Result};
use systole_base::error::During;

pub const SORTS: Proof = Proof::Invariant {
    core: "bwt:block=4",
    claim: "the Weavesorter's output is its input, sorted",
    harness: include_str!("sorted.v"),
    depth: Some(8),
};

pub const BWT: CoreInfo = CoreInfo {
    name: "bwt",
    summary: "Burrows-Wheeler transform on a Weavesorter, then move-to-front: slow, and good on large blocks",
    aliases: &[],
    candidates: &["bwt", "bwt:block=1024,coder=huffman"],
    fit: |_| Ok(Vec::new()),
    proofs: &[SORTS, Proof::RoundTrip { core: "bwt:block=2,coder=none", depth: 54 }],
    recognizes: |_| false,
    samples: &["bwt:block=2,coder=none,frame=raw", "bwt:block=21,coder=gamma,frame=raw"],
    options: &[
        OptionInfo::numbers("block", "64", 2, 4096, "symbols that are sorted together"),
        OptionInfo::coder("fibonacci"),
        OptionInfo::BUS,
        OptionInfo::FRAME,
    ],
    build: |options| {
        Ok(Arc::new(Bwt { block: options.number("block"), coder: options.choice("coder") }))
    },
    family: 6,
    read_header: |bits| format!("coder={},block={}", Coder::name_in(bits), bits >> 4),
};

const BARE: &str = "\
Each cycle, every pair of cells is put in order unless a wall parts it, and then all rows shift.
Shifting right, data_in enters and data_out leaves; shifting left, back_in and back_out do. A row
enters with the wall between it and the row before, except that back_in_wall comes a cycle early.
Tie shared_only_shifts low. Nothing needs reset: wall off what you put in.
";

/// The bytes as they are.
const PLAIN: Tail = Tail { coder: Coder::None, alphabet: 256, spelling: None };

#[derive(Clone, Copy, Debug)]
pub struct Bwt {
    pub block: usize,
    pub coder: Coder,
}

impl Bwt {
    fn index_bytes(self) -> usize {
        if self.coder == Coder::None || self.block > 256 { 2 } else { 1 }
    }

    fn transform(self, inverts: bool) -> Pipeline<Token<8>, Token<8>> {
        let transform = transform::Transform::new(self.block, inverts, self.index_bytes() == 2);
        Pipeline::of("block_skid", SkidBuffer::default())
            .then("transform", transform)
            .then("column_skid", SkidBuffer::default())
    }

    fn promises(&self) -> Promises {
        let (block, index) = (self.block as f64, self.index_bytes() as f64);
        let tail = Tail { coder: self.coder, ..PLAIN };
        // A packet's last block may be short, and take as long as a whole one.
        let cycles = self.block_cycles().map(|cycles| Limit::new(cycles / block, cycles));
        let list = if self.coder == Coder::None { 0 } else { 256 };
        Promises {
            cycles,
            latency: [2 * self.block + list + tail.latency(); 2],
            compressed: Limit::of_symbols(tail, 1.0 + index / block, index),
            has_bursts: true,
            has_line_rate: false,
        }
    }

    /// The most cycles to sort a block, which is a pass for each of its columns; and to unsort one.
    pub fn block_cycles(self) -> [f64; 2] {
        [(self.block + 3) * (self.block + 2) + 4, 2 * self.block + 9].map(|cycles| cycles as f64)
    }
}

impl Stream for Bwt {
    fn encoder(&self) -> Encoder {
        self.transform(false).join(match self.coder {
            Coder::None => {
                Pipeline::of("widen", AlphabetGuard::<8, 16>::new(256)).join(PLAIN.encoder())
            }
            coder => move_to_front(coder).encoder(),
        })
    }

    fn decoder(&self) -> Decoder {
        let column = match self.coder {
            Coder::None => PLAIN.decoder().then("narrow", AlphabetGuard::<16, 8>::new(256)),
            coder => move_to_front(coder).decoder(),
        };
        column.join(self.transform(true))
    }
}

impl Traceable for Bwt {
    fn trace(&self, direction: Direction, subject: &Subject) -> Result<Trace> {
        let (core, inverts, mut input) = (*self, direction == Direction::Decode, Vec::new());
        match self.coder {
            _ if !inverts => input.clone_from(&subject.plain),
            Coder::None => input.clone_from(&subject.stream),
            coder => move_to_front(coder).decode(&mut &subject.stream[..], &mut input)?,
        }
        let stages = move || core.transform(inverts);
        let recording = Recording::of_stage(stages, &widened(&input), Ending::PacketEnd)?;
        let (transform, cells) =
            (recording.block_with("sorter.pass")?, self.block.next_multiple_of(2));
        let rows = trace::rows(&transform, cells, |pair| format!("array.cells[{pair}].pair"))?;
        Trace::new(rows, recording.output(&["data"])?, &[Style::Symbol])
    }
}

impl Circuit for Bwt {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Stream(self)
    }

    fn bare(&self, _: Direction, name: &str) -> Result<Design> {
        let block = self.block;
        let design = Design::unchecked(name, move || pair::weavesorter(block))?;
        Ok(design.explained(BARE))
    }

    fn traceable(&self) -> Option<&dyn Traceable> {
        Some(self)
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        let mut blocks = BufReader::new(software::Forward::new(*self, input));
        match self.coder {
            Coder::None => io::copy(&mut blocks, output).map(drop).during("cannot copy the blocks"),
            coder => move_to_front(coder).encode(&mut blocks, output),
        }
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        let mut blocks = software::Inverse::new(*self, output);
        match self.coder {
            Coder::None => {
                io::copy(input, &mut blocks).map(drop).during("cannot copy the blocks")?
            }
            coder => move_to_front(coder).decode(input, &mut blocks)?,
        }
        blocks.finish()
    }

    fn facts(&self) -> Facts {
        let Self { block, coder } = *self;
        let after = match coder {
            Coder::None => String::new(),
            _ => format!(
                " All of that then passes through move-to-front and the tail coder `{coder}`."
            ),
        };
        Facts {
            header: coder as u32 | (block as u32) << 4,
            size: block,
            least_flip_flops: [block * (8 + block.ilog2() as usize); 2],
            // Either direction takes two passes for each block, at the least.
            peak_bits: Tail { coder, ..PLAIN }.longest().div_ceil(2),
            patience: 3 * (block as u64 + 8).pow(2),
            circuit: [
                format!(
                    "A Weavesorter of {block} cells sorts each block's rotations, a column at a time."
                ),
                format!(
                    "A Weavesorter of {block} cells sorts each last column, which links each row to the next."
                ),
            ],
            format: format!(
                "For each {block} bytes, the block's row in {} bits and the last column of its sorted rotations.{after}",
                8 * self.index_bytes()
            ),
            promises: self.promises(),
            ..Facts::default()
        }
    }
}
