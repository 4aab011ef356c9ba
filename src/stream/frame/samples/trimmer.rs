//! Cuts each frame's samples to the length in its trailer, and checks them against its CRC.

use super::super::{Digest, TrailerWord};
use crate::stream::Counter;
use crate::stream::prelude::*;
use crate::stream::wide::Trailer;

/// Makes one trailer of a frame's two notes.
#[block]
#[derive(LogicBlock, Default)]
pub struct TrailerCollector {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<TrailerWord>,
    pub source: Source<Trailer>,
    /// High when a trailer's second note is taken.
    pub completes: Signal<Out, bool>,
    trailer: Reg<Trailer>,
    has_length: Reg<bool>,
    is_complete: Reg<bool>,
}

#[hdl]
impl Logic for TrailerCollector {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = !self.is_complete.q.val();
        self.source.valid.next = self.is_complete.q.val();
        self.source.beat.next = self.trailer.q.val();
        self.completes.next = self.sink.valid.val() && self.has_length.q.val();
        if self.is_complete.q.val() {
            self.is_complete.d.next = !self.source.ready.val();
        } else if self.has_length.q.val() {
            self.trailer.d.next.sum.checksum = self.sink.beat.val().value;
            self.trailer.d.next.more = self.sink.beat.val().more;
            self.trailer.d.next.error = self.sink.beat.val().error;
            self.has_length.d.next = !self.sink.valid.val();
            self.is_complete.d.next = self.sink.valid.val();
        } else {
            self.trailer.d.next.sum.length = self.sink.beat.val().value;
            self.has_length.d.next = self.sink.valid.val();
        }
        if self.reset.val() {
            self.has_length.d.next = false;
            self.is_complete.d.next = false;
        }
    }
}

states! {
    enum TrimmerState { Samples, Check, Close }
}

/// Drops the samples that fill a frame's last block, and joins the frames of one packet. A packet
/// fails unless the rest have the length and the CRC of the trailer.
#[block]
#[derive(LogicBlock, Default)]
pub struct Trimmer<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<S>>,
    pub source: Source<Token<S>>,
    /// Each trailer comes before its frame's last block.
    pub trailers: Sink<Trailer>,
    digest: Digest<S>,
    /// The samples that have been dropped, which must be fewer than a block.
    fill: Counter,

    state: Reg<TrimmerState>,
    has_failed: Reg<bool>,
    is_complete: Signal<Local, bool>,
    drops: Signal<Local, bool>,
    takes_sample: Signal<Local, bool>,
}

impl<const S: usize> Trimmer<S> {
    /// A trimmer for blocks of `block` samples.
    pub fn new(block: usize) -> Self {
        Self { fill: Counter::new(block), ..Self::default() }
    }
}

#[hdl]
impl<const S: usize> Logic for Trimmer<S> {
    fn update(&mut self) {
        wire_up!(self);
        self.trailers.ready.next = self.state.q.val() == TrimmerState::Check;
        self.is_complete.next = self.trailers.valid.val()
            && self.digest.length.val() == self.trailers.beat.val().sum.length;
        self.drops.next = self.is_complete.val() && !self.fill.is_last.val();
        self.sink.ready.next =
            self.state.q.val() == TrimmerState::Samples && self.source.ready.val();
        self.takes_sample.next =
            self.sink.valid.val() && self.sink.ready.val() && !self.sink.beat.val().end;
        self.source.valid.next = self.state.q.val() == TrimmerState::Close
            || (self.state.q.val() == TrimmerState::Samples
                && self.sink.valid.val()
                && !self.sink.beat.val().end
                && !self.drops.val());
        self.source.beat.next.data = self.sink.beat.val().data;
        self.source.beat.next.end = self.state.q.val() == TrimmerState::Close;
        self.source.beat.next.error = self.has_failed.q.val();

        // A sample too many takes the length past the trailer's.
        self.digest.data.next = self.sink.beat.val().data;
        self.digest.add.next = self.takes_sample.val() && !self.drops.val();
        self.digest.clear.next = self.reset.val() || self.state.q.val() == TrimmerState::Check;
        self.fill.steps.next = self.takes_sample.val() && self.drops.val();
        self.fill.clears.next = self.state.q.val() == TrimmerState::Check;
        match self.state.q.val() {
            TrimmerState::Samples => {
                if self.sink.valid.val() && self.source.ready.val() && self.sink.beat.val().end {
                    self.has_failed.d.next = self.has_failed.q.val() || self.sink.beat.val().error;
                    self.state.d.next = TrimmerState::Check;
                }
            }
            TrimmerState::Check => {
                self.has_failed.d.next = self.has_failed.q.val()
                    || self.trailers.beat.val().error
                    || !self.is_complete.val()
                    || self.trailers.beat.val().sum.checksum != self.digest.crc.val();

                self.state.d.next = TrimmerState::Close;
                if self.trailers.beat.val().more {
                    self.state.d.next = TrimmerState::Samples;
                }
            }
            TrimmerState::Close => {
                if self.source.ready.val() {
                    self.has_failed.d.next = false;
                    self.state.d.next = TrimmerState::Samples;
                }
            }
        }
        if self.reset.val() {
            self.has_failed.d.next = false;
            self.state.d.next = TrimmerState::Samples;
        }
    }
}
