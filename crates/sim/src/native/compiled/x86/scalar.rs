//! A routine's actions on single values, as instructions.

use super::encoding::Operand;
use super::opcodes::*;
use super::vector;
use super::writer::{Home, Question, Writer};
use crate::native::compiled::program::{
    Action, Lanes, Operator, Relation, Step, Store, Test, Value, Write,
};

/// The size of the load that keeps just the bits of `mask`, if there is one.
fn whole_bytes(mask: u64) -> Option<usize> {
    [1, 2, 4].into_iter().find(|size| mask == (1 << (8 * size)) - 1)
}

impl Writer<'_> {
    pub fn act(&mut self, action: &Action) {
        match *action {
            Action::Compute(value) => self.compute(value),
            Action::Check(test) => {
                let flags = self.test(!test);
                self.exits.push(self.code.jump(flags));
            }
            Action::Store(Store { size, to, value }) => {
                self.store(size, Operand::Memory(to), value);
                if size >= self.size(value) {
                    self.homes[value].get_or_insert(Home::Stored(to));
                }
            }
            Action::Broadcast(Store { size, to, value }) => {
                let from = self.in_register(value);
                vector::broadcast(&mut self.code, size, to, from);
            }
            Action::Write(Write { array, enable, index, data }) => {
                let (from, index) = (self.place(index), self.temporary());
                self.masked(index, from, array.index_mask());
                if let Some(test) = enable {
                    let (flags, spare) = (self.test(!test), self.constant(array.spare()));
                    self.code.legacy(false, &[ESCAPE, CMOVCC | flags as u8], index, spare);
                }
                let to = Operand::Indexed(array.start(), index, array.size());
                self.store(array.size(), to, data);
            }
            Action::Loop(ref body) => {
                let counter = self.temporary();
                vector::assemble(&mut self.code, body, counter, self.arena);
                self.answered = None;
            }
        }
    }

    fn store(&mut self, size: usize, to: Operand, value: Value) {
        if let Some(number) = self.immediate(value, size == 8).filter(|_| size >= 4) {
            self.code.legacy(size == 8, MOV_IMMEDIATE, 0, to);
            return self.code.bytes.extend(number.to_le_bytes());
        }
        let from = self.in_register(value);
        self.code.store(size, to, from);
    }

    /// `to = from & mask`.
    fn masked(&mut self, to: u8, from: Operand, mask: u64) {
        if let Some(size) = whole_bytes(mask) {
            return self.code.load(size, to, from);
        }
        let is_wide = mask >> 32 != 0;
        if from != Operand::Register(to) {
            self.code.load(if is_wide { 8 } else { 4 }, to, from);
        }
        if is_wide && i32::try_from(mask as i64).is_err() {
            let mask = self.constant(mask);
            self.code.arithmetic(true, Arithmetic::And, to, mask);
        } else {
            self.code.immediate(is_wide, Arithmetic::And, Operand::Register(to), mask as i32);
        }
        self.answered = None;
    }

    /// Sets the flags, unless they are still set. Returns those that mean that `test` is true.
    fn test(&mut self, test: Test) -> Flags {
        let Test { relation, a, b, holds } = test;
        let asks_zero = relation == Relation::Equal && self.number(b) == Some(0);
        let question = match asks_zero {
            true => Question::IsZero(a),
            false => Question::Holds(Test { holds: true, ..test }),
        };
        if self.answered.replace(question) != Some(question) {
            match (relation, self.registers.register(a).filter(|_| asks_zero)) {
                (Relation::Disjoint, _) => self.overlap(a, b),
                (_, Some(own)) => {
                    self.code.legacy(self.is_wide(a), TEST, own, Operand::Register(own))
                }
                _ => self.compare(a, b),
            }
        }
        match (relation, holds) {
            (Relation::Equal | Relation::Disjoint, true) => Flags::Zero,
            (Relation::Equal | Relation::Disjoint, false) => Flags::NotZero,
            (Relation::Below, true) => Flags::Below,
            (Relation::Below, false) => Flags::NotBelow,
            (Relation::Above, true) => Flags::Above,
            (Relation::Above, false) => Flags::NotAbove,
        }
    }

    fn compare(&mut self, a: Value, b: Value) {
        let is_wide = self.is_wide(a) || self.is_wide(b);
        if let Some(number) = self.immediate(b, is_wide) {
            let left = self.operand(a, is_wide);
            return self.code.immediate(is_wide, Arithmetic::Cmp, left, number);
        }
        let (left, right) = (self.in_register(a), self.operand(b, is_wide));
        self.code.arithmetic(is_wide, Arithmetic::Cmp, left, right);
    }

    fn overlap(&mut self, a: Value, b: Value) {
        let (mut left, mut bits) = (self.place(a), self.number(b));
        if let (Operand::Memory(home), Some(all @ 1..)) = (left, bits) {
            let byte = all.trailing_zeros() / 8;
            if all >> (8 * byte) <= 0xff && (byte as usize) < self.size(a) {
                (left, bits) = (Operand::Memory(home.plus(byte as isize)), Some(all >> (8 * byte)));
            }
        }
        match bits {
            Some(bits @ ..=0xff) => {
                self.code.on_byte(left, TEST_BYTE_IMMEDIATE, 0, left);
                self.code.bytes.push(bits as u8);
            }
            Some(bits @ ..=0xffff_ffff) => {
                self.code.legacy(false, TEST_IMMEDIATE, 0, left);
                self.code.bytes.extend((bits as u32).to_le_bytes());
            }
            _ => {
                let (left, right) = (self.in_register(a), self.operand(b, true));
                self.code.legacy(true, TEST, left, right);
            }
        }
    }

    fn compute(&mut self, result: Value) {
        match self.steps[result] {
            Step::Number(_) | Step::Word(_) => {}
            Step::Field(a, rotation, kept) => self.field(result, a, rotation, kept),
            Step::Binary(operator, a, b) => self.binary(result, operator, a, b),
            Step::Select(test, a, b) => self.select(result, test, a, b),
            Step::Flag(test) => {
                let (flags, to) = (self.test(test), self.result(result, None));
                let byte = Operand::Register(to);
                self.code.on_byte(byte, &[ESCAPE, SETCC | flags as u8], 0, byte);
                self.code.load(1, to, byte);
            }
            Step::CountOnes(a) => {
                let (from, to) = (self.place(a), self.result(result, Some(a)));
                self.code.prefixed(Some(REPEAT_PREFIX), self.is_wide(a), false, POPCNT, to, from);
                self.answered = None;
            }
            Step::Element(array, index, _) => {
                let (from, to) = (self.place(index), self.result(result, Some(index)));
                self.masked(to, from, array.index_mask());
                self.code.load(array.size(), to, Operand::Indexed(array.start(), to, array.size()));
            }
            Step::Lane(Lanes { start, size, .. }) => {
                let to = self.result(result, None);
                self.code.load(size, to, Operand::Memory(start));
            }
            Step::Signs(lanes) => {
                let to = self.result(result, None);
                vector::signs(&mut self.code, lanes, to);
            }
        }
    }

    fn field(&mut self, result: Value, a: Value, rotation: u32, kept: u64) {
        let (mut from, possible) = (self.place(a), self.possible[a]);
        let to = self.result(result, Some(a));
        if let (Operand::Memory(home), Some(size)) = (from, whole_bytes(kept))
            && rotation.is_multiple_of(8)
            && rotation as usize / 8 + size <= self.size(a)
        {
            return self.code.load(size, to, Operand::Memory(home.plus(rotation as isize / 8)));
        }
        let is_wide = self.is_wide(a) || self.is_wide(result);
        if is_wide && !self.is_wide(a) && !matches!(from, Operand::Register(_)) {
            self.code.load(4, to, from);
            from = Operand::Register(to);
        }
        // Between narrow values, only one of the two shifts that make up a rotation matters.
        let (bits, all) = if is_wide { (64, u64::MAX) } else { (32, u64::from(u32::MAX)) };
        let (right, left) = (rotation % bits, bits - rotation % bits);
        let (lowered, raised) = (possible >> right, possible.unbounded_shl(left) & all);
        let is_whole = (lowered | raised) & !kept == 0;
        let shifts = [(Shift::Right, right, lowered), (Shift::Left, left, raised)];
        if let Some((shift, by, _)) = shifts.into_iter().find(|shift| shift.2 == kept)
            && (from == Operand::Register(to) || !is_whole)
        {
            if from != Operand::Register(to) {
                self.code.load(bits as usize / 8, to, from);
            }
            self.code.legacy(is_wide, SHIFT_IMMEDIATE, shift as u8, Operand::Register(to));
            self.code.bytes.push(by as u8);
            self.answered = None;
            return;
        }
        if right != 0 {
            self.code.scalar(is_wide, RORX, to, 0, from);
            self.code.bytes.push(right as u8);
            from = Operand::Register(to);
        }
        if !is_whole || right == 0 {
            self.masked(to, from, kept);
        }
    }

    fn select(&mut self, result: Value, test: Test, a: Value, b: Value) {
        let is_swapped = self.is_spent(a) || (self.number(a).is_some() && !self.is_spent(b));
        let (test, taken, otherwise) = if is_swapped { (!test, b, a) } else { (test, a, b) };
        let is_wide = self.is_wide(result);
        let (flags, from) = (self.test(test), self.operand(taken, is_wide));
        let to = self.result_from(result, otherwise, Some(from));
        self.code.legacy(is_wide, &[ESCAPE, CMOVCC | flags as u8], to, from);
    }

    fn binary(&mut self, result: Value, operator: Operator, a: Value, b: Value) {
        let is_wide = self.is_wide(result);
        let shifts_far = is_wide || self.is_wide(a) || self.possible[b] >= 32;
        let operation = match operator {
            Operator::AndNot => return self.three_operands(is_wide, ANDN, result, a, b),
            Operator::Shl => return self.three_operands(shifts_far, SHLX, result, b, a),
            Operator::Shr => return self.three_operands(shifts_far, SHRX, result, b, a),
            Operator::Mul => None,
            Operator::And => Some(Arithmetic::And),
            Operator::Or => Some(Arithmetic::Or),
            Operator::Xor => Some(Arithmetic::Xor),
            Operator::Add => Some(Arithmetic::Add),
            Operator::Sub => Some(Arithmetic::Sub),
        };
        self.answered = operation.map(|_| Question::IsZero(result));
        if let Some((operation, number)) = operation.zip(self.immediate(b, is_wide)) {
            let to = Operand::Register(self.result_from(result, a, None));
            return self.code.immediate(is_wide, operation, to, number);
        }
        let is_swapped = self.is_spent(b) || (is_wide && !self.is_wide(b) && !self.is_spent(a));
        let (a, b) = if operator.commutes() && is_swapped { (b, a) } else { (a, b) };
        let other = self.operand(b, is_wide);
        let to = self.result_from(result, a, Some(other));
        match operation {
            Some(operation) => self.code.arithmetic(is_wide, operation, to, other),
            None => self.code.legacy(is_wide, IMUL, to, other),
        }
    }

    /// An instruction that takes `source` from a register and `other` from anywhere.
    fn three_operands(
        &mut self,
        is_wide: bool,
        op: Vex,
        result: Value,
        source: Value,
        other: Value,
    ) {
        let (source, other) = (self.in_register(source), self.operand(other, is_wide));
        let to = self.result(result, None);
        self.code.scalar(is_wide, op, to, source, other);
        self.answered = None;
    }
}
