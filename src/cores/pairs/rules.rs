//! What a cell does in a cycle, in each direction. Every kind of cell is registers around these.

use super::item::{Item, Learning, Slot, State, Status};
use crate::hdl::prelude::*;

/// An encoding cell's rule. Section 3.1, with the adoption rule of 3.3 and the flush of 3.4.
///
/// ```text
/// item ─▶ [ first ] ─▶ [ second ] ─▶     a `left` waits in `first`: if `right` follows, the
///          ( left , right )              cell's index takes the place of both
/// ```
///
/// The leader marks the two pointers that it adopts. So the first unmarked pointer to reach an
/// empty cell is what hands it the lead, and needs no wire of its own.
#[block]
#[derive(LogicBlock, Default)]
pub struct Encoding<const P: usize> {
    pub index: Signal<In, Bits<P>>,
    pub now: Signal<In, State<P>>,
    pub item: Signal<In, Item<P>>,
    pub after: Signal<Out, State<P>>,
    is_pointer: Signal<Local, bool>,
}

impl<const P: usize> Logic for Encoding<P> {
    #[hdl_gen]
    fn update(&mut self) {
        self.after.next = self.now.val();
        self.is_pointer.next =
            self.item.val().slot == Slot::Pointer || self.item.val().slot == Slot::Last;

        self.after.next.second = self.now.val().first;
        if self.now.val().is_halfway && self.item.val().slot == Slot::Nil {
            self.after.next.second.slot = Slot::Nil;
        } else {
            self.after.next.first = self.item.val();
            self.after.next.first.mark = self.item.val().mark
                || (self.is_pointer.val() && self.now.val().learning != Learning::Full);
            self.after.next.is_halfway = false;
            if self.now.val().is_halfway
                && self.is_pointer.val()
                && self.item.val().pointer == self.now.val().right
            {
                self.after.next.first.pointer = self.index.val();
                self.after.next.second.slot = Slot::Nil;
            } else if self.now.val().learning == Learning::Full {
                self.after.next.is_halfway = self.item.val().slot == Slot::Pointer
                    && self.item.val().pointer == self.now.val().left;
            }
        }

        // Until the lead comes, any pointer may be taken, which spares the wide enables a test.
        if self.now.val().learning == Learning::Empty {
            self.after.next.left = self.item.val().pointer;
        }
        if self.now.val().learning != Learning::Full {
            self.after.next.right = self.item.val().pointer;
        }
        if self.item.val().slot != Slot::Nil && self.item.val().mark {
            self.after.next.learning = Learning::Empty;
        } else if self.is_pointer.val() {
            if self.now.val().learning == Learning::Empty {
                self.after.next.learning = Learning::Leading;
            } else {
                self.after.next.learning = Learning::Full;
            }
        }
    }
}

/// A decoding cell's rule. Section 3.2. The cells are numbered from the far end, which learns
/// first.
///
/// ```text
///        item ─▶ [ second ] ─▶ [ first ] ─▶    its index leaves as `left`, and then `right`
/// stop, taken ◀─    ( left , right )     ◀─ stop, taken
/// ```
///
/// The leader is the empty cell next to a taken one. It adopts the next marked pointer to leave it,
/// and the one after. Any flush empties a cell.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoding<const P: usize> {
    pub index: Signal<In, Bits<P>>,
    pub now: Signal<In, State<P>>,
    pub item: Signal<In, Item<P>>,
    pub ahead: Signal<In, Status>,
    pub after: Signal<Out, State<P>>,
    pub sent: Signal<Out, Item<P>>,
    pub status: Signal<Out, Status>,
    is_own: Signal<Local, bool>,
    adopts: Signal<Local, bool>,
    sends: Signal<Local, bool>,
}

impl<const P: usize> Logic for Decoding<P> {
    #[hdl_gen]
    fn update(&mut self) {
        self.after.next = self.now.val();
        self.status.next.stop = self.now.val().second.slot != Slot::Nil;
        self.status.next.taken = self.now.val().learning != Learning::Empty
            && self.now.val().first.slot != Slot::Flush
            && self.now.val().second.slot != Slot::Flush;

        self.is_own.next = self.now.val().first.slot == Slot::Pointer
            && self.now.val().first.pointer == self.index.val();
        self.adopts.next = self.now.val().first.slot == Slot::Pointer
            && self.now.val().first.mark
            && self.now.val().learning == Learning::Empty
            && self.ahead.val().taken;
        self.sent.next = self.now.val().first;
        self.sent.next.mark = self.now.val().first.mark && !self.adopts.val();
        if self.now.val().is_halfway {
            self.sent.next.pointer = self.now.val().right;
        } else if self.is_own.val() {
            self.sent.next.pointer = self.now.val().left;
        }

        if self.now.val().learning == Learning::Empty {
            self.after.next.left = self.now.val().first.pointer;
        }
        if self.now.val().learning != Learning::Full {
            self.after.next.right = self.now.val().first.pointer;
        }
        self.sends.next = self.now.val().first.slot != Slot::Nil && !self.ahead.val().stop;
        if self.sends.val() {
            self.after.next.is_halfway = self.is_own.val() && !self.now.val().is_halfway;
            if self.now.val().first.slot == Slot::Flush {
                self.after.next.learning = Learning::Empty;
            } else if self.adopts.val() {
                self.after.next.learning = Learning::Leading;
            } else if self.now.val().learning == Learning::Leading {
                self.after.next.learning = Learning::Full;
            }
        }

        if !self.status.val().stop {
            self.after.next.second = self.item.val();
        }
        if self.now.val().first.slot == Slot::Nil
            || (self.sends.val() && (self.now.val().is_halfway || !self.is_own.val()))
        {
            if self.status.val().stop {
                self.after.next.first = self.now.val().second;
            } else {
                self.after.next.first = self.item.val();
            }
            self.after.next.second.slot = Slot::Nil;
        }
    }
}

/// A cell's registers.
#[block]
#[derive(LogicBlock, Default)]
pub struct CellRegisters<const P: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Empties the buffers. `reset` also forgets the pair.
    pub drains: Signal<In, bool>,
    pub after: Signal<In, State<P>>,
    pub now: Signal<Out, State<P>>,
    state: Reg<State<P>>,
}

impl<const P: usize> Logic for CellRegisters<P> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state);
        self.now.next = self.state.q.val();
        self.state.d.next = self.after.val();
        if self.reset.val() || self.drains.val() {
            self.state.d.next.first.slot = Slot::Nil;
            self.state.d.next.second.slot = Slot::Nil;
            self.state.d.next.is_halfway = false;
        }
        if self.reset.val() {
            self.state.d.next.learning = Learning::Empty;
        }
    }
}
