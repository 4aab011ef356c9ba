//! Orders a routine: steps on single values, and between them the loops over the arrays.
//!
//! A node's level is the number of loops that must end before it can be computed. What a loop
//! cannot do, such as a table or a link that is not a shift, is done lane by lane.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::layout::{Address, Base, Layout, VECTOR, as_lane};
use super::terms::{self, Loop, Term};
use crate::Model;
use crate::native::Interpreter;
use systole_hdl::flatten::{Flat, Leaf, Pick};
use systole_hdl::graph::{Binary, NodeId, Op, mask};

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Outputs,
    Edge,
    /// An edge while the first input is zero. That is nearly always a reset, which then costs nothing.
    QuietEdge,
}

/// A single value: a number, a word of memory, or the result of the step with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(u64),
    Word(Address),
    Result(usize),
}

/// Nothing is masked unless a step says so. Sizes are in bytes.
pub enum Step {
    Binary(Binary, Value, Value),
    Mux(Value, Value, Value),
    CountOnes(Value),
    /// Size, address, and the number of words beyond it.
    Load(usize, Address, Option<Value>),
    Store(usize, Address, Option<Value>, Value),
    Broadcast(usize, Address, Value),
    Loop(Loop),
}

pub fn plan(flat: &Flat, layout: &mut Layout, state: &Interpreter, goal: Goal) -> Vec<Step> {
    let mut stores: HashMap<NodeId, Vec<Address>> = HashMap::new();
    let mut sweeps: Vec<(NodeId, NodeId)> = Vec::new();
    if goal == Goal::Outputs {
        flat.outputs
            .iter()
            .zip(&layout.outputs)
            .for_each(|(node, to)| stores.entry(*node).or_default().push(*to));
    }
    for register in flat.registers.iter().filter(|_| goal != Goal::Outputs) {
        match flat.lanes[register.stored] {
            Some(_) => sweeps.push((register.stored, register.next)),
            None => {
                stores.entry(register.next).or_default().push(layout.homes[&register.stored].next())
            }
        }
    }
    let ports =
        flat.memories.iter().filter(|_| goal != Goal::Outputs).flat_map(|memory| memory.0.nodes());
    let needed = flat.cone(stores.keys().copied().chain(sweeps.iter().map(|s| s.1)).chain(ports));
    let (steps, guards) = Default::default();
    let quiet = flat.inputs.first().filter(|_| goal == Goal::QuietEdge);
    let values = quiet.map(|input| (*input, Value::Number(0))).into_iter().collect();
    let vectors = layout.homes.clone();
    let mut planner =
        Planner { flat, layout, state, steps, values, vectors, guards, spread: HashMap::new() };
    for (nodes, kept) in planner.levels(&needed) {
        for node in nodes {
            planner.node(node);
            for to in stores.get(&node).into_iter().flatten() {
                planner.push(Step::Store(8, *to, None, planner.values[&node]));
            }
        }
        let homes: Vec<_> = kept.iter().map(|node| (*node, *node, planner.room(*node))).collect();
        planner.sweep(&homes);
        planner.vectors.extend(homes.iter().map(|(node, _, home)| (*node, *home)));
    }
    let home =
        |(stored, next): (NodeId, NodeId)| (stored, next, planner.layout.homes[&stored].next());
    let homes: Vec<_> = sweeps.into_iter().map(home).collect();
    planner.sweep(&homes);
    if goal != Goal::Outputs {
        planner.memories();
    }
    planner.steps
}

pub struct Planner<'a> {
    pub flat: &'a Flat,
    pub layout: &'a mut Layout,
    state: &'a Interpreter,
    steps: Vec<Step>,
    values: HashMap<NodeId, Value>,
    /// The nodes whose lanes are in memory.
    vectors: HashMap<NodeId, Address>,
    /// The spare lanes that a shifted link has taken.
    guards: HashSet<Address>,
    /// Fixed vectors and repeated single values, by the size of their lanes.
    spread: HashMap<(NodeId, usize), Address>,
}

impl Planner<'_> {
    fn is_looped(&self, node: NodeId) -> bool {
        self.flat.lanes[node].is_some()
            && !self.layout.is_fixed[node]
            && terms::has_instructions(&self.flat.graph, node)
    }

    /// For each level, the nodes to compute outside a loop, and then those that loops must keep.
    fn levels(&self, needed: &[bool]) -> Vec<(Vec<NodeId>, Vec<NodeId>)> {
        let (mut levels, mut is_kept) = (vec![0; needed.len()], vec![false; needed.len()]);
        let mut work: Vec<(Vec<NodeId>, Vec<NodeId>)> = Vec::new();
        for node in (0..needed.len()).filter(|node| needed[*node]) {
            for operand in self.flat.operands(node) {
                let waits = self.is_looped(operand) && !self.is_looped(node);
                levels[node] = levels[node].max(levels[operand] + usize::from(waits));
                if waits && !std::mem::replace(&mut is_kept[operand], true) {
                    work[levels[operand]].1.push(operand);
                }
            }
            work.resize(work.len().max(levels[node] + 1), Default::default());
            if !self.is_looped(node) {
                work[levels[node]].0.push(node);
            }
        }
        work
    }

    fn push(&mut self, step: Step) -> Value {
        self.steps.push(step);
        Value::Result(self.steps.len() - 1)
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        // Two masks in a row are one.
        if let (Binary::And, Value::Result(step), Value::Number(second)) = (op, a, b)
            && let Step::Binary(Binary::And, whole, Value::Number(first)) = self.steps[step]
        {
            return self.binary(op, whole, Value::Number(first & second));
        }
        match (op, a, b) {
            (_, Value::Number(a), Value::Number(b)) => Value::Number(op.apply(a, b, u64::MAX)),
            (Binary::Or | Binary::Xor, Value::Number(0), _)
            | (Binary::And, _, Value::Number(0)) => b,
            (Binary::Or | Binary::Xor | Binary::Shr, _, Value::Number(0))
            | (Binary::And, Value::Number(0), _) => a,
            _ => self.push(Step::Binary(op, a, b)),
        }
    }

    fn masked(&mut self, value: Value, width: u32) -> Value {
        if width == 64 {
            value
        } else {
            self.binary(Binary::And, value, Value::Number(mask(width)))
        }
    }

    /// The value that this one is the lowest bit of.
    fn unmasked(&self, value: Value) -> Option<Value> {
        let Value::Result(step) = value else { return None };
        match self.steps[step] {
            Step::Binary(Binary::And, whole, Value::Number(1)) => Some(whole),
            _ => None,
        }
    }

    fn room(&mut self, node: NodeId) -> Address {
        self.layout.vector(
            Base::Common,
            self.layout.sizes[node],
            &vec![0; self.flat.lanes[node].unwrap_or(1)],
        )
    }

    fn node(&mut self, node: NodeId) {
        let leaf = match self.flat.graph.op(node) {
            Op::Signal(leaf) => Some(&self.flat.leaves[leaf]),
            _ => None,
        };
        let value = match (leaf, self.flat.lanes[node]) {
            (Some(Leaf::Lane(source, lane)), _) => self.read(*source, *lane),
            (Some(_), None) => {
                self.values.get(&node).copied().unwrap_or(Value::Word(self.layout.homes[&node]))
            }
            (None, None) => self.compute(node, 0),
            _ if self.layout.is_fixed[node] => return,
            (Some(Leaf::Gather(picks)), _) => return self.gather(node, picks),
            (Some(_), _) => return,
            (None, Some(lanes)) => {
                let home = self.room(node);
                self.vectors.insert(node, home);
                for lane in 0..lanes {
                    let value = self.compute(node, lane);
                    self.write(node, lane, value);
                }
                return;
            }
        };
        self.values.insert(node, value);
    }

    fn read(&mut self, node: NodeId, lane: usize) -> Value {
        if self.flat.lanes[node].is_none() {
            return self.values[&node];
        } else if self.layout.is_fixed[node] {
            return Value::Number(self.state.inside(node, lane).unwrap_or(0));
        }
        let from = self.layout.lane(self.vectors[&node], node, lane);
        let value = self.push(Step::Load(self.layout.sizes[node], from, None));
        if self.flat.graph.width(node) == 1 { self.masked(value, 1) } else { value }
    }

    fn widened(&mut self, node: NodeId, value: Value) -> Value {
        if self.flat.graph.width(node) == 1 {
            self.binary(Binary::Sub, Value::Number(0), value)
        } else {
            value
        }
    }

    fn write(&mut self, node: NodeId, lane: usize, value: Value) {
        let value = self.widened(node, value);
        self.write_lane(node, lane, value);
    }

    fn write_lane(&mut self, node: NodeId, lane: usize, value: Value) {
        let to = self.layout.lane(self.vectors[&node], node, lane);
        self.push(Step::Store(self.layout.sizes[node], to, None, value));
    }

    fn compute(&mut self, node: NodeId, lane: usize) -> Value {
        let graph = &self.flat.graph;
        let (op, width) = (graph.op(node), graph.width(node));
        let of: Vec<Value> =
            op.operands().into_iter().map(|operand| self.read(operand, lane)).collect();
        match op {
            Op::Const(value, _) => Value::Number(value),
            Op::Signal(_) => unreachable!("a leaf is not computed"),
            Op::Not(_) => self.binary(Binary::Xor, of[0], Value::Number(mask(width))),
            Op::Parity(_) => {
                let count = self.push(Step::CountOnes(of[0]));
                self.masked(count, 1)
            }
            Op::Binary(Binary::And, ..) if of[0] == Value::Number(mask(width)) => of[1],
            Op::Binary(Binary::And, ..) if of[1] == Value::Number(mask(width)) => of[0],
            Op::Binary(Binary::Or, ..) => match (self.unmasked(of[0]), self.unmasked(of[1])) {
                (Some(a), Some(b)) => {
                    let either = self.binary(Binary::Or, a, b);
                    self.masked(either, 1)
                }
                _ => self.binary(Binary::Or, of[0], of[1]),
            },
            Op::Binary(op, _, amount) => {
                let mut value = self.binary(op, of[0], of[1]);
                // The processor shifts by the amount modulo 64.
                if op.shifts() && graph.value(amount).is_none() && graph.width(amount) > 6 {
                    let is_near = self.binary(Binary::Lt, of[1], Value::Number(64));
                    value = self.push(Step::Mux(is_near, value, Value::Number(0)));
                }
                let overflows = matches!(op, Binary::Add | Binary::Sub | Binary::Mul | Binary::Shl);
                if overflows { self.masked(value, width) } else { value }
            }
            Op::Mux(..) => match (width, of[1], of[2]) {
                (_, taken, other) if of[0] == Value::Number(0) || taken == other => other,
                (_, taken, _) if of[0] == Value::Number(1) => taken,
                (1, Value::Number(1), other) => self.binary(Binary::Or, other, of[0]),
                (1, other, Value::Number(0)) => self.binary(Binary::And, other, of[0]),
                _ => self.push(Step::Mux(of[0], of[1], of[2])),
            },
            Op::Slice(whole, offset) => {
                let value = self.binary(Binary::Shr, of[0], Value::Number(offset.into()));
                if offset + width == graph.width(whole) { value } else { self.masked(value, width) }
            }
            Op::Concat(_, low) => {
                let high = self.binary(Binary::Shl, of[0], Value::Number(graph.width(low).into()));
                self.binary(Binary::Or, high, of[1])
            }
            Op::Lookup(table, _) => {
                self.push(Step::Load(8, self.layout.tables[table], Some(of[0])))
            }
        }
    }

    /// A chain's link is its source at another offset, with the end's value in a spare lane.
    fn gather(&mut self, node: NodeId, picks: &[Pick]) {
        let (size, lanes) = (self.layout.sizes[node], picks.len());
        let shift = |lane: usize| match picks[lane] {
            Pick::Lane(source, from) if self.layout.arrays[source] == self.layout.arrays[node] => {
                Some((source, (from as isize - lane as isize) * size as isize))
            }
            _ => None,
        };
        let main = shift(lanes / 2).filter(|(_, bytes)| bytes.unsigned_abs() <= VECTOR);
        let odd: Vec<usize> =
            (0..lanes).filter(|lane| main.is_none() || shift(*lane) != main).collect();
        let shifted = main.map(|(source, bytes)| self.vectors[&source].plus(bytes));
        let is_spare = |lane: &usize| {
            main.zip(shifted).is_some_and(|((source, bytes), start)| {
                let is_outside =
                    !(0..(lanes * size) as isize).contains(&((lane * size) as isize + bytes));
                is_outside
                    && !self.is_link(source)
                    && !self.guards.contains(&self.layout.lane(start, node, *lane))
            })
        };
        let home = match shifted {
            Some(start) if odd.iter().all(is_spare) => start,
            _ => self.room(node),
        };
        if let Some(start) = shifted.filter(|start| *start != home) {
            let terms = vec![Term::Lanes(start), Term::Store(home, 0)];
            self.push(Step::Loop(Loop { terms, size, lanes }));
        }
        self.vectors.insert(node, home);
        for lane in odd {
            self.guards.insert(self.layout.lane(home, node, lane));
            let value = match picks[lane] {
                Pick::Number(number) => Value::Number(number & mask(self.flat.graph.width(node))),
                Pick::Lane(source, from)
                    if self.flat.lanes[source].is_some()
                        && !self.layout.is_fixed[source]
                        && self.layout.sizes[source] == size =>
                {
                    let from = self.layout.lane(self.vectors[&source], source, from);
                    let value = self.push(Step::Load(size, from, None));
                    self.write_lane(node, lane, value);
                    continue;
                }
                Pick::Lane(source, from) => self.read(source, from),
            };
            self.write(node, lane, value);
        }
    }

    /// A link may lie on its source's lanes, and so has none to spare.
    fn is_link(&self, node: NodeId) -> bool {
        matches!(self.flat.graph.op(node), Op::Signal(leaf) if matches!(self.flat.leaves[leaf], Leaf::Gather(_)))
    }

    /// How a loop reads `node`, unless it must compute it.
    pub fn leaf(&mut self, node: NodeId, size: usize) -> Option<Term> {
        let has_lanes = self.flat.lanes[node].is_some();
        let known = match self.values.get(&node) {
            Some(Value::Number(number)) if !has_lanes => Some(*number),
            _ => self.flat.graph.value(node),
        };
        if let Some(value) = known {
            return Some(Term::Same(
                self.layout.splat(as_lane(value, self.flat.graph.width(node)), size),
            ));
        } else if has_lanes && !self.layout.is_fixed[node] {
            return self.vectors.get(&node).copied().map(Term::Lanes);
        }
        let home = match self.spread.get(&(node, size)) {
            Some(home) => *home,
            None if has_lanes => self.layout.copy(Base::Common, self.flat, self.state, node, size),
            None => {
                let (home, value) =
                    (self.layout.register(), self.widened(node, self.values[&node]));
                self.push(Step::Broadcast(size, home, value));
                home
            }
        };
        self.spread.insert((node, size), home);
        Some(if has_lanes { Term::Lanes(home) } else { Term::Same(home) })
    }

    /// A loop for each array. Each goal is a node of the array, the node to store, and where.
    fn sweep(&mut self, goals: &[(NodeId, NodeId, Address)]) {
        let mut arrays: BTreeMap<NodeId, Vec<(NodeId, Address)>> = BTreeMap::new();
        for (member, node, to) in goals {
            arrays.entry(self.layout.arrays[*member]).or_default().push((*node, *to));
        }
        for (array, goals) in arrays {
            let body = terms::body(self, array, &goals);
            self.push(Step::Loop(body));
        }
    }

    fn memories(&mut self) {
        let noise = self.layout.noise.map(|home| {
            let stepped =
                self.binary(Binary::Add, Value::Word(home), Value::Number(0x9e37_79b9_7f4a_7c15));
            self.push(Step::Store(8, home.next(), None, stepped));
            let high = self.binary(Binary::Shr, stepped, Value::Number(29));
            self.binary(Binary::Xor, high, stepped)
        });
        for (index, (memory, shown)) in self.flat.memories.iter().enumerate() {
            let [write, to, data, read, from] = memory.nodes().map(|node| self.values[&node]);
            let (words, home) = (self.layout.memories[index], self.layout.homes[shown]);
            let to = self.push(Step::Mux(write, to, Value::Number(memory.depth as u64)));
            let mut word = self.push(Step::Load(8, words, Some(from)));
            if let Some(noise) = noise {
                let noise = self.masked(noise, self.flat.graph.width(*shown));
                let collides = self.binary(Binary::Eq, to, from);
                word = self.push(Step::Mux(collides, noise, word));
            }
            let word = self.push(Step::Mux(read, word, Value::Word(home)));
            self.push(Step::Store(8, home.next(), None, word));
            self.push(Step::Store(8, words, Some(to), data));
        }
    }
}
