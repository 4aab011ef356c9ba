//! Turns the words that read bursts return into each job's stream of words.

use super::planner::BurstNote;
use crate::dma::JobNumber;
use crate::dma::aligner::JobWord;
use crate::dma::axi::ReadWord;
use crate::stream::prelude::*;

/// Marks the bytes of each word that belong to its job, and closes each job with a word without
/// bytes. At a word that the memory failed to read, it closes the job early, and stops until it is
/// flushed.
///
/// It must close that job, because a core may hold one packet's last bytes back while the next
/// packet is unfinished.
#[block]
#[derive(LogicBlock, Default)]
pub struct Feeder<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// The feeder starts again, with `first_job`.
    pub flushes: Signal<In, bool>,
    pub first_job: Signal<In, JobNumber>,
    pub notes: Sink<BurstNote>,
    pub words: Sink<ReadWord<W>>,
    pub source: Source<JobWord<W>>,
    /// The first job that has not been given whole.
    pub job: Signal<Out, JobNumber>,
    /// That job cannot be read.
    pub has_failed: Signal<Out, bool>,
    whole_jobs: Reg<JobNumber>,
    is_stopped: Reg<bool>,
    /// No word of the job has passed.
    is_first: Reg<bool>,
    /// All the job's words have passed, and its closing word is next.
    is_closing: Reg<bool>,
    word: Reg<JobWord<W>>,
    is_valid: Reg<bool>,
    has_note: Signal<Local, bool>,
    has_word: Signal<Local, bool>,
    keep: Signal<Local, Bits<W>>,
}

#[hdl]
impl<const W: usize> Logic for Feeder<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.source.valid.next = self.is_valid.q.val();
        self.source.beat.next = self.word.q.val();
        self.job.next = self.whole_jobs.q.val();
        self.has_failed.next = self.is_stopped.q.val();

        self.has_note.next =
            self.notes.valid.val() && !self.is_closing.q.val() && !self.is_stopped.q.val();
        self.has_word.next =
            self.has_note.val() && !self.notes.beat.val().is_empty && self.words.valid.val();
        self.words.ready.next =
            self.source.ready.val() && self.has_word.val() && !self.words.beat.val().failed;
        self.notes.ready.next = (self.words.ready.val() && self.words.beat.val().last)
            || (self.source.ready.val() && self.has_note.val() && self.notes.beat.val().is_empty);

        self.keep.next = !bits::<W>(0);
        if self.notes.beat.val().is_final && self.words.beat.val().last {
            self.keep.next = !bits::<W>(0) >> self.notes.beat.val().lanes_after;
        }
        if self.is_first.q.val() {
            self.keep.next =
                self.keep.val() & (!bits::<W>(0) << self.notes.beat.val().lanes_before);
        }

        if self.source.ready.val() {
            self.word.d.next.data = self.words.beat.val().data;
            self.word.d.next.last = self.is_closing.q.val();
            if self.is_closing.q.val() {
                self.word.d.next.keep = 0.into();
                self.is_valid.d.next = true;
                self.is_closing.d.next = false;
                self.is_first.d.next = true;
                if !self.is_stopped.q.val() {
                    self.whole_jobs.d.next = self.whole_jobs.q.val() + 1;
                }
            } else {
                self.word.d.next.keep = self.keep.val();
                // The first byte moves up into lane 0 of the next word, unless it is in lane 0.
                self.word.d.next.shift = (bits::<6>(0)
                    - bit_cast::<6, 5>(self.notes.beat.val().lanes_before))
                    & (W - 1).to_bits::<6>();
                self.is_valid.d.next = self.words.ready.val();
                self.is_closing.d.next = self.notes.ready.val() && self.notes.beat.val().is_final;
                self.is_first.d.next = self.is_first.q.val() && !self.words.ready.val();
                if self.has_word.val() && self.words.beat.val().failed {
                    self.is_stopped.d.next = true;
                    self.is_closing.d.next = true;
                }
            }
        }

        if self.reset.val() || self.flushes.val() {
            self.whole_jobs.d.next = self.first_job.val();
            self.is_stopped.d.next = false;
            self.is_first.d.next = true;
            self.is_closing.d.next = false;
            self.is_valid.d.next = false;
        }
        if self.reset.val() {
            self.whole_jobs.d.next = 0.into();
        }
    }
}
