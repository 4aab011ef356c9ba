//! Sets the pace of the stages that move in lockstep.

use super::{Chunk, Marks};
use crate::stream::prelude::*;

/// Makes a step for each chunk, while there is room. Between blocks it makes steps with bubbles,
/// which push the last block through. The next stage must take every step, even if `ready` has
/// fallen since.
#[block]
#[derive(LogicBlock, Default)]
pub struct Pacer<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Chunk<N>>,
    pub source: Source<Chunk<N>>,
    has_room: Reg<bool>,
    is_in_block: Reg<bool>,
    steps: Reg<bool>,
    chunk: Reg<Chunk<N>>,
}

stage!([const N: usize] Pacer<N>: Chunk<N> => Chunk<N>);

#[hdl]
impl<const N: usize> Logic for Pacer<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_room.d.next = self.source.ready.val();
        self.sink.ready.next = self.has_room.q.val();
        self.source.valid.next = self.steps.q.val();
        self.source.beat.next = self.chunk.q.val();
        self.steps.d.next =
            self.has_room.q.val() && (self.sink.valid.val() || !self.is_in_block.q.val());
        self.chunk.d.next = self.sink.beat.val();
        if !self.sink.valid.val() {
            self.chunk.d.next.marks = bits_as::<Marks>(false);
        } else if self.has_room.q.val() {
            self.is_in_block.d.next = !self.sink.beat.val().marks.closes;
        }
        if self.reset.val() {
            self.has_room.d.next = false;
            self.is_in_block.d.next = false;
            self.steps.d.next = false;
        }
    }
}
