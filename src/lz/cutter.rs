//! Cuts packets into blocks.

use super::{Chunk, Marks};
use crate::stream::prelude::*;

/// Closes a block when it is full, when its packet ends, at a sync, and when the input has been idle.
///
/// It holds each beat until the next shows whether the packet goes on. A sync arrives as a beat
/// without bytes that is not the last.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockCutter<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<N>>,
    pub source: Source<Chunk<N>>,
    /// The beats of a full block, less two; zero if blocks have no limit.
    nearly_full: Setting<Bits<24>>,
    /// The beats of the shortest long block, less two.
    nearly_long: Setting<Bits<24>>,
    beats_mask: Setting<Bits<24>>,
    count_mask: Setting<Bits<5>>,
    can_sync: Setting<bool>,
    /// The cycles without input that make a sync; zero if none do.
    patience: Setting<Bits<32>>,
    patience_mask: Setting<Bits<32>>,
    held: Reg<Beat<N>>,
    is_holding: Reg<bool>,
    /// The number of beats that the block has before the held one.
    beats: Reg<Bits<24>>,
    fills_block: Reg<bool>,
    is_long: Reg<bool>,
    idle_cycles: Reg<Bits<32>>,
    has_idled: Reg<bool>,
    chunk: Reg<Chunk<N>>,
    /// The arriving beat has no bytes, and so only says how the held one ends.
    merges: Signal<Local, bool>,
    marks: Signal<Local, Marks>,
}

stage!([const N: usize] BlockCutter<N>: Beat<N> => Chunk<N>);

impl<const N: usize> BlockCutter<N> {
    /// `blocks` gives the beats of a full block, and the beat from which a block `is_long`. Without
    /// it, blocks have no limit. With an `idle` of zero the cutter never syncs by itself.
    pub fn new(blocks: Option<(usize, usize)>, can_sync: bool, idle: usize) -> Self {
        let (full, long) = blocks.unwrap_or((2, 2));
        Self {
            nearly_full: Setting::of(full - 2),
            nearly_long: Setting::of(long - 2),
            beats_mask: Setting::of(full.next_power_of_two() - 1),
            count_mask: Setting::of(2 * N - 1),
            can_sync: Setting::new(can_sync),
            patience: Setting::of(idle),
            patience_mask: Setting::of((idle + 1).next_power_of_two() - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for BlockCutter<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.chunk.q.val().marks.valid;
        self.source.beat.next = self.chunk.q.val();

        self.merges.next = self.sink.valid.val()
            && !self.sink.beat.val().count.any()
            && self.is_holding.q.val()
            && !self.held.q.val().last;
        self.marks.next.valid = self.is_holding.q.val()
            && (self.held.q.val().last || self.sink.valid.val() || self.has_idled.q.val());
        self.marks.next.count = bit_cast::<5, 7>(self.held.q.val().count) & self.count_mask.val();
        self.marks.next.last =
            self.held.q.val().last || (self.merges.val() && self.sink.beat.val().last);
        self.marks.next.error =
            self.held.q.val().error || (self.merges.val() && self.sink.beat.val().error);
        self.marks.next.syncs = self.can_sync.val()
            && !self.marks.val().last
            && (self.merges.val() || self.has_idled.q.val());
        self.marks.next.closes =
            self.marks.val().last || self.marks.val().syncs || self.fills_block.q.val();
        self.marks.next.is_long = self.is_long.q.val();

        if self.patience.val().any() {
            self.idle_cycles.d.next = (self.idle_cycles.q.val() + 1) & self.patience_mask.val();
            if self.sink.valid.val() {
                self.idle_cycles.d.next = 1.into();
            } else if self.idle_cycles.q.val() == self.patience.val() {
                self.has_idled.d.next = true;
            }
        }
        if self.source.ready.val() {
            self.chunk.d.next.data = self.held.q.val().data;
            self.chunk.d.next.marks = self.marks.val();
            if self.marks.val().valid {
                self.is_holding.d.next = false;
                self.beats.d.next = (self.beats.q.val() + 1) & self.beats_mask.val();
                self.fills_block.d.next = self.beats.q.val() == self.nearly_full.val();
                self.is_long.d.next =
                    self.is_long.q.val() || self.beats.q.val() == self.nearly_long.val();
            }
            if self.sink.valid.val() {
                self.held.d.next = self.sink.beat.val();
                self.is_holding.d.next = !self.merges.val()
                    && (self.sink.beat.val().count.any() || self.sink.beat.val().last);
                self.has_idled.d.next = false;
            }
        }
        if self.reset.val()
            || !self.nearly_full.val().any()
            || (self.source.ready.val() && self.marks.val().valid && self.marks.val().closes)
        {
            self.beats.d.next = 0.into();
            self.fills_block.d.next = false;
            self.is_long.d.next = false;
        }
        if self.reset.val() {
            self.is_holding.d.next = false;
            self.idle_cycles.d.next = 0.into();
            self.has_idled.d.next = false;
            self.chunk.d.next.marks.valid = false;
        }
    }
}
