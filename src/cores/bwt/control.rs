//! The Weavesorter's control unit (section 4.1).
//!
//! ```text
//! Reset ─▶ Load ─▶ Sort ─▶ GetResults ─▶ Reset      each pass shifts the other way
//!                  ╰─◀─╯
//! ```
//!
//! In a pass, a column leaves in order and the next enters from the other end, three cycles behind.
//! The paper stops when walls part all rows. A periodic block never gets there, so this also stops
//! after a pass that builds no wall: no later one could.

use super::pair::{Row, SorterLink};
use crate::stream::prelude::*;

states! {
    pub enum Pass { Reset, Load, Sort, GetResults }
}

record! {
    /// A row on its way from one end of the array to the other.
    struct RowInTransit {
        valid: bool,
        row: Row,
        wall: bool,
    }
}

record! {
    /// One row of the sorted matrix.
    pub struct Sorted {
        pub valid: bool,
        pub place: Bits<12>,
        /// The row's last symbol, or when inverting its first.
        pub row: Row,
    }
}

/// The Weavesorter's control unit: it shifts rows in and out, pass by pass, until they are sorted.
#[block]
#[derive(LogicBlock, Default)]
pub struct SorterControl {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Starts a sort. The block's length less one comes with it, and must hold until `is_idle`.
    pub start: Signal<In, bool>,
    pub last: Signal<In, Bits<12>>,
    /// Sorts by the first column alone, stably, which is what undoes the transform.
    pub inverts: Signal<In, bool>,
    pub is_idle: Signal<Out, bool>,
    /// The block's RAM, which answers in a cycle.
    pub address: Signal<Out, Bits<12>>,
    pub symbol: Signal<In, Bits<8>>,
    pub rightwards: Signal<Out, bool>,
    pub to_left_end: Signal<Out, SorterLink>,
    pub to_right_end: Signal<Out, SorterLink>,
    pub from_left_end: Signal<In, SorterLink>,
    pub from_right_end: Signal<In, SorterLink>,
    pub sorted: Signal<Out, Sorted>,
    mask: Setting<Bits<12>>,
    pass: Reg<Pass>,
    shifts_right: Reg<bool>,
    /// The rows that have yet to leave, less one.
    left: Reg<Bits<12>>,
    is_leaving: Reg<bool>,
    /// The column to fetch, and the same less the block's length.
    column: Reg<Bits<13>>,
    wrapping: Reg<Bits<13>>,
    leaving: Reg<RowInTransit>,
    fetching: Reg<RowInTransit>,
    entering: Reg<RowInTransit>,
    /// The wall ahead of the row at the left end. At the right end, that is the outer bit.
    wall_ahead: Reg<bool>,
    has_tie: Reg<bool>,
    has_split: Reg<bool>,
    place: Reg<Bits<12>>,
    wrapped: Signal<Local, Bits<13>>,
    differs: Signal<Local, bool>,
    turns: Signal<Local, bool>,
}

impl SorterControl {
    pub fn new(block: usize) -> Self {
        Self { mask: Setting::of(block.next_power_of_two() - 1), ..Self::default() }
    }
}

#[hdl]
impl Logic for SorterControl {
    fn update(&mut self) {
        wire_up!(self);
        self.is_idle.next = self.pass.q.val() == Pass::Reset;
        self.rightwards.next = self.shifts_right.q.val();
        self.leaving.d.next.valid = self.is_leaving.q.val();
        if self.shifts_right.q.val() {
            self.leaving.d.next.row = self.from_right_end.val().row;
        } else {
            self.leaving.d.next.row = self.from_left_end.val().row;
        }
        self.wall_ahead.d.next = self.from_left_end.val().wall;
        if self.shifts_right.q.val() {
            self.leaving.d.next.wall = self.from_right_end.val().wall;
        } else {
            self.leaving.d.next.wall = self.wall_ahead.q.val();
        }
        if self.pass.q.val() == Pass::Load {
            self.leaving.d.next.row.origin = self.left.q.val();
        }
        self.left.d.next = (self.left.q.val() - 1) & self.mask.val();
        self.is_leaving.d.next = self.is_leaving.q.val() && self.left.q.val().any();

        self.wrapped.next =
            bit_cast::<13, _>(self.leaving.q.val().row.origin) + self.wrapping.q.val();
        if self.wrapped.val().get_bit(12) {
            self.address.next = (self.leaving.q.val().row.origin
                + bit_cast::<12, _>(self.column.q.val()))
                & self.mask.val();
        } else {
            self.address.next = bit_cast::<12, _>(self.wrapped.val()) & self.mask.val();
        }
        self.differs.next = self.leaving.q.val().row.symbol != self.fetching.q.val().row.symbol;
        self.fetching.d.next = self.leaving.q.val();
        self.fetching.d.next.wall = !self.leaving.q.val().valid
            || !self.fetching.q.val().valid
            || (self.pass.q.val() != Pass::Load
                && (self.leaving.q.val().wall || self.differs.val()));
        if self.leaving.q.val().valid
            && self.fetching.q.val().valid
            && self.pass.q.val() == Pass::Sort
            && !self.leaving.q.val().wall
        {
            self.has_split.d.next = self.has_split.q.val() || self.differs.val();
            self.has_tie.d.next = self.has_tie.q.val() || !self.differs.val();
        }
        self.entering.d.next = self.fetching.q.val();
        if !(self.inverts.val() && self.pass.q.val() == Pass::GetResults) {
            self.entering.d.next.row.symbol = self.symbol.val();
        }

        // Shifting left, a wall passes through the outer bit on its way to the inner one.
        self.to_left_end.next.row = self.entering.q.val().row;
        self.to_left_end.next.wall = self.entering.q.val().wall;
        self.to_right_end.next.row = self.entering.q.val().row;
        self.to_right_end.next.wall = self.fetching.q.val().wall;
        self.sorted.next.valid =
            self.entering.q.val().valid && self.pass.q.val() == Pass::GetResults;
        self.sorted.next.place = self.place.q.val();
        self.sorted.next.row = self.entering.q.val().row;
        if self.entering.q.val().valid {
            if self.shifts_right.q.val() {
                self.place.d.next = (self.place.q.val() - 1) & self.mask.val();
            } else {
                self.place.d.next = (self.place.q.val() + 1) & self.mask.val();
            }
        }

        self.turns.next = self.entering.q.val().valid && !self.fetching.q.val().valid;
        if self.turns.val() || self.is_idle.val() {
            self.shifts_right.d.next = self.is_idle.val() || !self.shifts_right.q.val();
            self.left.d.next = self.last.val();
            if self.shifts_right.q.val() {
                self.place.d.next = 0.into();
            } else {
                self.place.d.next = self.last.val();
            }
            if self.is_idle.val() {
                self.is_leaving.d.next = self.start.val();
            } else {
                self.is_leaving.d.next = self.pass.q.val() != Pass::GetResults;
            }
            self.has_split.d.next = false;
            self.has_tie.d.next = false;
            if self.is_idle.val() || self.pass.q.val() == Pass::GetResults {
                if self.is_idle.val() && self.start.val() {
                    self.pass.d.next = Pass::Load;
                } else {
                    self.pass.d.next = Pass::Reset;
                }
                self.column.d.next = 0.into();
                self.wrapping.d.next = !bit_cast::<13, _>(self.last.val());
            } else if (self.pass.q.val() == Pass::Load
                && !self.inverts.val()
                && self.last.val().any())
                || (self.has_tie.q.val() && self.has_split.q.val())
            {
                self.pass.d.next = Pass::Sort;
                self.column.d.next =
                    (self.column.q.val() + 1) & ((bit_cast::<13, _>(self.mask.val()) << 1) | 1);
                self.wrapping.d.next = self.wrapping.q.val() + 1;
            } else {
                self.pass.d.next = Pass::GetResults;
                self.column.d.next = bit_cast::<13, _>(self.last.val());
                self.wrapping.d.next = 0x1fff.into();
            }
        }
        if self.reset.val() {
            self.pass.d.next = Pass::Reset;
            self.is_leaving.d.next = false;
            self.leaving.d.next.valid = false;
            self.fetching.d.next.valid = false;
            self.entering.d.next.valid = false;
        }
    }
}
