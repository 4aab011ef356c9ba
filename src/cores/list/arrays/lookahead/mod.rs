//! Any policy on the trees, at a symbol a cycle: the 1991 paper's future work.
//!
//! To move a symbol far, every leaf must know its rank, or the front leaf must know the symbol.
//! Neither is known until the reduction tree has answered. So each access goes down the trees
//! twice: as a question, and a round trip later as a move. A question then meets a list that lacks
//! the moves still in flight. A short chain of cells, as long as the round trip, corrects for them.

mod decoder;
mod encoder;

use super::super::access::Slot;
use super::super::shape::Shape;
use super::tree::{LeafLinks, Reply, Tree, leaf};
use crate::hdl::prelude::*;
pub use decoder::Decoder;
pub use encoder::Encoder;

record! {
    /// A question, and an earlier access's move, which counts only if the slot is not idle.
    struct Message<const W: usize, const R: usize> {
        /// An encoder's symbol, or a decoder's place.
        question: Bits<W>,
        symbol: Bits<W>,
        rank: Bits<R>,
        target: Bits<R>,
    }
}

/// Answers the question from its entry as it is, and then makes the move.
#[block]
#[derive(LogicBlock, Default)]
struct Leaf<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: LeafLinks<Message<W, R>, W, Bits<W>>,
    decodes: Setting<bool>,
    grows: Setting<bool>,
    entry: Reg<Bits<W>>,
    is_empty: Reg<bool>,
    reply: Reg<Reply<W>>,
    place: Signal<Local, Bits<R>>,
    is_here: Signal<Local, bool>,
}

leaf!(Leaf: Message<W, R>, Bits<W>);

fn trees<const W: usize, const R: usize>(shape: Shape, decodes: bool) -> Tree<Leaf<W, R>, W> {
    let (decodes, grows) = (Setting::new(decodes), Setting::new(shape.grows));
    Tree::new(shape.size, || Leaf { decodes, grows, ..Leaf::default() })
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Leaf<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.io.shown.next = self.entry.q.val();
        self.io.reply.next = self.reply.q.val();
        self.place.next = bit_cast::<R, 16>(self.io.position.val());
        self.is_here.next = self.io.message.val().question == self.entry.q.val()
            && !(self.grows.val() && self.is_empty.q.val());
        self.reply.d.next.value = bit_cast::<W, R>(self.place.val());
        if self.decodes.val() {
            self.is_here.next =
                bit_cast::<R, W>(self.io.message.val().question) == self.place.val();
            self.reply.d.next.value = self.entry.q.val();
        }
        self.reply.d.next.found = self.is_here.val();
        if !self.is_here.val() {
            self.reply.d.next.value = 0.into();
        }

        if self.reset.val() || self.io.slot.val() == Slot::End {
            self.is_empty.d.next = true;
            if !self.grows.val() {
                self.entry.d.next = bit_cast::<W, R>(self.place.val());
            }
        } else if self.io.slot.val() != Slot::Idle && self.place.val() <= self.io.message.val().rank
        {
            self.is_empty.d.next = false;
            if self.place.val() == self.io.message.val().target {
                self.entry.d.next = self.io.message.val().symbol;
            } else if self.place.val() > self.io.message.val().target {
                self.entry.d.next = self.io.before.val();
            }
        }
    }
}
