//! The token generator (section 4.2): counts a match, and joins it with its position.

use super::longest;
use super::priority::{Nearest, Search, Spread};
use crate::stream::prelude::*;

record! {
    /// A byte to look for; or, with `end`, the end of the packet.
    pub struct Probe {
        pub valid: bool,
        pub byte: Bits<8>,
        /// It must end a token.
        pub is_last: bool,
        pub end: bool,
    }
}

record! {
    /// What became of a probe.
    pub struct Match {
        pub valid: bool,
        /// It is the literal, the paper's next symbol, of a token, rather than part of a match.
        pub is_token: bool,
        /// The distance less one, and zero if the length is.
        pub offset: Bits<12>,
        pub length: Bits<6>,
        pub literal: Bits<8>,
        pub end: bool,
    }
}

#[derive(LogicBlock, Default)]
pub struct Tokenizer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub probe: Signal<In, Probe>,
    pub continues: Signal<In, bool>,
    pub nearest: Signal<In, Nearest>,
    pub search: Signal<Out, Search>,
    pub result: Signal<Out, Match>,
    longest: Setting<Bits<6>>,
    nothing: Setting<Match>,
    compared: Reg<Probe>,
    is_fresh: Reg<bool>,
    count: Reg<Bits<6>>,
    counted: Reg<Match>,
    /// As long as the priority tree is deep.
    waiting: Vec<Reg<Match>>,
    length: Signal<Local, Bits<6>>,
    timed: Signal<Local, Match>,
}

impl Tokenizer {
    pub fn new(spread: Spread) -> Self {
        Self {
            longest: Setting::of(longest(spread.window)),
            waiting: many(spread.segments.ilog2() as usize),
            ..Self::default()
        }
    }
}

impl Logic for Tokenizer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, compared, is_fresh, count, counted);
        for i in 0..self.waiting.len() {
            self.waiting[i].clock.next = self.clock.val();
            self.waiting[i].d.next = self.waiting[i].q.val();
        }
        self.compared.d.next = self.probe.val();
        self.search.next.steps = self.compared.q.val().valid;
        self.search.next.is_fresh = self.is_fresh.q.val();
        if self.is_fresh.q.val() {
            self.length.next = 0.into();
        } else {
            self.length.next = self.count.q.val();
        }
        if self.compared.q.val().valid {
            self.is_fresh.d.next = !self.continues.val()
                || self.compared.q.val().is_last
                || self.compared.q.val().end
                || self.length.val() == self.longest.val();
            self.count.d.next = (self.length.val() + 1) & self.longest.val();
        }
        self.counted.d.next.valid = self.compared.q.val().valid;
        self.counted.d.next.is_token = false;
        self.counted.d.next.offset = 0.into();
        self.counted.d.next.length = self.length.val();
        self.counted.d.next.literal = self.compared.q.val().byte;
        self.counted.d.next.end = self.compared.q.val().end;

        self.waiting[0].d.next = self.counted.q.val();
        self.waiting[0].d.next.is_token = self.is_fresh.q.val();
        for i in 1..self.waiting.len() {
            self.waiting[i].d.next = self.waiting[i - 1].q.val();
        }
        self.timed.next = self.waiting[self.waiting.len() - 1].q.val();
        self.result.next = self.timed.val();
        if self.timed.val().length.any() {
            self.result.next.offset = self.nearest.val().offset;
        } else {
            self.result.next.offset = 0.into();
        }
        if self.reset.val() {
            self.compared.d.next.valid = false;
            self.counted.d.next.valid = false;
            self.is_fresh.d.next = true;
            for i in 0..self.waiting.len() {
                self.waiting[i].d.next = self.nothing.val();
            }
        }
    }
}
