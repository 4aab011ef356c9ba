//! Cuts each frame's samples to the length in its trailer, and holds them to its CRC.

use super::super::{Digest, TrailerWord};
use crate::stream::Counter;
use crate::stream::prelude::*;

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
    pub(super) notes: Sink<TrailerWord>,
    /// High for one cycle when a trailer is complete. No fill may come before that.
    pub has_new_trailer: Signal<Out, bool>,
    digest: Digest<S>,
    /// The samples that have been dropped, which must be fewer than a block.
    fill: Counter,
    length: Reg<Bits<32>>,
    has_length: Reg<bool>,
    crc: Reg<TrailerWord>,
    has_crc: Reg<bool>,
    state: Reg<TrimmerState>,
    has_failed: Reg<bool>,
    is_complete: Signal<Local, bool>,
    drops: Signal<Local, bool>,
    takes_sample: Signal<Local, bool>,
}

impl<const S: usize> Trimmer<S> {
    /// For a code stream of blocks of so many samples.
    pub fn new(block: usize) -> Self {
        Self { fill: Counter::new(block), ..Self::default() }
    }
}

#[hdl]
impl<const S: usize> Logic for Trimmer<S> {
    fn update(&mut self) {
        wire_up!(self);
        self.notes.ready.next = !self.has_crc.q.val();
        self.has_new_trailer.next =
            self.notes.valid.val() && self.has_length.q.val() && !self.has_crc.q.val();
        if !self.has_length.q.val() {
            self.length.d.next = self.notes.beat.val().value;
            self.has_length.d.next = self.notes.valid.val();
        } else if !self.has_crc.q.val() {
            self.crc.d.next = self.notes.beat.val();
            self.has_crc.d.next = self.notes.valid.val();
        }

        self.is_complete.next =
            self.has_length.q.val() && self.digest.length.val() == self.length.q.val();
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
                    || self.crc.q.val().error
                    || !self.is_complete.val()
                    || self.crc.q.val().value != self.digest.crc.val();
                self.has_length.d.next = false;
                self.has_crc.d.next = false;
                self.state.d.next = TrimmerState::Close;
                if self.crc.q.val().more {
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
            self.has_length.d.next = false;
            self.has_crc.d.next = false;
            self.has_failed.d.next = false;
            self.state.d.next = TrimmerState::Samples;
        }
    }
}
