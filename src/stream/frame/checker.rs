//! Checks each decoded frame against its length and CRC, and joins the frames of one packet.

use super::TrailerWord;
use super::digest::Digest;
use crate::stream::prelude::*;

states! {
    enum CheckerState { Bytes, Length, Crc, Close }
}

/// Fails a packet unless each frame's bytes have the length and CRC of its trailer.
#[block]
#[derive(LogicBlock, Default)]
pub struct Checker {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Token<8>>,
    pub notes: Sink<TrailerWord>,
    digest: Digest<8>,
    step: Reg<CheckerState>,
    /// A frame of this packet has failed, so the bytes of later ones are dropped.
    failed: Reg<bool>,
    passes: Signal<Local, bool>,
}

#[hdl]
impl Logic for Checker {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.step.q.val() == CheckerState::Bytes && self.source.ready.val();
        self.notes.ready.next =
            self.step.q.val() == CheckerState::Length || self.step.q.val() == CheckerState::Crc;
        self.source.valid.next = self.step.q.val() == CheckerState::Close
            || (self.step.q.val() == CheckerState::Bytes
                && self.sink.valid.val()
                && !self.sink.beat.val().end
                && !self.failed.q.val());
        self.source.beat.next.data = self.sink.beat.val().data;
        self.source.beat.next.end = self.step.q.val() == CheckerState::Close;
        self.source.beat.next.error = self.failed.q.val();

        self.passes.next = self.sink.valid.val() && self.sink.ready.val();
        self.digest.data.next = self.sink.beat.val().data;
        self.digest.add.next = self.passes.val() && !self.sink.beat.val().end;
        self.digest.clear.next =
            self.reset.val() || (self.step.q.val() == CheckerState::Crc && self.notes.valid.val());
        match self.step.q.val() {
            CheckerState::Bytes => {
                if self.passes.val() && self.sink.beat.val().end {
                    self.failed.d.next = self.failed.q.val() || self.sink.beat.val().error;
                    self.step.d.next = CheckerState::Length;
                }
            }
            CheckerState::Length => {
                if self.notes.valid.val() {
                    self.failed.d.next = self.failed.q.val()
                        || self.notes.beat.val().value != self.digest.length.val();
                    self.step.d.next = CheckerState::Crc;
                }
            }
            CheckerState::Crc => {
                if self.notes.valid.val() {
                    self.failed.d.next = self.failed.q.val()
                        || self.notes.beat.val().error
                        || self.notes.beat.val().value != self.digest.crc.val();
                    self.step.d.next = CheckerState::Close;
                    if self.notes.beat.val().more {
                        self.step.d.next = CheckerState::Bytes;
                    }
                }
            }
            CheckerState::Close => {
                if self.source.ready.val() {
                    self.failed.d.next = false;
                    self.step.d.next = CheckerState::Bytes;
                }
            }
        }
        if self.reset.val() {
            self.failed.d.next = false;
            self.step.d.next = CheckerState::Bytes;
        }
    }
}
