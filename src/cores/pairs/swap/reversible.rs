//! A pipe that learns by encoding from left to right, and then decodes from right to left. Its
//! pairs and indices stay where they are, so nothing is copied or loaded at a swap.
//!
//! ```text
//! bytes to learn ─▶ [256] ⇄ [257] ⇄ ⋯ ⇄ [ last ] ─▶ its pairs ─▶ checker
//!  decoded bytes ◀─                              ◀─ checker ◀─ pointers
//! ```

use super::super::BYTES;
use super::super::checker::PointerChecker;
use super::super::item::{Item, Slot, Status};
use super::super::rules::{CellRegisters, Decoding, Encoding};
use crate::stream::SkidBuffer;
use crate::stream::prelude::*;

record! {
    struct Rightward<const P: usize> {
        item: Item<P>,
        status: Status,
    }
}

record! {
    struct Leftward<const P: usize> {
        item: Item<P>,
        /// Decode from now on, and drop what was being encoded.
        turn: bool,
    }
}

/// A cell that learns one pair, and can be turned round to use it. An unmarked flush turns it back
/// to learning.
#[block]
#[derive(LogicBlock, Default)]
struct Cell<const P: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Rightward<P>, Leftward<P>>,
    first_index: Setting<Bits<P>>,
    decodes: Reg<bool>,
    turned: Reg<bool>,
    store: CellRegisters<P>,
    encoding: Encoding<P>,
    decoding: Decoding<P>,
}

cell!([const P: usize] Cell<P>: Rightward<P>, Leftward<P>);

#[hdl]
impl<const P: usize> Logic for Cell<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.encoding.index.next =
            self.first_index.val() + bit_cast::<P, _>(self.io.position.val());
        self.encoding.now.next = self.store.now.val();
        self.encoding.item.next = self.io.input.val().item;
        self.decoding.index.next = self.encoding.index.val();
        self.decoding.now.next = self.store.now.val();
        self.decoding.item.next = self.io.back_input.val().item;
        self.decoding.ahead.next = self.io.input.val().status;

        self.io.output.next.item = self.store.now.val().second;
        self.io.output.next.status = self.decoding.status.val();
        self.io.back_output.next.item = self.decoding.sent.val();
        self.io.back_output.next.turn = self.turned.q.val();
        if self.decodes.q.val() {
            self.store.after.next = self.decoding.after.val();
            self.io.output.next.item.slot = Slot::Nil;
            self.decodes.d.next = self.store.now.val().first.slot != Slot::Flush
                || self.store.now.val().first.mark
                || self.io.input.val().status.stop;
        } else {
            self.store.after.next = self.encoding.after.val();
            self.io.back_output.next.item.slot = Slot::Nil;
        }

        self.store.drains.next = self.io.back_input.val().turn;
        self.turned.d.next = self.io.back_input.val().turn && !self.reset.val();
        if self.reset.val() || self.io.back_input.val().turn {
            self.decodes.d.next = !self.reset.val();
        }
    }
}

/// Learns after reset, and after an unmarked flush; decodes after `turn`.
#[block]
#[derive(LogicBlock, Default)]
pub struct Reversible<const P: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Item<P>>,
    pub source: Source<Item<P>>,
    pub turn: Signal<In, bool>,
    pub to_learn: Signal<In, Item<P>>,
    pub is_learning: Signal<Out, bool>,
    /// The flush that made it learn came from a packet that has failed.
    pub has_failed: Signal<Out, bool>,
    /// An unmarked pointer has come through, so every cell has its pair.
    pub is_full: Signal<Out, bool>,
    /// An unmarked flush has come through.
    pub is_drained: Signal<Out, bool>,
    /// A packet's end has just come through.
    pub has_ended: Signal<Out, bool>,
    first_index: Setting<Bits<P>>,
    checker: PointerChecker<P>,
    vetted: SkidBuffer<Item<P>>,
    chain: Chain<Cell<P>>,
    learnt: Reg<Item<P>>,
    learns: Reg<bool>,
    failed: Reg<bool>,
    full: Reg<bool>,
    drained: Reg<bool>,
}

stage!([const P: usize] Reversible<P>: Item<P> => Item<P>);

impl<const P: usize> Reversible<P> {
    pub fn new(cells: usize) -> Self {
        let chain =
            Chain::new(cells, || Cell { first_index: Setting::of(BYTES), ..Cell::default() });
        Self { checker: PointerChecker::new(cells), chain, ..Self::default() }
    }
}

#[hdl]
impl<const P: usize> Logic for Reversible<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.is_learning.next = self.learns.q.val();
        self.has_failed.next = self.failed.q.val();
        self.is_full.next = self.full.q.val();
        self.is_drained.next = self.drained.q.val();
        self.has_ended.next = self.learnt.q.val().slot == Slot::Flush && self.learnt.q.val().mark;

        // The checker needs the pairs' lengths however they are learnt, and they come out marked.
        self.sink.ready.next = self.checker.sink.ready.val();
        if self.learns.q.val() {
            self.checker.sink.valid.next =
                self.learnt.q.val().slot != Slot::Nil && self.learnt.q.val().mark;
        } else {
            self.checker.sink.valid.next = self.sink.valid.val();
        }
        if self.learns.q.val() {
            self.checker.sink.beat.next = self.learnt.q.val();
        } else {
            self.checker.sink.beat.next = self.sink.beat.val();
        }
        self.checker.source.ready.next = self.vetted.sink.ready.val();
        self.vetted.sink.valid.next = self.checker.source.valid.val() && !self.learns.q.val();
        self.vetted.sink.beat.next = self.checker.source.beat.val();
        self.vetted.source.ready.next = !self.chain.data_out.val().status.stop;

        self.chain.back_in.next.item = self.vetted.source.beat.val();
        self.chain.back_in.next.turn = self.turn.val();
        if !self.vetted.source.valid.val() {
            self.chain.back_in.next.item.slot = Slot::Nil;
        }
        self.chain.data_in.next.item = self.to_learn.val();
        self.chain.data_in.next.status.stop = !self.source.ready.val();
        self.chain.data_in.next.status.taken = true;
        self.source.valid.next = self.chain.back_out.val().item.slot != Slot::Nil;
        self.source.beat.next = self.chain.back_out.val().item;

        self.learnt.d.next = self.chain.data_out.val().item;
        if self.learnt.q.val().slot == Slot::Flush {
            self.drained.d.next = !self.learnt.q.val().mark;
            self.full.d.next = self.full.q.val() && !self.learnt.q.val().mark;
        } else if self.learnt.q.val().slot != Slot::Nil && !self.learnt.q.val().mark {
            self.full.d.next = true;
        }
        if self.vetted.source.valid.val()
            && self.vetted.source.ready.val()
            && self.vetted.source.beat.val().slot == Slot::Flush
            && !self.vetted.source.beat.val().mark
        {
            self.learns.d.next = true;
            self.failed.d.next = self.vetted.source.beat.val().pointer.get_bit(0);
        }
        if self.reset.val() || self.turn.val() {
            self.learnt.d.next.slot = Slot::Nil;
            self.learns.d.next = self.reset.val();
            self.failed.d.next = false;
            self.full.d.next = false;
            self.drained.d.next = false;
        }
    }
}
