//! The two halves of writing a frame: measuring the bytes, and wrapping the code stream.

use super::digest::Digest;
use super::{Fixed, Header, fixed_words};
use crate::stream::prelude::*;

/// Passes bytes on, and gives each packet's length and then its CRC as two *notes*.
#[block]
#[derive(LogicBlock, Default)]
pub struct PacketMeter<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<S>>,
    pub source: Source<Token<S>>,
    pub notes: Source<Bits<32>>,
    digest: Digest<S>,
    owes_length: Reg<bool>,
    /// High from the end of a packet until both its notes have gone.
    owes_crc: Reg<bool>,
    passes: Signal<Local, bool>,
}

#[hdl]
impl<const S: usize> Logic for PacketMeter<S> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val() && !self.owes_crc.q.val();
        self.source.valid.next = self.sink.valid.val() && !self.owes_crc.q.val();
        self.source.beat.next = self.sink.beat.val();
        self.notes.valid.next = self.owes_crc.q.val();
        self.notes.beat.next = self.digest.crc.val();
        if self.owes_length.q.val() {
            self.notes.beat.next = self.digest.length.val();
        }

        self.passes.next = self.sink.valid.val() && self.sink.ready.val();
        self.digest.data.next = self.sink.beat.val().data;
        self.digest.add.next =
            self.passes.val() && !self.sink.beat.val().end && !self.sink.beat.val().error;
        self.digest.clear.next = self.reset.val()
            || (self.owes_crc.q.val() && !self.owes_length.q.val() && self.notes.ready.val());
        if self.reset.val() {
            self.owes_length.d.next = false;
            self.owes_crc.d.next = false;
        } else if self.passes.val() && self.sink.beat.val().end {
            self.owes_length.d.next = true;
            self.owes_crc.d.next = true;
        } else if self.notes.ready.val() {
            self.owes_length.d.next = false;
            self.owes_crc.d.next = self.owes_length.q.val();
        }
    }
}

states! {
    /// The word to write next.
    enum Part { Magic, Options, Payload, Marker, Length, Crc, Close }
}

/// Puts the frame's header and trailer around a code stream. A failed packet gets no `END`, so that
/// nobody can take it for a whole frame.
#[block]
#[derive(LogicBlock, Default)]
pub struct Framer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Word>,
    pub notes: Sink<Bits<32>>,
    fixed: Setting<Fixed>,
    part: Reg<Part>,
    /// The last word written looks like the pad.
    primed: Reg<bool>,
    failed: Reg<bool>,
    following: Signal<Local, Part>,
}

impl Framer {
    pub fn new(header: Header) -> Self {
        Self { fixed: fixed_words(header), ..Self::default() }
    }
}

#[hdl]
impl Logic for Framer {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = false;
        self.notes.ready.next = false;
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = 0.into();
        self.source.beat.next.tail = 0.into();
        self.source.beat.next.end = self.part.q.val() == Part::Close;
        self.source.beat.next.error = self.failed.q.val();
        self.following.next = Part::Payload;
        match self.part.q.val() {
            Part::Magic => {
                self.source.beat.next.data = self.fixed.val().magic;
                self.following.next = Part::Options;
            }
            Part::Options => self.source.beat.next.data = self.fixed.val().options,
            Part::Payload => {
                self.sink.ready.next = self.source.ready.val();
                self.source.beat.next.data = self.sink.beat.val().data;
                self.failed.d.next = self.sink.beat.val().error;
                if self.sink.beat.val().end {
                    self.source.beat.next.data = self.sink.beat.val().data
                        | self.fixed.val().pad
                        | (bit_cast::<32, 2>(self.sink.beat.val().tail) << 24);
                    self.following.next = Part::Marker;
                } else if self.primed.q.val()
                    && (self.sink.beat.val().data == self.fixed.val().end
                        || self.sink.beat.val().data == self.fixed.val().escape)
                {
                    self.sink.ready.next = false;
                    self.source.beat.next.data = self.fixed.val().escape;
                }
            }
            Part::Marker => {
                self.source.valid.next = true;
                if !self.failed.q.val() {
                    self.source.beat.next.data = self.fixed.val().end;
                }
                self.following.next = Part::Length;
            }
            Part::Close => {
                self.source.valid.next = true;
                self.following.next = Part::Magic;
            }
            _ => {
                self.notes.ready.next = self.source.ready.val();
                self.source.valid.next = self.notes.valid.val();
                self.source.beat.next.data = self.notes.beat.val();
                self.following.next = Part::Close;
                if self.part.q.val() == Part::Length {
                    self.following.next = Part::Crc;
                }
            }
        }
        if self.source.valid.val() && self.source.ready.val() {
            self.part.d.next = self.following.val();
            // `END` and `ESCAPE` do not look like the pad, so an escape leaves this low.
            self.primed.d.next = self.part.q.val() == Part::Payload
                && self.sink.beat.val().data >> 26 == self.fixed.val().pad >> 26;
        }
        if self.reset.val() {
            self.part.d.next = Part::Magic;
        }
    }
}
