//! Slices and concatenations. Records are packed and unpacked at every port, and most of that cancels.

use super::{Builder, Condition};
use crate::native::compiled::arena::Array;
use crate::native::compiled::program::{Operator, Step, Test, Value};
use systole_hdl::graph::mask;

/// How many steps deep a search goes. A ripple may be longer than the stack allows.
const DEPTH: usize = 64;

/// A source, its rotation to the right, and the bits that are kept.
type Field = (Value, u32, u64);

impl Builder {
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

    pub(super) fn field(&mut self, whole: Value, rotation: u32, kept: u64) -> Value {
        let source = self.source_of(whole, kept.rotate_left(rotation), DEPTH);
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

    fn as_field(&self, value: Value) -> Field {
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

    /// `a | b`, if it is simpler than that.
    pub(super) fn or(&mut self, a: Value, b: Value) -> Option<Value> {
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
    fn as_choice(&self, value: Value) -> Option<(Test, [Field; 2])> {
        let (source, rotation, kept) = self.as_field(value);
        let Step::Select(test, a, b) = self.step(source) else { return None };
        Some((test, [(a, rotation, kept), (b, rotation, kept)]))
    }

    /// `a | b` as one select, if both choose on one test and their choices join for nothing. A record
    /// that is assigned field by field is then assigned whole.
    fn joined_choices(&mut self, a: Value, b: Value) -> Option<Value> {
        let ((test, left), (same, right)) = (self.as_choice(a)?, self.as_choice(b)?);
        if test != same || self.joining == DEPTH {
            return None;
        }
        if let Some(known) = self.joined.get(&(a, b)) {
            return *known;
        }
        let (old, mut new_steps) = (self.program.steps.len(), 0);
        self.joining += 1;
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
        self.joining -= 1;
        let joined = (new_steps <= 2).then(|| self.select(Condition::Open(test), taken, other));
        *self.joined.entry((a, b)).or_insert(joined)
    }
}
