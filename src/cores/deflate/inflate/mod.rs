//! The decompressor.
//!
//! ```text
//! reader ⇄ envelope, blocks ─▶ phraser ─▶ FIFO ─▶ copier ─▶ checker
//!               ╰─────────── length, checksum ───────────────╯
//! ```
//!
//! A literal takes two cycles to read and a match five, while the copier writes a byte in each.

mod blocks;
mod envelope;
mod phraser;
mod reader;
mod tables;

use super::End;
use crate::stream::frame::{Checker, Checksum, TrailerWord};
use crate::stream::prelude::*;
use crate::stream::{Fifo, SkidBuffer, copier, queue};
use blocks::Blocks;
use envelope::Envelope;
use phraser::{Event, Meaning, Phraser};
use reader::Reader;

/// Decodes gzip, zlib or deflate streams into literals and copies.
#[block]
#[derive(LogicBlock, Default)]
pub struct Inflater {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Token<8>>,
    reader: Reader,
    envelope: Envelope,
    blocks: Blocks,
    /// Turns decoded symbols into the bytes that they stand for.
    bytes: Pipeline<Event, Token<8>>,
    /// Queues each member's trailer until its bytes are decoded.
    notes: Pipeline<TrailerWord, TrailerWord>,
    checker: Checker,
}

stage!(Inflater: Word => Token<8>);

impl Inflater {
    pub fn new(checksum: Checksum, end: End) -> Self {
        let phrases = Pipeline::of("event_skid", SkidBuffer::default())
            .then("phraser", Phraser::new())
            .then("phrases", Fifo::new(512));
        Self {
            envelope: Envelope::new(checksum, end),
            blocks: Blocks::new(),
            bytes: phrases.then("phrase_skid", SkidBuffer::default()).join(copier(32_768)),
            notes: queue(16),
            checker: Checker::new(checksum),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Inflater {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Word>::link(&mut self.sink, &mut self.reader.sink);
        self.reader.amount.next = self.envelope.amount.val() | self.blocks.amount.val();
        self.reader.takes.next = self.envelope.takes.val() || self.blocks.takes.val();
        self.reader.restarts.next = self.envelope.restarts.val();
        self.envelope.sight.next = self.reader.sight.val();
        self.envelope.body_is_done.next = self.blocks.is_done.val();
        self.envelope.body_has_failed.next = self.blocks.has_failed.val();
        self.envelope.has_room.next = self.bytes.sink.ready.val();
        self.blocks.sight.next = self.reader.sight.val();
        self.blocks.runs.next = self.envelope.is_in_body.val();
        self.blocks.has_room.next = self.bytes.sink.ready.val();
        self.bytes.sink.valid.next = self.blocks.has_event.val() || self.envelope.ends.val();
        self.bytes.sink.beat.next = self.blocks.event.val();
        if self.envelope.ends.val() {
            self.bytes.sink.beat.next.meaning = Meaning::End;
        }
        Source::<TrailerWord>::join(&mut self.envelope.notes, &mut self.notes.sink);
        Source::<TrailerWord>::join(&mut self.notes.source, &mut self.checker.notes);
        Source::<Token<8>>::join(&mut self.bytes.source, &mut self.checker.sink);
        Source::<Token<8>>::link(&mut self.source, &mut self.checker.source);
    }
}
