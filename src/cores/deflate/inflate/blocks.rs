//! Reads one member's blocks. While a symbol is being looked up, the bits after its code are
//! already compared with both codes' limits, in case no extra bits come between.

use super::super::format::ORDER;
use super::phraser::{Event, Meaning};
use super::reader::Sight;
use super::tables::{Alphabet, Builder, Job, Ladder, Leaf};
use crate::stream::prelude::*;

states! {
    enum Step {
        Kind,
        Align,
        Length,
        Complement,
        Stored,
        Counts,
        /// The lengths of the code of code lengths.
        Order,
        Start,
        Build,
        /// Takes a code.
        Code,
        /// Takes its extra bits.
        Symbol,
        /// Works out a run of code lengths, and writes it.
        Run,
        Repeat,
        Close,
        Done,
        Failed,
    }
}

/// Decodes the blocks of one stream into symbols and their extra bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct Blocks {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub runs: Signal<In, bool>,
    pub sight: Signal<In, Sight>,
    pub amount: Signal<Out, Bits<5>>,
    pub takes: Signal<Out, bool>,
    pub is_done: Signal<Out, bool>,
    pub has_failed: Signal<Out, bool>,
    pub has_room: Signal<In, bool>,
    pub has_event: Signal<Out, bool>,
    pub event: Signal<Out, Event>,
    order: Rom<Bits<5>>,
    lengths: Ram<Bits<4>>,
    builder: Builder,
    literals: Ladder,
    distances: Ladder,
    leaves: Ram<Leaf>,
    step: Reg<Step>,
    job: Reg<Job>,
    is_final: Reg<bool>,
    /// The tables hold the fixed codes, so another fixed block needs no building.
    has_fixed: Reg<bool>,
    is_literal_next: Reg<bool>,
    is_in_header: Reg<bool>,
    has_end: Reg<bool>,
    literal_count: Reg<Bits<9>>,
    distance_count: Reg<Bits<9>>,
    total: Reg<Bits<9>>,
    index: Reg<Bits<9>>,
    order_count: Reg<Bits<5>>,
    count: Reg<Bits<16>>,
    length: Reg<Bits<4>>,
    found: Reg<Event>,
    has_found: Reg<bool>,
    has_no_code: Reg<bool>,
    code: Signal<Local, Bits<15>>,
    seen: Signal<Local, Bits<15>>,
    code_length: Signal<Local, Bits<4>>,
    leaf: Signal<Local, Leaf>,
}

impl Blocks {
    pub fn new() -> Self {
        Self {
            order: Rom::new(ORDER.map(|symbol| symbol.to_bits())),
            lengths: Ram::new(512),
            builder: Builder::new(),
            literals: Ladder::new(),
            distances: Ladder::new(),
            leaves: Ram::new(512),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Blocks {
    fn update(&mut self) {
        wire_up!(self);
        self.code.next = 0.into();
        self.seen.next = 0.into();
        for i in 0..15 {
            self.code.next =
                self.code.val().replace_bit(i, self.sight.val().window.get_bit(14 - i));
            self.seen.next = self.seen.val().replace_bit(i, self.sight.val().seen.get_bit(14 - i));
        }
        self.builder.reset.next = self.step.q.val() != Step::Build;
        self.builder.job.next = self.job.q.val();
        self.builder.length.next = self.lengths.read_data.val();
        self.lengths.read.next = true;
        self.lengths.read_address.next = bit_cast::<16, _>(self.builder.address.val());
        self.order.address.next = bit_cast::<16, _>(self.index.q.val());
        self.lengths.write.next =
            self.step.q.val() == Step::Order || self.step.q.val() == Step::Repeat;
        if self.step.q.val() == Step::Order {
            self.lengths.write_address.next = bit_cast::<16, _>(self.order.data.val());
        } else {
            self.lengths.write_address.next = bit_cast::<16, _>(self.index.q.val());
        }
        if self.step.q.val() == Step::Repeat {
            self.lengths.write_data.next = self.length.q.val();
        } else if bit_cast::<5, _>(self.index.q.val()) < self.order_count.q.val() {
            self.lengths.write_data.next = bit_cast::<4, _>(self.sight.val().seen.get_bits::<3>(0));
        } else {
            self.lengths.write_data.next = 0.into();
        }
        self.literals.rung.next = self.builder.rung.val();
        self.literals.rung.next.valid =
            self.builder.rung.val().valid && self.job.q.val().alphabet == Alphabet::Literals;
        self.literals.code.next = self.code.val();
        self.literals.seen.next = self.seen.val();
        self.distances.rung.next = self.builder.rung.val();
        self.distances.rung.next.valid =
            self.builder.rung.val().valid && self.job.q.val().alphabet != Alphabet::Literals;
        self.distances.code.next = self.code.val();
        self.distances.seen.next = self.seen.val();
        if self.is_literal_next.q.val() {
            self.code_length.next = self.literals.length.val();
        } else {
            self.code_length.next = self.distances.length.val();
        }
        self.leaves.write.next = self.builder.has_leaf.val();
        self.leaves.write_address.next = bit_cast::<16, _>(self.builder.leaf_place.val());
        self.leaves.write_data.next = self.builder.leaf.val();
        self.leaves.read.next = self.step.q.val() == Step::Code;
        if self.is_literal_next.q.val() {
            self.leaves.read_address.next = bit_cast::<16, _>(self.literals.place.val());
        } else {
            self.leaves.read_address.next = bit_cast::<16, _>(self.distances.place.val());
        }
        self.leaf.next = self.leaves.read_data.val();

        self.is_done.next = self.step.q.val() == Step::Done;
        self.has_failed.next = self.step.q.val() == Step::Failed;
        self.has_event.next = self.has_found.q.val() && self.runs.val();
        self.event.next = self.found.q.val();
        if self.has_room.val() {
            self.has_found.d.next = false;
        }
        self.amount.next = 0.into();
        self.takes.next = false;
        match self.step.q.val() {
            Step::Kind => {
                if self.sight.val().has_looked && self.runs.val() {
                    self.amount.next = 3.into();
                    self.takes.next = true;
                    self.is_final.d.next = self.sight.val().seen.get_bit(0);
                    self.is_literal_next.d.next = true;
                    self.is_in_header.d.next = false;
                    self.literal_count.d.next = 288.into();
                    self.distance_count.d.next = 32.into();
                    self.job.d.next.alphabet = Alphabet::Literals;
                    self.job.d.next.is_fixed = self.sight.val().seen.get_bit(1);
                    if self.sight.val().seen.get_bits::<2>(1) == 0 {
                        self.step.d.next = Step::Align;
                    } else if self.sight.val().seen.get_bits::<2>(1) == 2 {
                        self.step.d.next = Step::Counts;
                    } else if self.sight.val().seen.get_bit(2) {
                        self.step.d.next = Step::Failed;
                    } else if self.has_fixed.q.val() {
                        self.step.d.next = Step::Code;
                    } else {
                        self.step.d.next = Step::Start;
                    }
                }
            }
            Step::Align => {
                if self.sight.val().is_loaded {
                    self.amount.next = bit_cast::<5, _>(self.sight.val().to_byte);
                    self.takes.next = true;
                    self.step.d.next = Step::Length;
                }
            }
            Step::Length => {
                if self.sight.val().has_looked {
                    self.amount.next = 16.into();
                    self.takes.next = true;
                    self.count.d.next = self.sight.val().seen;
                    self.step.d.next = Step::Complement;
                }
            }
            Step::Complement => {
                if self.sight.val().has_looked {
                    self.amount.next = 16.into();
                    self.takes.next = true;
                    if self.count.q.val() != !self.sight.val().seen {
                        self.step.d.next = Step::Failed;
                    } else if self.count.q.val().any() {
                        self.step.d.next = Step::Stored;
                    } else {
                        self.step.d.next = Step::Close;
                    }
                }
            }
            Step::Stored => {
                if self.sight.val().is_loaded && self.has_room.val() {
                    self.amount.next = 8.into();
                    self.takes.next = true;
                    self.has_found.d.next = true;
                    self.found.d.next.meaning = Meaning::Literal;
                    self.found.d.next.symbol =
                        bit_cast::<9, _>(self.sight.val().window.get_bits::<8>(0));
                    self.count.d.next = self.count.q.val() - 1;
                    if self.count.q.val() == 1 {
                        self.step.d.next = Step::Close;
                    }
                }
            }
            Step::Counts => {
                self.literal_count.d.next =
                    bit_cast::<9, _>(self.sight.val().seen.get_bits::<5>(0)) + 257;
                self.distance_count.d.next =
                    bit_cast::<9, _>(self.sight.val().seen.get_bits::<5>(5)) + 1;
                self.order_count.d.next =
                    bit_cast::<5, _>(self.sight.val().seen.get_bits::<4>(10)) + 4;
                self.index.d.next = 0.into();
                self.job.d.next.alphabet = Alphabet::CodeLengths;
                if self.sight.val().has_looked {
                    self.amount.next = 14.into();
                    self.takes.next = true;
                    if self.sight.val().seen.get_bits::<4>(1).all()
                        || self.sight.val().seen.get_bits::<4>(6).all()
                    {
                        self.step.d.next = Step::Failed;
                    } else {
                        self.step.d.next = Step::Order;
                    }
                }
            }
            Step::Order => {
                self.total.d.next = self.literal_count.q.val() + self.distance_count.q.val();
                if self.sight.val().has_looked {
                    if bit_cast::<5, _>(self.index.q.val()) < self.order_count.q.val() {
                        self.amount.next = 3.into();
                        self.takes.next = true;
                    }
                    self.index.d.next = self.index.q.val() + 1;
                    if self.index.q.val() == 18 {
                        self.step.d.next = Step::Start;
                    }
                }
            }
            Step::Start => {
                if self.job.q.val().alphabet == Alphabet::Distances {
                    self.job.d.next.first = self.literal_count.q.val();
                } else {
                    self.job.d.next.first = 0.into();
                }
                if self.job.q.val().alphabet == Alphabet::Distances {
                    self.job.d.next.count = self.distance_count.q.val();
                } else if self.job.q.val().alphabet == Alphabet::Literals {
                    self.job.d.next.count = self.literal_count.q.val();
                } else {
                    self.job.d.next.count = 19.into();
                }
                self.is_in_header.d.next = self.job.q.val().alphabet == Alphabet::CodeLengths;
                self.is_literal_next.d.next = self.job.q.val().alphabet != Alphabet::CodeLengths;
                self.index.d.next = 0.into();
                self.has_end.d.next = false;
                self.has_fixed.d.next = false;
                self.step.d.next = Step::Build;
            }
            Step::Build => {
                if self.builder.is_done.val() && self.builder.is_invalid.val() {
                    self.step.d.next = Step::Failed;
                } else if self.builder.is_done.val()
                    && self.job.q.val().alphabet == Alphabet::Literals
                {
                    self.job.d.next.alphabet = Alphabet::Distances;
                    self.step.d.next = Step::Start;
                } else if self.builder.is_done.val() {
                    self.has_fixed.d.next = self.job.q.val().is_fixed;
                    self.step.d.next = Step::Code;
                }
            }
            Step::Code => {
                self.has_no_code.d.next = !self.code_length.val().any();
                if self.sight.val().has_looked {
                    self.amount.next = bit_cast::<5, _>(self.code_length.val());
                    self.takes.next = true;
                    self.step.d.next = Step::Symbol;
                }
            }
            Step::Symbol => {
                if self.has_no_code.q.val() {
                    self.step.d.next = Step::Failed;
                } else if self.sight.val().is_loaded && self.has_room.val() {
                    self.amount.next = bit_cast::<5, _>(self.leaf.val().width);
                    self.takes.next = self.leaf.val().width.any();
                    self.found.d.next.meaning = self.leaf.val().meaning;
                    self.found.d.next.symbol = self.leaf.val().symbol;
                    self.found.d.next.width = self.leaf.val().width;
                    self.found.d.next.extra = bit_cast::<13, _>(self.sight.val().window);
                    self.has_found.d.next = !self.is_in_header.q.val()
                        && self.leaf.val().meaning != Meaning::End
                        && self.leaf.val().meaning != Meaning::Invalid;
                    self.is_literal_next.d.next =
                        !self.is_in_header.q.val() && self.leaf.val().meaning != Meaning::Length;
                    if self.is_in_header.q.val() {
                        self.step.d.next = Step::Run;
                    } else if self.leaf.val().meaning == Meaning::End {
                        self.step.d.next = Step::Close;
                    } else if self.leaf.val().meaning == Meaning::Invalid {
                        self.step.d.next = Step::Failed;
                    } else {
                        self.step.d.next = Step::Code;
                    }
                }
            }
            Step::Run => {
                if !self.found.q.val().symbol.get_bit(4) {
                    self.count.d.next = 1.into();
                } else if self.found.q.val().symbol.get_bit(1) {
                    self.count.d.next =
                        bit_cast::<16, _>(self.found.q.val().extra.get_bits::<7>(0)) + 11;
                } else if self.found.q.val().symbol.get_bit(0) {
                    self.count.d.next =
                        bit_cast::<16, _>(self.found.q.val().extra.get_bits::<3>(0)) + 3;
                } else {
                    self.count.d.next =
                        bit_cast::<16, _>(self.found.q.val().extra.get_bits::<2>(0)) + 3;
                }
                if !self.found.q.val().symbol.get_bit(4) {
                    self.length.d.next = bit_cast::<4, _>(self.found.q.val().symbol);
                } else if self.found.q.val().symbol.get_bits::<2>(0).any() {
                    self.length.d.next = 0.into();
                }
                if self.found.q.val().symbol.get_bits::<5>(0) == 16 && !self.index.q.val().any() {
                    self.step.d.next = Step::Failed;
                } else {
                    self.step.d.next = Step::Repeat;
                }
            }
            Step::Repeat => {
                self.index.d.next = self.index.q.val() + 1;
                self.total.d.next = self.total.q.val() - 1;
                self.count.d.next = self.count.q.val() - 1;
                self.has_end.d.next =
                    self.has_end.q.val() || self.index.q.val() == 256 && self.length.q.val().any();
                self.job.d.next.alphabet = Alphabet::Literals;
                if self.total.q.val() == 1 {
                    if self.count.q.val() == 1 && self.has_end.q.val() {
                        self.step.d.next = Step::Start;
                    } else {
                        self.step.d.next = Step::Failed;
                    }
                } else if self.count.q.val() == 1 {
                    self.step.d.next = Step::Code;
                }
            }
            Step::Close => {
                if !self.has_found.q.val() {
                    if self.is_final.q.val() {
                        self.step.d.next = Step::Done;
                    } else {
                        self.step.d.next = Step::Kind;
                    }
                }
            }
            _ => {}
        }
        if !self.runs.val() || self.reset.val() {
            self.step.d.next = Step::Kind;
            self.has_found.d.next = false;
            self.amount.next = 0.into();
            self.takes.next = false;
        }
        if self.reset.val() {
            self.has_fixed.d.next = false;
        }
    }
}
