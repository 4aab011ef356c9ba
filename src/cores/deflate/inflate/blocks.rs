//! Reads one member's blocks, apart from their Huffman-coded symbols.

use super::super::format::{DISTANCES, ORDER};
use super::reader::View;
use super::symbols::{Job, Task};
use super::tables::{Codes, HEADER_SYMBOLS, HeaderLength};
use crate::stream::prelude::*;

states! {
    enum BlockState {
        Kind,
        Align,
        Length,
        Complement,
        Stored,
        Counts,
        /// Reads the lengths of the code of code lengths.
        Order,
        /// Gives the symbol reader its next job, and waits for it.
        Build,
        Building,
        Decode,
        Decoding,
        Done,
        Failed,
    }
}

/// Reads each block's header and a stored block's bytes, and has the symbol reader do the rest.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockReader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub runs: Signal<In, bool>,
    pub is_done: Signal<Out, bool>,
    pub has_failed: Signal<Out, bool>,
    pub view: Signal<In, View>,
    pub skip: Signal<Out, Bits<5>>,
    pub has_room: Signal<In, bool>,
    /// A stored block's next move is of a byte, or with `wants_beat` of a beat. That is known
    /// earlier in the cycle than whether the move is made.
    pub wants_byte: Signal<Out, bool>,
    pub wants_beat: Signal<Out, bool>,
    pub takes_byte: Signal<Out, bool>,
    pub takes_beat: Signal<Out, bool>,
    pub header_length: Signal<Out, HeaderLength>,
    pub job: Signal<Out, Job>,
    pub symbols_are_done: Signal<In, bool>,
    pub symbols_have_failed: Signal<In, bool>,
    lanes: Setting<Bits<16>>,
    order: Rom<Bits<5>>,
    state: Reg<BlockState>,
    is_final: Reg<bool>,
    /// The tables hold the fixed codes, so another fixed block needs no building.
    has_fixed: Reg<bool>,
    given: Reg<Job>,
    distances: Reg<Bits<6>>,
    /// The bytes of a stored block that are left.
    count: Reg<Bits<16>>,
    /// `count` is at least one.
    has_byte: Reg<bool>,
    /// `count` is at least a beat.
    has_beat: Reg<bool>,
    /// How many lengths of the code of code lengths the header has.
    header_count: Reg<Bits<5>>,
    /// How many of those lengths have been set.
    index: Reg<Bits<5>>,
    window: Signal<Local, Bits<16>>,
    /// The state after the present block.
    sequel: Signal<Local, BlockState>,
}

impl BlockReader {
    pub fn new(lanes: usize) -> Self {
        let order = Rom::new(ORDER.map(|symbol| symbol.to_bits()));
        Self { lanes: Setting::of(lanes), order, ..Self::default() }
    }
}

#[hdl]
impl Logic for BlockReader {
    fn update(&mut self) {
        wire_up!(self);
        self.is_done.next = self.state.q.val() == BlockState::Done;
        self.has_failed.next = self.state.q.val() == BlockState::Failed;
        self.job.next = self.given.q.val();
        self.window.next = self.view.val().window;
        self.sequel.next = BlockState::Kind;
        if self.is_final.q.val() {
            self.sequel.next = BlockState::Done;
        }

        self.wants_beat.next = self.has_beat.q.val() && self.view.val().has_beat;
        self.wants_byte.next = self.has_byte.q.val() && !self.wants_beat.val();
        self.takes_beat.next = self.wants_beat.val() && self.has_room.val();
        self.takes_byte.next = self.wants_byte.val()
            && self.view.val().is_ready
            && self.has_room.val()
            && !(self.has_beat.q.val() && self.view.val().awaits_beat);

        self.order.address.next = bit_cast::<16, 5>(self.index.q.val());
        self.header_length.next.valid = self.state.q.val() == BlockState::Order;
        self.header_length.next.symbol = self.order.data.val();
        self.header_length.next.length = 0.into();
        if self.index.q.val() < self.header_count.q.val() {
            self.header_length.next.length = self.window.val().get_bits::<3>(0);
        }

        self.skip.next = 0.into();
        self.given.d.next.task = Task::Rest;
        match self.state.q.val() {
            BlockState::Kind => {
                self.is_final.d.next = self.window.val().get_bit(0);
                self.given.d.next.codes = Codes::Fixed;
                self.given.d.next.literals = DISTANCES.to_bits();
                self.distances.d.next = 32.into();
                if self.view.val().is_ready && self.runs.val() {
                    self.skip.next = 3.into();
                    if self.window.val().get_bits::<2>(1) == 0 {
                        self.state.d.next = BlockState::Align;
                    } else if self.window.val().get_bits::<2>(1) == 2 {
                        self.state.d.next = BlockState::Counts;
                    } else if self.window.val().get_bit(2) {
                        self.state.d.next = BlockState::Failed;
                    } else if self.has_fixed.q.val() {
                        self.state.d.next = BlockState::Decode;
                    } else {
                        self.state.d.next = BlockState::Build;
                    }
                }
            }
            BlockState::Align => {
                if self.view.val().is_ready {
                    self.skip.next = bit_cast::<5, 3>(self.view.val().to_byte);
                    self.state.d.next = BlockState::Length;
                }
            }
            BlockState::Length => {
                self.count.d.next = self.window.val();
                if self.view.val().is_ready {
                    self.skip.next = 16.into();
                    self.state.d.next = BlockState::Complement;
                }
            }
            BlockState::Complement => {
                if self.view.val().is_ready {
                    self.skip.next = 16.into();
                    self.state.d.next = BlockState::Failed;
                    if self.count.q.val() == !self.window.val() {
                        self.has_byte.d.next = self.count.q.val().any();
                        self.has_beat.d.next = self.count.q.val() >= self.lanes.val();
                        self.state.d.next = BlockState::Stored;
                    }
                }
            }
            BlockState::Stored => {
                if self.takes_beat.val() {
                    self.count.d.next = self.count.q.val() - self.lanes.val();
                    self.has_byte.d.next = self.count.q.val() != self.lanes.val();
                    self.has_beat.d.next = self.count.q.val() >= self.lanes.val() << 1;
                } else if self.takes_byte.val() {
                    self.count.d.next = self.count.q.val() - 1;
                    self.has_byte.d.next = self.count.q.val() != 1;
                    self.has_beat.d.next =
                        self.has_beat.q.val() && self.count.q.val() != self.lanes.val();
                }
                if !self.has_byte.q.val() {
                    self.state.d.next = self.sequel.val();
                }
            }
            BlockState::Counts => {
                self.given.d.next.codes = Codes::Header;
                self.given.d.next.literals =
                    bit_cast::<9, 5>(self.window.val().get_bits::<5>(0)) + 257;
                self.distances.d.next = bit_cast::<6, 5>(self.window.val().get_bits::<5>(5)) + 1;
                self.header_count.d.next =
                    bit_cast::<5, 4>(self.window.val().get_bits::<4>(10)) + 4;
                self.index.d.next = 0.into();
                if self.view.val().is_ready {
                    self.skip.next = 14.into();
                    self.state.d.next = BlockState::Order;
                    // zlib refuses more than 286 and 30 codes.
                    if self.window.val().get_bits::<4>(1).all()
                        || self.window.val().get_bits::<4>(6).all()
                    {
                        self.state.d.next = BlockState::Failed;
                    }
                }
            }
            BlockState::Order => {
                if self.view.val().is_ready {
                    if self.index.q.val() < self.header_count.q.val() {
                        self.skip.next = 3.into();
                    }
                    self.index.d.next = self.index.q.val() + 1;
                    if self.index.q.val() == (HEADER_SYMBOLS - 1).to_bits::<5>() {
                        self.state.d.next = BlockState::Build;
                    }
                }
            }
            BlockState::Build => {
                self.given.d.next.task = Task::Build;
                self.given.d.next.total =
                    self.given.q.val().literals + bit_cast::<9, 6>(self.distances.q.val());
                if self.given.q.val().codes == Codes::Header {
                    self.given.d.next.total = HEADER_SYMBOLS.to_bits();
                }
                self.has_fixed.d.next = false;
                self.state.d.next = BlockState::Building;
            }
            BlockState::Building => {
                if self.symbols_have_failed.val() {
                    self.state.d.next = BlockState::Failed;
                } else if !self.symbols_are_done.val() {
                    self.given.d.next.task = Task::Build;
                } else if self.given.q.val().codes == Codes::Header {
                    self.given.d.next.codes = Codes::Dynamic;
                    self.state.d.next = BlockState::Build;
                } else {
                    self.has_fixed.d.next = self.given.q.val().codes == Codes::Fixed;
                    self.state.d.next = BlockState::Decode;
                }
            }
            BlockState::Decode => {
                self.given.d.next.task = Task::Decode;
                self.state.d.next = BlockState::Decoding;
            }
            BlockState::Decoding => {
                if self.symbols_have_failed.val() {
                    self.state.d.next = BlockState::Failed;
                } else if self.symbols_are_done.val() {
                    self.state.d.next = self.sequel.val();
                } else {
                    self.given.d.next.task = Task::Decode;
                }
            }
            _ => {}
        }
        if !self.runs.val() || self.reset.val() {
            self.state.d.next = BlockState::Kind;
            self.given.d.next.task = Task::Rest;
            self.has_byte.d.next = false;
        }
        if !self.runs.val() || self.reset.val() || self.lanes.val() == 1 {
            self.has_beat.d.next = false;
        }
        if self.reset.val() {
            self.has_fixed.d.next = false;
        }
    }
}
