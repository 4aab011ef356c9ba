//! A copy of the history, and the distance at which it is being compared with the input.
//!
//! ```text
//! candidate ─▶ offset ─▶ [held] ─▶ start ─▶ RAM ─▶ fetched ─▶ aligned ─▶ equal
//!                          ▲                                               │
//!                          ╰──────── again, if the match goes on ──────────╯
//! ```

use super::chunk::Lookahead;
use super::hash_bank::Candidate;
use super::window::BankedWindow;
use super::{REPEAT_BEATS, REPEAT_FROM, Search};
use crate::hdl::Delay;
use crate::stream::prelude::*;

/// The steps from a candidate to each of the port's registers.
pub const STEPS_TO_OFFSET: usize = 1;
pub const STEPS_TO_HELD: usize = 2;
pub const STEPS_TO_START: usize = 3;
pub const STEPS_TO_ALIGNED: usize = 6;

record! {
    /// What all the ports are told. Each field is about the beat at the stage that uses it.
    pub struct PortControl {
        pub advances: bool,
        /// The position of the candidates' beat.
        pub candidate_position: Bits<16>,
        /// The bytes of the packet before the beat whose offset is checked, up to the size of the
        /// history.
        pub behind: Bits<17>,
        /// That beat's block has at least `REPEAT_BEATS` earlier beats.
        pub may_repeat: bool,
        /// The position of the beat that has reached `held`.
        pub held_position: Bits<16>,
        /// That beat is its packet's last.
        pub ends_packet: bool,
        /// The position of the row that is written.
        pub write_position: Bits<16>,
    }
}

record! {
    struct Held {
        is_set: bool,
        /// A distance less one.
        offset: Bits<16>,
    }
}

/// Compares the input with the history at one distance, which it holds until it gets another. Its
/// history has `T` bytes in a row, in words of `G`.
#[block]
#[derive(LogicBlock, Default)]
pub struct HistoryPort<const G: usize, const T: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub control: Signal<In, PortControl>,
    pub candidate: Signal<In, Candidate>,
    /// The lane that found the candidate.
    pub lane: Signal<In, Bits<4>>,
    pub write_lanes: Signal<In, Bits<T>>,
    pub write_data: Signal<In, Bytes<T>>,
    /// The input, from the beat that is being compared on.
    pub ahead: Signal<In, Lookahead>,
    /// A one for each byte of `ahead` that equals the history's. It comes a step after `ahead`.
    pub equal: Signal<Out, Bits<32>>,
    /// That comparison's distance less one, a step after `equal`.
    pub offset: Signal<Out, Bits<16>>,
    position_mask: Setting<Bits<16>>,
    reach: Setting<Bits<16>>,
    /// A *repeat* goes back to an earlier distance whose match was still going on. These are the
    /// bytes that must have been equal for that; zero if this port makes no repeats.
    repeat_mask: Setting<Bits<32>>,
    horizon_mask: Setting<Bits<32>>,
    history: BankedWindow<G, T>,
    offered: Reg<Held>,
    held: Reg<Held>,
    start: Reg<Bits<16>>,
    /// The lane of the first wanted byte while the RAM is read. `fetched_phase` has it a step
    /// later.
    read_phase: Reg<Bits<6>>,
    fetched_phase: Reg<Bits<6>>,
    fetched: Reg<Bytes<T>>,
    aligned: Reg<Bytes<T>>,
    was_set: Delay<bool>,
    compared: Reg<Bits<32>>,
    offsets: Delay<Bits<16>>,
    repeats: Reg<bool>,
    same: Signal<Local, Bits<32>>,
    _horizon: usize,
}

impl<const G: usize, const T: usize> HistoryPort<G, T> {
    pub fn new(search: Search, repeats: bool) -> Self {
        let horizon_mask = (1 << search.horizon()) - 1;
        let repeat_mask = if repeats { horizon_mask >> REPEAT_FROM << REPEAT_FROM } else { 0 };
        Self {
            position_mask: Setting::of(search.history() - 1),
            reach: Setting::of(search.reach()),
            repeat_mask: Setting::of(repeat_mask),
            horizon_mask: Setting::of(horizon_mask),
            history: BankedWindow::in_blocks(search.history()),
            was_set: Delay::new(STEPS_TO_ALIGNED - STEPS_TO_HELD).with_reset(),
            offsets: Delay::new(REPEAT_BEATS - 1),
            _horizon: search.horizon(),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const G: usize, const T: usize> Logic for HistoryPort<G, T> {
    fn update(&mut self) {
        wire_up!(self);
        self.equal.next = self.compared.q.val();
        self.offset.next = self.offsets.data_out.val();
        self.history.write_position.next = self.control.val().write_position;
        self.history.write_lanes.next = self.write_lanes.val();
        self.history.write_data.next = self.write_data.val();
        self.history.read.next = self.control.val().advances;
        self.history.read_position.next = self.start.q.val();
        self.was_set.advances.next = self.control.val().advances;
        self.was_set.data_in.next = self.held.q.val().is_set;
        self.offsets.advances.next = self.control.val().advances;
        self.offsets.data_in.next = self.held.q.val().offset;
        self.same.next = 0.into();
        for i in 0..self._horizon {
            self.same.next = self
                .same
                .val()
                .replace_bit(i, self.aligned.q.val()[i] == self.ahead.val().bytes[i]);
        }

        if self.control.val().advances {
            self.offered.d.next.is_set = self.candidate.val().found;
            self.offered.d.next.offset = ((self.control.val().candidate_position
                | bit_cast::<16, 4>(self.lane.val()))
                + !self.candidate.val().position)
                & self.position_mask.val();

            if self.repeats.q.val() && self.control.val().may_repeat {
                self.held.d.next.offset = self.offsets.data_out.val();
            } else if self.offered.q.val().is_set
                && self.offered.q.val().offset < self.reach.val()
                && bit_cast::<17, 16>(self.offered.q.val().offset) < self.control.val().behind
            {
                self.held.d.next = self.offered.q.val();
            }
            // The beat that enters is its packet's first, and so has no candidate.
            if self.control.val().ends_packet {
                self.held.d.next.is_set = false;
            }

            self.start.d.next = (self.control.val().held_position + !self.held.q.val().offset)
                & self.position_mask.val();
            self.read_phase.d.next = bit_cast::<6, 16>(self.start.q.val()) & (T - 1).to_bits::<6>();
            // A block RAM's output comes late, so only the rotator's first level fits in this
            // cycle.
            self.fetched.d.next = self
                .history
                .read_data
                .val()
                .rotate_right(self.read_phase.q.val() & (T >> 1).to_bits::<6>());
            self.fetched_phase.d.next = self.read_phase.q.val() & ((T >> 1) - 1).to_bits::<6>();
            self.aligned.d.next = self.fetched.q.val().rotate_right(self.fetched_phase.q.val());

            self.compared.d.next = 0.into();
            if self.was_set.data_out.val() {
                self.compared.d.next =
                    self.same.val() & self.ahead.val().in_block & self.horizon_mask.val();
            }
            self.repeats.d.next = self.repeat_mask.val().any()
                && self.compared.q.val() & self.repeat_mask.val() == self.repeat_mask.val();
        }
        if self.reset.val() {
            self.offered.d.next.is_set = false;
            self.held.d.next.is_set = false;
            self.compared.d.next = 0.into();
        }
    }
}
