//! Takes a job through its steps, from its start to its status.

use super::tracker::WriteProgress;
use crate::dma::map::{ABORTED, BAD_DATA, BUS_ERROR, DESTINATION_FULL, DONE};
use crate::dma::read::ReadProgress;
use crate::dma::{JobNumber, SLOTS};
use crate::stream::prelude::*;

record! {
    /// What the limiter does in this cycle.
    pub struct Passage {
        /// The limiter can give a word.
        pub is_ready: bool,
        /// The limiter is offered a beat. The other three fields describe it.
        pub has_beat: bool,
        pub overflows: bool,
        pub is_last: bool,
        pub is_bad: bool,
    }
}

states! {
    enum JobState {
        Idle,
        Starting,
        Running,
        Closing,
        /// The core and the reader still hold part of the job.
        Flushing,
        Reporting,
    }
}

/// Runs the jobs one by one, and stops one that is aborted, fails or fills its destination.
#[block]
#[derive(LogicBlock, Default)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// A job waits, and the last one's words have all become bursts.
    pub can_start: Signal<In, bool>,
    pub passage: Signal<In, Passage>,
    pub aborted: Signal<In, Bits<SLOTS>>,
    pub reading: Signal<In, ReadProgress>,
    pub writing: Signal<In, WriteProgress>,
    pub starts: Signal<Out, bool>,
    pub runs: Signal<Out, bool>,
    pub closes: Signal<Out, bool>,
    pub flushes: Signal<Out, bool>,
    pub next_job: Signal<Out, JobNumber>,
    pub statuses: Source<Bits<3>>,
    state: Reg<JobState>,
    job: Reg<JobNumber>,
    status: Reg<Bits<3>>,
    is_aborted: Reg<bool>,
    has_bus_error: Reg<bool>,
    /// The core has given the end of the job's packet.
    has_ended: Reg<bool>,
    /// These two are copies of states, because many registers depend on them.
    is_running: Reg<bool>,
    is_flushing: Reg<bool>,
    next_state: Signal<Local, JobState>,
}

#[hdl]
impl Logic for Sequencer {
    fn update(&mut self) {
        wire_up!(self);
        self.starts.next = self.state.q.val() == JobState::Idle && self.can_start.val();
        self.runs.next = self.is_running.q.val();
        self.closes.next = self.state.q.val() == JobState::Closing;
        self.flushes.next = self.is_flushing.q.val();
        self.next_job.next = self.job.q.val() + 1;
        self.statuses.valid.next = self.state.q.val() == JobState::Reporting;
        self.statuses.beat.next = self.status.q.val();

        self.is_aborted.d.next =
            (self.aborted.val() >> bit_cast::<4, 5>(self.job.q.val())).get_bit(0);
        self.has_bus_error.d.next = (self.reading.val().has_failed
            && self.reading.val().job == self.job.q.val())
            || (self.writing.val().has_failed && self.writing.val().job == self.job.q.val());

        self.next_state.next = self.state.q.val();
        match self.state.q.val() {
            JobState::Idle => {
                if self.can_start.val() {
                    self.next_state.next = JobState::Starting;
                }
            }
            JobState::Starting => {
                self.has_ended.d.next = false;
                self.status.d.next = ABORTED.to_bits();
                self.next_state.next = JobState::Running;
                if self.is_aborted.q.val() {
                    self.next_state.next = JobState::Closing;
                }
            }
            JobState::Running => {
                if self.is_aborted.q.val() {
                    self.next_state.next = JobState::Closing;
                }
                if self.passage.val().is_ready && self.passage.val().has_beat {
                    self.has_ended.d.next = self.passage.val().is_last;
                    if self.passage.val().is_last && self.passage.val().is_bad {
                        self.status.d.next = BAD_DATA.to_bits();
                        self.next_state.next = JobState::Closing;
                    } else if self.passage.val().overflows {
                        self.status.d.next = DESTINATION_FULL.to_bits();
                        self.next_state.next = JobState::Closing;
                    } else if self.passage.val().is_last {
                        self.status.d.next = DONE.to_bits();
                        self.next_state.next = JobState::Closing;
                    }
                }
                // The reader has cut the packet short, so the packet's own end means nothing.
                if self.has_bus_error.q.val() {
                    self.status.d.next = BUS_ERROR.to_bits();
                    self.next_state.next = JobState::Closing;
                }
            }
            JobState::Closing => {
                // A decoder's packet may end before its input does. The rest of that input is
                // flushed unread.
                if self.passage.val().is_ready {
                    self.next_state.next = JobState::Flushing;
                    if self.has_ended.q.val() && self.reading.val().job != self.job.q.val() {
                        self.next_state.next = JobState::Reporting;
                    }
                }
            }
            JobState::Flushing => {
                if self.reading.val().is_quiet {
                    self.next_state.next = JobState::Reporting;
                }
            }
            JobState::Reporting => {
                if self.statuses.ready.val() {
                    self.job.d.next = self.next_job.val();
                    self.next_state.next = JobState::Idle;
                }
            }
        }
        if self.reset.val() {
            self.job.d.next = 0.into();
            self.next_state.next = JobState::Idle;
        }
        self.state.d.next = self.next_state.val();
        self.is_running.d.next = self.next_state.val() == JobState::Running;
        self.is_flushing.d.next = self.next_state.val() == JobState::Flushing;
    }
}
