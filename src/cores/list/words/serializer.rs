//! Takes words apart again, at a byte a cycle.

use super::{Kind, Letter, Piece, Term};
use crate::stream::prelude::*;

/// Gives a word's bytes one at a time.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordSerializer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Term>,
    pub source: Source<Piece>,
    gives_ranks: Setting<bool>,
    letter: Letter,
    /// Its bytes shift down as they go.
    term: Reg<Term>,
    holding: Reg<bool>,
    sent: Reg<Bits<3>>,
    is_last: Signal<Local, bool>,
}

stage!(WordSerializer: Term => Piece);

impl WordSerializer {
    /// Gives a known word as its rank, and not as its bytes.
    pub fn with_ranks() -> Self {
        Self { gives_ranks: Setting::new(true), ..Self::default() }
    }
}

#[hdl]
impl Logic for WordSerializer {
    fn update(&mut self) {
        wire_up!(self);
        self.source.valid.next = self.holding.q.val();
        self.source.beat.next.byte = self.term.q.val().bytes.get_bits::<8>(0);
        self.source.beat.next.rank = self.term.q.val().number;
        self.source.beat.next.is_rank =
            self.gives_ranks.val() && self.term.q.val().kind == Kind::Known;
        self.source.beat.next.is_first = !self.sent.q.val().any();
        self.source.beat.next.end = self.term.q.val().kind == Kind::End;
        self.source.beat.next.error = self.term.q.val().error;

        self.letter.byte.next = self.source.beat.val().byte;
        self.is_last.next = self.source.beat.val().end
            || self.source.beat.val().is_rank
            || !self.letter.is_letter.val()
            || self.sent.q.val().all()
            || (self.term.q.val().kind == Kind::Stub
                && !self.term.q.val().bytes.get_bits::<8>(8).any());
        self.sink.ready.next =
            !self.holding.q.val() || (self.source.ready.val() && self.is_last.val());
        if self.sink.ready.val() {
            self.term.d.next = self.sink.beat.val();
            self.holding.d.next = self.sink.valid.val();
            self.sent.d.next = 0.into();
        } else if self.source.ready.val() {
            self.term.d.next.bytes = self.term.q.val().bytes >> 8;
            self.sent.d.next = self.sent.q.val() + 1;
        }
        if self.reset.val() {
            self.holding.d.next = false;
        }
    }
}

/// A decoder's pieces, which are all bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Bytes {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Piece>,
    pub source: Source<Token<8>>,
}

stage!(Bytes: Piece => Token<8>);

#[hdl]
impl Logic for Bytes {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = self.sink.beat.val().byte;
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}
