//! The compressor.
//!
//! ```text
//! checksum ─▶ gauge ─▶ matcher ─▶ ledger ─▶ bytes, sequences ─────────▶ emitter ─▶ wrapper ─▶ packer
//!                                   ╰─▶ histogram ─▶ builder ─▶ codes ─╯
//! ```
//!
//! No stage before the ledger looks at what a later one decided, so all of them pipeline freely.

mod builder;
mod coder;
mod emitter;
mod far;
mod gauge;
mod histogram;
mod ledger;
mod lengths;
mod matcher;
mod near;
mod parser;
mod speller;
mod streamer;
mod symbols;
mod wrapper;

use super::{Deflate, Effort, SHORT};
use crate::stream::frame::PacketMeter;
use crate::stream::prelude::*;
use crate::stream::shell::Encoder;
use crate::stream::{CreditGate, Packer, SkidBuffer, queue};
use builder::{Builder, Plan};
use emitter::{Emitter, Step, Unroller};
use histogram::Histogram;
use ledger::{Ledger, Sequence, Summary};
use parser::Piece;
use speller::{Draft, Entry, Finisher};
use wrapper::Wrapper;

/// Keeps each block until its codes are built.
#[block]
#[derive(LogicBlock, Default)]
struct Blocks {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Piece>,
    source: Source<Code>,
    ledger: Ledger,
    histogram: Histogram,
    builder: Builder,
    emitter: Emitter,
    /// Queues a block's sequences, and unrolls them for the emitter.
    steps: Pipeline<Sequence, Step>,
    /// Queues each finished block's sizes for the code builder.
    summaries: Pipeline<Summary, Summary>,
    /// Queues each block's kind and size for the emitter.
    plans: Pipeline<Plan, Plan>,
    /// Queues each block's codes and code lengths for the emitter.
    entries: Pipeline<Draft, Entry>,
}

stage!(Blocks: Piece => Code);

impl Blocks {
    fn new() -> Self {
        Self {
            ledger: Ledger::new(),
            histogram: Histogram::new(),
            builder: Builder::new(),
            emitter: Emitter::new(),
            steps: queue(4096)
                .then("unroller", Unroller::default())
                .then("step_skid", SkidBuffer::default()),
            summaries: queue(32),
            plans: queue(32),
            entries: queue(512)
                .then("finisher", Finisher::new())
                .then("entry_skid", SkidBuffer::default()),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Blocks {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Piece>::link(&mut self.sink, &mut self.ledger.sink);
        Source::<Code>::link(&mut self.source, &mut self.emitter.source);
        // The ledger admits no more than these queues hold.
        self.steps.sink.valid.next = self.ledger.has_sequence.val();
        self.steps.sink.beat.next = self.ledger.sequence.val();
        self.summaries.sink.valid.next = self.ledger.has_summary.val();
        self.summaries.sink.beat.next = self.ledger.summary.val();
        self.plans.sink.valid.next = self.builder.has_plan.val();
        self.plans.sink.beat.next = self.builder.plan.val();
        self.entries.sink.valid.next = self.builder.has_entry.val();
        self.entries.sink.beat.next = self.builder.entry.val();
        self.builder.entries_wait.next = self.entries.source.valid.val();
        Source::<Summary>::join(&mut self.summaries.source, &mut self.builder.sink);
        Source::<Step>::join(&mut self.steps.source, &mut self.emitter.sink);
        Source::<Plan>::join(&mut self.plans.source, &mut self.emitter.plans);
        Source::<Entry>::join(&mut self.entries.source, &mut self.emitter.entries);
        self.histogram.counted.next = self.ledger.counted.val();
        self.histogram.visit.next = self.builder.visit.val();
        self.builder.count.next = self.histogram.count.val();
        self.ledger.bank_is_freed.next = self.builder.frees_bank.val();
        self.ledger.block_is_written.next = self.emitter.ends_block.val();
        self.ledger.oldest.next = self.emitter.oldest.val();
        self.emitter.stored.next = self.ledger.stored.val();
    }
}

/// Takes the checksum of what enters `body`, and wraps what leaves it.
#[block]
#[derive(LogicBlock, Default)]
struct Container {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Token<8>>,
    source: Source<Code>,
    tap: PacketMeter,
    /// Queues each packet's length and checksum for its trailer.
    notes: Pipeline<Bits<32>, Bits<32>>,
    /// Compresses packets into deflate blocks.
    body: Pipeline<Token<8>, Code>,
    wrapper: Wrapper,
}

stage!(Container: Token<8> => Code);

#[hdl]
impl Logic for Container {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Token<8>>::link(&mut self.sink, &mut self.tap.sink);
        Source::<Token<8>>::join(&mut self.tap.source, &mut self.body.sink);
        Source::<Code>::join(&mut self.body.source, &mut self.wrapper.sink);
        Source::<Code>::link(&mut self.source, &mut self.wrapper.source);
        Source::<Bits<32>>::join(&mut self.tap.notes, &mut self.notes.sink);
        Source::<Bits<32>>::join(&mut self.notes.source, &mut self.wrapper.notes);
    }
}

pub fn compressor(core: Deflate) -> Encoder {
    let matcher = Pipeline::of("matcher", matcher::Matcher::new(core.search()))
        .then("parser", parser::Parser::default());
    let pieces = Pipeline::of("gauge", gauge::Gauge::new(SHORT))
        .then("slot_skid", SkidBuffer::default())
        .then("feeder", gauge::Feeder::new())
        .then("search", CreditGate::new(matcher, 4));
    let codes = match core.effort {
        Effort::Small => pieces.then("streamer", streamer::Streamer::new()),
        _ => pieces.then("blocks", Blocks::new()),
    };
    let (tap, body) =
        (PacketMeter::new(core.checksum), codes.then("code_skid", SkidBuffer::default()));
    let container = Container {
        tap,
        notes: queue(64),
        body,
        wrapper: Wrapper::new(core),
        ..Container::default()
    };
    Pipeline::of("container", container)
        .then("wrapped_skid", SkidBuffer::default())
        .then("packer", Packer::default())
}
