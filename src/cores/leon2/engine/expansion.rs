//! The inverse of LZ77, which needs a window and no array.

use super::{Progress, Task};
use crate::cores::leon2::Leon2;
use crate::cores::lz77::fields::TokenUnpacker;
use crate::stream::prelude::*;
use crate::stream::{Phrase, SkidBuffer, copier};

/// The inverse of LZ77. The input is the history, and then tokens of four bytes, the first highest.
#[block]
#[derive(LogicBlock, Default)]
pub struct ExpansionEngine {
    pub clock: Signal<In, Clock>,
    pub runs: Signal<In, bool>,
    pub task: Signal<In, Task>,
    pub symbol: Signal<In, Bits<8>>,
    pub progress: Signal<Out, Progress>,
    mask: Setting<Bits<16>>,
    splitter: TokenUnpacker,
    /// Copies each match out of the history.
    bytes: Pipeline<Phrase, Token<8>>,
    place: Reg<Bits<16>>,
    count: Reg<Bits<16>>,
    token: Reg<Bits<32>>,
    gathered: Reg<Bits<2>>,
    is_reading: Reg<bool>,
    has_phrase: Reg<bool>,
    is_literal: Reg<bool>,
    has_read: Reg<bool>,
    failed: Reg<bool>,
    has_ended: Reg<bool>,
}

impl ExpansionEngine {
    pub fn new(core: &Leon2) -> Self {
        let bytes = Pipeline::of("phrase_skid", SkidBuffer::default()).join(copier(core.cells));
        Self {
            mask: Setting::of(core.buffer() - 1),
            splitter: TokenUnpacker::new(core.lz77()),
            bytes,
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for ExpansionEngine {
    fn update(&mut self) {
        wire_up!(self);
        self.progress.next.address = self.place.q.val();
        self.is_reading.d.next =
            !self.is_reading.q.val() && !self.has_phrase.q.val() && !self.has_read.q.val();
        if self.is_reading.q.val() {
            self.token.d.next = (self.token.q.val() << 8) | bit_cast::<32, _>(self.symbol.val());
            self.place.d.next = (self.place.q.val() + 1) & self.mask.val();
            self.has_read.d.next = self.place.q.val() == self.task.val().last;
            self.is_literal.d.next = self.place.q.val() < self.task.val().first;
            if self.place.q.val() < self.task.val().first {
                self.has_phrase.d.next = true;
            } else {
                self.gathered.d.next = self.gathered.q.val() + 1;
                self.has_phrase.d.next = self.gathered.q.val().all();
            }
        }
        self.splitter.token.next = self.token.q.val();
        self.bytes.reset.next = !self.runs.val();
        self.bytes.sink.valid.next = self.has_phrase.q.val() || self.has_read.q.val();
        self.bytes.sink.beat.next = self.splitter.phrase.val();
        self.bytes.sink.beat.next.end = !self.has_phrase.q.val();
        self.bytes.sink.beat.next.error = self.gathered.q.val().any();
        if self.is_literal.q.val() {
            self.bytes.sink.beat.next.length = 0.into();
            self.bytes.sink.beat.next.literal = bit_cast::<8, _>(self.token.q.val());
        }
        if self.has_phrase.q.val() && self.bytes.sink.ready.val() {
            self.has_phrase.d.next = false;
            self.failed.d.next =
                self.failed.q.val() || self.splitter.is_malformed.val() && !self.is_literal.q.val();
        }

        self.bytes.source.ready.next = !self.has_ended.q.val();
        self.progress.next.put.valid = self.bytes.source.valid.val()
            && !self.bytes.source.beat.val().end
            && !self.has_ended.q.val();
        self.progress.next.put.place = self.count.q.val();
        self.progress.next.put.value = bit_cast::<32, _>(self.bytes.source.beat.val().data);
        if self.progress.val().put.valid {
            self.count.d.next = self.count.q.val() + 1;
        }
        if self.bytes.source.valid.val()
            && self.bytes.source.beat.val().end
            && !self.has_ended.q.val()
        {
            self.has_ended.d.next = true;
            if self.bytes.source.beat.val().error || self.count.q.val() > self.mask.val() + 1 {
                self.failed.d.next = true;
            }
        }
        if self.count.q.val() > self.mask.val() + 1 {
            self.failed.d.next = true;
        }
        self.progress.next.answer = self.count.q.val();
        self.progress.next.end = self.count.q.val();
        self.progress.next.is_done = self.has_ended.q.val();
        self.progress.next.has_failed = self.failed.q.val();
        if !self.runs.val() {
            self.place.d.next = 0.into();
            self.count.d.next = 0.into();
            self.gathered.d.next = 0.into();
            self.token.d.next = 0.into();
            self.is_reading.d.next = false;
            self.has_phrase.d.next = false;
            self.is_literal.d.next = false;
            self.has_read.d.next = false;
            self.failed.d.next = false;
            self.has_ended.d.next = false;
        }
    }
}
