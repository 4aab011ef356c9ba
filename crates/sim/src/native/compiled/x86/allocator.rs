//! Gives registers to the values of straight code. It evicts the one that is needed last.

use super::encoding::FIRST_HIGH;

/// A value that is dead within so many instructions gets a register whose instructions are shorter.
const SHORT_LIFE: usize = 6;

struct Register {
    number: u8,
    value: Option<usize>,
    /// The present instruction needs it.
    is_pinned: bool,
    was_used: bool,
}

pub struct Allocator {
    registers: Vec<Register>,
    /// The instructions that have yet to read each value, the nearest last.
    readers: Vec<Vec<usize>>,
    /// The present instruction.
    at: usize,
}

impl Allocator {
    /// `reads` has the operands of each instruction. Of equal registers, the last is taken first.
    pub fn new(numbers: impl IntoIterator<Item = u8>, values: usize, reads: &[Vec<usize>]) -> Self {
        let mut readers = vec![Vec::new(); values];
        for (at, operands) in reads.iter().enumerate().rev() {
            operands.iter().for_each(|operand| readers[*operand].push(at));
        }
        let free = |number| Register { number, value: None, is_pinned: false, was_used: false };
        Self { registers: numbers.into_iter().map(free).collect(), readers, at: 0 }
    }

    /// Starts an instruction, and pins the registers of its operands.
    pub fn start(&mut self, at: usize, reads: &[usize]) {
        self.at = at;
        for register in &mut self.registers {
            register.is_pinned = register.value.is_some_and(|value| reads.contains(&value));
        }
        for value in reads {
            self.readers[*value].pop();
        }
    }

    /// Lets the result take any register but `kept`.
    pub fn unpin_all_but(&mut self, kept: Option<u8>) {
        self.registers.iter_mut().for_each(|one| one.is_pinned = Some(one.number) == kept);
    }

    pub fn register(&self, value: usize) -> Option<u8> {
        self.registers.iter().find(|one| one.value == Some(value)).map(|one| one.number)
    }

    pub fn was_used(&self, number: u8) -> bool {
        self.registers.iter().any(|one| one.number == number && one.was_used)
    }

    pub fn next_reader(&self, value: usize) -> Option<usize> {
        self.readers[value].last().copied()
    }

    /// Pins a register for `value`, or for the present instruction alone; best the one of
    /// `preferred`. Returns it, and the value that it held if that is still needed.
    pub fn claim(&mut self, value: Option<usize>, preferred: Option<usize>) -> (u8, Option<usize>) {
        let death = value.and_then(|value| self.readers[value].first());
        let is_brief = death.is_none_or(|death| *death <= self.at + SHORT_LIFE);
        let merit = |at: &usize| {
            let Register { number, value, .. } = self.registers[*at];
            let distance = value.and_then(|held| self.next_reader(held)).unwrap_or(usize::MAX);
            (distance, value.is_some() && value == preferred, (number < FIRST_HIGH) == is_brief)
        };
        let free = (0..self.registers.len()).filter(|at| !self.registers[*at].is_pinned);
        let chosen = free.max_by_key(merit).unwrap_or(0);
        let chosen = &mut self.registers[chosen];
        (chosen.is_pinned, chosen.was_used) = (true, true);
        let (number, evicted) = (chosen.number, std::mem::replace(&mut chosen.value, value));
        (number, evicted.filter(|evicted| self.next_reader(*evicted).is_some()))
    }
}
