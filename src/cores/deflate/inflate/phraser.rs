//! Turns decoded literals, matches and stored bytes into phrases, which are the copier's commands.

use super::super::format::{DISTANCE_SYMBOLS, DISTANCES, extra};
use super::reader::LONGEST_STRIDE;
use super::symbols::Event;
use crate::lz::Phrase;
use crate::stream::prelude::*;

record! {
    /// What the block reader or the envelope did in one cycle.
    struct Action {
        takes_byte: bool,
        takes_beat: bool,
        ends: bool,
    }
}

/// Gives each match its distance, and drops whatever was read past the packet's end.
#[block]
#[derive(LogicBlock, Default)]
pub struct Phraser<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// The inputs from here to `ends` come in the cycle in which the bits are taken.
    pub ahead: Signal<In, Bits<LONGEST_STRIDE>>,
    pub bytes: Signal<In, Bytes<N>>,
    pub takes_byte: Signal<In, bool>,
    pub takes_beat: Signal<In, bool>,
    pub ends: Signal<In, bool>,
    /// `event` and `is_overrun` come a cycle after the bits are taken.
    pub event: Signal<In, Event>,
    pub is_overrun: Signal<In, bool>,
    /// It comes two cycles after the bits are taken.
    pub literal: Signal<In, Bits<8>>,
    pub has_phrase: Signal<Out, bool>,
    pub phrase: Signal<Out, Phrase<N, 0>>,
    /// For each distance symbol, the mask of its extra bits.
    masks: Rom<Bits<13>>,
    /// For each distance symbol, its least distance less one.
    bases: Rom<Bits<15>>,
    action: Reg<Action>,
    taken: Reg<Bits<LONGEST_STRIDE>>,
    taken_bytes: Reg<Bytes<N>>,
    /// The phrase a cycle early. It still lacks a literal's byte, and a distance has only its extra
    /// bits.
    draft: Reg<Phrase<N, 0>>,
    has_draft: Reg<bool>,
    is_literal: Reg<bool>,
    distance_symbol: Reg<Bits<5>>,
    result: Reg<Phrase<N, 0>>,
    has_result: Reg<bool>,
}

impl<const N: usize> Phraser<N> {
    pub fn new() -> Self {
        let extras = || (DISTANCES..DISTANCES + DISTANCE_SYMBOLS).map(extra);
        Self {
            masks: Rom::new(extras().map(|(width, _)| ((1_usize << width) - 1).to_bits())),
            bases: Rom::new(extras().map(|(_, least)| (least - 1).to_bits())),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for Phraser<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_phrase.next = self.has_result.q.val();
        self.phrase.next = self.result.q.val();
        self.action.d.next.takes_byte = self.takes_byte.val();
        self.action.d.next.takes_beat = self.takes_beat.val();
        self.action.d.next.ends = self.ends.val();
        self.taken.d.next = self.ahead.val();
        self.taken_bytes.d.next = self.bytes.val();

        self.has_draft.d.next = self.action.q.val().ends
            || (!self.is_overrun.val()
                && (self.action.q.val().takes_byte
                    || self.action.q.val().takes_beat
                    || self.event.val().is_literal
                    || self.event.val().is_match));
        self.is_literal.d.next = self.event.val().is_literal;
        self.distance_symbol.d.next = self.event.val().found.distance_symbol;
        self.draft.d.next.literals = self.taken_bytes.q.val();
        self.draft.d.next.copies = self.event.val().is_match && !self.action.q.val().ends;
        self.draft.d.next.end = self.action.q.val().ends;
        self.draft.d.next.offset =
            bit_cast::<16, LONGEST_STRIDE>(self.taken.q.val() >> self.event.val().found.prefix);
        self.draft.d.next.length = 1.into();
        if self.action.q.val().ends {
            self.draft.d.next.length = 0.into();
        } else if self.event.val().is_match {
            self.draft.d.next.length = bit_cast::<9, 8>(self.event.val().found.length) + 3;
        } else if self.action.q.val().takes_beat {
            self.draft.d.next.length = N.to_bits();
        }

        self.has_result.d.next = self.has_draft.q.val();
        self.result.d.next = self.draft.q.val();
        if self.is_literal.q.val() {
            self.result.d.next.literals[0] = self.literal.val();
        }
        self.masks.address.next = bit_cast::<16, 5>(self.distance_symbol.q.val());
        self.bases.address.next = bit_cast::<16, 5>(self.distance_symbol.q.val());
        self.result.d.next.offset = bit_cast::<16, 15>(self.bases.data.val())
            | (self.draft.q.val().offset & bit_cast::<16, 13>(self.masks.data.val()));

        if self.reset.val() {
            self.action.d.next = bits_as::<Action>(false);
            self.has_draft.d.next = false;
            self.has_result.d.next = false;
        }
    }
}
