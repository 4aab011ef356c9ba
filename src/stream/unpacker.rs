//! Cuts words into a code a cycle. Its owner looks at the next 32 bits and says how long that is.
//!
//! ```text
//! sink ─▶ [ high ] ─▶ [ low ]      window = (high, low) >> used
//! ```
//!
//! It steps over a code without waiting to learn whether all of it was there. If not, the packet is over anyway.

use super::OneHotMux;
use super::prelude::*;

record! {
    /// A code's length in the forms that an unpacker [with a head](Unpacker::with_head) can use soonest.
    pub struct Stride {
        /// The length, one-hot.
        pub one_hot: Bits<32>,
        /// The length is at least the unpacker's `room`.
        pub crosses: bool,
    }
}

/// Cuts words of 32 bits into a code a cycle. A packet fails unless what is left after its last
/// code is fewer than eight bits, all zero.
#[block]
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
    /// A code leaves in this cycle, unless none is left. This is known early in the cycle.
    pub tries: Signal<Out, bool>,
    /// The packet's end leaves in this cycle. This too is known early.
    pub closes: Signal<Out, bool>,
    /// The *head*: a copy of the window's first bits, straight from a register. Zero without
    /// `with_head`.
    pub head: Signal<Out, Bits<32>>,
    /// The bits up to the next word's start.
    pub room: Signal<Out, Bits<6>>,
    /// The length again, in the forms that the head needs. Only an unpacker with a head has one.
    pub stride: Vec<Signal<In, Stride>>,
    /// A one for each bit of the head.
    head_mask: Setting<Bits<32>>,
    /// The head's shifter, which has an input for each length. Only an unpacker with a head has
    /// one.
    shifters: Vec<OneHotMux<32>>,
    kept_head: Reg<Bits<32>>,
    is_head_right: Reg<bool>,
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
    /// `above`, and the word after it.
    beyond: Signal<Local, Bits<64>>,
    /// The window and the 32 bits after it, or zero if no code leaves.
    ahead: Signal<Local, Bits<64>>,
    /// The code uses up `low`.
    crosses: Signal<Local, bool>,
    /// The bits in both words, used or not.
    present: Signal<Local, Bits<7>>,
    reach: Signal<Local, Bits<7>>,
    has_words: Signal<Local, bool>,
    is_loaded: Signal<Local, bool>,
    has_code: Signal<Local, bool>,
    shifts: Signal<Local, bool>,
}

inputs!(Unpacker: clock, reset, sink.valid, sink.beat, source.ready, length, no_code);

impl Unpacker {
    /// An unpacker for an owner that is slow to find a length, with a head of `bits`. It takes a
    /// second shifter, and a cycle more to start.
    pub fn with_head(bits: usize) -> Self {
        let (head_mask, shifters) = (Setting::of((1 << bits) - 1), vec![OneHotMux::new(32)]);
        Self { stride: many(1), head_mask, shifters, ..Self::default() }
    }
}

#[hdl]
impl Logic for Unpacker {
    fn update(&mut self) {
        wire_up!(self);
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
        self.has_words.next =
            self.has_low.q.val() && (self.low.q.val().end || self.has_high.q.val());
        self.is_loaded.next =
            self.has_words.val() && (self.is_head_right.q.val() || !self.head_mask.val().any());
        self.reach.next = bit_cast::<7, _>(self.used.q.val()) + bit_cast::<7, _>(self.length.val());
        self.room.next = bits::<6>(32) - bit_cast::<6, _>(self.used.q.val());
        self.crosses.next = self.reach.val().get_bit(5);
        for i in 0..self.stride.len() {
            self.crosses.next = self.stride[i].val().crosses;
        }
        // The borrow of a subtraction comes sooner than a comparison's result.
        self.has_code.next = !self.no_code.val()
            && !(bit_cast::<8, _>(self.present.val() - bit_cast::<7, _>(self.used.q.val()))
                - bit_cast::<8, _>(self.length.val()))
            .get_bit(7);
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
                && (self.is_closing.q.val() || (self.tries.val() && self.crosses.val())));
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

        self.head.next = self.kept_head.q.val();
        self.beyond.next = bit_cast::<64, _>(self.above.val());
        if !self.low.q.val().end && !self.high.q.val().end && self.sink.valid.val() {
            self.beyond.next =
                self.beyond.val() | (bit_cast::<64, _>(self.sink.beat.val().data) << 32);
        }
        self.is_head_right.d.next = self.has_words.val();
        if self.tries.val() {
            self.ahead.next = ((self.beyond.val() >> self.used.q.val()) << 32)
                | bit_cast::<64, _>(self.source.beat.val().bits);
            self.is_head_right.d.next = self.sink.valid.val()
                || self.low.q.val().end
                || self.high.q.val().end
                || !self.crosses.val();
        } else {
            self.ahead.next = 0.into();
        }
        for i in 0..self.shifters.len() {
            self.shifters[i].selects[0].next =
                !self.tries.val() || self.stride[i].val().one_hot.get_bit(0);
            self.shifters[i].inputs[0].next = self.source.beat.val().bits & self.head_mask.val();
            for length in 1..32 {
                self.shifters[i].selects[length].next =
                    self.stride[i].val().one_hot.get_bit(length);
                self.shifters[i].inputs[length].next =
                    self.ahead.val().get_bits::<32>(length) & self.head_mask.val();
            }
            self.kept_head.d.next = self.shifters[i].selected.val();
        }
        if self.closes.val() || self.reset.val() {
            self.is_head_right.d.next = false;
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
