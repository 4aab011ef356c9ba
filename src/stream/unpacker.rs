//! Cuts words into a code a cycle. Its owner looks at the next 32 bits and says how long that is.
//!
//! ```text
//! sink ─▶ [ high ] ─▶ [ low ]      window = (high, low) >> used
//! ```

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
    low: Reg<Word>,
    high: Reg<Word>,
    has_low: Reg<bool>,
    has_high: Reg<bool>,
    /// The bits of `low` that have gone.
    used: Reg<Bits<5>>,
    failed: Reg<bool>,
    above: Signal<Local, Bits<32>>,
    sees_end: Signal<Local, bool>,
    /// The bits in both words, used or not.
    present: Signal<Local, Bits<7>>,
    reach: Signal<Local, Bits<7>>,
    is_loaded: Signal<Local, bool>,
    has_code: Signal<Local, bool>,
    steps: Signal<Local, bool>,
    shifts: Signal<Local, bool>,
}

impl Logic for Unpacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, high, has_low, has_high, used, failed);
        self.above.next = self.high.q.val().data;
        self.sees_end.next = self.low.q.val().end || self.high.q.val().end;
        self.present.next = 64.into();
        self.source.beat.next.error = self.high.q.val().error;
        if self.low.q.val().end {
            self.above.next = 0.into();
            self.present.next = bit_cast::<7, 2>(self.low.q.val().tail) << 3;
            self.source.beat.next.error = self.low.q.val().error;
        } else if self.high.q.val().end {
            self.present.next = (bit_cast::<7, 2>(self.high.q.val().tail) << 3) | 32;
        }
        self.is_loaded.next =
            self.has_low.q.val() && (self.low.q.val().end || self.has_high.q.val());
        self.reach.next = bit_cast::<7, 5>(self.used.q.val()) + bit_cast::<7, 6>(self.length.val());
        self.has_code.next =
            !self.failed.q.val() && !self.no_code.val() && self.reach.val() <= self.present.val();

        self.source.valid.next =
            self.is_loaded.val() && (self.has_code.val() || self.sees_end.val());
        self.source.beat.next.bits = bit_cast::<32, 64>(
            ((bit_cast::<64, 32>(self.above.val()) << 32)
                | bit_cast::<64, 32>(self.low.q.val().data))
                >> self.used.q.val(),
        );
        self.source.beat.next.length = self.length.val();
        self.source.beat.next.end = !self.has_code.val();
        self.source.beat.next.error = self.source.beat.val().error
            || self.failed.q.val()
            || self.source.beat.val().bits.get_bits::<8>(0).any()
            || bit_cast::<7, 5>(self.used.q.val()) + 8 <= self.present.val();

        // After a fault, words are dropped one a cycle until the end comes in sight.
        self.steps.next = self.is_loaded.val() && self.source.ready.val();
        self.shifts.next = !self.has_low.q.val()
            || (self.steps.val() && self.has_code.val() && self.reach.val().get_bit(5))
            || (self.is_loaded.val() && self.failed.q.val() && !self.sees_end.val());
        // The next packet's first word may wait in `high` behind this one's end.
        self.sink.ready.next = !self.has_high.q.val() || self.shifts.val();
        if self.sink.ready.val() {
            self.high.d.next = self.sink.beat.val();
            self.has_high.d.next = self.sink.valid.val();
        }
        if self.shifts.val() {
            self.low.d.next = self.high.q.val();
            self.has_low.d.next = self.has_high.q.val();
        }
        if self.steps.val() {
            if self.has_code.val() {
                self.used.d.next = self.reach.val().get_bits::<5>(0);
            } else if self.sees_end.val() {
                self.has_low.d.next = false;
                self.used.d.next = 0.into();
                self.failed.d.next = false;
                if !self.low.q.val().end {
                    self.has_high.d.next = false;
                }
            } else {
                self.failed.d.next = true;
            }
        }
        if self.reset.val() {
            self.has_low.d.next = false;
            self.has_high.d.next = false;
            self.used.d.next = 0.into();
            self.failed.d.next = false;
        }
    }
}
