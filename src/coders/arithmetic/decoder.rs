//! The arithmetic decoder. A cycle ends one symbol and starts the next: it finds the symbol within
//! the class that the cycle before found, and then the next class.
//!
//! ```text
//!            ┌─▶ shift in bits ─▶ symbol ─▶ value ─▶ compare ─┐
//! [ found ] ─┤                                        ▲       ├─▶ [ found ]
//!            └─▶ scale ─▶ each class's multiplier ────┘───────┘
//! ```
//!
//! A symbol leaves a range of 128 units, or else one that its class alone decides. The multipliers
//! can therefore start on the second before the symbol is known.

use super::super::Tail;
use super::super::classes::{self, Context, Declassifier};
use super::model::Models;
use super::scaler::Subrange;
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
    /// A one for each bit of `place` that this alphabet uses.
    place_mask: Setting<Bits<18>>,
    unpacker: Unpacker,
    mirror: BitReverser<32>,
    shares: Models,
    declassifier: Declassifier,
    context: Context,
    phase: Reg<Phase>,
    found: Reg<Subrange>,
    /// The value is zero, as it must be after the last class.
    is_flushed: Reg<bool>,
    /// The value's place within the class's range. `place` is the top of that, in units of 2¹⁶.
    /// Each symbol of the class has a *part* of 128 units.
    within: Signal<Local, Bits<34>>,
    place: Signal<Local, Bits<18>>,
    /// How many parts the spare units double. `scale` has the units that are left for the next
    /// part.
    doubled_parts: Signal<Local, Bits<10>>,
    scale: Signal<Local, Bits<8>>,
    /// The place within a doubled part less `scale`. The top bit is the subtraction's borrow.
    excess: Signal<Local, Bits<9>>,
    /// The symbol's part is doubled.
    is_doubled: Signal<Local, bool>,
    /// The symbol's part is the one in which the spare units run out.
    is_partial: Signal<Local, bool>,
    /// The code, less the low end of the range that the symbol leaves.
    value: Signal<Local, Bits<24>>,
    /// The bits that the symbol takes from the code.
    length: Signal<Local, Bits<6>>,
    is_reading: Signal<Local, bool>,
    clears: Signal<Local, bool>,
}

stage!(Decoder: Word => Token<16>);

impl Decoder {
    pub fn new(tail: Tail) -> Self {
        Self {
            place_mask: Setting::of((256 << classes::widest(tail.alphabet)) - 1),
            unpacker: Unpacker::with_head(26),
            shares: Models::new(tail.contexts(), classes::count(tail.alphabet), true),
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
        self.mirror.word.next = self.unpacker.head.val();
        self.within.next = (((bit_cast::<60, _>(self.found.q.val().rest) << 26)
            | bit_cast::<60, _>(self.mirror.mirrored.val() >> 6))
            << self.found.q.val().shift)
            .get_bits::<34>(26);
        self.place.next = self.within.val().get_bits::<18>(16) & self.place_mask.val();
        self.doubled_parts.next = self.found.q.val().spare.get_bits::<10>(7);
        self.scale.next = self.found.q.val().spare.get_bits::<8>(0) | 128;
        self.excess.next = bit_cast::<9, _>(self.place.val().get_bits::<8>(0))
            - bit_cast::<9, _>(self.scale.val());
        self.is_doubled.next = self.place.val().get_bits::<10>(8) < self.doubled_parts.val();
        self.is_partial.next = self.place.val().get_bits::<10>(8) == self.doubled_parts.val()
            && self.excess.val().get_bit(8);

        self.declassifier.class.next = self.found.q.val().class;
        self.declassifier.extra.next = bit_cast::<16, _>(self.place.val() >> 8);
        self.length.next = bit_cast::<6, _>(self.found.q.val().shift);
        self.value.next = self.within.val().get_bits::<24>(0);
        if self.is_doubled.val() {
            self.length.next = bit_cast::<6, _>(self.found.q.val().shift - 1);
            self.value.next = self.within.val().get_bits::<24>(0) >> 1;
        } else if !self.is_partial.val() {
            self.declassifier.extra.next =
                bit_cast::<16, _>((self.place.val() - self.found.q.val().spare) >> 7);
            self.value.next = (bit_cast::<24, _>(self.excess.val().get_bits::<7>(0)) << 16)
                | (self.within.val().get_bits::<24>(0) & 0xffff);
        }

        self.is_reading.next =
            self.phase.q.val() == Phase::Opening || self.phase.q.val() == Phase::Running;
        self.unpacker.length.next = self.length.val();
        self.unpacker.stride[0].next.one_hot = bits::<32>(1) << self.length.val().get_bits::<5>(0);
        self.unpacker.stride[0].next.crosses = self.length.val() >= self.unpacker.room.val();
        self.unpacker.no_code.next = !self.is_reading.val();
        self.unpacker.source.ready.next = self.source.ready.val();
        self.source.valid.next = self.unpacker.source.valid.val()
            && (self.unpacker.source.beat.val().end
                || (self.phase.q.val() == Phase::Running && !self.declassifier.is_last.val()));
        self.source.beat.next.data = self.declassifier.symbol.val();
        self.source.beat.next.end = self.unpacker.source.beat.val().end;
        self.source.beat.next.error = self.unpacker.source.beat.val().error
            || self.phase.q.val() != Phase::Closed
            || !self.is_flushed.q.val();

        self.clears.next = self.reset.val() || self.unpacker.closes.val();
        self.context.advance.next = self.unpacker.tries.val();
        self.context.clear.next = self.clears.val();
        self.context.symbol.next = self.declassifier.symbol.val();
        self.shares.advance.next = self.unpacker.tries.val();
        self.shares.clear.next = self.clears.val();
        self.shares.context.next = self.context.next_context.val();
        self.shares.question.next.key = self.value.val();
        self.shares.question.next.scale = self.scale.val();
        self.shares.question.next.is_least = !self.is_partial.val();
        if self.clears.val() {
            // A packet opens as if a symbol had left no digits. Symbol 1 changes no context.
            self.phase.d.next = Phase::Opening;
            self.found.d.next.class = 1.into();
            self.found.d.next.rest = 0.into();
            self.found.d.next.shift = 24.into();
            self.found.d.next.range = 128.into();
            self.found.d.next.spare = 0.into();
        } else if self.unpacker.tries.val() {
            self.found.d.next = self.shares.found.val().subrange;
            if self.is_reading.val() {
                self.is_flushed.d.next = !self.value.val().any();
                if self.place.val() >= self.found.q.val().range || !self.unpacker.source.valid.val()
                {
                    self.phase.d.next = Phase::Lost;
                } else if self.declassifier.is_last.val() {
                    self.phase.d.next = Phase::Closed;
                } else {
                    self.phase.d.next = Phase::Running;
                }
            }
        }
    }
}
