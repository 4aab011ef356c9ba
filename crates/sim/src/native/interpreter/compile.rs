//! Turns each node of the flat graph into steps.

use std::collections::HashMap;

use super::lanes::{Class, LaneStep, Vector};
use super::scalar::{Instruction, Slot};
use super::schedule::schedule;
use super::{Code, Interpreter, Place, Ram, Step, append};
use systole_hdl::flatten::{Flat, Leaf, Pick};
use systole_hdl::graph::{Binary, NodeId, Op, mask};

/// A run of at least this many neighbouring lanes is copied as a block.
const SHORTEST_COPY: usize = 8;

pub fn compile(flat: &Flat, tables: Vec<Vec<u64>>) -> Interpreter {
    let program =
        Interpreter { tables, places: vec![None; flat.graph.len()], ..Interpreter::default() };
    let mut compiler = Compiler {
        flat,
        program,
        constants: HashMap::new(),
        vectors: HashMap::new(),
        fixed: flat.fixed(),
        once: Vec::new(),
    };
    for node in schedule(flat) {
        compiler.node(node);
    }
    compiler.clock_edge();
    let slots = |nodes: &[NodeId]| nodes.iter().map(|node| compiler.slot(*node)).collect();
    (compiler.program.inputs, compiler.program.outputs) =
        (slots(&flat.inputs), slots(&flat.outputs));
    let program = &mut compiler.program;
    program.slots.resize(program.slots.len().next_power_of_two(), 0);
    program.run_steps(&compiler.once);
    compiler.program
}

/// The code of a node that has one, and its operands in the order that the code takes them.
pub fn encode(op: Op) -> Option<(Code, Vec<NodeId>)> {
    let code = match op {
        Op::Binary(Binary::Gt, a, b) => return Some((Code::Binary(Binary::Lt), vec![b, a])),
        Op::Binary(Binary::Ge, a, b) => return Some((Code::Binary(Binary::Le), vec![b, a])),
        Op::Binary(op, ..) => Code::Binary(op),
        Op::Not(_) => Code::Binary(Binary::Xor),
        Op::Slice(..) => Code::Slice,
        Op::Mux(..) => Code::Mux,
        Op::Concat(..) => Code::Concat,
        Op::Parity(_) => Code::Parity,
        Op::Const(..) | Op::Signal(_) | Op::Lookup(..) => return None,
    };
    Some((code, op.operands()))
}

struct Compiler<'a> {
    flat: &'a Flat,
    program: Interpreter,
    constants: HashMap<u64, Slot>,
    /// Each node in the classes and lengths that it has been needed in.
    vectors: HashMap<(NodeId, Class, usize), Vector>,
    /// Whether the node never changes.
    fixed: Vec<bool>,
    /// The steps of fixed vectors, run before the first cycle.
    once: Vec<Step>,
}

impl Compiler<'_> {
    fn new_slot(&mut self, value: u64) -> Slot {
        self.program.slots.push(value);
        (self.program.slots.len() - 1) as Slot
    }

    fn constant(&mut self, value: u64) -> Slot {
        let slot = self.constants.get(&value).copied().unwrap_or_else(|| self.new_slot(value));
        *self.constants.entry(value).or_insert(slot)
    }

    fn slot(&self, node: NodeId) -> Slot {
        match self.program.places[node] {
            Some(Place::Slot(slot)) => slot,
            _ => unreachable!("the operands of a single value are single, and come before it"),
        }
    }

    fn emit(&mut self, fixed: bool, step: LaneStep) {
        append(if fixed { &mut self.once } else { &mut self.program.settle }, step);
    }

    fn instruct(&mut self, code: Code, operands: [Slot; 3]) -> Slot {
        let result = self.new_slot(0);
        let instruction = Instruction { result, operands };
        match self.program.settle.last_mut() {
            Some(Step::Scalars(same, run)) if *same == code => run.push(instruction),
            _ => self.program.settle.push(Step::Scalars(code, vec![instruction])),
        }
        result
    }

    fn node(&mut self, node: NodeId) {
        self.program.places[node] = Some(match self.flat.lanes[node] {
            None => Place::Slot(self.single(node)),
            Some(lanes) => Place::Lanes(self.across(node, lanes)),
        });
    }

    fn single(&mut self, node: NodeId) -> Slot {
        let graph = &self.flat.graph;
        let op = graph.op(node);
        let Some((code, operands)) = encode(op) else { return self.single_leaf(op) };
        let ones = self.constant(mask(graph.width(node)));
        let mut slots = [ones; 3];
        operands.iter().zip(&mut slots).for_each(|(operand, slot)| *slot = self.slot(*operand));
        match op {
            Op::Slice(_, offset) => slots[1] = self.constant(offset.into()),
            Op::Concat(_, low) => slots[2] = self.constant(graph.width(low).into()),
            _ => {}
        }
        self.instruct(code, slots)
    }

    fn single_leaf(&mut self, op: Op) -> Slot {
        if let Op::Const(value, _) = op {
            return self.constant(value);
        }
        let slot = self.new_slot(0);
        if let Op::Lookup(table, address) = op {
            self.program.settle.push(Step::Lookup {
                table,
                address: self.slot(address),
                result: slot,
            });
        }
        if let Op::Signal(leaf) = op
            && let Leaf::Lane(source, lane) = self.flat.leaves[leaf]
            && let Some(Place::Lanes(from)) = self.program.places[source]
        {
            self.emit(false, LaneStep::Extract { from, lane, slot });
        }
        slot
    }

    /// `node` as a vector of `class`; a single value is repeated `lanes` times.
    fn vector(&mut self, node: NodeId, class: Class, lanes: usize) -> Vector {
        let lanes = self.flat.lanes[node].unwrap_or(lanes);
        match (self.program.places[node], self.vectors.get(&(node, class, lanes))) {
            (_, Some(known)) => return *known,
            (Some(Place::Lanes(own)), _) if own.class == class => return own,
            _ => {}
        }
        let result = self.program.arenas.allocate(class, lanes);
        let step = match self.program.places[node] {
            Some(Place::Lanes(a)) => LaneStep::Convert { result, a },
            _ => LaneStep::Broadcast { result, slot: self.slot(node) },
        };
        self.emit(self.fixed[node], step);
        *self.vectors.entry((node, class, lanes)).or_insert(result)
    }

    fn across(&mut self, node: NodeId, lanes: usize) -> Vector {
        let graph = &self.flat.graph;
        let (op, ones) = (graph.op(node), mask(graph.width(node)));
        let widths = op.operands().into_iter().map(|operand| graph.width(operand));
        let class = Class::of(widths.fold(graph.width(node), u32::max));
        if let Op::Signal(leaf) = op {
            let result = self.program.arenas.allocate(class, lanes);
            if let Leaf::Gather(picks) = &self.flat.leaves[leaf] {
                self.gather(result, picks, self.fixed[node]);
            }
            return result;
        }
        let (code, operands) = encode(op).unwrap_or((Code::Copy, op.operands()));
        let mut vectors: Vec<Vector> =
            operands.iter().map(|n| self.vector(*n, class, lanes)).collect();
        if let Op::Not(_) = op {
            let (result, slot) = (self.program.arenas.allocate(class, lanes), self.constant(ones));
            self.emit(true, LaneStep::Broadcast { result, slot });
            vectors.push(result);
        }
        let (a, result) = (vectors[0], self.program.arenas.allocate(class, lanes));
        let operands = [0, 1, 2].map(|index| vectors.get(index).copied().unwrap_or(a));
        let shift = |left: u32, right: u32| LaneStep::Shift { result, a, left, right, mask: ones };
        let amount = op.operands().last().and_then(|last| graph.value(*last));
        let step = match (op, amount) {
            (Op::Lookup(table, _), _) => LaneStep::Lookup { table, result, address: a },
            (Op::Slice(_, offset), _) => shift(0, offset),
            (Op::Binary(Binary::Shl, ..), Some(amount)) => shift(amount as u32, 0),
            (Op::Binary(Binary::Shr, ..), Some(amount)) => shift(0, amount as u32),
            (Op::Concat(_, low), _) => {
                LaneStep::Compute { code, result, operands, constant: graph.width(low).into() }
            }
            _ => LaneStep::Compute { code, result, operands, constant: ones },
        };
        self.emit(self.fixed[node], step);
        result
    }

    fn gather(&mut self, into: Vector, picks: &[Pick], fixed: bool) {
        let class = into.class;
        let mut moves: Vec<(usize, usize)> = Vec::new();
        for (lane, pick) in picks.iter().enumerate() {
            match *pick {
                Pick::Number(number) => self.program.arenas.set(into, lane, number),
                Pick::Lane(node, _) if self.flat.lanes[node].is_none() => {
                    self.emit(
                        self.fixed[node],
                        LaneStep::Insert { into, lane, slot: self.slot(node) },
                    );
                }
                Pick::Lane(node, from) => {
                    moves.push((into.at(lane), self.vector(node, class, 0).at(from)))
                }
            }
        }
        let mut scattered = Vec::new();
        for run in moves.chunk_by(|a, b| (a.0 + 1, a.1 + 1) == *b) {
            let ((to, from), count) = (run[0], run.len());
            if count >= SHORTEST_COPY {
                self.emit(fixed, LaneStep::Copy { class, to, from, count });
            } else {
                scattered.extend(run.iter().map(|(to, from)| (*to as u32, *from as u32)));
            }
        }
        if !scattered.is_empty() {
            self.emit(fixed, LaneStep::Scatter { class, moves: scattered });
        }
    }

    fn is_stored(&self, node: NodeId) -> bool {
        matches!(self.flat.graph.op(node), Op::Signal(leaf) if matches!(self.flat.leaves[leaf], Leaf::Stored))
    }

    /// A slot with the node's value that the clock edge itself does not change.
    fn sampled(&mut self, node: NodeId) -> Slot {
        let slot = self.slot(node);
        if self.is_stored(node) { self.instruct(Code::Copy, [slot; 3]) } else { slot }
    }

    fn clock_edge(&mut self) {
        let (flat, mut copies) = (self.flat, Vec::new());
        for register in &flat.registers {
            let Some(Place::Lanes(stored)) = self.program.places[register.stored] else {
                let (result, next) = (self.slot(register.stored), self.sampled(register.next));
                copies.push(Instruction { result, operands: [next; 3] });
                continue;
            };
            let Vector { class, lanes: count, .. } = stored;
            let mut from = self.vector(register.next, class, count).at(0);
            if self.is_stored(register.next) {
                let to = self.program.arenas.allocate(class, count).at(0);
                self.emit(false, LaneStep::Copy { class, to, from, count });
                from = to;
            }
            let update = LaneStep::Copy { class, to: stored.at(0), from, count };
            append(&mut self.program.updates, update);
        }
        self.program.updates.push(Step::Scalars(Code::Copy, copies));
        for (memory, read_data) in &flat.memories {
            let ram = Ram {
                words: vec![0; memory.depth],
                ports: memory.nodes().map(|node| self.sampled(node)),
                read_data: self.slot(*read_data),
                mask: mask(flat.graph.width(*read_data)),
            };
            self.program.rams.push(ram);
        }
    }
}
