//! Plans the nodes that have a lane for each cell of an array.
//!
//! What a loop cannot do, such as a table or a link that is not a shift, is done lane by lane.

use std::collections::BTreeMap;

use super::{Planner, terms};
use crate::Model;
use crate::native::compiled::arena::{Address, VECTOR};
use crate::native::compiled::lanes::as_lane;
use crate::native::compiled::layout::lanes_of;
use crate::native::compiled::program::{Action, Lanes, Operator, Step, Store, Term, Value};
use systole_hdl::graph::{NodeId, Op, mask};

impl Planner<'_> {
    pub(super) fn is_looped(&self, node: NodeId) -> bool {
        self.flat.lanes[node].is_some()
            && !self.sizes.is_fixed[node]
            && !self.sizes.is_unrolled[node]
            && !self.circuit.idioms.contains_key(&node)
            && terms::has_instructions(&self.flat.graph, node)
    }

    pub(super) fn room(&mut self, node: NodeId) -> Address {
        self.arena.vector(self.sizes.bytes[node], &vec![0; self.flat.lanes[node].unwrap_or(1)])
    }

    pub(super) fn act(&mut self, action: Action) {
        self.builder.program.array_actions.push(action);
    }

    /// Computes a node that no loop does.
    pub(super) fn across(&mut self, node: NodeId, lanes: usize) {
        match self.flat.graph.op(node) {
            _ if self.sizes.is_fixed[node] => {}
            Op::Signal(_) => {
                self.picks_of(node).into_iter().for_each(|picks| self.gather(node, picks))
            }
            _ => {
                let values = (0..lanes).map(|lane| self.operation(node, lane)).collect();
                self.by_lane.insert(node, values);
            }
        }
    }

    /// Where the lanes of `node` are, unless a loop must compute them.
    fn vector(&mut self, node: NodeId) -> Option<Address> {
        if !self.vectors.contains_key(&node) {
            let (values, home) = (self.by_lane.get(&node)?.clone(), self.room(node));
            self.vectors.insert(node, home);
            match self.picks_of(node) {
                Some(picks) => self.copy_runs(node, picks),
                None => (0..values.len()).for_each(|lane| self.write(node, lane, values[lane])),
            }
        }
        Some(self.vectors[&node])
    }

    /// One lane of `node`, which is at `start`.
    pub(super) fn lane(&self, start: Address, node: NodeId, lane: usize) -> Address {
        start.plus((lane * self.sizes.bytes[node]) as isize)
    }

    pub(super) fn lanes_from(&mut self, node: NodeId, lane: usize) -> Lanes {
        let start = self.lane(self.vectors[&node], node, lane);
        let is_stored = self.circuit.layout.homes.contains_key(&node);
        let actions = if is_stored { 0 } else { self.builder.program.array_actions.len() };
        let after = *self.ready.entry(node).or_insert(actions);
        Lanes { start, size: self.sizes.bytes[node], after }
    }

    pub(super) fn read(&mut self, node: NodeId, lane: usize) -> Value {
        if self.flat.lanes[node].is_none() {
            return self.values[&node];
        } else if self.sizes.is_fixed[node] {
            return self.builder.number(self.circuit.interpreter.inside(node, lane).unwrap_or(0));
        } else if let Some(values) = self.by_lane.get(&node) {
            return values[lane];
        }
        let width = self.flat.graph.width(node);
        if width > 1 {
            let lanes = self.lanes_from(node, lane);
            return self.builder.add(Step::Lane(lanes), mask(width));
        }
        // As slices of one value, neighbouring bits that are concatenated become one again.
        let count = VECTOR / self.sizes.bytes[node];
        let lanes = self.lanes_from(node, lane - lane % count);
        let signs = self.builder.add(Step::Signs(lanes), mask(count as u32));
        self.builder.slice(signs, (lane % count) as u32, 1)
    }

    /// `value` as a lane of `node` holds it.
    fn widened(&mut self, node: NodeId, value: Value) -> Value {
        if self.flat.graph.width(node) > 1 {
            return value;
        }
        let zero = self.builder.number(0);
        self.builder.binary(Operator::Sub, zero, value)
    }

    pub(super) fn write(&mut self, node: NodeId, lane: usize, value: Value) {
        let value = self.widened(node, value);
        let to = self.lane(self.vectors[&node], node, lane);
        self.act(Action::Store(Store { size: self.sizes.bytes[node], to, value }));
    }

    /// How a loop reads `node`, unless it must compute it.
    pub(super) fn leaf(&mut self, node: NodeId, size: usize) -> Option<Term> {
        let has_lanes = self.flat.lanes[node].is_some();
        if has_lanes && !self.sizes.is_fixed[node] {
            return self.vector(node).map(Term::Lanes);
        }
        if !has_lanes && let Some(number) = self.builder.as_number(self.values[&node]) {
            let lane = as_lane(number, self.flat.graph.width(node));
            return Some(Term::Same(self.arena.splat(lane, size)));
        }
        let home = match self.spread.get(&(node, size)) {
            Some(home) => *home,
            None if has_lanes => {
                self.arena.vector(size, &lanes_of(self.flat, &self.circuit.interpreter, node))
            }
            None => {
                let (home, value) = (self.arena.register(), self.widened(node, self.values[&node]));
                self.act(Action::Broadcast(Store { size, to: home, value }));
                home
            }
        };
        self.spread.insert((node, size), home);
        Some(if has_lanes { Term::Lanes(home) } else { Term::Same(home) })
    }

    /// A loop for each array. Each goal is a node of the array, the node to store, and where.
    pub(super) fn sweep(&mut self, goals: &[(NodeId, NodeId, Address)]) {
        let mut arrays: BTreeMap<NodeId, Vec<(NodeId, Address)>> = BTreeMap::new();
        for (member, node, to) in goals {
            arrays.entry(self.sizes.arrays[*member]).or_default().push((*node, *to));
        }
        for (array, goals) in arrays {
            let body = terms::body(self, array, &goals);
            self.act(Action::Loop(body));
        }
    }
}
