//! The three transforms that run on the shared array.

use super::{Progress, Task, WritePort};
use crate::cores::bwt::control::SorterControl;
use crate::cores::leon2::Leon2;
use crate::cores::leon2::array::Array;
use crate::cores::lz77::fields::TokenPacker;
use crate::cores::lz77::priority::Segments;
use crate::cores::lz77::tokenizer::{Match, Probe, Tokenizer};
use crate::stream::prelude::*;

/// ExecuteBWT and its inverse, and ExecuteLZ77, on the one array. Each runs from the fall of its reset.
#[block]
#[derive(LogicBlock, Default)]
pub struct ArrayEngine {
    pub clock: Signal<In, Clock>,
    pub sorts: Signal<In, bool>,
    pub inverts: Signal<In, bool>,
    pub searches: Signal<In, bool>,
    pub task: Signal<In, Task>,
    pub symbol: Signal<In, Bits<8>>,
    /// The results RAM, which the inverse walks.
    pub walk_address: Signal<Out, Bits<16>>,
    pub walked: Signal<In, Bits<32>>,
    pub progress: Signal<Out, Progress>,
    cells: Setting<Bits<16>>,
    mask: Setting<Bits<16>>,
    can_sort: Setting<bool>,
    array: Array,
    sorter: SorterControl,
    tokenizer: Tokenizer,
    // As a pipeline, it is skipped by RustHDL's simulator while it is idle.
    joiner: Pipeline<Match, Code>,
    was_sorting: Reg<bool>,
    has_sorted: Reg<bool>,
    is_walking: Reg<bool>,
    /// The symbol of the row last walked. A RAM's output is too late in the cycle to be written back.
    restored: Reg<WritePort>,
    only_shifts: Reg<bool>,
    asked: Reg<Probe>,
    probe: Reg<Probe>,
    has_asked: Reg<bool>,
    has_ended: Reg<bool>,
    /// The bytes asked for and the bytes answered; and then the rows walked.
    asks: Reg<Bits<16>>,
    answers: Reg<Bits<16>>,
    answer: Reg<Bits<16>>,
    is_history: Reg<bool>,
    next_ask: Signal<Local, Bits<16>>,
    /// Whose progress it is. Built without the sort, the engine needs no multiplexers for it.
    reports_search: Signal<Local, bool>,
}

impl ArrayEngine {
    pub fn new(core: &Leon2, can_sort: bool) -> Self {
        Self {
            can_sort: Setting::new(can_sort),
            cells: Setting::of(core.cells),
            mask: Setting::of(core.buffer() - 1),
            array: Array::new(core.cells),
            sorter: SorterControl::new(core.cells),
            tokenizer: Tokenizer::new(Segments::new(core.cells)),
            joiner: Pipeline::of("joiner", TokenPacker::new(core.lz77())),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for ArrayEngine {
    fn update(&mut self) {
        wire_up!(self);
        self.sorter.reset.next = !self.sorts.val();
        self.sorter.start.next = !self.was_sorting.q.val();
        self.sorter.last.next = bit_cast::<12, _>(self.task.val().last);
        self.sorter.inverts.next = self.inverts.val();
        self.sorter.symbol.next = self.symbol.val();
        self.sorter.from_left_end.next = self.array.to_left.val();
        self.sorter.from_right_end.next = self.array.to_right.val();
        self.was_sorting.d.next = self.sorts.val();
        self.only_shifts.d.next = self.searches.val();
        self.array.from_left.next = self.sorter.to_left_end.val();
        self.array.from_right.next = self.sorter.to_right_end.val();
        self.array.control.next.order.rightwards = self.sorter.rightwards.val();
        self.array.control.next.order.only_shifts = self.only_shifts.q.val();
        self.array.control.next.sought = self.probe.q.val().byte;
        self.array.control.next.clears = self.only_shifts.q.val() && !self.probe.q.val().valid;
        self.array.control.next.search = self.tokenizer.search.val();
        if self.only_shifts.q.val() {
            self.array.from_left.next.row.symbol = self.probe.q.val().byte;
            self.array.from_left.next.row.origin = self.sorter.to_left_end.val().row.origin | 1;
        }

        self.asked.d.next.valid = self.searches.val() && !self.has_asked.q.val();
        self.asked.d.next.byte = 0.into();
        self.asked.d.next.is_last = self.is_history.q.val()
            || (self.task.val().is_final && self.asks.q.val() == self.task.val().last);
        self.asked.d.next.end = false;
        self.next_ask.next = (self.asks.q.val() + 1) & self.mask.val();
        self.asks.d.next = self.next_ask.val();
        self.has_asked.d.next = self.has_asked.q.val() || self.asks.q.val() == self.task.val().last;
        self.is_history.d.next =
            self.is_history.q.val() && self.next_ask.val() != self.task.val().first;
        self.probe.d.next = self.asked.q.val();
        self.probe.d.next.valid = self.asked.q.val().valid && self.searches.val();
        self.probe.d.next.byte = self.symbol.val();
        self.tokenizer.reset.next = !self.searches.val();
        self.tokenizer.probe.next = self.probe.q.val();
        self.tokenizer.continues.next = self.array.continues.val();
        self.tokenizer.nearest.next = self.array.nearest.val();
        self.joiner.reset.next = false;
        self.joiner.sink.valid.next = self.tokenizer.result.val().valid;
        self.joiner.sink.beat.next = self.tokenizer.result.val();
        self.joiner.source.ready.next = true;

        self.has_sorted.d.next =
            self.sorts.val() && self.was_sorting.q.val() && self.sorter.is_idle.val();
        self.is_walking.d.next = self.has_sorted.q.val() && self.inverts.val();
        if self.is_walking.q.val() {
            self.walk_address.next = bit_cast::<16, _>(self.walked.val().get_bits::<12>(8));
        } else {
            self.walk_address.next = self.task.val().first;
        }
        self.restored.d.next.valid = self.is_walking.q.val() && !self.has_ended.q.val();
        self.restored.d.next.place = self.answers.q.val() | self.cells.val();
        self.restored.d.next.value = bit_cast::<32, _>(self.walked.val().get_bits::<8>(0));
        self.reports_search.next = self.searches.val() || !self.can_sort.val();
        if self.reports_search.val() {
            self.progress.next.address = self.asks.q.val();
        } else {
            self.progress.next.address = bit_cast::<16, _>(self.sorter.address.val());
        }
        self.progress.next.put.valid = self.sorter.sorted.val().valid;
        self.progress.next.put.place = bit_cast::<16, _>(self.sorter.sorted.val().place);
        self.progress.next.put.value = (bit_cast::<32, _>(self.sorter.sorted.val().row.origin)
            << 8)
            | bit_cast::<32, _>(self.sorter.sorted.val().row.symbol);
        if self.sorter.sorted.val().valid && !self.sorter.sorted.val().row.origin.any() {
            self.answer.d.next = bit_cast::<16, _>(self.sorter.sorted.val().place);
        }
        if self.tokenizer.result.val().valid || (self.inverts.val() && self.is_walking.q.val()) {
            self.answers.d.next = (self.answers.q.val() + 1) & self.mask.val();
            self.has_ended.d.next =
                self.has_ended.q.val() || self.answers.q.val() == self.task.val().last;
        }
        if self.reports_search.val() {
            self.progress.next.put.valid = self.tokenizer.result.val().valid;
            self.progress.next.put.place = self.answer.q.val();
            self.progress.next.put.value = self.joiner.source.beat.val().bits;
            if self.tokenizer.result.val().valid && self.tokenizer.result.val().is_token {
                self.answer.d.next = (self.answer.q.val() + 1) & ((self.mask.val() << 1) | 1);
            }
        } else if self.inverts.val() && self.is_walking.q.val() {
            self.progress.next.put = self.restored.q.val();
        }
        if self.inverts.val() {
            self.progress.next.answer = self.cells.val();
        } else {
            self.progress.next.answer = self.answer.q.val();
        }
        if self.reports_search.val() {
            self.progress.next.end = self.answer.q.val();
        } else if self.inverts.val() {
            self.progress.next.end = (self.task.val().last | self.cells.val()) + 1;
        } else {
            self.progress.next.end = self.task.val().last + 1;
        }
        self.progress.next.is_done =
            self.has_ended.q.val() || (self.has_sorted.q.val() && !self.inverts.val());
        self.progress.next.has_failed = false;
        if !self.searches.val() {
            self.asks.d.next = 0.into();
            self.has_asked.d.next = false;
            self.is_history.d.next = self.task.val().first.any();
        }
        if !self.searches.val() && !self.sorts.val() {
            self.answers.d.next = 0.into();
            self.answer.d.next = 0.into();
            self.has_ended.d.next = false;
        }
    }
}
