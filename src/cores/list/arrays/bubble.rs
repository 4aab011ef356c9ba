//! Move-ahead-k and the hybrid on a linear array, at a symbol a cycle, in either direction.
//!
//! An access runs from the back of the list to the front. Once it has found its entry, it pulls
//! each entry ahead back by one, until it has gone far enough and sits down. As in the
//! move-to-front decoder, entries move against accesses, so a cell holds two.
//!
//! ```text
//!      access ─▶ [ high ─▶ low ] ─▶
//! next `high` ◀─ [ high ◀─ low ] ◀─ the next cell's next `high`
//! ```

use super::super::access::{Access, Slot};
use super::super::shape::Shape;
use super::rule::Rule;
use crate::stream::prelude::*;

record! {
    struct Walk<const W: usize, const R: usize> {
        access: Access<W, R>,
        to_front: bool,
        /// The entry has left its old place, and not yet reached its new one.
        is_moving: bool,
    }
}

/// One place of the list.
#[block]
#[derive(LogicBlock, Default)]
struct ListEntry<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    place: Signal<In, Bits<16>>,
    arriving: Signal<In, Walk<W, R>>,
    leaving: Signal<Out, Walk<W, R>>,
    /// The entry that this access will meet next.
    ahead: Signal<In, Bits<W>>,
    now: Signal<Out, Bits<W>>,
    soon: Signal<Out, Bits<W>>,
    decodes: Setting<bool>,
    stride: Setting<Bits<16>>,
    entry: Reg<Bits<W>>,
    access: Signal<Local, Access<W, R>>,
}

#[hdl]
impl<const W: usize, const R: usize> Logic for ListEntry<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.now.next = self.entry.q.val();
        self.access.next = self.arriving.val().access;
        self.leaving.next = self.arriving.val();
        if self.access.val().slot == Slot::Seeking {
            if self.decodes.val() && self.access.val().rank == bit_cast::<R, 16>(self.place.val()) {
                self.access.next.slot = Slot::Found;
                self.access.next.symbol = self.entry.q.val();
                self.leaving.next.is_moving = true;
            } else if !self.decodes.val() && self.access.val().symbol == self.entry.q.val() {
                self.access.next.slot = Slot::Found;
                self.access.next.rank = bit_cast::<R, 16>(self.place.val());
                self.leaving.next.is_moving = true;
            }
        }
        self.leaving.next.access = self.access.val();

        self.soon.next = self.entry.q.val();
        if self.leaving.val().is_moving {
            self.soon.next = self.ahead.val();
            if !self.place.val().any()
                || (self.arriving.val().is_moving
                    && !self.arriving.val().to_front
                    && bit_cast::<16, R>(self.arriving.val().access.rank)
                        == self.place.val() + self.stride.val())
            {
                self.soon.next = self.access.val().symbol;
                self.leaving.next.is_moving = false;
            }
        }
        if self.reset.val() || self.arriving.val().access.slot == Slot::End {
            self.soon.next = bit_cast::<W, 16>(self.place.val());
        }
        self.entry.d.next = self.soon.val();
    }
}

/// Two neighbouring entries of the list.
#[block]
#[derive(LogicBlock, Default)]
struct Cell<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Walk<W, R>, Bits<W>>,
    last_cell: Setting<Bits<16>>,
    high: ListEntry<W, R>,
    low: ListEntry<W, R>,
    walk: Reg<Walk<W, R>>,
}

cell!([const W: usize, const R: usize] Cell<W, R>: Walk<W, R>, Bits<W>);

#[hdl]
impl<const W: usize, const R: usize> Logic for Cell<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.high.place.next = ((self.last_cell.val() - self.io.position.val()) << 1) | 1;
        self.high.arriving.next = self.io.input.val();
        self.high.ahead.next = self.low.now.val();
        self.low.place.next = (self.last_cell.val() - self.io.position.val()) << 1;
        self.low.arriving.next = self.high.leaving.val();
        self.low.ahead.next = self.io.back_input.val();
        self.io.back_output.next = self.high.soon.val();
        self.io.output.next = self.walk.q.val();
        self.walk.d.next = self.low.leaving.val();
        if self.reset.val() {
            self.walk.d.next.access.slot = Slot::Idle;
            self.walk.d.next.is_moving = false;
        }
    }
}

/// A list on a linear array, in which a symbol that is found moves ahead a place at a time.
#[block]
#[derive(LogicBlock, Default)]
pub struct Bubble<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    rule: Rule<R>,
    chain: Chain<Cell<W, R>>,
    access: Signal<Local, Access<W, R>>,
}

stage!([const W: usize, const R: usize] Bubble<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Bubble<W, R> {
    pub fn new(shape: Shape, decodes: bool) -> Self {
        let (cells, stride) =
            (shape.size.div_ceil(2), Setting::of(shape.policy.stride().unwrap_or(0)));
        let entry = || ListEntry { decodes: Setting::new(decodes), stride, ..ListEntry::default() };
        let cell = || Cell {
            last_cell: Setting::of(cells - 1),
            high: entry(),
            low: entry(),
            ..Cell::default()
        };
        Self {
            rule: Rule::new(shape.policy, shape.size),
            chain: Chain::new(cells, cell),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Bubble<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.access.next = self.sink.beat.val();
        if !self.sink.valid.val() {
            self.access.next.slot = Slot::Idle;
        }
        self.rule.slot.next = self.access.val().slot;
        self.rule.rank.next = 0.into();
        self.chain.data_in.next.access = self.access.val();
        self.chain.data_in.next.to_front = self.rule.to_front.val();
        self.chain.data_in.next.is_moving = false;
        self.chain.back_in.next = 0.into();
        self.source.beat.next = self.chain.data_out.val().access;
        self.source.valid.next = self.source.beat.val().slot != Slot::Idle;
    }
}
