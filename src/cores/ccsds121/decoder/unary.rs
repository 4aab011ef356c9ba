//! Reads one unary code in every cycle, from those chunks of the stream in which a code ends.

use super::super::format::Format;
use super::finder::{CHUNK_BITS, Chunk, gap_limit};
use crate::stream::prelude::*;

/// The steps from a request to its value.
pub const UNARY_LATENCY: usize = 3;

states! {
    /// What a residual takes from the chunks.
    pub enum Request {
        /// Takes nothing, and gives zero.
        Nothing,
        Code,
        /// Takes nothing, and gives the value of the code before.
        Again,
        /// Takes a whole chunk, which starts with the reference sample.
        Reference,
    }
}

record! {
    /// A request with its chunk, from which the ones of earlier codes have been removed.
    struct Served<const H: usize> {
        request: Request,
        starts_block: bool,
        starts_chunk: bool,
        chunk: Chunk<H>,
    }
}

/// Gives the value of a unary code or of a reference sample in every cycle. A code's value is the
/// number of zeros between the previous code's closing one and its own.
#[block]
#[derive(LogicBlock, Default)]
pub struct UnaryDecoder<const H: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub advances: Signal<In, bool>,
    pub request: Signal<In, Request>,
    /// The rest of the chunk does not belong to the block.
    pub ends_block: Signal<In, bool>,
    /// The head of the queue, which has all of a block's chunks before the block starts.
    pub chunk: Signal<In, Chunk<H>>,
    pub takes_chunk: Signal<Out, bool>,
    pub value: Signal<Out, Bits<H>>,
    /// No residual or pair has so long a code, and `value` is wrong.
    pub is_too_long: Signal<Out, bool>,
    gap_limit: Setting<Bits<H>>,
    reference_shift: Setting<Bits<5>>,
    /// The ones of the chunk that no code has taken, if there are any.
    ones: Reg<Bits<CHUNK_BITS>>,
    needs_chunk: Reg<bool>,
    is_first_code: Reg<bool>,
    served: Reg<Served<H>>,
    located: Reg<Served<H>>,
    /// The place of the code's closing one in its chunk.
    place: Reg<Bits<4>>,
    /// The bits of a chunk that follow the previous code's closing one.
    trailing: Reg<Bits<4>>,
    decoded: Reg<Bits<H>>,
    was_too_long: Reg<bool>,
    present: Signal<Local, Bits<CHUNK_BITS>>,
    /// The bits that follow the first one.
    later: Signal<Local, Bits<CHUNK_BITS>>,
    zeros: Signal<Local, Bits<5>>,
    chunks: Signal<Local, Bits<H>>,
}

impl<const H: usize> UnaryDecoder<H> {
    pub fn new(format: Format) -> Self {
        Self {
            gap_limit: Setting::of(gap_limit(format)),
            reference_shift: Setting::of(H - format.sample.bits),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize> Logic for UnaryDecoder<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.value.next = self.decoded.q.val();
        self.is_too_long.next = self.was_too_long.q.val();
        self.takes_chunk.next = self.advances.val()
            && (self.request.val() == Request::Reference
                || (self.request.val() == Request::Code && self.needs_chunk.q.val()));
        self.present.next = self.ones.q.val();
        if self.needs_chunk.q.val() {
            self.present.next = self.chunk.val().bits.get_bits::<CHUNK_BITS>(H - CHUNK_BITS);
        }
        self.later.next = self.present.val() >> 1;
        for i in 0..4 {
            self.later.next =
                self.later.val() | (self.later.val() >> (1_usize << i).to_bits::<4>());
        }
        self.zeros.next =
            bit_cast::<5, 4>(self.place.q.val()) + bit_cast::<5, 4>(self.trailing.q.val());
        self.chunks.next = 0.into();
        if self.located.q.val().starts_chunk {
            self.chunks.next = (self.located.q.val().chunk.gap & ((self.gap_limit.val() << 1) - 1))
                + self.zeros.val().get_bit(4);
        }

        if self.advances.val() {
            if self.request.val() == Request::Code {
                self.ones.d.next = self.present.val() & self.later.val();
                self.needs_chunk.d.next = !(self.present.val() & self.later.val()).any();
                self.is_first_code.d.next = false;
            }
            if self.ends_block.val() {
                self.needs_chunk.d.next = true;
                self.is_first_code.d.next = true;
            }
            self.served.d.next.request = self.request.val();
            self.served.d.next.starts_block = self.is_first_code.q.val();
            self.served.d.next.starts_chunk = self.needs_chunk.q.val();
            self.served.d.next.chunk = self.chunk.val();
            self.served.d.next.chunk.bits = (bit_cast::<H, CHUNK_BITS>(self.present.val())
                << (H - CHUNK_BITS).to_bits::<5>())
                | (self.chunk.val().bits & (!bits::<H>(0) >> CHUNK_BITS.to_bits::<5>()));

            self.located.d.next = self.served.q.val();
            if self.served.q.val().request == Request::Code {
                for i in 0..CHUNK_BITS {
                    if self.served.q.val().chunk.bits.get_bit(H - CHUNK_BITS + i) {
                        self.place.d.next = (CHUNK_BITS - 1 - i).to_bits();
                    }
                }
                self.trailing.d.next = !self.place.q.val();
                if self.served.q.val().starts_block {
                    self.trailing.d.next = 0.into();
                }
            }

            self.was_too_long.d.next = false;
            match self.located.q.val().request {
                Request::Nothing => self.decoded.d.next = 0.into(),
                Request::Code => {
                    self.decoded.d.next = ((self.chunks.val() & (self.gap_limit.val() - 1)) << 4)
                        | bit_cast::<H, 5>(self.zeros.val() & 15);
                    self.was_too_long.d.next = (self.chunks.val() & self.gap_limit.val()).any();
                }
                Request::Reference => {
                    self.decoded.d.next =
                        self.located.q.val().chunk.bits >> self.reference_shift.val();
                }
                _ => {}
            }
        }
        if self.reset.val() {
            self.needs_chunk.d.next = true;
            self.is_first_code.d.next = true;
        }
    }
}
