//! A routine's steps as instructions. It has no branch but its loops', so data cannot mislead the processor.

use std::collections::HashMap;

use super::allocator::Allocator;
use super::encoding::{Code, Operand, RAX, RCX};
use super::layout::{Address, Base, Layout};
use super::plan::{Step, Value};
use super::vector;
use systole_hdl::graph::Binary;

/// The registers that hold results, and those of them that the caller expects back.
const HOLDERS: [u8; 10] = [8, 9, 10, 11, 3, 5, 12, 13, 14, 15];
const SAVED: [u8; 6] = [3, 5, 12, 13, 14, 15];
const NOT_ZERO: u8 = 5;

pub fn assemble(steps: &[Step], layout: &mut Layout) -> Vec<u8> {
    let operands = |step: &Step| match *step {
        Step::Binary(_, a, b) => vec![a, b],
        Step::Mux(condition, a, b) => vec![condition, a, b],
        Step::CountOnes(a) | Step::Broadcast(_, _, a) => vec![a],
        Step::Load(_, _, index) => index.into_iter().collect(),
        Step::Store(_, _, index, value) => index.into_iter().chain([value]).collect(),
        Step::Loop(_) => Vec::new(),
    };
    let (mut reads, mut is_live) = (vec![Vec::new(); steps.len()], vec![false; steps.len()]);
    for (at, step) in steps.iter().enumerate().rev() {
        is_live[at] |= matches!(step, Step::Store(..) | Step::Broadcast(..) | Step::Loop(_));
        if is_live[at] {
            reads[at] = operands(step);
        }
        for value in &reads[at] {
            if let Value::Result(earlier) = value {
                is_live[*earlier] = true;
            }
        }
    }
    let registers = Allocator::new(HOLDERS, &reads);
    let mut writer =
        Writer { code: Code::default(), layout, registers, homes: HashMap::new(), flags: None };
    writer.code.0.extend(SAVED.iter().flat_map(|saved| [0x40 | saved >> 3, 0x50 | saved & 7]));
    for (at, step) in steps.iter().enumerate().filter(|(at, _)| is_live[*at]) {
        reads[at].iter().for_each(|value| writer.registers.read(*value));
        writer.step(Value::Result(at), step);
    }
    writer
        .code
        .0
        .extend(SAVED.iter().rev().flat_map(|saved| [0x40 | saved >> 3, 0x58 | saved & 7]));
    // `vzeroupper` and `ret`.
    writer.code.0.extend([0xc5, 0xf8, 0x77, 0xc3]);
    writer.code.0
}

/// The value, if it is a number that an instruction can hold.
fn as_immediate(value: Value) -> Option<i32> {
    let Value::Number(number) = value else { return None };
    i32::try_from(number as i64).ok()
}

struct Writer<'a> {
    code: Code,
    layout: &'a mut Layout,
    registers: Allocator<Value>,
    /// The words that hold results, and numbers that are needed from memory.
    homes: HashMap<Value, Address>,
    /// The value that is not zero if the flags meet this condition code.
    flags: Option<(Value, u8)>,
}

impl Writer<'_> {
    fn operand(&mut self, value: Value) -> Operand {
        match (self.registers.register(value), value) {
            (Some(register), _) => Operand::Register(register),
            (_, Value::Word(home)) => Operand::Memory(home),
            (_, Value::Number(number)) => Operand::Memory(
                *self
                    .homes
                    .entry(value)
                    .or_insert_with(|| self.layout.words(Base::Common, [number])),
            ),
            _ => Operand::Memory(self.homes[&value]),
        }
    }

    /// A register for `result`, other than those of `busy`, with `first` in it.
    fn claim(&mut self, result: Value, first: Option<Value>, busy: &[Value]) -> u8 {
        let held = first.and_then(|first| self.registers.register(first));
        let (register, evicted) = self.registers.claim(result, first, busy);
        if let Some(evicted) = evicted.filter(|evicted| !self.homes.contains_key(evicted)) {
            let home = *self.homes.entry(evicted).or_insert(self.layout.words(Base::Common, [0]));
            self.code.legacy(true, &[0x89], register, Operand::Memory(home));
        }
        if let Some(first) = first.filter(|_| held != Some(register)) {
            self.load(register, first);
        }
        register
    }

    fn load(&mut self, register: u8, value: Value) {
        if let Value::Number(number) = value {
            return self.code.constant(register, number);
        }
        let from = self.operand(value);
        self.code.legacy(true, &[0x8b], register, from);
    }

    fn in_register(&mut self, value: Value, scratch: u8) -> u8 {
        self.registers.register(value).unwrap_or_else(|| {
            self.load(scratch, value);
            scratch
        })
    }

    /// One of the eight classic operations, by its number.
    fn classic(&mut self, operation: u8, register: u8, value: Value) {
        if let Some(number) = as_immediate(value) {
            return self.code.immediate(operation, Operand::Register(register), number);
        }
        let operand = self.operand(value);
        self.code.legacy(true, &[operation << 3 | 3], register, operand);
    }

    fn place(&mut self, start: Address, index: Option<Value>) -> Operand {
        index.map_or(Operand::Memory(start), |index| {
            Operand::Indexed(start, self.in_register(index, RCX), 3)
        })
    }

    fn step(&mut self, result: Value, step: &Step) {
        match *step {
            Step::Binary(op, a, b) if op.compares() => self.compare(result, op, a, b),
            Step::Binary(op, a, b) => self.binary(result, op, a, b),
            Step::Mux(condition, a, b) => self.mux(result, condition, a, b),
            Step::CountOnes(a) => {
                let to = self.claim(result, Some(a), &[]);
                self.code.0.push(0xf3);
                self.code.legacy(true, &[0x0f, 0xb8], to, Operand::Register(to));
                self.flags = None;
            }
            Step::Load(size, start, index) => {
                let (from, to) = (self.place(start, index), self.claim(result, None, &[]));
                let opcode: &[u8] = if size > 2 { &[0x8b] } else { &[0x0f, 0xb5 + size as u8] };
                self.code.legacy(size == 8, opcode, to, from);
            }
            Step::Store(size, start, index, value) => {
                let (to, from) = (self.place(start, index), self.in_register(value, RAX));
                self.code.0.extend((size == 2).then_some(0x66));
                self.code.legacy(size == 8, &[0x88 + u8::from(size > 1)], from, to);
                if index.is_none() && size == 8 && start.base == Base::Next {
                    self.homes.entry(value).or_insert(start);
                }
            }
            Step::Broadcast(size, to, value) => {
                let from = self.in_register(value, RAX);
                vector::broadcast(&mut self.code, size, to, from);
            }
            Step::Loop(ref body) => {
                vector::assemble(&mut self.code, body, self.layout);
                self.flags = None;
            }
        }
    }

    fn compare(&mut self, result: Value, op: Binary, a: Value, b: Value) {
        if let Some(number) = as_immediate(b) {
            let left = self.operand(a);
            self.code.immediate(7, left, number);
        } else {
            let left = self.in_register(a, RAX);
            self.classic(7, left, b);
        }
        let condition = [4, 5, 2, 6, 7, 3][op as usize - Binary::Eq as usize];
        let to = self.claim(result, None, &[]);
        self.code.constant(to, 0);
        self.code.legacy(false, &[0x0f, 0x90 | condition], 0, Operand::Register(to));
        self.flags = Some((result, condition));
    }

    /// Whether `value`'s register is free to take a result.
    fn is_spent(&self, value: Value) -> bool {
        self.registers.register(value).is_some() && self.registers.next_reader(value).is_none()
    }

    fn mux(&mut self, result: Value, condition: Value, a: Value, b: Value) {
        let mut code = self.flags.filter(|flags| flags.0 == condition).map_or_else(
            || {
                match self.operand(condition) {
                    Operand::Register(own) => {
                        self.code.legacy(false, &[0x85], own, Operand::Register(own))
                    }
                    memory => self.code.immediate(7, memory, 0),
                }
                NOT_ZERO
            },
            |flags| flags.1,
        );
        self.flags = Some((condition, code));
        let (mut taken, mut otherwise) = (a, b);
        if self.is_spent(a) || (matches!(a, Value::Number(_)) && !self.is_spent(b)) {
            (taken, otherwise, code) = (b, a, code ^ 1);
        }
        let to = self.claim(result, Some(otherwise), &[taken]);
        let from = self.operand(taken);
        self.code.legacy(true, &[0x0f, 0x40 | code], to, from);
    }

    fn binary(&mut self, result: Value, op: Binary, a: Value, b: Value) {
        let commutes = !op.shifts() && op != Binary::Sub;
        let (a, b) = if commutes && (self.is_spent(b) || matches!(a, Value::Number(_))) {
            (b, a)
        } else {
            (a, b)
        };
        let to = self.claim(result, Some(a), &[b]);
        self.flags = None;
        match (op, b) {
            (Binary::Shl | Binary::Shr, Value::Number(by)) => {
                self.code.legacy(
                    true,
                    &[0xc1],
                    if op == Binary::Shl { 4 } else { 5 },
                    Operand::Register(to),
                );
                self.code.0.push(by as u8);
            }
            (Binary::Shl | Binary::Shr, _) => {
                let (by, prefix) =
                    (self.in_register(b, RCX), if op == Binary::Shl { 1 } else { 3 });
                self.code.vex(true, [2, prefix, 0xf7], to, by, Operand::Register(to));
            }
            (Binary::Mul, _) => {
                let factor = self.operand(b);
                self.code.legacy(true, &[0x0f, 0xaf], to, factor);
            }
            _ => {
                self.classic([4, 1, 6, 0, 5][op as usize], to, b);
                self.flags = Some((result, NOT_ZERO));
            }
        }
    }
}
