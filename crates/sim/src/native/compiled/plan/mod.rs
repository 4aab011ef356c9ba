//! Turns the flat graph into programs: one for the outputs, one for a clock edge, and one that
//! samples what a profile counts.
//!
//! A node's level is the number of loops over arrays that must end before it can be computed.

mod arrays;
mod links;
mod logic;
mod terms;

use std::collections::{HashMap, HashSet};

use super::arena::{Address, Arena, Array, size_of_word};
use super::builder::{Builder, Condition};
use super::circuit::Circuit;
use super::lanes::LaneSizes;
use super::profile::{Assumptions, Event, Profile};
use super::program::{Operator, Program, Relation, Store, Value, Write};
use systole_hdl::flatten::{Flat, Register};
use systole_hdl::graph::{Binary, NodeId, Op, WORD, mask};

pub struct Planner<'a> {
    circuit: &'a Circuit,
    flat: &'a Flat,
    sizes: &'a LaneSizes,
    assumed: &'a [Option<bool>],
    arena: &'a mut Arena,
    builder: Builder,
    values: HashMap<NodeId, Value>,
    /// The nodes that were computed lane by lane. Only a loop needs those in memory.
    by_lane: HashMap<NodeId, Vec<Value>>,
    /// The nodes whose lanes are in memory.
    vectors: HashMap<NodeId, Address>,
    /// A number of array actions after which each of those is there.
    ready: HashMap<NodeId, usize>,
    /// The arrays that hold values to choose among, each with the array actions that fill it.
    choices: HashMap<&'a [NodeId], (Array, usize)>,
    /// The spare lanes that a shifted link has taken.
    guards: HashSet<Address>,
    /// Fixed vectors and repeated single values, by the size of their lanes.
    spread: HashMap<(NodeId, usize), Address>,
}

impl<'a> Planner<'a> {
    pub fn new(circuit: &'a Circuit, assumptions: &'a Assumptions, arena: &'a mut Arena) -> Self {
        Self {
            circuit,
            flat: &circuit.flat,
            sizes: &circuit.sizes,
            assumed: &assumptions.bits,
            arena,
            builder: Builder::default(),
            values: HashMap::new(),
            vectors: circuit.layout.homes.clone(),
            by_lane: HashMap::new(),
            choices: HashMap::new(),
            ready: HashMap::new(),
            guards: HashSet::new(),
            spread: HashMap::new(),
        }
    }

    pub fn outputs(mut self) -> Program {
        let (nodes, start) = (&self.flat.outputs, self.circuit.layout.outputs);
        self.compute(&self.needed(nodes.clone()));
        for (node, at) in nodes.iter().zip(0..) {
            self.store(WORD, start.plus(8 * at), self.values[node]);
        }
        self.builder.program
    }

    pub fn edge(mut self) -> Program {
        self.compute(&self.needed(self.edge_roots()));
        let mut swept = Vec::new();
        for &Register { stored, next, .. } in self.registers() {
            match self.flat.lanes[stored] {
                Some(_) => swept.push((stored, next, self.circuit.layout.homes[&stored].next())),
                None => self.update(stored, self.values[&next]),
            }
        }
        self.sweep(&swept);
        self.memories();
        for (file, array) in self.circuit.files.iter().zip(&self.circuit.layout.register_files) {
            self.write_ram(*array, file.enable, file.address, file.data);
        }
        self.builder.program
    }

    /// A program that stores a byte for each event, and the profile that reads those.
    pub fn sampler(mut self) -> (Program, Profile) {
        let (flat, needed) = (self.flat, self.needed(self.edge_roots()));
        self.compute(&needed);
        let is_single = |node: NodeId| needed[node] && flat.lanes[node].is_none();
        let bits =
            (0..needed.len()).filter(|node| is_single(*node) && flat.graph.width(*node) == 1);
        let mut truths: Vec<_> = bits.map(|node| (Event::High(node), self.values[&node])).collect();
        for register in self.registers().filter(|register| is_single(register.stored)) {
            let [now, next] = [register.stored, register.next].map(|node| self.values[&node]);
            let keeps = self.builder.compare(Relation::Equal, now, next);
            truths.push((Event::Changes(register.stored), self.builder.flag(!keeps)));
        }
        let start = self.arena.place(1, &vec![0; truths.len()]);
        for ((_, value), at) in truths.iter().zip(0..) {
            self.builder.program.stores.push(Store { size: 1, to: start.plus(at), value: *value });
        }
        (self.builder.program, Profile::new(truths.iter().map(|truth| truth.0).collect(), start))
    }

    /// The registers that are not words of a register file.
    fn registers(&self) -> impl Iterator<Item = &'a Register> + use<'a> {
        let idioms = &self.circuit.idioms;
        self.flat.registers.iter().filter(|register| !idioms.contains_key(&register.stored))
    }

    fn edge_roots(&self) -> Vec<NodeId> {
        let mut roots: Vec<NodeId> = self.registers().flat_map(|r| [r.stored, r.next]).collect();
        let mut port = |enable: Option<NodeId>, nodes: &[NodeId]| {
            roots.extend(enable);
            if enable.is_none_or(|enable| self.assumed[enable] != Some(false)) {
                roots.extend(nodes);
            }
        };
        for (memory, shown) in &self.flat.memories {
            port(None, &[*shown]);
            port(Some(memory.write), &[memory.write_address, memory.write_data]);
            port(Some(memory.read), &[memory.read_address]);
        }
        for file in &self.circuit.files {
            port(file.enable, &[file.address, file.data]);
        }
        roots
    }

    /// The operand that a single value equals, given the assumptions.
    fn alias(&self, node: NodeId) -> Option<NodeId> {
        let deciding = |a: NodeId, b: NodeId, bit: bool| {
            [a.min(b), a.max(b)].into_iter().find(|operand| self.assumed[*operand] == Some(bit))
        };
        match self.flat.graph.op(node) {
            _ if self.flat.lanes[node].is_some() => None,
            Op::Mux(bit, a, b) => Some(if self.assumed[bit]? { a } else { b }),
            Op::Binary(Binary::And, a, b) => deciding(a, b, false),
            Op::Binary(Binary::Or, a, b) => deciding(a, b, true),
            _ => None,
        }
    }

    /// The nodes that `node` is computed from. An assumption is checked only if something needs it.
    fn operands(&self, node: NodeId) -> Vec<NodeId> {
        if let Some(idiom) = self.circuit.idioms.get(&node) {
            return idiom.operands();
        }
        match (self.alias(node), self.flat.graph.op(node)) {
            (Some(taken), Op::Mux(bit, ..)) => vec![bit, taken],
            (Some(deciding), _) => vec![deciding],
            (None, _) => self.flat.operands(node),
        }
    }

    fn needed(&self, roots: Vec<NodeId>) -> Vec<bool> {
        self.flat.graph.cone_through(roots, |node| self.operands(node))
    }

    /// Computes all that is `needed`, except the lanes that only a register's loop reads.
    fn compute(&mut self, needed: &[bool]) {
        for (nodes, kept) in self.levels(needed) {
            for node in nodes {
                match self.flat.lanes[node] {
                    None => self.single(node),
                    Some(lanes) => self.across(node, lanes),
                }
            }
            let homes: Vec<_> = kept.iter().map(|node| (*node, *node, self.room(*node))).collect();
            self.sweep(&homes);
            self.vectors.extend(homes.iter().map(|(node, _, home)| (*node, *home)));
        }
    }

    /// For each level, the nodes to compute outside a loop, and then those that loops must keep.
    fn levels(&self, needed: &[bool]) -> Vec<(Vec<NodeId>, Vec<NodeId>)> {
        let (mut levels, mut is_kept) = (vec![0; needed.len()], vec![false; needed.len()]);
        let mut work: Vec<(Vec<NodeId>, Vec<NodeId>)> = Vec::new();
        for node in (0..needed.len()).filter(|node| needed[*node]) {
            for operand in self.operands(node) {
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

    fn store(&mut self, width: u32, to: Address, value: Value) {
        self.builder.program.stores.push(Store { size: size_of_word(width), to, value });
    }

    /// A register that is assumed is never stored: it is checked to keep its value.
    fn update(&mut self, stored: NodeId, next: Value) {
        match self.assumed[stored] {
            Some(_) => self.builder.check_equal(next, self.values[&stored]),
            None => {
                let home = self.circuit.layout.homes[&stored];
                self.store(self.flat.graph.width(stored), home.next(), next);
            }
        }
    }

    fn enable(&mut self, node: Option<NodeId>) -> Condition {
        node.map_or(Condition::Known(true), |node| self.builder.condition(self.values[&node]))
    }

    fn write_ram(&mut self, array: Array, enable: Option<NodeId>, address: NodeId, data: NodeId) {
        let enable = match self.enable(enable) {
            Condition::Known(false) => return,
            Condition::Known(true) => None,
            Condition::Open(test) => Some(test),
        };
        let (index, data) = (self.builder.index(array, self.values[&address]), self.values[&data]);
        self.builder.program.writes.push(Write { array, enable, index, data });
    }

    /// Another random word at each edge.
    fn noise(&mut self, home: Address) -> Value {
        let state = self.builder.word(home, WORD);
        let stepped = self.builder.with_number(Operator::Add, state, 0x9e37_79b9_7f4a_7c15);
        self.store(WORD, home.next(), stepped);
        let high = self.builder.with_number(Operator::Shr, stepped, 29);
        self.builder.binary(Operator::Xor, high, stepped)
    }

    fn memories(&mut self) {
        let noise = self.circuit.layout.noise.map(|home| self.noise(home));
        for ((memory, shown), array) in self.flat.memories.iter().zip(&self.circuit.layout.memories)
        {
            self.write_ram(*array, Some(memory.write), memory.write_address, memory.write_data);
            let (reads, writes) = (self.enable(Some(memory.read)), self.enable(Some(memory.write)));
            let (held, width) = (self.values[shown], self.flat.graph.width(*shown));
            if reads == Condition::Known(false) {
                self.update(*shown, held);
                continue;
            }
            let from = self.values[&memory.read_address];
            let mut word = self.builder.element(*array, from, 0, mask(width));
            if let Some(noise) = noise.filter(|_| writes != Condition::Known(false)) {
                let (noise, to) = (self.builder.slice(noise, 0, width), memory.write_address);
                let collides = self.builder.compare(Relation::Equal, self.values[&to], from);
                let spoilt = self.builder.select(collides, noise, word);
                word = self.builder.select(writes, spoilt, word);
            }
            let next = self.builder.select(reads, word, held);
            self.update(*shown, next);
        }
    }
}
