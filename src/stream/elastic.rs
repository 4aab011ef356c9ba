//! A FIFO for a sender that cannot stop at once.

use super::prelude::*;

/// Deeper FIFOs become block RAM, whose output is slow, and so get a register after it.
const DEEPEST_IN_LUTS: usize = 64;
/// A deep FIFO is split into segments of this many address bits, each with its own output register.
/// Choosing among more block RAMs than that would take too long.
const SEGMENT_BITS: u64 = 12;
const SEGMENT_WORDS: usize = 1 << SEGMENT_BITS;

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
    /// The last address.
    last: Setting<Bits<24>>,
    /// A mask of the bits that an address can have.
    mask: Setting<Bits<24>>,
    /// The count at which `has_room` falls.
    threshold: Setting<Bits<24>>,
    segments: Vec<Ram<T, 0, 24>>,
    head: Reg<Bits<24>>,
    tail: Reg<Bits<24>>,
    /// The words in the RAM. A read is counted a cycle late.
    count: Reg<Bits<24>>,
    has_left: Reg<bool>,
    is_below_threshold: Reg<bool>,
    /// A segment's read register holds a beat.
    has_read: Reg<bool>,
    read_segment: Reg<Bits<12>>,
    /// Each segment's output register; empty in a shallow FIFO.
    shown: Vec<Reg<T>>,
    is_showing: Reg<bool>,
    shown_segment: Reg<Bits<12>>,
    reads: Signal<Local, bool>,
    has_word: Signal<Local, bool>,
    change: Signal<Local, Bits<24>>,
}

impl<T: Value> ElasticFifo<T> {
    /// A FIFO of `depth` beats. From the first cycle without room, it still takes `reserve` more.
    pub fn new(depth: usize, reserve: usize) -> Self {
        let segment = |first: usize| Ram::block((depth - first).min(SEGMENT_WORDS));
        let segments: Vec<Ram<T, 0, 24>> = (0..depth).step_by(SEGMENT_WORDS).map(segment).collect();
        Self {
            last: Setting::of(depth - 1),
            mask: Setting::of(depth.next_power_of_two() - 1),
            // `has_room` is a cycle late, and one word stays free.
            threshold: Setting::of(depth - reserve - 2),
            shown: many(if depth > DEEPEST_IN_LUTS { segments.len() } else { 0 }),
            segments,
            ..Self::default()
        }
    }

    /// A FIFO for a sender that never has more than `beats` in it, and so need not heed `has_room`.
    pub fn holding(beats: usize) -> Self {
        match beats + 2 {
            deep @ SEGMENT_WORDS.. => Self::new(deep.next_multiple_of(SEGMENT_WORDS), 0),
            shallow => Self::new(shallow.next_power_of_two(), 0),
        }
    }
}

#[hdl]
impl<T: Synth> Logic for ElasticFifo<T> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_room.next = self.is_below_threshold.q.val();
        self.is_below_threshold.d.next = self.count.q.val() < self.threshold.val();
        self.has_word.next = self.head.q.val() != self.tail.q.val();

        self.reads.next = self.source.ready.val() || !self.has_read.q.val();
        self.source.valid.next = self.has_read.q.val();
        self.source.beat.next = self.segments[0].read_data.val();
        for i in 0..self.shown.len() {
            self.reads.next = self.reads.val() || !self.is_showing.q.val();
            self.source.valid.next = self.is_showing.q.val();
            if i == 0 || self.shown_segment.q.val() == i.to_bits::<12>() {
                self.source.beat.next = self.shown[i].q.val();
            }
        }
        if self.source.ready.val() || !self.is_showing.q.val() {
            self.is_showing.d.next = self.has_read.q.val();
            self.shown_segment.d.next = self.read_segment.q.val();
            for i in 0..self.shown.len() {
                self.shown[i].d.next = self.segments[i].read_data.val();
            }
        }

        for i in 0..self.segments.len() {
            // The free word takes whatever is offered, which keeps `push` away from the RAM.
            self.segments[i].write.next =
                (self.tail.q.val() & self.mask.val()) >> SEGMENT_BITS == i.to_bits::<24>();
            self.segments[i].write_address.next = self.tail.q.val();
            self.segments[i].write_data.next = self.beat.val();
            self.segments[i].read.next = self.reads.val();
            self.segments[i].read_address.next = self.head.q.val();
        }
        if self.push.val() {
            self.tail.d.next = (self.tail.q.val() + 1) & self.mask.val();
            if self.last.val() != self.mask.val() && self.tail.q.val() == self.last.val() {
                self.tail.d.next = 0.into();
            }
        }
        if self.reads.val() {
            self.has_read.d.next = self.has_word.val();
            self.read_segment.d.next = bit_cast::<12, 24>(self.head.q.val() >> SEGMENT_BITS);
        }
        self.has_left.d.next = self.reads.val() && self.has_word.val();
        if self.reads.val() && self.has_word.val() {
            self.head.d.next = (self.head.q.val() + 1) & self.mask.val();
            if self.last.val() != self.mask.val() && self.head.q.val() == self.last.val() {
                self.head.d.next = 0.into();
            }
        }
        // One adder counts both ways, since all ones are minus one.
        self.change.next = 1.into();
        if self.has_left.q.val() {
            self.change.next = self.mask.val();
        }
        if self.push.val() != self.has_left.q.val() {
            self.count.d.next = (self.count.q.val() + self.change.val()) & self.mask.val();
        }

        if self.reset.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.count.d.next = 0.into();
            self.has_left.d.next = false;
            self.is_below_threshold.d.next = false;
            self.has_read.d.next = false;
            self.is_showing.d.next = false;
        }
    }
}
