//! The indexed decoder, DEC1b (Stauffer and Hirschberg 1991, section 4.1), at a symbol a cycle.
//!
//! Cell `i` holds the place in the list of the alphabet's `i`th symbol. A rank alone says how every
//! place changes, so no cell needs another's. That works for every policy, and on the trees too.
//!
//! ```text
//! (p, w) ─▶ [ pos ] ─▶ (p, w)   or, if pos was p,   (p, i)   ⋯ ─▶ translator ─▶ symbol
//! ```

use super::super::access::{Access, Slot};
use super::super::shape::Shape;
use super::relay::AccessDelay;
use super::rule::{Move, Rule};
use super::tree::{LeafLinks, Tree, leaf, round_trip};
use crate::stream::prelude::*;

record! {
    struct Shift<const R: usize> {
        rank: Bits<R>,
        target: Bits<R>,
    }
}

/// One symbol's place: the paper's `pos`.
#[block]
#[derive(LogicBlock, Default)]
struct Tracker<const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    index: Signal<In, Bits<16>>,
    slot: Signal<In, Slot>,
    rank: Signal<In, Bits<R>>,
    target: Signal<In, Bits<R>>,
    is_named: Signal<Out, bool>,
    /// Only the symbol at the target moves back, so a test for equality is enough.
    transposes: Setting<bool>,
    place: Reg<Bits<R>>,
}

impl<const R: usize> Tracker<R> {
    fn new(shape: Shape) -> Self {
        Self { transposes: Setting::new(shape.policy.transposes()), ..Self::default() }
    }
}

impl<const R: usize> Logic for Tracker<R> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place);
        self.is_named.next = self.place.q.val() == self.rank.val();
        if self.reset.val() || self.slot.val() == Slot::End {
            self.place.d.next = bit_cast::<R, 16>(self.index.val());
        } else if self.slot.val() != Slot::Idle {
            if self.is_named.val() {
                self.place.d.next = self.target.val();
            } else if self.transposes.val() {
                if self.place.q.val() == self.target.val() {
                    self.place.d.next = self.rank.val();
                }
            } else if self.place.q.val() >= self.target.val()
                && self.place.q.val() < self.rank.val()
            {
                self.place.d.next = self.place.q.val() + 1;
            }
        }
    }
}

/// One symbol's place in the list, as a cell of a linear array.
#[block]
#[derive(LogicBlock, Default)]
struct Cell<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Move<W, R>>,
    tracker: Tracker<R>,
    passed: Reg<Move<W, R>>,
}

cell!([const W: usize, const R: usize] Cell<W, R>: Move<W, R>);

impl<const W: usize, const R: usize> Logic for Cell<W, R> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, passed);
        clock!(self, clock, tracker);
        self.tracker.reset.next = self.reset.val();
        self.tracker.index.next = self.io.position.val();
        self.tracker.slot.next = self.io.input.val().slot;
        self.tracker.rank.next = self.io.input.val().rank;
        self.tracker.target.next = self.io.input.val().target;
        self.io.output.next = self.passed.q.val();
        self.passed.d.next = self.io.input.val();
        if self.io.input.val().slot == Slot::Seeking && self.tracker.is_named.val() {
            self.passed.d.next.slot = Slot::Found;
            self.passed.d.next.symbol = bit_cast::<W, 16>(self.io.position.val());
        }
        if self.reset.val() {
            self.passed.d.next.slot = Slot::Idle;
        }
    }
}

/// The indexed decoder on a linear array: each cell follows one symbol's place.
#[block]
#[derive(LogicBlock, Default)]
pub struct Linear<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    rule: Rule<R>,
    chain: Chain<Cell<W, R>>,
}

stage!([const W: usize, const R: usize] Linear<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Linear<W, R> {
    pub fn new(shape: Shape) -> Self {
        let chain =
            Chain::new(shape.size, || Cell { tracker: Tracker::new(shape), ..Cell::default() });
        Self { rule: Rule::new(shape.policy, shape.size), chain, ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Linear<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.rule.slot.next = Slot::Idle;
        if self.sink.valid.val() {
            self.rule.slot.next = self.sink.beat.val().slot;
        }
        self.rule.rank.next = self.sink.beat.val().rank;
        self.chain.data_in.next.slot = self.rule.slot.val();
        self.chain.data_in.next.symbol = self.sink.beat.val().symbol;
        self.chain.data_in.next.rank = self.sink.beat.val().rank;
        self.chain.data_in.next.target = self.rule.target.val();
        self.source.valid.next = self.chain.data_out.val().slot != Slot::Idle;
        self.source.beat.next.slot = self.chain.data_out.val().slot;
        self.source.beat.next.symbol = self.chain.data_out.val().symbol;
        self.source.beat.next.rank = self.chain.data_out.val().rank;
    }
}

/// One symbol's place in the list, as a leaf of the trees.
#[block]
#[derive(LogicBlock, Default)]
struct Leaf<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: LeafLinks<Shift<R>, W, NoLink>,
    tracker: Tracker<R>,
    is_named: Reg<bool>,
}

leaf!(Leaf: Shift<R>, NoLink);

impl<const W: usize, const R: usize> Logic for Leaf<W, R> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_named);
        clock!(self, clock, tracker);
        self.tracker.reset.next = self.reset.val();
        self.tracker.index.next = self.io.position.val();
        self.tracker.slot.next = self.io.slot.val();
        self.tracker.rank.next = self.io.message.val().rank;
        self.tracker.target.next = self.io.message.val().target;
        self.is_named.d.next = self.tracker.is_named.val();
        self.io.reply.next.found = self.is_named.q.val();
        self.io.reply.next.value = 0.into();
        if self.is_named.q.val() {
            self.io.reply.next.value = bit_cast::<W, 16>(self.io.position.val());
        }
    }
}

/// The indexed decoder between two trees: each leaf follows one symbol's place.
#[block]
#[derive(LogicBlock, Default)]
pub struct OnTrees<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    rule: Rule<R>,
    trees: Tree<Leaf<W, R>, W>,
    /// Carries each packet's failure flag alongside the trees.
    alongside: AccessDelay<bool>,
}

stage!([const W: usize, const R: usize] OnTrees<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> OnTrees<W, R> {
    pub fn new(shape: Shape) -> Self {
        Self {
            rule: Rule::new(shape.policy, shape.size),
            trees: Tree::new(shape.size, || Leaf {
                tracker: Tracker::new(shape),
                ..Leaf::default()
            }),
            alongside: AccessDelay::new(round_trip(shape.size)),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for OnTrees<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.rule.slot.next = Slot::Idle;
        if self.sink.valid.val() {
            self.rule.slot.next = self.sink.beat.val().slot;
        }
        self.rule.rank.next = self.sink.beat.val().rank;
        self.trees.slot.next = self.rule.slot.val();
        self.trees.message.next.rank = self.sink.beat.val().rank;
        self.trees.message.next.target = self.rule.target.val();
        self.alongside.slot_in.next = self.rule.slot.val();
        self.alongside.data_in.next = self.sink.beat.val().symbol.get_bit(0);

        self.source.valid.next = self.alongside.slot_out.val() != Slot::Idle;
        self.source.beat.next.slot = Slot::Found;
        self.source.beat.next.symbol = self.trees.result.val().value;
        self.source.beat.next.rank = 0.into();
        if self.alongside.slot_out.val() == Slot::End {
            self.source.beat.next.slot = Slot::End;
            self.source.beat.next.symbol = bits::<W>(0) + self.alongside.data_out.val();
        }
    }
}

/// The processor at the end of the pipe, which turns a symbol's index into the symbol.
#[block]
#[derive(LogicBlock, Default)]
pub struct Translator<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    alphabet: Rom<Bits<W>>,
    translated: Reg<Access<W, R>>,
}

stage!([const W: usize, const R: usize] Translator<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Translator<W, R> {
    pub fn new(alphabet: impl Iterator<Item = usize>) -> Self {
        Self { alphabet: Rom::new(alphabet.map(|symbol| symbol.to_bits())), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Translator<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.source.valid.next = self.translated.q.val().slot != Slot::Idle;
        self.source.beat.next = self.translated.q.val();
        self.alphabet.address.next = bit_cast::<16, W>(self.sink.beat.val().symbol);
        self.translated.d.next = self.sink.beat.val();
        if self.sink.beat.val().slot == Slot::Found {
            self.translated.d.next.symbol = self.alphabet.data.val();
        }
        if self.reset.val() || !self.sink.valid.val() {
            self.translated.d.next.slot = Slot::Idle;
        }
    }
}
