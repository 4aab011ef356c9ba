//! The write response channel.

use super::burster::Step;
use crate::dma::map::BUS_ERROR;
use crate::dma::{JobNumber, Outcome};
use crate::stream::prelude::*;

record! {
    /// How far the memory has answered.
    pub struct WriteProgress {
        /// The job whose responses are due.
        pub job: JobNumber,
        /// One of those responses was an error.
        pub has_failed: bool,
    }
}

/// Holds each job's outcome back until the memory has answered all its writes. An error among the
/// answers replaces its status.
#[block]
#[derive(LogicBlock, Default)]
pub struct ResponseTracker {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub steps: Sink<Step>,
    /// For each burst, whether it failed.
    pub responses: Sink<bool>,
    pub sink: Sink<Outcome>,
    pub source: Source<Outcome>,
    pub progress: Signal<Out, WriteProgress>,
    ended_jobs: Reg<JobNumber>,
    has_error: Reg<bool>,
    is_waiting: Reg<bool>,
    is_answered: Reg<bool>,
    /// The step needs no response, or has it.
    is_settled: Signal<Local, bool>,
}

#[hdl]
impl Logic for ResponseTracker {
    fn update(&mut self) {
        wire_up!(self);
        self.progress.next.job = self.ended_jobs.q.val();
        self.progress.next.has_failed = self.has_error.q.val();
        self.is_settled.next = self.steps.valid.val()
            && (self.is_answered.q.val() || !self.steps.beat.val().has_burst);

        self.responses.ready.next = self.is_waiting.q.val();
        self.is_waiting.d.next = self.steps.valid.val() && !self.is_settled.val();
        if self.is_waiting.q.val() && self.responses.valid.val() {
            self.is_waiting.d.next = false;
            self.is_answered.d.next = true;
            self.has_error.d.next = self.has_error.q.val() || self.responses.beat.val();
        }

        self.source.valid.next =
            self.is_settled.val() && self.steps.beat.val().ends_job && self.sink.valid.val();
        self.source.beat.next = self.sink.beat.val();
        if self.has_error.q.val() {
            self.source.beat.next.status = BUS_ERROR.to_bits();
        }
        self.sink.ready.next = self.source.valid.val() && self.source.ready.val();
        self.steps.ready.next =
            self.sink.ready.val() || (self.is_settled.val() && !self.steps.beat.val().ends_job);
        if self.steps.ready.val() {
            self.is_answered.d.next = false;
        }
        if self.sink.ready.val() {
            self.ended_jobs.d.next = self.ended_jobs.q.val() + 1;
            self.has_error.d.next = false;
        }

        if self.reset.val() {
            self.ended_jobs.d.next = 0.into();
            self.has_error.d.next = false;
            self.is_waiting.d.next = false;
            self.is_answered.d.next = false;
        }
    }
}
