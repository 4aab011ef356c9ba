//! A FIFO for a sender that cannot stop at once.

use super::prelude::*;

/// Deeper FIFOs become block RAM, whose output is slow.
const DEEPEST_IN_LUTS: usize = 64;

/// A FIFO that takes every beat that is pushed. `has_room` falls early enough for the beats that are
/// on their way.
#[block]
#[derive(LogicBlock, Default)]
pub struct ElasticFifo<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub push: Signal<In, bool>,
    pub beat: Signal<In, T>,
    pub has_room: Signal<Out, bool>,
    pub source: Source<T>,
    mask: Setting<Bits<16>>,
    /// The count at which `has_room` falls.
    threshold: Setting<Bits<16>>,
    has_output_register: Setting<bool>,
    words: Ram<T>,
    head: Reg<Bits<16>>,
    tail: Reg<Bits<16>>,
    is_below_threshold: Reg<bool>,
    /// The RAM's read register holds a beat.
    has_read: Reg<bool>,
    shown: Reg<T>,
    has_output: Reg<bool>,
    reads: Signal<Local, bool>,
}

impl<T: Synth> ElasticFifo<T> {
    /// Of `depth` beats, a power of two. It takes `reserve` more from the first cycle without room.
    pub fn new(depth: usize, reserve: usize) -> Self {
        Self {
            mask: Setting::of(depth - 1),
            // `has_room` is a cycle late, and one word stays free.
            threshold: Setting::of(depth - reserve - 2),
            has_output_register: Setting::new(depth > DEEPEST_IN_LUTS),
            words: Ram::new(depth),
            ..Self::default()
        }
    }
}

#[hdl]
impl<T: Synth> Logic for ElasticFifo<T> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_room.next = self.is_below_threshold.q.val();
        self.is_below_threshold.d.next =
            ((self.tail.q.val() - self.head.q.val()) & self.mask.val()) < self.threshold.val();

        // The free word takes whatever is offered, which keeps `push` away from the RAM.
        self.words.write.next = true;
        self.words.write_address.next = self.tail.q.val();
        self.words.write_data.next = self.beat.val();
        if self.push.val() {
            self.tail.d.next = (self.tail.q.val() + 1) & self.mask.val();
        }

        self.reads.next = self.source.ready.val() || !self.has_read.q.val();
        self.source.valid.next = self.has_read.q.val();
        self.source.beat.next = self.words.read_data.val();
        if self.has_output_register.val() {
            self.reads.next = self.reads.val() || !self.has_output.q.val();
            self.source.valid.next = self.has_output.q.val();
            self.source.beat.next = self.shown.q.val();
            if self.source.ready.val() || !self.has_output.q.val() {
                self.shown.d.next = self.words.read_data.val();
                self.has_output.d.next = self.has_read.q.val();
            }
        }
        self.words.read.next = self.reads.val();
        self.words.read_address.next = self.head.q.val();
        if self.reads.val() {
            self.has_read.d.next = self.head.q.val() != self.tail.q.val();
            if self.head.q.val() != self.tail.q.val() {
                self.head.d.next = (self.head.q.val() + 1) & self.mask.val();
            }
        }

        if self.reset.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.is_below_threshold.d.next = false;
            self.has_read.d.next = false;
            self.has_output.d.next = false;
        }
    }
}
