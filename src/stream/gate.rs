//! Lets an array run freely, with no stall signal across its cells. A beat enters only on *credit*,
//! which is a place kept for its result in the FIFO behind the array.

use super::prelude::*;
use super::{Fifo, SkidBuffer};

/// Places beyond the array's own, so that a frame's header or trailer does not stop the input.
const SPARE: usize = 40;
/// The cycles that a credit takes through the FIFO and the skid buffer, and back.
const ROUND_TRIP: usize = 5;

/// Admits a beat to a pipeline that cannot stall only if the FIFO behind it has a place for the
/// result.
#[block]
#[derive(LogicBlock, Default)]
pub struct CreditGate<I: Value, O: Value> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The reset.
    pub reset: Signal<In, bool>,
    /// What enters.
    pub sink: Sink<I>,
    /// What leaves.
    pub source: Source<O>,
    /// Runs freely behind a credit gate: it gives a beat for each that it takes, ready or not.
    array: Pipeline<I, O>,
    results: Fifo<O>,
    /// A register after the FIFO, because a block RAM's output is slow.
    skid: SkidBuffer<O>,
    /// The FIFO's places, a power of two.
    places: Setting<Bits<16>>,
    /// A mask of the bits that `owed` can have.
    counted: Setting<Bits<16>>,
    /// Beats that have entered and not left.
    owed: Reg<Bits<16>>,
    has_credit: Signal<Local, bool>,
    enters: Signal<Local, bool>,
    leaves: Signal<Local, bool>,
}

stage!([I: Value, O: Value] CreditGate<I, O>: I => O);

impl<I: Value, O: Value> CreditGate<I, O> {
    /// A gate around `array`, which gives one beat for each that it takes, and need not heed
    /// `ready`. It keeps the array's full rate if at most `in_flight` beats are in it at once.
    pub fn new(array: Pipeline<I, O>, in_flight: usize) -> Self {
        Self::with_places(array, (in_flight + SPARE).next_power_of_two())
    }

    /// Like `new`, but with no places to spare: the input stops soon after the output does.
    pub fn tight(array: Pipeline<I, O>, in_flight: usize) -> Self {
        Self::with_places(array, (in_flight + ROUND_TRIP).next_power_of_two())
    }

    /// A gate whose FIFO has `places`, a power of two.
    pub(crate) fn with_places(array: Pipeline<I, O>, places: usize) -> Self {
        Self {
            array,
            results: Fifo::new(places),
            places: Setting::of(places),
            counted: Setting::of(2 * places - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl<I: Value, O: Value> Logic for CreditGate<I, O> {
    fn update(&mut self) {
        wire_up!(self);

        self.has_credit.next = !(self.owed.q.val() & self.places.val()).any();
        self.array.sink.valid.next = self.sink.valid.val() && self.has_credit.val();
        self.array.sink.beat.next = self.sink.beat.val();
        self.sink.ready.next = self.array.sink.ready.val() && self.has_credit.val();
        self.array.source.ready.next = true;
        self.results.sink.valid.next = self.array.source.valid.val();
        self.results.sink.beat.next = self.array.source.beat.val();
        Source::<O>::join(&mut self.results.source, &mut self.skid.sink);
        Source::<O>::link(&mut self.source, &mut self.skid.source);

        self.enters.next = self.sink.valid.val() && self.sink.ready.val();
        self.leaves.next = self.source.valid.val() && self.source.ready.val();
        if self.reset.val() {
            self.owed.d.next = 0.into();
        } else if self.enters.val() && !self.leaves.val() {
            self.owed.d.next = (self.owed.q.val() + 1) & self.counted.val();
        } else if self.leaves.val() && !self.enters.val() {
            self.owed.d.next = (self.owed.q.val() - 1) & self.counted.val();
        }
    }
}
