//! The encoder's range. Only a multiplication and a comparison are in its loop; what comes before
//! and after has stages of its own, which all move together.

use super::super::FindOne;
use super::encoder::{Narrowed, Spanned};
use crate::stream::prelude::*;

record! {
    /// A symbol on its way. Each stage fills in more, and synthesis drops what none reads.
    struct Narrowing {
        valid: bool,
        symbol: Spanned,
        /// The class's share, and then that with its highest bit at the top.
        share: Bits<16>,
        /// Where the symbol's equal part starts and stops, in 1,024ths.
        start: Bits<11>,
        stop: Bits<11>,
        /// The range before the symbol, and what its class's has above 128.
        scale: Bits<8>,
        spare: Bits<7>,
        /// The low end gains `first`, and is shifted; and then the same with `second`.
        first: Bits<41>,
        first_shift: Bits<5>,
        second: Bits<11>,
        second_shift: Bits<5>,
    }
}

/// Narrows the range to each symbol's share, and normalises it.
#[block]
#[derive(LogicBlock, Default)]
pub struct RangeNarrower {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Spanned>,
    pub source: Source<Narrowed>,
    size: FindOne,
    scale: Reg<Bits<8>>,
    found: Reg<Narrowing>,
    measured: Reg<Narrowing>,
    normal: Reg<Narrowing>,
    narrowed: Reg<Narrowing>,
    scaled: Reg<Narrowing>,
    summed: Reg<Narrowing>,
    product: Signal<Local, Bits<32>>,
    spare: Signal<Local, Bits<7>>,
    /// The same in 1,024ths, a stage later.
    doubled: Signal<Local, Bits<11>>,
    part: Signal<Local, Bits<11>>,
}

stage!(RangeNarrower: Spanned => Narrowed);

impl RangeNarrower {
    pub fn new() -> Self {
        Self { size: FindOne::logarithm(0xffff), ..Self::default() }
    }
}

#[hdl]
impl Logic for RangeNarrower {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.summed.q.val().valid;
        self.source.beat.next.gain =
            bit_cast::<51, _>(self.summed.q.val().first) << self.summed.q.val().second_shift;
        self.source.beat.next.shift =
            self.summed.q.val().first_shift + self.summed.q.val().second_shift;
        self.source.beat.next.end = self.summed.q.val().symbol.end;
        self.source.beat.next.error = self.summed.q.val().symbol.error;

        self.size.bits.next = bit_cast::<32, _>(self.measured.q.val().share);
        self.part.next = bits::<11>(1024) >> self.measured.q.val().symbol.width;
        self.product.next = self.normal.q.val().share * bit_cast::<16, _>(self.scale.q.val());
        self.spare.next = self.product.val().get_bits::<7>(15);
        if self.product.val().get_bit(23) {
            self.spare.next = self.product.val().get_bits::<7>(16);
        }
        self.doubled.next = bit_cast::<11, _>(self.narrowed.q.val().spare) << 3;

        if self.source.ready.val() {
            self.found.d.next.valid = self.sink.valid.val();
            self.found.d.next.symbol = self.sink.beat.val();

            self.measured.d.next = self.found.q.val();
            self.measured.d.next.share =
                self.found.q.val().symbol.high - self.found.q.val().symbol.low;
            self.measured.d.next.start = bit_cast::<11, _>(
                (bit_cast::<21, _>(self.found.q.val().symbol.extra) << 10)
                    >> self.found.q.val().symbol.width,
            );

            self.normal.d.next = self.measured.q.val();
            self.normal.d.next.first_shift = self.size.place.val() ^ 15;
            self.normal.d.next.share = self.measured.q.val().share << (self.size.place.val() ^ 15);
            self.normal.d.next.stop = self.measured.q.val().start + self.part.val();

            self.narrowed.d.next = self.normal.q.val();
            self.narrowed.d.next.scale = self.scale.q.val();
            self.narrowed.d.next.spare = self.spare.val();
            if !self.product.val().get_bit(23) {
                self.narrowed.d.next.first_shift = self.normal.q.val().first_shift + 1;
            }
            if self.normal.q.val().valid {
                self.scale.d.next = 128.into();
                // The doubling runs out within this symbol.
                if !self.normal.q.val().symbol.end
                    && !((self.spare.val() ^ self.normal.q.val().start.get_bits::<7>(3))
                        & !(bits::<7>(127) >> self.normal.q.val().symbol.width))
                        .any()
                {
                    self.scale.d.next = (bit_cast::<8, _>(self.spare.val())
                        << self.normal.q.val().symbol.width)
                        | 128;
                }
            }

            self.scaled.d.next = self.narrowed.q.val();
            self.scaled.d.next.first = bit_cast::<41, _>(
                (self.narrowed.q.val().symbol.low * bit_cast::<16, _>(self.narrowed.q.val().scale))
                    .get_bits::<24>(0),
            );
            self.scaled.d.next.second = self.narrowed.q.val().start + self.doubled.val();
            if self.narrowed.q.val().start <= self.doubled.val() {
                self.scaled.d.next.second = self.narrowed.q.val().start << 1;
            }
            self.scaled.d.next.second_shift = bit_cast::<5, _>(self.narrowed.q.val().symbol.width);
            if self.narrowed.q.val().stop <= self.doubled.val() {
                self.scaled.d.next.second_shift =
                    bit_cast::<5, _>(self.narrowed.q.val().symbol.width - 1);
            }

            self.summed.d.next = self.scaled.q.val();
            self.summed.d.next.first = (self.scaled.q.val().first
                << self.scaled.q.val().first_shift)
                + (bit_cast::<41, _>(self.scaled.q.val().second) << 13);
        }
        if self.reset.val() {
            self.scale.d.next = 128.into();
            self.found.d.next.valid = false;
            self.measured.d.next.valid = false;
            self.normal.d.next.valid = false;
            self.narrowed.d.next.valid = false;
            self.scaled.d.next.valid = false;
            self.summed.d.next.valid = false;
        }
    }
}
