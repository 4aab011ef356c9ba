//! Cuts words into a code a cycle. Its owner looks at the next 32 bits and says how long that is.
//!
//! ```text
//! sink ─▶ [ high ] ─▶ [ low ]      window = (high, low) >> used
//! ```
//!
//! It steps over a code without waiting to learn whether all of it was there. If not, the packet is over anyway.

use super::prelude::*;

/// A packet fails unless what is left after its last code is fewer than eight bits, all zero.
#[derive(LogicBlock, Default)]
pub struct Unpacker {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    /// Its `bits` are the whole window, with zeros past the packet's end.
    pub source: Source<Code>,
    /// The length of the code at the start of `source.beat.bits`, at most 32.
    pub length: Signal<In, Bits<6>>,
    /// No code starts there.
    pub no_code: Signal<In, bool>,
    /// Known early in the cycle: a code leaves now unless none is left; the end leaves now.
    pub tries: Signal<Out, bool>,
    pub closes: Signal<Out, bool>,
    low: Reg<Word>,
    high: Reg<Word>,
    has_low: Reg<bool>,
    has_high: Reg<bool>,
    /// The bits of `low` that have gone.
    used: Reg<Bits<5>>,
    /// The last code has gone, and words are dropped up to the end.
    is_closing: Reg<bool>,
    failed: Reg<bool>,
    above: Signal<Local, Bits<32>>,
    /// The bits in both words, used or not.
    present: Signal<Local, Bits<7>>,
    reach: Signal<Local, Bits<7>>,
    is_loaded: Signal<Local, bool>,
    has_code: Signal<Local, bool>,
    shifts: Signal<Local, bool>,
}

impl Logic for Unpacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, high, has_low, has_high, used, is_closing, failed);
        if self.low.q.val().end {
            self.above.next = 0.into();
        } else {
            self.above.next = self.high.q.val().data;
        }
        if self.low.q.val().end {
            self.present.next = bit_cast::<7, _>(self.low.q.val().tail) << 3;
        } else if self.high.q.val().end {
            self.present.next = (bit_cast::<7, _>(self.high.q.val().tail) << 3) | 32;
        } else {
            self.present.next = 64.into();
        }
        self.is_loaded.next =
            self.has_low.q.val() && (self.low.q.val().end || self.has_high.q.val());
        self.reach.next = bit_cast::<7, _>(self.used.q.val()) + bit_cast::<7, _>(self.length.val());
        self.has_code.next = !self.no_code.val() && self.reach.val() <= self.present.val();
        self.tries.next =
            self.is_loaded.val() && !self.is_closing.q.val() && self.source.ready.val();
        self.closes.next = self.is_loaded.val()
            && self.is_closing.q.val()
            && self.low.q.val().end
            && self.source.ready.val();

        self.source.valid.next = self.is_loaded.val()
            && ((self.is_closing.q.val() && self.low.q.val().end)
                || (!self.is_closing.q.val() && self.has_code.val()));
        self.source.beat.next.bits = bit_cast::<32, _>(
            ((bit_cast::<64, _>(self.above.val()) << 32)
                | bit_cast::<64, _>(self.low.q.val().data))
                >> self.used.q.val(),
        );
        self.source.beat.next.length = self.length.val();
        self.source.beat.next.end = self.is_closing.q.val();
        self.source.beat.next.error = self.failed.q.val() || self.low.q.val().error;

        // The next packet's first word may wait in `high` behind this one's end.
        self.shifts.next = !self.has_low.q.val()
            || self.closes.val()
            || (!self.low.q.val().end
                && self.has_high.q.val()
                && (self.is_closing.q.val()
                    || (self.source.ready.val() && self.reach.val().get_bit(5))));
        self.sink.ready.next = !self.has_high.q.val() || self.shifts.val();
        if self.sink.ready.val() {
            self.high.d.next = self.sink.beat.val();
            self.has_high.d.next = self.sink.valid.val();
        }
        if self.shifts.val() {
            self.low.d.next = self.high.q.val();
            self.has_low.d.next = self.has_high.q.val();
        }
        if self.tries.val() {
            self.used.d.next = bit_cast::<5, _>(self.reach.val());
            self.is_closing.d.next = !self.has_code.val();
            self.failed.d.next = self.source.beat.val().bits.get_bits::<8>(0).any()
                || bit_cast::<7, _>(self.used.q.val()) + 8 <= self.present.val();
        }
        if self.closes.val() || self.reset.val() {
            self.used.d.next = 0.into();
            self.is_closing.d.next = false;
        }
        if self.reset.val() {
            self.has_low.d.next = false;
            self.has_high.d.next = false;
            self.failed.d.next = false;
        }
    }
}
