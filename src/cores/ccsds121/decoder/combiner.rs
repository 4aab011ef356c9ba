//! Makes a residual in every cycle, of its unary code and its field.

use super::super::code_option::CodeOption;
use super::super::format::{Format, PAIR_CODES, triangle};
use super::super::table::table;
use super::finder::Chunk;
use super::ring::{Address, BLOCK_RING_LATENCY, BitRing, RingWrite};
use super::scanner::Descriptor;
use super::unary::{Request, UNARY_LATENCY, UnaryDecoder};
use crate::hdl::Delay;
use crate::stream::Counter;
use crate::stream::prelude::*;

/// The words of the fields' ring. A quarter of it holds the largest block.
const FIELD_WORDS: usize = 256;
/// The steps from a slot to its field: its address, and then the ring's.
const FIELD_LATENCY: usize = 1 + BLOCK_RING_LATENCY;
const _: () = assert!(FIELD_LATENCY == UNARY_LATENCY);
/// The steps from a pair's code to one of its residuals.
const PAIR_LATENCY: usize = 2;

record! {
    /// A residual that is being made; or, with `end`, the end of the packet.
    struct Slot {
        is_valid: bool,
        /// The bits of its field.
        k: Bits<6>,
        /// It is half of a pair of the second extension.
        is_paired: bool,
        is_odd: bool,
        end: bool,
        error: bool,
    }
}

/// One of the two residuals that a code of the second extension stands for.
#[block]
#[derive(LogicBlock, Default)]
struct PairDecoder {
    clock: Signal<In, Clock>,
    advances: Signal<In, bool>,
    code: Signal<In, Bits<7>>,
    is_second: Signal<In, bool>,
    residual: Signal<Out, Bits<4>>,
    /// The pair's sum for each code, and the low bits of the first code for each sum.
    sums: Setting<Lanes<Bits<4>, PAIR_CODES>>,
    triangles: Setting<Lanes<Bits<4>, 16>>,
    sum: Reg<Bits<4>>,
    low_bits: Reg<Bits<4>>,
    was_second: Reg<bool>,
    decoded: Reg<Bits<4>>,
    second: Signal<Local, Bits<4>>,
}

impl PairDecoder {
    fn new() -> Self {
        let sum = |code: usize| (1..).take_while(|sum| triangle(*sum) <= code).count();
        Self { sums: table(sum), triangles: table(triangle), ..Self::default() }
    }
}

#[hdl]
impl Logic for PairDecoder {
    fn update(&mut self) {
        wire_up!(self);
        self.residual.next = self.decoded.q.val();

        self.second.next = self.low_bits.q.val() - self.triangles.val()[self.sum.q.val()];
        if self.advances.val() {
            self.sum.d.next = self.sums.val()[self.code.val()];
            self.low_bits.d.next = bit_cast::<4, 7>(self.code.val());
            self.was_second.d.next = self.is_second.val();
            self.decoded.d.next = self.sum.q.val() - self.second.val();
            if self.was_second.q.val() {
                self.decoded.d.next = self.second.val();
            }
        }
    }
}

/// Joins a code's value and its field. A residual that is too large for a sample fails its packet.
#[block]
#[derive(LogicBlock, Default)]
struct ResidualJoiner<const H: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    slot: Signal<In, Slot>,
    quotient: Signal<In, Bits<H>>,
    is_too_long: Signal<In, bool>,
    /// It ends with the field.
    window: Signal<In, Bits<H>>,
    source: Source<Token<H>>,
    largest: Setting<Bits<H>>,
    pairs: PairDecoder,
    /// The quotient moved up by k. What does not fit comes round to the bottom, under `field_mask`.
    rotated: Reg<Bits<H>>,
    field_mask: Reg<Bits<H>>,
    field: Reg<Bits<H>>,
    was_too_long: Reg<bool>,
    joined: Reg<Bits<H>>,
    has_overflowed: Reg<bool>,
    slots: Delay<Slot>,
    has_failed: Reg<bool>,
    residual: Signal<Local, Bits<H>>,
}

#[hdl]
impl<const H: usize> Logic for ResidualJoiner<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.pairs.advances.next = self.source.ready.val();
        self.pairs.code.next = bit_cast::<7, H>(self.quotient.val());
        self.pairs.is_second.next = self.slot.val().is_odd;
        self.slots.advances.next = self.source.ready.val();
        self.slots.data_in.next = self.slot.val();
        if self.source.ready.val() {
            self.rotated.d.next = self.quotient.val().rotate_left(self.slot.val().k);
            self.field_mask.d.next = !(!bits::<H>(0) << self.slot.val().k);
            self.field.d.next = self.window.val();
            self.was_too_long.d.next = self.is_too_long.val()
                || (self.slot.val().is_paired && (self.quotient.val() >> 7).any());
            self.joined.d.next = (self.rotated.q.val() & !self.field_mask.q.val())
                | (self.field.q.val() & self.field_mask.q.val());
            self.has_overflowed.d.next =
                self.was_too_long.q.val() || (self.rotated.q.val() & self.field_mask.q.val()).any();
        }

        self.residual.next = self.joined.q.val();
        if self.slots.data_out.val().is_paired {
            self.residual.next = (self.joined.q.val() & !bits::<H>(127))
                | bit_cast::<H, 4>(self.pairs.residual.val());
        }
        self.source.valid.next = self.slots.data_out.val().is_valid;
        self.source.beat.next.data = self.residual.val() & self.largest.val();
        self.source.beat.next.end = self.slots.data_out.val().end;
        self.source.beat.next.error = self.slots.data_out.val().end
            && (self.slots.data_out.val().error || self.has_failed.q.val());
        if self.reset.val() {
            self.has_failed.d.next = false;
        } else if self.source.valid.val() && self.source.ready.val() {
            self.has_failed.d.next = !self.slots.data_out.val().end
                && (self.has_failed.q.val()
                    || self.has_overflowed.q.val()
                    || (self.residual.val() & !self.largest.val()).any());
        }
    }
}

/// Gives the residuals of each block that the scanner describes, one in every cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct Combiner<const H: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Descriptor>,
    pub chunks: Sink<Chunk<H>>,
    pub write: Signal<In, RingWrite<B>>,
    /// It falls a quarter of the ring before a write would reach fields that are yet to be read.
    pub has_ring_room: Signal<Out, bool>,
    pub source: Source<Token<H>>,
    /// log₂ of the bits in that quarter.
    quarter_shift: Setting<Bits<4>>,
    block: Reg<Descriptor>,
    has_block: Reg<bool>,
    index: Counter,
    /// The slot before was a reference sample's.
    follows_reference: Reg<bool>,
    /// The end of the latest field.
    field_end: Reg<Address>,
    has_room: Reg<bool>,
    unary: UnaryDecoder<H>,
    ring: BitRing<H, B>,
    slots: Delay<Slot>,
    joiner: ResidualJoiner<H>,
    advances: Signal<Local, bool>,
    is_end: Signal<Local, bool>,
    is_reference: Signal<Local, bool>,
    finishes: Signal<Local, bool>,
    slot: Signal<Local, Slot>,
    after_field: Signal<Local, Address>,
    /// The writes are in the quarter of the ring before the block's fields.
    is_catching_up: Signal<Local, bool>,
}

impl<const H: usize, const B: usize> Combiner<H, B> {
    pub fn new(format: Format) -> Self {
        let joiner = ResidualJoiner {
            largest: Setting::of(format.largest()),
            pairs: PairDecoder::new(),
            slots: Delay::new(PAIR_LATENCY).with_reset(),
            ..ResidualJoiner::default()
        };
        Self {
            quarter_shift: Setting::of((FIELD_WORDS * B / 4).ilog2() as usize),
            index: Counter::new(format.block),
            unary: UnaryDecoder::new(format),
            ring: BitRing::block(FIELD_WORDS),
            slots: Delay::new(FIELD_LATENCY).with_reset(),
            joiner,
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize, const B: usize> Logic for Combiner<H, B> {
    fn update(&mut self) {
        wire_up!(self);
        self.advances.next = self.source.ready.val();
        self.is_end.next = self.has_block.q.val() && self.block.q.val().option == CodeOption::End;
        self.is_reference.next = self.index.is_first.val() && self.block.q.val().has_reference;
        // A CDS that was cut short has left chunks, which are dropped up to the marker.
        self.finishes.next = self.index.is_last.val()
            || (self.is_end.val() && self.chunks.valid.val() && self.chunks.beat.val().is_marker);
        self.slot.next.is_valid =
            self.has_block.q.val() && (!self.is_end.val() || self.finishes.val());
        self.slot.next.k = self.block.q.val().k;
        if self.is_reference.val()
            || self.block.q.val().option == CodeOption::Covered
            || self.is_end.val()
        {
            self.slot.next.k = 0.into();
        }
        self.slot.next.is_paired =
            self.block.q.val().option == CodeOption::Pairs && !self.is_reference.val();
        self.slot.next.is_odd = self.index.value.val().get_bit(0);
        self.slot.next.end = self.is_end.val();
        self.slot.next.error = self.block.q.val().error;

        self.unary.request.next = Request::Nothing;
        if self.has_block.q.val() && !self.is_end.val() {
            if self.is_reference.val() {
                self.unary.request.next = Request::Reference;
            } else if self.slot.val().is_paired
                && self.slot.val().is_odd
                && !self.follows_reference.q.val()
            {
                self.unary.request.next = Request::Again;
            } else if self.slot.val().is_paired || self.block.q.val().option == CodeOption::Split {
                self.unary.request.next = Request::Code;
            }
        }
        self.unary.advances.next = self.advances.val();
        self.unary.ends_block.next = self.index.is_last.val();
        self.unary.chunk.next = self.chunks.beat.val();
        self.chunks.ready.next =
            self.unary.takes_chunk.val() || (self.advances.val() && self.is_end.val());

        self.index.steps.next = self.advances.val() && self.has_block.q.val() && !self.is_end.val();
        self.index.clears.next = false;
        self.sink.ready.next =
            self.advances.val() && (!self.has_block.q.val() || self.finishes.val());
        self.after_field.next = self.block.q.val().fields + bit_cast::<15, 6>(self.slot.val().k);
        if self.advances.val() {
            self.follows_reference.d.next = self.is_reference.val();
            self.field_end.d.next = self.after_field.val();
            self.block.d.next.fields = self.after_field.val();
        }
        if self.sink.ready.val() {
            self.block.d.next = self.sink.beat.val();
            self.has_block.d.next = self.sink.valid.val();
        }

        self.ring.write.next = self.write.val();
        self.ring.advances.next = self.advances.val();
        self.ring.address.next = self.field_end.q.val() - H.to_bits::<15>();
        self.has_ring_room.next = self.has_room.q.val();
        self.is_catching_up.next =
            bit_cast::<2, 15>(self.write.val().address >> self.quarter_shift.val()) + 1
                == bit_cast::<2, 15>(self.block.q.val().fields >> self.quarter_shift.val());
        // In a stall, the block before and the block after may have fields to read too.
        self.has_room.d.next =
            self.advances.val() && !(self.has_block.q.val() && self.is_catching_up.val());

        self.slots.advances.next = self.advances.val();
        self.slots.data_in.next = self.slot.val();
        self.joiner.slot.next = self.slots.data_out.val();
        self.joiner.quotient.next = self.unary.value.val();
        self.joiner.is_too_long.next = self.unary.is_too_long.val();
        self.joiner.window.next = self.ring.window.val();
        Source::<Token<H>>::link(&mut self.source, &mut self.joiner.source);
        if self.reset.val() {
            self.has_block.d.next = false;
            self.has_room.d.next = true;
        }
    }
}
