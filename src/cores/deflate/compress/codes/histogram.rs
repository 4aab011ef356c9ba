//! Counts a long block's symbols. Each lane has two banks: while one counts, the other is read out and
//! cleared. Long blocks are far enough apart for that, and the first comes late enough after a reset.

use super::super::super::format::{DISTANCES, END_OF_BLOCK};
use super::super::slot::Slots;
use super::{DISTANCE_SYMBOLS, GAP, LITERAL_SYMBOLS, Turn};
use crate::hdl::{Delay, Latency, Reduce, SumOf};
use crate::stream::prelude::*;

/// The cycles from a slot to the write of its count.
const COUNTING_CYCLES: usize = 4;
/// The cycle of a scan that reads the first distance symbol.
const FIRST_DISTANCE: usize = LITERAL_SYMBOLS + GAP;
/// The cycle that reads the last one.
const LAST_DISTANCE: usize = FIRST_DISTANCE + DISTANCE_SYMBOLS - 1;

record! {
    pub struct Counted {
        pub turn: Turn,
        /// The symbol gets a code.
        pub is_used: bool,
        pub count: Bits<14>,
    }
}

record! {
    struct Increment {
        valid: bool,
        bank: bool,
        symbol: Bits<9>,
    }
}

record! {
    /// A symbol whose count is read out or cleared. `banks` has a one for each bank in which that
    /// is done.
    struct Visit {
        banks: Bits<2>,
        symbol: Bits<9>,
    }
}

/// Counts one lane's symbols.
#[block]
#[derive(LogicBlock, Default)]
struct LaneCounter {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    increment: Signal<In, Increment>,
    read: Signal<In, Visit>,
    /// The `read` of the cycle before.
    clear: Signal<In, Visit>,
    /// The count of the symbol that was in `read` two cycles ago.
    count: Signal<Out, Bits<14>>,
    count_mask: Setting<Bits<14>>,
    banks: Vec<Ram<Bits<14>>>,
    reading: Reg<Increment>,
    fetching: Reg<Increment>,
    adding: Reg<Increment>,
    writing: Reg<Increment>,
    /// A one for each of the three increments before the one being fetched that had the same
    /// symbol, the latest lowest. The RAM does not have their sums yet.
    repeats: Reg<Bits<3>>,
    is_repeated: Reg<bool>,
    fetched: Reg<Bits<14>>,
    sum: Reg<Bits<14>>,
    written: Reg<Bits<14>>,
    read_out: Reg<Bits<14>>,
    old_count: Signal<Local, Bits<14>>,
}

#[hdl]
impl Logic for LaneCounter {
    fn update(&mut self) {
        wire_up!(self);
        self.count.next = self.read_out.q.val();
        self.reading.d.next = self.increment.val();
        self.fetching.d.next = self.reading.q.val();
        self.adding.d.next = self.fetching.q.val();
        self.writing.d.next = self.adding.q.val();
        self.repeats.d.next = cat!(
            bits_as::<Bits<11>>(self.reading.q.val()) == bits_as::<Bits<11>>(self.writing.q.val()),
            bits_as::<Bits<11>>(self.reading.q.val()) == bits_as::<Bits<11>>(self.adding.q.val()),
            bits_as::<Bits<11>>(self.reading.q.val()) == bits_as::<Bits<11>>(self.fetching.q.val())
        );

        for b in 0..2 {
            self.banks[b].read.next = true;
            self.banks[b].read_address.next = bit_cast::<16, 9>(self.reading.q.val().symbol);
            if self.read.val().banks.get_bit(b) {
                self.banks[b].read_address.next = bit_cast::<16, 9>(self.read.val().symbol);
            }
            self.banks[b].write.next =
                self.writing.q.val().valid && self.writing.q.val().bank == (b == 1);
            self.banks[b].write_address.next = bit_cast::<16, 9>(self.writing.q.val().symbol);
            self.banks[b].write_data.next = self.sum.q.val();
            if self.clear.val().banks.get_bit(b) {
                self.banks[b].write.next = true;
                self.banks[b].write_address.next = bit_cast::<16, 9>(self.clear.val().symbol);
                self.banks[b].write_data.next = 0.into();
            }
            if b == 0 || self.fetching.q.val().bank {
                self.fetched.d.next = self.banks[b].read_data.val();
            }
            if b == 0 || self.clear.val().banks.get_bit(1) {
                self.read_out.d.next = self.banks[b].read_data.val() & self.count_mask.val();
            }
        }

        if self.repeats.q.val().get_bit(1) {
            self.fetched.d.next = self.sum.q.val();
        } else if self.repeats.q.val().get_bit(2) {
            self.fetched.d.next = self.written.q.val();
        }
        self.is_repeated.d.next = self.repeats.q.val().get_bit(0);
        self.old_count.next = self.fetched.q.val();
        if self.is_repeated.q.val() {
            self.old_count.next = self.sum.q.val();
        }
        self.sum.d.next = (self.old_count.val() + 1) & self.count_mask.val();
        self.written.d.next = self.sum.q.val();

        if self.reset.val() {
            self.reading.d.next.valid = false;
            self.fetching.d.next.valid = false;
            self.adding.d.next.valid = false;
            self.writing.d.next.valid = false;
        }
    }
}

record! {
    /// What travels beside a symbol's counts.
    struct Label {
        turn: Turn,
        is_end_of_block: bool,
        /// The symbol gets a code even if it never occurred. The end of the block and the first two
        /// distances do, because a complete code needs two symbols.
        is_kept: bool,
    }
}

/// Goes through both alphabets, in one bank after each long block, and in both after a reset.
#[block]
#[derive(LogicBlock, Default)]
struct Scanner {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    starts: Signal<In, bool>,
    read: Signal<Out, Visit>,
    clear: Signal<Out, Visit>,
    /// It comes in the same cycle as `read`.
    label: Signal<Out, Label>,
    tick: Reg<Bits<9>>,
    is_running: Reg<bool>,
    banks: Reg<Bits<2>>,
    reading: Reg<Visit>,
    clearing: Reg<Visit>,
    labelled: Reg<Label>,
    is_distance: Signal<Local, bool>,
    has_symbol: Signal<Local, bool>,
}

#[hdl]
impl Logic for Scanner {
    fn update(&mut self) {
        wire_up!(self);
        self.read.next = self.reading.q.val();
        self.clear.next = self.clearing.q.val();
        self.label.next = self.labelled.q.val();

        self.is_distance.next = self.tick.q.val() >= FIRST_DISTANCE.to_bits::<9>();
        self.has_symbol.next = self.is_running.q.val()
            && (self.is_distance.val() || self.tick.q.val() < LITERAL_SYMBOLS.to_bits::<9>());
        self.reading.d.next.symbol = self.tick.q.val();
        if self.is_distance.val() {
            self.reading.d.next.symbol =
                self.tick.q.val() - (FIRST_DISTANCE - DISTANCES).to_bits::<9>();
        }
        self.reading.d.next.banks = 0.into();
        if self.has_symbol.val() {
            self.reading.d.next.banks = self.banks.q.val();
        }
        self.clearing.d.next = self.reading.q.val();
        self.labelled.d.next.turn.valid = self.has_symbol.val() && !self.banks.q.val().all();
        self.labelled.d.next.turn.is_distance = self.is_distance.val();
        self.labelled.d.next.turn.is_last = self.has_symbol.val()
            && !self.banks.q.val().all()
            && (self.tick.q.val() == (LITERAL_SYMBOLS - 1).to_bits::<9>()
                || self.tick.q.val() == LAST_DISTANCE.to_bits::<9>());
        self.labelled.d.next.is_end_of_block = self.tick.q.val() == END_OF_BLOCK.to_bits::<9>();
        self.labelled.d.next.is_kept = self.tick.q.val() == END_OF_BLOCK.to_bits::<9>()
            || self.tick.q.val() >> 1 == (FIRST_DISTANCE >> 1).to_bits::<9>();

        self.tick.d.next = self.tick.q.val() + 1;
        if self.tick.q.val() == LAST_DISTANCE.to_bits::<9>() {
            self.is_running.d.next = false;
        }
        if self.starts.val() || self.reset.val() {
            self.tick.d.next = 0.into();
            self.is_running.d.next = true;
            self.banks.d.next = 1.into();
            if self.banks.q.val() == 1 {
                self.banks.d.next = 2.into();
            }
        }
        if self.reset.val() {
            self.banks.d.next = 3.into();
            self.labelled.d.next.turn = bits_as::<Turn>(false);
        }
    }
}

/// Counts the symbols of long blocks, and gives each block's counts soon after it has closed.
#[block]
#[derive(LogicBlock, Default)]
pub struct Histogram<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub beat: Signal<In, Slots<N>>,
    pub counted: Signal<Out, Counted>,
    bank: Reg<bool>,
    lanes: Vec<LaneCounter>,
    closings: Delay<bool>,
    scanner: Scanner,
    total: Reduce<SumOf<14>, N>,
    labels: Delay<Label>,
    result: Reg<Counted>,
    counts: Signal<Local, bool>,
}

impl<const N: usize> Histogram<N> {
    pub fn new() -> Self {
        let lane = |_| LaneCounter {
            count_mask: Setting::of((1 << 14) / N - 1),
            banks: vec![Ram::new(512), Ram::new(512)],
            ..LaneCounter::default()
        };
        let histogram = Self {
            lanes: (0..N).map(lane).collect(),
            closings: Delay::new(COUNTING_CYCLES).with_reset(),
            ..Self::default()
        };
        Self { labels: Delay::new(2 + histogram.total.latency()).with_reset(), ..histogram }
    }
}

#[hdl]
impl<const N: usize> Logic for Histogram<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.counted.next = self.result.q.val();
        self.counts.next = self.valid.val() && self.beat.val().chunk.marks.is_long;
        for i in 0..N {
            self.lanes[i].increment.next.valid =
                self.counts.val() && self.beat.val().slots[i].is_symbol;
            self.lanes[i].increment.next.bank = self.bank.q.val();
            self.lanes[i].increment.next.symbol = self.beat.val().slots[i].value;
            self.lanes[i].read.next = self.scanner.read.val();
            self.lanes[i].clear.next = self.scanner.clear.val();
            self.total.lanes.next[i] = self.lanes[i].count.val();
        }
        self.closings.advances.next = true;
        self.closings.data_in.next = self.counts.val() && self.beat.val().chunk.marks.closes;
        self.bank.d.next = (self.bank.q.val() ^ self.closings.data_in.val()) && !self.reset.val();
        self.scanner.starts.next = self.closings.data_out.val();
        self.labels.advances.next = true;
        self.labels.data_in.next = self.scanner.label.val();

        self.result.d.next = bits_as::<Counted>(false);
        if self.labels.data_out.val().turn.valid && !self.reset.val() {
            self.result.d.next.turn = self.labels.data_out.val().turn;
            self.result.d.next.count = self.total.result.val();
            if self.labels.data_out.val().is_end_of_block {
                self.result.d.next.count = self.total.result.val() | 1;
            }
            self.result.d.next.is_used =
                self.total.result.val().any() || self.labels.data_out.val().is_kept;
        }
    }
}
