//! A design as routines of machine code.
//!
//! The general routine does any clock edge. Most edges are alike, though: nothing stalls, no packet
//! ends, and most state machines wait. So the engine samples the running design, and compiles a
//! steady routine that assumes what nearly always holds. That checks its assumptions, and leaves
//! the edges that break them to the general one. A second steady routine may assume more, in the main
//! phase of the work.
//!
//! Only registers are kept, in two banks that change places at each edge.

mod arena;
mod builder;
mod circuit;
#[cfg(any(feature = "cranelift", target_arch = "aarch64"))]
mod cranelift;
mod hoist;
mod idioms;
mod lanes;
mod layout;
mod phase;
mod plan;
mod profile;
mod program;
mod ring;
mod routine;
mod schedule;
mod specialised;
mod steady;
mod tuner;
#[cfg(target_arch = "x86_64")]
pub mod x86;

use super::Backend;
use crate::{Design, Model};
use arena::{Address, Arena, Base};
use circuit::Circuit;
use plan::Planner;
use profile::Assumptions;
use routine::{Banks, Routine};
use systole_base::Result;
use systole_hdl::graph::{NodeId, mask};
use tuner::Tuner;
pub use tuner::Tuning;

pub struct Compiled {
    circuit: Circuit,
    arena: Arena,
    banks: Banks,
    /// The bits that each input has.
    input_masks: Vec<u64>,
    outputs: Routine,
    general: Routine,
    tuner: Tuner,
    /// Whether the interpreter has this cycle's values.
    is_revealed: bool,
}

impl Compiled {
    /// `None` if `backend` cannot make code that runs here.
    pub fn new(
        design: &Design,
        noise: Option<u64>,
        backend: Backend,
        tuning: Tuning,
    ) -> Option<Self> {
        let (flat, mut arena) = (&design.flat, Arena::default());
        let circuit = Circuit::new(design, noise, &mut arena);
        let none = Assumptions::none(flat.graph.len());
        let outputs = Planner::new(&circuit, &none, &mut arena).outputs();
        let general = Planner::new(&circuit, &none, &mut arena).edge();
        let [now, next] = circuit.layout.banks;
        Some(Self {
            outputs: Routine::new(backend, &outputs, &mut arena)?,
            general: Routine::new(backend, &general, &mut arena)?,
            input_masks: flat.inputs.iter().map(|node| mask(flat.graph.width(*node))).collect(),
            banks: Banks { now, next },
            circuit,
            arena,
            tuner: Tuner::new(backend, tuning),
            is_revealed: false,
        })
    }

    fn stored(&mut self, node: NodeId, lane: usize) -> u64 {
        let Address { base, offset } = self.circuit.layout.homes[&node];
        let start = offset as usize + if base == Base::Now { self.banks.now } else { 0 };
        let bytes = &self.arena.bytes()[start + lane * self.circuit.sizes.bytes[node]..];
        u64::from_le_bytes(bytes.as_chunks().0[0]) & mask(self.circuit.flat.graph.width(node))
    }
}

impl Model for Compiled {
    fn settle(&mut self, inputs: &[u64], outputs: &mut [Option<u64>]) -> Result<()> {
        let layout = &self.circuit.layout;
        let words = self.arena.bytes()[layout.inputs.offset as usize..].as_chunks_mut().0;
        for (word, (value, mask)) in words.iter_mut().zip(inputs.iter().zip(&self.input_masks)) {
            // One by one, as the driver wrote them: a wider load would wait for those stores.
            *word = std::hint::black_box(value & mask).to_le_bytes();
        }
        self.outputs.run(&mut self.arena, self.banks);
        let words = self.arena.bytes()[layout.outputs.offset as usize..].as_chunks().0;
        for (value, word) in outputs.iter_mut().zip(words) {
            *value = Some(u64::from_le_bytes(*word));
        }
        self.is_revealed = false;
        Ok(())
    }

    fn clock(&mut self) -> Result<()> {
        let Self { circuit, arena, banks, tuner, .. } = self;
        if !tuner.try_edge(circuit, arena, *banks) {
            self.general.run(arena, *banks);
        }
        (banks.now, banks.next) = (banks.next, banks.now);
        Ok(())
    }

    fn reveal(&mut self, inputs: &[u64]) -> Result<()> {
        if std::mem::replace(&mut self.is_revealed, true) {
            return Ok(());
        }
        self.tuner.flush(&mut self.arena, self.banks);
        let flat = self.circuit.flat.clone();
        for node in flat.stored() {
            for lane in 0..flat.lanes[node].unwrap_or(1) {
                let value = self.stored(node, lane);
                self.circuit.interpreter.set(node, lane, value);
            }
        }
        self.circuit.interpreter.settle(inputs, &mut [])
    }

    fn inside(&self, node: NodeId, lane: usize) -> Option<u64> {
        self.circuit.interpreter.inside(node, lane)
    }
}
