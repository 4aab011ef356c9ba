//! Keeps each block until its kind has been chosen and its codes have been loaded.

use super::coder::{Kind, Planned, TableEntry};
use super::codes::Codes;
use super::meter::{BlockMeter, METER_CYCLES, Summary};
use super::slot::{Slot, Slots};
use super::symbolizer::STOPPING_BEATS;
use crate::stream::ElasticFifo;
use crate::stream::prelude::*;
use crate::stream::wide::Piece;

/// The most blocks that can wait. At line rate, that many of the shortest blocks last longer than a
/// full block has to wait.
const WAITING_BLOCKS: usize = 512;

record! {
    /// A byte and its slot, in the 18 bits of a block RAM's word.
    struct Cell {
        byte: Bits<8>,
        slot: Slot,
    }
}

/// Keeps each block until its codes are ready, and then gives it with its plan.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockBuffer<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Slots<N>>,
    /// The next stage must take every beat, even if `ready` has fallen since.
    pub source: Source<Planned<N>>,
    pub entry: Signal<Out, TableEntry>,
    pub header: Source<Piece<16>>,
    cells: ElasticFifo<Lanes<Cell, N>>,
    meter: BlockMeter<N>,
    summaries: ElasticFifo<Summary>,
    codes: Codes<N>,
    /// The block that is leaving. Its `bytes` count those that are left.
    leaving: Reg<Summary>,
    is_leaving: Reg<bool>,
    is_at_last_beat: Reg<bool>,
    kind: Reg<Kind>,
    /// The half of the code tables that the latest long block uses.
    bank: Reg<bool>,
    planned: Reg<Planned<N>>,
    has_room: Reg<bool>,
    gives: Signal<Local, bool>,
    starts: Signal<Local, bool>,
}

impl<const N: usize> BlockBuffer<N> {
    pub fn new(beats: usize) -> Self {
        Self {
            cells: ElasticFifo::new(beats, STOPPING_BEATS),
            meter: BlockMeter::new(),
            summaries: ElasticFifo::new(WAITING_BLOCKS, STOPPING_BEATS + METER_CYCLES),
            codes: Codes::new(beats),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for BlockBuffer<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.cells.has_room.val() && self.summaries.has_room.val();
        self.cells.push.next = self.sink.valid.val();
        for i in 0..N {
            self.cells.beat.next[i].byte = self.sink.beat.val().chunk.data[i];
            self.cells.beat.next[i].slot = self.sink.beat.val().slots[i];
        }
        self.meter.valid.next = self.sink.valid.val();
        self.meter.beat.next = self.sink.beat.val();
        self.summaries.push.next = self.meter.has_summary.val();
        self.summaries.beat.next = self.meter.summary.val();
        self.codes.valid.next = self.sink.valid.val();
        self.codes.beat.next = self.sink.beat.val();
        self.codes.has_budget.next =
            self.meter.has_summary.val() && self.meter.summary.val().is_long;
        self.codes.budget.next = self.meter.budget.val();
        self.entry.next = self.codes.entry.val();
        Source::<Piece<16>>::link(&mut self.header, &mut self.codes.header);

        // A block has a summary only when all its beats are in the FIFO.
        self.has_room.d.next = self.source.ready.val();
        self.gives.next = self.is_leaving.q.val() && self.has_room.q.val();
        self.cells.source.ready.next = self.gives.val();
        self.starts.next = (!self.is_leaving.q.val()
            || (self.has_room.q.val() && self.is_at_last_beat.q.val()))
            && self.summaries.source.valid.val()
            && (!self.summaries.source.beat.val().is_long || self.codes.verdicts.valid.val());
        self.summaries.source.ready.next = self.starts.val();
        self.codes.verdicts.ready.next =
            self.starts.val() && self.summaries.source.beat.val().is_long;

        self.source.valid.next = self.planned.q.val().beat.chunk.marks.valid;
        self.source.beat.next = self.planned.q.val();
        self.codes.frees_bank.next = self.planned.q.val().beat.chunk.marks.valid
            && self.planned.q.val().beat.chunk.marks.closes
            && self.planned.q.val().beat.chunk.marks.is_long;
        for i in 0..N {
            self.planned.d.next.beat.chunk.data[i] = self.cells.source.beat.val()[i].byte;
            self.planned.d.next.beat.slots[i] = self.cells.source.beat.val()[i].slot;
        }
        self.planned.d.next.beat.chunk.marks.valid = self.gives.val();
        self.planned.d.next.beat.chunk.marks.count = N.to_bits();
        if self.is_at_last_beat.q.val() {
            self.planned.d.next.beat.chunk.marks.count =
                bit_cast::<5, 14>(self.leaving.q.val().bytes) & (2 * N - 1).to_bits::<5>();
        }
        self.planned.d.next.beat.chunk.marks.closes = self.is_at_last_beat.q.val();
        self.planned.d.next.beat.chunk.marks.syncs = self.leaving.q.val().syncs;
        self.planned.d.next.beat.chunk.marks.last = self.leaving.q.val().last;
        self.planned.d.next.beat.chunk.marks.error = self.leaving.q.val().error;
        self.planned.d.next.beat.chunk.marks.is_long = self.leaving.q.val().is_long;
        self.planned.d.next.plan.kind = self.kind.q.val();
        self.planned.d.next.plan.is_final = self.leaving.q.val().last;
        self.planned.d.next.plan.bytes = self.leaving.q.val().bytes;
        self.planned.d.next.bank = self.bank.q.val();

        if self.starts.val() {
            self.leaving.d.next = self.summaries.source.beat.val();
            self.is_leaving.d.next = true;
            self.is_at_last_beat.d.next =
                self.summaries.source.beat.val().bytes <= N.to_bits::<14>();
            self.kind.d.next = self.summaries.source.beat.val().kind;
            if self.summaries.source.beat.val().is_long {
                self.bank.d.next = !self.bank.q.val();
                if self.codes.verdicts.beat.val() {
                    self.kind.d.next = Kind::Dynamic;
                }
            }
        } else if self.gives.val() {
            self.leaving.d.next.bytes = self.leaving.q.val().bytes - N.to_bits::<14>();
            self.is_leaving.d.next = !self.is_at_last_beat.q.val();
            self.is_at_last_beat.d.next = self.leaving.q.val().bytes <= (2 * N).to_bits::<14>();
        }
        if self.reset.val() {
            self.is_leaving.d.next = false;
            self.bank.d.next = true;
            self.planned.d.next.beat.chunk.marks.valid = false;
        }
    }
}
