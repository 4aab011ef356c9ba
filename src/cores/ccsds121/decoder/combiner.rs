//! Reads a block's unary codes and its fields side by side. A *field* is a residual's low bits.

use super::super::code_option::CodeOption;
use super::super::format::Format;
use super::finder::Chunk;
use super::joiner::{ResidualJoiner, Slot};
use super::ring::{Address, BLOCK_RING_LATENCY, BitRing, RingWrite};
use super::scanner::Descriptor;
use super::unary::{Request, UNARY_LATENCY, UnaryDecoder};
use crate::hdl::Delay;
use crate::stream::Counter;
use crate::stream::prelude::*;

/// The words of the fields' ring. A quarter of it holds the largest block.
const FIELD_WORDS: usize = 256;
/// The steps from a slot to its field: one for the address, and then the ring's latency.
const FIELD_LATENCY: usize = 1 + BLOCK_RING_LATENCY;
const _: () = assert!(FIELD_LATENCY == UNARY_LATENCY);

/// Gives the residuals of each block that the scanner describes, one in every cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct Combiner<const H: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Descriptor>,
    pub chunks: Sink<Chunk<H>>,
    pub write: Signal<In, RingWrite<B>>,
    /// Falls a quarter of the ring before a write would reach fields that are yet to be read.
    pub has_ring_room: Signal<Out, bool>,
    pub source: Source<Token<H>>,
    /// The logarithm of the bits in a quarter of the ring.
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
    /// The writes have reached the quarter of the ring just before the block's fields.
    is_catching_up: Signal<Local, bool>,
}

impl<const H: usize, const B: usize> Combiner<H, B> {
    pub fn new(format: Format) -> Self {
        Self {
            quarter_shift: Setting::of((FIELD_WORDS * B / 4).ilog2() as usize),
            index: Counter::new(format.block),
            unary: UnaryDecoder::new(format),
            ring: BitRing::block(FIELD_WORDS),
            slots: Delay::new(FIELD_LATENCY).with_reset(),
            joiner: ResidualJoiner::new(format),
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
