//! Keeps track of where each value is while a routine is written.

use super::HOLDERS;
use super::allocator::Allocator;
use super::encoding::{Code, Operand};
use super::widths::narrowed;
use crate::native::compiled::arena::{Address, Arena, Base};
use crate::native::compiled::layout::SCRATCH_WORDS;
use crate::native::compiled::program::{Action, Program, Step, Test, Value};

/// Where a value is when it is in no register.
#[derive(Clone, Copy)]
pub enum Home {
    Stored(Address),
    Spilled(Address),
}

/// What the processor's flags tell.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Holds(Test),
    IsZero(Value),
}

pub struct Writer<'a> {
    pub code: Code,
    pub steps: &'a [Step],
    pub possible: Vec<u64>,
    pub arena: &'a mut Arena,
    pub registers: Allocator,
    pub homes: Vec<Option<Home>>,
    /// Words to spill to.
    free: Vec<Address>,
    pub answered: Option<Question>,
    /// The jumps of failed checks.
    pub exits: Vec<usize>,
}

impl<'a> Writer<'a> {
    /// A writer that has written `actions`.
    pub fn after(program: &'a Program, actions: &[Action], arena: &'a mut Arena) -> Self {
        let steps = &program.steps;
        let reads: Vec<Vec<Value>> = actions.iter().map(|one| one.operands(steps)).collect();
        let scratch = |word: usize| Address { base: Base::Common, offset: 8 * word as isize };
        let mut writer = Self {
            code: Code::default(),
            steps,
            possible: narrowed(program, actions),
            arena,
            registers: Allocator::new(HOLDERS, steps.len(), &reads),
            homes: vec![None; steps.len()],
            free: (0..SCRATCH_WORDS).map(scratch).collect(),
            answered: None,
            exits: Vec::new(),
        };
        for (at, (action, reads)) in actions.iter().zip(&reads).enumerate() {
            writer.registers.start(at, reads);
            writer.act(action);
            reads.iter().for_each(|value| writer.release(*value));
        }
        writer
    }

    fn release(&mut self, value: Value) {
        if self.registers.next_reader(value).is_none()
            && let Some(Home::Spilled(home)) = self.homes[value].take()
        {
            self.free.push(home);
        }
    }

    /// Whether the value has more than 32 bits. If not, only four bytes of it may be read from
    /// memory.
    pub fn is_wide(&self, value: Value) -> bool {
        self.possible[value] >> 32 != 0
    }

    pub fn size(&self, value: Value) -> usize {
        if self.is_wide(value) { 8 } else { 4 }
    }

    pub fn number(&self, value: Value) -> Option<u64> {
        if let Step::Number(number) = self.steps[value] { Some(number) } else { None }
    }

    /// The value, if it is a number that an instruction of this width can hold.
    pub fn immediate(&self, value: Value, is_wide: bool) -> Option<i32> {
        let number = self.number(value)?;
        if is_wide { i32::try_from(number as i64).ok() } else { Some(number as i32) }
    }

    pub fn constant(&mut self, number: u64) -> Operand {
        Operand::Memory(self.arena.constant(8, number.to_le_bytes().into()))
    }

    /// Where `value` is.
    pub fn place(&mut self, value: Value) -> Operand {
        match (self.registers.register(value), self.steps[value], self.homes[value]) {
            (Some(register), ..) => Operand::Register(register),
            (_, Step::Number(number), _) => self.constant(number),
            (_, Step::Word(home), _) | (.., Some(Home::Stored(home) | Home::Spilled(home))) => {
                Operand::Memory(home)
            }
            _ => unreachable!("a value is spilled before it is evicted"),
        }
    }

    /// `value` as an operand of an instruction of this width.
    pub fn operand(&mut self, value: Value, is_wide: bool) -> Operand {
        if is_wide && !self.is_wide(value) && self.number(value).is_none() {
            return Operand::Register(self.in_register(value));
        }
        self.place(value)
    }

    pub fn in_register(&mut self, value: Value) -> u8 {
        self.registers.register(value).unwrap_or_else(|| {
            let register = self.temporary();
            self.load(register, value, true);
            register
        })
    }

    /// Loads a value into a register. Unless `is_wide`, the upper half is left out.
    fn load(&mut self, register: u8, value: Value, is_wide: bool) {
        match self.number(value) {
            Some(number) if is_wide => self.code.constant(register, number),
            Some(number) => self.code.constant(register, number & u64::from(u32::MAX)),
            None => {
                let from = self.place(value);
                self.code.load(if is_wide { self.size(value) } else { 4 }, register, from);
            }
        }
    }

    /// Whether `value`'s register is free to take a result.
    pub fn is_spent(&self, value: Value) -> bool {
        self.registers.register(value).is_some() && self.registers.next_reader(value).is_none()
    }

    fn claim(&mut self, value: Option<Value>, preferred: Option<Value>) -> u8 {
        let (register, evicted) = self.registers.claim(value, preferred);
        if let Some(evicted) = evicted.filter(|evicted| self.homes[*evicted].is_none()) {
            let home = self.free.pop().unwrap_or_else(|| self.arena.word(0));
            self.homes[evicted] = Some(Home::Spilled(home));
            self.code.store(self.size(evicted), Operand::Memory(home), register);
        }
        register
    }

    /// A register for the present action alone.
    pub fn temporary(&mut self) -> u8 {
        self.claim(None, None)
    }

    /// A register for `result`, which may be any operand's, and best that of `preferred`.
    pub fn result(&mut self, result: Value, preferred: Option<Value>) -> u8 {
        self.registers.unpin_all_but(None);
        self.claim(Some(result), preferred)
    }

    /// A register for `result` that starts as `first`, and is not `other`.
    pub fn result_from(&mut self, result: Value, first: Value, other: Option<Operand>) -> u8 {
        let held = self.registers.register(first);
        let kept =
            if let Some(Operand::Register(register)) = other { Some(register) } else { None };
        self.registers.unpin_all_but(kept);
        let register = self.claim(Some(result), Some(first));
        if held != Some(register) {
            self.load(register, first, self.is_wide(result));
        }
        register
    }
}
