//! Reads Huffman-coded symbols: a header's code lengths, and a block's literals and matches.
//!
//! It takes a code in every cycle, as if each were a literal. A cycle later it knows the symbol, and
//! if that is no literal it stops short of the next code. So a literal takes one cycle, as does a match
//! that the cache knows; any other takes five, or six if its length has extra bits.

use super::super::format::{DISTANCES, END_OF_BLOCK, extra};
use super::cache::{CachedMatch, KEY, MatchCache};
use super::reader::{Stride, View};
use super::tables::{Codes, HeaderLength, Tables};
use crate::stream::prelude::*;

/// The symbol that repeats the code length before it.
const REPEAT: u64 = 16;
/// The symbol of a long run of zero lengths.
const MANY_ZEROS: u64 = 18;
/// The first length and distance symbols, by their low five bits, that the format does not use.
const UNUSED: u64 = 30;

states! {
    pub enum Task { Rest, Build, Decode }
}

record! {
    /// What the symbol reader is to do. A job must hold until it is done, and a `Rest` must come
    /// between any two.
    pub struct Job {
        pub task: Task,
        pub codes: Codes,
        /// The number of literal and length symbols.
        pub literals: Bits<9>,
        /// The same, with the distance symbols.
        pub total: Bits<9>,
    }
}

record! {
    /// What was taken in the last cycle.
    pub struct Event {
        pub is_literal: bool,
        pub is_match: bool,
        pub found: CachedMatch,
    }
}

states! {
    enum SymbolState {
        Idle,
        /// Builds from lengths that are fixed, or that have been read already.
        Feed,
        Code,
        /// Takes the extra bits of a run of code lengths, and gives its third length.
        RunExtra,
        Run,
        Building,
        LengthExtra,
        Distance,
        DistanceSymbol,
        DistanceExtra,
        Done,
        Failed,
    }
}

/// Builds a block's codes, and decodes its symbols.
#[block]
#[derive(LogicBlock, Default)]
pub struct SymbolReader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub job: Signal<In, Job>,
    pub header_length: Signal<In, HeaderLength>,
    pub is_done: Signal<Out, bool>,
    pub has_failed: Signal<Out, bool>,
    pub view: Signal<In, View>,
    pub moves: Signal<In, bool>,
    pub next_window: Signal<In, Bits<16>>,
    pub stride: Signal<Out, Stride>,
    pub has_room: Signal<In, bool>,
    pub event: Signal<Out, Event>,
    /// It comes a cycle after its event.
    pub literal: Signal<Out, Bits<8>>,
    key_bits: Setting<Bits<6>>,
    /// These three are indexed by a symbol's low five bits. The widths count its extra bits, and a
    /// base is its least length less three.
    length_widths: Rom<Bits<4>>,
    length_bases: Rom<Bits<8>>,
    distance_widths: Rom<Bits<4>>,
    tables: Tables,
    cache: MatchCache,
    state: Reg<SymbolState>,
    is_in_header: Reg<bool>,
    /// A code was taken in the last cycle, and its symbol is only now known.
    is_pending: Reg<bool>,
    /// The number of extra bits to take; zero in the states that take none.
    width: Reg<Bits<4>>,
    symbol: Reg<Bits<5>>,
    /// The code lengths that are still to be given to the tables.
    remaining: Reg<Bits<9>>,
    /// More codes may follow.
    has_more: Reg<bool>,
    run: Reg<Bits<8>>,
    code_length: Reg<Bits<4>>,
    has_code_length: Reg<bool>,
    /// Whether a length was given one and two cycles ago.
    given: Reg<Bits<2>>,
    /// Whether the build had all its lengths one and two cycles ago.
    finished: Reg<Bits<2>>,
    /// The first bits of the match being decoded, under which the cache learns it.
    key: Reg<Bits<KEY>>,
    /// That match's length less three.
    length: Reg<Bits<8>>,
    /// The number of its bits so far.
    prefix: Reg<Bits<6>>,
    is_match: Reg<bool>,
    found: Reg<CachedMatch>,
    learns: Reg<bool>,
    learnt: Reg<CachedMatch>,
    may_take_code: Signal<Local, bool>,
    /// The pending symbol needs more than its code, so the next code must wait.
    is_held_up: Signal<Local, bool>,
    gives: Signal<Local, bool>,
    extra: Signal<Local, Bits<8>>,
    total: Signal<Local, Bits<5>>,
}

impl SymbolReader {
    /// The cache's keys have `key_bits`.
    pub fn new(key_bits: usize) -> Self {
        let widths = |first: usize| Rom::new((first..first + 32).map(|at| extra(at).0.to_bits()));
        let base = |symbol: usize| extra(symbol).1.saturating_sub(3).to_bits();
        Self {
            key_bits: Setting::of(key_bits),
            length_widths: widths(END_OF_BLOCK),
            length_bases: Rom::new((END_OF_BLOCK..DISTANCES).map(base)),
            distance_widths: widths(DISTANCES),
            tables: Tables::new(),
            cache: MatchCache::new(key_bits),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for SymbolReader {
    fn update(&mut self) {
        wire_up!(self);
        self.is_done.next = self.state.q.val() == SymbolState::Done;
        self.has_failed.next = self.state.q.val() == SymbolState::Failed;
        self.tables.reset.next = self.state.q.val() == SymbolState::Idle;
        self.tables.header_length.next = self.header_length.val();
        self.tables.window.next = self.view.val().window;
        self.tables.reads_header.next = self.is_in_header.q.val();
        self.tables.reads_distance.next = self.state.q.val() == SymbolState::Distance;
        self.cache.moves.next = self.moves.val();
        self.cache.next_window.next = self.next_window.val();
        self.cache.window.next = self.view.val().window;
        self.length_widths.address.next = bit_cast::<16, 5>(self.tables.symbol.val());
        self.distance_widths.address.next = bit_cast::<16, 5>(self.tables.symbol.val());
        self.length_bases.address.next = bit_cast::<16, 5>(self.tables.symbol.val());
        self.extra.next =
            self.view.val().window.get_bits::<8>(0) & !(!bits::<8>(0) << self.width.q.val());

        if self.is_in_header.q.val() {
            self.is_held_up.next = self.is_pending.q.val() && self.tables.symbol.val().get_bit(4);
        } else {
            self.is_held_up.next = self.is_pending.q.val() && !self.tables.is_literal.val();
        }
        self.may_take_code.next = self.state.q.val() == SymbolState::Code
            && self.view.val().is_ready
            && self.has_more.q.val()
            && (self.has_room.val() || self.is_in_header.q.val());
        self.stride.next.code.bits = self.width.q.val();
        self.stride.next.code.one_hot = bits::<16>(1) << self.width.q.val();
        if self.state.q.val() == SymbolState::Code {
            self.stride.next.code = self.tables.literal_length.val();
        } else if self.state.q.val() == SymbolState::Distance {
            self.stride.next.code = self.tables.distance_length.val();
        }
        self.cache.is_wanted.next = self.may_take_code.val() && !self.is_in_header.q.val();
        self.stride.next.is_cached = self.cache.hits.val();
        self.stride.next.cached = self.cache.found.val().total;
        self.stride.next.takes = (self.may_take_code.val() && !self.is_held_up.val())
            || (self.view.val().is_ready
                && (self.state.q.val() == SymbolState::RunExtra
                    || self.state.q.val() == SymbolState::LengthExtra
                    || self.state.q.val() == SymbolState::Distance
                    || self.state.q.val() == SymbolState::DistanceExtra));
        self.is_pending.d.next =
            self.may_take_code.val() && !self.is_held_up.val() && !self.stride.val().is_cached;

        self.event.next.is_literal =
            self.is_pending.q.val() && !self.is_in_header.q.val() && self.tables.is_literal.val();
        self.event.next.is_match = self.is_match.q.val();
        self.event.next.found = self.found.q.val();
        self.literal.next = self.tables.literal.val();
        self.is_match.d.next = self.stride.val().is_cached && !self.is_held_up.val();
        self.found.d.next = self.cache.found.val();
        self.learns.d.next = false;
        self.learnt.d.next.length = self.length.q.val();
        self.learnt.d.next.distance_symbol = self.symbol.q.val();
        self.learnt.d.next.prefix = bit_cast::<4, 6>(self.prefix.q.val());
        self.total.next =
            bit_cast::<5, 6>(self.prefix.q.val()) + bit_cast::<5, 4>(self.width.q.val());
        self.learnt.d.next.total.bits = self.total.val();
        self.learnt.d.next.total.fours = bits::<6>(1) << ((self.total.val() - 1) >> 2);
        self.learnt.d.next.total.ones = bits::<4>(1) << ((self.total.val() - 1) & 3);
        self.cache.learns.next = self.learns.q.val();
        self.cache.learnt.next = self.learnt.q.val();
        self.cache.key.next = self.key.q.val();
        self.cache.sweeps.next = self.given.q.val().get_bit(0);
        self.cache.renews.next =
            self.finished.q.val() == 1 && self.job.val().codes != Codes::Header;

        self.gives.next = false;
        match self.state.q.val() {
            SymbolState::Idle => {
                self.remaining.d.next = self.job.val().total;
                self.has_more.d.next = true;
                self.has_code_length.d.next = false;
                self.is_in_header.d.next = self.job.val().task == Task::Build;
                self.state.d.next = SymbolState::Code;
                if self.job.val().task == Task::Build && self.job.val().codes != Codes::Dynamic {
                    self.state.d.next = SymbolState::Feed;
                }
            }
            SymbolState::Feed => {
                self.gives.next = self.has_more.q.val();
                if !self.has_more.q.val() {
                    self.state.d.next = SymbolState::Building;
                }
            }
            SymbolState::Code => {
                // A run has at least three lengths, one for each of its cycles.
                self.gives.next = self.is_in_header.q.val()
                    && (self.may_take_code.val() || self.is_held_up.val());
                self.symbol.d.next = self.tables.symbol.val();
                self.length.d.next = self.length_bases.data.val();
                self.prefix.d.next = bit_cast::<6, 4>(self.tables.length.val());
                if !self.is_held_up.val() {
                    self.key.d.next = bit_cast::<KEY, 16>(self.view.val().window);
                    if !self.has_more.q.val() {
                        self.state.d.next = SymbolState::Building;
                    }
                } else if self.is_in_header.q.val() {
                    self.state.d.next = SymbolState::RunExtra;
                    self.width.d.next = 3.into();
                    if self.tables.symbol.val() == REPEAT {
                        self.width.d.next = 2.into();
                        if !self.has_code_length.q.val() {
                            self.state.d.next = SymbolState::Failed;
                        }
                    } else if self.tables.symbol.val() == MANY_ZEROS {
                        self.width.d.next = 7.into();
                    }
                } else if self.tables.has_no_code.val() || self.tables.symbol.val() >= UNUSED {
                    self.state.d.next = SymbolState::Failed;
                } else if !self.tables.symbol.val().any() {
                    self.state.d.next = SymbolState::Done;
                } else if self.length_widths.data.val().any() {
                    self.width.d.next = self.length_widths.data.val();
                    self.state.d.next = SymbolState::LengthExtra;
                } else {
                    self.state.d.next = SymbolState::Distance;
                }
            }
            SymbolState::RunExtra => {
                self.run.d.next = self.extra.val();
                if self.symbol.q.val() == MANY_ZEROS {
                    self.run.d.next = self.extra.val() + 8;
                }
                if self.view.val().is_ready {
                    self.gives.next = true;
                    self.width.d.next = 0.into();
                    self.state.d.next = SymbolState::Code;
                    if self.extra.val().any() || self.symbol.q.val() == MANY_ZEROS {
                        self.state.d.next = SymbolState::Run;
                    }
                }
            }
            SymbolState::Run => {
                self.gives.next = true;
                self.run.d.next = self.run.q.val() - 1;
                if self.run.q.val() == 1 {
                    self.state.d.next = SymbolState::Code;
                }
            }
            SymbolState::Building => {
                if self.tables.is_built.val() {
                    self.state.d.next = SymbolState::Done;
                    if self.tables.is_invalid.val() {
                        self.state.d.next = SymbolState::Failed;
                    }
                }
            }
            SymbolState::LengthExtra => {
                if self.view.val().is_ready {
                    self.length.d.next = self.length.q.val() | self.extra.val();
                    self.prefix.d.next = self.prefix.q.val() + bit_cast::<6, 4>(self.width.q.val());
                    self.width.d.next = 0.into();
                    self.state.d.next = SymbolState::Distance;
                }
            }
            SymbolState::Distance => {
                if self.view.val().is_ready {
                    self.state.d.next = SymbolState::DistanceSymbol;
                }
            }
            SymbolState::DistanceSymbol => {
                self.symbol.d.next = self.tables.symbol.val();
                self.prefix.d.next =
                    self.prefix.q.val() + bit_cast::<6, 4>(self.tables.length.val());
                if self.tables.has_no_code.val() || self.tables.symbol.val() >= UNUSED {
                    self.state.d.next = SymbolState::Failed;
                } else {
                    self.width.d.next = self.distance_widths.data.val();
                    self.state.d.next = SymbolState::DistanceExtra;
                }
            }
            SymbolState::DistanceExtra => {
                self.found.d.next = self.learnt.d.val();
                self.found.d.next.prefix = 0.into();
                if self.view.val().is_ready {
                    self.is_match.d.next = true;
                    self.learns.d.next = self.prefix.q.val() <= self.key_bits.val();
                    self.width.d.next = 0.into();
                    self.state.d.next = SymbolState::Code;
                }
            }
            _ => self.width.d.next = 0.into(),
        }

        if self.is_pending.q.val() {
            self.has_code_length.d.next = true;
            if !self.tables.symbol.val().get_bit(4) {
                self.code_length.d.next = self.tables.symbol.val().get_bits::<4>(0);
            } else if self.tables.symbol.val() != REPEAT {
                self.code_length.d.next = 0.into();
            }
        }
        if self.gives.val() {
            self.remaining.d.next = self.remaining.q.val() - 1;
            self.has_more.d.next = self.remaining.q.val() != 1;
            if !self.has_more.q.val() {
                self.state.d.next = SymbolState::Failed;
            }
        }
        self.given.d.next = cat!(self.given.q.val().get_bit(0), self.gives.val());
        self.finished.d.next = (self.finished.q.val() << 1)
            .replace_bit(0, self.state.q.val() == SymbolState::Building);
        self.tables.build.next.codes = self.job.val().codes;
        self.tables.build.next.literals = self.job.val().literals;
        self.tables.build.next.has_length = self.given.q.val().get_bit(1);
        self.tables.build.next.length = self.code_length.q.val();
        self.tables.build.next.finishes = self.finished.q.val() == 1;

        if self.reset.val() || self.job.val().task == Task::Rest {
            self.state.d.next = SymbolState::Idle;
            self.is_pending.d.next = false;
            self.width.d.next = 0.into();
            self.given.d.next = 0.into();
            self.finished.d.next = 0.into();
        }
        if self.reset.val() {
            self.is_match.d.next = false;
            self.learns.d.next = false;
        }
    }
}
