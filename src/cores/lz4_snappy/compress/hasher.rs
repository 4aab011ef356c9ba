//! LZ4's content checksum, at line rate.

use crate::cores::wide::{SHORTEST_AT_LINE_RATE, line_rate};
use crate::stream::prelude::*;
use crate::stream::wide::XxHash32;

/// Hashes each packet as it passes. It has enough finishers for the shortest packets that have line
/// rate, and slows down shorter ones.
#[block]
#[derive(LogicBlock, Default)]
pub struct ContentHasher<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<N>>,
    pub source: Source<Beat<N>>,
    /// After this falls, the packets that have passed still give their hashes.
    pub has_room: Signal<In, bool>,
    pub done: Signal<Out, bool>,
    pub sum: Signal<Out, Bits<32>>,
    /// The fewest cycles from one last beat to the next, less two.
    gap: Setting<Bits<6>>,
    /// A one for each cycle after a last beat in which the hash can take no beat.
    full_pause: Setting<Bits<4>>,
    has_sync: Setting<bool>,
    pause: Reg<Bits<4>>,
    passed: Reg<Beat<N>>,
    has_passed: Reg<bool>,
    hash: XxHash32<N>,
    wait: Reg<Bits<6>>,
    may_end: Reg<bool>,
    is_open: Signal<Local, bool>,
    passes: Signal<Local, bool>,
}

impl<const N: usize> ContentHasher<N> {
    pub fn new(has_sync: bool) -> Self {
        let cycles = XxHash32::<N>::FINISHING_CYCLES;
        let finishers = cycles.div_ceil(line_rate(N).at(SHORTEST_AT_LINE_RATE as u64) as usize);
        let gap = Setting::of(cycles.div_ceil(finishers) - 2);
        let full_pause = Setting::of((1 << XxHash32::<N>::STEPS) - 1);
        Self {
            gap,
            full_pause,
            has_sync: Setting::new(has_sync),
            hash: XxHash32::new(finishers),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for ContentHasher<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.is_open.next =
            !self.pause.q.val().get_bit(0) && (self.may_end.q.val() || !self.sink.beat.val().last);
        self.sink.ready.next = self.source.ready.val() && self.is_open.val();
        self.source.valid.next = self.sink.valid.val() && self.is_open.val();
        self.source.beat.next = self.sink.beat.val();
        self.passes.next = self.sink.valid.val() && self.sink.ready.val();
        self.has_passed.d.next = self.passes.val();
        // A sync is a beat without bytes, and no part of the content.
        if self.has_sync.val() && !self.sink.beat.val().count.any() && !self.sink.beat.val().last {
            self.has_passed.d.next = false;
        }
        self.passed.d.next = self.sink.beat.val();
        self.hash.valid.next = self.has_passed.q.val();
        self.hash.beat.next = self.passed.q.val();
        self.done.next = self.hash.done.val();
        self.sum.next = self.hash.sum.val();

        self.may_end.d.next = self.has_room.val() && !self.wait.q.val().any();
        self.pause.d.next = self.pause.q.val() >> 1;
        if self.wait.q.val().any() {
            self.wait.d.next = self.wait.q.val() - 1;
        }
        if self.passes.val() && self.sink.beat.val().last {
            self.pause.d.next = self.full_pause.val();
            self.wait.d.next = self.gap.val();
            self.may_end.d.next = false;
        }
        if self.reset.val() {
            self.has_passed.d.next = false;
            self.pause.d.next = 0.into();
            self.wait.d.next = 0.into();
            self.may_end.d.next = false;
        }
    }
}
