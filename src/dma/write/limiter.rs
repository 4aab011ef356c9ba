//! Cuts a packet off at the capacity of its destination buffer.

use crate::dma::Geometry;
use crate::dma::aligner::JobWord;
use crate::stream::prelude::*;

/// Passes the bytes of a packet that fit, and counts them.
#[block]
#[derive(LogicBlock, Default)]
pub struct Limiter<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// A job starts. This comes at least two cycles before `runs`.
    pub loads: Signal<In, bool>,
    pub capacity: Signal<In, Bits<32>>,
    /// The lane of the destination's first byte, for as long as the job lasts.
    pub first_lane: Signal<In, Bits<6>>,
    /// The limiter may take beats. This must fall after a beat that `overflows`.
    pub runs: Signal<In, bool>,
    /// The limiter gives the job's closing word, if `source` is ready.
    pub closes: Signal<In, bool>,
    pub sink: Sink<Beat<W>>,
    pub source: Source<JobWord<W>>,
    /// The beat that is offered does not fit whole.
    pub overflows: Signal<Out, bool>,
    /// The number of bytes that the job has written. It is valid from the cycle after the job
    /// closes.
    pub written: Signal<Out, Bits<32>>,
    word_bits: Setting<Bits<3>>,
    /// The whole beats that still fit.
    beats_left: Reg<Bits<32>>,
    /// The bytes that fit after those beats.
    tail: Reg<Bits<7>>,
    is_at_tail: Reg<bool>,
    was_loaded: Reg<bool>,
    /// The bytes of the latest beat, which `total` has yet to count.
    passed: Reg<Bits<7>>,
    total: Reg<Bits<32>>,
    word: Reg<JobWord<W>>,
    is_valid: Reg<bool>,
    takes: Signal<Local, bool>,
    keep: Signal<Local, Bits<W>>,
}

impl<const W: usize> Limiter<W> {
    pub fn new(geometry: Geometry) -> Self {
        Self { word_bits: geometry.word_bits(), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize> Logic for Limiter<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.runs.val() && self.source.ready.val();
        self.takes.next = self.sink.valid.val() && self.sink.ready.val();
        self.source.valid.next = self.is_valid.q.val();
        self.source.beat.next = self.word.q.val();
        self.written.next = self.total.q.val();
        self.overflows.next = self.is_at_tail.q.val()
            && (self.sink.beat.val().count > self.tail.q.val() || !self.sink.beat.val().last);

        self.keep.next = !(!bits::<W>(0) << self.sink.beat.val().count);
        if self.is_at_tail.q.val() {
            self.keep.next = self.keep.val() & !(!bits::<W>(0) << self.tail.q.val());
        }
        if self.source.ready.val() {
            self.is_valid.d.next = self.takes.val() || self.closes.val();
            self.word.d.next.data = self.sink.beat.val().data;
            self.word.d.next.keep = self.keep.val();
            self.word.d.next.last = self.closes.val();
            self.word.d.next.shift = self.first_lane.val();
            if self.closes.val() {
                self.word.d.next.keep = 0.into();
            }
        }

        self.passed.d.next = 0.into();
        self.total.d.next = self.total.q.val() + bit_cast::<32, 7>(self.passed.q.val());
        if self.takes.val() {
            self.passed.d.next = self.sink.beat.val().count;
            if self.overflows.val() {
                self.passed.d.next = self.tail.q.val();
            }
            self.beats_left.d.next =
                (self.beats_left.q.val() - 1) & (!bits::<32>(0) >> self.word_bits.val());
            self.is_at_tail.d.next = self.beats_left.q.val() == 1;
        }
        self.was_loaded.d.next = self.loads.val();
        if self.was_loaded.q.val() {
            self.is_at_tail.d.next = !self.beats_left.q.val().any();
        }
        if self.loads.val() {
            self.beats_left.d.next = self.capacity.val() >> self.word_bits.val();
            self.tail.d.next = bit_cast::<7, 32>(self.capacity.val()) & (W - 1).to_bits::<7>();
            self.total.d.next = 0.into();
        }
        if self.reset.val() {
            self.is_valid.d.next = false;
        }
    }
}
