//! The stages around a decoding line: pointers to items, and items to bytes.

use super::Pairs;
use super::item::{Item, Line, Slot};
use crate::stream::SkidBuffer;
use crate::stream::prelude::*;

/// Drops nilpointers, in a core that writes them. An odd run of them becomes an unmarked flush,
/// which is a swap. In any other core they go on, as pointers to no cell.
#[block]
#[derive(LogicBlock, Default)]
struct NilpointerFilter<const P: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Token<16>>,
    source: Source<Item<P>>,
    nil: Setting<Bits<16>>,
    has_nils: Setting<bool>,
    swaps: Setting<bool>,
    is_odd: Reg<bool>,
    is_nil: Signal<Local, bool>,
    flushes: Signal<Local, bool>,
}

stage!([const P: usize] NilpointerFilter<P>: Token<16> => Item<P>);

#[hdl]
impl<const P: usize> Logic for NilpointerFilter<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.is_nil.next = self.has_nils.val()
            && !self.sink.beat.val().end
            && self.sink.beat.val().data == self.nil.val();
        self.flushes.next = self.swaps.val() && self.is_odd.q.val() && !self.is_nil.val();
        self.sink.ready.next =
            self.source.ready.val() && !(self.sink.valid.val() && self.flushes.val());
        self.source.valid.next = self.sink.valid.val() && !self.is_nil.val();
        self.source.beat.next.slot = Slot::Pointer;
        self.source.beat.next.pointer = bit_cast::<P, _>(self.sink.beat.val().data);
        self.source.beat.next.mark = self.sink.beat.val().end && !self.flushes.val();
        if self.sink.beat.val().end || self.flushes.val() {
            self.source.beat.next.slot = Slot::Flush;
            self.source.beat.next.pointer =
                bits::<P>(0) + (self.sink.beat.val().error && !self.flushes.val());
        }
        if self.reset.val() {
            self.is_odd.d.next = false;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.is_odd.d.next = self.is_nil.val() && !self.is_odd.q.val();
        }
    }
}

/// Gives the bytes that leave the decoding pipe.
#[block]
#[derive(LogicBlock, Default)]
struct ByteWriter<const P: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Item<P>>,
    source: Source<Token<8>>,
}

stage!([const P: usize] ByteWriter<P>: Item<P> => Token<8>);

#[hdl]
impl<const P: usize> Logic for ByteWriter<P> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = bit_cast::<8, _>(self.sink.beat.val().pointer);
        self.source.beat.next.end = self.sink.beat.val().slot == Slot::Flush;
        self.source.beat.next.error = self.sink.beat.val().pointer.get_bit(0);
    }
}

pub fn pipe<const P: usize>(core: &Pairs, line: Line<P>) -> Pipeline<Token<16>, Token<8>> {
    let reader = NilpointerFilter {
        nil: Setting::of(core.nil()),
        has_nils: Setting::new(core.swaps || core.syncs),
        swaps: Setting::new(core.swaps),
        ..NilpointerFilter::default()
    };
    Pipeline::of("reader", reader)
        .then("item_skid", SkidBuffer::default())
        .join(line)
        .then("writer", ByteWriter::default())
        .then("byte_skid", SkidBuffer::default())
}
