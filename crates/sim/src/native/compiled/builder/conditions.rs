//! Tests, and the steps that depend on one.

use super::Builder;
use crate::native::compiled::program::{Operator, Relation, Step, Test, Value};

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

impl Builder {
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
        if self.checked.insert(test) {
            self.program.checks.push(test);
        }
    }
}
