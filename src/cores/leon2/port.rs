//! The Meiko FPU port of LEON2, and the instructions behind it. `datasheet.md` defines them.

#![allow(non_snake_case)]

use super::engine::{ArrayEngine, ExpansionEngine, Progress, Task};
use super::issue::{Issue, Operation};
use super::{Leon2, Mode};
use crate::stream::prelude::*;

states! {
    enum PortState { Idle, Check, Read, Write, Sort, Search, Expand }
}

/// A compression coprocessor on LEON2's floating-point port.
#[block]
#[derive(LogicBlock, Default)]
pub struct Coprocessor {
    pub ss_clock: Signal<In, Clock>,
    pub FpInst: Signal<In, Bits<10>>,
    pub FpOp: Signal<In, bool>,
    pub FpLd: Signal<In, bool>,
    pub Reset: Signal<In, bool>,
    pub fprf_dout1: Signal<In, Bits<64>>,
    pub fprf_dout2: Signal<In, Bits<64>>,
    pub RoundingMode: Signal<In, Bits<2>>,
    pub FpBusy: Signal<Out, bool>,
    pub FracResult: Signal<Out, Bits<52>>,
    pub ExpResult: Signal<Out, Bits<11>>,
    pub SignResult: Signal<Out, bool>,
    pub SNnotDB: Signal<Out, bool>,
    pub Excep: Signal<Out, Bits<6>>,
    pub ConditionCodes: Signal<Out, Bits<2>>,
    pub ss_scan_mode: Signal<In, bool>,
    pub fp_ctl_scan_in: Signal<In, bool>,
    pub fp_ctl_scan_out: Signal<Out, bool>,
    cells: Setting<Bits<16>>,
    mask: Setting<Bits<16>>,
    can_sort: Setting<bool>,
    can_search: Setting<bool>,
    can_invert: Setting<bool>,
    symbols: Ram<Bits<8>>,
    results: Ram<Bits<32>>,
    issue: Issue,
    shared: ArrayEngine,
    expansions: Vec<ExpansionEngine>,
    step: Reg<PortState>,
    task: Reg<Task>,
    fits: Reg<bool>,
    fits_block: Reg<bool>,
    has_history: Reg<bool>,
    has_index: Reg<bool>,
    /// Where ReadData puts its symbols, in sixteens, and the places of ReadData and WriteData.
    line: Reg<Bits<16>>,
    place: Reg<Bits<16>>,
    count: Reg<Bits<4>>,
    has_tokens: Reg<bool>,
    is_single: Reg<bool>,
    is_invalid: Reg<bool>,
    inverts: Reg<bool>,
    sorts: Reg<bool>,
    searches: Reg<bool>,
    expands: Reg<bool>,
    /// A one for each cycle that the last transform's pipeline still needs to empty, from bit 0 up.
    draining: Reg<Bits<3>>,
    /// Beyond the results there are zeros, and nothing of an earlier transform's.
    end: Reg<Bits<16>>,
    is_beyond: Reg<bool>,
    fetched: Reg<Bits<32>>,
    result: Reg<Bits<64>>,
    progress: Signal<Local, Progress>,
    operation: Signal<Local, Operation>,
    argument: Signal<Local, Bits<32>>,
    /// A transform's argument: the input's length, and its history or index.
    length: Signal<Local, Bits<16>>,
    first: Signal<Local, Bits<16>>,
    /// The half of ReadData's line that is being stored.
    half: Signal<Local, Bits<64>>,
    runs: Signal<Local, bool>,
    finishes: Signal<Local, bool>,
}

inputs!(Coprocessor: ss_clock, FpInst, FpOp, FpLd, Reset, fprf_dout1, fprf_dout2, RoundingMode, ss_scan_mode, fp_ctl_scan_in);

impl Coprocessor {
    pub fn new(core: &Leon2, can_invert: bool) -> Self {
        let [can_sort, can_search] =
            [Mode::Bwt, Mode::Lz77].map(|mode| !core.is_alone || core.mode == mode);
        Self {
            issue: Issue::new(),
            cells: Setting::of(core.cells),
            mask: Setting::of(core.buffer() - 1),
            can_sort: Setting::new(can_sort),
            can_search: Setting::new(can_search),
            can_invert: Setting::new(can_invert),
            symbols: Ram::new(core.buffer()),
            results: Ram::new(core.buffer()),
            shared: ArrayEngine::new(core, can_sort),
            expansions: (can_search && can_invert)
                .then(|| ExpansionEngine::new(core))
                .into_iter()
                .collect(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Coprocessor {
    fn update(&mut self) {
        wire_up!(self);
        self.issue.reset.next = self.Reset.val();
        self.issue.has_opcode.next = self.FpOp.val();
        self.issue.has_operands.next = self.FpLd.val();
        self.issue.opcode.next = self.FpInst.val();
        self.issue.high.next = self.fprf_dout1.val();
        self.issue.low.next = self.fprf_dout2.val();
        self.operation.next = self.issue.current.val().operation;
        self.argument.next = self.issue.current.val().low.get_bits::<32>(0);
        self.FpBusy.next = self.issue.is_busy.val();
        self.SignResult.next = self.result.q.val().get_bit(63);
        self.ExpResult.next = self.result.q.val().get_bits::<11>(52);
        self.FracResult.next = self.result.q.val().get_bits::<52>(0);
        self.SNnotDB.next = self.is_single.q.val();
        if self.is_invalid.q.val() {
            self.Excep.next = 0x10.into();
        } else {
            self.Excep.next = 0.into();
        }
        self.ConditionCodes.next = 3.into();
        self.fp_ctl_scan_out.next = false;

        self.shared.sorts.next = self.can_sort.val() && self.sorts.q.val();
        self.shared.inverts.next = self.can_invert.val() && self.inverts.q.val();
        self.shared.searches.next = self.can_search.val() && self.searches.q.val();
        self.shared.task.next = self.task.q.val();
        self.shared.symbol.next = self.symbols.read_data.val();
        self.shared.walked.next = self.results.read_data.val();
        self.progress.next = self.shared.progress.val();
        for i in 0..self.expansions.len() {
            self.expansions[i].runs.next = self.expands.q.val();
            self.expansions[i].task.next = self.task.q.val();
            self.expansions[i].symbol.next = self.symbols.read_data.val();
            if self.expands.q.val() {
                self.progress.next = self.expansions[i].progress.val();
            }
        }
        self.symbols.write.next = self.step.q.val() == PortState::Read;
        self.symbols.write_address.next =
            (self.line.q.val() << 4) | bit_cast::<16, _>(self.count.q.val());
        if self.count.q.val().get_bit(3) {
            self.half.next = self.issue.current.val().low;
        } else {
            self.half.next = self.issue.current.val().high;
        }
        self.symbols.write_data.next =
            bit_cast::<8, _>(self.half.val() >> (bit_cast::<6, _>(!self.count.q.val()) << 3));
        self.symbols.read.next = true;
        self.symbols.read_address.next = self.progress.val().address;
        self.runs.next = self.sorts.q.val() || self.searches.q.val() || self.expands.q.val();
        self.results.write.next = self.progress.val().put.valid && self.runs.val();
        self.results.write_address.next = self.progress.val().put.place;
        self.results.write_data.next = self.progress.val().put.value;
        self.results.read.next = true;
        if self.can_invert.val() && self.sorts.q.val() {
            self.results.read_address.next = self.shared.walk_address.val();
        } else {
            self.results.read_address.next = self.place.q.val();
        }
        self.is_beyond.d.next = self.place.q.val() >= self.end.q.val();
        if self.is_beyond.q.val() {
            self.fetched.d.next = 0.into();
        } else {
            self.fetched.d.next = self.results.read_data.val();
        }

        self.length.next = self.argument.val().get_bits::<16>(0);
        self.first.next = bit_cast::<16, _>(self.argument.val().get_bits::<15>(16));
        if self.issue.starts.val() {
            self.task.d.next.last = (self.length.val() - 1) & self.mask.val();
            self.task.d.next.first = self.first.val() & self.mask.val();
            self.task.d.next.is_final = self.argument.val().get_bit(31);
            // The limits are powers of two, so these comparisons need no carry chain.
            self.fits.d.next = self.length.val() == self.mask.val() + 1
                || (self.length.val().any() && !(self.length.val() & !self.mask.val()).any());
            self.fits_block.d.next = self.length.val() == self.cells.val()
                || (self.length.val().any()
                    && !(self.length.val() & !(self.cells.val() - 1)).any());
            self.has_history.d.next = self.first.val() == self.cells.val()
                || !(self.first.val() & !(self.cells.val() - 1)).any();
            self.has_index.d.next = self.first.val() < self.length.val();
        }

        self.count.d.next = self.count.q.val() + 1;
        self.place.d.next = (self.place.q.val() + 1) & self.mask.val();
        self.finishes.next = false;
        match self.step.q.val() {
            PortState::Idle => {}
            PortState::Check => {
                self.count.d.next = 0.into();
                self.place.d.next = bit_cast::<16, _>(self.argument.val()) & self.mask.val();
                // The others start from a refusal's result, which they replace if they run. The
                // checks below then need not reach its 64 bits within the cycle.
                if self.operation.val() == Operation::ReadData
                    || self.operation.val() == Operation::Reset
                {
                    self.result.d.next = 0.into();
                } else {
                    self.result.d.next = !bits::<64>(0);
                }
                self.is_single.d.next = self.issue.current.val().is_single;
                self.is_invalid.d.next = false;
                self.inverts.d.next =
                    self.can_invert.val() && self.operation.val() == Operation::InverseBwt;
                if self.operation.val() == Operation::ReadData {
                    self.step.d.next = PortState::Read;
                } else if self.operation.val() == Operation::WriteData {
                    self.step.d.next = PortState::Write;
                } else if self.operation.val() == Operation::Reset {
                    self.finishes.next = true;
                    self.line.d.next =
                        bit_cast::<16, _>(self.argument.val()) & (self.mask.val() >> 4);
                } else if self.operation.val() != Operation::Invalid
                    && self.draining.q.val().get_bit(0)
                {
                    self.step.d.next = PortState::Check;
                } else if self.can_sort.val()
                    && self.fits_block.q.val()
                    && (self.operation.val() == Operation::Bwt
                        || (self.can_invert.val()
                            && self.operation.val() == Operation::InverseBwt
                            && self.has_index.q.val()))
                {
                    self.step.d.next = PortState::Sort;
                    self.sorts.d.next = true;
                    self.has_tokens.d.next = false;
                } else if self.can_search.val()
                    && self.operation.val() == Operation::Lz77
                    && self.fits.q.val()
                    && self.has_history.q.val()
                {
                    self.step.d.next = PortState::Search;
                    self.searches.d.next = true;
                    self.has_tokens.d.next = true;
                } else if self.can_search.val()
                    && self.can_invert.val()
                    && self.operation.val() == Operation::InverseLz77
                    && self.fits.q.val()
                    && self.has_history.q.val()
                {
                    self.step.d.next = PortState::Expand;
                    self.expands.d.next = true;
                    self.has_tokens.d.next = false;
                } else {
                    self.finishes.next = true;
                    self.is_invalid.d.next = true;
                }
            }
            PortState::Read => {
                if self.count.q.val().all() {
                    self.finishes.next = true;
                }
            }
            PortState::Write => {
                // The RAM and `fetched` take two cycles, whose words are shifted out again.
                if self.has_tokens.q.val() {
                    self.result.d.next =
                        (self.result.q.val() << 32) | bit_cast::<64, _>(self.fetched.q.val());
                } else {
                    self.result.d.next = (self.result.q.val() << 8)
                        | bit_cast::<64, _>(self.fetched.q.val().get_bits::<8>(0));
                }
                if (self.has_tokens.q.val() && self.count.q.val() == 3) || self.count.q.val() == 9 {
                    self.finishes.next = true;
                }
            }
            _ => {
                if self.progress.val().is_done {
                    self.finishes.next = true;
                    self.is_invalid.d.next = self.progress.val().has_failed;
                    self.end.d.next = self.progress.val().end & ((self.mask.val() << 1) | 1);
                    // A single is the sign, eight bits of the exponent and the top of the fraction.
                    if self.progress.val().has_failed {
                        self.result.d.next = !bits::<64>(0);
                    } else if self.is_single.q.val() {
                        self.result.d.next = bit_cast::<64, _>(self.progress.val().answer) << 29;
                    } else {
                        self.result.d.next = bit_cast::<64, _>(self.progress.val().answer);
                    }
                }
            }
        }
        if self.finishes.val() {
            self.step.d.next = PortState::Idle;
        }
        self.issue.has_result.next = self.finishes.val() || self.step.q.val() == PortState::Idle;
        if self.runs.val() {
            self.draining.d.next = 0b111.into();
        } else {
            self.draining.d.next = self.draining.q.val() >> 1;
        }
        if self.finishes.val() || self.issue.starts.val() {
            self.sorts.d.next = false;
            self.searches.d.next = false;
            self.expands.d.next = false;
        }
        if self.issue.starts.val() {
            self.step.d.next = PortState::Check;
        }
    }
}
