//! The encoder corrects a stale rank after the trees. Finished moves flow back along the chain,
//! against the ranks, so each rank meets two in every cell and has met them all by the end.
//!
//! ```text
//! symbol ─▶ trees ─▶ stale rank ─▶ [ ] ─▶ [ ] ─▶ ⋯ ─▶ [ ] ─┬▶ rank
//!             ▲                    [ ] ◀─ [ ] ◀─ ⋯ ◀─ [ ] ◀┤ move
//!             └────────────────────────────────────────────┘
//! ```

use super::super::super::access::{Access, Slot};
use super::super::super::growing::EntryCounter;
use super::super::super::shape::Shape;
use super::super::relay::AccessDelay;
use super::super::rule::{Move, Rule};
use super::super::tree::{Tree, round_trip};
use super::{Leaf, trees};
use crate::stream::prelude::*;

/// Where a symbol is after one more move. `Seeking` means that it is not in the list.
#[block]
#[derive(LogicBlock, Default)]
struct Correction<const W: usize, const R: usize> {
    stale: Signal<In, Access<W, R>>,
    made: Signal<In, Move<W, R>>,
    fresh: Signal<Out, Access<W, R>>,
    grows: Setting<bool>,
    last: Setting<Bits<R>>,
    rank: Signal<Local, Bits<R>>,
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Correction<W, R> {
    fn update(&mut self) {
        self.fresh.next = self.stale.val();
        self.rank.next = self.stale.val().rank;
        if self.stale.val().slot != Slot::Idle && self.stale.val().slot != Slot::End {
            if self.made.val().slot == Slot::End {
                if self.grows.val() {
                    self.fresh.next.slot = Slot::Seeking;
                } else {
                    self.fresh.next.rank = bit_cast::<R, W>(self.stale.val().symbol);
                }
            } else if self.made.val().slot != Slot::Idle {
                if self.made.val().symbol == self.stale.val().symbol {
                    self.fresh.next.slot = Slot::Found;
                    self.fresh.next.rank = self.made.val().target;
                } else if self.rank.val() >= self.made.val().target
                    && self.rank.val() < self.made.val().rank
                {
                    self.fresh.next.rank = self.rank.val() + 1;
                    if self.grows.val() && self.rank.val() == self.last.val() {
                        self.fresh.next.slot = Slot::Seeking;
                    }
                }
            }
        }
    }
}

/// Corrects each passing rank for the two finished moves that it meets here.
#[block]
#[derive(LogicBlock, Default)]
struct Cell<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Access<W, R>, Move<W, R>>,
    older: Correction<W, R>,
    newer: Correction<W, R>,
    access: Reg<Access<W, R>>,
    made: Reg<Move<W, R>>,
}

cell!([const W: usize, const R: usize] Cell<W, R>: Access<W, R>, Move<W, R>);

#[hdl]
impl<const W: usize, const R: usize> Logic for Cell<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.io.output.next = self.access.q.val();
        self.io.back_output.next = self.made.q.val();
        self.older.stale.next = self.io.input.val();
        self.older.made.next = self.made.q.val();
        self.newer.stale.next = self.older.fresh.val();
        self.newer.made.next = self.io.back_input.val();
        self.access.d.next = self.newer.fresh.val();
        self.made.d.next = self.io.back_input.val();
        if self.reset.val() {
            self.access.d.next.slot = Slot::Idle;
            self.made.d.next.slot = Slot::Idle;
        }
    }
}

/// A list between two trees, whose ranks are corrected for the moves in flight after they leave.
#[block]
#[derive(LogicBlock, Default)]
pub struct Encoder<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    grows: Setting<bool>,
    trees: Tree<Leaf<W, R>, W>,
    alongside: AccessDelay<Bits<W>>,
    corrector: Chain<Cell<W, R>>,
    /// Gives a new symbol the rank just past the list's end.
    census: EntryCounter<W, R>,
    rule: Rule<R>,
    made: Signal<Local, Move<W, R>>,
}

stage!([const W: usize, const R: usize] Encoder<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Encoder<W, R> {
    pub fn new(shape: Shape) -> Self {
        let (grows, last) = (Setting::new(shape.grows), Setting::of(shape.size - 1));
        let correction = || Correction { grows, last, ..Correction::default() };
        let cell = || Cell { older: correction(), newer: correction(), ..Cell::default() };
        Self {
            grows,
            trees: trees(shape, false),
            alongside: AccessDelay::new(round_trip(shape.size)),
            corrector: Chain::new(round_trip(shape.size), cell),
            census: EntryCounter::new(shape.size),
            rule: Rule::new(shape.policy, shape.size),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Encoder<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.trees.message.next.question = self.sink.beat.val().symbol;
        self.alongside.data_in.next = self.sink.beat.val().symbol;
        self.alongside.slot_in.next = Slot::Idle;
        if self.sink.valid.val() {
            self.alongside.slot_in.next = self.sink.beat.val().slot;
        }

        self.corrector.data_in.next.slot = self.alongside.slot_out.val();
        if self.alongside.slot_out.val() == Slot::Seeking && self.trees.result.val().found {
            self.corrector.data_in.next.slot = Slot::Found;
        }
        self.corrector.data_in.next.symbol = self.alongside.data_out.val();
        self.corrector.data_in.next.rank = bit_cast::<R, W>(self.trees.result.val().value);
        self.source.beat.next = self.corrector.data_out.val();
        self.source.valid.next = self.source.beat.val().slot != Slot::Idle;

        self.census.sink.valid.next = self.source.valid.val();
        self.census.sink.beat.next = self.source.beat.val();
        self.census.source.ready.next = true;
        self.made.next.slot = self.source.beat.val().slot;
        self.made.next.symbol = self.source.beat.val().symbol;
        self.made.next.rank = self.source.beat.val().rank;
        if self.grows.val() {
            self.made.next.rank = self.census.source.beat.val().rank;
        }
        self.rule.slot.next = self.made.val().slot;
        self.rule.rank.next = self.made.val().rank;
        self.made.next.target = self.rule.target.val();
        self.corrector.back_in.next = self.made.val();
        self.trees.slot.next = self.made.val().slot;
        self.trees.message.next.symbol = self.made.val().symbol;
        self.trees.message.next.rank = self.made.val().rank;
        self.trees.message.next.target = self.made.val().target;
    }
}
