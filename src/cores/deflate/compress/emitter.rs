//! Writes a block out once it is planned. It takes two literals in a cycle and a match in two, so
//! it gains on the input whatever the data, which pays for the header.

use super::super::format::preamble;
use super::builder::{Kind, Plan};
use super::coder::{Coder, Deed, Order};
use super::ledger::{Sequence, Stored};
use super::speller::Entry;
use crate::stream::prelude::*;

states! {
    pub enum Phase { Literals, Length, Distance, Close }
}

record! {
    /// One cycle's part of a sequence.
    pub struct Step {
        pub phase: Phase,
        pub value: Bits<15>,
        /// The bytes that it stands for.
        pub bytes: Bits<9>,
    }
}

/// Turns each stored sequence into the steps that write it: its literals, then its match.
#[block]
#[derive(LogicBlock, Default)]
pub struct Unroller {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Sequence>,
    pub source: Source<Step>,
    held: Reg<Sequence>,
    holding: Reg<bool>,
    phase: Reg<Phase>,
    finishes: Signal<Local, bool>,
}

stage!(Unroller: Sequence => Step);

#[hdl]
impl Logic for Unroller {
    fn update(&mut self) {
        wire_up!(self);
        self.finishes.next = !self.holding.q.val()
            || self.phase.q.val() == Phase::Close
            || (!self.held.q.val().closes
                && (self.phase.q.val() == Phase::Distance
                    || (!self.held.q.val().has_match && self.held.q.val().literals == 2)));
        self.sink.ready.next = self.source.ready.val() && self.finishes.val();
        self.source.valid.next = self.holding.q.val();
        self.source.beat.next.phase = self.phase.q.val();
        if self.phase.q.val() == Phase::Length {
            self.source.beat.next.value = bit_cast::<15, _>(self.held.q.val().excess);
        } else {
            self.source.beat.next.value = self.held.q.val().offset;
        }
        if self.phase.q.val() == Phase::Length {
            self.source.beat.next.bytes = bit_cast::<9, _>(self.held.q.val().excess) + 3;
        } else if self.phase.q.val() != Phase::Literals {
            self.source.beat.next.bytes = 0.into();
        } else if self.held.q.val().literals == 1 {
            self.source.beat.next.bytes = 1.into();
        } else {
            self.source.beat.next.bytes = 2.into();
        }
        if self.sink.ready.val() {
            self.held.d.next = self.sink.beat.val();
            self.holding.d.next = self.sink.valid.val();
            if self.sink.beat.val().literals.any() {
                self.phase.d.next = Phase::Literals;
            } else if self.sink.beat.val().has_match {
                self.phase.d.next = Phase::Length;
            } else {
                self.phase.d.next = Phase::Close;
            }
        } else if self.source.ready.val() {
            self.held.d.next.literals = self.held.q.val().literals - 2;
            if self.phase.q.val() == Phase::Length {
                self.phase.d.next = Phase::Distance;
            } else if self.phase.q.val() == Phase::Distance {
                self.phase.d.next = Phase::Close;
            } else if self.held.q.val().literals > 2 {
                self.phase.d.next = Phase::Literals;
            } else if self.held.q.val().has_match {
                self.phase.d.next = Phase::Length;
            } else {
                self.phase.d.next = Phase::Close;
            }
        }
        if self.reset.val() {
            self.holding.d.next = false;
        }
    }
}

states! {
    enum Part {
        Idle,
        Kind,
        /// A stored block's length, or what a dynamic one has before its code lengths.
        Preamble,
        Entries,
        Steps,
        /// The bytes of a match, in a stored block.
        Copy,
        End,
    }
}

/// Writes a planned block: its header, its code lengths, and the codes of its symbols.
#[block]
#[derive(LogicBlock, Default)]
pub struct Emitter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Step>,
    pub source: Source<Code>,
    pub plans: Sink<Plan>,
    pub entries: Sink<Entry>,
    pub stored: Signal<In, Stored>,
    pub oldest: Signal<Out, Bits<14>>,
    pub ends_block: Signal<Out, bool>,
    preamble: Rom<Bits<17>>,
    even: Ram<Bits<8>>,
    odd: Ram<Bits<8>>,
    coder: Coder,
    part: Reg<Part>,
    plan: Reg<Plan>,
    count: Reg<Bits<9>>,
    place: Reg<Bits<14>>,
    order: Reg<Order>,
    has_ended: Reg<bool>,
}

impl Emitter {
    pub fn new() -> Self {
        let preamble =
            Rom::new((0..4).map(|word| ((preamble() >> (17 * word)) as u64 % (1 << 17)).to_bits()));
        Self {
            preamble,
            even: Ram::new(8192),
            odd: Ram::new(8192),
            coder: Coder::new(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Emitter {
    fn update(&mut self) {
        wire_up!(self);
        self.even.write.next = self.stored.val().valid && !self.stored.val().place.get_bit(0);
        self.even.write_address.next = bit_cast::<16, _>(self.stored.val().place >> 1);
        self.even.write_data.next = self.stored.val().byte;
        self.odd.write.next = self.stored.val().valid && self.stored.val().place.get_bit(0);
        self.odd.write_address.next = bit_cast::<16, _>(self.stored.val().place >> 1);
        self.odd.write_data.next = self.stored.val().byte;
        self.even.read.next = self.source.ready.val();
        self.even.read_address.next = bit_cast::<16, _>((self.place.q.val() + 1) >> 1);
        self.odd.read.next = self.source.ready.val();
        self.odd.read_address.next = bit_cast::<16, _>(self.place.q.val() >> 1);
        self.oldest.next = self.place.q.val();
        self.ends_block.next = self.has_ended.q.val();
        self.preamble.address.next = bit_cast::<16, _>(self.count.q.val());

        Source::<Code>::link(&mut self.source, &mut self.coder.source);
        self.coder.order.next = self.order.q.val();
        self.coder.even.next = self.even.read_data.val();
        self.coder.odd.next = self.odd.read_data.val();
        self.coder.learns.next =
            self.part.q.val() == Part::Entries && self.plan.q.val().kind == Kind::Dynamic;
        self.coder.symbol.next = self.count.q.val();
        self.coder.word.next = self.entries.beat.val().word;
        self.plans.ready.next = self.source.ready.val() && self.part.q.val() == Part::Idle;
        self.entries.ready.next = self.source.ready.val() && self.part.q.val() == Part::Entries;
        self.sink.ready.next = self.source.ready.val() && self.part.q.val() == Part::Steps;
        self.has_ended.d.next = false;
        if self.source.ready.val() {
            self.order.d.next.deed = Deed::Nothing;
            self.order.d.next.kind = self.plan.q.val().kind;
            self.order.d.next.starts_odd = self.place.q.val().get_bit(0);
            self.order.d.next.value = bit_cast::<19, _>(self.sink.beat.val().value);
            self.order.d.next.width = 0.into();
            match self.part.q.val() {
                Part::Idle => {
                    self.plan.d.next = self.plans.beat.val();
                    self.count.d.next = 0.into();
                    if self.plans.valid.val() {
                        self.part.d.next = Part::Kind;
                    }
                }
                Part::Kind => {
                    if self.plan.q.val().kind == Kind::Stored {
                        self.order.d.next.deed = Deed::Aligned;
                    } else {
                        self.order.d.next.deed = Deed::Bits;
                    }
                    if self.plan.q.val().kind == Kind::Stored {
                        self.order.d.next.value = bits::<19>(0) + self.plan.q.val().is_final;
                    } else if self.plan.q.val().kind == Kind::Fixed {
                        self.order.d.next.value = bits::<19>(2) + self.plan.q.val().is_final;
                    } else {
                        self.order.d.next.value = bits::<19>(4) + self.plan.q.val().is_final;
                    }
                    self.order.d.next.width = 3.into();
                    if self.plan.q.val().kind != Kind::Fixed {
                        self.part.d.next = Part::Preamble;
                    } else if self.plan.q.val().has_entries {
                        self.part.d.next = Part::Entries;
                    } else {
                        self.part.d.next = Part::Steps;
                    }
                }
                Part::Preamble => {
                    self.order.d.next.deed = Deed::Bits;
                    if self.plan.q.val().kind == Kind::Dynamic {
                        self.order.d.next.value = bit_cast::<19, _>(self.preamble.data.val());
                    } else if self.count.q.val().get_bit(0) {
                        self.order.d.next.value =
                            bit_cast::<19, _>(!bit_cast::<16, _>(self.plan.q.val().bytes));
                    } else {
                        self.order.d.next.value = bit_cast::<19, _>(self.plan.q.val().bytes);
                    }
                    if self.plan.q.val().kind == Kind::Dynamic {
                        self.order.d.next.width = 17.into();
                    } else {
                        self.order.d.next.width = 16.into();
                    }
                    self.count.d.next = self.count.q.val() + 1;
                    if self.count.q.val().get_bit(0)
                        && (self.count.q.val().get_bit(1) || self.plan.q.val().kind == Kind::Stored)
                    {
                        self.count.d.next = 0.into();
                        if self.plan.q.val().has_entries {
                            self.part.d.next = Part::Entries;
                        } else {
                            self.part.d.next = Part::Steps;
                        }
                    }
                }
                Part::Entries => {
                    self.order.d.next.value = self.entries.beat.val().spelling;
                    self.order.d.next.width = self.entries.beat.val().width;
                    if self.entries.valid.val() {
                        if self.plan.q.val().kind == Kind::Dynamic {
                            self.order.d.next.deed = Deed::Bits;
                        }
                        if self.count.q.val() == 285 {
                            self.count.d.next = 288.into();
                        } else {
                            self.count.d.next = self.count.q.val() + 1;
                        }
                        if self.count.q.val() == 317 {
                            self.part.d.next = Part::Steps;
                        }
                    }
                }
                Part::Steps => {
                    self.count.d.next = self.sink.beat.val().bytes;
                    if self.sink.valid.val()
                        && self.sink.beat.val().phase == Phase::Length
                        && self.plan.q.val().kind == Kind::Stored
                    {
                        self.part.d.next = Part::Copy;
                    } else if self.sink.valid.val() {
                        self.place.d.next =
                            self.place.q.val() + bit_cast::<14, _>(self.sink.beat.val().bytes);
                        if self.sink.beat.val().phase == Phase::Literals {
                            if self.sink.beat.val().bytes.get_bit(0) {
                                self.order.d.next.deed = Deed::Literal;
                            } else {
                                self.order.d.next.deed = Deed::Literals;
                            }
                        } else if self.plan.q.val().kind != Kind::Stored {
                            if self.sink.beat.val().phase == Phase::Length {
                                self.order.d.next.deed = Deed::Length;
                            } else if self.sink.beat.val().phase == Phase::Distance {
                                self.order.d.next.deed = Deed::Distance;
                            } else {
                                self.order.d.next.deed = Deed::EndOfBlock;
                            }
                        }
                        if self.sink.beat.val().phase == Phase::Close {
                            self.part.d.next = Part::End;
                        }
                    }
                }
                Part::Copy => {
                    self.order.d.next.deed = Deed::Literal;
                    self.place.d.next = self.place.q.val() + 1;
                    self.count.d.next = self.count.q.val() - 1;
                    if self.count.q.val() == 1 {
                        self.part.d.next = Part::Steps;
                    }
                }
                _ => {
                    if self.plan.q.val().is_final {
                        self.order.d.next.deed = Deed::End;
                    }
                    self.has_ended.d.next = true;
                    self.part.d.next = Part::Idle;
                }
            }
        }
        if self.reset.val() {
            self.part.d.next = Part::Idle;
            self.place.d.next = 0.into();
            self.order.d.next.deed = Deed::Nothing;
            self.has_ended.d.next = false;
        }
    }
}
