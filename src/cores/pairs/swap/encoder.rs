//! Two encoding lines on the same bytes. A block's last pointer takes the same time through both,
//! so the output can change from one to the other behind it.

use super::super::item::{Item, Line, Slot};
use crate::stream::prelude::*;

/// The swapping encoder. It marks only the pointer after which it swaps, and the end of the packet.
#[block]
#[derive(LogicBlock, Default)]
pub struct Encoder<const P: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Item<P>>,
    pub source: Source<Item<P>>,
    /// The blocks from the one that finds the learner full to the swap.
    lag: Setting<Bits<5>>,
    one: Line<P>,
    other: Line<P>,
    /// Whether `other` codes, as the input sees it and as the output does.
    feeds_other: Reg<bool>,
    shows_other: Reg<bool>,
    /// Blocks in and out, and the packets' ends in between.
    blocks_in: Reg<Bits<5>>,
    blocks_out: Reg<Bits<5>>,
    ends: Reg<Bits<16>>,
    /// The block after which to swap, and whether each end of the lines has that ahead of it.
    due: Reg<Bits<5>>,
    is_due_in: Reg<bool>,
    is_due_out: Reg<bool>,
    to_one: Reg<Item<P>>,
    to_other: Reg<Item<P>>,
    result: Reg<Item<P>>,
    to_coder: Signal<Local, Item<P>>,
    to_learner: Signal<Local, Item<P>>,
    coded: Signal<Local, Item<P>>,
    learnt: Signal<Local, Item<P>>,
    end_enters: Signal<Local, bool>,
    end_leaves: Signal<Local, bool>,
}

stage!([const P: usize] Encoder<P>: Item<P> => Item<P>);

impl<const P: usize> Encoder<P> {
    pub fn new(lag: usize, line: impl Fn() -> Line<P>) -> Self {
        Self { lag: Setting::of(lag), one: line(), other: line(), ..Self::default() }
    }
}

#[hdl]
impl<const P: usize> Logic for Encoder<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.source.valid.next = true;
        self.source.beat.next = self.result.q.val();
        self.one.sink.valid.next = true;
        self.one.sink.beat.next = self.to_one.q.val();
        self.one.source.ready.next = true;
        self.other.sink.valid.next = true;
        self.other.sink.beat.next = self.to_other.q.val();
        self.other.source.ready.next = true;

        if self.shows_other.q.val() {
            self.coded.next = self.other.source.beat.val();
        } else {
            self.coded.next = self.one.source.beat.val();
        }
        if self.shows_other.q.val() {
            self.learnt.next = self.one.source.beat.val();
        } else {
            self.learnt.next = self.other.source.beat.val();
        }
        self.end_enters.next =
            self.sink.beat.val().slot == Slot::Flush && self.sink.beat.val().mark;
        self.end_leaves.next = self.coded.val().slot == Slot::Flush && self.coded.val().mark;
        self.result.d.next = self.coded.val();
        self.result.d.next.mark = self.end_leaves.val();
        if self.coded.val().slot == Slot::Last {
            self.blocks_out.d.next = self.blocks_out.q.val() + 1;
            if self.is_due_out.q.val() && self.blocks_out.q.val() == self.due.q.val() {
                self.result.d.next.mark = true;
                self.shows_other.d.next = !self.shows_other.q.val();
                self.is_due_out.d.next = false;
            } else if !self.is_due_out.q.val()
                && !self.learnt.val().mark
                && !self.ends.q.val().any()
            {
                self.due.d.next = self.blocks_out.q.val() + self.lag.val();
                self.is_due_in.d.next = true;
                self.is_due_out.d.next = true;
            }
        }
        if self.end_leaves.val() {
            self.is_due_out.d.next = false;
        }

        // The decoder's learner cannot know of a sync, so this one does not either.
        self.to_coder.next = self.sink.beat.val();
        self.to_learner.next = self.sink.beat.val();
        if self.sink.beat.val().slot == Slot::Flush && !self.sink.beat.val().mark {
            self.to_learner.next.slot = Slot::Nil;
        }
        if self.sink.beat.val().slot == Slot::Last {
            self.blocks_in.d.next = self.blocks_in.q.val() + 1;
            if self.is_due_in.q.val() && self.blocks_in.q.val() == self.due.q.val() {
                self.to_coder.next.mark = true;
                self.feeds_other.d.next = !self.feeds_other.q.val();
                self.is_due_in.d.next = false;
            }
        }
        if self.end_enters.val() {
            self.is_due_in.d.next = false;
        }
        if self.feeds_other.q.val() {
            self.to_one.d.next = self.to_learner.val();
        } else {
            self.to_one.d.next = self.to_coder.val();
        }
        if self.feeds_other.q.val() {
            self.to_other.d.next = self.to_coder.val();
        } else {
            self.to_other.d.next = self.to_learner.val();
        }

        if self.end_enters.val() && !self.end_leaves.val() {
            self.ends.d.next = self.ends.q.val() + 1;
        } else if self.end_leaves.val() && !self.end_enters.val() {
            self.ends.d.next = self.ends.q.val() - 1;
        }
        if self.reset.val() {
            self.feeds_other.d.next = false;
            self.shows_other.d.next = false;
            self.blocks_in.d.next = 0.into();
            self.blocks_out.d.next = 0.into();
            self.ends.d.next = 0.into();
            self.is_due_in.d.next = false;
            self.is_due_out.d.next = false;
            self.to_one.d.next.slot = Slot::Nil;
            self.to_other.d.next.slot = Slot::Nil;
            self.result.d.next.slot = Slot::Nil;
        }
    }
}
