//! Walks from each coded data set (CDS) to the next, in no more cycles than a block has samples.
//!
//! The scanner reads the ID and the reference sample, lets the finder count the unary codes, and
//! jumps over the fields. It fetches a window in every cycle without waiting for the finder, and
//! drops the windows that turn out to be too many. A fault only marks the packet: the walk always
//! goes on to its end.

use super::super::code_option::CodeOption;
use super::super::format::Format;
use super::feeder::{SCANNED_WORDS, WordFeeder};
use super::finder::{CHUNK_BITS, Chunk, Content, EndFinder, Window};
use super::id::IdDecoder;
use super::ring::{Address, BitRing, RingWrite};
use super::runs::RunTracker;
use crate::stream::prelude::*;

/// The most chunks that may still come after `has_chunk_room` has fallen.
pub const CHUNKS_IN_FLIGHT: usize = 4;

record! {
    /// A block whose chunks are in their queue and whose fields are in their ring.
    pub struct Descriptor {
        pub option: CodeOption,
        /// The bits of each field.
        pub k: Bits<6>,
        /// The address of the block's first field. No later block has a field before it.
        pub fields: Address,
        pub has_reference: bool,
        /// With `End`: the packet has failed.
        pub error: bool,
    }
}

states! {
    enum ScannerState {
        /// In this state and the next two, the scanner fetches that part of the CDS.
        Id,
        Reference,
        Codes,
        /// Gives the block's descriptor, once all its bits have come.
        Block,
        /// Ends the packet's chunks. `End` then ends its blocks.
        Marker,
        End,
    }
}

/// Finds the parts of each CDS. It gives a descriptor for each block, chunks of unary codes, and the
/// words for the fields' ring.
#[block]
#[derive(LogicBlock, Default)]
pub struct Scanner<const H: usize, const B: usize, const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<W>>,
    pub source: Source<Descriptor>,
    pub write: Signal<Out, RingWrite<B>>,
    pub has_ring_room: Signal<In, bool>,
    pub pushes_chunk: Signal<Out, bool>,
    pub chunk: Signal<Out, Chunk<H>>,
    pub has_chunk_room: Signal<In, bool>,
    id_bits: Setting<Bits<6>>,
    sample_bits: Setting<Bits<6>>,
    /// The bits of a window that a reference sample has.
    reference_mask: Setting<Bits<H>>,
    is_framed: Setting<bool>,
    feeder: WordFeeder<B, W>,
    ring: BitRing<H, B>,
    id: IdDecoder,
    finder: EndFinder<H>,
    runs: RunTracker,
    state: Reg<ScannerState>,
    position: Reg<Address>,
    window: Reg<Window<H>>,
    had_id: Reg<bool>,
    /// Where the next CDS starts if the finder's `place` is 0.
    landing: Reg<Address>,
    fields: Reg<Address>,
    run_code: Reg<Bits<6>>,
    /// This CDS so far could be the zeros that follow the last block.
    is_padding: Reg<bool>,
    has_failed: Reg<bool>,
    shows_id: Signal<Local, bool>,
    has_codes: Signal<Local, bool>,
    skips_extra_bit: Signal<Local, bool>,
    fetches: Signal<Local, bool>,
    fetched: Signal<Local, Content>,
    step: Signal<Local, Bits<6>>,
    has_cut_fields: Signal<Local, bool>,
    has_bad_run: Signal<Local, bool>,
    ends_well: Signal<Local, bool>,
}

impl<const H: usize, const B: usize, const W: usize> Scanner<H, B, W> {
    pub fn new(format: Format) -> Self {
        Self {
            id_bits: Setting::of(format.id_bits()),
            sample_bits: Setting::of(format.sample.bits),
            reference_mask: Setting::of(format.largest() << (H - format.sample.bits)),
            is_framed: Setting::new(format.is_framed),
            ring: BitRing::lut(SCANNED_WORDS),
            id: IdDecoder::new(format),
            finder: EndFinder::new(format),
            runs: RunTracker::new(format),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize, const B: usize, const W: usize> Logic for Scanner<H, B, W> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<W>>::link(&mut self.sink, &mut self.feeder.sink);
        self.feeder.position.next = self.position.q.val();
        self.feeder.has_room.next = self.has_ring_room.val();
        self.feeder.closes.next = self.state.q.val() == ScannerState::Marker;
        self.write.next = self.feeder.write.val();
        self.ring.write.next = self.feeder.write.val();
        self.ring.advances.next = true;
        self.ring.address.next = self.position.q.val();

        self.shows_id.next = self.window.q.val().content == Content::Id;
        self.had_id.d.next = self.shows_id.val();
        self.id.bits.next = self.window.q.val().bits.get_bits::<6>(H - 6);
        self.id.loads.next = self.shows_id.val();
        self.id.has_reference.next = self.runs.has_reference.val();
        self.finder.window.next = self.window.q.val();
        self.finder.starts.next = self.had_id.q.val();
        self.finder.codes.next = self.id.codes.val();
        self.finder.discards_codes.next = self.id.option.val() == CodeOption::Zeros;
        self.pushes_chunk.next = self.finder.pushes.val();
        self.chunk.next = self.finder.chunk.val();
        self.has_codes.next = self.id.option.val() != CodeOption::Uncoded;
        self.landing.d.next =
            self.finder.counted_address.val() + self.id.field_bits.val() + self.has_codes.val();

        self.source.valid.next = self.state.q.val() == ScannerState::End
            || (self.state.q.val() == ScannerState::Block && self.feeder.is_available.val());
        self.source.beat.next.option = self.id.option.val();
        if self.state.q.val() == ScannerState::End {
            self.source.beat.next.option = CodeOption::End;
        }
        self.source.beat.next.k = self.id.k.val();
        self.source.beat.next.fields = self.fields.q.val();
        self.source.beat.next.has_reference = self.runs.has_reference.val();
        self.source.beat.next.error = self.has_failed.q.val();
        if self.runs.is_covered.val() {
            self.source.beat.next.option = CodeOption::Covered;
        }
        self.runs.steps.next = self.state.q.val() == ScannerState::Block
            && self.feeder.is_available.val()
            && self.source.ready.val();
        self.runs.clears.next = self.state.q.val() == ScannerState::Marker;
        self.runs.starts_run.next =
            self.id.option.val() == CodeOption::Zeros && !self.runs.is_covered.val();
        self.runs.code.next = self.run_code.q.val();

        // The fetch after an ID assumes that the ID has no extra bit, and is given up if it has.
        self.skips_extra_bit.next = self.shows_id.val() && self.id.has_extra_bit.val();
        self.fetches.next = self.feeder.is_available.val()
            && self.has_chunk_room.val()
            && !self.skips_extra_bit.val();
        self.fetched.next = Content::Nothing;
        self.window.d.next.bits = self.ring.window.val();
        self.window.d.next.address = self.position.q.val();
        self.window.d.next.is_beyond = self.feeder.is_beyond.val();
        self.step.next = CHUNK_BITS.to_bits();
        match self.state.q.val() {
            ScannerState::Id => {
                self.step.next = self.id_bits.val();
                self.is_padding.d.next = !self.is_framed.val() || self.feeder.is_in_last_byte.val();
                if self.runs.is_covered.val() {
                    self.state.d.next = ScannerState::Block;
                } else if self.fetches.val() {
                    self.fetched.next = Content::Id;
                    self.state.d.next = ScannerState::Codes;
                    if self.runs.has_reference.val() {
                        self.state.d.next = ScannerState::Reference;
                    }
                }
            }
            ScannerState::Reference => {
                self.step.next = self.sample_bits.val();
                if self.fetches.val() {
                    self.fetched.next = Content::Reference;
                    self.state.d.next = ScannerState::Codes;
                }
            }
            ScannerState::Codes => {
                if self.finder.has_found.val() {
                    self.state.d.next = ScannerState::Block;
                } else if self.finder.has_run_out.val() {
                    self.state.d.next = ScannerState::Marker;
                } else if self.fetches.val() {
                    self.fetched.next = Content::Codes;
                }
            }
            ScannerState::Block => {
                if self.runs.steps.val() {
                    self.state.d.next = ScannerState::Id;
                }
            }
            ScannerState::Marker => {
                if self.has_chunk_room.val() {
                    self.fetched.next = Content::Marker;
                    self.state.d.next = ScannerState::End;
                }
            }
            _ => {
                if self.source.ready.val() {
                    self.state.d.next = ScannerState::Id;
                    self.has_failed.d.next = false;
                }
            }
        }

        self.window.d.next.content = self.fetched.val();
        if self.skips_extra_bit.val() {
            self.step.next = 1.into();
        }
        if self.finder.has_found.val() {
            self.position.d.next =
                self.landing.q.val() + bit_cast::<15, 4>(self.finder.place.val());
            self.fields.d.next = self.finder.found_address.val()
                + bit_cast::<15, 4>(self.finder.place.val())
                + self.has_codes.val();
            self.run_code.d.next =
                cat!(bit_cast::<2, H>(self.finder.chunk.val().gap), self.finder.place.val());
        } else if self.state.q.val() == ScannerState::Marker {
            self.position.d.next = self.feeder.write.val().address;
            self.fields.d.next = self.feeder.write.val().address;
        } else if self.skips_extra_bit.val() || self.fetched.val() != Content::Nothing {
            self.position.d.next = self.position.q.val() + bit_cast::<15, 6>(self.step.val());
        }

        if self.window.q.val().content == Content::Reference
            && (self.window.q.val().bits & self.reference_mask.val()).any()
        {
            self.is_padding.d.next = false;
        }
        self.has_cut_fields.next = self.shows_id.val() && self.window.q.val().is_beyond;
        self.has_bad_run.next = (self.finder.has_found.val()
            && self.runs.starts_run.val()
            && (self.finder.chunk.val().gap >> 2).any())
            || (self.state.q.val() == ScannerState::Block && self.runs.overruns.val());
        // The zeros after the last block look like a run whose code never ends.
        self.ends_well.next = self.is_padding.q.val()
            && self.runs.starts_run.val()
            && self.runs.may_end.val()
            && !self.feeder.has_error.val();
        if self.has_cut_fields.val()
            || self.has_bad_run.val()
            || (self.finder.has_run_out.val() && !self.ends_well.val())
        {
            self.has_failed.d.next = true;
        }
        if self.reset.val() {
            self.state.d.next = ScannerState::Id;
            self.position.d.next = 0.into();
            self.window.d.next.content = Content::Nothing;
            self.has_failed.d.next = false;
        }
    }
}
