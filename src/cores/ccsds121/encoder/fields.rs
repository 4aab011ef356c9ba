//! Gathers the low bits of the residuals, which the code stream has apart, two fields at a time.

use super::splitter::Step;
use crate::stream::BitReverser;
use crate::stream::prelude::*;

/// Joins fields of low bits two by two. A reference sample, and a block's last field, may stay alone.
#[block]
#[derive(LogicBlock, Default)]
pub struct FieldJoiner<const H: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub advances: Signal<In, bool>,
    pub step: Signal<In, Step>,
    /// The field lies at the top, with its first bit highest.
    pub field: Signal<In, Bits<H>>,
    pub pushes: Signal<Out, bool>,
    pub pair: Signal<Out, Bits<B>>,
    joined: Reg<Bits<B>>,
    is_complete: Reg<bool>,
    /// The length of the first field less one, while it waits for a second.
    gap: Reg<Bits<5>>,
    has_first: Reg<bool>,
    mirror: BitReverser<H>,
    has_field: Signal<Local, bool>,
    completes: Signal<Local, bool>,
}

#[hdl]
impl<const H: usize, const B: usize> Logic for FieldJoiner<H, B> {
    fn update(&mut self) {
        wire_up!(self);
        self.pushes.next = self.is_complete.q.val();
        self.pair.next = self.joined.q.val();
        self.mirror.word.next = self.field.val();
        self.has_field.next = self.advances.val()
            && self.step.val().is_valid
            && (self.step.val().is_reference || self.step.val().k.any());
        self.completes.next =
            self.has_first.q.val() || self.step.val().is_reference || self.step.val().is_last;

        self.is_complete.d.next = self.has_field.val() && self.completes.val();
        if self.has_field.val() {
            self.has_first.d.next = !self.completes.val();
            self.gap.d.next = bit_cast::<5, 6>(self.step.val().k - 1) & (H - 1).to_bits::<5>();
            self.joined.d.next = bit_cast::<B, H>(self.mirror.mirrored.val());
            if self.has_first.q.val() {
                self.joined.d.next = bit_cast::<B, H>(bit_cast::<H, B>(self.joined.q.val()))
                    | ((bit_cast::<B, H>(self.mirror.mirrored.val()) << 1) << self.gap.q.val());
            }
        }
        if self.reset.val() {
            self.is_complete.d.next = false;
            self.has_first.d.next = false;
        }
    }
}
