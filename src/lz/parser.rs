//! Chooses among the matches lazily: a match is taken unless a better one starts at either of the
//! next two positions.
//!
//! Where a beat's parse starts depends on the beat before. So each beat is parsed from every lane,
//! and the only feedback loop picks one of those parses.

use super::finder::Matches;
use super::longest::Match;
use super::{Chunk, MOST_PORTS, SHORTEST, Search};
use crate::hdl::Delay;
use crate::stream::prelude::*;

/// How many later positions are tried for a better match.
const LAZINESS: usize = 2;

record! {
    /// The match that ends in a group of four lanes. Matches have four bytes or more, so there is
    /// at most one.
    pub struct MatchEnd {
        pub found: bool,
        /// The lane of its last byte, within the group.
        pub lane: Bits<2>,
        pub length: Bits<9>,
        /// The distance less one.
        pub offset: Bits<16>,
    }
}

record! {
    pub struct Tokens<const N: usize> {
        pub chunk: Chunk<N>,
        /// The bytes that are in matches. The others are literals.
        pub covered: Bits<N>,
        pub ends: Lanes<MatchEnd, 4>,
    }
}

record! {
    /// The parse of a beat that starts at one of its lanes.
    struct Parse {
        /// A one for each lane at which a match starts.
        starts: Bits<16>,
        /// The lane at which the last match starts.
        lane: Bits<4>,
        /// The lane after that match, which may be in a later beat.
        end: Bits<6>,
        /// That match's distance less one. The loop would need a second multiplexer to look it up by `lane`.
        offset: Bits<16>,
    }
}

record! {
    /// A match that began in an earlier beat.
    struct Carry {
        /// The match's bytes from this beat's first lane on, as far as they are known.
        left: Bits<6>,
        /// The most bytes that the longest match allows from that lane on.
        room: Bits<9>,
        offset: Bits<16>,
    }
}

/// Parses a beat from each of its lanes.
#[block]
#[derive(LogicBlock, Default)]
struct Speculator<const N: usize> {
    clock: Signal<In, Clock>,
    advances: Signal<In, bool>,
    /// The match to take at each lane. Its length is zero for a literal.
    taken: Signal<In, Lanes<Match, N>>,
    /// The parse from each lane. It takes a step for each round.
    parses: Signal<Out, Lanes<Parse, N>>,
    /// The first round's parses have at most one match. Each further round doubles that.
    rounds: Vec<Reg<Lanes<Parse, N>>>,
    parse: Signal<Local, Parse>,
    end: Signal<Local, Bits<6>>,
    earlier: Signal<Local, Lanes<Parse, N>>,
}

#[hdl]
impl<const N: usize> Logic for Speculator<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.parses.next = self.rounds[self.rounds.len() - 1].q.val();
        self.parse.next = bits_as::<Parse>(false);
        self.parse.next.end = N.to_bits();
        // Without a match any offset will do, and this one costs no logic.
        self.parse.next.offset = self.taken.val()[N - 1].offset;
        for i in 1..N + 1 {
            if self.taken.val()[N - i].length.any() {
                self.parse.next.starts = bits::<16>(1) << (N - i).to_bits::<4>();
                self.parse.next.lane = (N - i).to_bits();
                self.parse.next.end = self.taken.val()[N - i].length + (N - i).to_bits::<6>();
                self.parse.next.offset = self.taken.val()[N - i].offset;
            }
            if self.advances.val() {
                self.rounds[0].d.next[N - i] = self.parse.val();
            }
        }
        self.earlier.next = self.rounds[0].q.val();
        self.end.next = 0.into();
        for round in 1..self.rounds.len() {
            for i in 0..N {
                self.parse.next = self.earlier.val()[i];
                self.end.next = self.parse.val().end;
                for later in 0..N {
                    if later >= i + SHORTEST && self.end.val() == later.to_bits::<6>() {
                        self.parse.next = self.earlier.val()[later];
                    }
                }
                if self.advances.val() {
                    self.rounds[round].d.next[i] = self.parse.val();
                    self.rounds[round].d.next[i].starts =
                        self.parse.val().starts | self.earlier.val()[i].starts;
                }
            }
            self.earlier.next = self.rounds[round].q.val();
        }
    }
}

/// Marks the bytes that a beat's matches cover, and the ends of those matches.
#[block]
#[derive(LogicBlock, Default)]
struct Marker<const N: usize> {
    carry: Signal<In, Carry>,
    starts: Signal<In, Bits<16>>,
    matches: Signal<In, Lanes<Match, N>>,
    covered: Signal<Out, Bits<N>>,
    ends: Signal<Out, Lanes<MatchEnd, 4>>,
    longest: Setting<Bits<9>>,
    last_lane: Signal<Local, Bits<6>>,
}

#[hdl]
impl<const N: usize> Logic for Marker<N> {
    fn update(&mut self) {
        self.covered.next = !(!bits::<N>(0) << self.carry.val().left);
        self.ends.next = bits_as::<Lanes<MatchEnd, 4>>(false);
        self.last_lane.next = self.carry.val().left - 1;
        for group in 0..N.div_ceil(4) {
            self.ends.next[group].found = self.last_lane.val() < N.to_bits::<6>()
                && self.last_lane.val() >> 2 == group.to_bits::<6>();
            self.ends.next[group].lane =
                bit_cast::<2, 6>(self.last_lane.val() & (N - 1).to_bits::<6>());
            self.ends.next[group].length = self.longest.val() - self.carry.val().room
                + bit_cast::<9, 6>(self.carry.val().left);
            self.ends.next[group].offset = self.carry.val().offset;
        }
        for i in 0..N {
            self.last_lane.next = self.matches.val()[i].length + i.to_bits::<6>() - 1;
            if self.starts.val().get_bit(i) {
                self.covered.next = self.covered.val()
                    | (!(!bits::<N>(0) << self.matches.val()[i].length) << i.to_bits::<4>());
                for group in 0..N / 4 {
                    if 4 * group >= i && self.last_lane.val() >> 2 == group.to_bits::<6>() {
                        self.ends.next[group].found = true;
                        self.ends.next[group].lane = bit_cast::<2, 6>(self.last_lane.val());
                        self.ends.next[group].length =
                            bit_cast::<9, 6>(self.matches.val()[i].length);
                        self.ends.next[group].offset = self.matches.val()[i].offset;
                    }
                }
            }
        }
    }
}

/// Splits the input into literals and matches. A match that reaches the horizon grows in each beat
/// in which a history port has its distance.
#[block]
#[derive(LogicBlock, Default)]
pub struct Parser<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Matches<N>>,
    pub source: Source<Tokens<N>>,
    longest: Setting<Bits<9>>,
    /// The least offset that rules out a match of the shortest length; zero if none does.
    too_far: Setting<Bits<16>>,
    /// The matches that wait until the next two positions' are known.
    waiting: Vec<Reg<Match>>,
    /// The waiting matches, and then the entering beat's.
    in_view: Vec<Signal<Local, Match>>,
    taken: Reg<Lanes<Match, N>>,
    speculator: Speculator<N>,
    /// These three delay the loop's inputs until the speculator's parses are ready.
    matches: Delay<Lanes<Match, N>>,
    ports: Delay<Lanes<Match, MOST_PORTS>>,
    chunks: Delay<Chunk<N>>,
    /// Delays a chunk until its tokens come.
    parsed_chunks: Delay<Chunk<N>>,
    carry: Reg<Carry>,
    /// What the loop had and chose in the last step. The marker works from these three.
    carried: Reg<Carry>,
    starts: Reg<Bits<16>>,
    started: Reg<Lanes<Match, N>>,
    marker: Marker<N>,
    covered: Reg<Bits<N>>,
    ends: Reg<Lanes<MatchEnd, 4>>,
    has_stepped: Reg<bool>,
    left: Signal<Local, Bits<6>>,
    parse: Signal<Local, Parse>,
    grown: Signal<Local, Bits<6>>,
    _ports: usize,
}

stage!([const N: usize] Parser<N>: Matches<N> => Tokens<N>);

impl<const N: usize> Parser<N> {
    pub fn new(search: Search) -> Self {
        let (waiting, rounds) = (LAZINESS.div_ceil(N), 1 + N.div_ceil(SHORTEST).ilog2() as usize);
        let (to_loop, longest) = (waiting + 1 + rounds, Setting::of(search.longest));
        Self {
            longest,
            too_far: Setting::of(search.shortest_reach.unwrap_or(0)),
            waiting: many(waiting * N),
            in_view: many(waiting * N + N),
            speculator: Speculator { rounds: many(rounds), ..Speculator::default() },
            matches: Delay::new(1 + rounds),
            ports: Delay::new(to_loop),
            chunks: Delay::new(to_loop).with_reset(),
            parsed_chunks: Delay::new(2).with_reset(),
            marker: Marker { longest, ..Marker::default() },
            _ports: search.ports,
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for Parser<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.has_stepped.d.next = self.sink.valid.val() && !self.reset.val();
        self.source.valid.next = self.has_stepped.q.val();
        self.source.beat.next.chunk = self.parsed_chunks.data_out.val();
        self.source.beat.next.covered = self.covered.q.val();
        self.source.beat.next.ends = self.ends.q.val();

        for i in 0..self.waiting.len() {
            self.in_view[i].next = self.waiting[i].q.val();
        }
        for i in 0..N {
            self.in_view[self.waiting.len() + i].next = self.sink.beat.val().longest[i];
        }
        for i in 0..N {
            self.matches.data_in.next[i] = self.in_view[i].val();
        }
        self.matches.advances.next = self.sink.valid.val();
        self.ports.advances.next = self.sink.valid.val();
        self.ports.data_in.next = self.sink.beat.val().ports;
        self.chunks.advances.next = self.sink.valid.val();
        self.chunks.data_in.next = self.sink.beat.val().chunk;
        self.parsed_chunks.advances.next = self.sink.valid.val();
        self.parsed_chunks.data_in.next = self.chunks.data_out.val();
        self.speculator.advances.next = self.sink.valid.val();
        self.speculator.taken.next = self.taken.q.val();
        self.marker.carry.next = self.carried.q.val();
        self.marker.starts.next = self.starts.q.val();
        self.marker.matches.next = self.started.q.val();

        self.left.next = self.carry.q.val().left;
        self.parse.next = self.speculator.parses.val()[self.left.val()];
        self.grown.next = self.left.val();
        for p in 0..self._ports {
            if self.ports.data_out.val()[p].length.any()
                && self.ports.data_out.val()[p].offset == self.carry.q.val().offset
            {
                self.grown.next = self.ports.data_out.val()[p].length;
                if bit_cast::<9, 6>(self.ports.data_out.val()[p].length) > self.carry.q.val().room {
                    self.grown.next = bit_cast::<6, 9>(self.carry.q.val().room);
                }
            }
        }

        if self.sink.valid.val() {
            for i in 0..self.waiting.len() {
                self.waiting[i].d.next = self.in_view[i + N].val();
            }
            for i in 0..N {
                self.taken.d.next[i] = self.in_view[i].val();
                if self.in_view[i].val().length < SHORTEST.to_bits::<6>()
                    || (self.too_far.val().any()
                        && self.in_view[i].val().length == SHORTEST.to_bits::<6>()
                        && self.in_view[i].val().offset >= self.too_far.val())
                    || self.in_view[i + 1].val().length > self.in_view[i].val().length
                    || self.in_view[i + 2].val().length > self.in_view[i].val().length + 1
                {
                    self.taken.d.next[i].length = 0.into();
                }
            }

            self.carried.d.next = self.carry.q.val();
            self.started.d.next = self.matches.data_out.val();
            self.starts.d.next = 0.into();
            // A bubble's parse may be left over from before a reset.
            if !self.chunks.data_out.val().marks.valid {
                self.carry.d.next.left = 0.into();
            } else if self.left.val() < N.to_bits::<6>() {
                self.starts.d.next = self.parse.val().starts;
                self.carry.d.next.left = self.parse.val().end - N.to_bits::<6>();
                self.carry.d.next.room =
                    self.longest.val() - N.to_bits::<9>() + bit_cast::<9, 4>(self.parse.val().lane);
                self.carry.d.next.offset = self.parse.val().offset;
            } else {
                self.carry.d.next.left = self.grown.val() - N.to_bits::<6>();
                self.carry.d.next.room = self.carry.q.val().room - N.to_bits::<9>();
                // The marker must not take the horizon for the match's end.
                self.carried.d.next.left = self.grown.val();
            }

            self.covered.d.next = self.marker.covered.val();
            self.ends.d.next = self.marker.ends.val();
        }
        if self.reset.val() {
            self.carry.d.next.left = 0.into();
        }
    }
}
