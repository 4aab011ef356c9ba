//! Joins literals and matches into phrases, which are the copier's commands.

use super::checker::Checked;
use crate::lz::{MIXED, Phrase};
use crate::stream::prelude::*;

/// Holds each phrase until it is known whether the next element joins it. A match joins the
/// literals before it, and more bytes at the same distance join their match.
#[block]
#[derive(LogicBlock, Default)]
pub struct Phraser<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub element: Signal<In, Checked<N>>,
    /// The copier's stream ends here. No element comes with this, unless it is a block's end.
    pub ends_stream: Signal<In, bool>,
    pub has_phrase: Signal<Out, bool>,
    pub phrase: Signal<Out, Phrase<N, MIXED>>,
    held: Reg<Phrase<N, MIXED>>,
    is_holding: Reg<bool>,
    result: Reg<Phrase<N, MIXED>>,
    has_result: Reg<bool>,
    has_bytes: Signal<Local, bool>,
    joins: Signal<Local, bool>,
}

#[hdl]
impl<const N: usize> Logic for Phraser<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_phrase.next = self.has_result.q.val();
        self.phrase.next = self.result.q.val();
        self.has_bytes.next =
            self.element.val().literal_count.any() || self.element.val().copied.any();
        self.joins.next = self.is_holding.q.val()
            && !self.held.q.val().end
            && !self.element.val().literal_count.any()
            && (!self.element.val().is_new_offset || !self.held.q.val().copies)
            && !self.held.q.val().length.get_bit(8);

        self.result.d.next = self.held.q.val();
        self.has_result.d.next = false;
        if self.held.q.val().end
            || self.element.val().ends
            || (self.has_bytes.val() && !self.joins.val())
        {
            self.has_result.d.next = self.is_holding.q.val();
            self.is_holding.d.next = false;
        }
        if self.element.val().is_new_offset {
            self.held.d.next.offset = self.element.val().offset;
        }
        if self.has_bytes.val() && self.joins.val() {
            self.held.d.next.copies = true;
            self.held.d.next.length =
                self.held.q.val().length + bit_cast::<9, 8>(self.element.val().copied);
        } else if self.has_bytes.val() || self.ends_stream.val() {
            self.is_holding.d.next = true;
            self.held.d.next.literals = self.element.val().literals;
            self.held.d.next.leading = self.element.val().literal_count;
            self.held.d.next.length = bit_cast::<9, 5>(self.element.val().literal_count)
                + bit_cast::<9, 8>(self.element.val().copied);
            self.held.d.next.copies = self.element.val().copied.any() || self.element.val().fails;
            self.held.d.next.end = self.ends_stream.val();
        }
        if self.reset.val() {
            self.is_holding.d.next = false;
            self.has_result.d.next = false;
            self.held.d.next.end = false;
            // The copier reads at this offset even for literals, so it must not be unknown.
            self.held.d.next.offset = 0.into();
        }
    }
}
