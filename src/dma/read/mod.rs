//! From the jobs' sources to packets.

mod feeder;
mod planner;

use super::aligner::{JobWord, aligner};
use super::axi::{Burst, ReadWord};
use super::{BURSTS, Buffer, Geometry, JobNumber};
use crate::stream::prelude::*;
use crate::stream::{Fifo, Transfer};
use feeder::Feeder;
use planner::{BurstNote, ReadPlanner};

record! {
    /// How far the reader is.
    pub struct ReadProgress {
        /// The first job of which some byte has yet to be given.
        pub job: JobNumber,
        /// The reader has stopped in that job, at an error from the memory.
        pub has_failed: bool,
        /// The reader is being flushed, and no burst is under way.
        pub is_quiet: bool,
    }
}

/// Reads each job's source, and gives it as a packet. It asks only for bursts that it has room for, so
/// it never holds up the bus.
#[block]
#[derive(LogicBlock, Default)]
pub struct Reader<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sources: Sink<Buffer>,
    /// Drops all that has been read, and starts again with `first_job`. Hold it until
    /// `progress.is_quiet`.
    pub flushes: Signal<In, bool>,
    pub first_job: Signal<In, JobNumber>,
    pub progress: Signal<Out, ReadProgress>,
    pub bursts: Source<Burst>,
    pub words: Sink<ReadWord<W>>,
    /// The packets. Each may start or end with a transfer without bytes.
    pub source: Source<Transfer<W>>,
    planner: ReadPlanner,
    /// A note for each burst that is in `fifo`, or that has room kept for it there.
    notes: Fifo<BurstNote>,
    /// The words that have been read.
    fifo: Pipeline<ReadWord<W>, ReadWord<W>>,
    feeder: Feeder<W>,
    /// Moves each job's first byte to lane 0.
    aligner: Pipeline<JobWord<W>, JobWord<W>>,
    clears: Signal<Local, bool>,
}

impl<const W: usize> Reader<W> {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            planner: ReadPlanner::new(geometry),
            notes: Fifo::new(BURSTS),
            fifo: geometry.fifo(),
            aligner: aligner(),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize> Logic for Reader<W> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Buffer>::link(&mut self.sources, &mut self.planner.sources);
        Source::<Burst>::link(&mut self.bursts, &mut self.planner.bursts);
        Source::<BurstNote>::join(&mut self.planner.notes, &mut self.notes.sink);
        Source::<BurstNote>::join(&mut self.notes.source, &mut self.feeder.notes);
        Sink::<ReadWord<W>>::link(&mut self.words, &mut self.fifo.sink);
        Source::<ReadWord<W>>::join(&mut self.fifo.source, &mut self.feeder.words);
        Source::<JobWord<W>>::join(&mut self.feeder.source, &mut self.aligner.sink);
        self.planner.ends_burst.next =
            self.words.valid.val() && self.fifo.sink.ready.val() && self.words.beat.val().last;

        self.aligner.source.ready.next = self.source.ready.val();
        self.source.valid.next = self.aligner.source.valid.val();
        self.source.beat.next.data = self.aligner.source.beat.val().data;
        self.source.beat.next.keep = self.aligner.source.beat.val().keep;
        self.source.beat.next.last = self.aligner.source.beat.val().last;
        self.source.beat.next.user = false;

        self.progress.next.job = self.feeder.job.val();
        self.progress.next.has_failed = self.feeder.has_failed.val();
        self.progress.next.is_quiet = self.planner.is_quiet.val();
        self.planner.flushes.next = self.flushes.val();
        self.feeder.flushes.next = self.flushes.val();
        self.feeder.first_job.next = self.first_job.val();
        // A FIFO in reset takes the words that are still to come, and drops them.
        self.clears.next = self.reset.val() || self.flushes.val();
        self.notes.reset.next = self.clears.val();
        self.fifo.reset.next = self.clears.val();
        self.aligner.reset.next = self.clears.val();
    }
}
