//! The decoder knows every move's ranks beforehand. So before the trees, it undoes the moves that
//! the leaves will not have made, the newest first, to learn the place to ask for.
//!
//! ```text
//! rank ─▶ [ ] ─▶ [ ] ─▶ ⋯ ─▶ [ ] ─▶ stale place ─▶ trees ─┬▶ symbol
//!                                                    ▲────┘ move
//! ```

use super::super::super::access::{Access, Slot};
use super::super::super::shape::Shape;
use super::super::relay::AccessDelay;
use super::super::rule::{Move, Rule};
use super::super::tree::{Tree, round_trip};
use super::{Leaf, trees};
use crate::stream::prelude::*;

record! {
    struct Undoing<const W: usize, const R: usize> {
        /// The access's own move. It turns `Found` if its symbol is learnt without the trees.
        own: Move<W, R>,
        /// Where its symbol was before the moves undone so far.
        place: Bits<R>,
        /// The last of those moves, as it entered; in cell 0, its own.
        earlier: Move<W, R>,
    }
}

/// Moves take two cycles through a cell, and accesses one, so an access meets one more in each.
#[block]
#[derive(LogicBlock, Default)]
struct Cell<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Undoing<W, R>>,
    grows: Setting<bool>,
    made: Reg<Move<W, R>>,
    passed: Reg<Undoing<W, R>>,
    place: Signal<Local, Bits<R>>,
}

cell!([const W: usize, const R: usize] Cell<W, R>: Undoing<W, R>);

#[hdl]
impl<const W: usize, const R: usize> Logic for Cell<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.io.output.next = self.passed.q.val();
        self.made.d.next = self.io.input.val().earlier;
        self.passed.d.next = self.io.input.val();
        self.passed.d.next.earlier = self.made.q.val();
        self.place.next = self.io.input.val().place;
        if self.io.input.val().own.slot == Slot::Seeking && self.made.q.val().slot != Slot::Idle {
            if self.made.q.val().slot == Slot::End {
                self.passed.d.next.own.slot = Slot::Found;
                self.passed.d.next.own.symbol = bit_cast::<W, R>(self.place.val());
            } else if self.place.val() == self.made.q.val().target {
                self.passed.d.next.place = self.made.q.val().rank;
                if self.grows.val() && self.made.q.val().slot == Slot::Found {
                    self.passed.d.next.own.slot = Slot::Found;
                    self.passed.d.next.own.symbol = self.made.q.val().symbol;
                }
            } else if self.place.val() > self.made.q.val().target
                && self.place.val() <= self.made.q.val().rank
            {
                self.passed.d.next.place = self.place.val() - 1;
            }
        }
        if self.reset.val() {
            self.made.d.next.slot = Slot::Idle;
            self.passed.d.next.own.slot = Slot::Idle;
            self.passed.d.next.earlier.slot = Slot::Idle;
        }
    }
}

/// A list between two trees, whose ranks are corrected for the moves in flight before they enter.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoder<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    rule: Rule<R>,
    corrector: Chain<Cell<W, R>>,
    trees: Tree<Leaf<W, R>, W>,
    alongside: AccessDelay<Move<W, R>>,
    own: Signal<Local, Move<W, R>>,
}

stage!([const W: usize, const R: usize] Decoder<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Decoder<W, R> {
    pub fn new(shape: Shape) -> Self {
        let cell = || Cell { grows: Setting::new(shape.grows), ..Cell::default() };
        Self {
            rule: Rule::new(shape.policy, shape.size),
            corrector: Chain::new(round_trip(shape.size), cell),
            trees: trees(shape, true),
            alongside: AccessDelay::new(round_trip(shape.size)),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Decoder<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.own.next.slot = Slot::Idle;
        if self.sink.valid.val() {
            self.own.next.slot = self.sink.beat.val().slot;
        }
        self.own.next.symbol = self.sink.beat.val().symbol;
        self.own.next.rank = self.sink.beat.val().rank;
        self.rule.slot.next = self.own.val().slot;
        self.rule.rank.next = self.own.val().rank;
        self.own.next.target = self.rule.target.val();
        self.corrector.data_in.next.own = self.own.val();
        self.corrector.data_in.next.place = self.own.val().rank;
        self.corrector.data_in.next.earlier = self.own.val();

        self.trees.message.next.question = bit_cast::<W, R>(self.corrector.data_out.val().place);
        self.alongside.slot_in.next = self.corrector.data_out.val().own.slot;
        self.alongside.data_in.next = self.corrector.data_out.val().own;
        self.source.valid.next = self.alongside.slot_out.val() != Slot::Idle;
        self.source.beat.next.slot = self.alongside.slot_out.val();
        self.source.beat.next.symbol = self.alongside.data_out.val().symbol;
        self.source.beat.next.rank = self.alongside.data_out.val().rank;
        if self.alongside.slot_out.val() == Slot::Seeking {
            self.source.beat.next.slot = Slot::Found;
            self.source.beat.next.symbol = self.trees.result.val().value;
        }
        self.trees.slot.next = self.alongside.slot_out.val();
        self.trees.message.next.symbol = self.source.beat.val().symbol;
        self.trees.message.next.rank = self.alongside.data_out.val().rank;
        self.trees.message.next.target = self.alongside.data_out.val().target;
    }
}
