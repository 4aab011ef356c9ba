//! The stages around an encoding line: bytes in on credit, pointers out through a FIFO.

use super::item::{Item, Line, Slot};
use super::{BLOCK, Pairs};
use crate::stream::prelude::*;
use crate::stream::{Fifo, SkidBuffer};

/// Places in the FIFO beyond the two for each cell.
const SPARE: usize = 64;

/// Counts the bytes of a block that have passed.
pub type Offset = Bits<{ BLOCK.ilog2() as usize }>;

/// Feeds bytes to a line of encoding cells, and gathers the pointers that leave it. The line cannot
/// stall, so bytes enter only while the FIFO has room for all that it can hold.
#[block]
#[derive(LogicBlock, Default)]
struct Pipe<const P: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Token<8>>,
    source: Source<Item<P>>,
    most_queued: Setting<Bits<16>>,
    counted: Setting<Bits<16>>,
    line: Line<P>,
    results: Fifo<Item<P>>,
    item: Reg<Item<P>>,
    queued: Reg<Bits<16>>,
    has_room: Reg<bool>,
    came: Reg<bool>,
    went: Reg<bool>,
    offset: Reg<Offset>,
    /// A byte has entered since the last flush. Otherwise a sync has nothing to do.
    is_dirty: Reg<bool>,
}

stage!([const P: usize] Pipe<P>: Token<8> => Item<P>);

#[hdl]
impl<const P: usize> Logic for Pipe<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.has_room.q.val();
        self.item.d.next.slot = Slot::Nil;
        self.item.d.next.pointer = bit_cast::<P, _>(self.sink.beat.val().data);
        self.item.d.next.mark = self.sink.beat.val().end;
        if self.sink.valid.val() && self.has_room.q.val() {
            self.is_dirty.d.next = !self.sink.beat.val().end && !self.sink.beat.val().error;
            if self.sink.beat.val().end {
                self.offset.d.next = 0.into();
                self.item.d.next.slot = Slot::Flush;
            } else if !self.sink.beat.val().error {
                self.offset.d.next = self.offset.q.val() + 1;
                if self.offset.q.val().all() {
                    self.item.d.next.slot = Slot::Last;
                } else {
                    self.item.d.next.slot = Slot::Pointer;
                }
            } else if self.is_dirty.q.val() {
                self.item.d.next.slot = Slot::Flush;
            }
        }
        self.line.sink.valid.next = true;
        self.line.sink.beat.next = self.item.q.val();
        self.line.source.ready.next = true;

        self.results.sink.valid.next = self.line.source.beat.val().slot != Slot::Nil;
        self.results.sink.beat.next = self.line.source.beat.val();
        Source::<Item<P>>::link(&mut self.source, &mut self.results.source);

        self.came.d.next = self.line.source.beat.val().slot != Slot::Nil;
        self.went.d.next = self.source.valid.val() && self.source.ready.val();
        if self.came.q.val() && !self.went.q.val() {
            self.queued.d.next = (self.queued.q.val() + 1) & self.counted.val();
        } else if self.went.q.val() && !self.came.q.val() {
            self.queued.d.next = (self.queued.q.val() - 1) & self.counted.val();
        }
        self.has_room.d.next = self.queued.q.val() < self.most_queued.val();
        if self.reset.val() {
            self.item.d.next.slot = Slot::Nil;
            self.queued.d.next = 0.into();
            self.has_room.d.next = true;
            self.came.d.next = false;
            self.went.d.next = false;
            self.offset.d.next = 0.into();
            self.is_dirty.d.next = false;
        }
    }
}

/// Writes nilpointers to record events: one for a swap, and an even number for a sync.
#[block]
#[derive(LogicBlock, Default)]
struct NilpointerWriter<const P: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Item<P>>,
    source: Source<Token<16>>,
    nil: Setting<Bits<16>>,
    swaps: Setting<bool>,
    padding: Setting<Bits<4>>,
    owed: Reg<Bits<4>>,
}

stage!([const P: usize] NilpointerWriter<P>: Item<P> => Token<16>);

#[hdl]
impl<const P: usize> Logic for NilpointerWriter<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val() && !self.owed.q.val().any();
        self.source.valid.next = self.sink.valid.val() || self.owed.q.val().any();
        self.source.beat.next.data = bit_cast::<16, _>(self.sink.beat.val().pointer);
        self.source.beat.next.end = !self.owed.q.val().any()
            && self.sink.beat.val().slot == Slot::Flush
            && self.sink.beat.val().mark;
        self.source.beat.next.error = false;
        if self.owed.q.val().any() || self.sink.beat.val().slot == Slot::Flush {
            self.source.beat.next.data = self.nil.val();
        }

        if self.reset.val() {
            self.owed.d.next = 0.into();
        } else if self.source.valid.val() && self.source.ready.val() {
            if self.owed.q.val().any() {
                self.owed.d.next = self.owed.q.val() - 1;
            } else if self.padding.val().any()
                && self.sink.beat.val().slot == Slot::Flush
                && !self.sink.beat.val().mark
            {
                self.owed.d.next = self.padding.val() - 1;
            } else if self.swaps.val()
                && self.sink.beat.val().slot == Slot::Last
                && self.sink.beat.val().mark
            {
                self.owed.d.next = 1.into();
            }
        }
    }
}

pub fn pipe<const P: usize>(core: &Pairs, line: Line<P>) -> Pipeline<Token<8>, Token<16>> {
    let places = (2 * core.cells + SPARE).next_power_of_two();
    let pipe = Pipe {
        // A few more than the cells hold are in the registers around them, or not yet counted.
        most_queued: Setting::of(places - 2 * core.cells - 10),
        counted: Setting::of(2 * places - 1),
        line,
        results: Fifo::new(places),
        ..Pipe::default()
    };
    let nilpointers = NilpointerWriter {
        nil: Setting::of(core.nil()),
        swaps: Setting::new(core.swaps),
        padding: Setting::of(core.padding()),
        ..NilpointerWriter::default()
    };
    Pipeline::of("pipe", pipe)
        .then("item_skid", SkidBuffer::default())
        .then("nilpointers", nilpointers)
        .then("pointer_skid", SkidBuffer::default())
}
