//! The queue of waiting jobs: the address and length of each one's buffers.

use super::{Buffer, JobNumber, SLOTS};
use crate::stream::prelude::*;

/// Gives each job's buffer in turn. A buffer stays in its slot, so the queue can go back to it.
#[block]
#[derive(LogicBlock, Default)]
pub struct BufferQueue {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub pushes: Signal<In, bool>,
    pub buffer: Signal<In, Buffer>,
    /// The queue goes back to the buffer of `first_job`.
    pub rewinds: Signal<In, bool>,
    pub first_job: Signal<In, JobNumber>,
    pub source: Source<Buffer>,
    slots: Ram<Buffer, 0, 5>,
    head: Reg<JobNumber>,
    tail: Reg<JobNumber>,
    is_showing: Reg<bool>,
}

impl BufferQueue {
    pub fn new() -> Self {
        Self { slots: Ram::new(SLOTS), ..Self::default() }
    }
}

#[hdl]
impl Logic for BufferQueue {
    fn update(&mut self) {
        wire_up!(self);
        self.slots.write.next = self.pushes.val();
        self.slots.write_address.next = self.tail.q.val();
        self.slots.write_data.next = self.buffer.val();
        if self.pushes.val() {
            self.tail.d.next = self.tail.q.val() + 1;
        }

        self.slots.read.next = !self.is_showing.q.val();
        self.slots.read_address.next = self.head.q.val();
        self.source.valid.next = self.is_showing.q.val();
        self.source.beat.next = self.slots.read_data.val();
        if self.rewinds.val() {
            self.head.d.next = self.first_job.val();
            self.is_showing.d.next = false;
        } else if !self.is_showing.q.val() {
            self.is_showing.d.next = self.head.q.val() != self.tail.q.val();
        } else if self.source.ready.val() {
            self.head.d.next = self.head.q.val() + 1;
            self.is_showing.d.next = false;
        }

        if self.reset.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.is_showing.d.next = false;
        }
    }
}
