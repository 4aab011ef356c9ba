//! The body of a loop over an array: its cell's logic in operations that vector units have.

use std::collections::HashMap;

use super::Planner;
use crate::native::compiled::arena::Address;
use crate::native::compiled::program::{Lanewise, Loop, Term};
use systole_hdl::graph::{Binary, Graph, NodeId, Op, mask};

pub fn has_instructions(graph: &Graph, node: NodeId) -> bool {
    match graph.op(node) {
        Op::Binary(op, _, amount) if op.shifts() => graph.value(amount).is_some(),
        Op::Signal(_) | Op::Lookup(..) | Op::Parity(_) | Op::Binary(Binary::Mul, ..) => false,
        _ => true,
    }
}

/// A loop that stores each of `goals` at its address.
pub fn body(planner: &mut Planner, array: NodeId, goals: &[(NodeId, Address)]) -> Loop {
    let (flat, size) = (planner.flat, planner.sizes.bytes[array]);
    let mut body =
        Body { planner, size, terms: Vec::new(), known: HashMap::new(), made: HashMap::new() };
    for (goal, to) in goals {
        let mut stack = vec![*goal];
        while let Some(node) = stack.last().copied() {
            let operands = flat.graph.op(node).operands();
            let term = match body
                .made
                .get(&node)
                .copied()
                .or_else(|| body.planner.leaf(node, size).map(|leaf| body.add(leaf)))
            {
                Some(term) => term,
                None => match operands.iter().find(|operand| !body.made.contains_key(operand)) {
                    Some(operand) => {
                        stack.push(*operand);
                        continue;
                    }
                    None => body.compute(&flat.graph, node),
                },
            };
            body.made.insert(node, term);
            stack.pop();
        }
        body.add(Term::Store(*to, body.made[goal]));
    }
    Loop { terms: body.terms, size, lanes: flat.lanes[array].unwrap_or(1) }
}

struct Body<'a, 'b> {
    planner: &'a mut Planner<'b>,
    size: usize,
    terms: Vec<Term>,
    known: HashMap<Term, usize>,
    made: HashMap<NodeId, usize>,
}

impl Body<'_, '_> {
    fn add(&mut self, term: Term) -> usize {
        *self.known.entry(term).or_insert_with(|| {
            self.terms.push(term);
            self.terms.len() - 1
        })
    }

    fn number(&mut self, value: u64) -> usize {
        let home = self.planner.arena.splat(value, self.size);
        self.add(Term::Same(home))
    }

    fn with(&mut self, op: Lanewise, term: usize, value: u64) -> usize {
        let number = self.number(value);
        self.add(Term::Apply(op, term, number))
    }

    /// The term that this one inverts, which lets its users do without it.
    fn inverted(&mut self, term: usize) -> Option<usize> {
        let ones = self.number(u64::MAX);
        match self.terms[term] {
            Term::Apply(Lanewise::Xor, inner, other) if other == ones => Some(inner),
            _ => None,
        }
    }

    fn or(&mut self, a: usize, b: usize) -> usize {
        let zero = self.number(0);
        if a == zero {
            b
        } else if b == zero {
            a
        } else {
            self.add(Term::Apply(Lanewise::Or, a, b))
        }
    }

    fn and(&mut self, a: usize, b: usize) -> usize {
        let ones = self.number(u64::MAX);
        let term = match (self.inverted(a), self.inverted(b)) {
            _ if a == ones => return b,
            _ if b == ones => return a,
            (Some(a), _) => Term::Apply(Lanewise::AndNot, a, b),
            (_, Some(b)) => Term::Apply(Lanewise::AndNot, b, a),
            _ => Term::Apply(Lanewise::And, a, b),
        };
        self.add(term)
    }

    fn mux(&mut self, condition: usize, a: usize, b: usize) -> usize {
        let (zero, ones) = (self.number(0), self.number(u64::MAX));
        match self.inverted(condition) {
            Some(inner) => self.mux(inner, b, a),
            None if condition == zero => b,
            None if condition == ones => a,
            None if b == zero => self.and(condition, a),
            None if a == zero => self.add(Term::Apply(Lanewise::AndNot, condition, b)),
            None if a == ones => self.add(Term::Apply(Lanewise::Or, condition, b)),
            None => self.add(Term::Blend(condition, a, b)),
        }
    }

    /// `node` as a number, even if it is a single bit.
    fn numeric(&mut self, graph: &Graph, node: NodeId) -> usize {
        if graph.width(node) == 1 {
            self.with(Lanewise::And, self.made[&node], 1)
        } else {
            self.made[&node]
        }
    }

    fn shift(&mut self, term: usize, by: i32, kept: u64) -> usize {
        let shifted = if by == 0 { term } else { self.add(Term::Shift(term, by)) };
        self.with(Lanewise::And, shifted, kept)
    }

    fn greater(&mut self, graph: &Graph, a: NodeId, b: NodeId) -> usize {
        let [a, b] = [a, b].map(|node| match graph.width(node) {
            full if full as usize == 8 * self.size => {
                self.with(Lanewise::Xor, self.made[&node], 1 << (full - 1))
            }
            _ => self.numeric(graph, node),
        });
        self.add(Term::Apply(Lanewise::Greater, a, b))
    }

    fn compute(&mut self, graph: &Graph, node: NodeId) -> usize {
        let width = graph.width(node);
        match graph.op(node) {
            Op::Not(a) => self.with(
                Lanewise::Xor,
                self.made[&a],
                if width == 1 { u64::MAX } else { mask(width) },
            ),
            Op::Mux(condition, a, b) => {
                self.mux(self.made[&condition], self.made[&a], self.made[&b])
            }
            Op::Slice(a, offset) if width == 1 => {
                let bit = self.with(Lanewise::And, self.made[&a], 1 << offset);
                self.with(Lanewise::Equal, bit, 1 << offset)
            }
            Op::Slice(a, offset) => self.shift(self.made[&a], -(offset as i32), mask(width)),
            Op::Concat(high, low) if graph.value(high) == Some(0) => self.numeric(graph, low),
            Op::Concat(high, low) => {
                let (above, below) = (self.numeric(graph, high), self.numeric(graph, low));
                let above = self.add(Term::Shift(above, graph.width(low) as i32));
                self.add(Term::Apply(Lanewise::Or, above, below))
            }
            Op::Binary(op, a, b) => self.binary(graph, op, a, b, width),
            _ => unreachable!("it has no instructions, so it is in memory"),
        }
    }

    fn binary(&mut self, graph: &Graph, op: Binary, a: NodeId, b: NodeId, width: u32) -> usize {
        let (left, right, by) = (self.made[&a], self.made[&b], graph.value(b).unwrap_or(0) as u32);
        let result = match op {
            Binary::And => self.and(left, right),
            Binary::Or => self.or(left, right),
            Binary::Add if width > 1 => self.add(Term::Apply(Lanewise::Add, left, right)),
            Binary::Sub if width > 1 => self.add(Term::Apply(Lanewise::Sub, left, right)),
            Binary::Shl => self.shift(left, by as i32, mask(width - by) << by),
            Binary::Shr => self.shift(left, -(by as i32), mask(width - by)),
            Binary::Eq | Binary::Ne => self.add(Term::Apply(Lanewise::Equal, left, right)),
            Binary::Gt | Binary::Le => self.greater(graph, a, b),
            Binary::Lt | Binary::Ge => self.greater(graph, b, a),
            _ => self.add(Term::Apply(Lanewise::Xor, left, right)),
        };
        match op {
            Binary::Ne | Binary::Le | Binary::Ge => self.with(Lanewise::Xor, result, u64::MAX),
            Binary::Add | Binary::Sub if width > 1 && (width as usize) < 8 * self.size => {
                self.with(Lanewise::And, result, mask(width))
            }
            _ => result,
        }
    }
}
