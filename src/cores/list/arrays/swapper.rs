//! Transpose on the trees: ENC2 and DEC2 (Stauffer and Hirschberg 1991, section 4.2).
//!
//! Every leaf hears a symbol in the same cycle and sees both neighbours' entries, so both halves
//! of a swap happen at once, and a symbol can come on every cycle.

use super::super::access::{Access, Slot};
use super::relay::AccessDelay;
use super::tree::{LeafLinks, Reply, Tree, leaf, round_trip};
use crate::stream::prelude::*;

/// One entry of a transposing list. The message is `w` to an encoder and `p` to a decoder. In a
/// fixed list they have one width.
#[block]
#[derive(LogicBlock, Default)]
struct Leaf<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: LeafLinks<Bits<W>, W, Bits<W>>,
    decodes: Setting<bool>,
    entry: Reg<Bits<W>>,
    reply: Reg<Reply<W>>,
    place: Signal<Local, Bits<W>>,
    is_here: Signal<Local, bool>,
    is_next: Signal<Local, bool>,
}

leaf!(Leaf: Bits<W>, Bits<W>);

impl<const W: usize, const R: usize> Logic for Leaf<W, R> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, entry, reply);
        self.io.shown.next = self.entry.q.val();
        self.io.reply.next = self.reply.q.val();
        self.place.next = bit_cast::<W, 16>(self.io.position.val());
        self.is_here.next = self.io.message.val() == self.entry.q.val();
        self.is_next.next = self.io.message.val() == self.io.after.val();
        self.reply.d.next.value = self.place.val();
        if self.decodes.val() {
            self.is_here.next = self.io.message.val() == self.place.val();
            self.is_next.next = self.io.message.val() == self.place.val() + 1;
            self.reply.d.next.value = self.entry.q.val();
        }
        self.reply.d.next.found = self.is_here.val();
        if !self.is_here.val() {
            self.reply.d.next.value = 0.into();
        }

        if self.reset.val() || self.io.slot.val() == Slot::End {
            self.entry.d.next = self.place.val();
        } else if self.io.slot.val() == Slot::Seeking && self.is_here.val() {
            self.entry.d.next = self.io.before.val();
        } else if self.io.slot.val() == Slot::Seeking && self.is_next.val() {
            self.entry.d.next = self.io.after.val();
        }
    }
}

/// A transposing list between two trees.
#[block]
#[derive(LogicBlock, Default)]
pub struct Swapper<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    decodes: Setting<bool>,
    trees: Tree<Leaf<W, R>, W>,
    /// Carries each packet's failure flag alongside the trees.
    alongside: AccessDelay<bool>,
}

stage!([const W: usize, const R: usize] Swapper<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Swapper<W, R> {
    pub fn new(size: usize, decodes: bool) -> Self {
        let decodes = Setting::new(decodes);
        let trees = Tree::new(size, || Leaf { decodes, ..Leaf::default() });
        Self { decodes, trees, alongside: AccessDelay::new(round_trip(size)), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Swapper<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.trees.slot.next = Slot::Idle;
        if self.sink.valid.val() {
            self.trees.slot.next = self.sink.beat.val().slot;
        }
        self.trees.message.next = self.sink.beat.val().symbol;
        if self.decodes.val() {
            self.trees.message.next = bit_cast::<W, R>(self.sink.beat.val().rank);
        }
        self.alongside.slot_in.next = self.trees.slot.val();
        self.alongside.data_in.next = self.sink.beat.val().symbol.get_bit(0);

        self.source.valid.next = self.alongside.slot_out.val() != Slot::Idle;
        self.source.beat.next.slot = Slot::Found;
        self.source.beat.next.symbol = self.trees.result.val().value;
        self.source.beat.next.rank = bit_cast::<R, W>(self.trees.result.val().value);
        if self.alongside.slot_out.val() == Slot::End {
            self.source.beat.next.slot = Slot::End;
            self.source.beat.next.symbol = bits::<W>(0) + self.alongside.data_out.val();
        }
    }
}
