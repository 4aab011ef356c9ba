//! Lets an array run freely, with no stall signal across its cells: a beat enters only on credit,
//! which is a place kept for its result in the FIFO behind the array.

use super::prelude::*;
use super::{Fifo, Skid};

/// Places beyond the array's own, so that a frame's header or trailer does not stop the input.
const SPARE: usize = 40;

#[derive(LogicBlock, Default)]
pub struct Gate<I: Value, O: Value> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<I>,
    pub source: Source<O>,
    /// One beat out for each beat in. It may pace its input, but need not heed `source.ready`.
    free: Pipeline<I, O>,
    results: Fifo<O>,
    /// A block RAM's output is slow.
    skid: Skid<O>,
    /// The FIFO's places, a power of two. `owed` has no bit above that one.
    places: Setting<Bits<16>>,
    counted: Setting<Bits<16>>,
    /// Beats that have entered and not left.
    owed: Reg<Bits<16>>,
    has_credit: Signal<Local, bool>,
    enters: Signal<Local, bool>,
    leaves: Signal<Local, bool>,
}

stage!([I: Value, O: Value] Gate<I, O>: I => O);

impl<I: Value, O: Value> Gate<I, O> {
    /// Keeps the array's full rate if at most `in_flight` beats are in it at once.
    pub fn new(array: Pipeline<I, O>, in_flight: usize) -> Self {
        Self::with_places(array, (in_flight + SPARE).next_power_of_two())
    }

    /// With a FIFO of `places`, a power of two.
    pub fn with_places(array: Pipeline<I, O>, places: usize) -> Self {
        Self {
            free: array,
            results: Fifo::new(places),
            places: Setting::of(places),
            counted: Setting::of(2 * places - 1),
            ..Self::default()
        }
    }
}

impl<I: Value, O: Value> Logic for Gate<I, O> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, owed);
        clock!(self, clock, free, results, skid);
        self.free.reset.next = self.reset.val();
        self.results.reset.next = self.reset.val();
        self.skid.reset.next = self.reset.val();

        self.has_credit.next = !(self.owed.q.val() & self.places.val()).any();
        self.free.sink.valid.next = self.sink.valid.val() && self.has_credit.val();
        self.free.sink.beat.next = self.sink.beat.val();
        self.sink.ready.next = self.free.sink.ready.val() && self.has_credit.val();
        self.free.source.ready.next = true;
        self.results.sink.valid.next = self.free.source.valid.val();
        self.results.sink.beat.next = self.free.source.beat.val();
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
