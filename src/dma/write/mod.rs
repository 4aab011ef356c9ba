//! From packets to the jobs' destinations.
//!
//! ```text
//!            Writer                              WritePort
//! beats ─▶ limiter ─▶ aligner ─▶ burster ──▶ FIFO ─▶ sender ─▶ memory
//!             │                                                  │
//!         sequencer ─────────── endings ───────────▶ tracker ◀───╯
//! ```

mod burster;
mod limiter;
mod port;
mod sender;
mod sequencer;
mod tracker;

use super::aligner::{JobWord, aligner};
use super::axi::WriteWord;
use super::read::ReadProgress;
use super::{Buffer, Geometry, JobNumber, Outcome, SLOTS};
use crate::stream::prelude::*;
use burster::Burster;
pub use burster::WriteCommand;
use limiter::Limiter;
pub use port::WritePort;
use sequencer::Sequencer;
use tracker::WriteProgress;

/// Makes each packet into bursts that lie within its job's destination.
#[block]
#[derive(LogicBlock, Default)]
pub struct Writer<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Each destination is taken only when its job ends.
    pub destinations: Sink<Buffer>,
    /// A bit for each slot whose job is to stop.
    pub aborted: Signal<In, Bits<SLOTS>>,
    pub reading: Signal<In, ReadProgress>,
    pub writing: Signal<In, WriteProgress>,
    /// The reader and the core are to drop what they have, and start again with `next_job`.
    pub flushes: Signal<Out, bool>,
    pub next_job: Signal<Out, JobNumber>,
    pub sink: Sink<Beat<W>>,
    pub words: Source<WriteWord<W>>,
    pub commands: Source<WriteCommand>,
    pub endings: Source<Outcome>,
    sequencer: Sequencer,
    limiter: Limiter<W>,
    /// Moves each job's first byte to its destination's lane.
    aligner: Pipeline<JobWord<W>, JobWord<W>>,
    burster: Burster<W>,
}

inputs!(
    [const W: usize] Writer<W>:
    clock, reset, destinations.valid, destinations.beat, aborted, reading, writing, sink.valid, sink.beat,
    words.ready, commands.ready, endings.ready
);

impl<const W: usize> Writer<W> {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            limiter: Limiter::new(geometry),
            aligner: aligner(),
            burster: Burster::new(geometry),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize> Logic for Writer<W> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<W>>::link(&mut self.sink, &mut self.limiter.sink);
        Source::<JobWord<W>>::join(&mut self.limiter.source, &mut self.aligner.sink);
        Source::<JobWord<W>>::join(&mut self.aligner.source, &mut self.burster.sink);
        Source::<WriteWord<W>>::link(&mut self.words, &mut self.burster.words);
        Source::<WriteCommand>::link(&mut self.commands, &mut self.burster.commands);

        self.sequencer.can_start.next = self.destinations.valid.val() && self.burster.is_idle.val();
        self.sequencer.passage.next.is_ready = self.aligner.sink.ready.val();
        self.sequencer.passage.next.has_beat = self.sink.valid.val();
        self.sequencer.passage.next.overflows = self.limiter.overflows.val();
        self.sequencer.passage.next.is_last = self.sink.beat.val().last;
        self.sequencer.passage.next.is_bad = self.sink.beat.val().error;
        self.sequencer.aborted.next = self.aborted.val();
        self.sequencer.reading.next = self.reading.val();
        self.sequencer.writing.next = self.writing.val();
        self.flushes.next = self.sequencer.flushes.val();
        self.next_job.next = self.sequencer.next_job.val();

        self.burster.starts.next = self.sequencer.starts.val();
        self.burster.destination.next = self.destinations.beat.val().address;
        self.limiter.loads.next = self.sequencer.starts.val();
        self.limiter.capacity.next = self.destinations.beat.val().length;
        self.limiter.first_lane.next =
            bit_cast::<6, 32>(self.destinations.beat.val().address) & (W - 1).to_bits::<6>();
        self.limiter.runs.next = self.sequencer.runs.val();
        self.limiter.closes.next = self.sequencer.closes.val();

        self.endings.valid.next = self.sequencer.statuses.valid.val();
        self.endings.beat.next.status = self.sequencer.statuses.beat.val();
        self.endings.beat.next.written = self.limiter.written.val();
        self.sequencer.statuses.ready.next = self.endings.ready.val();
        self.destinations.ready.next = self.endings.valid.val() && self.endings.ready.val();
    }
}
