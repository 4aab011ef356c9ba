//! Two reversible pipes. The bytes that one decodes are what the other learns from.
//!
//! A swap is an unmarked flush. It goes down the decoding pipe, while the pointers behind it go
//! down the other as soon as that is full, so the two overlap and the bytes never pause.

use super::super::encoder::Offset;
use super::super::item::{Item, Slot};
use super::reversible::Reversible;
use crate::stream::prelude::*;

states! {
    enum TurnState { Turn, Pass, Wait }
}

/// The swapping decoder. It fails a packet that swaps before the learning pipe is full.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoder<const P: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Item<P>>,
    pub source: Source<Item<P>>,
    one: Reversible<P>,
    other: Reversible<P>,
    step: Reg<TurnState>,
    /// Whether `other` decodes, as the input sees it and as the output does.
    feeds_other: Reg<bool>,
    shows_other: Reg<bool>,
    /// The packets' ends that the learning pipe has yet to see. Until it has seen them, it is full
    /// of an earlier packet.
    ends: Reg<Bits<16>>,
    failed: Reg<bool>,
    offset: Reg<Offset>,
    to_learn: Reg<Item<P>>,
    teaches_one: Reg<bool>,
    offered: Signal<Local, Item<P>>,
    decoded: Signal<Local, Item<P>>,
    offers: Signal<Local, bool>,
    end_enters: Signal<Local, bool>,
    end_leaves: Signal<Local, bool>,
    has_decoded: Signal<Local, bool>,
}

stage!([const P: usize] Decoder<P>: Item<P> => Item<P>);

impl<const P: usize> Decoder<P> {
    pub fn new(cells: usize) -> Self {
        Self { one: Reversible::new(cells), other: Reversible::new(cells), ..Self::default() }
    }
}

#[hdl]
impl<const P: usize> Logic for Decoder<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.offered.next = self.sink.beat.val();
        if self.sink.beat.val().slot == Slot::Flush {
            self.offered.next.pointer =
                bits::<P>(0) + (self.sink.beat.val().pointer.get_bit(0) || self.failed.q.val());
        }
        self.offers.next = self.sink.valid.val()
            && self.step.q.val() == TurnState::Pass
            && (!self.failed.q.val() || self.sink.beat.val().mark);
        self.one.sink.valid.next = self.offers.val() && !self.feeds_other.q.val();
        self.one.sink.beat.next = self.offered.val();
        self.other.sink.valid.next = self.offers.val() && self.feeds_other.q.val();
        self.other.sink.beat.next = self.offered.val();
        self.sink.ready.next = self.step.q.val() == TurnState::Pass
            && ((self.feeds_other.q.val() && self.other.sink.ready.val())
                || (!self.feeds_other.q.val() && self.one.sink.ready.val()));
        self.one.turn.next = self.step.q.val() == TurnState::Turn && !self.feeds_other.q.val();
        self.other.turn.next = self.step.q.val() == TurnState::Turn && self.feeds_other.q.val();

        self.end_enters.next =
            self.offers.val() && self.sink.ready.val() && self.sink.beat.val().mark;
        self.end_leaves.next = self.one.has_ended.val() || self.other.has_ended.val();
        if self.end_enters.val() && !self.end_leaves.val() {
            self.ends.d.next = self.ends.q.val() + 1;
        } else if self.end_leaves.val() && !self.end_enters.val() {
            self.ends.d.next = self.ends.q.val() - 1;
        }
        if self.step.q.val() == TurnState::Turn {
            self.step.d.next = TurnState::Pass;
        } else if self.end_enters.val() {
            self.failed.d.next = false;
        } else if self.offers.val()
            && self.sink.ready.val()
            && self.sink.beat.val().slot == Slot::Flush
        {
            self.step.d.next = TurnState::Wait;
        } else if self.step.q.val() == TurnState::Wait
            && self.one.is_learning.val()
            && self.other.is_learning.val()
            && !self.ends.q.val().any()
            && ((self.feeds_other.q.val() && (self.one.is_full.val() || self.one.is_drained.val()))
                || (!self.feeds_other.q.val()
                    && (self.other.is_full.val() || self.other.is_drained.val())))
        {
            if self.feeds_other.q.val() {
                self.failed.d.next = self.other.has_failed.val() || !self.one.is_full.val();
            } else {
                self.failed.d.next = self.one.has_failed.val() || !self.other.is_full.val();
            }
            self.feeds_other.d.next = !self.feeds_other.q.val();
            self.step.d.next = TurnState::Turn;
        }

        self.one.source.ready.next = self.source.ready.val() && !self.shows_other.q.val();
        self.other.source.ready.next = self.source.ready.val() && self.shows_other.q.val();
        if self.shows_other.q.val() {
            self.decoded.next = self.other.source.beat.val();
        } else {
            self.decoded.next = self.one.source.beat.val();
        }
        self.has_decoded.next = self.decoded.val().slot != Slot::Nil;
        self.source.valid.next = self.has_decoded.val()
            && (self.decoded.val().slot != Slot::Flush || self.decoded.val().mark);
        self.source.beat.next = self.decoded.val();

        self.to_learn.d.next = self.decoded.val();
        self.teaches_one.d.next = self.shows_other.q.val();
        if !self.has_decoded.val() || !self.source.ready.val() {
            self.to_learn.d.next.slot = Slot::Nil;
        } else if self.decoded.val().slot == Slot::Flush {
            self.offset.d.next = 0.into();
            self.shows_other.d.next = self.shows_other.q.val() == self.decoded.val().mark;
        } else {
            self.offset.d.next = self.offset.q.val() + 1;
            if self.offset.q.val().all() {
                self.to_learn.d.next.slot = Slot::Last;
            }
        }
        self.one.to_learn.next = self.to_learn.q.val();
        self.other.to_learn.next = self.to_learn.q.val();
        if self.teaches_one.q.val() {
            self.other.to_learn.next.slot = Slot::Nil;
        } else {
            self.one.to_learn.next.slot = Slot::Nil;
        }

        if self.reset.val() {
            self.step.d.next = TurnState::Turn;
            self.feeds_other.d.next = false;
            self.shows_other.d.next = false;
            self.ends.d.next = 0.into();
            self.failed.d.next = false;
            self.offset.d.next = 0.into();
            self.to_learn.d.next.slot = Slot::Nil;
        }
    }
}
