//! The Xnet's processing element, which computes once in each step.

use super::super::super::access::{Access, Slot};
use super::super::super::shape::Shape;
use super::super::transposer::Exchange;
use super::Message;
use crate::hdl::prelude::*;

states! {
    pub enum Program {
        /// XMTF: the symbol takes the front, and entries cascade back until one matches.
        Cascade,
        /// XMTF's decoder. The list lies back to front, and the symbol, once found, swaps its
        /// way to the front.
        Climb,
        /// XTR, which is ENC1's rule.
        Transpose,
        /// XTR's decoder, which is DEC1a's.
        Untranspose,
    }
}

/// One entry of a list on the Xnet.
#[block]
#[derive(LogicBlock, Default)]
pub struct Element<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// The element's number, counted from 0 along the rows.
    pub position: Signal<In, Bits<16>>,
    /// The last phase of a step: both messages are here.
    pub computes: Signal<In, bool>,
    pub from_before: Signal<In, Message<W, R>>,
    pub from_after: Signal<In, Message<W, R>>,
    pub sent: Signal<Out, Message<W, R>>,
    program: Setting<Program>,
    grows: Setting<bool>,
    last: Setting<Bits<16>>,
    exchange: Exchange<W, R>,
    entry: Reg<Bits<W>>,
    is_empty: Reg<bool>,
    /// Its symbol is `oldw`, and stays while no other comes.
    message: Reg<Message<W, R>>,
    access: Signal<Local, Access<W, R>>,
    place: Signal<Local, Bits<16>>,
    current: Signal<Local, Bits<W>>,
}

impl<const W: usize, const R: usize> Element<W, R> {
    pub fn new(shape: Shape, program: Program) -> Self {
        Self {
            program: Setting::new(program),
            grows: Setting::new(shape.grows),
            last: Setting::of(shape.size - 1),
            exchange: Exchange::new(shape, program == Program::Untranspose),
            ..Self::default()
        }
    }
}

impl<const W: usize, const R: usize> Logic for Element<W, R> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, entry, is_empty, message);
        self.sent.next = self.message.q.val();
        self.access.next = self.from_before.val().access;
        self.place.next = self.position.val();
        self.current.next = self.entry.q.val();
        if self.program.val() != Program::Cascade && self.from_after.val().matched {
            match self.program.val() {
                Program::Climb => self.current.next = self.from_after.val().entry,
                Program::Transpose => self.current.next = self.message.q.val().access.symbol,
                _ => self.current.next = self.from_after.val().access.symbol,
            }
        }
        if self.program.val() == Program::Climb {
            self.place.next = self.last.val() - self.position.val();
        }
        self.exchange.position.next = self.position.val();
        self.exchange.access.next = self.access.val();
        self.exchange.entry.next = self.current.val();
        self.exchange.entry_before.next = self.from_before.val().entry;
        self.exchange.is_empty.next = self.is_empty.q.val();

        if self.computes.val() {
            self.entry.d.next = self.current.val();
            self.message.d.next.access = self.access.val();
            self.message.d.next.entry = self.current.val();
            self.message.d.next.matched = false;
            match self.program.val() {
                Program::Cascade => {
                    if self.access.val().slot == Slot::Seeking {
                        self.entry.d.next = self.from_before.val().entry;
                        self.is_empty.d.next = false;
                        if self.current.val() == self.access.val().symbol
                            || (self.grows.val() && self.is_empty.q.val())
                        {
                            self.message.d.next.access.slot = Slot::Found;
                            self.message.d.next.access.rank = bit_cast::<R, 16>(self.place.val());
                        }
                    }
                }
                Program::Climb => {
                    if self.access.val().slot == Slot::Found {
                        self.entry.d.next = self.access.val().symbol;
                        self.message.d.next.matched = true;
                    } else if self.access.val().slot == Slot::Seeking
                        && self.access.val().rank == bit_cast::<R, 16>(self.place.val())
                    {
                        self.message.d.next.access.slot = Slot::Found;
                        self.message.d.next.access.symbol = self.current.val();
                    }
                }
                _ => {
                    self.entry.d.next = self.exchange.next_entry.val();
                    self.is_empty.d.next = self.is_empty.q.val() && !self.exchange.matched.val();
                    self.message.d.next.access = self.exchange.passed.val();
                    self.message.d.next.entry = self.exchange.next_entry.val();
                    self.message.d.next.matched = self.exchange.matched.val();
                    if self.access.val().slot == Slot::Idle {
                        self.message.d.next.access.symbol = self.message.q.val().access.symbol;
                    }
                }
            }
        }
        if self.reset.val() || (self.computes.val() && self.access.val().slot == Slot::End) {
            self.is_empty.d.next = true;
            if !self.grows.val() {
                self.entry.d.next = bit_cast::<W, 16>(self.place.val());
            }
        }
        if self.reset.val() {
            self.message.d.next.access.slot = Slot::Idle;
            self.message.d.next.matched = false;
        }
    }
}
