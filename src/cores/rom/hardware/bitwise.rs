//! A word in every cycle, in order. Each lane works a cycle behind the one before, so all earlier
//! bits of its word are there for contexts.
//!
//! ```text
//! request ─▶ sequencer ─▶ [ lane ] ─▶ [ lane ] ─▶ ⋯        commands and recent bits move right
//!                            │           │
//!                          delay       delay               until the last lane has the word too
//! ```

use super::super::Rom;
use super::super::lanes::Lane;
use super::bit_decoder::{BitDecoder, Progress};
use super::{Load, Table};
use crate::hdl::Delay;
use crate::stream::prelude::*;

record! {
    struct LaneCommand {
        /// Go to the start of `block`; or decode the next word, and perhaps respond with it.
        jumps: bool,
        steps: bool,
        shows: bool,
        block: Bits<24>,
    }
}

/// Takes requests, and steps the lanes through the program. To reach an address it jumps to its
/// block, unless it is there already, and decodes up to it.
#[block]
#[derive(LogicBlock, Default)]
struct Sequencer {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    valid: Signal<In, bool>,
    address: Signal<In, Bits<24>>,
    ready: Signal<Out, bool>,
    order: Signal<Out, LaneCommand>,
    mask: Setting<Bits<24>>,
    block_bits: Setting<Bits<5>>,
    wanted: Reg<Bits<24>>,
    upcoming: Reg<Bits<24>>,
    is_wanted: Reg<bool>,
    is_lost: Reg<bool>,
    given: Reg<LaneCommand>,
    is_there: Signal<Local, bool>,
    /// Decoding onwards within this block would not reach the wanted address.
    jumps: Signal<Local, bool>,
}

#[hdl]
impl Logic for Sequencer {
    fn update(&mut self) {
        wire_up!(self);
        self.is_there.next = self.wanted.q.val() == self.upcoming.q.val() && !self.is_lost.q.val();
        self.ready.next = !self.is_wanted.q.val() || self.is_there.val();
        self.order.next = self.given.q.val();
        self.given.d.next.block = self.wanted.q.val() >> self.block_bits.val();
        self.jumps.next = self.is_wanted.q.val()
            && (self.is_lost.q.val()
                || self.wanted.q.val() < self.upcoming.q.val()
                || self.wanted.q.val() >> self.block_bits.val()
                    != self.upcoming.q.val() >> self.block_bits.val());
        self.given.d.next.jumps = self.jumps.val();
        self.given.d.next.shows = self.is_wanted.q.val() && self.is_there.val();
        self.given.d.next.steps = false;
        if self.jumps.val() {
            self.upcoming.d.next =
                self.wanted.q.val() >> self.block_bits.val() << self.block_bits.val();
            self.is_lost.d.next = false;
        } else if self.is_wanted.q.val() {
            self.given.d.next.steps = true;
            self.upcoming.d.next = (self.upcoming.q.val() + 1) & self.mask.val();
            self.is_lost.d.next = self.upcoming.q.val() == self.mask.val();
        }
        if self.ready.val() {
            self.wanted.d.next = self.address.val() & self.mask.val();
            self.is_wanted.d.next = self.valid.val();
        }
        if self.reset.val() {
            self.is_wanted.d.next = false;
            self.is_lost.d.next = true;
            self.given.d.next.shows = false;
        }
    }
}

/// A position's model: a constant, or a register that starts as it and can be loaded.
#[block]
#[derive(LogicBlock, Default)]
struct Position {
    clock: Signal<In, Clock>,
    load: Signal<In, Load>,
    before: Signal<In, Progress>,
    after: Signal<Out, Progress>,
    /// An input, so that all positions are one module unless they are reloadable.
    fixed: Signal<In, Bits<42>>,
    is_reloadable: Setting<bool>,
    number: Setting<Bits<24>>,
    loaded: DFF<Bits<42>>,
    decoder: BitDecoder,
}

impl Position {
    fn new(rom: &Rom, number: usize) -> Self {
        let fixed = Self { decoder: BitDecoder::new(), ..Self::default() };
        if !rom.plan.is_reloadable {
            return fixed;
        }
        let loaded =
            DFF { q: Signal::new_with_default(rom.plan.models[number].into()), ..DFF::default() };
        Self { is_reloadable: Setting::new(true), number: Setting::of(number), loaded, ..fixed }
    }
}

#[hdl]
impl Logic for Position {
    fn update(&mut self) {
        wire_up!(self);
        if self.load.val().valid
            && self.load.val().memory.all()
            && self.load.val().addr == self.number.val()
        {
            self.loaded.d.next = bit_cast::<42, _>(self.load.val().data);
        }
        if self.is_reloadable.val() {
            self.decoder.model.next = self.loaded.q.val();
        } else {
            self.decoder.model.next = self.fixed.val();
        }
        self.decoder.before.next = self.before.val();
        self.after.next = self.decoder.after.val();
    }
}

/// Holds one lane's code stream, and its decoder's state. Two banks hold a stream's words in turn,
/// so the word at any place and the next can be read together.
#[block]
#[derive(LogicBlock, Default)]
struct LaneDecoder {
    clock: Signal<In, Clock>,
    order: Signal<In, LaneCommand>,
    block: Signal<In, Bits<24>>,
    load: Signal<In, Load>,
    recent_in: Signal<In, Bits<32>>,
    recent_out: Signal<Out, Bits<32>>,
    even: Table,
    odd: Table,
    marks: Table,
    positions: Vec<Position>,
    models: Vec<Setting<Bits<42>>>,
    /// The logarithm of a stream word's bits, 64 less those bits, and the bits that a place needs.
    word_shift: Setting<Bits<3>>,
    padding: Setting<Bits<7>>,
    mask: Setting<Bits<32>>,
    state: Reg<Bits<12>>,
    place: Reg<Bits<32>>,
    first: Signal<Local, Bits<64>>,
    second: Signal<Local, Bits<64>>,
    within: Signal<Local, Bits<7>>,
    progress: Signal<Local, Progress>,
    moved: Signal<Local, Bits<32>>,
}

#[hdl]
impl Logic for LaneDecoder {
    fn update(&mut self) {
        wire_up!(self);
        self.marks.address.next = self.block.val();
        self.marks.load.next = self.load.val();
        self.even.load.next = self.load.val();
        self.odd.load.next = self.load.val();
        self.within.next =
            bit_cast::<7, _>(self.place.q.val()) & !(!bits::<7>(0) << self.word_shift.val());
        if (self.place.q.val() >> self.word_shift.val()).get_bit(0) {
            self.first.next = self.odd.data.val();
            self.second.next = self.even.data.val();
        } else {
            self.first.next = self.even.data.val();
            self.second.next = self.odd.data.val();
        }
        self.progress.next.state = self.state.q.val();
        self.progress.next.window = ((self.first.val() << self.padding.val() << self.within.val())
            | (self.second.val() << self.padding.val()
                >> 1
                >> (bits::<7>(63) - self.padding.val() - self.within.val())))
            >> self.padding.val()
            << self.padding.val();
        self.progress.next.taken = 0.into();
        self.progress.next.recent = self.recent_in.val();
        for i in 0..self.positions.len() {
            self.positions[i].load.next = self.load.val();
            self.positions[i].fixed.next = self.models[i].val();
            self.positions[i].before.next = self.progress.val();
            self.progress.next = self.positions[i].after.val();
        }
        self.recent_out.next = self.progress.val().recent;
        if self.order.val().jumps {
            self.moved.next = self.marks.data.val().get_bits::<32>(12);
        } else if self.order.val().steps {
            self.moved.next = (self.place.q.val() + bit_cast::<32, _>(self.progress.val().taken))
                & self.mask.val();
        } else {
            self.moved.next = self.place.q.val();
        }
        if self.order.val().jumps {
            self.state.d.next = self.marks.data.val().get_bits::<12>(0);
        } else if self.order.val().steps {
            self.state.d.next = self.progress.val().state;
        } else {
            self.state.d.next = self.state.q.val();
        }
        self.place.d.next = self.moved.val();
        self.even.address.next =
            bit_cast::<24, _>(((self.moved.val() >> self.word_shift.val()) + 1) >> 1);
        self.odd.address.next = bit_cast::<24, _>(self.moved.val() >> self.word_shift.val() >> 1);
    }
}

/// One lane of the word. Its command comes a cycle before the recent bits, which gives the address
/// table time to answer.
#[block]
#[derive(LogicBlock, Default)]
struct LaneStage {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    order_in: Signal<In, LaneCommand>,
    order_out: Signal<Out, LaneCommand>,
    recent_in: Signal<In, Bits<32>>,
    recent_out: Signal<Out, Bits<32>>,
    load: Signal<In, Load>,
    part: Signal<Out, Bits<64>>,
    /// Empty if all the lane's bits are constant.
    coders: Vec<LaneDecoder>,
    /// Holds the lane's bits until the later lanes have theirs.
    delay: Delay<Bits<8>>,
    constant: Setting<Bits<64>>,
    /// Six bits for the place of each position, the last lowest.
    places: Setting<Bits<48>>,
    _positions: usize,
    order: Reg<LaneCommand>,
    recent: Reg<Bits<32>>,
    decoded: Signal<Local, Bits<32>>,
    spread: Signal<Local, Bits<64>>,
}

#[hdl]
impl Logic for LaneStage {
    fn update(&mut self) {
        wire_up!(self);
        self.order.d.next = self.order_in.val();
        self.order_out.next = self.order.q.val();
        self.recent_out.next = self.recent.q.val();
        self.decoded.next = self.recent_in.val();
        for i in 0..self.coders.len() {
            self.coders[i].order.next = self.order.q.val();
            self.coders[i].block.next = self.order_in.val().block;
            self.coders[i].load.next = self.load.val();
            self.coders[i].recent_in.next = self.recent_in.val();
            self.decoded.next = self.coders[i].recent_out.val();
        }
        self.recent.d.next = self.decoded.val();
        self.delay.advances.next = true;
        self.delay.data_in.next = bit_cast::<8, _>(self.decoded.val());
        self.spread.next = self.constant.val();
        for i in 0..self._positions {
            self.spread.next = self.spread.val()
                | ((bits::<64>(0) + self.delay.data_out.val().get_bit(i))
                    << self.places.val().get_bits::<6>(6 * i));
        }
        self.part.next = self.spread.val();
        if self.reset.val() {
            self.order.d.next.shows = false;
        }
    }
}

/// Decodes a program in the bitwise scheme, a word in every cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct BitwiseDecoder {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, bool>,
    pub req_valid: Signal<In, bool>,
    pub req_ready: Signal<Out, bool>,
    pub req_addr: Signal<In, Bits<24>>,
    pub rsp_valid: Signal<Out, bool>,
    pub load: Signal<In, Load>,
    parts: Vec<Signal<Out, Bits<64>>>,
    sequencer: Sequencer,
    lanes: Vec<LaneStage>,
    shows: Reg<bool>,
    order: Signal<Local, LaneCommand>,
    recent: Signal<Local, Bits<32>>,
}

inputs!(BitwiseDecoder: clk, rst, req_valid, req_addr, load);

impl BitwiseDecoder {
    pub fn new(rom: &Rom, lanes: &[Lane], block: usize) -> Self {
        let (mut memories, mut models) = ((0..).step_by(3), 0..);
        let stage = |(index, lane): (usize, &Lane)| {
            let numbers: Vec<usize> = models.by_ref().take(lane.places.len()).collect();
            let coder = |first: usize| LaneDecoder {
                even: Table::new(rom, first),
                odd: Table::new(rom, first + 1),
                marks: Table::new(rom, first + 2),
                positions: numbers.iter().map(|number| Position::new(rom, *number)).collect(),
                models: numbers
                    .iter()
                    .map(|number| Setting::new(rom.plan.models[*number].into()))
                    .collect(),
                word_shift: Setting::of(lane.word_bits.ilog2() as usize),
                padding: Setting::of(64 - lane.word_bits),
                mask: Setting::of((1 << lane.pointer_bits()) - 1),
                ..LaneDecoder::default()
            };
            LaneStage {
                coders: memories.by_ref().take(lane.places.len().min(1)).map(coder).collect(),
                delay: Delay::new(lanes.len() - index),
                constant: Setting::new(lane.constant.into()),
                places: Setting::of(
                    lane.places.iter().fold(0, |places, place| places << 6 | place),
                ),
                _positions: lane.places.len(),
                ..LaneStage::default()
            }
        };
        let (mask, block_bits) =
            (Setting::of((1 << rom.address_bits()) - 1), Setting::of(block.ilog2() as usize));
        Self {
            sequencer: Sequencer { mask, block_bits, ..Sequencer::default() },
            parts: many(lanes.len()),
            lanes: lanes.iter().enumerate().map(stage).collect(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for BitwiseDecoder {
    fn update(&mut self) {
        wire_up!(self);
        self.sequencer.valid.next = self.req_valid.val();
        self.sequencer.address.next = self.req_addr.val();
        self.req_ready.next = self.sequencer.ready.val();
        self.order.next = self.sequencer.order.val();
        self.recent.next = 0.into();
        for i in 0..self.lanes.len() {
            self.lanes[i].order_in.next = self.order.val();
            self.lanes[i].recent_in.next = self.recent.val();
            self.lanes[i].load.next = self.load.val();
            self.order.next = self.lanes[i].order_out.val();
            self.recent.next = self.lanes[i].recent_out.val();
            self.parts[i].next = self.lanes[i].part.val();
        }
        self.shows.d.next = self.order.val().shows && !self.rst.val();
        self.rsp_valid.next = self.shows.q.val();
    }
}
