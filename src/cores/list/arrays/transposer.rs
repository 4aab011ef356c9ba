//! Transpose on a linear array: ENC1 and DEC1a (Stauffer and Hirschberg 1991, section 4.1).
//!
//! A cell that matches takes the entry of the cell before, and tells that cell, a cycle later, to
//! take the symbol. Symbols enter on every other cycle, so that the next one arrives with the news.
//!
//! ```text
//! (w, e, p) ─▶ [ entry ] ─▶ (w, entry, p)
//!    (m, f) ◀─ [ oldw  ] ◀─ (m, f)              only DEC1a needs f; ENC1 still has the symbol
//! ```

use super::super::access::{Access, Slot};
use super::super::shape::Shape;
use crate::stream::prelude::*;

record! {
    struct Pass<const W: usize, const R: usize> {
        access: Access<W, R>,
        /// `e`.
        entry: Bits<W>,
    }
}

record! {
    struct News<const W: usize> {
        /// `m`.
        matched: bool,
        /// `f`.
        symbol: Bits<W>,
    }
}

/// The rule of one place of the list, between its registers. XTR's elements follow it too.
#[block]
#[derive(LogicBlock, Default)]
pub struct Exchange<const W: usize, const R: usize> {
    pub position: Signal<In, Bits<16>>,
    pub access: Signal<In, Access<W, R>>,
    /// This place's entry, after any news from the next; and the entry of the place before.
    pub entry: Signal<In, Bits<W>>,
    pub entry_before: Signal<In, Bits<W>>,
    /// In a growing list, the first empty place matches any symbol.
    pub is_empty: Signal<In, bool>,
    pub passed: Signal<Out, Access<W, R>>,
    pub matched: Signal<Out, bool>,
    pub next_entry: Signal<Out, Bits<W>>,
    decodes: Setting<bool>,
    grows: Setting<bool>,
    last: Setting<Bits<16>>,
    slot: Signal<Local, Slot>,
    is_stranger: Signal<Local, bool>,
}

impl<const W: usize, const R: usize> Exchange<W, R> {
    pub fn new(shape: Shape, decodes: bool) -> Self {
        let (decodes, grows) = (Setting::new(decodes), Setting::new(shape.grows));
        Self { decodes, grows, last: Setting::of(shape.size - 1), ..Self::default() }
    }
}

impl<const W: usize, const R: usize> Logic for Exchange<W, R> {
    #[hdl_gen]
    fn update(&mut self) {
        self.slot.next = self.access.val().slot;
        self.passed.next = self.access.val();
        if self.decodes.val() {
            self.matched.next = self.access.val().rank == bit_cast::<R, 16>(self.position.val())
                && (self.slot.val() == Slot::Seeking
                    || (self.grows.val() && self.slot.val() == Slot::Found));
            self.is_stranger.next = self.slot.val() == Slot::Found
                && bit_cast::<16, R>(self.access.val().rank) > self.last.val();
            if self.matched.val() && self.slot.val() == Slot::Seeking {
                self.passed.next.symbol = self.entry.val();
            }
        } else {
            self.matched.next = self.slot.val() == Slot::Seeking
                && (self.access.val().symbol == self.entry.val()
                    || (self.grows.val() && self.is_empty.val()));
            self.is_stranger.next = self.slot.val() == Slot::Seeking;
            if self.matched.val() {
                self.passed.next.rank = bit_cast::<R, 16>(self.position.val());
            }
        }
        self.next_entry.next = self.entry.val();
        if self.matched.val() {
            self.passed.next.slot = Slot::Found;
            self.next_entry.next = self.entry_before.val();
            if !self.position.val().any() {
                self.next_entry.next = self.passed.val().symbol;
            }
        } else if self.grows.val()
            && self.is_stranger.val()
            && self.position.val() == self.last.val()
        {
            // A new symbol replaces the last entry of a full list.
            self.next_entry.next = self.access.val().symbol;
        }
    }
}

/// One entry of a transposing list, which changes places with the one before when it is found.
#[block]
#[derive(LogicBlock, Default)]
struct Cell<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Pass<W, R>, News<W>>,
    decodes: Setting<bool>,
    grows: Setting<bool>,
    exchange: Exchange<W, R>,
    entry: Reg<Bits<W>>,
    is_empty: Reg<bool>,
    /// Its symbol is `oldw`, and stays while no other comes.
    passed: Reg<Access<W, R>>,
    matched: Reg<bool>,
}

cell!([const W: usize, const R: usize] Cell<W, R>: Pass<W, R>, News<W>);

impl<const W: usize, const R: usize> Logic for Cell<W, R> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, entry, is_empty, passed, matched);
        self.io.output.next.access = self.passed.q.val();
        self.io.output.next.entry = self.entry.q.val();
        self.io.back_output.next.matched = self.matched.q.val();
        self.io.back_output.next.symbol = self.passed.q.val().symbol;

        self.exchange.position.next = self.io.position.val();
        self.exchange.access.next = self.io.input.val().access;
        self.exchange.entry_before.next = self.io.input.val().entry;
        self.exchange.is_empty.next = self.is_empty.q.val();
        self.exchange.entry.next = self.entry.q.val();
        if self.io.back_input.val().matched {
            self.exchange.entry.next = self.passed.q.val().symbol;
            if self.decodes.val() {
                self.exchange.entry.next = self.io.back_input.val().symbol;
            }
        }

        self.entry.d.next = self.exchange.next_entry.val();
        self.is_empty.d.next = self.is_empty.q.val() && !self.exchange.matched.val();
        self.matched.d.next = self.exchange.matched.val() && !self.reset.val();
        self.passed.d.next = self.exchange.passed.val();
        if self.io.input.val().access.slot == Slot::Idle {
            self.passed.d.next.symbol = self.passed.q.val().symbol;
        }
        if self.reset.val() || self.io.input.val().access.slot == Slot::End {
            self.is_empty.d.next = true;
            if !self.grows.val() {
                self.entry.d.next = bit_cast::<W, 16>(self.io.position.val());
            }
        }
        if self.reset.val() {
            self.passed.d.next.slot = Slot::Idle;
        }
    }
}

/// A transposing list on a linear array.
#[block]
#[derive(LogicBlock, Default)]
pub struct Transposer<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    chain: Chain<Cell<W, R>>,
    resting: Reg<bool>,
}

stage!([const W: usize, const R: usize] Transposer<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Transposer<W, R> {
    pub fn new(shape: Shape, decodes: bool) -> Self {
        let cell = || Cell {
            decodes: Setting::new(decodes),
            grows: Setting::new(shape.grows),
            exchange: Exchange::new(shape, decodes),
            ..Cell::default()
        };
        Self { chain: Chain::new(shape.size, cell), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Transposer<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = !self.resting.q.val();
        self.resting.d.next = self.sink.valid.val() && self.sink.ready.val() && !self.reset.val();
        self.chain.data_in.next.access = self.sink.beat.val();
        if !self.sink.valid.val() || self.resting.q.val() {
            self.chain.data_in.next.access.slot = Slot::Idle;
        }
        self.chain.data_in.next.entry = 0.into();
        self.chain.back_in.next.matched = false;
        self.chain.back_in.next.symbol = 0.into();
        self.source.beat.next = self.chain.data_out.val().access;
        self.source.valid.next = self.source.beat.val().slot != Slot::Idle;
    }
}
