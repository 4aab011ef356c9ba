//! Two cells of the Weavesorter, with their comparator and control bits.
//!
//! ```text
//! ◀─▶ [ left ┆ right ] │ ◀─▶     ┆ and │ are control bits: walls that no symbol crosses
//! ```
//!
//! The paper alternates a shift with a compare-and-swap. Here a cycle does both.

use crate::stream::prelude::*;

record! {
    /// A rotation of the block, with the symbol of the column that is being sorted.
    pub struct Row {
        pub symbol: Bits<8>,
        /// Where in the block it starts.
        pub origin: Bits<12>,
    }
}

record! {
    pub struct SorterLink {
        pub row: Row,
        /// Whether there is a wall between this row and the one that it follows.
        pub wall: bool,
    }
}

record! {
    pub struct SorterCommand {
        pub rightwards: bool,
        /// Holds every swap off, which leaves a plain shift register.
        pub only_shifts: bool,
    }
}

/// Two of the Weavesorter's rows, with the comparator that swaps them.
#[block]
#[derive(LogicBlock, Default)]
pub struct Pair {
    pub clock: Signal<In, Clock>,
    pub from_left: Signal<In, SorterLink>,
    pub from_right: Signal<In, SorterLink>,
    pub order: Signal<In, SorterCommand>,
    /// Zeroes both origins.
    pub clears: Signal<In, bool>,
    pub to_right: Signal<Out, SorterLink>,
    pub to_left: Signal<Out, SorterLink>,
    /// The row that this shift passes on. Neighbours that take it share one multiplexer.
    pub leaving: Signal<Out, Row>,
    /// The pair's registers, for a CAM to share.
    pub left_row: Signal<Out, Row>,
    pub right_row: Signal<Out, Row>,
    /// A mask of the bits that an origin needs.
    mask: Setting<Bits<12>>,
    left: Reg<Row>,
    right: Reg<Row>,
    inner_wall: Reg<bool>,
    outer_wall: Reg<bool>,
    swaps: Signal<Local, bool>,
}

impl Pair {
    pub fn new(block: usize) -> Self {
        Self { mask: Setting::of(block.next_power_of_two() - 1), ..Self::default() }
    }
}

impl Logic for Pair {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, left, right, inner_wall, outer_wall);
        self.left_row.next = self.left.q.val();
        self.right_row.next = self.right.q.val();
        self.swaps.next = !self.inner_wall.q.val()
            && !self.order.val().only_shifts
            && self.left.q.val().symbol > self.right.q.val().symbol;
        if self.swaps.val() {
            self.to_left.next.row = self.right.q.val();
        } else {
            self.to_left.next.row = self.left.q.val();
        }
        if self.swaps.val() {
            self.to_right.next.row = self.left.q.val();
        } else {
            self.to_right.next.row = self.right.q.val();
        }
        if self.swaps.val() == self.order.val().rightwards {
            self.leaving.next = self.left.q.val();
        } else {
            self.leaving.next = self.right.q.val();
        }
        self.to_left.next.wall = self.inner_wall.q.val();
        self.to_right.next.wall = self.outer_wall.q.val();
        if self.order.val().rightwards {
            self.left.d.next = self.from_left.val().row;
            self.right.d.next = self.to_left.val().row;
            self.inner_wall.d.next = self.from_left.val().wall;
            self.outer_wall.d.next = self.inner_wall.q.val();
        } else {
            self.left.d.next = self.to_right.val().row;
            self.right.d.next = self.from_right.val().row;
            self.inner_wall.d.next = self.outer_wall.q.val();
            self.outer_wall.d.next = self.from_right.val().wall;
        }
        if self.clears.val() {
            self.left.d.next.origin = 0.into();
        } else if self.order.val().rightwards {
            self.left.d.next.origin = self.from_left.val().row.origin & self.mask.val();
        } else {
            self.left.d.next.origin = self.to_right.val().row.origin & self.mask.val();
        }
        if self.clears.val() {
            self.right.d.next.origin = 0.into();
        } else if self.order.val().rightwards {
            self.right.d.next.origin = self.to_left.val().row.origin & self.mask.val();
        } else {
            self.right.d.next.origin = self.from_right.val().row.origin & self.mask.val();
        }
    }
}

/// A pair of rows as a cell of a chain.
#[block]
#[derive(LogicBlock, Default)]
pub struct SorterCell {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    io: Links<SorterLink, SorterLink, SorterCommand>,
    pair: Pair,
}

cell!(SorterCell: SorterLink, SorterLink, SorterCommand);

impl Logic for SorterCell {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pair);
        self.pair.from_left.next = self.io.input.val();
        self.pair.from_right.next = self.io.back_input.val();
        self.pair.order.next = self.io.shared.val();
        self.pair.clears.next = false;
        self.io.output.next = self.pair.to_right.val();
        self.io.back_output.next = self.pair.to_left.val();
    }
}

pub fn weavesorter(block: usize) -> Chain<SorterCell> {
    Chain::new(block.div_ceil(2), || SorterCell { pair: Pair::new(block), ..SorterCell::default() })
}
