//! The arithmetic decoder. Each class's cell scales its own edge and compares the value with it,
//! so the class is found without dividing.

use super::super::Tail;
use super::super::classes::{self, Context, Declassifier};
use super::interval::{Interval, Mirror, Narrowing};
use super::model::Models;
use crate::stream::Unpacker;
use crate::stream::prelude::*;

states! {
    enum Phase {
        /// The first 27 bits become the value.
        Opening,
        Running,
        /// The class that ends the packet has come.
        Closed,
    }
}

#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Token<16>>,
    unpacker: Unpacker,
    mirror: Mirror,
    shares: Models,
    interval: Interval,
    declassifier: Declassifier,
    context: Context,
    phase: Reg<Phase>,
    /// The code, less the range's low end.
    value: Reg<Bits<27>>,
    cut: Signal<Local, Code>,
    by: Signal<Local, Narrowing>,
    /// The value within its class, and below it the next 32 bits.
    within: Signal<Local, Bits<64>>,
    undoubled: Signal<Local, Bits<32>>,
    steps: Signal<Local, bool>,
    advances: Signal<Local, bool>,
    clears: Signal<Local, bool>,
}

stage!(Decoder: Word => Token<16>);

impl Decoder {
    pub fn new(tail: Tail) -> Self {
        Self {
            shares: Models::new(tail.contexts(), classes::count(tail.alphabet), true),
            interval: Interval::new(),
            declassifier: Declassifier::new(tail.alphabet),
            context: Context::new(tail.spelling),
            ..Self::default()
        }
    }
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, value);
        clock!(self, clock, unpacker, shares, interval, context);
        self.unpacker.reset.next = self.reset.val();
        Sink::<Word>::link(&mut self.sink, &mut self.unpacker.sink);
        self.cut.next = self.unpacker.source.beat.val();
        self.mirror.word.next = self.cut.val().bits;

        self.shares.context.next = self.context.context.val();
        self.shares.question.next.key = self.value.q.val().get_bits::<22>(5);
        self.shares.question.next.scale = self.interval.scale.val();
        self.interval.span.next = self.shares.found.val();
        self.declassifier.class.next = self.shares.found.val().class;
        self.interval.width.next = self.declassifier.width.val();
        self.by.next = self.interval.narrowing.val();
        self.within.next =
            ((bit_cast::<64, 32>(bit_cast::<32, 27>(self.value.q.val()) - self.by.val().first)
                << 32)
                | bit_cast::<64, 32>(self.mirror.mirrored.val()))
                << self.by.val().first_shift;
        self.undoubled.next = self.within.val().get_bits::<32>(32) >> 1;
        if self.undoubled.val() >= self.interval.spare.val() {
            self.undoubled.next = self.within.val().get_bits::<32>(32) - self.interval.spare.val();
        }
        self.interval.extra.next = bit_cast::<16, 32>(
            self.undoubled.val()
                >> (bits::<5>(26) - bit_cast::<5, 4>(self.declassifier.width.val())),
        );
        self.declassifier.extra.next = self.interval.extra.val();

        self.unpacker.length.next =
            bit_cast::<6, 5>(self.by.val().first_shift + self.by.val().second_shift);
        self.unpacker.no_code.next = self.phase.q.val() == Phase::Closed;
        if self.phase.q.val() == Phase::Opening {
            self.unpacker.length.next = 27.into();
            self.unpacker.no_code.next = self.cut.val().bits.get_bit(0);
        }
        self.unpacker.source.ready.next = self.source.ready.val();
        self.source.valid.next = self.unpacker.source.valid.val()
            && (self.cut.val().end
                || (self.phase.q.val() == Phase::Running && !self.declassifier.is_last.val()));
        self.source.beat.next.data = self.declassifier.symbol.val();
        self.source.beat.next.end = self.cut.val().end;
        self.source.beat.next.error =
            self.cut.val().error || self.phase.q.val() != Phase::Closed || self.value.q.val().any();

        self.steps.next = self.unpacker.source.valid.val() && self.source.ready.val();
        self.advances.next = self.steps.val() && self.phase.q.val() == Phase::Running;
        self.clears.next = self.reset.val() || self.unpacker.closes.val();
        self.shares.advance.next =
            self.unpacker.tries.val() && self.phase.q.val() == Phase::Running;
        self.shares.clear.next = self.clears.val();
        self.interval.advance.next = self.advances.val();
        self.interval.clear.next = self.clears.val();
        self.context.advance.next = self.advances.val();
        self.context.clear.next = self.clears.val();
        self.context.symbol.next = self.declassifier.symbol.val();
        if self.clears.val() {
            self.phase.d.next = Phase::Opening;
            self.value.d.next = 0.into();
        } else if self.advances.val() {
            self.value.d.next = ((self.within.val()
                - (bit_cast::<64, 32>(self.by.val().second) << 32))
                << self.by.val().second_shift)
                .get_bits::<27>(32);
            if self.declassifier.is_last.val() {
                self.phase.d.next = Phase::Closed;
            }
        } else if self.steps.val() {
            self.phase.d.next = Phase::Running;
            self.value.d.next = self.mirror.mirrored.val().get_bits::<27>(5);
        }
    }
}
