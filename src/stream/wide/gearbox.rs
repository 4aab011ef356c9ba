//! From one width of beat to another.

use super::MOST_LANES;
use crate::stream::prelude::*;

/// The same packets, from beats of `I` bytes to beats of `O`. One must be a multiple of the other.
/// The narrower side moves a beat in every cycle.
pub fn gearbox<const I: usize, const O: usize>() -> Pipeline<Beat<I>, Beat<O>> {
    const {
        assert!(I <= MOST_LANES && O <= MOST_LANES, "a beat has at most 64 bytes");
        assert!(
            I.is_multiple_of(O) || O.is_multiple_of(I),
            "one width must be a multiple of the other"
        );
    }
    match I < O {
        true => Pipeline::of("upsizer", Upsizer::default()),
        false => Pipeline::of("downsizer", Downsizer::default()),
    }
}

/// Gathers narrow beats into a wide one, which leaves when it is full or its packet ends.
#[block]
#[derive(LogicBlock, Default)]
struct Upsizer<const I: usize, const O: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<I>>,
    source: Source<Beat<O>>,
    gathered: Reg<Beat<O>>,
    is_complete: Reg<bool>,
    /// The lane at which the next narrow beat starts.
    start: Reg<Bits<7>>,
}

stage!([const I: usize, const O: usize] Upsizer<I, O>: Beat<I> => Beat<O>);

#[hdl]
impl<const I: usize, const O: usize> Logic for Upsizer<I, O> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val() || !self.is_complete.q.val();
        self.source.valid.next = self.is_complete.q.val();
        self.source.beat.next = self.gathered.q.val();
        if self.source.ready.val() {
            self.is_complete.d.next = false;
        }
        if self.sink.valid.val() && self.sink.ready.val() {
            if !self.start.q.val().any() {
                self.gathered.d.next.data = bits_as::<Bytes<O>>(false);
            }
            for part in 0..O / I {
                if self.start.q.val() == (part * I).to_bits::<7>() {
                    for i in 0..I {
                        self.gathered.d.next.data[part * I + i] = self.sink.beat.val().data[i];
                    }
                }
            }
            self.gathered.d.next.count = self.start.q.val() + self.sink.beat.val().count;
            self.gathered.d.next.last = self.sink.beat.val().last;
            self.gathered.d.next.error = self.sink.beat.val().error;
            self.start.d.next = self.start.q.val() + I.to_bits::<7>();
            if self.sink.beat.val().last || self.start.q.val() == (O - I).to_bits::<7>() {
                self.is_complete.d.next = true;
                self.start.d.next = 0.into();
            }
        }
        if self.reset.val() {
            self.is_complete.d.next = false;
            self.start.d.next = 0.into();
        }
    }
}

/// Cuts a wide beat into as many narrow ones as its bytes need.
#[block]
#[derive(LogicBlock, Default)]
struct Downsizer<const I: usize, const O: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<I>>,
    source: Source<Beat<O>>,
    /// The bytes of the wide beat that have gone.
    sent: Reg<Bits<7>>,
    left: Signal<Local, Bits<7>>,
    finishes: Signal<Local, bool>,
}

stage!([const I: usize, const O: usize] Downsizer<I, O>: Beat<I> => Beat<O>);

#[hdl]
impl<const I: usize, const O: usize> Logic for Downsizer<I, O> {
    fn update(&mut self) {
        wire_up!(self);
        self.left.next = self.sink.beat.val().count - self.sent.q.val();
        self.finishes.next = I == O || self.left.val() <= O.to_bits::<7>();
        self.sink.ready.next = self.source.ready.val() && self.finishes.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = bits_as::<Bytes<O>>(self.sink.beat.val().data);
        for part in 1..I / O {
            if self.sent.q.val() == (part * O).to_bits::<7>() {
                for i in 0..O {
                    self.source.beat.next.data[i] = self.sink.beat.val().data[part * O + i];
                }
            }
        }
        self.source.beat.next.count = O.to_bits();
        if self.finishes.val() {
            self.source.beat.next.count = self.left.val();
        }
        self.source.beat.next.last = self.sink.beat.val().last && self.finishes.val();
        self.source.beat.next.error = self.sink.beat.val().error;

        if I == O || self.reset.val() || (self.sink.valid.val() && self.sink.ready.val()) {
            self.sent.d.next = 0.into();
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.sent.d.next = self.sent.q.val() + O.to_bits::<7>();
        }
    }
}
