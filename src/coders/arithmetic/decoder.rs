//! The arithmetic decoder. Each class's cell scales its own edge and compares the value with it,
//! so the class is found without dividing.

use super::super::classes::{self, Context, Declassifier};
use super::super::{FindOne, Tail};
use super::model::Models;
use crate::stream::BitReverser;
use crate::stream::Unpacker;
use crate::stream::prelude::*;

states! {
    enum Phase {
        /// The first 24 bits become the value.
        Opening,
        Running,
        /// The class that ends the packet has come.
        Closed,
        /// The value lies where no encoder could have put it.
        Lost,
    }
}

/// Finds the class whose share of the range holds the value, and narrows the range to it.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Token<16>>,
    unpacker: Unpacker,
    mirror: BitReverser<32>,
    shares: Models,
    size: FindOne,
    declassifier: Declassifier,
    context: Context,
    phase: Reg<Phase>,
    /// The code, less the range's low end.
    value: Reg<Bits<24>>,
    scale: Reg<Bits<8>>,
    cut: Signal<Local, Code>,
    span: Signal<Local, Bits<24>>,
    /// What makes the class's span a range, and then each of its equal parts.
    shift: Signal<Local, Bits<5>>,
    whole_shift: Signal<Local, Bits<5>>,
    /// In 128ths of a part: the class's range, its spare, and the value within it.
    range: Signal<Local, Bits<18>>,
    spare: Signal<Local, Bits<18>>,
    place: Signal<Local, Bits<18>>,
    /// That place, and 16 more bits.
    within: Signal<Local, Bits<34>>,
    /// The symbol's part is doubled; or it lies past the one in which the doubling runs out.
    is_doubled: Signal<Local, bool>,
    is_single: Signal<Local, bool>,
    undoubled: Signal<Local, Bits<18>>,
    advances: Signal<Local, bool>,
    clears: Signal<Local, bool>,
}

stage!(Decoder: Word => Token<16>);

impl Decoder {
    pub fn new(tail: Tail) -> Self {
        Self {
            shares: Models::new(tail.contexts(), classes::count(tail.alphabet), true),
            size: FindOne::logarithm(1 << 16),
            declassifier: Declassifier::new(tail.alphabet),
            context: Context::new(tail.spelling),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Decoder {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Word>::link(&mut self.sink, &mut self.unpacker.sink);
        self.cut.next = self.unpacker.source.beat.val();
        self.mirror.word.next = self.cut.val().bits;

        self.shares.context.next = self.context.context.val();
        self.shares.question.next.key = self.value.q.val();
        self.shares.question.next.scale = self.scale.q.val();
        self.declassifier.class.next = self.shares.found.val().class;
        self.span.next = self.shares.found.val().high - self.shares.found.val().low;
        // A span is at least 2⁷.
        self.size.bits.next = bit_cast::<32, _>(self.span.val() >> 7);
        self.shift.next = bits::<5>(16) - self.size.place.val();
        self.whole_shift.next = self.shift.val() + bit_cast::<5, _>(self.declassifier.width.val());
        self.range.next =
            bit_cast::<18, _>((self.span.val() << self.shift.val()).get_bits::<8>(16))
                << self.declassifier.width.val();
        self.spare.next = self.range.val() & !(bits::<18>(128) << self.declassifier.width.val());
        self.within.next =
            (((bit_cast::<60, _>(self.value.q.val() - self.shares.found.val().low) << 26)
                | bit_cast::<60, _>(self.mirror.mirrored.val() >> 6))
                << self.whole_shift.val())
            .get_bits::<34>(26);
        self.place.next = self.within.val().get_bits::<18>(16);
        self.is_doubled.next = (self.place.val() >> 8) < (self.spare.val() >> 7);
        self.is_single.next =
            self.place.val() >= ((self.spare.val() >> 7 << 8) | (self.spare.val() & 127) | 128);
        self.undoubled.next = self.place.val() - self.spare.val();
        self.declassifier.extra.next = bit_cast::<16, _>(self.place.val() >> 8);
        if self.is_single.val() {
            self.declassifier.extra.next = bit_cast::<16, _>(self.undoubled.val() >> 7);
        }

        self.unpacker.length.next = bit_cast::<6, _>(self.whole_shift.val());
        if self.is_doubled.val() {
            self.unpacker.length.next = bit_cast::<6, _>(self.whole_shift.val() - 1);
        }
        self.unpacker.no_code.next = self.phase.q.val() != Phase::Running;
        if self.phase.q.val() == Phase::Opening {
            self.unpacker.length.next = 24.into();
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

        self.advances.next = self.unpacker.tries.val() && self.phase.q.val() == Phase::Running;
        self.clears.next = self.reset.val() || self.unpacker.closes.val();
        self.shares.advance.next = self.advances.val();
        self.shares.clear.next = self.clears.val();
        self.context.advance.next = self.advances.val();
        self.context.clear.next = self.clears.val();
        self.context.symbol.next = self.declassifier.symbol.val();
        if self.clears.val() {
            self.phase.d.next = Phase::Opening;
            self.value.d.next = 0.into();
            self.scale.d.next = 128.into();
        } else if self.advances.val() {
            self.scale.d.next = 128.into();
            if self.is_doubled.val() {
                self.value.d.next = self.within.val().get_bits::<24>(0) >> 1;
            } else if self.is_single.val() {
                self.value.d.next = (bit_cast::<24, _>(self.undoubled.val().get_bits::<7>(0))
                    << 16)
                    | (self.within.val().get_bits::<24>(0) & 0xffff);
            } else {
                self.value.d.next = self.within.val().get_bits::<24>(0);
                self.scale.d.next = self.spare.val().get_bits::<8>(0) | 128;
            }
            if self.place.val() >= self.range.val() || !self.unpacker.source.valid.val() {
                self.phase.d.next = Phase::Lost;
            } else if self.declassifier.is_last.val() {
                self.phase.d.next = Phase::Closed;
            }
        } else if self.unpacker.tries.val() && self.phase.q.val() == Phase::Opening {
            self.phase.d.next = Phase::Running;
            self.value.d.next = self.mirror.mirrored.val().get_bits::<24>(8);
        }
    }
}
