//! The stages on either side of the tokenizer: bytes become probes, and its answers become tokens.

use super::tokenizer::{Match, Probe};
use crate::stream::prelude::*;

/// A token always has a next byte, so each byte waits here to learn whether it is the last.
#[block]
#[derive(LogicBlock, Default)]
pub struct Lookahead {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Probe>,
    held: Reg<Token<8>>,
    holding: Reg<bool>,
}

stage!(Lookahead: Token<8> => Probe);

#[hdl]
impl Logic for Lookahead {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next =
            self.holding.q.val() && (self.held.q.val().end || self.sink.valid.val());
        self.source.beat.next.valid = true;
        self.source.beat.next.byte = self.held.q.val().data;
        self.source.beat.next.is_last = self.sink.beat.val().end;
        self.source.beat.next.end = self.held.q.val().end;
        if self.source.ready.val() && (self.sink.valid.val() || self.source.valid.val()) {
            self.held.d.next = self.sink.beat.val();
            self.holding.d.next = self.sink.valid.val();
        }
        if self.reset.val() {
            self.holding.d.next = false;
        }
    }
}

/// Drops the probes that end no token.
#[block]
#[derive(LogicBlock, Default)]
pub struct TokenFilter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Match>,
    pub source: Source<Match>,
}

stage!(TokenFilter: Match => Match);

#[hdl]
impl Logic for TokenFilter {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val() && self.sink.beat.val().is_token;
        self.source.beat.next = self.sink.beat.val();
    }
}
