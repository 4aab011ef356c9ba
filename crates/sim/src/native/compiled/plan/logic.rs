//! The steps that compute one node, or one lane of it.

use super::Planner;
use crate::native::compiled::arena::Array;
use crate::native::compiled::idioms::{Idiom, Lookup};
use crate::native::compiled::program::{Action, Operator, Relation, Step, Store, Value};
use systole_hdl::flatten::Leaf;
use systole_hdl::graph::{Binary, NodeId, Op, mask};

impl<'a> Planner<'a> {
    /// Computes a node that has no lanes. If it is assumed, its users get the number.
    pub(super) fn single(&mut self, node: NodeId) {
        let mut value = self.actual(node);
        if let Some(bit) = self.assumed[node] {
            let assumed = self.builder.number(bit.into());
            self.builder.check_equal(value, assumed);
            value = assumed;
        }
        self.values.insert(node, value);
    }

    fn actual(&mut self, node: NodeId) -> Value {
        let (circuit, width) = (self.circuit, self.flat.graph.width(node));
        match (circuit.idioms.contains_key(&node), self.alias(node), self.flat.graph.op(node)) {
            (false, Some(alias), _) => self.values[&alias],
            (false, _, Op::Signal(leaf)) => match self.flat.leaves[leaf] {
                Leaf::Lane(source, lane) => self.read(source, lane),
                _ => self.builder.word(circuit.layout.homes[&node], width),
            },
            _ => self.operation(node, 0),
        }
    }

    fn idiom(&mut self, idiom: &'a Idiom, lane: usize, width: u32) -> Value {
        let (array, after, index) = match idiom {
            Idiom::Lookups(lookups) => return self.look_up(lookups, lane, width),
            Idiom::Read { file, first, bits } => {
                let number = self.number_of(bits);
                let index = self.builder.with_number(Operator::Add, number, *first as u64);
                (self.circuit.layout.register_files[*file], 0, index)
            }
            Idiom::Choice { values, bits } => {
                let (array, after) = self.array_of(values, width);
                (array, after, self.number_of(bits))
            }
        };
        self.builder.element(array, index, after, mask(width))
    }

    fn number_of(&mut self, bits: &[NodeId]) -> Value {
        let mut number = self.builder.number(0);
        for (bit, place) in bits.iter().zip(0..) {
            let bit = self.builder.shifted_left(self.values[bit], place);
            number = self.builder.binary(Operator::Or, number, bit);
        }
        number
    }

    /// An array with `values`, and the array actions after which it has them.
    fn array_of(&mut self, values: &'a [NodeId], width: u32) -> (Array, usize) {
        *self.choices.entry(values).or_insert_with(|| {
            let array = self.arena.ram(width, &vec![0; values.len()]);
            let actions = &mut self.builder.program.array_actions;
            for (at, node) in values.iter().enumerate() {
                let (size, to, value) = (array.size(), array.element(at), self.values[node]);
                actions.push(Action::Store(Store { size, to, value }));
            }
            (array, actions.len())
        })
    }

    fn look_up(&mut self, lookups: &[Lookup], lane: usize, width: u32) -> Value {
        let mut sum = self.builder.number(0);
        for Lookup { source, offset, table } in lookups {
            let source = self.read(*source, lane);
            let index = self.builder.slice(source, *offset, table.len().ilog2());
            let entry = self.entry(table, index, width);
            sum = self.builder.binary(Operator::Xor, sum, entry);
        }
        sum
    }

    fn entry(&mut self, table: &[u64], index: Value, width: u32) -> Value {
        if let Some(entry) = self.builder.as_number(index).and_then(|at| table.get(at as usize)) {
            return self.builder.number(*entry);
        }
        let possible = table.iter().fold(0, |bits, entry| bits | entry);
        self.builder.element(self.arena.table(width, table), index, 0, possible)
    }

    /// One lane of a node that is not a leaf.
    pub(super) fn operation(&mut self, node: NodeId, lane: usize) -> Value {
        let graph = &self.flat.graph;
        let (op, width) = (graph.op(node), graph.width(node));
        if let Some(idiom) = self.circuit.idioms.get(&node) {
            return self.idiom(idiom, lane, width);
        }
        let of: Vec<Value> =
            op.operands().into_iter().map(|operand| self.read(operand, lane)).collect();
        let builder = &mut self.builder;
        match op {
            Op::Const(value, _) => builder.number(value),
            Op::Signal(_) => unreachable!("a leaf is not computed"),
            Op::Not(_) => builder.with_number(Operator::Xor, of[0], mask(width)),
            Op::Parity(_) => {
                let count = builder.add(Step::CountOnes(of[0]), 127);
                builder.slice(count, 0, 1)
            }
            Op::Binary(op, ..) => self.binary(op, of[0], of[1], width),
            Op::Mux(..) => {
                let condition = builder.condition(of[0]);
                builder.select(condition, of[1], of[2])
            }
            Op::Slice(_, offset) => builder.slice(of[0], offset, width),
            Op::Concat(_, low) => {
                let high = builder.shifted_left(of[0], graph.width(low));
                builder.binary(Operator::Or, high, of[1])
            }
            Op::Lookup(table, _) => self.entry(&self.circuit.netlist.tables[table], of[0], width),
        }
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value, width: u32) -> Value {
        let builder = &mut self.builder;
        let mut comparison = |relation: Relation, holds: bool| {
            let condition = builder.compare(relation, a, b);
            builder.flag(if holds { condition } else { !condition })
        };
        let operator = match op {
            Binary::Eq => return comparison(Relation::Equal, true),
            Binary::Ne => return comparison(Relation::Equal, false),
            Binary::Lt => return comparison(Relation::Below, true),
            Binary::Ge => return comparison(Relation::Below, false),
            Binary::Gt => return comparison(Relation::Above, true),
            Binary::Le => return comparison(Relation::Above, false),
            Binary::And => Operator::And,
            Binary::Or => Operator::Or,
            Binary::Xor => Operator::Xor,
            Binary::Add => Operator::Add,
            Binary::Sub => Operator::Sub,
            Binary::Mul => Operator::Mul,
            Binary::Shl => Operator::Shl,
            Binary::Shr => Operator::Shr,
        };
        let mut value = builder.binary(operator, a, b);
        if op.shifts() {
            let (word, zero) = (builder.number(64), builder.number(0));
            let is_near = builder.compare(Relation::Below, b, word);
            value = builder.select(is_near, value, zero);
        }
        builder.slice(value, 0, width)
    }
}
