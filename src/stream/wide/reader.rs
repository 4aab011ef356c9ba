//! Reads up to a beat's bits in every cycle, at any alignment.
//!
//! ```text
//! sink ─▶ [ high ] ─▶ [ low ]      window = (high, low) >> used
//! ```

use crate::stream::prelude::*;

/// Shows the next `B` bits of a packet that comes in beats of `N` bytes, which are `B` bits, and
/// moves past those that its owner takes.
#[block]
#[derive(LogicBlock, Default)]
pub struct BitWindow<const B: usize, const N: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The reset.
    pub reset: Signal<In, bool>,
    /// The packets.
    pub sink: Sink<Beat<N>>,
    /// The other outputs are valid, and `take` and `finish` are heeded.
    pub valid: Signal<Out, bool>,
    /// The next bits, the first lowest, with zeros past the packet's end.
    pub window: Signal<Out, Bits<B>>,
    /// The packet's end has arrived. Until then, more bits are left than `window` shows.
    pub has_end: Signal<Out, bool>,
    /// With `has_end`, the bits that are left.
    pub left: Signal<Out, Bits<11>>,
    /// With `has_end`: the packet came as failed, or more bits have been taken than it had.
    pub error: Signal<Out, bool>,
    /// How many bits to move past, at most `B`.
    pub take: Signal<In, Bits<10>>,
    /// Drops the rest of the packet, and goes on to the next.
    pub finish: Signal<In, bool>,
    low: Reg<Beat<N>>,
    high: Reg<Beat<N>>,
    has_low: Reg<bool>,
    has_high: Reg<bool>,
    /// The bits of `low` that have gone.
    used: Reg<Bits<11>>,
    is_dropping: Reg<bool>,
    /// `high`, or nothing if that is of the next packet.
    above: Signal<Local, Beat<N>>,
    is_unused: Signal<Local, Bits<B>>,
    /// The bits in both beats, used or not.
    present: Signal<Local, Bits<11>>,
    has_overrun: Signal<Local, bool>,
    reach: Signal<Local, Bits<11>>,
    drops: Signal<Local, bool>,
    shifts: Signal<Local, bool>,
}

inputs!([const B: usize, const N: usize] BitWindow<B, N>: clock, reset, sink.valid, sink.beat, take, finish);

#[hdl]
impl<const B: usize, const N: usize> Logic for BitWindow<B, N> {
    fn update(&mut self) {
        wire_up!(self);
        self.above.next = self.high.q.val();
        if self.low.q.val().last {
            self.above.next = bits_as::<Beat<N>>(false);
        }
        self.valid.next = self.has_low.q.val()
            && (self.low.q.val().last || self.has_high.q.val())
            && !self.is_dropping.q.val();
        // The used bits of `low` make room for those of `high`, so one rotator is enough.
        self.is_unused.next = !bits::<B>(0) << self.used.q.val();
        self.window.next = (bits_as::<Bits<B>>(self.low.q.val().data) & self.is_unused.val())
            | (bits_as::<Bits<B>>(self.above.val().data) & !self.is_unused.val());
        self.window.next = self.window.val().rotate_right(self.used.q.val());

        self.present.next = (bit_cast::<11, 7>(self.low.q.val().count)
            + bit_cast::<11, 7>(self.above.val().count))
            << 3;
        self.has_overrun.next = self.used.q.val() > self.present.val();
        self.has_end.next = self.low.q.val().last || self.above.val().last;
        self.left.next = self.present.val() - self.used.q.val();
        if self.has_overrun.val() {
            self.left.next = 0.into();
        }
        self.error.next = self.has_overrun.val()
            || (self.low.q.val().last && self.low.q.val().error)
            || (self.above.val().last && self.above.val().error);

        self.reach.next = self.used.q.val() + bit_cast::<11, 10>(self.take.val());
        self.drops.next = self.is_dropping.q.val() || (self.valid.val() && self.finish.val());
        self.shifts.next = !self.has_low.q.val()
            || self.drops.val()
            || (self.valid.val()
                && !self.low.q.val().last
                && self.reach.val() >= B.to_bits::<11>());
        self.sink.ready.next = !self.has_high.q.val() || self.shifts.val();
        if self.sink.ready.val() {
            self.high.d.next = self.sink.beat.val();
            self.has_high.d.next = self.sink.valid.val();
        }
        if self.shifts.val() {
            self.low.d.next = self.high.q.val();
            self.has_low.d.next = self.has_high.q.val();
        }

        if self.drops.val() {
            self.is_dropping.d.next = !(self.has_low.q.val() && self.low.q.val().last);
            self.used.d.next = 0.into();
        } else if self.valid.val() && self.shifts.val() {
            self.used.d.next = self.reach.val() - B.to_bits::<11>();
        } else if self.valid.val() && !self.has_overrun.val() {
            self.used.d.next = self.reach.val();
        }
        if self.reset.val() {
            self.has_low.d.next = false;
            self.has_high.d.next = false;
            self.is_dropping.d.next = false;
            self.used.d.next = 0.into();
        }
    }
}
