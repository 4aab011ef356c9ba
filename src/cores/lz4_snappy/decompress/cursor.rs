//! A place in a block, which moves by up to a beat in every cycle.
//!
//! ```text
//! sink ─▶ [ ahead ] ─▶ [ line, with a hint for each lane ]      view = (ahead, line) from `at` on
//! ```
//!
//! Where the next tag is depends on this one, and that loop limits the clock. So the parser works out
//! beforehand, for every lane, where a tag there would lead. The loop only picks one of those hints.

use crate::stream::prelude::*;

/// The cycles from a step to its view.
pub const VIEW_CYCLES: usize = 2;

record! {
    /// The step that a tag at some lane would make.
    pub struct Hint {
        /// The lane at which the step ends. The next line's lanes count on from this one's.
        pub to: Bits<5>,
        /// The step takes both the literals and the match after them.
        pub is_whole: bool,
    }
}

record! {
    /// Where a step stands in its block.
    pub struct Standing {
        pub valid: bool,
        /// The step starts at the block's end, which came without an error.
        pub is_at_end: bool,
        /// The step takes bytes that the block does not have.
        pub overruns: bool,
        /// The step is the block's last. Either it or an earlier one overruns.
        pub closes: bool,
    }
}

record! {
    struct Stride {
        at: Bits<5>,
        to: Bits<5>,
        /// The block's bytes from the line's first on, as far as they are in view.
        present: Bits<6>,
        error: bool,
        valid: bool,
        closes: bool,
    }
}

/// Steps through blocks that come in lines of `M` bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Cursor<const M: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<M>>,
    /// The two lines that come next.
    pub upcoming: Signal<Out, Bytes<32>>,
    /// The block goes on through both of those lines.
    pub is_far_from_end: Signal<Out, bool>,
    /// The parser's hint for each lane of the first of them.
    pub hints: Signal<In, Lanes<Hint, M>>,
    pub has_room: Signal<In, bool>,
    /// The cursor makes a step in this cycle. It starts at the lane `at`, which has `byte` and
    /// `hint`.
    pub steps: Signal<Out, bool>,
    pub at: Signal<Out, Bits<5>>,
    pub byte: Signal<Out, Bits<8>>,
    pub hint: Signal<Out, Hint>,
    /// The lane that it steps to.
    pub to: Signal<In, Bits<5>>,
    /// That step leaves the block.
    pub closes: Signal<Out, bool>,
    /// It comes a cycle after the step, and leaves the step's first byte out of its view.
    pub skips_tag: Signal<In, bool>,
    /// `standing` and `view` come two cycles after the step.
    pub standing: Signal<Out, Standing>,
    pub view: Signal<Out, Bytes<M>>,
    /// The next line. A block's last line is always short, and no other is.
    ahead: Reg<Beat<M>>,
    has_ahead: Reg<bool>,
    /// The block's last beat was full, so an empty line has to follow it.
    owes_end: Reg<bool>,
    line: Reg<Beat<M>>,
    line_hints: Reg<Lanes<Hint, M>>,
    has_line: Reg<bool>,
    lane: Reg<Bits<5>>,
    stride: Reg<Stride>,
    /// Each lane has its first byte at or after the step's start, from `line` or from `ahead`.
    merged: Reg<Bytes<M>>,
    stood: Reg<Standing>,
    turned: Reg<Bytes<M>>,
    leaves_line: Signal<Local, bool>,
    shifts: Signal<Local, bool>,
    is_full: Signal<Local, bool>,
    turn: Signal<Local, Bits<5>>,
}

#[hdl]
impl<const M: usize> Logic for Cursor<M> {
    fn update(&mut self) {
        wire_up!(self);
        self.upcoming.next = bits_as::<Bytes<32>>(false);
        for i in 0..M {
            self.upcoming.next[i] = self.ahead.q.val().data[i];
            self.upcoming.next[M + i] = self.sink.beat.val().data[i];
        }
        self.is_far_from_end.next =
            !self.ahead.q.val().last && !self.owes_end.q.val() && !self.sink.beat.val().last;
        self.steps.next = self.has_line.q.val() && self.has_room.val();
        self.at.next = self.lane.q.val();
        self.byte.next = self.line.q.val().data[self.lane.q.val()];
        self.hint.next = self.line_hints.q.val()[self.lane.q.val()];
        self.standing.next = self.stood.q.val();
        self.view.next = self.turned.q.val();

        self.leaves_line.next = self.steps.val() && (self.to.val() & M.to_bits::<5>()).any();
        self.closes.next = self.leaves_line.val() && self.line.q.val().last;
        self.shifts.next = !self.has_line.q.val() || self.leaves_line.val();
        self.sink.ready.next =
            !self.owes_end.q.val() && (!self.has_ahead.q.val() || self.shifts.val());
        self.is_full.next = (self.sink.beat.val().count & M.to_bits::<7>()).any();
        if self.steps.val() {
            self.lane.d.next = self.to.val() & (M - 1).to_bits::<5>();
        }
        if self.shifts.val() {
            self.line.d.next = self.ahead.q.val();
            self.line_hints.d.next = self.hints.val();
            self.has_line.d.next = self.has_ahead.q.val()
                && (self.ahead.q.val().last || self.owes_end.q.val() || self.sink.valid.val());
            if self.ahead.q.val().last {
                self.has_ahead.d.next = false;
            }
            if self.owes_end.q.val() {
                self.ahead.d.next.count = 0.into();
                self.ahead.d.next.last = true;
                self.owes_end.d.next = false;
            }
        }
        if self.sink.valid.val() && self.sink.ready.val() {
            self.ahead.d.next = self.sink.beat.val();
            self.ahead.d.next.last = self.sink.beat.val().last && !self.is_full.val();
            self.owes_end.d.next = self.sink.beat.val().last && self.is_full.val();
            self.has_ahead.d.next = true;
        }

        self.stride.d.next.valid = self.steps.val();
        self.stride.d.next.closes = self.closes.val();
        self.stride.d.next.at = self.lane.q.val();
        self.stride.d.next.to = self.to.val();
        self.stride.d.next.error = self.line.q.val().error;
        self.stride.d.next.present =
            bit_cast::<6, 7>(self.ahead.q.val().count & (2 * M - 1).to_bits::<7>())
                + M.to_bits::<6>();
        if self.line.q.val().last {
            self.stride.d.next.present =
                bit_cast::<6, 7>(self.line.q.val().count & (M - 1).to_bits::<7>());
        }
        for i in 0..M {
            self.merged.d.next[i] = self.line.q.val().data[i];
            if self.lane.q.val() > i.to_bits::<5>() {
                self.merged.d.next[i] = self.ahead.q.val().data[i];
            }
        }

        self.stood.d.next.valid = self.stride.q.val().valid;
        self.stood.d.next.closes = self.stride.q.val().closes;
        self.stood.d.next.is_at_end = !self.stride.q.val().error
            && bit_cast::<6, 5>(self.stride.q.val().at) == self.stride.q.val().present;
        self.stood.d.next.overruns =
            bit_cast::<6, 5>(self.stride.q.val().to) > self.stride.q.val().present;
        self.turn.next = self.stride.q.val().at + bits_as::<Bits<5>>(self.skips_tag.val());
        self.turned.d.next = self.merged.q.val().rotate_right(self.turn.val());

        if self.reset.val() || self.closes.val() {
            self.lane.d.next = 0.into();
        }
        if self.reset.val() {
            self.has_ahead.d.next = false;
            self.owes_end.d.next = false;
            self.has_line.d.next = false;
            self.stride.d.next.valid = false;
            self.stride.d.next.closes = false;
            self.stood.d.next = bits_as::<Standing>(false);
        }
    }
}
