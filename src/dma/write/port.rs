//! The three write channels.

use super::burster::{Step, WriteCommand};
use super::sender::Sender;
use super::tracker::{ResponseTracker, WriteProgress};
use crate::dma::axi::{Burst, WriteWord};
use crate::dma::{BURSTS, Geometry, Outcome};
use crate::stream::prelude::*;
use crate::stream::{Fifo, SkidBuffer};

/// Writes each command's words. They come before their command, so the port never holds up the bus.
/// It gives a job's outcome once the memory has answered.
#[block]
#[derive(LogicBlock, Default)]
pub struct WritePort<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<WriteWord<W>>,
    pub commands: Sink<WriteCommand>,
    /// How each job has ended, as far as the writer knows.
    pub endings: Sink<Outcome>,
    pub bursts: Source<Burst>,
    pub words: Source<WriteWord<W>>,
    /// For each burst, whether it failed.
    pub responses: Sink<bool>,
    pub progress: Signal<Out, WriteProgress>,
    pub outcomes: Source<Outcome>,
    /// The words that are to be written.
    fifo: Pipeline<WriteWord<W>, WriteWord<W>>,
    command_skid: SkidBuffer<WriteCommand>,
    sender: Sender<W>,
    word_skid: SkidBuffer<WriteWord<W>>,
    /// The steps that the memory has yet to answer. `open_jobs` has their jobs.
    open_steps: Fifo<Step>,
    open_jobs: Fifo<Outcome>,
    tracker: ResponseTracker,
}

inputs!(
    [const W: usize] WritePort<W>:
    clock, reset, sink.valid, sink.beat, commands.valid, commands.beat, endings.valid, endings.beat,
    bursts.ready, words.ready, responses.valid, responses.beat, outcomes.ready
);

impl<const W: usize> WritePort<W> {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            fifo: geometry.fifo(),
            open_steps: Fifo::new(BURSTS),
            open_jobs: Fifo::new(BURSTS),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize> Logic for WritePort<W> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<WriteWord<W>>::link(&mut self.sink, &mut self.fifo.sink);
        Source::<WriteWord<W>>::join(&mut self.fifo.source, &mut self.sender.sink);
        Source::<WriteWord<W>>::join(&mut self.sender.words, &mut self.word_skid.sink);
        Source::<WriteWord<W>>::link(&mut self.words, &mut self.word_skid.source);

        Sink::<WriteCommand>::link(&mut self.commands, &mut self.command_skid.sink);
        Source::<WriteCommand>::join(&mut self.command_skid.source, &mut self.sender.commands);
        Source::<Burst>::link(&mut self.bursts, &mut self.sender.bursts);

        Source::<Step>::join(&mut self.sender.steps, &mut self.open_steps.sink);
        Source::<Step>::join(&mut self.open_steps.source, &mut self.tracker.steps);
        Sink::<Outcome>::link(&mut self.endings, &mut self.open_jobs.sink);
        Source::<Outcome>::join(&mut self.open_jobs.source, &mut self.tracker.sink);
        Sink::<bool>::link(&mut self.responses, &mut self.tracker.responses);
        Source::<Outcome>::link(&mut self.outcomes, &mut self.tracker.source);
        self.progress.next = self.tracker.progress.val();
    }
}
