//! The next sixteen bits of a packet. Whoever takes bits past its end learns of that a cycle later.

use crate::stream::prelude::*;

record! {
    pub struct Sight {
        pub is_loaded: bool,
        pub window: Bits<16>,
        /// `seen` is the window as it was a cycle ago, and nothing has been taken since.
        pub has_looked: bool,
        pub seen: Bits<16>,
        /// The bits up to the next byte.
        pub to_byte: Bits<3>,
        /// The packet's end is in the present word; has been reached; has been passed, or is flagged.
        pub sees_end: bool,
        pub is_exhausted: bool,
        pub is_overrun: bool,
        /// A transfer up to the present word broke the port's rules.
        pub is_flagged: bool,
    }
}

/// Shows the next sixteen bits of the packet, and moves past those that are taken.
#[block]
#[derive(LogicBlock, Default)]
pub struct Reader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    /// At most sixteen, and only while `is_loaded`.
    pub amount: Signal<In, Bits<5>>,
    pub takes: Signal<In, bool>,
    /// Drops the packet's last word.
    pub restarts: Signal<In, bool>,
    pub sight: Signal<Out, Sight>,
    low: Reg<Word>,
    high: Reg<Word>,
    has_low: Reg<bool>,
    has_high: Reg<bool>,
    has_looked: Reg<bool>,
    used: Reg<Bits<6>>,
    seen: Reg<Bits<16>>,
    reach: Signal<Local, Bits<6>>,
    shifts: Signal<Local, bool>,
}

#[hdl]
impl Logic for Reader {
    fn update(&mut self) {
        wire_up!(self);
        self.sight.next.is_loaded =
            self.has_low.q.val() && (self.low.q.val().end || self.has_high.q.val());
        if self.low.q.val().end {
            self.sight.next.window =
                bit_cast::<16, _>(self.low.q.val().data >> bit_cast::<5, _>(self.used.q.val()));
        } else {
            self.sight.next.window = bit_cast::<16, _>(
                ((bit_cast::<48, _>(self.high.q.val().data.get_bits::<16>(0)) << 32)
                    | bit_cast::<48, _>(self.low.q.val().data))
                    >> bit_cast::<5, _>(self.used.q.val()),
            );
        }
        self.sight.next.has_looked = self.has_looked.q.val();
        self.sight.next.seen = self.seen.q.val();
        self.sight.next.to_byte = bits::<3>(0) - bit_cast::<3, _>(self.used.q.val());
        self.sight.next.sees_end = self.has_low.q.val() && self.low.q.val().end;
        self.sight.next.is_exhausted = self.sight.val().sees_end
            && self.used.q.val() >= bit_cast::<6, _>(self.low.q.val().tail) << 3;
        self.sight.next.is_overrun = self.sight.val().sees_end
            && (self.used.q.val() > bit_cast::<6, _>(self.low.q.val().tail) << 3
                || self.low.q.val().error);
        self.sight.next.is_flagged = self.has_low.q.val() && self.low.q.val().error;
        self.seen.d.next = self.sight.val().window;
        self.has_looked.d.next =
            self.sight.val().is_loaded && !self.takes.val() && !self.restarts.val();

        self.reach.next = self.used.q.val() + bit_cast::<6, _>(self.amount.val());
        self.shifts.next =
            !self.has_low.q.val() || (self.reach.val().get_bit(5) && !self.low.q.val().end);
        if self.shifts.val() {
            self.used.d.next = self.reach.val() & 31;
        } else {
            self.used.d.next = self.reach.val();
        }
        self.sink.ready.next = !self.has_high.q.val() || self.shifts.val();
        if self.sink.ready.val() {
            self.high.d.next = self.sink.beat.val();
            self.has_high.d.next = self.sink.valid.val();
        }
        if self.shifts.val() {
            self.low.d.next = self.high.q.val();
            self.has_low.d.next = self.has_high.q.val();
        }
        if self.restarts.val() || self.reset.val() {
            self.has_low.d.next = false;
            self.used.d.next = 0.into();
        }
        if self.reset.val() {
            self.has_high.d.next = false;
            self.has_looked.d.next = false;
        }
    }
}
