//! Gives every byte its slot. A match has at least four bytes, and its codes go in the last of them:
//!
//! ```text
//! ⋯  nothing  length  its extra bits  distance  eight of its extra bits  the others
//! ```
//!
//! A match of under 11 bytes has no extra bits for its length, and so needs only four slots.

use super::super::format::{DISTANCES, END_OF_BLOCK};
use super::slot::{Slot, Slots};
use crate::hdl::Delay;
use crate::lz::{Chunk, MatchEnd, Tokens};
use crate::stream::prelude::*;

/// The beats that may still come after `ready` has fallen: two from the pacer, and one from each stage.
pub const STOPPING_BEATS: usize = 6;
/// The most slots of a match.
const SLOTS: usize = 5;
/// The steps that a `MatchCoder` takes.
const CODER_STEPS: usize = 2;

record! {
    struct MatchSlots {
        found: bool,
        lane: Bits<2>,
        has_fifth: bool,
        /// The match's last slot comes first.
        slots: Lanes<Slot, SLOTS>,
    }
}

/// Finds the symbols and the extra bits of a match.
#[block]
#[derive(LogicBlock, Default)]
struct MatchCoder {
    clock: Signal<In, Clock>,
    advances: Signal<In, bool>,
    end: Signal<In, MatchEnd>,
    coded: Signal<Out, MatchSlots>,
    /// Its `length` is the match's less three.
    held: Reg<MatchEnd>,
    result: Reg<MatchSlots>,
    length: Signal<Local, Slot>,
    length_extra: Signal<Local, Bits<9>>,
    distance: Signal<Local, Bits<5>>,
    /// The extra bits, with a one above them to mark their number.
    distance_extra: Signal<Local, Bits<16>>,
}

#[hdl]
impl Logic for MatchCoder {
    fn update(&mut self) {
        wire_up!(self);
        self.coded.next = self.result.q.val();

        self.length.next.is_symbol = true;
        self.length.next.value = self.held.q.val().length & 7;
        self.length_extra.next = 0.into();
        for width in 1..6 {
            if self.held.q.val().length.get_bit(width + 2) {
                self.length.next.value = (4 * width + 4).to_bits::<9>()
                    | ((self.held.q.val().length >> width.to_bits::<3>()) & 3);
                self.length_extra.next = (self.held.q.val().length
                    & !(!bits::<9>(0) << width.to_bits::<3>()))
                    | (bits::<9>(1) << width.to_bits::<3>());
            }
        }
        // The longest match has a symbol of its own.
        if self.held.q.val().length.get_bits::<8>(0).all() {
            self.length.next.value = 28.into();
            self.length_extra.next = 0.into();
        }
        self.length.next.value = END_OF_BLOCK.to_bits::<9>() | ((self.length.val().value + 1) & 31);

        self.distance.next = bit_cast::<5, 16>(self.held.q.val().offset & 3);
        self.distance_extra.next = 0.into();
        for width in 1..14 {
            if self.held.q.val().offset.get_bit(width + 1) {
                self.distance.next = (2 * width + 2).to_bits();
                self.distance.next =
                    self.distance.val().replace_bit(0, self.held.q.val().offset.get_bit(width));
                self.distance_extra.next = (self.held.q.val().offset
                    & !(!bits::<16>(0) << width.to_bits::<4>()))
                    | (bits::<16>(1) << width.to_bits::<4>());
            }
        }

        if self.advances.val() {
            self.held.d.next = self.end.val();
            self.held.d.next.length = self.end.val().length - 3;

            self.result.d.next = bits_as::<MatchSlots>(false);
            self.result.d.next.found = self.held.q.val().found;
            self.result.d.next.lane = self.held.q.val().lane;
            self.result.d.next.slots[0].value = bit_cast::<9, 16>(self.distance_extra.val() >> 8);
            self.result.d.next.slots[1].value = bit_cast::<9, 16>(self.distance_extra.val())
                .replace_bit(8, self.held.q.val().offset.get_bits::<6>(9).any());
            self.result.d.next.slots[2].is_symbol = true;
            self.result.d.next.slots[2].value =
                DISTANCES.to_bits::<9>() | bit_cast::<9, 5>(self.distance.val());
            self.result.d.next.slots[3] = self.length.val();
            self.result.d.next.slots[4] = self.length.val();
            if self.held.q.val().length.get_bits::<5>(3).any() {
                self.result.d.next.has_fifth = true;
                self.result.d.next.slots[3].is_symbol = false;
                self.result.d.next.slots[3].value = self.length_extra.val();
            }
        }
    }
}

/// Turns literals and matches into a slot for each byte, and drops the bubbles.
#[block]
#[derive(LogicBlock, Default)]
pub struct Symbolizer<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Tokens<N>>,
    pub source: Source<Slots<N>>,
    /// The place in the line of the latest beat's first slot.
    latest: Setting<Bits<5>>,
    coders: Vec<MatchCoder>,
    covered: Delay<Bits<N>>,
    /// Delays each chunk while the coders work, as `chunks` does while its slots are in the line.
    coded: Delay<Chunk<N>>,
    chunks: Delay<Chunk<N>>,
    /// The latest beat's slots, after the earlier ones that its matches can reach back to.
    line: Vec<Reg<Slot>>,
    has_stepped: Reg<bool>,
}

stage!([const N: usize] Symbolizer<N>: Tokens<N> => Slots<N>);

impl<const N: usize> Symbolizer<N> {
    pub fn new() -> Self {
        let beats = (SLOTS - 1).div_ceil(N) + 1;
        Self {
            coders: many(N.div_ceil(4)),
            covered: Delay::new(CODER_STEPS),
            coded: Delay::new(CODER_STEPS).with_reset(),
            chunks: Delay::new(beats).with_reset(),
            line: many(beats * N),
            latest: Setting::of((beats - 1) * N),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for Symbolizer<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.has_stepped.d.next = self.sink.valid.val() && !self.reset.val();
        self.source.valid.next = self.has_stepped.q.val() && self.chunks.data_out.val().marks.valid;
        self.source.beat.next.chunk = self.chunks.data_out.val();
        for i in 0..N {
            self.source.beat.next.slots[i] = self.line[i].q.val();
        }
        self.coded.advances.next = self.sink.valid.val();
        self.coded.data_in.next = self.sink.beat.val().chunk;
        self.chunks.advances.next = self.sink.valid.val();
        self.chunks.data_in.next = self.coded.data_out.val();
        self.covered.advances.next = self.sink.valid.val();
        self.covered.data_in.next = self.sink.beat.val().covered;
        for group in 0..self.coders.len() {
            self.coders[group].advances.next = self.sink.valid.val();
            self.coders[group].end.next = self.sink.beat.val().ends[group];
        }

        if self.sink.valid.val() {
            for i in N..self.line.len() {
                self.line[i - N].d.next = self.line[i].q.val();
            }
            for i in 0..N {
                self.line[self.latest.val().index() + i].d.next = bits_as::<Slot>(false);
                if !self.covered.data_out.val().get_bit(i)
                    && self.coded.data_out.val().marks.count > i.to_bits::<5>()
                {
                    self.line[self.latest.val().index() + i].d.next.is_symbol = true;
                    self.line[self.latest.val().index() + i].d.next.value =
                        bit_cast::<9, 8>(self.coded.data_out.val().data[i]);
                }
            }
            for i in 0..N {
                if self.coders[i / 4].coded.val().found
                    && self.coders[i / 4].coded.val().lane == (i & 3).to_bits::<2>()
                {
                    for back in 0..SLOTS {
                        if back < SLOTS - 1 || self.coders[i / 4].coded.val().has_fifth {
                            self.line[self.latest.val().index() + i - back].d.next =
                                self.coders[i / 4].coded.val().slots[back];
                        }
                    }
                }
            }
        }
    }
}
