//! The pair-forest pipe (Storer and Reif 1990): each cell learns one pair of pointers, and from
//! then on replaces that pair with a pointer to itself.
//!
//! A learnt pair goes on unreplaced, so a stream's first pointers, two by two, are its dictionary.

mod bare;
mod checker;
mod constructors;
mod decoder;
mod dual;
mod encoder;
mod item;
mod one_way;
mod options;
mod rules;
mod software;
mod swap;
mod trace;

use std::io::{BufRead, Write};

use super::bounds::{Limit, Promises};
use super::catalogue::{Circuit, Facts, Hardware, Stream, Traceable};
use super::tracing::Subject;
use crate::coders::Tail;
use crate::stream::SkidBuffer;
use crate::stream::prelude::*;
use crate::stream::shell::{Decoder, Encoder};
use crate::trace::{Ending, Recording, Trace};
use crate::{Coder, Design, Direction, Result};
use item::Line;
pub use options::{Full, PAIRS, Pipe};

/// The pointers below this are bytes, and the rest are cells.
const BYTES: usize = 256;
/// No pair is replaced across a multiple of this many bytes, so no pointer stands for more.
const BLOCK: usize = 4096;
/// The bits that push a pointer through the packer, the frame and the decoder's unpacker.
const PUSHING_BITS: usize = 95;

#[derive(Clone, Copy, Debug)]
struct Pairs {
    cells: usize,
    segment: usize,
    swaps: bool,
    is_dual: bool,
    syncs: bool,
    coder: Coder,
}

/// Calls a function that is generic over the bits of a pointer.
macro_rules! with_width {
    ($pairs:expr, $($function:ident)::+ ($($argument:expr),*)) => {
        match $pairs.width() {
            9 => $($function)::+::<9>($pairs, $($argument),*),
            10 => $($function)::+::<10>($pairs, $($argument),*),
            11 => $($function)::+::<11>($pairs, $($argument),*),
            12 => $($function)::+::<12>($pairs, $($argument),*),
            13 => $($function)::+::<13>($pairs, $($argument),*),
            _ => $($function)::+::<14>($pairs, $($argument),*),
        }
    };
}

impl Pairs {
    /// As in the paper, the value beyond the cells' is the nilpointer.
    fn nil(&self) -> usize {
        BYTES + self.cells
    }

    fn tail(&self) -> Tail {
        Tail { coder: self.coder, alphabet: self.nil() + 1, spelling: None }
    }

    fn width(&self) -> usize {
        self.nil().ilog2() as usize + 1
    }

    /// The nilpointers of a sync.
    fn padding(&self) -> usize {
        if self.syncs { PUSHING_BITS.div_ceil(self.width()).next_multiple_of(2) } else { 0 }
    }

    /// The blocks for which a full learning pipe waits before a swap. That is time for a byte to
    /// cross the decoding pipe and then the learning one.
    fn lag(&self) -> usize {
        (3 * self.cells).div_ceil(BLOCK)
    }

    fn line<const P: usize>(&self, direction: Direction) -> Line<P> {
        if self.is_dual {
            dual::line(self.cells, direction)
        } else {
            one_way::line(self.cells, direction)
        }
    }

    fn encoding<const P: usize>(&self) -> Pipeline<Token<8>, Token<16>> {
        let line = || self.line::<P>(Direction::Encode);
        encoder::pipe(
            self,
            if self.swaps {
                Pipeline::of("swap", swap::Encoder::new(self.lag(), line))
            } else {
                line()
            },
        )
    }

    fn decoding<const P: usize>(&self) -> Pipeline<Token<16>, Token<8>> {
        let line = match self.swaps {
            true => Pipeline::of("swap", swap::Decoder::<P>::new(self.cells)),
            false => Pipeline::of("checker", checker::PointerChecker::new(self.cells))
                .then("vetted", SkidBuffer::default())
                .join(self.line(Direction::Decode)),
        };
        decoder::pipe(self, line)
    }

    fn promises(&self) -> Promises {
        // A swap costs a nilpointer, at most once in each block.
        let pointers = if self.swaps { 1.0 + 1.0 / BLOCK as f64 } else { 1.0 };
        Promises {
            cycles: [Limit::new(pointers, 3.0); 2],
            latency: [2 * self.cells, self.cells].map(|pipe| pipe + self.tail().latency()),
            compressed: Limit::of_symbols(self.tail(), pointers, 0.0),
            ..Promises::default()
        }
    }
}

impl Stream for Pairs {
    fn encoder(&self) -> Encoder {
        with_width!(self, Self::encoding()).join(self.tail().encoder())
    }

    fn decoder(&self) -> Decoder {
        self.tail().decoder().join(with_width!(self, Self::decoding()))
    }
}

impl Traceable for Pairs {
    fn trace(&self, direction: Direction, subject: &Subject) -> Result<Trace> {
        let (core, symbols) = (*self, subject.symbols(direction, self.tail())?);
        let recording = match direction {
            Direction::Encode => {
                let stages = move || with_width!(&core, Self::encoding());
                Recording::of_stage(stages, &symbols, Ending::PacketEnd)
            }
            Direction::Decode => {
                let stages = move || with_width!(&core, Self::decoding());
                Recording::of_stage(stages, &symbols, Ending::PacketEnd)
            }
        };
        trace::trace(self, direction, &recording?)
    }
}

impl Circuit for Pairs {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Stream(self)
    }

    fn bare(&self, direction: Direction, name: &str) -> Result<Design> {
        with_width!(self, bare::segment(direction))?.renamed(name)
    }

    fn traceable(&self) -> Option<&dyn Traceable> {
        Some(self)
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::encode(self, input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::decode(self, input, output)
    }

    fn facts(&self) -> Facts {
        let cells = self.cells;
        let (pipes, swap) = match self.swaps {
            true => (
                "Two pipes, which take turns,",
                " A nilpointer changes to the dictionary learnt meanwhile.",
            ),
            false => ("A pipe", ""),
        };
        Facts {
            header: self.header(),
            size: cells.max(2),
            threshold: BLOCK,
            least_flip_flops: [cells * 2 * self.width(); 2],
            period: if self.swaps { (self.lag() + 2) * BLOCK + 8 * cells } else { 0 },
            peak_bits: self.tail().longest(),
            syncs: self.syncs,
            burst: (4 * cells * BLOCK) as u64,
            circuit: [
                format!(
                    "{pipes} of {cells} cells. Each learns a pair of pointers, and replaces it with its own."
                ),
                format!(
                    "{pipes} of {cells} cells. Each learns a pair of pointers, and replaces its own with it."
                ),
            ],
            format: format!(
                "Pointers: a byte, or 256 + a cell. The first {} are also the cells' pairs, and none stands \
                 for more than {BLOCK} bytes.{swap} The tail coder is `{}`.",
                2 * cells,
                self.coder
            ),
            promises: self.promises(),
            ..Facts::default()
        }
    }
}
