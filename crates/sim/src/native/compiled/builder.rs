//! Adds steps to a program, folding what is known and sharing what is equal.

use std::collections::HashMap;

use super::arena::{Address, Array};
use super::program::{Operator, Program, Relation, Step, Test, Value};
use systole_hdl::graph::mask;

/// How many steps deep a slice looks for the part that it takes.
const SLICE_DEPTH: usize = 64;

/// A test, unless its outcome is known.
#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    Known(bool),
    Open(Test),
}

impl std::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Known(truth) => Self::Known(!truth),
            Self::Open(test) => Self::Open(!test),
        }
    }
}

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

    /// `index` without a mask that the access to `array` makes needless.
    pub fn index(&mut self, array: Array, index: Value) -> Value {
        let (source, rotation, kept) = self.as_field(index);
        let present = self.possible(source).rotate_right(rotation);
        let shifted = present & u64::MAX >> rotation;
        match shifted & array.index_mask() == kept & array.index_mask() {
            true => self.field(source, rotation, shifted),
            false => index,
        }
    }

    pub fn slice(&mut self, value: Value, offset: u32, width: u32) -> Value {
        self.field(value, offset % 64, mask(width) & u64::MAX.unbounded_shr(offset))
    }

    pub fn shifted_left(&mut self, value: Value, by: u32) -> Value {
        self.field(value, by.wrapping_neg() % 64, u64::MAX.unbounded_shl(by))
    }

    fn field(&mut self, whole: Value, rotation: u32, kept: u64) -> Value {
        let source = self.source_of(whole, kept.rotate_left(rotation), SLICE_DEPTH);
        let present = self.possible(source).rotate_right(rotation);
        match self.step(source) {
            Step::Number(number) => self.number(number.rotate_right(rotation) & kept),
            _ if rotation == 0 && present & !kept == 0 => source,
            Step::Field(inner, first, _) => {
                self.field(inner, (first + rotation) % 64, present & kept)
            }
            _ => self.add(Step::Field(source, rotation, present & kept), present & kept),
        }
    }

    /// A value that is nearer the leaves than `value`, and has the same `bits`.
    fn source_of(&self, value: Value, bits: u64, depth: usize) -> Value {
        let Some(depth) = depth.checked_sub(1) else { return value };
        match self.step(value) {
            Step::Binary(Operator::Or | Operator::Xor, a, b) if self.possible(a) & bits == 0 => {
                self.source_of(b, bits, depth)
            }
            Step::Binary(Operator::Or | Operator::Xor, a, b) if self.possible(b) & bits == 0 => {
                self.source_of(a, bits, depth)
            }
            _ => value,
        }
    }

    fn as_field(&self, value: Value) -> (Value, u32, u64) {
        match self.step(value) {
            Step::Field(source, rotation, kept) => (source, rotation, kept),
            _ => (value, 0, self.possible(value)),
        }
    }

    /// `a | b` as one field, if both are parts of it.
    fn merged(&mut self, a: Value, b: Value) -> Option<Value> {
        let (first, second) = (self.as_field(a), self.as_field(b));
        ((first.0, first.1) == (second.0, second.1))
            .then(|| self.field(first.0, first.1, first.2 | second.2))
    }

    fn or(&mut self, a: Value, b: Value) -> Option<Value> {
        if let Some(both) = self.merged(a, b).or_else(|| self.joined_choices(a, b)) {
            return Some(both);
        }
        for (single, pair) in [(a, b), (b, a)] {
            let Step::Binary(Operator::Or, left, right) = self.step(pair) else { continue };
            for (near, far) in [(left, right), (right, left)] {
                if let Some(both) = self.merged(single, near) {
                    return Some(self.binary(Operator::Or, both, far));
                }
            }
        }
        None
    }

    /// `value` as a choice between two fields of what a select chooses from.
    fn as_choice(&self, value: Value) -> Option<(Test, [(Value, u32, u64); 2])> {
        let (source, rotation, kept) = self.as_field(value);
        let Step::Select(test, a, b) = self.step(source) else { return None };
        Some((test, [(a, rotation, kept), (b, rotation, kept)]))
    }

    /// `a | b` as one select, if both choose on one test and their choices join for nothing. A record
    /// that is assigned field by field is then assigned whole.
    fn joined_choices(&mut self, a: Value, b: Value) -> Option<Value> {
        let ((test, left), (same, right)) = (self.as_choice(a)?, self.as_choice(b)?);
        if test != same {
            return None;
        }
        if let Some(known) = self.joined.get(&(a, b)) {
            return *known;
        }
        let (old, mut new_steps) = (self.program.steps.len(), 0);
        let [taken, other] = [0, 1].map(|side| {
            let [a, b] = [left[side], right[side]].map(|(v, by, kept)| self.field(v, by, kept));
            let both = self.binary(Operator::Or, a, b);
            new_steps += match self.step(both) {
                Step::Number(_) => 0,
                _ if both < old => 0,
                Step::Field(..) => 1,
                _ => 3,
            };
            both
        });
        let joined = (new_steps <= 2).then(|| self.select(Condition::Open(test), taken, other));
        *self.joined.entry((a, b)).or_insert(joined)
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

    /// Whether `value` is other than zero.
    pub fn condition(&mut self, value: Value) -> Condition {
        let zero = self.number(0);
        !self.compare(Relation::Equal, value, zero)
    }

    pub fn compare(&mut self, relation: Relation, a: Value, b: Value) -> Condition {
        use Relation::*;
        let most = self.possible(a);
        match (relation, self.as_number(a), self.as_number(b)) {
            (Equal, Some(a), Some(b)) => Condition::Known(a == b),
            (Below, Some(a), Some(b)) => Condition::Known(a < b),
            (Above, Some(a), Some(b)) => Condition::Known(a > b),
            (Equal, Some(_), None) => self.compare(Equal, b, a),
            (Below, Some(_), None) => self.compare(Above, b, a),
            (Above, Some(_), None) => self.compare(Below, b, a),
            (Equal | Below | Above, ..) if a == b => Condition::Known(relation == Equal),
            (Equal, _, Some(number)) if number & !most != 0 => Condition::Known(false),
            (Below, _, Some(number)) if number > most || number == 0 => {
                Condition::Known(number > 0)
            }
            (Above, _, Some(number)) if number >= most => Condition::Known(false),
            (Equal, _, Some(number)) if number == most && most.is_power_of_two() => {
                self.condition(a)
            }
            (Equal, _, Some(0)) => match (self.step(a), self.inverted(a)) {
                (_, Some(bit)) => self.condition(bit),
                (Step::Flag(test), _) => Condition::Open(!test),
                (Step::Field(source, rotation, kept), _) => {
                    let b = self.number(kept.rotate_left(rotation));
                    Condition::Open(Test { relation: Disjoint, a: source, b, holds: true })
                }
                _ => Condition::Open(Test { relation, a, b, holds: true }),
            },
            _ => Condition::Open(Test { relation, a, b, holds: true }),
        }
    }

    /// The bit that is set when `test` does not hold, if there is one that needs no comparison.
    fn failing_bit(&mut self, test: Test) -> Option<Value> {
        let tested = match (test.relation, self.as_number(test.b)?) {
            (Relation::Equal, 0) => self.possible(test.a),
            (Relation::Disjoint, bits) => bits,
            _ => return None,
        };
        tested.is_power_of_two().then(|| self.slice(test.a, tested.ilog2(), 1))
    }

    pub fn flag(&mut self, condition: Condition) -> Value {
        let test = match condition {
            Condition::Known(truth) => return self.number(truth.into()),
            Condition::Open(test) => test,
        };
        match self.failing_bit(test) {
            Some(bit) => self.with_number(Operator::Xor, bit, test.holds.into()),
            None => self.add(Step::Flag(test), 1),
        }
    }

    pub fn select(&mut self, condition: Condition, a: Value, b: Value) -> Value {
        let test = match condition {
            Condition::Known(truth) => return if truth { a } else { b },
            Condition::Open(test) if !test.holds => return self.select(!condition, b, a),
            Condition::Open(test) => test,
        };
        let (a, b) = (self.given(test, a), self.given(!test, b));
        let possible = self.possible(a) | self.possible(b);
        let bit = self.failing_bit(test).filter(|bit| *bit == test.a && possible == 1);
        match (bit, self.as_number(a), self.as_number(b)) {
            _ if a == b => a,
            (_, Some(1), Some(0)) => self.flag(condition),
            (_, Some(0), Some(1)) => self.flag(!condition),
            (Some(bit), Some(0), _) => self.binary(Operator::And, bit, b),
            (Some(bit), None, Some(0)) => self.binary(Operator::AndNot, bit, a),
            (Some(bit), _, Some(1)) => self.binary(Operator::Or, bit, a),
            _ => self.add(Step::Select(test, a, b), possible),
        }
    }

    /// What `value` is whenever `test` is true.
    fn given(&mut self, test: Test, value: Value) -> Value {
        match self.step(value) {
            Step::Select(same, taken, _) if same == test => self.given(test, taken),
            Step::Select(opposite, _, taken) if opposite == !test => self.given(test, taken),
            _ => value,
        }
    }

    /// Makes the routine give up unless `a` equals `b`.
    pub fn check_equal(&mut self, a: Value, b: Value) {
        let test = match self.compare(Relation::Equal, a, b) {
            Condition::Known(true) => return,
            Condition::Known(false) => Test::equal(a, b),
            Condition::Open(test) => test,
        };
        if !self.program.checks.contains(&test) {
            self.program.checks.push(test);
        }
    }
}
