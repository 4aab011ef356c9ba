//! Sets a canonical decoder's comparators from the number of codes of each length.

use super::canonical::{LONGEST, Opening};
use crate::stream::prelude::*;

/// Loads the comparators from the counts of each length, and checks the codes as zlib does.
#[block]
#[derive(LogicBlock, Default)]
pub struct ComparatorLoader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub starts: Signal<In, bool>,
    pub is_header: Signal<In, bool>,
    /// The loader is reading the count at `place`, which is an alphabet's bit above a length.
    pub is_reading: Signal<Out, bool>,
    pub place: Signal<Out, Bits<5>>,
    pub count: Signal<In, Bits<9>>,
    pub opening: Signal<Out, Opening>,
    pub is_distance: Signal<Out, bool>,
    pub is_done: Signal<Out, bool>,
    /// The code is over-subscribed, or incomplete with more than a single code of one bit.
    pub is_invalid: Signal<Out, bool>,
    /// A bit for each alphabet in which no code starts with a one.
    pub lacks_ones: Signal<Out, Bits<2>>,
    /// A bit for each alphabet in which no code starts with a zero.
    pub lacks_zeros: Signal<Out, Bits<2>>,
    is_running: Reg<bool>,
    next_place: Reg<Bits<5>>,
    /// The place whose count is held. The cycle of length 0 is used to judge the alphabet before.
    held_place: Reg<Bits<5>>,
    is_holding: Reg<bool>,
    held: Reg<Bits<9>>,
    open: Reg<Bits<10>>,
    /// More numbers are open than an alphabet has symbols.
    is_sparse: Reg<bool>,
    has_long_code: Reg<bool>,
    has_short_code: Reg<bool>,
    judges: Reg<bool>,
    has_finished: Reg<bool>,
    has_fault: Reg<bool>,
    no_ones: Reg<Bits<2>>,
    no_zeros: Reg<Bits<2>>,
    rest: Signal<Local, Bits<11>>,
    is_incomplete: Signal<Local, bool>,
}

#[hdl]
impl Logic for ComparatorLoader {
    fn update(&mut self) {
        wire_up!(self);
        self.is_reading.next = self.is_running.q.val();
        self.place.next = self.next_place.q.val();
        self.is_done.next = self.has_finished.q.val();
        self.is_invalid.next = self.has_fault.q.val();
        self.lacks_ones.next = self.no_ones.q.val();
        self.lacks_zeros.next = self.no_zeros.q.val();

        self.next_place.d.next = self.next_place.q.val() + 1;
        if self.next_place.q.val().get_bits::<4>(0).all()
            && (self.is_header.val() || self.next_place.q.val().get_bit(4))
        {
            self.is_running.d.next = false;
        }
        self.held_place.d.next = self.next_place.q.val();
        self.is_holding.d.next =
            self.is_running.q.val() && self.next_place.q.val().get_bits::<4>(0).any();
        self.held.d.next = self.count.val();

        self.opening.next.valid = self.is_holding.q.val();
        self.opening.next.length = self.held_place.q.val().get_bits::<4>(0);
        self.opening.next.open = bit_cast::<9, 10>(self.open.q.val());
        self.is_distance.next = self.held_place.q.val().get_bit(4);
        self.rest.next =
            bit_cast::<11, 10>(self.open.q.val()) - bit_cast::<11, 9>(self.held.q.val());
        self.judges.d.next =
            self.is_holding.q.val() && self.opening.val().length == LONGEST.to_bits::<4>();
        if self.is_holding.q.val() {
            self.open.d.next = bit_cast::<10, 11>(self.rest.val() << 1);
            self.is_sparse.d.next = self.is_sparse.q.val() || self.rest.val().get_bit(9);
            self.has_fault.d.next = self.has_fault.q.val() || self.rest.val().get_bit(10);
            if self.held.q.val().any() {
                self.has_short_code.d.next = true;
                self.has_long_code.d.next = self.opening.val().length != 1;
            }
        } else {
            self.open.d.next = 2.into();
            self.is_sparse.d.next = false;
            self.has_long_code.d.next = false;
            self.has_short_code.d.next = false;
        }

        self.is_incomplete.next = self.is_sparse.q.val() || self.open.q.val().any();
        self.has_finished.d.next = self.judges.q.val() && !self.is_running.q.val();
        if self.judges.q.val() {
            if self.is_incomplete.val() && (self.has_long_code.q.val() || self.is_header.val()) {
                self.has_fault.d.next = true;
            }
            // The literals are judged first, so their flag ends up in bit 0.
            self.no_ones.d.next = cat!(self.is_incomplete.val(), self.no_ones.q.val().get_bit(1));
            self.no_zeros.d.next =
                cat!(!self.has_short_code.q.val(), self.no_zeros.q.val().get_bit(1));
        }

        if self.starts.val() {
            self.is_running.d.next = true;
            self.next_place.d.next = 1.into();
            self.has_fault.d.next = false;
        }
        if self.reset.val() {
            self.is_running.d.next = false;
            self.is_holding.d.next = false;
            self.judges.d.next = false;
            self.has_finished.d.next = false;
        }
    }
}
