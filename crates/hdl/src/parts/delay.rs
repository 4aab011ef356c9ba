//! Delay lines, which keep a value in step with a pipeline.

use super::many;
use crate::prelude::*;

/// A pipelined block whose output follows its input by a fixed time.
pub trait Latency {
    /// That time, in cycles.
    fn latency(&self) -> usize;
}

/// A delay line: a value reaches `data_out` a fixed number of steps after it was at `data_in`.
#[block]
#[derive(LogicBlock, Default)]
pub struct Delay<T: Synth> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Empties it, if it was built to be emptied.
    pub reset: Signal<In, bool>,
    /// High in each cycle that is a step.
    pub advances: Signal<In, bool>,
    /// What enters.
    pub data_in: Signal<In, T>,
    /// What leaves.
    pub data_out: Signal<Out, T>,
    resets: Setting<bool>,
    empty: Setting<T>,
    stages: Vec<Reg<T>>,
}

impl<T: Synth> Delay<T> {
    /// A line of `steps` registers; with none, a wire.
    pub fn new(steps: usize) -> Self {
        Self { stages: many(steps), ..Self::default() }
    }

    /// A line that takes as long as `block`.
    pub fn beside(block: &impl Latency) -> Self {
        Self::new(block.latency())
    }

    /// The same line, which a reset fills with the default value. Valid bits need that.
    pub fn with_reset(self) -> Self {
        Self { resets: Setting::new(true), ..self }
    }
}

impl<T: Synth> Latency for Delay<T> {
    fn latency(&self) -> usize {
        self.stages.len()
    }
}

#[hdl]
impl<T: Synth> Logic for Delay<T> {
    fn update(&mut self) {
        wire_up!(self);
        self.data_out.next = self.data_in.val();
        for i in 0..self.stages.len() {
            if self.advances.val() {
                self.stages[i].d.next = self.data_out.val();
            }
            self.data_out.next = self.stages[i].q.val();
        }
        if self.resets.val() && self.reset.val() {
            for i in 0..self.stages.len() {
                self.stages[i].d.next = self.empty.val();
            }
        }
    }
}
