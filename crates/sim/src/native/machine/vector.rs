//! A loop over an array, as AVX2 instructions.

use std::collections::HashMap;

use super::allocator::Allocator;
use super::encoding::{Code, Operand, RAX, Vex};
use super::layout::{Address, Layout, VECTOR};
use super::terms::{Lanewise, Loop, Term};

const LOAD: Vex = [1, 2, 0x6f];
const STORE: Vex = [1, 2, 0x7f];

fn opcode(op: Lanewise, size: usize) -> Vex {
    let class = size.ilog2() as usize;
    match op {
        Lanewise::And => [1, 1, 0xdb],
        Lanewise::AndNot => [1, 1, 0xdf],
        Lanewise::Or => [1, 1, 0xeb],
        Lanewise::Xor => [1, 1, 0xef],
        Lanewise::Add => [1, 1, [0xfc, 0xfd, 0xfe, 0xd4][class]],
        Lanewise::Sub => [1, 1, [0xf8, 0xf9, 0xfa, 0xfb][class]],
        Lanewise::Equal => [1 + u8::from(size == 8), 1, [0x74, 0x75, 0x76, 0x29][class]],
        Lanewise::Greater => [1 + u8::from(size == 8), 1, [0x64, 0x65, 0x66, 0x37][class]],
    }
}

/// Fills one register's worth at `to` with the low `size` bytes of `register`.
pub fn broadcast(code: &mut Code, size: usize, to: Address, register: u8) {
    code.vex(true, [1, 1, 0x6e], 0, 0, Operand::Register(register));
    code.vex(
        false,
        [2, 1, [0x78, 0x79, 0x58, 0x59][size.ilog2() as usize]],
        0,
        0,
        Operand::Register(0),
    );
    code.vex(false, STORE, 0, 0, Operand::Memory(to));
}

pub fn assemble(code: &mut Code, body: &Loop, layout: &mut Layout) {
    let mut reads = vec![Vec::new(); body.terms.len()];
    let mut is_live = vec![false; body.terms.len()];
    for (at, term) in body.terms.iter().enumerate().rev() {
        reads[at] = match *term {
            Term::Store(_, a) => vec![a],
            Term::Apply(_, a, b) if is_live[at] => vec![a, b],
            Term::Shift(a, _) if is_live[at] => vec![a],
            Term::Blend(condition, a, b) if is_live[at] => vec![condition, b, a],
            _ => Vec::new(),
        };
        reads[at].iter().for_each(|operand| is_live[*operand] = true);
    }
    code.constant(RAX, 0);
    let start = code.0.len();
    let registers = Allocator::new(0..16, &reads);
    let mut writer = Writer { code, layout, body, registers, spilled: HashMap::new() };
    reads
        .iter()
        .enumerate()
        .filter(|read| !read.1.is_empty())
        .for_each(|(at, reads)| writer.term(at, reads));
    code.immediate(0, Operand::Register(RAX), VECTOR as i32);
    code.immediate(7, Operand::Register(RAX), (body.lanes * body.size) as i32);
    // Jump if below.
    let back = start as i32 - code.0.len() as i32 - 6;
    code.0.extend([0x0f, 0x82].into_iter().chain(back.to_le_bytes()));
}

struct Writer<'a> {
    code: &'a mut Code,
    layout: &'a mut Layout,
    body: &'a Loop,
    registers: Allocator<usize>,
    spilled: HashMap<usize, Address>,
}

impl Writer<'_> {
    fn home(&self, term: usize) -> Option<Operand> {
        match self.body.terms[term] {
            Term::Lanes(start) => Some(Operand::Indexed(start, RAX, 0)),
            Term::Same(home) => Some(Operand::Memory(home)),
            _ => self.spilled.get(&term).copied().map(Operand::Memory),
        }
    }

    fn operand(&self, term: usize) -> Operand {
        let found = self.registers.register(term).map(Operand::Register).or(self.home(term));
        found.unwrap_or_else(|| unreachable!("a term is spilled before it is evicted"))
    }

    fn claim(&mut self, term: usize, busy: &[usize]) -> u8 {
        let (register, evicted) = self.registers.claim(term, None, busy);
        if let Some(evicted) = evicted.filter(|evicted| self.home(*evicted).is_none()) {
            let home = *self.spilled.entry(evicted).or_insert(self.layout.register());
            self.code.vex(false, STORE, register, 0, Operand::Memory(home));
        }
        register
    }

    fn in_register(&mut self, term: usize, busy: &[usize]) -> u8 {
        let from = self.operand(term);
        if let Operand::Register(register) = from {
            return register;
        }
        let register = self.claim(term, busy);
        self.code.vex(false, LOAD, register, 0, from);
        register
    }

    /// The last of several operands may stay in memory, unless it is needed again.
    fn term(&mut self, at: usize, reads: &[usize]) {
        let (first, last) = (self.in_register(reads[0], reads), reads[reads.len() - 1]);
        let second = if reads.len() == 3 { self.in_register(reads[1], reads) } else { first };
        reads.iter().for_each(|term| self.registers.read(*term));
        if self.registers.next_reader(last).is_some()
            && matches!(self.body.terms[last], Term::Lanes(_))
        {
            self.in_register(last, reads);
        }
        let (operand, size) = (self.operand(last), self.body.size);
        if let Term::Store(to, _) = self.body.terms[at] {
            return self.code.vex(false, STORE, first, 0, Operand::Indexed(to, RAX, 0));
        }
        let to = self.claim(at, &[]);
        match self.body.terms[at] {
            Term::Apply(op, ..) => self.code.vex(false, opcode(op, size), to, first, operand),
            Term::Shift(_, by) => {
                let opcode = [1, 1, 0x70 + size.ilog2().max(1) as u8];
                self.code.vex(false, opcode, if by > 0 { 6 } else { 2 }, to, operand);
                self.code.0.push(by.unsigned_abs() as u8);
            }
            _ => {
                self.code.vex(false, [3, 1, 0x4c], to, second, operand);
                self.code.0.push(first << 4);
            }
        }
    }
}
