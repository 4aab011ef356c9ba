//! Adds steps to a program, folding what is known and sharing what is equal.

mod conditions;
mod fields;

use std::collections::{HashMap, HashSet};

use super::arena::{Address, Array};
use super::program::{Operator, Program, Step, Test, Value};
pub use conditions::Condition;
use systole_hdl::graph::mask;

/// All the bits up to the highest of `bits`.
fn filled(bits: u64) -> u64 {
    mask(u64::BITS - bits.leading_zeros())
}

#[derive(Default)]
pub struct Builder {
    pub program: Program,
    known: HashMap<Step, Value>,
    /// What became of each attempt to join two choices.
    joined: HashMap<(Value, Value), Option<Value>>,
    /// How many such attempts are under way, one within another.
    joining: usize,
    checked: HashSet<Test>,
}

impl Builder {
    /// `step` as it is, with no bits set but those that are `possible`.
    pub fn add(&mut self, step: Step, possible: u64) -> Value {
        let step = if possible == 0 { Step::Number(0) } else { step };
        let Program { steps, possible: bits, .. } = &mut self.program;
        *self.known.entry(step).or_insert_with(|| {
            steps.push(step);
            bits.push(possible);
            steps.len() - 1
        })
    }

    fn step(&self, value: Value) -> Step {
        self.program.steps[value]
    }

    pub fn possible(&self, value: Value) -> u64 {
        self.program.possible[value]
    }

    pub fn as_number(&self, value: Value) -> Option<u64> {
        if let Step::Number(number) = self.step(value) { Some(number) } else { None }
    }

    pub fn number(&mut self, number: u64) -> Value {
        self.add(Step::Number(number), number)
    }

    pub fn word(&mut self, home: Address, width: u32) -> Value {
        self.add(Step::Word(home), mask(width))
    }

    pub fn element(&mut self, array: Array, index: Value, after: usize, possible: u64) -> Value {
        let index = self.index(array, index);
        self.add(Step::Element(array, index, after), possible)
    }

    /// The single bit that `value` is the inverse of.
    fn inverted(&self, value: Value) -> Option<Value> {
        match self.step(value) {
            Step::Binary(Operator::Xor, bit, one)
                if self.possible(bit) == 1 && self.as_number(one) == Some(1) =>
            {
                Some(bit)
            }
            _ => None,
        }
    }

    pub fn with_number(&mut self, operator: Operator, a: Value, number: u64) -> Value {
        let b = self.number(number);
        self.binary(operator, a, b)
    }

    pub fn binary(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        let is_swapped = self.as_number(a).is_some() || (self.as_number(b).is_none() && a > b);
        let (a, b) = if operator.commutes() && is_swapped { (b, a) } else { (a, b) };
        if let Some(simpler) = self.simplified(operator, a, b) {
            return simpler;
        }
        let (left, right) = (self.possible(a), self.possible(b));
        let possible = match operator {
            Operator::And => left & right,
            Operator::AndNot => right,
            Operator::Or | Operator::Xor => left | right,
            Operator::Add => left.checked_add(right).map_or(u64::MAX, filled),
            Operator::Mul => left.checked_mul(right).map_or(u64::MAX, filled),
            Operator::Shl if right < u64::from(left.leading_zeros()) => filled(left << right),
            Operator::Shr => filled(left),
            Operator::Sub | Operator::Shl => u64::MAX,
        };
        self.add(Step::Binary(operator, a, b), possible)
    }

    fn simplified(&mut self, operator: Operator, a: Value, b: Value) -> Option<Value> {
        use Operator::*;
        let are_bits = self.possible(a) | self.possible(b) == 1;
        Some(match (operator, self.as_number(a), self.as_number(b)) {
            (_, Some(a), Some(b)) => self.number(operator.apply(a, b)),
            (Or | Xor | Add | Sub, _, Some(0)) | (Shl | Shr, Some(0), _) => a,
            (And, _, Some(kept)) => self.field(a, 0, kept),
            (Shl, _, Some(by)) => self.shifted_left(a, by as u32 % 64),
            (Shr, _, Some(by)) => self.slice(a, by as u32 % 64, 64),
            (Or, _, Some(bits)) if self.possible(a) & !bits == 0 => b,
            (Xor, _, Some(1)) => self.inverted(a)?,
            (And | Or, ..) if a == b => a,
            (Xor | Sub | AndNot, ..) if a == b => self.number(0),
            (And, ..) if are_bits => match (self.inverted(a), self.inverted(b)) {
                (Some(a), _) => self.binary(AndNot, a, b),
                (_, Some(b)) => self.binary(AndNot, b, a),
                _ => return None,
            },
            (Or, ..) => self.or(a, b)?,
            _ => return None,
        })
    }
}
