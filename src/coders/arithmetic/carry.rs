//! From the arithmetic encoder's digits to words, where a later digit may carry into earlier ones.

use crate::stream::BitReverser;
use crate::stream::prelude::*;

record! {
    /// `length` more bits of the code. A bit of `number` above those is a carry into the earlier
    /// bits.
    pub struct Digits {
        pub number: Bits<27>,
        pub length: Bits<5>,
        pub end: bool,
        pub error: bool,
    }
}

record! {
    /// A word with its first bit highest, and a carry into the words before it.
    pub struct Carrying {
        word: Word,
        carry: bool,
    }
}

record! {
    /// Digits in their place: a carry, the word being filled, and the first 25 bits of the next.
    pub struct Placed {
        bits: Bits<58>,
        /// The word's bits so far, or 32 and more if it is full.
        filled: Bits<6>,
        end: bool,
        error: bool,
    }
}

/// Moves each step's digits to their place in the word that is being filled.
#[block]
#[derive(LogicBlock, Default)]
pub struct DigitAligner {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Digits>,
    pub source: Source<Placed>,
    count: Reg<Bits<5>>,
    filled: Signal<Local, Bits<6>>,
    /// The padding fills the word, so the end waits for a beat of its own.
    waits: Signal<Local, bool>,
}

stage!(DigitAligner: Digits => Placed);

#[hdl]
impl Logic for DigitAligner {
    fn update(&mut self) {
        wire_up!(self);
        self.filled.next =
            bit_cast::<6, _>(self.count.q.val()) + bit_cast::<6, _>(self.sink.beat.val().length);
        self.waits.next =
            self.sink.valid.val() && self.sink.beat.val().end && self.count.q.val() > 24;
        self.sink.ready.next = self.source.ready.val() && !self.waits.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.bits = (bit_cast::<64, _>(self.sink.beat.val().number)
            << !self.filled.val())
        .get_bits::<58>(6);
        self.source.beat.next.filled = self.filled.val();
        self.source.beat.next.end = self.sink.beat.val().end && !self.waits.val();
        self.source.beat.next.error = self.sink.beat.val().error;
        if self.sink.beat.val().end {
            self.source.beat.next.bits = 0.into();
            self.source.beat.next.filled = (bit_cast::<6, _>(self.count.q.val()) + 7) & 0x38;
        }
        if self.reset.val()
            || (self.sink.valid.val() && self.source.ready.val() && self.sink.beat.val().end)
        {
            self.count.d.next = 0.into();
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.count.d.next = self.filled.val().get_bits::<5>(0);
        }
    }
}

/// Adds up the placed digits, and passes on each full word with its carry.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordAccumulator {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Placed>,
    pub source: Source<Carrying>,
    /// The word being filled, and above it its carry.
    pending: Reg<Bits<33>>,
    sum: Signal<Local, Bits<33>>,
}

stage!(WordAccumulator: Placed => Carrying);

#[hdl]
impl Logic for WordAccumulator {
    fn update(&mut self) {
        wire_up!(self);
        self.sum.next = self.pending.q.val() + self.sink.beat.val().bits.get_bits::<33>(25);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val()
            && (self.sink.beat.val().filled.get_bit(5) || self.sink.beat.val().end);
        self.source.beat.next.word.data = self.sum.val().get_bits::<32>(0);
        self.source.beat.next.word.tail = self.sink.beat.val().filled.get_bits::<2>(3);
        self.source.beat.next.word.end = self.sink.beat.val().end;
        self.source.beat.next.word.error = self.sink.beat.val().error;
        self.source.beat.next.carry = self.sum.val().get_bit(32);
        if self.reset.val() {
            self.pending.d.next = 0.into();
        } else if self.source.valid.val() && self.source.ready.val() {
            self.pending.d.next =
                bit_cast::<33, _>(self.sink.beat.val().bits.get_bits::<25>(0)) << 7;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.pending.d.next = self.sum.val();
        }
    }
}

/// Keeps back the last word that a carry could change, and counts the words of all ones after it.
#[block]
#[derive(LogicBlock, Default)]
pub struct CarryResolver {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Carrying>,
    pub source: Source<Word>,
    held: Reg<Bits<32>>,
    holding: Reg<bool>,
    ones: Reg<Bits<32>>,
    mirror: BitReverser<32>,
    arriving: Signal<Local, Word>,
    /// The arriving word only lengthens the run of ones.
    joins: Signal<Local, bool>,
    /// The arriving word must wait for earlier words to go.
    waits: Signal<Local, bool>,
}

stage!(CarryResolver: Carrying => Word);

#[hdl]
impl Logic for CarryResolver {
    fn update(&mut self) {
        wire_up!(self);
        self.arriving.next = self.sink.beat.val().word;
        self.joins.next =
            self.holding.q.val() && self.arriving.val().data.all() && !self.sink.beat.val().carry;
        self.waits.next = !self.joins.val()
            && (self.ones.q.val().any() || (self.holding.q.val() && self.arriving.val().end));
        self.sink.ready.next =
            self.source.ready.val() && !(self.sink.valid.val() && self.waits.val());

        self.mirror.word.next = self.arriving.val().data;
        if self.holding.q.val() {
            self.mirror.word.next = self.held.q.val() + self.sink.beat.val().carry;
        } else if self.ones.q.val().any() {
            self.mirror.word.next = !bits::<32>(0) + self.sink.beat.val().carry;
        }
        self.source.beat.next = self.arriving.val();
        self.source.beat.next.data = self.mirror.mirrored.val();
        self.source.beat.next.end = self.arriving.val().end && !self.waits.val();
        self.source.valid.next = self.sink.valid.val()
            && !self.joins.val()
            && (self.holding.q.val() || self.ones.q.val().any() || self.arriving.val().end);

        if self.reset.val() {
            self.holding.d.next = false;
            self.ones.d.next = 0.into();
        } else if self.sink.valid.val() && self.source.ready.val() {
            if self.joins.val() {
                self.ones.d.next = self.ones.q.val() + 1;
            } else if !self.waits.val() {
                self.held.d.next = self.arriving.val().data;
                self.holding.d.next = !self.arriving.val().end;
            } else if self.holding.q.val() {
                self.holding.d.next = false;
            } else {
                self.ones.d.next = self.ones.q.val() - 1;
            }
        }
    }
}
