//! Turns each beat of slots into the coded pieces that the writer puts in the stream.
//!
//! ```text
//!             ╭▶ plans ─────────────────────╮
//! buffer ─────┼▶ coder ─▶ packer ─▶ words ──┼▶ writer
//!   │         ╰▶ summer ─▶ sums ────────────┤
//!   ╰────────▶ dynamic headers ─────────────╯
//! ```

use super::super::Deflate;
use super::buffer::BlockBuffer;
use super::coder::{BeatCoder, Kind, Plan, Planned, TableEntry};
use super::slot::Slots;
use super::symbolizer::STOPPING_BEATS;
use super::writer::StreamWriter;
use crate::hdl::Latency;
use crate::stream::ElasticFifo;
use crate::stream::prelude::*;
use crate::stream::wide::{BitPacker, PacketSum, PacketSummer, Piece};

/// The blocks that may be between the coder and the writer.
const BLOCKS_IN_FLIGHT: usize = 16;
/// The words that may wait while the writer writes a dynamic block's header.
const WORDS_FOR_A_HEADER: usize = 256;
/// The words that may wait while it writes a gzip or zlib header, if no block is dynamic.
const WORDS_FOR_A_CONTAINER: usize = 64;
/// The words that a packer may hold.
const WORDS_IN_PACKER: usize = 4;

/// Codes blocks of `N` slots a beat into words of `B` bits, and writes them as a stream, in pieces of
/// at most `O` bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct Emitter<const N: usize, const B: usize, const O: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Slots<N>>,
    pub source: Source<Piece<O>>,
    /// Without a buffer, a block starts before its end is known. If a sync may end it, it cannot be
    /// marked as final.
    can_sync: Setting<bool>,
    /// Empty if all blocks have fixed codes.
    buffer: Vec<BlockBuffer<N>>,
    is_in_block: Reg<bool>,
    plans: ElasticFifo<Plan>,
    coder: BeatCoder<N, B>,
    packer: BitPacker<B>,
    words: ElasticFifo<Piece<B>>,
    summer: PacketSummer<N>,
    sums: ElasticFifo<PacketSum>,
    writer: StreamWriter<O>,
    has_room: Signal<Local, bool>,
    valid: Signal<Local, bool>,
    planned: Signal<Local, Planned<N>>,
}

stage!([const N: usize, const B: usize, const O: usize] Emitter<N, B, O>: Slots<N> => Piece<O>);

impl<const N: usize, const B: usize, const O: usize> Emitter<N, B, O> {
    pub fn new(core: Deflate) -> Self {
        let is_buffered = core.block_bytes().is_some();
        let coder = BeatCoder::new(is_buffered);
        let words = if is_buffered { WORDS_FOR_A_HEADER } else { WORDS_FOR_A_CONTAINER };
        Self {
            can_sync: Setting::new(core.can_sync()),
            buffer: Vec::from_iter(is_buffered.then(|| BlockBuffer::new(core.buffer_beats()))),
            plans: ElasticFifo::new(BLOCKS_IN_FLIGHT, STOPPING_BEATS + 1),
            words: ElasticFifo::new(words, STOPPING_BEATS + coder.latency() + WORDS_IN_PACKER),
            coder,
            packer: BitPacker::new(1),
            summer: PacketSummer::new(core.checksum),
            sums: ElasticFifo::new(BLOCKS_IN_FLIGHT, 0),
            writer: StreamWriter::new(core),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize, const B: usize, const O: usize> Logic for Emitter<N, B, O> {
    fn update(&mut self) {
        wire_up!(self);
        // Each waiting sum belongs to a packet that still has a plan, so the sums have room too.
        self.has_room.next = self.plans.has_room.val() && self.words.has_room.val();
        self.sink.ready.next = self.has_room.val();
        self.valid.next = self.sink.valid.val();
        self.planned.next = bits_as::<Planned<N>>(false);
        self.planned.next.beat = self.sink.beat.val();
        self.planned.next.plan.kind = Kind::Fixed;
        self.planned.next.plan.is_final = !self.can_sync.val();
        self.coder.entry.next = bits_as::<TableEntry>(false);
        self.writer.header.valid.next = false;
        self.writer.header.beat.next = bits_as::<Piece<16>>(false);
        for i in 0..self.buffer.len() {
            self.buffer[i].sink.valid.next = self.sink.valid.val();
            self.buffer[i].sink.beat.next = self.sink.beat.val();
            self.sink.ready.next = self.buffer[i].sink.ready.val();
            self.buffer[i].source.ready.next = self.has_room.val();
            self.valid.next = self.buffer[i].source.valid.val();
            self.planned.next = self.buffer[i].source.beat.val();
            self.coder.entry.next = self.buffer[i].entry.val();
            self.writer.header.valid.next = self.buffer[i].header.valid.val();
            self.writer.header.beat.next = self.buffer[i].header.beat.val();
            self.buffer[i].header.ready.next = self.writer.header.ready.val();
        }

        if self.reset.val() {
            self.is_in_block.d.next = false;
        } else if self.valid.val() {
            self.is_in_block.d.next = !self.planned.val().beat.chunk.marks.closes;
        }
        self.plans.push.next = self.valid.val() && !self.is_in_block.q.val();
        self.plans.beat.next = self.planned.val().plan;
        Source::<Plan>::join(&mut self.plans.source, &mut self.writer.plans);

        self.coder.valid.next = self.valid.val();
        self.coder.planned.next = self.planned.val();
        self.packer.sink.valid.next = self.coder.has_piece.val();
        self.packer.sink.beat.next = self.coder.piece.val();
        self.packer.source.ready.next = true;
        self.words.push.next = self.packer.source.valid.val();
        self.words.beat.next = self.packer.source.beat.val();
        self.writer.words.valid.next = self.words.source.valid.val();
        self.writer.words.beat.next.code.bits =
            bit_cast::<O, B>(self.words.source.beat.val().code.bits);
        self.writer.words.beat.next.code.length =
            self.words.source.beat.val().code.length & (2 * B - 1).to_bits::<10>();
        self.writer.words.beat.next.aligns = false;
        self.writer.words.beat.next.last = self.words.source.beat.val().last;
        self.writer.words.beat.next.error = self.words.source.beat.val().error;
        self.writer.words.beat.next.user = self.words.source.beat.val().user;
        self.words.source.ready.next = self.writer.words.ready.val();

        self.summer.valid.next = self.valid.val();
        self.summer.beat.next.data = self.planned.val().beat.chunk.data;
        self.summer.beat.next.count = bit_cast::<7, 5>(self.planned.val().beat.chunk.marks.count);
        self.summer.beat.next.last =
            self.planned.val().beat.chunk.marks.closes && self.planned.val().beat.chunk.marks.last;
        self.summer.beat.next.error = false;
        self.sums.push.next = self.summer.done.val();
        self.sums.beat.next = self.summer.sum.val();
        Source::<PacketSum>::join(&mut self.sums.source, &mut self.writer.sums);
        Source::<Piece<O>>::link(&mut self.source, &mut self.writer.source);
    }
}
