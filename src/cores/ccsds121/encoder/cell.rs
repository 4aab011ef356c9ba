//! The cell that adds up the cost of one code option.
//!
//! ```text
//! residuals ─▶┌────────┐─▶ ⋯ ─▶┌───────┐─▶ pairs ─▶┌───────────┐
//!             │ k = 13 │       │ k = 0 │           │ extension │
//!   verdict ─▶└────────┘─▶ ⋯ ─▶└───────┘──────────▶└───────────┘─▶ the shortest option
//! ```
//!
//! Split k costs k + 1 bits for each sample, and then the zeros of its unary codes. A cell counts only
//! those zeros, and the verdict, which follows a block's last residual, tells it how many would be too
//! many. The first verdict is for no compression, whose cost needs no adding.
//!
//! Each bit less of k saves a bit a sample and at least doubles the zeros. So after a cell has lost, no
//! later one can win, and a winner has at most two zeros a sample: the counts are a few bits wide.

use super::super::format::Format;
use crate::stream::prelude::*;

record! {
    /// The shortest option so far.
    pub struct Verdict {
        pub id: Bits<5>,
        /// The complement of the number of zeros at which the next cell loses. Adding it takes less
        /// logic than a comparison would.
        pub handicap: Bits<8>,
        /// The block has a reference sample, and so one residual less to code.
        pub has_reference: bool,
    }
}

record! {
    /// A residual, split at the next cell's k.
    pub struct CostLink<const H: usize> {
        pub is_valid: bool,
        pub ends_block: bool,
        /// The residual's bits from k up, which are the number of zeros in its unary code.
        pub quotient: Bits<8>,
        /// The quotient is more than a cell can count.
        pub is_large: bool,
        /// The residual's bits below k, moved to the top.
        pub rest: Bits<H>,
        pub verdict: Verdict,
    }
}

record! {
    pub struct CostControl {
        pub advances: bool,
        /// The ID of the first cell's option. Each later cell's is one less.
        pub first_id: Bits<5>,
    }
}

/// Adds up the unary codes of one code option over a block, and takes the verdict if they are short enough.
#[block]
#[derive(LogicBlock, Default)]
pub struct CostCell<const H: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub io: Links<CostLink<H>, NoLink, CostControl>,
    block: Setting<Bits<8>>,
    /// The most zeros that the cell can count.
    most: Setting<Bits<8>>,
    zeros: Reg<Bits<8>>,
    has_overflowed: Reg<bool>,
    /// `zeros` with the latest residual's added. When the verdict comes, that is the whole block's.
    total: Reg<Bits<8>>,
    /// `total` has overflowed.
    is_too_long: Reg<bool>,
    passed: Reg<CostLink<H>>,
    link: Signal<Local, CostLink<H>>,
    sum: Signal<Local, Bits<9>>,
    overflows: Signal<Local, bool>,
    contest: Signal<Local, Bits<9>>,
}

cell!([const H: usize] CostCell<H>: CostLink<H>, NoLink, CostControl);

/// The most that a cell counts, which is more than a winner can have.
pub fn most_zeros(format: Format) -> usize {
    4 * format.block - 1
}

impl<const H: usize> CostCell<H> {
    pub fn new(format: Format) -> Self {
        let (block, most) = (Setting::of(format.block), Setting::of(most_zeros(format)));
        Self { block, most, ..Self::default() }
    }
}

#[hdl]
impl<const H: usize> Logic for CostCell<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.io.output.next = self.passed.q.val();
        self.io.back_output.next = self.io.back_input.val();
        self.link.next = self.io.input.val();
        self.sum.next = bit_cast::<9, 8>(self.zeros.q.val() & self.most.val())
            + bit_cast::<9, 8>(self.link.val().quotient & self.most.val());
        self.overflows.next = self.has_overflowed.q.val()
            || self.link.val().is_large
            || (self.sum.val() & !bit_cast::<9, 8>(self.most.val())).any();

        self.contest.next = bit_cast::<9, 8>(self.total.q.val() & self.most.val())
            + bit_cast::<9, 8>(self.link.val().verdict.handicap & self.most.val())
            + 1;

        if self.io.shared.val().advances {
            self.total.d.next = bit_cast::<8, 9>(self.sum.val()) & self.most.val();
            self.is_too_long.d.next = self.overflows.val();
            if self.link.val().is_valid {
                self.zeros.d.next = bit_cast::<8, 9>(self.sum.val()) & self.most.val();
                self.has_overflowed.d.next = self.overflows.val();
            }

            // The next cell's k is one less.
            self.passed.d.next = self.link.val();
            self.passed.d.next.quotient = ((self.link.val().quotient << 1)
                | bit_cast::<8, H>(self.link.val().rest >> (H - 1).to_bits::<5>()))
                & self.most.val();
            self.passed.d.next.is_large = self.link.val().is_large
                || (self.link.val().quotient & self.most.val() & !(self.most.val() >> 1)).any();
            self.passed.d.next.rest = self.link.val().rest << 1;

            self.passed.d.next.verdict.handicap = self.most.val();
            if !self.is_too_long.q.val()
                && !(self.contest.val() & !bit_cast::<9, 8>(self.most.val())).any()
            {
                self.passed.d.next.verdict.id =
                    self.io.shared.val().first_id - bit_cast::<5, 16>(self.io.position.val());
                // The next option saves a bit for each coded sample, and wins a tie.
                self.passed.d.next.verdict.handicap = !(self.total.q.val()
                    + (self.block.val()
                        | bits_as::<Bits<8>>(!self.link.val().verdict.has_reference)))
                    & self.most.val();
            }
        }
        if self.reset.val()
            || (self.io.shared.val().advances
                && self.link.val().is_valid
                && self.link.val().ends_block)
        {
            self.zeros.d.next = 0.into();
            self.has_overflowed.d.next = false;
        }
        if self.reset.val() {
            self.passed.d.next.is_valid = false;
        }
    }
}
