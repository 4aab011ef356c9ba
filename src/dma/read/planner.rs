//! Cuts a job's source buffer into read bursts.

use crate::dma::axi::Burst;
use crate::dma::{Buffer, Geometry};
use crate::stream::prelude::*;

record! {
    /// What the feeder must know of a burst.
    pub struct BurstNote {
        /// The lanes before the job's first byte.
        pub lanes_before: Bits<5>,
        /// The lanes after the job's last byte.
        pub lanes_after: Bits<5>,
        /// The burst is its job's last.
        pub is_final: bool,
        /// The note stands for a job without bytes, and nothing is read.
        pub is_empty: bool,
    }
}

states! {
    enum PlannerState {
        Idle,
        Measuring,
        Judging,
        /// Waits for a place for the note, and so for room for the burst's words.
        Noting,
        Asking,
        Advancing,
    }
}

/// Cuts each source into bursts, and counts those whose words have not all come.
#[block]
#[derive(LogicBlock, Default)]
pub struct ReadPlanner {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// The planner drops its job, and asks for no more bursts.
    pub flushes: Signal<In, bool>,
    /// The planner is being flushed, and the memory has answered every burst.
    pub is_quiet: Signal<Out, bool>,
    pub sources: Sink<Buffer>,
    pub bursts: Source<Burst>,
    pub notes: Source<BurstNote>,
    /// The last word of a burst arrives.
    pub ends_burst: Signal<In, bool>,
    word_bits: Setting<Bits<3>>,
    lane_mask: Setting<Bits<32>>,
    block_mask: Setting<Bits<32>>,
    block_bytes: Setting<Bits<33>>,
    state: Reg<PlannerState>,
    address: Reg<Bits<32>>,
    /// The bytes from the start of `address`'s block to the end of the job.
    reach: Reg<Bits<33>>,
    /// The place of the burst's last byte within its block.
    last_byte: Reg<Bits<12>>,
    length: Reg<Bits<8>>,
    note: Reg<BurstNote>,
    is_asking: Reg<bool>,
    has_ended_burst: Reg<bool>,
    unanswered: Reg<Bits<3>>,
    was_quiet: Reg<bool>,
    /// The place of `address` within its block.
    first_byte: Signal<Local, Bits<12>>,
}

impl ReadPlanner {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            word_bits: geometry.word_bits(),
            lane_mask: Setting::of(geometry.word - 1),
            block_mask: Setting::of(geometry.burst - 1),
            block_bytes: Setting::of(geometry.burst),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for ReadPlanner {
    fn update(&mut self) {
        wire_up!(self);
        self.sources.ready.next = self.state.q.val() == PlannerState::Idle;
        self.notes.valid.next = self.state.q.val() == PlannerState::Noting;
        self.notes.beat.next = self.note.q.val();
        self.bursts.valid.next = self.is_asking.q.val();
        self.bursts.beat.next.address = self.address.q.val() & !self.lane_mask.val();
        self.bursts.beat.next.length = self.length.q.val();
        self.first_byte.next = bit_cast::<12, 32>(self.address.q.val() & self.block_mask.val());

        match self.state.q.val() {
            PlannerState::Idle => {
                self.address.d.next = self.sources.beat.val().address;
                self.reach.d.next = bit_cast::<33, 32>(self.sources.beat.val().length);
                if self.sources.valid.val() {
                    self.state.d.next = PlannerState::Measuring;
                }
            }
            PlannerState::Measuring => {
                self.note.d.next.is_empty = !self.reach.q.val().any();
                self.note.d.next.lanes_before =
                    bit_cast::<5, 32>(self.address.q.val() & self.lane_mask.val());
                self.reach.d.next = self.reach.q.val() + bit_cast::<33, 12>(self.first_byte.val());
                self.state.d.next = PlannerState::Judging;
            }
            PlannerState::Judging => {
                self.note.d.next.is_final = self.reach.q.val() <= self.block_bytes.val();
                self.note.d.next.lanes_after = (bits::<5>(0)
                    - bit_cast::<5, 33>(self.reach.q.val()))
                    & bit_cast::<5, 32>(self.lane_mask.val());
                self.last_byte.d.next = (bit_cast::<12, 33>(self.reach.q.val()) - 1)
                    & bit_cast::<12, 32>(self.block_mask.val());
                self.state.d.next = PlannerState::Noting;
            }
            PlannerState::Noting => {
                if self.note.q.val().is_final {
                    self.length.d.next = bit_cast::<8, 12>(
                        (self.last_byte.q.val() >> self.word_bits.val())
                            - (self.first_byte.val() >> self.word_bits.val()),
                    );
                } else {
                    self.length.d.next = bit_cast::<8, 32>(
                        (!self.address.q.val() & self.block_mask.val()) >> self.word_bits.val(),
                    );
                }
                if self.notes.ready.val() && self.note.q.val().is_empty {
                    self.state.d.next = PlannerState::Idle;
                } else if self.notes.ready.val() {
                    self.is_asking.d.next = !self.flushes.val();
                    self.state.d.next = PlannerState::Asking;
                }
            }
            PlannerState::Asking => {
                if self.bursts.ready.val() {
                    self.is_asking.d.next = false;
                    self.state.d.next = PlannerState::Advancing;
                }
            }
            PlannerState::Advancing => {
                self.address.d.next = (self.address.q.val() | self.block_mask.val()) + 1;
                self.reach.d.next = self.reach.q.val() - self.block_bytes.val();
                self.state.d.next = PlannerState::Judging;
                if self.note.q.val().is_final {
                    self.state.d.next = PlannerState::Idle;
                }
            }
        }
        // AXI allows no request to be withdrawn.
        if self.flushes.val() && !self.is_asking.q.val() {
            self.state.d.next = PlannerState::Idle;
        }

        self.has_ended_burst.d.next = self.ends_burst.val();
        if self.state.q.val() == PlannerState::Advancing && !self.has_ended_burst.q.val() {
            self.unanswered.d.next = self.unanswered.q.val() + 1;
        } else if self.state.q.val() != PlannerState::Advancing && self.has_ended_burst.q.val() {
            self.unanswered.d.next = self.unanswered.q.val() - 1;
        }
        self.is_quiet.next = self.was_quiet.q.val();
        self.was_quiet.d.next = self.flushes.val()
            && self.state.q.val() == PlannerState::Idle
            && !self.unanswered.q.val().any();

        if self.reset.val() {
            self.state.d.next = PlannerState::Idle;
            self.is_asking.d.next = false;
            self.has_ended_burst.d.next = false;
            self.unanswered.d.next = 0.into();
        }
    }
}
