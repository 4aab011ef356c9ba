//! The routines of a clock edge under assumptions, and the switching to and from them.

use std::collections::HashSet;

use super::arena::{Address, Arena};
use super::circuit::Circuit;
use super::hoist::hoist;
use super::plan::Planner;
use super::profile::Assumptions;
use super::ring::{RING_EDGES, ring};
use super::routine::{Banks, Routine};
use crate::native::Backend;
use systole_hdl::graph::NodeId;

/// Fewer steady edges in a row do not pay for the switch.
const SHORTEST_STAY: usize = 4;
/// The most edges between two tries to enter.
const LONGEST_WAIT: usize = 16;

pub struct Steady {
    /// The routine that enters the steady state. It fails unless `edge` may start.
    enter: Routine,
    /// The routine of one edge. If an assumption is wrong it fails, and leaves the state as it was.
    edge: Routine,
    flush: Routine,
    ring_start: usize,
    /// The bytes of single values in a bank.
    singles: usize,
    /// The edges since it was entered, if it is.
    edges: Option<usize>,
    /// The edges until the next try, and those after that if it fails too.
    wait: usize,
    next_wait: usize,
}

impl Steady {
    /// The `watched` registers stay in their bank, to be read between edges.
    pub fn new(
        circuit: &Circuit,
        assumptions: &Assumptions,
        watched: &[NodeId],
        backend: Backend,
        arena: &mut Arena,
    ) -> Option<Self> {
        let (flat, homes) = (&circuit.flat, &circuit.layout.homes);
        let registers = |marks: &[bool]| -> HashSet<Address> {
            flat.stored().filter(|node| marks[*node]).map(|node| homes[&node]).collect()
        };
        let inputs = flat.inputs.iter().map(|node| homes[node]).collect();
        let shown = registers(&flat.cone(flat.outputs.iter().chain(watched).copied()));

        let mut edge = Planner::new(circuit, assumptions, arena).edge();
        let mut enter = hoist(&mut edge, &registers(&assumptions.is_still), &inputs, arena);
        let ring = ring(&mut edge, &mut enter, &shown, arena);
        Some(Self {
            enter: Routine::new(backend, &enter, arena)?,
            edge: Routine::new(backend, &edge, arena)?,
            flush: Routine::new(backend, &ring.flush, arena)?,
            ring_start: ring.start,
            singles: circuit.layout.singles,
            edges: None,
            wait: 0,
            next_wait: 0,
        })
    }

    /// Does a clock edge if its assumptions hold. If not, all the registers are in the present bank.
    #[inline]
    pub fn try_edge(&mut self, arena: &mut Arena, banks: Banks) -> bool {
        let entered = self.edges.filter(|edges| *edges < RING_EDGES);
        let Some(edges) = entered.or_else(|| self.try_to_enter(arena, banks).then_some(0)) else {
            return false;
        };
        if !self.edge.run_with_ring(arena, banks, self.window(edges)) {
            self.flush.run_with_ring(arena, banks, self.window(edges));
            self.next_wait = if edges < SHORTEST_STAY { self.next_wait } else { 0 };
            self.back_off();
            return false;
        }
        self.edges = Some(edges + 1);
        true
    }

    /// Whether it lets this edge go by, because its last stays were short.
    #[inline]
    pub fn waits(&mut self) -> bool {
        self.wait.checked_sub(1).inspect(|wait| self.wait = *wait).is_some()
    }

    /// Makes way for another routine.
    pub fn leave(&mut self, arena: &mut Arena, banks: Banks) {
        self.flush(arena, banks);
        self.edges = None;
    }

    fn try_to_enter(&mut self, arena: &mut Arena, banks: Banks) -> bool {
        if self.waits() {
            return false;
        }
        self.flush(arena, banks);
        if !self.enter.run_with_ring(arena, banks, self.window(0)) {
            self.back_off();
            return false;
        }
        // A steady edge does not store the registers that keep their values.
        arena.bytes().copy_within(banks.now..banks.now + self.singles, banks.next);
        true
    }

    /// Where the ring's window is after so many edges.
    fn window(&self, edges: usize) -> usize {
        self.ring_start - 8 * edges
    }

    fn back_off(&mut self) {
        (self.edges, self.wait) = (None, self.next_wait);
        self.next_wait = LONGEST_WAIT.min(2 * self.next_wait + 1);
    }

    /// Puts all the registers in the present bank.
    pub fn flush(&self, arena: &mut Arena, banks: Banks) {
        if let Some(edges) = self.edges {
            self.flush.run_with_ring(arena, banks, self.window(edges));
        }
    }
}
