//! The range of the arithmetic coder, which a symbol narrows twice, and which stays in 2²⁶..2²⁷.
//!
//! First to its class's span. Then to one of the 2^`width` symbols of the class: each gets an equal
//! part of 2²⁶, and the lowest get theirs doubled until the whole range is used (Stuiver and Moffat
//! 1998). A decoder undoes that with a shift and a subtraction.

use super::super::find_one::FindOne;
use super::model::Span;
use crate::hdl::prelude::*;

record! {
    /// Add `first`, shift by `first_shift`, add `second`, shift by `second_shift`.
    pub struct Narrowing {
        pub first: Bits<32>,
        pub first_shift: Bits<5>,
        pub second: Bits<32>,
        pub second_shift: Bits<5>,
    }
}

#[derive(LogicBlock, Default)]
pub struct Interval {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, bool>,
    pub advance: Signal<In, bool>,
    /// The range's top six bits. A share is 32 times this.
    pub scale: Signal<Out, Bits<6>>,
    /// The class's span, times `scale`.
    pub span: Signal<In, Span>,
    pub width: Signal<In, Bits<4>>,
    /// How far the class's range exceeds 2²⁶, after `first_shift`.
    pub spare: Signal<Out, Bits<32>>,
    pub extra: Signal<In, Bits<16>>,
    pub narrowing: Signal<Out, Narrowing>,
    range: Reg<Bits<27>>,
    size: FindOne,
    part_shift: Signal<Local, Bits<5>>,
    start: Signal<Local, Bits<32>>,
    stop: Signal<Local, Bits<32>>,
    narrowed: Signal<Local, Bits<32>>,
}

impl Interval {
    pub fn new() -> Self {
        Self { size: FindOne::logarithm(1 << 26), ..Self::default() }
    }
}

impl Logic for Interval {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, range);
        self.scale.next = self.range.q.val().get_bits::<6>(21);
        self.narrowing.next.first = bit_cast::<32, 22>(self.span.val().low) << 5;
        self.narrowed.next = bit_cast::<32, 27>(self.range.q.val());
        if self.span.val().class.any() {
            self.narrowed.next = bit_cast::<32, 22>(self.span.val().high) << 5;
        }
        self.narrowed.next = self.narrowed.val() - self.narrowing.val().first;
        self.size.bits.next = self.narrowed.val();
        self.narrowing.next.first_shift = bits::<5>(26) - self.size.place.val();
        self.spare.next = (self.narrowed.val() << self.narrowing.val().first_shift) & 0x3ff_ffff;

        self.part_shift.next = bits::<5>(26) - bit_cast::<5, 4>(self.width.val());
        self.start.next = bit_cast::<32, 16>(self.extra.val()) << self.part_shift.val();
        self.stop.next = bit_cast::<32, 16>(self.extra.val() + 1) << self.part_shift.val();
        self.narrowing.next.second = self.start.val() + self.spare.val();
        self.narrowing.next.second_shift = bit_cast::<5, 4>(self.width.val());
        self.narrowed.next = 0x400_0000.into();
        if self.stop.val() <= self.spare.val() {
            self.narrowing.next.second = self.start.val() << 1;
            self.narrowing.next.second_shift = bit_cast::<5, 4>(self.width.val() - 1);
        } else if self.start.val() <= self.spare.val() {
            // The doubling runs out within this symbol.
            self.narrowing.next.second = self.start.val() << 1;
            self.narrowed.next =
                self.narrowed.val() | ((self.spare.val() << self.width.val()) & 0x3ff_ffff);
        }

        if self.clear.val() {
            self.range.d.next = 0x400_0000.into();
        } else if self.advance.val() {
            self.range.d.next = bit_cast::<27, 32>(self.narrowed.val());
        }
    }
}

/// Turns a word end for end: the coder's numbers have their first bit highest, a stream lowest.
#[derive(LogicBlock, Default)]
pub struct Mirror {
    pub word: Signal<In, Bits<32>>,
    pub mirrored: Signal<Out, Bits<32>>,
}

impl Logic for Mirror {
    #[hdl_gen]
    fn update(&mut self) {
        self.mirrored.next = 0.into();
        for i in 0..32 {
            self.mirrored.next =
                self.mirrored.val().replace_bit(31 - i, self.word.val().get_bit(i));
        }
    }
}
