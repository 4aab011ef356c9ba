//! The decoder's part of a class's cell. It works out the range that would follow if the class were
//! the next one, while it compares the value with the class's edge. So the decoder needs no division,
//! and has only to pick one cell's answer.

use super::super::FindOne;
use super::super::classes::Declassifier;
use crate::hdl::prelude::*;

record! {
    /// What is broadcast to every cell.
    pub struct Query {
        /// An encoder's class, or a decoder's value.
        pub key: Bits<24>,
        /// A decoder's range in units of 2¹⁶, unless `is_least`.
        pub scale: Bits<8>,
        /// The range is 128 units instead. This is known too late in the cycle to reach the multipliers.
        pub is_least: bool,
    }
}

record! {
    /// A class's lower edge, which is the upper edge of the class after it.
    pub struct Edge {
        /// The sum of the shares of the later classes. A decoder also has that times its scale.
        pub below: Bits<16>,
        pub scaled: Bits<24>,
        /// The key lies at or above the edge.
        pub is_reached: bool,
    }
}

record! {
    /// A decoder's range, narrowed to one class.
    pub struct Subrange {
        pub class: Bits<6>,
        /// The value less the class's lower edge.
        pub rest: Bits<24>,
        /// The bits by which `rest` moves up: to normalise the range, and one for each extra bit.
        pub shift: Bits<5>,
        /// The range after that shift, in units of 2¹⁶; and what it has above 128 for each symbol.
        pub range: Bits<18>,
        pub spare: Bits<18>,
    }
}

/// Scales a class's edge to the range, and narrows the range to the class.
#[block]
#[derive(LogicBlock, Default)]
pub struct Scaler {
    pub class: Signal<In, Bits<6>>,
    pub question: Signal<In, Query>,
    pub below: Signal<In, Bits<16>>,
    pub upper: Signal<In, Edge>,
    pub lower: Signal<Out, Edge>,
    pub subrange: Signal<Out, Subrange>,
    declassifier: Declassifier,
    size: FindOne,
    extra_bits: Signal<Local, Bits<5>>,
    share: Signal<Local, Bits<16>>,
    /// The share's leading zeros. The span has as many, or one more.
    zeros: Signal<Local, Bits<4>>,
    level: Signal<Local, Bits<24>>,
    span: Signal<Local, Bits<24>>,
    /// The value less the edge. The top bit is the subtraction's borrow.
    difference: Signal<Local, Bits<25>>,
    /// The span without those zeros, and its eight bits from the highest one down.
    lifted: Signal<Local, Bits<24>>,
    normal: Signal<Local, Bits<8>>,
}

impl Scaler {
    pub fn new(classes: usize) -> Self {
        let (declassifier, size) = (Declassifier::of_classes(classes), FindOne::logarithm(0xffff));
        Self { declassifier, size, ..Self::default() }
    }
}

#[hdl]
impl Logic for Scaler {
    fn update(&mut self) {
        self.declassifier.class.next = self.class.val();
        self.declassifier.extra.next = 0.into();
        self.extra_bits.next = bit_cast::<5, _>(self.declassifier.width.val());
        self.share.next = self.upper.val().below - self.below.val();
        self.size.bits.next = bit_cast::<32, _>(self.share.val());
        self.zeros.next = !self.size.place.val().get_bits::<4>(0);

        self.lower.next.below = self.below.val();
        self.lower.next.scaled =
            bit_cast::<24, 32>(self.below.val() * bit_cast::<16, _>(self.question.val().scale));
        if self.question.val().is_least {
            self.level.next = bit_cast::<24, _>(self.below.val()) << 7;
            self.span.next = bit_cast::<24, _>(self.share.val()) << 7;
        } else {
            self.level.next = self.lower.val().scaled;
            self.span.next = self.upper.val().scaled - self.lower.val().scaled;
        }
        self.difference.next =
            bit_cast::<25, _>(self.question.val().key) - bit_cast::<25, _>(self.level.val());
        self.lower.next.is_reached = !self.difference.val().get_bit(24);
        self.subrange.next.class = self.class.val();
        self.subrange.next.rest = self.difference.val().get_bits::<24>(0);

        self.lifted.next = self.span.val() << self.zeros.val();
        if self.lifted.val().get_bit(23) {
            self.normal.next = self.lifted.val().get_bits::<8>(16);
            self.subrange.next.shift = bit_cast::<5, _>(self.zeros.val()) + self.extra_bits.val();
        } else {
            self.normal.next = self.lifted.val().get_bits::<8>(15);
            self.subrange.next.shift =
                bit_cast::<5, _>(self.zeros.val()) + (self.extra_bits.val() + 1);
        }
        self.subrange.next.range =
            bit_cast::<18, _>(self.normal.val() | 128) << self.extra_bits.val();
        self.subrange.next.spare =
            bit_cast::<18, _>(self.normal.val() & 127) << self.extra_bits.val();
    }
}
