//! The longest match at every lane.
//!
//! ```text
//! chunks ─┬▶ hash tables ─▶ a candidate for each port ─▶ history ports ─▶ run lengths ─▶ longest
//!         ╰▶ line of chunks ─────────────────────────────────╯
//! ```
//!
//! A port compares two beats or more at once, so one read gives the length at every lane, whichever
//! of them found the distance.

use super::chunk::ChunkJoiner;
use super::hash_bank::Candidate;
use super::hash_table::{HashTable, STEPS_TO_BANKS, STEPS_TO_CANDIDATES};
use super::history_port::{
    HistoryPort, PortControl, STEPS_TO_ALIGNED, STEPS_TO_HELD, STEPS_TO_OFFSET, STEPS_TO_START,
};
use super::longest::{Longest, Match, RunLength};
use super::{Chunk, MOST_PORTS, Marks, REPEAT_BEATS, Search};
use crate::hdl::{Delay, Latency};
use crate::stream::prelude::*;

// The place in `line`, or *tap*, at which each stage has its beat. Tap 0 is being compared.
const START: usize = STEPS_TO_ALIGNED - STEPS_TO_START;
const HELD: usize = STEPS_TO_ALIGNED - STEPS_TO_HELD;
const OFFSET: usize = STEPS_TO_ALIGNED - STEPS_TO_OFFSET;
const CHOSEN: usize = STEPS_TO_ALIGNED;
const HASHED: usize = CHOSEN + 1 + STEPS_TO_CANDIDATES;
const BANKS: usize = HASHED - STEPS_TO_BANKS;
/// The steps from tap 0 to the run lengths.
const STEPS_TO_LENGTHS: usize = 2;

record! {
    pub struct Matches<const N: usize> {
        pub chunk: Chunk<N>,
        pub longest: Lanes<Match, N>,
        /// Each history port's match at lane 0. The parser extends long matches with these.
        pub ports: Lanes<Match, MOST_PORTS>,
    }
}

/// Counts the position in the history of the chunk at one tap. A short chunk takes a whole beat
/// there.
#[block]
#[derive(LogicBlock, Default)]
struct PositionCounter {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    advances: Signal<In, bool>,
    marks: Signal<In, Marks>,
    position: Signal<Out, Bits<16>>,
    lanes: Setting<Bits<16>>,
    mask: Setting<Bits<16>>,
    counted: Reg<Bits<16>>,
}

impl PositionCounter {
    fn new(search: Search) -> Self {
        let (lanes, mask) = (search.lanes, search.history() - search.lanes);
        Self { lanes: Setting::of(lanes), mask: Setting::of(mask), ..Self::default() }
    }
}

#[hdl]
impl Logic for PositionCounter {
    fn update(&mut self) {
        wire_up!(self);
        self.position.next = self.counted.q.val();
        if self.reset.val() {
            self.counted.d.next = 0.into();
        } else if self.advances.val() && self.marks.val().count.any() {
            self.counted.d.next = (self.counted.q.val() + self.lanes.val()) & self.mask.val();
        }
    }
}

/// Says how far back the chunk at one tap may look.
#[block]
#[derive(LogicBlock, Default)]
struct Lookback {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    advances: Signal<In, bool>,
    marks: Signal<In, Marks>,
    /// The packet's bytes before the chunk, up to the history's size.
    behind: Signal<Out, Bits<17>>,
    /// The block has at least `REPEAT_BEATS` beats before the chunk.
    may_repeat: Signal<Out, bool>,
    lanes: Setting<Bits<17>>,
    history: Setting<Bits<17>>,
    mask: Setting<Bits<17>>,
    has_independent_blocks: Setting<bool>,
    bytes: Reg<Bits<17>>,
    /// A one for each earlier beat of the block.
    beats: Reg<Bits<REPEAT_BEATS>>,
}

#[hdl]
impl Logic for Lookback {
    fn update(&mut self) {
        wire_up!(self);
        self.behind.next = self.bytes.q.val();
        self.may_repeat.next = self.beats.q.val().get_bit(REPEAT_BEATS - 1);
        if self.advances.val() && self.marks.val().valid {
            if !(self.bytes.q.val() & self.history.val()).any() {
                self.bytes.d.next = (self.bytes.q.val() + self.lanes.val()) & self.mask.val();
            }
            self.beats.d.next = (self.beats.q.val() << 1) | 1;
        }
        if self.reset.val() || (self.advances.val() && self.marks.val().closes) {
            self.beats.d.next = 0.into();
        }
        if self.reset.val()
            || (self.advances.val()
                && (self.marks.val().last
                    || (self.has_independent_blocks.val() && self.marks.val().closes)))
        {
            self.bytes.d.next = 0.into();
        }
    }
}

/// Finds the longest match at each of `N` lanes. Its history has `T` bytes in a row, in words of `G`.
#[block]
#[derive(LogicBlock, Default)]
pub struct MatchFinder<const N: usize, const G: usize, const T: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Chunk<N>>,
    pub source: Source<Matches<N>>,
    /// For each port, the candidates that it takes: a bit for each lane of each table.
    served: Vec<Setting<Bits<64>>>,
    /// The tap whose chunk is written to the history, just before a port can need it.
    written: Setting<Bits<6>>,
    newest: Setting<Bits<6>>,
    has_independent_blocks: Setting<bool>,
    /// A shift register, whose oldest chunk is at tap 0.
    line: Vec<Reg<Chunk<N>>>,
    hashed: ChunkJoiner<N>,
    compared: ChunkJoiner<N>,
    at_banks: PositionCounter,
    at_chosen: PositionCounter,
    at_held: PositionCounter,
    at_written: PositionCounter,
    lookback: Lookback,
    tables: Vec<HashTable<N>>,
    chosen: Vec<Reg<Candidate>>,
    chosen_lanes: Vec<Reg<Bits<4>>>,
    ports: Vec<HistoryPort<G, T>>,
    /// A counter for each lane of each port.
    runs: Vec<RunLength>,
    trees: Vec<Longest>,
    at_lane_0: Vec<Delay<Match>>,
    beside_trees: Delay<Chunk<N>>,
    has_stepped: Reg<bool>,
    advances: Signal<Local, bool>,
    control: Signal<Local, PortControl>,
    /// A one for each tap after whose chunk the history starts afresh.
    forgets: Signal<Local, Bits<64>>,
    stored: Signal<Local, Chunk<N>>,
    write_lanes: Signal<Local, Bits<T>>,
    write_data: Signal<Local, Bytes<T>>,
}

stage!([const N: usize, const G: usize, const T: usize] MatchFinder<N, G, T>: Chunk<N> => Matches<N>);

impl<const N: usize, const G: usize, const T: usize> MatchFinder<N, G, T> {
    pub fn new(search: Search) -> Self {
        let hashed = ChunkJoiner::new(N - 1 + search.hashed.iter().max().unwrap_or(&1), 0);
        let compared = ChunkJoiner::new(search.horizon(), search.margin);
        let written = START + search.horizon().div_ceil(N);
        let newest = written.max(HASHED + hashed.chunks.len() - 1).max(compared.chunks.len() - 1);
        let has_independent_blocks = Setting::new(search.has_independent_blocks);
        let tree = || Longest::new(search.ports.next_power_of_two());
        let served = |port: usize| {
            let candidates = 0..search.hashed.len() * N;
            candidates.filter(|at| search.serves(port, at / N, at % N)).map(|at| 1 << at).sum()
        };
        Self {
            served: (0..search.ports).map(served).map(Setting::of).collect(),
            written: Setting::of(written),
            line: many(newest + 1),
            newest: Setting::of(newest),
            has_independent_blocks,
            hashed,
            compared,
            at_banks: PositionCounter::new(search),
            at_chosen: PositionCounter::new(search),
            at_held: PositionCounter::new(search),
            at_written: PositionCounter::new(search),
            lookback: Lookback {
                lanes: Setting::of(N),
                history: Setting::of(search.history()),
                mask: Setting::of(2 * search.history() - N),
                has_independent_blocks,
                ..Lookback::default()
            },
            tables: search.hashed.iter().map(|hashed| HashTable::new(search, *hashed)).collect(),
            chosen: many(search.ports),
            chosen_lanes: many(search.ports),
            ports: (0..search.ports).map(|port| HistoryPort::new(search, port == 0)).collect(),
            runs: (0..search.ports * N).map(|_| RunLength::new()).collect(),
            trees: (0..N).map(|_| tree()).collect(),
            at_lane_0: (0..search.ports).map(|_| Delay::beside(&tree())).collect(),
            beside_trees: Delay::new(STEPS_TO_LENGTHS + tree().latency()).with_reset(),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize, const G: usize, const T: usize> Logic for MatchFinder<N, G, T> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.advances.next = self.sink.valid.val();
        self.has_stepped.d.next = self.advances.val() && !self.reset.val();
        self.source.valid.next = self.has_stepped.q.val();

        if self.advances.val() {
            for i in 1..self.line.len() {
                self.line[i - 1].d.next = self.line[i].q.val();
            }
            self.line[self.newest.val().index()].d.next = self.sink.beat.val();
        }
        if self.reset.val() {
            for i in 0..self.line.len() {
                self.line[i].d.next.marks = bits_as::<Marks>(false);
            }
        }
        for k in 0..self.hashed.chunks.len() {
            self.hashed.chunks[k].next.data = self.line[HASHED + k].q.val().data;
            self.hashed.chunks[k].next.count = self.line[HASHED + k].q.val().marks.count;
            self.hashed.chunks[k].next.closes = self.line[HASHED + k].q.val().marks.closes;
        }
        for k in 0..self.compared.chunks.len() {
            self.compared.chunks[k].next.data = self.line[k].q.val().data;
            self.compared.chunks[k].next.count = self.line[k].q.val().marks.count;
            self.compared.chunks[k].next.closes = self.line[k].q.val().marks.closes;
        }
        self.forgets.next = 0.into();
        for i in 0..self.line.len() {
            self.forgets.next = self.forgets.val().replace_bit(
                i,
                self.line[i].q.val().marks.last
                    || (self.has_independent_blocks.val() && self.line[i].q.val().marks.closes),
            );
        }
        self.stored.next = self.line[self.written.val().index()].q.val();
        self.at_banks.advances.next = self.advances.val();
        self.at_banks.marks.next = self.line[BANKS].q.val().marks;
        self.at_chosen.advances.next = self.advances.val();
        self.at_chosen.marks.next = self.line[CHOSEN].q.val().marks;
        self.at_held.advances.next = self.advances.val();
        self.at_held.marks.next = self.line[HELD].q.val().marks;
        self.at_written.advances.next = self.advances.val();
        self.at_written.marks.next = self.stored.val().marks;
        self.lookback.advances.next = self.advances.val();
        self.lookback.marks.next = self.line[OFFSET].q.val().marks;

        for k in 0..self.tables.len() {
            self.tables[k].advances.next = self.advances.val();
            self.tables[k].ahead.next = self.hashed.joined.val();
            self.tables[k].position.next = self.at_banks.position.val();
            self.tables[k].ends_packet.next = self.forgets.val().get_bit(BANKS);
        }

        self.control.next.advances = self.advances.val();
        self.control.next.candidate_position = self.at_chosen.position.val();
        self.control.next.behind = self.lookback.behind.val();
        self.control.next.may_repeat = self.lookback.may_repeat.val();
        self.control.next.held_position = self.at_held.position.val();
        self.control.next.ends_packet = self.forgets.val().get_bit(HELD);
        self.control.next.write_position =
            self.at_written.position.val() & (0x10000 - T).to_bits::<16>();
        self.write_lanes.next = 0.into();
        if self.advances.val() && self.stored.val().marks.count.any() {
            self.write_lanes.next = bit_cast::<T, N>(!bits::<N>(0))
                << (self.at_written.position.val() & (T - 1).to_bits::<16>());
        }
        for i in 0..T {
            self.write_data.next[i] = self.stored.val().data[i % N];
        }

        self.source.beat.next.ports = bits_as::<Lanes<Match, MOST_PORTS>>(false);
        for i in 0..N {
            self.trees[i].advances.next = self.advances.val();
            for p in 0..self.trees[0].matches.len() {
                self.trees[i].matches[p].next = bits_as::<Match>(false);
            }
        }
        for p in 0..self.ports.len() {
            if self.advances.val() {
                self.chosen[p].d.next = bits_as::<Candidate>(false);
                self.chosen_lanes[p].d.next = 0.into();
                for k in 0..self.tables.len() {
                    for i in 0..N {
                        if self.served[p].val().get_bit(k * N + i)
                            && self.tables[k].candidates.val()[i].found
                        {
                            self.chosen[p].d.next = self.tables[k].candidates.val()[i];
                            self.chosen_lanes[p].d.next = i.to_bits();
                        }
                    }
                }
            }
            if self.reset.val() {
                self.chosen[p].d.next.found = false;
            }
            self.ports[p].control.next = self.control.val();
            self.ports[p].candidate.next = self.chosen[p].q.val();
            self.ports[p].lane.next = self.chosen_lanes[p].q.val();
            self.ports[p].write_lanes.next = self.write_lanes.val();
            self.ports[p].write_data.next = self.write_data.val();
            self.ports[p].ahead.next = self.compared.joined.val();
            for i in 0..N {
                self.runs[p * N + i].advances.next = self.advances.val();
                self.runs[p * N + i].bits.next = self.ports[p].equal.val() >> i.to_bits::<4>();
                self.trees[i].matches[p].next.length = self.runs[p * N + i].length.val();
                self.trees[i].matches[p].next.offset = self.ports[p].offset.val();
            }
            self.at_lane_0[p].advances.next = self.advances.val();
            self.at_lane_0[p].data_in.next.length = self.runs[p * N].length.val();
            self.at_lane_0[p].data_in.next.offset = self.ports[p].offset.val();
            self.source.beat.next.ports[p] = self.at_lane_0[p].data_out.val();
        }

        self.beside_trees.advances.next = self.advances.val();
        self.beside_trees.data_in.next = self.line[0].q.val();
        self.source.beat.next.chunk = self.beside_trees.data_out.val();
        for i in 0..N {
            self.source.beat.next.longest[i] = self.trees[i].longest.val();
        }
    }
}
