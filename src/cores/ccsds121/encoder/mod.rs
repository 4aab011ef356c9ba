//! The encoder.
//!
//! ```text
//!                                  ┌─▶ selector ─▶ runs ─▶┐          ┌─ unary codes ─▶┐
//! filler ─▶ mapper ─▶ transposer ──┤                      ├ splitter ┤                ├ assembler ─▶ packer
//!                                  └─▶ residuals' queue ─▶┘          └ fields' queue ▶┘
//! ```
//!
//! A sample has `S` bits at the port and `H` inside, and a word of the code stream `B` bits, which
//! are `W` bytes and twice `H`.

mod assembler;
mod cell;
mod fields;
mod filler;
mod mapper;
mod pairs;
mod runs;
mod selector;
mod splitter;
mod unary;

use super::format::Format;
use super::transposer;
use crate::stream::prelude::*;
use crate::stream::wide::{BitPacker, Piece, WordsAsBeats};
use crate::stream::{BitReverser, ElasticFifo, Fifo, PipelineRegister, SkidBuffer};
use assembler::Assembler;
use filler::Filler;
use mapper::Mapper;
use selector::{OptionSelector, Plan, selector_latency};
use splitter::Splitter;
use unary::{BANKS, SplitBlock};

/// The words of an iCE40's block RAM.
const RAM_WORDS: usize = 256;
/// More than the cycles that a plan spends in buffers.
const QUEUE_CYCLES: usize = 16;

pub fn encoder<const S: usize, const H: usize, const B: usize, const W: usize>(
    format: Format,
) -> Pipeline<Token<S>, Beat<W>> {
    let mut residuals =
        Pipeline::of("filler", Filler::<S, H>::new(format)).then("mapper", Mapper::new(format));
    if format.channels > 1 {
        residuals = residuals.join(transposer::into_blocks(format.channels, format.block));
    }
    residuals
        .then("coder", BlockCoder::<H, B>::new(format))
        .then("packer", BitPacker::new(1))
        .then("words", WordsAsBeats::<B, W>::default())
        .then("bit_order", HighestBitFirst::new())
        .then("code_skid", SkidBuffer::default())
}

/// The row of cells, from residuals to each block's code option.
pub fn cost_row<const H: usize>(format: Format) -> Pipeline<Token<H>, Plan> {
    Pipeline::of("selector", OptionSelector::new(format))
}

/// The most residuals that wait for their plans without stopping the input.
pub fn waiting_residuals(format: Format) -> usize {
    let lookahead = if format.channels > 1 { format.segment() * format.group() } else { 0 };
    // One block is being costed, one waits for the next, and one is being split.
    lookahead + 3 * format.block + selector_latency(format) + QUEUE_CYCLES
}

/// Codes blocks of residuals, which wait in a queue while their code option is chosen.
#[block]
#[derive(LogicBlock, Default)]
struct BlockCoder<const H: usize, const B: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Token<H>>,
    source: Source<Piece<B>>,
    planner: Pipeline<Token<H>, Plan>,
    residuals: ElasticFifo<Bits<H>>,
    splitter: Splitter<H, B>,
    fields: Fifo<Bits<B>>,
    /// A packet's end waits here for its last block, so that the splitter need not wait.
    split_block: PipelineRegister<SplitBlock>,
    assembler: Assembler<B>,
}

stage!([const H: usize, const B: usize] BlockCoder<H, B>: Token<H> => Piece<B>);

impl<const H: usize, const B: usize> BlockCoder<H, B> {
    fn new(format: Format) -> Self {
        Self {
            planner: cost_row(format)
                .then("plan_skid", SkidBuffer::default())
                .join(runs::run_counter(format)),
            residuals: ElasticFifo::new(waiting_residuals(format).next_multiple_of(RAM_WORDS), 0),
            splitter: Splitter::new(format),
            fields: Fifo::new(BANKS * (format.block / 2 + 1)),
            assembler: Assembler::new(format),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize, const B: usize> Logic for BlockCoder<H, B> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.planner.sink.ready.val() && self.residuals.has_room.val();
        self.planner.sink.valid.next = self.sink.valid.val() && self.residuals.has_room.val();
        self.planner.sink.beat.next = self.sink.beat.val();
        self.residuals.push.next =
            self.sink.valid.val() && self.sink.ready.val() && !self.sink.beat.val().end;
        self.residuals.beat.next = self.sink.beat.val().data;

        Source::<Plan>::join(&mut self.planner.source, &mut self.splitter.sink);
        self.splitter.residual.next = self.residuals.source.beat.val();
        self.residuals.source.ready.next = self.splitter.takes_residual.val();
        self.fields.sink.valid.next = self.splitter.pushes_fields.val();
        self.fields.sink.beat.next = self.splitter.fields.val();

        Source::<SplitBlock>::join(&mut self.splitter.source, &mut self.split_block.sink);
        Source::<SplitBlock>::join(&mut self.split_block.source, &mut self.assembler.sink);
        self.splitter.unary_address.next = self.assembler.unary_address.val();
        self.assembler.unary_word.next = self.splitter.unary_word.val();
        self.assembler.fields.next = self.fields.source.beat.val();
        self.fields.source.ready.next = self.assembler.takes_fields.val();
        Source::<Piece<B>>::link(&mut self.source, &mut self.assembler.source);
    }
}

/// Reverses each byte. The packer fills a byte from its lowest bit, and the standard from its
/// highest.
#[block]
#[derive(LogicBlock, Default)]
struct HighestBitFirst<const W: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<W>>,
    source: Source<Beat<W>>,
    mirrors: Vec<BitReverser<8>>,
}

stage!([const W: usize] HighestBitFirst<W>: Beat<W> => Beat<W>);

impl<const W: usize> HighestBitFirst<W> {
    fn new() -> Self {
        Self { mirrors: (0..W).map(|_| BitReverser::default()).collect(), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize> Logic for HighestBitFirst<W> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next = self.sink.beat.val();
        for lane in 0..W {
            self.mirrors[lane].word.next = self.sink.beat.val().data[lane];
            self.source.beat.next.data[lane] = self.mirrors[lane].mirrored.val();
        }
    }
}
