//! Stages in a row, chosen at run time. The types still check that neighbours fit.

use std::any::Any;

use rust_hdl_core::prelude::{Probe, Verilog};

use super::prelude::*;
use systole_hdl::parts::statements::wire;
use systole_hdl::support::compact::default;
use systole_hdl::support::{LastPass, is_new};

/// The four fields that every stage has.
pub type StagePorts<'a, I, O> =
    (&'a mut Signal<In, Clock>, &'a mut Signal<In, bool>, &'a mut Sink<I>, &'a mut Source<O>);

/// A block with one stream in and one out. [`stage!`](crate::stage) implements it.
pub trait Stage: Block + hdl_support::Clocked + 'static {
    /// The beats that it takes.
    type Input: Value;
    /// The beats that it gives.
    type Output: Value;

    #[doc(hidden)]
    fn ports(&mut self) -> StagePorts<'_, Self::Input, Self::Output>;
}

/// A stream's `valid` and its beat, of a type known only to the two stages that share it.
type Offer<'a> = (bool, &'a dyn Any);

trait AnyStage: Block {
    /// Drives the stage's forward inputs, and returns its forward outputs.
    fn forward(&mut self, clock: Clock, reset: bool, offer: Offer) -> Offer<'_>;
    /// Drives the stage's `ready` input, and returns its `ready` output.
    fn backward(&mut self, ready: bool) -> bool;
    /// Whether `forward` or `backward` has changed any of its inputs.
    fn has_new_input(&mut self) -> bool;
}

impl<S: Stage> AnyStage for S {
    fn forward(&mut self, clock: Clock, reset: bool, (valid, beat): Offer) -> Offer<'_> {
        let (own_clock, own_reset, sink, source) = self.ports();
        (own_clock.next, own_reset.next, sink.valid.next) = (clock, reset, valid);
        sink.beat.next = beat.downcast_ref().copied().unwrap_or_default();
        (source.valid.val(), &source.beat.next)
    }

    fn backward(&mut self, ready: bool) -> bool {
        let (_, _, sink, source) = self.ports();
        source.ready.next = ready;
        sink.ready.val()
    }

    fn has_new_input(&mut self) -> bool {
        let (clock, reset, sink, source) = self.ports();
        is_new(clock)
            || is_new(reset)
            || is_new(&sink.valid)
            || is_new(&sink.beat)
            || is_new(&source.ready)
    }
}

/// A stage in its place.
struct Member {
    name: &'static str,
    stage: Box<dyn AnyStage>,
    last_pass: LastPass,
}

impl Member {
    fn new(name: &'static str, stage: Box<dyn AnyStage>) -> Self {
        Self { name, stage, last_pass: LastPass::default() }
    }

    fn update_all(&mut self) {
        self.last_pass.update_all(&mut *self.stage, |stage| stage.has_new_input());
    }
}

const DESCRIPTION: &hdl_support::Description = &hdl_support::Description {
    name: "",
    comment: "Its stages, each feeding the next",
    fields: &[],
};

/// A pipeline's stages, for a caller that knows the types of its ends only at run time.
pub(crate) struct Stages(Vec<Member>);

/// Stages in a row, from beats of `I` to beats of `O`. It is a stage itself.
#[derive(Default)]
pub struct Pipeline<I: Synth, O: Synth> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The reset.
    pub reset: Signal<In, bool>,
    /// What enters.
    pub sink: Sink<I>,
    /// What leaves.
    pub source: Source<O>,
    stages: Vec<Member>,
}

impl<I: Value, O: Value> Pipeline<I, O> {
    /// A pipeline of one stage, which has `name` in Verilog.
    pub fn of(name: &'static str, stage: impl Stage<Input = I, Output = O>) -> Self {
        Self::from_stages(vec![Member::new(name, Box::new(stage))])
    }

    #[inline(never)]
    fn from_stages(stages: Vec<Member>) -> Self {
        Self { clock: default(), reset: default(), sink: default(), source: default(), stages }
    }

    /// This pipeline's stages, then `stage`. Each needs a name of its own.
    pub fn then<S: Stage<Input = O>>(
        mut self,
        name: &'static str,
        stage: S,
    ) -> Pipeline<I, S::Output> {
        self.stages.push(Member::new(name, Box::new(stage)));
        Pipeline::from_stages(self.stages)
    }

    /// This pipeline's stages, then those of `rest`.
    pub fn join<P: Value>(mut self, rest: Pipeline<O, P>) -> Pipeline<I, P> {
        self.stages.extend(rest.stages);
        Pipeline::from_stages(self.stages)
    }

    pub(crate) fn untyped(self) -> Stages {
        Stages(self.stages)
    }

    /// A pipeline of `parts` in a row. Only the lowering checks that they fit.
    pub(crate) fn of_untyped(parts: impl IntoIterator<Item = Stages>) -> Self {
        Self::from_stages(parts.into_iter().flat_map(|part| part.0).collect())
    }
}

stage!([I: Value, O: Value] Pipeline<I, O>: I => O);

inputs!([I: Value, O: Value] Pipeline<I, O>: clock, reset, sink.valid, sink.beat, source.ready);

impl<I: Value, O: Value> Logic for Pipeline<I, O> {
    fn update(&mut self) {
        let beat = self.sink.beat.val();
        let mut offer: Offer = (self.sink.valid.val(), &beat);
        for Member { stage, .. } in &mut self.stages {
            offer = stage.forward(self.clock.val(), self.reset.val(), offer);
        }
        self.source.valid.next = offer.0;
        self.source.beat.next = offer.1.downcast_ref().copied().unwrap_or_default();
        let stages = self.stages.iter_mut().rev();
        self.sink.ready.next =
            stages.fold(self.source.ready.val(), |ready, member| member.stage.backward(ready));
    }

    fn hdl(&self) -> Verilog {
        wiring(self.stages.iter().map(|member| member.name).collect())
    }
}

impl<I: Value, O: Value> hdl_support::Clocked for Pipeline<I, O> {
    fn drive(&mut self, clock: Clock, reset: bool) {
        (self.clock.next, self.reset.next) = (clock, reset);
    }
}

fn wiring(stages: Vec<&str>) -> Verilog {
    let mut wires = Vec::new();
    for stage in &stages {
        wires.extend(["clock", "reset"].map(|pin| wire(&format!("{stage}.{pin}"), pin)));
    }
    let senders = ["sink".into()].into_iter().chain(stages.iter().map(|s| format!("{s}.source")));
    let receivers = stages.iter().map(|stage| format!("{stage}.sink")).chain(["source".into()]);
    for (from, to) in senders.zip(receivers) {
        wires.extend(
            ["valid", "beat"].map(|pin| wire(&format!("{to}.{pin}"), &format!("{from}.{pin}"))),
        );
        wires.push(wire(&format!("{from}.ready"), &format!("{to}.ready")));
    }
    Verilog::Combinatorial(wires)
}

impl<I: Value, O: Value> Block for Pipeline<I, O> {
    // Systole's lowering checks the connections.
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {
        self.update();
        self.clock.update_all();
        self.reset.update_all();
        self.sink.update_all();
        self.source.update_all();
        self.stages.iter_mut().for_each(Member::update_all);
    }

    fn has_changed(&self) -> bool {
        let ports: [&dyn Block; 4] = [&self.clock, &self.reset, &self.sink, &self.source];
        ports.iter().any(|port| port.has_changed())
            || self.stages.iter().any(|member| member.last_pass.has_changed())
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        // A single stage has the same ports, and needs no module around it.
        if let [only] = &self.stages[..] {
            return only.stage.accept(name, probe);
        }
        probe.visit_start_scope(name, self);
        hdl_support::describe(DESCRIPTION);
        self.clock.accept("clock", probe);
        self.reset.accept("reset", probe);
        self.sink.accept("sink", probe);
        self.source.accept("source", probe);
        self.stages.iter().for_each(|member| member.stage.accept(member.name, probe));
        probe.visit_end_scope(name, self);
    }
}
