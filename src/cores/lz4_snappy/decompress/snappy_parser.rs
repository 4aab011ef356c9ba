//! Reads the length and the elements of a Snappy block.

use super::super::format::{LARGEST_CHUNK, LONGEST_IN_TAG};
use super::cursor::{Cursor, VIEW_CYCLES};
use super::element::{BlockHeader, Element, LiteralCounter};
use super::snappy_tags::{COPY_4, CopyDecoder, LITERAL, TagHints};
use crate::hdl::Delay;
use crate::stream::prelude::*;

states! {
    enum SnappyState {
        /// Reads the block's length, which has seven bits in each byte.
        Length,
        Tag,
        LiteralLength,
        Literals,
        /// Reads an offset of four bytes.
        FarOffset,
    }
}

record! {
    /// What a step has read, while its view is on the way.
    struct SnappyStep {
        state: SnappyState,
        byte: Bits<8>,
        /// The step has a tag and all its literals. With `is_whole` it has the copy after them too.
        is_short_run: bool,
        is_whole: bool,
        count: Bits<5>,
    }
}

/// Parses lines of `M` bytes. A copy takes one cycle, and so do literals with the copy after them, if
/// they fit in a line and a beat of `N`.
#[block]
#[derive(LogicBlock, Default)]
pub struct SnappyParser<const M: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<M>>,
    pub header: Signal<In, BlockHeader>,
    pub has_room: Signal<In, bool>,
    pub element: Signal<Out, Element<N>>,
    is_framed: Setting<bool>,
    /// The most literals that share a step with their tag.
    short_run: Setting<Bits<6>>,
    cursor: Cursor<M>,
    hints: TagHints<M>,
    counter: LiteralCounter<N>,
    state: Reg<SnappyState>,
    /// A one for the byte of a run's length that comes next.
    length_place: Reg<Bits<4>>,
    /// How many more bytes of that length follow.
    length_bytes: Reg<Bits<2>>,
    stepped: Reg<SnappyStep>,
    viewed: Delay<SnappyStep>,
    /// The block's length.
    length: Reg<Bits<32>>,
    /// A one for the byte of the block's length that comes next.
    varint_place: Reg<Bits<5>>,
    /// The element, still without its copy.
    draft: Reg<Element<N>>,
    /// That copy's tag and offset.
    copy: Reg<Bytes<5>>,
    copies: CopyDecoder,
    result: Reg<Element<N>>,
    kind: Signal<Local, Bits<2>>,
    code: Signal<Local, Bits<6>>,
    owed: Signal<Local, Bytes<4>>,
    step: Signal<Local, SnappyStep>,
    sevens: Signal<Local, Lanes<Bits<7>, 5>>,
}

impl<const M: usize, const N: usize> SnappyParser<M, N> {
    pub fn new(is_framed: bool) -> Self {
        let short_run = N.min(M - 1);
        Self {
            is_framed: Setting::new(is_framed),
            short_run: Setting::of(short_run),
            hints: TagHints::new(short_run),
            viewed: Delay::new(VIEW_CYCLES - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const M: usize, const N: usize> Logic for SnappyParser<M, N> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<M>>::link(&mut self.sink, &mut self.cursor.sink);
        self.cursor.has_room.next = self.has_room.val();
        self.element.next = self.result.q.val();
        self.hints.bytes.next = self.cursor.upcoming.val();
        self.hints.may_join.next = self.cursor.is_far_from_end.val();
        self.cursor.hints.next = self.hints.hints.val();

        self.kind.next = self.cursor.byte.val().get_bits::<2>(0);
        self.code.next = self.cursor.byte.val().get_bits::<6>(2);
        self.owed.next = bits_as::<Bytes<4>>(self.counter.left.val());
        for i in 0..4 {
            if self.length_place.q.val().get_bit(i) {
                self.owed.next[i] = self.cursor.byte.val();
            }
        }
        self.counter.loads.next = self.state.q.val() != SnappyState::Literals;
        self.counter.length.next = bits_as::<Bits<32>>(self.owed.val());
        if self.header.val().stores {
            self.counter.length.next = bit_cast::<32, 24>(self.header.val().size - 1);
        } else if self.state.q.val() == SnappyState::Tag {
            self.counter.length.next = bit_cast::<32, 6>(self.code.val());
        }
        self.counter.steps.next = self.cursor.steps.val();

        self.cursor.to.next = self.cursor.at.val() + 1;
        if self.state.q.val() == SnappyState::Tag {
            self.cursor.to.next = self.cursor.hint.val().to;
            self.length_place.d.next = 1.into();
            self.length_bytes.d.next = self.code.val().get_bits::<2>(0);
        } else if self.state.q.val() == SnappyState::Literals {
            self.cursor.to.next = self.cursor.at.val() + self.counter.count.val();
        } else if self.state.q.val() == SnappyState::FarOffset {
            self.cursor.to.next = self.cursor.at.val() + 4;
        }
        if self.cursor.steps.val() {
            match self.state.q.val() {
                SnappyState::Length => {
                    if !self.cursor.byte.val().get_bit(7) {
                        self.state.d.next = SnappyState::Tag;
                    }
                }
                SnappyState::Tag => {
                    if self.kind.val() == COPY_4.to_bits::<2>() {
                        self.state.d.next = SnappyState::FarOffset;
                    } else if self.kind.val() == LITERAL.to_bits::<2>() {
                        if self.code.val() >= LONGEST_IN_TAG.to_bits::<6>() {
                            self.state.d.next = SnappyState::LiteralLength;
                        } else if self.code.val() >= self.short_run.val() {
                            self.state.d.next = SnappyState::Literals;
                        }
                    }
                }
                SnappyState::LiteralLength => {
                    self.length_place.d.next = self.length_place.q.val() << 1;
                    self.length_bytes.d.next = self.length_bytes.q.val() - 1;
                    if !self.length_bytes.q.val().any() {
                        self.state.d.next = SnappyState::Literals;
                    }
                }
                SnappyState::Literals => {
                    if self.counter.is_last.val() {
                        self.state.d.next = SnappyState::Tag;
                    }
                }
                SnappyState::FarOffset => {
                    self.state.d.next = SnappyState::Tag;
                }
            }
        }
        // A stored block is a run of literals without a length or a tag.
        if self.header.val().stores {
            self.state.d.next = SnappyState::Tag;
            if self.header.val().size.any() {
                self.state.d.next = SnappyState::Literals;
            }
        }
        if self.reset.val() || self.cursor.closes.val() {
            self.state.d.next = SnappyState::Length;
        }

        self.stepped.d.next.state = self.state.q.val();
        self.stepped.d.next.byte = self.cursor.byte.val();
        self.stepped.d.next.is_short_run = self.state.q.val() == SnappyState::Tag
            && self.kind.val() == LITERAL.to_bits::<2>()
            && self.code.val() < self.short_run.val();
        self.stepped.d.next.is_whole =
            self.state.q.val() == SnappyState::Tag && self.cursor.hint.val().is_whole;
        self.stepped.d.next.count = self.counter.count.val();
        self.cursor.skips_tag.next = self.stepped.q.val().is_short_run;
        self.viewed.advances.next = true;
        self.viewed.data_in.next = self.stepped.q.val();
        self.step.next = self.viewed.data_out.val();

        self.draft.d.next = bits_as::<Element<N>>(false);
        self.draft.d.next.standing = self.cursor.standing.val();
        self.draft.d.next.may_end = self.step.val().state == SnappyState::Tag;
        self.draft.d.next.limit = self.length.q.val();
        self.draft.d.next.literals = bits_as::<Bytes<N>>(self.cursor.view.val());
        self.draft.d.next.starts_match =
            self.step.val().is_whole || self.step.val().state == SnappyState::FarOffset;
        if self.step.val().is_short_run {
            self.draft.d.next.literal_count =
                (self.step.val().byte.get_bits::<5>(2) & (M - 1).to_bits::<5>()) + 1;
        } else if self.step.val().state == SnappyState::Literals {
            self.draft.d.next.literal_count = self.step.val().count;
        }
        if self.step.val().state == SnappyState::FarOffset {
            for i in 0..4 {
                self.copy.d.next[i + 1] = self.cursor.view.val()[i];
            }
        } else if self.cursor.standing.val().valid {
            for i in 0..3 {
                self.copy.d.next[i] = self.cursor.view.val()[i];
                for count in 1..M - 2 {
                    if self.step.val().is_short_run
                        && self.step.val().byte.get_bits::<4>(2) & (M - 1).to_bits::<4>()
                            == (count - 1).to_bits::<4>()
                    {
                        self.copy.d.next[i] = self.cursor.view.val()[count + i];
                    }
                }
            }
        }

        self.sevens.next = bits_as::<Lanes<Bits<7>, 5>>(self.length.q.val());
        for i in 0..5 {
            if self.varint_place.q.val().get_bit(i) {
                self.sevens.next[i] = self.step.val().byte.get_bits::<7>(0);
            }
        }
        if self.cursor.standing.val().valid && self.step.val().state == SnappyState::Length {
            self.length.d.next = bits_as::<Bits<32>>(self.sevens.val());
            self.varint_place.d.next = self.varint_place.q.val() << 1;
            self.draft.d.next.is_malformed =
                self.varint_place.q.val().get_bit(4) && self.step.val().byte.get_bits::<4>(4).any();
        } else {
            self.draft.d.next.is_malformed =
                self.is_framed.val() && self.length.q.val() > LARGEST_CHUNK.to_bits::<32>();
        }
        if self.header.val().stores {
            self.length.d.next = bit_cast::<32, 24>(self.header.val().size);
        }
        if self.reset.val() || self.cursor.standing.val().closes {
            self.length.d.next = 0.into();
            self.varint_place.d.next = 1.into();
        }

        self.copies.bytes.next = self.copy.q.val();
        self.result.d.next = self.draft.q.val();
        self.result.d.next.distance = self.copies.distance.val();
        if self.draft.q.val().starts_match {
            self.result.d.next.copied = self.copies.length.val();
        }
        if self.reset.val() {
            self.draft.d.next.standing.valid = false;
            self.draft.d.next.standing.closes = false;
            self.result.d.next.standing.valid = false;
            self.result.d.next.standing.closes = false;
        }
    }
}
