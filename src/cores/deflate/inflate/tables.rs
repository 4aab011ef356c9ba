//! Canonical Huffman codes for reading: a limit for each length, and the symbols in code order.

use super::super::format::{extra, fixed_length};
use super::super::tally::Tally;
use super::phraser::Meaning;
use crate::stream::prelude::*;

record! {
    /// What a code of one length needs.
    pub struct Rung {
        pub valid: bool,
        pub length: Bits<4>,
        /// The first code beyond this length's, with zeros after it up to 15 bits.
        pub limit: Bits<16>,
        /// What to add to a code to find its symbol.
        pub base: Bits<9>,
    }
}

/// Holds the limit of one code length, and compares the next bits with it.
#[block]
#[derive(LogicBlock, Default)]
struct Comparator {
    clock: Signal<In, Clock>,
    position: Signal<In, Bits<4>>,
    rung: Signal<In, Rung>,
    code: Signal<In, Bits<15>>,
    is_within: Signal<Out, bool>,
    base: Signal<Out, Bits<9>>,
    limit: Reg<Bits<16>>,
    own_base: Reg<Bits<9>>,
    within: Reg<bool>,
}

#[hdl]
impl Logic for Comparator {
    fn update(&mut self) {
        wire_up!(self);
        if self.rung.val().valid && self.rung.val().length == self.position.val() + 1 {
            self.limit.d.next =
                self.rung.val().limit & !(bits::<16>(0x3fff) >> self.position.val());
            self.own_base.d.next = self.rung.val().base;
        }
        self.within.d.next = bit_cast::<16, _>(self.code.val())
            & !(bits::<16>(0x3fff) >> self.position.val())
            < self.limit.q.val();
        self.is_within.next = self.within.q.val();
        self.base.next = self.own_base.q.val();
    }
}

/// The length of the code that `code` started with a cycle ago, which `seen` repeats; zero if none does.
#[block]
#[derive(LogicBlock, Default)]
pub struct Ladder {
    pub clock: Signal<In, Clock>,
    pub rung: Signal<In, Rung>,
    pub code: Signal<In, Bits<15>>,
    pub seen: Signal<In, Bits<15>>,
    pub length: Signal<Out, Bits<4>>,
    pub place: Signal<Out, Bits<9>>,
    comparators: Vec<Comparator>,
    was_within: Signal<Local, bool>,
    base: Signal<Local, Bits<9>>,
    number: Signal<Local, Bits<9>>,
}

impl Ladder {
    pub fn new() -> Self {
        Self { comparators: many(15), ..Self::default() }
    }
}

#[hdl]
impl Logic for Ladder {
    fn update(&mut self) {
        wire_up!(self);
        for i in 0..self.comparators.len() {
            self.comparators[i].position.next = i.to_bits();
            self.comparators[i].rung.next = self.rung.val();
            self.comparators[i].code.next = self.code.val();
        }
        self.length.next = 0.into();
        self.base.next = 0.into();
        self.number.next = 0.into();
        self.was_within.next = false;
        for i in 0..self.comparators.len() {
            if self.comparators[i].is_within.val() && !self.was_within.val() {
                self.length.next = self.length.val() | ((i + 1).to_bits::<4>());
                self.base.next = self.base.val() | self.comparators[i].base.val();
                self.number.next = self.number.val()
                    | (self.seen.val() >> (14 - i).to_bits::<4>()).get_bits::<9>(0);
            }
            self.was_within.next = self.comparators[i].is_within.val();
        }
        self.place.next = self.base.val() + self.number.val();
    }
}

record! {
    pub struct Leaf {
        pub symbol: Bits<9>,
        pub meaning: Meaning,
        /// The bits that follow it.
        pub width: Bits<4>,
    }
}

states! {
    pub enum Alphabet { CodeLengths, Literals, Distances }
}

record! {
    /// A code to build: its lengths are `count` from `first` in the RAM of lengths, or the fixed ones.
    pub struct Job {
        pub alphabet: Alphabet,
        pub first: Bits<9>,
        pub count: Bits<9>,
        pub is_fixed: bool,
    }
}

states! {
    enum Step { Count, Stack, Sort, Done }
}

/// Builds from the fall of `reset`. The two smaller alphabets share the places from 288.
#[block]
#[derive(LogicBlock, Default)]
pub struct Builder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub job: Signal<In, Job>,
    pub address: Signal<Out, Bits<9>>,
    pub length: Signal<In, Bits<4>>,
    pub rung: Signal<Out, Rung>,
    pub has_leaf: Signal<Out, bool>,
    pub leaf_place: Signal<Out, Bits<9>>,
    pub leaf: Signal<Out, Leaf>,
    pub is_done: Signal<Out, bool>,
    /// As in zlib: over-subscribed, or incomplete with more than a single code of one bit.
    pub is_invalid: Signal<Out, bool>,
    fixed: Rom<Bits<4>>,
    leaves: Rom<Leaf>,
    tally: Tally,
    step: Reg<Step>,
    tick: Reg<Bits<9>>,
    is_reading: Reg<bool>,
    was_reading: Reg<bool>,
    has_length: Reg<bool>,
    symbol: Reg<Bits<9>>,
    known_symbol: Reg<Bits<9>>,
    place: Reg<Bits<4>>,
    span: Reg<Bits<25>>,
    total: Reg<Bits<25>>,
    offset: Reg<Bits<9>>,
    end_offset: Reg<Bits<9>>,
    spanned: Reg<Bits<4>>,
    totalled: Reg<Bits<4>>,
    has_long: Reg<bool>,
    made: Reg<Rung>,
    is_sorted: Reg<bool>,
    sorted_place: Reg<Bits<9>>,
    sorted: Reg<Leaf>,
}

impl Builder {
    pub fn new() -> Self {
        let leaf = |symbol: usize| {
            let (meaning, width) = match symbol {
                0..256 => (Meaning::Literal, 0),
                256 => (Meaning::End, 0),
                257..286 => (Meaning::Length, extra(symbol).0),
                288..318 => (Meaning::Distance, extra(symbol).0),
                320..339 => (Meaning::Literal, [0, 2, 3, 7][(symbol - 320).saturating_sub(15)]),
                _ => (Meaning::Invalid, 0),
            };
            Leaf { symbol: Bits::default(), meaning, width: width.to_bits() }
        };
        Self {
            fixed: Rom::new((0..40).map(|eight| fixed_length(8 * eight).to_bits())),
            leaves: Rom::new((0..339).map(leaf)),
            tally: Tally::new(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Builder {
    fn update(&mut self) {
        wire_up!(self);
        self.address.next = self.job.val().first + self.tick.q.val();
        self.tick.d.next = self.tick.q.val() + 1;
        self.is_reading.d.next =
            self.is_reading.q.val() && self.tick.q.val() != self.job.val().count - 1;
        self.was_reading.d.next = self.is_reading.q.val();
        if self.job.val().alphabet == Alphabet::Literals {
            self.symbol.d.next = self.tick.q.val();
        } else if self.job.val().alphabet == Alphabet::Distances {
            self.symbol.d.next =
                bits::<9>(288) | bit_cast::<9, _>(self.tick.q.val().get_bits::<5>(0));
        } else {
            self.symbol.d.next =
                bits::<9>(320) | bit_cast::<9, _>(self.tick.q.val().get_bits::<5>(0));
        }
        self.fixed.address.next = bit_cast::<16, _>(self.symbol.q.val() >> 3);
        if self.job.val().is_fixed {
            self.place.d.next = self.fixed.data.val();
        } else {
            self.place.d.next = self.length.val();
        }
        self.has_length.d.next = self.was_reading.q.val();
        self.known_symbol.d.next = self.symbol.q.val();

        // The tally holds each length's count, and then the place of its next symbol.
        self.tally.place.next = self.place.q.val();
        self.tally.clears.next = self.reset.val();
        self.tally.write.next = self.has_length.q.val() || self.step.q.val() == Step::Stack;
        if self.step.q.val() == Step::Stack {
            self.tally.data.next = bit_cast::<16, _>(self.offset.q.val());
        } else {
            self.tally.data.next = bit_cast::<16, _>(bit_cast::<9, _>(self.tally.value.val()) + 1);
        }
        self.leaves.address.next = bit_cast::<16, _>(self.known_symbol.q.val());
        self.is_sorted.d.next =
            self.step.q.val() == Step::Sort && self.has_length.q.val() && self.place.q.val().any();
        self.sorted_place.d.next = bit_cast::<9, _>(self.tally.value.val());
        self.sorted.d.next = self.leaves.data.val();
        self.sorted.d.next.symbol = self.known_symbol.q.val();
        self.has_leaf.next = self.is_sorted.q.val();
        self.leaf_place.next = self.sorted_place.q.val();
        self.leaf.next = self.sorted.q.val();

        self.spanned.d.next = 0.into();
        self.span.d.next = 0.into();
        if self.step.q.val() == Step::Stack && self.place.q.val().any() {
            self.offset.d.next = self.offset.q.val() + bit_cast::<9, _>(self.tally.value.val());
            self.spanned.d.next = self.place.q.val();
            self.span.d.next =
                bit_cast::<25, _>(bit_cast::<9, _>(self.tally.value.val())) << !self.place.q.val();
            self.has_long.d.next = self.has_long.q.val()
                || self.place.q.val() != 1 && bit_cast::<9, _>(self.tally.value.val()).any();
        }
        self.total.d.next = self.total.q.val() + self.span.q.val();
        self.totalled.d.next = self.spanned.q.val();
        self.end_offset.d.next = self.offset.q.val();
        self.made.d.next.valid = self.totalled.q.val().any();
        self.made.d.next.length = self.totalled.q.val();
        self.made.d.next.limit = bit_cast::<16, _>(self.total.q.val());
        self.made.d.next.base = self.end_offset.q.val()
            - bit_cast::<9, _>(bit_cast::<16, _>(self.total.q.val()) >> !self.totalled.q.val());
        self.rung.next = self.made.q.val();
        self.is_done.next = self.step.q.val() == Step::Done;
        self.is_invalid.next = self.total.q.val() != 0x8000
            && (self.has_long.q.val()
                || self.job.val().alphabet == Alphabet::CodeLengths
                || self.total.q.val() > 0x8000);

        if self.step.q.val() == Step::Stack {
            self.place.d.next = self.place.q.val() + 1;
            if self.place.q.val().all() {
                self.step.d.next = Step::Sort;
                self.tick.d.next = 0.into();
                self.is_reading.d.next = true;
            }
        } else if self.has_length.q.val() && !self.was_reading.q.val() {
            if self.step.q.val() == Step::Count {
                self.step.d.next = Step::Stack;
            } else {
                self.step.d.next = Step::Done;
            }
            self.place.d.next = 1.into();
        }
        if self.reset.val() {
            self.step.d.next = Step::Count;
            self.tick.d.next = 0.into();
            self.is_reading.d.next = true;
            self.was_reading.d.next = false;
            self.has_length.d.next = false;
            self.is_sorted.d.next = false;
            self.total.d.next = 0.into();
            self.span.d.next = 0.into();
            self.spanned.d.next = 0.into();
            self.totalled.d.next = 0.into();
            self.has_long.d.next = false;
            if self.job.val().alphabet == Alphabet::Literals {
                self.offset.d.next = 0.into();
            } else {
                self.offset.d.next = 288.into();
            }
        }
    }
}
