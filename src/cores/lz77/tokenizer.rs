//! The token generator (section 4.2): counts a match, and joins it with its position.

use super::longest;
use super::priority::{Nearest, Search, Segments};
use crate::hdl::Delay;
use crate::stream::prelude::*;

record! {
    /// A byte to look for; or, with `end`, the end of the packet.
    pub struct Probe {
        pub valid: bool,
        pub byte: Bits<8>,
        /// The byte is the packet's last, and so must end a token.
        pub is_last: bool,
        pub end: bool,
    }
}

record! {
    /// What became of a probe.
    pub struct Match {
        pub valid: bool,
        /// The byte is a token's literal, the paper's next symbol, and not part of a match.
        pub is_token: bool,
        /// The distance less one, and zero if the length is.
        pub offset: Bits<12>,
        pub length: Bits<6>,
        pub literal: Bits<8>,
        pub end: bool,
    }
}

/// Counts each match's length, and joins it with the position that the CAM finds.
#[block]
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
    compared: Reg<Probe>,
    is_fresh: Reg<bool>,
    count: Reg<Bits<6>>,
    counted: Reg<Match>,
    /// A delay as long as the priority tree is deep.
    waiting: Delay<Match>,
    length: Signal<Local, Bits<6>>,
}

impl Tokenizer {
    pub fn new(segments: Segments) -> Self {
        Self {
            longest: Setting::of(longest(segments.window)),
            waiting: Delay::new(segments.count.ilog2() as usize).with_reset(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Tokenizer {
    fn update(&mut self) {
        wire_up!(self);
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

        self.waiting.advances.next = true;
        self.waiting.data_in.next = self.counted.q.val();
        self.waiting.data_in.next.is_token = self.is_fresh.q.val();
        self.result.next = self.waiting.data_out.val();
        if self.result.val().length.any() {
            self.result.next.offset = self.nearest.val().value;
        } else {
            self.result.next.offset = 0.into();
        }
        if self.reset.val() {
            self.compared.d.next.valid = false;
            self.counted.d.next.valid = false;
            self.is_fresh.d.next = true;
        }
    }
}
