//! Adler-32 at a byte a cycle. Its second sum runs a cycle behind the first.

use crate::hdl::prelude::*;

/// Adler-32 of the bytes so far.
#[block]
#[derive(LogicBlock, Default)]
pub struct Adler {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub add: Signal<In, bool>,
    pub data: Signal<In, Bits<8>>,
    /// The first byte of the stream's trailer is lowest.
    pub sum: Signal<Out, Bits<32>>,
    low: Reg<Bits<16>>,
    high: Reg<Bits<16>>,
    added: Reg<bool>,
    /// A sum plus 15 carries exactly if it has reached the modulus, 65,521.
    low_wrapped: Signal<Local, Bits<17>>,
    high_wrapped: Signal<Local, Bits<17>>,
}

#[hdl]
impl Logic for Adler {
    fn update(&mut self) {
        wire_up!(self);
        self.sum.next = (bit_cast::<32, _>((self.low.q.val() << 8) | (self.low.q.val() >> 8))
            << 16)
            | bit_cast::<32, _>((self.high.q.val() << 8) | (self.high.q.val() >> 8));
        self.low_wrapped.next =
            bit_cast::<17, _>(self.low.q.val()) + bit_cast::<17, _>(self.data.val()) + 15;
        self.high_wrapped.next =
            bit_cast::<17, _>(self.high.q.val()) + bit_cast::<17, _>(self.low.q.val()) + 15;
        self.added.d.next = self.add.val();
        if self.add.val() {
            if self.low_wrapped.val().get_bit(16) {
                self.low.d.next = bit_cast::<16, _>(self.low_wrapped.val());
            } else {
                self.low.d.next = self.low.q.val() + bit_cast::<16, _>(self.data.val());
            }
        }
        if self.added.q.val() {
            if self.high_wrapped.val().get_bit(16) {
                self.high.d.next = bit_cast::<16, _>(self.high_wrapped.val());
            } else {
                self.high.d.next = self.high.q.val() + self.low.q.val();
            }
        }
        if self.reset.val() {
            self.low.d.next = 1.into();
            self.high.d.next = 0.into();
            self.added.d.next = false;
        }
    }
}
