//! A loop over an array, as AVX2 instructions.

use std::collections::HashMap;

use super::allocator::Allocator;
use super::encoding::{Code, Operand};
use super::opcodes::*;
use crate::native::compiled::arena::{Address, Arena, VECTOR};
use crate::native::compiled::program::{Lanes, Lanewise, Loop, Term};

fn of_size(opcodes: Sized, size: usize) -> Vex {
    opcodes[size.ilog2() as usize]
}

fn opcode(op: Lanewise, size: usize) -> Vex {
    match op {
        Lanewise::And => VPAND,
        Lanewise::AndNot => VPANDN,
        Lanewise::Or => VPOR,
        Lanewise::Xor => VPXOR,
        Lanewise::Add => of_size(VPADD, size),
        Lanewise::Sub => of_size(VPSUB, size),
        Lanewise::Equal => of_size(VPCMPEQ, size),
        Lanewise::Greater => of_size(VPCMPGT, size),
    }
}

/// Fills one register's worth at `to` with the low `size` bytes of `register`.
pub fn broadcast(code: &mut Code, size: usize, to: Address, register: u8) {
    code.scalar(true, VMOVQ, 0, 0, Operand::Register(register));
    code.vector(of_size(VPBROADCAST, size), 0, 0, Operand::Register(0));
    code.vector(VMOVDQU_STORE, 0, 0, Operand::Memory(to));
}

pub fn signs(code: &mut Code, lanes: Lanes, register: u8) {
    let first = Operand::Register(0);
    code.vector(VMOVDQU_LOAD, 0, 0, Operand::Memory(lanes.start));
    match lanes.size {
        1 => code.vector(VPMOVMSKB, register, 0, first),
        // There is no such instruction for words, so the two halves are packed to bytes.
        2 => {
            code.scalar(false, VPACKSSWB, 0, 0, Operand::Memory(lanes.start.plus(16)));
            code.scalar(false, VPMOVMSKB, register, 0, first);
        }
        4 => code.vector(VMOVMSKPS, register, 0, first),
        _ => code.vector(VMOVMSKPD, register, 0, first),
    }
}

/// If there are several passes, the register `counter` counts their bytes.
pub fn assemble(code: &mut Code, body: &Loop, counter: u8, arena: &mut Arena) {
    let (reads, bytes) = (body.reads(), body.lanes * body.size);
    let counter = (bytes > VECTOR).then_some(counter);
    counter.inspect(|counter| code.constant(*counter, 0));
    code.is_looped = counter.is_some();
    let (start, registers) = (code.bytes.len(), Allocator::new((0..16).rev(), reads.len(), &reads));
    let mut writer = Writer { code, arena, body, counter, registers, spilled: HashMap::new() };
    for (at, reads) in reads.iter().enumerate().filter(|read| !read.1.is_empty()) {
        writer.term(at, reads);
    }
    if let Some(counter) = counter.map(Operand::Register) {
        code.immediate(false, Arithmetic::Add, counter, VECTOR as i32);
        code.immediate(false, Arithmetic::Cmp, counter, bytes as i32);
        let jump = code.jump(Flags::Below);
        code.jumps.push((jump, start));
    }
    code.is_looped = false;
}

struct Writer<'a> {
    code: &'a mut Code,
    arena: &'a mut Arena,
    body: &'a Loop,
    counter: Option<u8>,
    registers: Allocator,
    spilled: HashMap<usize, Address>,
}

impl Writer<'_> {
    fn lanes(&self, start: Address) -> Operand {
        self.counter.map_or(Operand::Memory(start), |counter| Operand::Indexed(start, counter, 1))
    }

    fn home(&self, term: usize) -> Option<Operand> {
        match self.body.terms[term] {
            Term::Lanes(start) => Some(self.lanes(start)),
            Term::Same(home) => Some(Operand::Memory(home)),
            _ => self.spilled.get(&term).copied().map(Operand::Memory),
        }
    }

    fn operand(&self, term: usize) -> Operand {
        let found = self.registers.register(term).map(Operand::Register).or(self.home(term));
        found.unwrap_or_else(|| unreachable!("a term is spilled before it is evicted"))
    }

    fn claim(&mut self, term: usize) -> u8 {
        let (register, evicted) = self.registers.claim(Some(term), None);
        if let Some(evicted) = evicted.filter(|evicted| self.home(*evicted).is_none()) {
            let home = *self.spilled.entry(evicted).or_insert(self.arena.register());
            self.code.vector(VMOVDQU_STORE, register, 0, Operand::Memory(home));
        }
        register
    }

    fn in_register(&mut self, term: usize) -> u8 {
        let from = self.operand(term);
        if let Operand::Register(register) = from {
            return register;
        }
        let register = self.claim(term);
        self.code.vector(VMOVDQU_LOAD, register, 0, from);
        register
    }

    /// The last of several operands may stay in memory, unless it is needed again.
    fn term(&mut self, at: usize, reads: &[usize]) {
        self.registers.start(at, reads);
        let (first, last) = (self.in_register(reads[0]), reads[reads.len() - 1]);
        let second = if reads.len() == 3 { self.in_register(reads[1]) } else { first };
        if self.registers.next_reader(last).is_some()
            && matches!(self.body.terms[last], Term::Lanes(_))
        {
            self.in_register(last);
        }
        let (operand, size) = (self.operand(last), self.body.size);
        if let Term::Store(to, _) = self.body.terms[at] {
            return self.code.vector(VMOVDQU_STORE, first, 0, self.lanes(to));
        }
        self.registers.unpin_all_but(None);
        let to = self.claim(at);
        match self.body.terms[at] {
            Term::Apply(op, ..) => self.code.vector(opcode(op, size), to, first, operand),
            Term::Shift(_, by) => {
                let opcode = of_size(VPSHIFT_IMMEDIATE, size);
                self.code.vector(opcode, if by > 0 { VPSLL } else { VPSRL }, to, operand);
                self.code.bytes.push(by.unsigned_abs() as u8);
            }
            _ => {
                self.code.vector(VPBLENDVB, to, second, operand);
                self.code.bytes.push(first << 4);
            }
        }
    }
}
