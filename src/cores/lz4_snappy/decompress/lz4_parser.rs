//! Reads the sequences of an LZ4 block.
//!
//! ```text
//! token ─▶ [length of the literals] ─▶ literals ─▶ offset ─▶ [length of the match]
//! ```

use super::cursor::{Cursor, Hint, VIEW_CYCLES};
use super::element::{BlockHeader, Element, LiteralCounter};
use crate::hdl::Delay;
use crate::lz::SHORTEST;
use crate::stream::prelude::*;

/// The bytes of a token and an offset.
const AROUND_LITERALS: usize = 3;

states! {
    enum Lz4State { Token, LiteralLength, Literals, Offset, MatchLength }
}

record! {
    /// What a step has read, while its view is on the way.
    struct Lz4Step {
        state: Lz4State,
        byte: Bits<8>,
        /// The step has a token and all its literals. With `is_whole` it has the offset after them
        /// too.
        is_short_run: bool,
        is_whole: bool,
        count: Bits<5>,
    }
}

/// Parses lines of `M` bytes. A sequence whose token, literals and offset fit in a line and a beat of
/// `N` takes one cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct Lz4Parser<const M: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<M>>,
    pub header: Signal<In, BlockHeader>,
    pub has_room: Signal<In, bool>,
    pub element: Signal<Out, Element<N>>,
    /// The fewest literals that do not share a step with their token.
    long_run: Setting<Bits<4>>,
    cursor: Cursor<M>,
    counter: LiteralCounter<N>,
    state: Reg<Lz4State>,
    has_long_match: Reg<bool>,
    /// A run of literals has passed 2³².
    overflows: Reg<bool>,
    had_overflowed: Reg<bool>,
    stepped: Reg<Lz4Step>,
    viewed: Delay<Lz4Step>,
    /// The match's half of the latest token that has reached the view.
    nibble: Reg<Bits<4>>,
    result: Reg<Element<N>>,
    literals: Signal<Local, Bits<4>>,
    hint: Signal<Local, Hint>,
    longer: Signal<Local, Bits<33>>,
    after_offset: Signal<Local, Lz4State>,
    step: Signal<Local, Lz4Step>,
    is_short_run: Signal<Local, bool>,
    // A copy of `long_run`, because a setting cannot bound a loop.
    _long_run: usize,
}

impl<const M: usize, const N: usize> Lz4Parser<M, N> {
    pub fn new() -> Self {
        let long_run = (N + 1).min(M).min(15);
        Self {
            long_run: Setting::of(long_run),
            _long_run: long_run,
            viewed: Delay::new(VIEW_CYCLES - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const M: usize, const N: usize> Logic for Lz4Parser<M, N> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<M>>::link(&mut self.sink, &mut self.cursor.sink);
        self.cursor.has_room.next = self.has_room.val();
        self.element.next = self.result.q.val();
        for i in 0..M {
            self.literals.next = self.cursor.upcoming.val()[i].get_bits::<4>(4);
            self.hint.next.is_whole = false;
            self.hint.next.to = (i + 1).to_bits();
            for count in 0..self._long_run {
                if self.literals.val() == count.to_bits::<4>() {
                    self.hint.next.to = (i + 1 + count).to_bits();
                    if count + AROUND_LITERALS <= M && self.cursor.is_far_from_end.val() {
                        self.hint.next.is_whole = true;
                        self.hint.next.to = (i + count + AROUND_LITERALS).to_bits();
                    }
                }
            }
            self.cursor.hints.next[i] = self.hint.val();
        }

        self.literals.next = self.cursor.byte.val().get_bits::<4>(4);
        self.is_short_run.next = self.literals.val() < self.long_run.val();
        self.longer.next =
            bit_cast::<33, 32>(self.counter.left.val()) + bit_cast::<33, 8>(self.cursor.byte.val());
        self.counter.loads.next = self.state.q.val() == Lz4State::Token
            || (self.state.q.val() == Lz4State::LiteralLength && self.cursor.steps.val());
        self.counter.length.next = bit_cast::<32, 33>(self.longer.val());
        if self.header.val().stores {
            self.counter.length.next = bit_cast::<32, 24>(self.header.val().size - 1);
        } else if self.state.q.val() == Lz4State::Token {
            self.counter.length.next = bit_cast::<32, 4>(self.literals.val() - 1);
        }
        self.counter.steps.next = self.cursor.steps.val();
        self.overflows.d.next = self.longer.val().get_bit(32);
        self.had_overflowed.d.next = self.overflows.q.val();

        self.cursor.to.next = self.cursor.at.val() + 1;
        if self.state.q.val() == Lz4State::Token {
            self.cursor.to.next = self.cursor.hint.val().to;
        } else if self.state.q.val() == Lz4State::Literals {
            self.cursor.to.next = self.cursor.at.val() + self.counter.count.val();
        } else if self.state.q.val() == Lz4State::Offset {
            self.cursor.to.next = self.cursor.at.val() + 2;
        }
        self.after_offset.next = Lz4State::Token;
        if self.state.q.val() == Lz4State::Token {
            self.has_long_match.d.next = self.cursor.byte.val().get_bits::<4>(0).all();
            if self.cursor.byte.val().get_bits::<4>(0).all() {
                self.after_offset.next = Lz4State::MatchLength;
            }
        } else if self.has_long_match.q.val() {
            self.after_offset.next = Lz4State::MatchLength;
        }
        if self.cursor.steps.val() {
            match self.state.q.val() {
                Lz4State::Token => {
                    if self.cursor.hint.val().is_whole {
                        self.state.d.next = self.after_offset.val();
                    } else if self.literals.val().all() {
                        self.state.d.next = Lz4State::LiteralLength;
                    } else if self.is_short_run.val() {
                        self.state.d.next = Lz4State::Offset;
                    } else {
                        self.state.d.next = Lz4State::Literals;
                    }
                }
                Lz4State::LiteralLength => {
                    if !self.cursor.byte.val().all() {
                        self.state.d.next = Lz4State::Literals;
                    }
                }
                Lz4State::Literals => {
                    if self.counter.is_last.val() {
                        self.state.d.next = Lz4State::Offset;
                    }
                }
                Lz4State::Offset => {
                    self.state.d.next = self.after_offset.val();
                }
                Lz4State::MatchLength => {
                    if !self.cursor.byte.val().all() {
                        self.state.d.next = Lz4State::Token;
                    }
                }
            }
        }
        // A stored block is a run of literals without a token.
        if self.header.val().stores {
            self.state.d.next = Lz4State::Offset;
            if self.header.val().size.any() {
                self.state.d.next = Lz4State::Literals;
            }
        }
        if self.reset.val() || self.cursor.closes.val() {
            self.state.d.next = Lz4State::Token;
        }

        self.stepped.d.next.state = self.state.q.val();
        self.stepped.d.next.byte = self.cursor.byte.val();
        self.stepped.d.next.is_whole =
            self.state.q.val() == Lz4State::Token && self.cursor.hint.val().is_whole;
        self.stepped.d.next.is_short_run =
            self.state.q.val() == Lz4State::Token && self.is_short_run.val();
        self.stepped.d.next.count = self.counter.count.val();
        self.cursor.skips_tag.next = self.stepped.q.val().is_short_run;
        self.viewed.advances.next = true;
        self.viewed.data_in.next = self.stepped.q.val();
        self.step.next = self.viewed.data_out.val();

        self.result.d.next = bits_as::<Element<N>>(false);
        self.result.d.next.standing = self.cursor.standing.val();
        self.result.d.next.may_end = self.step.val().state == Lz4State::Offset;
        self.result.d.next.is_malformed =
            self.step.val().state == Lz4State::LiteralLength && self.had_overflowed.q.val();
        self.result.d.next.limit = bit_cast::<32, 24>(self.header.val().largest);
        self.result.d.next.literals = bits_as::<Bytes<N>>(self.cursor.view.val());
        self.result.d.next.distance =
            bit_cast::<17, 16>(bits_as::<Bits<16>>(self.cursor.view.val()));
        if self.step.val().state == Lz4State::Token {
            self.nibble.d.next = self.step.val().byte.get_bits::<4>(0);
        }
        if self.step.val().is_short_run {
            self.result.d.next.literal_count =
                bit_cast::<5, 4>(self.step.val().byte.get_bits::<4>(4));
        }
        if self.step.val().is_whole {
            self.result.d.next.starts_match = true;
            self.result.d.next.copied = (self.step.val().byte & 15) + SHORTEST.to_bits::<8>();
            for count in 1..M + 1 - AROUND_LITERALS {
                if self.step.val().byte.get_bits::<4>(4) & (M - 1).to_bits::<4>()
                    == count.to_bits::<4>()
                {
                    self.result.d.next.distance = cat!(
                        false,
                        self.cursor.view.val()[count + 1],
                        self.cursor.view.val()[count]
                    );
                }
            }
        } else if self.step.val().state == Lz4State::Literals {
            self.result.d.next.literal_count = self.step.val().count;
        } else if self.step.val().state == Lz4State::Offset {
            self.result.d.next.starts_match = true;
            self.result.d.next.copied =
                bit_cast::<8, 4>(self.nibble.q.val()) + SHORTEST.to_bits::<8>();
        } else if self.step.val().state == Lz4State::MatchLength {
            self.result.d.next.copied = self.step.val().byte;
        }
        if self.reset.val() {
            self.result.d.next.standing.valid = false;
            self.result.d.next.standing.closes = false;
        }
    }
}
