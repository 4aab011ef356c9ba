//! Takes frames apart: checks the header, finds the end of the code stream, and passes the trailer
//! on as two *notes*, which are its length and its CRC.
//!
//! Every frame, however damaged, gives one packet and two notes. The end of the input packet stays
//! on the input until `Next` takes it, so each part before that notices a cut by itself.

use super::{Fixed, Header, TrailerWord, fixed_words};
use crate::stream::prelude::*;

states! {
    /// The word expected next.
    enum Part { Magic, Options, Payload, Length, Crc, Next }
}

/// Checks a frame's header, and separates its code stream from its trailer.
#[block]
#[derive(LogicBlock, Default)]
pub struct Deframer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Word>,
    pub(super) notes: Source<TrailerWord>,
    fixed: Setting<Fixed>,
    part: Reg<Part>,
    /// The previous word, kept until this one shows whether it was the pad. Later it holds the CRC.
    held: Reg<Bits<32>>,
    holding: Reg<bool>,
    /// `held` looks like the pad.
    primed: Reg<bool>,
    escaped: Reg<bool>,
    failed: Reg<bool>,
    word: Signal<Local, Bits<32>>,
    is_cut: Signal<Local, bool>,
    is_end: Signal<Local, bool>,
    is_escape: Signal<Local, bool>,
    steps: Signal<Local, bool>,
}

impl Deframer {
    pub fn new(header: Header) -> Self {
        Self { fixed: fixed_words(header), ..Self::default() }
    }
}

#[hdl]
impl Logic for Deframer {
    fn update(&mut self) {
        wire_up!(self);
        self.word.next = self.sink.beat.val().data;
        self.is_cut.next = self.sink.beat.val().end;
        self.is_end.next = self.word.val() == self.fixed.val().end;
        self.is_escape.next = self.word.val() == self.fixed.val().escape;

        self.source.beat.next.data = self.held.q.val();
        self.source.beat.next.tail = self.held.q.val().get_bits::<2>(24);
        self.source.beat.next.end = self.is_cut.val() || (self.primed.q.val() && self.is_end.val());
        // The bytes between the code and the pad byte must be zero.
        self.source.beat.next.error = self.is_cut.val()
            || (self.held.q.val().get_bits::<24>(0)
                >> (bit_cast::<5, 2>(self.source.beat.val().tail) << 3))
                .any();
        if self.is_cut.val() {
            self.source.beat.next.data = 0.into();
            self.source.beat.next.tail = 0.into();
        } else if self.source.beat.val().end {
            self.source.beat.next.data = self.held.q.val() & 0xff_ffff;
        }
        self.source.valid.next = self.sink.valid.val()
            && self.part.q.val() == Part::Payload
            && (self.is_cut.val()
                || (self.holding.q.val() && !(self.primed.q.val() && self.is_escape.val())));

        self.notes.valid.next = self.sink.valid.val()
            && (self.part.q.val() == Part::Length || self.part.q.val() == Part::Next);
        self.notes.beat.next.value = self.word.val();
        if self.part.q.val() == Part::Next {
            self.notes.beat.next.value = self.held.q.val();
        }
        self.notes.beat.next.more = !self.is_cut.val();
        self.notes.beat.next.error = self.failed.q.val()
            || (self.is_cut.val()
                && (self.sink.beat.val().error || self.sink.beat.val().tail.any()));

        self.steps.next =
            self.sink.valid.val() && self.source.ready.val() && self.notes.ready.val();
        self.source.valid.next = self.source.valid.val() && self.notes.ready.val();
        self.notes.valid.next = self.notes.valid.val() && self.source.ready.val();
        self.sink.ready.next =
            self.steps.val() && self.is_cut.val() == (self.part.q.val() == Part::Next);
        if self.steps.val() {
            self.failed.d.next = self.failed.q.val() || self.is_cut.val();
            match self.part.q.val() {
                Part::Magic => {
                    self.failed.d.next = self.word.val() != self.fixed.val().magic;
                    self.part.d.next = Part::Options;
                }
                Part::Options => {
                    self.failed.d.next =
                        self.failed.q.val() || self.word.val() != self.fixed.val().options;
                    self.holding.d.next = false;
                    self.primed.d.next = false;
                    self.escaped.d.next = false;
                    self.part.d.next = Part::Payload;
                }
                Part::Payload => {
                    if self.source.beat.val().end {
                        self.part.d.next = Part::Length;
                    } else if self.primed.q.val() && self.is_escape.val() {
                        self.primed.d.next = false;
                        self.escaped.d.next = true;
                    } else if self.failed.q.val()
                        || (self.escaped.q.val() && !self.is_end.val() && !self.is_escape.val())
                    {
                        self.failed.d.next = true;
                        self.holding.d.next = false;
                    } else {
                        self.held.d.next = self.word.val();
                        self.holding.d.next = true;
                        self.primed.d.next = self.word.val() >> 26 == self.fixed.val().pad >> 26;
                        self.escaped.d.next = false;
                    }
                }
                Part::Length => self.part.d.next = Part::Crc,
                Part::Crc => {
                    self.held.d.next = self.word.val();
                    self.part.d.next = Part::Next;
                }
                _ => self.part.d.next = Part::Magic,
            }
        }
        if self.reset.val() {
            self.part.d.next = Part::Magic;
        }
    }
}
