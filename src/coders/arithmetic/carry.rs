//! From the arithmetic encoder's digits to words, where a later digit may carry into earlier ones.

use super::interval::Mirror;
use crate::stream::prelude::*;

record! {
    /// `length` more bits of the code. A bit of `number` above those carries into the bits before.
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

#[derive(LogicBlock, Default)]
pub struct Gatherer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Digits>,
    pub source: Source<Carrying>,
    /// `count` bits, and above them their carry.
    pending: Reg<Bits<32>>,
    count: Reg<Bits<5>>,
    sum: Signal<Local, Bits<64>>,
    total: Signal<Local, Bits<6>>,
    beyond: Signal<Local, Bits<5>>,
    word: Signal<Local, Bits<64>>,
    is_full: Signal<Local, bool>,
}

stage!(Gatherer: Digits => Carrying);

impl Logic for Gatherer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pending, count);
        self.total.next =
            bit_cast::<6, 5>(self.count.q.val()) + bit_cast::<6, 5>(self.sink.beat.val().length);
        self.beyond.next = bit_cast::<5, 6>(self.total.val());
        self.sum.next = (bit_cast::<64, 32>(self.pending.q.val()) << self.sink.beat.val().length)
            + bit_cast::<64, 27>(self.sink.beat.val().number);
        if self.sink.beat.val().end {
            self.total.next = (bit_cast::<6, 5>(self.count.q.val()) + 7) & 0x38;
            self.beyond.next = self.count.q.val();
            self.sum.next = bit_cast::<64, 32>(self.pending.q.val()) << 32;
        }
        self.is_full.next = self.total.val().get_bit(5);
        self.word.next = self.sum.val() >> self.beyond.val();

        // If the padding fills the word, the end waits for a beat of its own.
        self.sink.ready.next = self.source.ready.val()
            && !(self.sink.valid.val() && self.sink.beat.val().end && self.is_full.val());
        self.source.valid.next =
            self.sink.valid.val() && (self.is_full.val() || self.sink.beat.val().end);
        self.source.beat.next.word.data = self.word.val().get_bits::<32>(0);
        self.source.beat.next.word.tail = self.total.val().get_bits::<2>(3);
        self.source.beat.next.word.end = !self.is_full.val();
        self.source.beat.next.word.error = self.sink.beat.val().error;
        self.source.beat.next.carry = self.word.val().get_bit(32);

        if self.reset.val()
            || (self.sink.valid.val() && self.source.ready.val() && self.sink.beat.val().end)
        {
            self.pending.d.next = 0.into();
            self.count.d.next = 0.into();
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.pending.d.next = self.sum.val().get_bits::<32>(0);
            self.count.d.next = self.beyond.val();
            if self.is_full.val() {
                self.pending.d.next =
                    self.sum.val().get_bits::<32>(0) & !(!bits::<32>(0) << self.beyond.val());
            }
        }
    }
}

/// Keeps back the last word that a carry could change, and counts the words of all ones after it.
#[derive(LogicBlock, Default)]
pub struct Resolver {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Carrying>,
    pub source: Source<Word>,
    held: Reg<Bits<32>>,
    holding: Reg<bool>,
    ones: Reg<Bits<32>>,
    mirror: Mirror,
    arriving: Signal<Local, Word>,
    /// The arriving word only lengthens the run of ones.
    joins: Signal<Local, bool>,
    /// It must wait for earlier words to go.
    waits: Signal<Local, bool>,
}

stage!(Resolver: Carrying => Word);

impl Logic for Resolver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, holding, ones);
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
