//! The compressor.
//!
//! ```text
//! cutter ─▶ tokenizer ─▶ sequencer ─┬▶ filler ─▶ FIFO ─▶ patcher ─▶ block buffer ─▶ writer ─▶ compactor
//!                                   ├▶ run counter ─┬─ patches ─╯                    ▲ ▲
//!                                   │               ╰─ splices ──────────────────────╯ │
//!                                   ╰▶ meter ─ summaries ──────────────────────────────╯
//! ```
//!
//! Every byte has one cell, for at most one byte of output, so every stage takes a beat in each cycle on
//! any data. A match has room for its own code and for a short header of the run after it. The header
//! of a block's first run, or of a long one, is spliced in by the writer.

mod cell;
mod compactor;
mod filler;
mod hasher;
mod labels;
mod meter;
mod patcher;
mod runs;
mod sequencer;
mod tags;
mod writer;

use super::Lz4OrSnappy;
use super::format::Format;
use super::sizes::{LONGEST_LZ4_MATCH, SPARE_BYTES};
use crate::cores::wide::SHORTEST_AT_LINE_RATE;
use crate::lz::{BlockCutter, SHORTEST, Tokens, tokenizer};
use crate::stream::prelude::*;
use crate::stream::wide::{BitPacker, WordsAsBeats};
use crate::stream::{Crc32, ElasticFifo, SkidBuffer};
use cell::{Cell, Cells};
use compactor::{Compactor, SparseWord};
use filler::CellFiller;
use hasher::ContentHasher;
use meter::{BlockMeter, Summary};
use patcher::Patcher;
use runs::RunCounter;
use sequencer::Sequencer;
use tags::RunHeader;
use writer::BlockWriter;

/// The beats, and then the words, that may still come to a FIFO after it has run out of room.
const STOPPING_BEATS: usize = 14;
const STOPPING_WORDS: usize = 4;
/// An open cell waits for at most a run that is not long, and the match after that.
const LOOKAHEAD_BYTES: usize = Format::Lz4.long_run() + LONGEST_LZ4_MATCH;

/// Compresses beats of `N` bytes into words of `W` bytes, any of which may be left out.
#[block]
#[derive(LogicBlock, Default)]
struct Compressor<const N: usize, const W: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<N>>,
    source: Source<SparseWord<W>>,
    /// An LZ4 frame has one hasher, and a Snappy stream one CRC. A core without a checksum has
    /// neither.
    hasher: Vec<ContentHasher<N>>,
    crc: Vec<Crc32<N>>,
    /// Cuts the packets into blocks, and finds their matches.
    tokenizer: Pipeline<Beat<N>, Tokens<N>>,
    sequencer: Sequencer<N>,
    filler: CellFiller<N>,
    runs: RunCounter,
    meter: BlockMeter<N>,
    waiting: ElasticFifo<Cells<N>>,
    patches: ElasticFifo<Lanes<Cell, 2>>,
    patcher: Patcher<N, W>,
    buffer: ElasticFifo<Cells<W>>,
    splices: ElasticFifo<RunHeader>,
    summaries: ElasticFifo<Summary>,
    checksums: Vec<ElasticFifo<Bits<32>>>,
    writer: BlockWriter<W>,
}

stage!([const N: usize, const W: usize] Compressor<N, W>: Beat<N> => SparseWord<W>);

#[hdl]
impl<const N: usize, const W: usize> Logic for Compressor<N, W> {
    fn update(&mut self) {
        wire_up!(self);
        self.tokenizer.sink.valid.next = self.sink.valid.val();
        self.tokenizer.sink.beat.next = self.sink.beat.val();
        self.sink.ready.next = self.tokenizer.sink.ready.val();
        for i in 0..self.hasher.len() {
            self.hasher[i].sink.valid.next = self.sink.valid.val();
            self.hasher[i].sink.beat.next = self.sink.beat.val();
            self.hasher[i].source.ready.next = self.tokenizer.sink.ready.val();
            self.hasher[i].has_room.next = self.checksums[i].has_room.val();
            self.sink.ready.next = self.hasher[i].sink.ready.val();
            self.tokenizer.sink.valid.next = self.hasher[i].source.valid.val();
            self.checksums[i].push.next = self.hasher[i].done.val();
            self.checksums[i].beat.next = self.hasher[i].sum.val();
        }
        // There are never more CRCs than summaries, so they need no room of their own.
        for i in 0..self.crc.len() {
            self.crc[i].valid.next = self.tokenizer.source.valid.val()
                && self.tokenizer.source.beat.val().chunk.marks.valid;
            self.crc[i].beat.next.data = self.tokenizer.source.beat.val().chunk.data;
            self.crc[i].beat.next.count =
                bit_cast::<7, 5>(self.tokenizer.source.beat.val().chunk.marks.count);
            self.crc[i].beat.next.last = self.tokenizer.source.beat.val().chunk.marks.closes;
            self.crc[i].beat.next.error = false;
            self.checksums[i].push.next = self.crc[i].done.val();
            self.checksums[i].beat.next = self.crc[i].sum.val();
        }

        self.tokenizer.source.ready.next = self.waiting.has_room.val()
            && self.patches.has_room.val()
            && self.splices.has_room.val()
            && self.summaries.has_room.val();
        self.sequencer.steps.next = self.tokenizer.source.valid.val();
        self.sequencer.tokens.next = self.tokenizer.source.beat.val();
        self.filler.steps.next = self.sequencer.has_stepped.val();
        self.filler.sequences.next = self.sequencer.sequences.val();
        self.runs.edges.next = self.sequencer.edges.val();
        self.meter.sequences.next = self.sequencer.sequences.val();
        self.meter.crossing.next = self.runs.crossing.val();

        self.waiting.push.next = self.filler.valid.val();
        self.waiting.beat.next = self.filler.cells.val();
        self.patches.push.next = self.runs.crossing.val().patches;
        self.patches.beat.next = self.runs.crossing.val().patch;
        self.splices.push.next = self.runs.crossing.val().is_spliced;
        self.splices.beat.next = self.runs.crossing.val().header;
        self.summaries.push.next = self.meter.has_summary.val();
        self.summaries.beat.next = self.meter.summary.val();

        Source::<Cells<N>>::join(&mut self.waiting.source, &mut self.patcher.sink);
        Source::<Lanes<Cell, 2>>::join(&mut self.patches.source, &mut self.patcher.patches);
        self.patcher.has_room.next = self.buffer.has_room.val();
        self.buffer.push.next = self.patcher.valid.val();
        self.buffer.beat.next = self.patcher.word.val();

        Source::<Cells<W>>::join(&mut self.buffer.source, &mut self.writer.words);
        Source::<RunHeader>::join(&mut self.splices.source, &mut self.writer.splices);
        Source::<Summary>::join(&mut self.summaries.source, &mut self.writer.summaries);
        self.writer.checksums.valid.next = false;
        self.writer.checksums.beat.next = 0.into();
        for i in 0..self.checksums.len() {
            self.writer.checksums.valid.next = self.checksums[i].source.valid.val();
            self.writer.checksums.beat.next = self.checksums[i].source.beat.val();
            self.checksums[i].source.ready.next = self.writer.checksums.ready.val();
        }
        Source::<SparseWord<W>>::link(&mut self.source, &mut self.writer.source);
    }
}

/// A compressor from beats of `N` bytes to beats of twice as many, which are `W` bytes and `B`
/// bits.
pub fn compressor<const N: usize, const W: usize, const B: usize>(
    core: Lz4OrSnappy,
) -> Pipeline<Beat<N>, Beat<W>> {
    let (format, beats, buffer_bytes) = (core.format, core.block / N, core.block + SPARE_BYTES);
    let cutter = BlockCutter::new(Some((beats, beats)), core.can_sync(), core.idle);
    let waiting = (LOOKAHEAD_BYTES / N + 2 * STOPPING_BEATS).next_power_of_two();
    // The FIFOs' depth in blocks. While a full block leaves, the shortest packets at line rate fill
    // half of it.
    let blocks = (buffer_bytes / SHORTEST_AT_LINE_RATE).next_power_of_two().max(64);
    let sums = |own: Format| core.has_checksum && format == own;
    let compressor = Compressor::<N, W> {
        hasher: Vec::from_iter(sums(Format::Lz4).then(|| ContentHasher::new(core.has_sync))),
        crc: Vec::from_iter(sums(Format::Snappy).then(Crc32::castagnoli)),
        tokenizer: Pipeline::of("cutter", cutter).join(tokenizer(core.search())),
        sequencer: Sequencer::new(format),
        filler: CellFiller::new(),
        runs: RunCounter::new(format, core.block, !core.is_raw),
        meter: BlockMeter::new(format, core.block),
        waiting: ElasticFifo::new(waiting, STOPPING_BEATS),
        patches: ElasticFifo::new(waiting / SHORTEST.div_ceil(N), STOPPING_BEATS),
        buffer: ElasticFifo::new(buffer_bytes.div_ceil(W), STOPPING_WORDS),
        splices: ElasticFifo::new(blocks, STOPPING_BEATS),
        summaries: ElasticFifo::new(blocks, STOPPING_BEATS),
        checksums: Vec::from_iter(
            core.has_checksum.then(|| ElasticFifo::new(blocks, STOPPING_BEATS)),
        ),
        writer: BlockWriter::new(core),
        ..Compressor::default()
    };
    Pipeline::of("compressor", compressor)
        // This keeps the packer's stall off the writer's paths.
        .then("word_skid", SkidBuffer::default())
        .then("compactor", Compactor::<W, B>::new())
        .then("packer", BitPacker::new(8))
        .then("beats", WordsAsBeats::default())
        .then("packed_skid", SkidBuffer::default())
}
